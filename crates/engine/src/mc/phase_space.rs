//! The motion of all fluctuating modes along one trajectory.
//!
//! With a mass k(m) near 1/⟨|φ(m)|²⟩ and x = √k φ, the energy is Σ|x|² plus a small remainder.
//! The harmonic part is integrated exactly, as a rotation of (x, momentum) at frequency 1, and the
//! remainder gives kicks. Any force that depends on x alone keeps the motion reversible and
//! volume-preserving, so kicks use f32 and may use a coarse grid.

use super::action::Action;
use super::batch::EnergyChange;
use super::hmc::Trajectory;
use super::simulate::Simulate;
use super::{Rng, complex_normal};
use fourier::{Aligned, InstructionSet, dot};
use num_complex::Complex64;

/// Its arrays have the layout of the action's force, with zeros for all that does not fluctuate.
/// No result depends on what an earlier trajectory left in it.
pub struct PhaseSpace {
    /// One for each component. They share the masses.
    components: Vec<Motion>,
    /// Each mode's place in the arrays.
    indices: Vec<usize>,
    inverse_root_masses: Aligned,
    /// A mode's bare stiffness over its mass.
    bare_ratios: Aligned,
    /// The amplitudes to go back to. Rejections are too rare for a copy of the whole field to pay.
    start: Vec<Complex64>,
    instructions: InstructionSet,
}

/// The real and the imaginary parts.
#[derive(Clone)]
struct Motion {
    positions: [Aligned; 2],
    momenta: [Aligned; 2],
}

impl PhaseSpace {
    pub fn new<P: Simulate>(
        parameters: &P,
        action: &mut P::Action,
        instructions: InstructionSet,
    ) -> Self {
        let zeros = Aligned::zeros(action.force_arrays(0)[0].len());
        let parts = [zeros.clone(), zeros.clone()];
        Self {
            components: vec![
                Motion { positions: parts.clone(), momenta: parts };
                parameters.components()
            ],
            indices: (0..parameters.mode_count()).map(|mode| action.array_index(mode)).collect(),
            inverse_root_masses: zeros.clone(),
            bare_ratios: zeros,
            start: Vec::new(),
            instructions,
        }
    }

    /// The complex numbers that move.
    pub fn amplitude_count(&self) -> usize {
        self.components.len() * self.indices.len()
    }

    pub fn set_masses(&mut self, action: &impl Action, root_masses: &[f64]) {
        for (mode, (&index, root_mass)) in self.indices.iter().zip(root_masses).enumerate() {
            self.inverse_root_masses[index] = root_mass.recip();
            self.bare_ratios[index] = action.bare_stiffness(mode) / root_mass.powi(2);
        }
    }

    /// Starts at the action's amplitudes, with fresh momenta.
    pub fn start(&mut self, action: &impl Action, root_masses: &[f64], rng: &mut Rng) {
        self.start_with(action, root_masses, || complex_normal(rng));
    }

    fn start_with(
        &mut self,
        action: &impl Action,
        root_masses: &[f64],
        mut momentum: impl FnMut() -> Complex64,
    ) {
        self.start.clear();
        for (component, Motion { positions: x, momenta: p }) in
            self.components.iter_mut().enumerate()
        {
            // A trajectory that blew up has left NaN where there should be zeros.
            x.iter_mut().chain(p.iter_mut()).for_each(|part| part.fill(0.0));
            for (mode, (&index, root_mass)) in self.indices.iter().zip(root_masses).enumerate() {
                let (amplitude, momentum) = (action.amplitude(component, mode), momentum());
                self.start.push(amplitude);
                (x[0][index], x[1][index]) = (root_mass * amplitude.re, root_mass * amplitude.im);
                (p[0][index], p[1][index]) =
                    (momentum.re, if action.is_real(mode) { 0.0 } else { momentum.im });
            }
        }
    }

    /// Takes the action to the end of a trajectory that has been started. `interaction` is its V at
    /// the start. It also returns the [`PhaseSpace::virials`], if they are wanted.
    pub fn follow(
        &mut self,
        action: &mut impl Action,
        trajectory: Trajectory,
        interaction: f64,
        wants_virials: bool,
    ) -> (EnergyChange, Option<Vec<[f64; 2]>>) {
        let [bare, kinetic_before] = self.energies();
        let potential = bare + interaction;
        trajectory.angles().for_each(|angle| self.advance(action, angle, trajectory.kick()));
        let virials = wants_virials.then(|| self.virials(action));
        self.rotate(action, trajectory.last_angle());
        self.write_end(action);
        let [bare, kinetic_after] = self.energies();
        let rise = bare + action.interaction_energy() - potential;
        (EnergyChange { rise, kinetic_before, kinetic_after }, virials)
    }

