//! Between the waves of a real field and its values on a rectangular grid.

use fft_plans::Planned;
use fourier::Mode;
use num_complex::Complex64;
use rustfft::FftDirection;
use std::f64::consts::TAU;

/// One of a pair ±m, with its amplitude in Σ_m f(m) e^(iq·x).
pub type Wave = (Mode, Complex64);

/// The field at the same `site` of each cell of the grid, in rows with one x.
pub fn synthesize(
    waves: impl Iterator<Item = Wave>,
    counts: [usize; 2],
    site: [f64; 2],
) -> Vec<f64> {
    let [nx, ny] = counts;
    let mut columns = vec![Complex64::ZERO; nx * ny];
    for (m, amplitude) in waves {
        let turns = f64::from(m.x) * site[0] / nx as f64 + f64::from(m.y) * site[1] / ny as f64;
        columns[place(m, counts)] += amplitude * Complex64::cis(TAU * turns);
    }
    transform(columns, [nx, ny], FftDirection::Inverse).iter().map(|half| 2.0 * half.re).collect()
}

/// The amplitudes of some `modes`, from `values` in rows with one x.
pub fn analyze(
    values: impl Iterator<Item = f64>,
    counts @ [nx, ny]: [usize; 2],
    modes: &[Mode],
) -> Vec<Complex64> {
    let columns = transform(values.map(Complex64::from).collect(), [ny, nx], FftDirection::Forward);
    modes.iter().map(|&m| columns[place(m, counts)] / (nx * ny) as f64).collect()
}

/// In a spectrum whose rows have one m_y.
fn place(m: Mode, [nx, ny]: [usize; 2]) -> usize {
    m.y.rem_euclid(ny as i32) as usize * nx + m.x.rem_euclid(nx as i32) as usize
}

/// Along rows of the first length, and then across them. The result is transposed.
fn transform(
    mut rows: Vec<Complex64>,
    [first, second]: [usize; 2],
    direction: FftDirection,
) -> Vec<Complex64> {
    f64::plan_fft(first, direction).process(&mut rows);
    let mut turned = Vec::from_iter((0..rows.len()).map(|i| rows[i % second * first + i / second]));
    f64::plan_fft(second, direction).process(&mut turned);
    turned
}
