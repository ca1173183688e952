//! How large a round should be, what the rest of the study will cost, and whether the ceiling on
//! that cost allows it. All times are the cost model's, in seconds.

use super::{
    Allocation, Assessment, ErrorSource, Errors, Need, Plan, Request, RequestResults, Round,
    SECONDS_PER_HOUR, TargetState, TargetStatus,
};
use crate::cost::Cost;
use crate::mc::Key;

/// A round adds at least this share of the work so far. With smaller rounds, a study would look at
/// its error so often that it stopped at the first one that is small by luck.
const LEAST_GROWTH: f64 = 0.12;
/// A round adds at most this multiple of the work so far. A larger one would rest on too little.
const MOST_GROWTH: f64 = 2.0;
/// If the ceiling leaves less than this share of the smallest round, no sweeps are added.
const SMALLEST_LAST_ROUND: f64 = 0.25;

/// The results forecast the cost better than the model's guess does once so much work is done.
const RELIABLE_SECONDS: f64 = 60.0;
/// In a short study they do so sooner: once this share of the guessed cost is spent.
const RELIABLE_SHARE: f64 = 0.1;
/// Before [`RELIABLE_SECONDS`] are spent, a forecast may be too high by as much as this factor.
const EARLY_FORECAST_ERROR: f64 = 10.0;

/// A request's work so far, and the limit on it.
pub struct Outlook<'a, S: Plan> {
    request: &'a Request<S>,
    assessment: &'a Assessment<S::Parameters>,
    /// The time that the results took. This is what the ceiling counts.
    spent: f64,
    /// The time that the same results would take on the present hardware. This is what the rounds
    /// grow by, and it differs from `spent` only if other hardware did some of the work.
    work: f64,
    /// The model's guess at the cost of the whole study, on the present hardware.
    guessed_total: f64,
    /// The most that may be spent. It is infinite for a request with no target.
    ceiling: f64,
}

/// What will come of a request after a round has been chosen.
struct Forecast {
    /// The time that is still to come, with that round.
    seconds: f64,
    /// How the request ends, if that round has no tasks.
    ending: TargetState,
}

impl<'a, S: Plan> Outlook<'a, S> {
    pub fn new(
        request: &'a Request<S>,
        results: &RequestResults<S::Parameters>,
        assessment: &'a Assessment<S::Parameters>,
    ) -> Self {
        let pace = assessment.ensembles.last().map_or(1.0, |&key| pace_of_hardware(request, key));
        let ceiling = match request.target {
            Some(_) => SECONDS_PER_HOUR * request.ceiling_hours(),
            None => f64::INFINITY,
        };
        Self {
            request,
            assessment,
            spent: results.seconds(),
            work: results.worth(request),
            guessed_total: assessment.guessed_seconds * pace,
            ceiling,
        }
    }

    /// Adds to the `round` the sweeps that the errors still need, and says where that leaves the
    /// request.
    pub fn fill_and_judge(&self, round: &mut Round<S>) -> TargetStatus {
        let forecast = match &self.assessment.need {
            Need::Nothing if round.is_empty() => {
                Forecast { seconds: 0.0, ending: TargetState::Met }
            }
            Need::Nothing => Forecast {
                seconds: round.seconds().max(self.guessed_rest()),
                ending: TargetState::Met,
            },
            Need::Advice(advice) => {
                Forecast { seconds: round.seconds(), ending: TargetState::Stuck(advice.clone()) }
            }
            Need::Precision { sources, power } => self.add_precision(sources, *power, round),
        };
        let seconds_to_come = forecast.seconds.max(self.seconds_after_search(round));
        let units = self.request.target.map(|target| target.units).unwrap_or_default();
        let errors = Errors { of: S::TARGETS, values: self.assessment.errors, units };
        TargetStatus {
            state: self.state(round, forecast),
            cpu_hours_to_come: seconds_to_come / SECONDS_PER_HOUR,
            ..TargetStatus::new(self.request, errors, self.spent)
        }
    }

