//! What the models' searches for a fixed point share.
//!
//! A search goes in numbered steps. Each step runs a few ensembles, and their flow tells where the
//! next step should look. If the noise hides the flow, the same ensembles run for longer.

use super::{Assessment, ErrorSource, Need, Plan, Request, RequestResults, WEIGHED_TARGETS};
use crate::cost::Cost;
use crate::mc::{Key, Simulate};
use stats::Goodness;

/// A search that has not ended after so many steps never will.
pub const MOST_STEPS: u32 = 40;
/// A search is also given up if a step is still lost in noise at this many times its first length.
pub const LONGEST_STEP: u64 = 1000;
/// A search's couplings have so many digits, since the critical region of a large cutoff is narrow.
pub const SEARCH_DIGITS: usize = 6;
/// A grid has these offsets from its centre, in units of its half width. Four values of each
/// coupling fix a cubic, and these four give its slope at the centre with the least noise.
pub const GRID_OFFSETS: [f64; 4] = [-1.0, -0.5, 0.5, 1.0];
/// The advice for a search of which [`is_stuck`] holds.
pub const IF_STUCK: &str = "a chain of the search hardly moved; in a new folder, raise `warmup`";

/// A step that is lost in noise asks for at least this many times its sweeps.
const GROWTH_OF_NOISY_STEP: f64 = 2.0;

/// The time that it takes to run each of the `ensembles` for `factor` times its first length.
pub fn seconds_of<S: Plan>(request: &Request<S>, ensembles: &[S::Parameters], factor: f64) -> f64 {
    let first_run = |parameters: &S::Parameters| {
        let task = request.task(Key::first_walker(*parameters, 0), S::first_sweeps(parameters));
        Cost::of(&task).seconds()
    };
    factor * ensembles.iter().map(first_run).sum::<f64>()
}

/// Asks for about twice the sweeps of `ensembles` whose noise hides the fixed point.
///
/// They give no error yet. So they are said to add equal parts to a variance of twice its target.
pub fn more_sweeps<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
) -> Vec<ErrorSource<S::Parameters>> {
    let variances = [GROWTH_OF_NOISY_STEP / ensembles.len() as f64; WEIGHED_TARGETS];
    let source = |&parameters| ErrorSource { key: first_walker(request, parameters), variances };
    ensembles.iter().map(source).collect()
}

/// Whether all the `ensembles` have a finished walker. If they still give no result, they were too
/// short.
pub fn have_run<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
    results: &RequestResults<S::Parameters>,
) -> bool {
    ensembles.iter().all(|&one| !results.walkers(first_walker(request, one)).is_empty())
}

/// Whether one of the `ensembles` has finished walkers, of which none has moved.
pub fn is_stuck<S: Plan>(
    request: &Request<S>,
    ensembles: &[S::Parameters],
    results: &RequestResults<S::Parameters>,
) -> bool {
    ensembles.iter().any(|&parameters| {
        let walkers = results.walkers(first_walker(request, parameters));
        !walkers.is_empty() && !walkers.iter().any(|record| record.has_moved())
    })
}

fn first_walker<S: Plan>(request: &Request<S>, parameters: S::Parameters) -> Key<S::Parameters> {
    Key::first_walker(parameters, request.seed)
}

/// A search that moves a grid of two couplings until the grid is centred on the fixed point.
pub struct GridSearch<'a, S: Plan> {
    pub request: &'a Request<S>,
    pub results: &'a RequestResults<S::Parameters>,
    /// A guess at the cost of the whole study, in seconds on one core.
    pub guessed_seconds: f64,
    /// The keys of the two couplings, as advice to the user names them.
    pub couplings: &'static str,
}

