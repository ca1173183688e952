//! Step 2: the limits of κ̃(k) and K̃(k)/K for k → 0, at each K.
//!
//! There are two fits for this limit, and each leads to a flow of its own. Beside its value, every
//! limit gets a list of resamples. Step 4 solves for the fixed point once with each of them, and so
//! finds the statistical error.

use super::fixed_point::{Coupling, Flow, FlowPoint};
use super::ratios::{KAPPA_COLUMN, Ratios, YOUNG_COLUMN};
use super::tracers::{FlowData, TracerResult, against_j, any_is_distrusted};
use engine::mc::Rng;
use engine::report::Noises;
use messages::{Warning, counted_are, warning};
use rand::RngExt;
use rand_distr::StandardNormal;
use rg::{FEWEST_TRACERS, ModelAverage, RESAMPLES, extrapolate, paper_limit, resampling_stream};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, standard_deviation};

/// The fit by which the limit k → 0 is taken.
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
    pub fn other(self) -> Self {
        match self {
            Self::Paper => Self::Extrapolate,
            Self::Extrapolate => Self::Paper,
        }
    }
}

/// Takes the limits k → 0 by one fit, and returns the flow that they give, with its warnings. If the
/// limits at different K are correlated, their noise is added to `noises`.
pub fn flow(data: &FlowData, dispersion: Dispersion, noises: &mut Noises) -> (Flow, Vec<Warning>) {
    let rng = &mut resampling_stream();
    let mut couplings = couplings(data, dispersion, rng);
    let lacks_long_waves = dispersion == Dispersion::Extrapolate && !data.reaches_long_waves();
    for coupling in &mut couplings {
        coupling.distrusted |= lacks_long_waves;
    }
    if dispersion == Dispersion::Extrapolate {
        add_shared_noises(noises, &couplings, data.b);
    }

    let (mut flow, mut warnings) = Flow::new(&couplings, data.b, rng);
    flow.lacks_long_waves = lacks_long_waves;
    if lacks_long_waves && flow.fixed_point.is_some() {
        warnings.push(warning!(
            "shell-too-thin",
            "distrust `{dispersion}`, whatever its errors: it takes {FEWEST_TRACERS} tracers with \
             j up to the width of the shell, which is {}",
            data.width
        ));
    }

    let lost = data.at_each_k.len() - couplings.len();
    if lost > 0 {
        let needed = match dispersion {
            Dispersion::Paper => "a tracer with j ≥ 2".into(),
            Dispersion::Extrapolate => format!("{FEWEST_TRACERS} tracers"),
        };
        let cause = format!("the `{dispersion}` fit needs {needed}, and a positive limit");
        if couplings.is_empty() {
            warnings = vec![warning!("no-fixed-point", "no fixed point: {cause}")];
        } else {
            let lost = counted_are(lost, "K value");
            warnings.insert(0, warning!("couplings-left-out", "{lost} left out: {cause}"));
        }
    }
    (flow, warnings)
}

/// The limits at each K for which the fit has a result, and both ratios are positive.
fn couplings(data: &FlowData, dispersion: Dispersion, rng: &mut Rng) -> Vec<Coupling> {
    let shared_shifts: Vec<Ratios<f64>> = (0..RESAMPLES).map(|_| normal_pair(rng)).collect();
    let is_usable = |ratio: Estimate| ratio.value > 0.0 && ratio.error > 0.0;
    let mut couplings = Vec::new();
    for tracers in &data.at_each_k {
        let found = match dispersion {
            Dispersion::Paper => by_paper_fit(tracers, rng),
            Dispersion::Extrapolate => by_extrapolation(tracers, &shared_shifts, rng),
        };
        let Some(coupling) = found else { continue };
        if is_usable(coupling.ratios.kappa) && is_usable(coupling.ratios.young) {
            couplings.push(coupling);
        }
    }
    couplings
}

