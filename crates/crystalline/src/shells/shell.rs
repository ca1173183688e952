//! The whole analysis of one system (L, l, l′).

use super::couplings::{Dispersion, flow, points};
use super::fixed_point::{FixedPoint, Flow};
use super::total_error::with_total_errors;
use super::tracers::TracerResult;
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

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Shell {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub tracer_shape: TracerShape,
    pub b: f64,
    pub tracers: Vec<TracerResult>,
    /// That of the chosen dispersion fit, with the gap to the other one as its systematic error.
    pub fixed_point: Option<FixedPoint<TotalEstimate>>,
    /// Whether the chosen fit is, or nothing tells how far it is from k → 0.
    pub distrusted: bool,
    pub paper: Flow,
    pub extrapolate: Flow,
    pub surface_tension: Vec<Tension>,
    /// Warnings about the flow, which do not apply if the shell is there only to be matched.
    #[serde(skip)]
    pub flow_warnings: Vec<Warning>,
    #[serde(skip)]
    pub noises: Noises,
}

/// σ in a(k) = 2 (σ k² + κ̃ k⁴ + …)/L². Rotational symmetry makes it zero.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Tension {
    pub young_modulus: f64,
    pub sigma: Estimate,
    pub distrusted: bool,
}

impl Shell {
    /// Analyses the sorted records of one system.
    pub fn new(
        records: &[&Record],
        estimator: Estimator,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let key = records[0].task.key;
        let (size, cutoff, inner_cutoff) = (key.system.size, key.system.cutoff, key.inner_cutoff());
        let b = f64::from(cutoff) / f64::from(inner_cutoff);
        let mut left_out = Vec::new();
        let tracers: Vec<TracerResult> = sharing(records, Parameters::ensemble)
            .filter_map(|walkers| TracerResult::new(walkers, estimator, &mut left_out))
            .collect();
        let tracer_shape = key.tracer.map(|tracer| tracer.shape).unwrap_or_default();
        let name = name(size, cutoff, inner_cutoff, tracer_shape);
        let titled = |note: Warning| note.prefixed(format!("shell {name}: "));
        warnings.extend(PooledTracer::warning(&left_out).map(titled));

        let at_each_k: Vec<&[TracerResult]> =
            tracers.chunk_by(|a, b| a.young_modulus == b.young_modulus).collect();
        let [low, high] = options.young_modulus_range.unwrap_or([0.0, f64::MAX]);
        let mut in_range = at_each_k.clone();
        in_range.retain(|tracers| (low..=high).contains(&tracers[0].young_modulus));
        let (width, mut noises) = (cutoff - inner_cutoff, Noises::new());
        let ([paper, extrapolate], mut notes) = match tracer_shape {
            TracerShape::Cross => flows(&in_range, b, width, options, &mut noises),
            TracerShape::Dumbbell => {
                (Default::default(), vec![Warning::new("no-fixed-point", DUMBBELL_ADVICE)])
            }
        };
        let (fixed_point, doubt) =
            with_total_errors([&paper, &extrapolate], options.dispersion, &in_range, b, width)
                .unzip();
        let doubt = doubt.flatten();
        let distrusted = doubt.is_some();
        notes.splice(0..0, doubt);
        let tension = |tracers: &&[TracerResult]| {
            let term = inverse_square_term(&points(tracers, 0))?;
            Some(Tension {
                young_modulus: tracers[0].young_modulus,
                sigma: term.scaled(key.system.wave_number_unit().powi(2)),
                distrusted: tracers.iter().any(|tracer| tracer.pooled.distrusted),
            })
        };
        let surface_tension: Vec<Tension> = at_each_k.iter().filter_map(tension).collect();
        if surface_tension.len() < at_each_k.len() {
            notes.push(warning!("no-surface-tension", 
                "no surface tension where there are fewer than {FEWEST_TRACERS_FOR_TENSION} tracers"
            ).minor());
        }
        let mut shell = Self {
            size,
            cutoff,
            inner_cutoff,
            tracer_shape,
            b,
            tracers,
            fixed_point,
            distrusted,
            paper,
            extrapolate,
            surface_tension,
            noises,
            flow_warnings: notes.into_iter().map(titled).collect(),
        };
        shell.distrusted |= shell.flow(options.dispersion).distrusted;
        shell
    }

    pub fn name(&self) -> String {
        name(self.size, self.cutoff, self.inner_cutoff, self.tracer_shape)
    }

    /// Whether the input asked for enough to have a fixed point.
    pub fn seeks_fixed_point(&self) -> bool {
        let couplings = self.tracers.chunk_by(|a, b| a.young_modulus == b.young_modulus).count();
        self.tracer_shape == TracerShape::Cross && couplings >= FEWEST_COUPLINGS
    }

    pub fn flow(&self, dispersion: Dispersion) -> &Flow {
        match dispersion {
            Dispersion::Paper => &self.paper,
            Dispersion::Extrapolate => &self.extrapolate,
        }
    }
}

fn name(size: u32, cutoff: u32, inner_cutoff: u32, shape: TracerShape) -> String {
    let tracers = if shape == TracerShape::Cross { String::new() } else { format!(" by {shape}s") };
    format!("({size}, {cutoff}, {inner_cutoff}){tracers}")
}

/// The flows of a shell `width` modes wide, in the order of `Dispersion::BOTH`, and their warnings.
fn flows(
    at_each_k: &[&[TracerResult]],
    b: f64,
    width: u32,
    options: &Options,
    noises: &mut Noises,
) -> ([Flow; 2], Vec<Warning>) {
    let mut notes = Vec::new();
    let js = |tracers: &[TracerResult]| tracers.iter().map(|tracer| tracer.j).collect::<Vec<_>>();
    let has_unlike_tracers = at_each_k.windows(2).any(|pair| js(pair[0]) != js(pair[1]));
    if has_unlike_tracers {
        notes.push(Warning::new(
            "unlike-tracers",
            "distrust the flow, which can bend where the K values differ in their tracers; give all K the same `tracers`",
        ));
    }
    let [(paper, by_paper), (extrapolate, by_extrapolate)] = Dispersion::BOTH.map(|dispersion| {
        let (mut flow, notes) = flow(at_each_k, b, width, dispersion, noises);
        flow.distrusted |= has_unlike_tracers;
        flow.is_doubted = !notes.iter().all(|note| note.is_minor);
        (flow, notes)
    });
    // The report shows both fits, so it has the warnings of both: once, if they are the same.
    let mut both = [
        (Dispersion::Paper, &by_paper, &by_extrapolate),
        (Dispersion::Extrapolate, &by_extrapolate, &by_paper),
    ];
    both.sort_by_key(|&(dispersion, ..)| dispersion != options.dispersion);
    for (dispersion, found, others) in both {
        notes.extend(found.iter().filter_map(|note| match others.contains(note) {
            true => (dispersion == options.dispersion).then(|| note.clone()),
            false if note.text.contains(&format!("`{dispersion}`")) => Some(note.clone()),
            false => Some(note.prefixed(format!("by `{dispersion}`, "))),
        }));
    }
    ([paper, extrapolate], notes)
}
