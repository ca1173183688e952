//! Which pairs of cutoffs to match, and for how long.

use super::pair_search::{PairSearch, Progress};
use crate::analysis::{Exponents, FEWEST_PAIRS, Match, Response};
use crate::system::UniversalityClass;
use crate::{Parameters, Request};
use engine::mc::Key;
use engine::planner::{
    Assessment, ErrorSource, IF_STUCK, Need, RequestResults, have_run, is_stuck, more_sweeps,
    seconds_of,
};

/// A larger pair is added once the limit moves by this share of the largest one's exponent.
const LEADING_WEIGHT: f64 = 0.5;
/// But not while a smaller pair's error is more than this many times as large.
const LARGEST_ERROR_RATIO: f64 = 2.5;
/// Nor unless the ceiling allows this many times the work so far, which it takes to be of use.
const COST_OF_NEXT_PAIR: f64 = 10.0;
/// Every pair is run as if it had at least this share, since it also shows the size of the drift.
const LEAST_WEIGHT: f64 = 0.2;
/// The noise is never asked to fall below this share of a target. Beyond it, larger pairs do more.
const LEAST_NOISE_SHARE: f64 = 0.5;
/// While a target is missed, the variance from noise has to fall by at least this factor.
const LEAST_EXCESS: f64 = 1.25;
/// The cost grows as this power of what the noise of the present pairs alone would take.
const COST_POWER: f64 = 1.3;

/// The small cutoff doubles from pair to pair. A large b spreads the noise over a long lever, but
/// costs b^d.
fn pair_number(class: UniversalityClass, number: usize) -> [u32; 2] {
    let (small, b) = if class.dimension == 1 { (2 << number, 5) } else { (1 << number, 3) };
    [small, b * small + b / 2]
}

pub fn assess(
    request: &Request,
    class: UniversalityClass,
    cutoffs: Option<&[u32]>,
    results: &RequestResults<Parameters>,
) -> Assessment<Parameters> {
    let responses = Response::all(&results.sound_records());
    let (matches, exponents) =
        (Match::all(&responses), Exponents::new(&responses, &mut Vec::new()));
    let steps =
        |pair| Vec::from_iter(matches.iter().copied().filter(|step| step.cutoffs() == pair));
    let errors =
        exponents.as_ref().map_or([None; 2], |all| [all.nu, all.omega].map(|x| Some(x?.error)));
    let misses = |i: usize| {
        request.wanted()[i].is_some_and(|wanted| errors[i].is_none_or(|error| error > wanted))
    };

    let is_affordable = (request.max_cpu_hours)
        .is_none_or(|ceiling| COST_OF_NEXT_PAIR * results.seconds() < 3600.0 * ceiling);
    let pairs = match cutoffs {
        Some(cutoffs) => cutoffs.windows(2).map(|pair| [pair[0], pair[1]]).collect(),
        None => chosen_pairs(class, results, |largest| {
            is_affordable
                && exponents.iter().any(|all| (0..2).any(|i| misses(i) && leads(all, largest, i)))
        }),
    };
    let first = pairs
        .iter()
        .flat_map(|&pair| PairSearch::new(class, pair, &[], Some([0.0, 1.0])).ensembles);
    let mut assessment =
        Assessment::new(Vec::new(), guessed_seconds(request, &Vec::from_iter(first)));
    (assessment.errors, assessment.is_placed) = (errors, true);
    let is_met = request.target.is_some() && !misses(0) && !misses(1);
    let has_result =
        |pair| exponents.iter().flat_map(|all| &all.pairs).any(|one| one.cutoffs() == pair);
    let (mut start, mut noisy) = (None, Vec::new());
    for (number, pair) in pairs.into_iter().enumerate() {
        let is_optional = cutoffs.is_none() && number >= FEWEST_PAIRS;
        // A step of which one ensemble has run keeps its couplings.
        let begun = responses.iter().find(|response| response.parameters.pair() == Some(pair));
        start = begun.map(|response| response.parameters.system.couplings()).or(start);
        let PairSearch { ensembles, progress } = PairSearch::new(class, pair, &steps(pair), start);
        assessment.ensembles.extend(ensembles.map(|one| Key::first_walker(one, request.seed)));
        match progress {
            _ if is_stuck(request, &ensembles, results) => {
                assessment.need = Need::Advice(IF_STUCK.into())
            }
            Progress::Found(couplings) => {
                start = Some(couplings);
                continue;
            }
            Progress::Moving if !have_run(request, &ensembles, results) => {}
            // Its earlier steps are enough, or the smaller pairs are.
            Progress::Noisy if is_met && (has_result(pair) || is_optional) => continue,
            Progress::Moving | Progress::Noisy => noisy.extend(ensembles),
            Progress::Failed => {
                let [small, large] = pair;
                let advice = format!(
                    "the cutoffs {small} and {large} match at no r and u that the search has found; give another `cutoff` list"
                );
                assessment.need = Need::Advice(advice);
            }
        }
        // Larger pairs start from this one's fixed point.
        assessment.is_placed = false;
        break;
    }
    let is_searching = !assessment.is_placed && noisy.is_empty();
    if let Some(exponents) = exponents.filter(|_| !is_searching && (misses(0) || misses(1))) {
        assessment.need = precision(request, &exponents, cutoffs.is_some() && noisy.is_empty());
    }
    if !noisy.is_empty() {
        let others = match (assessment.need, cutoffs) {
            (Need::Precision { sources, .. }, None) => sources,
            _ => Vec::new(),
        };
        assessment.need = with_noisy_pair(request, &noisy, others);
    }
    assessment
}

