//! One shell's flow in (κ, μ): the rate at which κ changes, the critical line, and the fixed point.
//!
//! The tracers at each κ and μ give one step of the RG. Polynomials through a grid of such steps
//! give the flow. Where one of these stages fails, a warning tells the user what to change.

use super::critical::{CriticalPoint, FittedFlow, FixedPoint, Variances};
use super::flow::{FlowStep, USUAL_TERMS};
use super::softening::Softening;
use super::tracers::TracerResult;
use crate::Record;
use crate::membrane::Membrane;
use crate::one_loop::{OneLoopFixedPoint, critical_mu};
use engine::mc::{Estimator, PooledTracer, sharing};
use engine::report::Noises;
use messages::{Warning, rounded, warning};
use rg::{keep_latest_grid, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Goodness;

/// The results of one shell.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub grid_factor: u32,
    pub hexatic_stiffness: f64,
    /// The factor by which one step shrinks all lengths.
    pub b: f64,
    /// A fluid membrane has no fixed point, measured or by one loop.
    pub fixed_point: Option<FixedPoint>,
    pub one_loop_fixed_point: Option<OneLoopFixedPoint>,
    /// Whether one of the steps of its `flow` is distrusted.
    pub distrusted: bool,
    /// The goodness of the worse of the two fits, of κ′ and of μ′.
    pub fit: Option<Goodness>,
    /// The steps that the fits use.
    pub flow: Vec<FlowStep>,
    pub softening: Vec<Softening>,
    /// The μ from which the fitted flow runs off to neither side.
    pub critical_line: Vec<CriticalPoint>,
    pub tracers: Vec<TracerResult>,
    /// What each tracer adds to the variances of κ* and ω.
    #[serde(skip)]
    pub sources: Variances,
    #[serde(skip)]
    pub title: String,
    /// How the errors along the critical line are correlated.
    #[serde(skip)]
    pub noises: Noises,
}

impl Shell {
    /// Analyses the sorted `records` of one shell.
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Self {
        let mut left_out = Vec::new();
        let mut tracers = Vec::new();
        for walkers in sharing(records, |parameters| *parameters) {
            tracers.extend(TracerResult::new(walkers, estimator, &mut left_out));
        }
        let all_steps = flow_steps(&tracers);
        let steps = latest_grid(&all_steps);
        let rows = steps.chunk_by(|a, b| a.bending_rigidity == b.bending_rigidity);

        let key = records[0].task.key;
        let membrane = key.membrane;
        let b = scale_factor(key.inner_cutoff(), membrane.cutoff);
        let mut shell = Self {
            size: membrane.size,
            cutoff: membrane.cutoff,
            inner_cutoff: key.inner_cutoff(),
            grid_factor: membrane.grid_factor,
            hexatic_stiffness: membrane.hexatic_stiffness,
            b,
            fixed_point: None,
            one_loop_fixed_point: OneLoopFixedPoint::new(membrane),
            distrusted: steps.iter().any(|step| step.distrusted),
            fit: None,
            flow: steps.iter().map(|&step| step.clone()).collect(),
            softening: rows.map(|row| Softening::new(row, b)).collect(),
            critical_line: Vec::new(),
            tracers,
            sources: Vec::new(),
            title: key.title(),
            noises: Noises::new(),
        };
        let doubts = [shell.doubt_about_tracers(), shell.fit_flow(membrane, &steps)];
        for doubt in doubts.into_iter().flatten() {
            warnings.push(doubt.prefixed(format!("{}: ", shell.title)));
        }
        warnings.extend(PooledTracer::warning(&left_out));
        shell
    }

    /// Warns if the tracers are too few for a step of the flow, or for one that can be trusted.
    fn doubt_about_tracers(&self) -> Option<Warning> {
        let has_sound_tracer = self.tracers.iter().any(|tracer| tracer.breakdown.is_none());
        if self.flow.is_empty() && has_sound_tracer {
            let text = "κ̃ and μ̃ take two or more `tracers` at one κ and μ, with enough `sweeps`";
            return Some(Warning::new("few-tracers", text).minor());
        }
        if self.flow.iter().any(|step| step.sources.len() < USUAL_TERMS) {
            let text = "distrust the flow, since two tracers leave the term in q⁶ to one loop; give \
                        three `tracers`";
            return Some(Warning::new("few-tracers", text));
        }
        None
    }

    /// Fits the flow through the `steps`, and fills in the critical line and the fixed point.
    /// Returns a warning if one of them is missing or in doubt.
    fn fit_flow(&mut self, membrane: Membrane, steps: &[&FlowStep]) -> Option<Warning> {
        let is_searching = steps.first()?.key().search_step > 0;
        let Some(fitted) = FittedFlow::new(steps, self.b) else {
            let text =
                "the critical line takes three κ and three μ; add those, or set `mu` to \"auto\"";
            return Some(Warning::new("few-couplings", text).minor());
        };
        let fit = fitted.flow.goodness;
        self.fit = Some(fit);
        if fit.is_rejected() {
            return Some(warning!(
                "fits-rejected",
                "no polynomial fits the flow ({fit}); narrow the ranges of `bending_rigidity` and `mu`"
            ));
        }

        (self.critical_line, self.noises) = fitted.critical_line();
        if self.critical_line.is_empty() {
            let advice = if is_searching { "" } else { "; set `mu` to \"auto\"" };
            let near = rounded(critical_mu(membrane), 3);
            return Some(warning!(
                "no-critical-line",
                "the μ that were run miss the critical line, which one loop has at {near}{advice}"
            ));
        }

        if !membrane.is_fluid() {
            let Some((point, sources)) = fitted.fixed_point() else {
                let text = "the κ that were run hold no fixed point that stands out of the noise; \
                            `bending_rigidity` = \"auto\" searches on until they do";
                let warning = Warning::new("no-fixed-point", text);
                return Some(if is_searching { warning.minor() } else { warning });
            };
            self.fixed_point = Some(point);
            self.sources = sources;
        }
        fit.warning()
    }
}

/// Gives a step from each κ and μ whose `tracers` allow one.
fn flow_steps(tracers: &[TracerResult]) -> Vec<FlowStep> {
    let share_a_point = |a: &TracerResult, b: &TracerResult| {
        a.search_step == b.search_step && a.key.membrane == b.key.membrane
    };
    tracers.chunk_by(share_a_point).filter_map(FlowStep::new).collect()
}

/// Picks the steps on the latest grid that gives a flow, and any others within it, by rising κ.
fn latest_grid(all_steps: &[FlowStep]) -> Vec<&FlowStep> {
    let mut steps = Vec::from_iter(all_steps);
    keep_latest_grid(
        &mut steps,
        |step| (step.key().search_step, step.key().seed),
        FlowStep::sample,
    );
    steps.sort_by(|a, b| a.bending_rigidity.total_cmp(&b.bending_rigidity));
    steps
}
