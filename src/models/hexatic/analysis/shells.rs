//! One shell's flow in (κ, μ): the rate at which κ changes, the critical line, and the fixed point.

use super::flow::{FlowStep, USUAL_TERMS};
use super::tracers::TracerResult;
use crate::models::hexatic::membrane::Membrane;
use crate::models::hexatic::one_loop::{OneLoopFixedPoint, critical_mu, dropped_mu};
use crate::models::hexatic::{Key, Record};
use crate::models::prelude::*;

/// The critical line has the κ that were run, and divides each gap between them into so many parts.
const PARTS_OF_GAP: u32 = 4;
/// The estimate of what the flow drops from μ_c counts as uncertain by this share.
const DROPPED_UNCERTAINTY: f64 = 0.5;

/// Its errors are statistical, but for that of `free_mu`.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint {
    pub bending_rigidity: Estimate,
    pub mu: Estimate,
    pub omega: Estimate,
    pub y_mu: Estimate,
    /// From the area that the fast modes add: ⟨√g⟩ = b^(d_F − 2).
    pub fractal_dimension: Estimate,
    pub free_mu: Option<TotalEstimate>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CriticalPoint {
    pub bending_rigidity: f64,
    pub mu: Estimate,
    pub one_loop_mu: f64,
    /// That of a free membrane with the same size and cutoff. `None` if it would be too steep.
    pub free_mu: Option<TotalEstimate>,
}

/// From the `critical` μ of a shell, at this κ.
fn free_mu(
    membrane: Membrane,
    b: f64,
    bending_rigidity: f64,
    critical: Estimate,
) -> Option<TotalEstimate> {
    let dropped = dropped_mu(membrane.with(bending_rigidity, critical.value), b)?;
    Some(TotalEstimate::new(
        critical.value - dropped,
        critical.error,
        DROPPED_UNCERTAINTY * dropped,
    ))
}

/// (κ′ − κ)/ln b, which is negative where the membrane softens, averaged over the steps with one κ.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Softening {
    pub bending_rigidity: f64,
    /// Their mean.
    pub mu: f64,
    pub rate: Estimate,
    pub one_loop_rate: f64,
}

