//! The paper's ansatz at one ω: ⟨(Δf)²⟩ = δ + α L^(2−η) (1 + β/L^ω + γ/L^(2ω)).

use super::effective_eta;
use rg::{TotalEstimate, curve_grid};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness, Point, fit_linear, fit_separable};

/// η is sought this near to the slope at the largest sizes. Further off, at η − ω, lies a twin
/// solution in which a correction plays the leading term.
const ETA_WINDOW: f64 = 0.28;
/// A correction whose power of L is this near to 0 cannot be told from δ.
const SINGULAR_WIDTH: f64 = 0.05;

/// The fit at one ω. Where it is singular, rejected or finds no minimum, the parameters are `None`.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct ScalingFit {
    pub omega: f64,
    pub singular: bool,
    pub eta: Option<TotalEstimate>,
    pub delta: Option<Estimate>,
    pub delta_is_negative: Option<bool>,
    pub alpha: Option<Estimate>,
    pub beta: Option<Estimate>,
    pub gamma: Option<Estimate>,
    pub chi_squared: Option<f64>,
    pub degrees_of_freedom: Option<usize>,
    pub q: Option<f64>,
}

/// A fit, evaluated over the range of sizes.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Curve {
    pub omega: f64,
    pub size: Vec<f64>,
    pub mean_square_height: Vec<f64>,
    /// The curve's own 2 − d ln⟨(Δf)²⟩/d ln L.
    pub effective_eta: Vec<f64>,
}

/// The powers of L that α, αβ and αγ multiply.
fn powers(eta: f64, omega: f64) -> [f64; 3] {
    [2.0 - eta, 2.0 - eta - omega, 2.0 - eta - 2.0 * omega]
}

impl ScalingFit {
    pub(super) fn new(points: &[Point], omega: f64) -> Self {
        Self::solve(points, omega).unwrap_or(Self { omega, ..Self::default() })
    }

    fn solve(points: &[Point], omega: f64) -> Option<Self> {
        let basis = |eta: f64, size: f64, term: usize| {
            powers(eta, omega).get(term).map_or(1.0, |&p| size.powf(p))
        };
        let guess = effective_eta(points[points.len() / 2], points[points.len() - 1]).value;
        let window = guess - ETA_WINDOW..=guess + ETA_WINDOW;
        let (eta, fit) = fit_separable(window, |eta| {
            fit_linear(points, 4, |size, term| basis(eta, size, term))
        })?;
        if (eta - guess).abs() > 0.999 * ETA_WINDOW {
            return None;
        }
        if powers(eta, omega)[1..].iter().any(|power| power.abs() < SINGULAR_WIDTH) {
            return Some(Self { omega, singular: true, ..Self::default() });
        }

        // Errors come from the model linearised in (α, β, γ, δ, η) at the minimum.
        let [alpha, alpha_beta, alpha_gamma, delta] = fit.coefficients[..] else { return None };
        let values = [alpha, alpha_beta / alpha, alpha_gamma / alpha, delta, eta];
        let scaling_part = |size: f64| {
            (0..3).map(|term| fit.coefficients[term] * basis(eta, size, term)).sum::<f64>()
        };
        let linearised = fit_linear(points, 5, |size, parameter| match parameter {
            0 => scaling_part(size) / alpha,
            1 | 2 => alpha * basis(eta, size, parameter),
            3 => 1.0,
            _ => -size.ln() * scaling_part(size),
        })?;
        let goodness = Goodness::new(fit.chi_squared, points.len() - values.len());
        let estimate = |i: usize| {
            let error = linearised.estimate(i).error * goodness.error_scale();
            (!goodness.is_rejected()).then_some(Estimate::new(values[i], error))
        };
        Some(Self {
            omega,
            singular: false,
            eta: estimate(4).map(TotalEstimate::from),
            delta: estimate(3),
            delta_is_negative: estimate(3).map(|delta| delta.value < 0.0),
            alpha: estimate(0),
            beta: estimate(1),
            gamma: estimate(2),
            chi_squared: Some(goodness.chi_squared),
            degrees_of_freedom: Some(goodness.degrees_of_freedom),
            q: Some(goodness.q),
        })
    }

    pub fn goodness(&self) -> Option<Goodness> {
        Some(Goodness::new(self.chi_squared?, self.degrees_of_freedom?))
    }

    pub(super) fn curve(&self, points: &[Point]) -> Option<Curve> {
        let (alpha, delta) = (self.alpha?.value, self.delta?.value);
        let amplitudes = [alpha, alpha * self.beta?.value, alpha * self.gamma?.value];
        let powers = powers(self.eta?.value, self.omega);
        // The n-th derivative of the scaling part with respect to ln L.
        let derivative = |size: f64, n: i32| {
            (0..3).map(|i| amplitudes[i] * powers[i].powi(n) * size.powf(powers[i])).sum::<f64>()
        };
        let size: Vec<f64> =
            curve_grid(points[0].x.ln(), points.last()?.x.ln()).into_iter().map(f64::exp).collect();
        Some(Curve {
            omega: self.omega,
            mean_square_height: size.iter().map(|&l| delta + derivative(l, 0)).collect(),
            effective_eta: size
                .iter()
                .map(|&l| 2.0 - derivative(l, 1) / (delta + derivative(l, 0)))
                .collect(),
            size,
        })
    }
}
