//! The planner of an `[[exponents]]` table: which membranes to run, and for how long.
//!
//! All its membranes have coupled chains. A study begins with two families at four small cutoffs.
//! After each round we make the fit of derivatives, and stop if its errors meet the target.
//! Otherwise we add any larger cutoffs that have become affordable, and ask for more sweeps.
//!
//! Those sweeps are split by a fixed rule, which is close to the best one. A split by the measured
//! errors would let a task's own luck set its length, and that would bias its mean.

use super::data::{Averages, coupled_chains_of, families_to_fit, without_biased_grids};
use super::derivatives::{
    DerivativeFit, LARGEST_OMEGA_ERROR, conservative_error, determines_omega,
};
use crate::Request;
use crate::planning::{Assessment, RequestResults};
use engine::cost::Cost;
use engine::planner::{ErrorSource, Need};
use membrane::energy::{CutoffShape, System};
use membrane::sampling::TRAJECTORIES_PER_SWEEP;
use membrane::{Key, Parameters, Record};
use messages::rounded;
use rg::TotalEstimate;

/// The cutoffs that a family may have. For each, 3 l is a multiple of 4 with no prime factor but 2
/// and 3. So the coupled chains of all of them have a grid of exactly 3 l points a side.
const CUTOFFS: [u32; 14] = [12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024];
/// A family begins with so many of those cutoffs.
const FIRST_CUTOFFS: usize = 4;
/// Every membrane has this ratio L/l, so that a family has a single K.
const SIZE_PER_CUTOFF: u32 = 10;

/// The family with u = 0.25 has the least noise, and so it gets most of the time.
const WEAK_FAMILY: Family = Family { young_modulus: 3.9, share: 0.6 };
/// The slow correction changes its sign between u = 1.5, which is this family, and the next.
const STRONG_FAMILY: Family = Family { young_modulus: 23.4, share: 0.22 };
/// The family with u = 0.6 joins once the weak one has run at `CUTOFF_FOR_MIDDLE_FAMILY`.
const MIDDLE_FAMILY: Family = Family { young_modulus: 9.4, share: 0.18 };
const CUTOFF_FOR_MIDDLE_FAMILY: u32 = 64;

/// A cutoff l joins a family once that family's share of the work so far would pay for l times this
/// many of its sweeps. Its first run then holds no round up.
const SWEEPS_TO_AFFORD: f64 = 25.0;
/// A round that is cut into more tasks than this has shorter ones. So a new cutoff must wait
/// longer, in proportion.
const USUAL_TASKS_PER_ROUND: u32 = 8;
/// Cutoffs that are more than this factor below the largest get no more sweeps. More precision
/// there would only make the data reject fits.
const WIDEST_CUTOFF_RATIO: u32 = 8;
/// If a study has reached this cutoff and still has no η, larger ones are no use.
const LARGEST_CUTOFF_WITHOUT_ETA: u32 = 96;
/// A result that the fit does not give yet counts as if its (error/target)² were this.
const EXCESS_WITHOUT_RESULT: f64 = 2.0;

/// As the data sharpen, they reject the fits with few parameters. So the cost of a study does not
/// grow as 1/error², but as this power of it.
const COST_POWER: f64 = 1.25;
/// These are the usual costs of η with one component and with several, and that of ω for each
/// component.
const ETA_COST: UsualCost = UsualCost { error: 0.005, seconds: 450.0 };
const ETA_COST_OF_SEVERAL: UsualCost = UsualCost { error: 0.005, seconds: 8000.0 };
const OMEGA_COST: UsualCost = UsualCost { error: 0.2, seconds: 40_000.0 };

/// The sweeps of a first run with coupled chains. They are few, since each has many trajectories.
pub const FIRST_COUPLED_SWEEPS: u64 = 96;
/// The covariance of the derivatives has up to 20 columns. It takes well over that many blocks to
/// weigh a fit well.
const BLOCKS_FOR_COVARIANCE: f64 = 45.0;
/// Without coupled chains, the covariance takes 17 blocks, each of 16 to 32 τ_int.
const TAUS_FOR_COVARIANCE: f64 = 550.0;

#[derive(Clone, Copy)]
struct Family {
    /// The Young modulus K that gives this family its coupling, if the height has one component.
    young_modulus: f64,
    /// The share of the time that it gets.
    share: f64,
}

