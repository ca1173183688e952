//! GPUs, by CUDA or by OpenCL, and the kernels that move and measure many membranes at once.
//!
//! This crate takes plain tables and returns plain numbers. It knows nothing of studies, tasks or
//! files. Both runtimes are loaded only while the program runs, so it builds and runs on a machine
//! that has neither. They compile the same source, from the folder `kernels`. Every sum is taken in
//! a fixed order, so one kind of device always gives the same bits.
//!
//! [`discover`] finds the devices. A [`Queue`] holds one thread's buffers and kernels on one of
//! them, and [`membrane`] builds the chains from those. An [`FftPlan`] says how the threads of the
//! device share a transform.
//!
//! Both runtimes run a kernel as many *groups* of *threads*. The threads of one group share some
//! fast memory, and can wait for each other. CUDA calls a group a block.
//!
//! # Example
//!
//! Plans are plain numbers, so they need no GPU. This one is for the cutoff 50, whose energy takes
//! a grid of at least 4 × 50 + 1 points a side.
//!
//! ```
//! use gpu::{FftPlan, Precision, smallest_side};
//!
//! let side = smallest_side(201);
//! assert_eq!(side, 216);
//!
//! // Each thread holds 12 points of a line, and a group transforms 8 lines at once.
//! let plan = FftPlan::new(side, Precision::Double);
//! assert_eq!((plan.points, plan.lanes), (12, 8));
//! assert_eq!(plan.threads(), 216 / 12 * 8);
//! ```

mod cuda;
mod device;
mod discovery;
mod fft;
pub mod membrane;
mod opencl;
mod queue;
pub mod testing;

pub use cuda::compile as compile_for_cuda;
pub use device::{Description, Device};
pub use discovery::{Choice, Found, discover};
pub use fft::{FftPlan, Precision, smallest_side};
pub use queue::{Buffer, Kernel, Queue};

pub type GpuResult<T> = Result<T, GpuError>;

/// Why a GPU has not done what it was asked to.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GpuError {
    /// A smaller system may still fit.
    #[error("it has too little free memory")]
    OutOfMemory,
    /// The caller asked to stop while the kernels were being compiled.
    #[error("it was interrupted")]
    Interrupted,
    #[error("{0}")]
    Failed(String),
}
