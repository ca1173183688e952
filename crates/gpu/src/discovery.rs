//! Which GPUs this process can use, and by which runtime.

use crate::{Device, GpuResult, cuda, opencl};
use std::path::Path;
use strum::VariantArray;

/// NVIDIA's driver makes the first of these files, and Windows makes the second for its Linux.
const NVIDIA_FILES: [&str; 2] = ["/dev/nvidiactl", "/dev/dxg"];
/// AMD's driver for computing makes the first, and any other the second.
const OTHER_FILES: [&str; 2] = ["/dev/kfd", "/dev/dri/renderD128"];

/// The runtime to use.
#[derive(Clone, Copy, Debug, PartialEq, strum::Display, strum::VariantArray)]
pub enum Choice {
    /// The best is CUDA if that works, and otherwise OpenCL.
    #[strum(to_string = "")]
    Best,
    #[strum(to_string = "cuda")]
    Cuda,
    #[strum(to_string = "opencl")]
    OpenCl,
    /// OpenCL's CPU device stands in for a GPU.
    #[strum(to_string = "opencl-cpu")]
    OpenClOnCpu,
}

impl Choice {
    /// Reads a value of `FMCRG_GPU`, in upper or lower case.
    pub fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|choice| choice.to_string().eq_ignore_ascii_case(name))
    }
}

/// The outcome of a look for GPUs.
#[derive(Default)]
pub struct Found {
    pub devices: Vec<Device>,
    /// What kept a runtime from offering any.
    pub troubles: Vec<String>,
}

/// Looks for GPUs with the runtime of this `choice`.
///
/// Loading a runtime takes time and memory. So unless the caller `insists` or names one, a machine
/// that shows no sign of a GPU loads none, and has no troubles.
pub fn discover(choice: Choice, insists: bool) -> Found {
    let mut found = Found::default();
    match choice {
        Choice::Cuda => found.add(cuda::devices()),
        Choice::OpenCl => found.add(opencl::gpus()),
        Choice::OpenClOnCpu => found.add(opencl::stand_ins()),
        Choice::Best if insists => {
            found.add(cuda::devices());
            if found.devices.is_empty() {
                found.add(opencl::gpus());
            }
        }
        Choice::Best => {
            let may_have_nvidia = any_exists(&NVIDIA_FILES) || has_visible_cuda_devices();
            if may_have_nvidia {
                found.add(cuda::devices());
            }
            if found.devices.is_empty() && (may_have_nvidia || any_exists(&OTHER_FILES)) {
                // Most machines with a screen have no OpenCL, which is nothing to report.
                found.devices = opencl::gpus().unwrap_or_default();
            }
        }
    }
    found
}

fn any_exists(files: &[&str]) -> bool {
    files.iter().any(|file| Path::new(file).exists())
}

/// SLURM sets this variable for a job that has asked for GPUs.
fn has_visible_cuda_devices() -> bool {
    std::env::var_os("CUDA_VISIBLE_DEVICES").is_some_and(|list| !list.is_empty())
}

impl Found {
    fn add(&mut self, outcome: GpuResult<Vec<Device>>) {
        match outcome {
            Ok(devices) => self.devices.extend(devices),
            Err(trouble) => self.troubles.push(trouble.to_string()),
        }
    }
}
