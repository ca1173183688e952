//! Replicas on the CPU. They take turns in one [`Configuration`], so that they share its tables.
//!
//! This lets a task that began on a GPU go on without one.

use crate::energy::SavedField;
use crate::parameters::Parameters;
use crate::sampling::action::Configuration;
use crate::sampling::coupled::{Coupled, Motion, ParkedChains};
use crate::sampling::heights::Heights;
use engine::mc::{Action, EnergyChange, PhaseSpace, Replicas, ReplicasToMake, Rng, Trajectory};
use gpu::GpuResult;
use num_complex::Complex64;

pub struct OnCpu {
    action: Configuration,
    phase_space: PhaseSpace,
    root_masses: Vec<f64>,
    present: Vec<Replica>,
    /// Where the latest trajectories have ended.
    proposed: Vec<Replica>,
    /// It is made for the first coupled trajectory.
    coupled: Option<CoupledReplicas>,
}

/// The coupled chains of each replica, and the one motion in which they take turns.
struct CoupledReplicas {
    motion: Motion,
    parked: Vec<ParkedChains>,
}

#[derive(Clone)]
struct Replica {
    amplitudes: Vec<Complex64>,
    interaction_energy: f64,
}

impl Replica {
    fn of(action: &Configuration) -> Self {
        Self {
            amplitudes: action.amplitudes().collect(),
            interaction_energy: action.interaction_energy(),
        }
    }
}

impl OnCpu {
    pub fn new(parameters: &Parameters, from: ReplicasToMake<Coupled>) -> Self {
        let mut action = Configuration::new(parameters, &SavedField::default(), from.instructions);
        let mut phase_space = PhaseSpace::new(parameters, &mut action, from.instructions);
        phase_space.set_masses(&action, from.root_masses);
        let mut present = Vec::new();
        for amplitudes in from.amplitudes.chunks(phase_space.amplitude_count()) {
            action.set_amplitudes(amplitudes);
            action.refresh();
            present.push(Replica::of(&action));
        }
        let root_masses = from.root_masses.to_vec();
        Self { action, phase_space, root_masses, present, proposed: Vec::new(), coupled: None }
    }

    fn amplitudes(&self) -> Vec<Complex64> {
        self.present.iter().flat_map(|replica| replica.amplitudes.iter().copied()).collect()
    }
}

impl Replicas<Heights, Coupled> for OnCpu {
    fn set_masses(&mut self, root_masses: &[f64]) -> GpuResult<()> {
        self.phase_space.set_masses(&self.action, root_masses);
        self.root_masses = root_masses.to_vec();
        Ok(())
    }

    fn propose(&mut self, trajectory: Trajectory, rng: &mut Rng) -> GpuResult<Vec<EnergyChange>> {
        let Self { action, phase_space, .. } = self;
        let mut changes = Vec::new();
        self.proposed.clear();
        for replica in &self.present {
            action.set_amplitudes(&replica.amplitudes);
            phase_space.start(action, &self.root_masses, rng);
            let (change, _) =
                phase_space.follow(action, trajectory, replica.interaction_energy, false);
            changes.push(change);
            self.proposed.push(Replica::of(action));
        }
        Ok(changes)
    }

    fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()> {
        for (replica, proposed) in self.proposed.drain(..).enumerate() {
            if is_accepted[replica] {
                self.present[replica] = proposed;
            }
        }
        Ok(())
    }

    fn virials(&mut self) -> GpuResult<Vec<[f64; 2]>> {
        let mut sums = vec![[0.0; 2]; self.root_masses.len()];
        for replica in &self.present {
            self.action.set_amplitudes(&replica.amplitudes);
            let virials = self.phase_space.virials_at(&mut self.action, &self.root_masses);
            for (sum, [virial, square]) in sums.iter_mut().zip(virials) {
                *sum = [sum[0] + virial, sum[1] + square];
            }
        }
        Ok(sums)
    }

    fn observe(&mut self, sums: &mut Heights, is_measuring: bool) -> GpuResult<()> {
        for (index, replica) in self.present.iter().enumerate() {
            self.action.set_amplitudes(&replica.amplitudes);
            self.action.refresh();
            sums.observe_replica(index, &mut self.action, is_measuring);
        }
        Ok(())
    }

    fn step_auxiliary(
        &mut self,
        auxiliary: &mut Coupled,
        warmup_share: f64,
        rng: &mut Rng,
    ) -> GpuResult<bool> {
        let Some(chains) = &mut auxiliary.chains else { return Ok(false) };
        let Some(stage) = chains.next_stage(warmup_share) else { return Ok(false) };
        let model = self.action.field.model();
        if self.coupled.is_none() {
            let positions = chains.take_positions(model, || self.amplitudes());
            let mut motion = chains.motion(model, self.action.instructions);
            let of_replicas = positions.chunks(positions.len() / self.present.len());
            let parked = of_replicas.map(|positions| motion.parked_at(positions)).collect();
            self.coupled = Some(CoupledReplicas { motion, parked });
        }
        let CoupledReplicas { motion, parked } =
            self.coupled.as_mut().expect("they have just been made");
        let mut outcomes = Vec::new();
        for own in parked {
            motion.exchange(own);
            outcomes.push(motion.attempt(chains.trajectory(), stage, rng));
            motion.exchange(own);
        }
        chains.count(&outcomes, model, stage);
        Ok(true)
    }

    fn save(&self, auxiliary: &mut Coupled) -> GpuResult<Vec<Complex64>> {
        if let (Some(chains), Some(coupled)) = (&mut auxiliary.chains, &self.coupled) {
            let positions = coupled.parked.iter().flat_map(|own| coupled.motion.positions_of(own));
            chains.keep_positions(positions.collect());
        }
        Ok(self.amplitudes())
    }
}
