//! The exponents of one pair of cutoffs, averaged over the steps of its search.
//!
//! Every step that came near the fixed point gives a [`Solution`]. Each is weighted by the inverse
//! square of its error in y_t, which includes the truncation of its series. So a step that was far
//! from the fixed point counts for little, however long it ran.

use super::matching::{Match, RunNoise, Solution};
use crate::parameters::{CutoffPair, Parameters};
use rg::scaling_exponent;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// We give ω only once the relative error of b^−ω is below this. Its logarithm is then biased by
/// under a sixth of its error.
const LARGEST_RELATIVE_ERROR: f64 = 0.3;
/// The truncation of the series shifts ω by this many times as much as y_t.
const OMEGA_TRUNCATION: f64 = 2.5;

/// One of the two exponents that matching measures.
#[derive(Clone, Copy)]
pub enum Exponent {
    /// The thermal exponent y_t = 1/ν.
    Thermal,
    /// The exponent ω of the leading correction to scaling.
    Correction,
}

impl Exponent {
    /// This is also the order of the keys of a `target`, and so of the planner's errors.
    pub const BOTH: [Self; 2] = [Self::Thermal, Self::Correction];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Thermal => "y_t",
            Self::Correction => "ω",
        }
    }
}

/// The fixed point at which two cutoffs match, with statistical errors.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Pair {
    pub small_cutoff: u32,
    pub large_cutoff: u32,
    /// The ratio of the two lengths.
    pub b: f64,
    /// The couplings r* and u*. A Gaussian fixed point is never reached, and so it has none.
    pub r: Option<Estimate>,
    pub u: Option<Estimate>,
    pub nu: Estimate,
    pub y_t: Estimate,
    /// The exponent ω is missing while b^−ω is too noisy for a logarithm.
    pub omega: Option<Estimate>,
    pub binder_ratio: Option<Estimate>,
    pub distrusted: bool,
    /// The noise from each of the two cutoffs, which tells the planner where more sweeps help.
    #[serde(skip)]
    pub sources: Vec<NoiseSource>,
}

/// What the runs at one cutoff add to the variances of a pair's exponents.
#[derive(Clone, Copy, Debug)]
pub struct NoiseSource {
    /// The ensemble of the latest step at that cutoff, which would get any further sweeps.
    pub parameters: Parameters,
    y_t_variance: f64,
    omega_variance: f64,
}

impl NoiseSource {
    pub fn variance(&self, exponent: Exponent) -> f64 {
        match exponent {
            Exponent::Thermal => self.y_t_variance,
            Exponent::Correction => self.omega_variance,
        }
    }
}

impl Pair {
    /// Averages over the `steps` of one search. There is no result until one is near the fixed point.
    pub fn new(steps: &[Match]) -> Option<Self> {
        let latest = *steps.last()?;
        let average = Average::new(steps)?;
        let cutoffs = latest.cutoffs();
        let b = cutoffs.b();

        let truncation = average.truncation();
        let y_t = average.of(|solution| solution.y_t);
        let y_t = Estimate::new(y_t.value, y_t.error.hypot(truncation));

        // With λ = b^−ω, the error of ω is that of λ times the slope 1/(λ ln b). While λ is lost in
        // noise, the planner gets the slope at the least λ that would give an ω.
        let eigenvalue = average.of(|solution| solution.smaller_eigenvalue);
        let least_eigenvalue = eigenvalue.error / LARGEST_RELATIVE_ERROR;
        let slope = (eigenvalue.value.max(least_eigenvalue) * b.ln()).recip();
        let omega = if eigenvalue.value > least_eigenvalue {
            let error = (slope * eigenvalue.error).hypot(OMEGA_TRUNCATION * truncation);
            scaling_exponent(eigenvalue.value, b).map(|exponent| Estimate::new(-exponent, error))
        } else {
            None
        };

        let source = |parameters, noise: RunNoise| NoiseSource {
            parameters,
            y_t_variance: noise.y_t,
            omega_variance: slope * slope * noise.smaller_eigenvalue,
        };
        let sources = vec![
            source(latest.small.parameters, average.noise(|solution| solution.noise_of_small)),
            source(latest.large.parameters, average.noise(|solution| solution.noise_of_large)),
        ];

        let is_reached = !latest.is_gaussian();
        Some(Self {
            small_cutoff: cutoffs.small,
            large_cutoff: cutoffs.large,
            b,
            r: is_reached.then_some(average.of(|solution| solution.r)),
            u: is_reached.then_some(average.of(|solution| solution.u)),
            nu: y_t.recip(),
            y_t,
            omega,
            binder_ratio: is_reached.then_some(average.of(|solution| solution.binder_ratio)),
            distrusted: average.steps.iter().any(|step| step.distrusted),
            sources,
        })
    }

    pub fn exponent(&self, exponent: Exponent) -> Option<Estimate> {
        match exponent {
            Exponent::Thermal => Some(self.y_t),
            Exponent::Correction => self.omega,
        }
    }

    pub fn cutoffs(&self) -> CutoffPair {
        CutoffPair { small: self.small_cutoff, large: self.large_cutoff }
    }
}

/// The steps of a search that have a solution, with weights that sum to 1.
struct Average {
    steps: Vec<WeightedStep>,
}

struct WeightedStep {
    weight: f64,
    solution: Solution,
    distrusted: bool,
}

impl Average {
    fn new(matches: &[Match]) -> Option<Self> {
        let mut steps = Vec::new();
        for step in matches {
            if let Some(solution) = step.solution() {
                let weight = solution.y_t.error.hypot(solution.truncation).powi(-2);
                steps.push(WeightedStep { weight, solution, distrusted: step.is_distrusted() });
            }
        }
        if steps.is_empty() {
            return None;
        }
        let total: f64 = steps.iter().map(|step| step.weight).sum();
        for step in &mut steps {
            step.weight /= total;
        }
        Some(Self { steps })
    }

    /// The weighted mean of some `quantity` of the solutions.
    fn of(&self, quantity: fn(&Solution) -> Estimate) -> Estimate {
        let terms = self.steps.iter().map(|step| (step.weight, quantity(&step.solution)));
        Estimate::weighted_sum(terms)
    }

    /// The truncation is a bias, so it is averaged and does not fall with the number of steps.
    fn truncation(&self) -> f64 {
        self.steps.iter().map(|step| step.weight * step.solution.truncation).sum()
    }

    /// What the runs at one cutoff, which `of_run` picks, add to the variances of the means.
    fn noise(&self, of_run: fn(&Solution) -> RunNoise) -> RunNoise {
        let mut total = RunNoise { y_t: 0.0, smaller_eigenvalue: 0.0 };
        for WeightedStep { weight, solution, .. } in &self.steps {
            let noise = of_run(solution);
            total.y_t += weight * weight * noise.y_t;
            total.smaller_eigenvalue += weight * weight * noise.smaller_eigenvalue;
        }
        total
    }
}
