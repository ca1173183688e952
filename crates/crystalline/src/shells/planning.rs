//! The K values of a shell, and how much each tracer adds to the error of its fixed point.

use crate::Request;
use crate::input::ShellRequest;
use crate::options::Options;
use crate::planning::{Assessment, RequestResults, USUAL_SYSTEMS};
use crate::shells::{FlowStep, Shell, TracerResult};
use engine::cost::Cost;
use engine::mc::Estimator;
use engine::planner::{ErrorSource, Need};
use membrane::Parameters;
use membrane::energy::YOUNG_MODULI;
use rg::{CouplingGrid, interpolated_crossing};
use stats::Goodness;

/// K* is within a factor 2 or so of this times (cutoff/size)², in any shell.
const USUAL_FIXED_POINT: f64 = 1000.0;
/// The weights of the `paper` fit stay noisy, so the cost grows a little faster than error⁻².
const COST_POWER: f64 = 1.25;
/// A poor fit widens the errors, but is mostly bad luck that a little more work ends. So it alone
/// counts for no larger (error/target)² than this.
const LARGEST_POOR_FIT_EXCESS: f64 = 1.2;
/// A fixed point that is lost in the noise is given up on at this many sweeps for each tracer.
const MOST_SWEEPS_WITHOUT_RESULT: u64 = 200_000;

pub fn assess(request: &Request, wanted: &ShellRequest, results: &RequestResults) -> Assessment {
    let records = results.sound_records();
    let shell = (!records.is_empty())
        .then(|| Shell::new(&records, Estimator::default(), &Options::default(), &mut Vec::new()));
    let mut stored: Vec<f64> =
        results.records.iter().map(|record| record.task.key.system.young_modulus).collect();
    stored.dedup();

    let (moduli, is_placed) = match &wanted.young_moduli {
        Some(given) => (given.clone(), true),
        None => young_moduli(&grid(wanted), stored, shell.as_ref()),
    };
    let keys = |&k: &f64| wanted.tracers.iter().map(move |&j| wanted.key(k, j, request.seed));
    let ensembles: Vec<_> = moduli.iter().flat_map(keys).collect();
    let is_complete = ensembles.iter().all(|&key| !results.walkers(key).is_empty());
    let found = shell.as_ref().and_then(|shell| shell.paper.fixed_point).filter(|_| is_complete);
    let errors = [found.map(|point| point.eta.error), found.map(|point| point.omega.error)];
    let need = match (shell, request.target) {
        _ if !is_complete => Need::Nothing,
        (None, _) => {
            Need::Advice("no chain has moved; in a new folder, set update = \"heat-bath\"".into())
        }
        (Some(shell), Some(_)) if found.is_some() => precision(request, wanted, &shell, errors),
        (Some(shell), Some(_)) => without_fixed_point(request, wanted, &shell, results),
        (Some(_), None) => Need::Nothing,
    };
    let guessed_seconds = guessed_seconds(request, wanted);
    Assessment { errors, ensembles, is_placed, need, guessed_seconds }
}

fn grid(shell: &ShellRequest) -> CouplingGrid {
    let guess = USUAL_FIXED_POINT * (f64::from(shell.cutoff) / f64::from(shell.size)).powi(2);
    CouplingGrid { guess, range: YOUNG_MODULI }
}

/// The K that the study is to have, and whether they lie around K*.
fn young_moduli(grid: &CouplingGrid, stored: Vec<f64>, shell: Option<&Shell>) -> (Vec<f64>, bool) {
    let Some(Shell { paper: flow, .. }) = shell else {
        return (grid.search(&[]), false);
    };
    let growth = |step: &FlowStep| {
        (step.young_modulus, (step.next_young_modulus.value / step.young_modulus).ln())
    };
    let growths = Vec::from_iter(flow.couplings.iter().map(growth));
    let Some(centre) = flow
        .fixed_point
        .map(|found| found.young_modulus.value)
        .or_else(|| interpolated_crossing(&growths))
    else {
        return (grid.search(&growths), false);
    };
    let is_rejected =
        [flow.kappa_fit, flow.young_fit].into_iter().flatten().any(Goodness::is_rejected);
    (grid.around(centre, stored, flow.fitted_range.unwrap_or_default(), is_rejected), true)
}