impl Softening {
    fn new(steps: &[&FlowStep], b: f64) -> Self {
        let weight = |step: &FlowStep| step.next_bending_rigidity.error.powi(-2);
        let total: f64 = steps.iter().map(|step| weight(step)).sum();
        let weighted = || steps.iter().map(|step| (weight(step) / total, step));
        let mean = |of: fn(&FlowStep) -> f64| weighted().map(|(w, step)| w * of(step)).sum::<f64>();
        Self {
            bending_rigidity: steps[0].bending_rigidity,
            mu: mean(|step| step.mu),
            rate: Estimate::weighted_sum(
                weighted().map(|(w, step)| (w / b.ln(), step.rigidity_change())),
            ),
            one_loop_rate: mean(|step| step.one_loop_next_bending_rigidity - step.bending_rigidity)
                / b.ln(),
        }
    }
}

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
    pub sources: Vec<(Key, [f64; 2])>,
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
                "two tracers leave the term in q⁶ to one loop, which no error covers; give three `tracers`"
            )),
            _ => None,
        }
    }

    /// Finds the critical line and the fixed point. Returns why one is missing, or is in doubt.
    fn fit_flow(&mut self, membrane: Membrane, steps: &[&FlowStep]) -> Option<Warning> {
        let is_searching = steps.first()?.key().search_step > 0;
        let Some(flow) = PlaneFlow::new(steps.iter().map(|step| step.sample()).collect()) else {
            let text =
                "the critical line takes three κ and three μ; add those, or set `mu` to \"auto\"";
            return Some(Warning::new("few-couplings", text).minor());
        };
        let fit = *self.fit.insert(flow.goodness);
        if fit.is_rejected() {
            return Some(warning!(
                "fits-rejected",
                "no polynomial fits the flow ({fit}); narrow the ranges of `bending_rigidity` and `mu`"
            ));
        }
        self.find_critical_line(membrane, &flow);
        if self.critical_line.is_empty() {
            let advice = if is_searching { "" } else { "; set `mu` to \"auto\"" };
            let near = rounded(critical_mu(membrane), 3);
            return Some(warning!(
                "no-critical-line",
                "the μ that were run miss the critical line, which one loop has at {near}{advice}"
            ));
        }
        if !membrane.is_fluid() && self.find_fixed_point(membrane, &flow, steps).is_none() {
            return Some(Warning {
                is_minor: is_searching,
                ..warning!(
                    "no-fixed-point",
                    "the κ that were run hold no fixed point that stands out of the noise; \
                 `bending_rigidity` = \"auto\" searches on until they do"
                )
            });
        }
        fit.warning()
    }

    fn find_critical_line(&mut self, membrane: Membrane, flow: &PlaneFlow) {
        let run = Vec::from_iter(self.softening.iter().map(|row| row.bending_rigidity));
        let between = run.windows(2).flat_map(|gap| {
            (1..PARTS_OF_GAP)
                .map(|i| gap[0] + (gap[1] - gap[0]) * f64::from(i) / f64::from(PARTS_OF_GAP))
        });
        let mut rigidities = Vec::from_iter(run.iter().copied().chain(between));
        rigidities.sort_by(f64::total_cmp);
        let (mut sources, mut free_sources) = (Vec::new(), Vec::new());
        for bending_rigidity in rigidities {
            let Some((mu, shifts)) = flow.critical_point(bending_rigidity.recip()) else {
                continue;
            };
            let (one_loop_mu, free_mu) =
                (critical_mu(membrane), free_mu(membrane, self.b, bending_rigidity, mu));
            self.critical_line.push(CriticalPoint { bending_rigidity, mu, one_loop_mu, free_mu });
            let systematic = free_mu.map_or(0.0, |free| free.systematic_error);
            free_sources.push(shifts.iter().copied().chain([systematic]).enumerate().collect());
            sources.push(shifts.into_iter().enumerate().collect());
        }
        self.noises.insert("critical_line/mu", Noise::of_sources(sources));
        self.noises.insert("critical_line/free_mu", Noise::of_sources(free_sources));
    }

    fn find_fixed_point(
        &mut self,
        membrane: Membrane,
        flow: &PlaneFlow,
        steps: &[&FlowStep],
    ) -> Option<()> {
        let (found, scale) = (flow.fixed_point(self.b)?, flow.goodness.error_scale());
        let [mu, inverse, y_mu, omega] =
            found.estimates().map(|x| Estimate::new(x.value, scale * x.error));
        let dimension = |inverse: f64| {
            let area = flow.interpolate(|i| steps[i].excess_area, [mu.value, inverse])?;
            Some(
                Estimate::new(area.value.ln_1p(), area.error / (1.0 + area.value))
                    .scaled(self.b.ln().recip()),
            )
        };
        let (here, beside) = (dimension(inverse.value)?, dimension(inverse.value + inverse.error)?);
        self.fixed_point = Some(FixedPoint {
            bending_rigidity: inverse.recip(),
            mu,
            omega,
            y_mu,
            free_mu: free_mu(membrane, self.b, inverse.value.recip(), mu),
            fractal_dimension: Estimate::new(
                2.0 + here.value,
                here.error.hypot(beside.value - here.value),
            ),
        });
        for (step, [_, of_inverse, _, of_omega]) in steps.iter().zip(found.variances) {
            let variances =
                [of_inverse / inverse.value.powi(4), of_omega].map(|x| scale * scale * x);
            let source =
                |&(key, share): &(Key, f64)| (key, variances.map(|variance| share * variance));
            self.sources.extend(step.sources.iter().map(source));
        }
        Some(())
    }
}
