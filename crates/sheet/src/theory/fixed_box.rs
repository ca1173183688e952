//! What a sheet at fixed strain has beyond its simulated modes: the short waves, and for a quantum
//! sheet the excess of all waves.
//!
//! Both hide some area, and so change the stress that the simulated waves feel. That area is taken
//! as linear in the stress, about a guess of it. It then only adds to the strain and to the
//! compliance of the bonds.

use super::matching::{GUESSED_DIGITS, MATCHED_DIGITS};
use super::mean_field::{MeanField, inverse, times};
use super::{Oscillators, Sheet, ShortWaves};
use membrane::energy::{Clamping, Strain, Tension};
use messages::rounded;

#[derive(Clone, Copy)]
pub struct FixedBox {
    square: Sheet,
    pub strain: Strain,
    /// In N/m, and of either sign.
    pub guessed_stress: Tension,
    guessed_ridges: [f64; 2],
    /// The contractions along x and y that are not simulated, at no stress.
    pub slack_contractions: [f64; 2],
    /// How fast the stress lessens them: xx, yy and xy, in units of 1/Y.
    added_compliance: [f64; 3],
    /// What the oscillators add to the contractions and compliances, at the guessed stress.
    pub excess: [f64; 5],
}

impl FixedBox {
    /// For a `square` that is simulated up to the `cutoff`. `None` at fixed tension.
    pub fn of(square: &Sheet, cutoff: u32) -> Option<Self> {
        let (strain, guess) = (square.strain?, MeanField::new(square));
        let guessed_stress = guess.stress().map(|sigma| rounded(sigma, GUESSED_DIGITS));
        let mut fixed_box = Self {
            square: *square,
            strain,
            guessed_stress,
            guessed_ridges: guess.ridges(),
            slack_contractions: [0.0; 2],
            added_compliance: [0.0; 3],
            excess: [0.0; 5],
        };
        let pulled = square.under(guessed_stress);
        fixed_box.add(ShortWaves::new(&pulled, cutoff).response(), pulled.tension);
        if let Some(oscillators) = Oscillators::new(square, guessed_stress) {
            fixed_box.excess = oscillators.excess_response();
            fixed_box.add(fixed_box.excess, guessed_stress);
        }
        Some(fixed_box)
    }

    /// Adds the contractions and compliances that some waves have at this `stress`.
    fn add(&mut self, [x, y, xx, yy, xy]: [f64; 5], stress: Tension) {
        let young_modulus = self.square.material.young_modulus;
        let ironed_out = times([xx, yy, xy], stress.axes().map(|sigma| sigma / young_modulus));
        self.slack_contractions[0] += x + ironed_out[0];
        self.slack_contractions[1] += y + ironed_out[1];
        for (sum, part) in self.added_compliance.iter_mut().zip([xx, yy, xy]) {
            *sum += part;
        }
    }

    /// Of the bonds and of all that is not simulated: xx, yy and xy, in units of 1/Y.
    pub fn compliance(&self) -> [f64; 3] {
        let [xx, yy, xy] = self.added_compliance;
        [1.0 + xx, 1.0 + yy, xy - self.square.material.poisson_ratio]
    }

    /// For a membrane whose κ is `stiffening` times the material's.
    pub(super) fn clamping(&self, stiffening: f64) -> Clamping {
        let (square, ratio) = (self.square, self.square.material.poisson_ratio);
        let modulus = |m: f64| rounded(m * square.coupling() / stiffening.powi(2), MATCHED_DIGITS);
        let strain = |axis: usize| {
            let whole = self.strain.axes()[axis] + self.slack_contractions[axis];
            rounded(whole * stiffening / square.strain_unit(), MATCHED_DIGITS)
        };
        Clamping {
            moduli: inverse(self.compliance()).map(modulus),
            shear_modulus: modulus((0.5 * (1.0 + ratio) + self.added_compliance[2]).recip()),
            strain: [strain(0), strain(1)],
            ridges: self.guessed_ridges.map(|ridge| rounded(ridge * stiffening, GUESSED_DIGITS)),
        }
    }
}
