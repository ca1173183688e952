//! How κ(q) and Y(q) of a slack, endless sheet pass from their bare values to the power laws.

use super::Sheet;
use super::dressing::{DRESSING_ETA, Dressing};
use stats::least_positive;

/// The [`Dressing`] feels the box up to some tens of modes, so it is taken in one so much larger.
const MARGIN: f64 = 100.0;

pub struct Crossover {
    /// Of the larger box, in nm and N/m.
    size: f64,
    tension_unit: f64,
    dressing: Dressing,
}

impl Crossover {
    /// For the waves of a `sheet`.
    pub fn new(sheet: &Sheet) -> Self {
        let endless = Sheet { size: MARGIN * sheet.size, ..*sheet };
        let dressing = Dressing::new(endless.coupling(), 0.0, 0.5 * endless.cells());
        Self { size: endless.size, tension_unit: endless.tension_unit(), dressing }
    }

    /// The wavelength, in nm, at which κ(q) q² is this `stress`. It is infinite with no pull.
    pub fn tension_length(&self, stress: f64) -> f64 {
        let is_stiffer = |m: f64| self.tension_unit * m * m * self.dressing.at(m * m)[0] >= stress;
        if stress > 0.0 { self.size / least_positive(is_stiffer) } else { f64::INFINITY }
    }

    /// The factors by which κ(q) and 1/Y(q) grow between two wavelengths in nm. The dressing gives
    /// their shape, and `eta` the powers that they tend to.
    pub fn growth(&self, shorter: f64, longer: f64, eta: f64) -> [f64; 2] {
        let [from, to] =
            [shorter, longer].map(|length| self.dressing.at((self.size / length).powi(2)));
        [
            (to[0] / from[0]).powf(eta / DRESSING_ETA),
            (from[1] / to[1]).powf((1.0 - eta) / (1.0 - DRESSING_ETA)),
        ]
    }
}
