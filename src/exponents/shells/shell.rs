//! The whole analysis of one system (L, l, l′).

use super::dispersion::{self, Dispersion, FEWEST_TRACERS, FEWEST_TRACERS_FOR_TENSION};
use super::fixed_point::{Coupling, FEWEST_COUPLINGS, FixedPoint, Flow};
use super::tracers::TracerResult;
use super::{NO_TENSION, RESAMPLES, Rng, is_aside, resampling_stream};
use crate::exponents::health::listing;
use crate::exponents::{Options, sharing};
use crate::membrane::TracerShape;
use crate::sampler::{Key, Record};
use crate::stats::{Estimate, Point, standard_deviation};
use crate::text::counted_are;
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::Serialize;

const DUMBBELL_ADVICE: &str = "dumbbells give no fixed point. For η, add shells with the same \
                               `inner_cutoff`, K and size/(cutoff + ½)";

#[derive(Clone, Debug, Serialize)]
pub struct Shell {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub tracer_shape: TracerShape,
    pub b: f64,
    pub tracers: Vec<TracerResult>,
    /// That of the chosen dispersion fit.
    pub fixed_point: Option<FixedPoint>,
    pub paper: Flow,
    pub extrapolate: Flow,
    pub surface_tension: Vec<Tension>,
    /// Warnings about the flow, which do not apply if the shell is there only to be matched.
    #[serde(skip)]
    pub flow_warnings: Vec<String>,
}

/// σ in a(k) = 2 (σ k² + κ̃ k⁴ + …)/L². Rotational symmetry makes it zero.
#[derive(Clone, Debug, Serialize)]
pub struct Tension {
    pub young_modulus: f64,
    pub sigma: Estimate,
}

