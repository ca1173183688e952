//! What the corrections to scaling that a fit leaves out could do to its η.

use super::{FEWEST_SIZES, ScalingFit};
use stats::{Estimate, Point, fit_linear};

/// A fit is repeated without its smallest sizes, up to this many.
const MOST_LEFT_OUT: usize = 2;
/// A constant, ln L, 1/L and 1/L².
const MOST_TERMS: usize = 4;

/// η from ln⟨(Δf)²⟩ = a + (2 − η) ln L + c/L + d/L², with as many terms as the sizes allow.
///
/// A sharp cutoff brings in the term in 1/L, which the paper's ansatz and the log-log line lack.
pub fn eta_with_integer_powers(points: &[Point]) -> Option<Estimate> {
    let logarithm = |point: &Point| Point {
        x: point.x,
        y: Estimate::new(point.y.value.ln(), point.y.relative_error()),
    };
    let basis = |size: f64, term: usize| match term {
        0 => size.ln(),
        _ => size.powi(1 - term as i32),
    };
    let logarithms = Vec::from_iter(points.iter().map(logarithm));
    let fit = fit_linear(&logarithms, points.len().min(MOST_TERMS), basis)?;
    let slope = fit.estimate(0);
    Some(Estimate::new(2.0 - slope.value, slope.error * fit.goodness().error_scale()))
}

/// The paper's fit at this ω. The systematic error of its η has the gap to the fit with integer
/// powers, and the largest shift from leaving out the smallest sizes.
pub fn fit_with_total_error(points: &[Point], omega: f64) -> ScalingFit {
    let mut fit = ScalingFit::new(points, omega);
    let Some(eta) = &mut fit.eta else { return fit };
    let most_left_out = MOST_LEFT_OUT.min(points.len().saturating_sub(FEWEST_SIZES));
    let shifts = (1..=most_left_out)
        .filter_map(|left_out| ScalingFit::new(&points[left_out..], omega).eta)
        .map(|other| (other.value - eta.value).abs());
    *eta = eta.allowing_for_shift(shifts.fold(0.0, f64::max));
    if let Some(other) = eta_with_integer_powers(points) {
        *eta = eta.allowing_for_fit(other);
    }
    fit
}
