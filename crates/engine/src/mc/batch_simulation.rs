//! The replicas of one task, advanced in short steps between which they can be saved.

use super::action::Action;
use super::batch::{Replicas, ReplicasToMake};
use super::hmc::Phase;
use super::simulate::{Auxiliary, Simulate};
use super::state::{Observer, State, Updater};
use super::warmup::{LAST_TUNING_OF_MASSES, NEAR_EQUILIBRIUM};
use fourier::InstructionSet;
use gpu::{GpuResult, Queue};

/// A state, with its replicas on a GPU or on the CPU. After an error, it must not be saved.
pub struct BatchSimulation<P: Simulate> {
    state: State<P>,
    /// This action does not move. It describes the modes, and it turns the first replica into the
    /// field of a checkpoint.
    action: P::Action,
    replicas: Box<dyn Replicas<P::Observables, P::Auxiliary>>,
    /// The square roots of the masses that the replicas were last given.
    root_masses: Vec<f64>,
}

impl<P: Simulate> BatchSimulation<P> {
    /// Goes on from a `state` whose task can have replicas, even if it has only one. With no `gpu`,
    /// the CPU takes the replicas in turn.
    pub fn resume(
        mut state: State<P>,
        instructions: InstructionSet,
        gpu: Option<&Queue>,
    ) -> GpuResult<Self> {
        let key = state.task.key;
        let action = key.restore(&std::mem::take(&mut state.field), instructions);
        let mut amplitudes = Vec::from_iter(
            state.task.amplitudes().map(|(component, mode)| action.amplitude(component, mode)),
        );
        amplitudes.append(&mut state.other_replicas);
        let Updater::Hmc(hmc) = &state.updater else { unreachable!("replicas move by HMC") };
        let root_masses = hmc.root_masses().to_vec();
        let replicas = key.replicas(ReplicasToMake {
            amplitudes,
            root_masses: &root_masses,
            auxiliary: &state.auxiliary,
            instructions,
            gpu,
        })?;
        state.note_processor(instructions, gpu.map(Queue::device_name));
        Ok(Self { state, action, replicas, root_masses })
    }

    /// The live state, which lacks the configurations.
    pub fn state(&self) -> &State<P> {
        &self.state
    }

    /// A state from which [`BatchSimulation::resume`] goes on bit for bit, on the same kind of device.
    pub fn save(&mut self) -> GpuResult<State<P>> {
        let mut state = self.state.clone();
        let mut amplitudes = self.replicas.save(&mut state.auxiliary)?;
        state.other_replicas = amplitudes.split_off(state.task.amplitudes().count());
        for ((component, mode), amplitude) in state.task.amplitudes().zip(amplitudes) {
            self.action.set_amplitude(component, mode, amplitude);
        }
        self.action.refresh();
        state.field = P::save(&self.action);
        Ok(state)
    }

    /// Advances every replica by one trajectory.
    pub fn step(&mut self) -> GpuResult<()> {
        let Self { state, action, replicas, root_masses } = self;
        let (warmup_share, phase) = (state.warmup_share(), state.phase());
        if replicas.step_auxiliary(&mut state.auxiliary, warmup_share, &mut state.rng)? {
            return Ok(());
        }
        let (Updater::Hmc(hmc), Observer::Free(sums)) = (&mut state.updater, &mut state.observer)
        else {
            unreachable!("replicas move by HMC, and have no tracer")
        };
        if !state.measuring && hmc.root_masses() != root_masses {
            *root_masses = hmc.root_masses().to_vec();
            replicas.set_masses(root_masses)?;
        }
        let amplitude_count = state.task.key.mode_count() * state.task.key.components();
        hmc.move_replicas(&mut **replicas, amplitude_count, phase, &mut state.rng)?;
        if phase == Phase::Tuning && warmup_share < LAST_TUNING_OF_MASSES {
            if state.task.key.is_realisation() {
                for amplitudes in replicas.save(&mut state.auxiliary)?.chunks(amplitude_count) {
                    hmc.add_to_spread(amplitudes);
                }
            } else {
                hmc.add_virials_of_replicas(&replicas.virials()?, state.task.batch.replicas);
            }
        }
        if warmup_share >= NEAR_EQUILIBRIUM {
            replicas.observe(sums, state.measuring)?;
        }
        state.auxiliary.end_sweep();
        state.end_sweep(action);
        Ok(())
    }
}
