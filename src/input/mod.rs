//! TOML as people write it, with errors that name the line and the key. Knows no key's meaning.

mod decode;
mod hints;
mod series;
mod table;
mod value;

pub use decode::to_text;
pub use table::Table;
pub use value::Value;

use hints::{has_comma_between_digits, line_number};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value, or what is wrong with the input.
pub type Checked<T> = Result<T, String>;

/// Parses a whole file, or says on which line it is not TOML.
pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| {
        let number = line_number(text, error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        let code = line.split('#').next().unwrap_or_default();
        let hint = if has_comma_between_digits(code) {
            "; write numbers with a decimal point, and with no decimal comma or thousands separator"
        } else {
            ""
        };
        let shown: String = line.chars().take(100).collect();
        format!("line {number}: `{shown}`: {}{hint}", error.message())
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}
