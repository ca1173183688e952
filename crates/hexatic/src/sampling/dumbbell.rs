//! The tracer's energy against its slope.
//!
//! The tracer's walk tries many slopes in each sweep, and a sum over the grid for each would be
//! slow. So we take that sum at a few slopes, and lay a polynomial through them. Without the fast
//! modes, the energy is a sum along one line, and needs no interpolation.

use super::surface::Totals;
use crate::membrane::{AREA, Membrane};
use engine::mc::TracerEnergy;
use nalgebra::{SMatrix, SVector};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The tracer walks between plus and minus this slope.
pub const MAX_SLOPE: f64 = 0.3;
/// The polynomial goes through so many slopes. H is analytic up to a distance of 1 from real slopes,
/// so each further node gains a factor of 7.
const NODES: usize = 11;
/// The node in the middle has the slope 0.
const FLAT_NODE: usize = NODES / 2;

/// The energy of the dumbbell alone, from its bending and its area. It is summed over the same grid
/// as H, so that any aliasing cancels in a difference.
pub fn bare_energy(membrane: Membrane, j: u32, slope: f64) -> f64 {
    let side = membrane.grid_side();
    let j = f64::from(j);
    let density = |point: usize| {
        let (sin, cos) = (2.0 * PI * j * point as f64 / side as f64).sin_cos();
        let root_g = (slope * sin).hypot(1.0);
        let bending = 0.5 * membrane.bending_rigidity * (j * slope * cos).powi(2) / root_g.powi(5);
        bending + 2.0 * membrane.tension() * (root_g - 1.0)
    };
    AREA * (0..side).map(density).sum::<f64>() / side as f64
}

/// The Chebyshev node with this `index`. They run from −1 to 1.
fn node(index: usize) -> f64 {
    (PI * (index as f64 - FLAT_NODE as f64) / (NODES - 1) as f64).sin()
}

/// This matrix turns the values at the nodes into the terms of a polynomial in the slope.
static INTERPOLATION: LazyLock<SMatrix<f64, NODES, NODES>> = LazyLock::new(|| {
    let powers =
        SMatrix::<f64, NODES, NODES>::from_fn(|index, power| node(index).powi(power as i32));
    let inverse = powers.try_inverse().expect("the nodes differ");
    SMatrix::from_fn(|power, index| inverse[(power, index)] / MAX_SLOPE.powi(power as i32))
});

/// A polynomial in the slope, from the constant term on.
struct Polynomial([f64; NODES]);

impl Polynomial {
    fn through(values_at_nodes: [f64; NODES]) -> Self {
        Self((*INTERPOLATION * SVector::from(values_at_nodes)).into())
    }

    fn derivative(&self) -> Self {
        let mut terms = [0.0; NODES];
        for power in 1..NODES {
            terms[power - 1] = power as f64 * self.0[power];
        }
        Self(terms)
    }

    #[inline]
    fn at(&self, slope: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, term| sum * slope + term)
    }
}

/// The energy and the excess area against the tracer's slope, with the fast modes held.
pub struct DumbbellEnergy {
    /// The energy, less that at the slope 0.
    energy: Polynomial,
    energy_derivative: Polynomial,
    excess_area: Polynomial,
}

impl DumbbellEnergy {
    pub fn new(mut at_slope: impl FnMut(f64) -> Totals) -> Self {
        let totals: [Totals; NODES] =
            std::array::from_fn(|index| at_slope(MAX_SLOPE * node(index)));
        let flat_energy = totals[FLAT_NODE].energy;
        let energy = Polynomial::through(totals.map(|at_node| at_node.energy - flat_energy));
        Self {
            energy_derivative: energy.derivative(),
            excess_area: Polynomial::through(totals.map(|at_node| at_node.excess_area)),
            energy,
        }
    }
}

impl TracerEnergy for DumbbellEnergy {
    const HAS_OBSERVABLE: bool = true;

    #[inline]
    fn at(&self, c: f64) -> f64 {
        self.energy.at(c)
    }

    #[inline]
    fn slope(&self, c: f64) -> f64 {
        self.energy_derivative.at(c)
    }

    #[inline]
    fn observable(&self, c: f64) -> f64 {
        self.excess_area.at(c)
    }
}
