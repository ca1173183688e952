//! The effective η between neighbouring cutoffs of a family.
//!
//! With Δ for the difference between two cutoffs, each ratio of a tracer gives one such exponent:
//!
//! ```text
//! kappa_eta = Δ ln kappa_ratio / Δ ln λ        young_eta = 1 + Δ ln young_ratio / (2 Δ ln λ)
//! ```

use super::member::{LAWS, Member, cutoffs, edge};
use crate::shells::{KAPPA_COLUMN, YOUNG_COLUMN};
use engine::report::Noises;
use rg::distinct;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Sources};

/// The effective exponents of one tracer between two cutoffs, with their statistical errors.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Step {
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    /// The mode number of the tracer.
    pub j: u32,
    /// The effective η from `kappa_ratio`.
    pub kappa_eta: Estimate,
    /// The effective η from `young_ratio`. It is missing for dumbbells, and if that ratio is too noisy.
    pub young_eta: Option<Estimate>,
    pub distrusted: bool,
}

/// All steps of a family, in order of j and then of the cutoff.
pub struct Steps {
    pub steps: Vec<Step>,
    /// Neighbouring steps share a cutoff, so their errors are correlated. These noises say how.
    pub noises: Noises,
}

/// A tracer at one cutoff, which is an independent source of noise.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Measurement {
    j: u32,
    cutoff: u32,
}

/// The effective η from one ratio, and what the two measurements add to its error.
struct Slope {
    eta: Estimate,
    sources: Sources<Measurement>,
}

impl Steps {
    pub fn new(family: &[Member]) -> Self {
        let mut steps = Vec::new();
        let (mut kappa_sources, mut young_sources) = (Vec::new(), Vec::new());
        for j in distinct(family.iter().map(|member| member.j)) {
            let members: Vec<&Member> = family.iter().filter(|member| member.j == j).collect();
            for pair in cutoffs(members.iter().copied()).windows(2) {
                let (smaller, larger) = (pair[0], pair[1]);
                let Some(kappa) = slope(&members, KAPPA_COLUMN, smaller, larger) else { continue };
                let young = slope(&members, YOUNG_COLUMN, smaller, larger);
                let spoils = |member: &&Member| member.distrusted && pair.contains(&member.cutoff);
                steps.push(Step {
                    smaller_cutoff: smaller,
                    larger_cutoff: larger,
                    j,
                    kappa_eta: kappa.eta,
                    young_eta: young.as_ref().map(|young| young.eta),
                    distrusted: members.iter().any(spoils),
                });
                kappa_sources.push(kappa.sources);
                young_sources.push(young.map(|young| young.sources).unwrap_or_default());
            }
        }
        let noises = Noises::from([
            ("steps/kappa_eta", Noise::of_sources(kappa_sources)),
            ("steps/young_eta", Noise::of_sources(young_sources)),
        ]);
        Self { steps, noises }
    }
}

/// The effective η of the ratio in one `column` between two cutoffs, for `members` that share their j.
fn slope(members: &[&Member], column: usize, smaller: u32, larger: u32) -> Option<Slope> {
    let at_smaller = mean_log(members, column, smaller)?;
    let at_larger = mean_log(members, column, larger)?;
    let law = LAWS[column];
    let eta_per_rise = law.eta_per_rise(edge(smaller), edge(larger));
    let j = members[0].j;
    Some(Slope {
        eta: law.eta_between((edge(smaller), at_smaller), (edge(larger), at_larger)),
        sources: vec![
            (Measurement { j, cutoff: smaller }, -eta_per_rise * at_smaller.error),
            (Measurement { j, cutoff: larger }, eta_per_rise * at_larger.error),
        ],
    })
}

/// The logarithm of one ratio at one `cutoff`. A cross and a dumbbell may both have measured it, and
/// are then averaged with weights of 1/error².
fn mean_log(members: &[&Member], column: usize, cutoff: u32) -> Option<Estimate> {
    let logs: Vec<Estimate> = members
        .iter()
        .filter(|member| member.cutoff == cutoff && column < member.columns())
        .map(|member| member.logs.estimate(column))
        .collect();
    if logs.is_empty() {
        return None;
    }
    let total: f64 = logs.iter().map(|log| log.error.powi(-2)).sum();
    Some(Estimate::weighted_sum(logs.iter().map(|&log| (log.error.powi(-2) / total, log))))
}
