//! Generalised least squares for one slope among any number of nuisance parameters.
//!
//! The data are independent measurements, each with several correlated columns. Every column that
//! is fitted has an [`Equation`]. The slope is the one number that we want, such as an exponent. The
//! nuisances are amplitudes that must be fitted too, though their values do not matter.
//!
//! We first *whiten* each measurement, that is, multiply it by a matrix that makes its covariance the
//! identity. Every parameter is then a vector with a row for each equation. The slope is read off the
//! part of its vector that is orthogonal to all the nuisances, so those may well be redundant.

use super::{Correlated, Goodness, least_norm_solution};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// A vector of unit length adds nothing new if the earlier ones leave less than this of it.
const RANK_TOLERANCE: f64 = 1e-9;

/// The model of one column of a measurement:
///
/// ```text
/// value = offset + lever · slope + Σ coefficient · nuisance
/// ```
pub struct Equation<Nuisance> {
    pub column: usize,
    pub offset: f64,
    pub lever: f64,
    /// The name of each nuisance, with its coefficient. Equations that use one name share that
    /// parameter.
    pub nuisances: Vec<(Nuisance, f64)>,
}

/// A number that is linear in the data. Sums and differences of such numbers get the right error,
/// even though they share their noise.
#[derive(Clone, Debug)]
pub struct Linear {
    pub value: f64,
    /// Its derivatives by the data, indexed `[measurement][column]`.
    weights: Vec<Vec<f64>>,
}

/// The result of [`fit_slope`].
#[derive(Clone, Debug)]
pub struct SlopeFit {
    pub slope: Linear,
    /// The standard error of the slope.
    pub error: f64,
    pub goodness: Goodness,
}

impl Linear {
    fn zero(data: &[&Correlated]) -> Self {
        Self { value: 0.0, weights: data.iter().map(|part| vec![0.0; part.values.len()]).collect() }
    }

    /// The sum Σ factor · term, for `terms` that are all linear in the same `data`.
    pub fn combine<'a>(
        data: &[&Correlated],
        terms: impl IntoIterator<Item = (f64, &'a Self)>,
    ) -> Self {
        let mut sum = Self::zero(data);
        for (factor, term) in terms {
            sum.value += factor * term.value;
            let totals = sum.weights.iter_mut().flatten();
            for (total, weight) in totals.zip(term.weights.iter().flatten()) {
                *total += factor * weight;
            }
        }
        sum
    }

    pub fn error(&self, data: &[&Correlated]) -> f64 {
        self.variances(data).sum::<f64>().sqrt()
    }

    /// The part that each measurement adds to the variance.
    pub fn variances(&self, data: &[&Correlated]) -> impl Iterator<Item = f64> {
        data.iter().zip(&self.weights).map(|(part, weights)| part.fitted_variance(weights))
    }
}

/// All equations after whitening. They read `target` = slope · `lever` + Σ nuisance · its vector,
/// and their rows have independent errors of size 1.
struct Whitened<Nuisance> {
    target: DVector<f64>,
    lever: DVector<f64>,
    nuisances: BTreeMap<Nuisance, DVector<f64>>,
    /// The measurements that have any equations.
    parts: Vec<WhitenedPart>,
}

/// The rows of the whitened equations that come from one measurement.
struct WhitenedPart {
    /// The place of the measurement in the data.
    measurement: usize,
    first_row: usize,
    /// The columns of the measurement that are fitted. There is a row for each.
    columns: Vec<usize>,
    whitener: DMatrix<f64>,
}

impl<Nuisance: Ord> Whitened<Nuisance> {
    /// Whitens the `equations` of each measurement. It fails if a covariance cannot be inverted.
    fn new(
        data: &[&Correlated],
        equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
    ) -> Option<Self> {
        let equations: Vec<Vec<Equation<Nuisance>>> = (0..data.len()).map(equations).collect();
        let rows = equations.iter().map(Vec::len).sum();
        let mut whitened = Self {
            target: DVector::zeros(rows),
            lever: DVector::zeros(rows),
            nuisances: BTreeMap::new(),
            parts: Vec::new(),
        };
        let mut first_row = 0;
        for (measurement, equations) in equations.into_iter().enumerate() {
            if equations.is_empty() {
                continue;
            }
            let columns: Vec<usize> = equations.iter().map(|equation| equation.column).collect();
            let whitener = data[measurement].whitener(&columns)?;
            let part = WhitenedPart { measurement, first_row, columns, whitener };
            first_row += equations.len();
            whitened.add(part, &data[measurement].values, equations);
        }
        Some(whitened)
    }

    /// Fills in the rows of one `part`, whose measurement has these `values`.
    fn add(&mut self, part: WhitenedPart, values: &[f64], equations: Vec<Equation<Nuisance>>) {
        let rows = self.target.len();
        // The whitener spreads each equation over the rows of the part, along one of its columns.
        for (equation, direction) in equations.into_iter().zip(part.whitener.column_iter()) {
            let add = |vector: &mut DVector<f64>, amount: f64| {
                vector.rows_mut(part.first_row, part.columns.len()).axpy(amount, &direction, 1.0);
            };
            add(&mut self.target, values[equation.column] - equation.offset);
            add(&mut self.lever, equation.lever);
            for (name, coefficient) in equation.nuisances {
                let vector = self.nuisances.entry(name).or_insert_with(|| DVector::zeros(rows));
                add(vector, coefficient);
            }
        }
        self.parts.push(part);
    }
}

