//! The motion of all fluctuating modes along one trajectory.
//!
//! With a mass k(m) near 1/⟨|φ(m)|²⟩ and x = √k φ, the energy is Σ|x|² plus a small remainder.
//! The harmonic part is integrated exactly, as a rotation of (x, momentum) at frequency 1, and the
//! remainder gives kicks. Any force that depends on x alone keeps the motion reversible and
//! volume-preserving, so kicks use f32 and a coarse grid.

use super::{Rng, complex_normal};
use crate::membrane::{Aligned, Field, HalfPlane, InstructionSet, Mode, Model, Spectral, dot};
use num_complex::Complex64;

/// Its arrays have the layout of a [`HalfPlane`], with zeros for all that does not fluctuate.
pub struct PhaseSpace {
    positions: HalfPlane<f64>,
    momenta: HalfPlane<f64>,
    inverse_root_masses: Aligned,
    /// A mode's bare stiffness over its mass.
    bare_ratios: Aligned,
    /// The slow modes that are not zero.
    held: Vec<(Mode, Complex64)>,
    pub forces: Spectral<f32>,
    model: Model,
    instructions: InstructionSet,
}

impl PhaseSpace {
    pub fn new(model: Model, instructions: InstructionSet) -> Self {
        let zeros = HalfPlane::zeros(model.reach());
        Self {
            inverse_root_masses: zeros.layout.zeros(),
            bare_ratios: zeros.layout.zeros(),
            positions: zeros.clone(),
            momenta: zeros,
            held: Vec::new(),
            forces: Spectral::for_forces(model, instructions),
            model,
            instructions,
        }
    }

    pub fn set_masses(&mut self, modes: &[Mode], root_masses: &[f64]) {
        for (&m, root_mass) in modes.iter().zip(root_masses) {
            let index = self.positions.layout.index(m);
            self.inverse_root_masses[index] = root_mass.recip();
            self.bare_ratios[index] = self.model.bare_stiffness(m) / root_mass.powi(2);
        }
    }

    /// Starts at `field`, with fresh momenta.
    pub fn launch(
        &mut self,
        field: &Field,
        modes: &[Mode],
        root_masses: &[f64],
        inner_cutoff: u32,
        rng: &mut Rng,
    ) {
        // A trajectory that blew up has left NaN where there should be zeros.
        for plane in [&mut self.positions, &mut self.momenta] {
            plane.re.fill(0.0);
            plane.im.fill(0.0);
        }
        for (&m, root_mass) in modes.iter().zip(root_masses) {
            self.positions.set(m, root_mass * field.amplitude(m));
            self.momenta.set(m, complex_normal(rng));
        }
        let slow = Mode::shell(0, inner_cutoff).map(|m| (m, field.amplitude(m)));
        self.held.clear();
        self.held.extend(slow.filter(|&(_, value)| value != Complex64::ZERO));
    }

    /// Rotates by `angle`, and then kicks for `duration`.
    pub fn advance(&mut self, angle: f64, duration: f64) {
        self.rotate(angle);
        self.held.iter().for_each(|&(m, value)| self.forces.modes.set(m, value));
        self.forces.stretching_gradient(self.model.coupling);
        let Self { positions, momenta, forces, .. } = self;
        let factors = [&*self.inverse_root_masses, &*self.bare_ratios];
        self.instructions.vectorized(
            #[inline(always)]
            || {
                kick(&mut momenta.re, &positions.re, &forces.modes.re, factors, duration);
                kick(&mut momenta.im, &positions.im, &forces.modes.im, factors, duration);
            },
        );
    }

    /// Follows the harmonic motion, and leaves φ for the next force.
    pub fn rotate(&mut self, angle: f64) {
        let Self { positions, momenta, forces, inverse_root_masses, .. } = self;
        let turn = angle.sin_cos();
        self.instructions.vectorized(
            #[inline(always)]
            || {
                rotate(
                    &mut positions.re,
                    &mut momenta.re,
                    &mut forces.modes.re,
                    inverse_root_masses,
                    turn,
                );
                rotate(
                    &mut positions.im,
                    &mut momenta.im,
                    &mut forces.modes.im,
                    inverse_root_masses,
                    turn,
                );
            },
        );
    }

    /// Re(x* ∂H/∂x*) and |x|² of a mode at the latest kick, before any further rotation.
    pub fn virial(&self, m: Mode) -> [f64; 2] {
        let (index, x) = (self.positions.layout.index(m), self.positions.get(m));
        let gradient = self.inverse_root_masses[index] * self.forces.modes.get(m)
            + self.bare_ratios[index] * x;
        [(x.conj() * gradient).re, x.norm_sqr()]
    }

    /// Sets the amplitudes of `field`, but not its strain.
    pub fn land(&self, field: &mut Field, modes: &[Mode]) {
        for &m in modes {
            let inverse = self.inverse_root_masses[self.positions.layout.index(m)];
            field.set_amplitude(m, inverse * self.positions.get(m));
        }
    }

    /// The bending energy of the modes that fluctuate, and their kinetic energy.
    pub fn energies(&self) -> [f64; 2] {
        let (x, p) = (&self.positions, &self.momenta);
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let mut bending = [0.0; 8];
                let [re, im, ratios] =
                    [&x.re, &x.im, &self.bare_ratios].map(|all| all.as_chunks::<8>().0);
                for ((re, im), ratios) in re.iter().zip(im).zip(ratios) {
                    for (lane, sum) in bending.iter_mut().enumerate() {
                        *sum += ratios[lane] * (re[lane] * re[lane] + im[lane] * im[lane]);
                    }
                }
                [bending.iter().sum(), dot(&p.re, &p.re) + dot(&p.im, &p.im)]
            },
        )
    }
}

#[inline(always)]
fn kick(
    momenta: &mut [f64],
    positions: &[f64],
    gradient: &[f32],
    [inverses, ratios]: [&[f64]; 2],
    duration: f64,
) {
    let terms = positions.iter().zip(gradient).zip(inverses.iter().zip(ratios));
    for (p, ((x, &stretching), (inverse, ratio))) in momenta.iter_mut().zip(terms) {
        *p -= duration * (inverse * f64::from(stretching) + (ratio - 1.0) * x);
    }
}

#[inline(always)]
fn rotate(
    positions: &mut [f64],
    momenta: &mut [f64],
    amplitudes: &mut [f32],
    inverses: &[f64],
    (sin, cos): (f64, f64),
) {
    for ((x, p), (amplitude, inverse)) in
        positions.iter_mut().zip(momenta).zip(amplitudes.iter_mut().zip(inverses))
    {
        (*x, *p) = (cos * *x + sin * *p, cos * *p - sin * *x);
        *amplitude = (*x * inverse) as f32;
    }
}
