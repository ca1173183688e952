//! A configuration of the field, with its energy and its force.
//!
//! With s(x) = Σ φ_q exp(iqx), the interaction is u/4V times the mean of s⁴.

use super::walls::{REVERSALS_PER_SWEEP, Sites, can_pin_walls};
use crate::parameters::Parameters;
use crate::system::{Hartree, Order, System, norm};
use engine::mc::{Action, Placement, Quartic, Rng, TracerEnergy, energy};
use fourier::{Aligned, Amplitudes, FieldTransform, InstructionSet, MOST_DOUBLES};
use num_complex::Complex64;
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// Of a mode in a well of the ordered phase, over that of a free one.
const HIGHEST_FREQUENCY: f64 = 6.0;

/// What a checkpoint keeps of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// Of the modes that fluctuate.
    pub amplitudes: Vec<Complex64>,
    pub tracer_amplitude: f64,
}

struct FluctuatingMode {
    index: usize,
    dispersion: f64,
    wave_number: usize,
}

/// The slow field at c = 1.
struct TracerWave {
    index: usize,
    amplitude: f64,
    bare_energy: f64,
    /// s on the grid.
    values: Aligned,
}

pub struct FieldAction {
    system: System,
    modes: Vec<FluctuatingMode>,
    /// r + 3u⟨φ²⟩, by Hartree.
    guessed_mass: f64,
    well_curvature: f64,
    order: Option<Order>,
    /// The wave number of the softest modes that fluctuate.
    least_wave_number: usize,
    /// Of the modes that fluctuate.
    amplitudes: Amplitudes<f64>,
    exact: FieldTransform<f64>,
    force: Amplitudes<f32>,
    force_transform: FieldTransform<f32>,
    tracer: Option<TracerWave>,
    tracer_amplitude: f64,
    /// ∫φ⁴ as a polynomial in the tracer's amplitude, from the constant term on.
    fourth_power: [f64; 5],
    /// ∫φ² of the modes that fluctuate.
    square: f64,
    /// Only if domain walls can pin each other.
    sites: Option<Sites>,
    instructions: InstructionSet,
}

impl FieldAction {
    pub fn new(parameters: &Parameters, field: &Field, instructions: InstructionSet) -> Self {
        let (system, layout) = (parameters.system, parameters.system.layout());
        let side = 4 * system.cutoff as usize + 1;
        let mut exact = FieldTransform::new(layout, side, instructions);
        let tracer = parameters.tracer.map(|tracer| {
            let (index, mut wave) = (layout.axis_index(tracer.j), layout.zeros());
            let mean_square = if tracer.j == 0 { 1.0 } else { 0.5 };
            wave[0][index] = mean_square * system.volume().sqrt();
            let on_grid = exact.synthesize(&mut wave);
            let mut values = Aligned::zeros(on_grid.len());
            values.copy_from_slice(on_grid);
            let stiffness = system.r + system.dispersion([tracer.j as i32, 0, 0]);
            let bare_energy = 0.5 * stiffness * mean_square * system.volume();
            TracerWave { index, amplitude: wave[0][index], bare_energy, values }
        });
        let mode = |(index, m)| FluctuatingMode {
            index,
            dispersion: system.dispersion(m),
            wave_number: norm(m).round() as usize,
        };
        let hartree = Hartree::new(system, parameters.inner_cutoff());
        let gap = hartree.gap(system.couplings());
        let mut action = Self {
            modes: parameters.modes().map(mode).collect(),
            guessed_mass: gap - hartree.least_dispersion,
            well_curvature: hartree.well_curvature(gap, system.u),
            order: hartree.order(system.couplings()),
            least_wave_number: parameters.inner_cutoff().map_or(0, |inner| inner as usize + 1),
            amplitudes: layout.zeros(),
            force: layout.zeros(),
            force_transform: FieldTransform::new(layout, side, instructions),
            tracer_amplitude: field.tracer_amplitude,
            fourth_power: [0.0; 5],
            square: 0.0,
            sites: can_pin_walls(parameters).then(|| Sites::new(system.cutoff)),
            system,
            exact,
            tracer,
            instructions,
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

    /// A Metropolis step that may make or remove two domain walls.
    fn try_reversal(&mut self, rng: &mut Rng) {
        let Some(sites) = &self.sites else {
            return;
        };
        let (before, energy_before) = (self.field().amplitudes, energy(self, 1, self.modes.len()));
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

    /// V M², where M is the mean of a field with no tracer.
    pub fn uniform_square(&self) -> f64 {
        self.amplitudes[0][self.system.layout().axis_index(0)].powi(2)
    }

    /// ∂H/∂r and ∂H/∂u of a field with no tracer.
    pub fn coupling_slopes(&self) -> [f64; 2] {
        [0.5 * self.square, 0.25 * self.fourth_power[0]]
    }

    /// The interaction less that of the fast modes alone.
    fn tracer_interaction(&self) -> Quartic {
        Quartic(std::array::from_fn(|k| 0.25 * self.system.u * self.fourth_power[k + 1]))
    }

    /// The uniform mode is its own partner, so it has half the energy of a pair ±m.
    fn share(&self, mode: usize) -> f64 {
        if self.is_real(mode) { 0.5 } else { 1.0 }
    }
}

/// The sum of each of the `terms` over two arrays of whole vectors.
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
        Complex64::new(self.amplitudes[0][index], self.amplitudes[1][index])
    }

    #[inline]
    fn set_amplitude(&mut self, _: usize, mode: usize, value: Complex64) {
        let index = self.modes[mode].index;
        (self.amplitudes[0][index], self.amplitudes[1][index]) = (value.re, value.im);
    }

    fn refresh(&mut self) {
        let points = self.exact.points() as f64;
        let (fast, slow) = (&*self.exact.synthesize(&mut self.amplitudes), &self.tracer);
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
        (self.square, self.fourth_power) = (square / points, fourth_power.map(|sum| scale * sum));
    }

    fn interaction_energy(&self) -> f64 {
        0.25 * self.system.u * self.fourth_power[0]
            + self.tracer_interaction().at(self.tracer_amplitude)
    }

    fn interaction_gradient(&mut self) {
        if let Some(tracer) = &self.tracer {
            self.force[0][tracer.index] = (self.tracer_amplitude * tracer.amplitude) as f32;
        }
        let values = self.force_transform.synthesize(&mut self.force);
        self.instructions.vectorized(
            #[inline(always)]
            || values.iter_mut().for_each(|s| *s = s.powi(3)),
        );
        self.force_transform.analyze(&mut self.force, self.system.u / self.system.volume());
        let uniform = self.system.layout().axis_index(0);
        (self.force[0][uniform], self.force[1][uniform]) = (0.5 * self.force[0][uniform], 0.0);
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
        self.share(mode) * (self.guessed_mass + self.modes[mode].dispersion)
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
        energy.0[1] += self.tracer.as_ref().map_or(0.0, |tracer| tracer.bare_energy);
        self.tracer_amplitude = choose(self.tracer_amplitude, &[energy]).amplitude;
    }
}
