//! The errors of a smooth function of independent measurements, to first order.

use super::{Estimate, Resampled};

/// Of a quantity's error: small against any curvature that matters, and large against rounding.
const STEP: f64 = 0.01;

/// `N` numbers that follow from several measurements.
#[derive(Clone, Debug)]
pub struct Propagated<const N: usize> {
    pub values: [f64; N],
    /// What each measurement adds to the variance of each number.
    pub variances: Vec<[f64; N]>,
}

impl<const N: usize> Propagated<N> {
    /// `function` gets the values of each of the `parts`. `None` if it fails at or beside them.
    pub fn new(
        parts: &[&Resampled],
        function: impl Fn(&[Vec<f64>]) -> Option<[f64; N]>,
    ) -> Option<Self> {
        let mut inputs = Vec::from_iter(parts.iter().map(|part| part.values.clone()));
        let (values, mut variances) = (function(&inputs)?, Vec::new());
        for (index, part) in parts.iter().enumerate() {
            let mut slopes = [(); N].map(|()| Vec::new());
            for (quantity, Estimate { value, error }) in part.estimates().into_iter().enumerate() {
                let step = (STEP * error).max(f64::MIN_POSITIVE);
                let [above, below, _] = [step, -step, 0.0].map(|shift| {
                    inputs[index][quantity] = value + shift;
                    (shift != 0.0).then(|| function(&inputs)).flatten()
                });
                for (slopes, (above, below)) in
                    slopes.iter_mut().zip(above?.into_iter().zip(below?))
                {
                    slopes.push((above - below) / (2.0 * step));
                }
            }
            variances.push(slopes.map(|slopes| part.combination(&slopes).error.powi(2)));
        }
        let is_finite = values.iter().chain(variances.as_flattened()).all(|x| x.is_finite());
        is_finite.then_some(Self { values, variances })
    }

    pub fn estimates(&self) -> [Estimate; N] {
        let error = |i: usize| self.variances.iter().map(|part| part[i]).sum::<f64>().sqrt();
        std::array::from_fn(|i| Estimate::new(self.values[i], error(i)))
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
