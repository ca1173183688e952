//! One task's Markov chain, advanced in short steps between which it can be saved.

use super::coupled::Motion;
use super::heights::MeasurementBuffers;
use super::hmc::Workspace;
use super::local::heat_bath;
use super::state::{Observer, State, Updater};
use super::walk::Trial;
use super::{Task, complex_normal};
use crate::membrane::{Field, InstructionSet, Mode, Spectral, TracerModes};

const SWEEPS_BETWEEN_RESETS: u64 = 64;
/// Rounding leaves a relative drift near 1e-14. Anything above this is a fault.
const LARGEST_DRIFT: f64 = 1e-6;
/// A step of local updates covers about this many points of the strain: some milliseconds.
const POINTS_PER_STEP: usize = 10_000_000;

#[derive(Debug, thiserror::Error)]
#[error("the strain has drifted by {0:e} from its exact value; suspect the hardware or the build")]
pub struct DriftError(f64);

/// A state, with the tables and scratch that advancing it needs.
pub struct Simulation {
    state: State,
    field: Field,
    modes: Vec<Mode>,
    spectral: Spectral<f64>,
    tracer: Option<TracerModes>,
    buffers: Option<MeasurementBuffers>,
    workspace: Option<Workspace>,
    coupled_motion: Option<Motion>,
    odds: Vec<f64>,
    instructions: InstructionSet,
}

impl Simulation {
    pub fn start(task: Task, instructions: InstructionSet) -> Self {
        let mut simulation = Self::resume(State::new(task), instructions);
        let Self { state, field, modes, spectral, .. } = &mut simulation;
        for component in 0..field.model().components {
            for &m in modes.iter() {
                let stiffness = field.model().guessed_stiffness(m);
                field.set_amplitude(
                    component,
                    m,
                    complex_normal(&mut state.rng) / stiffness.sqrt(),
                );
            }
        }
        field.reset_strain(spectral);
        simulation
    }

    pub fn resume(mut state: State, instructions: InstructionSet) -> Self {
        let key = state.task.key;
        let model = key.system.model();
        let mut field = Field::flat(model, instructions);
        field.restore(&std::mem::take(&mut state.field));
        for (names, name) in [
            (&mut state.instructions, instructions.name()),
            (&mut state.commits, env!("FMCRG_COMMIT")),
        ] {
            if !names.iter().any(|known| known == name) {
                names.push(name.into());
            }
        }
        Self {
            modes: key.modes().collect(),
            spectral: Spectral::exact(model, instructions),
            tracer: key
                .tracer
                .map(|tracer| TracerModes::new(tracer.shape, tracer.j, model.reach())),
            buffers: None,
            workspace: matches!(state.updater, Updater::Hmc(_))
                .then(|| Workspace::new(&key, instructions)),
            coupled_motion: None,
            odds: Vec::new(),
            instructions,
            field,
            state,
        }
    }

    /// The live state, which lacks its field.
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn save(&self) -> State {
        let mut state = State { field: self.field.save(), ..self.state.clone() };
        if let (Some(chains), Some(motion)) = (&mut state.coupled, &self.coupled_motion) {
            chains.take_positions(motion);
        }
        state
    }

    /// Advances by one trajectory, or by part of a sweep.
    pub fn step(&mut self) -> Result<(), DriftError> {
        if let (Some(stage), Some(chains)) = (self.state.coupled_stage(), &mut self.state.coupled)
            && chains.is_due()
        {
            let motion = (self.coupled_motion)
                .get_or_insert_with(|| chains.motion(&self.field, self.instructions));
            chains.trajectory(motion, self.field.model(), stage, &mut self.state.rng);
            return Ok(());
        }
        let visits = self.modes.len() * self.field.model().components;
        let tracer_is_due = match (self.state.phase(), &mut self.state.updater, &mut self.workspace)
        {
            (phase, Updater::Hmc(hmc), Some(workspace)) => {
                let scratch = (workspace, &mut self.spectral);
                hmc.trajectory(&mut self.field, &self.modes, scratch, phase, &mut self.state.rng);
                self.state.cursor = visits;
                true
            }
            _ => self.visit_modes(),
        };
        if tracer_is_due {
            self.move_tracer();
        }
        if self.state.cursor == visits {
            self.end_sweep()?;
        }
        Ok(())
    }

    /// Visits the next modes. Returns whether it reached one of the evenly spaced tracer trials.
    fn visit_modes(&mut self) -> bool {
        let Self { state, field, modes, .. } = self;
        let parts = state.task.method.tracer_trials.max(1) as usize;
        let visits = modes.len() * field.model().components;
        let part_end = ((state.cursor * parts / visits + 1) * visits).div_ceil(parts);
        let points_per_visit = (2 * state.task.key.system.cutoff as usize + 1).pow(2);
        let end = part_end.min(state.cursor + POINTS_PER_STEP.div_ceil(points_per_visit));
        let tune = state.tunes_radii();
        for visit in state.cursor..end {
            // The components of a mode share its radius.
            let (component, index) = (visit / modes.len(), visit % modes.len());
            let energy = field.mode_energy(component, modes[index]);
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
                field.shift_mode(component, modes[index], shift);
            }
        }
        state.cursor = end;
        end == part_end
    }

    fn move_tracer(&mut self) {
        let State { observer, rng, measuring, .. } = &mut self.state;
        if let (Observer::Tracer(walk), Some(tracer)) = (observer, &mut self.tracer) {
            let (real_amplitude, odds) = (tracer.real_amplitude(&self.field), &mut self.odds);
            tracer.move_to(&mut self.field, |energies| {
                walk.trial(Trial { real_amplitude, energies, rng, odds }, *measuring)
            });
        }
    }

    fn observe_heights(&mut self) {
        if self.state.is_near_equilibrium()
            && let Observer::Heights(heights) = &mut self.state.observer
        {
            let buffers =
                self.buffers.get_or_insert_with(|| MeasurementBuffers::new(self.field.model(), self.instructions));
            let samples =
                buffers.variates.measure(&self.field, self.workspace.as_mut().map(Workspace::forces));
            if self.state.measuring {
                heights.measure(&self.field, &self.modes, &samples, buffers);
            } else {
                heights.learn(&samples);
            }
        }
    }

    fn end_sweep(&mut self) -> Result<(), DriftError> {
        self.observe_heights();
        let state = &mut self.state;
        state.cursor = 0;
        state.coupled.iter_mut().for_each(|chains| chains.end_sweep());
        if state.measuring {
            state.sweeps += 1;
            if let Observer::Tracer(walk) = &mut state.observer {
                walk.end_measured_sweep();
            }
        } else {
            state.end_warmup_sweep(&self.modes);
        }
        if (state.warmup_sweeps + state.sweeps).is_multiple_of(SWEEPS_BETWEEN_RESETS) {
            let drift = self.field.reset_drift(&mut self.spectral);
            if drift.is_nan() || drift > LARGEST_DRIFT {
                return Err(DriftError(drift));
            }
            state.drift = state.drift.max(drift);
        }
        Ok(())
    }
}
