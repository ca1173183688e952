//! The data of the fit of differences: ln G and ln K(M)/K of one membrane, averaged over bands.

use super::bands::{BANDS, Observable, bands_up_to};
use super::{MembraneAverages, SoftMembrane};
use engine::mc::{any_distrusted, mean_of_walkers};
use fourier::Mode;
use membrane::Record;
use membrane::sampling::low_classes;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::{Correlated, Estimate, Resampled};

/// Many components screen K(M) down into its noise. Up to this relative error in each class of
/// modes, the bias that is left in its logarithm is under 1 % of the error.
const NOISIEST_SCREENING: f64 = 0.15;

/// All that the fit of differences takes from one membrane.
#[derive(Clone, Debug, Serialize, JsonSchema, Deserialize)]
pub struct BandAverages {
    #[serde(flatten)]
    pub membrane: SoftMembrane,
    /// The measured sweeps of all its walkers.
    pub sweeps: u64,
    #[serde(default)]
    pub distrusted: bool,
    /// In so many of the first bands, K(M) is too noisy to use.
    #[serde(default)]
    pub noisy_bands: usize,
    /// These are ln |m|⁴G in each band up to `LARGEST_X`, and then ln K(M)/K in each of those
    /// that is not noisy.
    #[serde(flatten)]
    pub logs: Correlated,
}

impl BandAverages {
    /// No fit of differences goes beyond this x = |m|/l, so no band beyond it is kept.
    pub const LARGEST_X: f64 = 0.3;

    /// Averages the `walkers` of one membrane. It returns `None` if they are too short for errors.
    pub fn new(walkers: &[&Record]) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let measured: Vec<(u64, Resampled)> = walkers
            .iter()
            .filter_map(|record| Some((record.sweeps, low_modes_of(record)?)))
            .collect();
        let measured_walkers = measured.len();
        let sweeps = measured.iter().map(|(sweeps, _)| sweeps).sum();
        let mut means = mean_of_walkers(measured)?;

        let classes = low_classes(system.model());
        let noisy_bands = mask_noisy_screening(&mut means, &classes, system.cutoff);
        let band_count = bands_up_to(Self::LARGEST_X, system.cutoff);
        let logs = means.ln()?.map_linear(|logs| {
            let mut row = band_means(&classes, logs, system.cutoff);
            row.drain(band_count..band_count + noisy_bands);
            row
        });
        Some(Self {
            membrane: system.into(),
            sweeps,
            distrusted: any_distrusted(walkers),
            noisy_bands,
            logs: Correlated::new(&logs, measured_walkers),
        })
    }

    pub fn band_count(&self) -> usize {
        (self.logs.values.len() + self.noisy_bands) / 2
    }

    /// Finds a band among the `logs`. A K(M) that is too noisy has no column.
    pub fn column(&self, observable: Observable, band: usize) -> Option<usize> {
        observable.column(band, self.band_count(), self.noisy_bands)
    }

    /// Tells whether the averages have all their columns, and a covariance that a fit can invert.
    pub fn is_usable(&self) -> bool {
        let expected_bands = bands_up_to(Self::LARGEST_X, self.membrane.cutoff);
        self.membrane.is_possible()
            && self.noisy_bands <= BANDS.len()
            && self.band_count() >= self.noisy_bands.max(1)
            && self.logs.values.len() + self.noisy_bands == 2 * expected_bands
            && self.logs.can_weigh_a_fit()
    }
}

impl MembraneAverages for BandAverages {
    fn membrane(&self) -> SoftMembrane {
        self.membrane
    }

    fn pooled(&self, other: &Self) -> Option<Self> {
        let sweeps = self.sweeps.checked_add(other.sweeps)?;
        if sweeps == 0 || self.noisy_bands != other.noisy_bands {
            return None;
        }
        let share = other.sweeps as f64 / sweeps as f64;
        let are_contradictory = self.logs.contradicts(&other.logs, share);
        Some(Self {
            sweeps,
            distrusted: self.distrusted || other.distrusted || are_contradictory,
            logs: self.logs.pooled(&other.logs, share),
            ..*self
        })
    }
}

/// The means of one walker: |m|⁴G for each class of low modes, and then K(M)/K for each.
fn low_modes_of(record: &Record) -> Option<Resampled> {
    let low_modes = record.observed()?.low_modes.as_ref()?;
    low_modes.q4_green.beside(&low_modes.screening).coarsened(record.tau_int).resampled()
}

/// Replaces each K(M)/K that is too noisy by 1, since it may be negative and have no logarithm.
///
/// It returns how many of the first bands must be dropped, so that none of these is used.
fn mask_noisy_screening(means: &mut Resampled, classes: &[Mode], cutoff: u32) -> usize {
    let bands = &BANDS[..bands_up_to(BandAverages::LARGEST_X, cutoff)];
    let mut noisy_bands = 0;
    for (index, class) in classes.iter().enumerate() {
        let column = classes.len() + index;
        let Estimate { value, error } = means.estimate(column);
        if error > NOISIEST_SCREENING * value {
            means.values[column] = 1.0;
            if let Some(band) = bands.iter().position(|band| band.contains(*class)) {
                noisy_bands = noisy_bands.max(band + 1);
            }
        }
    }
    noisy_bands
}

/// Averages a `row` over the bands. It has G for each of the `classes`, and then K(M)/K for each.
pub fn band_means(classes: &[Mode], row: &[f64], cutoff: u32) -> Vec<f64> {
    let bands = &BANDS[..bands_up_to(BandAverages::LARGEST_X, cutoff)];
    let mut means = Vec::new();
    for values in row.chunks(classes.len()) {
        for band in bands {
            means.push(band.mean(classes.iter().copied().zip(values.iter().copied())));
        }
    }
    means
}
