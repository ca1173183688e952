//! The one way in which chains are pooled: they are compared first.
//!
//! Walkers, the seeds of merged runs and the replicas of a batch are all chains, and a chain that
//! has no replicas is also compared with itself, half against half. If any of them contradict each
//! other, their scatter becomes part of every error, and the result is distrusted.

use super::free_energy::Estimator;
use super::record::{Measurements, Observed, Record};
use super::simulate::{Observables, Simulate};
use stats::{BlockTable, Estimate, Resampled, Stretch, contradict, scatter_about};

/// An error that is stored without its blocks rests on about so many degrees of freedom.
const USUAL_DEGREES_OF_FREEDOM: f64 = 11.0;

/// Measurements of the same quantities by several walkers.
#[derive(Default)]
pub struct Pool {
    /// The sweeps of each walker, and what it has measured.
    walkers: Vec<(u64, Resampled)>,
    /// The parts that are compared: the halves or the replicas of all walkers.
    stretches: Vec<Stretch>,
}

impl Pool {
    /// Pools `walkers` that are given with their sweeps. The blocks of each must be in the order in
    /// which they were measured.
    pub fn new(walkers: Vec<(u64, Resampled)>) -> Self {
        let stretches = walkers.iter().flat_map(|(sweeps, measured)| halves(*sweeps, measured));
        Self { stretches: stretches.collect(), walkers }
    }

    /// Pools what `measure` takes from each record. That function is also given an autocorrelation
    /// time, against which its blocks must be long.
    fn of_records<P: Simulate>(
        records: &[&Record<P>],
        measure: impl Fn(&Record<P>, f64) -> Option<Resampled>,
    ) -> Self {
        let mut pool = Self::default();
        for record in records {
            let Some(measured) = measure(record, record.tau_int) else { continue };
            let replicas = replicas(record, &measure);
            pool.stretches.extend(replicas.unwrap_or_else(|| halves(record.sweeps, &measured)));
            pool.walkers.push((record.sweeps, measured));
        }
        pool
    }

    /// Whether the chains differ by more than their errors allow.
    pub fn is_contradictory(&self) -> bool {
        contradict(&self.stretches)
    }

    /// The mean of the walkers, if there are any. If they contradict each other, their scatter is
    /// added to its error.
    pub fn mean(self) -> Option<Resampled> {
        if self.walkers.is_empty() {
            return None;
        }
        let mut mean = Resampled::weighted_mean(by_sweeps(self.walkers).into_iter());
        if contradict(&self.stretches) {
            mean.residuals.extend(scatter_about(&mean.values, &self.stretches));
        }
        Some(mean)
    }
}

/// Cuts a chain into its two halves. One with too few blocks for that stays whole.
fn halves(sweeps: u64, measured: &Resampled) -> Vec<Stretch> {
    let cut = |count| Stretch::cut(measured, sweeps as f64, count, 0.0);
    cut(2).or_else(|| cut(1)).unwrap_or_default()
}

/// Cuts a batch into its replicas. There is nothing to cut in a single chain, or if each replica is
/// one block, since their scatter is then the error anyway.
fn replicas<P: Simulate>(
    record: &Record<P>,
    measure: impl Fn(&Record<P>, f64) -> Option<Resampled>,
) -> Option<Vec<Stretch>> {
    let count = record.task.batch.replicas as usize;
    if count == 1 {
        return None;
    }
    // With τ_int = 0 no blocks are merged, so none reaches from one replica into the next.
    let unmerged = measure(record, 0.0)?;
    let least_sweeps = BlockTable::independent_length(record.tau_int);
    Stretch::cut(&unmerged, record.sweeps as f64, count, least_sweeps)
}

/// Turns the sweeps of `walkers` into weights that add up to 1. Weights from their errors would
/// bias the mean, since those errors are noisy.
pub fn by_sweeps<T>(walkers: Vec<(u64, T)>) -> Vec<(f64, T)> {
    let total: u64 = walkers.iter().map(|(sweeps, _)| sweeps).sum();
    walkers.into_iter().map(|(sweeps, part)| (sweeps as f64 / total as f64, part)).collect()
}

/// The mean of `walkers` that are given with their sweeps, if there are any.
pub fn mean_of_walkers(walkers: Vec<(u64, Resampled)>) -> Option<Resampled> {
    Pool::new(walkers).mean()
}

