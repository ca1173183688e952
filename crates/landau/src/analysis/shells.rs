//! The paper's RG of one shell, from its tracers to its fixed point.
//!
//! Each uniform tracer gives one step (r, u) → (r′, u′). Polynomials through a grid of such steps
//! give the flow, and the flow gives the fixed point and the critical line. Where one of these
//! stages fails, a warning tells the user what to change.

use super::fixed_point::{CriticalPoint, FixedPoint, Variances, critical_line, fixed_point};
use super::tracers::TracerResult;
use crate::Record;
use crate::system::UniversalityClass;
use engine::mc::{Estimator, PooledTracer, sharing};
use messages::{Warning, warning};
use rg::{keep_latest_grid, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness};

/// One step of the RG, from the uniform tracer.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FlowStep {
    pub r: f64,
    pub u: f64,
    pub next_r: Estimate,
    pub next_u: Estimate,
    pub distrusted: bool,
}

impl FlowStep {
    fn new(tracer: &TracerResult) -> Self {
        Self {
            r: tracer.r,
            u: tracer.u,
            next_r: tracer.next_r(),
            next_u: tracer.next_u(),
            distrusted: tracer.pooled.distrusted,
        }
    }
}

/// The results of one shell.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    /// The factor by which one step shrinks all lengths.
    pub b: f64,
    pub fixed_point: Option<FixedPoint>,
    /// Whether one of the steps of its `flow` is distrusted.
    pub distrusted: bool,
    /// The goodness of the worse of the two fits, of r′ and of u′.
    pub fit: Option<Goodness>,
    /// The steps that those fits use.
    pub flow: Vec<FlowStep>,
    pub critical_line: Vec<CriticalPoint>,
    pub tracers: Vec<TracerResult>,
    /// What the ensemble of each step adds to the variances of ν and ω.
    #[serde(skip)]
    pub sources: Variances,
}

impl Shell {
    /// Analyses the sorted `records` of one shell.
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Self {
        let mut left_out = Vec::new();
        let mut tracers = Vec::new();
        for walkers in sharing(records, |parameters| *parameters) {
            tracers.extend(TracerResult::new(walkers, estimator, &mut left_out));
        }
        let grid = latest_grid(&tracers);

        let key = records[0].task.key;
        let cutoff = key.system.cutoff;
        let inner_cutoff = key.inner_cutoff().unwrap_or(0);
        let mut shell = Self {
            class: key.system.class,
            cutoff,
            inner_cutoff,
            b: scale_factor(inner_cutoff, cutoff),
            fixed_point: None,
            distrusted: grid.iter().any(|tracer| tracer.pooled.distrusted),
            fit: None,
            flow: grid.iter().map(|tracer| FlowStep::new(tracer)).collect(),
            critical_line: Vec::new(),
            tracers: Vec::new(),
            sources: Vec::new(),
        };
        if let Some(doubt) = shell.fit_flow(&grid) {
            warnings.push(doubt.prefixed(format!("{}: ", shell.name())));
        }
        warnings.extend(PooledTracer::warning(&left_out));
        Self { tracers, ..shell }
    }

    pub fn name(&self) -> String {
        format!("{}, shell {}/{}", self.class, self.cutoff, self.inner_cutoff)
    }

    /// Fits the flow on a `grid` of uniform tracers, and fills in what follows from it. Returns a
    /// warning if the fixed point is missing or in doubt.
    fn fit_flow(&mut self, grid: &[&TracerResult]) -> Option<Warning> {
        let Some(flow) = TracerResult::flow(grid) else {
            let advice = "a fixed point takes the tracer j = 0 at three r and three u; add those";
            return Some(missing_fixed_point(grid, "few-couplings", advice).minor());
        };
        let fit = flow.goodness;
        self.fit = Some(fit);
        if fit.is_rejected() {
            return Some(warning!(
                "fits-rejected",
                "no polynomial fits the flow ({fit}); narrow the ranges of `r` and `u`"
            ));
        }
        let Some((point, sources)) = fixed_point(&flow, grid, self.class, self.b) else {
            let advice = "the r and u given hold no fixed point that stands out of the noise; \
                          move them, raise `sweeps`";
            return Some(missing_fixed_point(grid, "no-fixed-point", advice));
        };
        self.fixed_point = Some(point);
        self.sources = sources;
        self.critical_line = critical_line(&flow, grid, point);
        fit.warning()
    }
}

/// Picks the uniform tracers on the latest grid that gives a flow, and any others within it.
fn latest_grid(tracers: &[TracerResult]) -> Vec<&TracerResult> {
    let mut uniform = Vec::from_iter(tracers.iter().filter(|tracer| tracer.j == 0));
    keep_latest_grid(
        &mut uniform,
        |tracer| (tracer.search_step, tracer.key.seed),
        TracerResult::sample,
    );
    uniform
}

/// Warns that a `grid` gives no fixed point. The `advice` is for a user who chose its couplings.
fn missing_fixed_point(grid: &[&TracerResult], code: &'static str, advice: &str) -> Warning {
    if grid.iter().any(|tracer| tracer.search_step > 0) {
        warning!("no-fixed-point", "the search has not found the fixed point yet")
    } else {
        warning!(code, "{advice}, or set `r` and `u` to \"auto\"")
    }
}
