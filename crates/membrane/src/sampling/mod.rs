//! The crystalline membrane as the samplers see it, and what is measured on it.
//!
//! A [`Configuration`] is the field that the engine's updates move. After each sweep of a free
//! membrane it gives an observation, and [`Heights`] adds that to the task's sums. [`Coupled`]
//! chains may run beside it, and measure derivatives. On a GPU, many `replicas` of all this run at
//! once.
//!
//! The modules `on_membrane` and `simulate` join these parts to the engine's traits. No other
//! module here depends on those two.

mod action;
mod controls;
mod correlation;
mod coupled;
mod device_check;
mod directions;
mod elasticity;
mod heights;
mod low_modes;
mod mean_shape;
mod observation;
mod on_membrane;
mod replicas;
mod simulate;
#[cfg(test)]
mod tests;

pub use action::Configuration;
pub use correlation::{DISTANCES_PER_OCTAVE, distances};
pub use coupled::{Coupled, DerivativeRecord, Derivatives, TRAJECTORIES_PER_SWEEP, Variable};
pub use elasticity::ElasticRecord;
pub use heights::{HeightRecord, Heights};
pub use low_modes::{LowModeRecord, low_classes};
pub use mean_shape::ShapeRecord;
pub use on_membrane::OnMembrane;

pub(crate) use coupled::Workload as CoupledWorkload;
pub(crate) use elasticity::{MOMENTS, screening_count};
pub(crate) use mean_shape::shape_lengths;
pub(crate) use replicas::GpuGrids;
