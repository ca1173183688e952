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

/// With more replicas than this, the host would take longer over their sums than the GPU takes
/// to move them.
pub const MOST_REPLICAS: u32 = 256;

/// What runs a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Hardware {
    /// One core of the CPU.
    #[default]
    Cpu,
    Gpu {
        compute_units: u32,
    },
    /// OpenCL's CPU device, in the role of a GPU.
    StandIn,
}

/// How many replicas a task has. That is chosen before the task begins, and it keeps them wherever
/// it goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    pub replicas: u32,
    /// The hardware that the replicas were chosen for.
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
    /// The rise of the potential energy, in kT.
    pub rise: f64,
    pub kinetic_before: f64,
    pub kinetic_after: f64,
}

/// What a model makes its [`Replicas`] of.
pub struct ReplicasToMake<'a, Auxiliary> {
    /// The amplitudes, by replica, component and mode.
    pub amplitudes: Vec<Complex64>,
    /// The square root of each mode's mass in HMC.
    pub root_masses: &'a [f64],
    pub auxiliary: &'a Auxiliary,
    pub instructions: InstructionSet,
    /// The GPU to run on. Without one, the CPU takes the replicas in turn.
    pub gpu: Option<&'a Queue>,
}

/// The configurations of a batch, on a GPU or on the CPU. Only a GPU can fail.
///
/// `Sums` and `Auxiliary` are the model's [`super::Observables`] and [`super::Auxiliary`].
pub trait Replicas<Sums, Auxiliary> {
    fn set_masses(&mut self, root_masses: &[f64]) -> GpuResult<()>;

    /// Takes every replica along a trajectory, with momenta of its own.
    fn propose(&mut self, trajectory: Trajectory, rng: &mut Rng) -> GpuResult<Vec<EnergyChange>>;

    /// Keeps the proposals that are accepted. The other replicas go back to where they were.
    fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()>;

    /// Returns Re(φ* ∂H/∂φ*) and |φ|² for each mode, summed over the replicas and components. HMC
    /// tunes its masses from them.
    fn virials(&mut self) -> GpuResult<Vec<[f64; 2]>>;

    /// Does what [`super::Observables::observe`] does, for every replica.
    fn observe(&mut self, sums: &mut Sums, is_measuring: bool) -> GpuResult<()>;

    /// Does what [`super::Auxiliary::step`] does, for every replica.
    fn step_auxiliary(
        &mut self,
        auxiliary: &mut Auxiliary,
        warmup_share: f64,
        rng: &mut Rng,
    ) -> GpuResult<bool>;

    /// Returns the amplitudes, by replica, component and mode. It also copies whatever it holds for
    /// the `auxiliary` chains into them.
    fn save(&self, auxiliary: &mut Auxiliary) -> GpuResult<Vec<Complex64>>;
}
