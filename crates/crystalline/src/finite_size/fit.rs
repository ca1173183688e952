//! The paper's fit of the mean square height against the size, at one fixed ω:
//!
//! ```text
//! ⟨(Δf)²⟩ = δ + α L^(2−η) (1 + β/L^ω + γ/L^(2ω))
//! ```
//!
//! For a given η, this is linear in α, αβ, αγ and δ. So we search over η alone, with a linear fit at
//! each value. The errors of all five parameters then come from the formula linearised at the minimum.

use super::simple::effective_eta;
use rg::{TotalEstimate, curve_grid};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness, LinearFit, Point, fit_linear, fit_separable};

/// The parameters of the fit, in the order in which it is linearised.
#[derive(Clone, Copy)]
enum Parameter {
    Alpha,
    Beta,
    Gamma,
    Delta,
    Eta,
}

const PARAMETERS: [Parameter; 5] =
    [Parameter::Alpha, Parameter::Beta, Parameter::Gamma, Parameter::Delta, Parameter::Eta];
/// The fit takes a size for each parameter, and one more for a degree of freedom.
pub const FEWEST_SIZES: usize = PARAMETERS.len() + 1;
/// We seek η this near to the effective η of the larger sizes. Further off, at η − ω, lies a twin
/// solution in which a correction plays the part of the leading term.
const ETA_WINDOW: f64 = 0.28;
/// A search that ends beyond this share of the window has run into its edge, and found no minimum.
const EDGE_OF_WINDOW: f64 = 0.999;
/// A correction whose power of L is this near to 0 cannot be told from the constant δ.
const SINGULAR_WIDTH: f64 = 0.05;

/// The fit at one ω. It has no parameters if it is singular or rejected, or finds no minimum.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct ScalingFit {
    pub omega: f64,
    /// Whether ω or 2ω is so near to 2 − η that a correction mimics δ.
    pub singular: bool,
    pub eta: Option<TotalEstimate>,
    pub delta: Option<Estimate>,
    pub delta_is_negative: Option<bool>,
    pub alpha: Option<Estimate>,
    pub beta: Option<Estimate>,
    pub gamma: Option<Estimate>,
    pub chi_squared: Option<f64>,
    pub degrees_of_freedom: Option<usize>,
    /// The probability of a larger χ² if the formula holds.
    pub q: Option<f64>,
}

/// A fit, evaluated over the range of sizes for a plot.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Curve {
    pub omega: f64,
    pub size: Vec<f64>,
    pub mean_square_height: Vec<f64>,
    /// The curve's own effective exponent, 2 − d ln⟨(Δf)²⟩/d ln L.
    pub effective_eta: Vec<f64>,
}

/// One term amplitude · L^power of the formula.
#[derive(Clone, Copy)]
struct Term {
    amplitude: f64,
    power: f64,
}

/// The three terms that depend on the size: the leading one, and its two corrections.
struct ScalingPart([Term; 3]);

impl ScalingPart {
    /// The `amplitudes` are α, αβ and αγ.
    fn new(amplitudes: [f64; 3], eta: f64, omega: f64) -> Self {
        let powers = powers(eta, omega);
        Self(std::array::from_fn(|i| Term { amplitude: amplitudes[i], power: powers[i] }))
    }

    fn at(&self, size: f64) -> f64 {
        self.0.iter().map(|term| term.amplitude * size.powf(term.power)).sum()
    }

    /// The derivative by ln L.
    fn slope(&self, size: f64) -> f64 {
        self.0.iter().map(|term| term.amplitude * term.power * size.powf(term.power)).sum()
    }
}

/// The powers of L in the leading term and in its two corrections.
fn powers(eta: f64, omega: f64) -> [f64; 3] {
    [2.0 - eta, 2.0 - eta - omega, 2.0 - eta - 2.0 * omega]
}

/// Finds the η with the least χ², and the linear fit of α, αβ, αγ and δ there.
fn minimum(points: &[Point], omega: f64) -> Option<(f64, LinearFit)> {
    let guess = effective_eta(points[points.len() / 2], points[points.len() - 1]).value;
    let (eta, fit) = fit_separable(guess - ETA_WINDOW..=guess + ETA_WINDOW, |eta| {
        let powers = powers(eta, omega);
        fit_linear(points, powers.len() + 1, |size, term| match powers.get(term) {
            Some(&power) => size.powf(power),
            None => 1.0,
        })
    })?;
    if (eta - guess).abs() > EDGE_OF_WINDOW * ETA_WINDOW {
        return None;
    }
    Some((eta, fit))
}

