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
    /// One for each component. They share the masses.
    components: Vec<Motion>,
    inverse_root_masses: Aligned,
    /// A mode's bare stiffness over its mass.
    bare_ratios: Aligned,
    /// The slow modes that are not zero. A shell has one component.
    held: Vec<(Mode, Complex64)>,
    pub forces: Spectral<f32>,
    model: Model,
    instructions: InstructionSet,
}

#[derive(Clone)]
struct Motion {
    positions: HalfPlane<f64>,
    momenta: HalfPlane<f64>,
}

impl PhaseSpace {
    pub fn new(model: Model, instructions: InstructionSet) -> Self {
        let zeros = HalfPlane::zeros(model.reach());
        Self {
            inverse_root_masses: zeros.layout.zeros(),
            bare_ratios: zeros.layout.zeros(),
            components: vec![Motion { positions: zeros.clone(), momenta: zeros }; model.components],
            held: Vec::new(),
            forces: Spectral::for_forces(model, instructions),
            model,
            instructions,
        }
    }

    pub fn set_masses(&mut self, modes: &[Mode], root_masses: &[f64]) {
        for (&m, root_mass) in modes.iter().zip(root_masses) {
            let index = self.components[0].positions.layout.index(m);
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
        for (component, Motion { positions, momenta }) in self.components.iter_mut().enumerate() {
            // A trajectory that blew up has left NaN where there should be zeros.
            for plane in [&mut *positions, &mut *momenta] {
                plane.re.fill(0.0);
                plane.im.fill(0.0);
            }
            for (&m, root_mass) in modes.iter().zip(root_masses) {
                positions.set(m, root_mass * field.amplitude(component, m));
                momenta.set(m, complex_normal(rng));
            }
        }
        let slow = Mode::shell(0, inner_cutoff).map(|m| (m, field.amplitude(0, m)));
        self.held.clear();
        self.held.extend(slow.filter(|&(_, value)| value != Complex64::ZERO));
    }

    /// Rotates by `angle`, and then kicks for `duration`.
    pub fn advance(&mut self, angle: f64, duration: f64) {
        self.rotate(angle);
        self.held.iter().for_each(|&(m, value)| self.forces.modes[0].set(m, value));
        self.forces.stretching_gradient(self.model.coupling);
        let factors = [&*self.inverse_root_masses, &*self.bare_ratios];
        for (Motion { positions, momenta }, force) in
            self.components.iter_mut().zip(&self.forces.modes)
        {
            self.instructions.vectorized(
                #[inline(always)]
                || {
                    kick(&mut momenta.re, &positions.re, &force.re, factors, duration);
                    kick(&mut momenta.im, &positions.im, &force.im, factors, duration);
                },
            );
        }
    }

    /// Follows the harmonic motion, and leaves φ for the next force.
    pub fn rotate(&mut self, angle: f64) {
        let (inverses, turn) = (&self.inverse_root_masses, angle.sin_cos());
        for (Motion { positions, momenta }, next) in
            self.components.iter_mut().zip(&mut self.forces.modes)
        {
            self.instructions.vectorized(
                #[inline(always)]
                || {
                    rotate(&mut positions.re, &mut momenta.re, &mut next.re, inverses, turn);
                    rotate(&mut positions.im, &mut momenta.im, &mut next.im, inverses, turn);
                },
            );
        }
    }

    /// Σ_α Re(x* ∂H/∂x*) and Σ_α |x|² of a mode at the latest kick, before any further rotation.
    pub fn virial(&self, m: Mode) -> [f64; 2] {
        let parts = self.components.iter().zip(&self.forces.modes);
        parts.fold([0.0; 2], |[virial, square], (Motion { positions, .. }, force)| {
            let (index, x) = (positions.layout.index(m), positions.get(m));
            let gradient =
                self.inverse_root_masses[index] * force.get(m) + self.bare_ratios[index] * x;
            [virial + (x.conj() * gradient).re, square + x.norm_sqr()]
        })
    }

    /// Sets the amplitudes of `field`, but not its strain.
    pub fn land(&self, field: &mut Field, modes: &[Mode]) {
        for (component, Motion { positions, .. }) in self.components.iter().enumerate() {
            for &m in modes {
                let inverse = self.inverse_root_masses[positions.layout.index(m)];
                field.set_amplitude(component, m, inverse * positions.get(m));
            }
        }
    }

    /// The bare energy of the modes that fluctuate, and their kinetic energy.
    pub fn energies(&self) -> [f64; 2] {
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let (mut bending, mut kinetic) = ([0.0; 8], 0.0);
                for Motion { positions: x, momenta: p } in &self.components {
                    let [re, im, ratios] =
                        [&x.re, &x.im, &self.bare_ratios].map(|all| all.as_chunks::<8>().0);
                    for ((re, im), ratios) in re.iter().zip(im).zip(ratios) {
                        for (lane, sum) in bending.iter_mut().enumerate() {
                            *sum += ratios[lane] * (re[lane] * re[lane] + im[lane] * im[lane]);
                        }
                    }
                    kinetic += dot(&p.re, &p.re) + dot(&p.im, &p.im);
                }
                [bending.iter().sum(), kinetic]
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
