//! The paper's RG between shells of one inner cutoff, which needs no limit k → 0.
//!
//! Shells with equal l′, j and u = g/λ², where λ = l + ½ is the edge of the square cutoff, differ
//! only in how many scales they integrate out. The amplitude and the dependence on k then cancel:
//!
//! ```text
//! ln kappa_ratio = A_j +       η  ln λ + Σ_p c(j,p) λ^(−p)
//! ln young_ratio = B_j + (2η − 2) ln λ + Σ_p d(j,p) λ^(−p)
//! ```

pub mod text;

use super::shells::{Shell, TracerResult};
use crate::power_laws;
use engine::report::Noises;
use membrane::energy::System;
use messages::{Warning, told_apart, warning};
use rg::{FitAverage, PowerLaw, TotalEstimate, distinct, families};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Correlated, Equation, Estimate, Noise, SlopeFit, Sources, fit_slope};

/// In the order of a tracer's ratios.
const LAWS: [PowerLaw; 2] = [power_laws::RIGIDITY, power_laws::YOUNG_MODULUS];
/// The joint fit's slowest powers, alone and beside the analytic one.
const POWERS: [&[f64]; 7] = [&[1.0], &[1.3], &[1.6], &[2.0], &[1.0, 2.0], &[1.3, 2.0], &[1.6, 2.0]];
/// Fits also leave out the smallest cutoffs, up to this many.
const MOST_LEFT_OUT: usize = 2;
/// The logarithm of a noisier ratio is far from Gaussian.
const LARGEST_RELATIVE_ERROR: f64 = 0.25;

/// The shells of one inner cutoff and one coupling.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Matching {
    pub inner_cutoff: u32,
    /// u.
    pub coupling: f64,
    /// With its total error, whose two parts follow.
    pub eta: Option<Estimate>,
    pub eta_statistical_error: Option<f64>,
    pub eta_systematic_error: Option<f64>,
    /// Whether one of its tracers is.
    pub distrusted: bool,
    /// Whether the figure of the `steps` shows more than noise. The report judges that.
    pub informative: bool,
    pub steps: Vec<Step>,
    /// The positions of its shells in the report.
    #[serde(skip)]
    pub shells: Vec<usize>,
    #[serde(skip)]
    poor_fit: Option<Warning>,
    #[serde(skip)]
    pub noises: Noises,
}

/// The effective η between neighbouring cutoffs, with its statistical error.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Step {
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    pub j: u32,
    pub kappa_eta: Estimate,
    /// `None` for dumbbells, and where `young_ratio` is too noisy.
    pub young_eta: Option<Estimate>,
    pub distrusted: bool,
}

/// For each of `LAWS`, by j and cutoff.
type StepSources = [Sources<(u32, u32)>; 2];

struct Member {
    shell: usize,
    cutoff: u32,
    j: u32,
    coupling: f64,
    /// ln `kappa_ratio`, and ln `young_ratio` if it is of use.
    logs: Correlated,
    distrusted: bool,
}

fn edge(cutoff: u32) -> f64 {
    f64::from(cutoff) + 0.5
}

/// One entry for each inner cutoff and coupling that two or more cutoffs share.
pub fn all(shells: &[Shell], warnings: &mut Vec<Warning>) -> Vec<Matching> {
    let mut matchings = Vec::new();
    for inner_cutoff in distinct(shells.iter().map(|shell| shell.inner_cutoff)) {
        let members = (shells.iter().enumerate())
            .filter(|(_, shell)| shell.inner_cutoff == inner_cutoff)
            .flat_map(|(index, shell)| {
                shell.tracers.iter().filter_map(move |tracer| Member::new(index, shell, tracer))
            });
        for family in families(members.collect(), |member| member.coupling, |member| member.cutoff)
        {
            matchings.extend(Matching::new(inner_cutoff, &family));
        }
    }
    for matching in &matchings {
        let largest = &shells[matching.shells[matching.shells.len() - 1]];
        let (size, cutoff) = next_in_family(largest.size, largest.cutoff);
        let no_eta = matching.eta.is_none().then(|| warning!("few-cutoffs", "no η, since no fit is both determined and good; add cutoff = {cutoff} with size = {size} at the same K"));
        let (Matching { inner_cutoff, poor_fit, .. }, coupling) =
            (matching, matching.name_of_coupling(&matchings));
        let titled = |note: &Warning| {
            note.prefixed(format!(
                "shell matching at inner_cutoff {inner_cutoff}, u = {coupling}: "
            ))
        };
        warnings.extend(no_eta.iter().chain(poor_fit).map(titled));
    }
    matchings
}

/// The size and cutoff of the first shell at least half as large again that matches at the same K.
fn next_in_family(size: u32, cutoff: u32) -> (u32, u32) {
    let width = |cutoff: u32| 2 * u64::from(cutoff) + 1;
    let has_whole_size =
        |&larger: &u32| (u64::from(size) * width(larger)).is_multiple_of(width(cutoff));
    // Three times the width always has.
    let larger = (3 * cutoff / 2 + 1..=3 * cutoff).find(has_whole_size).unwrap_or(3 * cutoff + 1);
    ((u64::from(size) * width(larger) / width(cutoff)) as u32, larger)
}

