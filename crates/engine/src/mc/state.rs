//! The state of one task's Markov chain, as plain data.

use super::action::Action;
use super::basins::BasinSearch;
use super::hmc::Hmc;
use super::local::Metropolis;
use super::record::{Acceptance, Measurements, Record};
use super::simulate::{Auxiliary, Observables, Simulate};
use super::task::{Method, Task, Update};
use super::walk::Walk;
use super::{Rng, complex_normal};
use fourier::InstructionSet;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use stats::LARGEST_COUNT;

type Energy<P> = <<P as Simulate>::Action as Action>::TracerEnergy;

/// All that a chain needs to continue bit for bit. Checkpoints keep its fields by name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct State<P: Simulate> {
    pub task: Task<P>,
    pub(super) rng: Rng,
    /// The configuration. It is empty while a `Simulation` holds the state, since the action has it.
    pub(super) field: P::Field,
    /// The amplitudes of all replicas but the first, by replica, component and mode.
    #[serde(default)]
    pub(super) other_replicas: Vec<Complex64>,
    /// The search that comes before the warm-up of a system with several basins, while it lasts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) basin_search: Option<BasinSearch>,
    pub(super) updater: Updater,
    pub(super) observer: Observer<P::Observables>,
    #[serde(default, rename = "coupled")]
    pub auxiliary: P::Auxiliary,
    /// The sweeps that each replica has made before it began to measure.
    pub(super) warmup_sweeps: u64,
    /// The sweeps that each replica has measured.
    pub(super) sweeps: u64,
    pub(super) measuring: bool,
    /// The number of modes that this sweep has visited so far, one component after the other.
    pub(super) cursor: usize,
    /// The largest relative rounding error that has been found in the action's running sums.
    pub(super) drift: f64,
    /// The instruction sets that the task has run on.
    pub(super) instructions: Vec<String>,
    /// The GPUs that the task has run on.
    #[serde(default)]
    pub(super) gpus: Vec<String>,
    /// The commits of the builds that have run the task.
    #[serde(default = "unknown_commits")]
    pub(super) commits: Vec<String>,
    /// The time that the task has taken. The caller keeps it up to date, since it has the clock.
    pub cpu_seconds: f64,
}

/// The update, with what it has tuned and counted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(clippy::large_enum_variant, reason = "a task has just one")]
pub(super) enum Updater {
    Metropolis(Metropolis),
    HeatBath,
    Hmc(Hmc),
}

impl Updater {
    fn new(method: Method, action: &impl Action, mode_count: usize) -> Self {
        match method.update {
            Update::Metropolis => Self::Metropolis(Metropolis::new(method.hits, mode_count)),
            Update::HeatBath => Self::HeatBath,
            Update::Hmc => Self::Hmc(Hmc::new(action, mode_count)),
        }
    }

    fn has_shape_of(&self, method: Method, mode_count: usize, components: usize) -> bool {
        match (self, method.update) {
            (Self::Metropolis(metropolis), Update::Metropolis) => {
                metropolis.has_shape_of(method.hits, mode_count)
            }
            (Self::HeatBath, Update::HeatBath) => true,
            (Self::Hmc(hmc), Update::Hmc) => hmc.has_shape_of(mode_count, components),
            _ => false,
        }
    }

    fn acceptance(&self) -> Acceptance {
        match self {
            Self::Metropolis(metropolis) => Acceptance::ByMode(metropolis.acceptance_rates()),
            Self::HeatBath => Acceptance::Always,
            Self::Hmc(hmc) => Acceptance::Trajectories {
                rate: hmc.acceptance_rate(),
                step: hmc.step(),
                boltzmann_factor: hmc.boltzmann_factor(),
            },
        }
    }
}

/// What the chain measures: the walk of a tracer, or the model's sums if every mode fluctuates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(clippy::large_enum_variant, reason = "clippy takes the model's part for empty")]
pub(super) enum Observer<Sums> {
    Tracer(Walk),
    #[serde(rename = "Heights")]
    Free(Sums),
}

/// Adds a `name` to the `names`, unless it is there already.
fn note(names: &mut Vec<String>, name: &str) {
    if !names.iter().any(|known| known == name) {
        names.push(name.into());
    }
}

/// The checkpoints of formats 1 and 2 did not record which commits had run a task.
fn unknown_commits() -> Vec<String> {
    vec!["unknown".into()]
}

impl<P: Simulate> State<P> {
    /// The state of a task before its first sweep.
    pub fn start(task: Task<P>, instructions: InstructionSet) -> Self {
        let (state, action) = Self::first(task, instructions);
        Self { field: P::save(&action), ..state }
    }

    /// Gives every replica a Gaussian configuration with the guessed stiffnesses, unless the task
    /// starts flat. The action that is returned holds that of the first replica.
    pub(super) fn first(task: Task<P>, instructions: InstructionSet) -> (Self, P::Action) {
        let mut action = task.key.restore(&P::Field::default(), instructions);
        let mut state = Self::new(task, &action);
        for replica in 0..task.batch.replicas {
            for (component, mode) in task.amplitudes() {
                let mut value = action.first_amplitude(mode, complex_normal(&mut state.rng));
                if action.is_real(mode) {
                    value.im *= 0.0;
                }
                if task.key.starts_flat() {
                    value = Complex64::ZERO;
                }
                if replica == 0 {
                    action.set_amplitude(component, mode, value);
                } else {
                    state.other_replicas.push(value);
                }
            }
        }
        action.refresh();
        (state, action)
    }

