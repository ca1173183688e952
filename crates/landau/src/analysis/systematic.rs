//! The systematic errors of one shell's fixed point.
//!
//! The free energy of a tracer is an endless series in c², of which the fit keeps five terms. That
//! shifts r̃ and ũ, the more so the larger `max_amplitude` is, and a longer fit measures the shift.
//!
//! The step also drops every term but r and u. Those enter at the second order in ε = 2σ − d, so
//! only the first order of its exponents is right: y_t = σ − ε/3 and ω = ε. What it finds beyond
//! that is of the size of what it gets wrong.

use super::shells::FixedPoint;
use crate::system::UniversalityClass;
use engine::mc::PooledTracer;
use rg::TotalEstimate;
use stats::{Estimate, Point, Resampled, fit_linear};

/// The terms 1, c², … c⁸ of the usual fit, and those up to c¹² of the longer one.
const USUAL_TERMS: usize = 5;
const LONGER_TERMS: usize = 7;

/// A tracer's free energy less its terms in c¹⁰ and c¹². The usual fit of this curve gives the
/// terms in c² and c⁴ of the longer fit.
pub fn without_high_terms(tracer: &PooledTracer) -> Option<Resampled> {
    let unweighted = |(amplitude, energy): (&f64, &Estimate)| Point {
        x: amplitude / tracer.max_amplitude,
        y: Estimate::new(energy.value, 1.0),
    };
    let curve = tracer.amplitude_curve.iter().zip(&tracer.free_energy_curve);
    let points = Vec::from_iter(curve.map(unweighted));
    let even_power = |x: f64, term: usize| x.powi(2 * term as i32);
    let fit = fit_linear(&points, LONGER_TERMS, even_power)?;
    let low_terms =
        |x| (0..USUAL_TERMS).map(|term| fit.coefficients[term] * even_power(x, term)).sum();
    let values = points.iter().map(|point| low_terms(point.x)).collect();
    Some(Resampled { values, residuals: Vec::new() })
}

impl FixedPoint {
    /// From r*, u*, y_t and ω with their statistical errors, and their `shifts` in the longer fit.
    pub fn new(class: UniversalityClass, found: [Estimate; 4], shifts: [f64; 4]) -> Self {
        let [r, u, mut y_t, mut omega] =
            std::array::from_fn(|i| TotalEstimate::from(found[i]).allowing_for_shift(shifts[i]));
        // The dropped terms vanish at a Gaussian fixed point.
        if !class.is_gaussian() {
            let epsilon = class.epsilon();
            y_t = y_t.allowing_for_shift(y_t.value - (class.sigma - epsilon / 3.0));
            omega = omega.allowing_for_shift(omega.value - epsilon);
        }
        Self { r, u, nu: y_t.recip(), y_t, omega }
    }
}
