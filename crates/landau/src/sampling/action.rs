//! A configuration of the field, with its energy and its force.
//!
//! The engine writes the energy as H = Σ k(m) |φ(m)|² + V(φ), over one of each pair ±m, and moves
//! the first part by itself. The interaction V is local in space, so an FFT gives it. With
//! s(x) = Σ φ_q exp(iqx), it is u/4 over the volume, times the mean of s⁴. A grid of 4l + 1 points
//! a side gives that mean exactly.
//!
//! The energy is in double precision, since the accept step rests on it. The force is in single
//! precision, which is faster and can cost only acceptance.

use super::walls::{REVERSALS_PER_SWEEP, Sites, can_pin_walls};
use crate::hartree::{Hartree, Order};
use crate::parameters::{Parameters, Tracer};
use crate::system::{System, norm};
use engine::mc::{Action, Placement, Quartic, Rng, TracerEnergy, energy};
use fourier::{Aligned, Amplitudes, FieldTransform, InstructionSet, MOST_DOUBLES};
use num_complex::Complex64;
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// In a well of the ordered phase, a mode may oscillate at most this many times as fast as a free one.
const HIGHEST_FREQUENCY: f64 = 6.0;

/// Arrays of amplitudes hold their real and their imaginary parts apart, at these indices.
const REAL: usize = 0;
const IMAGINARY: usize = 1;

/// A configuration as a checkpoint keeps it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// The amplitudes φ_q of the modes that fluctuate.
    pub amplitudes: Vec<Complex64>,
    pub tracer_amplitude: f64,
}

struct FluctuatingMode {
    /// Its place in the arrays of the FFT.
    index: usize,
    /// Its dispersion |q|^σ.
    dispersion: f64,
    /// Its |m|, rounded.
    wave_number: usize,
}

/// The field of the tracer at the amplitude c = 1.
struct TracerWave {
    /// The place of its mode in the arrays of the FFT.
    index: usize,
    /// The amplitude φ_q of that mode.
    amplitude: f64,
    /// Its harmonic energy, ½ (r + |q|^σ) ∫φ².
    bare_energy: f64,
    /// Its values s(x) on the grid.
    values: Aligned,
}

impl TracerWave {
    fn new(system: System, tracer: Tracer, transform: &mut FieldTransform<f64>) -> Self {
        // A cosine splits evenly between the modes ±j, unless it is uniform.
        let share = if tracer.j == 0 { 1.0 } else { 0.5 };
        let amplitude = share * system.volume().sqrt();
        let index = system.layout().axis_index(tracer.j);
        let mut wave = system.layout().zeros();
        wave[REAL][index] = amplitude;

        let on_grid = transform.synthesize(&mut wave);
        let mut values = Aligned::zeros(on_grid.len());
        values.copy_from_slice(on_grid);

        let stiffness = system.r + system.axial_dispersion(tracer.j);
        let bare_energy = 0.5 * stiffness * tracer.mean_square() * system.volume();
        Self { index, amplitude, bare_energy, values }
    }
}

/// A configuration, with all that is needed to compute its energy and its force.
pub struct FieldAction {
    system: System,
    modes: Vec<FluctuatingMode>,
    /// The wave number of the softest modes that fluctuate.
    least_wave_number: usize,

    /// The Hartree approximation guesses r + 3u⟨φ²⟩, the curvature of the wells, and any order.
    guessed_r: f64,
    well_curvature: f64,
    order: Option<Order>,

    /// The amplitudes of the modes that fluctuate. Those of the slow modes stay 0 here.
    amplitudes: Amplitudes<f64>,
    energy_transform: FieldTransform<f64>,
    force: Amplitudes<f32>,
    force_transform: FieldTransform<f32>,
    instructions: InstructionSet,

    tracer: Option<TracerWave>,
    tracer_amplitude: f64,
    /// The integral ∫φ⁴ as a polynomial in the tracer's amplitude, from the constant term on. So
    /// the tracer can move without an FFT.
    fourth_power: [f64; 5],
    /// The integral ∫φ² of the modes that fluctuate.
    square: f64,

    /// The sites are there only if domain walls can pin each other.
    sites: Option<Sites>,
}

