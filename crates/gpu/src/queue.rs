//! One thread's work on a device: its buffers, its kernels, and their launches in order.

use crate::device::{Argument, Stream};
use crate::{Description, Device, GpuError, GpuResult};
use bytemuck::Pod;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A handle to one thread's work on a device. Its clones share that work.
///
/// The device's memory is given back when the queue and all of its buffers and kernels are gone.
#[derive(Clone)]
pub struct Queue(Rc<Shared>);

struct Shared {
    stream: RefCell<Box<dyn Stream>>,
    allocated_bytes: Cell<u64>,
    description: Description,
    /// A flag by which another thread can stop the compiling.
    interruption: RefCell<Option<Arc<AtomicBool>>>,
}

/// An array on the device.
pub struct Buffer<T> {
    queue: Queue,
    number: usize,
    length: usize,
    element: PhantomData<T>,
}

/// A compiled function that runs on the device.
pub struct Kernel {
    queue: Queue,
    number: usize,
    /// The number of threads in each of its groups.
    threads: usize,
    has_run: Cell<bool>,
}

impl Queue {
    pub fn new(device: &Device) -> GpuResult<Self> {
        Ok(Self(Rc::new(Shared {
            stream: RefCell::new(device.runtime.stream()?),
            allocated_bytes: Cell::new(0),
            description: device.description.clone(),
            interruption: RefCell::new(None),
        })))
    }

    /// Compiling takes seconds. While this `flag` is set, the queue refuses to compile any more.
    pub fn interrupt_by(&self, flag: Option<Arc<AtomicBool>>) {
        self.0.interruption.replace(flag);
    }

    /// Fails if the flag of [`Queue::interrupt_by`] is set.
    pub fn check_interruption(&self) -> GpuResult<()> {
        match &*self.0.interruption.borrow() {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(GpuError::Interrupted),
            _ => Ok(()),
        }
    }

    pub fn device_name(&self) -> String {
        self.0.description.to_string()
    }

    pub fn allocated_bytes(&self) -> u64 {
        self.0.allocated_bytes.get()
    }

    /// Makes a buffer of so many zeros.
    pub fn zeros<T: Pod>(&self, length: usize) -> GpuResult<Buffer<T>> {
        // Neither runtime has buffers of no length.
        let bytes = length.max(1) * size_of::<T>();
        let total = self.allocated_bytes() + bytes as u64;
        if total > self.0.description.memory_bytes {
            return Err(GpuError::OutOfMemory);
        }
        let number = self.0.stream.borrow_mut().allocate(bytes)?;
        self.0.allocated_bytes.set(total);
        Ok(Buffer { queue: self.clone(), number, length, element: PhantomData })
    }

    /// Makes a buffer that holds these `values`.
    pub fn upload<T: Pod>(&self, values: &[T]) -> GpuResult<Buffer<T>> {
        let buffer = self.zeros(values.len())?;
        buffer.write(values)?;
        Ok(buffer)
    }

    /// Loads the kernel of this `name` from a program's `source`. Its groups have so many `threads`.
    pub(super) fn kernel(&self, source: &str, name: &str, threads: usize) -> GpuResult<Kernel> {
        self.check_interruption()?;
        let number = self.0.stream.borrow_mut().load_kernel(source, name)?;
        Ok(Kernel { queue: self.clone(), number, threads, has_run: Cell::new(false) })
    }

    /// Waits for all that has been launched.
    pub fn finish(&self) -> GpuResult<()> {
        self.0.stream.borrow_mut().finish()
    }
}

impl<T: Pod> Buffer<T> {
    pub fn write(&self, values: &[T]) -> GpuResult<()> {
        assert_eq!(values.len(), self.length, "a buffer is written whole");
        if values.is_empty() {
            return Ok(());
        }
        self.queue.0.stream.borrow_mut().write(self.number, bytemuck::cast_slice(values))
    }

    /// Waits for all that has been launched, and then copies the buffer to the host.
    pub fn read(&self) -> GpuResult<Vec<T>> {
        let mut values = vec![T::zeroed(); self.length];
        if !values.is_empty() {
            let bytes = bytemuck::cast_slice_mut(&mut values);
            self.queue.0.stream.borrow_mut().read(self.number, bytes)?;
        }
        Ok(values)
    }
}

impl Kernel {
    /// Starts the kernel with so many `groups` along x and y, and does not wait for it to end.
    ///
    /// The first launch does wait, and can be interrupted, since some runtimes compile only then.
    pub(super) fn launch(&self, groups: [usize; 2], values: &[&dyn AsArgument]) -> GpuResult<()> {
        let is_first = !self.has_run.replace(true);
        if is_first {
            self.queue.check_interruption()?;
        }
        let arguments = Vec::from_iter(values.iter().map(|value| value.as_argument()));
        self.queue.0.stream.borrow_mut().launch(self.number, groups, self.threads, &arguments)?;
        if is_first {
            self.queue.finish()?;
        }
        Ok(())
    }
}

/// What a kernel can be given.
pub(super) trait AsArgument {
    fn as_argument(&self) -> Argument;
}

impl<T> AsArgument for Buffer<T> {
    fn as_argument(&self) -> Argument {
        Argument::Buffer(self.number)
    }
}

impl AsArgument for usize {
    fn as_argument(&self) -> Argument {
        Argument::Int(i32::try_from(*self).expect("a kernel's counts are small"))
    }
}

impl AsArgument for bool {
    fn as_argument(&self) -> Argument {
        Argument::Int((*self).into())
    }
}

impl AsArgument for f32 {
    fn as_argument(&self) -> Argument {
        Argument::Float(*self)
    }
}

impl AsArgument for f64 {
    fn as_argument(&self) -> Argument {
        Argument::Double(*self)
    }
}

impl AsArgument for u64 {
    fn as_argument(&self) -> Argument {
        Argument::Seed(*self)
    }
}
