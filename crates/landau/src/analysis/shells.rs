//! The paper's RG of one shell: the tracers' free energies, the flow in (r, u), and its fixed point.

use super::systematic::without_high_terms;
use crate::system::UniversalityClass;
use crate::{Key, Record};
use engine::mc::{Estimator, PooledTracer, Simulate, sharing};
use messages::{Warning, warning};
use rg::{Couplings, FlowSample, PlaneFlow, TotalEstimate, keep_latest_grid, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness, Resampled};

const CRITICAL_LINE_POINTS: usize = 21;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub r: f64,
    pub u: f64,
    pub j: u32,
    /// Of the search that chose r and u. 0 if the input gave them.
    pub search_step: u32,
    /// r̃ and ũ at this wave number.
    pub effective_r: Estimate,
    pub effective_u: Estimate,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    #[serde(skip)]
    pub key: Key,
    /// r′ and u′, with their blocks.
    #[serde(skip)]
    pub next: Resampled,
    /// How r′ and u′ change if the free energy is fitted with more terms.
    #[serde(skip)]
    change_in_longer_fit: Couplings,
}

impl TracerResult {
    fn new(walkers: &[&Record], estimator: Estimator, left_out: &mut Vec<String>) -> Option<Self> {
        let (key, (pooled, couplings)) =
            (walkers[0].task.key, PooledTracer::new(walkers, estimator, left_out)?);
        let (system, tracer) = (key.system, key.tracer?);
        let by_longer_fit = key.tracer_couplings(&without_high_terms(&pooled)?).values;
        let changes = [0, 1].map(|i| by_longer_fit[i] - couplings.values[i]);
        let couplings = couplings.shifted([-system.dispersion([tracer.j as i32, 0, 0])]);
        let factors = system.class.rescaling(scale_factor(tracer.inner_cutoff, system.cutoff));
        Some(Self {
            r: system.r,
            u: system.u,
            j: tracer.j,
            search_step: key.search_step,
            effective_r: couplings.estimate(0),
            effective_u: couplings.estimate(1),
            next: couplings.map_linear(|row| vec![factors[0] * row[0], factors[1] * row[1]]),
            change_in_longer_fit: [0, 1].map(|i| factors[i] * changes[i]),
            pooled,
            key,
        })
    }

    /// The flow through these tracers.
    pub fn flow<'a>(tracers: &[&'a Self]) -> Option<PlaneFlow<'a>> {
        PlaneFlow::new(tracers.iter().map(|tracer| tracer.sample()).collect())
    }

    fn sample(&self) -> FlowSample<'_> {
        ([self.r, self.u], &self.next)
    }
}

