//! Several numbers whose errors are correlated, and how those errors pass through a formula.
//!
//! A [`Resampled`] holds, for each independent block of a run, how far that block moves all the
//! numbers. We treat each doubt about our method as one more such block. The jackknife then carries
//! both kinds of error through any formula, even near the pole that a buckled sheet's compliance has.

use super::estimate::SheetEstimate;
use membrane::energy::Biaxial;
use sheet_theory::{Response, Symmetric};
use stats::{Noise, Resampled};

#[derive(Clone, Debug)]
pub struct Uncertain {
    /// The values, with the blocks of the run.
    sampled: Resampled,
    /// The same values, with one block for each doubt about the method.
    doubted: Resampled,
}

impl From<Resampled> for Uncertain {
    fn from(sampled: Resampled) -> Self {
        let doubted = Resampled { values: sampled.values.clone(), residuals: Vec::new() };
        Self { sampled, doubted }
    }
}

impl Uncertain {
    pub fn values(&self) -> &[f64] {
        &self.sampled.values
    }

    pub fn map(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        Self { sampled: self.sampled.map(&function), doubted: self.doubted.map(&function) }
    }

    /// Adds an error of the method: that the values might as well be these `others`.
    pub fn allow_for(&mut self, others: &[f64]) {
        self.doubted.allow_for(others);
    }

    /// Adds the error of a `parameter` on which the values rest. They become these `others` if it is
    /// off by one error. That step is split into a statistical part and one of the method, as the
    /// parameter's own error is.
    pub fn allow_for_parameter(&mut self, parameter: SheetEstimate, others: &[f64]) {
        let error = parameter.within_model().error;
        let add_block = |numbers: &mut Resampled, part_of_error: f64| {
            if part_of_error > 0.0 {
                let pairs = numbers.values.iter().zip(others);
                let block = pairs.map(|(value, other)| (value - other) * part_of_error / error);
                numbers.residuals.push(block.collect());
            }
        };
        add_block(&mut self.sampled, parameter.statistical_error);
        add_block(&mut self.doubted, parameter.method_error);
    }

    pub fn estimate(&self, index: usize) -> SheetEstimate {
        SheetEstimate::sampled(self.sampled.estimate(index))
            .widened(self.doubted.estimate(index).error)
    }

    /// Returns Σ weight · number, over as many of the numbers as there are `weights`.
    fn combination(&self, weights: &[f64]) -> SheetEstimate {
        SheetEstimate::sampled(self.sampled.combination(weights))
            .widened(self.doubted.combination(weights).error)
    }

    pub fn noise(&self) -> Noise {
        let residuals = [&self.sampled.residuals[..], &self.doubted.residuals].concat();
        Noise::of_blocks(&Resampled { values: self.values().to_vec(), residuals })
    }
}

/// A measured [`Response`], with its errors.
#[derive(Clone, Debug)]
pub struct UncertainResponse(Uncertain);

impl UncertainResponse {
    /// The quantities of the `rows` must be in the order of [`Response::row`].
    pub fn new(rows: Resampled) -> Self {
        Self(rows.into())
    }

    pub fn value(&self) -> Response {
        Response::from_row(self.0.values())
    }

    pub fn map(&self, function: impl Fn(Response) -> Response) -> Self {
        Self(self.0.map(|row| function(Response::from_row(row)).row().to_vec()))
    }

    /// See [`Uncertain::allow_for`].
    pub fn allow_for(&mut self, other: Response) {
        self.0.allow_for(&other.row());
    }

    /// See [`Uncertain::allow_for_parameter`].
    pub fn allow_for_parameter(&mut self, parameter: SheetEstimate, other: Response) {
        self.0.allow_for_parameter(parameter, &other.row());
    }

    /// Returns any smooth `function` of the response, with its errors.
    pub fn estimate(&self, function: impl Fn(Response) -> f64) -> SheetEstimate {
        self.0.map(|row| vec![function(Response::from_row(row))]).estimate(0)
    }

    /// Returns the sum of the two contractions, each times its weight.
    pub fn contraction(&self, weights: Biaxial) -> SheetEstimate {
        self.0.combination(&weights.axes())
    }

    /// Returns the sum of C_xx, C_yy and C_xy, each times its weight.
    pub fn compliance(&self, weights: Symmetric) -> SheetEstimate {
        self.0.combination(&Response { contraction: Biaxial::ZERO, compliance: weights }.row())
    }
}
