//! Any maker's GPUs by OpenCL, whose CPU device can also stand in for one.

use crate::device::{Argument, Description, Device, ProgramCache, Runtime, Stream};
use crate::{GpuError, GpuResult};
use opencl3::command_queue::CommandQueue;
use opencl3::context::Context;
use opencl3::device::{CL_DEVICE_TYPE_CPU, CL_DEVICE_TYPE_GPU, Device as OpenClDevice};
use opencl3::error_codes::{
    CL_INVALID_BUFFER_SIZE, CL_MEM_OBJECT_ALLOCATION_FAILURE, CL_PLATFORM_NOT_FOUND_KHR, ClError,
    DLOPEN_RUNTIME_LOAD_FAILED,
};
use opencl3::kernel::Kernel;
use opencl3::memory::{Buffer, CL_MEM_READ_WRITE, ClMem};
use opencl3::program::Program;
use opencl3::types::{CL_BLOCKING, cl_device_type};
use std::ptr;
use std::sync::{Arc, OnceLock};

impl From<ClError> for GpuError {
    fn from(error: ClError) -> Self {
        match error.0 {
            CL_MEM_OBJECT_ALLOCATION_FAILURE | CL_INVALID_BUFFER_SIZE => Self::OutOfMemory,
            DLOPEN_RUNTIME_LOAD_FAILED => {
                Self::Failed("the OpenCL library libOpenCL.so.1 cannot be loaded".into())
            }
            _ => Self::Failed(format!("OpenCL reports {error}")),
        }
    }
}

/// Lists the GPUs that have double precision.
pub fn gpus() -> GpuResult<Vec<Device>> {
    devices_of_best_platform(CL_DEVICE_TYPE_GPU)
}

/// Lists the CPUs that can stand in for a GPU in tests.
pub fn stand_ins() -> GpuResult<Vec<Device>> {
    devices_of_best_platform(CL_DEVICE_TYPE_CPU)
}

/// Two platforms may offer the same GPU. So we take the devices of only one, which is the one whose
/// devices of this `kind` have the most compute units.
fn devices_of_best_platform(kind: cl_device_type) -> GpuResult<Vec<Device>> {
    let platforms = match opencl3::platform::get_platforms() {
        Err(ClError(CL_PLATFORM_NOT_FOUND_KHR)) => Vec::new(),
        platforms => platforms?,
    };
    let mut best = Vec::new();
    for platform in platforms {
        let mut devices = Vec::new();
        for id in platform.get_devices(kind).unwrap_or_default() {
            let device = OpenClDevice::new(id);
            let has_double_precision = device.double_fp_config().is_ok_and(|flags| flags != 0);
            if has_double_precision {
                devices.push(describe(device, devices.len(), kind == CL_DEVICE_TYPE_CPU)?);
            }
        }
        if compute_units(&devices) > compute_units(&best) {
            best = devices;
        }
    }
    Ok(best)
}

fn compute_units(devices: &[Device]) -> u32 {
    devices.iter().map(|device| device.description.compute_units).sum()
}

/// Describes the usable `device` with this `index` on its platform, without opening it.
fn describe(device: OpenClDevice, index: usize, is_stand_in: bool) -> GpuResult<Device> {
    let identity = match device.uuid_khr() {
        Ok(uuid) if !is_stand_in => format!("{uuid:02x?}"),
        _ => format!("OpenCL device {index}"),
    };
    Ok(Device {
        description: Description {
            name: device.name()?.trim().into(),
            runtime: "OpenCL".into(),
            identity,
            compute_units: device.max_compute_units()?,
            memory_bytes: device.global_mem_size()?,
            is_stand_in,
        },
        runtime: Box::new(OpenCl { device, opened: OnceLock::new() }),
    })
}

/// One device, which is opened for its first stream.
struct OpenCl {
    device: OpenClDevice,
    opened: OnceLock<GpuResult<Arc<Opened>>>,
}

/// What all the streams of a device share.
struct Opened {
    context: Context,
    programs: ProgramCache<Arc<Program>>,
}

