//! The keys `bond_expansion` and `frame_expansion`: a coefficient of linear thermal expansion.
//!
//! A coefficient is one number, or a table against temperature, between whose rows we interpolate
//! linearly. An anisotropic material may have `{ x, y }`, with one of those for each axis.

use super::elastic_constants::parts;
use engine::input::{Checked, PER_TEMPERATURE, TEMPERATURE, Value, rounded};
use membrane::energy::Biaxial;
use sheet_theory::{EXPANSIONS, Expansion, TEMPERATURES};

const FORMS: &str = "one coefficient such as \"5e-6 /K\", or a table against temperature such as \
                     { \"0 K\" = 0, \"300 K\" = \"5e-6 /K\" }";

/// One of the two keys, as the input has it.
pub struct ExpansionLaw<'a> {
    whole: &'a Value<'a>,
    axes: [Coefficient; 2],
}

#[derive(Clone)]
enum Coefficient {
    Constant(f64),
    /// Two or more rows, in the order of their temperatures.
    Table(Vec<Row>),
}

#[derive(Clone, Copy)]
struct Row {
    temperature: f64,
    per_kelvin: f64,
}

impl<'a> ExpansionLaw<'a> {
    pub fn read(whole: &'a Value<'a>) -> Checked<Self> {
        let has_axes = whole.has_entry("x") || whole.has_entry("y");
        let axes = if has_axes && let Some([x, y]) = parts(whole, ["x", "y"])? {
            [Coefficient::read(&x)?, Coefficient::read(&y)?]
        } else {
            let both = Coefficient::read(whole)?;
            [both.clone(), both]
        };
        Ok(Self { whole, axes })
    }

    /// Returns the expansion between two temperatures in K, which a table must cover.
    pub fn between(&self, origin: f64, temperature: f64) -> Checked<Expansion> {
        let (low, high) = (origin.min(temperature), origin.max(temperature));
        let (mut means, mut table_bytes) = ([0.0; 2], Vec::new());
        for (mean, coefficient) in means.iter_mut().zip(&self.axes) {
            match coefficient {
                Coefficient::Constant(per_kelvin) => *mean = *per_kelvin,
                Coefficient::Table(rows) => {
                    let (first, last) = (rows[0].temperature, rows[rows.len() - 1].temperature);
                    if low < first || high > last {
                        return Err(self.whole.error(format!(
                            "covers {first} to {last} K, but the sheet at {temperature} K expands \
                             from {origin} K; give it rows that reach {low} K and {high} K"
                        )));
                    }
                    *mean = rounded(mean_of_table(rows, low, high));
                }
            }
            table_bytes.extend(coefficient.numbers().into_iter().flat_map(f64::to_le_bytes));
        }
        let has_table = self.axes.iter().any(|own| matches!(own, Coefficient::Table(_)));
        let table_checksum = has_table.then(|| crc32fast::hash(&table_bytes));
        Ok(Expansion { mean_per_k: Biaxial::from(means), table_checksum })
    }
}

impl Coefficient {
    /// A table has its temperatures as keys, or it is a list of pairs [temperature, coefficient].
    fn read(value: &Value) -> Checked<Self> {
        let mut rows = Vec::new();
        if value.is_table() {
            for mut entry in value.entries()? {
                if !TEMPERATURE.fits(&entry.written_key) {
                    return Err(value.must_be(FORMS));
                }
                // A message about a row names the whole table.
                entry.key.clone_from(&value.key);
                let temperature = entry.read_key(temperature)?;
                rows.push(Row { temperature, per_kelvin: per_kelvin(&entry)? });
            }
        } else if value.is_list() {
            for pair in value.items()? {
                let [first, second] = &pair.items()?[..] else { return Err(value.must_be(FORMS)) };
                rows.push(Row {
                    temperature: temperature(first)?,
                    per_kelvin: per_kelvin(second)?,
                });
            }
        } else {
            return Ok(Self::Constant(per_kelvin(value)?));
        }
        rows.sort_by(|a, b| a.temperature.total_cmp(&b.temperature));
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].temperature == pair[1].temperature)
        {
            return Err(value.error(format!("has two rows for {} K", pair[0].temperature)));
        }
        if rows.len() < 2 {
            return Err(value.error("is a table, and so needs two temperatures or more"));
        }
        Ok(Self::Table(rows))
    }

    fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Constant(per_kelvin) => vec![*per_kelvin],
            Self::Table(rows) => {
                rows.iter().flat_map(|row| [row.temperature, row.per_kelvin]).collect()
            }
        }
    }
}

/// Unlike a sheet, a row may be at 0 K.
fn temperature(value: &Value) -> Checked<f64> {
    value.quantity_in(&TEMPERATURE, 0.0..=*TEMPERATURES.end(), None)
}

/// Reads one coefficient, in 1/K. Zero needs no unit.
fn per_kelvin(value: &Value) -> Checked<f64> {
    if value.float() == Ok(0.0) {
        return Ok(0.0);
    }
    value.quantity_in(&PER_TEMPERATURE, EXPANSIONS, None)
}

/// Returns the mean of the interpolated `rows` between two temperatures that they cover.
fn mean_of_table(rows: &[Row], low: f64, high: f64) -> f64 {
    let mut integral = 0.0;
    for pair in rows.windows(2) {
        let (start, end) = (low.max(pair[0].temperature), high.min(pair[1].temperature));
        if start > end {
            continue;
        }
        // The mean of a straight line is its value in the middle.
        let share = (0.5 * (start + end) - pair[0].temperature)
            / (pair[1].temperature - pair[0].temperature);
        let in_middle = pair[0].per_kelvin + share * (pair[1].per_kelvin - pair[0].per_kelvin);
        if low == high {
            return in_middle;
        }
        integral += in_middle * (end - start);
    }
    integral / (high - low)
}
