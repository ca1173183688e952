//! The K values of a shell, and what each tracer is worth to its fixed point.

use super::allocation::Source;
use super::{Assessment, Need, RequestResults};
use crate::cost::Cost;
use crate::exponents::{Options, Shell, TracerResult};
use crate::membrane::YOUNG_MODULI;
use crate::study::{Errors, Request, ShellRequest};

/// K* is within a factor 2 or so of this times (cutoff/size)², in any shell.
const USUAL_FIXED_POINT: f64 = 1000.0;
/// K values are rungs of a ladder from that guess, with two rungs to an octave. The search starts at these.
const FIRST_STEPS: [f64; 3] = [-2.0, 0.0, 2.0];
/// About the rung nearest to K*. The slope of the flow wants a wide range, and the fit's terms
/// and the paper's bootstrap want eight values. Each round shares its work among them anew.
const DESIGN: [f64; 8] = [-4.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0];
/// For data so precise that the fit must keep close to K*.
const INFILL: [f64; 5] = [-3.0, -1.5, -0.5, 0.5, 1.5];
/// K values within this factor of K* are part of the study, whoever chose them.
const REACH: f64 = 6.0;
/// The weights of the `paper` fit stay noisy, so the cost grows a little faster than error⁻².
const COST_POWER: f64 = 1.25;
/// A poor fit widens the errors, but is mostly bad luck that a little more work ends. So it alone
/// counts for no larger (error/target)² than this.
const LARGEST_POOR_FIT_EXCESS: f64 = 1.2;
/// A fixed point that is lost in the noise is given up on at this many sweeps for each tracer.
const MOST_SWEEPS_WITHOUT_RESULT: u64 = 200_000;

pub(super) fn assess(request: &Request, wanted: &ShellRequest, results: &RequestResults) -> Assessment {
    let records = results.sound_records();
    let shell =
        (!records.is_empty()).then(|| Shell::new(&records, &Options::default(), &mut Vec::new()));
    let mut stored: Vec<f64> =
        results.records.iter().map(|record| record.task.key.system.young_modulus).collect();
    stored.dedup();
    let crossing = shell.as_ref().and_then(crossing);
    let (moduli, is_placed) = match &wanted.young_moduli {
        Some(given) => (given.clone(), true),
        None => CouplingGrid::new(wanted).moduli(&stored, shell.as_ref(), crossing),
    };
    let keys = |&k: &f64| wanted.tracers.iter().map(move |&j| wanted.key(k, j, request.seed));
    let ensembles: Vec<_> = moduli.iter().flat_map(keys).collect();
    let is_complete = ensembles.iter().all(|&key| !results.walkers(key).is_empty());
    let found = shell.as_ref().and_then(|shell| shell.fixed_point).filter(|_| is_complete);
    let errors =
        Errors { eta: found.map(|point| point.eta.error), omega: found.map(|point| point.omega.error) };
    let need = match (shell, request.target) {
        _ if !is_complete => Need::Nothing,
        (None, _) => {
            Need::Advice("no chain has moved; in a new folder, set update = \"heat-bath\"".into())
        }
        (Some(shell), Some(target)) if found.is_some() => {
            precision(request, wanted, &shell, errors, target)
        }
        (Some(shell), Some(_)) => without_fixed_point(request, wanted, &shell, results),
        (Some(_), None) => Need::Nothing,
    };
    let guessed_seconds = guessed_seconds(request, wanted);
    Assessment { errors, ensembles, is_placed, need, guessed_seconds }
}

/// (K, ln K′/K) at each K that has a result.
fn growths(shell: &Shell) -> Vec<(f64, f64)> {
    let steps = shell.paper.couplings.iter();
    steps
        .map(|step| (step.young_modulus, (step.next_young_modulus.value / step.young_modulus).ln()))
        .collect()
}

/// K*, if the K so far bracket it.
fn crossing(shell: &Shell) -> Option<f64> {
    shell.fixed_point.map(|found| found.young_modulus.value).or_else(|| {
        let growths = growths(shell);
        let &[(low, up), (high, down)] =
            growths.windows(2).find(|pair| pair[0].1 > 0.0 && pair[1].1 <= 0.0)?
        else {
            return None;
        };
        Some(low * (high / low).powf(up / (up - down)))
    })
}

struct CouplingGrid(f64);

