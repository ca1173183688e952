//! What a Markov chain needs of a model.

use super::Rng;
use super::action::Action;
use super::batch::{Replicas, ReplicasToMake};
use super::task::Update;
use fourier::InstructionSet;
use gpu::GpuResult;
use serde::Serialize;
use serde::de::DeserializeOwned;
use stats::{BlockTable, Resampled};
use std::fmt::{Debug, Display};

/// Plain data, which a checkpoint keeps by the names of its fields.
pub trait Data: Clone + Debug + PartialEq + Serialize + DeserializeOwned {}

impl<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned> Data for T {}

/// The parameters of one of a model's tasks. They display as its name, up to the seed.
pub trait Simulate: Data + Copy + Ord + Display + 'static {
    /// A live configuration, with the tables that its energy and its force need.
    type Action: Action;
    /// A configuration as a checkpoint keeps it.
    type Field: Data + Default;
    /// What a task with no tracer measures.
    type Observables: Observables<Self>;
    /// Any further chains that run beside the exact one. A model that has none names `()`.
    type Auxiliary: Auxiliary<Self>;

    /// The updates that the model's action allows.
    const UPDATES: &[Update] = &[Update::Hmc];

    /// The updates that these particular parameters allow. They are among [`Simulate::UPDATES`].
    fn updates(&self) -> &'static [Update] {
        Self::UPDATES
    }

    /// Whether an input can ask for these parameters.
    fn is_possible(&self) -> bool;

    /// The number of modes that fluctuate, counting each pair ±m once.
    fn mode_count(&self) -> usize;

    /// The number of components of the field.
    fn components(&self) -> usize {
        1
    }

    /// Whether the system may have basins of unlike patterns, of which the model cannot name the
    /// stable one. Its chain then searches for the deepest, and by default it has several walkers.
    fn has_several_basins(&self) -> bool {
        false
    }

    /// Whether the system is one of many realisations of quenched disorder. The errors then come
    /// from the scatter among those, so a chain may be short once it has forgotten its start.
    fn is_realisation(&self) -> bool {
        false
    }

    /// The amplitudes of the task's tracer. A task in which every mode fluctuates has none.
    fn tracer_range(&self) -> Option<TracerRange>;

    /// Turns a tracer's free `energies` into the coarse-grained couplings. A `target_error` applies to
    /// those couplings.
    fn tracer_couplings(&self, _energies: &Resampled) -> Resampled {
        unreachable!("{self} has no tracer")
    }

    /// The update for an input that names none. `is_auto` is true if it says `update = "auto"`.
    fn default_update(&self, _is_auto: bool) -> Update {
        Update::Hmc
    }

    /// What sets the random stream of these parameters apart from others. The numbers are hashed
    /// before the seed and the walker, and the text after them. A change here changes all results.
    fn stream_identity(&self) -> (Vec<u64>, String) {
        (Vec::new(), self.to_string())
    }

    /// Makes an action from a saved `field`. The default field has no amplitude in any mode.
    fn restore(&self, field: &Self::Field, instructions: InstructionSet) -> Self::Action;

    /// The field from which [`Simulate::restore`] makes the same `action` again.
    fn save(action: &Self::Action) -> Self::Field;

    /// Whether a `field` from a file has the right lengths and is finite.
    fn is_shape_of(&self, field: &Self::Field) -> bool;

    /// Whether these parameters have [`Simulate::replicas`], and so can run on a GPU.
    fn can_have_replicas(&self) -> bool {
        false
    }

    /// Makes the configurations of a batch, on a GPU or on the CPU.
    fn replicas(
        &self,
        _from: ReplicasToMake<Self::Auxiliary>,
    ) -> GpuResult<Box<dyn Replicas<Self::Observables, Self::Auxiliary>>> {
        unreachable!("{self} cannot have replicas")
    }
}

/// A tracer's amplitude c runs from −`largest` to `largest`, and is reported times `unit`.
#[derive(Clone, Copy)]
pub struct TracerRange {
    pub largest: f64,
    pub unit: f64,
}

/// The code and the text of a warning, and whether what has been observed earns it.
pub type Trouble<'a, Observed> = (&'static str, &'a str, fn(&Observed) -> bool);

/// The running sums of a task in which every mode fluctuates.
pub trait Observables<P: Simulate>: Data {
    /// What the sums come to, as the results file keeps it.
    type Record: Clone + Debug + Default + PartialEq + 'static;

    /// The model's own warnings about a task, beyond those that any task can earn.
    const TROUBLES: &[Trouble<'static, Self::Record>] = &[];

    /// How many values `part` takes in [`Observables::compared_part`].
    const COMPARED_PARTS: usize = 1;

    /// Makes empty sums. A task that is no batch has one of these `replicas`.
    fn new(parameters: &P, replicas: usize) -> Self;

    /// Whether sums from a file suit a task whose `replicas` have each measured so many `sweeps`.
    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool;

    /// Looks at the configuration. This is called after each measured sweep, and also after each
    /// sweep in the second half of the warm-up, when `is_measuring` is false.
    fn observe(&mut self, action: &mut P::Action, is_measuring: bool);

    /// Whether the latest sweep has filled a block.
    fn at_block_boundary(&self) -> bool;

    /// The integrated autocorrelation time of the slowest observable, in sweeps.
    fn tau_int(&self) -> f64;

    /// Turns the sums into a record, which may also keep something of the latest `field`.
    fn record(&self, parameters: &P, field: &P::Field, auxiliary: &P::Auxiliary) -> Self::Record;

    /// The table whose blocks are those of the task. A `target_error` applies to its first column.
    fn main_table(record: &Self::Record) -> &BlockTable;

    /// One of the parts in which chains are compared. Together, the parts should hold all that the
    /// analysis pools.
    fn compared_part(
        _parameters: &P,
        record: &Self::Record,
        _part: usize,
        tau_int: f64,
    ) -> Option<Resampled> {
        Self::main_table(record).coarsened(tau_int).resampled()
    }

    /// Whether the system has left the range in which its model holds. No length makes that trusted.
    fn is_beyond_model(_record: &Self::Record) -> bool {
        false
    }

    /// Whether some part with an autocorrelation time of its own has run for too few of those.
    fn has_short_part(_record: &Self::Record) -> bool {
        false
    }
}

/// Further chains that run before each sweep of the exact one. The defaults are those of a model that
/// has no such chains.
pub trait Auxiliary<P: Simulate>: Data + Default {
    fn new(_parameters: &P, _replicas: usize) -> Self {
        Self::default()
    }

    /// Whether chains from a file suit a task whose `replicas` have each measured so many `sweeps`.
    fn has_shape_of(&self, _parameters: &P, _replicas: usize, _sweeps: u64) -> bool {
        true
    }

    /// Whether a GPU can go on with these chains.
    fn suits_gpu(&self) -> bool {
        true
    }

    /// Takes a step if the present sweep still lacks one, and returns whether it did. The share of
    /// the warm-up that is done is 1 once the task measures.
    fn step(&mut self, _action: &mut P::Action, _warmup_share: f64, _rng: &mut Rng) -> bool {
        false
    }

    /// Whether these chains have taken no step yet in the present sweep.
    fn is_between_sweeps(&self) -> bool {
        true
    }

    fn end_sweep(&mut self) {}

    /// Copies in whatever the `action` holds for these chains, so that a checkpoint has it.
    fn save(&mut self, _action: &P::Action) {}
}

impl<P: Simulate> Auxiliary<P> for () {}
