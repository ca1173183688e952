//! How far a sheet's results would move under each of the [`Variations`] of its model.
//!
//! We do not simulate those other sheets. We take the difference between two [`MeanField`] guesses,
//! which is good enough for an error.

use super::elasticity::{self, Response};
use super::estimate::{Shifts, Variations};
use crate::theory::{Material, MeanField, Oscillators, Sheet, times};
use std::f64::consts::SQRT_2;

/// The results of one guess.
#[derive(Clone, Debug)]
pub struct Guess {
    pub field: MeanField,
    pub response: Response,
    /// In N/m.
    pub stress: [f64; 2],
    /// ⟨h(r) h(0)⟩ in nm², at the distances of the sheet's curve.
    pub correlation: Vec<f64>,
}

impl Guess {
    fn new(sheet: &Sheet, shortest_wave: f64, distances: &[f64]) -> Self {
        let field = MeanField::with_shortest_wave(sheet, shortest_wave);
        Self {
            response: field.response(),
            stress: field.stress().axes(),
            correlation: field.correlation(distances),
            field,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Sensitivity {
    material: Material,
    usual: Guess,
    varied: Variations<Guess>,
}

impl Sensitivity {
    pub fn new(sheet: &Sheet, distances: &[f64]) -> Self {
        let usual = Guess::new(sheet, 1.0, distances);
        let stiffer = match Oscillators::new(sheet, usual.field.stress()) {
            Some(oscillators) => {
                let mut stiffer = *sheet;
                stiffer.material.bending_rigidity *= 1.0 + oscillators.neglected_stiffening();
                Guess::new(&stiffer, 1.0, distances)
            }
            None => usual.clone(),
        };
        let varied = Variations {
            finer: Guess::new(sheet, SQRT_2, distances),
            coarser: Guess::new(sheet, SQRT_2.recip(), distances),
            stiffer,
        };
        Self { material: sheet.material, usual, varied }
    }

    /// In a guess, the stress of a buckled sheet no longer changes as its waves hide more area. But
    /// real ridges that cross stretch each other, and so keep some stiffness. This adds what the
    /// `measured` stiffness makes of the area that the shortest waves hide.
    pub fn allow_for_stiffness_of_ridges(&mut self, measured: &[f64]) {
        let (material, usual) = (self.material, &self.usual);
        let [real, guessed] =
            [measured, &usual.response].map(|row| elasticity::stiffness(row, &material));
        let missing = [0, 1, 2].map(|i| real[i] - guessed[i]);
        let Variations { finer, coarser, .. } = &mut self.varied;
        for (guess, factor) in [(finer, SQRT_2), (coarser, SQRT_2.recip())] {
            let response = usual.field.response_up_to(factor);
            let stress = times(missing, [0, 1].map(|axis| response[axis] - usual.response[axis]));
            let contraction = material.strains(stress);
            for axis in 0..2 {
                guess.stress[axis] += stress[axis];
                guess.response[axis] += contraction[axis];
            }
        }
    }

    pub fn usual(&self) -> &Guess {
        &self.usual
    }

    /// The shifts of some `result`.
    pub fn shifts(&self, result: impl Fn(&Guess) -> f64) -> Shifts {
        let usual = result(&self.usual);
        self.varied.map(|guess| result(guess) - usual)
    }

    /// The same for a result that has been `measured`, and moves by the same share as its guess.
    pub fn shifts_in_proportion(&self, measured: f64, result: impl Fn(&Guess) -> f64) -> Shifts {
        let factor = measured / result(&self.usual);
        self.shifts(result).map(|shift| factor * shift)
    }
}
