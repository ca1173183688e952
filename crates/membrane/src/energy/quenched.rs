//! One realisation of quenched disorder: the random force J and the dilation D₀ that it has drawn.

use super::model::Model;
use fourier::Mode;
use num_complex::Complex64;

/// A clean membrane has the default, in which both lists are empty.
#[derive(Clone, Debug, Default)]
pub struct Quenched {
    /// J(m) in the order of [`Model::modes`], one component after the other.
    pub forces: Vec<Complex64>,
    /// D₀(M) of the waves with M_x ≥ 0. Where M_x = 0, it has both signs of M_y.
    pub dilations: Vec<(Mode, Complex64)>,
}

impl Quenched {
    /// Draws the disorder of a `model`. Each call of `normal` must give a complex Gaussian number
    /// with the mean square 1.
    ///
    /// A checkpoint does not hold the disorder, which is drawn again at each restart. So the order
    /// of these draws must never change.
    pub fn draw(model: Model, mut normal: impl FnMut() -> Complex64) -> Self {
        let mut quenched = Self::default();
        let Some(disorder) = model.terms.disorder else { return quenched };
        if disorder.has_random_force() {
            for _ in 0..model.components {
                let force = |m| model.force_variance(m).sqrt() * normal();
                quenched.forces.extend(model.modes().map(force));
            }
        }
        let strains = model.lattice().doubled();
        let dilated = strains.with_reaches(disorder.dilated_reaches);
        for big in strains.modes().filter(|&big| dilated.contains(big)) {
            let variance = disorder.dilation.at(strains.wave_vector(big)) / model.coupling;
            let dilation = variance.sqrt() * normal();
            quenched.dilations.push((big, dilation));
            if big.x == 0 {
                quenched.dilations.push((-big, dilation.conj()));
            }
        }
        quenched
    }

    /// Returns the energy −Σ_m J(m)* φ(m) of the random force. The `amplitudes` must be in the order
    /// of the forces, which have one of each pair ±m.
    pub fn force_energy(&self, amplitudes: impl Iterator<Item = Complex64>) -> f64 {
        let overlaps =
            self.forces.iter().zip(amplitudes).map(|(force, phi)| (force.conj() * phi).re);
        -2.0 * overlaps.sum::<f64>()
    }
}
