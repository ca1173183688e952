//! TOML as people write it, with errors that name the line and the key. Knows no key's meaning.

mod commas;
mod decode;
mod hints;
mod quantity;
mod series;
mod spelling;
mod table;
mod value;

pub use decode::to_text;
pub use quantity::{Dimension, Unit};
pub use table::Table;
pub use value::Value;

use hints::line_number;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const LONGEST_HINTED_LINE: usize = 400;

/// A value, or what is wrong with the input.
pub type Checked<T> = Result<T, String>;

/// Parses a whole file, or says on which line it is not TOML.
pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| {
        // The prose around a fence fails first, but the fence explains it.
        let fence = text.lines().position(spelling::is_fence).map(|index| index + 1);
        let number =
            fence.unwrap_or_else(|| line_number(text, error.span().map_or(0, |span| span.start)));
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        let shown: String = line.chars().take(100).collect();
        // The parser's own guess at a misspelt number is that it lacks quotes.
        let word = error.span().and_then(|span| text.get(span));
        let of_word =
            || spelling::of_numbers(word.filter(|word| word.parse::<toml::Value>().is_err())?);
        let cause = spelling::of_quantity(line, text.lines().take(number))
            .or_else(|| spelling::of_line(line))
            .or_else(of_word)
            .filter(|_| line.len() <= LONGEST_HINTED_LINE);
        format!("line {number}: `{shown}`: {}", cause.as_deref().unwrap_or(error.message()))
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}
