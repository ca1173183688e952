//! The joint fit of derivatives, which takes η and ω from the slopes that coupled chains measure.
//!
//! No single form of the corrections to scaling is known to be right, so we average over many:
//!
//! 1. [`ansatz`] writes down the formulas, and the *choices* of their corrections.
//! 2. [`integration`] fits one choice, and averages its result over ω and ρ.
//! 3. [`windows`] averages the choices up to one largest x, and then several such windows.
//! 4. [`fit`] decides whether to borrow ω and ρ from the long run, and which results to give.

mod ansatz;
mod curves;
mod fit;
mod integration;
#[cfg(test)]
mod synthetic;
#[cfg(test)]
mod tests;
mod windows;

pub use fit::{COUPLED_BIAS, DerivativeFit, conservative_error, determines_omega};
pub use windows::LARGEST_OMEGA_ERROR;

use super::checks::run_checks;
use super::data::{DerivativeAverages, couplings_of, membranes_of};
use super::effective::EffectiveEtas;
use super::{Exponents, Method};
use messages::Warning;
use stats::Goodness;

/// If the interval of ω is open below and ends under this value, then ω is pressed against the
/// lowest value that the fit allows. It may be lower still, so η is distrusted.
const SUSPICIOUSLY_LOW_OMEGA: f64 = 0.6;

/// Makes and checks the fit of these `families`, of which there must be at least one.
pub fn exponents(families: &[Vec<DerivativeAverages>], warnings: &mut Vec<Warning>) -> Exponents {
    let fit = DerivativeFit::new(families);
    let eta = fit.eta();
    let checks = run_checks(&fit, &eta, &membranes_of(families), warnings);
    warnings.extend(fit.goodness().and_then(Goodness::warning));

    let omega_interval = fit.omega_interval();
    let has_slow_correction = omega_interval.lower.is_none()
        && omega_interval.upper.is_some_and(|upper| upper < SUSPICIOUSLY_LOW_OMEGA);
    if has_slow_correction {
        warnings.push(Warning::new(
            "slow-correction",
            "ω lies at the lowest value that the fit allows, so it may be lower still; distrust η",
        ));
    }
    let has_distrusted_data = families.iter().flatten().any(|averages| averages.distrusted);

    let assumption = if fit.is_borrowing() {
        "ω and the amplitude ratio are those of fmcrg's long run, within their errors"
    } else {
        "ω is 0.3 or more"
    };
    let effective = EffectiveEtas::of_derivatives(families);
    Exponents {
        method: Method::Derivatives,
        eta: eta.ok(),
        assumption,
        omega: fit.omega(),
        omega_interval,
        amplitude_ratio: fit.amplitude_ratio(),
        borrows_omega: fit.is_borrowing(),
        goodness: fit.goodness(),
        distrusted: has_slow_correction || has_distrusted_data,
        checks,
        couplings: couplings_of(families),
        windows: fit.window_rows(),
        fits: fit.fit_rows(),
        fitted_curve: fit.curves(),
        noises: effective.noises(),
        effective: effective.rows,
        ..Exponents::default()
    }
}
