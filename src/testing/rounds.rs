//! The tasks of an input, and a request's rounds run in memory.

use crate::fourier::InstructionSet;
use crate::mc::{Estimator, Key, Record, Simulation, State, Task};
use crate::models::{Holds, Parameters, Subject};
use crate::planner::{Decision, Plan, Request, RequestResults, TargetStatus, decide};
use crate::report::Analyze;
use crate::study::Study;
use crate::warning::Warning;
use std::collections::BTreeMap;

/// Those of an input that has one model's alone.
pub fn spelt_out<P: Plan>(text: &str) -> Vec<Task<P>>
where
    Parameters: Holds<P>,
{
    let tasks = Study::parse(text.as_bytes()).unwrap().tasks;
    tasks.iter().map(|task| task.with(*task.key.parameters.get().unwrap())).collect()
}

/// With the default options.
pub fn analyzed<'a, P: Analyze>(
    records: impl IntoIterator<Item = &'a Record<P>>,
) -> (P::Report, Vec<Warning>) {
    let (records, mut warnings) = (Vec::from_iter(records), Vec::new());
    (P::analyze(&records, Estimator::MeanForce, &P::Options::default(), &mut warnings), warnings)
}

/// The first one of an input.
pub fn request<S: Clone>(text: &str) -> Request<S>
where
    Subject: Holds<S>,
{
    let request = Study::parse(text.as_bytes()).unwrap().requests.remove(0);
    request.with(request.subject.get().cloned().unwrap())
}

#[derive(Default)]
pub struct Run<P: Plan>(pub BTreeMap<Key<P>, State<P>>);

impl<P: Plan> Run<P> {
    pub fn results(&self) -> RequestResults<P> {
        let records = self.0.values().map(|state| state.record().unwrap().into()).collect();
        RequestResults { records, taken: [].into(), found: None }
    }

    pub fn do_round(&mut self, request: &Request<P::Subject>) -> TargetStatus {
        let Decision { tasks, status, .. } = decide(request, &self.results());
        for task in tasks {
            let mut simulation = match self.0.remove(&task.key) {
                Some(mut state) => {
                    state.task = task;
                    Simulation::resume(state, InstructionSet::widest())
                }
                None => Simulation::start(task, InstructionSet::widest()),
            };
            assert!(!simulation.state().is_finished(), "a round must make progress");
            while !simulation.state().is_finished() {
                simulation.step().unwrap();
            }
            self.0.insert(task.key, simulation.save());
        }
        status
    }

    pub fn settle(&mut self, request: &Request<P::Subject>) -> TargetStatus {
        (0..80).map(|_| self.do_round(request)).find(|status| !status.is_open()).unwrap()
    }
}