/// One step of the RG, from the uniform tracer.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FlowStep {
    pub r: f64,
    pub u: f64,
    pub next_r: Estimate,
    pub next_u: Estimate,
    pub distrusted: bool,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint {
    pub r: TotalEstimate,
    pub u: TotalEstimate,
    pub nu: TotalEstimate,
    pub y_t: TotalEstimate,
    pub omega: TotalEstimate,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CriticalPoint {
    pub r: f64,
    pub u: f64,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub b: f64,
    pub fixed_point: Option<FixedPoint>,
    /// Whether one of the tracers of its `flow` is.
    pub distrusted: bool,
    /// The worse of the fits of r′ and u′.
    pub fit: Option<Goodness>,
    /// The steps that the fits use.
    pub flow: Vec<FlowStep>,
    /// Points from which the fitted flow runs into the fixed point.
    pub critical_line: Vec<CriticalPoint>,
    pub tracers: Vec<TracerResult>,
    /// What each step's ensemble adds to the variances of ν and ω.
    #[serde(skip)]
    pub sources: Vec<(Key, [f64; 2])>,
}

/// The uniform tracers on the latest grid that gives a flow, and any others within it.
fn of_flow(tracers: &[TracerResult]) -> Vec<&TracerResult> {
    let mut uniform = Vec::from_iter(tracers.iter().filter(|tracer| tracer.j == 0));
    keep_latest_grid(
        &mut uniform,
        |tracer| (tracer.search_step, tracer.key.seed),
        TracerResult::sample,
    );
    uniform
}

impl Shell {
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Self {
        let (key, mut left_out) = (records[0].task.key, Vec::new());
        let ensembles = sharing(records, |parameters| *parameters);
        let tracers = Vec::from_iter(
            ensembles.filter_map(|walkers| TracerResult::new(walkers, estimator, &mut left_out)),
        );
        let (cutoff, inner_cutoff) = (key.system.cutoff, key.inner_cutoff().unwrap_or(0));
        let steps = of_flow(&tracers);
        let step = |tracer: &&TracerResult| FlowStep {
            r: tracer.r,
            u: tracer.u,
            next_r: tracer.next.estimate(0),
            next_u: tracer.next.estimate(1),
            distrusted: tracer.pooled.distrusted,
        };
        let mut shell = Self {
            class: key.system.class,
            cutoff,
            inner_cutoff,
            b: scale_factor(inner_cutoff, cutoff),
            fixed_point: None,
            distrusted: steps.iter().any(|tracer| tracer.pooled.distrusted),
            fit: None,
            flow: steps.iter().map(step).collect(),
            critical_line: Vec::new(),
            tracers: Vec::new(),
            sources: Vec::new(),
        };
        let doubt = shell.find_fixed_point(&steps);
        warnings.extend(doubt.map(|doubt| doubt.prefixed(format!("{}: ", shell.name()))));
        warnings.extend(PooledTracer::warning(&left_out));
        Self { tracers, ..shell }
    }

    pub fn name(&self) -> String {
        format!("{}, shell {}/{}", self.class, self.cutoff, self.inner_cutoff)
    }

    /// Returns why there is none, or why it is in doubt.
    fn find_fixed_point(&mut self, steps: &[&TracerResult]) -> Option<Warning> {
        let is_searching = steps.iter().any(|tracer| tracer.search_step > 0);
        let lack = |code, of_given: &str| match is_searching {
            true => warning!("no-fixed-point", "the search has not found the fixed point yet"),
            false => warning!(code, "{of_given}, or set `r` and `u` to \"auto\""),
        };
        let Some(flow) = TracerResult::flow(steps) else {
            let text = "a fixed point takes the tracer j = 0 at three r and three u; add those";
            return Some(lack("few-couplings", text).minor());
        };
        self.fit = Some(flow.goodness);
        if flow.goodness.is_rejected() {
            let fit = flow.goodness;
            return Some(warning!(
                "fits-rejected",
                "no polynomial fits the flow ({fit}); narrow the ranges of `r` and `u`"
            ));
        }
        let changes = Vec::from_iter(steps.iter().map(|tracer| tracer.change_in_longer_fit));
        let with_shifts = flow.fixed_point(self.b).and_then(|found| {
            let [r, u, ..] = found.values;
            Some((found, flow.response([r, u], self.b, &changes)?))
        });
        let Some((found, shifts)) = with_shifts else {
            let text = "the r and u given hold no fixed point that stands out of the noise; move them, raise `sweeps`";
            return Some(lack("no-fixed-point", text));
        };
        let scale = flow.goodness.error_scale();
        let estimates = found.estimates().map(|x| Estimate::new(x.value, scale * x.error));
        self.fixed_point = Some(FixedPoint::new(self.class, estimates, shifts));
        let [_, u, y_t, _] = estimates;
        let source = |(tracer, [.., of_y_t, of_omega]): (&&TracerResult, [f64; 4])| {
            (
                tracer.key,
                [of_y_t / y_t.value.powi(4), of_omega].map(|variance| scale * scale * variance),
            )
        };
        self.sources = steps.iter().zip(found.variances).map(source).collect();
        let [low, high] = [f64::min, f64::max]
            .map(|pick| steps.iter().map(|step| step.u).fold(u.value.max(0.0), pick));
        let point = |i: usize| {
            let at = low + (high - low) * i as f64 / (CRITICAL_LINE_POINTS - 1) as f64;
            Some(CriticalPoint { r: flow.critical_coupling(at)?, u: at })
        };
        self.critical_line = (0..CRITICAL_LINE_POINTS).filter_map(point).collect();
        flow.goodness.warning()
    }
}
