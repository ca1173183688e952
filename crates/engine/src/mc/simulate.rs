//! What a Markov chain needs of a model.

use super::Rng;
use super::action::{Action, Update};
use super::batch::{Replicas, ReplicasToMake};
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
    type Action: Action;
    /// A configuration as a checkpoint keeps it.
    type Field: Data + Default;
    type Observables: Observables<Self>;
    /// `()` for none.
    type Auxiliary: Auxiliary<Self>;

    /// Those that its action allows.
    const UPDATES: &[Update] = &[Update::Hmc];

    /// Those of the [`Simulate::UPDATES`] that these parameters leave.
    fn updates(&self) -> &'static [Update] {
        Self::UPDATES
    }

    /// Whether an input can ask for them.
    fn is_possible(&self) -> bool;

    /// Of the modes that fluctuate.
    fn mode_count(&self) -> usize;

    fn components(&self) -> usize {
        1
    }

    /// Whether it may have basins of unlike patterns, of which the model cannot name the stable one.
    /// Its chain then searches for the deepest, and by default it has several walkers.
    fn has_several_basins(&self) -> bool {
        false
    }

    /// `None` if every mode fluctuates.
    fn tracer_range(&self) -> Option<TracerRange>;

    /// What a tracer's free `energies` say of the coarse-grained couplings. A `target_error` is theirs.
    fn tracer_couplings(&self, _energies: &Resampled) -> Resampled {
        unreachable!("{self} has no tracer")
    }

    /// For an input that says `update = "auto"`, or else nothing.
    fn default_update(&self, _is_auto: bool) -> Update {
        Update::Hmc
    }

    /// What goes into the random stream before the seed and the walker, and what after.
    fn stream_identity(&self) -> (Vec<u64>, String) {
        (Vec::new(), self.to_string())
    }

    /// The default `field` has no amplitude in any mode.
    fn restore(&self, field: &Self::Field, instructions: InstructionSet) -> Self::Action;

    fn save(action: &Self::Action) -> Self::Field;

    /// Whether a `field` from a file has the right lengths and is finite.
    fn is_shape_of(&self, field: &Self::Field) -> bool;

    /// Whether it has [`Simulate::replicas`], and so can run on a GPU.
    fn can_have_replicas(&self) -> bool {
        false
    }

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
    /// What they come to, as the results file keeps it.
    type Record: Clone + Debug + Default + PartialEq + 'static;

    /// Those beyond the ones that any task can have.
    const TROUBLES: &[Trouble<'static, Self::Record>] = &[];

    /// How many values `part` takes in [`Observables::compared_part`].
    const COMPARED_PARTS: usize = 1;

    /// A task that cannot have `replicas` has one.
    fn new(parameters: &P, replicas: usize) -> Self;

    /// Whether sums from a file suit a task whose `replicas` have each measured so many `sweeps`.
    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool;

    /// Follows each measured sweep, and each one in the second half of warm-up.
    fn observe(&mut self, action: &mut P::Action, is_measuring: bool);

    fn at_block_boundary(&self) -> bool;

    /// Of the slowest observable, in sweeps.
    fn tau_int(&self) -> f64;

    fn record(&self, parameters: &P, field: &P::Field, auxiliary: &P::Auxiliary) -> Self::Record;

    /// A `target_error` is that of its first column.
    fn main_table(record: &Self::Record) -> &BlockTable;

    /// Chains are compared in these parts, which together should hold all that the analysis pools.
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

/// Further chains that run before each sweep of the exact one. The defaults are those of none.
pub trait Auxiliary<P: Simulate>: Data + Default {
    fn new(_parameters: &P, _replicas: usize) -> Self {
        Self::default()
    }

    fn has_shape_of(&self, _parameters: &P, _replicas: usize, _sweeps: u64) -> bool {
        true
    }

    /// Whether a GPU can go on with them.
    fn suits_gpu(&self) -> bool {
        true
    }

    /// Takes a step if this sweep lacks one, and says so. The share of warm-up done is 1 once it
    /// measures.
    fn step(&mut self, _action: &mut P::Action, _warmup_share: f64, _rng: &mut Rng) -> bool {
        false
    }

    fn is_between_sweeps(&self) -> bool {
        true
    }

    fn end_sweep(&mut self) {}

    /// Copies in whatever the `action` holds for them.
    fn save(&mut self, _action: &P::Action) {}
}

impl<P: Simulate> Auxiliary<P> for () {}
