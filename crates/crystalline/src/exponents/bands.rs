//! The data of the joint fit: ln G and ln K(M)/K of one membrane, averaged over bands of modes.

use crate::power_laws;
use engine::mc::{any_distrusted, mean_of_walkers};
use fourier::Mode;
use membrane::Record;
pub use membrane::energy::Band;
use membrane::energy::{COMPONENTS, CutoffShape, System};
use membrane::sampling::low_classes;
use rg::PowerLaw;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::{Correlated, Estimate, Resampled};

/// No fit goes beyond this x = |m|/l.
pub const LARGEST_X: f64 = 0.3;
/// Many components screen K(M) down into its noise. Up to this relative error in each class of
/// modes, the bias that is left in its logarithm is under 1 % of the error.
const NOISIEST_SCREENING: f64 = 0.15;

/// Those of the low modes, which are all that the fits take.
pub const BANDS: [Band; 5] = [
    Band { lowest: 1, highest: 2 },
    Band { lowest: 4, highest: 5 },
    Band { lowest: 8, highest: 13 },
    Band { lowest: 16, highest: 26 },
    Band { lowest: 29, highest: 64 },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Observable {
    Green,
    Screening,
}

impl Observable {
    pub const BOTH: [Self; 2] = [Self::Green, Self::Screening];

    pub fn power_law(self) -> PowerLaw {
        match self {
            Self::Green => power_laws::GREEN,
            Self::Screening => power_laws::YOUNG_MODULUS,
        }
    }

    /// In a row with G of so many `bands`, and then K(M) of all but the first `noisy_bands`.
    pub fn column(self, band: usize, bands: usize, noisy_bands: usize) -> Option<usize> {
        match self {
            Self::Green => Some(band),
            Self::Screening => Some(bands + band.checked_sub(noisy_bands)?),
        }
    }
}

/// How many of the `BANDS` have a mean |m|/l of at most `largest_x`.
pub fn bands_up_to(largest_x: f64, cutoff: u32) -> usize {
    BANDS.partition_point(|band| band.moment(1.0) <= largest_x * f64::from(cutoff))
}

/// A free membrane with the soft cutoff and no tension.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct Soft {
    pub size: u32,
    pub cutoff: u32,
    pub young_modulus: f64,
    #[serde(default = "System::one_component")]
    pub components: u32,
}

impl From<System> for Soft {
    fn from(System { size, cutoff, young_modulus, components, .. }: System) -> Self {
        Self { size, cutoff, young_modulus, components }
    }
}

impl Soft {
    pub fn system(self) -> System {
        let Self { size, cutoff, young_modulus, components } = self;
        System {
            cutoff_shape: CutoffShape::Soft,
            components,
            ..System::new(size, cutoff, young_modulus)
        }
    }

    /// u = g/l².
    pub fn coupling(self) -> f64 {
        self.system().coupling() / f64::from(self.cutoff).powi(2)
    }

    /// d u.
    pub fn screening_coupling(self) -> f64 {
        f64::from(self.components) * self.coupling()
    }

    pub fn is_possible(self) -> bool {
        (1..=1 << 20).contains(&self.size.max(self.cutoff))
            && self.coupling().is_normal()
            && COMPONENTS.contains(&self.components)
            && self.young_modulus > 0.0
    }
}

/// All that the fit of differences takes from one membrane.
#[derive(Clone, Debug, Serialize, JsonSchema, Deserialize)]
pub struct BandAverages {
    #[serde(flatten)]
    pub membrane: Soft,
    pub sweeps: u64,
    #[serde(default)]
    pub distrusted: bool,
    /// So many of the first bands have a K(M) that is too noisy to use.
    #[serde(default)]
    pub noisy_bands: usize,
    /// ln |m|⁴G in each band up to `LARGEST_X`, and then ln K(M)/K in each that is not noisy.
    #[serde(flatten)]
    pub logs: Correlated,
}

impl BandAverages {
    /// From the walkers of one membrane with the soft cutoff. `None` if they are too short.
    pub fn new(walkers: &[&Record]) -> Option<Self> {
        let (system, distrusted) = (walkers[0].task.key.system, any_distrusted(walkers));
        let blocks = |record: &&Record| {
            let waves = record.observed()?.low_modes.as_ref()?;
            let table = waves.q4_green.beside(&waves.screening).coarsened(record.tau_int);
            Some((record.sweeps, table.resampled()?))
        };
        let parts: Vec<(u64, Resampled)> = walkers.iter().filter_map(blocks).collect();
        let (walkers, sweeps) = (parts.len(), parts.iter().map(|(sweeps, _)| sweeps).sum());

        let means = mean_of_walkers(parts)?;
        let classes = low_classes(system.model());
        let (mut logs, noisy_bands) = logs_of_bands(means, &classes, system.cutoff)?;
        let count = logs.values.len() / 2;
        logs = logs.map_linear(|row| [&row[..count], &row[count + noisy_bands..]].concat());
        let logs = Correlated::new(&logs, walkers);
        Some(Self { membrane: system.into(), sweeps, distrusted, noisy_bands, logs })
    }

    pub fn band_count(&self) -> usize {
        (self.logs.values.len() + self.noisy_bands) / 2
    }

    /// `None` for a K(M) that is too noisy.
    pub fn column(&self, observable: Observable, band: usize) -> Option<usize> {
        observable.column(band, self.band_count(), self.noisy_bands)
    }

    pub fn is_usable(&self) -> bool {
        self.membrane.is_possible()
            && self.noisy_bands <= BANDS.len()
            && self.band_count() >= self.noisy_bands.max(1)
            && self.logs.values.len() + self.noisy_bands
                == 2 * bands_up_to(LARGEST_X, self.membrane.cutoff)
            && self.logs.can_weigh_a_fit()
    }
}

/// The band averages of the logarithms, and how many of the first have no meaning for K(M).
fn logs_of_bands(
    mut means: Resampled,
    classes: &[Mode],
    cutoff: u32,
) -> Option<(Resampled, usize)> {
    let (bands, mut noisy_bands) = (&BANDS[..bands_up_to(LARGEST_X, cutoff)], 0);
    for (column, class) in (classes.len()..).zip(classes) {
        let Estimate { value, error } = means.estimate(column);
        if error > NOISIEST_SCREENING * value {
            let band = bands
                .iter()
                .position(|band| band.lattice().norm_squared(*class) <= band.highest.into());
            noisy_bands = noisy_bands.max(band.map_or(0, |band| band + 1));
            means.values[column] = 1.0;
        }
    }
    Some((means.ln()?.map_linear(|logs| band_means(classes, logs, cutoff)), noisy_bands))
}

/// The band averages of a row that has G for each of `classes`, and then K(M)/K for each.
pub fn band_means(classes: &[Mode], row: &[f64], cutoff: u32) -> Vec<f64> {
    let bands = &BANDS[..bands_up_to(LARGEST_X, cutoff)];
    let mean = |band: &Band, values: &[f64]| {
        band.mean(classes.iter().copied().zip(values.iter().copied()))
    };
    row.chunks(classes.len())
        .flat_map(|values| bands.iter().map(move |band| mean(band, values)))
        .collect()
}
