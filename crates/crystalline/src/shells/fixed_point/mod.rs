//! Steps 3 and 4: the flow K′(K) of one shell, and its fixed point.
//!
//! The input is a [`Coupling`] for each K, which holds the limits k → 0 of κ̃ and K̃/K. The module
//! `fit` fits both against K, which gives a `SmoothFlow`. The fixed point is where that flow has
//! K′ = K, and the module `bootstrap` finds its errors.

mod bootstrap;
mod coupling;
mod fit;
mod responses;
mod rough;
mod smooth_flow;
#[cfg(test)]
mod tests;

pub use coupling::Coupling;
pub use responses::{PerExponent, Response};

use engine::mc::Rng;
use fit::FittedWindow;
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness};

/// If the K on both sides of K* differ by more than this factor, no data check the fit between them.
const WIDEST_GAP: f64 = 4.0;

const FLAT_FLOW: &str =
    "the slope of the flow, b^(−ω), is lost in the noise; raise `sweeps`, or take a thinner shell";

/// A fixed point with its exponents. That of a flow has statistical errors, and that of a whole
/// shell has total ones.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint<T = Estimate> {
    /// The coupling K* that the RG step leaves unchanged.
    pub young_modulus: T,
    /// The exponent η = ln κ̃/ln b at K*.
    pub eta: T,
    /// The exponent ω = −ln(dK′/dK)/ln b at K*.
    pub omega: T,
}

/// The flow K′(K) that one of the fits for k → 0 gives.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Flow {
    /// The measured step at each K, in order of K.
    pub couplings: Vec<FlowStep>,
    /// The lowest and the highest K that the two fits against K use.
    pub fitted_range: Option<[f64; 2]>,
    /// The goodness of the fit of κ̃ against K.
    pub kappa_fit: Option<Goodness>,
    /// The goodness of the fit of K̃/K against K.
    pub young_fit: Option<Goodness>,
    /// The fixed point with its Monte Carlo errors, which are enlarged after a poor fit.
    pub fixed_point: Option<FixedPoint>,
    /// The same values, with the errors of the paper's bootstrap over K.
    pub bootstrap_over_k: Option<FixedPoint>,
    /// The number of resamples in each of the two bootstraps.
    pub resamples: usize,
    /// How many resamples of the blocks lack a fixed point or its ω.
    pub failed_block_resamples: usize,
    /// How many resamples of the K values lack a fixed point or its ω.
    pub failed_k_resamples: usize,
    /// The fitted flow at evenly spaced K, for plots.
    pub fitted_curve: Vec<FlowPoint<f64>>,
    /// Whether a warning says that `fixed_point` or its errors may well be wrong.
    pub distrusted: bool,
    /// Whether any warning bears on `fixed_point`, even a mild one.
    #[serde(skip)]
    pub is_doubted: bool,
    /// Whether this fit for k → 0 needs tracers at longer waves than the shell has.
    #[serde(skip)]
    pub lacks_long_waves: bool,
}

/// A measured point of the flow, with its errors.
pub type FlowStep = FlowPoint<Estimate>;

/// What one RG step makes of one K.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FlowPoint<T> {
    /// The coupling K before the step.
    pub young_modulus: f64,
    /// The ratio κ̃ at k → 0.
    pub kappa_ratio: T,
    /// The ratio K̃/K at k → 0.
    pub young_ratio: T,
    /// The effective exponent η(K) = ln κ̃/ln b.
    pub eta: T,
    /// The effective exponent η_K(K) = 1 + ln(K̃/K)/(2 ln b).
    pub eta_k: T,
    /// The coupling K′ = b² K̃/κ̃² after the step.
    pub next_young_modulus: T,
    /// Whether a measured step is distrusted. A point of the fitted curve has no such flag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distrusted: Option<bool>,
}

impl Flow {
    /// Finds the flow of a shell of thickness `b` from `couplings` in order of K, and its warnings.
    /// Without a fixed point, the flow keeps what was found so far, and the last warning says why.
    pub fn new(couplings: &[Coupling], b: f64, rng: &mut Rng) -> (Self, Vec<Warning>) {
        let steps = couplings.iter().map(|coupling| coupling.step(b)).collect();
        let mut flow = Self { couplings: steps, ..Self::default() };
        let mut warnings = Vec::new();
        if let Err(cause) = flow.find_fixed_point(couplings, b, rng, &mut warnings) {
            warnings.push(warning!("no-fixed-point", "no fixed point: {cause}"));
        }
        (flow, warnings)
    }

    /// The goodness of each fit against K that was made.
    pub fn fits(&self) -> impl Iterator<Item = Goodness> {
        [self.kappa_fit, self.young_fit].into_iter().flatten()
    }

    fn find_fixed_point(
        &mut self,
        couplings: &[Coupling],
        b: f64,
        rng: &mut Rng,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), String> {
        let window = self.fit(couplings, b, warnings)?;
        let values = solve(&window)?;
        self.check_neighbours(window.couplings, values.young_modulus, warnings);
        self.find_errors(&window, values, rng, warnings)
    }

    /// Distrusts the fixed point if the K next to it on either side is distrusted, or if those two
    /// lie far apart.
    fn check_neighbours(&mut self, fitted: &[Coupling], k_star: f64, warnings: &mut Vec<Warning>) {
        let count_below = fitted.partition_point(|coupling| coupling.young_modulus < k_star);
        let upper = count_below.clamp(1, fitted.len() - 1);
        let (below, above) = (&fitted[upper - 1], &fitted[upper]);
        self.distrusted = below.distrusted || above.distrusted;
        if above.young_modulus > WIDEST_GAP * below.young_modulus {
            self.distrusted = true;
            warnings.push(warning!(
                "coupling-gap",
                "distrust K* and ω, which lie in the gap from K = {} to {}; add K there",
                below.young_modulus,
                above.young_modulus
            ));
        }
    }
}

/// The values of K*, η and ω within a fitted window, or else the reason why it has none.
fn solve(window: &FittedWindow) -> Result<FixedPoint<f64>, String> {
    let Some(crossing) = window.smooth.crossing() else {
        let [low, high] = window.smooth.range;
        let still_grows = window.smooth.at(high).next_young_modulus > high;
        let side = if still_grows { "larger" } else { "smaller" };
        return Err(format!(
            "K* is not bracketed by the simulated K, {low} to {high}; add {side} K"
        ));
    };
    let Some(omega) = crossing.omega else { return Err(FLAT_FLOW.into()) };
    Ok(FixedPoint { young_modulus: crossing.young_modulus, eta: crossing.eta, omega })
}
