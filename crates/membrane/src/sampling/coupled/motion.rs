//! The motion of three membranes with nearly the same cutoff and coupling under the same momenta, on the CPU.

use super::scheme::{CHAINS, Outcome, Stage, Steps, excess, frequency, if_tolerable, inverse_root};
use crate::energy::{Band, ForceControlVariates, Model, Sample, Spectral};
use crate::sampling::low_classes;
use engine::mc::{Rng, complex_normal};
use fourier::{Aligned, HalfPlane, InstructionSet, Layout, Mode};
use num_complex::Complex32;

/// One for each component.
type Planes = Vec<HalfPlane<f32>>;

/// The positions of the chains, and the scratch to move them.
pub struct Motion {
    chains: [Chain; CHAINS],
    shared: Shared,
    modes: Vec<Mode>,
    low_modes: Vec<Mode>,
    /// The duration of the step that the rotation is tabulated for.
    tabulated: f64,
}

struct Chain {
    model: Model,
    positions: Planes,
    /// Where the latest trajectory began.
    start: Planes,
    /// The stretching gradient and the whole potential energy, at `positions`.
    gradient: Planes,
    potential: f64,
    /// 1/√k, and the bare stiffness over k, less 1. Both are 0 where the model has no mode.
    factors: [Aligned<f32>; 2],
    variates: ForceControlVariates,
}

/// What the chains use in turn.
struct Shared {
    fresh_momenta: Planes,
    momenta: Planes,
    spectral: Spectral<f32>,
    /// Each mode's frequency, and the cosine and sine of its rotation in half a step.
    rotation: [Aligned<f32>; 3],
    instructions: InstructionSet,
}

/// The chains of a replica that waits for its turn: the positions, gradient and potential of each.
pub struct ParkedChains([(Planes, Planes, f64); CHAINS]);

impl Motion {
    /// The first of the `models` must have every mode of the others. They measure these high `bands` too.
    pub fn new(
        models: [Model; CHAINS],
        mut spectral: Spectral<f32>,
        bands: &[Band],
        instructions: InstructionSet,
    ) -> Self {
        bands.iter().for_each(|band| spectral.keep_strains_up_to(band.reach() as usize));
        let (base, layout) = (models[0], Layout::new(models[0].reach()));
        let (zeros, classes) =
            (vec![HalfPlane::zeros(base.reach()); base.components], low_classes(base));
        let chain = |model: Model| Chain {
            model,
            positions: zeros.clone(),
            start: zeros.clone(),
            gradient: zeros.clone(),
            potential: 0.0,
            factors: [
                layout.tabulate(model.modes(), |m| inverse_root(model, m)),
                layout.tabulate(model.modes(), |m| excess(model, m)),
            ],
            variates: ForceControlVariates::new(
                model,
                (&classes, bands),
                spectral.side(),
                instructions,
            ),
        };
        let frequencies = layout.tabulate(base.modes(), |m| frequency(base, m));
        Self {
            chains: models.map(chain),
            modes: base.modes().collect(),
            low_modes: base.modes().filter(|m| classes.contains(&m.class())).collect(),
            tabulated: 0.0,
            shared: Shared {
                fresh_momenta: zeros.clone(),
                momenta: zeros,
                spectral,
                rotation: [frequencies, layout.zeros(), layout.zeros()],
                instructions,
            },
        }
    }

    /// By chain, component and mode.
    pub fn save(&self) -> Vec<Complex32> {
        self.listed(self.chains.iter().flat_map(|chain| &chain.positions))
    }

    /// The same for other chains.
    pub fn positions_of(&self, parked: &ParkedChains) -> Vec<Complex32> {
        self.listed(parked.0.iter().flat_map(|(positions, ..)| positions))
    }