    /// Adds sweeps of the `sources` to the `round`. It gets all that the target needs, as far as
    /// the limits on its growth and the ceiling allow.
    fn add_precision(
        &self,
        sources: &[ErrorSource<S::Parameters>],
        power: f64,
        round: &mut Round<S>,
    ) -> Forecast {
        let allocation = Allocation::new(sources.to_vec(), round);
        let needed = round.seconds() + allocation.seconds_to_target();
        let smallest = LEAST_GROWTH * self.work;
        let largest = MOST_GROWTH * self.work;
        let size = needed.clamp(smallest, largest).min(self.ceiling - self.spent);
        if size > SMALLEST_LAST_ROUND * smallest {
            allocation.spend(size - round.seconds(), round);
        }

        let rest = self.expected_total(needed.max(smallest), power) - self.work;
        // If there was time for a whole round and it is still empty, `max_sweeps` is in its way.
        let ending =
            if size < smallest { TargetState::AtCeiling } else { TargetState::AtMaxSweeps };
        Forecast { seconds: rest.max(self.guessed_rest()).max(round.seconds()), ending }
    }

    /// Estimates the cost of the whole study, if its noise alone calls for `needed` more seconds.
    ///
    /// The first results say little. So the estimate is a weighted geometric mean of what they
    /// predict and of the model's guess, and their weight rises from 0 to 1 with the work done.
    fn expected_total(&self, needed: f64, power: f64) -> f64 {
        let by_results = self.work * (1.0 + needed / self.work).powf(power);
        let reliable_work = RELIABLE_SECONDS.min(RELIABLE_SHARE * self.guessed_total);
        let weight = (self.work / reliable_work).min(1.0);
        by_results.powf(weight) * self.guessed_total.powf(1.0 - weight)
    }

    /// The time that is left by the model's guess. It counts only until there are errors to go by.
    fn guessed_rest(&self) -> f64 {
        let has_errors = self.assessment.errors.iter().any(Option::is_some);
        if has_errors { 0.0 } else { self.guessed_total - self.work }
    }

    /// Estimates the time that the target will take after a search that is still going on.
    ///
    /// A round of a search is short, and says nothing of that. But an error falls as 1/√work, so
    /// the work must grow by the factor (error/target)².
    fn seconds_after_search(&self, round: &Round<S>) -> f64 {
        let goes_on = match self.assessment.need {
            Need::Nothing => !round.is_empty(),
            Need::Precision { .. } => true,
            Need::Advice(_) => false,
        };
        if self.assessment.is_placed || !goes_on {
            return 0.0;
        }
        let mut factor: f64 = 1.0;
        for (error, wanted) in self.assessment.errors.into_iter().zip(self.request.wanted()) {
            if let (Some(error), Some(wanted)) = (error, wanted) {
                factor = factor.max((error / wanted).powi(2));
            }
        }
        self.work * (factor - 1.0)
    }

    /// Holds the `round` and the `forecast` against the ceiling.
    fn state(&self, round: &Round<S>, forecast: Forecast) -> TargetState {
        if round.is_empty() {
            return forecast.ending;
        }
        // A user who has set no ceiling may not know what the target costs. Such a study ends as
        // soon as its results show that it will pass the default ceiling.
        let total = self.spent + forecast.seconds;
        let margin = if self.spent < RELIABLE_SECONDS { EARLY_FORECAST_ERROR } else { 1.0 };
        let has_default_ceiling = self.request.max_cpu_hours.is_none();
        if has_default_ceiling && self.spent > 0.0 && total > self.ceiling * margin {
            return TargetState::BeyondDefaultCeiling;
        }
        // Tasks cannot be cut to fit exactly, so the last round may pass the ceiling by a little.
        if self.spent + round.seconds() > (1.0 + LEAST_GROWTH) * self.ceiling {
            return TargetState::AtCeiling;
        }
        if total > self.ceiling { TargetState::BeyondCeiling } else { TargetState::Open }
    }
}

/// The time of a sweep on the hardware of a request, divided by its time on one core.
fn pace_of_hardware<S: Plan>(request: &Request<S>, key: Key<S::Parameters>) -> f64 {
    let on_its_hardware = Cost::of(&request.task(key, 1));
    let on_a_core = Cost::of(&request.sampling.task_of_length(key, 1));
    on_its_hardware.seconds_per_sweep / on_a_core.seconds_per_sweep
}
