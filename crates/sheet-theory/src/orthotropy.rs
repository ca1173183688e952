//! The constants of a material that tells x from y, such as phosphorene. Both axes are mirror axes.
//!
//! The working units need one κ and one Y. We take the geometric means over the two axes, and
//! describe the rest by pure numbers that are 1 in an isotropic material.

use crate::material::{POISSON_RATIOS, RIGIDITIES, YOUNG_MODULI};
use membrane::energy::QuarticForm;
use serde::{Deserialize, Serialize};

/// A wave has the bending stiffness κ_x q_x⁴ + 2 κ_xy q_x² q_y² + κ_y q_y⁴. All three are in eV.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rigidities {
    pub x: f64,
    pub y: f64,
    pub xy: f64,
}

/// A strain has the energy density ½ (c11 ε_x² + 2 c12 ε_x ε_y + c22 ε_y²) + 2 c66 ε_xy². All four
/// are in N/m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ElasticConstants {
    pub c11: f64,
    pub c22: f64,
    pub c12: f64,
    pub c66: f64,
}

impl Rigidities {
    pub fn isotropic(rigidity: f64) -> Self {
        Self { x: rigidity, y: rigidity, xy: rigidity }
    }

    /// Returns √(κ_x κ_y).
    pub fn mean(self) -> f64 {
        (self.x * self.y).sqrt()
    }

    /// Returns the bending stiffness, over that mean.
    pub fn form(self) -> QuarticForm {
        QuarticForm { xx: self.x, yy: self.y, xy: self.xy }.map(|part| part / self.mean())
    }

    /// Says whether every wave costs energy. We keep the same margin as for a Poisson ratio.
    pub fn is_stable(self) -> bool {
        self.xy >= POISSON_RATIOS.start() * self.mean()
    }

    pub(crate) fn is_possible(self) -> bool {
        RIGIDITIES.contains(&self.x)
            && RIGIDITIES.contains(&self.y)
            && self.xy <= *RIGIDITIES.end()
            && self.is_stable()
    }
}

impl ElasticConstants {
    pub fn isotropic(young_modulus: f64, poisson_ratio: f64) -> Self {
        let c11 = young_modulus / (1.0 - poisson_ratio.powi(2));
        let c66 = young_modulus / (2.0 + 2.0 * poisson_ratio);
        Self { c11, c22: c11, c12: poisson_ratio * c11, c66 }
    }

    /// Returns the geometric mean of the Young moduli along x and along y.
    pub fn young_modulus(self) -> f64 {
        (self.c11 * self.c22).sqrt() * (1.0 - self.poisson_ratio().powi(2))
    }

    /// Returns the geometric mean of the two Poisson ratios, with their sign.
    pub fn poisson_ratio(self) -> f64 {
        self.c12 / (self.c11 * self.c22).sqrt()
    }

    /// Says whether every strain costs energy, given that c11, c22 and c66 are positive.
    pub fn is_stable(self) -> bool {
        POISSON_RATIOS.contains(&self.poisson_ratio())
    }

    pub(crate) fn is_possible(self) -> bool {
        [self.c11, self.c22, self.c66].iter().all(|c| YOUNG_MODULI.contains(c)) && self.is_stable()
    }
}
