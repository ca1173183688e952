//! `--sheet` takes every form and sign that the keys of a `[[sheet]]` take.

use crate::support::{RUN, Scratch, assert_says, log_of};

const STUDY: &str = "[sampling]\nsweeps = 100\nwarmup = 20\n\
    [[sheet]]\nmaterial = 'graphene'\nname = '007'\nsize = '1 nm'\ntemperature = '300 K'\n\
    tension = { x = { from = 0, to = '1 N/m', count = 3 }, y = 0 }\n\
    [[sheet]]\nmaterial = 'graphene'\nname = '2D film, annealed'\nsize = '1 nm'\n\
    temperature = '200 K'\nstrain = ['-0.7 %', { x = 0, y = '-1 %' }]\n\
    [[sheet]]\nmaterial = 'h-BN'\nname = '1'\nsize = '2 nm'\ntemperature = '100 K'\npoisson_ratio = -0.1\n";

#[test]
fn a_sheet_is_chosen_by_whatever_the_input_would_take() {
    let scratch = Scratch::new(STUDY);
    scratch.expect(0, 0, RUN);
    let log_for = |which: &str, status: i32| {
        let mut command = scratch.command(0, "snapshot out -o - --sheet");
        log_of(command.arg(which).output().unwrap(), status)
    };
    for (which, frames, words) in [
        ("-0.7 %", 1, "-0.7 % strain"),
        ("Strain = -7e-3", 1, "-0.7 % strain"),
        ("strain={ x = 0, y = \"-1 %\" }", 1, "(0, -1) % strain"),
        ("1 nm, tension={x=500 mN/m, y=0}", 1, "(0.5, 0) N/m"),
        ("tension.x={ from = '0.5 N/m', to = '1 N/m', count = 2 }", 2, "(1, 0) N/m"),
        ("temperature=[100 K, −73.15 °C], patch=false", 3, "at 100 K"),
        ("poisson_ratio=−0.1", 1, "h-BN"),
        ("007", 3, "of 007"),
        ("007, 1 N/m", 0, "has no sheet of"),
        ("007, tension=0", 1, "of 007"),
        ("2D film, annealed", 2, "of 2D film"),
        ("200 K, name = \"2D film, annealed\"", 2, "of 2D film"),
        ("name=1", 1, "h-BN"),
        ("06", 1, "frame 0"),
        ("1", 0, "is the name of a sheet, but also"),
        ("size=10 a", 0, "or for the lattice constant"),
        ("strain=-0,7 %", 0, "has no sheet of"),
        ("width=1 nm", 0, "The keys are size,"),
    ] {
        let log = log_for(which, if frames == 0 { 2 } else { 0 });
        assert_eq!(log.matches(" atoms\n").count(), frames, "{which}: {log}");
        assert_says(&log, words);
    }
}

#[test]
fn no_source_is_given_for_a_constant_that_the_input_overrides() {
    let sheet =
        "[[sheet]]\nmaterial = 'graphene'\nsize = '1 nm'\ntemperature = '300 K'\nsweeps = 300\n";
    let sources = |rest: &str| {
        let scratch = Scratch::new(&format!("{sheet}{rest}"));
        scratch.expect(0, 0, RUN);
        scratch.json("analyze out")["sources"].to_string()
    };
    assert_says(&sources(""), "a typical value for ν");
    let own = sources("poisson_ratio = 0.3\nyoung_modulus = '300 N/m'");
    assert_says(&own, "(2024) for κ, a");
    assert!(!own.contains("typical"), "{own}");
}
