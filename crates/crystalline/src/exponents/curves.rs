//! The effective exponents that one fit predicts, to draw through the measured ones.

use super::bands::{BANDS, Observable};
use rg::curve_grid;
use schemars::JsonSchema;
use serde::Serialize;

/// Stands for x = 0, where the cutoff is infinite.
const VANISHING_X: f64 = 1e-30;

/// One band of one family, from x = 0 to the largest x that was fitted.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Curve {
    pub coupling: f64,
    /// `green` or `screening`.
    pub observable: &'static str,
    /// Its index in `bands`.
    pub band: usize,
    pub x: Vec<f64>,
    pub eta: Vec<f64>,
}

/// Of one family. `cutoffs` gives those at which a band was fitted, in rising order, and `eta` its
/// effective exponent at any cutoff. A band with a single cutoff has no curve: its box terms would be
/// arbitrary. The exponent belongs to `span` times its cutoff.
pub fn of_family(
    coupling: f64,
    span: f64,
    cutoffs: impl Fn(Observable, usize) -> Vec<f64>,
    eta: impl Fn(Observable, usize, f64) -> f64,
) -> Vec<Curve> {
    let curve = |observable: Observable, band: usize| {
        let &[smallest, _, ..] = cutoffs(observable, band).as_slice() else { return None };
        let x_times_cutoff = BANDS[band].moment(1.0) / span;
        let x = curve_grid(0.0, x_times_cutoff / smallest);
        let at = |x: &f64| eta(observable, band, x_times_cutoff / x.max(VANISHING_X));
        let observable = match observable {
            Observable::Green => "green",
            Observable::Screening => "screening",
        };
        Some(Curve { coupling, observable, band, eta: x.iter().map(at).collect(), x })
    };
    let bands = |observable| (0..BANDS.len()).filter_map(move |band| curve(observable, band));
    Observable::BOTH.into_iter().flat_map(bands).collect()
}

#[cfg(test)]
impl Curve {
    /// How far the measured exponents of these `curves` lie from them, in their errors.
    pub fn pulls(curves: &[Self], effective: &[super::Effective]) -> Vec<f64> {
        let pull = |curve: &Self, point: &super::Effective| {
            let cutoff = f64::from(point.smaller_cutoff * point.larger_cutoff).sqrt();
            let is_of_band = (point.x * cutoff - BANDS[curve.band].moment(1.0)).abs() < 1e-9;
            let is_alike = point.coupling == curve.coupling
                && is_of_band
                && [1, 2].map(|b| b * point.smaller_cutoff).contains(&point.larger_cutoff);
            let above = curve.x.iter().position(|&x| x >= point.x - 1e-12).filter(|_| is_alike)?;
            let share = (curve.x[above] - point.x) / curve.x[1];
            let fitted = curve.eta[above] + share * (curve.eta[above - 1] - curve.eta[above]);
            let measured =
                if curve.observable == "green" { point.green_eta } else { point.screening_eta? };
            Some((measured.value - fitted) / measured.error)
        };
        let of_curve = |curve| effective.iter().filter_map(move |point| pull(curve, point));
        curves.iter().flat_map(of_curve).collect()
    }
}
