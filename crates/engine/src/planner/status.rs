//! Where a request stands, in words for people and in fields for `--json`.

use super::{Errors, Request, SECONDS_PER_HOUR};
use messages::{Warning, duration, rounded, warning};
use serde::Serialize;

/// A guess at the time to come is news only if it has changed by more than this factor.
const NOTABLE_CHANGE_OF_GUESS: f64 = 2.0;

/// A request's errors so far, and its cost.
#[derive(Clone, Debug, Serialize)]
pub struct TargetStatus {
    /// The name of the request.
    pub study: String,
    pub target: Option<Errors>,
    /// The errors that the finished tasks give.
    pub errors: Errors,
    pub state: TargetState,
    /// Whether its rounds run on a GPU. If so, the hours below count the GPU's time.
    pub on_gpu: bool,
    /// The hours of the finished tasks. Like those to come, they are the cost model's until
    /// [`TargetStatus::scaled`] adapts them to a machine.
    pub cpu_hours_spent: f64,
    /// A guess at the hours that the rest of the request will take.
    pub cpu_hours_to_come: f64,
    /// The ceiling, which is the input's or else the default.
    pub max_cpu_hours: f64,
}

/// Whether a request goes on, or why it has ended. JSON says only `met`, `open` or `missed`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "&str")]
pub enum TargetState {
    /// The target is met. A request with no target has finished its tasks.
    Met,
    /// Work goes on.
    Open,
    /// Work goes on, but the ceiling is likely to end it.
    BeyondCeiling,
    /// The ceiling `max_cpu_hours` has ended it.
    AtCeiling,
    /// The limit `max_sweeps` has ended it.
    AtMaxSweeps,
    /// It has ended early, since it would pass the default ceiling and the input sets no other.
    BeyondDefaultCeiling,
    /// More work would be of no use. The text tells the user why.
    Stuck(String),
}

impl From<TargetState> for &str {
    fn from(state: TargetState) -> Self {
        match state {
            TargetState::Met => "met",
            TargetState::Open | TargetState::BeyondCeiling => "open",
            _ => "missed",
        }
    }
}

impl TargetStatus {
    /// The status of a `request` that has ended with these `errors`, after so many `seconds`.
    pub fn new<Subject>(request: &Request<Subject>, errors: Errors, seconds: f64) -> Self {
        Self {
            study: request.name.clone(),
            target: request.target,
            errors,
            state: TargetState::Met,
            on_gpu: request.is_for_gpu(),
            cpu_hours_spent: seconds / SECONDS_PER_HOUR,
            cpu_hours_to_come: 0.0,
            max_cpu_hours: request.ceiling_hours(),
        }
    }

    /// The status on a machine that takes `scale` times the cost model's time.
    pub fn scaled(mut self, scale: f64) -> Self {
        self.cpu_hours_spent *= scale;
        self.cpu_hours_to_come *= scale;
        self
    }

    /// Whether more rounds are to come.
    pub fn is_open(&self) -> bool {
        matches!(self.state, TargetState::Open | TargetState::BeyondCeiling)
    }

    /// The hours that are still to come, as far as the ceiling allows them.
    pub fn allowed_cpu_hours(&self) -> f64 {
        if !self.is_open() {
            return 0.0;
        }
        if self.target.is_none() {
            return self.cpu_hours_to_come;
        }
        self.cpu_hours_to_come.min(self.max_cpu_hours - self.cpu_hours_spent).max(0.0)
    }

    /// One line that says what is known of the errors and of the cost to come, such as
    /// `exponents: ±0.05 in η; target ±0.03 in η; 12 s of CPU time to come (a guess)`.
    pub fn summary(&self) -> String {
        let mut parts = vec![self.errors.to_string()];
        match (&self.state, self.target) {
            (TargetState::Open | TargetState::BeyondCeiling, target) => {
                if let Some(target) = target {
                    parts.push(format!("target {target}"));
                }
                let time = duration(SECONDS_PER_HOUR * self.cpu_hours_to_come);
                parts.push(format!("{time} of {} time to come (a guess)", self.processor()));
            }
            (TargetState::Met, Some(target)) => parts.push(format!("that meets {target}")),
            (TargetState::Met, None) => parts.push("finished".into()),
            (TargetState::Stuck(_), _) => parts.push("stuck".into()),
            _ => parts.push("a ceiling has ended it, so no more rounds are to come".into()),
        }
        parts.retain(|part| !part.is_empty());
        format!("{}: {}", self.study, parts.join("; "))
    }

