//! Coupled chains, which measure the derivatives of G and K(M) by ln l and by ln u.
//!
//! Three membranes move under the same random momenta. The first has the task's cutoff l and nearly
//! its coupling u = g/l². The second has ln l lowered by a small spacing δ, and the third ln u.
//! Their configurations stay close, so nearly all noise cancels in their differences, and a
//! difference over δ is a derivative.
//!
//! An accept step would part the chains, since one might reject what another accepts. Instead, each
//! measurement is weighted by exp(−Σ ΔH) over the latest trajectories of its chain. That removes
//! most of the bias of a finite step.
//!
//! `scheme` has the rules of the motion, which `motion` follows on the CPU and `gpu_motion` on a
//! GPU. `chains` tunes the step and keeps the sums of `differences`. Those end in a `record`, and
//! `derivatives` turns the records of all walkers into results.

mod chains;
mod derivatives;
mod differences;
mod gpu_motion;
mod motion;
mod record;
mod scheme;
#[cfg(test)]
mod tests;

pub use chains::{Coupled, CoupledChains};
pub use derivatives::{Derivatives, Variable};
pub use gpu_motion::GpuMotion;
pub use motion::{Motion, ParkedChains};
pub use record::DerivativeRecord;
#[cfg(test)]
pub use scheme::{Stage, first_positions, trajectory_of};
pub use scheme::{TRAJECTORIES_PER_SWEEP, Workload};
