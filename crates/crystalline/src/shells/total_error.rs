//! The total error of a shell's fixed point.
//!
//! The two fits for k → 0 read the same tracers, and yet give fixed points that lie many statistical
//! errors apart. That is because the paper's fit settles where a ratio is flattest, which need not
//! be at k = 0. So we take the gap between the two as the systematic error of either.

use super::dispersion::Dispersion;
use super::fixed_point::{FixedPoint, Flow};
use super::ratios::{KAPPA_COLUMN, Ratios, YOUNG_COLUMN};
use super::tracers::{FlowData, TRACERS_FOR_A_LINE, TracerResult, against_j};
use messages::{Warning, warning};
use rg::{TotalEstimate, extrapolate};
use stats::{Estimate, Point, fit_linear};

/// The fixed point of the `chosen` fit, with its total errors. A warning is added if the tracers
/// cannot tell how far the paper's fit is from k → 0.
pub fn with_total_errors(
    paper: &Flow,
    extrapolate: &Flow,
    chosen: Dispersion,
    data: &FlowData,
    warnings: &mut Vec<Warning>,
) -> Option<FixedPoint<TotalEstimate>> {
    if chosen == Dispersion::Extrapolate {
        return Some(extrapolate.fixed_point?.allowing_for(paper.fixed_point));
    }
    let point = paper.fixed_point?;
    let extrapolated = extrapolate.fixed_point.or_else(|| {
        let limits = data.at_each_k.iter().filter_map(|tracers| rough_limits(tracers));
        paper.rough_fixed_point(limits.collect(), data.b)
    });
    if !data.reaches_long_waves() {
        warnings.push(unchecked(&format!(
            "that takes three tracers with j up to {}, the width of the shell, or two if there \
             are no others",
            data.width
        )));
    } else if extrapolated.is_none() {
        let cause = "the extrapolated ratios have no fixed point near it; raise `sweeps`";
        warnings.push(unchecked(cause));
    }
    Some(point.allowing_for(extrapolated))
}

fn unchecked(cause: &str) -> Warning {
    warning!(
        "dispersion-unchecked",
        "distrust `fixed_point`, since nothing tells how far the paper's fit is from k → 0: {cause}"
    )
}

impl FixedPoint {
    /// Adds systematic errors that reach to the `other` fixed point, if there is one.
    fn allowing_for(self, other: Option<Self>) -> FixedPoint<TotalEstimate> {
        let total = |quantity: fn(Self) -> Estimate| {
            let own = TotalEstimate::from(quantity(self));
            match other {
                Some(other) => own.allowing_for_fit(quantity(other)),
                None => own,
            }
        };
        FixedPoint {
            young_modulus: total(|point| point.young_modulus),
            eta: total(|point| point.eta),
            omega: total(|point| point.omega),
        }
    }
}

/// The points (K, ratio at k → 0) for tracers that share their K. Two tracers are too few for
/// `extrapolate`, so we lay a straight line through them.
fn rough_limits(tracers: &[TracerResult]) -> Option<Ratios<Point>> {
    let limit = |column: usize| {
        let points = against_j(tracers, column);
        let y = match extrapolate(&points) {
            Some(average) => average.estimate,
            None => {
                fit_linear(&points, TRACERS_FOR_A_LINE, |j, term| j.powi(term as i32))?.estimate(0)
            }
        };
        Some(Point { x: tracers[0].young_modulus, y })
    };
    Some(Ratios { kappa: limit(KAPPA_COLUMN)?, young: limit(YOUNG_COLUMN)? })
}
