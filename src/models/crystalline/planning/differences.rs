//! A study that began with independent membranes, and what each is worth to η.

use super::{
    Assessment, CUTOFFS, EXCESS_WITHOUT_ETA, FIRST_CUTOFFS, NO_ETA, RequestResults, SPAN,
    first_walker, measured_seconds, seconds_per_sweep,
};
use crate::models::crystalline::analysis::Budget;
use crate::models::crystalline::{Key, Parameters, Request};
use crate::planner::{ErrorSource, Need};
use std::collections::BTreeMap;

/// The couplings u = 0.15 and 0.4, near which G and K(M) have their smallest corrections.
const YOUNG_MODULI: [f64; 2] = [2.3, 6.2];
/// With fewer components, the noise is too large for the smallest cutoff to pay.
const COMPONENTS_FOR_SMALLEST_CUTOFF: u32 = 3;
/// A larger cutoff joins once the study has cost as much as this many of its sweeps in each family,
/// for each of `tasks_per_round`. Its first run then holds no round up.
const SWEEPS_TO_AFFORD: f64 = 250.0;
/// The spread of the fits is noisy, and a study must not end just when it happens to be small. So
/// what noise makes of the total error, on average, must also be within this share of the target.
const NOISE_SHARE: f64 = 0.8;
/// The most that the spread alone counts for, in (error/target)².
const LARGEST_SPREAD_EXCESS: f64 = 1.5;
/// With this many cutoffs and still no η, more are no use.
const MOST_CUTOFFS_WITHOUT_ETA: usize = 9;
const EVEN_SHARE: f64 = 0.5;
/// As the data sharpen they reject the stiff fits, so the cost grows as error⁻³, not error⁻².
const COST_POWER: f64 = 1.5;
/// The seconds that ±0.005 takes with one component, and with several.
const USUAL_SECONDS: [f64; 2] = [400.0, 3500.0];

/// Whether a round has chosen one of its first membranes.
pub(super) fn has_begun(request: &Request, components: u32, results: &RequestResults) -> bool {
    let walkers = results.walkers(first_walker(request, components, CUTOFFS[1], YOUNG_MODULI[0]));
    walkers.iter().any(|record| !results.taken.contains(&record.task.key))
}

pub(super) fn assess(request: &Request, components: u32, results: &RequestResults) -> Assessment {
    let target = request.wanted()[0].unwrap_or(f64::INFINITY);
    let key = |system| Key::first_walker(Parameters::free(system), request.seed);
    let cutoffs = &CUTOFFS[usize::from(components < COMPONENTS_FOR_SMALLEST_CUTOFF)..];
    let keys = |&cutoff: &u32| YOUNG_MODULI.map(|k| first_walker(request, components, cutoff, k));
    let has = |cutoff: &&u32| keys(cutoff).into_iter().all(|key| !results.walkers(key).is_empty());
    let count = cutoffs.iter().take_while(has).count();
    let mut assessment = Assessment::new(
        cutoffs[..count.max(FIRST_CUTOFFS)].iter().flat_map(keys).collect(),
        USUAL_SECONDS[usize::from(components > 1)] * (0.005 / target).powf(2.0 * COST_POWER),
    );
    if count < FIRST_CUTOFFS {
        return assessment;
    }

    let Budget { eta, is_strained, parts } = Budget::new(&results.sound_records());
    assessment.errors = [eta.map(|eta| eta.error), None];
    let noise: f64 = parts.iter().map(|(_, part)| part).sum();
    let [by_noise, as_quoted] = eta.map_or([EXCESS_WITHOUT_ETA; 2], |eta| {
        [noise / (NOISE_SHARE * target).powi(2), (eta.error / target).powi(2)]
    });
    if by_noise.max(as_quoted) <= 1.0 {
        return assessment;
    }
    // A large spread may be bad luck too, so it sizes no large round, and half counts in the forecast.
    let excess = by_noise.max(as_quoted.min(LARGEST_SPREAD_EXCESS));
    let power = COST_POWER * 0.5 * (1.0 + by_noise.max(as_quoted).ln() / excess.ln());

    let is_systematic =
        is_strained || eta.is_none_or(|eta| eta.systematic_error > eta.statistical_error);
    let larger = cutoffs.get(count).map(keys).filter(|keys| {
        let sweep: f64 = keys.iter().map(|&key| seconds_per_sweep(request, key)).sum();
        is_systematic
            && SWEEPS_TO_AFFORD * f64::from(request.tasks_per_round.max(8)) * sweep
                < results.seconds()
    });
    assessment.ensembles.extend(larger.into_iter().flatten());
    // A membrane that is too short to be in the fit has no part, but gets its even share.
    let mut fed = BTreeMap::from_iter(cutoffs[..count].iter().flat_map(keys).map(|key| (key, 0.0)));
    fed.extend(parts.into_iter().map(|(system, part)| (key(system), part)));
    fed.retain(|key, _| SPAN * key.system.cutoff >= cutoffs[count - 1]);
    let fed = Vec::from_iter(fed);
    assessment.need = match sources(request, results, &fed, excess) {
        Some(sources) if eta.is_some() || count < MOST_CUTOFFS_WITHOUT_ETA => {
            Need::Precision { sources, power }
        }
        _ => Need::Advice(NO_ETA.into()),
    };
    assessment
}

/// Noise alone would send nearly all the time to the small cutoffs, which are cheap but say least
/// about the systematic error. So the sources are bent until `EVEN_SHARE` of it is split evenly.
/// `parts` are scaled to add up to `excess`. `None` if they are all 0.
fn sources(
    request: &Request,
    results: &RequestResults,
    parts: &[(Key, f64)],
    excess: f64,
) -> Option<Vec<ErrorSource<Parameters>>> {
    let seconds = |key: Key| measured_seconds(request, results, key);
    let total: f64 = parts.iter().map(|(_, part)| part).sum();
    // The variance that each would add after one second.
    let noises: Vec<f64> =
        parts.iter().map(|&(key, part)| excess * part / total * seconds(key)).collect();
    let roots: f64 = noises.iter().map(|noise| noise.sqrt()).sum();
    let share =
        |noise: &f64| (1.0 - EVEN_SHARE) * noise.sqrt() / roots + EVEN_SHARE / parts.len() as f64;
    let weighted: f64 = noises.iter().map(|noise| noise / share(noise)).sum();
    let source = |(&(key, _), noise): (&(Key, f64), &f64)| ErrorSource {
        key,
        variances: [weighted * share(noise).powi(2) / seconds(key), 0.0],
    };
    weighted.is_normal().then(|| parts.iter().zip(&noises).map(source).collect())
}
