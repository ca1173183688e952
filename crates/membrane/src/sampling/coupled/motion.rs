//! The three coupled chains of a replica, on the CPU.
//!
//! The kicks, the rotations and their schedule are the engine's, as in the exact chain. This module
//! adds what is particular to coupled chains: they share their momenta, and each keeps its last
//! force for its next trajectory. That force also gives the energy and the measurement, where the
//! exact chain needs a transform in double precision and a further force.

use super::scheme::{CHAINS, Outcome, Stage, excess, frequency, if_tolerable, inverse_root};
use crate::energy::{Band, ForceControlVariates, Model, Sample, Spectral};
use crate::sampling::low_modes::low_classes;
use engine::mc::{
    Masses, Rng, Rotation, RotationTable, Trajectory, complex_normal, kick_and_rotate, kicked,
};
use fourier::{HalfPlane, InstructionSet, Layout, Mode};
use num_complex::{Complex32, Complex64};

/// A plane of modes for each component.
type Planes = Vec<HalfPlane<f32>>;

/// The positions of the chains, and the scratch to move them.
pub struct Motion {
    chains: [Chain; CHAINS],
    shared: Shared,
    modes: Vec<Mode>,
    /// The modes by which the separation of the chains is judged.
    low_modes: Vec<Mode>,
}

struct Chain {
    coupling: f64,
    masses: Masses<f32>,
    variates: ForceControlVariates,
    state: State,
    /// The positions at which the latest trajectory began.
    start: Planes,
}

/// Where a chain is, with the stretching gradient and the whole potential energy there.
#[derive(Clone)]
struct State {
    positions: Planes,
    gradient: Planes,
    potential: f64,
}

/// What the chains use in turn.
struct Shared {
    /// The momenta with which each chain begins the trajectory.
    fresh_momenta: Planes,
    momenta: Planes,
    spectral: Spectral<f32>,
    rotations: RotationTable<f32>,
    instructions: InstructionSet,
}

/// The chains of a replica that waits for its turn in the [`Motion`].
pub struct ParkedChains([State; CHAINS]);

impl Motion {
    /// Makes the chains of these `models`, the first of which must have every mode of the others.
    /// They measure the low modes and the high `bands`. Call [`Motion::restore`] next.
    pub fn new(
        models: [Model; CHAINS],
        mut spectral: Spectral<f32>,
        bands: &[Band],
        instructions: InstructionSet,
    ) -> Self {
        for band in bands {
            spectral.keep_strains_up_to(band.reach() as usize);
        }
        let base = models[0];
        let (layout, classes, side) =
            (Layout::new(base.reach()), low_classes(base), spectral.side());
        let zeros = vec![HalfPlane::zeros(base.reach()); base.components];
        let chain = |model: Model| Chain {
            coupling: model.coupling,
            masses: Masses {
                inverse_roots: layout.tabulate(model.modes(), |m| inverse_root(model, m)),
                excesses: layout.tabulate(model.modes(), |m| excess(model, m)),
            },
            variates: ForceControlVariates::new(model, &classes, bands, side, instructions),
            state: State { positions: zeros.clone(), gradient: zeros.clone(), potential: 0.0 },
            start: zeros.clone(),
        };
        let frequencies = layout.tabulate(base.modes(), |m| frequency(base, m));
        let is_low = |&m: &Mode| classes.contains(&base.lattice().class_of(m));
        Self {
            chains: models.map(chain),
            modes: base.modes().collect(),
            low_modes: base.modes().filter(is_low).collect(),
            shared: Shared {
                fresh_momenta: zeros.clone(),
                momenta: zeros,
                spectral,
                rotations: RotationTable::new(frequencies),
                instructions,
            },
        }
    }

    /// Lists the positions by chain, component and mode.
    pub fn save(&self) -> Vec<Complex32> {
        self.list_positions(self.chains.each_ref().map(|chain| &chain.state))
    }

    /// Lists the positions of `parked` chains, as [`Motion::save`] does.
    pub fn positions_of(&self, parked: &ParkedChains) -> Vec<Complex32> {
        self.list_positions(parked.0.each_ref())
    }

