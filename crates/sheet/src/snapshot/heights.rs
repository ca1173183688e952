//! The last configuration of a sheet, with every wave from its side down to the lattice constant.

use super::atoms::Crystal;
use super::synthesis::Wave;
use crate::{Parameters, Record};
use engine::mc::{Rng, complex_normal};
use fourier::{Lattice, Mode};
use membrane::OnMembrane;
use membrane::energy::{Axes, Tension};
use num_complex::Complex64;
use sheet_theory::{LongWaves, Oscillators, Part, Sheet, ShortWaves};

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
    let [all, simulated] =
        [square.lattice_reaches(), square.reaches(cutoff)].map(|reaches| lattice(&square, reaches));
    for m in all.modes_beyond(simulated) {
        let variance = short.variance(all.wave_vector(m)).of(Part::Whole);
        waves.push(drawn(m, square.variance_unit() * variance, rng));
    }
    add_zero_point_motion(&mut waves, &square, stress);

    // A patch is repeated until it fills the frame, so its modes have higher numbers there.
    let tiles =
        [Axes::X, Axes::Y].map(|axes| (frame.side(axes) / square.side(axes)).round() as i32);
    for Wave { m, .. } in &mut waves {
        *m = Mode::new(tiles[0] * m.x, tiles[1] * m.y);
    }
    let long = LongWaves::new(&frame.under(stress), 1.0);
    let mut long_waves = Vec::new();
    let too_long = lattice(&frame, tiles.map(|count| count as u32 / 2));
    for m in too_long.modes() {
        let variance = long.variance(too_long.wave_vector(m)).of(Part::Whole);
        long_waves.push(drawn(m, frame.variance_unit() * variance, rng));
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

/// Returns the modes of a `sheet`'s box up to these `reaches`.
fn lattice(sheet: &Sheet, reaches: [u32; 2]) -> Lattice {
    Lattice::rectangle(reaches, sheet.aspect_ratio.unwrap_or(1.0))
}

fn drawn(m: Mode, variance: f64, rng: &mut Rng) -> Wave {
    Wave { m, amplitude: variance.sqrt() * complex_normal(rng) }
}

/// In a quantum `sheet`, each wave keeps its phase, and its |h|² gains the excess of an oscillator.
fn add_zero_point_motion(waves: &mut [Wave], sheet: &Sheet, stress: Tension) {
    let Some(oscillators) = Oscillators::new(sheet, stress) else { return };
    let modes = lattice(sheet, sheet.lattice_reaches());
    for Wave { m, amplitude } in waves {
        let excess = sheet.variance_unit() * oscillators.excess_green(modes.wave_vector(*m));
        *amplitude = Complex64::from_polar((amplitude.norm_sqr() + excess).sqrt(), amplitude.arg());
    }
}
