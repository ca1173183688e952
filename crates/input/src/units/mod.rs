//! Units as people type or paste them: symbols with prefixes, in products, quotients and powers.
//!
//! The unit crates are calculators, to which `A` is the ampere, `NM` the nautical mile and `N m-1` a
//! difference. Here the key says which dimension is wanted, and that settles such spellings.

mod number;
mod symbols;
mod syntax;

pub use number::{bare_number, split};

pub use syntax::plain;

use super::decimals::decimal_sum;
use symbols::Case;
use syntax::Word;

/// The one kind of table whose numbers have units.
pub const TABLE_WITH_UNITS: &str = "[[sheet]]";

/// A word such as `kJmol` is split into at most this many symbols.
const MOST_SYMBOLS_IN_A_WORD: usize = 3;
const MOST_WORDS: usize = 6;

/// The powers of metre, kilogram, second and kelvin.
pub type Powers = [i32; 4];

/// `factor` × 10^`decade` of the SI unit. Keeping the decade apart makes prefixes exact.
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
    Unknown,
    OtherDimension(Powers),
    /// Its letter case leaves its size open, as in `mpa`.
    Ambiguous,
}

impl Unit {
    const ONE: Self = Self::new([0; 4], 1.0, 0);

    const fn new(powers: Powers, factor: f64, decade: i32) -> Self {
        Self { powers, factor, decade, thermal_power: 0, zero: 0.0 }
    }

    /// `None` for a product with a scale such as °C, whose zero is not nothing.
    fn times(self, other: Self, power: i32) -> Option<Self> {
        if self == Self::ONE && power == 1 {
            return Some(other);
        }
        (self.zero == 0.0 && other.zero == 0.0).then(|| Self {
            powers: std::array::from_fn(|i| self.powers[i] + power * other.powers[i]),
            factor: self.factor * other.factor.powi(power),
            decade: self.decade + power * other.decade,
            thermal_power: self.thermal_power + power * other.thermal_power,
            zero: 0.0,
        })
    }

    /// `number` of this unit, in the `other`. Any kBT counts as that of 1 K.
    pub fn convert(self, number: f64, other: Self) -> f64 {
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
        let words = syntax::words(text).filter(|found| found.len() <= MOST_WORDS);
        let words = words.ok_or(Misfit::Unknown)?;
        let literal = Self::literal(&words);
        if let Some(unit) = literal.filter(|unit| unit.powers == powers) {
            return Ok(unit);
        }
        // What is a unit as it stands keeps its letter case: `N m` is no misspelt `nm`.
        let cases = if literal.is_some() { &[Case::Exact][..] } else { &[Case::Exact, Case::Any] };
        for &case in cases {
            let mut all = readings(&words, case);
            all.retain(|(unit, _)| unit.powers == powers);
            let fewest = all.iter().map(|&(_, symbols)| symbols).min();
            all.retain(|&(_, symbols)| Some(symbols) == fewest);
            if let Some(&(first, _)) = all.first() {
                let agrees = |&(other, _): &(Self, _)| {
                    (other.convert(1.0, first) - first.zero - 1.0).abs() < 1e-12
                };
                return all.iter().all(agrees).then_some(first).ok_or(Misfit::Ambiguous);
            }
        }
        Err(literal.map_or(Misfit::Unknown, |unit| Misfit::OtherDimension(unit.powers)))
    }

    /// With each word as one symbol, in its own letter case.
    fn literal(words: &[Word]) -> Option<Self> {
        words.iter().try_fold(Self::ONE, |product, word| {
            product.times(symbols::units(&word.letters, Case::Exact).next()?, word.power())
        })
    }
}

/// Every product that the words may stand for, with its number of symbols. Spaces get lost in
/// `Nm-1` and creep into `µ m` and `kB T`, so words are also split and joined.
fn readings(words: &[Word], case: Case) -> Vec<(Unit, usize)> {
    let Some((word, rest)) = words.split_first() else { return vec![(Unit::ONE, 0)] };
    let mut all = Vec::new();
    let splits = splits(word, case, MOST_SYMBOLS_IN_A_WORD);
    if !splits.is_empty() {
        for (others, count) in readings(rest, case) {
            let product = |&(unit, symbols): &(Unit, usize)| match count {
                0 => Some((unit, symbols)),
                _ => Some((unit.times(others, 1)?, symbols + count)),
            };
            all.extend(splits.iter().filter_map(product));
        }
    }
    if let Some(joined) = rest.first().and_then(|next| word.joined(next)) {
        all.extend(readings(&[&[joined], &rest[1..]].concat(), case));
    }
    all
}

/// The word as a product of up to `most` symbols. Its exponent belongs to the last of them.
fn splits(word: &Word, case: Case, most: usize) -> Vec<(Unit, usize)> {
    let whole = symbols::units(&word.letters, case);
    let mut all =
        Vec::from_iter(whole.filter_map(|unit| Some((Unit::ONE.times(unit, word.power())?, 1))));
    for (at, _) in word.letters.char_indices().skip(1).filter(|_| most > 1) {
        for first in symbols::units(&word.letters[..at], case) {
            let rest = Word { letters: word.letters[at..].into(), ..*word };
            let product = |(unit, count): (Unit, usize)| {
                Some((unit.times(first, word.outer_power)?, count + 1))
            };
            all.extend(splits(&rest, case, most - 1).into_iter().filter_map(product));
        }
    }
    all
}
