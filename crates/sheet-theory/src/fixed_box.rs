//! How the waves that are not simulated change the stress in a fixed box.
//!
//! The short waves hide some area, and so does the excess of a quantum sheet. In a fixed box, that
//! pulls the sheet tighter, and the simulated waves feel it. We take the hidden length as linear in
//! the stress σ, about the stress that the mean field predicts:
//!
//! ```text
//! contraction(σ) = slack contraction − (added compliance) σ/Y
//! ```
//!
//! The first term then only adds to the strain of the box, and the second to the compliance of the
//! bonds. So the simulation keeps the form of its energy, with other constants.

use crate::{
    GUESSED_DIGITS, MATCHED_DIGITS, MeanField, Oscillators, Response, Sheet, ShortWaves, Symmetric,
};
use membrane::energy::{Biaxial, Clamping, Strain, Tension};
use messages::rounded;

#[derive(Clone, Copy)]
pub struct FixedBox {
    square: Sheet,
    pub strain: Strain,
    /// The stress that the mean field predicts, in N/m. It may have either sign.
    pub guessed_stress: Tension,
    /// What compression adds to G of the softest waves, in the mean field.
    guessed_ridges: Biaxial,
    /// The contraction that is not simulated, extrapolated to zero stress.
    pub slack_contraction: Biaxial,
    /// How fast a stress lessens that contraction, in units of 1/Y.
    added_compliance: Symmetric,
    /// What zero-point motion adds to the response, at the guessed stress.
    pub excess: Response,
}

impl FixedBox {
    /// Describes a `square` that is simulated up to the `cutoff`. At fixed tension there is no box.
    pub fn of(square: &Sheet, cutoff: u32) -> Option<Self> {
        let strain = square.strain?;
        let guess = MeanField::new(square);
        let guessed_stress = guess.stress().map(|sigma| rounded(sigma, GUESSED_DIGITS));
        let mut fixed_box = Self {
            square: *square,
            strain,
            guessed_stress,
            guessed_ridges: guess.ridges(),
            slack_contraction: Biaxial::ZERO,
            added_compliance: Symmetric::default(),
            excess: Response::default(),
        };
        let pulled = square.under(guessed_stress);
        fixed_box.add(ShortWaves::new(&pulled, cutoff).response(), pulled.tension);
        if let Some(oscillators) = Oscillators::new(square, guessed_stress) {
            fixed_box.excess = oscillators.excess_response();
            fixed_box.add(fixed_box.excess, guessed_stress);
        }
        Some(fixed_box)
    }

    /// Adds the `response` that some waves have at this `stress` in N/m.
    fn add(&mut self, response: Response, stress: Tension) {
        let young_modulus = self.square.material.young_modulus;
        let ironed_out = response.compliance.times(stress.map(|sigma| sigma / young_modulus));
        self.slack_contraction = self.slack_contraction + (response.contraction + ironed_out);
        self.added_compliance = self.added_compliance + response.compliance;
    }

    /// Returns the compliance of the bonds and of all that is not simulated, in units of 1/Y.
    pub fn compliance(&self) -> Symmetric {
        self.square.material.flat_compliance() + self.added_compliance
    }

    /// Returns the constants of the box for a membrane whose κ is `stiffening` times the material's.
    pub fn clamping(&self, stiffening: f64) -> Clamping {
        let square = self.square;
        let working_modulus = |modulus: f64| {
            rounded(modulus * square.coupling() / stiffening.powi(2), MATCHED_DIGITS)
        };
        let working_strain =
            |strain: f64| rounded(strain * stiffening / square.strain_unit(), MATCHED_DIGITS);
        let working_ridge = |ridge: f64| rounded(ridge * stiffening, GUESSED_DIGITS);

        let Symmetric { xx, yy, xy } = self.compliance().inverse().map(working_modulus);
        let shear_compliance = 0.25 * square.material.shear_compliance() + self.added_compliance.xy;
        Clamping {
            moduli: [xx, yy, xy],
            shear_modulus: working_modulus(shear_compliance.recip()),
            strain: (self.strain + self.slack_contraction).map(working_strain).axes(),
            ridges: self.guessed_ridges.map(working_ridge).axes(),
        }
    }
}
