//! How κ(q) and Y(q) of a slack, endless sheet pass from their bare values to the power laws.
//!
//! Far below the Ginzburg wave number, κ(q) grows as q^(−η) and 1/Y(q) as q^(2η − 2). The
//! [`Dressing`] has this crossover, though with its own η.

use super::Sheet;
use super::dressing::{DRESSING_ETA, Dressing};
use stats::least_positive;

/// The dressing feels its box up to some tens of modes. So we take it in a box that is this many
/// times as wide as the sheet, which is then as good as endless.
const MARGIN: f64 = 100.0;

pub struct Crossover {
    /// The side of that wider box, in nm.
    size: f64,
    /// The unit of tension in that box, in N/m.
    tension_unit: f64,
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
        let endless = Sheet { size: MARGIN * sheet.size, ..*sheet };
        let dressing = Dressing::new(endless.coupling(), 0.0, 0.5 * endless.cells());
        Self { size: endless.size, tension_unit: endless.tension_unit(), dressing }
    }

    /// Returns the wavelength, in nm, at which κ(q) q² equals this `stress` in N/m. Without a pull,
    /// that length is infinite.
    pub fn tension_length(&self, stress: f64) -> f64 {
        let bending_wins =
            |m: f64| self.tension_unit * m * m * self.dressing.at(m * m).rigidity >= stress;
        if stress > 0.0 { self.size / least_positive(bending_wins) } else { f64::INFINITY }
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
