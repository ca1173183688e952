//! Fourier transforms between the waves of a real field and its values on a rectangular grid.
//!
//! A grid has `counts` points along x and y. Its values are listed in rows that have one x.

use fft_plans::Planned;
use fourier::Mode;
use num_complex::Complex64;
use rustfft::FftDirection;
use std::f64::consts::TAU;

/// One term of the field Σ_m f(m) exp(iq·x). It also stands for its complex conjugate, at −m.
#[derive(Clone, Copy)]
pub struct Wave {
    pub m: Mode,
    pub amplitude: Complex64,
}

/// Returns the q of a mode, in a box with these `sides`.
pub fn wave_vector(m: Mode, sides: [f64; 2]) -> [f64; 2] {
    [TAU * f64::from(m.x) / sides[0], TAU * f64::from(m.y) / sides[1]]
}

/// Returns the field at the same `site` in each cell of the grid. That is in units of the cell's sides.
pub fn synthesize(
    waves: impl Iterator<Item = Wave>,
    counts: [usize; 2],
    site: [f64; 2],
) -> Vec<f64> {
    let [nx, ny] = counts;
    let mut spectrum = vec![Complex64::ZERO; nx * ny];
    for Wave { m, amplitude } in waves {
        // Moving the grid to the site turns each wave's phase. Waves that are too short for the grid
        // then add to their aliases, which have the same values on it.
        let turns = f64::from(m.x) * site[0] / nx as f64 + f64::from(m.y) * site[1] / ny as f64;
        spectrum[index_in_spectrum(m, counts)] += amplitude * Complex64::cis(TAU * turns);
    }
    let without_conjugates = transform(spectrum, [nx, ny], FftDirection::Inverse);
    without_conjugates.iter().map(|half| 2.0 * half.re).collect()
}

/// Returns the amplitudes that some `modes` have in a field with these `values`.
pub fn analyze(
    values: impl Iterator<Item = f64>,
    counts: [usize; 2],
    modes: &[Mode],
) -> Vec<Complex64> {
    let [nx, ny] = counts;
    let spectrum =
        transform(values.map(Complex64::from).collect(), [ny, nx], FftDirection::Forward);
    modes.iter().map(|&m| spectrum[index_in_spectrum(m, counts)] / (nx * ny) as f64).collect()
}

/// A spectrum is listed in rows that have one m_y.
fn index_in_spectrum(m: Mode, [nx, ny]: [usize; 2]) -> usize {
    m.y.rem_euclid(ny as i32) as usize * nx + m.x.rem_euclid(nx as i32) as usize
}

/// Transforms `count` rows of this `length` in both directions. The result is transposed.
fn transform(
    mut rows: Vec<Complex64>,
    [length, count]: [usize; 2],
    direction: FftDirection,
) -> Vec<Complex64> {
    f64::plan_fft(length, direction).process(&mut rows);
    let mut columns = Vec::with_capacity(rows.len());
    for column in 0..length {
        columns.extend((0..count).map(|row| rows[row * length + column]));
    }
    f64::plan_fft(count, direction).process(&mut columns);
    columns
}
