//! A configuration of the membrane, with its energy and its force.

use super::dumbbell::DumbbellEnergy;
use super::surface::{Surface, Totals};
use crate::membrane::{AREA, Membrane};
use crate::parameters::Parameters;
use engine::mc::{Action, Placement};
use fourier::{InstructionSet, Mode};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// A negative tension lowers a guessed stiffness to no less than this share of the bending.
const LEAST_GUESS: f64 = 0.3;
/// Of a buckled mode in its well, over that of a free one.
const HIGHEST_FREQUENCY: f64 = 4.0;

/// What a checkpoint keeps of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// h(m) of the modes that fluctuate, on the scaled square.
    pub amplitudes: Vec<Complex64>,
    pub tracer_slope: f64,
}

pub struct MembraneAction {
    pub membrane: Membrane,
    modes: Vec<Mode>,
    /// s̃, by one loop.
    guessed_tension: f64,
    /// It holds the modes that fluctuate, and the tracer as its wave.
    exact: Surface<f64>,
    /// On the same grid. The aliasing of a coarser one would cap the acceptance, at any step.
    force: Surface<f32>,
    /// The tracer's mode, and its amplitude at a slope of 1.
    tracer: Option<(Mode, f64)>,
    tracer_slope: f64,
    totals: Totals,
}

impl MembraneAction {
    pub fn new(parameters: &Parameters, heights: &Heights, instructions: InstructionSet) -> Self {
        let membrane = parameters.membrane;
        let mut exact = Surface::new(membrane, instructions);
        let tracer = parameters
            .tracer
            .map(|tracer| (Mode::new(tracer.j as i32, 0), 0.5 / f64::from(tracer.j)));
        if let Some((m, amplitude)) = tracer {
            exact.modes.set(m, amplitude.into());
            exact.keep_as_wave();
            exact.modes.set(m, Complex64::ZERO);
        }
        let mut action = Self {
            modes: parameters.modes().collect(),
            guessed_tension: parameters.one_loop().tension,
            force: Surface::new(membrane, instructions),
            tracer_slope: heights.tracer_slope,
            totals: Totals::default(),
            membrane,
            exact,
            tracer,
        };
        (0..).zip(&heights.amplitudes).for_each(|(mode, &h)| action.set_amplitude(0, mode, h));
        action.refresh();
        action
    }

    pub fn heights(&self) -> Heights {
        let amplitudes = self.modes.iter().map(|&m| self.exact.modes.get(m)).collect();
        Heights { amplitudes, tracer_slope: self.tracer_slope }
    }

    /// |h(m)|², for m_x ≥ 0.
    pub fn square(&self, m: Mode) -> f64 {
        self.exact.modes.get(m).norm_sqr()
    }

    /// Of the modes that fluctuate, on the scaled square.
    pub fn mean_square_height(&self) -> f64 {
        2.0 * self.modes.iter().map(|&m| self.square(m)).sum::<f64>()
    }

    pub fn excess_area(&self) -> f64 {
        self.totals.excess_area
    }
}

impl Action for MembraneAction {
    type TracerEnergy = DumbbellEnergy;

    #[inline]
    fn amplitude(&self, _: usize, mode: usize) -> Complex64 {
        self.exact.modes.get(self.modes[mode])
    }

    #[inline]
    fn set_amplitude(&mut self, _: usize, mode: usize, value: Complex64) {
        self.exact.modes.set(self.modes[mode], value);
    }

    fn refresh(&mut self) {
        self.exact.synthesize();
        self.totals = self.exact.totals(self.tracer_slope);
    }

    /// The whole of H, which has no harmonic term of its own.
    fn interaction_energy(&self) -> f64 {
        self.totals.energy
    }

    fn interaction_gradient(&mut self) {
        if let Some((m, amplitude)) = self.tracer {
            self.force.modes.set(m, (self.tracer_slope * amplitude).into());
        }
        self.force.gradient();
    }

    fn force_arrays(&mut self, _: usize) -> [&mut [f32]; 2] {
        [&mut self.force.modes.re, &mut self.force.modes.im]
    }

    fn array_index(&self, mode: usize) -> usize {
        self.force.modes.layout.index(self.modes[mode])
    }

    fn bare_stiffness(&self, _: usize) -> f64 {
        0.0
    }

    /// The hexatic term alone makes κ² grow by (3K_A/8π) ln b.
    fn guessed_stiffness(&self, mode: usize) -> f64 {
        let (membrane, square) =
            (self.membrane, self.membrane.lattice().norm_squared(self.modes[mode]));
        let ln_b = (f64::from(membrane.cutoff + 1) / square.sqrt()).ln().max(0.0);
        let growth = 3.0 * membrane.hexatic_stiffness / (8.0 * PI) * ln_b;
        let rigidity = (membrane.bending_rigidity.powi(2) + growth).sqrt();
        let tense = rigidity + 2.0 * self.guessed_tension / square;
        AREA * square * square * tense.max(LEAST_GUESS * rigidity)
    }

    /// In the well of a buckled mode, the curvature is twice the negative one of the flat state.
    fn least_mass(&self, mode: usize) -> f64 {
        let compression = (-self.guessed_tension).max(0.0);
        4.0 * AREA * compression * self.membrane.lattice().norm_squared(self.modes[mode])
            / HIGHEST_FREQUENCY.powi(2)
    }

    fn wave_number(&self, mode: usize) -> usize {
        self.membrane.lattice().norm(self.modes[mode]).round() as usize
    }

    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[DumbbellEnergy]) -> Placement) {
        let energy = DumbbellEnergy::new(|slope| self.exact.totals(slope));
        self.tracer_slope = choose(self.tracer_slope, &[energy]).amplitude;
        self.totals = self.exact.totals(self.tracer_slope);
    }
}