/// Fits the slope. The function `equations` gives those of the measurement with some index, and may
/// give none. The fit fails if the slope is undetermined, but not if nuisances are.
pub fn fit_slope<Nuisance: Ord>(
    data: &[&Correlated],
    equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
) -> Option<SlopeFit> {
    let Whitened { target, lever, nuisances, parts } = Whitened::new(data, equations)?;
    let mut basis = Vec::new();
    for vector in nuisances.into_values() {
        basis.extend(new_direction(&basis, vector));
    }
    // The slope is the scalar product of the target with this vector, which sees no nuisance.
    let direction = new_direction(&basis, lever.clone())?;
    let influence = &direction / direction.dot(&lever);
    basis.push(direction);

    let mut slope = Linear { value: influence.dot(&target), ..Linear::zero(data) };
    for WhitenedPart { measurement, first_row, columns, whitener } in parts {
        let weights = whitener.tr_mul(&influence.rows(first_row, columns.len()));
        for (column, &weight) in columns.into_iter().zip(&weights) {
            slope.weights[measurement][column] = weight;
        }
    }

    let mut residuals = target;
    project_out(&basis, &mut residuals);
    let goodness = Goodness::new(residuals.norm_squared(), residuals.len() - basis.len());
    if !goodness.chi_squared.is_finite() {
        return None;
    }
    Some(SlopeFit { error: slope.error(data), slope, goodness })
}

/// Fits the nuisances for a given `slope`. If some are redundant, only their sums in the equations
/// have a meaning.
pub fn fit_nuisances<Nuisance: Ord>(
    data: &[&Correlated],
    equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
    slope: f64,
) -> Option<BTreeMap<Nuisance, f64>> {
    let Whitened { target, lever, nuisances, .. } = Whitened::new(data, equations)?;
    let (names, vectors): (Vec<_>, Vec<_>) = nuisances.into_iter().unzip();
    let values = least_norm_solution(DMatrix::from_columns(&vectors), &(target - slope * lever));
    Some(names.into_iter().zip(values.iter().copied()).collect())
}

/// The unit vector that a `vector` adds to an orthonormal `basis`, unless it adds nothing.
fn new_direction(basis: &[DVector<f64>], vector: DVector<f64>) -> Option<DVector<f64>> {
    let mut direction = vector.try_normalize(0.0)?;
    project_out(basis, &mut direction);
    direction.try_normalize(RANK_TOLERANCE)
}

/// Removes the parts of a `vector` along an orthonormal `basis`, by the Gram–Schmidt method. One pass
/// may leave far more than rounding behind, but a second one does not.
fn project_out(basis: &[DVector<f64>], vector: &mut DVector<f64>) {
    for _pass in 0..2 {
        for unit in basis {
            vector.axpy(-unit.dot(vector), unit, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ar1, assert_unit_pulls, noisy_points};
    use crate::{Blocks, Estimate, Point, fit_linear};

    /// The value is slope · x plus a constant, which is given twice over.
    fn line(column: usize, x: f64) -> Equation<u8> {
        Equation { column, offset: 0.0, lever: x, nuisances: vec![(0, 1.0), (1, -2.0)] }
    }

    #[test]
    fn independent_points_give_the_plain_fit() {
        let points = noisy_points(&[1.0, 2.0, 4.0, 5.0], |x| 3.0 - 0.4 * x, 0.05, 0);
        let exact = |Point { y, .. }: &Point| Correlated {
            values: vec![y.value],
            covariance: vec![vec![y.error * y.error]],
            degrees_of_freedom: 1e15,
        };
        let data: Vec<Correlated> = points.iter().map(exact).collect();
        let data = Vec::from_iter(&data);
        let fit = fit_slope(&data, |i| vec![line(0, points[i].x)]).unwrap();
        let plain = fit_linear(&points, 2, |x, k| x.powi(k as i32)).unwrap();
        assert!((fit.slope.value - plain.coefficients[1]).abs() < 1e-12);
        assert!((fit.error - plain.estimate(1).error).abs() < 1e-12);
        assert!((fit.goodness.q - plain.goodness().q).abs() < 1e-10);
        assert!(fit_slope(&data, |_| vec![line(0, 2.0)]).is_none());
    }

    #[test]
    fn errors_and_chi_squared_are_right_with_a_covariance_from_few_blocks() {
        let fit = |seed: u64| {
            let measure = |run: u64| {
                let mut blocks = Blocks::new(8);
                for sweep in 0..24 * 16 {
                    let noise = ar1(0.8, (seed * 10 + run) * 1000 + sweep);
                    blocks.push(noise.zip(0..8).map(|(z, x)| 1.0 + 0.5 * f64::from(x) + z));
                }
                Correlated::new(&blocks.table(0..8).resampled().unwrap(), 1)
            };
            let data: Vec<Correlated> = (0..10).map(measure).collect();
            fit_slope(&Vec::from_iter(&data), |_| (0..8).map(|x| line(x, x as f64)).collect())
                .unwrap()
        };
        let fits: Vec<SlopeFit> = (0..400).map(fit).collect();
        // Taken at face value, these covariances would cover 50 %, and give a mean χ² of 128.
        assert_unit_pulls(fits.iter().map(|fit| Estimate::new(fit.slope.value, fit.error)), 0.5);
        // One χ² scatters by 17, and their mean by 0.9.
        let mean = fits.iter().map(|fit| fit.goodness.chi_squared).sum::<f64>() / 400.0;
        assert!((mean - 78.0).abs() < 3.5, "{mean}");
    }
}
