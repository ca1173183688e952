//! The data of the fit: the derivatives of one membrane, averaged over bands of modes.

use crate::models::crystalline::Record;
use crate::models::crystalline::analysis::joint::bands::{BANDS, Band, Observable, Soft};
use crate::models::crystalline::sampling::{Derivatives, Variable, low_classes};
use crate::models::prelude::*;

/// No fit goes beyond this x = |m|/l.
pub const LARGEST_X: f64 = 0.26;

/// All that the fit of derivatives takes from one membrane.
#[derive(Clone, Debug, Serialize, JsonSchema, Deserialize)]
pub struct DerivativeAverages {
    #[serde(flatten)]
    pub membrane: Soft,
    pub trajectories: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    /// So many of the first bands have a K(M) that is too noisy to use.
    pub noisy_bands: usize,
    /// By ln l and then by ln u: of ln G in each band up to `LARGEST_X`, and then of ln K(M) in each
    /// that is not noisy.
    #[serde(flatten)]
    pub derivatives: Correlated,
}

impl DerivativeAverages {
    /// From the walkers of one membrane. `None` if they have no derivatives of G.
    pub fn new(walkers: &[&Record]) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let found = Derivatives::new(
            system.model(),
            walkers.iter().filter_map(|record| record.derivatives()),
        )?;
        let (classes, bands) =
            (low_classes(system.model()), &BANDS[..Band::count_up_to(LARGEST_X, system.cutoff)]);
        let [green_bands, noisy_bands] = [0, classes.len()].map(|first| {
            let unresolved = classes
                .iter()
                .zip(&found.is_resolved[first..])
                .filter(|(_, is_resolved)| !**is_resolved);
            let holds = |band: &Band| unresolved.clone().any(|(&class, _)| band.contains(class));
            bands.iter().rposition(holds).map_or(0, |band| band + 1)
        });
        let band_means = |row: &[f64]| {
            let mean = |band: &Band, values: &[f64]| {
                band.mean(classes.iter().copied().zip(values.iter().copied()))
            };
            let parts = row.chunks(classes.len()).zip([0, noisy_bands].into_iter().cycle());
            parts
                .flat_map(|(values, first)| {
                    bands[first..].iter().map(move |band| mean(band, values))
                })
                .collect()
        };
        (green_bands == 0).then(|| Self {
            membrane: system.into(),
            trajectories: found.trajectories,
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers),
            noisy_bands,
            derivatives: Correlated::new(&found.of_logs.map_linear(band_means), found.walkers),
        })
    }

    pub fn band_count(&self) -> usize {
        Band::count_up_to(LARGEST_X, self.membrane.cutoff)
    }

    /// `None` for a K(M) that is too noisy.
    pub fn column(&self, variable: Variable, observable: Observable, band: usize) -> Option<usize> {
        let within = observable.column(band, self.band_count(), self.noisy_bands)?;
        Some(variable as usize * self.derivatives.values.len() / 2 + within)
    }

    pub fn is_usable(&self) -> bool {
        self.membrane.is_possible()
            && self.band_count() >= self.noisy_bands.max(1)
            && self.derivatives.values.len() == 2 * (2 * self.band_count() - self.noisy_bands)
            && self.derivatives.can_weigh_a_fit()
    }
}