    fn list_positions(&self, states: [&State; CHAINS]) -> Vec<Complex32> {
        let mut list = Vec::new();
        for plane in states.iter().flat_map(|state| &state.positions) {
            for &m in &self.modes {
                let x = plane.get(m);
                list.push(Complex32::new(x.re as f32, x.im as f32));
            }
        }
        list
    }

    /// Puts the chains at `positions`, which have the order of [`Motion::save`].
    pub fn restore(&mut self, positions: &[Complex32]) {
        let planes = self.chains.iter_mut().flat_map(|chain| &mut chain.state.positions);
        for (plane, saved) in planes.zip(positions.chunks(self.modes.len())) {
            for (&m, x) in self.modes.iter().zip(saved) {
                plane.set(m, Complex64::new(x.re.into(), x.im.into()));
            }
        }
        for chain in &mut self.chains {
            chain.find_force(&mut self.shared);
        }
    }

    /// Makes parked chains at these `positions`. The motion's own chains are lost.
    pub fn parked_at(&mut self, positions: &[Complex32]) -> ParkedChains {
        self.restore(positions);
        ParkedChains(self.chains.each_ref().map(|chain| chain.state.clone()))
    }

    /// Swaps its chains for the `parked` ones.
    pub fn exchange(&mut self, parked: &mut ParkedChains) {
        for (chain, state) in self.chains.iter_mut().zip(&mut parked.0) {
            std::mem::swap(&mut chain.state, state);
        }
    }

    /// Runs a trajectory, and undoes it if a chain blows up.
    pub fn attempt(&mut self, trajectory: Trajectory, stage: Stage, rng: &mut Rng) -> Outcome {
        let (errors, mut samples) = self.follow(trajectory, stage != Stage::Tuning, rng);
        let energy_errors = if_tolerable(errors);
        if energy_errors.is_none() {
            samples = self.go_back();
        }
        Outcome { energy_errors, samples, separation: self.separation() }
    }

    /// Returns the samples of each chain at its present position.
    pub fn measure(&mut self) -> [Vec<Sample>; CHAINS] {
        self.chains.each_mut().map(|chain| {
            chain.find_force(&mut self.shared);
            chain.measure(&mut self.shared)
        })
    }

    /// Moves every chain with the same fresh momenta. Returns the error of each one's energy, and
    /// its samples if they are wanted.
    fn follow(
        &mut self,
        trajectory: Trajectory,
        wants_samples: bool,
        rng: &mut Rng,
    ) -> ([f64; CHAINS], [Vec<Sample>; CHAINS]) {
        let kinetic = self.draw_momenta(rng);
        let mut errors = [0.0; CHAINS];
        let mut samples: [Vec<Sample>; CHAINS] = Default::default();
        for (index, chain) in self.chains.iter_mut().enumerate() {
            let before = chain.state.potential + kinetic;
            errors[index] = chain.follow(trajectory, &mut self.shared) - before;
            if wants_samples {
                samples[index] = chain.measure(&mut self.shared);
            }
        }
        (errors, samples)
    }

    /// Returns the kinetic energy of the fresh momenta, after their rounding to single precision.
    fn draw_momenta(&mut self, rng: &mut Rng) -> f64 {
        let mut kinetic = 0.0;
        for plane in &mut self.shared.fresh_momenta {
            for &m in &self.modes {
                plane.set(m, complex_normal(rng));
                kinetic += plane.get(m).norm_sqr();
            }
        }
        kinetic
    }

    /// Undoes the latest trajectory, and returns the samples where it began.
    fn go_back(&mut self) -> [Vec<Sample>; CHAINS] {
        for chain in &mut self.chains {
            std::mem::swap(&mut chain.state.positions, &mut chain.start);
        }
        self.measure()
    }

    /// Returns the [`Outcome::separation`].
    fn separation(&self) -> f64 {
        let base = &self.chains[0].state.positions;
        let mut largest_mean_square: f64 = 0.0;
        for chain in &self.chains[1..] {
            let mut sum = 0.0;
            for (first, other) in base.iter().zip(&chain.state.positions) {
                for &m in &self.low_modes {
                    sum += (first.get(m) - other.get(m)).norm_sqr();
                }
            }
            let mean_square = sum / (base.len() * self.low_modes.len()) as f64;
            largest_mean_square = largest_mean_square.max(mean_square);
        }
        largest_mean_square.sqrt()
    }
}

