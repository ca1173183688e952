//! GPUs, by CUDA or by OpenCL, and the kernels that move and measure many membranes at once.
//!
//! It takes plain tables and returns plain numbers, and knows nothing of studies, tasks or files.
//! Both runtimes are loaded while the program runs, and compile the same source from `kernels`.
//! Every sum is taken in a fixed order, so one kind of device repeats its bits.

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
