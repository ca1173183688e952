//! TOML as people write it, with errors that name the line and the key. Knows no key's meaning.

mod commas;
mod decimals;
mod decode;
mod hints;
mod quantity;
mod series;
mod spelling;
mod table;
mod units;
mod value;

pub use decimals::rounded;
pub use decode::to_text;
pub use hints::{line_number, suggestion};
pub use quantity::{
    AREAL_DENSITY, Dimension, ENERGY, FORCE_PER_LENGTH, LENGTH, TEMPERATURE, per_cent,
};
pub use series::{MOST_MODE_NUMBERS, RANGE_KEYS};
pub use spelling::with_advice;
pub use table::Table;
pub use value::Value;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value, or what is wrong with the input.
pub type Checked<T> = Result<T, String>;

/// Parses a whole file, or says on which line it is not TOML.
pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| {
        // The prose around a fence fails first, but the fence explains it.
        let fence = text.lines().position(spelling::is_fence).map(|index| index + 1);
        let number =
            fence.unwrap_or_else(|| line_number(text, error.span().map_or(0, |span| span.start)));
        let cause = text.lines().nth(number - 1).and_then(spelling::cause);
        format!("{}: {}", quoted_line(text, number), cause.unwrap_or(error.message()))
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

fn quoted_line(text: &str, number: usize) -> String {
    let line = text.lines().nth(number - 1).unwrap_or_default().trim();
    format!("line {number}: `{}`", String::from_iter(line.chars().take(100)))
}
