//! The η to quote: one fit of G and K(M) over all free membranes with the soft cutoff.

mod advice;
mod bands;
mod budget;
mod checks;
mod effective;
mod fit;
mod omega;
#[cfg(test)]
mod tests;

pub use advice::first_membranes as advice_on_first_membranes;
pub use bands::BandAverages;
pub use budget::Budget;
pub use omega::Interval;

use super::family::{distinct, families};
use super::health::listing;
use super::{Noises, sharing};
use crate::membrane::FIRST_ORDER;
use crate::sampler::{Key, Record};
use crate::stats::{Estimate, FitAverage, Goodness, WholeEstimate};
use bands::{BANDS, Band, LARGEST_X};
use checks::Check;
use effective::Effective;
use fit::{Choice, JointFit, Shortfall, Variant};
use serde::Serialize;

const ASSUMPTION: &str = "no correction to scaling fades more slowly than m/l";
/// Below this d u, the modes near `LARGEST_X` are still harmonic, and no power series describes them.
const WEAKEST_COUPLING: f64 = LARGEST_X * LARGEST_X / FIRST_ORDER;

#[derive(Clone, Debug, Serialize)]
pub struct Exponents {
    /// Of the height.
    pub components: u32,
    pub eta: Option<WholeEstimate>,
    /// What the error of `eta` takes for granted.
    pub assumption: &'static str,
    pub omega: Option<WholeEstimate>,
    pub omega_interval: Interval,
    pub checks: Vec<Check>,
    pub couplings: Vec<f64>,
    pub fits: Vec<Fit>,
    pub effective: Vec<Effective>,
    pub bands: [Band; BANDS.len()],
    /// Enough to redo all of the above.
    pub band_averages: Vec<BandAverages>,
    #[serde(skip)]
    pub noises: Noises,
}

/// One choice of fit.
#[derive(Clone, Debug, Serialize)]
pub struct Fit {
    pub largest_x: f64,
    pub powers: Vec<f64>,
    /// With its statistical error.
    pub eta: Estimate,
    #[serde(flatten)]
    pub goodness: Goodness,
    /// Its part in the quoted η; 0 if the data reject it.
    pub share: f64,
}

/// The joint fits of the sorted records of free membranes: one for each number of components that
/// has the soft cutoff and no tension.
pub fn of_records(records: &[&Record], warnings: &mut Vec<String>) -> Vec<Exponents> {
    let used = records.iter().filter(|record| is_used(record));
    let counts = distinct(used.map(|record| record.task.key.system.components));
    let averages = usable_averages(records, warnings);
    counts.into_iter().map(|components| Exponents::new(components, &averages, warnings)).collect()
}

fn is_used(record: &Record) -> bool {
    record.task.key.system.is_soft_and_slack()
}

fn usable_averages(records: &[&Record], warnings: &mut Vec<String>) -> Vec<BandAverages> {
    let (mut averages, mut too_small, mut too_short) = (Vec::new(), Vec::new(), Vec::new());
    for walkers in sharing(records, Key::ensemble).filter(|walkers| is_used(walkers[0])) {
        let names = walkers.iter().map(|record| record.task.key.to_string());
        if Band::count_up_to(LARGEST_X, walkers[0].task.key.system.cutoff) == 0 {
            too_small.extend(names);
        } else if let Some(usable) = BandAverages::new(walkers).filter(BandAverages::is_usable) {
            averages.push(usable);
        } else {
            too_short.extend(names);
        }
    }
    warnings.extend(listing("left out of the joint fit, which takes cutoffs from 5", &too_small));
    warnings.extend(listing(
        "left out of the joint fit, being too short to give a covariance; raise `sweeps`",
        &too_short,
    ));
    averages
}

type Families = Vec<Vec<BandAverages>>;

fn strong_and_weak_families(averages: Vec<BandAverages>) -> (Families, Families) {
    let all = families(averages, BandAverages::coupling, |member| member.cutoff);
    all.into_iter().partition(|family| {
        f64::from(family[0].components) * family[0].coupling() >= WEAKEST_COUPLING
    })
}

impl Exponents {
    /// Of those `averages` that have so many `components`. They must all be usable.
    pub fn new(components: u32, averages: &[BandAverages], warnings: &mut Vec<String>) -> Self {
        let title = Self::title_for(components);
        let mut warn = |note: String| warnings.push(format!("{title}: {note}"));
        let own = averages.iter().filter(|own| own.components == components);
        let (families, harmonic) = strong_and_weak_families(own.cloned().collect());
        for member in harmonic.iter().map(|family| &family[0]) {
            let advice = advice::stronger_coupling(member);
            warn(format!(
                "K = {} is left out, being too weak to show η at these cutoffs; {advice}",
                member.young_modulus
            ));
        }

        let joint = JointFit::new(&families);
        let choices = joint.choices(Variant::default());
        let average = joint.average(&choices);
        let more_cutoffs = advice::more_cutoffs(components, &families);
        let check = |quoted| {
            checks::all(&joint, quoted, &more_cutoffs, &advice::another_coupling(&families[0]))
        };
        let checks = match &average {
            Ok(average) => check(Some(average)),
            Err(Shortfall::Undetermined) => {
                warn(format!(
                    "no η: it takes three or more cutoffs with one K and cutoff/size, the largest 16 or more; {more_cutoffs}"
                ));
                Vec::new()
            }
            Err(Shortfall::Rejected) => {
                warn(format!(
                    "no η: the data reject nearly every fit; if no task is flagged, {more_cutoffs}"
                ));
                check(None)
            }
        };
        for check in checks.iter().filter(|check| check.passed == Some(false)) {
            warn(format!("the {} check failed, so distrust η; {more_cutoffs}", check.name));
        }
        let average = average.ok();
        let (omega, omega_interval) =
            average.as_ref().map(|_| omega::omega(&joint)).unwrap_or_default();
        average.iter().filter_map(FitAverage::warning).for_each(&mut warn);
        if omega_interval.upper.is_some_and(|upper| upper < 1.0) {
            warn(
                "ω is below 1, against the assumption; take the error of the slow correction check"
                    .into(),
            );
        }
        let shares =
            average.iter().flat_map(|average| average.shares.clone()).chain(std::iter::repeat(0.0));
        let fit = |(Choice { largest_x, powers, fit }, share)| Fit {
            largest_x,
            powers,
            eta: Estimate::new(fit.slope.value, fit.error),
            goodness: fit.goodness,
            share,
        };
        let (effective, noises) = effective::of_families(&families);
        Self {
            components,
            eta: average.as_ref().map(|average| average.estimate),
            assumption: ASSUMPTION,
            omega,
            omega_interval,
            checks,
            couplings: families.iter().map(|family| family[0].coupling()).collect(),
            fits: choices.into_iter().zip(shares).map(fit).collect(),
            effective,
            noises,
            bands: BANDS,
            band_averages: families.concat(),
        }
    }

    pub fn title_for(components: u32) -> String {
        if components == 1 {
            "joint fit".into()
        } else {
            format!("joint fit of {components} components")
        }
    }
}
