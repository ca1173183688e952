//! The height correlation in real space, as the mean of the two axes.
//!
//! It is ⟨f(r) f(0)⟩ ∝ Σ_m ⟨|φ(m)|²⟩ cos(q·r), and so follows from the blocks that every task
//! keeps.

use crate::energy::Model;
use fourier::Mode;
use stats::BlockTable;
use std::f64::consts::TAU;

/// The distances grow geometrically, with this many in each doubling.
pub const DISTANCES_PER_OCTAVE: f64 = 4.0;

/// Lists the distances in units of the size: 0, and then from half the shortest wave up to ½. A
/// larger cutoff adds distances and moves none.
pub fn distances(model: Model) -> Vec<f64> {
    let steps = (DISTANCES_PER_OCTAVE * f64::from(model.reach()).log2()) as i32;
    let distance = |step| 0.5 * (-f64::from(step) / DISTANCES_PER_OCTAVE).exp2();
    [0.0].into_iter().chain((0..=steps).rev().map(distance)).collect()
}

/// Returns the blocks of Σ_m |φ(m)|² cos(q·r) at each of the [`distances`], from the blocks of the
/// sums over each class of modes.
pub fn from_classes(model: Model, class_squares: &BlockTable) -> BlockTable {
    let distances = distances(model);
    let mut sums = Vec::new();
    for block in &class_squares.sums {
        let columns = column_sums(model, block);
        sums.push(distances.iter().map(|&r| cosine_sum(&columns, r)).collect());
    }
    BlockTable { sweeps: class_squares.sweeps.clone(), sums }
}

/// Returns the sum of |φ|² over the modes with |m_x| = 0, 1, 2, …, as the mean of the two axes.
fn column_sums(model: Model, class_squares: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; model.reach() as usize + 1];
    for (Mode { x, y }, square) in model.lattice().classes().zip(class_squares) {
        // A class has as many members with |m_x| = x as with |m_x| = y.
        sums[x as usize] += square;
        sums[y as usize] += square;
    }
    sums
}

fn cosine_sum(column_sums: &[f64], distance: f64) -> f64 {
    let term = |(m, sum): (usize, &f64)| sum * (TAU * m as f64 * distance).cos();
    column_sums.iter().enumerate().map(term).sum()
}
