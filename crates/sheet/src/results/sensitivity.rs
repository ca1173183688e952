//! How far a sheet's results would move under each of the [`Variations`] of its model.
//!
//! We do not simulate the varied sheets. We take the difference between the [`MeanField`] of each
//! and that of the sheet itself, which is good enough for an error.

use super::elasticity::stiffness;
use super::estimate::{Shifts, Variations};
use membrane::energy::Tension;
use sheet_theory::{Material, MeanField, Oscillators, Response, Sheet};
use std::f64::consts::SQRT_2;

// These are the factors by which the variations change the wave number of the shortest wave.
const FINER: f64 = SQRT_2;
const COARSER: f64 = 1.0 / SQRT_2;

/// A mean field, with those of its results that are costly to compute.
#[derive(Clone, Debug)]
pub struct Guess {
    pub field: MeanField,
    pub response: Response,
    /// The stress, in N/m.
    pub stress: Tension,
}

impl Guess {
    fn new(field: MeanField) -> Self {
        Self { response: field.response(), stress: field.stress(), field }
    }
}

/// Something that has been computed for the sheet as it is, and for each variation of it.
pub struct Varied<T> {
    pub usual: T,
    varied: Variations<T>,
}

impl<T> Varied<T> {
    /// Returns how far each variation moves some `result` of it.
    pub fn shifts(&self, result: impl Fn(&T) -> f64) -> Shifts {
        let usual = result(&self.usual);
        self.varied.map(|own| result(own) - usual)
    }

    /// Returns the shifts of a `measured` value that moves by the same share as that result does.
    pub fn shifts_in_proportion(&self, measured: f64, result: impl Fn(&T) -> f64) -> Shifts {
        let factor = measured / result(&self.usual);
        self.shifts(result).map(|shift| factor * shift)
    }
}

#[derive(Clone, Debug)]
pub struct Sensitivity {
    material: Material,
    usual: Guess,
    varied: Variations<Guess>,
}

impl Sensitivity {
    pub fn new(sheet: &Sheet) -> Self {
        let usual = Guess::new(MeanField::new(sheet));
        let stiffer = match Oscillators::new(sheet, usual.stress) {
            Some(oscillators) => {
                let (mut stiffer, factor) = (*sheet, 1.0 + oscillators.neglected_stiffening());
                stiffer.material.bending_rigidity *= factor;
                // The random force κβ stays as it is.
                stiffer.disorder.curvature /= factor;
                Guess::new(MeanField::new(&stiffer))
            }
            None => usual.clone(),
        };
        let varied = Variations {
            finer: Guess::new(MeanField::with_shortest_wave(sheet, FINER)),
            coarser: Guess::new(MeanField::with_shortest_wave(sheet, COARSER)),
            stiffer,
        };
        Self { material: sheet.material, usual, varied }
    }

    /// Corrects the shifts of a buckled sheet by its `measured` response.
    ///
    /// In the mean field, the stress of a buckled sheet no longer changes as shorter waves hide more
    /// area. But real ridges that cross stretch each other, and so keep some stiffness. We add the
    /// stress that this missing stiffness makes of the area which the shortest waves hide.
    pub fn allow_for_stiffness_of_ridges(&mut self, measured: Response) {
        let (material, usual) = (self.material, &self.usual);
        let missing = stiffness(measured, &material) - stiffness(usual.response, &material);
        let correct = |guess: &mut Guess, factor: f64| {
            let hidden =
                usual.field.response_up_to(factor).contraction - usual.response.contraction;
            let stress = missing.times(hidden);
            guess.stress = guess.stress + stress;
            guess.response.contraction = guess.response.contraction + material.strains(stress);
        };
        correct(&mut self.varied.finer, FINER);
        correct(&mut self.varied.coarser, COARSER);
    }

    /// Returns the guess for the sheet as it is.
    pub fn usual(&self) -> &Guess {
        &self.usual
    }

    /// Computes something from each guess.
    pub fn each<'a, T>(&'a self, compute: impl Fn(&'a Guess) -> T) -> Varied<T> {
        Varied { usual: compute(&self.usual), varied: self.varied.map(compute) }
    }

    /// Returns how far each variation moves some `result` of a guess.
    pub fn shifts(&self, result: impl Fn(&Guess) -> f64) -> Shifts {
        self.each(result).shifts(|&own| own)
    }

    /// Returns the shifts of a `measured` value that moves by the same share as its guess does.
    pub fn shifts_in_proportion(&self, measured: f64, result: impl Fn(&Guess) -> f64) -> Shifts {
        self.each(result).shifts_in_proportion(measured, |&own| own)
    }
}
