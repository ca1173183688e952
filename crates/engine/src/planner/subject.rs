//! What a model tells the planner: the subject of a request, and what its results still need.

use super::{ErrorSource, MOST_TARGETS, Request, RequestResults};
use crate::cost::EstimateCost;
use crate::mc::{Key, Record, Simulate};
use crate::tables::TargetKey;
use serde::Serialize;
use std::fmt::Debug;

/// The subject of a request, such as the fixed point of one shell. It knows which tasks it takes.
///
/// Its serialised form is stored in the run's folder, to tell whether the input has been edited.
pub trait Plan: Clone + Debug + Serialize {
    /// What one of its tasks simulates.
    type Parameters: Simulate + EstimateCost;

    /// The results whose errors a `target` may set. They are those of the model's vocabulary.
    const TARGETS: &[TargetKey];

    /// The name that messages and files give to the request.
    fn name(&self) -> String;

    /// Whether a task enters the analysis that the request is about, whoever asked for that task.
    fn covers(&self, parameters: &Self::Parameters) -> bool;

    /// Estimates how many ensembles the request will come to have.
    fn ensemble_count(&self) -> usize;

    /// Analyses the `results` so far, and says what the `request` still needs.
    fn assess(
        request: &Request<Self>,
        results: &RequestResults<Self::Parameters>,
    ) -> Assessment<Self::Parameters>;

    /// The sweeps of an ensemble's first run. They should fill 32 blocks, which is enough to
    /// estimate the errors and their covariance.
    fn first_sweeps(parameters: &Self::Parameters) -> u64;

    /// The sweeps that a walker with no tracer needs before a fit can invert its covariance.
    fn sweeps_for_covariance(_record: &Record<Self::Parameters>) -> u64 {
        0
    }
}

/// What a model's analysis makes of the results so far.
pub struct Assessment<P> {
    /// The errors that have been reached, in the order of the model's [`Plan::TARGETS`].
    pub errors: [Option<f64>; MOST_TARGETS],
    /// The first walker of each ensemble that the study is to have.
    pub ensembles: Vec<Key<P>>,
    /// Whether the search for those ensembles is over.
    pub is_placed: bool,
    pub need: Need<P>,
    /// A guess at the cost of the whole study, in seconds on one core. The planner goes by it
    /// until the results allow a better forecast.
    pub guessed_seconds: f64,
}

impl<P> Assessment<P> {
    /// The assessment of a search that has no errors yet, and only needs its `ensembles` run.
    pub fn new(ensembles: Vec<Key<P>>, guessed_seconds: f64) -> Self {
        Self {
            errors: [None; MOST_TARGETS],
            ensembles,
            is_placed: false,
            need: Need::Nothing,
            guessed_seconds,
        }
    }
}

/// What a request needs beyond a first run of each of its ensembles.
pub enum Need<P> {
    Nothing,
    /// The errors are too large, and more sweeps of the `sources` will lower them.
    ///
    /// If their noise alone calls for f times the work so far, the whole study is expected to take
    /// f^`power` times that work. The power is 1 unless a smaller error also takes new ensembles.
    Precision {
        sources: Vec<ErrorSource<P>>,
        power: f64,
    },
    /// More sweeps are of no use. The text tells the user why, and what to do.
    Advice(String),
}
