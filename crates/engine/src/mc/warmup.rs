//! The schedule of a chain's warm-up: what is tuned when.
//!
//! | Share of the `warmup` sweeps | What happens |
//! | --- | --- |
//! | 0 to 1/16 | HMC forgives large errors, so that the chain relaxes quickly. |
//! | 1/4 | Metropolis forgets what it has learnt so far. HMC tunes its masses, and its step anew. |
//! | 1/2 | HMC tunes its masses again. The observables begin to learn. |
//! | 3/4 | HMC tunes its masses for the last time. |
//! | 1 | A task with no tracer begins to measure. |
//!
//! A task with a tracer goes on warming up until its [walk](super::walk) has good weights.

use super::hmc::Phase;
use super::simulate::Simulate;
use super::state::{Observer, State, Updater};

/// HMC relaxes for the first of so many parts of the warm-up.
const PARTS_FOR_RELAXING: u32 = 16;
/// It relaxes for at least so many sweeps, however short the warm-up is.
const FEWEST_RELAXING_SWEEPS: u32 = 5;
/// From this share of the warm-up on, the chain is close enough to equilibrium to be observed.
pub(super) const NEAR_EQUILIBRIUM: f64 = 0.5;
/// The masses are tuned for the last time at this share of the warm-up.
pub(super) const LAST_TUNING_OF_MASSES: f64 = 0.75;

impl<P: Simulate> State<P> {
    /// The phase of HMC's tuning.
    pub(super) fn phase(&self) -> Phase {
        let relaxing = (self.task.method.warmup / PARTS_FOR_RELAXING).max(FEWEST_RELAXING_SWEEPS);
        if !self.is_equilibrating() {
            Phase::Frozen
        } else if self.warmup_sweeps < relaxing.into() {
            Phase::Relaxing
        } else {
            Phase::Tuning
        }
    }

    /// The share of the `warmup` sweeps that is done. It is 1 while the chain measures.
    pub(super) fn warmup_share(&self) -> f64 {
        if self.measuring {
            return 1.0;
        }
        self.warmup_sweeps as f64 / f64::from(self.task.method.warmup)
    }

    fn is_equilibrating(&self) -> bool {
        self.warmup_sweeps < self.task.method.warmup.into()
    }

    /// Whether Metropolis tunes its radii now. It also does along a tracer's ramp, which weighs all
    /// amplitudes as the walk will.
    pub(super) fn tunes_radii(&self) -> bool {
        self.is_equilibrating()
            || matches!(&self.observer, Observer::Tracer(walk) if !walk.has_weights())
    }

    /// Counts a sweep, and does whatever the schedule has for that point of the warm-up.
    pub(super) fn end_sweep(&mut self, action: &P::Action) {
        if self.measuring {
            self.sweeps += 1;
            return;
        }
        self.warmup_sweeps += 1;
        self.measuring = match &self.observer {
            Observer::Tracer(walk) => walk.is_ready_to_measure(),
            Observer::Free(_) => self.warmup_sweeps == u64::from(self.task.method.warmup),
        };
        self.tune(action);
    }

    fn tune(&mut self, action: &P::Action) {
        let done = self.warmup_sweeps;
        let warmup = u64::from(self.task.method.warmup);
        let ends_quarter = |quarter: u64| done == quarter * warmup / 4;
        let starts_ramp = done == warmup && matches!(self.observer, Observer::Tracer(_));
        match &mut self.updater {
            Updater::Metropolis(metropolis) => {
                if self.measuring || starts_ramp || ends_quarter(1) {
                    metropolis.forget();
                }
            }
            Updater::HeatBath => {}
            Updater::Hmc(hmc) => {
                if self.measuring {
                    hmc.forget();
                } else if ends_quarter(1) {
                    hmc.tune_masses(action);
                    hmc.retune_step();
                } else if ends_quarter(2) || ends_quarter(3) {
                    hmc.tune_masses(action);
                }
            }
        }
    }
}
