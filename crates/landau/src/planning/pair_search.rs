//! The search for the couplings at which one pair of cutoffs matches.
//!
//! A *step* runs both cutoffs at the same r and u. What follows depends on how near it came:
//!
//! 1. Far from the transition, the next step moves r alone, toward the critical line.
//! 2. Near the critical line, it moves u too, and r with it so as to stay on the line.
//! 3. Once the Taylor series reach the fixed point, it goes there.
//! 4. The search ends when the truncation of the series is small against the noise.
//!
//! As in the series, a *shift* is the change of r and of u, both in units of u.

use crate::analysis::{Changes, Match, NO_SHIFT, Solution};
use crate::hartree::Hartree;
use crate::input::Subject;
use crate::parameters::{CutoffPair, Parameters};
use crate::system::{System, UniversalityClass, length};
use engine::mc::Simulate;
use engine::planner::{LONGEST_STEP, MOST_STEPS, Plan, SEARCH_DIGITS};
use messages::rounded;
use rg::Couplings;
use stats::Estimate;
use std::f64::consts::PI;

/// In a Gaussian class, the large cutoff runs at this u over l + ½. The exponents are off by about
/// as much.
const GAUSSIAN_U: f64 = 1e-3;
/// The mean of x² under the weight exp(−x⁴/4), which is 2Γ(¾)/Γ(¼).
const QUARTIC_MEAN_SQUARE: f64 = 0.676;

/// A shift of r that changes the observables by less than this is not worth a step.
const NEGLIGIBLE: Changes = Changes { susceptibility: 0.05, binder_ratio: 0.02 };
/// Within this distance from the critical line, u may move too.
const NEAR_CRITICAL: Changes = Changes { susceptibility: 0.25, binder_ratio: 0.3 };
/// A longer shift of r cannot be trusted, and is cut down to this.
const LARGEST: Changes = Changes { susceptibility: 0.7, binder_ratio: 1.0 };
/// A shift of u is not worth a step below the first of these, and is cut down to the second.
const NEGLIGIBLE_U_SHIFT: f64 = 0.04;
const LARGEST_U_SHIFT: f64 = 0.35;
/// A shift of r must exceed the negligible one by so many errors, and one of u must exceed 0 by so many.
const R_SIGNIFICANCE: f64 = 2.0;
const U_SIGNIFICANCE: f64 = 3.0;

/// The search moves on once the truncation of the series is more than this share of the noise.
const TOLERATED_TRUNCATION: f64 = 0.3;
/// A step whose chains are distrusted is extended, up to this multiple of its first length. So no
/// step is left behind with a warning that more sweeps would lift.
const LONGEST_DISTRUSTED: u64 = 16;

pub enum Progress {
    /// The search has moved to ensembles that have no result yet.
    Moving,
    /// Its ensembles are as near as can be told, but too noisy to give the fixed point.
    Noisy,
    /// It has found the fixed point at these couplings.
    Found(Couplings),
    Failed,
}

/// Where the search of one pair stands.
pub struct PairSearch {
    /// The ensembles of its present step, with the small cutoff first.
    pub ensembles: [Parameters; 2],
    pub progress: Progress,
}

impl PairSearch {
    /// Begins a search at the couplings of `start`, or else at a guess.
    pub fn first_step(
        class: UniversalityClass,
        pair: CutoffPair,
        start: Option<Couplings>,
    ) -> Self {
        if class.is_gaussian() {
            // The small cutoff has the u to which the large one's flows.
            let large_u = GAUSSIAN_U / length(pair.large);
            let small_u = large_u * class.rescaling(length(pair.large) / length(pair.small)).u;
            let small = class.system(pair.small, nearly_critical(class, pair.small, small_u));
            let large = class.system(pair.large, nearly_critical(class, pair.large, large_u));
            return Self::moving_to(small, large, 1);
        }
        let couplings =
            start.unwrap_or_else(|| nearly_critical(class, pair.large, guessed_u(class)));
        Self::moving_to(class.system(pair.small, couplings), class.system(pair.large, couplings), 1)
    }

    /// Decides what follows the `latest` step that has run.
    pub fn after(latest: Match) -> Self {
        let (small, large) = (latest.small.parameters, latest.large.parameters);
        let staying = |progress| Self { ensembles: [small, large], progress };
        let first_lengths = latest.large.sweeps / Subject::first_sweeps(&large);
        if latest.is_distrusted() && first_lengths < LONGEST_DISTRUSTED {
            return staying(Progress::Noisy);
        }

        let solution = latest.solution();
        if let Some([r, u]) = next_couplings(latest, solution.as_ref()) {
            let next = Self::moving_to(
                System { r, u, ..small.system },
                System { r, u, ..large.system },
                large.search_step + 1,
            );
            let can_go_on = large.search_step < MOST_STEPS && next.ensembles[0].is_possible();
            return if can_go_on { next } else { staying(Progress::Failed) };
        }
        match solution {
            Some(found) => staying(Progress::Found([found.r.value, found.u.value])),
            None if first_lengths > LONGEST_STEP => staying(Progress::Failed),
            None => staying(Progress::Noisy),
        }
    }

    fn moving_to(small: System, large: System, search_step: u32) -> Self {
        let ensemble = |own: System, other: System| Parameters {
            system: System {
                r: rounded(own.r, SEARCH_DIGITS),
                u: rounded(own.u, SEARCH_DIGITS),
                ..own
            },
            tracer: None,
            search_step,
            matched_cutoff: Some(other.cutoff),
        };
        let ensembles = [ensemble(small, large), ensemble(large, small)];
        Self { ensembles, progress: Progress::Moving }
    }
}

