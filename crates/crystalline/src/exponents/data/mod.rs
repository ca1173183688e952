//! The data of the joint fit.
//!
//! A fit never sees the records of the tasks. Each membrane is first reduced to a few averages over
//! bands of modes, with their covariance. The report keeps those [`Averages`], so the fit can be
//! redone from a JSON report alone.

mod band_averages;
mod bands;
mod derivative_averages;
mod families;
mod json_report;
mod soft_membrane;

pub use band_averages::BandAverages;
#[cfg(test)]
pub use band_averages::band_means;
pub use bands::{BANDS, Observable, bands_up_to};
pub use derivative_averages::{DERIVATIVES_PER_BAND, DerivativeAverages, coupled_chains_of};
pub use families::{couplings_of, families_to_fit, membranes_of, without_biased_grids};
pub use json_report::read_averages;
pub use soft_membrane::SoftMembrane;

use engine::mc::sharing;
use membrane::sampling::DerivativeRecord;
use membrane::{Parameters, Record};
use messages::Warning;
use rg::distinct;
use serde::Deserialize;

/// All that the joint fits take from a study, under the names that its report has.
#[derive(Default, Deserialize)]
pub struct Averages {
    pub band_averages: Vec<BandAverages>,
    #[serde(default)]
    pub derivative_averages: Vec<DerivativeAverages>,
}

/// What [`BandAverages`] and [`DerivativeAverages`] have in common.
pub trait MembraneAverages: Clone {
    fn membrane(&self) -> SoftMembrane;

    /// Takes the mean with an `other` run of the same membrane, weighted by their lengths. It
    /// returns `None` if the two have different columns or grids.
    fn pooled(&self, other: &Self) -> Option<Self>;
}

impl Averages {
    /// Averages the sorted `records` of free membranes. It passes over those with a sharp cutoff or
    /// a tension, and warns of any other that it cannot use.
    pub fn new(records: &[&Record], warnings: &mut Vec<Warning>) -> Self {
        let mut all = Self::default();
        let mut too_small = Vec::new();
        let mut too_short = Vec::new();
        for walkers in sharing(records, Parameters::ensemble) {
            if !walkers[0].task.key.system.is_soft_and_slack() {
                continue;
            }
            if has_a_band(walkers) {
                too_short.extend(names_of(&all.add_membrane(walkers)));
            } else {
                too_small.extend(names_of(walkers));
            }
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

    /// Adds the usable averages of one membrane, and returns the `walkers` that are too short.
    fn add_membrane<'a>(&mut self, walkers: &[&'a Record]) -> Vec<&'a Record> {
        let band_averages = BandAverages::new(walkers).filter(BandAverages::is_usable);
        let has_band_averages = band_averages.is_some();
        self.band_averages.extend(band_averages);

        let mut coupled = walkers.to_vec();
        coupled.retain(|record| record.task.key.derivatives);
        // Coupled chains that are not sound have a warning of their own, and need none here.
        let has_sound_chains = coupled
            .iter()
            .any(|record| coupled_chains_of(record).is_some_and(DerivativeRecord::is_sound));
        if !has_sound_chains {
            return if has_band_averages { Vec::new() } else { walkers.to_vec() };
        }

        let mut usable = DerivativeAverages::by_grid(&coupled);
        usable.retain(DerivativeAverages::is_usable);
        let is_left_out = |record: &&Record| {
            let grid = coupled_chains_of(record).and_then(|chains| chains.grid_side);
            usable.iter().all(|averages| averages.grid != grid)
        };
        let too_short = coupled.into_iter().filter(is_left_out).collect();
        self.derivative_averages.extend(usable);
        too_short
    }

    /// Adds the usable averages of an `other` study, which shares no random numbers with this one.
    pub fn add(&mut self, other: Self) {
        for averages in other.band_averages {
            pool_into(&mut self.band_averages, averages);
        }
        for averages in other.derivative_averages {
            pool_into(&mut self.derivative_averages, averages);
        }
    }

    /// Lists the numbers of components that these averages have, in rising order.
    pub fn components(&self) -> Vec<u32> {
        let of_bands = self.band_averages.iter().map(|averages| averages.membrane);
        let of_derivatives = self.derivative_averages.iter().map(|averages| averages.membrane);
        distinct(of_bands.chain(of_derivatives).map(|membrane| membrane.components))
    }

    /// Lists the numbers of components among the `records` with the soft cutoff and no tension, even
    /// if none of those records is usable.
    pub fn components_of(records: &[&Record]) -> Vec<u32> {
        let systems = records.iter().map(|record| record.task.key.system);
        let soft_systems = systems.filter(|system| system.is_soft_and_slack());
        distinct(soft_systems.map(|system| system.components))
    }
}

/// Tells whether the cutoff of a membrane is large enough for its fit to take the lowest band.
fn has_a_band(walkers: &[&Record]) -> bool {
    let is_coupled = walkers.iter().any(|record| record.task.key.derivatives);
    let largest_x =
        if is_coupled { DerivativeAverages::LARGEST_X } else { BandAverages::LARGEST_X };
    bands_up_to(largest_x, walkers[0].task.key.system.cutoff) > 0
}

fn names_of(walkers: &[&Record]) -> Vec<String> {
    walkers.iter().map(|record| record.task.key.to_string()).collect()
}

/// Pools the `new` averages with those of the same membrane if it can, and otherwise appends them.
fn pool_into<T: MembraneAverages>(all: &mut Vec<T>, new: T) {
    for known in all.iter_mut() {
        if known.membrane() == new.membrane()
            && let Some(pooled) = known.pooled(&new)
        {
            *known = pooled;
            return;
        }
    }
    all.push(new);
}