impl FieldAction {
    pub fn new(parameters: &Parameters, field: &Field, instructions: InstructionSet) -> Self {
        let system = parameters.system;
        let layout = system.layout();
        let side = 4 * system.cutoff as usize + 1;
        let mut energy_transform = FieldTransform::new(layout, side, instructions);
        let tracer =
            parameters.tracer.map(|tracer| TracerWave::new(system, tracer, &mut energy_transform));
        let modes = parameters.modes().map(|(index, m)| FluctuatingMode {
            index,
            dispersion: system.dispersion(m),
            wave_number: norm(m).round() as usize,
        });
        let hartree = Hartree::new(system, parameters.inner_cutoff());
        let gap = hartree.gap(system.couplings());
        let mut action = Self {
            system,
            modes: modes.collect(),
            least_wave_number: parameters.inner_cutoff().map_or(0, |inner| inner as usize + 1),
            guessed_r: gap - hartree.least_dispersion,
            well_curvature: hartree.well_curvature(gap, system.u),
            order: hartree.order(system.couplings()),
            amplitudes: layout.zeros(),
            energy_transform,
            force: layout.zeros(),
            force_transform: FieldTransform::new(layout, side, instructions),
            instructions,
            tracer,
            tracer_amplitude: field.tracer_amplitude,
            fourth_power: [0.0; 5],
            square: 0.0,
            sites: can_pin_walls(parameters).then(|| Sites::new(system.cutoff)),
        };
        action.set_field(&field.amplitudes);
        action
    }

    fn set_field(&mut self, amplitudes: &[Complex64]) {
        for (mode, &amplitude) in amplitudes.iter().enumerate() {
            self.set_amplitude(0, mode, amplitude);
        }
        self.refresh();
    }

    /// Takes a Metropolis step that may make or remove two domain walls.
    fn try_reversal(&mut self, rng: &mut Rng) {
        let Some(sites) = &self.sites else {
            return;
        };
        let before = self.field().amplitudes;
        let energy_before = energy(self, 1, self.modes.len());
        let reversal = sites.propose_reversal(&before, rng);
        self.set_field(&reversal.amplitudes);
        let rise = energy(self, 1, self.modes.len()) - energy_before;
        let is_accepted = rng.random::<f64>() < reversal.odds_of_return * (-rise).exp();
        if !is_accepted {
            self.set_field(&before);
        }
    }

    pub fn field(&self) -> Field {
        let amplitudes = (0..self.modes.len()).map(|mode| self.amplitude(0, mode)).collect();
        Field { amplitudes, tracer_amplitude: self.tracer_amplitude }
    }

    /// The square V M² of the uniform mode, where M is the mean of a field with no tracer.
    pub fn uniform_square(&self) -> f64 {
        self.amplitudes[REAL][self.system.layout().axis_index(0)].powi(2)
    }

    /// The derivative ∂H/∂r = ½ ∫φ² of a field with no tracer.
    pub fn energy_slope_in_r(&self) -> f64 {
        0.5 * self.square
    }

    /// The derivative ∂H/∂u = ¼ ∫φ⁴ of a field with no tracer.
    pub fn energy_slope_in_u(&self) -> f64 {
        0.25 * self.fourth_power[0]
    }

    /// The terms of the interaction that depend on the tracer's amplitude, from c to c⁴.
    fn tracer_interaction(&self) -> Quartic {
        Quartic(std::array::from_fn(|k| 0.25 * self.system.u * self.fourth_power[k + 1]))
    }

    /// The uniform mode is its own partner, so it has half the energy of a pair ±m.
    fn share(&self, mode: usize) -> f64 {
        if self.is_real(mode) { 0.5 } else { 1.0 }
    }
}

/// Sums each of the `terms` over the points of two fields, `a` and `b`.
///
/// Each lane of the widest vector has its own running sums. So the compiler can vectorise the loop,
/// and every instruction set adds in the same order.
#[inline(always)]
fn sums<const N: usize>(a: &[f64], b: &[f64], terms: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
    let mut sums = [[0.0; MOST_DOUBLES]; N];
    for (a, b) in a.as_chunks::<MOST_DOUBLES>().0.iter().zip(b.as_chunks::<MOST_DOUBLES>().0) {
        for lane in 0..MOST_DOUBLES {
            sums.iter_mut().zip(terms(a[lane], b[lane])).for_each(|(sum, term)| sum[lane] += term);
        }
    }
    sums.map(|lanes| lanes.iter().sum())
}

impl Action for FieldAction {
    type TracerEnergy = Quartic;

    #[inline]
    fn amplitude(&self, _: usize, mode: usize) -> Complex64 {
        let index = self.modes[mode].index;
        Complex64::new(self.amplitudes[REAL][index], self.amplitudes[IMAGINARY][index])
    }

    #[inline]
    fn set_amplitude(&mut self, _: usize, mode: usize, value: Complex64) {
        let index = self.modes[mode].index;
        self.amplitudes[REAL][index] = value.re;
        self.amplitudes[IMAGINARY][index] = value.im;
    }

