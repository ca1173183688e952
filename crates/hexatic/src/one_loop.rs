//! The theory to the first order in 1/κ, which stands beside every result and starts every search.
//!
//! At that order the fast modes are harmonic, and they change the rigidity and the tension of any
//! other mode. [`OneLoop`] sums that over the very modes that a task has. The other items are the
//! limits of those sums for many modes.

use crate::membrane::{AREA, Membrane, STEEP_EXCESS_AREA};
use fourier::{Lattice, Mode};
use schemars::JsonSchema;
use serde::Serialize;
use std::f64::consts::PI;

/// The rate dκ/d ln b at which a fluid membrane softens. A hexatic one has 1 − K_A/4κ times that.
pub const FLUID_RATE: f64 = -0.75 / PI;
/// The sum of 1/m² over a square with the cutoff l is 2π times ln(l + ½) plus this constant.
const SQUARE_SUM_CONSTANT: f64 = 0.53;

/// The critical μ_c = ¾ (2l + 1)²/L², at any κ. Each mode lowers the tension s by 3/4(2π)².
pub fn critical_mu(membrane: Membrane) -> f64 {
    0.75 * (f64::from(2 * membrane.cutoff + 1) / f64::from(membrane.size)).powi(2)
}

/// The κ* = K_A/4 at which the hexatic order just stops the softening.
pub fn fixed_rigidity(membrane: Membrane) -> f64 {
    0.25 * membrane.hexatic_stiffness
}

/// How far the critical line of a shell with the scale factor `b` lies above the critical μ of the
/// free membrane. There is no answer if that membrane would be too steep.
///
/// Besides its area, each fast mode leaves a term slope⁴/4, which the flow drops. The slower modes
/// would turn that term into a tension, which undoes 4⟨|∇h|²⟩/3 of the fast mode's share of μ_c.
pub fn dropped_mu(membrane: Membrane, b: f64) -> Option<f64> {
    // This is ⟨|∇h|²⟩ of the modes up to a cutoff l, where the width is l + ½.
    let mean_square_slope =
        |width: f64| (width.ln() + SQUARE_SUM_CONSTANT) / (2.0 * PI * membrane.bending_rigidity);
    let width = f64::from(membrane.cutoff) + 0.5;
    if is_steep(mean_square_slope(width)) {
        return None;
    }

    // The k-th step of the RG takes the share (b² − 1)/b^2k of all modes.
    let mut mean_of_slower_modes = 0.0;
    for k in 1.. {
        let of_slower_modes = mean_square_slope(width / b.powi(k));
        if of_slower_modes <= 0.0 {
            break;
        }
        let share = b.powi(-2 * k) * (b * b - 1.0);
        mean_of_slower_modes += share * of_slower_modes;
    }
    Some(4.0 / 3.0 * mean_of_slower_modes * critical_mu(membrane))
}

/// Whether this `mean_square_slope` is beyond the model. The excess area is half of it.
pub fn is_steep(mean_square_slope: f64) -> bool {
    0.5 * mean_square_slope > STEEP_EXCESS_AREA
}

/// The crinkled fixed point of David, Guitter and Peliti.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct OneLoopFixedPoint {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub omega: f64,
    pub y_mu: f64,
    pub fractal_dimension: f64,
}

impl OneLoopFixedPoint {
    /// A fluid membrane has no such point.
    pub fn new(membrane: Membrane) -> Option<Self> {
        if membrane.is_fluid() {
            return None;
        }
        let small_parameter = (PI * membrane.hexatic_stiffness).recip();
        Some(Self {
            bending_rigidity: fixed_rigidity(membrane),
            mu: critical_mu(membrane),
            omega: 3.0 * small_parameter,
            y_mu: 2.0 + small_parameter,
            fractal_dimension: 2.0 + small_parameter,
        })
    }
}

