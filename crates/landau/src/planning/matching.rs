//! Which pairs of cutoffs to match, and which of them need work next.
//!
//! The pairs are searched one after the other, from the smallest on, since each starts from the
//! fixed point of the one before. Unless the input lists the cutoffs, a study begins with three
//! pairs. It adds a larger one whenever a target is missed and the limit rests mostly on the largest.

use super::pair_search::{PairSearch, Progress};
use super::precision::{self, COST_POWER};
use crate::Request;
use crate::analysis::{Exponent, Exponents, FEWEST_PAIRS, Match, Response};
use crate::parameters::{CutoffPair, Parameters};
use crate::system::UniversalityClass;
use engine::mc::Key;
use engine::planner::{
    Assessment, ErrorSource, IF_STUCK, Need, RequestResults, have_run, is_stuck, seconds_of,
};
use rg::Couplings;

/// A larger pair is added once the largest has more than this weight in the limit of an exponent.
const LEADING_WEIGHT: f64 = 0.5;
/// No pair is added while a smaller one's error is more than this many times the largest one's.
const LARGEST_ERROR_RATIO: f64 = 2.5;
/// A further pair is of use only after this many times the work so far. The ceiling must allow that.
const COST_OF_NEXT_PAIR: f64 = 10.0;

/// For a guess at the cost, a search takes so many first runs, and leaves errors of this size.
const RUNS_OF_A_SEARCH: f64 = 4.0;
const FIRST_ERROR: f64 = 0.1;
/// The cost hardly depends on r and u, so that guess takes these.
const TYPICAL_COUPLINGS: Couplings = [0.0, 1.0];

const IF_CUTOFFS_TOO_SMALL: &str = "the systematic error of these cutoffs alone exceeds it; add \
                                    larger ones, or leave `cutoff` out";

/// Says what a request for the exponents of one `class` still needs.
pub fn assess(
    request: &Request,
    class: UniversalityClass,
    given_cutoffs: Option<&[u32]>,
    results: &RequestResults<Parameters>,
) -> Assessment<Parameters> {
    let responses = Response::all(&results.sound_records());
    let exponents = Exponents::new(&responses, &mut Vec::new());
    let study = Study { request, class, given_cutoffs, results, responses, exponents };

    let pairs = study.pairs();
    let mut ensembles = Vec::new();
    let stage = study.follow_searches(&pairs, &mut ensembles);
    let [of_nu, of_omega] = Exponent::BOTH.map(|exponent| study.error(exponent));
    Assessment {
        errors: [of_nu, of_omega, None],
        ensembles: ensembles.into_iter().map(|one| Key::first_walker(one, request.seed)).collect(),
        is_placed: matches!(stage, Stage::AllFound),
        need: study.need(stage),
        guessed_seconds: study.guessed_seconds(&pairs),
    }
}

/// How far the searches have come. All but the first case are about the first unfinished pair.
enum Stage {
    AllFound,
    /// Its next step is yet to run.
    Moving,
    /// These ensembles of its present step need more sweeps.
    Noisy([Parameters; 2]),
    /// It cannot go on, and the user gets this advice.
    Halted(String),
}

/// A request, with the analysis of its results so far.
struct Study<'a> {
    request: &'a Request,
    class: UniversalityClass,
    given_cutoffs: Option<&'a [u32]>,
    results: &'a RequestResults<Parameters>,
    responses: Vec<Response>,
    exponents: Option<Exponents>,
}

