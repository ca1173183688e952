//! How far a sheet's results would move under each of the [`Variations`] of its model.
//!
//! We do not simulate the varied sheets. We take the difference between the [`MeanField`] of each
//! and that of the sheet itself, which is good enough for an error.
//!
//! A sheet that was clamped in some state would have had that state in the varied model too. So its box
//! changes with the model, and at its own temperature that cancels the shift of its stress.

use super::elasticity::stiffness;
use super::estimate::{Shifts, Variations};
use membrane::energy::{Strain, Tension};
use sheet_theory::{Material, MeanField, Oscillators, Response, Sheet};
use std::f64::consts::SQRT_2;

// These are the factors by which the variations change the wave number of the shortest wave.
const FINER: f64 = SQRT_2;
const COARSER: f64 = 1.0 / SQRT_2;

/// What is uncertain about the box of a clamped sheet. Each field is a change of its lattice strain,
/// for the variation of the same name.
#[derive(Clone, Copy, Debug, Default)]
pub struct BoxChanges {
    pub expanded: Strain,
    pub corrected: Strain,
    pub noisy: Strain,
    pub doubtful: Strain,
}

/// A mean field, with those of its results that are costly to compute.
#[derive(Clone, Debug)]
pub struct Guess {
    pub field: MeanField,
    pub response: Response,
    /// The stress, in N/m.
    pub stress: Tension,
    /// How much larger its box is than the one that was simulated.
    pub added_strain: Strain,
}

impl Guess {
    /// Takes the mean field of some `model` for a `sheet` whose box is larger by the `added_strain`.
    fn new(sheet: &Sheet, added_strain: Strain, model: impl Fn(&Sheet) -> MeanField) -> Self {
        let field = model(&Sheet { strain: sheet.strain.map(|own| own + added_strain), ..*sheet });
        Self { response: field.response(), stress: field.stress(), field, added_strain }
    }

    /// Takes the mean field of another `model`, in the box that the `sheet` would have in that model.
    fn of_other_model(sheet: &Sheet, model: impl Fn(&Sheet) -> MeanField) -> Self {
        let added_strain = match sheet.before_clamping().filter(|_| sheet.is_clamped()) {
            Some(free) => (MeanField::new(&free).response() - model(&free).response()).contraction,
            None => Strain::ZERO,
        };
        Self::new(sheet, added_strain, model)
    }

    /// Guesses as if the shortest wave had `factor` times the wave number π/a.
    pub fn with_shortest_wave(sheet: &Sheet, factor: f64) -> Self {
        Self::of_other_model(sheet, |sheet| MeanField::with_shortest_wave(sheet, factor))
    }
}

/// Returns the mean field of a `sheet` whose κ has what zero-point motion adds to it.
fn stiffened(sheet: &Sheet) -> MeanField {
    let stress = if sheet.is_clamped() { MeanField::new(sheet).stress() } else { sheet.tension };
    let oscillators = Oscillators::new(sheet, stress);
    let factor = 1.0 + oscillators.map_or(0.0, |oscillators| oscillators.neglected_stiffening());
    let mut stiffer = *sheet;
    stiffer.material.bending_rigidity *= factor;
    // The random force κβ stays as it is.
    stiffer.disorder.curvature /= factor;
    MeanField::new(&stiffer)
}

/// Something that has been computed for the sheet as it is, and for each variation that applies to it.
pub struct Varied<T> {
    pub usual: T,
    varied: Variations<Option<T>>,
}

impl<T> Varied<T> {
    /// Returns how far each variation moves some `result` of it.
    pub fn shifts(&self, result: impl Fn(&T) -> f64) -> Shifts {
        let usual = result(&self.usual);
        self.varied.map(|own| own.as_ref().map_or(0.0, |own| result(own) - usual))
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
    varied: Variations<Option<Guess>>,
}

impl Sensitivity {
    pub fn new(sheet: &Sheet, changes: BoxChanges) -> Self {
        let in_other_box = |change: Strain| {
            (change != Strain::ZERO).then(|| Guess::new(sheet, change, MeanField::new))
        };
        let varied = Variations {
            finer: Some(Guess::with_shortest_wave(sheet, FINER)),
            coarser: Some(Guess::with_shortest_wave(sheet, COARSER)),
            stiffer: sheet.quantum_density().map(|_| Guess::of_other_model(sheet, stiffened)),
            expanded: in_other_box(changes.expanded),
            corrected_box: in_other_box(changes.corrected),
            noisy_box: in_other_box(changes.noisy),
            doubtful_box: in_other_box(changes.doubtful),
        };
        let usual = Guess::new(sheet, Strain::ZERO, MeanField::new);
        Self { material: sheet.material, usual, varied }
    }

    /// Lets the small changes of the box move the stress by the stiffness of the `measured` response.
    pub fn use_stiffness_of(&mut self, measured: Response) {
        let (material, usual) = (self.material, &self.usual);
        let Variations { corrected_box, noisy_box, doubtful_box, .. } = &mut self.varied;
        for guess in [corrected_box, noisy_box, doubtful_box].into_iter().flatten() {
            let stress = stiffness(measured, &material).times(guess.added_strain);
            guess.stress = usual.stress + stress;
            // The bonds take some of the added strain, and the ripples give up the rest.
            guess.response.contraction =
                usual.response.contraction + material.strains(stress) - guess.added_strain;
        }
    }

    /// Corrects the shifts of a buckled sheet by its `measured` response.
    ///
    /// In the mean field, the stress of a buckled sheet no longer changes as shorter waves hide more
    /// area. But real ridges that cross stretch each other, and so keep some stiffness. We add the
    /// stress that this missing stiffness makes of the area which the shortest waves hide, and of any
    /// change of the box.
    pub fn allow_for_stiffness_of_ridges(&mut self, measured: Response) {
        let (material, usual) = (self.material, &self.usual);
        let missing = stiffness(measured, &material) - stiffness(usual.response, &material);
        let Variations { finer, coarser, expanded, .. } = &mut self.varied;
        for (guess, factor) in [(finer, FINER), (coarser, COARSER), (expanded, 1.0)] {
            let Some(guess) = guess else { continue };
            let hidden =
                usual.field.response_up_to(factor).contraction - usual.response.contraction;
            let stress = missing.times(hidden + guess.added_strain);
            guess.stress = guess.stress + stress;
            guess.response.contraction = guess.response.contraction + material.strains(stress);
        }
    }

    /// Returns the guess for the sheet as it is.
    pub fn usual(&self) -> &Guess {
        &self.usual
    }

    /// Computes something from each guess.
    pub fn each<'a, T>(&'a self, compute: impl Fn(&'a Guess) -> T) -> Varied<T> {
        let varied = self.varied.map(|guess| guess.as_ref().map(&compute));
        Varied { usual: compute(&self.usual), varied }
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