fn copy(from: &Planes, to: &mut Planes) {
    for (from, to) in from.iter().zip(to) {
        to.copy_from(from);
    }
}

/// Lists the real and then the imaginary parts of each plane.
fn parts(planes: &mut Planes) -> impl Iterator<Item = &mut [f32]> {
    planes.iter_mut().flat_map(|plane| [&mut *plane.re, &mut *plane.im])
}

impl Chain {
    /// Returns the energy at the end. The transform is left as [`Chain::measure`] needs it.
    fn follow(&mut self, trajectory: Trajectory, shared: &mut Shared) -> f64 {
        let Shared { fresh_momenta, momenta, spectral, rotations, instructions } = shared;
        copy(&self.state.positions, &mut self.start);
        copy(fresh_momenta, momenta);
        // The first kick takes the force with which the last trajectory ended.
        std::mem::swap(&mut self.state.gradient, &mut spectral.modes);
        for one_move in trajectory.moves_before_forces() {
            rotations.set_duration(one_move.rotation);
            let rotation = Rotation::ByMode(rotations);
            let coordinates = parts(&mut self.state.positions).zip(parts(momenta));
            for ((x, p), force) in coordinates.zip(parts(&mut spectral.modes)) {
                kick_and_rotate(x, p, force, &self.masses, one_move.kick, rotation, *instructions);
            }
            spectral.stretching_gradient(self.coupling);
        }
        self.end_with_kick(trajectory.last_move().kick, shared)
    }

    /// Keeps the transform's gradient and the potential energy. Returns the whole energy after the
    /// last `kick`. The momenta themselves are not needed again.
    fn end_with_kick(&mut self, kick: f64, shared: &mut Shared) -> f64 {
        let Shared { momenta, spectral, rotations, instructions, .. } = shared;
        let State { positions, gradient, potential } = &mut self.state;
        copy(&spectral.modes, gradient);
        let mut total = Energies { potential: 0.0, kinetic: 0.0 };
        for ((x, p), force) in parts(positions).zip(parts(momenta)).zip(parts(gradient)) {
            let frequencies = rotations.frequencies();
            let of_part = instructions.vectorized(
                #[inline(always)]
                || energies_after_kick([x, p, force], &self.masses, frequencies, kick as f32),
            );
            total.potential += of_part.potential;
            total.kinetic += of_part.kinetic;
        }
        *potential = total.potential;
        total.potential + total.kinetic
    }

    /// Computes the gradient and the potential energy at the present positions.
    fn find_force(&mut self, shared: &mut Shared) {
        self.write_amplitudes(&mut shared.spectral.modes, shared.instructions);
        shared.spectral.stretching_gradient(self.coupling);
        self.end_with_kick(0.0, shared);
    }

    /// Returns the samples. The transform must still hold the force at the present positions.
    fn measure(&mut self, shared: &mut Shared) -> Vec<Sample> {
        // The momenta have been used, so their room is free.
        self.write_amplitudes(&mut shared.momenta, shared.instructions);
        self.variates.measure(&shared.momenta, &mut shared.spectral)
    }

    fn write_amplitudes(&mut self, amplitudes: &mut Planes, instructions: InstructionSet) {
        let inverse_roots = &*self.masses.inverse_roots;
        for (amplitudes, positions) in parts(amplitudes).zip(parts(&mut self.state.positions)) {
            instructions.vectorized(
                #[inline(always)]
                || {
                    let terms = positions.iter().zip(inverse_roots);
                    for (phi, (x, inverse_root)) in amplitudes.iter_mut().zip(terms) {
                        *phi = x * inverse_root;
                    }
                },
            );
        }
    }
}

struct Energies {
    potential: f64,
    kinetic: f64,
}