impl CouplingGrid {
    fn new(shell: &ShellRequest) -> Self {
        Self(USUAL_FIXED_POINT * (f64::from(shell.cutoff) / f64::from(shell.size)).powi(2))
    }

    /// With two digits, to be read and typed.
    fn at(&self, step: f64) -> f64 {
        let exact = self.0 * (0.5 * step).exp2();
        format!("{exact:.1e}")
            .parse()
            .unwrap_or(exact)
            .clamp(*YOUNG_MODULI.start(), *YOUNG_MODULI.end())
    }

    fn nearest_step(&self, young_modulus: f64) -> f64 {
        (2.0 * (young_modulus / self.0).log2()).round()
    }

    /// The K that the study is to have, and whether they lie around K*.
    fn moduli(
        &self,
        stored: &[f64],
        shell: Option<&Shell>,
        crossing: Option<f64>,
    ) -> (Vec<f64>, bool) {
        let (Some(shell), Some(centre)) = (shell, crossing) else {
            return self.search(&shell.map(growths).unwrap_or_default());
        };
        let mut moduli = stored.to_vec();
        moduli.retain(|k| (centre / REACH..centre * REACH).contains(k));
        let around = |steps: &'static [f64]| {
            steps.iter().map(|step| self.at(self.nearest_step(centre) + step))
        };
        // K* may cross from one rung to the next as it sharpens, which is no reason for more K.
        let is_wide = |factor: f64| {
            moduli.first() < Some(&(centre / factor)) && moduli.last() > Some(&(centre * factor))
        };
        let [low, high] = shell.paper.fitted_range.unwrap_or_default();
        let fitted = moduli.iter().filter(|k| (low..=high).contains(k)).count();
        let is_rejected = [shell.paper.kappa_fit, shell.paper.young_fit]
            .into_iter()
            .flatten()
            .any(|fit| fit.is_rejected());
        if moduli.len() < DESIGN.len() || !is_wide(1.8) {
            moduli.extend(around(&DESIGN));
        } else if (fitted + 1 < DESIGN.len() || is_rejected)
            && moduli.len() < DESIGN.len() + INFILL.len()
        {
            moduli.extend(around(&INFILL));
        }
        moduli.sort_by(f64::total_cmp);
        moduli.dedup();
        (moduli, true)
    }

    /// Goes an octave further each round, the way that the flow points.
    fn search(&self, growths: &[(f64, f64)]) -> (Vec<f64>, bool) {
        let mut moduli = FIRST_STEPS.map(|step| self.at(step)).to_vec();
        moduli.extend(match (growths.first(), growths.last()) {
            (_, Some(&(highest, growth))) if growth > 0.0 => {
                Some(self.at(self.nearest_step(highest) + 2.0))
            }
            (Some(&(lowest, _)), _) => Some(self.at(self.nearest_step(lowest) - 2.0)),
            _ => None,
        });
        (moduli, false)
    }
}

fn precision(
    request: &Request,
    wanted: &ShellRequest,
    shell: &Shell,
    errors: Errors,
    target: Errors,
) -> Need {
    let fits = [shell.paper.kappa_fit, shell.paper.young_fit].into_iter().flatten();
    let widening = fits.map(|fit| fit.error_scale()).fold(1.0, f64::max);
    let mut excess =
        [(errors.eta, target.eta), (errors.omega, target.omega)].map(|(error, target)| {
            let as_quoted =
                error.zip(target).map_or(0.0, |(error, target)| (error / target).powi(2));
            (as_quoted / widening.powi(2)).max(as_quoted.min(LARGEST_POOR_FIT_EXCESS))
        });
    // An error that leaves out many resamples is too small to stop on.
    if target.omega.is_some() && shell.paper.has_many_failures() {
        excess[1] = excess[1].max(2.0);
    }
    if excess.iter().all(|&excess| excess <= 1.0) {
        return Need::Nothing;
    }
    let budget = shell.error_budget();
    let [for_eta, for_omega] = [0, 1].map(|exponent| {
        let parts = smoothed(shell, &Vec::from_iter(budget.iter().map(|variances| variances[exponent])));
        let total: f64 = parts.iter().sum();
        let share =
            |part: &f64| if total > 0.0 { part / total } else { (parts.len() as f64).recip() };
        Vec::from_iter(parts.iter().map(|part| excess[exponent] * share(part)))
    });
    let source = |(index, tracer): (usize, &TracerResult)| Source {
        key: wanted.key(tracer.young_modulus, tracer.j, request.seed),
        variances: [for_eta[index], for_omega[index]],
    };
    Need::Precision {
        sources: shell.tracers.iter().enumerate().map(source).collect(),
        power: COST_POWER,
    }
}

