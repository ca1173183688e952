//! The fixed point and its exponents, from one run at a small cutoff and one at a large cutoff.
//!
//! Two fields look alike at long distances if they have the same χ/(l + ½)^σ and the same Binder
//! ratio. That defines a step of the RG, from the couplings of the large cutoff to those of the
//! small one. At a fixed point both have the same couplings, so we solve for the shift of r and u
//! at which the Taylor series of the two runs agree. If J is the matrix of the derivatives of both
//! observables by both couplings, the linearised flow there is
//!
//! ```text
//! J_small⁻¹ J_large,        with the eigenvalues b^y_t and b^−ω.
//! ```
//!
//! The Gaussian fixed point has u = 0, where the uniform mode has no bound. So in a Gaussian class
//! the large cutoff keeps a tiny u, and only the couplings of the small one shift to match it.

use super::fields::Response;
use crate::parameters::CutoffPair;
use nalgebra::Vector2;
use rg::{Couplings, PolynomialPair, common_root, eigenvalues, scaling_exponent};
use stats::{Estimate, Propagated};

/// The Taylor series are taken at this shift to describe the run itself.
pub const NO_SHIFT: Couplings = [0.0; 2];
/// The series hold up to these changes of the observables, and up to this relative shift of u.
const REACH: Changes = Changes { susceptibility: 0.3, binder_ratio: 0.15 };
const REACH_IN_U: f64 = 0.3;
/// Errors are linear in the noise up to this relative error of u*.
const LARGEST_RELATIVE_ERROR: f64 = 0.2;
/// The uniform mode alone has this Binder ratio under the weight exp(−x⁴).
const GAUSSIAN_BINDER_RATIO: f64 = 2.188;
/// Ending the series at the second order shifts y_t by at most these multiples of the squared
/// changes of ln(Binder ratio − 1) and of ln u. They bound what steps at d = 1 show, for σ = 0.7
/// and 0.9.
const TRUNCATION_BY_BINDER_RATIO: f64 = 0.2;
const TRUNCATION_BY_U: f64 = 0.09;

/// The changes of the two observables that a shift of the couplings makes, or limits on them.
#[derive(Clone, Copy)]
pub struct Changes {
    /// The change of ln χ.
    pub susceptibility: f64,
    /// The change of ln(Binder ratio − 1).
    pub binder_ratio: f64,
}

impl Changes {
    /// Takes the changes from a run's `series`, to the first order in the `shift`.
    pub fn new(series: PolynomialPair, shift: Couplings) -> Self {
        let (values, slopes) = series.at(NO_SHIFT);
        let change = slopes * Vector2::from(shift);
        // The series is that of ln B, and d ln(B − 1) = d ln B / (1 − 1/B).
        Self { susceptibility: change.x, binder_ratio: change.y / (1.0 - (-values.y).exp()) }
    }
}

/// The fixed point that one step of a search gives.
pub struct Solution {
    pub r: Estimate,
    pub u: Estimate,
    pub y_t: Estimate,
    /// The eigenvalue b^−ω. At a large cutoff it may still be lost in noise, so ω is taken later.
    pub smaller_eigenvalue: Estimate,
    pub binder_ratio: Estimate,
    /// A bound on the error of y_t from ending the series at the second order.
    pub truncation: f64,
    /// The noise that comes from the small cutoff's run, and from the large one's.
    pub noise_of_small: RunNoise,
    pub noise_of_large: RunNoise,
}

/// What one run adds to the variances of a [`Solution`].
#[derive(Clone, Copy)]
pub struct RunNoise {
    pub y_t: f64,
    pub smaller_eigenvalue: f64,
}

/// The two ensembles of one step of a search.
#[derive(Clone, Copy)]
pub struct Match<'a> {
    pub small: &'a Response,
    pub large: &'a Response,
}

impl<'a> Match<'a> {
    /// Finds all the matches among sorted `responses`. They come by pair of cutoffs, and then by step.
    pub fn all(responses: &'a [Response]) -> Vec<Self> {
        let mut matches = Vec::new();
        for small in responses {
            let mut candidates = responses.iter().map(|large| Self { small, large });
            matches.extend(candidates.find(|candidate| candidate.is_one_step()));
        }
        matches
    }

    /// Whether the two ensembles belong to the same step of the same search, in the right order.
    fn is_one_step(self) -> bool {
        let (small, large) = (self.small.parameters, self.large.parameters);
        let cutoffs = Some(self.cutoffs());
        small.pair() == cutoffs
            && large.pair() == cutoffs
            && small.search_step == large.search_step
            && (self.is_gaussian() || small.system.couplings() == large.system.couplings())
    }

    pub fn cutoffs(self) -> CutoffPair {
        CutoffPair {
            small: self.small.parameters.system.cutoff,
            large: self.large.parameters.system.cutoff,
        }
    }

