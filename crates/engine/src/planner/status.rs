//! Where a request stands, for people and for `--json`.

use super::DEFAULT_CPU_HOURS;
use super::request::{Errors, Request};
use crate::mc::Hardware;
use messages::{Warning, warning};

use messages::{duration, rounded};
use serde::Serialize;

/// A request's errors so far, and its cost.
#[derive(Clone, Debug, Serialize)]
pub struct TargetStatus {
    pub study: String,
    pub target: Option<Errors>,
    /// Those of the finished tasks.
    pub errors: Errors,

    pub state: TargetState,
    /// Whether its rounds run on a GPU, whose time the hours below then count.
    pub on_gpu: bool,
    /// Both are the cost model's, until [`TargetStatus::scaled`].
    pub cpu_hours_spent: f64,
    pub cpu_hours_to_come: f64,
    pub max_cpu_hours: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "&str")]
pub enum TargetState {
    Met,
    Open,
    /// Work goes on, but the ceiling is likely to end it.
    BeyondCeiling,
    AtCeiling,
    AtMaxSweeps,
    /// It would pass the default ceiling, and the input has set no other.
    BeyondDefaultCeiling,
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
    pub fn new<Subject>(request: &Request<Subject>, errors: Errors, seconds: f64) -> Self {
        Self {
            study: request.name.clone(),
            target: request.target,
            errors,
            state: TargetState::Met,
            on_gpu: request.hardware != Hardware::Cpu,
            cpu_hours_spent: seconds / 3600.0,
            cpu_hours_to_come: 0.0,
            max_cpu_hours: request.max_cpu_hours.unwrap_or(DEFAULT_CPU_HOURS),
        }
    }

    /// For a machine that takes `scale` times the cost model's time.
    pub fn scaled(mut self, scale: f64) -> Self {
        self.cpu_hours_spent *= scale;
        self.cpu_hours_to_come *= scale;
        self
    }

    fn processor(&self) -> &'static str {
        if self.on_gpu { "GPU" } else { "CPU" }
    }

    pub fn is_open(&self) -> bool {
        matches!(self.state, TargetState::Open | TargetState::BeyondCeiling)
    }

    /// The cost to come, as far as the ceiling lets it.
    pub fn allowed_cpu_hours(&self) -> f64 {
        match self.state {
            _ if !self.is_open() => 0.0,
            _ if self.target.is_none() => self.cpu_hours_to_come,
            _ => self.cpu_hours_to_come.min(self.max_cpu_hours - self.cpu_hours_spent).max(0.0),
        }
    }

    /// The errors so far, and the cost to come.
    pub fn summary(&self) -> String {
        let so_far = match self.errors.to_string() {
            errors if errors.is_empty() => "no errors yet".into(),
            errors => errors,
        };
        let aim =
            self.target.map_or("the tasks that are to be run".into(), |target| target.to_string());
        let rest = match self.state {
            TargetState::Met if self.target.is_none() => "finished".into(),
            TargetState::Met => format!("that meets {aim}"),
            TargetState::Stuck(_) => "stuck".into(),
            _ if !self.is_open() => "a ceiling has ended it, so no more rounds are to come".into(),
            _ => format!(
                "cannot tell yet how long {aim} will take, but a rough guess is {} of {} time to come",
                duration(3600.0 * self.cpu_hours_to_come),
                self.processor()
            ),
        };
        format!("{}: {so_far}; {rest}", self.study)
    }

    /// Why the target will not be met, if it will not. Its hours are those that the ceiling counts.
    pub fn warning(&self) -> Option<Warning> {
        let total = rounded(self.cpu_hours_spent + self.cpu_hours_to_come, 2);
        let cost =
            format!("it would take about {total} {} hours, by a rough guess", self.processor());
        let (ceiling, loosen) = (self.max_cpu_hours, "or loosen the `target`");
        let cause = match &self.state {
            TargetState::Met | TargetState::Open => return None,
            TargetState::BeyondCeiling => format!(
                "is unlikely to be met: {cost}, and the ceiling, `max_cpu_hours`, is {ceiling}"
            ),
            TargetState::AtCeiling => format!(
                "is not met within `max_cpu_hours` = {ceiling}: {cost}; raise that, {loosen}"
            ),
            TargetState::AtMaxSweeps => {
                format!("is not met within `max_sweeps`; raise that, {loosen}")
            }
            TargetState::BeyondDefaultCeiling => format!(
                "cannot be met within the default ceiling of {ceiling} hours: {cost}; set `max_cpu_hours`, {loosen}"
            ),
            TargetState::Stuck(advice) if self.target.is_none() => {
                return Some(warning!("study-stuck", "{}: {advice}", self.study));
            }
            TargetState::Stuck(advice) => format!("cannot be met: {advice}"),
        };
        let target = self.target?;
        let mut pairs = self.errors.values.into_iter().zip(target.values);
        let looks_met =
            pairs.all(|(error, target)| target.is_none() || error.is_some() && error <= target);
        let luck = if looks_met { ". The present error may be small by luck" } else { "" };
        let code = if self.is_open() { "target-unlikely" } else { "target-missed" };
        Some(warning!(code, "{}: the target of {target} {cause}{luck}", self.study))
    }
}
