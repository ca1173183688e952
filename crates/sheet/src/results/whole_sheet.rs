//! A sheet's [`Ripples`] with the zero-point motion of a quantum sheet, and with all errors.

use super::correlation::{Correlation, Curve};
use super::elasticity::{self, Moduli, Response};
use super::estimate::{SheetEstimate, Uncertain};
use super::ripples::Ripples;
use super::sensitivity::Sensitivity;
use crate::theory::{FixedBox, Oscillators, Sheet};
use engine::report::Noises;

#[derive(Clone, Debug)]
pub struct WholeSheet {
    sheet: Sheet,
    response: Uncertain,
    curve: Curve,
    /// The part of the contractions that was simulated or folded, and so has the `shared_error`.
    thermal_contractions: [f64; 2],
    shared_error: f64,
    /// What the oscillators have added to the response.
    excess: Response,
    pub sensitivity: Sensitivity,
}

impl WholeSheet {
    /// At fixed tension, the `sheet` may have other statistics than the one that gave the `ripples`.
    pub fn new(sheet: &Sheet, ripples: &Ripples) -> Self {
        let contractions = ripples.response.values();
        let mut whole = Self {
            sheet: *sheet,
            response: ripples.response.clone(),
            curve: ripples.curve.clone(),
            thermal_contractions: [contractions[0], contractions[1]],
            shared_error: ripples.shared_error,
            excess: [0.0; 5],
            sensitivity: Sensitivity::new(sheet, &ripples.curve.distances),
        };
        let stress = ripples.fixed_box.map_or(sheet.tension, |fixed_box| fixed_box.guessed_stress);
        if let Some(oscillators) = Oscillators::new(sheet, stress) {
            whole.excess = oscillators.excess_response();
            whole.curve.add_excess(&oscillators);
            match &ripples.fixed_box {
                Some(fixed_box) => whole.add_excess_beyond_patch(fixed_box),
                None => whole.add_excess_at_fixed_tension(&oscillators),
            }
        }
        if ripples.is_buckled {
            whole.sensitivity.allow_for_stiffness_of_ridges(whole.response.values());
        }
        whole
    }

    /// The simulation of a fixed box has the excess of its own square already.
    fn add_excess_beyond_patch(&mut self, fixed_box: &FixedBox) {
        let added: Response = std::array::from_fn(|i| self.excess[i] - fixed_box.excess[i]);
        self.response = self.response.map(|row| {
            let [x, y] = elasticity::kept_in_box(row, &self.sheet.material, [added[0], added[1]]);
            vec![row[0] + x, row[1] + y, row[2] + added[2], row[3] + added[3], row[4] + added[4]]
        });
        self.thermal_contractions = [0, 1].map(|i| self.response.values()[i] - self.excess[i]);
    }

    /// The frozen waves lose the anharmonic part of their contraction. How much that is is in doubt
    /// by as much as the waves that are not frozen could make up.
    fn add_excess_at_fixed_tension(&mut self, oscillators: &Oscillators) {
        let (harmonic, frozen) = (oscillators.harmonic_contractions(), oscillators.frozen_share());
        let quantum = |row: &[f64], lost_share: f64| {
            let mut sums = Vec::from_iter(row.iter().zip(self.excess).map(|(a, b)| a + b));
            for axis in 0..2 {
                sums[axis] -= lost_share * (row[axis] - harmonic[axis]);
            }
            sums
        };
        let doubt = quantum(self.response.values(), frozen * frozen);
        self.response = self.response.map(|row| quantum(row, frozen));
        self.response.allow_for(&doubt);
        self.thermal_contractions = self.thermal_contractions.map(|x| (1.0 - frozen) * x);
    }

    /// Σ weight · entry of the response, without the error that all results share.
    pub fn combination(&self, weights: &[f64]) -> SheetEstimate {
        let of_row = |row: &[f64]| row.iter().zip(weights).map(|(entry, w)| entry * w).sum();
        let shifts = self.sensitivity.shifts(|guess| of_row(&guess.response));
        self.response.combination(weights).varied_by(shifts)
    }

    /// The sum of the contractions along x and y, each with its weight.
    pub fn contraction(&self, weights @ [along_x, along_y]: [f64; 2]) -> SheetEstimate {
        let [x, y] = self.thermal_contractions;
        self.combination(&weights).widened(self.shared_error * (along_x * x + along_y * y))
    }

    pub fn hidden_area(&self) -> SheetEstimate {
        self.contraction([1.0, 1.0])
    }

    /// In N/m, along x and y.
    pub fn stresses(&self) -> [SheetEstimate; 2] {
        let Self { response, sheet, thermal_contractions, shared_error, .. } = self;
        let found = elasticity::stresses(response, sheet, *thermal_contractions, *shared_error);
        if sheet.strain.is_none() {
            return found;
        }
        [0, 1]
            .map(|axis| found[axis].varied_by(self.sensitivity.shifts(|guess| guess.stress[axis])))
    }

    pub fn moduli(&self) -> Moduli {
        Moduli::new(&self.response, &self.sheet, self.shared_error, &self.sensitivity)
    }

    /// Its first point is the mean square height.
    pub fn correlation(&self, noises: &mut Noises) -> Vec<Correlation> {
        self.curve.tabulate(self.shared_error, &self.sensitivity, noises)
    }

    /// What zero-point motion adds to the compliance, in units of 1/Y and in the mean of the axes.
    pub fn excess_compliance(&self) -> f64 {
        0.5 * (self.excess[2] + self.excess[3])
    }
}
