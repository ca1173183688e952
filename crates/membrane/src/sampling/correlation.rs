//! The height correlation in real space: in a square as the mean of the two axes, and else along each.
//!
//! It is ⟨f(r) f(0)⟩ ∝ Σ_m ⟨|φ(m)|²⟩ cos(q·r), and so follows from the blocks that every task
//! keeps. The correlation of the slopes, ⟨∇f(r)·∇f(0)⟩, has a further factor |m|² in each term.

use crate::energy::{Axes, Model};
use fourier::Mode;
use stats::BlockTable;
use std::f64::consts::TAU;

/// The distances grow geometrically, with this many in each doubling.
pub const DISTANCES_PER_OCTAVE: f64 = 4.0;

/// Lists the distances along some `axes`, in units of that side: 0, and then from half the shortest
/// wave up to ½. A larger cutoff adds distances and moves none.
pub fn distances(model: Model, axes: Axes) -> Vec<f64> {
    let steps = (DISTANCES_PER_OCTAVE * f64::from(axes.reach(model.lattice())).log2()) as i32;
    let distance = |step| 0.5 * (-f64::from(step) / DISTANCES_PER_OCTAVE).exp2();
    [0.0].into_iter().chain((0..=steps).rev().map(distance)).collect()
}

/// Returns the blocks of Σ_m `weight`(m) |φ(m)|² cos(q·r) at each of the [`distances`], from the
/// blocks of the sums over each class of modes.
pub fn from_classes(
    model: Model,
    axes: Axes,
    class_squares: &BlockTable,
    weight: impl Fn(Mode) -> f64,
) -> BlockTable {
    let distances = distances(model, axes);
    let mut sums = Vec::new();
    for block in &class_squares.sums {
        let columns = column_sums(model, axes, block, &weight);
        sums.push(distances.iter().map(|&r| cosine_sum(&columns, r)).collect());
    }
    BlockTable { sweeps: class_squares.sweeps.clone(), sums }
}

/// Returns the weighted sum of |φ|² over the modes whose |m| along the `axes` is 0, 1, 2, …
fn column_sums(
    model: Model,
    axes: Axes,
    class_squares: &[f64],
    weight: impl Fn(Mode) -> f64,
) -> Vec<f64> {
    let mut sums = vec![0.0; axes.reach(model.lattice()) as usize + 1];
    for (m, square) in model.lattice().classes().zip(class_squares) {
        // The class has one of each pair ±m, and so counts twice. In a square, it has as many
        // members with |m_x| = x as with |m_x| = y.
        let numbers = if axes == Axes::Both { [m.x, m.y] } else { [axes.pick([m.x, m.y]); 2] };
        for number in numbers {
            sums[number as usize] += weight(m) * square;
        }
    }
    sums
}

fn cosine_sum(column_sums: &[f64], distance: f64) -> f64 {
    let term = |(m, sum): (usize, &f64)| sum * (TAU * m as f64 * distance).cos();
    column_sums.iter().enumerate().map(term).sum()
}
