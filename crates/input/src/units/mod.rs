//! Units as people type or paste them: symbols with prefixes, in products, quotients and powers.
//!
//! The crates for units are calculators, to which `A` is the ampere, `NM` the nautical mile and
//! `N m-1` a difference. Here the key says which dimension is wanted, and that settles such
//! spellings. A text is read in four steps:
//!
//! 1. `typography` turns LaTeX and superscripts into plain characters.
//! 2. `syntax` cuts the text into words, each with its power.
//! 3. `readings` lists all products of known `symbols` that those words may stand for.
//! 4. [`Unit::read`] picks the simplest of them that has the wanted dimension.

mod number;
mod readings;
mod symbols;
mod syntax;
mod typography;

pub use number::{bare_number, split};
pub use typography::plain;

use super::decimals::decimal_sum;
use symbols::Case;
use syntax::Word;

/// A unit has at most so many words. The number of its readings grows exponentially with them.
const MOST_WORDS: usize = 6;
/// Two readings are the same unit if their sizes differ by a smaller share than this.
const SAME_SIZE: f64 = 1e-12;

/// A dimension, as the powers of metre, kilogram, second and kelvin.
pub type Powers = [i32; 4];

/// A unit is `factor` × 10^`decade` times the SI unit of its dimension. The decade is kept apart so
/// that prefixes convert exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub powers: Powers,
    factor: f64,
    decade: i32,
    /// The power of kBT, whose size depends on a temperature.
    pub thermal_power: i32,
    /// Where the zero of a temperature scale lies, in kelvin.
    zero: f64,
}

/// Why a text is no unit of the wanted dimension.
#[derive(Debug, PartialEq)]
pub enum Misfit {
    /// It is no product of known symbols.
    Unknown,
    /// It is a unit, but with these powers.
    OtherDimension(Powers),
    /// Its letter case leaves its size open, as in `mpa`.
    Ambiguous,
}

impl Unit {
    const ONE: Self = Self::new([0; 4], 1.0, 0);

    const fn new(powers: Powers, factor: f64, decade: i32) -> Self {
        Self { powers, factor, decade, thermal_power: 0, zero: 0.0 }
    }

    /// Multiplies by a `power` of the `other` unit. That fails for a scale such as °C, whose zero is
    /// not at nothing, unless it is a denominator. There it stands for a step of one degree.
    fn times(self, mut other: Self, power: i32) -> Option<Self> {
        if power < 0 {
            other.zero = 0.0;
        }
        if self == Self::ONE && power == 1 {
            return Some(other);
        }
        if self.zero != 0.0 || other.zero != 0.0 {
            return None;
        }
        Some(Self {
            powers: std::array::from_fn(|i| self.powers[i] + power * other.powers[i]),
            factor: self.factor * other.factor.powi(power),
            decade: self.decade + power * other.decade,
            thermal_power: self.thermal_power + power * other.thermal_power,
            zero: 0.0,
        })
    }

    /// Converts a `number` from this unit to the `other`. Any kBT counts as that of 1 K.
    pub fn convert(self, number: f64, other: Self) -> f64 {
        // Parsing gives the `f64` that is nearest to a power of ten, and `powi` does not.
        let decades: f64 = format!("1e{}", self.decade - other.decade).parse().unwrap_or(f64::NAN);
        let ratio = if self.factor == other.factor {
            decades
        } else {
            decades * self.factor / other.factor
        };
        decimal_sum(ratio * number, self.zero)
    }

    /// Reads `text` as a unit with these `powers`.
    pub fn read(text: &str, powers: Powers) -> Result<Self, Misfit> {
        let words = syntax::words(text).ok_or(Misfit::Unknown)?;
        if words.len() > MOST_WORDS {
            return Err(Misfit::Unknown);
        }
        let literal = readings::literal(&words);
        if let Some(unit) = literal
            && unit.powers == powers
        {
            return Ok(unit);
        }
        if let Some(unit) = Self::simplest_reading(&words, powers, Case::Exact)? {
            return Ok(unit);
        }
        match literal {
            // What is a unit as it stands keeps its letter case: `N m` is no misspelt `nm`.
            Some(unit) => Err(Misfit::OtherDimension(unit.powers)),
            None => Self::simplest_reading(&words, powers, Case::Any)?.ok_or(Misfit::Unknown),
        }
    }

    /// Among the readings of the `words` that have these `powers`, finds the one with the fewest
    /// symbols. It is an error if several are equally simple, and differ in size.
    fn simplest_reading(
        words: &[Word],
        powers: Powers,
        case: Case,
    ) -> Result<Option<Self>, Misfit> {
        let mut fitting = readings::all(words, case);
        fitting.retain(|reading| reading.unit.powers == powers);
        let Some(simplest) = fitting.iter().min_by_key(|reading| reading.symbols) else {
            return Ok(None);
        };
        let mut rivals = fitting.iter().filter(|reading| reading.symbols == simplest.symbols);
        if rivals.all(|rival| rival.unit.is_same_as(simplest.unit)) {
            Ok(Some(simplest.unit))
        } else {
            Err(Misfit::Ambiguous)
        }
    }

    fn is_same_as(self, other: Self) -> bool {
        (self.convert(1.0, other) - other.zero - 1.0).abs() < SAME_SIZE
    }
}
