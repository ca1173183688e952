//! One step of the RG: κ̃ and μ̃ at long wavelengths, from the tracers at one κ and μ.

use super::tracers::TracerResult;
use crate::Key;
use engine::mc::by_sweeps;
use rg::{FlowSample, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Point, Resampled, fit_linear};

/// 1, j² and j⁴. Fewer tracers leave out the last, and a poor fit adds more.
pub const USUAL_TERMS: usize = 3;

/// A height scales as a length, so κ′ = κ̃ and μ′ = b² μ̃.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FlowStep {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub next_bending_rigidity: Estimate,
    pub next_mu: Estimate,
    /// μ̃.
    pub effective_mu: Estimate,
    pub one_loop_next_bending_rigidity: f64,
    pub one_loop_next_mu: f64,
    /// Of the fast modes.
    pub excess_area: Estimate,
    /// Whether one of its tracers is, or they are too few to measure the term in q⁶.
    pub distrusted: bool,
    /// Each tracer, with its share of the variance of κ̃.
    #[serde(skip)]
    pub sources: Vec<(Key, f64)>,
    /// μ′ and 1/κ′. The flow is a series in 1/κ.
    #[serde(skip)]
    next: Resampled,
}

impl FlowStep {
    /// `None` for a single tracer, for a membrane beyond the model, or if noise hides κ̃.
    pub fn new(tracers: &[TracerResult]) -> Option<Self> {
        if tracers.len() < 2 || tracers.iter().any(|tracer| tracer.breakdown.is_some()) {
            return None;
        }
        let key = tracers[0].key;
        let (membrane, one_loop) = (key.membrane, key.one_loop());
        // j²/q⁴G = 2s̃ + κ̃j² + …, where one loop's share of the dots is known and is taken out.
        let point = |tracer: &TracerResult| {
            let Estimate { value, error } = tracer.inverse_q4_green;
            let (x, dispersion) =
                (f64::from(tracer.j).powi(2), one_loop.rigidity(tracer.j) - one_loop.rigidity(0));
            Point { x, y: Estimate::new(value - dispersion, error).scaled(x) }
        };
        let points = Vec::from_iter(tracers.iter().map(point));
        let fit = (USUAL_TERMS.min(points.len())..=points.len())
            .filter_map(|terms| fit_linear(&points, terms, |x, k| x.powi(k as i32)))
            .find(|fit| !fit.goodness().is_poor())?;

        let (to_mu, influences) =
            (0.5 / membrane.unit_area(), [0, 1].map(|term| fit.influence(term)));
        let residuals = tracers.iter().enumerate().flat_map(|(i, tracer)| {
            let [of_mu, of_rigidity] =
                influences.each_ref().map(|all| all[i] / tracer.inverse_q4_green.error);
            let blocks = tracer.stiffness.residuals.iter();
            blocks.map(move |block| vec![to_mu * of_mu * block[0], of_rigidity * block[0]])
        });
        let values = vec![to_mu * fit.coefficients[0], fit.coefficients[1]];
        let effective = Resampled { values, residuals: residuals.collect() };
        let (effective_mu, rigidity) = (effective.estimate(0), effective.estimate(1));
        let b_squared = scale_factor(key.inner_cutoff(), membrane.cutoff).powi(2);
        let source = |(tracer, influence): (&TracerResult, &f64)| {
            (tracer.key, (influence / rigidity.error).powi(2))
        };
        let areas = tracers.iter().map(|tracer| (tracer.pooled.sweeps, tracer.excess_area));
        rigidity.is_above_noise().then(|| Self {
            bending_rigidity: membrane.bending_rigidity,
            mu: membrane.mu,
            next_bending_rigidity: rigidity,
            next_mu: effective_mu.scaled(b_squared),
            effective_mu,
            one_loop_next_bending_rigidity: one_loop.rigidity(0),
            one_loop_next_mu: b_squared * one_loop.tension / membrane.unit_area(),
            excess_area: Estimate::weighted_sum(by_sweeps(areas.collect()).into_iter()),
            distrusted: tracers.len() < USUAL_TERMS
                || tracers.iter().any(|tracer| tracer.pooled.distrusted),
            sources: tracers.iter().zip(&influences[1]).map(source).collect(),
            next: effective.map(|row| vec![b_squared * row[0], row[1].recip()]),
        })
    }

    /// That of its first tracer.
    pub fn key(&self) -> Key {
        self.sources[0].0
    }

    pub fn sample(&self) -> FlowSample<'_> {
        ([self.mu, self.bending_rigidity.recip()], &self.next)
    }

    /// κ′ − κ.
    pub fn rigidity_change(&self) -> Estimate {
        let Estimate { value, error } = self.next_bending_rigidity;
        Estimate::new(value - self.bending_rigidity, error)
    }
}
