//! A configuration of the membrane, with its energy and its force.
//!
//! The energy is in double precision, since the accept step rests on it. The force is in single
//! precision, which is faster and can cost only acceptance.

use super::dumbbell::DumbbellEnergy;
use super::surface::{Surface, Totals};
use crate::membrane::{AREA, Membrane};
use crate::parameters::{Dumbbell, Parameters};
use engine::mc::{Action, Placement};
use fourier::{InstructionSet, Mode};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// A negative tension lowers a guessed stiffness to no less than this share of the bending.
const LEAST_GUESS: f64 = 0.3;
/// In its well, a buckled mode may oscillate at most this many times as fast as a free one.
const HIGHEST_FREQUENCY: f64 = 4.0;

/// A configuration as a checkpoint keeps it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// The amplitudes h(m) of the modes that fluctuate, on the scaled square.
    pub amplitudes: Vec<Complex64>,
    pub tracer_slope: f64,
}

/// The tracer's height slope · cos(jx)/j, as a mode.
#[derive(Clone, Copy)]
struct TracerWave {
    mode: Mode,
    /// Its amplitude h(m) at a slope of 1.
    amplitude: f64,
}

impl TracerWave {
    fn new(Dumbbell { j, .. }: Dumbbell) -> Self {
        Self { mode: Mode::new(j as i32, 0), amplitude: 0.5 / f64::from(j) }
    }
}

/// A configuration, with all that is needed to compute its energy and its force.
pub struct MembraneAction {
    pub membrane: Membrane,
    /// The modes that fluctuate.
    modes: Vec<Mode>,
    /// The tension s̃ by one loop, from which the first configuration and the masses are guessed.
    guessed_tension: f64,
    /// The surface for the energy. It holds the modes that fluctuate, and the tracer as its wave.
    exact: Surface<f64>,
    /// The surface for the force has the same grid. The aliasing of a coarser one would cap the
    /// acceptance, however short the steps were.
    force: Surface<f32>,
    tracer: Option<TracerWave>,
    tracer_slope: f64,
    /// The energy and the area of the present configuration.
    totals: Totals,
}

impl MembraneAction {
    pub fn new(parameters: &Parameters, heights: &Heights, instructions: InstructionSet) -> Self {
        let membrane = parameters.membrane;
        let mut exact = Surface::new(membrane, instructions);
        let tracer = parameters.tracer.map(TracerWave::new);
        if let Some(TracerWave { mode, amplitude }) = tracer {
            exact.modes.set(mode, amplitude.into());
            exact.keep_as_wave();
            exact.modes.set(mode, Complex64::ZERO);
        }
        let mut action = Self {
            membrane,
            modes: parameters.modes().collect(),
            guessed_tension: parameters.one_loop().tension,
            exact,
            force: Surface::new(membrane, instructions),
            tracer,
            tracer_slope: heights.tracer_slope,
            totals: Totals::default(),
        };
        for (mode, &amplitude) in heights.amplitudes.iter().enumerate() {
            action.set_amplitude(0, mode, amplitude);
        }
        action.refresh();
        action
    }

    /// The m² of the mode with this number.
    fn norm_squared(&self, mode: usize) -> f64 {
        self.membrane.lattice().norm_squared(self.modes[mode])
    }

    pub fn heights(&self) -> Heights {
        let amplitudes = self.modes.iter().map(|&m| self.exact.modes.get(m)).collect();
        Heights { amplitudes, tracer_slope: self.tracer_slope }
    }

    /// The square |h(m)|² of a mode with m_x ≥ 0.
    pub fn square(&self, m: Mode) -> f64 {
        self.exact.modes.get(m).norm_sqr()
    }

    /// The mean of h² over the modes that fluctuate, on the scaled square.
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

    /// This is the whole of H, which has no harmonic term of its own.
    fn interaction_energy(&self) -> f64 {
        self.totals.energy
    }

    fn interaction_gradient(&mut self) {
        if let Some(TracerWave { mode, amplitude }) = self.tracer {
            self.force.modes.set(mode, (self.tracer_slope * amplitude).into());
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

    /// The hexatic term alone makes κ² grow by (3K_A/8π) ln b, from the cutoff to the mode.
    fn guessed_stiffness(&self, mode: usize) -> f64 {
        let membrane = self.membrane;
        let m_squared = self.norm_squared(mode);
        let ln_b = (f64::from(membrane.cutoff + 1) / m_squared.sqrt()).ln().max(0.0);
        let growth = 3.0 * membrane.hexatic_stiffness / (8.0 * PI) * ln_b;
        let rigidity = (membrane.bending_rigidity.powi(2) + growth).sqrt();
        let with_tension = rigidity + 2.0 * self.guessed_tension / m_squared;
        AREA * m_squared * m_squared * with_tension.max(LEAST_GUESS * rigidity)
    }

    /// In the well of a buckled mode, the curvature is twice the negative one of the flat state.
    fn least_mass(&self, mode: usize) -> f64 {
        let compression = (-self.guessed_tension).max(0.0);
        4.0 * AREA * compression * self.norm_squared(mode) / HIGHEST_FREQUENCY.powi(2)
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
