//! The analysis of one shell (L, l, l′), from the records of its tasks to its fixed point.

use super::dispersion::{self, Dispersion};
use super::fixed_point::{FixedPoint, Flow};
use super::ratios::KAPPA_COLUMN;
use super::total_error::with_total_errors;
use super::tracers::{FlowData, TracerResult, against_j, any_is_distrusted, at_each_k};
use crate::options::Options;
use engine::mc::{Estimator, PooledTracer, sharing};
use engine::report::Noises;
use membrane::energy::TracerShape;
use membrane::{Parameters, Record};
use messages::{Warning, warning};
use rg::{FEWEST_COUPLINGS, FEWEST_TRACERS_FOR_TENSION, TotalEstimate, inverse_square_term};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

const DUMBBELL_ADVICE: &str = "dumbbells give no fixed point. For η, add shells with the same \
                               `inner_cutoff`, K and size/(cutoff + ½)";
const UNLIKE_TRACERS: &str = "distrust the flow, which can bend where the K values differ in \
                              their tracers; give all K the same `tracers`";

/// The results of one shell, at all K that were run.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    /// The side L of the membrane.
    pub size: u32,
    /// The highest mode number l of the fast modes.
    pub cutoff: u32,
    /// The highest mode number l′ of the slow modes.
    pub inner_cutoff: u32,
    pub tracer_shape: TracerShape,
    /// The thickness b = l/l′.
    pub b: f64,
    /// The tracers in order of K, and at each K in order of j.
    pub tracers: Vec<TracerResult>,
    /// The fixed point of the chosen fit for k → 0. The gap to the other fit is its systematic error.
    pub fixed_point: Option<FixedPoint<TotalEstimate>>,
    /// Whether the chosen fit is distrusted, or nothing tells how far it is from k → 0.
    pub distrusted: bool,
    /// The flow by the paper's fit for k → 0.
    pub paper: Flow,
    /// The flow by polynomial extrapolation to k → 0.
    pub extrapolate: Flow,
    pub surface_tension: Vec<Tension>,
    /// The warnings about the flow. They are kept apart, since they do not apply to a shell that is
    /// there only to be matched with others.
    #[serde(skip)]
    pub flow_warnings: Vec<Warning>,
    #[serde(skip)]
    pub noises: Noises,
}

/// The surface tension that the RG step generates at one K. Rotational symmetry makes it zero, so
/// it serves as a check.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Tension {
    pub young_modulus: f64,
    /// The σ in the tracer's quadratic coefficient a(k) = 2 (σ k² + κ̃ k⁴ + …)/L².
    pub sigma: Estimate,
    pub distrusted: bool,
}

impl Shell {
    /// Analyses the sorted records of one shell.
    pub fn new(
        records: &[&Record],
        estimator: Estimator,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let key = records[0].task.key;
        let mut left_out = Vec::new();
        let tracers = sharing(records, Parameters::ensemble)
            .filter_map(|walkers| TracerResult::new(walkers, estimator, &mut left_out))
            .collect();
        let mut shell = Self {
            size: key.system.size,
            cutoff: key.system.cutoff,
            inner_cutoff: key.inner_cutoff(),
            tracer_shape: key.tracer.map(|tracer| tracer.shape).unwrap_or_default(),
            b: f64::from(key.system.cutoff) / f64::from(key.inner_cutoff()),
            tracers,
            fixed_point: None,
            distrusted: false,
            paper: Flow::default(),
            extrapolate: Flow::default(),
            surface_tension: Vec::new(),
            flow_warnings: Vec::new(),
            noises: Noises::new(),
        };
        let mut notes = match shell.tracer_shape {
            TracerShape::Cross => shell.find_fixed_point(options),
            TracerShape::Dumbbell => vec![Warning::new("no-fixed-point", DUMBBELL_ADVICE)],
        };
        notes.extend(shell.find_surface_tension(key.system.wave_number_unit()));

        let title = format!("shell {}: ", shell.name());
        shell.flow_warnings = notes.iter().map(|note| note.prefixed(&title)).collect();
        if let Some(warning) = PooledTracer::warning(&left_out) {
            warnings.push(warning.prefixed(&title));
        }
        shell
    }

