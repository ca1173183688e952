//! The η of a family of shells, in the limit of large cutoffs.

use super::member::{LAWS, Member, cutoffs, edge};
use super::steps::Step;
use rg::{FitAverage, TotalEstimate};
use stats::{Correlated, Equation, SlopeFit, fit_slope};

/// The sets of powers p in the corrections λ^(−p) that we try. The slowest runs from 1 to 2, and
/// stands either alone or beside the analytic power 2.
const POWERS: [&[f64]; 7] = [&[1.0], &[1.3], &[1.6], &[2.0], &[1.0, 2.0], &[1.3, 2.0], &[1.6, 2.0]];
/// Each fit is repeated without the smallest cutoffs, up to this many of them.
const MOST_LEFT_OUT: usize = 2;

/// Names a fitted amplitude. Each ratio of each tracer has its own, and only η is shared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Amplitude {
    column: usize,
    j: u32,
    /// The constant is term 0, and the corrections follow it.
    term: usize,
}

/// Fits both ratios of all tracers at once, with each set of powers and each smallest cutoff, and
/// averages the good fits. It takes two of those, since one alone has no spread to tell its
/// systematic error by.
pub fn extrapolated(family: &[Member]) -> Option<FitAverage> {
    let data: Vec<&Correlated> = family.iter().map(|member| &member.logs).collect();
    let mut fits: Vec<SlopeFit> = Vec::new();
    for smallest in cutoffs(family).into_iter().take(MOST_LEFT_OUT + 1) {
        for powers in POWERS {
            fits.extend(fit_slope(&data, |index| {
                let member = &family[index];
                if member.cutoff >= smallest { equations(member, powers) } else { Vec::new() }
            }));
        }
    }
    let average = FitAverage::new(&data, &Vec::from_iter(&fits))?;
    (average.accepted() > 1).then_some(average)
}

/// Writes each logarithm of a `member` as (constant + lever · η) ln λ + A + Σ_p c_p λ^(−p).
fn equations(member: &Member, powers: &[f64]) -> Vec<Equation<Amplitude>> {
    let edge = edge(member.cutoff);
    let mut equations = Vec::new();
    for (column, law) in LAWS.iter().enumerate().take(member.columns()) {
        let amplitude = |term| Amplitude { column, j: member.j, term };
        let mut nuisances = vec![(amplitude(0), 1.0)];
        for (index, power) in powers.iter().enumerate() {
            nuisances.push((amplitude(index + 1), edge.powf(-power)));
        }
        equations.push(Equation {
            column,
            offset: law.constant * edge.ln(),
            lever: law.lever * edge.ln(),
            nuisances,
        });
    }
    equations
}

/// The η from a single `step`. Two cutoffs fix no correction, but the two ratios close in on η from
/// either side. So we take their midpoint, and half their gap is the systematic error.
pub fn bracketed(step: &Step) -> Option<TotalEstimate> {
    let (kappa, young) = (step.kappa_eta, step.young_eta?);
    let midpoint = 0.5 * (kappa.value + young.value);
    // The errors are added plainly, and not in quadrature, since the two may be correlated.
    let statistical = 0.5 * (kappa.error + young.error);
    let systematic = 0.5 * (kappa.value - young.value).abs();
    Some(TotalEstimate::new(midpoint, statistical, systematic))
}
