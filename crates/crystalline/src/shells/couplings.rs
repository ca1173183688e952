//! From the tracers at each K, by one dispersion fit, to the couplings that a flow is fitted to.

use super::fixed_point::{Coupling, Flow};
use super::tracers::TracerResult;
use engine::mc::Rng;
use engine::report::Noises;
use messages::{Warning, counted_are, warning};
use rand::RngExt;
use rand_distr::StandardNormal;
use rg::{FEWEST_TRACERS, RESAMPLES, extrapolate, paper_limit, resampling_stream};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Point, standard_deviation};

/// Step 2: how the limit k → 0 is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(Serialize, JsonSchema, clap::ValueEnum, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "lowercase")]
pub enum Dispersion {
    /// The reweighted fit to k⁴ of the paper's appendix
    #[default]
    Paper,
    /// An average over polynomial fits in k
    Extrapolate,
}

impl Dispersion {
    pub const BOTH: [Self; 2] = [Self::Paper, Self::Extrapolate];
}

/// Whether the tracers at every K show the limit k → 0, in a shell `width` modes wide.
///
/// `young_ratio` has a kink at j = l − l′, where the shell and its copy shifted by k part. An
/// extrapolation needs three tracers up to the kink, or two if there are no others to mislead it.
pub fn reaches_long_waves(at_each_k: &[&[TracerResult]], width: u32) -> bool {
    at_each_k.iter().all(|tracers| {
        let up_to_kink = tracers.iter().filter(|tracer| tracer.j <= width).count();
        up_to_kink >= tracers.len().clamp(2, FEWEST_TRACERS)
    })
}

/// Of both ratios at k → 0, and their resamples.
type Limits = ([Estimate; 2], Vec<[f64; 2]>);

/// The flow of a shell `width` modes wide, and its warnings.
pub fn flow(
    at_each_k: &[&[TracerResult]],
    b: f64,
    width: u32,
    dispersion: Dispersion,
    noises: &mut Noises,
) -> (Flow, Vec<Warning>) {
    let rng = &mut resampling_stream();
    let shared_shifts: Vec<[f64; 2]> = (0..RESAMPLES).map(|_| normal_pair(rng)).collect();
    let lacks_long_waves =
        dispersion == Dispersion::Extrapolate && !reaches_long_waves(at_each_k, width);
    let limit = |tracers: &&[TracerResult]| {
        let (ratios, draws) = match dispersion {
            Dispersion::Paper => paper_limits(tracers, rng)?,
            Dispersion::Extrapolate => extrapolated_limits(tracers, &shared_shifts, rng)?,
        };
        let distrusted = lacks_long_waves || tracers.iter().any(|tracer| tracer.pooled.distrusted);
        Some(Coupling { young_modulus: tracers[0].young_modulus, ratios, draws, distrusted })
    };
    let is_usable = |coupling: &Coupling| {
        coupling.ratios.iter().all(|ratio| ratio.value > 0.0 && ratio.error > 0.0)
    };
    let couplings: Vec<Coupling> = at_each_k.iter().filter_map(limit).filter(is_usable).collect();
    if dispersion == Dispersion::Extrapolate {
        noises.extend(shared_noises(&couplings, b));
    }
    let (mut flow, mut notes) = Flow::new(&couplings, b, rng);
    flow.lacks_long_waves = lacks_long_waves;
    if lacks_long_waves && flow.fixed_point.is_some() {
        notes.push(warning!(
            "shell-too-thin",
            "distrust `{dispersion}`, whatever its errors: it takes {FEWEST_TRACERS} tracers with j up to the width of the shell, which is {width}"
        ));
    }
    if couplings.len() < at_each_k.len() {
        let lost = counted_are(at_each_k.len() - couplings.len(), "K value");
        let needed = match dispersion {
            Dispersion::Paper => "a tracer with j ≥ 2".into(),
            Dispersion::Extrapolate => format!("{FEWEST_TRACERS} tracers"),
        };
        let cause = format!("the `{dispersion}` fit needs {needed}, and a positive limit");
        match couplings.len() {
            0 => notes = vec![warning!("no-fixed-point", "no fixed point: {cause}")],
            _ => notes.insert(0, warning!("couplings-left-out", "{lost} left out: {cause}")),
        }
    }
    (flow, notes)
}

/// The choice of fit ties the K of `extrapolate` together. Those of `paper` are independent.
fn shared_noises(couplings: &[Coupling], b: f64) -> impl Iterator<Item = (&'static str, Noise)> {
    const COLUMNS: [&str; 5] = [
        "extrapolate/couplings/kappa_ratio",
        "extrapolate/couplings/young_ratio",
        "extrapolate/couplings/eta",
        "extrapolate/couplings/eta_k",
        "extrapolate/couplings/next_young_modulus",
    ];
    COLUMNS.into_iter().enumerate().map(move |(which, column)| {
        let draws = |coupling: &Coupling| coupling.step_draws(b).map(|draw| draw[which]).collect();
        (column, Noise::of_draws(&Vec::from_iter(couplings.iter().map(draws))))
    })
}

fn normal_pair(rng: &mut Rng) -> [f64; 2] {
    [rng.sample(StandardNormal), rng.sample(StandardNormal)]
}

/// (j, ratio) for `kappa_ratio` (0) or `young_ratio` (1).
pub fn points(tracers: &[TracerResult], ratio: usize) -> Vec<Point> {
    tracers
        .iter()
        .map(|tracer| Point { x: tracer.j.into(), y: tracer.ratios.estimate(ratio) })
        .collect()
}

fn paper_limits(tracers: &[TracerResult], rng: &mut Rng) -> Option<Limits> {
    let limits = |ratios: Vec<Vec<f64>>| {
        let limit =
            |i: usize| paper_limit(tracers.iter().zip(&ratios).map(|(t, r)| (t.j.into(), r[i])));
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
    Some(([estimate(0), estimate(1)], draws))
}

/// A wrong choice of fit may shift all K alike, which moves η, or each in its own way, which moves
/// ω. Nothing tells which, so the draws have the model error in both ways.
fn extrapolated_limits(
    tracers: &[TracerResult],
    shared_shifts: &[[f64; 2]],
    rng: &mut Rng,
) -> Option<Limits> {
    let limits = [extrapolate(&points(tracers, 0))?, extrapolate(&points(tracers, 1))?];
    let draw = |shared: &[f64; 2]| {
        let redrawn: Vec<Vec<f64>> = tracers.iter().map(|tracer| tracer.ratios.draw(rng)).collect();
        let separate = normal_pair(rng);
        [0, 1].map(|i| {
            let value: f64 = limits[i]
                .weights
                .iter()
                .zip(&redrawn)
                .map(|(weight, ratios)| weight * ratios[i])
                .sum();
            value + limits[i].model_error * (shared[i] + separate[i])
        })
    };
    let draws = shared_shifts.iter().map(draw).collect();
    Some((limits.map(|limit| limit.estimate), draws))
}
