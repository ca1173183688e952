//! The same force as a user of cuFFT would write it, and the speed of the GPU's memory.

#![allow(unsafe_code, reason = "cuFFT and the launch of a kernel have no safe interface")]

use crate::best_seconds;
use cudarc::cufft::sys::{cufftType, float2};
use cudarc::cufft::{self, CudaFft};
use cudarc::driver::{CudaContext, CudaStream, LaunchConfig, PushKernelArg};
use cudarc::nvrtc::Ptx;
use gpu::{GpuResult, compile_for_cuda};
use std::sync::Arc;

const COPIED_BYTES: usize = 1 << 30;
const FORCES: usize = 8;
const THREADS: u32 = 256;

/// Each kernel takes one place of every walker's array. The three parts of a Hessian lie `count` apart.
const KERNELS: &str = r#"
#define KERNEL(name, First, Second) \
    extern "C" __global__ void name(First *first, Second *second, int side, int count)
#define PLACE const int i = blockIdx.x * blockDim.x + threadIdx.x; if (i >= count) return;
#define WAVE \
    const int row = i / (side / 2 + 1) % side; \
    const float x = i % (side / 2 + 1), y = 2 * row < side ? row : row - side;
__device__ float2 scaled(float2 z, float factor) { return make_float2(z.x * factor, z.y * factor); }

KERNEL(curvatures, float2, float2) {
    PLACE WAVE
    const float2 phi = first[i];
    second[i] = scaled(phi, x * x), second[i + count] = scaled(phi, x * y), second[i + 2 * count] = scaled(phi, y * y);
}
KERNEL(determinant, float, float) { PLACE second[i] = first[i] * first[i + 2 * count] - first[i + count] * first[i + count]; }
KERNEL(filter, float2, float2) { PLACE WAVE first[i] = scaled(first[i], 1.0f / fmaxf((x * x + y * y) * (x * x + y * y), 1.0f)); }
KERNEL(multiply, float, float) { PLACE for (int part = 0; part < 3; part++) first[i + part * count] *= second[i]; }
KERNEL(gradient, float2, float2) {
    PLACE WAVE
    const float2 a = scaled(second[i], y * y), b = scaled(second[i + count], -2 * x * y), c = scaled(second[i + 2 * count], x * x);
    first[i] = make_float2(a.x + b.x + c.x, a.y + b.y + c.y);
}
"#;

/// Sets our force, which takes so many `seconds` and `bytes`, beside both.
pub fn compare(seconds: f64, bytes: f64, side: usize, walkers: usize) -> GpuResult<()> {
    let stream = CudaContext::new(0)?.new_stream()?;
    let floor = bytes / bytes_per_second(&stream)?;
    println!(
        "  {:.2} times the {:.3} µs that its bytes take in a plain copy",
        seconds / floor,
        1e6 * floor
    );
    // SAFETY: loading cuFFT runs only its own start-up code.
    if !unsafe { cufft::sys::is_culib_present() } {
        println!("  cuFFT cannot be loaded");
        return Ok(());
    }
    let [whole, transforms] =
        [true, false].map(|has_products| seconds_per_force(&stream, side, walkers, has_products));
    println!(
        "  {:.2} times as fast as by cuFFT, and {:.2} times as fast as its eight transforms alone",
        whole? / seconds,
        transforms? / seconds
    );
    Ok(())
}

/// Read and written.
fn bytes_per_second(stream: &Arc<CudaStream>) -> GpuResult<f64> {
    let (from, mut to) =
        (stream.alloc_zeros::<u8>(COPIED_BYTES)?, stream.alloc_zeros::<u8>(COPIED_BYTES)?);
    let copy = || {
        stream
            .memcpy_dtod(&from, &mut to)
            .and_then(|()| stream.synchronize())
            .expect("the GPU works")
    };
    Ok(2.0 * COPIED_BYTES as f64 / best_seconds(copy))
}

fn seconds_per_force(
    stream: &Arc<CudaStream>,
    side: usize,
    walkers: usize,
    has_products: bool,
) -> GpuResult<f64> {
    let (major, minor) = stream.context().compute_capability()?;
    let binary = compile_for_cuda(KERNELS, &format!("sm_{major}{minor}"))?.binary;
    let module = stream.context().load_module(Ptx::from_binary(binary))?;
    let (waves, points) = (walkers * side * (side / 2 + 1), walkers * side * side);
    let [modes, mut strain, mut spectra] =
        [1, 1, 3].map(|count| stream.alloc_zeros::<float2>(count * waves).expect("it fits"));
    let [mut potential, mut hessian] =
        [1, 3].map(|count| stream.alloc_zeros::<f32>(count * points).expect("it fits"));
    let plan = |kind, count: usize| {
        let (sides, batch) = ([side as i32; 2], (count * walkers) as i32);
        CudaFft::plan_many(&sides, None, 1, 0, None, 1, 0, kind, batch, stream.clone())
            .expect("cuFFT has a plan")
    };
    let [to_grid, three_to_grid] = [1, 3].map(|count| plan(cufftType::CUFFT_C2R, count));
    let [to_waves, three_to_waves] = [1, 3].map(|count| plan(cufftType::CUFFT_R2C, count));
    macro_rules! launch {
        ($name:literal, $first:expr, $second:expr, $count:expr) => {
            if has_products {
                let (kernel, side, count) = (module.load_function($name).expect("it is there"), side as i32, $count as i32);
                let grid_dim = ((count as u32).div_ceil(THREADS), 1, 1);
                let configuration = LaunchConfig { grid_dim, block_dim: (THREADS, 1, 1), shared_mem_bytes: 0 };
                // SAFETY: these are the kernel's parameters, and each array has `count` places for each of its parts.
                unsafe { stream.launch_builder(&kernel).arg(&$first).arg(&$second).arg(&side).arg(&count).launch(configuration) }
                    .expect("the GPU works");
            }
        };
    }
    let forces = || {
        for _ in 0..FORCES {
            launch!("curvatures", modes, spectra, waves);
            three_to_grid.exec_c2r(&mut spectra, &mut hessian).expect("cuFFT works");
            launch!("determinant", hessian, potential, points);
            to_waves.exec_r2c(&potential, &mut strain).expect("cuFFT works");
            launch!("filter", strain, strain, waves);
            to_grid.exec_c2r(&mut strain, &mut potential).expect("cuFFT works");
            launch!("multiply", hessian, potential, points);
            three_to_waves.exec_r2c(&hessian, &mut spectra).expect("cuFFT works");
            launch!("gradient", modes, spectra, waves);
        }
        stream.synchronize().expect("the GPU works");
    };
    Ok(best_seconds(forces) / (FORCES * walkers) as f64)
}
