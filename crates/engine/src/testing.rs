//! For the unit tests of every model: reading an input, and running its tasks and rounds in memory.

use crate::cost::EstimateCost;
use crate::input::Checked;
use crate::mc::{Key, Record, Simulate, Simulation, State, Task};
use crate::model::Model;
use crate::planner::{Decision, Plan, Request, RequestResults, TargetStatus, decide};
use crate::report::Analysis;
use crate::study::{InputFile, Work};
use fourier::InstructionSet;
use messages::Warning;
use std::collections::BTreeMap;

/// A request that is still open after so many rounds fails its test.
const MOST_ROUNDS: usize = 80;

/// Runs a task from its start to its goal.
pub fn simulate<P: Simulate>(task: Task<P>) -> State<P> {
    let mut simulation = Simulation::start(task, InstructionSet::widest());
    while !simulation.state().is_finished() {
        simulation.step().unwrap();
    }
    simulation.save()
}

/// Reads an input that has the tables of one model alone.
pub fn read_input<M: Model>(text: &str) -> Checked<Work<M>> {
    InputFile::open(text, &[M::VOCABULARY], |file| {
        file.count_tasks::<M>(&mut 0)?;
        file.read::<M>()
    })
}

/// The tasks that such an input spells out.
pub fn spelt_out<M: Model>(text: &str) -> Vec<Task<M::Parameters>> {
    read_input::<M>(text).unwrap().tasks
}

/// The first request of such an input.
pub fn request<M: Model>(text: &str) -> Request<M::Subject> {
    read_input::<M>(text).unwrap().requests.remove(0)
}

/// The report of some `records` with the default options, and its warnings.
pub fn analyzed<'a, M: Model>(
    records: impl IntoIterator<Item = &'a Record<M::Parameters>>,
) -> (M::Report, Vec<Warning>) {
    let mut records = Vec::from_iter(records);
    records.sort_by_key(|record| record.task.key);
    let mut analysis = Analysis::default();
    let report = M::analyze(&records, &M::Options::default(), &mut analysis);
    (report, analysis.warnings)
}

/// The states of the tasks that the rounds of a request have run.
pub struct Run<P: Simulate>(pub BTreeMap<Key<P>, State<P>>);

impl<P: Simulate> Default for Run<P> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<P: Simulate + EstimateCost> Run<P> {
    /// The results so far, as the planner takes them.
    pub fn results(&self) -> RequestResults<P> {
        let records = self.0.values().map(|state| state.record().unwrap().into()).collect();
        RequestResults { records, taken: [].into(), found: None }
    }

    /// Chooses one round of a `request`, and runs it. Returns the status from before that round.
    pub fn do_round(&mut self, request: &Request<impl Plan<Parameters = P>>) -> TargetStatus {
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

    /// Runs rounds until the `request` is settled.
    pub fn settle(&mut self, request: &Request<impl Plan<Parameters = P>>) -> TargetStatus {
        for _ in 0..MOST_ROUNDS {
            let status = self.do_round(request);
            if !status.is_open() {
                return status;
            }
        }
        panic!("the {} is still open after {MOST_ROUNDS} rounds", request.name)
    }
}
