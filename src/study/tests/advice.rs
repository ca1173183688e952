//! What an error proposes must be accepted, and must keep the number.

use super::super::*;
use crate::testing::for_all;
use proptest::prelude::*;
use sheet::testing::sheet_with;

fn shell_with(line: &str) -> String {
    let usual = ["size = 4000", "cutoff = 2", "inner_cutoff = 1", "young_modulus = 5"];
    let kept = Vec::from_iter(usual.into_iter().filter(|entry| !line.starts_with(&entry[..4])));
    format!("\n[[shell]]\n{line}\n{}", kept.join("\n"))
}

#[test]
fn a_value_in_the_syntax_of_another_language_is_refused_with_the_forms_of_toml() {
    for value in [
        "2*10**4",
        "10^4",
        "1d4",
        "10 000",
        "1%",
        "1/3",
        "007",
        ".5",
        "64x64",
        "300K",
        "340 N/m",
        "2..24",
        "1:2:9",
        "10-3",
        "[4 8 12]",
        "4, 8, 12",
        "(4; 8)",
        "[4, 10^2]",
        "auto",
        "True",
        "5;",
        "5 // K",
    ] {
        let line = format!("young_modulus = {value}");
        let error = Study::parse(shell_with(&line).as_bytes()).unwrap_err();
        assert!(error.starts_with(&format!("line 3: `{line}`: this value is not TOML")), "{error}");
    }
}

#[test]
fn the_units_that_are_offered_for_a_bare_number_are_accepted() {
    let keys = vec!["size", "temperature", "tension", "bending_rigidity"];
    let units =
        vec!["", "nm", "Å", "K", "mK", "°C", "N/m", "dyn/cm", "eV", "kBT", "GPa", "furlongs"];
    let followed = std::cell::Cell::new(0);
    let cases = (prop::sample::select(keys), 5..30u32, prop::sample::select(units));
    for_all(300, cases, |(key, number, unit)| {
        let read = |value: &str| Study::parse(sheet_with(&format!("{key} = {value}")).as_bytes());
        let Err(error) = read(&format!("\"{number} {unit}\"")) else { return };
        let Some((_, examples)) = error.split_once("such as \"") else { return };
        // Only a number that has no unit may be shown with some.
        assert!(unit.is_empty(), "{error}");
        for example in examples.split(", not").next().unwrap().split(" or ") {
            let example = example.trim_matches('"');
            assert!(example.starts_with(&format!("{number} ")), "{error}");
            let next = read(&format!("'{example}'")).err().unwrap_or_default();
            assert!(!next.contains("must be from"), "{error}: {next}");
            followed.set(followed.get() + 1);
        }
    });
    assert!(followed.get() > 0);
}

#[test]
fn a_slip_that_would_give_another_number_is_named() {
    for (line, message) in [
        ("young_modulus = '340 N/m'", "takes no unit"),
        ("sweeps = '10.000'", "thousands separator"),
        ("sweeps = 10,000", "thousands separator"),
        ("b = 2.4", "b = cutoff/inner_cutoff"),
        ("mu = 9.95", "With Lamé's constants"),
        ("Lambda = 0.63", "a wave number times size/2π"),
    ] {
        let error = Study::parse(shell_with(line).as_bytes()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
