//! A study of coupled chains. Its time is split by a fixed rule, so no task's luck sets its length.

use super::{
    BLIND_EXCESS, CUTOFFS, FIRST_CUTOFFS, NO_ETA, SPAN, first_walker, measured_seconds,
    seconds_per_sweep,
};
use crate::exponents::{LARGEST_OMEGA_ERROR, estimates_from_derivatives};
use crate::planner::allocation::Source;
use crate::planner::{Assessment, Need, Stock};
use crate::sampler::Key;
use crate::stats::WholeEstimate;
use crate::study::{Errors, Request};

/// The K of the couplings u = 0.25, 1.5 and 0.6, each with its share of the time. The weakest has the
/// least noise. The slow correction changes its sign between the other two.
const FAMILIES: [(f64, f64); 3] = [(3.9, 0.6), (23.4, 0.22), (9.4, 0.18)];
/// The last family joins with this cutoff.
const CUTOFF_FOR_LAST_FAMILY: u32 = 64;
/// A larger cutoff joins once the study has cost as much as this many of its sweeps in each family,
/// for each unit of the cutoff and each 8 of `tasks_per_round`. Its first runs then hold no round up.
const SWEEPS_TO_AFFORD: f64 = 15.0;
/// The drift between windows is noisy, and a study must not end just when it happens to be small. So
/// this multiple of the statistical error, which noise alone makes of the total, must meet the target too.
const TOTAL_PER_STATISTICAL: f64 = 1.4;
/// With this many cutoffs and still no η, more are no use.
const MOST_BLIND_CUTOFFS: usize = 7;
/// As the data sharpen they reject the stiff fits, so the cost grows faster than error⁻².
const COST_POWER: f64 = 1.25;
/// The seconds that ±0.005 in η takes with one component and with several, and that ±0.2 in ω takes.
const USUAL_SECONDS: [f64; 2] = [250.0, 600.0];
const USUAL_SECONDS_FOR_OMEGA: f64 = 6000.0;

pub(super) fn assess(request: &Request, components: u32, stock: &Stock) -> Assessment {
    let target = request.target.unwrap_or_default();
    // An ω with a larger error is not reported.
    let targets = [target.eta, target.omega.map(|error| error.min(LARGEST_OMEGA_ERROR))];
    let key = |cutoff, young_modulus| Key {
        derivatives: true,
        ..first_walker(request, components, cutoff, young_modulus)
    };
    // Each with its share of the time, which grows with the cutoff as the best split does.
    let membranes = |count: usize| {
        let families =
            &FAMILIES[..FAMILIES.len() - usize::from(CUTOFFS[count - 1] < CUTOFF_FOR_LAST_FAMILY)];
        let of_cutoff = |&cutoff: &u32| {
            families.iter().map(move |&(k, share)| (key(cutoff, k), share * f64::from(cutoff)))
        };
        Vec::from_iter(CUTOFFS[..count].iter().flat_map(of_cutoff))
    };
    let has_run = |key: Key| !stock.walkers(key).is_empty();
    let count = (FIRST_CUTOFFS..=CUTOFFS.len())
        .take_while(|&count| membranes(count).iter().all(|&(key, _)| has_run(key)))
        .last();
    let usual = [
        USUAL_SECONDS[usize::from(components > 1)],
        USUAL_SECONDS_FOR_OMEGA * f64::from(components),
    ];
    let guess = |((target, usual), error): ((Option<f64>, f64), f64)| {
        Some(usual * (error / target?).powf(2.0 * COST_POWER))
    };
    let keys = |count: usize| membranes(count).into_iter().map(|(key, _)| key).collect();
    let mut assessment = Assessment {
        ensembles: keys(count.unwrap_or(FIRST_CUTOFFS)),
        guessed_seconds: targets
            .into_iter()
            .zip(usual)
            .zip([0.005, 0.2])
            .filter_map(guess)
            .fold(0.0, f64::max),
        ..Assessment::default()
    };
    let Some(count) = count else { return assessment };

    let [eta, omega] = estimates_from_derivatives(&stock.sound_records());
    assessment.errors = Errors {
        eta: eta.map(|eta| eta.error),
        omega: omega.map(|omega| omega.error).filter(|&error| error <= LARGEST_OMEGA_ERROR),
    };
    let excess = |(estimate, target): (Option<WholeEstimate>, Option<f64>)| {
        let error = estimate
            .map(|estimate| estimate.error.max(TOTAL_PER_STATISTICAL * estimate.statistical_error));
        target.map_or(0.0, |target| error.map_or(BLIND_EXCESS, |error| (error / target).powi(2)))
    };
    let excess = [eta, omega].into_iter().zip(targets).map(excess).fold(0.0, f64::max);
    if excess <= 1.0 {
        return assessment;
    }
    if eta.is_none() && count >= MOST_BLIND_CUTOFFS {
        return Assessment { need: Need::Advice(NO_ETA.into()), ..assessment };
    }

    let is_affordable = |&cutoff: &u32| {
        let sweep: f64 =
            FAMILIES.iter().map(|&(k, _)| seconds_per_sweep(request, key(cutoff, k))).sum();
        let width = f64::from(request.tasks_per_round.max(8)) / 8.0;
        SWEEPS_TO_AFFORD * f64::from(cutoff) * width * sweep < stock.seconds()
    };
    if CUTOFFS.get(count).is_some_and(is_affordable) {
        assessment.ensembles = keys(count + 1);
    }
    // Variances that go as share²/time make the allocation follow the shares.
    let mut parts = membranes(count);
    parts.retain(|(key, _)| SPAN * key.system.cutoff >= CUTOFFS[count - 1]);
    parts
        .iter_mut()
        .for_each(|(key, share)| *share = share.powi(2) / measured_seconds(request, stock, *key));
    let total: f64 = parts.iter().map(|(_, part)| part).sum();
    let source = |(key, part): (Key, f64)| Source { key, variances: [excess * part / total, 0.0] };
    Assessment {
        need: Need::Precision {
            sources: parts.into_iter().map(source).collect(),
            power: COST_POWER,
        },
        ..assessment
    }
}
