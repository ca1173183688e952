//! The single units and their prefixes. The constants are those of the SI and of CODATA 2018.

use super::{Powers, Unit};

const LENGTH: Powers = [1, 0, 0, 0];
const TEMPERATURE: Powers = [0, 0, 0, 1];
const FORCE: Powers = [1, 1, -2, 0];
const ENERGY: Powers = [2, 1, -2, 0];
const PRESSURE: Powers = [-1, 1, -2, 0];
const KELVIN: Unit = Unit::new(TEMPERATURE, 1.0, 0);
const BOLTZMANN: Unit = Unit::new([2, 1, -2, -1], 1.380_649, -23);

/// Whether the letter case of a symbol must be the right one.
#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    Exact,
    Any,
}

struct Prefix {
    symbols: &'static [&'static str],
    name: &'static str,
    /// The power of ten that it stands for.
    decade: i32,
}

const SMALL: &[Prefix] = &[
    Prefix { symbols: &["z"], name: "zepto", decade: -21 },
    Prefix { symbols: &["a"], name: "atto", decade: -18 },
    Prefix { symbols: &["f"], name: "femto", decade: -15 },
    Prefix { symbols: &["p"], name: "pico", decade: -12 },
    Prefix { symbols: &["n"], name: "nano", decade: -9 },
    Prefix { symbols: &["µ", "u"], name: "micro", decade: -6 },
    Prefix { symbols: &["m"], name: "milli", decade: -3 },
    Prefix { symbols: &["c"], name: "centi", decade: -2 },
    Prefix { symbols: &["d"], name: "deci", decade: -1 },
    Prefix { symbols: &["h"], name: "hecto", decade: 2 },
    Prefix { symbols: &["k"], name: "kilo", decade: 3 },
];
/// Only pressures take these. With any other unit of a sheet, an M is more likely a slip for m.
const LARGE: &[Prefix] = &[
    Prefix { symbols: &["M"], name: "mega", decade: 6 },
    Prefix { symbols: &["G"], name: "giga", decade: 9 },
    Prefix { symbols: &["T"], name: "tera", decade: 12 },
];

/// A unit, with the ways in which it is written.
struct Entry {
    symbols: &'static [&'static str],
    /// The names are in lower case here. They match in any letter case, and also in the plural.
    names: &'static [&'static str],
    prefixes: &'static [&'static [Prefix]],
    unit: Unit,
}

/// A unit that takes no prefix.
const fn plain(symbols: &'static [&str], names: &'static [&str], unit: Unit) -> Entry {
    Entry { symbols, names, prefixes: &[], unit }
}

/// A unit that takes the prefixes up to kilo.
const fn metric(symbols: &'static [&str], names: &'static [&str], unit: Unit) -> Entry {
    Entry { prefixes: &[SMALL], ..plain(symbols, names, unit) }
}

/// A pressure of 10^`decade` Pa, which takes all prefixes.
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
    plain(&["ppm"], &[], Unit::new([0; 4], 1.0, -6)),
    plain(&["mol"], &["mole"], Unit::new([0; 4], 6.022_140_76, 23)),
];

/// Every unit that a `word` may name, with or without a prefix.
pub fn units(word: &str, case: Case) -> Vec<Unit> {
    let mut units = Vec::new();
    for entry in ENTRIES {
        if entry.has_symbol(word, case) || entry.has_name(word) {
            units.push(entry.unit);
        }
        for prefix in entry.prefixes.iter().copied().flatten() {
            if entry.has_prefixed_symbol(word, prefix, case)
                || entry.has_prefixed_name(word, prefix)
            {
                units.push(Unit { decade: entry.unit.decade + prefix.decade, ..entry.unit });
            }
        }
    }
    units
}

impl Entry {
    fn has_symbol(&self, text: &str, case: Case) -> bool {
        self.symbols.iter().any(|symbol| matches(text, symbol, case))
    }

    fn has_name(&self, text: &str) -> bool {
        let singular = text.strip_suffix(['s', 'S']).unwrap_or(text);
        let is_name = |name| matches(text, name, Case::Any) || matches(singular, name, Case::Any);
        self.names.iter().copied().any(is_name)
    }

    /// Whether a word such as `nm` is a symbol of the `prefix` and one of this unit.
    fn has_prefixed_symbol(&self, word: &str, prefix: &Prefix, case: Case) -> bool {
        let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
        // Taking mega for milli would be wrong by a factor of 10⁹, so an M never is.
        let is_prefix = |symbol| matches(first, symbol, case) && !(first == "M" && symbol == "m");
        prefix.symbols.iter().copied().any(is_prefix) && self.has_symbol(rest, case)
    }

    /// Whether a word such as `nanometres` is the name of the `prefix` and one of this unit.
    fn has_prefixed_name(&self, word: &str, prefix: &Prefix) -> bool {
        let Some((start, rest)) = word.split_at_checked(prefix.name.len()) else { return false };
        matches(start, prefix.name, Case::Any) && self.has_name(rest)
    }
}

fn matches(text: &str, spelling: &str, case: Case) -> bool {
    if text == spelling {
        return true;
    }
    // A small `a` is as likely the lattice constant as the `A` of ångström.
    let is_small_a = text == "a" && spelling == "A";
    if case == Case::Exact || is_small_a || text.len() != spelling.len() {
        return false;
    }
    if text.is_ascii() {
        text.eq_ignore_ascii_case(spelling)
    } else {
        text.to_lowercase() == spelling.to_lowercase()
    }
}
