//! How κ(q) and Y(q) of a slack, endless sheet pass from their bare values to the power laws.
//!
//! Far below the Ginzburg wave number, κ(q) grows as q^(−η) and 1/Y(q) as q^(2η − 2). The
//! [`Dressing`] has this crossover, though with its own η.

use crate::Sheet;
use crate::dressing::{DRESSING_ETA, Dressing};
use crate::mode_sums::ModeBox;
use crate::waves::Harmonic;
use membrane::energy::Tension;
use stats::least_positive;

/// The dressing feels its box up to some tens of modes. So we take it in a box that is this many
/// times as wide as the sheet, which is then as good as endless.
const MARGIN: f64 = 100.0;
/// A substrate keeps the long waves harmonic up to this share of the stress that wrinkles the sheet.
const HARMONIC_SHARE_OF_WRINKLING: f64 = 0.5;

pub struct Crossover {
    /// The side of that wider box, in nm.
    size: f64,
    /// The unit of tension in that box, in N/m.
    tension_unit: f64,
    /// The stiffness of the substrate, in the working units of that box.
    substrate: f64,
    dressing: Dressing,
}

/// The factors by which a sheet's constants grow from a shorter wave to a longer one.
pub struct Growth<T> {
    /// The factor on κ(q).
    pub rigidity: T,
    /// The factor on 1/Y(q).
    pub compliance: T,
}

impl Crossover {
    pub fn new(sheet: &Sheet) -> Self {
        let endless = Sheet { size: MARGIN * sheet.size, aspect_ratio: None, ..*sheet };
        let free = Harmonic::of(&Sheet { substrate_stiffness: 0.0, ..endless });
        let half_sides = endless.cells().axes().map(|cells| 0.5 * cells);
        let modes = ModeBox { half_sides, spacings: [1.0; 2] };
        Self {
            size: endless.size,
            tension_unit: endless.tension_unit(),
            substrate: endless.working_substrate(),
            dressing: Dressing::new(free, endless.coupling(), Tension::ZERO, modes),
        }
    }

    /// Returns the *tension length* in nm, beyond which the waves are harmonic. At that wavelength,
    /// κ(q) q⁴ is as much as a `stress` in N/m and any substrate add. Without either, it is infinite.
    pub fn tension_length(&self, stress: f64) -> f64 {
        let bending = self.dressing.harmonic.bending_form();
        let wrinkling =
            2.0 * self.tension_unit * (self.substrate * bending.xx.min(bending.yy)).sqrt();
        if stress <= -HARMONIC_SHARE_OF_WRINKLING * wrinkling {
            return f64::INFINITY;
        }
        // The stiffer axis has the longer tension length.
        let stiffer = bending.xx.max(bending.yy);
        let bending_wins = |m: f64| {
            let rigidity = stiffer * self.dressing.at(stiffer.sqrt() * m * m).rigidity;
            let of_substrate = self.tension_unit * self.substrate / (m * m);
            self.tension_unit * m * m * rigidity >= stress.max(0.0) + of_substrate
        };
        self.size / least_positive(bending_wins)
    }

    /// Returns Y(q)/Y at a wavelength in nm.
    pub fn screening(&self, length: f64) -> f64 {
        self.dressing.at((self.size / length).powi(2)).modulus
    }

    /// Returns the growth between two wavelengths in nm. The dressing gives the shape of the
    /// crossover, and we raise its ratios to the powers that turn its own η into `eta`.
    pub fn growth(&self, shorter: f64, longer: f64, eta: f64) -> Growth<f64> {
        let at_length = |length: f64| self.dressing.at((self.size / length).powi(2));
        let (short, long) = (at_length(shorter), at_length(longer));
        Growth {
            rigidity: (long.rigidity / short.rigidity).powf(eta / DRESSING_ETA),
            compliance: (short.modulus / long.modulus).powf((1.0 - eta) / (1.0 - DRESSING_ETA)),
        }
    }
}