impl ScalingFit {
    /// Fits points (L, ⟨(Δf)²⟩) in order of L. Its η has only a statistical error.
    pub fn new(points: &[Point], omega: f64) -> Self {
        Self::solve(points, omega).unwrap_or(Self { omega, ..Self::default() })
    }

    fn solve(points: &[Point], omega: f64) -> Option<Self> {
        let (eta, fit) = minimum(points, omega)?;
        let [_, beta_power, gamma_power] = powers(eta, omega);
        if beta_power.abs() < SINGULAR_WIDTH || gamma_power.abs() < SINGULAR_WIDTH {
            return Some(Self { omega, singular: true, ..Self::default() });
        }

        let [alpha, alpha_beta, alpha_gamma, delta] = fit.coefficients[..] else { return None };
        let scaling_part = ScalingPart::new([alpha, alpha_beta, alpha_gamma], eta, omega);
        // The basis of the linearised fit holds the derivatives of the formula by each parameter.
        let linearised = fit_linear(points, PARAMETERS.len(), |size, i| match PARAMETERS[i] {
            Parameter::Alpha => scaling_part.at(size) / alpha,
            Parameter::Beta => alpha * size.powf(beta_power),
            Parameter::Gamma => alpha * size.powf(gamma_power),
            Parameter::Delta => 1.0,
            Parameter::Eta => -size.ln() * scaling_part.at(size),
        })?;

        let goodness = Goodness::new(fit.chi_squared, points.len() - PARAMETERS.len());
        let without_parameters = Self {
            omega,
            chi_squared: Some(goodness.chi_squared),
            degrees_of_freedom: Some(goodness.degrees_of_freedom),
            q: Some(goodness.q),
            ..Self::default()
        };
        if goodness.is_rejected() {
            return Some(without_parameters);
        }
        let estimate = |parameter: Parameter, value: f64| {
            let error = linearised.estimate(parameter as usize).error;
            Estimate::new(value, error * goodness.error_scale())
        };
        Some(Self {
            eta: Some(estimate(Parameter::Eta, eta).into()),
            delta: Some(estimate(Parameter::Delta, delta)),
            delta_is_negative: Some(delta < 0.0),
            alpha: Some(estimate(Parameter::Alpha, alpha)),
            beta: Some(estimate(Parameter::Beta, alpha_beta / alpha)),
            gamma: Some(estimate(Parameter::Gamma, alpha_gamma / alpha)),
            ..without_parameters
        })
    }

    /// The goodness of the fit, unless it is singular or has found no minimum.
    pub fn goodness(&self) -> Option<Goodness> {
        Some(Goodness::new(self.chi_squared?, self.degrees_of_freedom?))
    }

    /// Says what is wrong with the fit, if anything, in words that follow "the fit".
    pub fn trouble(&self) -> Option<String> {
        if self.singular {
            return Some("is singular, since a correction mimics δ; it gives no result".into());
        }
        let Some(goodness) = self.goodness() else {
            return Some("finds no minimum near the slope of the data".into());
        };
        if goodness.is_rejected() {
            Some(format!("is rejected ({goodness}), and gives no result; try `--min-size`"))
        } else if goodness.is_poor() {
            Some(format!("is poor ({goodness}); its errors are scaled up"))
        } else {
            None
        }
    }

    /// Evaluates the fit, if it has a result, at sizes that span the `points` evenly in ln L.
    pub fn curve(&self, points: &[Point]) -> Option<Curve> {
        let (alpha, delta) = (self.alpha?.value, self.delta?.value);
        let amplitudes = [alpha, alpha * self.beta?.value, alpha * self.gamma?.value];
        let scaling_part = ScalingPart::new(amplitudes, self.eta?.value, self.omega);
        let height = |size: f64| delta + scaling_part.at(size);
        let effective_eta = |size: f64| 2.0 - scaling_part.slope(size) / height(size);
        let ln_sizes = curve_grid(points.first()?.x.ln(), points.last()?.x.ln());
        let sizes: Vec<f64> = ln_sizes.into_iter().map(f64::exp).collect();
        Some(Curve {
            omega: self.omega,
            mean_square_height: sizes.iter().map(|&size| height(size)).collect(),
            effective_eta: sizes.iter().map(|&size| effective_eta(size)).collect(),
            size: sizes,
        })
    }
}