impl Study<'_> {
    /// The total error of ν or of ω, once there is one.
    fn error(&self, exponent: Exponent) -> Option<f64> {
        Some(self.exponents.as_ref()?.quoted(exponent)?.error)
    }

    /// Whether the `exponent` has a target that it does not meet yet.
    fn misses(&self, exponent: Exponent) -> bool {
        let Some(wanted) = precision::wanted(self.request, exponent) else {
            return false;
        };
        self.error(exponent).is_none_or(|error| error > wanted)
    }

    fn misses_any_target(&self) -> bool {
        Exponent::BOTH.into_iter().any(|exponent| self.misses(exponent))
    }

    /// The pairs that the study is to have, from the smallest on.
    fn pairs(&self) -> Vec<CutoffPair> {
        if let Some(cutoffs) = self.given_cutoffs {
            let neighbours = cutoffs.windows(2);
            return neighbours.map(|two| CutoffPair { small: two[0], large: two[1] }).collect();
        }
        let mut pairs = Vec::new();
        loop {
            let number = pairs.len();
            let pair = standard_pair(self.class, number);
            let is_wanted = number < FEWEST_PAIRS
                || self.has_begun(pair)
                || self.needs_pair_beyond(pairs[number - 1]);
            if !is_wanted || pair.large > self.class.largest_cutoff() {
                return pairs;
            }
            pairs.push(pair);
        }
    }

    fn has_begun(&self, pair: CutoffPair) -> bool {
        self.results.records.iter().any(|record| record.task.key.pair() == Some(pair))
    }

    /// Whether a missed target calls for a pair beyond the `largest`, and the ceiling allows one.
    fn needs_pair_beyond(&self, largest: CutoffPair) -> bool {
        let Some(exponents) = &self.exponents else {
            return false;
        };
        let seconds = COST_OF_NEXT_PAIR * self.results.seconds();
        let is_affordable = self.request.max_cpu_hours.is_none_or(|hours| seconds < 3600.0 * hours);
        let calls_for_it = |exponent| self.misses(exponent) && leads(exponents, largest, exponent);
        is_affordable && Exponent::BOTH.into_iter().any(calls_for_it)
    }

    /// Follows the searches of the `pairs` up to the first that is unfinished, and adds the present
    /// step of each to the `ensembles`.
    fn follow_searches(&self, pairs: &[CutoffPair], ensembles: &mut Vec<Parameters>) -> Stage {
        let matches = Match::all(&self.responses);
        let mut start = None;
        for (number, &pair) in pairs.iter().enumerate() {
            // If only one ensemble of a first step has run, the other takes the same couplings.
            start = self.couplings_of_first_run(pair).or(start);
            let search = match matches.iter().rfind(|step| step.cutoffs() == pair) {
                Some(&latest) => PairSearch::after(latest),
                None => PairSearch::first_step(self.class, pair, start),
            };
            ensembles.extend(search.ensembles);
            if is_stuck(self.request, &search.ensembles, self.results) {
                return Stage::Halted(IF_STUCK.into());
            }
            match search.progress {
                Progress::Found(fixed_point) => start = Some(fixed_point),
                Progress::Noisy if self.can_do_without_more(pair, number) => {}
                Progress::Moving if !have_run(self.request, &search.ensembles, self.results) => {
                    return Stage::Moving;
                }
                // A step that has run and has no result was too short for errors.
                Progress::Moving | Progress::Noisy => return Stage::Noisy(search.ensembles),
                Progress::Failed => {
                    return Stage::Halted(format!(
                        "the cutoffs {} and {} match at no r and u that the search has found; give \
                         another `cutoff` list",
                        pair.small, pair.large
                    ));
                }
            }
        }
        Stage::AllFound
    }

    fn couplings_of_first_run(&self, pair: CutoffPair) -> Option<Couplings> {
        let first = self.responses.iter().find(|run| run.parameters.pair() == Some(pair))?;
        Some(first.parameters.system.couplings())
    }

    /// Whether the target is met though the `pair` with this `number` is still noisy, either by its
    /// earlier steps or by the smaller pairs alone.
    fn can_do_without_more(&self, pair: CutoffPair, number: usize) -> bool {
        let is_met = self.request.target.is_some() && !self.misses_any_target();
        let is_optional = self.given_cutoffs.is_none() && number >= FEWEST_PAIRS;
        let has_result = self
            .exponents
            .as_ref()
            .is_some_and(|exponents| exponents.pairs.iter().any(|found| found.cutoffs() == pair));
        is_met && (has_result || is_optional)
    }

    /// What the study needs at this `stage`, beyond a first run of each of its ensembles.
    fn need(&self, stage: Stage) -> Need<Parameters> {
        match stage {
            Stage::Moving => Need::Nothing,
            Stage::Halted(advice) => Need::Advice(advice),
            Stage::Noisy(noisy) => {
                let others = match self.given_cutoffs {
                    Some(_) => Vec::new(),
                    None => self.error_sources().unwrap_or_default(),
                };
                precision::with_noisy_pair(self.request, &noisy, others)
            }
            Stage::AllFound => match self.error_sources() {
                None => Need::Nothing,
                Some(_) if self.has_too_small_cutoffs() => {
                    Need::Advice(IF_CUTOFFS_TOO_SMALL.into())
                }
                Some(sources) => Need::Precision { sources, power: COST_POWER },
            },
        }
    }

    /// Where the noise of the exponents comes from, if there are any and they miss a target.
    fn error_sources(&self) -> Option<Vec<ErrorSource<Parameters>>> {
        if !self.misses_any_target() {
            return None;
        }
        precision::error_sources(self.request, self.exponents.as_ref()?)
    }

    /// Whether the input lists the cutoffs, and no number of sweeps would meet the target with them.
    fn has_too_small_cutoffs(&self) -> bool {
        let is_futile = |exponents| precision::are_sweeps_futile(self.request, exponents);
        self.given_cutoffs.is_some() && self.exponents.as_ref().is_some_and(is_futile)
    }

    /// Guesses the whole cost from the target alone.
    fn guessed_seconds(&self, pairs: &[CutoffPair]) -> f64 {
        let mut ensembles = Vec::new();
        for &pair in pairs {
            let search = PairSearch::first_step(self.class, pair, Some(TYPICAL_COUPLINGS));
            ensembles.extend(search.ensembles);
        }
        let mut runs_for_target: f64 = 0.0;
        for wanted in self.request.wanted().into_iter().flatten() {
            runs_for_target = runs_for_target.max((FIRST_ERROR / wanted).powf(2.0 * COST_POWER));
        }
        seconds_of(self.request, &ensembles, RUNS_OF_A_SEARCH + runs_for_target)
    }
}

/// The pair with this `number`, from 0, among those that the program chooses.
///
/// The small cutoff doubles from pair to pair. A large ratio b of the lengths spreads the noise
/// over a long lever, but costs b^d. So a chain has b = 5, and the others have b = 3.
fn standard_pair(class: UniversalityClass, number: usize) -> CutoffPair {
    let (smallest_cutoff, b) = if class.dimension == 1 { (2, 5) } else { (1, 3) };
    let small = smallest_cutoff << number;
    // For an odd b, this makes the large l + ½ exactly b times the small one.
    CutoffPair { small, large: b * small + b / 2 }
}

/// Whether the limit of an `exponent` rests mostly on this `pair`, though the cheaper ones are
/// about as precise.
fn leads(exponents: &Exponents, pair: CutoffPair, exponent: Exponent) -> bool {
    let Some(place) = exponents.pairs.iter().position(|other| other.cutoffs() == pair) else {
        return false;
    };
    let Some(limit) = exponents.limit(exponent) else {
        return false;
    };
    let error = |place: usize| {
        exponents.pairs[place].exponent(exponent).map_or(f64::INFINITY, |found| found.error)
    };
    limit.weights[place] > LEADING_WEIGHT
        && (0..place).all(|smaller| error(smaller) < LARGEST_ERROR_RATIO * error(place))
}
