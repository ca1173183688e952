//! The exact chain on its way along one trajectory: the positions and momenta of all fluctuating
//! modes.
//!
//! [`super::integrator`] has the equations of motion. This module takes the amplitudes from an
//! [`Action`], moves them, hands them back, and finds the change in the energy. The accept step
//! rests on that change, so the positions and the energies are in double precision.

use super::action::Action;
use super::batch::EnergyChange;
use super::integrator::{Masses, Rotation, kick_and_rotate};
use super::simulate::Simulate;
use super::trajectory::{Move, Trajectory};
use super::{Rng, complex_normal};
use fourier::{Aligned, InstructionSet, MOST_DOUBLES, dot};
use num_complex::Complex64;

/// The arrays have the layout of the action's force, with zeros for all that does not fluctuate.
/// No result depends on what an earlier trajectory left in them.
pub struct PhaseSpace {
    /// The components of the field. They share the masses.
    components: Vec<Component>,
    /// Each mode's place in the arrays.
    indices: Vec<usize>,
    masses: Masses<f64>,
    /// A mode's bare stiffness over its mass.
    bare_ratios: Aligned,
    /// The amplitudes to go back to. Rejections are too rare for a copy of the whole field to pay.
    start: Vec<Complex64>,
    instructions: InstructionSet,
}

/// The positions and the momenta of one component, each as its real and its imaginary parts.
#[derive(Clone)]
struct Component {
    positions: [Aligned; 2],
    momenta: [Aligned; 2],
}

impl Component {
    fn position(&self, index: usize) -> Complex64 {
        let [re, im] = &self.positions;
        Complex64::new(re[index], im[index])
    }
}

/// The parts of the energy that the phase space knows without the action.
struct Energies {
    /// Σ (bare stiffness) |φ|² over the modes that fluctuate.
    bare: f64,
    kinetic: f64,
}

impl PhaseSpace {
    /// Makes room for the modes of an `action`. Call [`PhaseSpace::set_masses`] next.
    pub fn new<P: Simulate>(
        parameters: &P,
        action: &mut P::Action,
        instructions: InstructionSet,
    ) -> Self {
        let zeros = Aligned::zeros(action.force_arrays(0)[0].len());
        let parts = [zeros.clone(), zeros.clone()];
        let at_rest = Component { positions: parts.clone(), momenta: parts };
        Self {
            components: vec![at_rest; parameters.components()],
            indices: (0..parameters.mode_count()).map(|mode| action.array_index(mode)).collect(),
            masses: Masses { inverse_roots: zeros.clone(), excesses: zeros.clone() },
            bare_ratios: zeros,
            start: Vec::new(),
            instructions,
        }
    }

    /// Counts the complex numbers that move.
    pub fn amplitude_count(&self) -> usize {
        self.components.len() * self.indices.len()
    }

