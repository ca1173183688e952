//! Least squares from the scalar products of columns, for many fits that share most of their terms.
//!
//! The data, and each term of a fit, are columns whose rows have independent errors of size 1. To
//! *fit away* a term is to remove the part along it from all other columns. That changes their
//! scalar products by
//!
//! ```text
//! a·b  →  a·b − (a·t)(t·b)/(t·t)
//! ```
//!
//! which needs the products alone. Once all terms are fitted away, the square of the data is χ². Terms
//! that many fits share thus need to be fitted away only once.

use nalgebra::DMatrix;

/// A column adds nothing new if the earlier ones leave less than this share of its square.
const RANK_TOLERANCE: f64 = 1e-11;

/// The scalar products of some columns, less their parts along any that have been fitted away.
#[derive(Clone, Debug)]
pub struct NormalEquations {
    products: DMatrix<f64>,
    /// The square of each column before anything was fitted away.
    squares: Vec<f64>,
    /// The number of independent columns that have been fitted away.
    pub rank: usize,
}

impl NormalEquations {
    pub fn new(columns: &DMatrix<f64>) -> Self {
        let products = columns.transpose() * columns;
        Self { squares: products.diagonal().iter().copied().collect(), products, rank: 0 }
    }

    /// The scalar product of what is left of two columns.
    #[inline]
    pub fn product(&self, first: usize, second: usize) -> f64 {
        self.products[(first, second)]
    }

    /// If no more than this is left of the square of a `column`, the rest is only rounding.
    #[inline]
    pub fn floor(&self, column: usize) -> f64 {
        RANK_TOLERANCE * self.squares[column]
    }

    /// Fits away the `nuisances`, which may be redundant. The result has the columns that are `kept`,
    /// and numbers them in that order.
    pub fn without(&self, nuisances: &[usize], kept: &[usize]) -> Self {
        let present = nuisances.iter().filter(|&&column| self.squares[column] > 0.0);
        let order: Vec<usize> = kept.iter().chain(present).copied().collect();
        let size = order.len();
        let mut products = DMatrix::from_fn(size, size, |i, j| self.product(order[i], order[j]));
        let mut rank = self.rank;
        for pivot in (kept.len()..size).rev() {
            if products[(pivot, pivot)] <= self.floor(order[pivot]) {
                continue;
            }
            fit_away(&mut products, pivot);
            rank += 1;
        }
        let from_upper_triangle = |i: usize, j: usize| products[(i.min(j), i.max(j))];
        Self {
            products: DMatrix::from_fn(kept.len(), kept.len(), from_upper_triangle),
            squares: kept.iter().map(|&column| self.squares[column]).collect(),
            rank,
        }
    }
}

/// Fits the column `pivot` away from all earlier ones, by one step of Gaussian elimination.
///
/// The joint fit spends much of its time here. So we update only the upper triangle, and work on the
/// columns as slices.
fn fit_away(products: &mut DMatrix<f64>, pivot: usize) {
    let size = products.nrows();
    let (earlier_columns, pivot_column) = products.as_mut_slice().split_at_mut(pivot * size);
    for (index, column) in earlier_columns.chunks_exact_mut(size).enumerate() {
        let factor = pivot_column[index] / pivot_column[pivot];
        for (entry, with_pivot) in column[..=index].iter_mut().zip(&*pivot_column) {
            *entry -= factor * with_pivot;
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
