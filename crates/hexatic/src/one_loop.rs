//! The first order in 1/κ: as sums over the modes that fluctuate, and in the continuum.

use super::membrane::{AREA, Membrane, STEEP_EXCESS_AREA};
use fourier::{Lattice, Mode};
use schemars::JsonSchema;
use serde::Serialize;
use std::f64::consts::PI;

/// dκ/d ln b of a fluid membrane. A hexatic one has 1 − K_A/4κ times that.
pub const FLUID_RATE: f64 = -0.75 / PI;

/// μ_c, at any κ. Each mode lowers s by 3/4(2π)².
pub fn critical_mu(membrane: Membrane) -> f64 {
    0.75 * (f64::from(2 * membrane.cutoff + 1) / f64::from(membrane.size)).powi(2)
}

/// How far the critical line of a shell lies above the critical μ of the free membrane, or `None` if
/// that is too steep. Each fast mode leaves a term slope⁴/4 besides its area, which the flow drops.
/// The slower modes turn it into a tension, which undoes 4⟨|∇h|²⟩/3 of that mode's share of μ_c.
pub fn dropped_mu(membrane: Membrane, b: f64) -> Option<f64> {
    // Σ 1/m² up to a cutoff l is 2π (ln(l + ½) + 0.53).
    let slopes = |width: f64| (width.ln() + 0.53) / (2.0 * PI * membrane.bending_rigidity);
    let width = f64::from(membrane.cutoff) + 0.5;
    let shells = (1..).map(|k| (b.powi(-2 * k) * (b * b - 1.0), slopes(width / b.powi(k))));
    let mean: f64 =
        shells.take_while(|&(_, slower)| slower > 0.0).map(|(share, slower)| share * slower).sum();
    (0.5 * slopes(width) <= STEEP_EXCESS_AREA).then(|| 4.0 / 3.0 * mean * critical_mu(membrane))
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct OneLoopFixedPoint {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub omega: f64,
    pub y_mu: f64,
    pub fractal_dimension: f64,
}

impl OneLoopFixedPoint {
    /// That of David, Guitter and Peliti. A fluid membrane has none.
    pub fn new(membrane: Membrane) -> Option<Self> {
        let small = (PI * membrane.hexatic_stiffness).recip();
        (!membrane.is_fluid()).then(|| Self {
            bending_rigidity: 0.25 * membrane.hexatic_stiffness,
            mu: critical_mu(membrane),
            omega: 3.0 * small,
            y_mu: 2.0 + small,
            fractal_dimension: 2.0 + small,
        })
    }
}

/// What the harmonic modes beyond an inner cutoff do to any other mode.
pub struct OneLoop {
    membrane: Membrane,
    inner_cutoff: u32,
    /// ⟨|∇h|²⟩.
    pub mean_square_slope: f64,
    /// s̃.
    pub tension: f64,
}

impl OneLoop {
    /// The harmonic modes must be stable.
    pub fn new(membrane: Membrane, inner_cutoff: u32) -> Self {
        let lattice = membrane.lattice();
        let variances = || variances(membrane, inner_cutoff);
        let slopes: f64 = variances().map(|(m, variance)| lattice.norm_squared(m) * variance).sum();
        let curvatures: f64 =
            variances().map(|(m, variance)| lattice.norm_fourth(m) * variance).sum();
        let tension =
            membrane.tension() * (1.0 - slopes) - 0.75 * membrane.bending_rigidity * curvatures;
        Self { membrane, inner_cutoff, mean_square_slope: slopes, tension }
    }

    /// κ̃ of the mode (j, 0). Only the hexatic term depends on j.
    pub fn rigidity(&self, j: u32) -> f64 {
        let term = |(m, variance): (Mode, f64)| {
            let (x, y, j) = (f64::from(m.x), f64::from(m.y).powi(2), f64::from(j));
            0.5 * variance * y * y * (((x + j).powi(2) + y).recip() + ((x - j).powi(2) + y).recip())
        };
        let across = variances(self.membrane, self.inner_cutoff).filter(|(m, _)| m.y != 0);
        self.membrane.bending_rigidity * (1.0 - 1.5 * self.mean_square_slope)
            + self.membrane.hexatic_stiffness * across.map(term).sum::<f64>()
    }

    /// 1/q⁴G(q) of that mode.
    pub fn inverse_green(&self, j: u32) -> f64 {
        self.rigidity(j) + 2.0 * self.tension / f64::from(j).powi(2)
    }

    /// Whether the lowered tension buckles the softest mode that fluctuates.
    pub fn is_unstable(&self) -> bool {
        self.tension < 0.0 && self.inverse_green(self.inner_cutoff + 1) <= 0.0
    }
}

/// ⟨|h(m)|² + |h(−m)|²⟩ of each pair.
fn variances(membrane: Membrane, inner_cutoff: u32) -> impl Iterator<Item = (Mode, f64)> {
    let lattice = membrane.lattice();
    lattice.modes_beyond(Lattice::square(inner_cutoff)).map(move |m| {
        (
            m,
            2.0 / (AREA
                * lattice.norm_fourth(m)
                * membrane.harmonic_rigidity(lattice.norm_squared(m))),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::membrane;

    /// The sums differ from the integrals by about 1/(l′ + ½)², times a small number.
    #[test]
    fn the_sums_tend_to_the_continuum() {
        for stiffness in [0.0, 40.0, 160.0] {
            let membrane = membrane(40, stiffness, 20.0, 0.0);
            let (found, b) = (OneLoop::new(membrane, 13), 3f64);
            assert!(
                (found.rigidity(0) - 20.0 - FLUID_RATE * (1.0 - stiffness / 80.0) * b.ln()).abs()
                    < 2e-4
            );
            let critical = critical_mu(membrane) * membrane.unit_area();
            assert!((b * b * (critical + found.tension) - critical).abs() < 1e-9);
        }
    }
}