    fn listed<'a>(&self, planes: impl Iterator<Item = &'a HalfPlane<f32>>) -> Vec<Complex32> {
        let narrow = |plane: &HalfPlane<f32>, m| {
            let x = plane.get(m);
            Complex32::new(x.re as f32, x.im as f32)
        };
        planes.flat_map(|plane| self.modes.iter().map(move |&m| narrow(plane, m))).collect()
    }

    /// Other chains, at these `positions`. Its own are lost.
    pub fn parked_at(&mut self, positions: &[Complex32]) -> ParkedChains {
        self.restore(positions);
        let copy =
            |chain: &Chain| (chain.positions.clone(), chain.gradient.clone(), chain.potential);
        ParkedChains(self.chains.each_ref().map(copy))
    }

    /// Swaps its chains for the `parked` ones.
    pub fn exchange(&mut self, parked: &mut ParkedChains) {
        for (chain, (positions, gradient, potential)) in self.chains.iter_mut().zip(&mut parked.0) {
            std::mem::swap(&mut chain.positions, positions);
            std::mem::swap(&mut chain.gradient, gradient);
            std::mem::swap(&mut chain.potential, potential);
        }
    }

    /// A trajectory, which is undone if a chain blows up.
    pub fn attempt(&mut self, steps: Steps, stage: Stage, rng: &mut Rng) -> Outcome {
        let (errors, mut samples) = self.trajectory(steps, stage != Stage::Tuning, rng);
        let energy_errors = if_tolerable(errors);
        if energy_errors.is_none() {
            samples = self.go_back();
        }
        Outcome { energy_errors, samples, separation: self.separation() }
    }

    /// The samples where the chains are.
    pub fn measure(&mut self) -> [Vec<Sample>; CHAINS] {
        self.chains.each_mut().map(|chain| {
            chain.find_force(&mut self.shared);
            chain.measure(&mut self.shared)
        })
    }

    pub fn restore(&mut self, positions: &[Complex32]) {
        let planes = self.chains.iter_mut().flat_map(|chain| &mut chain.positions);
        for (plane, saved) in planes.zip(positions.chunks(self.modes.len())) {
            for (&m, x) in self.modes.iter().zip(saved) {
                plane.set(m, num_complex::Complex64::new(x.re.into(), x.im.into()));
            }
        }
        self.chains.iter_mut().for_each(|chain| chain.find_force(&mut self.shared));
    }

    /// Moves every chain with the same fresh momenta. Returns the error of each one's energy, and
    /// its samples if they are to be `measured`.
    fn trajectory(
        &mut self,
        steps: Steps,
        measured: bool,
        rng: &mut Rng,
    ) -> ([f64; CHAINS], [Vec<Sample>; CHAINS]) {
        self.tabulate_rotation(steps.duration);
        let mut kinetic = 0.0;
        for plane in &mut self.shared.fresh_momenta {
            for &m in &self.modes {
                plane.set(m, complex_normal(rng));
                kinetic += plane.get(m).norm_sqr();
            }
        }
        let (mut errors, mut samples) = <([f64; CHAINS], [Vec<Sample>; CHAINS])>::default();
        let kicks = steps.kicks();
        for (index, chain) in self.chains.iter_mut().enumerate() {
            let before = chain.potential + kinetic;
            errors[index] = chain.advance(&kicks, &mut self.shared) - before;
            if measured {
                samples[index] = chain.measure(&mut self.shared);
            }
        }
        (errors, samples)
    }

    /// Undoes the latest trajectory, and returns the samples where it began.
    fn go_back(&mut self) -> [Vec<Sample>; CHAINS] {
        self.chains
            .iter_mut()
            .for_each(|chain| std::mem::swap(&mut chain.positions, &mut chain.start));
        self.measure()
    }

    fn separation(&self) -> f64 {
        let base = &self.chains[0].positions;
        let mean_square = |chain: &Chain| {
            let planes = base.iter().zip(&chain.positions);
            let squares = planes.flat_map(|(a, b)| {
                self.low_modes.iter().map(|&m| (a.get(m) - b.get(m)).norm_sqr())
            });
            squares.sum::<f64>() / (base.len() * self.low_modes.len()) as f64
        };
        self.chains[1..].iter().map(mean_square).fold(0.0, f64::max).sqrt()
    }

    fn tabulate_rotation(&mut self, duration: f64) {
        if std::mem::replace(&mut self.tabulated, duration) == duration {
            return;
        }
        let ([frequencies, cosines, sines], layout) =
            (&mut self.shared.rotation, self.shared.momenta[0].layout);
        for index in self.modes.iter().map(|&m| layout.index(m)) {
            let (sine, cosine) = (0.5 * duration * f64::from(frequencies[index])).sin_cos();
            (cosines[index], sines[index]) = (cosine as f32, sine as f32);
        }
    }
}