/// A membrane that a study has, or may get.
#[derive(Clone, Copy)]
struct Candidate {
    /// The key of its first walker.
    key: Key,
    family: Family,
}

/// The CPU time that a study usually takes to reach some error.
#[derive(Clone, Copy)]
struct UsualCost {
    error: f64,
    seconds: f64,
}

impl UsualCost {
    /// Scales the time to another `target`. A result without a target costs nothing.
    fn seconds_for(self, target: Option<f64>) -> f64 {
        target.map_or(0.0, |target| self.seconds * (self.error / target).powf(2.0 * COST_POWER))
    }
}

/// Analyses the `results` so far, and says what a `request` for the exponents still needs.
pub fn assess(request: &Request, components: u32, results: &RequestResults) -> Assessment {
    let study = Study { request, components, results };
    let [eta_target, omega_target, _] = request.wanted();
    // The report gives no ω with a larger error, so a wider target would be no use.
    let omega_target = omega_target.map(|target| target.min(LARGEST_OMEGA_ERROR));

    let mut membranes = study.membranes(|candidate| study.has_run(candidate));
    let guessed_seconds = guess_seconds(components, eta_target, omega_target);
    let mut assessment = Assessment::new(keys_of(&membranes), guessed_seconds);
    membranes.retain(|&candidate| study.has_run(candidate));
    // There is nothing to fit until both of the first families have all their first cutoffs.
    if membranes.len() < 2 * FIRST_CUTOFFS {
        return assessment;
    }

    let (eta, omega) = eta_and_omega(&results.sound_records());
    let reported_omega = omega.filter(determines_omega);
    assessment.errors = [eta.map(|eta| eta.error), reported_omega.map(|omega| omega.error), None];
    let excess = excess_variance(eta, eta_target).max(excess_variance(omega, omega_target));
    if excess <= 1.0 {
        return assessment;
    }

    let largest_cutoff = membranes.iter().map(|one| one.key.system.cutoff).max().unwrap_or(0);
    if eta.is_none() && largest_cutoff >= LARGEST_CUTOFF_WITHOUT_ETA {
        assessment.need = Need::Advice("the joint fit gives no η; `analyze` says why".into());
        return assessment;
    }

    let work = results.worth(request);
    let joins = |candidate| study.has_run(candidate) || study.is_affordable(candidate, work);
    assessment.ensembles = keys_of(&study.membranes(joins));
    membranes.retain(|one| WIDEST_CUTOFF_RATIO * one.key.system.cutoff >= largest_cutoff);
    let sources = study.error_sources(&membranes, excess);
    assessment.need = Need::Precision { sources, power: COST_POWER };
    assessment
}

/// The sweeps that a walker like this `record` needs, before the fit can invert its covariance.
pub fn sweeps_for_covariance(record: &Record) -> u64 {
    match coupled_chains_of(record) {
        Some(chains) => {
            let trajectories = (BLOCKS_FOR_COVARIANCE * chains.block_length()) as u64;
            trajectories / u64::from(TRAJECTORIES_PER_SWEEP)
        }
        None => (TAUS_FOR_COVARIANCE * record.tau_int) as u64,
    }
}

/// A request for the exponents, with its results so far.
struct Study<'a> {
    request: &'a Request,
    components: u32,
    results: &'a RequestResults,
}

