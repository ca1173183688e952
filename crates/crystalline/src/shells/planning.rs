//! The planner of a shell: which K to run, and which tracers need more sweeps.
//!
//! A study goes through two phases. If the input leaves K open, short runs first bracket the fixed
//! point K*, and then a grid of K is placed around it. Once every task of that grid has run, the
//! errors of η and ω are compared with the target. If they are too large, we tell the engine how
//! much each tracer adds to them, and it shares out the sweeps.
//!
//! An *excess* here is (error/target)². It is the factor by which the work must grow if errors fall
//! as its square root, so a target is met once its excess is at most 1.

use super::fixed_point::Flow;
use super::{Shell, TracerResult};
use crate::Request;
use crate::input::ShellRequest;
use crate::options::Options;
use crate::planning::{Assessment, RequestResults, USUAL_SYSTEMS};
use engine::cost::Cost;
use engine::mc::Estimator;
use engine::planner::{ErrorSource, Need};
use membrane::Parameters;
use membrane::energy::YOUNG_MODULI;
use rg::{CouplingGrid, Growth, LOWEST_PAPER_TRACER, interpolated_crossing};
use stats::Goodness;

/// In any shell, K* is within about a factor 2 of this number times (cutoff/size)².
const USUAL_FIXED_POINT: f64 = 1000.0;
/// The weights of the paper's fit stay noisy, so the cost grows as this power of the excess.
const COST_POWER: f64 = 1.25;
/// A poor fit widens the errors, but it is mostly bad luck, which a little more work ends. So the
/// widening alone never raises an excess above this.
const LARGEST_POOR_FIT_EXCESS: f64 = 1.2;
/// An error of ω that leaves out many failed resamples is too small to stop on. Its excess then
/// counts as at least this.
const EXCESS_WITH_FAILED_RESAMPLES: f64 = 2.0;
/// A fixed point that is lost in the noise has no errors. It counts as this excess.
const EXCESS_WITHOUT_FIXED_POINT: f64 = 3.0;
/// We give up on such a fixed point once the tracers have this many sweeps on average.
const MOST_SWEEPS_WITHOUT_RESULT: u64 = 200_000;
/// The flow at some K surely points up or down if K′ differs from K by this many errors.
const SIGNIFICANT_ERRORS: f64 = 3.0;

// The first guess at the cost rests on four numbers from finished studies with cutoffs up to 36.
/// Whatever the target, a tracer takes about this many sweeps, plus the next constant times j².
const USUAL_LEAST_SWEEPS: u64 = 1000;
/// Higher tracers tunnel more slowly, and take this many more sweeps for each unit of j².
const USUAL_SWEEPS_PER_J_SQUARED: u64 = 50;
/// All tracers together take about this number times b²/error² sweeps for a given error of η.
const USUAL_NOISE_OF_ETA: f64 = 0.12;
/// They take about this number times b⁴/error² sweeps for a given error of ω.
const USUAL_NOISE_OF_OMEGA: f64 = 20.0;

/// The values of K that a study is to have.
struct Placement {
    young_moduli: Vec<f64>,
    /// Whether they lie around K*, so that the search is over.
    is_placed: bool,
}

/// Analyses the `results` so far, and says what the shell still needs.
pub fn assess(request: &Request, wanted: &ShellRequest, results: &RequestResults) -> Assessment {
    let shell = analyse(results);
    let Placement { young_moduli, is_placed } = match &wanted.young_moduli {
        Some(given) => Placement { young_moduli: given.clone(), is_placed: true },
        None => place_young_moduli(&grid(wanted), results, shell.as_ref()),
    };
    let mut ensembles = Vec::new();
    for &young_modulus in &young_moduli {
        for &j in &wanted.tracers {
            ensembles.push(wanted.key(young_modulus, j, request.seed));
        }
    }
    let is_complete = ensembles.iter().all(|&key| !results.walkers(key).is_empty());
    let mut assessment = Assessment::new(ensembles, guessed_seconds(request, wanted));
    assessment.is_placed = is_placed;
    if !is_complete {
        return assessment;
    }

    let Some(shell) = shell else {
        let advice = "no chain has moved; in a new folder, set update = \"heat-bath\"";
        assessment.need = Need::Advice(advice.into());
        return assessment;
    };
    if let Some(found) = shell.paper.fixed_point {
        assessment.errors = [Some(found.eta.error), Some(found.omega.error), None];
    }
    if request.target.is_some() {
        assessment.need = match shell.paper.fixed_point {
            Some(found) => precision(request, wanted, &shell, found.eta.error, found.omega.error),
            None => without_fixed_point(request, wanted, &shell, results),
        };
    }
    assessment
}

