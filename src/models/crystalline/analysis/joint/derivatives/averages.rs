//! The data of the fit: the derivatives of one membrane, averaged over bands of modes.

use crate::models::crystalline::Record;
use crate::models::crystalline::analysis::joint::bands::{BANDS, Band, Observable, Soft};
use crate::models::crystalline::energy::high_bands;
use crate::models::crystalline::sampling::{Derivatives, Variable, low_classes};
use crate::models::prelude::*;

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
    /// So many of the last bands lie above |m| = 8. No fit takes them.
    #[serde(default)]
    pub high_bands: usize,
    /// By ln l and then by ln u: of ln G in each band up to `LARGEST_X`, and then of ln K(M) in each
    /// that is not noisy.
    #[serde(flatten)]
    pub derivatives: Correlated,
}

impl DerivativeAverages {
    /// From the walkers of one membrane: one for each grid on which they have derivatives of G.
    pub fn by_grid(walkers: &[&Record]) -> Vec<Self> {
        let model = walkers[0].task.key.system.model();
        let of_grid = |found: Derivatives| {
            let is_on_grid = |record: &&Record| {
                record.derivatives().is_some_and(|own| own.grid_side == found.grid_side)
            };
            Self::new(&Vec::from_iter(walkers.iter().copied().filter(is_on_grid)), &found)
        };
        let all =
            Derivatives::by_grid(model, walkers.iter().filter_map(|record| record.derivatives()));
        all.into_iter().filter_map(of_grid).collect()
    }

    fn new(walkers: &[&Record], found: &Derivatives) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let (classes, low_bands) =
            (low_classes(system.model()), &BANDS[..Band::count_up_to(LARGEST_X, system.cutoff)]);
        let is_within = |band: &&Band| band.moment(1.0) <= LARGEST_X * f64::from(system.cutoff);
        let high_bands = found.high_bands.iter().take_while(is_within).count();
        // The mean of G or of K(M) in each band, from a row in the order of `is_resolved`.
        let band_means = |row: &[f64], observable: Observable| {
            let of_classes = &row[observable as usize * classes.len()..];
            let mean =
                |band: &Band| band.mean(classes.iter().copied().zip(of_classes.iter().copied()));
            let first_high = 2 * classes.len() + observable as usize * found.high_bands.len();
            Vec::from_iter(
                low_bands.iter().map(mean).chain(row[first_high..][..high_bands].iter().copied()),
            )
        };
        let unresolved =
            Vec::from_iter(found.is_resolved.iter().map(|&is_resolved| f64::from(!is_resolved)));
        let [noisy_green_bands, noisy_bands] = Observable::BOTH.map(|observable| {
            let shares = band_means(&unresolved, observable);
            shares.iter().rposition(|&share| share > 0.0).map_or(0, |band| band + 1)
        });
        let of_variable = |row: &[f64]| {
            let screening = band_means(row, Observable::Screening).split_off(noisy_bands);
            [band_means(row, Observable::Green), screening].concat()
        };
        let of_bands = found
            .of_logs
            .map_linear(|row| row.chunks(unresolved.len()).flat_map(of_variable).collect());
        (noisy_green_bands == 0).then(|| Self {
            membrane: system.into(),
            grid: found.grid_side,
            trajectories: found.trajectories,
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers),
            noisy_bands,
            high_bands,
            derivatives: Correlated::new(&of_bands, found.walkers),
        })
    }

    fn low_band_count(&self) -> usize {
        Band::count_up_to(LARGEST_X, self.membrane.cutoff)
    }

    pub fn band_count(&self) -> usize {
        self.low_band_count() + self.high_bands
    }

    pub fn bands(&self) -> impl Iterator<Item = Band> {
        BANDS.into_iter().chain(high_bands()).take(self.band_count())
    }

    /// The variable, the observable and the band of each derivative that a fit may take.
    fn fitted(&self) -> impl Iterator<Item = (Variable, Observable, usize)> + use<> {
        let count = self.low_band_count();
        let kinds = Variable::BOTH
            .into_iter()
            .flat_map(|variable| Observable::BOTH.map(|observable| (variable, observable)));
        kinds.flat_map(move |(variable, observable)| {
            (0..count).map(move |band| (variable, observable, band))
        })
    }

    /// How well it agrees with another measurement of the same membrane, in all that a fit takes of both.
    pub fn agreement_with(&self, other: &Self) -> Option<Goodness> {
        let both = |(variable, observable, band)| {
            Some((
                self.column(variable, observable, band)?,
                other.column(variable, observable, band)?,
            ))
        };
        let (own_columns, other_columns): (Vec<usize>, Vec<usize>) =
            self.fitted().filter_map(both).unzip();
        self.derivatives.agreement(&own_columns, &other.derivatives, &other_columns)
    }

    /// `None` for a K(M) that is too noisy.
    pub fn column(&self, variable: Variable, observable: Observable, band: usize) -> Option<usize> {
        let within = observable.column(band, self.band_count(), self.noisy_bands)?;
        Some(variable as usize * self.derivatives.values.len() / 2 + within)
    }

    pub fn is_usable(&self) -> bool {
        let most_high_bands =
            if self.low_band_count() == BANDS.len() { high_bands().count() } else { 0 };
        let column = |(variable, observable, band)| self.column(variable, observable, band);
        self.membrane.is_possible()
            && self.high_bands <= most_high_bands
            && self.band_count() >= self.noisy_bands.max(1)
            && self.derivatives.values.len() == 2 * (2 * self.band_count() - self.noisy_bands)
            && self
                .derivatives
                .can_weigh_a_fit_of(&Vec::from_iter(self.fitted().filter_map(column)))
    }
}
