//! A study of coupled chains. Its time is split by a fixed rule, so no task's luck sets its length.

use crate::Request;
use crate::exponents::{
    LARGEST_OMEGA_ERROR, conservative_error, determines_omega, estimates_from_derivatives,
};
use crate::planning::{
    Assessment, CUTOFFS, EXCESS_WITHOUT_ETA, FIRST_CUTOFFS, NO_ETA, RequestResults, SPAN,
    first_walker, measured_seconds, seconds_per_sweep,
};
use engine::planner::{ErrorSource, Need};
use membrane::Key;
use rg::TotalEstimate;

/// The K of the couplings u = 0.25, 1.5 and 0.6, each with its share of the time. The weakest has the
/// least noise. The slow correction changes its sign between the other two.
const FAMILIES: [(f64, f64); 3] = [(3.9, 0.6), (23.4, 0.22), (9.4, 0.18)];
/// The last family joins once the first has this cutoff.
const CUTOFF_FOR_LAST_FAMILY: u32 = 64;
/// A larger cutoff joins a family once that family's share of the work so far would pay for this many
/// sweeps, for each unit of the cutoff and each 8 of `tasks_per_round`. Its first runs then hold no round up.
const SWEEPS_TO_AFFORD: f64 = 25.0;
/// With this cutoff and still no η, larger ones are no use.
const LARGEST_CUTOFF_WITHOUT_ETA: u32 = 96;
/// As the data sharpen they reject the stiff fits, so the cost grows faster than error⁻².
const COST_POWER: f64 = 1.25;
/// The seconds that ±0.005 in η takes with one component and with several, and that ±0.2 in ω takes.
const USUAL_SECONDS: [f64; 2] = [450.0, 8000.0];
const USUAL_SECONDS_FOR_OMEGA: f64 = 40_000.0;

pub fn assess(request: &Request, components: u32, results: &RequestResults) -> Assessment {
    let [for_eta, for_omega] = request.wanted();
    // An ω with a larger error is not reported.
    let targets = [for_eta, for_omega.map(|error| error.min(LARGEST_OMEGA_ERROR))];
    let key = |cutoff, young_modulus| {
        let mut key = first_walker(request, components, cutoff, young_modulus);
        key.derivatives = true;
        key
    };
    let has_run = |key: Key| !results.walkers(key).is_empty();
    let has_last_family = has_run(key(CUTOFF_FOR_LAST_FAMILY, FAMILIES[0].0));
    let families = &FAMILIES[..FAMILIES.len() - usize::from(!has_last_family)];
    // The first cutoffs and the larger ones that `join`, each with its family's share of the time.
    let membranes = |joins: &dyn Fn(Key, f64) -> bool| {
        let of_family = |&(k, share): &(f64, f64)| {
            let all = CUTOFFS.into_iter().map(move |cutoff| (key(cutoff, k), share));
            let larger = all.clone().skip(FIRST_CUTOFFS);
            all.take(FIRST_CUTOFFS).chain(larger.take_while(|&(key, share)| joins(key, share)))
        };
        Vec::from_iter(families.iter().flat_map(of_family))
    };
    let keys = |membranes: &[(Key, f64)]| membranes.iter().map(|&(key, _)| key).collect();
    let mut present = membranes(&|key, _| has_run(key));
    let usual = [
        USUAL_SECONDS[usize::from(components > 1)],
        USUAL_SECONDS_FOR_OMEGA * f64::from(components),
    ];
    let guess = |((target, usual), error): ((Option<f64>, f64), f64)| {
        Some(usual * (error / target?).powf(2.0 * COST_POWER))
    };
    let guesses = targets.into_iter().zip(usual).zip([0.005, 0.2]).filter_map(guess);
    let mut assessment = Assessment::new(keys(&present), guesses.fold(0.0, f64::max));
    present.retain(|&(key, _)| has_run(key));
    if present.len() < 2 * FIRST_CUTOFFS {
        return assessment;
    }
    let largest_cutoff = present.iter().map(|(key, _)| key.system.cutoff).max().unwrap_or(0);

    let [eta, omega] = estimates_from_derivatives(&results.sound_records());
    assessment.errors = [eta, omega.filter(determines_omega)].map(|found| Some(found?.error));
    let excess = |(estimate, target): (Option<TotalEstimate>, Option<f64>)| {
        let error = estimate.as_ref().map(conservative_error);
        target.map_or(0.0, |target| {
            error.map_or(EXCESS_WITHOUT_ETA, |error| (error / target).powi(2))
        })
    };
    let excess = [eta, omega].into_iter().zip(targets).map(excess).fold(0.0, f64::max);
    if excess <= 1.0 {
        return assessment;
    }
    if eta.is_none() && largest_cutoff >= LARGEST_CUTOFF_WITHOUT_ETA {
        return Assessment { need: Need::Advice(NO_ETA.into()), ..assessment };
    }

    let work = results.worth(request);
    let is_affordable = |key: Key, share: f64| {
        let width = f64::from(request.tasks_per_round.max(8)) / 8.0;
        let sweeps = SWEEPS_TO_AFFORD * f64::from(key.system.cutoff) * width;
        let first_run = 2.0 * request.sweeps_worth_a_warmup(key) as f64;
        sweeps.max(first_run) * seconds_per_sweep(request, key) < share * work
    };
    assessment.ensembles =
        keys(&membranes(&|key, share| has_run(key) || is_affordable(key, share)));
    // The best split of time is in proportion to the cutoff. Variances that go as weight²/time make the
    // allocation follow the weights.
    let variance = |(key, share): (Key, f64)| {
        let weight = share * f64::from(key.system.cutoff);
        (key, weight.powi(2) / measured_seconds(request, results, key))
    };
    present.retain(|(key, _)| SPAN * key.system.cutoff >= largest_cutoff);
    let parts = Vec::from_iter(present.into_iter().map(variance));
    let total: f64 = parts.iter().map(|(_, part)| part).sum();
    let source =
        |(key, part): (Key, f64)| ErrorSource { key, variances: [excess * part / total, 0.0] };
    Assessment {
        need: Need::Precision {
            sources: parts.into_iter().map(source).collect(),
            power: COST_POWER,
        },
        ..assessment
    }
}
