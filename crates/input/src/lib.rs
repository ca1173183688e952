//! Reads TOML as people write it, with errors that name the line and the key.
//!
//! This crate knows the meaning of no key. It gives the models the means to read theirs: a
//! [`Table`] checks which keys there are, and a [`Value`] is read as a number, a choice, a quantity
//! with its unit, or a series. A series is one value, a list, or a range `{ from, to, count }`,
//! which may have `spacing = "log"`.
//!
//! ```
//! use input::{LENGTH, Table, Value};
//!
//! let text = input::to_text("Size = ['50 Å', '0.1 µm']\ncutof = 12".as_bytes())?;
//! let document = input::parse(&text)?;
//! let root = Value::root(&document, &text);
//!
//! let error = Table::new(root.clone(), &["size", "cutoff"]).err().unwrap();
//! assert_eq!(error, "line 2: `cutof` is not a key of the top level; did you mean `cutoff`?");
//!
//! let table = Table::new(root, &["size", "cutof"])?;
//! let in_nanometres = |size: &Value| size.unrounded_quantity_in(&LENGTH, 1.0..=1e3, None);
//! assert_eq!(table.require("size")?.series(in_nanometres)?, [5.0, 100.0]);
//! # Ok::<(), String>(())
//! ```

mod commas;
mod decimals;
mod hints;
mod quantity;
mod series;
mod syntax;
mod table;
mod text;
mod units;
mod value;

pub use decimals::rounded;
pub use hints::{line_number, suggestion};
pub use quantity::{
    AREA, AREAL_DENSITY, CURVATURE, Dimension, ENERGY, ENERGY_PER_FOURTH_POWER, FORCE_PER_LENGTH,
    LENGTH, NUMBER_PER_AREA, PER_TEMPERATURE, TEMPERATURE, per_cent,
};
pub use series::{MOST_MODE_NUMBERS, RANGE_KEYS};
pub use syntax::parse;
pub use table::Table;
pub use text::{decode, to_text};
pub use value::Value;

/// A value, or else the message that says what is wrong with the input.
pub type Checked<T> = Result<T, String>;
