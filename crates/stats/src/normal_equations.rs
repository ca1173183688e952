//! Least squares from the products of whitened columns, for many fits that share most of them.

use nalgebra::DMatrix;

/// A column adds nothing new if the earlier ones leave less than this of its square.
const RANK_TOLERANCE: f64 = 1e-11;

/// The scalar products of some columns, less their parts along any that have been fitted away.
#[derive(Clone, Debug)]
pub struct NormalEquations {
    products: DMatrix<f64>,
    /// Of each column, before anything was fitted away.
    squares: Vec<f64>,
    /// The parameters that have been fitted away.
    pub rank: usize,
}

impl NormalEquations {
    pub fn new(columns: &DMatrix<f64>) -> Self {
        let products = columns.transpose() * columns;
        Self { squares: products.diagonal().iter().copied().collect(), products, rank: 0 }
    }

    pub fn product(&self, first: usize, second: usize) -> f64 {
        self.products[(first, second)]
    }

    /// The least that must be left of a column's square, for it to count.
    pub fn floor(&self, column: usize) -> f64 {
        RANK_TOLERANCE * self.squares[column]
    }

    /// The columns that are `kept`, in that order, after fitting away the `nuisances`. Those may be redundant.
    pub fn without(&self, nuisances: &[usize], kept: &[usize]) -> Self {
        let present = nuisances.iter().filter(|&&column| self.squares[column] > 0.0);
        let order: Vec<usize> = kept.iter().chain(present).copied().collect();
        let (size, mut rank) = (order.len(), self.rank);
        let mut products = DMatrix::from_fn(size, size, |i, j| self.product(order[i], order[j]));
        // Gaussian elimination from the last column, in the upper triangle.
        for pivot in (kept.len()..size).rev() {
            let (earlier, rest) = products.as_mut_slice().split_at_mut(pivot * size);
            if rest[pivot] <= self.floor(order[pivot]) {
                continue;
            }
            rank += 1;
            for (index, column) in earlier.chunks_exact_mut(size).enumerate() {
                let factor = rest[index] / rest[pivot];
                column[..=index].iter_mut().zip(&*rest).for_each(|(entry, x)| *entry -= factor * x);
            }
        }
        Self {
            products: DMatrix::from_fn(kept.len(), kept.len(), |i, j| {
                products[(i.min(j), i.max(j))]
            }),
            squares: kept.iter().map(|&column| self.squares[column]).collect(),
            rank,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit_linear;
    use crate::testing::noisy_points;

    #[test]
    fn they_give_the_plain_fit_and_skip_what_is_redundant() {
        let points = noisy_points(&[1.0, 2.0, 4.0, 5.0, 7.0], |x| 3.0 - 0.1 * x, 0.05, 0);
        let columns = DMatrix::from_fn(5, 6, |row, column| {
            let (x, y) = (points[row].x, points[row].y);
            [y.value, x, 1.0, x * x, 0.0, 2.0 - x * x][column] / y.error
        });
        let all = NormalEquations::new(&columns);
        let (reduced, plain) = (
            all.without(&[2, 3, 4, 5], &[0, 1]),
            fit_linear(&points, 3, |x, k| x.powi(k as i32)).unwrap(),
        );
        assert!(
            (reduced.product(0, 1) / reduced.product(1, 1) - plain.coefficients[1]).abs() < 1e-10
        );
        assert!((reduced.product(1, 1).powf(-0.5) - plain.estimate(1).error).abs() < 1e-10);
        let residual = reduced.without(&[1], &[0]);
        assert!((residual.product(0, 0) - plain.chi_squared).abs() < 1e-9 && residual.rank == 3);
    }
}
