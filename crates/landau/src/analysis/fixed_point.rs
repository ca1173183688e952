//! The fixed point of one shell's fitted flow, with its errors, and the critical line through it.
//!
//! The statistical errors come from the tracers, and are scaled up if the flow fits poorly. The
//! systematic errors have two sources:
//!
//! - The tracers' free energies are fitted with five terms. We carry the change that a longer fit
//!   makes to each step through to the fixed point.
//! - A step drops every term but r and u. Those enter at the second order in ε = 2σ − d, so only the
//!   first order of its exponents is right: y_t = σ − ε/3 and ω = ε. What a shell finds beyond that
//!   is of the size of what it gets wrong.

use super::tracers::TracerResult;
use crate::Key;
use crate::system::UniversalityClass;
use rg::{PlaneFlow, TotalEstimate};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

const CRITICAL_LINE_POINTS: usize = 21;

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint {
    pub r: TotalEstimate,
    pub u: TotalEstimate,
    pub nu: TotalEstimate,
    pub y_t: TotalEstimate,
    pub omega: TotalEstimate,
}

/// A point from which the fitted flow runs into the fixed point.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CriticalPoint {
    pub r: f64,
    pub u: f64,
}

/// Each ensemble with what it adds to the variances of ν and ω, in the form that the planner takes.
pub type Variances = Vec<(Key, [f64; 2])>;

/// Finds the fixed point of the `flow` through the `tracers` of a shell with the scale factor `b`.
/// There is none unless their grid holds it beyond doubt.
pub fn fixed_point(
    flow: &PlaneFlow,
    tracers: &[&TracerResult],
    class: UniversalityClass,
    b: f64,
) -> Option<(FixedPoint, Variances)> {
    let found = flow.fixed_point(b)?;
    let [r, u, y_t, omega] = found.estimates();
    let changes = Vec::from_iter(tracers.iter().map(|tracer| tracer.change_in_longer_fit));
    let [r_shift, u_shift, y_t_shift, omega_shift] =
        flow.response([r.value, u.value], b, &changes)?;

    let scale = flow.goodness.error_scale();
    let total = |found: Estimate, shift_in_longer_fit: f64| {
        TotalEstimate::new(found.value, scale * found.error, 0.0)
            .allowing_for_shift(shift_in_longer_fit)
    };
    let r = total(r, r_shift);
    let u = total(u, u_shift);
    let mut y_t = total(y_t, y_t_shift);
    let mut omega = total(omega, omega_shift);
    // The dropped terms vanish at a Gaussian fixed point.
    if !class.is_gaussian() {
        let epsilon = class.epsilon();
        y_t = y_t.allowing_for_shift(y_t.value - (class.sigma - epsilon / 3.0));
        omega = omega.allowing_for_shift(omega.value - epsilon);
    }

    let mut variances = Vec::new();
    for (tracer, [_, _, of_y_t, of_omega]) in tracers.iter().zip(found.variances) {
        let of_nu = of_y_t / y_t.value.powi(4);
        variances.push((tracer.key, [scale * scale * of_nu, scale * scale * of_omega]));
    }
    Some((FixedPoint { r, u, nu: y_t.recip(), y_t, omega }, variances))
}

/// Traces the critical line over the u of the `tracers`, and on to the `fixed_point` if that lies
/// beyond them. Where the line leaves the grid, its points are left out.
pub fn critical_line(
    flow: &PlaneFlow,
    tracers: &[&TracerResult],
    fixed_point: FixedPoint,
) -> Vec<CriticalPoint> {
    let fixed_u = fixed_point.u.value.max(0.0);
    let lowest = tracers.iter().map(|tracer| tracer.u).fold(fixed_u, f64::min);
    let highest = tracers.iter().map(|tracer| tracer.u).fold(fixed_u, f64::max);
    let mut line = Vec::new();
    for point in 0..CRITICAL_LINE_POINTS {
        let u = lowest + (highest - lowest) * point as f64 / (CRITICAL_LINE_POINTS - 1) as f64;
        if let Some(r) = flow.critical_coupling(u) {
            line.push(CriticalPoint { r, u });
        }
    }
    line
}
