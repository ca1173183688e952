//! The choices that the analysis leaves to its user.
//!
//! The doc comments on the fields of [`Options`] are the text of `analyze --help`.

use super::shells::Dispersion;
use engine::report::default_options;
use schemars::JsonSchema;
use serde::Serialize;
use std::ops::RangeInclusive;

/// The values that `--omega` takes. The lower end is also the least ω that the joint fit allows.
const OMEGAS: RangeInclusive<f64> = 0.3..=5.0;

#[derive(Clone, Debug, Serialize, JsonSchema, clap::Args)]
#[group(skip)]
pub struct Options {
    /// Which limit k → 0 gives the headline fixed point; the report has both
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub dispersion: Dispersion,
    /// The K used for the flow of each shell [default: those near its fixed point]
    #[arg(long, visible_alias = "k-range", value_name = "LOW:HIGH", value_parser = parse_k_range)]
    pub young_modulus_range: Option<[f64; 2]>,
    /// The shells used for the limit 1/b → 0
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_inverse_b_range, default_value = "0:0.7")]
    pub inverse_b_range: [f64; 2],
    /// The ω of the finite-size fit, such as 1.5 or 4/3; may be repeated [default: 4/3 and 3/2]
    #[arg(long = "omega", value_name = "OMEGA", value_parser = parse_omega)]
    #[arg(default_values = ["4/3", "3/2"], hide_default_value = true)]
    pub omegas: Vec<f64>,
    /// Leave sizes below this out of finite-size scaling
    #[arg(long, value_name = "L", default_value_t = 0, hide_default_value = true)]
    pub min_size: u32,
}

impl Default for Options {
    fn default() -> Self {
        default_options()
    }
}

/// Reads a number such as `1.5`, or a fraction such as `4/3`.
fn parse_fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let numerator: f64 = numerator.trim().parse().ok()?;
    let denominator: f64 = denominator.trim().parse().ok()?;
    Some(numerator / denominator)
}

/// Reads `LOW:HIGH`, with two rising numbers from 0 to the `largest`.
fn parse_range(text: &str, largest: f64) -> Option<[f64; 2]> {
    let (low, high) = text.split_once(':')?;
    let [low, high] = [parse_fraction(low)?, parse_fraction(high)?];
    (0.0 <= low && low < high && high <= largest).then_some([low, high])
}

fn parse_inverse_b_range(text: &str) -> Result<[f64; 2], &'static str> {
    parse_range(text, 1.0).ok_or("expected two rising numbers from 0 to 1, such as 0:0.5")
}

fn parse_k_range(text: &str) -> Result<[f64; 2], &'static str> {
    let range = parse_range(text, f64::MAX).ok_or("expected two rising numbers, such as 4:20")?;
    // The K of a task is rounded. An end such as 40/3 must be rounded alike, to include that task.
    Ok(range.map(engine::input::rounded))
}

fn parse_omega(text: &str) -> Result<f64, &'static str> {
    parse_fraction(text)
        .filter(|omega| OMEGAS.contains(omega))
        .ok_or("expected a number from 0.3 to 5")
}
