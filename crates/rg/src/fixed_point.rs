//! The stable fixed point of a flow g′(g) in one coupling, and the settings for resampling it.

use super::curve_grid;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A bootstrap has this many resamples, which fix an error to 5 %.
pub const RESAMPLES: usize = 200;
/// This many bisections narrow a bracket down to the rounding of a double.
const BISECTIONS: usize = 50;

/// The random numbers for resampling. Their seed is fixed, so that the same data always give the
/// same report.
pub fn resampling_stream() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(0)
}

/// Finds the lowest g from `first` to `last` at which the `next` coupling g′ falls below g. The flow
/// leads toward that point from both sides. A scan brackets it, and bisection then pins it down.
pub fn stable_fixed_point([first, last]: [f64; 2], next: impl Fn(f64) -> f64) -> Option<f64> {
    let grows = |g| next(g) > g;
    let grid = curve_grid(first, last);
    let bracket = grid.windows(2).find(|pair| grows(pair[0]) && !grows(pair[1]))?;
    let (mut low, mut high) = (bracket[0], bracket[1]);
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if grows(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}

/// The exponent y of an `eigenvalue` b^y of the linearised flow. Only a positive eigenvalue has one.
pub fn scaling_exponent(eigenvalue: f64, b: f64) -> Option<f64> {
    let exponent = eigenvalue.ln() / b.ln();
    exponent.is_finite().then_some(exponent)
}