/// The first pairs, those that have begun, and one more if it `is_due` after the largest.
fn chosen_pairs(
    class: UniversalityClass,
    results: &RequestResults<Parameters>,
    is_due: impl Fn([u32; 2]) -> bool,
) -> Vec<[u32; 2]> {
    let is_wanted = |&number: &usize| {
        let pair = pair_number(class, number);
        let is_begun = results.records.iter().any(|record| record.task.key.pair() == Some(pair));
        pair[1] <= class.largest_cutoff()
            && (number < FEWEST_PAIRS || is_begun || is_due(pair_number(class, number - 1)))
    };
    (0..).take_while(is_wanted).map(|number| pair_number(class, number)).collect()
}

/// While the `noisy` pair looks for its fixed point, the `others` gain in proportion.
fn with_noisy_pair(
    request: &Request,
    noisy: &[Parameters],
    mut others: Vec<ErrorSource<Parameters>>,
) -> Need<Parameters> {
    others.retain(|source| !noisy.contains(&source.key));
    let total = |i: usize| others.iter().map(|source| source.variances[i]).sum::<f64>();
    let scale = total(0).max(total(1)).max(1.0).recip();
    others
        .iter_mut()
        .flat_map(|source| &mut source.variances)
        .for_each(|variance| *variance *= scale);
    let mut sources = more_sweeps(request, noisy);
    sources.extend(others);
    Need::Precision { sources, power: 1.0 }
}

/// Whether the limit of y_t or of ω, by its number, rests mostly on this pair, though the cheaper
/// ones are about as precise.
fn leads(exponents: &Exponents, pair: [u32; 2], exponent: usize) -> bool {
    let place = exponents.pairs.iter().position(|other| other.cutoffs() == pair);
    let Some((place, limit)) = place.zip(exponents.limits[exponent].as_ref()) else { return false };
    let error =
        |i: usize| exponents.pairs[i].exponents()[exponent].map_or(f64::INFINITY, |x| x.error);
    limit.weights[place] > LEADING_WEIGHT
        && (0..place).all(|smaller| error(smaller) < LARGEST_ERROR_RATIO * error(place))
}

/// A first run of the first pairs gives errors of about 0.1.
fn guessed_seconds(request: &Request, ensembles: &[Parameters]) -> f64 {
    let runs =
        request.wanted().into_iter().flatten().map(|wanted| (0.1 / wanted).powf(2.0 * COST_POWER));
    seconds_of(request, ensembles, 4.0 + runs.fold(0.0, f64::max))
}

fn precision(
    request: &Request,
    exponents: &Exponents,
    has_given_cutoffs: bool,
) -> Need<Parameters> {
    let Some(nu) = exponents.nu else { return Need::Nothing };
    // From the variance of y_t or of ω, to its share of the variance that the target leaves to noise.
    let mut factors = [0.0; 2];
    for (i, (found, slope)) in
        [(Some(nu), nu.value.powi(2)), (exponents.omega, 1.0)].into_iter().enumerate()
    {
        let Some(wanted) = request.wanted()[i] else { continue };
        let (Some(found), Some(limit)) = (found, &exponents.limits[i]) else {
            // Until a pair has an ω, each is to get one.
            factors[i] = (LEAST_WEIGHT * wanted.min(0.1)).powi(-2);
            continue;
        };
        let is_futile = found.systematic_error > wanted
            && found.statistical_error < 0.3 * found.systematic_error;
        if has_given_cutoffs && is_futile {
            return Need::Advice("the systematic error of these cutoffs alone exceeds it; add larger ones, or leave `cutoff` out".into());
        }
        let left = (wanted.powi(2) - found.systematic_error.powi(2))
            .max((LEAST_NOISE_SHARE * wanted).powi(2));
        factors[i] = (slope * limit.goodness.error_scale()).powi(2) / left;
    }
    let mut sources = Vec::new();
    for (place, pair) in exponents.pairs.iter().enumerate() {
        let weight =
            |i: usize| exponents.limits[i].as_ref().map_or(0.0, |limit| limit.weights[place]);
        sources.extend(pair.sources.map(|(parameters, variances)| {
            ErrorSource {
                key: Key::first_walker(parameters, request.seed),
                variances: [0, 1]
                    .map(|i| factors[i] * weight(i).abs().max(LEAST_WEIGHT).powi(2) * variances[i]),
            }
        }));
    }
    // A fit's weights miss some of its noise, so they alone may call a missed target met.
    for (i, found) in [Some(nu), exponents.omega].into_iter().enumerate() {
        let total: f64 = sources.iter().map(|source| source.variances[i]).sum();
        if found.zip(request.wanted()[i]).is_some_and(|(found, wanted)| found.error > wanted) {
            let factor = (LEAST_EXCESS / total).max(1.0);
            sources.iter_mut().for_each(|source| source.variances[i] *= factor);
        }
    }
    Need::Precision { sources, power: COST_POWER }
}
