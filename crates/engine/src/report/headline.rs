//! The few numbers of a report that a reader looks for first.

use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// Anyone knows more about an exponent than an error of this size says.
pub(super) const USELESS_EXPONENT_ERROR: f64 = 1.0;

/// One row of the report's `headlines`.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Headline {
    /// The symbol or name of the quantity, with its unit if it has one.
    pub quantity: &'static str,
    /// The result, with its total error.
    pub value: Estimate,
    /// The method and the system that the result comes from.
    pub source: String,
    pub distrusted: bool,
}

/// The headlines of one fit or system. It leaves out the results that are only noise.
pub struct Headlines {
    source: String,
    distrusted: bool,
    pub rows: Vec<Headline>,
}

impl Headlines {
    pub fn of(source: String, distrusted: bool) -> Self {
        Self { source, distrusted, rows: Vec::new() }
    }

    /// Adds a result, however large its error.
    pub fn add(&mut self, quantity: &'static str, value: Estimate) {
        let (source, distrusted) = (self.source.clone(), self.distrusted);
        self.rows.push(Headline { quantity, value, source, distrusted });
    }

    /// Adds an exponent, unless it is missing or its error is 1 or more.
    pub fn add_exponent(&mut self, quantity: &'static str, value: Option<Estimate>) {
        let Some(value) = value else { return };
        if 0.0 < value.error && value.error < USELESS_EXPONENT_ERROR {
            self.add(quantity, value);
        }
    }

    /// Adds a quantity that must be positive, unless it is missing or its error exceeds it.
    pub fn add_positive(&mut self, quantity: &'static str, value: Option<Estimate>) {
        let Some(value) = value else { return };
        if 0.0 < value.error && value.is_above_noise() {
            self.add(quantity, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_that_are_missing_or_only_noise_are_left_out() {
        let mut headlines = Headlines::of("a fit".into(), true);
        headlines.add_exponent("missing", None);
        headlines.add_exponent("noisy exponent", Some(Estimate::new(3.0, 1.0)));
        headlines.add_exponent("small exponent", Some(Estimate::new(0.1, 0.2)));
        headlines.add_positive("noisy size", Some(Estimate::new(0.1, 0.2)));
        headlines.add_positive("large size", Some(Estimate::new(3.0, 1.0)));
        let kept = Vec::from_iter(headlines.rows.iter().map(|row| row.quantity));
        assert_eq!(kept, ["small exponent", "large size"]);
        assert!(headlines.rows.iter().all(|row| row.distrusted && row.source == "a fit"));
    }
}
