//! How much each ensemble of a matching adds to the errors that a target is about.
//!
//! The engine shares out the sweeps of a round. For that it needs each ensemble's part of the
//! variance of ν and of ω, in units of the variance that the target allows to noise. The target is
//! met when those parts sum to 1. A pair with the weight w in the limit of an exponent adds w²
//! times its own variance.

use crate::analysis::{Exponent, Exponents};
use crate::{Parameters, Request};
use engine::mc::Key;
use engine::planner::{ErrorSource, Need, more_sweeps};

/// The cost grows as this power of what the noise of the present pairs alone would take, since
/// smaller errors also take larger pairs.
pub const COST_POWER: f64 = 1.3;
/// Every pair is run as if it had at least this weight, since it also shows the size of the drift.
const LEAST_WEIGHT: f64 = 0.2;
/// The noise is never asked to fall below this share of a target. Beyond it, larger pairs do more.
const LEAST_NOISE_SHARE: f64 = 0.5;
/// While a target is missed, the variance from noise has to fall by at least this factor.
const LEAST_EXCESS: f64 = 1.25;
/// Until some pair has an ω, each aims at this error of it, or at the target if that is smaller.
const ERROR_OF_FIRST_OMEGA: f64 = 0.1;
/// More sweeps are futile once the statistical error is below this share of the systematic one.
const FUTILE_NOISE_SHARE: f64 = 0.3;

/// The error that the request's target asks of ν or of ω, if it names that one.
pub fn wanted(request: &Request, exponent: Exponent) -> Option<f64> {
    let [nu, omega, _] = request.wanted();
    match exponent {
        Exponent::Thermal => nu,
        Exponent::Correction => omega,
    }
}

/// Whether the systematic error of some exponent exceeds its target, and dwarfs the noise.
pub fn are_sweeps_futile(request: &Request, exponents: &Exponents) -> bool {
    Exponent::BOTH.into_iter().any(|exponent| {
        let (Some(wanted), Some(found)) = (wanted(request, exponent), exponents.quoted(exponent))
        else {
            return false;
        };
        found.systematic_error > wanted
            && found.statistical_error < FUTILE_NOISE_SHARE * found.systematic_error
    })
}

/// Lists the ensembles of all pairs with their parts of the variances, once there is a ν.
pub fn error_sources(
    request: &Request,
    exponents: &Exponents,
) -> Option<Vec<ErrorSource<Parameters>>> {
    let nu = exponents.nu?.value;
    let mut sources = Vec::new();
    for (place, pair) in exponents.pairs.iter().enumerate() {
        for source in &pair.sources {
            let variances = Exponent::BOTH.map(|exponent| {
                let weight = exponents.limit(exponent).map_or(0.0, |limit| limit.weights[place]);
                let factor = factor_of_variance(request, exponents, exponent, nu);
                factor * weight.abs().max(LEAST_WEIGHT).powi(2) * source.variance(exponent)
            });
            let key = Key::first_walker(source.parameters, request.seed);
            sources.push(ErrorSource { key, variances });
        }
    }

    // A fit's weights miss some of its noise, so they alone may call a missed target met.
    for (column, exponent) in Exponent::BOTH.into_iter().enumerate() {
        if let (Some(wanted), Some(found)) = (wanted(request, exponent), exponents.quoted(exponent))
            && found.error > wanted
        {
            let factor = (LEAST_EXCESS / total_variance(&sources, column)).max(1.0);
            for source in &mut sources {
                source.variances[column] *= factor;
            }
        }
    }
    Some(sources)
}

/// The factor that turns a variance of y_t or of ω into a share of what the target allows to noise.
fn factor_of_variance(
    request: &Request,
    exponents: &Exponents,
    exponent: Exponent,
    nu: f64,
) -> f64 {
    let Some(wanted) = wanted(request, exponent) else {
        return 0.0;
    };
    let (Some(found), Some(limit)) = (exponents.quoted(exponent), exponents.limit(exponent)) else {
        return (LEAST_WEIGHT * wanted.min(ERROR_OF_FIRST_OMEGA)).powi(-2);
    };
    let left_by_systematic = wanted.powi(2) - found.systematic_error.powi(2);
    let allowed_variance = left_by_systematic.max((LEAST_NOISE_SHARE * wanted).powi(2));
    // The error of ν = 1/y_t is ν² times that of y_t.
    let slope = match exponent {
        Exponent::Thermal => nu.powi(2),
        Exponent::Correction => 1.0,
    };
    (slope * limit.goodness.error_scale()).powi(2) / allowed_variance
}

/// Asks for more sweeps of the `noisy` pair, which still looks for its fixed point.
///
/// The `others` gain in proportion. Their variances are scaled down to a sum of at most 1, so that
/// they do not take the round away from the search.
pub fn with_noisy_pair(
    request: &Request,
    noisy: &[Parameters],
    mut others: Vec<ErrorSource<Parameters>>,
) -> Need<Parameters> {
    others.retain(|source| !noisy.contains(&source.key));
    let largest_total = total_variance(&others, 0).max(total_variance(&others, 1));
    let scale = largest_total.max(1.0).recip();
    for source in &mut others {
        source.variances = source.variances.map(|variance| variance * scale);
    }
    let mut sources = more_sweeps(request, noisy);
    sources.extend(others);
    Need::Precision { sources, power: 1.0 }
}

/// Sums the variances of ν, which are in the `column` 0, or those of ω, which are in column 1.
fn total_variance(sources: &[ErrorSource<Parameters>], column: usize) -> f64 {
    sources.iter().map(|source| source.variances[column]).sum()
}
