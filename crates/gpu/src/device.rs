//! A GPU, and what either runtime must be able to do with it.

use super::GpuResult;
use serde::{Deserialize, Serialize};
use std::fmt;

/// What a process can tell others about a GPU that it sees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    /// "CUDA" or "OpenCL".
    pub runtime: String,
    /// Two processes on one machine that see the same GPU give it the same identity.
    pub identity: String,
    /// An H100 has 132.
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

/// Does its work in the order given. Buffers and kernels are numbered from 0 as they are made, and
/// last as long as it does.
pub(super) trait Stream {
    /// A buffer of zeros.
    fn allocate(&mut self, bytes: usize) -> GpuResult<usize>;

    fn write(&mut self, buffer: usize, bytes: &[u8]) -> GpuResult<()>;

    /// Waits for all earlier work.
    fn read(&mut self, buffer: usize, bytes: &mut [u8]) -> GpuResult<()>;

    fn load_kernel(&mut self, source: &str, name: &str) -> GpuResult<usize>;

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

/// The value that a `key` has, which is made at its first use. Other keys need not wait for that.
pub(super) struct Memo<T>(std::sync::Mutex<std::collections::HashMap<String, Slot<T>>>);

type Slot<T> = std::sync::Arc<std::sync::OnceLock<GpuResult<T>>>;

impl<T: Clone> Memo<T> {
    pub fn new() -> Self {
        Self(Default::default())
    }

    pub fn get(&self, key: &str, make: impl FnOnce() -> GpuResult<T>) -> GpuResult<T> {
        let mut slots = self.0.lock().expect("nothing panics under this lock");
        let slot = slots.entry(key.into()).or_default().clone();
        drop(slots);
        slot.get_or_init(make).clone()
    }
}
