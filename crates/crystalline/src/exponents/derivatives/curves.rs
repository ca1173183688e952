//! The curves of one choice of fit, at its likeliest ω and ρ.
//!
//! The fit itself never computes the amplitudes of the corrections, since it only needs them out of
//! the way. To draw it, we solve for them once more, family by family.

use super::ansatz::{DATA, ETA, Member, Row, Term, Window, matrix, slow_column};
use super::integration::ChoiceFit;
use crate::exponents::curves::{Curve, FittedFamily};
use crate::exponents::data::Observable;
use membrane::sampling::Variable;
use nalgebra::{DMatrix, DVector};
use stats::least_norm_solution;

/// Draws the effective exponents that a `fit` to this `window` predicts.
pub fn curves(window: &Window, fit: &ChoiceFit) -> Vec<Curve> {
    let terms = window.terms(fit.likeliest.omega);
    let mut curves = Vec::new();
    for members in &window.families {
        let coefficients = coefficients(window, &matrix(members, &terms), fit);
        let solution =
            Solution { members, terms: &terms, coefficients, rough_eta: window.rough_eta };
        curves.extend(solution.curves());
    }
    curves
}

/// Solves for the coefficient of each column of one family's `matrix`, with η, ω and ρ held fixed.
fn coefficients(window: &Window, matrix: &DMatrix<f64>, fit: &ChoiceFit) -> DVector<f64> {
    let best = fit.likeliest;
    let unit_vector = |column: usize| {
        let mut vector = DVector::zeros(matrix.ncols());
        vector[column] = 1.0;
        vector
    };

    // Each free parameter moves the coefficients along one of these directions.
    let mut directions: Vec<DVector<f64>> =
        window.free_columns(fit.choice).into_iter().map(unit_vector).collect();
    for variable in Variable::BOTH {
        let of_green = unit_vector(slow_column(variable, Observable::Green));
        let of_screening = unit_vector(slow_column(variable, Observable::Screening));
        directions.push(best.angle.cos() * of_green + best.angle.sin() * of_screening);
    }
    let directions = DMatrix::from_columns(&directions);

    let of_eta = best.eta_shift.value * unit_vector(ETA);
    let unexplained = matrix * (unit_vector(DATA) - &of_eta);
    let parameters = least_norm_solution(matrix * &directions, &unexplained);
    &directions * parameters + of_eta
}

/// The `members` of one family, with the fitted coefficient of each column of their matrix.
struct Solution<'a> {
    members: &'a [Member],
    terms: &'a [Term],
    coefficients: DVector<f64>,
    rough_eta: f64,
}

impl FittedFamily for Solution<'_> {
    const MIDDLE_OVER_CUTOFF: f64 = 1.0;

    fn coupling(&self) -> f64 {
        self.members[0].coupling
    }

    fn fitted_cutoffs(&self, observable: Observable, band: usize) -> Vec<f64> {
        let has_band = |member: &&Member| {
            member.rows.iter().any(|row| row.observable == observable && row.band == band)
        };
        self.members.iter().filter(has_band).map(|member| member.cutoff).collect()
    }

    /// We write down the equation that a membrane with this cutoff would have, and evaluate it.
    fn effective_eta(&self, observable: Observable, band: usize, cutoff: f64) -> f64 {
        let imagined = Member {
            coupling: self.coupling(),
            cutoff,
            rows: vec![Row { variable: Variable::Cutoff, observable, band, value: 0.0 }],
            whitener: DMatrix::identity(1, 1),
        };
        let derivative = matrix(&[imagined], self.terms) * &self.coefficients;
        self.rough_eta + derivative[0] / observable.power_law().lever
    }
}
