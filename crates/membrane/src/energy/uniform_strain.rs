//! The energy of a [`Clamping`] in one configuration, and its force.
//!
//! U depends on the amplitudes only through the three moments. So its force on a mode is the mode's
//! own amplitude times a stiffness, as if the present stress were a tension.

use super::biaxial::Tension;
use super::clamping::{Clamping, Moments, dot, products};
use super::field::Field;
use super::model::Model;
use fourier::{Aligned, HalfPlane, Lattice, Layout, Mode};

/// U in one configuration, less the term of the tension that the model keeps.
pub struct UniformStrain {
    lattice: Lattice,
    clamping: Clamping,
    tension: Tension,
    moments: Moments,
}

impl UniformStrain {
    /// Sums the moments of a `field`. A field at fixed tension has no uniform strain.
    pub fn of(field: &Field) -> Option<Self> {
        let (model, lattice) = (field.model, field.model.lattice());
        let mut uniform = Self::with_moments(model, [0.0; 3])?;
        for m in model.modes() {
            let square = field.square(m);
            for (moment, product) in uniform.moments.iter_mut().zip(products(lattice, m)) {
                *moment += product * square;
            }
        }
        Some(uniform)
    }

    /// Takes moments that have been summed elsewhere, as on a GPU.
    pub fn with_moments(model: Model, moments: Moments) -> Option<Self> {
        let clamping = model.clamping?;
        Some(Self { lattice: model.lattice(), clamping, tension: model.tension, moments })
    }

    pub fn energy(&self) -> f64 {
        let Self { clamping, tension, moments, .. } = *self;
        0.5 * dot(clamping.total_strain(moments), clamping.stress(moments))
            - dot([tension.x, tension.y, 0.0], moments)
    }

    /// Returns the energy's derivative ∂/∂φ(m)*, over φ(m).
    pub fn stiffness(&self, m: Mode) -> f64 {
        dot(self.clamping.stress_beyond(self.tension, self.moments), products(self.lattice, m))
    }

    /// Returns the energy's second derivative ∂²/∂φ(m)∂φ(m)*, where |φ(m)|² is `square`.
    pub fn curvature(&self, m: Mode, square: f64) -> f64 {
        self.stiffness(m) + square * self.clamping.own_curvature(self.lattice, m)
    }
}

/// The gradient of a [`UniformStrain`] of one component, in the layout of the other forces.
pub struct ClampingForce {
    clamping: Clamping,
    tension: Tension,
    /// m_x², m_y² and m_x m_y of each mode, and 0 elsewhere.
    products: [Aligned<f32>; 3],
    amplitudes: HalfPlane<f32>,
}

impl ClampingForce {
    /// A model at fixed tension has no such force.
    pub fn new(model: Model) -> Option<Self> {
        let clamping = model.clamping?;
        let (lattice, layout) = (model.lattice(), Layout::rectangle(model.lattice().reaches()));
        let table =
            |moment: usize| layout.tabulate(model.modes(), |m| products(lattice, m)[moment]);
        Some(Self {
            clamping,
            tension: model.tension,
            products: std::array::from_fn(table),
            amplitudes: HalfPlane::zeros_in(layout),
        })
    }

    /// Keeps the `amplitudes`, which the stretching gradient is written over.
    pub fn load(&mut self, amplitudes: &HalfPlane<f32>) {
        self.amplitudes.copy_from(amplitudes);
    }

    /// Adds the gradient at the amplitudes that were loaded last.
    pub fn add_to(&self, gradient: &mut HalfPlane<f32>) {
        let (HalfPlane { re, im, .. }, [xx, yy, xy]) = (&self.amplitudes, &self.products);
        let mut moments = [0.0; 3];
        for i in 0..re.len() {
            let square = f64::from(re[i] * re[i] + im[i] * im[i]);
            for (moment, product) in moments.iter_mut().zip([xx[i], yy[i], xy[i]]) {
                *moment += f64::from(product) * square;
            }
        }
        let [x, y, z] = self.clamping.stress_beyond(self.tension, moments).map(|s| s as f32);
        for i in 0..re.len() {
            let stiffness = x * xx[i] + y * yy[i] + z * xy[i];
            gradient.re[i] += stiffness * re[i];
            gradient.im[i] += stiffness * im[i];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::plain;
    use fourier::InstructionSet;
    use num_complex::Complex64;

    #[test]
    fn the_energy_and_its_derivatives_match_the_plain_formula() {
        let (model, ratio, strain) = (plain::taut_model(3, 1), 0.3, [-4.0, 0.7]);
        let modulus = model.coupling / (1.0 - ratio * ratio);
        let clamping = Clamping {
            moduli: [modulus, modulus, ratio * modulus],
            shear_modulus: 2.0 * (1.0 - ratio) * modulus,
            strain,
            ridges: [0.0; 2],
        };
        let model = Model { clamping: Some(clamping), ..model };
        let mut field = plain::rough_field(model, InstructionSet::widest());
        let energy = |field: &Field| {
            let moment = |product: fn(Mode) -> i32| {
                0.5 * plain::square(3).map(|m| f64::from(product(m)) * field.square(m)).sum::<f64>()
            };
            let (x, y, z) = (moment(|m| m.x * m.x), moment(|m| m.y * m.y), moment(|m| m.x * m.y));
            let (a, b) = (x + strain[0], y + strain[1]);
            0.5 * modulus * (a * a + b * b + 2.0 * ratio * a * b + 2.0 * (1.0 - ratio) * z * z)
                - (model.tension.x * x + model.tension.y * y)
        };
        let (uniform, here) = (UniformStrain::of(&field).unwrap(), energy(&field));
        assert!((uniform.energy() - here).abs() < 1e-12);

        let (mut force, mut gradient) = (ClampingForce::new(model).unwrap(), HalfPlane::zeros(3));
        for m in model.modes() {
            gradient.set(m, field.amplitude(0, m));
        }
        force.load(&gradient);
        gradient = HalfPlane::zeros(3);
        force.add_to(&mut gradient);
        for m in model.modes() {
            let (value, step) = (field.amplitude(0, m), 1e-4);
            let [right, left, up, down] = [1.0.into(), (-1.0).into(), Complex64::I, -Complex64::I]
                .map(|direction: Complex64| {
                    field.set_amplitude(0, m, value + step * direction);
                    energy(&field)
                });
            field.set_amplitude(0, m, value);
            let slope = Complex64::new(right - left, up - down) / (4.0 * step);
            let curvature = (right + left + up + down - 4.0 * here) / (4.0 * step * step);
            // Single precision, and differences that err by the step squared times M m⁴.
            assert!((gradient.get(m) - slope).norm() < 1e-4, "{m:?}");
            assert!((uniform.stiffness(m) * value - slope).norm() < 1e-4, "{m:?}");
            assert!((uniform.curvature(m, value.norm_sqr()) - curvature).abs() < 1e-4, "{m:?}");
        }
    }
}
