//! The statistical errors of a fixed point, from two bootstraps.
//!
//! The errors that we quote come from resampling the blocks of every tracer. The paper instead
//! resamples the values of K. That sees the same noise, so it is reported beside ours, and is not
//! added to it.

use super::fit::FittedWindow;
use super::smooth_flow::{Crossing, SmoothFlow};
use super::{FLAT_FLOW, FixedPoint, Flow};
use engine::mc::Rng;
use messages::{Warning, warning};
use rg::RESAMPLES;
use stats::{Estimate, Goodness, central_half_width, draw_indices, root_mean_square};

/// If more than this share of the resamples fail, the rest understate the error.
const TOLERATED_FAILURES: f64 = 0.05;
/// With fewer K, a resample has too few different ones to fit, or so few that it fits them exactly.
const FEWEST_COUPLINGS_TO_RESAMPLE: usize = 8;

/// The fixed points of those resamples that have one.
pub struct Bootstrap {
    crossings: Vec<Crossing>,
}

/// One way in which resamples fail, with the words that messages use for it.
struct Failure {
    count: usize,
    /// What those resamples lack.
    lack: &'static str,
    /// The start of a sentence that ends in "too small".
    affected_errors: &'static str,
    advice: &'static str,
}

impl Bootstrap {
    /// Calls `solve` with the number of each resample.
    pub fn new(solve: impl FnMut(usize) -> Option<Crossing>) -> Self {
        Self { crossings: (0..RESAMPLES).filter_map(solve).collect() }
    }

    /// Gives errors to the `values`, unless half of the resamples have failed. The function `spread`
    /// makes an error of the resamples' deviations from a value.
    pub fn estimates(
        &self,
        values: FixedPoint<f64>,
        spread: fn(&[f64]) -> f64,
    ) -> Option<FixedPoint> {
        if 2 * self.failures() >= RESAMPLES {
            return None;
        }
        let estimate = |value: f64, quantity: fn(&Crossing) -> Option<f64>| {
            let resampled = self.crossings.iter().filter_map(quantity);
            let deviations: Vec<f64> = resampled.map(|resampled| resampled - value).collect();
            Estimate::new(value, spread(&deviations))
        };
        Some(FixedPoint {
            young_modulus: estimate(values.young_modulus, |found| Some(found.young_modulus)),
            eta: estimate(values.eta, |found| Some(found.eta)),
            omega: estimate(values.omega, |found| found.omega),
        })
    }

    fn without_fixed_point(&self) -> Failure {
        Failure {
            count: RESAMPLES - self.crossings.len(),
            lack: "K* in range",
            affected_errors: "the errors are",
            advice: "widen the range of K, or raise `sweeps`",
        }
    }

    fn without_omega(&self) -> Failure {
        Failure {
            count: self.crossings.iter().filter(|found| found.omega.is_none()).count(),
            lack: "ω",
            affected_errors: "its error is",
            advice: FLAT_FLOW,
        }
    }

    fn failures(&self) -> usize {
        self.without_fixed_point().count + self.without_omega().count
    }

    fn commonest_failure(&self) -> Failure {
        let (without_fixed_point, without_omega) =
            (self.without_fixed_point(), self.without_omega());
        if without_omega.count > without_fixed_point.count {
            without_omega
        } else {
            without_fixed_point
        }
    }
}

fn are_too_many(failures: usize) -> bool {
    failures as f64 > TOLERATED_FAILURES * RESAMPLES as f64
}

impl Flow {
    /// Whether so many resamples of the blocks have failed that the errors are too small.
    pub fn has_many_failures(&self) -> bool {
        are_too_many(self.failed_block_resamples)
    }

    /// Runs both bootstraps, and stores the fixed point with its errors. If most resamples of the
    /// blocks fail, there is no fixed point, and the error says why.
    pub(super) fn find_errors(
        &mut self,
        window: &FittedWindow,
        values: FixedPoint<f64>,
        rng: &mut Rng,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), String> {
        let over_blocks = resample_blocks(window);
        let over_k = resample_k(window, rng);
        self.resamples = RESAMPLES;
        self.failed_block_resamples = over_blocks.failures();
        self.failed_k_resamples = over_k.failures();

        // Noise shifts the paper's fit through its weights, and does so at all K alike. The
        // resamples are shifted in the same way. Their standard deviation would leave that out, so
        // we take their rms distance from the value.
        self.fixed_point = over_blocks.estimates(values, root_mean_square);
        if self.fixed_point.is_none() {
            let Failure { count, lack, advice, .. } = over_blocks.commonest_failure();
            return Err(format!("{count} of {RESAMPLES} resamples have no {lack}; {advice}"));
        }
        for failure in [over_blocks.without_fixed_point(), over_blocks.without_omega()] {
            let Failure { count, lack, affected_errors, advice } = failure;
            if are_too_many(count) {
                self.distrusted = true;
                warnings.push(warning!(
                    "failed-resamples",
                    "{count} of {RESAMPLES} resamples have no {lack}, so {affected_errors} too \
                     small: {advice}"
                ));
            }
        }

        if window.couplings.len() < FEWEST_COUPLINGS_TO_RESAMPLE {
            warnings.push(no_bootstrap_over_k(&format!(
                "it takes {FEWEST_COUPLINGS_TO_RESAMPLE} K values, or most of its resamples fail \
                 or fit exactly"
            )));
            return Ok(());
        }
        self.bootstrap_over_k = over_k.estimates(values, central_half_width);
        if self.bootstrap_over_k.is_none() {
            let cause = "most of its resamples fail; add K on both sides of K*";
            warnings.push(no_bootstrap_over_k(cause));
        }
        Ok(())
    }
}

/// Repeats the fit against K with each resample of the limits k → 0.
fn resample_blocks(window: &FittedWindow) -> Bootstrap {
    let scales = window.smooth.goodness().map(Goodness::error_scale);
    Bootstrap::new(|resample| {
        let couplings = window.couplings.iter();
        let points = couplings.map(|coupling| coupling.resampled_points(resample, scales));
        SmoothFlow::new(points, window.smooth.b)?.crossing()
    })
}

/// Repeats the fit against K with values of K that are drawn with replacement, as the paper does.
fn resample_k(window: &FittedWindow, rng: &mut Rng) -> Bootstrap {
    Bootstrap::new(|_| {
        let drawn = draw_indices(window.couplings.len(), rng);
        let points = drawn.map(|index| window.couplings[index].points());
        SmoothFlow::new(points, window.smooth.b)?.crossing()
    })
}

fn no_bootstrap_over_k(cause: &str) -> Warning {
    warning!(
        "no-coupling-bootstrap",
        "no errors from the paper's bootstrap over K: {cause}. The quoted ones do not need it"
    )
    .minor()
}