/// The limits by the paper's fit. Its weights depend on the data, so it is repeated for each resample.
fn by_paper_fit(tracers: &[TracerResult], rng: &mut Rng) -> Option<Coupling> {
    let limits = |ratios: &[Vec<f64>]| {
        let Ratios { kappa, young } = paper_limits(tracers, ratios);
        Some(Ratios { kappa: kappa?, young: young? })
    };
    let measured = Vec::from_iter(tracers.iter().map(|tracer| tracer.ratios.values.clone()));
    let values = limits(&measured)?;
    let mut draws = Vec::new();
    for _ in 0..RESAMPLES {
        draws.push(limits(&redraw(tracers, rng))?);
    }
    let kappas: Vec<f64> = draws.iter().map(|draw| draw.kappa).collect();
    let youngs: Vec<f64> = draws.iter().map(|draw| draw.young).collect();
    Some(Coupling {
        young_modulus: tracers[0].young_modulus,
        ratios: Ratios {
            kappa: Estimate::new(values.kappa, standard_deviation(&kappas)),
            young: Estimate::new(values.young, standard_deviation(&youngs)),
        },
        draws,
        distrusted: any_is_distrusted(tracers),
    })
}

/// The paper's limits if the `tracers` had these `ratios`, which are indexed `[tracer][column]`.
pub fn paper_limits(tracers: &[TracerResult], ratios: &[Vec<f64>]) -> Ratios<Option<f64>> {
    let limit = |column: usize| {
        let rows = tracers.iter().zip(ratios);
        paper_limit(rows.map(|(tracer, row)| (f64::from(tracer.j), row[column])))
    };
    Ratios { kappa: limit(KAPPA_COLUMN), young: limit(YOUNG_COLUMN) }
}

/// Resamples the blocks of each tracer once. The result is indexed `[tracer][column]`.
pub fn redraw(tracers: &[TracerResult], rng: &mut Rng) -> Vec<Vec<f64>> {
    tracers.iter().map(|tracer| tracer.ratios.draw(rng)).collect()
}

/// The limits by an average over polynomial fits.
///
/// Beside their noise, they have a model error from the choice of fit. A wrong choice may shift all
/// K alike, which moves η, or each K in its own way, which moves ω. Nothing tells us which, so every
/// resample has the model error twice: once times one of the `shared_shifts`, which are the same at
/// all K, and once times a fresh random number.
fn by_extrapolation(
    tracers: &[TracerResult],
    shared_shifts: &[Ratios<f64>],
    rng: &mut Rng,
) -> Option<Coupling> {
    let kappa = extrapolate(&against_j(tracers, KAPPA_COLUMN))?;
    let young = extrapolate(&against_j(tracers, YOUNG_COLUMN))?;
    let mut draws = Vec::new();
    for shared in shared_shifts {
        let redrawn = redraw(tracers, rng);
        let separate = normal_pair(rng);
        let resampled = |average: &ModelAverage, column: usize, shift: f64| {
            let terms = average.weights.iter().zip(&redrawn);
            let limit: f64 = terms.map(|(weight, row)| weight * row[column]).sum();
            limit + average.model_error * shift
        };
        draws.push(Ratios {
            kappa: resampled(&kappa, KAPPA_COLUMN, shared.kappa + separate.kappa),
            young: resampled(&young, YOUNG_COLUMN, shared.young + separate.young),
        });
    }
    Some(Coupling {
        young_modulus: tracers[0].young_modulus,
        ratios: Ratios { kappa: kappa.estimate, young: young.estimate },
        draws,
        distrusted: any_is_distrusted(tracers),
    })
}

fn normal_pair(rng: &mut Rng) -> Ratios<f64> {
    Ratios { kappa: rng.sample(StandardNormal), young: rng.sample(StandardNormal) }
}

/// Records how the extrapolated limits at different K are correlated through their model error. The
/// limits of the paper's fit are independent, and need no such record.
fn add_shared_noises(noises: &mut Noises, couplings: &[Coupling], b: f64) {
    let noise = |quantity: fn(FlowPoint<f64>) -> f64| {
        let draws = |coupling: &Coupling| coupling.step_draws(b).map(quantity).collect();
        Noise::of_draws(&Vec::from_iter(couplings.iter().map(draws)))
    };
    noises.extend([
        ("extrapolate/couplings/kappa_ratio", noise(|draw| draw.kappa_ratio)),
        ("extrapolate/couplings/young_ratio", noise(|draw| draw.young_ratio)),
        ("extrapolate/couplings/eta", noise(|draw| draw.eta)),
        ("extrapolate/couplings/eta_k", noise(|draw| draw.eta_k)),
        ("extrapolate/couplings/next_young_modulus", noise(|draw| draw.next_young_modulus)),
    ]);
}