    fn new(task: Task<P>, action: &P::Action) -> Self {
        let Task { key, method, .. } = task;
        let replicas = task.batch.replicas as usize;
        Self {
            task,
            rng: key.random_stream(),
            field: P::Field::default(),
            other_replicas: Vec::new(),
            basin_search: key.has_several_basins().then(BasinSearch::default),
            updater: Updater::new(method, action, key.mode_count()),
            observer: match key.tracer_range() {
                Some(range) => Observer::Tracer(Walk::new(range.largest, method)),
                None => Observer::Free(Observables::new(&*key, replicas)),
            },
            auxiliary: Auxiliary::new(&*key, replicas),
            warmup_sweeps: 0,
            sweeps: 0,
            measuring: false,
            cursor: 0,
            drift: 0.0,
            instructions: Vec::new(),
            gpus: Vec::new(),
            commits: Vec::new(),
            cpu_seconds: 0.0,
        }
    }

    /// Whether the parts fit the task and each other, as they do in any state that we have saved.
    /// A state from a file must pass this before it is used.
    pub fn is_coherent(&self) -> bool {
        let Task { key, method, .. } = self.task;
        self.task.is_possible()
            && self.updater.has_shape_of(method, key.mode_count(), key.components())
            && self.has_sound_configurations()
            && self.has_sound_sums()
            && self.has_sound_counters()
    }

    fn amplitudes_of_a_replica(&self) -> usize {
        self.task.key.components() * self.task.key.mode_count()
    }

    fn has_sound_configurations(&self) -> bool {
        let key = self.task.key;
        let amplitudes = self.amplitudes_of_a_replica();
        let is_search_sound = match &self.basin_search {
            Some(search) => key.has_several_basins() && search.has_shape_of(amplitudes),
            None => true,
        };
        is_search_sound
            && key.is_shape_of(&self.field)
            && self.other_replicas.len() == (self.task.batch.replicas as usize - 1) * amplitudes
            && self.other_replicas.iter().all(|amplitude| amplitude.is_finite())
    }

    fn has_sound_sums(&self) -> bool {
        let Task { key, method, .. } = self.task;
        let replicas = self.task.batch.replicas as usize;
        let is_observer_sound = match (&self.observer, key.tracer_range()) {
            (Observer::Tracer(walk), Some(_)) => {
                walk.has_shape_of::<Energy<P>>(method, self.measuring, self.sweeps)
            }
            (Observer::Free(sums), None) => sums.has_shape_of(&key, replicas, self.sweeps),
            _ => false,
        };
        is_observer_sound && self.auxiliary.has_shape_of(&key, replicas, self.sweeps)
    }

    fn has_sound_counters(&self) -> bool {
        (self.task.batch.replicas == 1 || self.cursor == 0)
            && self.cursor < self.amplitudes_of_a_replica()
            && (self.measuring || self.sweeps == 0)
            && self.warmup_sweeps.max(self.sweeps) < LARGEST_COUNT
            && self.cpu_seconds.is_finite()
    }

    /// The sweeps that all replicas together have made: first those of the warm-up, and then the
    /// measured ones.
    pub fn sweeps(&self) -> (u64, u64) {
        let replicas = u64::from(self.task.batch.replicas);
        (replicas * self.warmup_sweeps, replicas * self.sweeps)
    }

    pub(super) fn measured_sweeps(&self) -> u64 {
        self.sweeps().1
    }

    /// Whether a GPU can go on with this state.
    pub fn suits_gpu(&self) -> bool {
        self.task.can_have_replicas() && self.auxiliary.suits_gpu()
    }

    /// Adds what runs the task now to the lists of all that have.
    pub(super) fn note_processor(&mut self, instructions: InstructionSet, gpu: Option<String>) {
        note(&mut self.instructions, instructions.name());
        if let Some(name) = gpu {
            note(&mut self.gpus, &name);
        }
    }

    /// Adds the `commit` of the program that runs the task now to the list of all that have.
    pub fn note_commit(&mut self, commit: &str) {
        note(&mut self.commits, commit);
    }

    pub fn is_between_sweeps(&self) -> bool {
        self.cursor == 0 && self.auxiliary.is_between_sweeps()
    }

    /// The measurements so far, or `None` before the first measured sweep.
    pub fn record(&self) -> Option<Record<P>> {
        if self.sweeps == 0 {
            return None;
        }
        let key = &self.task.key;
        let (tau_int, measurements) = match &self.observer {
            Observer::Tracer(walk) => {
                let tracer = walk.record::<Energy<P>>(key.tracer_range()?.unit);
                (walk.tau_int(), Measurements::Tracer(tracer))
            }
            Observer::Free(sums) => {
                let observed = sums.record(key, &self.field, &self.auxiliary);
                (sums.tau_int(), Measurements::Free(observed))
            }
        };
        Some(Record {
            task: self.task,
            sweeps: self.measured_sweeps(),
            warmup_sweeps: self.sweeps().0,
            tau_int,
            drift: self.drift,
            acceptance: self.updater.acceptance(),
            measurements,
            cpu_seconds: self.cpu_seconds,
            instructions: self.instructions.join("+"),
            gpus: self.gpus.join("+"),
            commits: self.commits.clone(),
        })
    }
}