/// Guesses u* as twice that of one loop at r = 0, since r is negative at the fixed point.
fn guessed_u(class: UniversalityClass) -> f64 {
    let d = class.dimension;
    2.0 * class.epsilon() * PI.powi(d as i32) / (9.0 * f64::from(d))
}

/// The couplings with this `u` at which the uniform mode is about critical, so that only the
/// quartic term holds it.
fn nearly_critical(class: UniversalityClass, cutoff: u32, u: f64) -> Couplings {
    let system = class.system(cutoff, [0.0, u]);
    let gap = (u / system.volume()).sqrt() / QUARTIC_MEAN_SQUARE;
    [Hartree::new(system, None).r(gap, u), u]
}

/// The couplings of the next step, if the search should move on from this `step`.
fn next_couplings(step: Match, solution: Option<&Solution>) -> Option<Couplings> {
    if step.is_gaussian() {
        return None;
    }
    match solution {
        Some(found) if found.truncation <= TOLERATED_TRUNCATION * found.y_t.error => None,
        Some(found) => Some([found.r.value, found.u.value]),
        None => {
            let [r_shift, u_shift] = Bearing::new(step)?.shift()?;
            let System { r, u, .. } = step.large.parameters.system;
            Some([r + r_shift * u, u * (1.0 + u_shift)])
        }
    }
}

/// Where the fixed point lies from a step whose series do not reach it, to the first order.
///
/// It rests on the *mismatch* of each observable, which is its logarithm at the large cutoff less
/// that at the small one.
struct Bearing {
    /// The shift of r alone that removes the mismatch of χ, and so leads to the critical line.
    r_shift: f64,
    /// The changes of ln χ and of ln(Binder ratio − 1) that this shift makes at the large cutoff.
    susceptibility_change: Estimate,
    binder_change: Estimate,
    /// The mismatch of χ that is left at the r where the Binder ratios agree. It is negative below
    /// u* and positive above.
    remaining_mismatch: Estimate,
    /// The derivative of that by the shift of u.
    remaining_slope: Estimate,
    /// The slope dr/du of the critical line.
    r_per_u: f64,
}

impl Bearing {
    fn new(step: Match) -> Option<Self> {
        let found = step.propagated(|small, large| {
            let (small_values, small_slopes) = small.at(NO_SHIFT);
            let (large_values, large_slopes) = large.at(NO_SHIFT);
            // The rows are for χ and the Binder ratio, and the columns for r and u.
            let mismatch = large_values - small_values;
            let slopes = large_slopes - small_slopes;
            // χ grows faster with the cutoff on the ordered side, so its mismatch falls with r.
            let r_shift = mismatch.x / slopes.m11.abs();
            let changes = Changes::new(large, [r_shift, 0.0]);
            let ratio = slopes.m11 / slopes.m21;
            Some([
                r_shift,
                changes.susceptibility,
                changes.binder_ratio,
                mismatch.x - ratio * mismatch.y,
                slopes.m12 - ratio * slopes.m22,
                -slopes.m12 / slopes.m11,
            ])
        })?;
        let [r_shift, susceptibility, binder_ratio, mismatch, slope, r_per_u] = found.estimates();
        Some(Self {
            r_shift: r_shift.value,
            susceptibility_change: susceptibility,
            binder_change: binder_ratio,
            remaining_mismatch: mismatch,
            remaining_slope: slope,
            r_per_u: r_per_u.value,
        })
    }

    /// The shift to make. There is none if the step is as near as it need be, or as can be told.
    fn shift(&self) -> Option<Couplings> {
        if self.distance_in_units_of(NEAR_CRITICAL) > 1.0 {
            let shortening = self.distance_in_units_of(LARGEST).max(1.0);
            return Some([self.r_shift / shortening, 0.0]);
        }

        // At a large cutoff the slope is far noisier than the mismatch. Counting its error as part
        // of it makes the step err on the short side.
        let slope = self.remaining_slope.value.hypot(self.remaining_slope.error);
        let u_shift = self.remaining_mismatch.scaled(-1.0 / slope);
        let least_u_shift =
            (U_SIGNIFICANCE * u_shift.error).max(NEGLIGIBLE_U_SHIFT + u_shift.error);
        if u_shift.value.abs() > least_u_shift {
            let u_shift = u_shift.value.clamp(-LARGEST_U_SHIFT, LARGEST_U_SHIFT);
            return Some([self.r_shift + self.r_per_u * u_shift, u_shift]);
        }

        let exceeds = |change: Estimate, limit: f64| {
            change.value.abs() > limit + R_SIGNIFICANCE * change.error
        };
        let is_worth_a_step = exceeds(self.susceptibility_change, NEGLIGIBLE.susceptibility)
            || exceeds(self.binder_change, NEGLIGIBLE.binder_ratio);
        is_worth_a_step.then_some([self.r_shift, 0.0])
    }

    /// The distance from the critical line, by whichever observable puts it farther.
    fn distance_in_units_of(&self, limits: Changes) -> f64 {
        let by_susceptibility = self.susceptibility_change.value.abs() / limits.susceptibility;
        let by_binder_ratio = self.binder_change.value.abs() / limits.binder_ratio;
        by_susceptibility.max(by_binder_ratio)
    }
}
