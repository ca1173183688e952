//! ω: the power of the one correction that the joint fit needs beside the analytic x² and x⁴.
//!
//! Each choice of fit gives χ² against ω. Their mean lets every choice speak in proportion to what
//! it knows. Its minimum, above the choices' own, is the squared spread of their best ω in units of
//! the statistical error, and so gives the systematic one.

use super::checks::Variant;
use super::fit::JointFit;
use rg::{TotalEstimate, least_accepted_q};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness};

/// The nodes avoid 2, where the correction would repeat x².
const FIRST_NODE: f64 = 0.35;
const NODE_SPACING: f64 = 0.1;
const NODES: usize = 33;
/// χ² is interpolated to this many points between nodes.
const REFINEMENT: usize = 100;
const ANALYTIC_POWERS: [&[f64]; 2] = [&[2.0], &[2.0, 4.0]];
/// A wider interval is far from a parabola's, and is not turned into a value with an error.
const WIDEST_FOR_VALUE: f64 = 1.0;

/// The ω within two total errors. A side that the data leave open is `None`.
#[derive(Clone, Copy, Debug, Default, Serialize, JsonSchema)]
pub struct Interval {
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

impl Interval {
    /// Whether the error bar of `omega` reaches into the interval.
    pub fn meets(self, omega: Estimate) -> bool {
        self.lower.is_none_or(|lower| lower <= omega.value + omega.error)
            && self.upper.is_none_or(|upper| omega.value - omega.error <= upper)
    }
}

/// The value, if the data determine one, and the interval that they support.
pub fn omega(joint: &JointFit) -> (Option<TotalEstimate>, Interval) {
    let Some(excess) = mean_excess(joint) else { return Default::default() };
    let at = |point: usize| FIRST_NODE + NODE_SPACING * point as f64 / REFINEMENT as f64;
    let best = (0..excess.len()).min_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0);
    let disagreement = excess[best];
    let within = |rise: f64| {
        let is_in = |&chi_squared: &f64| chi_squared <= disagreement + rise;
        Interval {
            lower: excess.iter().position(is_in).filter(|&point| point > 0).map(at),
            upper: excess.iter().rposition(is_in).filter(|&point| point + 1 < excess.len()).map(at),
        }
    };
    let width = |interval: Interval| Some(interval.upper? - interval.lower?);
    let interval = within(4.0 * (1.0 + disagreement));
    let value = width(interval)
        .filter(|&width| width <= WIDEST_FOR_VALUE)
        .and(width(within(1.0)))
        .map(|width| {
            let statistical = 0.5 * width.max(at(1) - at(0));
            TotalEstimate::new(at(best), statistical, statistical * disagreement.sqrt())
        });
    (value, interval)
}

/// χ²(ω) less its minimum, averaged over the choices that the data accept at their best ω.
fn mean_excess(joint: &JointFit) -> Option<Vec<f64>> {
    let usual = Variant::default();
    let profile = |(largest_x, analytic): (f64, &[f64])| {
        let fit_at = |node: usize| {
            let powers = [&[FIRST_NODE + NODE_SPACING * node as f64], analytic].concat();
            Some(joint.fit(largest_x, &powers, usual)?.goodness)
        };
        let fits: Vec<_> = (0..NODES).map(fit_at).collect::<Option<_>>()?;
        let curve = refined(&fits.iter().map(|fit| fit.chi_squared).collect::<Vec<_>>());
        let lowest = curve.iter().copied().fold(f64::INFINITY, f64::min);
        let q = Goodness::new(lowest, fits[0].degrees_of_freedom.checked_sub(1)?).q;
        Some((q, curve.into_iter().map(|chi_squared| chi_squared - lowest).collect::<Vec<_>>()))
    };
    let choices =
        joint.largest_xs(usual).into_iter().flat_map(|x| ANALYTIC_POWERS.map(|powers| (x, powers)));
    let mut profiles: Vec<(f64, Vec<f64>)> = choices.filter_map(profile).collect();
    let least_q = least_accepted_q(profiles.iter().map(|(q, _)| *q));
    profiles.retain(|(q, _)| *q >= least_q);
    let mean = |point: usize| {
        profiles.iter().map(|(_, curve)| curve[point]).sum::<f64>() / profiles.len() as f64
    };
    Some((0..profiles.first()?.1.len()).map(mean).collect())
}

/// Interpolates by the parabola through the three nearest nodes.
fn refined(nodes: &[f64]) -> Vec<f64> {
    let value = |point: usize| {
        let position = point as f64 / REFINEMENT as f64;
        let centre = (position.round() as usize).clamp(1, nodes.len() - 2);
        let (t, [left, middle, right]) =
            (position - centre as f64, [-1, 0, 1].map(|i| nodes[centre.wrapping_add_signed(i)]));
        middle + 0.5 * t * (right - left + t * (left - 2.0 * middle + right))
    };
    (0..=(nodes.len() - 1) * REFINEMENT).map(value).collect()
}
