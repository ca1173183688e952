//! NVIDIA's GPUs, by their driver and by the compiler library NVRTC.
//!
//! The driver cannot compile source, so NVRTC turns the kernels into the device's own instructions.
//! Both libraries are loaded when they are first needed, and either may be missing.

use crate::device::{Argument, Description, Device, ProgramCache, Runtime, Stream};
use crate::{GpuError, GpuResult};
use cudarc::driver::sys::{CUdevice_attribute as Attribute, CUresult};
use cudarc::driver::{
    self, CudaContext, CudaFunction, CudaModule, CudaSlice, CudaStream, DriverError, LaunchConfig,
    PushKernelArg,
};
use cudarc::nvrtc::{self, Ptx};
use std::ffi::{CStr, CString};
use std::sync::{Arc, OnceLock};

/// The driver and NVRTC must be of this major version of CUDA, or of a later one.
const OLDEST_VERSION: i32 = 12;
const WHERE_TO_GET_NVRTC: &str = "load a CUDA module, or install the Python package \
                                  nvidia-cuda-nvrtc and add its `lib` folder to LD_LIBRARY_PATH";

impl From<DriverError> for GpuError {
    fn from(error: DriverError) -> Self {
        match error.0 {
            CUresult::CUDA_ERROR_OUT_OF_MEMORY => Self::OutOfMemory,
            code => {
                let meaning = error.error_string().unwrap_or(c"unknown").to_string_lossy();
                Self::Failed(format!("CUDA reports {code:?} ({meaning})"))
            }
        }
    }
}

/// Lists the GPUs that this process may use. An error says what is missing or too old.
pub fn devices() -> GpuResult<Vec<Device>> {
    let driver_version = check_driver().map_err(GpuError::Failed)?;
    let count = match CudaContext::device_count() {
        Ok(0) | Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => return Ok(Vec::new()),
        count => count?,
    };
    check_nvrtc(driver_version).map_err(GpuError::Failed)?;
    (0..count).map(device).collect()
}

/// Returns the driver's major version of CUDA, or says why the driver will not do.
fn check_driver() -> Result<i32, String> {
    let Some(version) = driver_version() else {
        return Err("NVIDIA's driver library libcuda.so.1 cannot be loaded".into());
    };
    if version < OLDEST_VERSION {
        return Err(format!(
            "NVIDIA's driver is for CUDA {version}, and fmcrg needs one for CUDA {OLDEST_VERSION} or \
             later"
        ));
    }
    Ok(version)
}

/// Checks that NVRTC is there, and that this driver can load what it compiles.
fn check_nvrtc(driver_version: i32) -> Result<(), String> {
    let Some(version) = nvrtc_version() else {
        return Err(format!("the CUDA library libnvrtc cannot be loaded; {WHERE_TO_GET_NVRTC}"));
    };
    if !(OLDEST_VERSION..=driver_version).contains(&version) {
        return Err(format!(
            "libnvrtc is of CUDA {version}, and must be of CUDA {OLDEST_VERSION} or later, but no \
             later than the driver's {driver_version}; {WHERE_TO_GET_NVRTC}"
        ));
    }
    Ok(())
}

/// The major version of CUDA that the driver supports, if it can be loaded.
#[allow(unsafe_code)]
fn driver_version() -> Option<i32> {
    let mut version = 0;
    // SAFETY: loading the driver runs only its own start-up code, and the call writes one integer.
    let is_known = unsafe {
        driver::sys::is_culib_present()
            && driver::sys::cuDriverGetVersion(&mut version) == CUresult::CUDA_SUCCESS
    };
    // The driver gives CUDA 12.4 as 12040.
    is_known.then_some(version / 1000)
}

/// The major version of NVRTC, if it can be loaded.
#[allow(unsafe_code)]
fn nvrtc_version() -> Option<i32> {
    let (mut major, mut minor) = (0, 0);
    // SAFETY: loading NVRTC runs only its own start-up code, and the call writes two integers.
    let is_known = unsafe {
        nvrtc::sys::is_culib_present()
            && nvrtc::sys::nvrtcVersion(&mut major, &mut minor).result().is_ok()
    };
    is_known.then_some(major)
}

/// Describes the GPU with this number, without opening it.
#[allow(unsafe_code)]
fn device(ordinal: i32) -> GpuResult<Device> {
    use driver::result::device as query;
    let handle = query::get(ordinal)?;
    // SAFETY: the driver has just given us this handle.
    let attribute = |attribute| unsafe { query::get_attribute(handle, attribute) };
    // SAFETY: the handle is still the driver's own.
    let memory_bytes = unsafe { query::total_mem(handle) }? as u64;
    let major = attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?;
    let minor = attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?;
    Ok(Device {
        description: Description {
            name: query::get_name(handle)?,
            runtime: "CUDA".into(),
            identity: format!("{:02x?}", query::get_uuid(handle)?.bytes),
            compute_units: attribute(Attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)? as u32,
            memory_bytes,
            is_stand_in: false,
        },
        runtime: Box::new(Cuda {
            ordinal: ordinal as usize,
            architecture: format!("sm_{major}{minor}"),
            context: OnceLock::new(),
            modules: Arc::new(ProgramCache::new()),
        }),
    })
}

/// A program in a GPU's own instructions.
pub struct Compiled {
    pub binary: Vec<u8>,
    /// The compiler's report, with the registers and the spills of each kernel.
    pub log: String,
}