/// Sums the energies of the positions, the momenta and the stretching gradient in `moving`.
///
/// The stretching energy is quartic, so by Euler's theorem it is half of Re Σ φ* ∂H/∂φ* over one of
/// each pair ±m. Each lane has sums of its own, so that the compiler can use vectors.
#[inline(always)]
fn energies_after_kick(
    moving: [&mut [f32]; 3],
    masses: &Masses<f32>,
    frequencies: &[f32],
    duration: f32,
) -> Energies {
    const LANES: usize = 8;
    let [x, p, force] = moving.map(|all| all.as_chunks::<LANES>().0);
    let [inverse_roots, excesses, frequencies] =
        [&*masses.inverse_roots, &*masses.excesses, frequencies]
            .map(|all| all.as_chunks::<LANES>().0);
    let (mut potential, mut kinetic) = ([0.0; LANES], [0.0; LANES]);
    for i in 0..x.len() {
        let (x, p, force) = (x[i], p[i], force[i]);
        let (inverse_root, excess, frequency) = (inverse_roots[i], excesses[i], frequencies[i]);
        for lane in 0..LANES {
            let (stretching, bending) = (inverse_root[lane] * force[lane], excess[lane] * x[lane]);
            let kick = duration * frequency[lane];
            let momentum =
                kicked(p[lane], x[lane], force[lane], inverse_root[lane], excess[lane], kick);
            potential[lane] += f64::from(x[lane] * (x[lane] + bending + 0.5 * stretching));
            kinetic[lane] += f64::from(momentum * momentum);
        }
    }
    Energies { potential: potential.iter().sum(), kinetic: kinetic.iter().sum() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::{ControlVariates, Field, plain};
    use crate::sampling::coupled::scheme::{first_positions, trajectory_of};
    use stats::testing::rng;

    /// Returns chains that all start at one rough field, on a grid with no aliasing.
    fn motion(model: Model, instructions: InstructionSet) -> (Motion, Field) {
        let field = plain::rough_field(model, instructions);
        let spectral = Spectral::new(model, 4 * model.cutoff as usize, instructions);
        let mut motion = Motion::new([model; CHAINS], spectral, &[], instructions);
        motion.restore(&first_positions(model, &field.save().amplitudes));
        (motion, field)
    }

    #[test]
    fn the_energy_and_the_control_variates_are_those_of_the_exact_sampler_on_every_instruction_set()
    {
        for (cutoff, components) in [(2, 1), (5, 3), (9, 1), (12, 2)] {
            let model = Model { components, ..plain::soft_model(cutoff) };
            for instructions in InstructionSet::available_and_emulated() {
                let (mut motion, field) = motion(model, instructions);
                let energy = field.bending_energy() + field.stretching_energy();
                assert!((motion.chains[2].state.potential / energy - 1.0).abs() < 1e-5);
                let found = motion.chains[2].measure(&mut motion.shared);
                let exact = ControlVariates::new(model, &low_classes(model), instructions)
                    .measure(&field, None);
                let numbers = |samples: Vec<Sample>| {
                    let observables = samples.into_iter().flat_map(|s| [s.square, s.screening]);
                    observables.flat_map(|observable| {
                        observable.controls.into_iter().chain([observable.value])
                    })
                };
                for (found, exact) in numbers(found).zip(numbers(exact)) {
                    // The rounding of `f32`, in sums that largely cancel.
                    assert!((found - exact).abs() < 1e-3 * (1.0 + exact.abs()), "{model:?}");
                }
            }
        }
    }

    #[test]
    fn the_error_in_the_energy_falls_as_the_square_of_the_step() {
        let error = |count: u32| {
            let ((mut motion, _), mut rng) =
                (motion(plain::soft_model(8), InstructionSet::widest()), rng(1));
            let steps = trajectory_of(count, f64::from(count).recip());
            (0..100).map(|_| motion.follow(steps, false, &mut rng).0[0].abs()).sum::<f64>()
        };
        // The runs share their momenta. The next order in the step is left.
        assert!((error(8) / error(16) - 4.0).abs() < 0.3, "{} {}", error(8), error(16));
    }

    #[test]
    fn a_trajectory_that_blows_up_can_be_undone() {
        let model = Model { coupling: 1e6, ..plain::soft_model(9) };
        let [(mut blown, _), (mut spared, _)] =
            [(); 2].map(|()| motion(model, InstructionSet::widest()));
        assert!(blown.follow(trajectory_of(9, 1.0), true, &mut rng(1)).0[0].is_nan());
        blown.go_back();
        let steps = trajectory_of(2, 1e-4);
        let [after, instead] =
            [&mut blown, &mut spared].map(|motion| motion.follow(steps, false, &mut rng(2)).0);
        assert_eq!((after, blown.save()), (instead, spared.save()));
    }
}
