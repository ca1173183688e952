//! The height correlation in real space, as the mean of the two axes.

use crate::energy::Model;
use fourier::Mode;
use stats::BlockTable;
use std::f64::consts::TAU;

pub const DISTANCES_PER_OCTAVE: f64 = 4.0;

/// In units of the size: 0, and then from half the shortest wave up to ½. A larger cutoff adds
/// distances and moves none.
pub fn distances(model: Model) -> Vec<f64> {
    let steps = (DISTANCES_PER_OCTAVE * f64::from(model.reach()).log2()) as i32;
    let distance = |step| 0.5 * (-f64::from(step) / DISTANCES_PER_OCTAVE).exp2();
    [0.0].into_iter().chain((0..=steps).rev().map(distance)).collect()
}

/// Σ_m |φ(m)|² cos(q·r) at each of the [`distances`], from the sums over each class of modes.
pub fn from_classes(model: Model, squares: &BlockTable) -> BlockTable {
    let distances = distances(model);
    let transform = |squares: &Vec<f64>| {
        // A class has as many members with |m_x| = x as with |m_x| = y.
        let mut along_x = vec![0.0; model.reach() as usize + 1];
        for (Mode { x, y }, square) in Mode::classes(model.reach()).zip(squares) {
            along_x[x as usize] += square;
            along_x[y as usize] += square;
        }
        let at = |r: &f64| {
            (0..).zip(&along_x).map(|(m, sum)| sum * (TAU * f64::from(m) * r).cos()).sum()
        };
        distances.iter().map(at).collect()
    };
    BlockTable {
        sweeps: squares.sweeps.clone(),
        sums: squares.sums.iter().map(transform).collect(),
    }
}