    /// Whether its summary tells a reader anything that the summary of an `earlier` status did not.
    pub fn is_news_after(&self, earlier: &Self) -> bool {
        let has_grown =
            self.cpu_hours_to_come > NOTABLE_CHANGE_OF_GUESS * earlier.cpu_hours_to_come;
        let has_shrunk =
            earlier.cpu_hours_to_come > NOTABLE_CHANGE_OF_GUESS * self.cpu_hours_to_come;
        self.errors.to_string() != earlier.errors.to_string()
            || self.is_open() != earlier.is_open()
            || self.on_gpu != earlier.on_gpu
            || has_grown
            || has_shrunk
    }

    /// Says why the target will not be met, if it will not.
    ///
    /// Call this on a status that is not scaled, since the ceiling counts the cost model's hours.
    pub fn warning(&self) -> Option<Warning> {
        let Some(target) = self.target else {
            let TargetState::Stuck(advice) = &self.state else { return None };
            return Some(warning!("study-stuck", "{}: {advice}", self.study));
        };
        let failure = self.failure()?;
        let looks_met = self.errors.meet(&target);
        let luck = if looks_met { ". The present error may be small by luck" } else { "" };
        let code = if self.is_open() { "target-unlikely" } else { "target-missed" };
        Some(warning!(code, "{}: the target of {target} {failure}{luck}", self.study))
    }

    /// Ends the sentence "The target …", if the target is in danger or has been missed.
    fn failure(&self) -> Option<String> {
        let hours = rounded(self.cpu_hours_spent + self.cpu_hours_to_come, 2);
        let cost =
            format!("it would take about {hours} {} hours, by a rough guess", self.processor());
        let ceiling = self.max_cpu_hours;
        Some(match &self.state {
            TargetState::Met | TargetState::Open => return None,
            TargetState::BeyondCeiling => format!(
                "is unlikely to be met: {cost}, and the ceiling, `max_cpu_hours`, is {ceiling}"
            ),
            TargetState::AtCeiling => format!(
                "is not met within `max_cpu_hours` = {ceiling}: {cost}; \
                 raise that, or loosen the `target`"
            ),
            TargetState::AtMaxSweeps => {
                "is not met within `max_sweeps`; raise that, or loosen the `target`".into()
            }
            TargetState::BeyondDefaultCeiling => format!(
                "cannot be met within the default ceiling of {ceiling} hours: {cost}; \
                 set `max_cpu_hours`, or loosen the `target`"
            ),
            TargetState::Stuck(advice) => format!("cannot be met: {advice}"),
        })
    }

    fn processor(&self) -> &'static str {
        if self.on_gpu { "GPU" } else { "CPU" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::TargetKey;

    fn open_status(error: Option<f64>, seconds_to_come: f64) -> TargetStatus {
        const OF: &[TargetKey] = &[TargetKey::new("eta", "η", 0.005)];
        TargetStatus {
            study: "exponents".into(),
            target: Some(Errors::new(OF, [Some(0.03), None, None])),
            errors: Errors::new(OF, [error, None, None]),
            state: TargetState::Open,
            on_gpu: false,
            cpu_hours_spent: 0.0,
            cpu_hours_to_come: seconds_to_come / SECONDS_PER_HOUR,
            max_cpu_hours: 1.0,
        }
    }

    #[test]
    fn a_summary_marks_its_guess_and_leaves_out_what_is_not_known() {
        assert_eq!(
            open_status(None, 12.0).summary(),
            "exponents: target ±0.03 in η; 12 s of CPU time to come (a guess)"
        );
        let met = TargetStatus { state: TargetState::Met, ..open_status(Some(0.028), 0.0) };
        assert_eq!(met.summary(), "exponents: ±0.028 in η; that meets ±0.03 in η");
    }

    #[test]
    fn a_slightly_different_guess_is_no_news() {
        let earlier = open_status(Some(0.05), 12.0);
        assert!(!open_status(Some(0.0501), 15.0).is_news_after(&earlier));
        assert!(open_status(Some(0.05), 30.0).is_news_after(&earlier));
        assert!(open_status(Some(0.04), 12.0).is_news_after(&earlier));
        let ended = TargetStatus { state: TargetState::AtCeiling, ..earlier.clone() };
        assert!(ended.is_news_after(&earlier));
    }
}
