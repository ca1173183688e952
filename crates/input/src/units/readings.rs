//! All the units that some words may stand for.
//!
//! Spaces get lost, as in `Nm-1`, and they creep in, as in `µ m` and `kB T`. So words are also split
//! into several symbols, and joined with their neighbours.

use super::Unit;
use super::symbols::{self, Case};
use super::syntax::Word;

/// A word such as `kJmol` is split into at most so many symbols.
const MOST_SYMBOLS_IN_A_WORD: usize = 3;

/// One way to read some words.
#[derive(Clone, Copy)]
pub struct Reading {
    pub unit: Unit,
    /// The number of symbols whose product that unit is.
    pub symbols: usize,
}

/// The unit that the `words` are if each is one symbol, in its own letter case.
pub fn literal(words: &[Word]) -> Option<Unit> {
    let mut product = Unit::ONE;
    for word in words {
        let unit = *symbols::units(&word.letters, Case::Exact).first()?;
        product = product.times(unit, word.power())?;
    }
    Some(product)
}

/// Every product that the `words` may stand for.
pub fn all(words: &[Word], case: Case) -> Vec<Reading> {
    let Some((word, rest)) = words.split_first() else { return Vec::new() };
    let of_word = splits(word, case, MOST_SYMBOLS_IN_A_WORD);
    let Some((next, after_next)) = rest.split_first() else { return of_word };

    let mut readings = Vec::new();
    if !of_word.is_empty() {
        for others in all(rest, case) {
            for first in &of_word {
                if let Some(unit) = first.unit.times(others.unit, 1) {
                    readings.push(Reading { unit, symbols: first.symbols + others.symbols });
                }
            }
        }
    }
    if let Some(joined) = word.joined(next) {
        readings.extend(all(&[&[joined], after_next].concat(), case));
    }
    readings
}

/// Reads one word as a product of up to `most` symbols. Its exponent belongs to the last of them.
fn splits(word: &Word, case: Case, most: usize) -> Vec<Reading> {
    let mut readings = Vec::new();
    for whole in symbols::units(&word.letters, case) {
        if let Some(unit) = Unit::ONE.times(whole, word.power()) {
            readings.push(Reading { unit, symbols: 1 });
        }
    }
    if most == 1 {
        return readings;
    }
    for (cut, _) in word.letters.char_indices().skip(1) {
        let (start, end) = word.letters.split_at(cut);
        for first in symbols::units(start, case) {
            for others in splits(&Word { letters: end.into(), ..*word }, case, most - 1) {
                if let Some(unit) = others.unit.times(first, word.outer_power) {
                    readings.push(Reading { unit, symbols: others.symbols + 1 });
                }
            }
        }
    }
    readings
}
