//! Two simple estimates of η, which take ⟨(Δf)²⟩ to be a pure power L^(2−η) of the size.

use super::SizePoint;
use super::systematic::eta_with_integer_powers;
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Point, reweighted_weights};

/// A line has a constant and a slope.
const TERMS_OF_A_LINE: usize = 2;
/// The weights of the reweighted line come from its misfit, which takes one more size.
pub const FEWEST_SIZES_FOR_LOG_FIT: usize = TERMS_OF_A_LINE + 1;

/// The effective exponent 2 − Δ ln⟨(Δf)²⟩/Δ ln L between neighbouring sizes.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct EffectiveEta {
    pub smaller_size: u32,
    pub larger_size: u32,
    pub eta: Estimate,
    pub distrusted: bool,
}

impl EffectiveEta {
    pub fn new(smaller: SizePoint, larger: SizePoint) -> Self {
        Self {
            smaller_size: smaller.size,
            larger_size: larger.size,
            eta: effective_eta(smaller.point(), larger.point()),
            distrusted: smaller.distrusted || larger.distrusted,
        }
    }
}

/// The effective η between two points (L, ⟨(Δf)²⟩).
pub fn effective_eta(smaller: Point, larger: Point) -> Estimate {
    let span = (larger.x / smaller.x).ln();
    let rise = (larger.y.value / smaller.y.value).ln();
    let error_of_rise = smaller.y.relative_error().hypot(larger.y.relative_error());
    Estimate::new(2.0 - rise / span, error_of_rise / span)
}

/// Neighbouring effective exponents share a size. This noise says how that correlates their errors.
pub fn noise_of_effective_etas(points: &[Point]) -> Noise {
    let errors: Vec<f64> = points.iter().map(|point| point.y.relative_error()).collect();
    Noise::of_steps(&errors, |i| (points[i + 1].x / points[i].x).ln().recip())
}

/// The η of a line through the logarithms, by the reweighted fit of the paper's appendix.
pub fn reweighted_eta(points: &[Point]) -> Option<TotalEstimate> {
    if points.len() < FEWEST_SIZES_FOR_LOG_FIT {
        return None;
    }
    // That fit takes its points from the asymptotic end, which is the largest size.
    let logs: Vec<Point> = points.iter().rev().map(log_log).collect();
    let values: Vec<(f64, f64)> = logs.iter().map(|point| (point.x, point.y.value)).collect();
    let weights = reweighted_weights(&values, TERMS_OF_A_LINE, |x, term| x.powi(term as i32))?;
    let slope = Estimate::weighted_sum(weights.into_iter().zip(logs.iter().map(|point| point.y)));
    let eta = TotalEstimate::new(2.0 - slope.value, slope.error, 0.0);
    Some(eta.allowing_for_fit(eta_with_integer_powers(points)?))
}

fn log_log(point: &Point) -> Point {
    Point { x: point.x.ln(), y: logarithm(point.y) }
}

/// The logarithm of a height, with its error to first order.
pub fn logarithm(height: Estimate) -> Estimate {
    Estimate::new(height.value.ln(), height.relative_error())
}
