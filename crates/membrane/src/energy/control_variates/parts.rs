//! Forms the samples of the low modes from one configuration's forces, strains and pushes.

use super::pairs::Pairs;
use super::sample::{Controlled, Sample};
use super::tables::{Class, Tables};
use crate::energy::model::Model;
use crate::energy::spectral::Spectral;
use fourier::{Lattice, Mode, dot};
use num_complex::Complex64;

/// Returns the push S(M) on each of the `waves`. The `modes` of the transform must hold A F.
pub fn pushes(spectral: &mut Spectral<f32>, lattice: Lattice, waves: &[Mode]) -> Vec<Complex64> {
    let sums = spectral.mixed_sums(waves);
    sums.zip(waves).map(|(sum, &big)| sum * (2.0 / lattice.norm_squared(big))).collect()
}

/// What the samples of one configuration are made of. The lists follow the waves of the tables.
pub struct Parts<'a> {
    /// The model of the tables, which has the symmetries of the lattice.
    pub model: Model,
    pub tables: &'a Tables,
    /// The sum of |φ|² over the components and each class of the lattice.
    pub squares: &'a [f64],
    /// F(m) of each component.
    pub forces: Vec<Vec<Complex64>>,
    /// Φ(M).
    pub strains: Vec<Complex64>,
    /// S(M).
    pub pushes: Vec<Complex64>,
    /// What a fixed box adds to the held stiffness k(m).
    pub curvatures: Option<Vec<f64>>,
}

impl Parts<'_> {
    /// Returns a sample for each class of the tables. `amplitude` gives φ of a component and a
    /// mode.
    #[inline(always)]
    pub fn samples(&self, amplitude: impl Fn(usize, Mode) -> Complex64) -> Vec<Sample> {
        let pairs = Vec::from_iter((0..self.model.components).map(|component| {
            Pairs::new(|m| amplitude(component, m), self.model.reach(), self.tables, &self.pushes)
        }));
        let mut samples = Vec::new();
        for class in &self.tables.classes {
            let square = self.square(class, &pairs, &amplitude);
            samples.push(Sample { square, screening: self.screening(class) });
        }
        self.add_spread_controls(&mut samples);
        samples
    }

    /// Returns [`Sample::square`] of one class.
    #[inline(always)]
    fn square(
        &self,
        class: &Class,
        pairs: &[Pairs],
        amplitude: &impl Fn(usize, Mode) -> Complex64,
    ) -> Controlled {
        let d = self.model.components as f64;
        let (index, count) = (class.index, d * class.size);
        let bare = self.tables.constants[index].bare;
        let stiffness = bare + dot(&class.stiffness_factors, self.squares) / d;
        // A must not depend on the class's own amplitudes, so a guess stands in for them.
        let to_guess = class.guessed_squares - self.squares[index] / d;
        let mobility = (stiffness + class.stiffness_factors[index] * to_guess).recip();

        let (mut by_amplitude, mut by_force) = (0.0, 0.0);
        let mut by_pairs = -dot(&class.pair_factors, self.squares) / d;
        for (component, (forces, pairs)) in self.forces.iter().zip(pairs).enumerate() {
            for (&m, force) in class.members(&self.tables.waves).iter().zip(class.members(forces)) {
                let conjugate = amplitude(component, m).conj();
                by_amplitude -= 2.0 * mobility * ((conjugate * force).re - 1.0) / count;
                by_force += mobility * mobility * (force.norm_sqr() - stiffness) / count;
                by_pairs += (conjugate * pairs.push_on(m)).re / count;
            }
        }
        if let Some(curvatures) = &self.curvatures {
            for curvature in class.members(curvatures) {
                by_force -= mobility * mobility * curvature / count;
            }
        }
        Controlled {
            value: self.squares[index] / count + by_amplitude + by_force,
            controls: [by_amplitude, by_force, by_pairs],
        }
    }

    /// Returns [`Sample::screening`] of one class, so far with only the strain's variate.
    #[inline(always)]
    fn screening(&self, class: &Class) -> Controlled {
        let mut value = 0.0;
        let mut by_strain = -dot(&class.strain_factors, self.squares);
        for (strain, push) in class.members(&self.strains).iter().zip(class.members(&self.pushes)) {
            value += self.model.screening(*strain) / class.size;
            by_strain += (strain.conj() * push).re / class.size;
        }
        Controlled { value, controls: [by_strain, 0.0, 0.0] }
    }

    /// Π is a sum of |φ|², and so shares the noise of the low modes. Their variates thus serve it
    /// too.
    #[inline(always)]
    fn add_spread_controls(&self, samples: &mut [Sample]) {
        let classes = &self.tables.classes;
        for (own, class) in classes.iter().enumerate() {
            for (other, other_class) in classes.iter().enumerate() {
                let factor = class.spread_factor(other_class);
                let [by_amplitude, by_force, _] = samples[other].square.controls;
                samples[own].screening.controls[1] += factor * by_amplitude;
                samples[own].screening.controls[2] += factor * by_force;
            }
        }
    }
}