fn copy(from: &Planes, to: &mut Planes) {
    for (from, to) in from.iter().zip(to) {
        to.re.copy_from_slice(&from.re);
        to.im.copy_from_slice(&from.im);
    }
}

/// The real and then the imaginary parts of each plane.
fn parts(planes: &mut Planes) -> impl Iterator<Item = &mut [f32]> {
    planes.iter_mut().flat_map(|plane| [&mut *plane.re, &mut *plane.im])
}

impl Chain {
    /// Returns the energy at the end. The transform is left as [`Chain::measure`] needs it.
    fn advance(&mut self, kicks: &[f64], shared: &mut Shared) -> f64 {
        copy(&self.positions, &mut self.start);
        copy(&shared.fresh_momenta, &mut shared.momenta);
        std::mem::swap(&mut self.gradient, &mut shared.spectral.modes);
        let (last_kick, earlier_kicks) = kicks.split_last().expect("a trajectory ends on a kick");
        for &duration in earlier_kicks {
            let Shared { momenta, spectral, rotation, instructions, .. } = shared;
            let (factors, time) = (&self.factors, duration as f32);
            for ((x, p), force) in
                parts(&mut self.positions).zip(parts(momenta)).zip(parts(&mut spectral.modes))
            {
                instructions.vectorized(
                    #[inline(always)]
                    || kick_and_rotate(x, p, force, factors, rotation, time),
                );
            }
            spectral.stretching_gradient(self.model.coupling);
        }
        self.end_with_kick(*last_kick, shared)
    }

    /// Keeps the transform's gradient and the potential energy. Returns the whole energy.
    fn end_with_kick(&mut self, time: f64, shared: &mut Shared) -> f64 {
        let Shared { momenta, spectral, rotation, instructions, .. } = shared;
        copy(&spectral.modes, &mut self.gradient);
        let (mut potential, mut kinetic, factors) = (0.0, 0.0, &self.factors);
        for ((x, p), force) in
            parts(&mut self.positions).zip(parts(momenta)).zip(parts(&mut self.gradient))
        {
            let energies = instructions.vectorized(
                #[inline(always)]
                || energies_after_kick([x, p, force], factors, &rotation[0], time as f32),
            );
            (potential, kinetic) = (potential + energies[0], kinetic + energies[1]);
        }
        self.potential = potential;
        potential + kinetic
    }

    fn find_force(&mut self, shared: &mut Shared) {
        self.write_amplitudes(&mut shared.spectral.modes, shared.instructions);
        shared.spectral.stretching_gradient(self.model.coupling);
        self.end_with_kick(0.0, shared);
    }

    /// Must follow the force at `positions`.
    fn measure(&mut self, shared: &mut Shared) -> Vec<Sample> {
        // The momenta have been used, so their room is free.
        self.write_amplitudes(&mut shared.momenta, shared.instructions);
        self.variates.measure(&shared.momenta, &mut shared.spectral)
    }

    fn write_amplitudes(&mut self, amplitudes: &mut Planes, instructions: InstructionSet) {
        let inverse_roots = &*self.factors[0];
        for (amplitudes, positions) in parts(amplitudes).zip(parts(&mut self.positions)) {
            instructions.vectorized(
                #[inline(always)]
                || {
                    let terms = positions.iter().zip(inverse_roots);
                    amplitudes.iter_mut().zip(terms).for_each(|(phi, (x, root))| *phi = x * root);
                },
            );
        }
    }
}

