//! Tasks, records and requests of any model, as the folders above see them.

use super::{Parameters, Record, Subject, each_model, with_model};
use crate::cost::{Accelerator, Cost, EstimateCost, GpuWork, SpeedClass};
use crate::h5::{self, Store};
use crate::mc;
use crate::mc::{Goal, Hardware, Simulate};
use crate::planner::{self, Decision, Plan, RequestResults};
use crate::tables::ReadTables;
use std::fmt;
use std::sync::Arc;

pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Request = planner::Request<Subject>;

/// One of the types that may hold the `Inner` of one model.
pub trait Holds<Inner>: From<Inner> {
    fn get(&self) -> Option<&Inner>;
}

/// One model's task, as a task of any.
pub fn listed<P: Copy + Into<Parameters>>(task: mc::Task<P>) -> Task {
    task.with(task.key.parameters.into())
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

fn is_name_of<P: Store>(name: &str) -> bool {
    let walker = name.rsplit_once("_w").and_then(|(_, walker)| walker.parse::<u32>().ok());
    walker.is_some() && name.split_once('_').is_some_and(|(kind, _)| P::KINDS.contains(&kind))
}

/// Copies such as `NAME (1)`, and the `._NAME` that macOS leaves, are not.
pub fn is_task_name(name: &str) -> bool {
    each_model!(P => is_name_of::<P>(name)).contains(&true)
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
        with_model!(self, parameters => parameters.scaled_down(cutoff).into())
    }
}

impl Parameters {
    pub fn earlier_form(&self) -> Option<Self> {
        with_model!(self, parameters => parameters.earlier_form().map(Self::from))
    }

    /// See [`Store::copy`].
    pub fn copy(&self) -> u32 {
        with_model!(self, parameters => parameters.copy())
    }

    pub fn as_copy(self, copy: u32) -> Self {
        with_model!(self, parameters => parameters.as_copy(copy).into())
    }

    /// Whether the two are one system with the same labels, whatever their numbers as copies.
    pub fn is_same_as(&self, other: &Self) -> bool {
        with_model!(self, parameters => other.get().is_some_and(|other| parameters.is_same_as(other)))
    }

    /// Gives one model's `task` these parameters, which are its own but for their labels.
    pub fn relabel<P: Copy>(&self, task: &mut mc::Task<P>)
    where
        Self: Holds<P>,
    {
        task.key.parameters = self.get().copied().unwrap_or(task.key.parameters);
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

    /// Gives it these `parameters`, which differ from its own at most in their labels and their copy.
    pub fn relabel(&mut self, parameters: Parameters) {
        if self.task().key.parameters != parameters {
            with_model!(self, record => parameters.relabel(&mut Arc::make_mut(record).task));
        }
    }

    /// From the group of this `name`, or `None` if that is no task's.
    pub fn read(
        group: &hdf5::Group,
        name: &str,
        commit: Option<&str>,
    ) -> Option<hdf5::Result<Self>> {
        let records = each_model!(P => is_name_of::<P>(name).then(|| Ok(Arc::new(h5::read_record::<P>(group, commit)?).into())));
        records.into_iter().flatten().next()
    }
}

impl Request {
    /// Whether a task enters the analysis that this request is about, whoever asked for it.
    pub fn covers(&self, key: &Key) -> bool {
        with_model!(key.parameters, parameters => self.subject.get().is_some_and(|subject| parameters.is_covered_by(subject)))
    }

    /// The task that it would make of a key, but for the length.
    pub fn task_of(&self, key: Key) -> Task {
        with_model!(key.parameters, parameters => listed(self.task(key.with(parameters), 1)))
    }

    /// What its rounds are to run on, in a job that has this GPU.
    pub fn hardware_with(&self, accelerator: Accelerator) -> Hardware {
        let of_models = each_model!(P => self.subject.get().cloned().map(|subject: <P as ReadTables>::Subject| {
            planner::choose_hardware::<P>(&self.with(subject), accelerator)
        }));
        of_models.into_iter().flatten().next().expect("a request is of some model")
    }

    /// The next round. The arguments are the fields of [`RequestResults`], for any model.
    pub fn decide(
        &self,
        records: &[Record],
        taken: &[Key],
        found: Option<&[Key]>,
    ) -> Decision<Parameters> {
        let decisions = each_model!(P => self.subject.get().cloned().map(|subject: <P as ReadTables>::Subject| {
            let mut records: Vec<Arc<mc::Record<P>>> = records.iter().filter_map(Holds::get).cloned().collect();
            records.sort_by_key(|record| record.task.key);
            let taken = keys_of_model(taken).collect();
            let found = found.map(|keys| keys_of_model(keys).collect());
            let Decision { tasks, time_scale, status, found } =
                planner::decide(&self.with(subject), &RequestResults { records, taken, found });
            let found = found.map(|keys| keys.iter().map(|key| key.with(key.parameters.into())).collect());
            Decision { tasks: tasks.into_iter().map(listed).collect(), time_scale, status, found }
        }));
        decisions.into_iter().flatten().next().expect("a request is of some model")
    }
}
