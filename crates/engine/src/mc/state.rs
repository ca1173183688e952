//! The state of one task's Markov chain, as plain data.

use super::action::{Action, Goal, Update};
use super::basins::BasinSearch;
use super::hmc::{Hmc, Phase};
use super::local::Metropolis;
use super::record::{Acceptance, FEWEST_SWEEPS_FOR_TARGET, Measurements, Record};
use super::simulate::{Auxiliary, Observables, Simulate};
use super::task::Task;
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
    /// Empty while a `Simulation` holds the state.
    pub(super) field: P::Field,
    /// The amplitudes of all replicas but the first, by replica, component and mode.
    #[serde(default)]
    pub(super) other_replicas: Vec<Complex64>,
    /// It comes before warm-up, and only if the system has several basins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) basin_search: Option<BasinSearch>,
    pub(super) updater: Updater,
    pub(super) observer: Observer<P::Observables>,
    #[serde(default, rename = "coupled")]
    pub auxiliary: P::Auxiliary,
    /// These two count the sweeps of one replica.
    pub(super) warmup_sweeps: u64,
    pub(super) sweeps: u64,
    pub(super) measuring: bool,
    /// The modes visited so far in this sweep, one component after the other.
    pub(super) cursor: usize,
    pub(super) drift: f64,
    pub(super) instructions: Vec<String>,
    /// The GPUs that it has run on.
    #[serde(default)]
    pub(super) gpus: Vec<String>,
    #[serde(default = "unknown_commits")]
    pub(super) commits: Vec<String>,
    /// Kept by the caller, who has the clock.
    pub cpu_seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Updater {
    Metropolis(Metropolis),
    HeatBath,
    Hmc(Hmc),
}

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

/// Formats 1 and 2 did not record them.
fn unknown_commits() -> Vec<String> {
    vec!["unknown".into()]
}

impl<P: Simulate> State<P> {
    /// Observables are learnt from this share of warm-up on.
    pub(super) const NEAR_EQUILIBRIUM: f64 = 0.5;

    /// Before the first sweep.
    pub fn start(task: Task<P>, instructions: InstructionSet) -> Self {
        let (state, action) = Self::first(task, instructions);
        Self { field: P::save(&action), ..state }
    }