impl Runtime for OpenCl {
    fn stream(&self) -> GpuResult<Box<dyn Stream>> {
        let open = || {
            let context = Context::from_device(&self.device)?;
            Ok(Arc::new(Opened { context, programs: ProgramCache::new() }))
        };
        let opened = self.opened.get_or_init(open).clone()?;
        let queue = CommandQueue::create_default(&opened.context, 0)?;
        Ok(Box::new(OpenClWork { queue, buffers: Vec::new(), kernels: Vec::new(), opened }))
    }
}

/// A stream, with the buffers and the kernels that have been made for it.
struct OpenClWork {
    queue: CommandQueue,
    buffers: Vec<Buffer<u8>>,
    kernels: Vec<Kernel>,
    opened: Arc<Opened>,
}

impl Stream for OpenClWork {
    #[allow(unsafe_code)]
    fn allocate(&mut self, bytes: usize) -> GpuResult<usize> {
        // SAFETY: the buffer borrows no memory of ours, and the fill covers exactly its length.
        let buffer = unsafe {
            let mut buffer =
                Buffer::create(&self.opened.context, CL_MEM_READ_WRITE, bytes, ptr::null_mut())?;
            self.queue.enqueue_fill_buffer(&mut buffer, &[0u8], 0, bytes, &[])?.wait()?;
            buffer
        };
        self.buffers.push(buffer);
        Ok(self.buffers.len() - 1)
    }

    #[allow(unsafe_code)]
    fn write(&mut self, buffer: usize, bytes: &[u8]) -> GpuResult<()> {
        let buffer = &mut self.buffers[buffer];
        // SAFETY: the call returns only when it is done with `bytes`, and OpenCL checks their length.
        unsafe { self.queue.enqueue_write_buffer(buffer, CL_BLOCKING, 0, bytes, &[]) }?;
        Ok(())
    }

    #[allow(unsafe_code)]
    fn read(&mut self, buffer: usize, bytes: &mut [u8]) -> GpuResult<()> {
        let buffer = &self.buffers[buffer];
        // SAFETY: as for `write`.
        unsafe { self.queue.enqueue_read_buffer(buffer, CL_BLOCKING, 0, bytes, &[]) }?;
        Ok(())
    }

    fn load_kernel(&mut self, source: &str, name: &str) -> GpuResult<usize> {
        let program = self.opened.programs.get(source, || {
            // Without `-w`, some compilers count their warnings on standard error.
            match Program::create_and_build_from_source(&self.opened.context, source, "-w") {
                Ok(program) => Ok(Arc::new(program)),
                Err(log) => {
                    Err(GpuError::Failed(format!("OpenCL cannot compile the kernels: {log}")))
                }
            }
        })?;
        self.kernels.push(Kernel::create(&program, name)?);
        Ok(self.kernels.len() - 1)
    }

    #[allow(unsafe_code)]
    fn launch(
        &mut self,
        kernel: usize,
        [groups_x, groups_y]: [usize; 2],
        threads: usize,
        arguments: &[Argument],
    ) -> GpuResult<()> {
        let kernel = &self.kernels[kernel];
        // OpenCL counts the threads along x and y, where CUDA counts the groups.
        let all_threads = [groups_x * threads, groups_y];
        let group = [threads, 1];
        // SAFETY: OpenCL checks the number and the sizes of the arguments. Only this crate launches
        // kernels, and it sizes their buffers by the constants that they were compiled with.
        unsafe {
            for (index, argument) in (0..).zip(arguments) {
                match argument {
                    Argument::Buffer(buffer) => kernel.set_arg(index, &self.buffers[*buffer].get()),
                    Argument::Int(value) => kernel.set_arg(index, value),
                    Argument::Float(value) => kernel.set_arg(index, value),
                    Argument::Double(value) => kernel.set_arg(index, value),
                    Argument::Seed(value) => kernel.set_arg(index, value),
                }?;
            }
            self.queue.enqueue_nd_range_kernel(
                kernel.get(),
                all_threads.len() as u32,
                ptr::null(),
                all_threads.as_ptr(),
                group.as_ptr(),
                &[],
            )?;
        }
        Ok(())
    }

    fn finish(&mut self) -> GpuResult<()> {
        Ok(self.queue.finish()?)
    }
}

/// A CPU device would otherwise go on computing while the process ends.
impl Drop for OpenClWork {
    fn drop(&mut self) {
        let _ = self.queue.finish();
    }
}