/// Turns `force` from the stretching gradient into φ for the next one.
#[inline(always)]
fn kick_and_rotate(
    x: &mut [f32],
    p: &mut [f32],
    force: &mut [f32],
    [inverse_roots, excesses]: &[Aligned<f32>; 2],
    [frequencies, cosines, sines]: &[Aligned<f32>; 3],
    time: f32,
) {
    let n = x.len();
    let (p, force, inverse_roots, excesses) =
        (&mut p[..n], &mut force[..n], &inverse_roots[..n], &excesses[..n]);
    let (frequencies, cosines, sines) = (&frequencies[..n], &cosines[..n], &sines[..n]);
    for i in 0..n {
        let kicked =
            p[i] - time * frequencies[i] * (inverse_roots[i] * force[i] + excesses[i] * x[i]);
        (x[i], p[i]) =
            (cosines[i] * x[i] + sines[i] * kicked, cosines[i] * kicked - sines[i] * x[i]);
        force[i] = x[i] * inverse_roots[i];
    }
}

/// The potential and the kinetic energy. The stretching energy is quartic, so by Euler's theorem it
/// is half of Re Σ φ* ∂H/∂φ* over one of each pair ±m.
#[inline(always)]
fn energies_after_kick(
    moving: [&mut [f32]; 3],
    [inverse_roots, excesses]: &[Aligned<f32>; 2],
    frequencies: &[f32],
    time: f32,
) -> [f64; 2] {
    const LANES: usize = 8;
    let [x, p, force] = moving.map(|all| all.as_chunks::<LANES>().0);
    let [inverse_roots, excesses, frequencies] =
        [inverse_roots, excesses, frequencies].map(|all| all.as_chunks::<LANES>().0);
    let (mut potential, mut kinetic) = ([0.0; LANES], [0.0; LANES]);
    for i in 0..x.len() {
        let (x, p, force) = (x[i], p[i], force[i]);
        let (inverse_root, excess, frequency) = (inverse_roots[i], excesses[i], frequencies[i]);
        for lane in 0..LANES {
            let (stretching, bending) = (inverse_root[lane] * force[lane], excess[lane] * x[lane]);
            let kicked = p[lane] - time * frequency[lane] * (stretching + bending);
            potential[lane] += f64::from(x[lane] * (x[lane] + bending + 0.5 * stretching));
            kinetic[lane] += f64::from(kicked * kicked);
        }
    }
    [potential.iter().sum(), kinetic.iter().sum()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::{ControlVariates, Field, plain};
    use stats::testing::rng;

    /// At the same rough field, on a grid with no aliasing.
    fn motion(model: Model, instructions: InstructionSet) -> (Motion, Field) {
        let field = plain::rough_field(model, instructions);
        let spectral = Spectral::new(model, 4 * model.cutoff as usize, instructions);
        let mut motion = Motion::new([model; CHAINS], spectral, &[], instructions);
        motion.restore(&super::super::first_positions(model, &field.save().amplitudes));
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
                assert!((motion.chains[2].potential / energy - 1.0).abs() < 1e-5);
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
            let steps = Steps { count, duration: f64::from(count).recip() };
            (0..100).map(|_| motion.trajectory(steps, false, &mut rng).0[0].abs()).sum::<f64>()
        };
        // The runs share their momenta. The next order in the step is left.
        assert!((error(8) / error(16) - 4.0).abs() < 0.3, "{} {}", error(8), error(16));
    }

    #[test]
    fn a_trajectory_that_blows_up_can_be_undone() {
        let model = Model { coupling: 1e6, ..plain::soft_model(9) };
        let [(mut blown, _), (mut spared, _)] =
            [(); 2].map(|()| motion(model, InstructionSet::widest()));
        assert!(
            blown.trajectory(Steps { count: 9, duration: 1.0 }, true, &mut rng(1)).0[0].is_nan()
        );
        blown.go_back();
        let steps = Steps { count: 2, duration: 1e-4 };
        let [after, instead] =
            [&mut blown, &mut spared].map(|motion| motion.trajectory(steps, false, &mut rng(2)).0);
        assert_eq!((after, blown.save()), (instead, spared.save()));
    }
}