/// Analyses the sound results, if there are any, as `analyze` would without options.
fn analyse(results: &RequestResults) -> Option<Shell> {
    let records = results.sound_records();
    if records.is_empty() {
        return None;
    }
    Some(Shell::new(&records, Estimator::default(), &Options::default(), &mut Vec::new()))
}

/// The grid from which the values of K are taken.
fn grid(shell: &ShellRequest) -> CouplingGrid {
    let guess = USUAL_FIXED_POINT * (f64::from(shell.cutoff) / f64::from(shell.size)).powi(2);
    CouplingGrid { guess, range: YOUNG_MODULI }
}

/// Chooses K around the fixed point if the flow shows where that is, and otherwise searches on.
fn place_young_moduli(
    grid: &CouplingGrid,
    results: &RequestResults,
    shell: Option<&Shell>,
) -> Placement {
    let Some(shell) = shell else {
        return Placement { young_moduli: grid.search(&[]), is_placed: false };
    };
    let flow = &shell.paper;
    let growths = growths(flow);
    let centre = match flow.fixed_point {
        Some(found) => Some(found.young_modulus.value),
        None => interpolated_crossing(&growths),
    };
    let Some(centre) = centre else {
        return Placement { young_moduli: grid.search(&growths), is_placed: false };
    };

    let mut stored: Vec<f64> =
        results.records.iter().map(|record| record.task.key.system.young_modulus).collect();
    stored.dedup();
    let fitted_range = flow.fitted_range.unwrap_or_default();
    let is_rejected = flow.fits().any(Goodness::is_rejected);
    let young_moduli = grid.around(centre, stored, fitted_range, is_rejected);
    Placement { young_moduli, is_placed: true }
}

fn growths(flow: &Flow) -> Vec<Growth> {
    let steps = flow.couplings.iter();
    steps.map(|step| Growth::of_step(step.young_modulus, step.next_young_modulus.value)).collect()
}

/// Compares the errors of a fixed point with the target, and traces any excess to the tracers.
fn precision(
    request: &Request,
    wanted: &ShellRequest,
    shell: &Shell,
    eta_error: f64,
    omega_error: f64,
) -> Need<Parameters> {
    let [eta_target, omega_target, _] = request.wanted();
    let eta_excess = excess(eta_error, eta_target, &shell.paper);
    let mut omega_excess = excess(omega_error, omega_target, &shell.paper);
    if omega_target.is_some() && shell.paper.has_many_failures() {
        omega_excess = omega_excess.max(EXCESS_WITH_FAILED_RESAMPLES);
    }
    if eta_excess <= 1.0 && omega_excess <= 1.0 {
        return Need::Nothing;
    }

    let tracers = &shell.tracers;
    let budget = shell.error_budget();
    let eta_shares = shares(smoothed(tracers, budget.iter().map(|part| part.eta)));
    let omega_shares = shares(smoothed(tracers, budget.iter().map(|part| part.omega)));
    let mut sources = Vec::new();
    for (index, tracer) in tracers.iter().enumerate() {
        sources.push(ErrorSource {
            key: wanted.key(tracer.young_modulus, tracer.j, request.seed),
            variances: [eta_excess * eta_shares[index], omega_excess * omega_shares[index]],
        });
    }
    Need::Precision { sources, power: COST_POWER }
}

/// The excess of one `error` of a flow's fixed point. It is 0 for an exponent without a target.
fn excess(error: f64, target: Option<f64>, flow: &Flow) -> f64 {
    let Some(target) = target else { return 0.0 };
    let as_quoted = (error / target).powi(2);
    let widening = flow.fits().map(Goodness::error_scale).fold(1.0, f64::max);
    let without_widening = as_quoted / widening.powi(2);
    without_widening.max(as_quoted.min(LARGEST_POOR_FIT_EXCESS))
}

/// Scales some parts so that they add up to 1. If all are 0, each gets the same share.
fn shares(parts: Vec<f64>) -> Vec<f64> {
    let total: f64 = parts.iter().sum();
    if total > 0.0 {
        parts.iter().map(|part| part / total).collect()
    } else {
        vec![(parts.len() as f64).recip(); parts.len()]
    }
}

