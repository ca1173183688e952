//! Random quantities with units. The crate `sheet` tests the spellings that people use.

use super::super::*;
use super::sheet_of;
use crate::testing::for_all;
use proptest::prelude::*;
use sheet::testing::{sheet_with, value_of};

fn read(key: &str, text: &str) -> Checked<f64> {
    let study = Study::parse(sheet_with(&format!("{key} = '{text}'")).as_bytes())?;
    Ok(value_of(key, &sheet_of(&study.tasks[0])))
}

#[test]
fn any_accepted_quantity_printed_and_read_again_is_the_same() {
    let prefix = || prop::sample::select(vec!["", "", "m", "µ", "n", "p", "k", "c"]);
    let times = prop::sample::select(vec![" ", "·", "*", "", "."]);
    let accepted = std::cell::Cell::new(0);
    let cases = (0..8usize, prefix(), prefix(), times, 0.0..1.0f64, 1..17usize);
    for_all(400, cases, |(kind, first, second, times, share, digits)| {
        let (key, printed, unit) = match kind {
            0 => ("size", "nm", format!("{first}m")),
            1 => ("temperature", "K", format!("{first}K")),
            2 => ("temperature", "K", "°F".into()),
            3 => ("bending_rigidity", "eV", format!("{first}N{times}{second}m")),
            4 => ("bending_rigidity", "eV", format!("{first}cal{times}mol⁻¹")),
            5 => ("tension", "N/m", format!("{first}dyn{times}{second}m-1")),
            6 => ("tension", "N/m", format!("kBT/{second}m^2")),
            _ => ("young_modulus", "N/m", format!("{first}eV/({second}m{times}Å)")),
        };
        let numbers = (-40..40).map(|power| format!("{:.digits$}e{power}", 1.0 + 9.0 * share));
        if let Some(value) =
            numbers.into_iter().find_map(|number| read(key, &format!("{number} {unit}")).ok())
        {
            accepted.set(accepted.get() + 1);
            assert_eq!(read(key, &format!("{value} {printed}")), Ok(value), "{unit}");
        }
    });
    assert!(accepted.get() > 380, "{accepted:?}");
}

#[test]
fn no_text_in_place_of_a_unit_panics() {
    for_all(3000, "[-0-9 NmkJeVÅµ°CPaT/*^()·×²⁻_{}\\\\]{0,14}", |unit| {
        let _ = read("tension", &format!("1 {unit}"));
    });
}
