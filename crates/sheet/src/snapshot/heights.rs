//! The last configuration of a sheet, with every wave from its side down to the lattice constant.

use super::atoms::Crystal;
use super::synthesis::Wave;
use crate::theory::{LongWaves, Oscillators, Sheet, ShortWaves};
use crate::{Parameters, Record};
use engine::mc::{Rng, complex_normal};
use fourier::{Lattice, Mode};
use membrane::OnMembrane;
use membrane::energy::Tension;
use num_complex::Complex64;

/// A frame of so many atoms takes several gigabytes of memory, and over one on disk.
pub const MOST_ATOMS: usize = 50_000_000;

/// Returns the square that a frame holds. That is the sheet, unless it has too many atoms or its
/// patch is a scale model. The frame then holds only the patch.
pub fn framed(parameters: &Parameters) -> Sheet {
    let is_scaled = parameters.patch.is_some_and(|patch| patch.is_scaled());
    let is_too_large = Crystal::new(&parameters.sheet).atom_count() > MOST_ATOMS;
    if is_scaled || is_too_large { parameters.simulated() } else { parameters.sheet }
}

/// Returns the waves h(m) of the [`framed`] square, in nm. Those that were not simulated are drawn
/// from their Gaussians.
pub fn height_waves(record: &Record, rng: &mut Rng) -> Vec<Wave> {
    let parameters = &record.task.key.parameters;
    let (square, frame) = (parameters.simulated(), framed(parameters));
    let cutoff = parameters.system.cutoff;
    let stress = parameters.system.model().tension.map(|s| s * parameters.stress_unit());

    let mut waves = simulated_waves(record);
    let short = ShortWaves::new(&square.under(stress), cutoff);
    for m in Lattice::square(square.lattice_cutoff()).modes_beyond(Lattice::square(cutoff)) {
        waves.push(drawn(m, square.variance_unit() * short.green(numbers(m)), rng));
    }
    add_zero_point_motion(&mut waves, &square, stress);

    // A patch is repeated until it fills the frame, so its modes have higher numbers there.
    let tiles = (frame.size / square.size).round() as i32;
    for Wave { m, .. } in &mut waves {
        *m = Mode::new(tiles * m.x, tiles * m.y);
    }
    let long = LongWaves::new(&frame.under(stress), 1.0);
    let mut long_waves = Vec::new();
    for m in Lattice::square(tiles as u32 / 2).modes() {
        long_waves.push(drawn(m, frame.variance_unit() * long.green(numbers(m)), rng));
    }
    add_zero_point_motion(&mut long_waves, &frame, stress);
    waves.extend(long_waves);
    waves
}

/// Returns the membrane's last configuration, in nm.
fn simulated_waves(record: &Record) -> Vec<Wave> {
    let parameters = &record.task.key.parameters;
    let amplitudes = &record.observed().expect("a sheet has no tracer").snapshot;
    let unit = parameters.height_unit() / f64::from(parameters.system.size).powi(2);
    let modes = parameters.membrane().modes();
    modes.zip(amplitudes).map(|(m, amplitude)| Wave { m, amplitude: unit * amplitude }).collect()
}

fn numbers(m: Mode) -> [f64; 2] {
    [m.x.into(), m.y.into()]
}

fn drawn(m: Mode, variance: f64, rng: &mut Rng) -> Wave {
    Wave { m, amplitude: variance.sqrt() * complex_normal(rng) }
}

/// In a quantum `sheet`, each wave keeps its phase, and its |h|² gains the excess of an oscillator.
fn add_zero_point_motion(waves: &mut [Wave], sheet: &Sheet, stress: Tension) {
    let Some(oscillators) = Oscillators::new(sheet, stress) else { return };
    for Wave { m, amplitude } in waves {
        let excess = sheet.variance_unit() * oscillators.excess_green(numbers(*m));
        *amplitude = Complex64::from_polar((amplitude.norm_sqr() + excess).sqrt(), amplitude.arg());
    }
}
