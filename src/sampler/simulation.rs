//! One task's Markov chain, advanced in short steps between which it can be saved.

use super::heights::Heights;
use super::hmc::{Hmc, Workspace};
use super::local::{Metropolis, heat_bath};
use super::walk::{Trial, Walk};
use super::{
    Acceptance, Measurements, Record, Rng, Task, Update, complex_normal, guessed_stiffness,
};
use crate::membrane::{Cross, Field, InstructionSet, Mode, SavedField, Spectral};
use serde::{Deserialize, Serialize};

const SWEEPS_BETWEEN_RESETS: u64 = 64;
/// Rounding leaves a relative drift near 1e-14. Anything above this is a fault.
const LARGEST_DRIFT: f64 = 1e-6;
/// A step of local updates covers about this many points of the strain: some milliseconds.
const POINTS_PER_STEP: usize = 10_000_000;

#[derive(Debug, thiserror::Error)]
#[error("the strain has drifted by {0:e} from its exact value; suspect the hardware or the build")]
pub struct DriftError(f64);

/// All that a chain needs to continue bit for bit. Its serialised form is the checkpoint format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub task: Task,
    rng: Rng,
    /// Empty while a `Simulation` holds the state.
    field: SavedField,
    updater: Updater,
    observer: Observer,
    warmup_sweeps: u64,
    sweeps: u64,
    measuring: bool,
    /// The modes visited so far in this sweep.
    cursor: usize,
    drift: f64,
    instructions: Vec<String>,
    /// Kept by the caller, who has the clock.
    pub cpu_seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Updater {
    Metropolis(Metropolis),
    HeatBath,
    Hmc(Hmc),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Observer {
    Tracer(Walk),
    Heights(Heights),
}

impl State {
    fn new(task: Task) -> Self {
        let Task { key, method, .. } = task;
        Self {
            task,
            rng: key.random_stream(),
            field: SavedField::default(),
            updater: match method.update {
                Update::Metropolis => {
                    Updater::Metropolis(Metropolis::new(method.hits, key.mode_count()))
                }
                Update::HeatBath => Updater::HeatBath,
                Update::Hmc => Updater::Hmc(Hmc::new(&key)),
            },
            observer: match key.tracer {
                Some(_) => {
                    Observer::Tracer(Walk::new(key.system, method.warmup, method.tracer_trials))
                }
                None => Observer::Heights(Heights::new(key.system.cutoff)),
            },
            warmup_sweeps: 0,
            sweeps: 0,
            measuring: false,
            cursor: 0,
            drift: 0.0,
            instructions: Vec::new(),
            cpu_seconds: 0.0,
        }
    }

    /// Sweeps done, in warm-up and measured.
    pub fn sweeps(&self) -> (u64, u64) {
        (self.warmup_sweeps, self.sweeps)
    }

    pub fn is_between_sweeps(&self) -> bool {
        self.cursor == 0
    }

    /// The measurements so far, or `None` before the first measured sweep.
    pub fn record(&self) -> Option<Record> {
        if self.sweeps == 0 {
            return None;
        }
        let system = self.task.key.system;
        let (tau_int, measurements) = match &self.observer {
            Observer::Tracer(walk) => (walk.tau_int(), Measurements::Tracer(walk.record(system))),
            Observer::Heights(heights) => (
                heights.tau_int(),
                Measurements::Heights(heights.record(system, &self.field.amplitudes)),
            ),
        };
        Some(Record {
            task: self.task,
            sweeps: self.sweeps,
            warmup_sweeps: self.warmup_sweeps,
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
        })
    }

    pub fn is_finished(&self) -> bool {
        let goal = &self.task.goal;
        if self.cursor != 0 || self.sweeps < goal.sweeps {
            return false;
        }
        let at_block_boundary = match &self.observer {
            Observer::Tracer(walk) => walk.at_block_boundary(),
            Observer::Heights(heights) => heights.at_block_boundary(),
        };
        goal.target_error.is_none()
            || self.sweeps >= goal.max_sweeps
            || at_block_boundary && self.record().is_some_and(|record| record.meets(goal))
    }

    fn is_settling(&self) -> bool {
        self.warmup_sweeps < self.task.method.warmup.into()
    }

    /// Metropolis radii are also tuned along the ramp, which weighs all amplitudes as the walk will.
    fn tunes_radii(&self) -> bool {
        self.is_settling() || matches!(&self.observer, Observer::Tracer(walk) if !walk.is_roaming())
    }

    fn end_warmup_sweep(&mut self, modes: &[Mode]) {
        self.warmup_sweeps += 1;
        let (done, warmup) = (self.warmup_sweeps, u64::from(self.task.method.warmup));
        self.measuring = match &self.observer {
            Observer::Tracer(walk) => walk.is_ready_to_measure(),
            Observer::Heights(_) => done == warmup,
        };
        let starts_ramp = done == warmup && self.task.key.tracer.is_some();
        match &mut self.updater {
            Updater::Metropolis(metropolis)
                if self.measuring || starts_ramp || done == warmup / 4 =>
            {
                metropolis.forget();
            }
            Updater::Hmc(hmc) if self.measuring => hmc.forget(),
            Updater::Hmc(hmc) if (1..4).any(|quarter| done == quarter * warmup / 4) => {
                hmc.tune_masses(modes);
            }
            _ => {}
        }
    }
}

/// A state, with the tables and scratch that advancing it needs.
pub struct Simulation {
    state: State,
    field: Field,
    modes: Vec<Mode>,
    spectral: Spectral<f64>,
    cross: Option<Cross>,
    workspace: Option<Workspace>,
    odds: Vec<f64>,
}

impl Simulation {
    pub fn start(task: Task, instructions: InstructionSet) -> Self {
        let mut simulation = Self::resume(State::new(task), instructions);
        let Self { state, field, modes, spectral, .. } = &mut simulation;
        for &m in modes.iter() {
            let stiffness = guessed_stiffness(m, task.key.system.coupling());
            field.set_amplitude(m, complex_normal(&mut state.rng) / stiffness.sqrt());
        }
        field.reset_strain(spectral);
        simulation
    }

    pub fn resume(mut state: State, instructions: InstructionSet) -> Self {
        let key = state.task.key;
        let cutoff = key.system.cutoff;
        let mut field = Field::flat(cutoff, key.system.coupling(), instructions);
        field.restore(&std::mem::take(&mut state.field));
        if !state.instructions.iter().any(|name| name == instructions.name()) {
            state.instructions.push(instructions.name().into());
        }
        Self {
            modes: key.modes().collect(),
            spectral: Spectral::exact(cutoff, instructions),
            cross: key.tracer.map(|tracer| Cross::new(tracer.j, cutoff)),
            workspace: matches!(state.updater, Updater::Hmc(_))
                .then(|| Workspace::new(&key, &field, instructions)),
            odds: Vec::new(),
            field,
            state,
        }
    }

    /// The live state, which lacks its field.
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn save(&self) -> State {
        State { field: self.field.save(), ..self.state.clone() }
    }

    /// Advances by one trajectory, or by part of a sweep.
    pub fn step(&mut self) -> Result<(), DriftError> {
        let tracer_is_due =
            match (self.state.is_settling(), &mut self.state.updater, &mut self.workspace) {
                (tune, Updater::Hmc(hmc), Some(workspace)) => {
                    let scratch = (workspace, &mut self.spectral);
                    hmc.trajectory(
                        &mut self.field,
                        &self.modes,
                        scratch,
                        tune,
                        &mut self.state.rng,
                    );
                    self.state.cursor = self.modes.len();
                    true
                }
                _ => self.visit_modes(),
            };
        if tracer_is_due {
            self.move_tracer();
        }
        if self.state.cursor == self.modes.len() {
            self.end_sweep()?;
        }
        Ok(())
    }

    /// Visits the next modes. Returns whether it reached one of the evenly spaced tracer trials.
    fn visit_modes(&mut self) -> bool {
        let Self { state, field, modes, .. } = self;
        let parts = state.task.method.tracer_trials.max(1) as usize;
        let part_end = ((state.cursor * parts / modes.len() + 1) * modes.len()).div_ceil(parts);
        let points_per_visit = (2 * state.task.key.system.cutoff as usize + 1).pow(2);
        let end = part_end.min(state.cursor + POINTS_PER_STEP.div_ceil(points_per_visit));
        let tune = state.tunes_radii();
        for (index, &m) in modes.iter().enumerate().take(end).skip(state.cursor) {
            let energy = field.mode_energy(m);
            let shift = match &mut state.updater {
                Updater::Metropolis(metropolis) => {
                    if tune {
                        metropolis.tune(index, &energy);
                    }
                    metropolis.visit(index, &energy, &mut state.rng)
                }
                _ => Some(heat_bath(&energy, &mut state.rng)),
            };
            if let Some(shift) = shift {
                field.shift_mode(m, shift);
            }
        }
        state.cursor = end;
        end == part_end
    }

    fn move_tracer(&mut self) {
        let State { observer, rng, measuring, .. } = &mut self.state;
        if let (Observer::Tracer(walk), Some(cross)) = (observer, &mut self.cross) {
            let (real_amplitude, odds) = (cross.real_amplitude(&self.field), &mut self.odds);
            cross.move_to(&mut self.field, |energies| {
                walk.trial(Trial { real_amplitude, energies, rng, odds }, *measuring)
            });
        }
    }

    fn end_sweep(&mut self) -> Result<(), DriftError> {
        let state = &mut self.state;
        state.cursor = 0;
        if state.measuring {
            state.sweeps += 1;
            match &mut state.observer {
                Observer::Tracer(walk) => walk.end_measured_sweep(),
                Observer::Heights(heights) => heights.measure(&self.field, &self.modes),
            }
        } else {
            state.end_warmup_sweep(&self.modes);
        }
        if (state.warmup_sweeps + state.sweeps).is_multiple_of(SWEEPS_BETWEEN_RESETS) {
            let drift = self.field.reset_strain(&mut self.spectral);
            if drift.is_nan() || drift > LARGEST_DRIFT {
                return Err(DriftError(drift));
            }
            state.drift = state.drift.max(drift);
        }
        Ok(())
    }
}