impl Member {
    fn new(index: usize, shell: &Shell, tracer: &TracerResult) -> Option<Self> {
        let is_precise = |ratio: &&Estimate| {
            ratio.value > 0.0 && ratio.relative_error() < LARGEST_RELATIVE_ERROR
        };
        let usable = tracer.ratios.estimates().iter().take_while(is_precise).count();
        let logs = tracer.ratios.map_linear(|ratios| ratios[..usable].to_vec()).ln()?;
        let logs = Correlated::new(&logs, tracer.pooled.walkers);
        let Shell { size, cutoff, .. } = *shell;
        let system = System::new(size, cutoff, tracer.young_modulus);
        let coupling = system.coupling() / edge(cutoff).powi(2);
        (usable > 0 && logs.can_weigh_a_fit()).then_some(Self {
            shell: index,
            cutoff,
            j: tracer.j,
            coupling,
            logs,
            distrusted: tracer.pooled.distrusted,
        })
    }

    fn equations(&self, powers: &[f64]) -> Vec<Equation<(usize, u32, usize)>> {
        let edge = edge(self.cutoff);
        let equation = |(column, law): (usize, &PowerLaw)| Equation {
            column,
            offset: law.constant * edge.ln(),
            lever: law.lever * edge.ln(),
            nuisances: ([0.0].iter().chain(powers).enumerate())
                .map(|(term, p)| ((column, self.j, term), edge.powf(-p)))
                .collect(),
        };
        LAWS[..self.logs.values.len()].iter().enumerate().map(equation).collect()
    }
}

impl Matching {
    pub fn name_of_coupling(&self, all: &[Self]) -> String {
        let other_estimates = all.iter().filter(|other| other.inner_cutoff == self.inner_cutoff);
        told_apart(self.coupling, other_estimates.map(|other| other.coupling))
    }

    /// `None` if no tracer is measured at two cutoffs.
    fn new(inner_cutoff: u32, family: &[Member]) -> Option<Self> {
        let (steps, sources): (Vec<Step>, Vec<StepSources>) =
            distinct(family.iter().map(|member| member.j))
                .into_iter()
                .flat_map(|j| steps(family, j))
                .unzip();
        let noise =
            |ratio: usize| Noise::of_sources(sources.iter().map(|both| both[ratio].clone()));
        let (eta, poor_fit) = if distinct(family.iter().map(|member| member.cutoff)).len() > 2 {
            let average = extrapolated(family);
            (
                average.as_ref().map(|average| average.estimate),
                average.and_then(|average| average.best_fit.warning()),
            )
        } else {
            (bracketed(steps.first()?), None)
        };
        (!steps.is_empty()).then(|| Self {
            inner_cutoff,
            coupling: family[0].coupling,
            eta: eta.map(TotalEstimate::plain),
            eta_statistical_error: eta.map(|eta| eta.statistical_error),
            eta_systematic_error: eta.map(|eta| eta.systematic_error),
            distrusted: family.iter().any(|member| member.distrusted),
            informative: false,
            steps,
            poor_fit,
            noises: Noises::from([("steps/kappa_eta", noise(0)), ("steps/young_eta", noise(1))]),
            shells: family.iter().map(|member| member.shell).collect(),
        })
    }
}

fn steps(family: &[Member], j: u32) -> Vec<(Step, StepSources)> {
    let members = || family.iter().filter(|member| member.j == j);
    // A cross and a dumbbell may both have measured a cutoff.
    let log = |cutoff: u32, ratio: usize| {
        let measured = members().filter(|m| m.cutoff == cutoff && ratio < m.logs.values.len());
        let logs: Vec<Estimate> = measured.map(|member| member.logs.estimate(ratio)).collect();
        let total: f64 = logs.iter().map(|log| log.error.powi(-2)).sum();
        let mean =
            Estimate::weighted_sum(logs.iter().map(|&log| (log.error.powi(-2) / total, log)));
        (!logs.is_empty()).then_some((edge(cutoff), mean))
    };
    let step = |pair: &[u32]| {
        let eta = |ratio: usize| {
            Some(LAWS[ratio].eta_between(log(pair[0], ratio)?, log(pair[1], ratio)?))
        };
        let sources = |ratio: usize| {
            let ((near, smaller), (far, larger)) = (log(pair[0], ratio)?, log(pair[1], ratio)?);
            let factor = LAWS[ratio].eta_per_rise(near, far);
            Some(vec![
                ((j, pair[0]), -factor * smaller.error),
                ((j, pair[1]), factor * larger.error),
            ])
        };
        let step = Step {
            smaller_cutoff: pair[0],
            larger_cutoff: pair[1],
            j,
            kappa_eta: eta(0)?,
            young_eta: eta(1),
            distrusted: members().any(|member| member.distrusted && pair.contains(&member.cutoff)),
        };
        Some((step, [0, 1].map(|ratio| sources(ratio).unwrap_or_default())))
    };
    distinct(members().map(|member| member.cutoff)).windows(2).filter_map(step).collect()
}

