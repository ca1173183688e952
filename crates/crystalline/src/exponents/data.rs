//! From the records of free membranes to the families that a joint fit takes.

use super::bands::{self, BandAverages, Soft};
use super::derivatives::{self, DerivativeAverages};
use crate::exponents::bands::bands_up_to;
use engine::mc::sharing;
use membrane::energy::FIRST_ORDER;
use membrane::sampling::{DerivativeRecord, HeightRecord};
use membrane::{Parameters, Record};
use messages::{Warning, warning};
use rg::{distinct, families};
use serde::Deserialize;

/// Below this d u, the modes near the largest x are still harmonic, and no power series describes them.
const WEAKEST_COUPLING: f64 = bands::LARGEST_X * bands::LARGEST_X / FIRST_ORDER;

/// All that the joint fits take from a study, under the names that its report has.
#[derive(Default, Deserialize)]
pub struct Averages {
    pub band_averages: Vec<BandAverages>,
    #[serde(default)]
    pub derivative_averages: Vec<DerivativeAverages>,
}

/// The averages of one membrane.
pub trait Member: Clone {
    fn membrane(&self) -> Soft;
    /// With further walkers of the same membrane, weighted by their length. `None` if their columns or grids differ.
    fn pooled(&self, other: &Self) -> Option<Self>;
}

impl Member for BandAverages {
    fn membrane(&self) -> Soft {
        self.membrane
    }

    fn pooled(&self, other: &Self) -> Option<Self> {
        let sweeps = self.sweeps.checked_add(other.sweeps).filter(|&sum| sum > 0)?;
        let share = other.sweeps as f64 / sweeps as f64;
        (self.noisy_bands == other.noisy_bands).then(|| Self {
            sweeps,
            distrusted: self.distrusted
                || other.distrusted
                || self.logs.contradicts(&other.logs, share),
            logs: self.logs.pooled(&other.logs, share),
            ..*self
        })
    }
}

impl Member for DerivativeAverages {
    fn membrane(&self) -> Soft {
        self.membrane
    }

    fn pooled(&self, other: &Self) -> Option<Self> {
        let trajectories =
            self.trajectories.checked_add(other.trajectories).filter(|&sum| sum > 0)?;
        let share = other.trajectories as f64 / trajectories as f64;
        let columns =
            |averages: &Self| (averages.grid, averages.noisy_bands, averages.every_band().count());
        let with_high_bands = self.with_high_bands.as_ref().zip(other.with_high_bands.as_ref());
        (columns(self) == columns(other)).then(|| Self {
            trajectories,
            cpu_seconds: self.cpu_seconds + other.cpu_seconds,
            distrusted: self.distrusted
                || other.distrusted
                || self.derivatives.contradicts(&other.derivatives, share),
            derivatives: self.derivatives.pooled(&other.derivatives, share),
            with_high_bands: with_high_bands.map(|(own, others)| own.pooled(others, share)),
            ..*self
        })
    }
}

impl Averages {
    /// The numbers of components of the records that have the soft cutoff and no tension.
    pub fn components_of(records: &[&Record]) -> Vec<u32> {
        let systems = records.iter().map(|record| record.task.key.system);
        distinct(
            systems.filter(|system| system.is_soft_and_slack()).map(|system| system.components),
        )
    }

