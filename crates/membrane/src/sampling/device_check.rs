//! Before a task trusts a GPU, the CPU repeats a force and an energy of one of its replicas.

use crate::energy::{Model, Spectral};
use fourier::{InstructionSet, Mode};
use gpu::{GpuError, GpuResult};
use num_complex::{Complex32, Complex64};

/// The forces may differ by this share of their size. The two roundings of single precision differ
/// by 10⁻⁴ of it at cutoff 256.
const FORCE_TOLERANCE: f64 = 2e-3;
/// They may also differ by this share of the thermal force on each mode. So small a force may be
/// all rounding, and does not matter.
const NEGLIGIBLE_FORCE: f64 = 1e-4;
/// Energies in double precision may differ by this share.
pub const DOUBLE_TOLERANCE: f64 = 1e-9;
/// Energies that are summed from single precision may differ by this share.
pub const SINGLE_TOLERANCE: f64 = 1e-4;

/// Returns the stretching gradient on a grid of this `side`. It and the `amplitudes` go by
/// component and mode.
pub fn gradient_on_cpu(
    model: Model,
    dilations: &[(Mode, Complex64)],
    side: usize,
    amplitudes: &[Complex64],
    instructions: InstructionSet,
) -> Vec<Complex64> {
    let mut spectral = Spectral::<f32>::with_side(model, side, instructions).dilated(dilations);
    for (plane, values) in spectral.modes.iter_mut().zip(amplitudes.chunks(model.mode_count())) {
        for (m, &value) in model.modes().zip(values) {
            plane.set(m, value);
        }
    }
    spectral.stretching_gradient(model.coupling);
    spectral.modes.iter().flat_map(|plane| model.modes().map(|m| plane.get(m))).collect()
}

/// Fails if the forces differ by more than rounding. Each mode's force counts in units of its
/// thermal one.
pub fn compare_forces(model: Model, on_gpu: &[Complex32], on_cpu: &[Complex64]) -> GpuResult<()> {
    let stiffnesses = Vec::from_iter(model.modes().map(|m| model.guessed_stiffness(m)));
    let (mut squared_gap, mut squared_size) = (0.0, 0.0);
    for (index, (found, expected)) in on_gpu.iter().zip(on_cpu).enumerate() {
        let stiffness = stiffnesses[index % stiffnesses.len()];
        let found = Complex64::new(found.re.into(), found.im.into());
        squared_gap += (found - expected).norm_sqr() / stiffness;
        squared_size += expected.norm_sqr() / stiffness;
    }
    let (gap, size) = (squared_gap.sqrt(), squared_size.sqrt());
    let allowed = FORCE_TOLERANCE * size + NEGLIGIBLE_FORCE * (on_cpu.len() as f64).sqrt();
    verdict("a force", gap <= allowed, gap / size)
}

/// Fails if the energies differ by more than the `tolerance`, as a share of their size plus kT.
pub fn compare_energies(on_gpu: f64, on_cpu: f64, tolerance: f64) -> GpuResult<()> {
    let share = (on_gpu - on_cpu).abs() / (on_cpu.abs() + 1.0);
    verdict("an energy", share <= tolerance, share)
}

fn verdict(what: &str, agrees: bool, share: f64) -> GpuResult<()> {
    log::debug!("{what} on the GPU differs from the CPU's by {share:.1e} of its size");
    if agrees {
        return Ok(());
    }
    Err(GpuError::Failed(format!(
        "{what} that it computed differs from the CPU's by {share:.1e} of its size; suspect the hardware or its driver"
    )))
}
