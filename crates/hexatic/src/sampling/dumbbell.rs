//! The tracer's energy against its slope: exact without the fast modes, and interpolated with them.

use super::surface::Totals;
use crate::membrane::{AREA, Membrane};
use engine::mc::TracerEnergy;
use nalgebra::{SMatrix, SVector};
use std::f64::consts::PI;
use std::sync::LazyLock;

pub const MAX_SLOPE: f64 = 0.3;
/// H is analytic up to a distance of 1 from real slopes, so each further node gains a factor of 7.
const NODES: usize = 11;

/// The bending and the area of the dumbbell alone. They are summed over the same grid as H, so that
/// any aliasing cancels in a difference.
pub fn bare_energy(membrane: Membrane, j: u32, slope: f64) -> f64 {
    let (side, j) = (membrane.grid_side(), f64::from(j));
    let density = |point: usize| {
        let (sin, cos) = (2.0 * PI * j * point as f64 / side as f64).sin_cos();
        let root = (slope * sin).hypot(1.0);
        0.5 * membrane.bending_rigidity * (j * slope * cos).powi(2) / root.powi(5)
            + 2.0 * membrane.tension() * (root - 1.0)
    };
    AREA * (0..side).map(density).sum::<f64>() / side as f64
}

/// The Chebyshev nodes, from −1 to 1.
fn node(index: usize) -> f64 {
    (PI * (index as f64 - (NODES / 2) as f64) / (NODES - 1) as f64).sin()
}

/// Polynomials in the slope, from the constant term on.
pub struct DumbbellEnergy {
    energy: [f64; NODES],
    force: [f64; NODES],
    excess_area: [f64; NODES],
}

impl DumbbellEnergy {
    pub fn new(mut at_slope: impl FnMut(f64) -> Totals) -> Self {
        static INTERPOLATION: LazyLock<SMatrix<f64, NODES, NODES>> = LazyLock::new(|| {
            let powers = SMatrix::<f64, NODES, NODES>::from_fn(|index, power| {
                node(index).powi(power as i32)
            });
            let scaled = powers.try_inverse().expect("the nodes differ");
            SMatrix::from_fn(|power, index| scaled[(power, index)] / MAX_SLOPE.powi(power as i32))
        });
        let totals: [Totals; NODES] =
            std::array::from_fn(|index| at_slope(MAX_SLOPE * node(index)));
        let through = |values: [f64; NODES]| (*INTERPOLATION * SVector::from(values)).into();
        let energy: [f64; NODES] = through(totals.map(|at| at.energy - totals[NODES / 2].energy));
        let derivative = |k: usize| energy.get(k + 1).map_or(0.0, |term| (k + 1) as f64 * term);
        let excess_area = through(totals.map(|at| at.excess_area));
        Self { energy, force: std::array::from_fn(derivative), excess_area }
    }
}

#[inline]
fn polynomial(terms: &[f64; NODES], x: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * x + term)
}

impl TracerEnergy for DumbbellEnergy {
    const HAS_OBSERVABLE: bool = true;

    #[inline]
    fn at(&self, c: f64) -> f64 {
        polynomial(&self.energy, c)
    }

    #[inline]
    fn slope(&self, c: f64) -> f64 {
        polynomial(&self.force, c)
    }

    #[inline]
    fn observable(&self, c: f64) -> f64 {
        polynomial(&self.excess_area, c)
    }
}
