//! The curves of one choice of fit, at its likeliest ω and ρ.

use super::ansatz::{DATA, ETA, Member, Row, Window, columns, slow};
use super::integration::Outcome;
use crate::exponents::bands::Observable;
use crate::exponents::curves::{Curve, of_family};
use membrane::sampling::Variable;
use nalgebra::{DMatrix, DVector};
use stats::least_norm_solution;

pub fn curves(window: &Window, outcome: &Outcome) -> Vec<Curve> {
    let terms = window.terms(outcome.likeliest.omega);
    let of_members = |members: &Vec<Member>| {
        let coefficients = coefficients(window, &columns(members, &terms), outcome);
        let cutoffs = |observable: Observable, band: usize| {
            let is_wanted = |row: &Row| (row.observable, row.band) == (observable, band);
            let with_band = members.iter().filter(|member| member.rows.iter().any(is_wanted));
            with_band.map(|member| member.cutoff).collect()
        };
        let eta = |observable: Observable, band: usize, cutoff: f64| {
            let rows = vec![Row { variable: Variable::Cutoff, observable, band, value: 0.0 }];
            let point = Member { cutoff, rows, whitener: DMatrix::identity(1, 1), ..members[0] };
            let fitted = columns(&[point], &terms) * &coefficients;
            window.rough_eta + fitted[0] / observable.power_law().lever
        };
        of_family(members[0].coupling, 1.0, cutoffs, eta)
    };
    window.families.iter().flat_map(of_members).collect()
}

/// Of each column of one family.
fn coefficients(window: &Window, columns: &DMatrix<f64>, outcome: &Outcome) -> DVector<f64> {
    let best = outcome.likeliest;
    let unit = |index: usize| DVector::from_fn(columns.ncols(), |row, _| f64::from(row == index));
    let slow_term = |variable| {
        best.angle.cos() * unit(slow(variable, Observable::Green))
            + best.angle.sin() * unit(slow(variable, Observable::Screening))
    };
    let free = window.nuisances(outcome.choice).into_iter().map(unit);
    let terms = DMatrix::from_columns(&Vec::from_iter(free.chain(Variable::BOTH.map(slow_term))));
    let of_eta = best.eta.value * unit(ETA);
    &terms * least_norm_solution(columns * &terms, &(columns * (unit(DATA) - &of_eta))) + of_eta
}
