//! The last configuration of a sheet, with every wave down to the lattice constant.

use super::atoms::Atoms;
use super::synthesis::Wave;
use crate::Record;
use crate::theory::{LongWaves, OneLoopMatch, Oscillators, Sheet, ShortWaves};
use engine::mc::{Rng, complex_normal};
use fourier::{Lattice, Mode};
use membrane::OnMembrane;
use membrane::energy::{System, Tension};
use num_complex::Complex64;

/// A frame of so many takes several gigabytes of memory, and over one on disk.
pub const MOST_ATOMS: usize = 50_000_000;

/// The square that a frame holds: the sheet, or its patch if that cannot fill it.
pub fn framed(matched: &OneLoopMatch) -> Sheet {
    let is_scaled = matched.patch.is_some_and(|patch| patch.is_scaled());
    let is_too_large = Atoms::new(&matched.sheet).count() > MOST_ATOMS;
    if is_scaled || is_too_large { matched.simulated() } else { matched.sheet }
}

/// The h(m) of the [`framed`] square in nm. A patch is repeated to fill it.
/// The waves that are shorter or longer than the simulated ones are drawn from their Gaussians.
pub fn height_waves(record: &Record, rng: &mut Rng) -> Vec<Wave> {
    let (key, matched) = (record.task.key, record.task.key.matched);
    let heights = record.observed().expect("a sheet has no tracer");
    let (System { size, cutoff, .. }, square, frame) =
        (key.system, matched.simulated(), framed(&matched));
    let unit = matched.height_unit(key.system) / f64::from(size).powi(2);
    let mut waves =
        Vec::from_iter(key.membrane().modes().zip(heights.snapshot.iter().map(|f| unit * f)));

    let stress = key.system.model().tension.map(|s| s * matched.stress_unit());
    let mut draw = |m: Mode, sheet: &Sheet, green: &dyn Fn([f64; 2]) -> f64| {
        let variance = sheet.variance_unit() * green([m.x.into(), m.y.into()]);
        (m, variance.sqrt() * complex_normal(rng))
    };
    let short = ShortWaves::new(&square.under(stress), cutoff);
    let modes = Lattice::square(square.lattice_cutoff()).modes_beyond(Lattice::square(cutoff));
    waves.extend(modes.map(|m| draw(m, &square, &|m| short.green(m))));

    add_zero_point_motion(&mut waves, &square, stress);

    let tiles = (frame.size / square.size).round() as i32;
    waves.iter_mut().for_each(|(m, _)| *m = Mode::new(tiles * m.x, tiles * m.y));
    let long = LongWaves::new(&frame.under(stress), 1.0);
    let long_modes = Lattice::square(tiles as u32 / 2).modes();
    let mut long_waves = Vec::from_iter(long_modes.map(|m| draw(m, &frame, &|m| long.green(m))));
    add_zero_point_motion(&mut long_waves, &frame, stress);
    waves.extend(long_waves);
    waves
}

/// In a quantum `sheet`, each wave keeps its phase, and its |h|² gains what an oscillator has more.
fn add_zero_point_motion(waves: &mut [Wave], sheet: &Sheet, stress: Tension) {
    let Some(oscillators) = Oscillators::new(sheet, stress) else { return };
    for (m, height) in waves {
        let excess = sheet.variance_unit() * oscillators.excess_green([m.x.into(), m.y.into()]);
        *height = Complex64::from_polar((height.norm_sqr() + excess).sqrt(), height.arg());
    }
}
