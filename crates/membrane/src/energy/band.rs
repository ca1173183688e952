//! Rings of modes, over which the derivatives of G and K(M) are averaged.
//!
//! The high bands are too wide for each class of modes to be measured by itself. Only square
//! membranes have bands.

use fourier::{Lattice, Mode};
use schemars::JsonSchema;
use serde::Serialize;

/// The |m|² at which the low modes end, and then that at which each high band does. From one to the
/// next, |m| grows by about half.
const HIGH_EDGES: [u32; 10] = [64, 144, 324, 729, 1600, 3600, 8100, 18_225, 40_000, 90_000];
/// A high band is measured if its middle lies within this share of the cutoff.
const LARGEST_MEASURED_X: f64 = 0.3;

/// The modes whose |m|² is from `lowest` to `highest`. They are the same at every cutoff, so the
/// effect of the periodic box is too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema)]
pub struct Band {
    pub lowest: u32,
    pub highest: u32,
}

/// Lists the bands above |m| = 8, from the lowest on.
pub fn high_bands() -> impl Iterator<Item = Band> + Clone {
    HIGH_EDGES.windows(2).map(|edges| Band { lowest: edges[0] + 1, highest: edges[1] })
}

/// Lists the bands that coupled chains measure at this cutoff.
pub fn measured_high_bands(cutoff: u32) -> Vec<Band> {
    high_bands()
        .take_while(|band| band.middle() <= LARGEST_MEASURED_X * f64::from(cutoff))
        .collect()
}

impl Band {
    pub fn contains(self, m: Mode) -> bool {
        (f64::from(self.lowest)..=f64::from(self.highest)).contains(&self.lattice().norm_squared(m))
    }

    /// Returns the largest |m_x| or |m_y| that a mode of the band can have.
    pub fn reach(self) -> u32 {
        self.highest.isqrt()
    }

    /// Returns the smallest lattice that holds the band.
    pub fn lattice(self) -> Lattice {
        Lattice::square(self.reach())
    }

    /// Returns the |m| halfway between its edges.
    pub fn middle(self) -> f64 {
        0.5 * (f64::from(self.lowest).sqrt() + f64::from(self.highest).sqrt())
    }

    /// Lists one mode of each pair ±m.
    pub fn modes(self) -> impl Iterator<Item = Mode> {
        self.lattice().modes().filter(move |&m| self.contains(m))
    }

    /// Returns the mean over the band's modes, from a value for each class. Classes outside it are
    /// skipped.
    pub fn mean(self, values: impl Iterator<Item = (Mode, f64)>) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for (class, value) in values.filter(|&(class, _)| self.contains(class)) {
            let size = self.lattice().class_size(class);
            sum += size * value;
            count += size;
        }
        sum / count
    }

    /// Returns the band's mean of a function that has the symmetries of the square.
    pub fn mean_of(self, function: impl Fn(Mode) -> f64) -> f64 {
        let classes = self.lattice().classes().filter(|&m| self.contains(m));
        self.mean(classes.map(|m| (m, function(m))))
    }

    /// Returns the band's mean of |m|^`power`.
    pub fn moment(self, power: f64) -> f64 {
        self.mean_of(|m| self.lattice().norm_squared(m).powf(0.5 * power))
    }
}
