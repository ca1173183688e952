//! The membrane as a Markov chain sees it.
//!
//! The engine runs the chain: it moves the modes by hybrid Monte Carlo, walks any tracer, and saves
//! checkpoints. This module tells it what to run. The energy is no polynomial, so `surface` sums it
//! over a grid, with the formulas of `points`. `action` hands that to the engine, `dumbbell` has the
//! tracer's energy, and `observables` has the measurements.

mod action;
mod dumbbell;
mod observables;
mod points;
mod surface;
#[cfg(test)]
mod tests;

pub(crate) use observables::{
    EXCESS_AREA_COLUMN, FIRST_GREEN_COLUMN, HEIGHT_COLUMN, SQUARED_GREEN_COLUMN, column_count,
};
pub use surface::Surface;

use crate::membrane::{AREA, DEFAULT_GRID_FACTOR, Membrane};
use crate::parameters::{Dumbbell, Parameters};
use action::{Heights, MembraneAction};
use dumbbell::{MAX_SLOPE, bare_energy};
use engine::mc::{FIT_POINTS, Simulate, TracerRange, fit_potential};
use fourier::{InstructionSet, Lattice};
use stats::Resampled;

impl Simulate for Parameters {
    type Action = MembraneAction;
    type Field = Heights;
    type Observables = observables::Sums;
    type Auxiliary = ();

    fn is_possible(&self) -> bool {
        let has_possible_tracer = match self.tracer {
            Some(Dumbbell { inner_cutoff, j }) => {
                (1..=inner_cutoff).contains(&j) && inner_cutoff < self.membrane.cutoff
            }
            // Only shells are searched.
            None => self.search_step == 0,
        };
        self.membrane.is_possible() && has_possible_tracer && self.membrane.mu > self.least_mu()
    }

    fn mode_count(&self) -> usize {
        self.membrane.lattice().mode_count() - Lattice::square(self.inner_cutoff()).mode_count()
    }

    /// A buckled membrane may fold along either axis, or along both.
    fn has_several_basins(&self) -> bool {
        self.one_loop().is_unstable()
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        self.tracer.map(|_| TracerRange { largest: MAX_SLOPE, unit: 1.0 })
    }

    /// Gives 1/q⁴G(q) of the tracer, at a vanishing slope.
    ///
    /// The exact bare energy is taken out before the fit, whose higher terms then hold only what the
    /// fast modes add. Its harmonic part is added back afterwards.
    fn tracer_couplings(&self, energies: &Resampled) -> Resampled {
        let j = self.tracer.unwrap_or_default().j;
        let slopes =
            (0..FIT_POINTS).map(|point| MAX_SLOPE * point as f64 / (FIT_POINTS - 1) as f64);
        let of_fast_modes =
            energies.clone().shifted(slopes.map(|slope| -bare_energy(self.membrane, j, slope)));

        // A harmonic wave with 1/q⁴G = 1 has this energy at the largest slope.
        let unit_energy = 0.25 * AREA * (f64::from(j) * MAX_SLOPE).powi(2);
        let added_stiffness =
            of_fast_modes.map_linear(|energies| vec![fit_potential(energies)[1] / unit_energy]);
        added_stiffness.shifted([self.membrane.harmonic_rigidity(f64::from(j).powi(2))])
    }

    /// Chains that differ in their grid alone share their random numbers, so that what differs in
    /// their results is mostly the grid's doing.
    fn stream_identity(&self) -> (Vec<u64>, String) {
        let membrane = Membrane { grid_factor: DEFAULT_GRID_FACTOR, ..self.membrane };
        (Vec::new(), Self { membrane, ..*self }.to_string())
    }

    fn restore(&self, heights: &Heights, instructions: InstructionSet) -> MembraneAction {
        MembraneAction::new(self, heights, instructions)
    }

    fn save(action: &MembraneAction) -> Heights {
        action.heights()
    }

    fn is_shape_of(&self, heights: &Heights) -> bool {
        heights.amplitudes.len() == self.mode_count()
            && heights.amplitudes.iter().all(|h| h.is_finite())
            && heights.tracer_slope.is_finite()
    }
}