    /// Takes √k of each mode.
    pub fn set_masses(&mut self, action: &impl Action, root_masses: &[f64]) {
        for (mode, (&index, root_mass)) in self.indices.iter().zip(root_masses).enumerate() {
            let bare_ratio = action.bare_stiffness(mode) / root_mass.powi(2);
            self.bare_ratios[index] = bare_ratio;
            self.masses.inverse_roots[index] = root_mass.recip();
            self.masses.excesses[index] = bare_ratio - 1.0;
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
        mut draw_momentum: impl FnMut() -> Complex64,
    ) {
        self.start.clear();
        for (component, Component { positions, momenta }) in self.components.iter_mut().enumerate()
        {
            // A trajectory that blew up has left NaN where there should be zeros.
            for part in positions.iter_mut().chain(momenta.iter_mut()) {
                part.fill(0.0);
            }
            let ([x_re, x_im], [p_re, p_im]) = (positions, momenta);
            for (mode, (&index, root_mass)) in self.indices.iter().zip(root_masses).enumerate() {
                let amplitude = action.amplitude(component, mode);
                self.start.push(amplitude);
                x_re[index] = root_mass * amplitude.re;
                x_im[index] = root_mass * amplitude.im;
                let momentum = draw_momentum();
                p_re[index] = momentum.re;
                p_im[index] = if action.is_real(mode) { 0.0 } else { momentum.im };
            }
        }
    }

    /// Takes the action to the end of a trajectory that has been started, and whose first move has
    /// no kick. `interaction` is the action's V at the start.
    ///
    /// It also returns the [`PhaseSpace::virials`] at the last force, if they are wanted.
    pub fn follow(
        &mut self,
        action: &mut impl Action,
        trajectory: Trajectory,
        interaction: f64,
        wants_virials: bool,
    ) -> (EnergyChange, Option<Vec<[f64; 2]>>) {
        let before = self.energies();
        self.clear_force(action);
        for one_move in trajectory.moves_before_forces() {
            self.advance(action, one_move);
            action.interaction_gradient();
        }
        let virials = wants_virials.then(|| self.virials(action));
        self.advance(action, trajectory.last_move());
        self.write_end(action);

        let after = self.energies();
        let change = EnergyChange {
            rise: after.bare + action.interaction_energy() - (before.bare + interaction),
            kinetic_before: before.kinetic,
            kinetic_after: after.kinetic,
        };
        (change, virials)
    }

    /// Returns Re(φ* ∂H/∂φ*) and |φ|² of each mode at the action's amplitudes, summed over the
    /// components.
    pub fn virials_at(&mut self, action: &mut impl Action, root_masses: &[f64]) -> Vec<[f64; 2]> {
        self.start_with(action, root_masses, || Complex64::ZERO);
        self.clear_force(action);
        // A move of no duration only writes the amplitudes for the force.
        self.advance(action, Move { kick: 0.0, rotation: 0.0 });
        action.interaction_gradient();
        let mut virials = self.virials(action);
        for ([_, square], &index) in virials.iter_mut().zip(&self.indices) {
            *square *= self.masses.inverse_roots[index].powi(2);
        }
        virials
    }

    /// Even a kick of no duration would pass on a NaN that an earlier trajectory left in the force.
    fn clear_force(&self, action: &mut impl Action) {
        for component in 0..self.components.len() {
            for part in action.force_arrays(component) {
                part.fill(0.0);
            }
        }
    }

    /// Makes one move, and leaves the amplitudes for the next force in the action's force arrays.
    fn advance(&mut self, action: &mut impl Action, Move { kick, rotation }: Move) {
        for (component, Component { positions, momenta }) in self.components.iter_mut().enumerate()
        {
            for (part, force) in action.force_arrays(component).into_iter().enumerate() {
                kick_and_rotate(
                    &mut positions[part],
                    &mut momenta[part],
                    force,
                    &self.masses,
                    kick,
                    Rotation::Common(rotation),
                    self.instructions,
                );
            }
        }
    }

    /// Returns Σ_α Re(x* ∂H/∂x*) and Σ_α |x|² of each mode. No move may have followed the latest
    /// force.
    fn virials(&self, action: &mut impl Action) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; self.indices.len()];
        for (component, own) in self.components.iter().enumerate() {
            let [force_re, force_im] = action.force_arrays(component);
            for ([virial, square], &i) in sums.iter_mut().zip(&self.indices) {
                let x = own.position(i);
                let force = Complex64::new(force_re[i].into(), force_im[i].into());
                let gradient = self.masses.inverse_roots[i] * force + self.bare_ratios[i] * x;
                *virial += (x.conj() * gradient).re;
                *square += x.norm_sqr();
            }
        }
        sums
    }

    /// Gives the action the amplitudes that the trajectory has reached.
    fn write_end(&self, action: &mut impl Action) {
        for (component, own) in self.components.iter().enumerate() {
            for (mode, &i) in self.indices.iter().enumerate() {
                let amplitude = self.masses.inverse_roots[i] * own.position(i);
                action.set_amplitude(component, mode, amplitude);
            }
        }
        action.refresh();
    }

    /// Gives the action the amplitudes with which the trajectory began.
    pub fn write_start(&self, action: &mut impl Action) {
        for (component, amplitudes) in self.start.chunks(self.indices.len()).enumerate() {
            for (mode, &amplitude) in amplitudes.iter().enumerate() {
                action.set_amplitude(component, mode, amplitude);
            }
        }
        action.refresh();
    }

    /// Each lane has a sum of its own, so that the compiler can use vectors without reordering.
    fn energies(&self) -> Energies {
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let (mut bare, mut kinetic) = ([0.0; MOST_DOUBLES], 0.0);
                for Component { positions: x, momenta: p } in &self.components {
                    let [re, im, ratios] = [&x[0], &x[1], &self.bare_ratios]
                        .map(|all| all.as_chunks::<MOST_DOUBLES>().0);
                    for ((re, im), ratios) in re.iter().zip(im).zip(ratios) {
                        for (lane, sum) in bare.iter_mut().enumerate() {
                            *sum += ratios[lane] * (re[lane] * re[lane] + im[lane] * im[lane]);
                        }
                    }
                    kinetic += dot(&p[0], &p[0]) + dot(&p[1], &p[1]);
                }
                Energies { bare: bare.iter().sum(), kinetic }
            },
        )
    }
}