fn precision(
    request: &Request,
    wanted: &ShellRequest,
    shell: &Shell,
    errors: [Option<f64>; 2],
) -> Need<Parameters> {
    let fits = [shell.paper.kappa_fit, shell.paper.young_fit].into_iter().flatten();
    let widening = fits.map(|fit| fit.error_scale()).fold(1.0, f64::max);
    let mut excess = [0, 1].map(|i| {
        let as_quoted = errors[i]
            .zip(request.wanted()[i])
            .map_or(0.0, |(error, target)| (error / target).powi(2));
        (as_quoted / widening.powi(2)).max(as_quoted.min(LARGEST_POOR_FIT_EXCESS))
    });
    // An error that leaves out many resamples is too small to stop on.
    if request.wanted()[1].is_some() && shell.paper.has_many_failures() {
        excess[1] = excess[1].max(2.0);
    }
    if excess.iter().all(|&excess| excess <= 1.0) {
        return Need::Nothing;
    }
    let budget = shell.error_budget();
    let [for_eta, for_omega] = [0, 1].map(|exponent| {
        let parts =
            smoothed(shell, &Vec::from_iter(budget.iter().map(|variances| variances[exponent])));
        let total: f64 = parts.iter().sum();
        let share =
            |part: &f64| if total > 0.0 { part / total } else { (parts.len() as f64).recip() };
        Vec::from_iter(parts.iter().map(|part| excess[exponent] * share(part)))
    });
    let source = |(index, tracer): (usize, &TracerResult)| ErrorSource {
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
            .map(|(member, part)| (member, (part * member.pooled.sweeps as f64).sqrt()))
    };
    let smooth = |tracer: &TracerResult| {
        let at_k: f64 = noises()
            .filter(|(member, _)| member.young_modulus == tracer.young_modulus)
            .map(|(_, x)| x)
            .sum();
        let at_j: f64 = noises().filter(|(member, _)| member.j == tracer.j).map(|(_, x)| x).sum();
        (at_k * at_j).powi(2) / tracer.pooled.sweeps as f64
    };
    shell.tracers.iter().map(smooth).collect()
}

/// With no fixed point there is no budget. If noise is to blame, the low tracers get three times the sweeps.
fn without_fixed_point(
    request: &Request,
    wanted: &ShellRequest,
    shell: &Shell,
    results: &RequestResults,
) -> Need<Parameters> {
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
    let weight =
        |tracer: &TracerResult| f64::from(tracer.j.max(2)).powi(-2) / tracer.pooled.sweeps as f64;
    let total: f64 = shell.tracers.iter().map(weight).sum();
    let source = |tracer: &TracerResult| ErrorSource {
        key: wanted.key(tracer.young_modulus, tracer.j, request.seed),
        variances: [3.0 * weight(tracer) / total, 0.0],
    };
    Need::Precision { sources: shell.tracers.iter().map(source).collect(), power: 1.0 }
}

/// A rough rule, from finished studies with cutoffs up to 36.
fn guessed_seconds(request: &Request, shell: &ShellRequest) -> f64 {
    let count = shell.young_moduli.as_ref().map_or(USUAL_SYSTEMS, Vec::len) as f64;
    let key = |j| shell.key(grid(shell).at(0.0), j, request.seed);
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
    let ([eta, omega], b) =
        (request.wanted(), f64::from(shell.cutoff) / f64::from(shell.inner_cutoff));
    let for_eta = eta.map_or(0.0, |error| 0.12 * b * b / (error * error));
    let for_omega = omega.map_or(0.0, |error| 20.0 * b.powi(4) / (error * error));
    floor + for_eta.max(for_omega) * Cost::of(&request.task(key(2), 1)).seconds_per_sweep
}
