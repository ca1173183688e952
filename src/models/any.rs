//! Tasks, records and requests of any model, as the rest of the program sees them.

use super::{Parameters, Record, Subject, each_model, with_model};
use engine::Model;
use engine::cost::{Accelerator, Cost, EstimateCost, GpuWork, SpeedClass};
use engine::h5::{self, Store};
use engine::mc::{self, Goal, Hardware, Simulate};
use engine::planner::{self, Decision, Plan, RequestResults};
use engine::tables::Vocabulary;
use std::fmt;
use std::sync::Arc;

pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Request = planner::Request<Subject>;

/// One of the types that may hold the `Inner` of one model.
pub trait Holds<Inner> {
    fn holding(inner: Inner) -> Self;

    /// `None` if it holds something of another model.
    fn get(&self) -> Option<&Inner>;
}

/// The tables and keys of all models.
pub fn vocabularies() -> Vec<Vocabulary> {
    each_model!(M => M::VOCABULARY).to_vec()
}

/// One model's task, as a task of any.
pub fn listed<P: Copy>(task: mc::Task<P>) -> Task
where
    Parameters: Holds<P>,
{
    task.with(Parameters::holding(task.key.parameters))
}

/// The records that are one model's.
pub fn of_model<P: Simulate>(records: &[Record]) -> Vec<&mc::Record<P>>
where
    Record: Holds<Arc<mc::Record<P>>>,
{
    records.iter().filter_map(|record| Some(&**record.get()?)).collect()
}

/// The keys that are one model's.
fn keys_of_model<P: Copy>(keys: &[Key]) -> impl Iterator<Item = mc::Key<P>>
where
    Parameters: Holds<P>,
{
    keys.iter().filter_map(|key| Some(key.with(*key.parameters.get()?)))
}

fn is_name_of<M: Model>(name: &str) -> bool {
    let has_walker =
        name.rsplit_once("_w").is_some_and(|(_, walker)| walker.parse::<u32>().is_ok());
    has_walker && name.split_once('_').is_some_and(|(kind, _)| M::Parameters::KINDS.contains(&kind))
}

/// Whether a task can have this name. `NAME (1)`, and the `._NAME` that macOS leaves, are none.
pub fn is_task_name(name: &str) -> bool {
    each_model!(M => is_name_of::<M>(name)).contains(&true)
}

/// The record in the `group` of this `name`, or `None` if that is no task's name.
pub fn read_record(
    group: &hdf5::Group,
    name: &str,
    commit: Option<&str>,
) -> Option<hdf5::Result<Record>> {
    each_model!(M => if is_name_of::<M>(name) {
        let record = h5::read_record::<<M as Model>::Parameters>(group, commit);
        return Some(record.map(|record| Record::holding(Arc::new(record))));
    });
    None
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_model!(self, parameters => parameters.fmt(f))
    }
}

impl EstimateCost for Parameters {
    fn cost(task: &Task) -> Cost {
        with_model!(task.key.parameters, parameters => EstimateCost::cost(&task.with(parameters)))
    }

    fn gpu_work(task: &Task) -> Option<GpuWork> {
        with_model!(task.key.parameters, parameters => EstimateCost::gpu_work(&task.with(parameters)))
    }

    fn speed_class(task: &Task) -> SpeedClass {
        with_model!(task.key.parameters, parameters => EstimateCost::speed_class(&task.with(parameters)))
    }

    fn scaled_down(self, cutoff: u32) -> Self {
        with_model!(self, parameters => Self::holding(parameters.scaled_down(cutoff)))
    }
}

impl Parameters {
    /// These parameters, as the type that their model has for them.
    pub fn of_own_model<P: Copy>(&self) -> P
    where
        Self: Holds<P>,
    {
        *self.get().expect("a task and its stored work are of one model")
    }
}

impl Record {
    pub fn task(&self) -> Task {
        with_model!(self, record => listed(record.task))
    }

    pub fn sweeps(&self) -> u64 {
        with_model!(self, record => record.sweeps)
    }

    pub fn meets(&self, goal: &Goal) -> bool {
        with_model!(self, record => record.meets(goal))
    }

    /// Gives it `parameters` that its model has amended. The record is copied only if they differ.
    pub fn set_parameters(&mut self, parameters: Parameters) {
        if self.task().key.parameters != parameters {
            with_model!(self, record => {
                Arc::make_mut(record).task.key.parameters = parameters.of_own_model();
            });
        }
    }
}

/// What the program asks of a [`Request`], whatever its model.
pub trait AnyRequest {
    /// Whether a task enters the analysis that this request is about, whoever asked for it.
    fn covers(&self, key: &Key) -> bool;

    /// The task that it would make of a key, but for the length.
    fn task_of(&self, key: Key) -> Task;

    /// What its rounds are to run on, in a job that has this GPU.
    fn hardware_with(&self, accelerator: Accelerator) -> Hardware;

    /// The next round. The arguments are the fields of [`RequestResults`], for any model.
    fn decide(
        &self,
        records: &[Record],
        taken: &[Key],
        found: Option<&[Key]>,
    ) -> Decision<Parameters>;

    /// The form that is stored, to tell whether the input has been edited.
    fn to_json(&self) -> serde_json::Value;
}

impl AnyRequest for Request {
    fn covers(&self, key: &Key) -> bool {
        with_model!(&self.subject, subject => {
            key.parameters.get().is_some_and(|parameters| subject.covers(parameters))
        })
    }

    fn task_of(&self, key: Key) -> Task {
        with_model!(key.parameters, parameters => listed(self.task(key.with(parameters), 1)))
    }

    fn hardware_with(&self, accelerator: Accelerator) -> Hardware {
        with_model!(&self.subject, subject => {
            planner::choose_hardware(&self.with(subject.clone()), accelerator)
        })
    }

    fn decide(
        &self,
        records: &[Record],
        taken: &[Key],
        found: Option<&[Key]>,
    ) -> Decision<Parameters> {
        with_model!(&self.subject, subject => decide(&self.with(subject.clone()), records, taken, found))
    }

    fn to_json(&self) -> serde_json::Value {
        with_model!(&self.subject, subject => serde_json::json!(self.with(subject)))
    }
}

/// Hands one model's part of the results to the planner, and turns its decision into one of any model.
fn decide<P: Simulate, S: Plan<Parameters = P>>(
    request: &planner::Request<S>,
    records: &[Record],
    taken: &[Key],
    found: Option<&[Key]>,
) -> Decision<Parameters>
where
    Parameters: Holds<P>,
    Record: Holds<Arc<mc::Record<P>>>,
{
    let mut records = Vec::from_iter(records.iter().filter_map(Holds::get).cloned());
    records.sort_by_key(|record| record.task.key);
    let results = RequestResults {
        records,
        taken: keys_of_model(taken).collect(),
        found: found.map(|keys| keys_of_model(keys).collect()),
    };
    let Decision { tasks, time_scale, status, found } = planner::decide(request, &results);
    let of_any_model = |key: mc::Key<P>| key.with(Parameters::holding(key.parameters));
    Decision {
        tasks: tasks.into_iter().map(listed).collect(),
        found: found.map(|keys| keys.into_iter().map(of_any_model).collect()),
        time_scale,
        status,
    }
}
