//! The single units and their prefixes. The constants are those of the SI and of CODATA 2018.

use super::{Powers, Unit};

const LENGTH: Powers = [1, 0, 0, 0];
const TEMPERATURE: Powers = [0, 0, 0, 1];
const FORCE: Powers = [1, 1, -2, 0];
const ENERGY: Powers = [2, 1, -2, 0];
const PRESSURE: Powers = [-1, 1, -2, 0];
const KELVIN: Unit = Unit::new(TEMPERATURE, 1.0, 0);
const BOLTZMANN: Unit = Unit::new([2, 1, -2, -1], 1.380_649, -23);

#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    Exact,
    Any,
}

/// The symbols, the name and the power of ten of a prefix.
type Prefix = (&'static [&'static str], &'static str, i32);

const SMALL: &[Prefix] = &[
    (&["z"], "zepto", -21),
    (&["a"], "atto", -18),
    (&["f"], "femto", -15),
    (&["p"], "pico", -12),
    (&["n"], "nano", -9),
    (&["µ", "u"], "micro", -6),
    (&["m"], "milli", -3),
    (&["c"], "centi", -2),
    (&["d"], "deci", -1),
    (&["h"], "hecto", 2),
    (&["k"], "kilo", 3),
];
/// Only pressures take these. With any other unit of a sheet, an M is more likely a slip for m.
const LARGE: &[Prefix] = &[(&["M"], "mega", 6), (&["G"], "giga", 9), (&["T"], "tera", 12)];

struct Entry {
    symbols: &'static [&'static str],
    /// In lower case. They match in any case, and in the plural.
    names: &'static [&'static str],
    prefixes: &'static [&'static [Prefix]],
    unit: Unit,
}

const fn plain(symbols: &'static [&str], names: &'static [&str], unit: Unit) -> Entry {
    Entry { symbols, names, prefixes: &[], unit }
}

const fn metric(symbols: &'static [&str], names: &'static [&str], unit: Unit) -> Entry {
    Entry { prefixes: &[SMALL], ..plain(symbols, names, unit) }
}

const fn pressure(symbols: &'static [&str], names: &'static [&str], decade: i32) -> Entry {
    Entry { prefixes: &[SMALL, LARGE], ..plain(symbols, names, Unit::new(PRESSURE, 1.0, decade)) }
}

const ENTRIES: &[Entry] = &[
    metric(&["m"], &["metre", "meter"], Unit::new(LENGTH, 1.0, 0)),
    plain(
        &["Å", "A", "AA"],
        &["angstrom", "ångström", "ångstrom", "angström", "angstroem", "ang"],
        Unit::new(LENGTH, 1.0, -10),
    ),
    plain(&[], &["micron"], Unit::new(LENGTH, 1.0, -6)),
    plain(&[], &["bohr"], Unit::new(LENGTH, 5.291_772_109_03, -11)),
    metric(&["g"], &["gram"], Unit::new([0, 1, 0, 0], 1.0, -3)),
    plain(&["u", "amu", "Da"], &["dalton"], Unit::new([0, 1, 0, 0], 1.660_539_066_6, -27)),
    metric(&["s"], &["second"], Unit::new([0, 0, 1, 0], 1.0, 0)),
    metric(&["K"], &["kelvin"], KELVIN),
    plain(&["°K"], &["°kelvin"], KELVIN),
    plain(&["°C", "C", "oC"], &["celsius", "°celsius"], Unit { zero: 273.15, ..KELVIN }),
    plain(
        &["°F"],
        &["fahrenheit", "°fahrenheit"],
        Unit { zero: 459.67 / 1.8, ..Unit::new(TEMPERATURE, 1.0 / 1.8, 0) },
    ),
    metric(&["N"], &["newton"], Unit::new(FORCE, 1.0, 0)),
    metric(&["dyn"], &["dyne"], Unit::new(FORCE, 1.0, -5)),
    metric(&["J"], &["joule"], Unit::new(ENERGY, 1.0, 0)),
    metric(&["eV"], &["electronvolt"], Unit::new(ENERGY, 0.160_217_663_4, -18)),
    metric(&["cal"], &["calorie"], Unit::new(ENERGY, 4.184, 0)),
    plain(&[], &["erg"], Unit::new(ENERGY, 1.0, -7)),
    metric(&["Ha", "Eh"], &["hartree"], Unit::new(ENERGY, 4.359_744_722_207_1, -18)),
    metric(&["Ry"], &["rydberg"], Unit::new(ENERGY, 2.179_872_361_103_5, -18)),
    plain(&["kB"], &[], BOLTZMANN),
    plain(&["kBT", "kT"], &[], Unit { powers: ENERGY, thermal_power: 1, ..BOLTZMANN }),
    pressure(&["Pa"], &["pascal"], 0),
    pressure(&["bar"], &["bar"], 5),
    plain(&["atm"], &[], Unit::new(PRESSURE, 1.013_25, 5)),
    plain(&["mol"], &["mole"], Unit::new([0; 4], 6.022_140_76, 23)),
];

/// Every unit that `word` names. An M is never taken for the m of milli.
pub fn units(word: &str, case: Case) -> impl Iterator<Item = Unit> {
    ENTRIES.iter().flat_map(move |entry| {
        let has_symbol =
            move |text: &str| entry.symbols.iter().any(|known| matches(text, known, case));
        let has_name = move |text: &str| {
            let singular = text.strip_suffix(['s', 'S']).unwrap_or(text);
            let is_name =
                |known| matches(text, known, Case::Any) || matches(singular, known, Case::Any);
            entry.names.iter().copied().any(is_name)
        };
        let prefixed =
            entry.prefixes.iter().copied().flatten().filter(move |(symbols, name, _)| {
                let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
                let is_prefix =
                    |known: &&str| matches(first, known, case) && (first, *known) != ("M", "m");
                let is_named = |(start, rest)| matches(start, name, Case::Any) && has_name(rest);
                symbols.iter().any(is_prefix) && has_symbol(rest)
                    || word.split_at_checked(name.len()).is_some_and(is_named)
            });
        let bare = (has_symbol(word) || has_name(word)).then_some(0);
        let decades = bare.into_iter().chain(prefixed.map(|&(.., decade)| decade));
        decades.map(|decade| Unit { decade: entry.unit.decade + decade, ..entry.unit })
    })
}

fn matches(text: &str, spelling: &str, case: Case) -> bool {
    // A small `a` is as likely the lattice constant as the `A` of ångström.
    if text == "a" && spelling == "A" {
        return false;
    }
    let lower = |text: &'_ str| text.to_lowercase();
    text == spelling
        || case == Case::Any
            && text.len() == spelling.len()
            && (text.eq_ignore_ascii_case(spelling)
                || !text.is_ascii() && lower(text) == lower(spelling))
}
