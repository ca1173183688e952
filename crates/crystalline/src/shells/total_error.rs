//! The total error of a shell's fixed point.
//!
//! The two dispersion fits read the same tracers, and give fixed points many statistical errors
//! apart, because the paper's fit settles where a ratio is flattest and not at k → 0. So the gap
//! between them is the systematic error of either.

use super::couplings::{Dispersion, points, reaches_long_waves};
use super::fixed_point::{FixedPoint, Flow};
use super::tracers::TracerResult;
use messages::{Warning, warning};
use rg::{TotalEstimate, extrapolate};
use stats::{Estimate, Point, fit_linear};

impl FixedPoint {
    /// With a systematic error that reaches to the `other` fixed point, if there is one.
    fn allowing_for(self, other: Option<Self>) -> FixedPoint<TotalEstimate> {
        let total = |part: fn(Self) -> Estimate| {
            let own = TotalEstimate::from(part(self));
            other.map_or(own, |other| own.allowing_for_fit(part(other)))
        };
        FixedPoint {
            young_modulus: total(|point| point.young_modulus),
            eta: total(|point| point.eta),
            omega: total(|point| point.omega),
        }
    }
}

/// The fixed point of the `chosen` fit with its total errors, in a shell `width` modes wide. A
/// warning comes with it if the tracers cannot tell how far the paper's fit is from k → 0.
pub fn with_total_errors(
    [paper, extrapolate]: [&Flow; 2],
    chosen: Dispersion,
    at_each_k: &[&[TracerResult]],
    b: f64,
    width: u32,
) -> Option<(FixedPoint<TotalEstimate>, Option<Warning>)> {
    if chosen == Dispersion::Extrapolate {
        return Some((extrapolate.fixed_point?.allowing_for(paper.fixed_point), None));
    }
    let point = paper.fixed_point?;
    let extrapolated = extrapolate.fixed_point.or_else(|| {
        let limits = at_each_k.iter().filter_map(|tracers| rough_limits(tracers));
        paper.rough_fixed_point(limits.collect(), b)
    });
    let cause = if !reaches_long_waves(at_each_k, width) {
        Some(format!(
            "that takes three tracers with j up to {width}, the width of the shell, or two if there are no others"
        ))
    } else if extrapolated.is_none() {
        Some("the extrapolated ratios have no fixed point near it; raise `sweeps`".into())
    } else {
        None
    };
    let warning = cause.map(|cause| {
        warning!(
            "dispersion-unchecked",
            "distrust `fixed_point`, since nothing tells how far the paper's fit is from k → 0: {cause}"
        )
    });
    Some((point.allowing_for(extrapolated), warning))
}

/// Both ratios at k → 0, against K. Two tracers are too few for `extrapolate`, and get a line.
fn rough_limits(tracers: &[TracerResult]) -> Option<[Point; 2]> {
    let limit = |ratio: usize| {
        let points = points(tracers, ratio);
        let y = match extrapolate(&points) {
            Some(average) => average.estimate,
            None => fit_linear(&points, 2, |j, term| j.powi(term as i32))?.estimate(0),
        };
        Some(Point { x: tracers[0].young_modulus, y })
    };
    Some([limit(0)?, limit(1)?])
}
