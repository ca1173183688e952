//! The data of the fit of derivatives: what the coupled chains of one membrane have measured,
//! averaged over bands.

use super::bands::{BANDS, Observable, bands_up_to};
use super::{MembraneAverages, SoftMembrane};
use engine::mc::any_distrusted;
use fourier::Mode;
use membrane::Record;
use membrane::energy::{Band, high_bands};
use membrane::sampling::{DerivativeRecord, Derivatives, Variable, low_classes};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::{Correlated, Goodness};

/// A band has four derivatives: those of ln G and of ln K(M), each by ln l and by ln u.
pub const DERIVATIVES_PER_BAND: usize = 4;

/// All that the fit of derivatives takes from one membrane.
#[derive(Clone, Debug, Serialize, JsonSchema, Deserialize)]
pub struct DerivativeAverages {
    #[serde(flatten)]
    pub membrane: SoftMembrane,
    /// The chains' grid has so many points on a side. It is `None` for the coarser grid of format 3.
    #[serde(default)]
    pub grid: Option<u32>,
    /// The measured trajectories of all its walkers.
    pub trajectories: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    /// In so many of the first bands, K(M) is too noisy to use.
    pub noisy_bands: usize,
    /// The first half of these are derivatives by ln l, and the second half by ln u. Each half has
    /// ln G in every low band up to `LARGEST_X`, and then ln K(M) in those that are not noisy.
    #[serde(flatten)]
    pub derivatives: Correlated,
    /// These are the same derivatives, with the bands above |m| = 8 after the low ones, if there
    /// are any. They give effective exponents, but no fit takes them.
    #[serde(default)]
    pub with_high_bands: Option<Correlated>,
}

/// What the coupled chains of a task have measured, if it has any.
pub fn coupled_chains_of(record: &Record) -> Option<&DerivativeRecord> {
    record.observed()?.derivatives()
}

impl DerivativeAverages {
    /// No fit of derivatives goes beyond this x = |m|/l, so no band beyond it is kept.
    pub const LARGEST_X: f64 = 0.26;

    /// Averages the `walkers` of one membrane. Each grid has its own bias, so walkers on different
    /// grids give separate averages.
    pub fn by_grid(walkers: &[&Record]) -> Vec<Self> {
        let model = walkers[0].task.key.system.model();
        let chains = walkers.iter().filter_map(|record| coupled_chains_of(record));
        let mut all = Vec::new();
        for measured in Derivatives::by_grid(model, chains) {
            let mut on_grid = walkers.to_vec();
            on_grid.retain(|record| {
                coupled_chains_of(record).is_some_and(|own| own.grid_side == measured.grid_side)
            });
            all.extend(Self::new(&on_grid, &measured));
        }
        all
    }

    /// Averages what the `walkers` have `measured` on one grid. It returns `None` if G itself is
    /// too noisy in some low band.
    fn new(walkers: &[&Record], measured: &Derivatives) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let banding = Banding {
            measured,
            classes: low_classes(system.model()),
            low_bands: &BANDS[..bands_up_to(Self::LARGEST_X, system.cutoff)],
        };
        if banding.noisy_bands(Observable::Green) > 0 {
            return None;
        }

        let is_within =
            |band: &&Band| band.moment(1.0) <= Self::LARGEST_X * f64::from(system.cutoff);
        let high_band_count = measured.high_bands.iter().take_while(is_within).count();
        let has_high_bands = high_band_count > 0 && banding.are_high_bands_resolved();
        Some(Self {
            membrane: system.into(),
            grid: measured.grid_side,
            trajectories: measured.trajectories,
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers) || measured.are_contradictory,
            noisy_bands: banding.noisy_bands(Observable::Screening),
            derivatives: banding.derivatives(0),
            with_high_bands: has_high_bands.then(|| banding.derivatives(high_band_count)),
        })
    }

    pub fn low_band_count(&self) -> usize {
        bands_up_to(Self::LARGEST_X, self.membrane.cutoff)
    }

    /// Finds a low band among the `derivatives`. A K(M) that is too noisy has no column.
    pub fn column(&self, variable: Variable, observable: Observable, band: usize) -> Option<usize> {
        self.column_in(&self.derivatives, variable, observable, band)
    }

    /// Finds a band among these `derivatives`, which may be those with the high bands too.
    pub fn column_in(
        &self,
        derivatives: &Correlated,
        variable: Variable,
        observable: Observable,
        band: usize,
    ) -> Option<usize> {
        let within_half = observable.column(band, self.bands_in(derivatives), self.noisy_bands)?;
        match variable {
            Variable::Cutoff => Some(within_half),
            Variable::Coupling => Some(derivatives.values.len() / 2 + within_half),
        }
    }

    /// Lists the bands that the membrane has, the low ones first.
    pub fn every_band(&self) -> impl Iterator<Item = Band> {
        BANDS.into_iter().chain(high_bands()).take(self.bands_in(self.of_every_band()))
    }

    /// The derivatives in all of those bands.
    pub fn of_every_band(&self) -> &Correlated {
        self.with_high_bands.as_ref().unwrap_or(&self.derivatives)
    }

    fn bands_in(&self, derivatives: &Correlated) -> usize {
        (derivatives.values.len() / 2 + self.noisy_bands) / 2
    }

    /// Compares the low bands with those of an `other` measurement of the same membrane.
    pub fn agreement_with(&self, other: &Self) -> Option<Goodness> {
        let mut own_columns = Vec::new();
        let mut other_columns = Vec::new();
        for variable in Variable::BOTH {
            for observable in Observable::BOTH {
                for band in 0..self.low_band_count() {
                    if let Some(own_column) = self.column(variable, observable, band)
                        && let Some(other_column) = other.column(variable, observable, band)
                    {
                        own_columns.push(own_column);
                        other_columns.push(other_column);
                    }
                }
            }
        }
        self.derivatives.agreement(&own_columns, &other.derivatives, &other_columns)
    }

    /// Tells whether the averages have all their columns, and a covariance that a fit can invert.
    pub fn is_usable(&self) -> bool {
        let band_count = self.low_band_count();
        self.membrane.is_possible()
            && band_count >= self.noisy_bands.max(1)
            && self.derivatives.values.len() == 2 * (2 * band_count - self.noisy_bands)
            && self.derivatives.can_weigh_a_fit()
            && self.are_high_bands_whole()
    }

    /// Tells whether any high bands come after all the low ones, and have all their columns.
    fn are_high_bands_whole(&self) -> bool {
        let Some(all) = &self.with_high_bands else { return true };
        let columns_with =
            |high_bands| self.derivatives.values.len() + DERIVATIVES_PER_BAND * high_bands;
        all.is_square()
            && self.low_band_count() == BANDS.len()
            && (1..=high_bands().count()).any(|count| all.values.len() == columns_with(count))
    }
}

