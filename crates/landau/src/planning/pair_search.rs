//! The search for the couplings at which two cutoffs match: first the critical r, and then u.

use crate::Parameters;
use crate::analysis::Match;
use crate::input::Subject;
use crate::system::{Hartree, UniversalityClass};
use engine::mc::Simulate;
use engine::planner::{LONGEST_STEP, MOST_STEPS, Plan, SEARCH_DIGITS};
use messages::rounded;
use rg::Couplings;
use stats::Estimate;
use std::f64::consts::PI;

/// The exponents of a Gaussian class are off by about this u, over the larger cutoff.
const GAUSSIAN_U: f64 = 1e-3;
/// ⟨x²⟩ under the weight exp(−x⁴/4), which is 2Γ(¾)/Γ(¼).
const QUARTIC_MEAN_SQUARE: f64 = 0.676;
/// Changes of ln χ and of ln(Binder ratio − 1): those too small to be worth a step, those within
/// which u may move too, and those beyond which a step cannot be trusted.
const NEGLIGIBLE: [f64; 2] = [0.05, 0.02];
const NEAR_CRITICAL: [f64; 2] = [0.25, 0.3];
const LARGEST: [f64; 2] = [0.7, 1.0];
/// The first and the last of the same, for u over u.
const NEGLIGIBLE_U: f64 = 0.04;
const LARGEST_U: f64 = 0.35;
/// A search moves on once the series' error is more than this share of the noise.
const TOLERATED_TRUNCATION: f64 = 0.3;
/// In first lengths.
const LONGEST_DISTRUSTED: u64 = 16;

pub enum Progress {
    /// These ensembles are yet to run.
    Moving,
    /// They are as near as can be told, but too noisy to give the fixed point.
    Noisy,
    Found(Couplings),
    Failed,
}

/// The ensembles of a pair's present step, the small cutoff first.
pub struct PairSearch {
    pub ensembles: [Parameters; 2],
    pub progress: Progress,
}

/// The couplings at which the uniform mode alone is about critical, with this `u`.
fn critical(class: UniversalityClass, cutoff: u32, u: f64) -> Couplings {
    let system = class.system(cutoff, [0.0, u]);
    let gap = (u / system.volume()).sqrt() / QUARTIC_MEAN_SQUARE;
    [Hartree::new(system, None).r(gap, u), u]
}

impl PairSearch {
    /// `steps` are those that have run, and `start` is a smaller pair's fixed point.
    pub fn new(
        class: UniversalityClass,
        cutoffs: [u32; 2],
        steps: &[Match],
        start: Option<Couplings>,
    ) -> Self {
        let at = |couplings: [Couplings; 2], search_step| {
            let ensembles = [0, 1].map(|i| Parameters {
                search_step,
                matched_cutoff: Some(cutoffs[1 - i]),
                ..Parameters::free(
                    class.system(cutoffs[i], couplings[i].map(|x| rounded(x, SEARCH_DIGITS))),
                )
            });
            Self { ensembles, progress: Progress::Moving }
        };
        let Some(&latest) = steps.last() else {
            if class.is_gaussian() {
                let [small, large] = cutoffs.map(|cutoff| f64::from(cutoff) + 0.5);
                let u = GAUSSIAN_U / large;
                let rescaled = u * class.rescaling(large / small)[1];
                return at(
                    [critical(class, cutoffs[0], rescaled), critical(class, cutoffs[1], u)],
                    1,
                );
            }
            // Twice the one-loop fixed point, since r is negative there.
            let d = class.dimension;
            let u = 2.0 * class.epsilon() * PI.powi(d as i32) / (9.0 * f64::from(d));
            return at([start.unwrap_or_else(|| critical(class, cutoffs[1], u)); 2], 1);
        };
        let ensembles = latest.0.map(|response| response.parameters);
        let Parameters { system, search_step, .. } = ensembles[1];
        let length = latest.0[1].sweeps / Subject::first_sweeps(&ensembles[1]);
        let solution = latest.solution();
        let next = match &solution {
            _ if class.is_gaussian() => None,
            Some(found) if found.truncation <= TOLERATED_TRUNCATION * found.y_t.error => None,
            Some(found) => Some([found.r.value, found.u.value]),
            None => shift(latest).map(|[r, u]| [system.r + r * system.u, system.u * (1.0 + u)]),
        };
        let progress = match (next, solution) {
            // No step is left behind with a warning that more sweeps would lift.
            _ if latest.is_distrusted() && length < LONGEST_DISTRUSTED => Progress::Noisy,
            (Some(next), _) => {
                let next = at([next; 2], search_step + 1);
                if search_step < MOST_STEPS && next.ensembles[0].is_possible() {
                    return next;
                }
                Progress::Failed
            }
            (_, Some(found)) => Progress::Found([found.r.value, found.u.value]),
            _ if length > LONGEST_STEP => Progress::Failed,
            _ => Progress::Noisy,
        };
        Self { ensembles, progress }
    }
}

/// The shift of r and u, over u, that brings the pair nearer to its fixed point. `None` if it is
/// as near as it need be, or as can be told.
fn shift(step: Match) -> Option<Couplings> {
    let found = step.propagated(|small, large| {
        let ((first, first_slopes), (second, second_slopes)) =
            (small.at([0.0; 2]), large.at([0.0; 2]));
        let (gaps, slopes) = (second - first, second_slopes - first_slopes);
        // χ grows faster with the cutoff on the ordered side, so the first gap falls with r.
        let r = gaps.x / slopes.m11.abs();
        let [susceptibility, binder] = Match::changes(large, [r, 0.0]);
        // Where the Binder ratios agree, that gap is negative below u* and positive above.
        let ratio = slopes.m11 / slopes.m21;
        let (gap, slope) = (gaps.x - ratio * gaps.y, slopes.m12 - ratio * slopes.m22);
        Some([r, susceptibility, binder, gap, slope, -slopes.m12 / slopes.m11])
    })?;
    let [r, susceptibility, binder, gap, slope, r_per_u] = found.estimates();
    let changes = [susceptibility, binder];
    let excess =
        |limits: [f64; 2]| (0..2).map(|i| changes[i].value.abs() / limits[i]).fold(0.0, f64::max);
    if excess(NEAR_CRITICAL) > 1.0 {
        return Some([r.value / excess(LARGEST).max(1.0), 0.0]);
    }
    let exceeds = |shift: Estimate, limit: f64| shift.value.abs() > limit + 2.0 * shift.error;
    // At a large cutoff the slope is far noisier than the gap, so the step errs on the short side.
    let u = gap.scaled(-1.0 / slope.value.hypot(slope.error));
    if u.value.abs() > (3.0 * u.error).max(NEGLIGIBLE_U + u.error) {
        let u = u.value.clamp(-LARGEST_U, LARGEST_U);
        return Some([r.value + r_per_u.value * u, u]);
    }
    (0..2).any(|i| exceeds(changes[i], NEGLIGIBLE[i])).then_some([r.value, 0.0])
}
