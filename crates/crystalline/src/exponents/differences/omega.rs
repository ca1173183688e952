//! What the differences say about ω, the power of the slowest correction to scaling.
//!
//! We fit with the correction x^ω beside the analytic ones, and let ω vary. Each limit on x and
//! each set of analytic powers then gives a *profile*: its χ² against ω, less its own minimum. The
//! mean of the profiles lets every fit speak in proportion to what it knows, and ω is where that
//! mean is lowest.
//!
//! If all fits preferred the same ω, the mean would fall to 0 there. What is left of it is the
//! squared spread of their best ω, in units of the statistical error. That gives the systematic one.

use super::fit::DifferenceFit;
use crate::exponents::Interval;
use crate::exponents::checks::Variant;
use rg::{TotalEstimate, least_accepted_q};
use stats::Goodness;

/// We fit at these evenly spaced values of ω. They avoid 2, where the correction would repeat x².
const FIRST_NODE: f64 = 0.35;
const NODE_SPACING: f64 = 0.1;
const NODES: usize = 33;
/// A profile is interpolated to this many points from one node to the next.
const POINTS_PER_NODE: usize = 100;
/// Beside x^ω, a fit has one of these sets of powers.
const ANALYTIC_POWERS: [&[f64]; 2] = [&[2.0], &[2.0, 4.0]];
/// The rise of χ² at one error from its minimum, and at two.
const RISE_AT_ONE_ERROR: f64 = 1.0;
const RISE_AT_TWO_ERRORS: f64 = 4.0;
/// Over a wider interval, χ² is too far from a parabola to give a value with an error.
const WIDEST_FOR_VALUE: f64 = 1.0;

#[derive(Default)]
pub struct OmegaFit {
    /// This is `None` if the data do not determine ω.
    pub omega: Option<TotalEstimate>,
    pub interval: Interval,
}

/// The χ² of one form of the fit against ω.
struct Profile {
    /// The goodness Q at the best ω.
    q: f64,
    /// The χ² at each point, less that at the best ω.
    excess: Vec<f64>,
}

pub fn fit_omega(fit: &DifferenceFit) -> OmegaFit {
    let Some(excess) = mean_profile(fit) else { return OmegaFit::default() };
    let best = (0..excess.len()).min_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0);
    let disagreement = excess[best];

    // The square of the total error is 1 + `disagreement` times that of the statistical one.
    let interval =
        interval_up_to(&excess, disagreement + RISE_AT_TWO_ERRORS * (1.0 + disagreement));
    let within_noise = interval_up_to(&excess, disagreement + RISE_AT_ONE_ERROR);
    let omega = match (interval.width(), within_noise.width()) {
        (Some(total_width), Some(noise_width)) if total_width <= WIDEST_FOR_VALUE => {
            let resolution = omega_at(1) - omega_at(0);
            let statistical = 0.5 * noise_width.max(resolution);
            Some(TotalEstimate::new(omega_at(best), statistical, statistical * disagreement.sqrt()))
        }
        _ => None,
    };
    OmegaFit { omega, interval }
}

/// The ω at one `point` of a profile.
fn omega_at(point: usize) -> f64 {
    FIRST_NODE + NODE_SPACING * point as f64 / POINTS_PER_NODE as f64
}

/// Finds the range of ω in which the `excess` of χ² is at most `limit`. A side that reaches the
/// end of the profile is open.
fn interval_up_to(excess: &[f64], limit: f64) -> Interval {
    let first = excess.iter().position(|&chi_squared| chi_squared <= limit);
    let last = excess.iter().rposition(|&chi_squared| chi_squared <= limit);
    Interval {
        lower: first.filter(|&point| point > 0).map(omega_at),
        upper: last.filter(|&point| point + 1 < excess.len()).map(omega_at),
    }
}

/// Averages the profiles of the fits that the data accept at their best ω, if there are any.
fn mean_profile(fit: &DifferenceFit) -> Option<Vec<f64>> {
    let mut profiles = Vec::new();
    for largest_x in fit.largest_xs(Variant::default()) {
        for analytic_powers in ANALYTIC_POWERS {
            profiles.extend(profile(fit, largest_x, analytic_powers));
        }
    }
    let least_q = least_accepted_q(profiles.iter().map(|profile| profile.q));
    profiles.retain(|profile| profile.q >= least_q);

    let points = profiles.first()?.excess.len();
    let mean_at = |point: usize| {
        profiles.iter().map(|profile| profile.excess[point]).sum::<f64>() / profiles.len() as f64
    };
    Some((0..points).map(mean_at).collect())
}

/// Fits at every node. It returns `None` unless the data determine all those fits.
fn profile(fit: &DifferenceFit, largest_x: f64, analytic_powers: &[f64]) -> Option<Profile> {
    let mut at_nodes: Vec<Goodness> = Vec::new();
    for node in 0..NODES {
        let omega = FIRST_NODE + NODE_SPACING * node as f64;
        let powers = [&[omega], analytic_powers].concat();
        at_nodes.push(fit.fit(largest_x, &powers, Variant::default())?.goodness);
    }
    let chi_squares: Vec<f64> = at_nodes.iter().map(|goodness| goodness.chi_squared).collect();
    let curve = interpolated(&chi_squares);
    let lowest = curve.iter().copied().fold(f64::INFINITY, f64::min);
    // Choosing the best ω uses up one more degree of freedom.
    let degrees_of_freedom = at_nodes[0].degrees_of_freedom.checked_sub(1)?;
    Some(Profile {
        q: Goodness::new(lowest, degrees_of_freedom).q,
        excess: curve.iter().map(|chi_squared| chi_squared - lowest).collect(),
    })
}

/// Fills in the points between the `nodes`, each by the parabola through the three nearest ones.
fn interpolated(nodes: &[f64]) -> Vec<f64> {
    let value_at = |point: usize| {
        let position = point as f64 / POINTS_PER_NODE as f64;
        let centre = (position.round() as usize).clamp(1, nodes.len() - 2);
        let (left, middle, right) = (nodes[centre - 1], nodes[centre], nodes[centre + 1]);
        let t = position - centre as f64;
        middle + 0.5 * t * (right - left + t * (left - 2.0 * middle + right))
    };
    (0..=(nodes.len() - 1) * POINTS_PER_NODE).map(value_at).collect()
}