/// What the harmonic modes beyond an inner cutoff do to any other mode.
pub struct OneLoop {
    membrane: Membrane,
    inner_cutoff: u32,
    /// The mean square slope ⟨|∇h|²⟩ of those modes.
    pub mean_square_slope: f64,
    /// The tension that they leave, s̃ = s (1 − ⟨|∇h|²⟩) − ¾ κ ⟨(∇²h)²⟩.
    pub tension: f64,
}

impl OneLoop {
    /// The harmonic modes must be stable.
    pub fn new(membrane: Membrane, inner_cutoff: u32) -> Self {
        let lattice = membrane.lattice();
        let mut mean_square_slope = 0.0;
        let mut mean_square_curvature = 0.0;
        for m in lattice.modes_beyond(Lattice::square(inner_cutoff)) {
            let variance = variance_of_pair(membrane, m);
            mean_square_slope += lattice.norm_squared(m) * variance;
            mean_square_curvature += lattice.norm_fourth(m) * variance;
        }
        let tension = membrane.tension() * (1.0 - mean_square_slope)
            - 0.75 * membrane.bending_rigidity * mean_square_curvature;
        Self { membrane, inner_cutoff, mean_square_slope, tension }
    }

    /// The rigidity κ̃ of the mode k = (j, 0):
    ///
    /// ```text
    /// κ̃ = κ (1 − (3/2) ⟨|∇h|²⟩) + K_A Σ_m ⟨|h(m)|²⟩ m_y⁴/|m + k|²
    /// ```
    pub fn rigidity(&self, j: u32) -> f64 {
        let membrane = self.membrane;
        let j = f64::from(j);
        let mut hexatic_sum = 0.0;
        for m in membrane.lattice().modes_beyond(Lattice::square(self.inner_cutoff)) {
            // A wave along x has no Gaussian curvature together with another such wave.
            if m.y == 0 {
                continue;
            }
            let x = f64::from(m.x);
            let y_squared = f64::from(m.y).powi(2);
            let of_sum = ((x + j).powi(2) + y_squared).recip();
            let of_difference = ((x - j).powi(2) + y_squared).recip();
            let variance = variance_of_pair(membrane, m);
            hexatic_sum += 0.5 * variance * y_squared * y_squared * (of_sum + of_difference);
        }
        membrane.bending_rigidity * (1.0 - 1.5 * self.mean_square_slope)
            + membrane.hexatic_stiffness * hexatic_sum
    }

    /// The whole stiffness 1/q⁴G(q) = κ̃ + 2s̃/j² of the mode (j, 0).
    pub fn inverse_green(&self, j: u32) -> f64 {
        self.rigidity(j) + 2.0 * self.tension / f64::from(j).powi(2)
    }

    /// Whether the lowered tension buckles the softest mode that fluctuates.
    pub fn is_unstable(&self) -> bool {
        self.tension < 0.0 && self.inverse_green(self.inner_cutoff + 1) <= 0.0
    }
}

/// The harmonic value of ⟨|h(m)|² + |h(−m)|²⟩.
fn variance_of_pair(membrane: Membrane, m: Mode) -> f64 {
    let lattice = membrane.lattice();
    let rigidity = membrane.harmonic_rigidity(lattice.norm_squared(m));
    2.0 / (AREA * lattice.norm_fourth(m) * rigidity)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::membrane;

    /// The sums differ from the integrals by about 1/(l′ + ½)², times a small number.
    #[test]
    fn the_sums_tend_to_the_continuum() {
        // The cutoffs 40 and 13 have this scale factor.
        let b: f64 = 3.0;
        for stiffness in [0.0, 40.0, 160.0] {
            let membrane = membrane(40, stiffness, 20.0, 0.0);
            let found = OneLoop::new(membrane, 13);
            let rate = FLUID_RATE * (1.0 - stiffness / 80.0);
            assert!((found.rigidity(0) - 20.0 - rate * b.ln()).abs() < 2e-4);
            let critical = critical_mu(membrane) * membrane.unit_area();
            assert!((b * b * (critical + found.tension) - critical).abs() < 1e-9);
        }
    }
}