impl Shell {
    /// Analyses the sorted records of one system.
    pub fn new(records: &[&Record], options: &Options, warnings: &mut Vec<String>) -> Self {
        let key = records[0].task.key;
        let (size, cutoff, inner_cutoff) = (key.system.size, key.system.cutoff, key.inner_cutoff());
        let b = f64::from(cutoff) / f64::from(inner_cutoff);
        let mut left_out = Vec::new();
        let tracers: Vec<TracerResult> = sharing(records, Key::ensemble)
            .filter_map(|walkers| TracerResult::new(walkers, options.estimator, &mut left_out))
            .collect();
        let tracer_shape = key.tracer.map(|tracer| tracer.shape).unwrap_or_default();
        let name = name(size, cutoff, inner_cutoff, tracer_shape);
        let titled = |note: String| format!("shell {name}: {note}");
        let trouble = "left out as unconverged, having missed some amplitudes; raise `sweeps`";
        warnings.extend(listing(trouble, &left_out).map(titled));

        let at_each_k: Vec<&[TracerResult]> =
            tracers.chunk_by(|a, b| a.young_modulus == b.young_modulus).collect();
        let ([paper, extrapolate], mut notes) = match tracer_shape {
            TracerShape::Cross => flows(&at_each_k, b, cutoff - inner_cutoff, options),
            TracerShape::Dumbbell => (Default::default(), vec![DUMBBELL_ADVICE.into()]),
        };
        let tension = |tracers: &&[TracerResult]| {
            let term = dispersion::inverse_square_term(&points(tracers, 0))?;
            Some(Tension {
                young_modulus: tracers[0].young_modulus,
                sigma: term.scaled(key.system.wave_number_unit().powi(2)),
            })
        };
        let surface_tension: Vec<Tension> = at_each_k.iter().filter_map(tension).collect();
        if surface_tension.len() < at_each_k.len() {
            notes.push(format!(
                "{NO_TENSION} where there are fewer than {FEWEST_TRACERS_FOR_TENSION} tracers"
            ));
        }
        let mut shell = Self {
            size,
            cutoff,
            inner_cutoff,
            tracer_shape,
            b,
            tracers,
            fixed_point: None,
            paper,
            extrapolate,
            surface_tension,
            flow_warnings: notes.into_iter().map(titled).collect(),
        };
        shell.fixed_point = shell.flow(options.dispersion).fixed_point;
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
    let tracers =
        if shape == TracerShape::Cross { String::new() } else { format!(" by {}s", shape.name()) };
    format!("({size}, {cutoff}, {inner_cutoff}){tracers}")
}

/// The flows of a shell `width` modes wide, in the order of `Dispersion::BOTH`, and their warnings.
fn flows(
    at_each_k: &[&[TracerResult]],
    b: f64,
    width: u32,
    options: &Options,
) -> ([Flow; 2], Vec<String>) {
    let [low, high] = options.young_modulus_range.unwrap_or([0.0, f64::MAX]);
    let mut at_each_k = at_each_k.to_vec();
    at_each_k.retain(|tracers| (low..=high).contains(&tracers[0].young_modulus));
    let mut notes = Vec::new();
    let js = |tracers: &[TracerResult]| tracers.iter().map(|tracer| tracer.j).collect::<Vec<_>>();
    if at_each_k.windows(2).any(|pair| js(pair[0]) != js(pair[1])) {
        notes.push("the K values differ in their tracers, which can bend the flow".into());
    }
    let [(paper, by_paper), (extrapolate, by_extrapolate)] = Dispersion::BOTH.map(|dispersion| {
        let (mut flow, mut notes) = flow(&at_each_k, b, dispersion);
        if flow.fixed_point.is_some() && !dispersion.suits_width(width) {
            notes.push(format!(
                "distrust `{}`, whatever its errors: it takes a shell {FEWEST_TRACERS} modes wide",
                dispersion.name()
            ));
        }
        flow.is_doubted = !notes.iter().all(|note| is_aside(note));
        (flow, notes)
    });
    // The report shows both fits, so it has the warnings of both: once, if they are the same.
    let mut both = [
        (Dispersion::Paper, &by_paper, &by_extrapolate),
        (Dispersion::Extrapolate, &by_extrapolate, &by_paper),
    ];
    both.sort_by_key(|&(dispersion, ..)| dispersion != options.dispersion);
    for (dispersion, own, others) in both {
        let label = format!("`{}`", dispersion.name());
        notes.extend(own.iter().filter_map(|note| match others.contains(note) {
            true => (dispersion == options.dispersion).then(|| note.clone()),
            false if note.contains(&label) => Some(note.clone()),
            false => Some(format!("by {label}, {note}")),
        }));
    }
    ([paper, extrapolate], notes)
}

fn flow(at_each_k: &[&[TracerResult]], b: f64, dispersion: Dispersion) -> (Flow, Vec<String>) {
    let rng = &mut resampling_stream();
    let shared_shifts: Vec<[f64; 2]> = (0..RESAMPLES).map(|_| normal_pair(rng)).collect();
    let limit = |tracers: &&[TracerResult]| match dispersion {
        Dispersion::Paper => paper_coupling(tracers, rng),
        Dispersion::Extrapolate => extrapolated_coupling(tracers, &shared_shifts, rng),
    };
    let is_usable = |coupling: &Coupling| {
        coupling.ratios.iter().all(|ratio| ratio.value > 0.0 && ratio.error > 0.0)
    };
    let couplings: Vec<Coupling> = at_each_k.iter().filter_map(limit).filter(is_usable).collect();
    let (flow, mut notes) = Flow::new(&couplings, b, rng);
    if couplings.len() < at_each_k.len() {
        let (lost, name) = (at_each_k.len() - couplings.len(), dispersion.name());
        let needed = match dispersion {
            Dispersion::Paper => "a tracer with j ≥ 2".into(),
            Dispersion::Extrapolate => format!("{FEWEST_TRACERS} tracers"),
        };
        let cause = format!("the `{name}` fit needs {needed}, and a positive limit");
        match couplings.len() {
            0 => notes = vec![format!("no fixed point: {cause}")],
            _ => notes.insert(0, format!("{} left out: {cause}", counted_are(lost, "K value"))),
        }
    }
    (flow, notes)
}

fn normal_pair(rng: &mut Rng) -> [f64; 2] {
    [rng.sample(StandardNormal), rng.sample(StandardNormal)]
}

/// (j, ratio) for `kappa_ratio` (0) or `young_ratio` (1).
fn points(tracers: &[TracerResult], ratio: usize) -> Vec<Point> {
    tracers
        .iter()
        .map(|tracer| Point { x: tracer.j.into(), y: tracer.ratios.estimate(ratio) })
        .collect()
}

fn paper_coupling(tracers: &[TracerResult], rng: &mut Rng) -> Option<Coupling> {
    let limits = |ratios: Vec<Vec<f64>>| {
        let limit = |i: usize| {
            dispersion::paper_limit(tracers.iter().zip(&ratios).map(|(t, r)| (t.j.into(), r[i])))
        };
        Some([limit(0)?, limit(1)?])
    };
    let values = limits(tracers.iter().map(|tracer| tracer.ratios.values.clone()).collect())?;
    let draw = |_| limits(tracers.iter().map(|tracer| tracer.ratios.draw(rng)).collect());
    let draws: Vec<[f64; 2]> = (0..RESAMPLES).map(draw).collect::<Option<_>>()?;
    let estimate = |i: usize| {
        Estimate::new(
            values[i],
            standard_deviation(&draws.iter().map(|d| d[i]).collect::<Vec<_>>()),
        )
    };
    Some(Coupling {
        young_modulus: tracers[0].young_modulus,
        ratios: [estimate(0), estimate(1)],
        draws,
    })
}

/// A wrong choice of fit may shift all K alike, which moves η, or each in its own way, which moves
/// ω. Nothing tells which, so the draws have the model error in both ways.
fn extrapolated_coupling(
    tracers: &[TracerResult],
    shared_shifts: &[[f64; 2]],
    rng: &mut Rng,
) -> Option<Coupling> {
    let limits = [
        dispersion::extrapolate(&points(tracers, 0))?,
        dispersion::extrapolate(&points(tracers, 1))?,
    ];
    let draw = |shared: &[f64; 2]| {
        let redrawn: Vec<Vec<f64>> = tracers.iter().map(|tracer| tracer.ratios.draw(rng)).collect();
        let own = normal_pair(rng);
        [0, 1].map(|i| {
            let value: f64 = limits[i]
                .weights
                .iter()
                .zip(&redrawn)
                .map(|(weight, ratios)| weight * ratios[i])
                .sum();
            value + limits[i].model_error * (shared[i] + own[i])
        })
    };
    let draws = shared_shifts.iter().map(draw).collect();
    Some(Coupling {
        young_modulus: tracers[0].young_modulus,
        ratios: limits.map(|limit| limit.estimate),
        draws,
    })
}
