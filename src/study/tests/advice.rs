//! What an error proposes must be accepted, and must keep the value.

use super::super::*;
use super::units::{sheet_with, value_of};
use crate::testing::for_all;
use proptest::prelude::*;

fn shell_with(line: &str) -> String {
    let usual = ["size = 4000", "cutoff = 2", "inner_cutoff = 1", "young_modulus = 5"];
    let kept = Vec::from_iter(usual.into_iter().filter(|entry| !line.starts_with(&entry[..4])));
    let (above, within) = if line.starts_with("seed") { (line, "") } else { ("", line) };
    format!("{above}\n[[shell]]\n{within}\n{}", kept.join("\n"))
}

/// What follows `write`, unless that is prose.
fn replacement(error: &str) -> Option<&str> {
    let (_, advice) =
        error.rsplit_once(" write ").filter(|(_, advice)| !advice.starts_with("numbers"))?;
    advice.split(", with ").next()
}

/// A number as another language writes it, and as TOML does.
fn misspelt_numbers() -> impl Strategy<Value = (String, String)> {
    (1..999u32, 1..4u32, 0..12).prop_map(|(n, power, style)| {
        let scaled = format!("{n}e{power}");
        match style {
            0 => (format!("{n}*10**{power}"), scaled),
            1 => (format!("{n}×10^{power}"), scaled),
            2 => (format!("{n}d{power}"), scaled),
            3 => (format!("'{n}k'"), format!("{n}000")),
            4 => (format!("{n} 000"), format!("{n}000")),
            5 => (format!("{n}%"), format!("{n}e-2")),
            6 => (format!("{n}/8"), (f64::from(n) / 8.0).to_string()),
            7 => (format!("00{n}"), n.to_string()),
            8 => (format!("0{n}000000000000001"), format!("{n}000000000000001")),
            9 => (format!("{power}..{}", n + 3), format!("{{ from = {power}, to = {} }}", n + 3)),
            10 => (format!("({n}; {power})"), format!("[{n}, {power}]")),
            _ => (format!("[{n}, 10^{power}, .5]"), format!("[{n}, 1e{power}, 0.5]")),
        }
    })
}

#[test]
fn advice_on_a_number_is_accepted_and_keeps_its_value() {
    let keys = [
        "seed",
        "size",
        "inner_cutoff",
        "young_modulus",
        "sweeps",
        "hits",
        "target_error",
        "update",
    ];
    let followed = std::cell::Cell::new(0);
    for_all(
        1500,
        (prop::sample::select(keys.to_vec()), misspelt_numbers()),
        |(key, (typed, meant))| {
            let read = |value: &str| {
                Study::parse(shell_with(&format!("{key} = {value}")).as_bytes())
                    .map(|study| study.tasks)
            };
            let error = read(&typed).unwrap_err();
            match replacement(&error) {
                Some(advice) => {
                    assert_eq!(read(advice), Ok(read(&meant).unwrap()), "{error}");
                    followed.set(followed.get() + 1);
                }
                None => assert!(read(&meant).is_err(), "{error}"),
            }
        },
    );
    assert!(followed.get() > 300, "{followed:?}");
}

#[test]
fn advice_on_a_quantity_is_accepted_and_keeps_its_number_and_unit() {
    let keys = vec!["size", "temperature", "tension", "bending_rigidity"];
    let units =
        vec!["", "nm", "Å", "K", "mK", "°C", "N/m", "dyn/cm", "eV", "kBT", "GPa", "furlongs"];
    let followed = std::cell::Cell::new(0);
    let cases = (prop::sample::select(keys), 5..30u32, prop::sample::select(units), any::<bool>());
    for_all(600, cases, |(key, number, unit, is_quoted)| {
        let read = |value: &str| Study::parse(sheet_with(&format!("{key} = {value}")).as_bytes());
        let (bare, quoted) = (format!("{number} {unit}"), format!("\"{number} {unit}\""));
        let Err(error) = read(if is_quoted { &quoted } else { &bare }) else { return };
        if let Some(advice) = replacement(&error) {
            assert_eq!(
                value_of(key, &read(advice).unwrap()),
                value_of(key, &read(&quoted).unwrap())
            );
            followed.set(followed.get() + 1);
        }
        // Only a number that has no unit may be shown with some.
        let examples =
            error.split_once("such as \"").map(|(_, rest)| rest.split(", not").next().unwrap());
        assert!(examples.is_none() || unit.is_empty(), "{error}");
        for example in examples.into_iter().flat_map(|all| all.split(" or ")) {
            let example = example.trim_matches('"');
            assert!(example.starts_with(&format!("{number} ")), "{error}");
            let next = read(&format!("'{example}'")).err().unwrap_or_default();
            assert!(!next.contains("must be from"), "{error}: {next}");
        }
    });
    assert!(followed.get() > 30, "{followed:?}");
}

#[test]
fn nothing_is_proposed_where_the_meaning_is_open_or_the_key_takes_no_such_form() {
    for (line, message) in [
        ("size = 64x64", "line 3"),
        ("sweeps = 40 80", "and if it means [40, 80]: `sweeps` must be a number"),
        ("young_modulus = 300K", "takes no unit"),
        ("young_modulus = 1:2:9", "docs/input.md"),
        ("young_modulus = 10-3", "docs/input.md"),
        ("young_modulus = 10 500", "docs/input.md"),
        ("young_modulus = 2..24", "lacks the key `count`"),
        ("sweeps = 1/3", "must be a whole number"),
        ("sweeps = '10.000'", "thousands separator"),
        ("update = hetbath", "did you mean `heat-bath`?"),
        ("b = 2.4", "b = cutoff/inner_cutoff"),
        ("mu = 9.95", "With Lamé's constants"),
        ("Lambda = 0.63", "a wave number times size/2π"),
    ] {
        let error = Study::parse(shell_with(line).as_bytes()).unwrap_err();
        assert!(error.contains(message) && replacement(&error).is_none(), "{error}");
    }
    let error = Study::parse(b"[[exponents]]\ntarget.eta = 1\nmax_cpu_hours = 30 min").unwrap_err();
    assert!(error.contains("takes no unit") && !error.contains("number alone"), "{error}");
}

#[test]
fn a_second_slip_does_not_hide_that_advice_would_be_refused() {
    let error = Study::parse(shell_with("hits = 10^4\nsweeps = 10^4").as_bytes()).unwrap_err();
    assert!(error.contains("must be a whole number from 1 to 1000"), "{error}");
}
