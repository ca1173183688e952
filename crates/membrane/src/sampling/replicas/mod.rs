//! The replicas of a free membrane. A GPU moves them all at once, and the CPU one after the other.
//! Both hand the same numbers to the same sums, so either can go on where the other has stopped.

mod on_cpu;
mod on_gpu;
#[cfg(test)]
mod tests;

pub use on_cpu::OnCpu;
pub use on_gpu::{GpuGrids, OnGpu};