/// Smooths the `variances` that the tracers add, up to a common factor.
///
/// A tracer whose own luck decided how long it runs would be biased. So we write the noise of one
/// sweep as a product of a factor for K and a factor for j, and take each factor from all tracers
/// that share it.
fn smoothed(tracers: &[TracerResult], variances: impl Iterator<Item = f64>) -> Vec<f64> {
    let noises_of_one_sweep: Vec<f64> = variances
        .zip(tracers)
        .map(|(variance, tracer)| (variance * tracer.pooled.sweeps as f64).sqrt())
        .collect();
    let mut smoothed = Vec::new();
    for tracer in tracers {
        let (mut at_this_k, mut at_this_j) = (0.0, 0.0);
        for (other, &noise) in tracers.iter().zip(&noises_of_one_sweep) {
            if other.young_modulus == tracer.young_modulus {
                at_this_k += noise;
            }
            if other.j == tracer.j {
                at_this_j += noise;
            }
        }
        smoothed.push(f64::powi(at_this_k * at_this_j, 2) / tracer.pooled.sweeps as f64);
    }
    smoothed
}

/// Decides what to do if all K have run, and yet give no fixed point.
///
/// There is no error budget then. If noise may be to blame, we ask for more sweeps. We assume that
/// the variance from a tracer falls as 1/j², since the low ones matter most for the limit k → 0.
fn without_fixed_point(
    request: &Request,
    wanted: &ShellRequest,
    shell: &Shell,
    results: &RequestResults,
) -> Need<Parameters> {
    let is_outside = lies_outside_the_range(&shell.paper);
    if is_outside && wanted.young_moduli.is_some() {
        return Need::Advice("its K do not bracket K*; set young_modulus = \"auto\"".into());
    }
    let sweeps: u64 = results.records.iter().map(|record| record.sweeps).sum();
    let has_tried_enough = sweeps > MOST_SWEEPS_WITHOUT_RESULT * shell.tracers.len() as u64;
    if is_outside || shell.tracers.is_empty() || has_tried_enough {
        return Need::Advice("more sweeps give no fixed point; `analyze --full` says why".into());
    }

    let weight = |tracer: &TracerResult| {
        f64::from(tracer.j.max(LOWEST_PAPER_TRACER)).powi(-2) / tracer.pooled.sweeps as f64
    };
    let total: f64 = shell.tracers.iter().map(weight).sum();
    let source = |tracer: &TracerResult| ErrorSource {
        key: wanted.key(tracer.young_modulus, tracer.j, request.seed),
        variances: [EXCESS_WITHOUT_FIXED_POINT * weight(tracer) / total, 0.0],
    };
    Need::Precision { sources: shell.tracers.iter().map(source).collect(), power: 1.0 }
}

/// Whether K* surely lies outside the simulated K, because the flow points down from the lowest of
/// them, or up from the highest.
fn lies_outside_the_range(flow: &Flow) -> bool {
    let (Some(lowest), Some(highest)) = (flow.couplings.first(), flow.couplings.last()) else {
        return false;
    };
    let fall = lowest.young_modulus - lowest.next_young_modulus.value;
    let rise = highest.next_young_modulus.value - highest.young_modulus;
    fall > SIGNIFICANT_ERRORS * lowest.next_young_modulus.error
        || rise > SIGNIFICANT_ERRORS * highest.next_young_modulus.error
}

/// Guesses the seconds that the whole study takes on one core, before there are any results. They
/// are the cost of a first run of every task, plus that of the sweeps for the harder target.
fn guessed_seconds(request: &Request, shell: &ShellRequest) -> f64 {
    let key = |j| shell.key(grid(shell).at(0.0), j, request.seed);
    let first_run = |j: u32| {
        if request.target.is_none() {
            return request.sampling.task(key(j));
        }
        let usual_sweeps = USUAL_LEAST_SWEEPS + USUAL_SWEEPS_PER_J_SQUARED * u64::from(j * j);
        request.task(key(j), usual_sweeps.max(request.sampling.sweeps))
    };
    let at_one_k: f64 = shell.tracers.iter().map(|&j| Cost::of(&first_run(j)).seconds()).sum();
    let k_count = shell.young_moduli.as_ref().map_or(USUAL_SYSTEMS, Vec::len);
    let first_runs = k_count as f64 * f64::from(request.sampling.walkers) * at_one_k;

    let b = f64::from(shell.cutoff) / f64::from(shell.inner_cutoff);
    let [eta, omega, _] = request.wanted();
    let for_eta = eta.map_or(0.0, |error| USUAL_NOISE_OF_ETA * b * b / (error * error));
    let for_omega = omega.map_or(0.0, |error| USUAL_NOISE_OF_OMEGA * b.powi(4) / (error * error));
    let typical_task = request.task(key(LOWEST_PAPER_TRACER), 1);
    first_runs + for_eta.max(for_omega) * Cost::of(&typical_task).seconds_per_sweep
}
