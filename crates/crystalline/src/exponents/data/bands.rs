//! The two observables of the joint fit, and the bands of modes over which it averages them.

use crate::power_laws;
use membrane::energy::Band;
use rg::PowerLaw;

/// The bands of the low modes, each with its range of |m|². The fits take no others.
///
/// The periodic box distorts these long waves. But the bands are the same at every cutoff, so most
/// of that distortion cancels between cutoffs.
pub const BANDS: [Band; 5] = [
    Band { lowest: 1, highest: 2 },
    Band { lowest: 4, highest: 5 },
    Band { lowest: 8, highest: 13 },
    Band { lowest: 16, highest: 26 },
    Band { lowest: 29, highest: 64 },
];

/// Counts the [`BANDS`] whose mean x = |m|/l is at most `largest_x`.
pub fn bands_up_to(largest_x: f64, cutoff: u32) -> usize {
    BANDS.partition_point(|band| band.moment(1.0) <= largest_x * f64::from(cutoff))
}

/// A quantity whose change with the cutoff shows η.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Observable {
    /// The mean square amplitude G(m) of a wave.
    Green,
    /// The screened Young modulus K(M), over the bare one.
    Screening,
}

impl Observable {
    pub const BOTH: [Self; 2] = [Self::Green, Self::Screening];

    /// The name that the report gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Green => "green",
            Self::Screening => "screening",
        }
    }

    pub fn power_law(self) -> PowerLaw {
        match self {
            Self::Green => power_laws::GREEN,
            Self::Screening => power_laws::YOUNG_MODULUS,
        }
    }

    /// Finds a `band` of this observable in a row of averages.
    ///
    /// Such a row holds G in each of `band_count` bands, and then K(M) in all but the first
    /// `noisy_bands`. So the K(M) of a noisy band has no column.
    pub fn column(self, band: usize, band_count: usize, noisy_bands: usize) -> Option<usize> {
        match self {
            Self::Green => Some(band),
            Self::Screening if band < noisy_bands => None,
            Self::Screening => Some(band_count + band - noisy_bands),
        }
    }
}
