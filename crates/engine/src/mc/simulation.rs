//! One task's Markov chain, advanced in short steps between which it can be saved.

use super::action::Action;
use super::flat_histogram::Trial;
use super::hmc::Phase;
use super::local::heat_bath;
use super::phase_space::PhaseSpace;
use super::simulate::{Auxiliary, Observables, Simulate};
use super::state::{Observer, State, Updater};
use super::task::Task;
use super::warmup::NEAR_EQUILIBRIUM;
use fourier::InstructionSet;

/// Local updates change the action's running sums step by step, so rounding errors gather in them.
/// After so many sweeps, the sums are computed afresh. The difference is called the drift.
const SWEEPS_BETWEEN_RESETS: u64 = 64;
/// Rounding leaves a relative drift near 1e-14. Anything above this is a fault.
const LARGEST_DRIFT: f64 = 1e-6;

#[derive(Debug, thiserror::Error)]
#[error("the energy has drifted by {0:e} from its exact value; suspect the hardware or the build")]
pub struct DriftError(f64);

/// A state, with the tables and scratch that advancing it needs.
pub struct Simulation<P: Simulate> {
    state: State<P>,
    action: P::Action,
    mode_count: usize,
    /// The positions and momenta of HMC. They are made for the first trajectory.
    phase_space: Option<PhaseSpace>,
    /// The scratch space of a tracer's trials.
    odds: Vec<f64>,
    instructions: InstructionSet,
}

impl<P: Simulate> Simulation<P> {
    /// Begins a task that has one replica.
    pub fn start(task: Task<P>, instructions: InstructionSet) -> Self {
        let (state, action) = State::first(task, instructions);
        Self::new(state, action, instructions)
    }

    /// Goes on from a saved `state` that has one replica.
    pub fn resume(mut state: State<P>, instructions: InstructionSet) -> Self {
        let action = state.task.key.restore(&std::mem::take(&mut state.field), instructions);
        Self::new(state, action, instructions)
    }

    fn new(mut state: State<P>, action: P::Action, instructions: InstructionSet) -> Self {
        assert_eq!(state.task.batch.replicas, 1, "replicas take a `BatchSimulation`");
        state.note_processor(instructions, None);
        let mode_count = state.task.key.mode_count();
        Self { state, action, mode_count, phase_space: None, odds: Vec::new(), instructions }
    }

    /// The live state, which lacks its field.
    pub fn state(&self) -> &State<P> {
        &self.state
    }

    /// A state from which [`Simulation::resume`] goes on bit for bit.
    pub fn save(&self) -> State<P> {
        let mut state = State { field: P::save(&self.action), ..self.state.clone() };
        state.auxiliary.save(&self.action);
        state
    }

    /// Advances by one trajectory, by part of a sweep, or by a leg of the search for basins.
    pub fn step(&mut self) -> Result<(), DriftError> {
        let Self { state, action, .. } = self;
        if let Some(search) = &mut state.basin_search {
            let is_over = search.step(&state.task, action, &mut state.rng);
            if is_over {
                state.basin_search = None;
            }
            return Ok(());
        }
        let warmup_share = state.warmup_share();
        if state.auxiliary.step(action, warmup_share, &mut state.rng) {
            return Ok(());
        }

        let visits = self.mode_count * state.task.key.components();
        let is_tracer_due = if matches!(state.updater, Updater::Hmc(_)) {
            self.run_trajectory();
            self.state.cursor = visits;
            true
        } else {
            self.visit_modes(visits)
        };
        if is_tracer_due {
            self.move_tracer();
        }
        if self.state.cursor == visits { self.end_sweep() } else { Ok(()) }
    }

    /// Moves all modes at once by HMC.
    fn run_trajectory(&mut self) {
        let Self { state, action, phase_space, .. } = self;
        let phase = state.phase();
        let Updater::Hmc(hmc) = &mut state.updater else { unreachable!("the update is HMC") };
        // The masses change only while they are tuned.
        let has_new_masses = phase != Phase::Frozen || phase_space.is_none();
        let motion = phase_space
            .get_or_insert_with(|| PhaseSpace::new(&*state.task.key, action, self.instructions));
        if has_new_masses {
            motion.set_masses(action, hmc.root_masses());
        }
        hmc.trajectory(action, motion, phase, &mut state.rng);
        action.cross_barriers(&mut state.rng);
        if phase == Phase::Tuning && state.task.key.is_realisation() {
            let amplitude = |(component, mode)| action.amplitude(component, mode);
            hmc.add_to_spread(&Vec::from_iter(state.task.amplitudes().map(amplitude)));
        }
    }

    /// Makes a trial of the tracer, if the task has one.
    fn move_tracer(&mut self) {
        let Self { state, action, odds, .. } = self;
        let Observer::Tracer(walk) = &mut state.observer else { return };
        action.move_tracer(|real_amplitude, energies| {
            let trial = Trial { real_amplitude, energies, rng: &mut state.rng, odds };
            walk.trial(trial, state.measuring)
        });
    }

    /// Updates the next modes of a sweep of so many `visits`, one at a time.
    ///
    /// The sweep is cut into equal parts, each of which ends in a trial of the tracer. This returns
    /// whether it has reached the end of a part.
    fn visit_modes(&mut self, visits: usize) -> bool {
        let state = &mut self.state;
        let action = self.action.single_modes().expect("the update is one that the model allows");
        let parts = state.task.method.tracer_trials.max(1) as usize;
        let part = state.cursor * parts / visits;
        let part_end = ((part + 1) * visits).div_ceil(parts);
        let end = part_end.min(state.cursor + action.visits_per_step());
        let is_tuning = state.tunes_radii();
        for visit in state.cursor..end {
            // The components of a mode share its radius.
            let (component, mode) = (visit / self.mode_count, visit % self.mode_count);
            let energy = action.mode_energy(component, mode);
            let shift = match &mut state.updater {
                Updater::Metropolis(metropolis) => {
                    if is_tuning {
                        metropolis.tune(mode, &energy);
                    }
                    metropolis.visit(mode, &energy, &mut state.rng)
                }
                Updater::HeatBath => Some(heat_bath(&energy, &mut state.rng)),
                Updater::Hmc(_) => unreachable!("HMC moves all modes at once"),
            };
            if let Some(shift) = shift {
                action.shift_mode(component, mode, shift);
            }
        }
        state.cursor = end;
        end == part_end
    }

    /// Measures, and from time to time checks the drift.
    fn end_sweep(&mut self) -> Result<(), DriftError> {
        let Self { state, action, .. } = self;
        let is_near_equilibrium = state.warmup_share() >= NEAR_EQUILIBRIUM;
        match &mut state.observer {
            Observer::Free(sums) if is_near_equilibrium => sums.observe(action, state.measuring),
            Observer::Tracer(walk) if state.measuring => walk.end_measured_sweep(),
            Observer::Free(_) | Observer::Tracer(_) => {}
        }
        state.cursor = 0;
        state.auxiliary.end_sweep();
        state.end_sweep(action);
        if (state.warmup_sweeps + state.sweeps).is_multiple_of(SWEEPS_BETWEEN_RESETS) {
            let drift = action.reset_drift();
            if drift.is_nan() || drift > LARGEST_DRIFT {
                return Err(DriftError(drift));
            }
            state.drift = state.drift.max(drift);
        }
        Ok(())
    }
}
