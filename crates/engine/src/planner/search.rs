//! What the searches for a fixed point share. They go in numbered steps, each with its ensembles.

use super::{Assessment, ErrorSource, Need, Plan, Request, RequestResults};
use crate::cost::Cost;
use crate::mc::{Key, Simulate};
use stats::Goodness;

/// A search that has not ended after so many steps never will.
pub const MOST_STEPS: u32 = 40;
/// Nor will one whose step is lost in noise at this many times its first length.
pub const LONGEST_STEP: u64 = 1000;
/// A search's couplings have so many digits. The critical region of a large cutoff is narrow.
pub const SEARCH_DIGITS: usize = 6;

/// Four values of each coupling fix a cubic. These give its slope with the least noise.
pub const GRID_OFFSETS: [f64; 4] = [-1.0, -0.5, 0.5, 1.0];

/// That of running each ensemble for `factor` times its first length.
pub fn seconds_of<S: Plan>(request: &Request<S>, ensembles: &[S::Parameters], factor: f64) -> f64 {
    let first = |parameters: &S::Parameters| {
        Cost::of(&request.task(Key::first_walker(*parameters, 0), S::first_sweeps(parameters)))
            .seconds()
    };
    factor * ensembles.iter().map(first).sum::<f64>()
}

/// For ensembles whose noise hides the fixed point: over twice the sweeps.
pub fn more_sweeps<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
) -> Vec<ErrorSource<S::Parameters>> {
    let variances = [2.0 / ensembles.len() as f64; 2];
    let source =
        |&parameters| ErrorSource { key: Key::first_walker(parameters, request.seed), variances };
    ensembles.iter().map(source).collect()
}

/// If so and they give no result, they were too short.
pub fn have_run<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
    results: &RequestResults<S::Parameters>,
) -> bool {
    ensembles.iter().all(|&one| !results.walkers(Key::first_walker(one, request.seed)).is_empty())
}

/// Whether one of the ensembles has finished, but never moved.
pub fn is_stuck<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
    results: &RequestResults<S::Parameters>,
) -> bool {
    ensembles.iter().any(|&parameters| {
        let walkers = results.walkers(Key::first_walker(parameters, request.seed));
        !walkers.is_empty() && !walkers.iter().any(|record| record.has_moved())
    })
}

pub const IF_STUCK: &str = "a chain of the search hardly moved; in a new folder, raise `warmup`";

/// A search that moves a grid of two couplings until that is centred on the fixed point.
pub struct GridSearch<'a, S: Plan> {
    pub request: &'a Request<S>,
    pub results: &'a RequestResults<S::Parameters>,
    pub guessed_seconds: f64,
    /// The two keys, as advice names them.
    pub couplings: &'static str,
}

/// What the flow on a grid has come to.
pub struct GridResult<'a, P> {
    pub fit: Option<Goodness>,
    /// Those of the fixed point, in the order of the model's `TARGETS`.
    pub errors: Option<[f64; 2]>,
    /// What each ensemble adds to their squares.
    pub sources: &'a [(Key<P>, [f64; 2])],
}

impl<S: Plan> GridSearch<'_, S> {
    /// With no errors.
    pub fn assessment(
        &self,
        ensembles: &[S::Parameters],
        need: Need<S::Parameters>,
    ) -> Assessment<S::Parameters> {
        let keys = ensembles.iter().map(|&one| Key::first_walker(one, self.request.seed));
        Assessment { need, ..Assessment::new(keys.collect(), self.guessed_seconds) }
    }

    /// While the `ensembles` of the grid of this `step` give no flow.
    pub fn unfinished(&self, ensembles: &[S::Parameters], step: u32) -> Assessment<S::Parameters> {
        let need = match () {
            () if is_stuck(self.request, ensembles, self.results) => Need::Advice(IF_STUCK.into()),
            () if step > MOST_STEPS || !ensembles.iter().all(Simulate::is_possible) => {
                let advice =
                    format!("the search finds no fixed point; give lists of {}", self.couplings);
                return self.assessment(&[], Need::Advice(advice));
            }
            () if have_run(self.request, ensembles, self.results) => self.longer(ensembles),
            () => Need::Nothing,
        };
        self.assessment(ensembles, need)
    }

    /// Over twice the sweeps, unless there have been too many already.
    pub fn longer(&self, ensembles: &[S::Parameters]) -> Need<S::Parameters> {
        let is_long = |&one: &S::Parameters| {
            let walkers = self.results.walkers(Key::first_walker(one, self.request.seed));
            walkers.iter().map(|record| record.sweeps).sum::<u64>()
                > LONGEST_STEP * S::first_sweeps(&one)
        };
        match ensembles.iter().all(is_long) {
            true => Need::Advice("the flow has no fixed point that stands out of its noise".into()),
            false => Need::Precision { sources: more_sweeps(self.request, ensembles), power: 1.0 },
        }
    }

    /// Once the grid of these `ensembles` stays where it is.
    pub fn centred(
        &self,
        ensembles: &[S::Parameters],
        found: GridResult<S::Parameters>,
    ) -> Assessment<S::Parameters> {
        let (wanted, errors) =
            (self.request.wanted(), found.errors.map_or([None; 2], |e| e.map(Some)));
        let misses = |i: usize| wanted[i].is_some() && errors[i] > wanted[i];
        let source = |&(key, variances): &(Key<S::Parameters>, [f64; 2])| ErrorSource {
            key: Key::first_walker(*key, self.request.seed),
            variances: [0, 1]
                .map(|i| wanted[i].map_or(0.0, |wanted| variances[i] / wanted.powi(2))),
        };
        let need = match found.errors {
            None if found.fit.is_some_and(Goodness::is_rejected) => Need::Advice(format!(
                "no cubic fits the flow at this precision; give narrower lists of {}",
                self.couplings
            )),
            None => self.longer(ensembles),
            Some(_) if misses(0) || misses(1) => {
                Need::Precision { sources: found.sources.iter().map(source).collect(), power: 1.0 }
            }
            Some(_) => Need::Nothing,
        };
        Assessment { errors, is_placed: found.errors.is_some(), ..self.assessment(ensembles, need) }
    }
}
