//! Shell matching: η from shells that share their slow modes, with no limit k → 0.
//!
//! One shell misses η for two reasons. Its ratios are powers of b times amplitudes that are not 1,
//! and their limit k → 0 is hard to take. Both problems cancel between shells that differ only in
//! how many scales they integrate out. Such shells have the same l′, the same tracer j, and the same
//! coupling u = g/λ², where λ = l + ½ is the edge of the square cutoff. They obey
//!
//! ```text
//! ln kappa_ratio = A_j +       η  ln λ + Σ_p c(j,p) λ^(−p)
//! ln young_ratio = B_j + (2η − 2) ln λ + Σ_p d(j,p) λ^(−p)
//! ```
//!
//! The module `steps` finds the effective η between neighbouring cutoffs, and `fit` finds its limit.

mod fit;
mod member;
mod steps;
#[cfg(test)]
mod tests;
pub mod text;

use crate::shells::Shell;
use engine::report::Noises;
use member::{Member, cutoffs};
use messages::{Warning, told_apart, warning};
use rg::{TotalEstimate, distinct, families};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;
use steps::{Step, Steps};

/// With fewer cutoffs than this, no correction to scaling can be fitted.
const FEWEST_CUTOFFS_FOR_A_FIT: usize = 3;

/// The result from the shells of one inner cutoff and one coupling.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Matching {
    pub inner_cutoff: u32,
    /// The coupling u = g/(l + ½)² that the shells share.
    pub coupling: f64,
    /// The exponent η with its total error, whose two parts follow.
    pub eta: Option<Estimate>,
    pub eta_statistical_error: Option<f64>,
    pub eta_systematic_error: Option<f64>,
    /// Whether any of its tracers is distrusted.
    pub distrusted: bool,
    /// Whether the figure of the `steps` shows more than noise. The report judges that.
    pub informative: bool,
    pub steps: Vec<Step>,
    /// The places of its shells in the report, in order of their cutoff.
    #[serde(skip)]
    pub shells: Vec<usize>,
    /// The warning to give if even the best fit is poor.
    #[serde(skip)]
    poor_fit: Option<Warning>,
    #[serde(skip)]
    pub noises: Noises,
}

/// Matches the `shells` for each inner cutoff and coupling that two or more cutoffs share.
pub fn all(shells: &[Shell], warnings: &mut Vec<Warning>) -> Vec<Matching> {
    let mut matchings = Vec::new();
    for inner_cutoff in distinct(shells.iter().map(|shell| shell.inner_cutoff)) {
        let members = members(shells, inner_cutoff);
        for family in families(members, |member| member.coupling, |member| member.cutoff) {
            matchings.extend(Matching::new(inner_cutoff, &family));
        }
    }
    for matching in &matchings {
        let title = format!(
            "shell matching at inner_cutoff {}, u = {}: ",
            matching.inner_cutoff,
            matching.name_of_coupling(&matchings)
        );
        warnings.extend(matching.warnings(shells).iter().map(|warning| warning.prefixed(&title)));
    }
    matchings
}

/// Collects the usable tracers of all shells with this `inner_cutoff`.
fn members(shells: &[Shell], inner_cutoff: u32) -> Vec<Member> {
    let mut members = Vec::new();
    for (index, shell) in shells.iter().enumerate() {
        if shell.inner_cutoff == inner_cutoff {
            for tracer in &shell.tracers {
                members.extend(Member::new(index, shell, tracer));
            }
        }
    }
    members
}

impl Matching {
    /// Matches one `family`. It fails unless some tracer is measured at two cutoffs.
    fn new(inner_cutoff: u32, family: &[Member]) -> Option<Self> {
        let Steps { steps, noises } = Steps::new(family);
        let first_step = steps.first()?;
        let mut eta = None;
        let mut poor_fit = None;
        if cutoffs(family).len() < FEWEST_CUTOFFS_FOR_A_FIT {
            eta = fit::bracketed(first_step);
        } else if let Some(average) = fit::extrapolated(family) {
            eta = Some(average.estimate);
            poor_fit = average.best_fit.warning();
        }
        Some(Self {
            inner_cutoff,
            coupling: family[0].coupling,
            eta: eta.map(TotalEstimate::plain),
            eta_statistical_error: eta.map(|eta| eta.statistical_error),
            eta_systematic_error: eta.map(|eta| eta.systematic_error),
            distrusted: family.iter().any(|member| member.distrusted),
            informative: false,
            steps,
            shells: family.iter().map(|member| member.shell).collect(),
            poor_fit,
            noises,
        })
    }

    /// Writes u with enough digits to tell it from `all` others of the same inner cutoff.
    pub fn name_of_coupling(&self, all: &[Self]) -> String {
        let others = all.iter().filter(|other| other.inner_cutoff == self.inner_cutoff);
        told_apart(self.coupling, others.map(|other| other.coupling))
    }

    fn warnings(&self, shells: &[Shell]) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if self.eta.is_none() {
            let largest = &shells[self.shells[self.shells.len() - 1]];
            let (size, cutoff) = next_in_family(largest.size, largest.cutoff);
            warnings.push(warning!(
                "few-cutoffs",
                "no η, since no fit is both determined and good; add cutoff = {cutoff} with \
                 size = {size} at the same K"
            ));
        }
        warnings.extend(self.poor_fit.clone());
        warnings
    }
}

/// Suggests the size and the cutoff of a shell that is at least half as large again, and that matches
/// the given one at the same K.
///
/// Its size must be in the same proportion to the width 2l + 1, and must be a whole number. The
/// cutoff 3l + 1 always serves, since it has exactly three times the width.
fn next_in_family(size: u32, cutoff: u32) -> (u32, u32) {
    let width = |cutoff: u32| 2 * u64::from(cutoff) + 1;
    let has_whole_size =
        |&larger: &u32| (u64::from(size) * width(larger)).is_multiple_of(width(cutoff));
    let tripled = 3 * cutoff + 1;
    let larger_cutoff = (3 * cutoff / 2 + 1..tripled).find(has_whole_size).unwrap_or(tripled);
    let larger_size = u64::from(size) * width(larger_cutoff) / width(cutoff);
    (larger_size as u32, larger_cutoff)
}
