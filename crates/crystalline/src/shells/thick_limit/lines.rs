//! The straight lines in 1/b through the fixed points of several shells.

use super::ShellPoint;
use crate::shells::fixed_point::FixedPoint;
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness, Point, fit_linear};

/// The number of terms in a constant.
const CONSTANT: usize = 1;
/// The number of terms in a straight line.
const STRAIGHT_LINE: usize = 2;

/// The fits of K*, η and ω against 1/b.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Limits {
    pub young_modulus: Line,
    pub eta: Line,
    pub omega: Line,
    /// A second fit of ω, which takes it to be independent of b.
    pub constant_omega: Line,
}

/// The fit of one quantity to limit + slope/b. Its errors are enlarged after a poor fit, and a
/// rejected fit has neither number.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Line {
    /// The value at 1/b = 0. Its systematic error allows for another order in 1/b, and for the other
    /// fit for k → 0.
    pub limit: Option<TotalEstimate>,
    pub slope: Option<Estimate>,
    #[serde(flatten)]
    pub goodness: Goodness,
}

impl Limits {
    /// Fits the `shells` that are in range. It fails unless they have two different thicknesses.
    pub fn new(shells: &[ShellPoint]) -> Option<Self> {
        let points = |quantity: fn(&FixedPoint) -> Estimate| -> Vec<Point> {
            let point =
                |shell: &ShellPoint| Point { x: shell.inverse_b, y: quantity(&shell.fixed_point) };
            shells.iter().filter(|shell| shell.in_range).map(point).collect()
        };
        Some(Self {
            young_modulus: Line::fit(&points(|found| found.young_modulus), STRAIGHT_LINE)?,
            eta: Line::fit(&points(|found| found.eta), STRAIGHT_LINE)?,
            omega: Line::fit(&points(|found| found.omega), STRAIGHT_LINE)?,
            constant_omega: Line::fit(&points(|found| found.omega), CONSTANT)?,
        })
    }

    /// Adds the gap between each of these limits and that of the `other` fit to the errors of both.
    /// Returns whether the other fit has every limit that this one has.
    pub fn allow_for_each_other(&mut self, other: &mut Self) -> bool {
        let mut has_all = true;
        for (own, other) in self.lines_mut().into_iter().zip(other.lines_mut()) {
            let Some(own_limit) = own.limit else { continue };
            let Some(other_limit) = other.limit else {
                has_all = false;
                continue;
            };
            own.limit = Some(own_limit.allowing_for_fit(other_limit.statistical()));
            other.limit = Some(other_limit.allowing_for_fit(own_limit.statistical()));
        }
        has_all
    }

    /// Each line with the name that warnings give it.
    pub fn named_lines(&self) -> [(&'static str, &Line); 4] {
        [
            ("η", &self.eta),
            ("K*", &self.young_modulus),
            ("ω", &self.omega),
            ("a constant ω", &self.constant_omega),
        ]
    }

    fn lines_mut(&mut self) -> [&mut Line; 4] {
        [&mut self.young_modulus, &mut self.eta, &mut self.omega, &mut self.constant_omega]
    }
}

impl Line {
    /// Fits points (1/b, quantity) to a polynomial with so many `terms`.
    fn fit(points: &[Point], terms: usize) -> Option<Self> {
        let polynomial = |terms| fit_linear(points, terms, |x, term| x.powi(term as i32));
        let fit = polynomial(terms)?;
        // The data seldom reject a line that is bent enough to miss its limit. So the error includes
        // the shift from one more power of 1/b. Two thicknesses allow only one power less.
        let other_order = polynomial(terms + 1).or_else(|| polynomial(CONSTANT))?;
        let shift = other_order.coefficients[0] - fit.coefficients[0];

        let goodness = fit.goodness();
        if goodness.is_rejected() {
            return Some(Self { limit: None, slope: None, goodness });
        }
        let coefficient = |term: usize| {
            Estimate::new(fit.coefficients[term], fit.estimate(term).error * goodness.error_scale())
        };
        let limit = TotalEstimate::from(coefficient(0)).allowing_for_shift(shift);
        let slope = if terms == STRAIGHT_LINE { Some(coefficient(1)) } else { None };
        Some(Self { limit: Some(limit), slope, goodness })
    }

    /// The limit with its total error.
    pub fn total(&self) -> Option<Estimate> {
        self.limit.map(TotalEstimate::plain)
    }
}
