//! The energy as a function of one mode, which is exactly quadratic.

use num_complex::Complex64;

/// The change of the energy under a shift ε of one mode, with all other modes held:
///
/// ```text
/// ΔH(ε) = 2 Re(ε* gradient) + stiffness |ε|² + Re(anisotropy ε²)
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ModeEnergy {
    pub gradient: Complex64,
    pub stiffness: f64,
    pub anisotropy: Complex64,
}

impl ModeEnergy {
    /// The change ΔH of the energy under this `shift`.
    #[inline]
    pub fn change(&self, shift: Complex64) -> f64 {
        2.0 * (shift.conj() * self.gradient).re
            + self.stiffness * shift.norm_sqr()
            + (self.anisotropy * shift * shift).re
    }

    /// The shift to the mode's lowest energy, which is also its conditional mean.
    pub fn shift_to_minimum(&self) -> Complex64 {
        ((self.anisotropy * self.gradient).conj() - self.gradient * self.stiffness)
            / self.determinant()
    }

    /// Turns two standard normal numbers into a thermal fluctuation about the minimum.
    pub fn fluctuation(&self, normal: [f64; 2]) -> Complex64 {
        // This applies the Cholesky factor of the covariance of the real and imaginary parts.
        let imaginary_stiffness = self.stiffness - self.anisotropy.re;
        let re = normal[0] * (0.5 * imaginary_stiffness / self.determinant()).sqrt();
        let im = normal[1] * (0.5 / imaginary_stiffness).sqrt();
        Complex64::new(re, im + re * self.anisotropy.im / imaginary_stiffness)
    }

    fn determinant(&self) -> f64 {
        self.stiffness * self.stiffness - self.anisotropy.norm_sqr()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fluctuations_about_the_minimum_carry_the_energy_of_their_normal_numbers() {
        let energy = ModeEnergy {
            gradient: Complex64::new(0.7, -1.3),
            stiffness: 3.0,
            anisotropy: Complex64::new(1.1, -0.8),
        };
        let minimum = energy.shift_to_minimum();
        for z in [[1.0, 0.0], [0.0, -1.0], [0.6, 2.0]] {
            let excess = energy.change(minimum + energy.fluctuation(z)) - energy.change(minimum);
            assert!((excess - 0.5 * (z[0] * z[0] + z[1] * z[1])).abs() < 1e-14);
        }
        let variance =
            energy.fluctuation([1.0, 0.0]).norm_sqr() + energy.fluctuation([0.0, 1.0]).norm_sqr();
        assert!((variance - energy.stiffness / energy.determinant()).abs() < 1e-14);
    }
}
