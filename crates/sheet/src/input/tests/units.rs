//! Quantities with units. The expected values are worked out here from the SI's constants.

use super::{assert_refused, try_read};
use crate::testing::{sheet_with, value_of};
use engine::input::Checked;

const EV: f64 = 1.602_176_634e-19;
const KT: f64 = 300.0 * 1.380_649e-23;
const MOLE: f64 = 6.022_140_76e23;

fn read(key: &str, text: &str) -> Checked<f64> {
    let work = try_read(&sheet_with(&format!("{key} = '{text}'")))?;
    Ok(value_of(key, &work.tasks[0].key.sheet))
}

#[test]
fn units_are_read_with_prefixes_products_and_powers() {
    let cases: [(&str, f64, &[&str]); 14] = [
        (
            "tension",
            7e-3,
            &["7 dyn/cm", "7 dynes per centimetre", "7 erg cm⁻²", "7 mJ/m2", "7 pN/nm"],
        ),
        (
            "tension",
            7e-3,
            &["7 mN m−1", "7 mNm-1", "7 mN·m^(-1)", "7 mN.m–1", "70 bar nm", "7 MPa-nm"],
        ),
        (
            "tension",
            7e-3,
            &[r"$7\,\mathrm{mN}\,\mathrm{m}^{-1}$", "7 µN/mm", "7 g/s**2", "7 (mN)/(m)"],
        ),
        ("tension", KT * 1e18, &["1 kBT/nm^2", "1 kT nm-2"]),
        (
            "young_modulus",
            340.0,
            &["0.34 TPa nm", "3.4 TPa·Å", "340 nN/nm", "3.4×10² N/m", "340 N/M"],
        ),
        (
            "young_modulus",
            1e5 / MOLE * 1e18,
            &["100 kJ/mol/nm^2", "100 kJ/(mol nm²)", "100 kJ/mol nm2"],
        ),
        (
            "bending_rigidity",
            47.0 * KT / EV,
            &["47 kBT", "47kT", "47 k_B T", "47 k_{B}T", "47 KbT"],
        ),
        ("bending_rigidity", 25.0 * 4184.0 / MOLE / EV, &["25 kcal/mol", "25 Kcal mol⁻¹"]),
        ("bending_rigidity", 1.8e-19 / EV, &["1.8 × 10⁻¹⁹ J", "1.8x10-19 J", "1.8*10**-19 N m"]),
        ("bending_rigidity", 1.8e-19 / EV, &["180 pN nm", "180 zJ", "1.8e-12 ergs", "1.8e-19 Nm"]),
        ("bending_rigidity", 1.0, &["1 electron volt", "1e-3 keV", "0.0367493221757 Ha"]),
        ("temperature", 0.01, &["10 mK", "10 millikelvin", "1e4 µK", "10^-2 K"]),
        ("temperature", 293.15, &["68 °F", "20 degrees Celsius", "20 deg C", "20 ℃", "293.15 °K"]),
        ("size", 2.0, &["2e-6 mm", r"20 \AA", "0.002 µ m", "2e-7 cm", "37.7945224925 Bohr"]),
    ];
    for (key, expected, texts) in cases {
        for text in texts {
            let found = read(key, text).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-11, "{text}: {found}");
        }
    }
}

/// A task's name has its sheet's twelve digits, so a stored one resumes only if they all stay.
#[test]
fn every_spelling_of_format_2_keeps_its_digits() {
    let per_nm2 = 0.160_217_663_4;
    let listed: [(&str, f64, &[&str]); 12] = [
        ("size", 1.0, &["nm", "nanometre", "nanometres", "nanometer", "nanometers", "n m"]),
        ("size", 0.1, &["Å", "A", "A\u{30A}", "angstrom", "angstroms", "ångström", "ang"]),
        ("size", 1e3, &["µm", "um", "μm", "micron", "microns"]),
        ("size", 1e-3, &["pm"]),
        ("size", 1e9, &["m"]),
        ("bending_rigidity", 1.0, &["eV", "e V"]),
        ("bending_rigidity", 1e-3, &["meV", "m eV"]),
        ("bending_rigidity", 1e18 / per_nm2, &["J"]),
        (
            "tension",
            1.0,
            &["N/m", "N m^-1", "N*m**-1", "J/m^2", "J / m²", "J/m*2", "GPa nm", "GPanm"],
        ),
        ("tension", 1e-3, &["mN/m", "m N/m"]),
        ("tension", 100.0 * per_nm2, &["eV/Å^2", "eV Å^-2", "eVA-2", "eV/angstrom^2", "eV/A 2"]),
        ("tension", per_nm2, &["eV/nm^2"]),
    ];
    for (key, factor, spellings) in listed {
        let number = messages::rounded(2.1125 / factor, 5);
        let expected = Ok(messages::rounded(factor * number, 12));
        for spelling in spellings {
            let is_milli = spelling.starts_with('m');
            let upper = (!is_milli).then(|| spelling.to_uppercase());
            for unit in [spelling.to_string(), spelling.to_lowercase()].into_iter().chain(upper) {
                // As they stand, the first two are an energy and a wave number. In the others, `a`
                // may be the lattice constant.
                if !["N M", "nm^-1", "a", "eva-2", "ev/a 2"].contains(&unit.as_str()) {
                    assert_eq!(read(key, &format!("{number:e} {unit}")), expected, "{unit}");
                }
            }
        }
    }
    for unit in ["°C", "°c", "º C", "˚C", "℃", "C", "c", "degC", "DEGC", "Celsius"] {
        assert_eq!(read("temperature", &format!("27{unit}")), Ok(300.15), "{unit}");
    }
}

#[test]
fn a_second_meaning_is_refused_and_no_other_unit_is_put_on_the_number() {
    for (key, text, message) in [
        ("tension", "7 nm^-1", "nm^-1 is a curvature"),
        ("tension", "7 N", "is of another dimension"),
        ("tension", "7 mpa NM", "depends on its letter case"),
        ("tension", "7 MN/m", "M is mega"),
        ("tension", "7 GPa", "multiplied by the thickness"),
        ("tension", "7 lbf/in", "`lbf/in` is no unit"),
        ("tension", "7 N/", "is no unit"),
        ("size", "7 N m", "N m is an energy"),
        ("size", "7 nm^2", "nm^2 is an area"),
        ("size", "7 x 10 nm", "is no unit"),
        ("size", "7 x 102 nm", "is no unit"),
        ("size", "7-9 nm", "is no unit"),
        ("size", "7 ± 1 nm", "is no unit"),
        ("bending_rigidity", "7 K", "K is a temperature"),
        ("bending_rigidity", "7 kB °C", "is no unit"),
        ("temperature", "7 meV", "meV is an energy"),
        ("temperature", "7 kBT/kB", "takes a single `temperature`"),
    ] {
        let error = read(key, text).unwrap_err();
        assert!(error.contains(key) && error.contains(message), "{error}");
        assert!(!error.replace(text, "").contains('7'), "{error}");
    }
    for (lines, message) in [
        ("temperature = ['77 K', '300 K']\nbending_rigidity = '47 kBT'", "a single `temperature`"),
        ("tension = [['0.2 N/m', 0], ['0.6 N/m', 0]]", "each pair as { x = …, y = … }"),
        ("size = [['2 nm', '3 nm']]", "each pair as { x = …, y = … }"),
    ] {
        assert_refused(&sheet_with(lines), message);
    }
}
