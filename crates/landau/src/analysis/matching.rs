//! The RG step from a large cutoff to a small one, defined by equal χ/(l + ½)^σ and Binder ratio.
//!
//! At a fixed point both cutoffs have the same couplings. The Gaussian one has u = 0, where the
//! uniform mode has no bound, so there the large cutoff keeps a tiny u and the small one follows it.

use super::fields::Response;
use nalgebra::{Matrix2, Vector2};
use rg::{Couplings, PolynomialPair, common_root, eigenvalues, scale_factor, scaling_exponent};
use stats::{Estimate, Propagated};

/// The series hold up to these shifts of ln χ, of ln(Binder ratio − 1), and of u over u.
const REACH: [f64; 3] = [0.3, 0.15, 0.3];
/// Errors are linear in the noise up to this relative error of u*.
const LARGEST_RELATIVE_ERROR: f64 = 0.2;
/// That of the uniform mode alone, under the weight exp(−x⁴).
const GAUSSIAN_BINDER_RATIO: f64 = 2.188;
/// The series' error in y_t, over the squares of the shifts of ln(Binder ratio − 1) and of ln u. The
/// second grows as the Binder ratio falls. They bound what steps at σ = 0.7 and 0.9 show at d = 1.
const TRUNCATION: [f64; 2] = [0.2, 0.09];

/// The fixed point that one step gives.
pub struct Solution {
    pub r: Estimate,
    pub u: Estimate,
    pub y_t: Estimate,
    /// b^−ω, which at a large cutoff may still be lost in noise.
    pub smaller_eigenvalue: Estimate,
    pub binder_ratio: Estimate,
    /// About the error of y_t from ending the series at second order.
    pub truncation: f64,
    /// What each cutoff adds to the variances of y_t and of b^−ω.
    pub variances: [[f64; 2]; 2],
}

/// The two ensembles of one step of a search, the small cutoff first.
#[derive(Clone, Copy)]
pub struct Match<'a>(pub [&'a Response; 2]);

impl<'a> Match<'a> {
    /// By pair of cutoffs, and then by step.
    pub fn all(responses: &'a [Response]) -> Vec<Self> {
        let partner = |small: &'a Response| {
            let is_partner = |large: &&Response| {
                let (own, other) = (small.parameters, large.parameters);
                (own.pair(), own.search_step) == (other.pair(), other.search_step)
                    && own.matched_cutoff == Some(other.system.cutoff)
                    && own.system.cutoff < other.system.cutoff
                    && (own.system.class.is_gaussian()
                        || own.system.couplings() == other.system.couplings())
            };
            Some(Self([small, responses.iter().find(is_partner)?]))
        };
        responses.iter().filter_map(partner).collect()
    }

    pub fn cutoffs(self) -> [u32; 2] {
        self.0.map(|response| response.parameters.system.cutoff)
    }

    pub fn is_distrusted(self) -> bool {
        self.0.iter().any(|response| response.distrusted)
    }

    pub fn b(self) -> f64 {
        let [small, large] = self.cutoffs();
        scale_factor(small, large)
    }

    /// A function of the small and the large cutoff's series, with its errors from each.
    pub fn propagated<const N: usize>(
        self,
        function: impl Fn(PolynomialPair, PolynomialPair) -> Option<[f64; N]>,
    ) -> Option<Propagated<N>> {
        Propagated::new(&self.0.map(|response| &response.series), |values| {
            function(Response::polynomials(&values[0]), Response::polynomials(&values[1]))
        })
    }

    /// How ln χ and ln(Binder ratio − 1) change with a `shift` of the couplings, to first order.
    pub fn changes(series: PolynomialPair, shift: Couplings) -> [f64; 2] {
        let (values, slopes) = series.at([0.0; 2]);
        let change = slopes * Vector2::from(shift);
        [change.x, change.y / (1.0 - (-values.y).exp())]
    }

    /// `None` unless the fixed point is near, and stands out of the noise.
    pub fn solution(self) -> Option<Solution> {
        let [first, system] = self.0.map(|response| response.parameters.system);
        let of_large = |shift| if system.class.is_gaussian() { [0.0; 2] } else { shift };
        let found = self.propagated(|small, large| {
            let shift = common_root([0.0; 2], |shift| {
                let ((own, own_slopes), (other, slopes)) =
                    (small.at(shift), large.at(of_large(shift)));
                let slopes = if system.class.is_gaussian() { Matrix2::zeros() } else { slopes };
                (own - other, own_slopes - slopes)
            })?;
            let [susceptibility, binder] = Self::changes(large, of_large(shift));
            let (values, slopes) = large.at(of_large(shift));
            let flow = small.at(shift).1.try_inverse()? * slopes * (first.u / system.u);
            let [larger, smaller] = eigenvalues(flow)?;
            let y_t = scaling_exponent(larger, self.b())?;
            let [r, u] = of_large(shift).map(|shift| shift * system.u);
            let is_near = [susceptibility, binder, shift[1]]
                .iter()
                .zip(REACH)
                .all(|(x, reach)| x.abs() <= reach);
            let numbers = [system.r + r, system.u + u, y_t, smaller, values.y.exp(), binder];
            (is_near && y_t > 0.0).then_some(numbers)
        })?;
        let [r, u, y_t, smaller_eigenvalue, binder_ratio, thermal_shift] = found.estimates();
        let u_shift = Estimate::new(u.value - system.u, u.error).scaled(system.u.recip());
        let square = |shift: Estimate| (shift.value.powi(2) - 4.0 * shift.error.powi(2)).max(0.0);
        let strength =
            (GAUSSIAN_BINDER_RATIO - binder_ratio.value).max(0.0) / (binder_ratio.value - 1.0);
        (u.relative_error() < LARGEST_RELATIVE_ERROR).then(|| Solution {
            r,
            u,
            y_t,
            smaller_eigenvalue,
            binder_ratio,
            truncation: TRUNCATION[0] * square(thermal_shift)
                + TRUNCATION[1] * strength * square(u_shift),
            variances: [0, 1].map(|cutoff| [2, 3].map(|number| found.variances[cutoff][number])),
        })
    }
}
