//! Generalised least squares for one slope among any number of nuisance parameters.

use super::{Correlated, Goodness, least_norm_solution};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// A column of unit length adds nothing new if the earlier ones leave less than this of it.
const RANK_TOLERANCE: f64 = 1e-9;

/// value = `offset` + `lever` · slope + Σ coefficient · nuisance, for one column of a measurement.
pub struct Equation<Nuisance> {
    pub column: usize,
    pub offset: f64,
    pub lever: f64,
    pub nuisances: Vec<(Nuisance, f64)>,
}

/// A number that is linear in some independent measurements.
#[derive(Clone, Debug)]
pub struct Linear {
    pub value: f64,
    /// Its derivatives, indexed `[measurement][column]`.
    weights: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub struct SlopeFit {
    pub slope: Linear,
    pub error: f64,
    pub goodness: Goodness,
}

impl Linear {
    fn zero(data: &[&Correlated]) -> Self {
        Self { value: 0.0, weights: data.iter().map(|part| vec![0.0; part.values.len()]).collect() }
    }

    /// Σ factor · term.
    pub fn combine<'a>(
        data: &[&Correlated],
        terms: impl IntoIterator<Item = (f64, &'a Self)>,
    ) -> Self {
        let mut sum = Self::zero(data);
        for (factor, term) in terms {
            sum.value += factor * term.value;
            for (total, weight) in
                sum.weights.iter_mut().flatten().zip(term.weights.iter().flatten())
            {
                *total += factor * weight;
            }
        }
        sum
    }

    pub fn error(&self, data: &[&Correlated]) -> f64 {
        self.variances(data).sum::<f64>().sqrt()
    }

    /// What each measurement adds to the variance.
    pub fn variances(&self, data: &[&Correlated]) -> impl Iterator<Item = f64> {
        data.iter().zip(&self.weights).map(|(part, weights)| part.fitted_variance(weights))
    }
}

/// The columns of all equations, with unit covariance.
struct Whitened<Nuisance> {
    target: DVector<f64>,
    lever: DVector<f64>,
    nuisances: BTreeMap<Nuisance, DVector<f64>>,
    /// For each measurement that is used: its index, first row, columns and whitening matrix.
    whiteners: Vec<(usize, usize, Vec<usize>, DMatrix<f64>)>,
}

fn whitened<Nuisance: Ord>(
    data: &[&Correlated],
    equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
) -> Option<Whitened<Nuisance>> {
    let equations: Vec<_> = (0..data.len()).map(equations).collect();
    let rows: usize = equations.iter().map(Vec::len).sum();
    let zeros = || DVector::<f64>::zeros(rows);
    let (mut target, mut lever, mut nuisances) = (zeros(), zeros(), BTreeMap::new());
    let (mut whiteners, mut start) = (Vec::new(), 0);
    for (index, equations) in equations.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty())
    {
        let columns: Vec<usize> = equations.iter().map(|equation| equation.column).collect();
        let whitener = data[index].whitener(&columns)?;
        for (equation, direction) in equations.into_iter().zip(whitener.column_iter()) {
            let add = |to: &mut DVector<f64>, amount| {
                to.rows_mut(start, columns.len()).axpy(amount, &direction, 1.0)
            };
            add(&mut target, data[index].values[equation.column] - equation.offset);
            add(&mut lever, equation.lever);
            for (name, coefficient) in equation.nuisances {
                add(nuisances.entry(name).or_insert_with(zeros), coefficient);
            }
        }
        let end = start + columns.len();
        whiteners.push((index, start, columns, whitener));
        start = end;
    }
    Some(Whitened { target, lever, nuisances, whiteners })
}

/// The nuisances that go with a `slope`. If they are redundant, only their sums in the equations count.
pub fn fit_nuisances<Nuisance: Ord>(
    data: &[&Correlated],
    equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
    slope: f64,
) -> Option<BTreeMap<Nuisance, f64>> {
    let Whitened { target, lever, nuisances, .. } = whitened(data, equations)?;
    let (names, columns): (Vec<_>, Vec<_>) = nuisances.into_iter().unzip();
    let values = least_norm_solution(DMatrix::from_columns(&columns), &(target - slope * lever));
    Some(names.into_iter().zip(values.iter().copied()).collect())
}

/// Fits the `equations` of each measurement. Nuisances may be redundant; the result is `None` only
/// if the slope itself is undetermined.
pub fn fit_slope<Nuisance: Ord>(
    data: &[&Correlated],
    equations: impl Fn(usize) -> Vec<Equation<Nuisance>>,
) -> Option<SlopeFit> {
    let Whitened { mut target, lever, nuisances, whiteners } = whitened(data, equations)?;
    let mut basis = Vec::new();
    for column in nuisances.into_values() {
        basis.extend(new_direction(&basis, column));
    }
    let direction = new_direction(&basis, lever.clone())?;
    let influence = &direction / direction.dot(&lever);
    basis.push(direction);
    let mut slope = Linear { value: influence.dot(&target), ..Linear::zero(data) };
    for (index, start, columns, whitener) in whiteners {
        let weights = whitener.tr_mul(&influence.rows(start, columns.len()));
        columns.into_iter().zip(&weights).for_each(|(column, &w)| slope.weights[index][column] = w);
    }
    project_out(&basis, &mut target);
    let goodness = Goodness::new(target.norm_squared(), target.len() - basis.len());
    goodness.chi_squared.is_finite().then(|| SlopeFit { error: slope.error(data), slope, goodness })
}

/// The unit vector that `column` adds to an orthonormal basis, if any.
fn new_direction(basis: &[DVector<f64>], column: DVector<f64>) -> Option<DVector<f64>> {
    let mut direction = column.try_normalize(0.0)?;
    project_out(basis, &mut direction);
    direction.try_normalize(RANK_TOLERANCE)
}

/// Gram–Schmidt, twice over, which leaves no more than rounding along the basis.
fn project_out(basis: &[DVector<f64>], vector: &mut DVector<f64>) {
    for unit in basis.iter().chain(basis) {
        vector.axpy(-unit.dot(vector), unit, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ar1, assert_unit_pulls, noisy_points};
    use crate::{Blocks, Estimate, Point, fit_linear};

    /// value = slope · x + a constant that is given twice over.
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
