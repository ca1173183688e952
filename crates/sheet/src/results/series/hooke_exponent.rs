//! The exponent α of the anomalous Hooke's law, from the points of a stress–strain curve.
//!
//! We take α from the slope of a straight line through the logarithms. The line is not weighted by
//! the errors, since it would then rest on one end of a curve that is not quite straight.

use super::stress_strain::Point;
use crate::results::estimate::SheetEstimate;
use stats::{Estimate, root_mean_square};

/// Returns the weights w for which Σ w y is the least-squares slope of some values y against ln σ.
/// That takes at least two different stresses.
fn slope_weights(points: &[&Point]) -> Option<Vec<f64>> {
    let logs = Vec::from_iter(points.iter().map(|point| point.stress_n_per_m.ln()));
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    let spread: f64 = logs.iter().map(|log| (log - mean).powi(2)).sum();
    if spread > 0.0 { Some(logs.iter().map(|log| (log - mean) / spread).collect()) } else { None }
}

/// Fits α to the anomalous strain, which grows as σ^α.
///
/// The local exponent drifts over the fitted range, and half of that drift is part of the systematic
/// error. All strains share the `slack_error`, the statistical error of the slack sheet's contraction.
pub fn exponent_of_anomalous_strain(points: &[&Point], slack_error: f64) -> Option<SheetEstimate> {
    let locals = points.iter().map(|point| point.local_exponent).collect::<Option<Vec<_>>>()?;
    let weights = slope_weights(points)?;
    let logs = points.iter().map(|point| point.anomalous_strain.ln());
    let slope = SheetEstimate::weighted_sum(weights.iter().copied().zip(logs));

    // That sum has added the slack sheet's noise in quadrature, as if each point had its own. We take
    // it out again, and put it back as one error that moves all points together.
    let (mut as_independent, mut as_shared) = (0.0, 0.0);
    for (weight, point) in weights.iter().zip(points) {
        let part = weight * slack_error / point.anomalous_strain.value;
        as_independent += part * part;
        as_shared += part;
    }
    let own_variance = (slope.statistical_error.powi(2) - as_independent).max(0.0);
    let statistical_error = own_variance.sqrt().hypot(as_shared);

    let half_of_drift = 0.5 * (locals[0].value - locals[locals.len() - 1].value);
    let exponent = SheetEstimate::sampled(Estimate::new(slope.value, statistical_error));
    Some(exponent.widened(slope.method_error.hypot(half_of_drift)).with_shifts(slope.shifts))
}

/// Fits α to the compliance, which falls as σ^(α − 1).
///
/// Without a slack sheet, no local exponent is measured. In place of its drift, the systematic error
/// has the rms distance of α from the guessed local exponents at the two ends of the fit.
pub fn exponent_of_compliance(
    points: &[&Point],
    guessed_local_exponent: impl Fn(f64) -> f64,
) -> Option<SheetEstimate> {
    if !points.iter().all(|point| point.compliance_m_per_n.is_well_above_zero()) {
        return None;
    }
    let weights = slope_weights(points)?;
    let logs = points.iter().map(|point| point.compliance_m_per_n.ln());
    let exponent = SheetEstimate::weighted_sum(weights.into_iter().zip(logs)).plus(1.0);
    let ends = [points[0], points[points.len() - 1]];
    let distances = ends.map(|end| guessed_local_exponent(end.stress_n_per_m) - exponent.value);
    Some(exponent.widened(root_mean_square(&distances)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{ar1, assert_unit_pulls};

    fn sampled(value: f64, error: f64) -> SheetEstimate {
        SheetEstimate::sampled(Estimate::new(value, error))
    }

    /// The anomalous strain σ^0.6, with noise on the slack sheet and on each pulled one.
    fn noisy_power_law(seed: u64) -> Vec<Point> {
        let mut noise = ar1(0.0, seed).map(|z| 0.01 * z);
        let shared = noise.next().unwrap();
        let point = |stress: f64| {
            let anomalous_strain = stress.powf(0.6) + shared + noise.next().unwrap();
            let slope = 0.6 * stress.powf(-0.4);
            Point {
                distrusted: false,
                stress_n_per_m: stress,
                strain: SheetEstimate::exact(0.0),
                anomalous_strain: sampled(anomalous_strain, 0.01 * 2f64.sqrt()),
                compliance_m_per_n: sampled(1.0 + noise.next().unwrap(), 0.01).scaled(slope),
                local_exponent: Some(sampled(0.6, 0.01)),
                absolute_poisson_ratio: None,
            }
        };
        [0.2, 0.5, 1.0, 3.0].map(point).to_vec()
    }

    #[test]
    fn both_exponents_cover_that_of_a_power_law() {
        let fits: [fn(&[&Point]) -> _; 2] = [
            |points| exponent_of_anomalous_strain(points, 0.01),
            |points| exponent_of_compliance(points, |_| 0.6),
        ];
        for fit in fits {
            let exponent = |seed| {
                let found = fit(&Vec::from_iter(&noisy_power_law(seed))).unwrap();
                Estimate::new(found.value, found.statistical_error)
            };
            assert_unit_pulls((0..1000).map(exponent), 0.6);
            assert!(fit(&[&noisy_power_law(0)[0]]).or(fit(&[])).is_none());
        }
    }
}