    /// The usable ones of the sorted records of free membranes.
    pub fn new(records: &[&Record], warnings: &mut Vec<Warning>) -> Self {
        let (mut all, mut too_small, mut too_short) = (Self::default(), Vec::new(), Vec::new());
        let is_used = |walkers: &&[&Record]| walkers[0].task.key.system.is_soft_and_slack();
        for walkers in sharing(records, Parameters::ensemble).filter(is_used) {
            let coupled = Vec::from_iter(
                walkers.iter().copied().filter(|record| record.task.key.derivatives),
            );
            let largest_x =
                if coupled.is_empty() { bands::LARGEST_X } else { derivatives::LARGEST_X };
            let names = |walkers: &[&Record]| {
                Vec::from_iter(walkers.iter().map(|record| record.task.key.to_string()))
            };
            if bands_up_to(largest_x, walkers[0].task.key.system.cutoff) == 0 {
                too_small.extend(names(walkers));
                continue;
            }
            let levels = BandAverages::new(walkers).filter(BandAverages::is_usable);
            // Chains that are not sound have a warning of their own.
            let is_sound = |record: &&Record| {
                record
                    .observed()
                    .and_then(HeightRecord::derivatives)
                    .is_some_and(DerivativeRecord::is_sound)
            };
            if coupled.iter().any(is_sound) {
                let mut usable = DerivativeAverages::by_grid(&coupled);
                usable.retain(DerivativeAverages::is_usable);
                let is_left_out = |record: &&Record| {
                    let grid = record
                        .observed()
                        .and_then(HeightRecord::derivatives)
                        .and_then(|own| own.grid_side);
                    !usable.iter().any(|averages| averages.grid == grid)
                };
                too_short
                    .extend(names(&Vec::from_iter(coupled.iter().copied().filter(is_left_out))));
                all.derivative_averages.extend(usable);
            } else if levels.is_none() {
                too_short.extend(names(walkers));
            }
            all.band_averages.extend(levels);
        }
        warnings.extend(Warning::of_tasks(
            "cutoff-too-small",
            "left out of the joint fit, which takes cutoffs from 5",
            &too_small,
        ));
        warnings.extend(Warning::of_tasks(
            "no-covariance",
            "left out of the joint fit, being too short to give a covariance; raise `sweeps`",
            &too_short,
        ));
        all
    }

    /// Adds usable averages that share no random numbers with these.
    pub fn add(&mut self, other: Self) {
        fn add_all<T: Member>(all: &mut Vec<T>, others: Vec<T>) {
            for other in others {
                let same = all.iter_mut().filter(|known| known.membrane() == other.membrane());
                match same.filter_map(|known| Some((known.pooled(&other)?, known))).next() {
                    Some((pooled, known)) => *known = pooled,
                    None => all.push(other),
                }
            }
        }
        add_all(&mut self.band_averages, other.band_averages);
        add_all(&mut self.derivative_averages, other.derivative_averages);
    }

    pub fn components(&self) -> Vec<u32> {
        let membranes = self
            .band_averages
            .iter()
            .map(Member::membrane)
            .chain(self.derivative_averages.iter().map(Member::membrane));
        distinct(membranes.map(|membrane| membrane.components))
    }

    /// What is wrong with the first that cannot be fitted, if any.
    pub fn damage(&self) -> Option<String> {
        let of_levels = self.band_averages.iter().find(|averages| !averages.is_usable());
        let of_derivatives = self.derivative_averages.iter().find(|averages| !averages.is_usable());
        let (name, count, Soft { size, cutoff, young_modulus, .. }) = (of_levels
            .map(|averages| ("band", "two", averages.membrane)))
        .or(of_derivatives.map(|averages| ("derivative", "four", averages.membrane)))?;
        Some(format!(
            "the `{name}_averages` of size {size}, cutoff {cutoff}, K = {young_modulus} are damaged: \
             they need {count} `values` for each band, and a positive definite `covariance`"
        ))
    }
}

/// The coarser grid of format 3 biases the derivatives a little. Where a membrane has run on both
/// grids, the coarser one counts only if the two agree.
pub fn without_biased_grids(
    all: &[DerivativeAverages],
    notes: &mut Vec<Warning>,
) -> Vec<DerivativeAverages> {
    let mut kept = Vec::new();
    for averages in all {
        let mut finer = all
            .iter()
            .filter(|other| other.membrane == averages.membrane && other.grid > averages.grid);
        if finer
            .any(|other| averages.agreement_with(other).is_some_and(|goodness| goodness.is_poor()))
        {
            let Soft { cutoff, young_modulus, .. } = averages.membrane;
            notes.push(warning!(
                "grids-differ",
                "at the cutoff {cutoff} and K = {young_modulus}, the older tasks on a coarser grid contradict the newer ones, and are left out"
            ));
        } else {
            kept.push(averages.clone());
        }
    }
    kept
}

/// The families that are coupled strongly enough to show η, and the others.
pub fn strong_and_weak_families<T: Member>(members: Vec<T>) -> (Vec<Vec<T>>, Vec<Vec<T>>) {
    let all =
        families(members, |member| member.membrane().coupling(), |member| member.membrane().cutoff);
    all.into_iter()
        .partition(|family| family[0].membrane().screening_coupling() >= WEAKEST_COUPLING)
}