impl MembraneAverages for DerivativeAverages {
    fn membrane(&self) -> SoftMembrane {
        self.membrane
    }

    fn pooled(&self, other: &Self) -> Option<Self> {
        let trajectories = self.trajectories.checked_add(other.trajectories)?;
        let are_alike = self.grid == other.grid
            && self.noisy_bands == other.noisy_bands
            && self.every_band().count() == other.every_band().count();
        if trajectories == 0 || !are_alike {
            return None;
        }
        let share = other.trajectories as f64 / trajectories as f64;
        let are_contradictory = self.derivatives.contradicts(&other.derivatives, share);
        let with_high_bands = match (&self.with_high_bands, &other.with_high_bands) {
            (Some(own), Some(others)) => Some(own.pooled(others, share)),
            _ => None,
        };
        Some(Self {
            trajectories,
            cpu_seconds: self.cpu_seconds + other.cpu_seconds,
            distrusted: self.distrusted || other.distrusted || are_contradictory,
            derivatives: self.derivatives.pooled(&other.derivatives, share),
            with_high_bands,
            ..*self
        })
    }
}

/// Turns the derivatives of single classes of modes into those of bands.
///
/// For each variable, the chains have measured a row with four parts: G of each class of low
/// modes, K(M) of each, G of each high band, and K(M) of each.
struct Banding<'a> {
    measured: &'a Derivatives,
    classes: Vec<Mode>,
    low_bands: &'static [Band],
}

impl Banding<'_> {
    /// The part of a `row` that belongs to the low modes of an observable.
    fn low_part<'r, T>(&self, row: &'r [T], observable: Observable) -> &'r [T] {
        let count = self.classes.len();
        match observable {
            Observable::Green => &row[..count],
            Observable::Screening => &row[count..2 * count],
        }
    }

    /// The part of a `row` that belongs to the high bands of an observable.
    fn high_part<'r, T>(&self, row: &'r [T], observable: Observable) -> &'r [T] {
        let both = &row[2 * self.classes.len()..];
        let (green, screening) = both.split_at(self.measured.high_bands.len());
        match observable {
            Observable::Green => green,
            Observable::Screening => screening,
        }
    }

    /// Counts the low bands up to the last one in which the observable is too noisy.
    fn noisy_bands(&self, observable: Observable) -> usize {
        let is_resolved = self.low_part(&self.measured.is_resolved, observable);
        let is_noisy = |band: &Band| {
            let mut classes = self.classes.iter().zip(is_resolved);
            classes.any(|(&class, &is_resolved)| band.contains(class) && !is_resolved)
        };
        self.low_bands.iter().rposition(is_noisy).map_or(0, |last| last + 1)
    }

    fn are_high_bands_resolved(&self) -> bool {
        Observable::BOTH.into_iter().all(|observable| {
            !self.high_part(&self.measured.is_resolved, observable).contains(&false)
        })
    }

    /// The derivatives in the low bands and in so many high ones, as `DerivativeAverages` has them.
    fn derivatives(&self, high_band_count: usize) -> Correlated {
        let noisy_bands = self.noisy_bands(Observable::Screening);
        let in_bands = self.measured.of_logs.map_linear(|both_variables| {
            let mut means = Vec::new();
            for row in both_variables.chunks(self.measured.is_resolved.len()) {
                let green = self.band_means(row, Observable::Green, high_band_count);
                let screening = self.band_means(row, Observable::Screening, high_band_count);
                means.extend(green);
                means.extend(&screening[noisy_bands..]);
            }
            means
        });
        Correlated::new(&in_bands, self.measured.walkers)
    }

    /// The mean of one observable in each low band, and then in so many high ones.
    fn band_means(&self, row: &[f64], observable: Observable, high_band_count: usize) -> Vec<f64> {
        let values = self.low_part(row, observable);
        let mut means = Vec::new();
        for band in self.low_bands {
            means.push(band.mean(self.classes.iter().copied().zip(values.iter().copied())));
        }
        means.extend(&self.high_part(row, observable)[..high_band_count]);
        means
    }
}