    pub fn is_gaussian(self) -> bool {
        self.large.parameters.system.class.is_gaussian()
    }

    pub fn is_distrusted(self) -> bool {
        self.small.distrusted || self.large.distrusted
    }

    /// Evaluates a `function` of the small and the large cutoff's series, with its errors from each.
    pub fn propagated<const N: usize>(
        self,
        function: impl Fn(PolynomialPair, PolynomialPair) -> Option<[f64; N]>,
    ) -> Option<Propagated<N>> {
        Propagated::new(&[&self.small.series, &self.large.series], |values| {
            function(Response::polynomials(&values[0]), Response::polynomials(&values[1]))
        })
    }

    /// Finds the fixed point, if it is within the reach of the series and stands out of the noise.
    pub fn solution(self) -> Option<Solution> {
        let found = self.propagated(|small, large| self.solve(small, large))?;
        let [r, u, y_t, smaller_eigenvalue, binder_ratio, binder_change] = found.estimates();
        let stands_out = u.relative_error() < LARGEST_RELATIVE_ERROR;
        if !stands_out {
            return None;
        }
        let u_of_run = self.large.parameters.system.u;
        let u_shift = Estimate::new(u.value - u_of_run, u.error).scaled(u_of_run.recip());
        let noise =
            |[_, _, y_t, smaller_eigenvalue, _, _]: [f64; 6]| RunNoise { y_t, smaller_eigenvalue };
        Some(Solution {
            r,
            u,
            y_t,
            smaller_eigenvalue,
            binder_ratio,
            truncation: truncation(binder_ratio.value, binder_change, u_shift),
            noise_of_small: noise(found.variances[0]),
            noise_of_large: noise(found.variances[1]),
        })
    }

    /// Computes r*, u*, y_t, b^−ω, the Binder ratio B, and how far ln(B − 1) is from that of the
    /// run. They come as an array, which is what [`Propagated`] gives errors for.
    fn solve(self, small: PolynomialPair, large: PolynomialPair) -> Option<[f64; 6]> {
        let small_shift = self.matching_shift(small, large)?;
        let large_shift = if self.is_gaussian() { NO_SHIFT } else { small_shift };
        let (_, small_slopes) = small.at(small_shift);
        let (large_values, large_slopes) = large.at(large_shift);

        // Each run measures its shifts in units of its own u.
        let system = self.large.parameters.system;
        let unit_ratio = self.small.parameters.system.u / system.u;
        let flow = small_slopes.try_inverse()? * large_slopes * unit_ratio;
        let [larger_eigenvalue, smaller_eigenvalue] = eigenvalues(flow)?;
        let y_t = scaling_exponent(larger_eigenvalue, self.cutoffs().b())?;

        let changes = Changes::new(large, large_shift);
        let [_, small_u_shift] = small_shift;
        let is_within_reach = changes.susceptibility.abs() <= REACH.susceptibility
            && changes.binder_ratio.abs() <= REACH.binder_ratio
            && small_u_shift.abs() <= REACH_IN_U;

        let [r_shift, u_shift] = large_shift;
        let r = system.r + r_shift * system.u;
        let u = system.u + u_shift * system.u;
        let binder_ratio = large_values.y.exp();
        let numbers = [r, u, y_t, smaller_eigenvalue, binder_ratio, changes.binder_ratio];
        (is_within_reach && y_t > 0.0).then_some(numbers)
    }

    /// Finds the shift of the small cutoff's couplings at which both series agree. Those of the
    /// large cutoff shift alike, unless the class is Gaussian.
    fn matching_shift(self, small: PolynomialPair, large: PolynomialPair) -> Option<Couplings> {
        common_root(NO_SHIFT, |shift| {
            let (small_values, small_slopes) = small.at(shift);
            if self.is_gaussian() {
                let (large_values, _) = large.at(NO_SHIFT);
                (small_values - large_values, small_slopes)
            } else {
                let (large_values, large_slopes) = large.at(shift);
                (small_values - large_values, small_slopes - large_slopes)
            }
        })
    }
}

/// Bounds the error of y_t that the missing third order of the series makes, from how far the
/// fixed point is from the run.
fn truncation(binder_ratio: f64, binder_change: Estimate, u_shift: Estimate) -> f64 {
    // A distance counts only as far as it stands out of two errors.
    let square = |shift: Estimate| (shift.value.powi(2) - 4.0 * shift.error.powi(2)).max(0.0);
    // The term in u grows as the Binder ratio falls from its Gaussian value toward 1.
    let strength = (GAUSSIAN_BINDER_RATIO - binder_ratio).max(0.0) / (binder_ratio - 1.0);
    TRUNCATION_BY_BINDER_RATIO * square(binder_change)
        + TRUNCATION_BY_U * strength * square(u_shift)
}
