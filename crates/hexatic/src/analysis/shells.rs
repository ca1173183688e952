//! One shell's flow in (κ, μ): the rate at which κ changes, the critical line, and the fixed point.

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

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub grid_factor: u32,
    pub hexatic_stiffness: f64,
    pub b: f64,
    /// A fluid membrane has neither.
    pub fixed_point: Option<FixedPoint>,
    pub one_loop_fixed_point: Option<OneLoopFixedPoint>,
    /// Whether one of the steps of its `flow` is.
    pub distrusted: bool,
    /// The worse of the fits of κ′ and μ′.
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
    #[serde(skip)]
    pub noises: Noises,
}

/// Of each κ and μ that has the tracers for one.
fn steps(tracers: &[TracerResult]) -> Vec<FlowStep> {
    let start = |tracer: &TracerResult| (tracer.search_step, tracer.key.membrane);
    tracers.chunk_by(|a, b| start(a) == start(b)).filter_map(FlowStep::new).collect()
}

impl Shell {
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Self {
        let (key, mut left_out) = (records[0].task.key, Vec::new());
        let ensembles = sharing(records, |parameters| *parameters);
        let tracers = Vec::from_iter(
            ensembles.filter_map(|walkers| TracerResult::new(walkers, estimator, &mut left_out)),
        );
        let (membrane, all_steps) = (key.membrane, steps(&tracers));
        let mut steps = Vec::from_iter(&all_steps);
        keep_latest_grid(
            &mut steps,
            |step| (step.key().search_step, step.key().seed),
            FlowStep::sample,
        );
        steps.sort_by(|a, b| a.bending_rigidity.total_cmp(&b.bending_rigidity));
        let b = scale_factor(key.inner_cutoff(), membrane.cutoff);
        let rows = steps.chunk_by(|a, b| a.bending_rigidity == b.bending_rigidity);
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
        let doubts = [shell.tracer_doubt(), shell.fit_flow(membrane, &steps)].into_iter().flatten();
        warnings.extend(doubts.map(|doubt| doubt.prefixed(format!("{}: ", shell.title))));
        warnings.extend(PooledTracer::warning(&left_out));
        shell
    }

    fn tracer_doubt(&self) -> Option<Warning> {
        let is_sound = |tracer: &TracerResult| tracer.breakdown.is_none();
        match self.flow.iter().map(|step| step.sources.len()).min() {
            None if self.tracers.iter().any(is_sound) => {
                let text =
                    "κ̃ and μ̃ take two or more `tracers` at one κ and μ, with enough `sweeps`";
                Some(Warning::new("few-tracers", text).minor())
            }
            Some(..USUAL_TERMS) => Some(warning!(
                "few-tracers",
                "distrust the flow, since two tracers leave the term in q⁶ to one loop; give three `tracers`"
            )),
            _ => None,
        }
    }

    /// Finds the critical line and the fixed point. Returns why one is missing, or is in doubt.
    fn fit_flow(&mut self, membrane: Membrane, steps: &[&FlowStep]) -> Option<Warning> {
        let is_searching = steps.first()?.key().search_step > 0;
        let Some(fitted) = FittedFlow::new(steps, self.b) else {
            let text =
                "the critical line takes three κ and three μ; add those, or set `mu` to \"auto\"";
            return Some(Warning::new("few-couplings", text).minor());
        };
        let fit = *self.fit.insert(fitted.flow.goodness);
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
        match (!membrane.is_fluid()).then(|| fitted.fixed_point()) {
            Some(Some((point, sources))) => {
                (self.fixed_point, self.sources) = (Some(point), sources)
            }
            Some(None) => {
                let text = "the κ that were run hold no fixed point that stands out of the noise; \
                            `bending_rigidity` = \"auto\" searches on until they do";
                return Some(Warning {
                    is_minor: is_searching,
                    ..Warning::new("no-fixed-point", text)
                });
            }
            None => {}
        }
        fit.warning()
    }
}