/// What the fit of the flow on a grid has found.
pub struct GridResult<'a, P> {
    /// How well a cubic fits the flow, if one could be fitted.
    pub fit: Option<Goodness>,
    /// The errors at the fixed point, if there is one, in the order of the model's targets.
    pub errors: Option<[f64; WEIGHED_TARGETS]>,
    /// Each ensemble, with what it adds to the squares of those errors.
    pub sources: &'a [(Key<P>, [f64; WEIGHED_TARGETS])],
}

impl<S: Plan> GridSearch<'_, S> {
    /// The assessment of a step that has these `ensembles` and this `need`, but no errors yet.
    pub fn assessment(
        &self,
        ensembles: &[S::Parameters],
        need: Need<S::Parameters>,
    ) -> Assessment<S::Parameters> {
        let keys = ensembles.iter().map(|&one| first_walker(self.request, one)).collect();
        Assessment { need, ..Assessment::new(keys, self.guessed_seconds) }
    }

    /// Assesses a `step` whose `ensembles` give no flow yet.
    pub fn unfinished(&self, ensembles: &[S::Parameters], step: u32) -> Assessment<S::Parameters> {
        if is_stuck(self.request, ensembles, self.results) {
            return self.assessment(ensembles, Need::Advice(IF_STUCK.into()));
        }
        if step > MOST_STEPS || !ensembles.iter().all(Simulate::is_possible) {
            let advice =
                format!("the search finds no fixed point; give lists of {}", self.couplings);
            return self.assessment(&[], Need::Advice(advice));
        }
        let were_too_short = have_run(self.request, ensembles, self.results);
        let need = if were_too_short { self.longer(ensembles) } else { Need::Nothing };
        self.assessment(ensembles, need)
    }

    /// Asks for about twice the sweeps of the `ensembles`, unless they have had too many already.
    pub fn longer(&self, ensembles: &[S::Parameters]) -> Need<S::Parameters> {
        let is_too_long = |&parameters: &S::Parameters| {
            let sweeps = self.results.sweeps_of_ensemble(first_walker(self.request, parameters));
            sweeps > LONGEST_STEP * S::first_sweeps(&parameters)
        };
        if ensembles.iter().all(is_too_long) {
            return Need::Advice("the flow has no fixed point that stands out of its noise".into());
        }
        Need::Precision { sources: more_sweeps(self.request, ensembles), power: 1.0 }
    }

    /// Assesses the grid of these `ensembles` once it stays where it is.
    pub fn centred(
        &self,
        ensembles: &[S::Parameters],
        found: GridResult<S::Parameters>,
    ) -> Assessment<S::Parameters> {
        let Some(errors) = found.errors else {
            let need = if found.fit.is_some_and(Goodness::is_rejected) {
                let cause = "no cubic fits the flow at this precision";
                Need::Advice(format!("{cause}; give narrower lists of {}", self.couplings))
            } else {
                self.longer(ensembles)
            };
            return self.assessment(ensembles, need);
        };
        let wanted = self.request.wanted();
        let is_missed = |target: usize| wanted[target].is_some_and(|limit| errors[target] > limit);
        let need = if (0..WEIGHED_TARGETS).any(is_missed) {
            let sources =
                found.sources.iter().map(|&(key, squares)| self.error_source(key, squares));
            Need::Precision { sources: sources.collect(), power: 1.0 }
        } else {
            Need::Nothing
        };
        let errors = [Some(errors[0]), Some(errors[1]), None];
        Assessment { errors, is_placed: true, ..self.assessment(ensembles, need) }
    }

    /// Divides what an ensemble adds to the `squares` of the errors by the squares of the targets.
    fn error_source(
        &self,
        key: Key<S::Parameters>,
        squares: [f64; WEIGHED_TARGETS],
    ) -> ErrorSource<S::Parameters> {
        let wanted = self.request.wanted();
        let variances = std::array::from_fn(|target| match wanted[target] {
            Some(limit) => squares[target] / limit.powi(2),
            None => 0.0,
        });
        ErrorSource { key: first_walker(self.request, key.parameters), variances }
    }
}
