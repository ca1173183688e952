//! The systematic error of finite-size scaling: what the corrections that a fit leaves out could do
//! to its η.

use super::fit::{FEWEST_SIZES, ScalingFit};
use super::simple::logarithm;
use stats::{Estimate, Point, fit_linear};

/// The paper's fit is repeated without its smallest sizes, up to this many of them.
const MOST_LEFT_OUT: usize = 2;
/// The fit with integer powers has the terms ln L, 1, 1/L and 1/L².
const MOST_TERMS: usize = 4;

/// Fits ln⟨(Δf)²⟩ = (2 − η) ln L + a + c/L + d/L², with as many terms as the sizes allow.
///
/// A sharp cutoff brings in the term in 1/L, which both the paper's fit and the log-log line lack.
pub fn eta_with_integer_powers(points: &[Point]) -> Option<Estimate> {
    let logarithms: Vec<Point> =
        points.iter().map(|point| Point { x: point.x, y: logarithm(point.y) }).collect();
    let basis = |size: f64, term: usize| match term {
        0 => size.ln(),
        _ => size.powi(1 - term as i32),
    };
    let fit = fit_linear(&logarithms, points.len().min(MOST_TERMS), basis)?;
    let slope = fit.estimate(0);
    Some(Estimate::new(2.0 - slope.value, slope.error * fit.goodness().error_scale()))
}

/// The paper's fit at one ω, with the systematic error of its η. That has two parts: the largest
/// shift from leaving out the smallest sizes, and the gap to the fit with integer powers.
pub fn fit_with_total_error(points: &[Point], omega: f64) -> ScalingFit {
    let mut fit = ScalingFit::new(points, omega);
    let Some(mut eta) = fit.eta else { return fit };

    let mut largest_shift: f64 = 0.0;
    for left_out in 1..=MOST_LEFT_OUT {
        let rest = &points[left_out..];
        if rest.len() < FEWEST_SIZES {
            break;
        }
        if let Some(other) = ScalingFit::new(rest, omega).eta {
            largest_shift = largest_shift.max((other.value - eta.value).abs());
        }
    }
    eta = eta.allowing_for_shift(largest_shift);
    if let Some(other) = eta_with_integer_powers(points) {
        eta = eta.allowing_for_fit(other);
    }
    fit.eta = Some(eta);
    fit
}
