//! How the errors of a curve's points hang together.

use super::{Correlated, Resampled};
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// What each independent source of noise adds to one point, when it is off by one standard error.
pub type Sources<Name> = Vec<(Name, f64)>;

/// A matrix N with a row for each point, whose N Nᵀ is the covariance of the points.
///
/// Unlike the covariance, it gives resamples as it is, also where that is singular. It has no more
/// columns than rows, unless it is nearly all zeros.
#[derive(Clone, Debug)]
pub struct Noise(DMatrix<f64>);

impl Noise {
    fn new(matrix: DMatrix<f64>) -> Self {
        let is_wide = 0 < matrix.nrows() && matrix.nrows() < matrix.ncols();
        // The points of a long series each have a few sources. R would fill half a square with them.
        let filled = matrix.iter().filter(|&&entry| entry != 0.0).count();
        let is_sparse = 10 * filled < matrix.nrows().pow(2);
        // Nᵀ = QR gives N Nᵀ = RᵀR.
        Self(if is_wide && !is_sparse {
            matrix.transpose().qr().unpack_r().transpose()
        } else {
            matrix
        })
    }

    /// That of a curve whose blocks are independent.
    pub fn of_blocks(Resampled { values, residuals }: &Resampled) -> Self {
        Self::new(DMatrix::from_fn(values.len(), residuals.len(), |i, block| residuals[block][i]))
    }

    /// From two or more resamples of each point. The k-th of all points belong together.
    pub fn of_draws(points: &[Vec<f64>]) -> Self {
        let count = points.first().map_or(0, Vec::len);
        let means =
            Vec::from_iter(points.iter().map(|draws| draws.iter().sum::<f64>() / count as f64));
        let scale = (count as f64 - 1.0).sqrt();
        Self::new(DMatrix::from_fn(points.len(), count, |i, k| (points[i][k] - means[i]) / scale))
    }

    /// Points are correlated through the sources whose name they share.
    pub fn of_sources<Name: Ord>(points: impl IntoIterator<Item = Sources<Name>>) -> Self {
        let (mut columns, mut rows) = (BTreeMap::<Name, Sources<usize>>::new(), 0);
        for sources in points {
            for (name, amount) in sources {
                columns.entry(name).or_default().push((rows, amount));
            }
            rows += 1;
        }
        let mut matrix = DMatrix::zeros(rows, columns.len());
        for (column, entries) in columns.into_values().enumerate() {
            entries.into_iter().for_each(|(row, amount)| matrix[(row, column)] += amount);
        }
        Self::new(matrix)
    }

    /// Of the differences between neighbours that have independent `errors`, each times a `factor`.
    pub fn of_steps(errors: &[f64], factor: impl Fn(usize) -> f64) -> Self {
        let sources = |i| vec![(i, -factor(i) * errors[i]), (i + 1, factor(i) * errors[i + 1])];
        Self::of_sources((1..errors.len()).map(|next| sources(next - 1)))
    }

    /// The sources of `factor` times one point. Each is named by the `label` and its column.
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

    /// Row by row, each filled up with zeros to `width` columns.
    pub fn entries(&self, width: usize) -> impl Iterator<Item = f64> {
        let entry = move |row, k| if k < self.columns() { self.0[(row, k)] } else { 0.0 };
        (0..self.points()).flat_map(move |row| (0..width).map(move |column| entry(row, column)))
    }
}

impl From<&Correlated> for Noise {
    /// The covariance must be positive definite, as that of any fit's data is.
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