    /// Re(φ* ∂H/∂φ*) and |φ|² of each mode, summed over the components, at the action's amplitudes.
    pub fn virials_at(&mut self, action: &mut impl Action, root_masses: &[f64]) -> Vec<[f64; 2]> {
        self.start_with(action, root_masses, || Complex64::ZERO);
        self.advance(action, 0.0, 0.0);
        let of_amplitude = |([virial, square], &index): ([f64; 2], &usize)| {
            [virial, square * self.inverse_root_masses[index].powi(2)]
        };
        self.virials(action).into_iter().zip(&self.indices).map(of_amplitude).collect()
    }

    /// Rotates by `angle`, and then kicks for `duration`.
    fn advance(&mut self, action: &mut impl Action, angle: f64, duration: f64) {
        self.rotate(action, angle);
        action.interaction_gradient();
        let factors = [&*self.inverse_root_masses, &*self.bare_ratios];
        for (component, Motion { positions, momenta }) in self.components.iter_mut().enumerate() {
            for ((p, x), force) in
                momenta.iter_mut().zip(positions).zip(action.force_arrays(component))
            {
                self.instructions.vectorized(
                    #[inline(always)]
                    || kick(p, x, force, factors, duration),
                );
            }
        }
    }

    /// Follows the harmonic motion, and leaves φ for the next force.
    fn rotate(&mut self, action: &mut impl Action, angle: f64) {
        let (inverses, turn) = (&self.inverse_root_masses, angle.sin_cos());
        for (component, Motion { positions, momenta }) in self.components.iter_mut().enumerate() {
            for ((p, x), next) in
                momenta.iter_mut().zip(positions).zip(action.force_arrays(component))
            {
                self.instructions.vectorized(
                    #[inline(always)]
                    || rotate(x, p, next, inverses, turn),
                );
            }
        }
    }

    /// Σ_α Re(x* ∂H/∂x*) and Σ_α |x|² of each mode at the latest kick, before any further rotation.
    fn virials(&self, action: &mut impl Action) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; self.indices.len()];
        for (component, Motion { positions: [re, im], .. }) in self.components.iter().enumerate() {
            let force = action.force_arrays(component);
            for ([virial, square], &i) in sums.iter_mut().zip(&self.indices) {
                let (x, force) = (
                    Complex64::new(re[i], im[i]),
                    Complex64::new(force[0][i].into(), force[1][i].into()),
                );
                *virial +=
                    (x.conj() * (self.inverse_root_masses[i] * force + self.bare_ratios[i] * x)).re;
                *square += x.norm_sqr();
            }
        }
        sums
    }

    /// Gives the action the amplitudes that the trajectory has reached.
    fn write_end(&self, action: &mut impl Action) {
        for (component, Motion { positions: [re, im], .. }) in self.components.iter().enumerate() {
            for (mode, &i) in self.indices.iter().enumerate() {
                action.set_amplitude(
                    component,
                    mode,
                    self.inverse_root_masses[i] * Complex64::new(re[i], im[i]),
                );
            }
        }
        action.refresh();
    }

    /// Gives it those with which the trajectory began.
    pub fn write_start(&self, action: &mut impl Action) {
        for (component, amplitudes) in self.start.chunks(self.indices.len()).enumerate() {
            (0..)
                .zip(amplitudes)
                .for_each(|(mode, &phi)| action.set_amplitude(component, mode, phi));
        }
        action.refresh();
    }

    /// The bare energy of the modes that fluctuate, and their kinetic energy.
    fn energies(&self) -> [f64; 2] {
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let (mut bare, mut kinetic) = ([0.0; 8], 0.0);
                for Motion { positions: x, momenta: p } in &self.components {
                    let [re, im, ratios] =
                        [&x[0], &x[1], &self.bare_ratios].map(|all| all.as_chunks::<8>().0);
                    for ((re, im), ratios) in re.iter().zip(im).zip(ratios) {
                        for (lane, sum) in bare.iter_mut().enumerate() {
                            *sum += ratios[lane] * (re[lane] * re[lane] + im[lane] * im[lane]);
                        }
                    }
                    kinetic += dot(&p[0], &p[0]) + dot(&p[1], &p[1]);
                }
                [bare.iter().sum(), kinetic]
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
    for (p, ((x, &force), (inverse, ratio))) in momenta.iter_mut().zip(terms) {
        *p -= duration * (inverse * f64::from(force) + (ratio - 1.0) * x);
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