impl Study<'_> {
    /// Lists the membranes of each family: its first cutoffs, and then the larger ones for as long
    /// as each of them `joins`.
    fn membranes(&self, joins: impl Fn(Candidate) -> bool) -> Vec<Candidate> {
        let mut families = vec![WEAK_FAMILY, STRONG_FAMILY];
        if self.has_run(self.candidate(WEAK_FAMILY, CUTOFF_FOR_MIDDLE_FAMILY)) {
            families.push(MIDDLE_FAMILY);
        }
        let mut membranes = Vec::new();
        for family in families {
            for (index, cutoff) in CUTOFFS.into_iter().enumerate() {
                let candidate = self.candidate(family, cutoff);
                if index >= FIRST_CUTOFFS && !joins(candidate) {
                    break;
                }
                membranes.push(candidate);
            }
        }
        membranes
    }

    fn candidate(&self, family: Family, cutoff: u32) -> Candidate {
        // Every component screens the strain, so d of them need only 1/d of the K of one.
        let young_modulus = rounded(family.young_modulus / f64::from(self.components), 3);
        let system = System {
            cutoff_shape: CutoffShape::Soft,
            components: self.components,
            ..System::new(SIZE_PER_CUTOFF * cutoff, cutoff, young_modulus)
        };
        let parameters = Parameters { derivatives: true, ..Parameters::free(system) };
        Candidate { key: Key::first_walker(parameters, self.request.seed), family }
    }

    fn has_run(&self, candidate: Candidate) -> bool {
        !self.results.walkers(candidate.key).is_empty()
    }

    /// Tells whether a first run of a `candidate` is cheap beside the seconds of `work` so far.
    fn is_affordable(&self, candidate: Candidate, work: f64) -> bool {
        let Candidate { key, family } = candidate;
        let tasks_per_round = self.request.tasks_per_round.max(USUAL_TASKS_PER_ROUND);
        let round_width = f64::from(tasks_per_round) / f64::from(USUAL_TASKS_PER_ROUND);
        let sweeps = SWEEPS_TO_AFFORD * f64::from(key.system.cutoff) * round_width;
        // On a GPU, a first run costs its warm-up, and then measures for as long again.
        let sweeps_on_gpu = 2.0 * self.request.sweeps_worth_a_warmup(key) as f64;
        sweeps.max(sweeps_on_gpu) * self.seconds_per_sweep(key) < family.share * work
    }

    /// Shares out the `excess` variance among the `membranes`, so that the time follows our rule.
    ///
    /// By that rule, a membrane's time is in proportion to its weight, which is its family's share
    /// times its cutoff. The engine knows no rule, but gives each source of error a time in
    /// proportion to √(variance · time so far). So we claim the variances weight²/(time so far).
    fn error_sources(&self, membranes: &[Candidate], excess: f64) -> Vec<ErrorSource<Parameters>> {
        let claimed_variance = |&Candidate { key, family }: &Candidate| {
            let weight = family.share * f64::from(key.system.cutoff);
            weight.powi(2) / self.measured_seconds(key)
        };
        let total: f64 = membranes.iter().map(claimed_variance).sum();
        let source = |candidate: &Candidate| ErrorSource {
            key: candidate.key,
            // The `excess` is that of the worse of the two results, so the second needs none.
            variances: [excess * claimed_variance(candidate) / total, 0.0],
        };
        membranes.iter().map(source).collect()
    }

    fn seconds_per_sweep(&self, key: Key) -> f64 {
        Cost::of(&self.request.task(key, 1)).seconds_per_sweep
    }

    /// The time for which all walkers of a membrane have measured, by the model of the cost.
    fn measured_seconds(&self, key: Key) -> f64 {
        let sweeps: u64 = self.results.walkers(key).iter().map(|record| record.sweeps).sum();
        sweeps as f64 * self.seconds_per_sweep(key)
    }
}

fn keys_of(membranes: &[Candidate]) -> Vec<Key> {
    membranes.iter().map(|candidate| candidate.key).collect()
}

/// Guesses the CPU time of a whole study, before it has any results.
fn guess_seconds(components: u32, eta_target: Option<f64>, omega_target: Option<f64>) -> f64 {
    let eta_cost = if components == 1 { ETA_COST } else { ETA_COST_OF_SEVERAL };
    let omega_cost =
        UsualCost { seconds: OMEGA_COST.seconds * f64::from(components), ..OMEGA_COST };
    eta_cost.seconds_for(eta_target).max(omega_cost.seconds_for(omega_target))
}

/// Fits the derivatives of the sorted `records`, and gives η and ω however wide their errors are.
/// The warnings are left to the report.
fn eta_and_omega(records: &[&Record]) -> (Option<TotalEstimate>, Option<TotalEstimate>) {
    let mut unheeded = Vec::new();
    let averages = Averages::new(records, &mut unheeded).derivative_averages;
    let unbiased = without_biased_grids(&averages, &mut unheeded);
    let families = families_to_fit(unbiased, &mut unheeded);
    let fit = DerivativeFit::new(&families);
    (fit.eta().ok(), fit.free_omega)
}

/// Computes (error/target)² for one result. The target is met if that is at most 1.
fn excess_variance(result: Option<TotalEstimate>, target: Option<f64>) -> f64 {
    match (result, target) {
        (_, None) => 0.0,
        (None, Some(_)) => EXCESS_WITHOUT_RESULT,
        (Some(result), Some(target)) => (conservative_error(&result) / target).powi(2),
    }
}
