//! How the errors of a curve's points are correlated.
//!
//! A user who fits one of our curves needs more than its error bars. So the results store a matrix N
//! with a row for each point, and a column for each independent source of noise. The covariance of
//! the points is N Nᵀ. With a vector z of standard Gaussian numbers, the curve plus N z is a resample.
//! That works even if the covariance is singular, as it is with fewer blocks than points.

use super::{Correlated, Resampled};
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// A matrix is left sparse if its non-zero entries would fill less than 1/10 of a square one.
const SPARSE_RATIO: usize = 10;

/// The sources of noise in one point. Each has a name, and the amount by which it moves the point if
/// it is off by one standard error.
pub type Sources<Name> = Vec<(Name, f64)>;

/// The matrix N of a curve. It has no more columns than rows, unless it is nearly all zeros.
#[derive(Clone, Debug)]
pub struct Noise(DMatrix<f64>);

impl Noise {
    /// Takes a `matrix`, and makes it square if it has more sources than points.
    fn new(matrix: DMatrix<f64>) -> Self {
        let (points, sources) = matrix.shape();
        let is_wide = 0 < points && points < sources;
        // The points of a long series may have only a few sources each. A square matrix with the same
        // covariance would be half full, so nothing is gained by it.
        let filled = matrix.iter().filter(|&&entry| entry != 0.0).count();
        let is_sparse = SPARSE_RATIO * filled < points * points;
        if !is_wide || is_sparse {
            return Self(matrix);
        }
        // If Nᵀ = QR, then N Nᵀ = RᵀR, so the square matrix Rᵀ serves as well as N.
        Self(matrix.transpose().qr().unpack_r().transpose())
    }

    /// The noise of a curve that was measured in independent blocks.
    pub fn of_blocks(Resampled { values, residuals }: &Resampled) -> Self {
        Self::new(DMatrix::from_fn(values.len(), residuals.len(), |i, block| residuals[block][i]))
    }

    /// The noise from two or more resamples of the whole curve, which are indexed `[point][resample]`.
    pub fn of_draws(points: &[Vec<f64>]) -> Self {
        let count = points.first().map_or(0, Vec::len);
        let means =
            Vec::from_iter(points.iter().map(|draws| draws.iter().sum::<f64>() / count as f64));
        let scale = (count as f64 - 1.0).sqrt();
        Self::new(DMatrix::from_fn(points.len(), count, |i, k| (points[i][k] - means[i]) / scale))
    }

    /// The noise of `points` whose sources are listed. Points are correlated through the sources
    /// whose name they share.
    pub fn of_sources<Name: Ord>(points: impl IntoIterator<Item = Sources<Name>>) -> Self {
        let points: Vec<Sources<Name>> = points.into_iter().collect();
        let rows = points.len();
        let mut entries_by_name: BTreeMap<Name, Vec<(usize, f64)>> = BTreeMap::new();
        for (row, sources) in points.into_iter().enumerate() {
            for (name, amount) in sources {
                entries_by_name.entry(name).or_default().push((row, amount));
            }
        }
        let mut matrix = DMatrix::zeros(rows, entries_by_name.len());
        for (column, entries) in entries_by_name.into_values().enumerate() {
            for (row, amount) in entries {
                matrix[(row, column)] += amount;
            }
        }
        Self::new(matrix)
    }

    /// The noise of the steps `factor`(i) · (yᵢ₊₁ − yᵢ) between numbers y with independent `errors`.
    pub fn of_steps(errors: &[f64], factor: impl Fn(usize) -> f64) -> Self {
        let steps = errors.len().saturating_sub(1);
        let sources = |i| vec![(i, -factor(i) * errors[i]), (i + 1, factor(i) * errors[i + 1])];
        Self::of_sources((0..steps).map(sources))
    }

    /// The sources of `factor` times one `point`, for a curve that is derived from this one. Each is
    /// named by its column, and by a `label` that tells this curve from others.
    pub fn sources<Label: Copy>(
        &self,
        point: usize,
        factor: f64,
        label: Label,
    ) -> Sources<(Label, usize)> {
        (0..self.columns()).map(|k| ((label, k), factor * self.0[(point, k)])).collect()
    }

    pub fn points(&self) -> usize {
        self.0.nrows()
    }

    pub fn columns(&self) -> usize {
        self.0.ncols()
    }

    /// Lists the entries row by row. Each row is filled up with zeros to `width` columns.
    pub fn entries(&self, width: usize) -> impl Iterator<Item = f64> {
        let entry = move |row, k| if k < self.columns() { self.0[(row, k)] } else { 0.0 };
        (0..self.points()).flat_map(move |row| (0..width).map(move |column| entry(row, column)))
    }
}

impl From<&Correlated> for Noise {
    /// Takes the Cholesky factor. The covariance must be positive definite, as that of any fit's data is.
    fn from(data: &Correlated) -> Self {
        let count = data.values.len();
        let covariance = DMatrix::from_fn(count, count, |i, j| data.covariance[i][j]);
        Self(covariance.cholesky().expect("the data can weigh a fit").unpack())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::ar1;

    fn assert_covariance(noise: &Noise, expected: &[Vec<f64>]) {
        let expected = DMatrix::from_row_slice(expected.len(), expected.len(), &expected.concat());
        assert!((&noise.0 * noise.0.transpose() - &expected).norm() < 1e-12 * expected.norm());
        assert!(noise.columns() <= noise.points());
    }

    #[test]
    fn few_columns_keep_the_covariance_of_many_blocks_even_if_it_is_singular() {
        let pairs = || ar1(0.0, 1).zip(ar1(0.0, 2)).take(50);
        let residuals = pairs().map(|(x, y)| vec![0.0, x, x + y, 2.0 * x]).collect();
        let blocks = Resampled { values: vec![0.0; 4], residuals };
        assert_covariance(&Noise::of_blocks(&blocks), &Correlated::new(&blocks, 1).covariance);
        let regular = Correlated::new(&blocks.map_linear(|row| row[1..3].to_vec()), 1);
        assert_covariance(&Noise::from(&regular), &regular.covariance);
    }

    #[test]
    fn neighbouring_differences_pull_against_each_other() {
        let noise = Noise::of_steps(&[1.0, 2.0, 3.0], |step| [1.0, 0.5][step]);
        assert_covariance(&noise, &[vec![5.0, -2.0], vec![-2.0, 3.25]]);
    }

    #[test]
    fn draws_give_their_sample_covariance() {
        let noise = Noise::of_draws(&[vec![1.0, 2.0, 3.0], vec![5.0, 1.0, 0.0]]);
        assert_covariance(&noise, &[vec![1.0, -2.5], vec![-2.5, 7.0]]);
    }
}
