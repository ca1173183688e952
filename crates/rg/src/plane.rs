//! Functions of two couplings: polynomials, their common roots, and the exponents of a linear flow.

use super::scaling_exponent;
use nalgebra::{Matrix2, Vector2};

/// A point of the plane.
pub type Couplings = [f64; 2];

const NEWTON_STEPS: usize = 30;

/// The powers of x and y in the terms 1, x, y, x², xy, y², x³ and so on.
fn powers() -> impl Iterator<Item = [i32; 2]> {
    (0..).flat_map(|degree| (0..=degree).map(move |of_y| [degree - of_y, of_y]))
}

/// The term with this number in 1, x, y, x², xy, y², x³ and so on.
pub fn monomial([x, y]: Couplings, term: usize) -> f64 {
    powers().nth(term).map_or(0.0, |[i, j]| x.powi(i) * y.powi(j))
}

/// Two polynomials in two variables, by their coefficients of each [`monomial`].
#[derive(Clone, Copy)]
pub struct PolynomialPair<'a>(pub [&'a [f64]; 2]);

impl PolynomialPair<'_> {
    /// Their values, and their derivatives with a row for each polynomial.
    pub fn at(self, [x, y]: Couplings) -> (Vector2<f64>, Matrix2<f64>) {
        let (mut values, mut slopes) = (Vector2::zeros(), Matrix2::zeros());
        let slope = |x: f64, power: i32| f64::from(power) * x.powi((power - 1).max(0));
        for (row, coefficients) in self.0.into_iter().enumerate() {
            for (a, [i, j]) in coefficients.iter().zip(powers()) {
                values[row] += a * x.powi(i) * y.powi(j);
                slopes[(row, 0)] += a * slope(x, i) * y.powi(j);
                slopes[(row, 1)] += a * x.powi(i) * slope(y, j);
            }
        }
        (values, slopes)
    }
}

/// A root of two functions that are given with their derivatives, by Newton's method. The variables
/// should be of order 1.
pub fn common_root(
    start: Couplings,
    functions: impl Fn(Couplings) -> (Vector2<f64>, Matrix2<f64>),
) -> Option<Couplings> {
    let mut point = Vector2::from(start);
    for _ in 0..NEWTON_STEPS {
        let (values, slopes) = functions(point.into());
        let step = slopes.try_inverse()? * values;
        point -= step;
        // The next step would be of the order of its square.
        if step.norm() < 1e-9 {
            return Some(point.into());
        }
    }
    None
}

/// The eigenvalues of a linearised flow, the larger first. `None` unless they are real.
pub fn eigenvalues(flow: Matrix2<f64>) -> Option<[f64; 2]> {
    let half_gap = (0.25 * flow.trace().powi(2) - flow.determinant()).sqrt();
    half_gap.is_finite().then(|| [half_gap, -half_gap].map(|offset| 0.5 * flow.trace() + offset))
}

/// y_t and ω of a linearised `flow` with the eigenvalues b^y_t and b^−ω.
pub fn relevant_and_correction_exponents(flow: Matrix2<f64>, b: f64) -> Option<[f64; 2]> {
    let [larger, smaller] = eigenvalues(flow)?;
    Some([scaling_exponent(larger, b)?, -scaling_exponent(smaller, b)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_meets_a_line_where_it_should_and_misses_one_that_lies_outside() {
        let circle = [-25.0, 0.0, 0.0, 1.0, 0.0, 1.0];
        let root =
            |line: &[f64]| common_root([1.0, 5.0], |at| PolynomialPair([&circle, line]).at(at));
        let [x, y] = root(&[1.0, 1.0, -1.0]).unwrap();
        assert!((x - 3.0).abs() < 1e-12 && (y - 4.0).abs() < 1e-12);
        assert_eq!(root(&[9.0, 1.0, -1.0]), None);
        assert_eq!(monomial([2.0, 3.0], 7), 12.0);
    }

    #[test]
    fn exponents_come_from_real_positive_eigenvalues_alone() {
        let exponents =
            |a, b, c, d| relevant_and_correction_exponents(Matrix2::new(a, b, c, d), 4.0);
        assert_eq!(exponents(0.5, 7.0, 0.0, 16.0), Some([2.0, 0.5]));
        assert_eq!([exponents(2.0, 1.0, -1.0, 2.0), exponents(2.0, 0.0, 0.0, -0.5)], [None; 2]);
    }
}