    /// Every replica has a Gaussian configuration with the guessed stiffnesses. The action holds the first.
    pub(super) fn first(task: Task<P>, instructions: InstructionSet) -> (Self, P::Action) {
        let mut action = task.key.restore(&P::Field::default(), instructions);
        let mut state = Self::new(task, &action);
        for replica in 0..task.batch.replicas {
            for (component, mode) in task.amplitudes() {
                let mut value = action.first_amplitude(mode, complex_normal(&mut state.rng));
                value.im *= f64::from(!action.is_real(mode));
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
        let (Task { key, method, .. }, replicas) = (task, task.batch.replicas as usize);
        Self {
            task,
            rng: key.random_stream(),
            field: P::Field::default(),
            other_replicas: Vec::new(),
            basin_search: key.has_several_basins().then(BasinSearch::default),
            updater: match method.update {
                Update::Metropolis => {
                    Updater::Metropolis(Metropolis::new(method.hits, key.mode_count()))
                }
                Update::HeatBath => Updater::HeatBath,
                Update::Hmc => Updater::Hmc(Hmc::new(action, key.mode_count())),
            },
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
    pub fn is_coherent(&self) -> bool {
        let Task { key, method, .. } = self.task;
        if !self.task.is_possible() {
            return false;
        }
        let (modes, replicas) = (key.mode_count(), self.task.batch.replicas as usize);
        let is_updater_sound = match (&self.updater, method.update) {
            (Updater::Metropolis(metropolis), Update::Metropolis) => {
                metropolis.has_shape_of(method.hits, modes)
            }
            (Updater::HeatBath, Update::HeatBath) => true,
            (Updater::Hmc(hmc), Update::Hmc) => hmc.has_shape_of(modes),
            _ => false,
        };
        let is_observer_sound = match (&self.observer, key.tracer_range()) {
            (Observer::Tracer(walk), Some(_)) => {
                walk.has_shape_of::<Energy<P>>(method, self.measuring, self.sweeps)
            }
            (Observer::Free(sums), None) => sums.has_shape_of(&key, replicas, self.sweeps),
            _ => false,
        };
        let is_search_sound = self.basin_search.as_ref().is_none_or(|search| {
            key.has_several_basins() && search.has_shape_of(modes * key.components())
        });
        is_updater_sound
            && is_search_sound
            && is_observer_sound
            && self.auxiliary.has_shape_of(&key, replicas, self.sweeps)
            && key.is_shape_of(&self.field)
            && self.other_replicas.len() == (replicas - 1) * key.components() * modes
            && self.other_replicas.iter().all(|amplitude| amplitude.is_finite())
            && (replicas == 1 || self.cursor == 0)
            && self.cursor < modes * key.components()
            && (self.measuring || self.sweeps == 0)
            && self.warmup_sweeps.max(self.sweeps) < LARGEST_COUNT
            && self.cpu_seconds.is_finite()
    }

    /// Sweeps done by all replicas together, in warm-up and measured.
    pub fn sweeps(&self) -> (u64, u64) {
        let replicas = u64::from(self.task.batch.replicas);
        (replicas * self.warmup_sweeps, replicas * self.sweeps)
    }

    fn measured_sweeps(&self) -> u64 {
        self.sweeps().1
    }

    pub fn suits_gpu(&self) -> bool {
        self.task.can_have_replicas() && self.auxiliary.suits_gpu()
    }

    /// Adds what runs the task now to the lists of all that have.
    pub(super) fn note_processor(&mut self, instructions: InstructionSet, gpu: Option<String>) {
        note(&mut self.instructions, instructions.name());
        gpu.iter().for_each(|name| note(&mut self.gpus, name));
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
        let (tau_int, measurements) = match &self.observer {
            Observer::Tracer(walk) => (
                walk.tau_int(),
                Measurements::Tracer(walk.record::<Energy<P>>(self.task.key.tracer_range()?.unit)),
            ),
            Observer::Free(sums) => (
                sums.tau_int(),
                Measurements::Free(sums.record(&self.task.key, &self.field, &self.auxiliary)),
            ),
        };
        Some(Record {
            task: self.task,
            sweeps: self.measured_sweeps(),
            warmup_sweeps: self.sweeps().0,
            tau_int,
            drift: self.drift,
            acceptance: match &self.updater {
                Updater::Metropolis(metropolis) => {
                    Acceptance::ByMode(metropolis.acceptance_rates())
                }
                Updater::HeatBath => Acceptance::Always,
                Updater::Hmc(hmc) => Acceptance::Trajectories {
                    rate: hmc.acceptance_rate(),
                    step: hmc.step(),
                    boltzmann_factor: hmc.boltzmann_factor(),
                },
            },
            measurements,
            cpu_seconds: self.cpu_seconds,
            instructions: self.instructions.join("+"),
            gpus: self.gpus.join("+"),
            commits: self.commits.clone(),
        })
    }

    pub fn is_finished(&self) -> bool {
        let goal = &self.task.goal;
        if !self.is_between_sweeps() || self.measured_sweeps() < goal.sweeps {
            return false;
        }
        let may_stop_here = match &self.observer {
            _ if goal.target_error.is_none() => {
                goal.is_doubling(self.measured_sweeps(), self.task.batch.replicas)
            }
            Observer::Tracer(walk) => walk.at_block_boundary(),
            Observer::Free(sums) => sums.at_block_boundary(),
        };
        self.measured_sweeps() >= goal.max_sweeps
            || may_stop_here && self.record().is_some_and(|record| record.meets(goal))
    }

    /// Whether its error is known well enough to say how long a `target_error` will take.
    pub fn can_tell_last_sweep(&self) -> bool {
        self.measured_sweeps() >= FEWEST_SWEEPS_FOR_TARGET.max(self.task.goal.sweeps / 4)
    }

    /// The measured sweep at which the task is likely to finish, if its error falls as 1/√sweeps.
    pub fn likely_last_sweep(&self) -> Option<u64> {
        let Goal { sweeps, target_error, max_sweeps } = self.task.goal;
        let Some(target) = target_error else {
            let next =
                self.task.goal.next_doubling(self.measured_sweeps(), self.task.batch.replicas);
            return Some(next.min(max_sweeps));
        };
        self.can_tell_last_sweep().then(|| {
            let error = self.record().and_then(|record| record.relative_error());
            let needed =
                error.map(|error| self.measured_sweeps() as f64 * (error / target).powi(2));
            needed.map_or(max_sweeps, |needed| needed as u64).min(max_sweeps).max(sweeps)
        })
    }

    pub(super) fn phase(&self) -> Phase {
        match self.warmup_sweeps {
            _ if !self.is_equilibrating() => Phase::Frozen,
            done if done < (self.task.method.warmup / 16).max(5).into() => Phase::Relaxing,
            _ => Phase::Tuning,
        }
    }

    /// Of the sweeps of warm-up that are done. It is 1 while measuring.
    pub(super) fn warmup_share(&self) -> f64 {
        if self.measuring {
            1.0
        } else {
            self.warmup_sweeps as f64 / f64::from(self.task.method.warmup)
        }
    }

    fn is_equilibrating(&self) -> bool {
        self.warmup_sweeps < self.task.method.warmup.into()
    }

    /// Metropolis radii are also tuned along the ramp, which weighs all amplitudes as the walk will.
    pub(super) fn tunes_radii(&self) -> bool {
        self.is_equilibrating()
            || matches!(&self.observer, Observer::Tracer(walk) if !walk.has_weights())
    }

    pub(super) fn end_sweep(&mut self, action: &P::Action) {
        if self.measuring { self.sweeps += 1 } else { self.end_warmup_sweep(action) }
    }

    fn end_warmup_sweep(&mut self, action: &P::Action) {
        self.warmup_sweeps += 1;
        let (done, warmup) = (self.warmup_sweeps, u64::from(self.task.method.warmup));
        self.measuring = match &self.observer {
            Observer::Tracer(walk) => walk.is_ready_to_measure(),
            Observer::Free(_) => done == warmup,
        };
        let starts_ramp = done == warmup && matches!(self.observer, Observer::Tracer(_));
        match &mut self.updater {
            Updater::Metropolis(metropolis)
                if self.measuring || starts_ramp || done == warmup / 4 =>
            {
                metropolis.forget();
            }
            Updater::Hmc(hmc) if self.measuring => hmc.forget(),
            Updater::Hmc(hmc) if (1..4).any(|quarter| done == quarter * warmup / 4) => {
                hmc.tune_masses(action);
                if done == warmup / 4 {
                    hmc.retune_step();
                }
            }
            _ => {}
        }
    }
}
