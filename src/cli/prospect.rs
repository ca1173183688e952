//! Where a request stands in a folder, as `plan`, `status` and `analyze` tell it.

use crate::planner::{self, Decision, Outlook, Verdict};
use crate::sampler::Task;
use crate::store::Holdings;
use crate::study::{Request, Study};

pub struct Prospect {
    pub outlook: Outlook,
    /// What is left of the round under way, or else the next one.
    pub tasks: Vec<Task>,
    /// The modelled time of those, and of all later rounds.
    pub round_seconds: f64,
    pub later_seconds: f64,
    /// The time that its results took, over the cost model's.
    pub time_scale: Option<f64>,
}

impl Prospect {
    pub fn all(study: &Study, holdings: &Holdings) -> Vec<Self> {
        let mut agenda = holdings.agenda(study).split_off(study.tasks.len());
        agenda.retain(|task| !holdings.is_finished(task));
        study.requests.iter().map(|request| Self::new(study, request, &agenda, holdings)).collect()
    }

    fn new(study: &Study, request: &Request, unfinished: &[Task], holdings: &Holdings) -> Self {
        let stock = holdings.stock(study, request);
        let Decision { tasks: next, mut outlook } = planner::decide(request, &stock);
        let begun: Vec<Task> =
            unfinished.iter().copied().filter(|task| request.covers(&task.key)).collect();
        let tasks = if begun.is_empty() { next } else { begun };
        let round_seconds =
            tasks.iter().map(|task| holdings.standing(task).seconds_left()).fold(0.0, |a, b| a + b);
        // A round is always finished, whatever its first results say.
        if !tasks.is_empty() && !outlook.is_open() {
            outlook.verdict = Verdict::Open;
            outlook.cpu_hours_to_come = 0.0;
        }
        outlook.cpu_hours_to_come = outlook.cpu_hours_to_come.max(round_seconds / 3600.0);
        let later_seconds = (3600.0 * outlook.allowed_cpu_hours() - round_seconds).max(0.0);
        Self { outlook, tasks, round_seconds, later_seconds, time_scale: stock.time_scale() }
    }
}
