//! The errors of a smooth function of independent measurements, to first order.
//!
//! We find the slopes of the function against each measured quantity by central differences. The
//! quantities of one measurement may be correlated, so their slopes are combined over its blocks.

use super::{Estimate, Resampled};

/// The differences move a quantity by this share of its error. That is small against any curvature
/// that matters, and large against rounding.
const STEP_PER_ERROR: f64 = 0.01;

/// `N` numbers that follow from several measurements.
#[derive(Clone, Debug)]
pub struct Propagated<const N: usize> {
    pub values: [f64; N],
    /// The part that each measurement adds to the variances, indexed `[measurement][number]`.
    pub variances: Vec<[f64; N]>,
}

impl<const N: usize> Propagated<N> {
    /// Evaluates a `function` of the values of some `measurements`, which it gets indexed
    /// `[measurement][quantity]`. This fails if the function does, at those values or beside them.
    pub fn new(
        measurements: &[&Resampled],
        function: impl Fn(&[Vec<f64>]) -> Option<[f64; N]>,
    ) -> Option<Self> {
        let mut inputs = Vec::from_iter(measurements.iter().map(|one| one.values.clone()));
        let values = function(&inputs)?;
        let mut variances = Vec::new();
        for (index, measurement) in measurements.iter().enumerate() {
            // These are indexed `[number][quantity]`.
            let mut slopes: [Vec<f64>; N] = std::array::from_fn(|_| Vec::new());
            for (quantity, estimate) in measurement.estimates().into_iter().enumerate() {
                let step = (STEP_PER_ERROR * estimate.error).max(f64::MIN_POSITIVE);
                inputs[index][quantity] = estimate.value + step;
                let above = function(&inputs)?;
                inputs[index][quantity] = estimate.value - step;
                let below = function(&inputs)?;
                inputs[index][quantity] = estimate.value;
                for (number, slopes) in slopes.iter_mut().enumerate() {
                    slopes.push((above[number] - below[number]) / (2.0 * step));
                }
            }
            variances.push(slopes.map(|slopes| measurement.combination(&slopes).error.powi(2)));
        }
        let is_finite = values.iter().chain(variances.as_flattened()).all(|x| x.is_finite());
        is_finite.then_some(Self { values, variances })
    }

    /// The numbers with their errors from all measurements.
    pub fn estimates(&self) -> [Estimate; N] {
        std::array::from_fn(|number| {
            let variance: f64 = self.variances.iter().map(|part| part[number]).sum();
            Estimate::new(self.values[number], variance.sqrt())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_has_the_textbook_error_and_shared_noise_cancels_in_a_ratio() {
        let together = Resampled { values: vec![2.0, 4.0], residuals: vec![vec![0.02, 0.04]] };
        let alone = Resampled { values: vec![5.0, 1.0], residuals: vec![vec![0.2, 0.0]] };
        let parts = [&together, &alone];
        let found = Propagated::new(&parts, |x| Some([x[0][0] * x[1][0], x[0][1] / x[0][0]]));
        let [product, ratio] = found.as_ref().unwrap().estimates();
        assert!((product.error - 0.1f64.hypot(0.4)).abs() < 1e-9 && ratio.error < 1e-9);
        assert!((found.unwrap().variances[1][0] - 0.16).abs() < 1e-9);
        assert!(Propagated::new(&parts, |x| Some([(x[0][0] - 2.0).sqrt()])).is_none());
    }
}
