//! Tools for a flow in two couplings: polynomials, their common roots, and the exponents of a
//! linearised flow.

use super::scaling_exponent;
use nalgebra::{Matrix2, Vector2};

/// A point in the plane of two couplings.
pub type Couplings = [f64; 2];

/// Newton's method gives up after this many steps.
const NEWTON_STEPS: usize = 30;
/// It has converged once a step is this short, since the next would be of the order of its square.
const LAST_NEWTON_STEP: f64 = 1e-9;

/// Lists the powers of x and y in the terms 1, x, y, x², xy, y², x³ and so on.
fn powers() -> impl Iterator<Item = (i32, i32)> {
    (0..).flat_map(|degree| (0..=degree).map(move |of_y| (degree - of_y, of_y)))
}

/// The value of one `term` in the list 1, x, y, x², xy, y², x³ and so on, which is counted from 0.
pub fn monomial([x, y]: Couplings, term: usize) -> f64 {
    let (of_x, of_y) = powers().nth(term).expect("the list has no end");
    x.powi(of_x) * y.powi(of_y)
}

/// Two polynomials in x and y. Each is given by its coefficients of 1, x, y, x², xy, y², x³ and so on.
#[derive(Clone, Copy)]
pub struct PolynomialPair<'a>(pub [&'a [f64]; 2]);

impl PolynomialPair<'_> {
    /// Evaluates both polynomials and their Jacobian, which has a row for each polynomial.
    pub fn at(self, [x, y]: Couplings) -> (Vector2<f64>, Matrix2<f64>) {
        let mut values = Vector2::zeros();
        let mut jacobian = Matrix2::zeros();
        for (row, coefficients) in self.0.into_iter().enumerate() {
            for (coefficient, (of_x, of_y)) in coefficients.iter().zip(powers()) {
                values[row] += coefficient * x.powi(of_x) * y.powi(of_y);
                jacobian[(row, 0)] += coefficient * derivative_of_power(x, of_x) * y.powi(of_y);
                jacobian[(row, 1)] += coefficient * x.powi(of_x) * derivative_of_power(y, of_y);
            }
        }
        (values, jacobian)
    }
}

/// The derivative n xⁿ⁻¹ of xⁿ, written so that it is finite for n = 0 at x = 0.
fn derivative_of_power(x: f64, power: i32) -> f64 {
    f64::from(power) * x.powi((power - 1).max(0))
}

/// Finds a point at which two `functions` both vanish, by Newton's method. They are given with their
/// Jacobian, and their variables should be of order 1.
pub fn common_root(
    start: Couplings,
    functions: impl Fn(Couplings) -> (Vector2<f64>, Matrix2<f64>),
) -> Option<Couplings> {
    let mut point = Vector2::from(start);
    for _ in 0..NEWTON_STEPS {
        let (values, jacobian) = functions(point.into());
        let step = jacobian.try_inverse()? * values;
        point -= step;
        if step.norm() < LAST_NEWTON_STEP {
            return Some(point.into());
        }
    }
    None
}

/// The larger and the smaller eigenvalue of a linearised `flow`, if they are real.
pub fn eigenvalues(flow: Matrix2<f64>) -> Option<[f64; 2]> {
    let mean = 0.5 * flow.trace();
    let half_gap = (0.25 * flow.trace().powi(2) - flow.determinant()).sqrt();
    half_gap.is_finite().then_some([mean + half_gap, mean - half_gap])
}

/// The exponents y_t and ω of a linearised `flow`, whose eigenvalues are b^y_t and b^(−ω).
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