/// The average over the powers of the corrections and the smallest cutoff that is used.
fn extrapolated(family: &[Member]) -> Option<FitAverage> {
    let data: Vec<&Correlated> = family.iter().map(|member| &member.logs).collect();
    let cutoffs = distinct(family.iter().map(|member| member.cutoff));
    let fit = |(smallest, powers): (u32, &[f64])| {
        fit_slope(&data, |i| {
            if family[i].cutoff >= smallest { family[i].equations(powers) } else { Vec::new() }
        })
    };
    let choices =
        cutoffs.iter().take(MOST_LEFT_OUT + 1).flat_map(|&l| POWERS.map(|powers| (l, powers)));
    let fits: Vec<SlopeFit> = choices.filter_map(fit).collect();
    let average = FitAverage::new(&data, &Vec::from_iter(&fits))?;
    // One fit alone has no spread.
    (average.accepted() > 1).then_some(average)
}

/// Two cutoffs fix no correction. The two ratios close in from either side, so this is their
/// midpoint, with half their gap as the systematic error.
fn bracketed(step: &Step) -> Option<TotalEstimate> {
    let (kappa, young) = (step.kappa_eta, step.young_eta?);
    // The errors are added, since the two may be correlated.
    Some(TotalEstimate::new(
        0.5 * (kappa.value + young.value),
        0.5 * (kappa.error + young.error),
        0.5 * (kappa.value - young.value).abs(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{ar1, coverage};

    const ETA: f64 = 0.7;

    /// Corrections that are none of the fits', and noise that grows as the measured noise does.
    fn family(cutoffs: &[u32], ratios: usize, noise: f64, seed: u64) -> Vec<Member> {
        let mut normal = ar1(0.0, seed);
        let member = |&cutoff: &u32| {
            let edge = edge(cutoff);
            let exact = [
                ETA * edge.ln() + 0.3 * edge.powf(-1.45) - 0.5 * edge.powi(-3),
                (2.0 * ETA - 2.0) * edge.ln() - edge.powf(-1.45) + 0.8 * edge.powf(-2.2),
            ];
            let errors = [1.0, 2.5].map(|factor| factor * 1.5e-5 * edge.powf(1.3));
            let row =
                |i: usize| (0..ratios).map(|j| f64::from(i == j) * errors[i].powi(2)).collect();
            let logs = Correlated {
                values: (0..ratios)
                    .map(|i| exact[i] + noise * errors[i] * normal.next().unwrap())
                    .collect(),
                covariance: (0..ratios).map(row).collect(),
                degrees_of_freedom: 1e9,
            };
            Member { shell: 0, cutoff, j: 1, coupling: 0.4, logs, distrusted: false }
        };
        cutoffs.iter().map(member).collect()
    }

    #[test]
    fn the_total_error_covers_the_truth_for_crosses_and_for_dumbbells() {
        for ratios in [2, 1] {
            let eta = |seed| {
                Matching::new(2, &family(&[5, 7, 11, 15, 23, 31, 47], ratios, 1.0, seed))?.eta
            };
            let etas: Vec<Estimate> = (0..300).filter_map(eta).collect();
            assert!(etas.len() > 290 && etas.iter().all(|eta| eta.error < 0.02));
            assert!(coverage(etas.into_iter(), ETA).value > 0.68);
        }
    }

    #[test]
    fn steps_close_in_from_either_side_and_two_cutoffs_bracket_the_truth() {
        let steps = Matching::new(2, &family(&[6, 12, 25], 2, 0.0, 0)).unwrap().steps;
        let [kappas, youngs] =
            [|s: &Step| s.kappa_eta.value, |s: &Step| s.young_eta.unwrap().value]
                .map(|eta| steps.iter().map(eta).collect::<Vec<_>>());
        assert!([kappas[0], kappas[1], ETA, youngs[1], youngs[0]].is_sorted());
        let pair = Matching::new(2, &family(&[6, 12], 2, 0.0, 0)).unwrap().eta.unwrap();
        assert!((pair.value - ETA).abs() < pair.error && pair.error < 0.02);
    }

    #[test]
    fn too_few_cutoffs_give_no_eta() {
        assert!(Matching::new(2, &family(&[6], 2, 0.0, 0)).is_none());
        let dumbbells = Matching::new(2, &family(&[6, 12], 1, 0.0, 0)).unwrap();
        assert!(dumbbells.eta.is_none() && dumbbells.steps[0].young_eta.is_none());
        assert_eq!([next_in_family(125, 12), next_in_family(121, 12)], [(195, 19), (363, 37)]);
    }
}