/// The mean of some `part` of what is observed, over the `walkers` that have it. That function is
/// also given an autocorrelation time, against which its blocks must be long.
pub fn pooled<P: Simulate>(
    walkers: &[&Record<P>],
    part: impl Fn(&Observed<P>, f64) -> Option<Resampled>,
) -> Option<Resampled> {
    Pool::of_records(walkers, |record, tau_int| part(record.observed()?, tau_int)).mean()
}

/// The mean of each estimate over `walkers` that have kept no blocks. They are given with their sweeps.
pub fn mean_of_estimates(walkers: Vec<(u64, Vec<Estimate>)>) -> Vec<Estimate> {
    let count = walkers.iter().map(|(_, estimates)| estimates.len()).min().unwrap_or(0);
    let mut pool = Pool::default();
    for (sweeps, mut means) in walkers {
        means.truncate(count);
        // Only the errors are wanted, so it does not matter that one residual correlates them all.
        let (values, errors) = means.iter().map(|mean| (mean.value, mean.error)).unzip();
        pool.walkers.push((sweeps, Resampled { values, residuals: vec![errors] }));
        let degrees_of_freedom = USUAL_DEGREES_OF_FREEDOM;
        pool.stretches.push(Stretch { sweeps: sweeps as f64, means, degrees_of_freedom });
    }
    pool.mean().map_or(Vec::new(), |mean| mean.estimates())
}

/// Whether the chains of one ensemble contradict each other, or themselves, in anything that they
/// measure.
pub fn chains_disagree<P: Simulate>(walkers: &[&Record<P>]) -> bool {
    (0..P::Observables::COMPARED_PARTS).any(|part| {
        let measure = |record: &Record<P>, tau_int| match &record.measurements {
            Measurements::Free(observed) => {
                P::Observables::compared_part(&record.task.key, observed, part, tau_int)
            }
            Measurements::Tracer(tracer) if part == 0 => {
                tracer.free_energy(Estimator::MeanForce, tau_int)
            }
            Measurements::Tracer(_) => None,
        };
        Pool::of_records(walkers, measure).is_contradictory()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::Blocks;
    use stats::testing::ar1;

    const SWEEPS: u64 = 2000;
    /// This is the autocorrelation time of a series whose neighbours have the correlation 0.8.
    const TAU_INT: f64 = 4.5;

    /// A correlated series and its square, which is far from Gaussian. `shift` is added at each sweep.
    fn chain(seed: u64, shift: impl Fn(u64) -> f64) -> (u64, Resampled) {
        let mut blocks = Blocks::new(2);
        for (sweep, x) in (0..SWEEPS).zip(ar1(0.8, seed).skip(50)) {
            blocks.push([x + shift(sweep), x * x].into_iter());
        }
        (SWEEPS, blocks.table(0..2).coarsened(TAU_INT).resampled().unwrap())
    }

    #[test]
    fn sound_chains_are_hardly_ever_called_contradictory() {
        let chains = Vec::from_iter((0..6000).map(|seed| chain(seed, |_| 0.0)));
        // These 10,506 comparisons should raise 0.1 false alarms.
        let alarms = [1, 2, 4, 1000].map(|walkers| {
            chains.chunks(walkers).filter(|few| Pool::new(few.to_vec()).is_contradictory()).count()
        });
        assert!(alarms.iter().sum::<usize>() <= 1, "{alarms:?}");
    }

    #[test]
    fn the_scatter_of_trapped_walkers_is_their_error_however_many_they_are() {
        for walkers in [2, 100] {
            let trapped = |seed| chain(seed, |_| if seed % 2 == 0 { 10.0 } else { -10.0 });
            let pool = Pool::new((0..walkers).map(trapped).collect());
            assert!(pool.is_contradictory());
            // The noise of a single walker is about 1 % of that scatter.
            assert!((pool.mean().unwrap().estimate(0).error - 10.0).abs() < 0.4);
        }
    }

    #[test]
    fn a_chain_that_changes_its_basin_contradicts_itself() {
        let pool = Pool::new(vec![chain(1, |sweep| if sweep < 1024 { 10.0 } else { -10.0 })]);
        assert!(pool.is_contradictory() && pool.mean().unwrap().estimate(0).error > 9.0);
    }

    #[test]
    fn estimates_without_blocks_are_compared_too() {
        let error = |values: [f64; 2]| {
            let walkers = values.map(|value| (SWEEPS, vec![Estimate::new(value, 1.0)]));
            mean_of_estimates(walkers.to_vec())[0].error
        };
        assert!((error([0.0, 2.0]) - 0.5_f64.sqrt()).abs() < 1e-12);
        assert!((error([0.0, 200.0]) - 100.0).abs() < 0.01);
    }
}
