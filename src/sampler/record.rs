//! What a task has measured, in the paper's units.

use super::{DerivativeRecord, ElasticRecord, Estimator, Goal, LowModeRecord, Task, ratios};
use crate::sheet::Sheet;
use crate::stats::{BlockTable, Estimate};
use num_complex::Complex64;

/// An error is trusted to end a task only after this many sweeps, when it rests on 16 blocks.
pub(super) const FEWEST_SWEEPS_FOR_TARGET: u64 = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub task: Task,
    /// Measured sweeps or trajectories.
    pub sweeps: u64,
    /// All sweeps before the first measured one.
    pub warmup_sweeps: u64,
    /// In sweeps: of the tracer's |amplitude|, or of the mean square height.
    pub tau_int: f64,
    /// The largest relative rounding drift that a reset of the strain found.
    pub drift: f64,
    pub acceptance: Acceptance,
    pub measurements: Measurements,
    /// If the key asks for them.
    pub derivatives: Option<DerivativeRecord>,
    pub cpu_seconds: f64,
    /// The instruction sets that the task has run on, joined by `+`.
    pub instructions: String,
    /// Of the builds that have run it, in order.
    pub commits: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Acceptance {
    /// Metropolis, in the order of `Key::modes`.
    ByMode(Vec<f64>),
    /// The heat bath rejects nothing.
    Always,
    Trajectories {
        rate: f64,
        step: f64,
        boltzmann_factor: Estimate,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Measurements {
    Tracer(TracerRecord),
    Heights(HeightRecord),
}

/// A walk over the nodes 0…f_max, with ±f folded together.
#[derive(Clone, Debug, PartialEq)]
pub struct TracerRecord {
    pub amplitudes: Vec<f64>,
    pub ln_weights: Vec<f64>,
    /// (t, ln f) at the start, at each halving, and at the end.
    pub ln_f_history: Vec<[f64; 2]>,
    /// Whether the first Wang-Landau stage ended by its own rule.
    pub converged: bool,
    /// One-way passages between 0 and f_max.
    pub tunnels: u64,
    /// Σ p at each node, where p is the node's probability in one trial.
    pub probability: BlockTable,
    /// Σ p ∂H/∂f at each node.
    pub force: BlockTable,
    pub visits: BlockTable,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HeightRecord {
    pub mean_square_height: BlockTable,
    /// q⁴⟨|f(q)|²⟩/L² of one component, in the order of `Model::classes`; empty after a single sweep.
    pub q4_green: Vec<Estimate>,
    /// The last f(q), in the order of `Key::modes`, one component after the other.
    pub snapshot: Vec<Complex64>,
    /// Format 1 did not measure it.
    pub elasticity: Option<ElasticRecord>,
    /// For sheets, and under the soft cutoff.
    pub low_modes: Option<LowModeRecord>,
    /// Under unequal tensions, `q4_green` in the order of `Model::quadrant`.
    pub directed_green: Vec<Estimate>,
    /// The blocks of `q4_green` at m = 1, 2, … on the axes: their mean, and under unequal tensions
    /// then x and y alone. Older results files have none.
    pub axial_green: Vec<BlockTable>,
    /// For sheets: ⟨f(r) f(0)⟩ at the `distances`.
    pub correlation: Option<BlockTable>,
}

impl Acceptance {
    pub fn mean(&self) -> f64 {
        match self {
            Self::ByMode(rates) => rates.iter().sum::<f64>() / rates.len() as f64,
            Self::Always => 1.0,
            Self::Trajectories { rate, .. } => *rate,
        }
    }
}

impl HeightRecord {
    pub fn mean_square_height(&self, tau_int: f64) -> Option<Estimate> {
        Some(self.mean_square_height.coarsened(tau_int).means()?[0])
    }
}

impl Record {
    pub fn sheet(&self) -> Option<Sheet> {
        Some(self.task.key.sheet?.sheet)
    }

    pub fn block_sweeps(&self) -> &[u64] {
        match &self.measurements {
            Measurements::Tracer(tracer) => &tracer.visits.sweeps,
            Measurements::Heights(heights) => &heights.mean_square_height.sweeps,
        }
    }

    /// The largest relative error of the mean-force ratios, or that of the mean square height.
    pub fn relative_error(&self) -> Option<f64> {
        match &self.measurements {
            Measurements::Tracer(tracer) => {
                let energies = tracer.free_energy(Estimator::MeanForce, self.tau_int)?;
                let ratios = ratios(&energies, &self.task.key).estimates();
                ratios.into_iter().map(Estimate::relative_error).reduce(f64::max)
            }
            Measurements::Heights(heights) => {
                Some(heights.mean_square_height(self.tau_int)?.relative_error())
            }
        }
    }

    /// Whether a task may stop here. Errors count only at the end of a block, so that where a task
    /// stops does not depend on where it was interrupted.
    pub fn meets(&self, goal: &Goal) -> bool {
        let Some(target) = goal.target_error else { return self.sweeps >= goal.sweeps };
        let blocks = self.block_sweeps();
        self.sweeps >= goal.max_sweeps
            || self.sweeps >= goal.sweeps.max(FEWEST_SWEEPS_FOR_TARGET)
                && blocks.first() == blocks.last()
                && self.relative_error().is_some_and(|error| error <= target)
    }
}