/// Compiles a `source` for an `architecture` such as `sm_90`. This needs no GPU.
///
/// The driver then has nothing left to compile, so it may be of an earlier minor version than NVRTC.
#[allow(unsafe_code)]
pub fn compile(source: &str, architecture: &str) -> GpuResult<Compiled> {
    let source = CString::new(source).expect("the kernels are text");
    let target = format!("--gpu-architecture={architecture}");
    // No program uses all of the functions that they share, which warning 177 is about.
    let options = [&target, "--ptxas-options=-v", "--diag-suppress=177"];
    let failure = |cause: String| {
        GpuError::Failed(format!("NVRTC cannot compile the kernels for {architecture}: {cause}"))
    };
    let program =
        nvrtc::result::create_program(&source, None).map_err(|error| failure(error.to_string()))?;
    // SAFETY: the program lives until the last of these calls, the log ends in a zero, and the
    // binary gets the length that NVRTC asks for.
    let (outcome, log) = unsafe {
        let outcome = nvrtc::result::compile_program(program, &options).and_then(|()| {
            let mut length = 0;
            nvrtc::sys::nvrtcGetCUBINSize(program, &mut length).result()?;
            let mut binary = vec![0u8; length];
            nvrtc::sys::nvrtcGetCUBIN(program, binary.as_mut_ptr().cast()).result()?;
            Ok(binary)
        });
        let log = nvrtc::result::get_program_log(program)
            .map(|log| CStr::from_ptr(log.as_ptr()).to_string_lossy().into_owned());
        let _ = nvrtc::result::destroy_program(program);
        (outcome, log.unwrap_or_default())
    };
    match outcome {
        Ok(binary) => Ok(Compiled { binary, log }),
        Err(error) => Err(failure(format!("{:?}. {}", error.0, log.trim()))),
    }
}

/// One GPU, whose context is opened for its first stream.
struct Cuda {
    ordinal: usize,
    architecture: String,
    context: OnceLock<GpuResult<Arc<CudaContext>>>,
    modules: Arc<ProgramCache<Arc<CudaModule>>>,
}

#[allow(unsafe_code)]
fn open_context(ordinal: usize) -> GpuResult<Arc<CudaContext>> {
    let context = CudaContext::new(ordinal)?;
    // A thread that waits for the GPU is to leave its core to the CPU's tasks. It does no harm if it cannot.
    let flags = driver::sys::CUctx_flags::CU_CTX_SCHED_BLOCKING_SYNC as u32;
    // SAFETY: the device is the context's. Each buffer is used by the one stream that made it, so
    // no event need order them.
    unsafe {
        let _ = driver::sys::cuDevicePrimaryCtxSetFlags_v2(context.cu_device(), flags);
        context.disable_event_tracking();
    }
    Ok(context)
}

impl Runtime for Cuda {
    fn stream(&self) -> GpuResult<Box<dyn Stream>> {
        let context = self.context.get_or_init(|| open_context(self.ordinal)).clone()?;
        Ok(Box::new(CudaWork {
            stream: context.new_stream()?,
            architecture: self.architecture.clone(),
            modules: self.modules.clone(),
            buffers: Vec::new(),
            kernels: Vec::new(),
        }))
    }
}

/// A stream, with the buffers and the kernels that have been made for it.
struct CudaWork {
    stream: Arc<CudaStream>,
    architecture: String,
    modules: Arc<ProgramCache<Arc<CudaModule>>>,
    buffers: Vec<CudaSlice<u8>>,
    kernels: Vec<CudaFunction>,
}

impl Stream for CudaWork {
    fn allocate(&mut self, bytes: usize) -> GpuResult<usize> {
        self.buffers.push(self.stream.alloc_zeros(bytes)?);
        Ok(self.buffers.len() - 1)
    }

    fn write(&mut self, buffer: usize, bytes: &[u8]) -> GpuResult<()> {
        self.stream.memcpy_htod(bytes, &mut self.buffers[buffer])?;
        self.finish()
    }

    fn read(&mut self, buffer: usize, bytes: &mut [u8]) -> GpuResult<()> {
        self.stream.memcpy_dtoh(&self.buffers[buffer], bytes)?;
        self.finish()
    }

    fn load_kernel(&mut self, source: &str, name: &str) -> GpuResult<usize> {
        let module = self.modules.get(source, || {
            let Compiled { binary, log } = compile(source, &self.architecture)?;
            log::trace!("NVRTC says: {log}");
            Ok(self.stream.context().load_module(Ptx::from_binary(binary))?)
        })?;
        self.stream.context().bind_to_thread()?;
        self.kernels.push(module.load_function(name)?);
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
        let mut launch = self.stream.launch_builder(&self.kernels[kernel]);
        for argument in arguments {
            match argument {
                Argument::Buffer(buffer) => launch.arg(&self.buffers[*buffer]),
                Argument::Int(value) => launch.arg(value),
                Argument::Float(value) => launch.arg(value),
                Argument::Double(value) => launch.arg(value),
                Argument::Seed(value) => launch.arg(value),
            };
        }
        let configuration = LaunchConfig {
            grid_dim: (groups_x as u32, groups_y as u32, 1),
            block_dim: (threads as u32, 1, 1),
            shared_mem_bytes: 0,
        };
        // SAFETY: only this crate launches kernels, and OpenCL checks the same arguments in the tests.
        unsafe { launch.launch(configuration) }?;
        Ok(())
    }

    fn finish(&mut self) -> GpuResult<()> {
        Ok(self.stream.synchronize()?)
    }
}
