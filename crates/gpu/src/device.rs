//! A GPU, and what either runtime must be able to do with it.

use crate::GpuResult;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

/// What a process can tell others about a GPU that it sees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    /// The runtime that drives it, which is "CUDA" or "OpenCL".
    pub runtime: String,
    /// Two processes on one machine that see the same GPU give it the same identity.
    pub identity: String,
    /// The number of its processors, each of which runs whole groups. An H100 has 132.
    pub compute_units: u32,
    pub memory_bytes: u64,
    /// Whether it is really OpenCL's CPU device.
    pub is_stand_in: bool,
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.runtime)
    }
}

/// A GPU that this process sees. It takes none of its memory before the first [`super::Queue`].
pub struct Device {
    pub description: Description,
    pub(super) runtime: Box<dyn Runtime>,
}

/// A runtime's hold on one device. It keeps the programs that it has compiled.
pub(super) trait Runtime: Send + Sync {
    fn stream(&self) -> GpuResult<Box<dyn Stream>>;
}

/// A line of work on a device, which is done in the order given.
///
/// Its buffers and its kernels are numbered from 0 as they are made, and last as long as it does.
pub(super) trait Stream {
    /// Makes a buffer of zeros, and returns its number.
    fn allocate(&mut self, bytes: usize) -> GpuResult<usize>;

    fn write(&mut self, buffer: usize, bytes: &[u8]) -> GpuResult<()>;

    /// Waits for all earlier work, and then copies a buffer to the host.
    fn read(&mut self, buffer: usize, bytes: &mut [u8]) -> GpuResult<()>;

    /// Compiles the `source` unless that has been done, and returns the number of its kernel `name`.
    fn load_kernel(&mut self, source: &str, name: &str) -> GpuResult<usize>;

    /// Starts a kernel, with so many `groups` along x and y and so many `threads` in each.
    ///
    /// The `arguments` must be the kernel's parameters, and its buffers must be as long as it expects.
    fn launch(
        &mut self,
        kernel: usize,
        groups: [usize; 2],
        threads: usize,
        arguments: &[Argument],
    ) -> GpuResult<()>;

    /// Waits for all earlier work.
    fn finish(&mut self) -> GpuResult<()>;
}

/// A value for one parameter of a kernel.
#[derive(Clone, Copy)]
pub enum Argument {
    Buffer(usize),
    Int(i32),
    Float(f32),
    Double(f64),
    Seed(u64),
}

/// The programs that have been compiled for a device, by their source. All of its threads share them.
pub(super) struct ProgramCache<Program> {
    slots: Mutex<HashMap<String, Slot<Program>>>,
}

/// Each program has a lock of its own, so that no thread waits for one that it does not need.
type Slot<Program> = Arc<OnceLock<GpuResult<Program>>>;

impl<Program: Clone> ProgramCache<Program> {
    pub fn new() -> Self {
        Self { slots: Mutex::default() }
    }

    /// Returns the program of this `source`. Only the first caller has to `compile` it.
    pub fn get(
        &self,
        source: &str,
        compile: impl FnOnce() -> GpuResult<Program>,
    ) -> GpuResult<Program> {
        let mut slots = self.slots.lock().expect("nothing panics under this lock");
        let slot = slots.entry(source.into()).or_default().clone();
        drop(slots);
        slot.get_or_init(compile).clone()
    }
}
