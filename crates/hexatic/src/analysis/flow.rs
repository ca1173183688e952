//! One step of the RG, from the tracers at one κ and μ.
//!
//! A tracer with the wave number j measures only the sum 1/q⁴G = κ̃ + 2s̃/j². To tell κ̃ from the
//! tension s̃, we fit the tracers with a polynomial in j²:
//!
//! ```text
//! j²/q⁴G = 2s̃ + κ̃ j² + (…) j⁴
//! ```
//!
//! One loop's share of the higher terms is known, and is taken out first. A height scales as a
//! length, so the step ends at κ′ = κ̃ and μ′ = b² μ̃.

use super::tracers::TracerResult;
use crate::Key;
use crate::one_loop::OneLoop;
use engine::mc::by_sweeps;
use rg::{FlowSample, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, LinearFit, Point, Resampled, fit_linear};

/// The fit usually has the terms 1, j² and j⁴. Two tracers leave out the last, and a poor fit adds more.
pub const USUAL_TERMS: usize = 3;
/// The coefficients of the fit are 2s̃ and κ̃, at these indices.
const TENSION_TERM: usize = 0;
const RIGIDITY_TERM: usize = 1;

/// The step from (κ, μ) to (κ′, μ′), beside that of one loop.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FlowStep {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub next_bending_rigidity: Estimate,
    pub next_mu: Estimate,
    /// The μ̃ that the fast modes leave, before the rescaling.
    pub effective_mu: Estimate,
    pub one_loop_next_bending_rigidity: f64,
    pub one_loop_next_mu: f64,
    /// The excess area ⟨√g⟩ − 1 of the fast modes.
    pub excess_area: Estimate,
    /// Whether a tracer is distrusted, or they are too few to measure the term in q⁶.
    pub distrusted: bool,
    #[serde(skip)]
    pub sources: Vec<TracerShare>,
    /// The end of the step as μ′ and 1/κ′, with their blocks. The flow is a series in 1/κ.
    #[serde(skip)]
    next: Resampled,
}

/// One tracer's part in the noise of a step.
#[derive(Clone, Copy, Debug)]
pub struct TracerShare {
    pub key: Key,
    /// Its share of the variance of κ̃.
    pub share: f64,
}

impl FlowStep {
    /// Fits the `tracers` at one κ and μ. There is no step from a single tracer, from a membrane
    /// that has left the model, or if noise hides κ̃.
    pub fn new(tracers: &[TracerResult]) -> Option<Self> {
        if tracers.len() < 2 || tracers.iter().any(|tracer| tracer.breakdown.is_some()) {
            return None;
        }
        let key = tracers[0].key;
        let membrane = key.membrane;
        let one_loop = key.one_loop();
        let fit = fit_in_wave_number(tracers, &one_loop)?;
        let effective = effective_couplings(tracers, &fit, membrane.unit_area());
        let effective_mu = effective.estimate(0);
        let rigidity = effective.estimate(1);
        if !rigidity.is_above_noise() {
            return None;
        }

        let mut sources = Vec::new();
        for (tracer, influence) in tracers.iter().zip(fit.influence(RIGIDITY_TERM)) {
            let share = (influence / rigidity.error).powi(2);
            sources.push(TracerShare { key: tracer.key, share });
        }
        let areas = tracers.iter().map(|tracer| (tracer.pooled.sweeps, tracer.excess_area));
        let b_squared = scale_factor(key.inner_cutoff(), membrane.cutoff).powi(2);
        Some(Self {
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
            sources,
            next: effective.map(|row| vec![b_squared * row[0], row[1].recip()]),
        })
    }

    /// The key of its first tracer, which has the step's membrane, seed and step of the search.
    pub fn key(&self) -> Key {
        self.sources[0].key
    }

    /// The step in the plane of μ and 1/κ, as a fit of the flow takes it.
    pub fn sample(&self) -> FlowSample<'_> {
        ([self.mu, self.bending_rigidity.recip()], &self.next)
    }

    /// The change κ′ − κ.
    pub fn rigidity_change(&self) -> Estimate {
        let Estimate { value, error } = self.next_bending_rigidity;
        Estimate::new(value - self.bending_rigidity, error)
    }

    /// The change μ′ − μ.
    pub fn mu_change(&self) -> Estimate {
        Estimate::new(self.next_mu.value - self.mu, self.next_mu.error)
    }
}

/// Fits j²/q⁴G with the fewest powers of j², from the usual ones on, that do not fit poorly.
fn fit_in_wave_number(tracers: &[TracerResult], one_loop: &OneLoop) -> Option<LinearFit> {
    let long_wave_rigidity = one_loop.rigidity(0);
    let mut points = Vec::new();
    for tracer in tracers {
        let j_squared = f64::from(tracer.j).powi(2);
        let dispersion = one_loop.rigidity(tracer.j) - long_wave_rigidity;
        let Estimate { value, error } = tracer.inverse_q4_green;
        let y = Estimate::new(value - dispersion, error).scaled(j_squared);
        points.push(Point { x: j_squared, y });
    }
    (USUAL_TERMS.min(points.len())..=points.len())
        .filter_map(|terms| fit_linear(&points, terms, |x, power| x.powi(power as i32)))
        .find(|fit| !fit.goodness().is_poor())
}

/// Gives μ̃ and κ̃ from the `fit`, with blocks that keep the strong correlation of the two.
///
/// The fit is linear, so each block of a tracer moves a coefficient in proportion to that tracer's
/// influence, which is the move for one standard error.
fn effective_couplings(tracers: &[TracerResult], fit: &LinearFit, unit_area: f64) -> Resampled {
    let to_mu = 0.5 / unit_area;
    let on_tension = fit.influence(TENSION_TERM);
    let on_rigidity = fit.influence(RIGIDITY_TERM);
    let mut residuals = Vec::new();
    for (place, tracer) in tracers.iter().enumerate() {
        let error = tracer.inverse_q4_green.error;
        let mu_slope = to_mu * (on_tension[place] / error);
        let rigidity_slope = on_rigidity[place] / error;
        for block in &tracer.stiffness.residuals {
            residuals.push(vec![mu_slope * block[0], rigidity_slope * block[0]]);
        }
    }
    let values = vec![to_mu * fit.coefficients[TENSION_TERM], fit.coefficients[RIGIDITY_TERM]];
    Resampled { values, residuals }
}
