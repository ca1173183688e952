//! The data of the fit: the derivatives of one membrane, averaged over bands of modes.

use crate::exponents::bands::{BANDS, Band, Observable, Soft, bands_up_to};
use engine::mc::any_distrusted;
use membrane::Record;
use membrane::energy::high_bands;
use membrane::sampling::{Derivatives, HeightRecord, Variable, low_classes};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::{Correlated, Goodness};

/// No fit goes beyond this x = |m|/l.
pub const LARGEST_X: f64 = 0.26;

/// All that the fit of derivatives takes from one membrane.
#[derive(Clone, Debug, Serialize, JsonSchema, Deserialize)]
pub struct DerivativeAverages {
    #[serde(flatten)]
    pub membrane: Soft,
    /// The points on a side of the chains' grid. `None` for the coarser one of format 3.
    #[serde(default)]
    pub grid: Option<u32>,
    pub trajectories: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    /// So many of the first bands have a K(M) that is too noisy to use.
    pub noisy_bands: usize,
    /// By ln l and then by ln u: of ln G in each of the `BANDS` up to `LARGEST_X`, and then of ln K(M)
    /// in each that is not noisy.
    #[serde(flatten)]
    pub derivatives: Correlated,
    /// The same, with the bands above |m| = 8 after the others, if there are any. No fit takes these.
    #[serde(default)]
    pub with_high_bands: Option<Correlated>,
}

impl DerivativeAverages {
    /// From the walkers of one membrane: one for each grid on which they have derivatives of G.
    pub fn by_grid(walkers: &[&Record]) -> Vec<Self> {
        let model = walkers[0].task.key.system.model();
        let of_grid = |found: Derivatives| {
            let is_on_grid = |record: &&Record| {
                record
                    .observed()
                    .and_then(HeightRecord::derivatives)
                    .is_some_and(|own| own.grid_side == found.grid_side)
            };
            Self::new(&Vec::from_iter(walkers.iter().copied().filter(is_on_grid)), &found)
        };
        let all = Derivatives::by_grid(
            model,
            walkers
                .iter()
                .filter_map(|record| record.observed().and_then(HeightRecord::derivatives)),
        );
        all.into_iter().filter_map(of_grid).collect()
    }

    fn new(walkers: &[&Record], found: &Derivatives) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let (classes, low_bands) =
            (low_classes(system.model()), &BANDS[..bands_up_to(LARGEST_X, system.cutoff)]);
        // From a row in the order of `is_resolved`: the mean of G or K(M) in each low band, and in so many high ones.
        let band_means = |row: &[f64], observable: Observable, high_bands: usize| {
            let of_classes = &row[observable as usize * classes.len()..];
            let mean =
                |band: &Band| band.mean(classes.iter().copied().zip(of_classes.iter().copied()));
            let first_high = 2 * classes.len() + observable as usize * found.high_bands.len();
            let of_high_bands = row[first_high..][..high_bands].iter().copied();
            Vec::from_iter(low_bands.iter().map(mean).chain(of_high_bands))
        };
        let unresolved =
            Vec::from_iter(found.is_resolved.iter().map(|&is_resolved| f64::from(!is_resolved)));
        let [noisy_green_bands, noisy_bands] = Observable::BOTH.map(|observable| {
            let shares = band_means(&unresolved, observable, 0);
            shares.iter().rposition(|&share| share > 0.0).map_or(0, |band| band + 1)
        });
        let with = |high_bands: usize| {
            let of_variable = |row: &[f64]| {
                let [green, screening] =
                    Observable::BOTH.map(|observable| band_means(row, observable, high_bands));
                [&green, &screening[noisy_bands..]].concat()
            };
            let of_both =
                |row: &[f64]| row.chunks(unresolved.len()).flat_map(of_variable).collect();
            Correlated::new(&found.of_logs.map_linear(of_both), found.walkers)
        };
        let is_within = |band: &&Band| band.moment(1.0) <= LARGEST_X * f64::from(system.cutoff);
        let high_bands = found.high_bands.iter().take_while(is_within).count();
        let are_resolved = !found.is_resolved[2 * classes.len()..].contains(&false);
        (noisy_green_bands == 0).then(|| Self {
            membrane: system.into(),
            grid: found.grid_side,
            trajectories: found.trajectories,
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers) || found.are_contradictory,
            noisy_bands,
            derivatives: with(0),
            with_high_bands: (high_bands > 0 && are_resolved).then(|| with(high_bands)),
        })
    }

    /// Of the low ones.
    pub fn band_count(&self) -> usize {
        bands_up_to(LARGEST_X, self.membrane.cutoff)
    }

    /// The derivatives in every band that it has.
    pub fn of_every_band(&self) -> &Correlated {
        self.with_high_bands.as_ref().unwrap_or(&self.derivatives)
    }

    fn bands_in(&self, derivatives: &Correlated) -> usize {
        (derivatives.values.len() / 2 + self.noisy_bands) / 2
    }

    pub fn every_band(&self) -> impl Iterator<Item = Band> {
        BANDS.into_iter().chain(high_bands()).take(self.bands_in(self.of_every_band()))
    }

    /// Of its `derivatives`. `None` for a K(M) that is too noisy.
    pub fn column(&self, variable: Variable, observable: Observable, band: usize) -> Option<usize> {
        self.column_of(&self.derivatives, variable, observable, band)
    }

    /// The same for those or for the ones `with_high_bands`.
    pub fn column_of(
        &self,
        derivatives: &Correlated,
        variable: Variable,
        observable: Observable,
        band: usize,
    ) -> Option<usize> {
        let within = observable.column(band, self.bands_in(derivatives), self.noisy_bands)?;
        Some(variable as usize * derivatives.values.len() / 2 + within)
    }

    /// How well it agrees with another measurement of the same membrane, in the low bands of both.
    pub fn agreement_with(&self, other: &Self) -> Option<Goodness> {
        let (mut own_columns, mut other_columns) = (Vec::new(), Vec::new());
        for variable in Variable::BOTH {
            for observable in Observable::BOTH {
                for band in 0..self.band_count() {
                    let columns =
                        [self, other].map(|averages| averages.column(variable, observable, band));
                    if let [Some(own), Some(others)] = columns {
                        own_columns.push(own);
                        other_columns.push(others);
                    }
                }
            }
        }
        self.derivatives.agreement(&own_columns, &other.derivatives, &other_columns)
    }

    pub fn is_usable(&self) -> bool {
        let low_columns = self.derivatives.values.len();
        let adds_whole_bands = |all: &Correlated| {
            all.is_square()
                && self.band_count() == BANDS.len()
                && (1..=high_bands().count())
                    .any(|bands| all.values.len() == low_columns + 4 * bands)
        };
        self.membrane.is_possible()
            && self.band_count() >= self.noisy_bands.max(1)
            && low_columns == 2 * (2 * self.band_count() - self.noisy_bands)
            && self.derivatives.can_weigh_a_fit()
            && self.with_high_bands.as_ref().is_none_or(adds_whole_bands)
    }
}