    /// Takes the tracers through steps 2 to 4 by both fits for k → 0, and returns the warnings.
    fn find_fixed_point(&mut self, options: &Options) -> Vec<Warning> {
        let [low, high] = options.young_modulus_range.unwrap_or([0.0, f64::MAX]);
        let is_in_range =
            |tracers: &&[TracerResult]| (low..=high).contains(&tracers[0].young_modulus);
        let data = FlowData {
            at_each_k: at_each_k(&self.tracers).filter(is_in_range).collect(),
            b: self.b,
            width: self.cutoff - self.inner_cutoff,
        };
        let has_unlike_tracers = data.has_unlike_tracers();
        let mut flow_by = |dispersion| {
            let (mut flow, warnings) = dispersion::flow(&data, dispersion, &mut self.noises);
            flow.distrusted |= has_unlike_tracers;
            flow.is_doubted = warnings.iter().any(|warning| !warning.is_minor);
            (flow, warnings)
        };
        let (paper, of_paper) = flow_by(Dispersion::Paper);
        let (extrapolate, of_extrapolate) = flow_by(Dispersion::Extrapolate);

        let chosen = options.dispersion;
        let mut warnings = Vec::new();
        self.fixed_point = with_total_errors(&paper, &extrapolate, chosen, &data, &mut warnings);
        let is_unchecked = !warnings.is_empty();
        self.paper = paper;
        self.extrapolate = extrapolate;
        self.distrusted = is_unchecked || self.flow(chosen).distrusted;

        if has_unlike_tracers {
            warnings.push(Warning::new("unlike-tracers", UNLIKE_TRACERS));
        }
        warnings.extend(match chosen {
            Dispersion::Paper => merge_warnings(chosen, &of_paper, &of_extrapolate),
            Dispersion::Extrapolate => merge_warnings(chosen, &of_extrapolate, &of_paper),
        });
        warnings
    }

    /// Fits a term σ/k² in κ̃(k) at each K. It returns a note if some K has too few tracers for that.
    fn find_surface_tension(&mut self, wave_number_unit: f64) -> Option<Warning> {
        let mut note = None;
        for tracers in at_each_k(&self.tracers) {
            let Some(term) = inverse_square_term(&against_j(tracers, KAPPA_COLUMN)) else {
                note = Some(warning!(
                    "no-surface-tension",
                    "no surface tension where there are fewer than {FEWEST_TRACERS_FOR_TENSION} \
                     tracers"
                ));
                continue;
            };
            self.surface_tension.push(Tension {
                young_modulus: tracers[0].young_modulus,
                sigma: term.scaled(wave_number_unit.powi(2)),
                distrusted: any_is_distrusted(tracers),
            });
        }
        note.map(Warning::minor)
    }

    /// The shell as messages name it, such as `(120, 12, 5)` or `(120, 12, 5) by dumbbells`.
    pub fn name(&self) -> String {
        let geometry = format!("({}, {}, {})", self.size, self.cutoff, self.inner_cutoff);
        match self.tracer_shape {
            TracerShape::Cross => geometry,
            shape => format!("{geometry} by {shape}s"),
        }
    }

    /// Whether the input asked for crosses at enough values of K to have a fixed point.
    pub fn seeks_fixed_point(&self) -> bool {
        self.tracer_shape == TracerShape::Cross
            && at_each_k(&self.tracers).count() >= FEWEST_COUPLINGS
    }

    pub fn flow(&self, dispersion: Dispersion) -> &Flow {
        match dispersion {
            Dispersion::Paper => &self.paper,
            Dispersion::Extrapolate => &self.extrapolate,
        }
    }
}

/// Lists the warnings of both fits, since the report shows both. Those of the `chosen` fit come
/// first. A warning that the two share appears once, and any other one says which fit it is about.
fn merge_warnings(chosen: Dispersion, of_chosen: &[Warning], of_other: &[Warning]) -> Vec<Warning> {
    let mut merged = Vec::new();
    for warning in of_chosen {
        if of_other.contains(warning) {
            merged.push(warning.clone());
        } else {
            merged.push(naming_its_fit(warning, chosen));
        }
    }
    for warning in of_other {
        if !of_chosen.contains(warning) {
            merged.push(naming_its_fit(warning, chosen.other()));
        }
    }
    merged
}

fn naming_its_fit(warning: &Warning, fit: Dispersion) -> Warning {
    if warning.text.contains(&format!("`{fit}`")) {
        warning.clone()
    } else {
        warning.prefixed(format!("by `{fit}`, "))
    }
}
