//! Many replicas of one task's chain, which is how a task fills a GPU.
//!
//! The replicas are independent chains that take their sweeps in step. Each has its own warm-up, and
//! they share what that tunes. A task's sweeps are those of all of its replicas together.

use super::Rng;
use super::trajectory::Trajectory;
use fourier::InstructionSet;
use gpu::{GpuResult, Queue};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// With more, the host would take longer over their sums than the GPU takes to move them.
pub const MOST_REPLICAS: u32 = 256;

/// What runs a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Hardware {
    /// One core.
    #[default]
    Cpu,
    Gpu {
        compute_units: u32,
    },
    /// OpenCL's CPU device, in the role of a GPU.
    StandIn,
}

/// It is chosen before a task begins. The task keeps its replicas wherever it goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    pub replicas: u32,
    /// What they were chosen for.
    pub hardware: Hardware,
}

impl Default for Batch {
    fn default() -> Self {
        Self { replicas: 1, hardware: Hardware::Cpu }
    }
}

impl Batch {
    pub fn is_for_gpu(self) -> bool {
        self.hardware != Hardware::Cpu
    }
}

/// What a trajectory has done to the energy of one chain.
#[derive(Clone, Copy, Debug)]
pub struct EnergyChange {
    /// Of the potential energy.
    pub rise: f64,
    pub kinetic_before: f64,
    pub kinetic_after: f64,
}

/// What a model makes its [`Replicas`] of.
pub struct ReplicasToMake<'a, Auxiliary> {
    /// By replica, component and mode.
    pub amplitudes: Vec<Complex64>,
    pub root_masses: &'a [f64],
    pub auxiliary: &'a Auxiliary,
    pub instructions: InstructionSet,
    /// `None` for the CPU, which takes the replicas in turn.
    pub gpu: Option<&'a Queue>,
}

/// The configurations of a batch, on a GPU or on the CPU. Only a GPU can fail.
///
/// `Sums` and `Auxiliary` are the model's [`super::Observables`] and [`super::Auxiliary`].
pub trait Replicas<Sums, Auxiliary> {
    fn set_masses(&mut self, root_masses: &[f64]) -> GpuResult<()>;

    /// Takes every replica along a trajectory, with momenta of its own.
    fn propose(&mut self, trajectory: Trajectory, rng: &mut Rng) -> GpuResult<Vec<EnergyChange>>;

    /// The others go back to where they were.
    fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()>;

    /// Re(φ* ∂H/∂φ*) and |φ|² of each mode, summed over the replicas and components.
    fn virials(&mut self) -> GpuResult<Vec<[f64; 2]>>;

    /// As [`super::Observables::observe`] does, for every replica.
    fn observe(&mut self, sums: &mut Sums, is_measuring: bool) -> GpuResult<()>;

    /// As [`super::Auxiliary::step`] does, for every replica.
    fn step_auxiliary(
        &mut self,
        auxiliary: &mut Auxiliary,
        warmup_share: f64,
        rng: &mut Rng,
    ) -> GpuResult<bool>;

    /// By replica, component and mode. It also copies whatever it holds for the `auxiliary` chains into them.
    fn save(&self, auxiliary: &mut Auxiliary) -> GpuResult<Vec<Complex64>>;
}