    fn refresh(&mut self) {
        let points = self.energy_transform.points() as f64;
        let fast = &*self.energy_transform.synthesize(&mut self.amplitudes);
        let slow = &self.tracer;
        // With the fast field s and the tracer's wave w, these are s² and the terms of (s + cw)⁴.
        let [square, fourth_power @ ..] = self.instructions.vectorized(
            #[inline(always)]
            || match slow {
                Some(slow) => sums(fast, &slow.values, |s, w| {
                    let (ss, sw, ww) = (s * s, s * w, w * w);
                    [ss, ss * ss, 4.0 * ss * sw, 6.0 * sw * sw, 4.0 * sw * ww, ww * ww]
                }),
                None => {
                    let [square, fourth] = sums(fast, fast, |s, _| [s * s, (s * s).powi(2)]);
                    [square, fourth, 0.0, 0.0, 0.0, 0.0]
                }
            },
        );
        let scale = (points * self.system.volume()).recip();
        self.square = square / points;
        self.fourth_power = fourth_power.map(|sum| scale * sum);
    }

    fn interaction_energy(&self) -> f64 {
        0.25 * self.system.u * self.fourth_power[0]
            + self.tracer_interaction().at(self.tracer_amplitude)
    }

    /// The gradient is the transform of u φ³, with the tracer's wave as part of φ.
    fn interaction_gradient(&mut self) {
        if let Some(tracer) = &self.tracer {
            self.force[REAL][tracer.index] = (self.tracer_amplitude * tracer.amplitude) as f32;
        }
        let values = self.force_transform.synthesize(&mut self.force);
        self.instructions.vectorized(
            #[inline(always)]
            || values.iter_mut().for_each(|s| *s = s.powi(3)),
        );
        self.force_transform.analyze(&mut self.force, self.system.u / self.system.volume());
        // The uniform mode is real, and stands for no second mode −m.
        let uniform = self.system.layout().axis_index(0);
        self.force[REAL][uniform] *= 0.5;
        self.force[IMAGINARY][uniform] = 0.0;
    }

    fn force_arrays(&mut self, _: usize) -> [&mut [f32]; 2] {
        self.force.each_mut().map(|part| &mut part[..])
    }

    fn array_index(&self, mode: usize) -> usize {
        self.modes[mode].index
    }

    fn bare_stiffness(&self, mode: usize) -> f64 {
        self.share(mode) * (self.system.r + self.modes[mode].dispersion)
    }

    fn guessed_stiffness(&self, mode: usize) -> f64 {
        self.share(mode) * (self.guessed_r + self.modes[mode].dispersion)
    }

    /// An ordered field starts uniform, which is its stable state. From a random start it would keep
    /// domain walls. Where those belong to equilibrium, they soon form.
    fn first_amplitude(&self, mode: usize, normal: Complex64) -> Complex64 {
        let Some(order) = self.order.filter(|_| self.tracer.is_none()) else {
            return normal / self.guessed_stiffness(mode).sqrt();
        };
        let stiffness = self.share(mode) * (order.stiffness + self.modes[mode].dispersion);
        let mean = if self.is_real(mode) { order.square.sqrt() } else { 0.0 };
        mean + normal / stiffness.sqrt()
    }

    /// The softest waves carry the order, and their neighbours a falling share.
    fn pattern_amplitude(&self, mode: usize) -> f64 {
        let rank = 1 + self.modes[mode].wave_number - self.least_wave_number;
        self.order.map_or(0.0, |order| order.square.sqrt() / (rank as f64).powi(2))
    }

    fn cross_barriers(&mut self, rng: &mut Rng) {
        for _ in 0..REVERSALS_PER_SWEEP {
            self.try_reversal(rng);
        }
    }

    fn least_mass(&self, mode: usize) -> f64 {
        self.share(mode) * self.well_curvature / HIGHEST_FREQUENCY.powi(2)
    }

    fn wave_number(&self, mode: usize) -> usize {
        self.modes[mode].wave_number
    }

    #[inline]
    fn is_real(&self, mode: usize) -> bool {
        self.modes[mode].wave_number == 0
    }

    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[Quartic]) -> Placement) {
        let mut energy = self.tracer_interaction();
        if let Some(tracer) = &self.tracer {
            // The harmonic energy goes into the term c².
            energy.0[1] += tracer.bare_energy;
        }
        self.tracer_amplitude = choose(self.tracer_amplitude, &[energy]).amplitude;
    }
}