/// Makes the noise of one sweep a product of a factor for K and one for j. No tracer's own luck
/// then decides how long it runs, which would bias it.
fn smoothed(shell: &Shell, variances: &[f64]) -> Vec<f64> {
    let noises = || {
        shell
            .tracers
            .iter()
            .zip(variances)
            .map(|(member, part)| (member, (part * member.sweeps as f64).sqrt()))
    };
    let smooth = |tracer: &TracerResult| {
        let at_k: f64 = noises()
            .filter(|(member, _)| member.young_modulus == tracer.young_modulus)
            .map(|(_, x)| x)
            .sum();
        let at_j: f64 = noises().filter(|(member, _)| member.j == tracer.j).map(|(_, x)| x).sum();
        (at_k * at_j).powi(2) / tracer.sweeps as f64
    };
    shell.tracers.iter().map(smooth).collect()
}

/// With no fixed point there is no budget. If noise is to blame, the low tracers get three times the sweeps.
fn without_fixed_point(request: &Request, wanted: &ShellRequest, shell: &Shell, results: &RequestResults) -> Need {
    let steps = &shell.paper.couplings;
    let is_beyond = |index: usize, sign: f64| {
        steps.get(index).is_some_and(|step| {
            sign * (step.next_young_modulus.value - step.young_modulus)
                > 3.0 * step.next_young_modulus.error
        })
    };
    let is_outside = is_beyond(0, -1.0) || is_beyond(steps.len().saturating_sub(1), 1.0);
    let sweeps: u64 = results.records.iter().map(|record| record.sweeps).sum();
    if is_outside
        || shell.tracers.is_empty()
        || sweeps > MOST_SWEEPS_WITHOUT_RESULT * shell.tracers.len() as u64
    {
        let advice = match wanted.young_moduli {
            Some(_) if is_outside => "its K do not bracket K*; set young_modulus = \"auto\"",
            _ => "more sweeps give no fixed point; `analyze --full` says why",
        };
        return Need::Advice(advice.into());
    }
    let weight = |tracer: &TracerResult| f64::from(tracer.j.max(2)).powi(-2) / tracer.sweeps as f64;
    let total: f64 = shell.tracers.iter().map(weight).sum();
    let source = |tracer: &TracerResult| Source {
        key: wanted.key(tracer.young_modulus, tracer.j, request.seed),
        variances: [3.0 * weight(tracer) / total, 0.0],
    };
    Need::Precision { sources: shell.tracers.iter().map(source).collect(), power: 1.0 }
}

/// A rough rule, from finished studies with cutoffs up to 36.
fn guessed_seconds(request: &Request, shell: &ShellRequest) -> f64 {
    let count = shell.young_moduli.as_ref().map_or(DESIGN.len(), Vec::len) as f64;
    let key = |j| shell.key(CouplingGrid::new(shell).at(0.0), j, request.seed);
    let seconds = |j: u32| match request.target {
        Some(_) => Cost::of(
            &request.task(key(j), (1000 + 50 * u64::from(j * j)).max(request.sampling.sweeps)),
        )
        .seconds(),
        None => Cost::of(&request.sampling.task(key(j))).seconds(),
    };
    let floor = count
        * f64::from(request.sampling.walkers)
        * shell.tracers.iter().map(|&j| seconds(j)).sum::<f64>();
    let (target, b) = (
        request.target.unwrap_or_default(),
        f64::from(shell.cutoff) / f64::from(shell.inner_cutoff),
    );
    let for_eta = target.eta.map_or(0.0, |error| 0.12 * b * b / (error * error));
    let for_omega = target.omega.map_or(0.0, |error| 20.0 * b.powi(4) / (error * error));
    floor + for_eta.max(for_omega) * Cost::of(&request.task(key(2), 1)).seconds_per_sweep
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_follows_the_flow_beyond_its_first_runs() {
        let grid = CouplingGrid(10.0);
        assert_eq!(grid.search(&[]).0, [5.0, 10.0, 20.0]);
        assert_eq!(grid.search(&[(5.0, 0.9), (40.0, 0.1)]).0[3], 80.0);
        assert_eq!(grid.search(&[(5.0, -0.1), (20.0, -0.9)]).0[3], 2.5);
    }
}
