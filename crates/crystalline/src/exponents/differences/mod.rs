//! The joint fit of differences, which takes η from how ln G and ln K(M) differ between membranes.
//!
//! It serves membranes that ran without coupled chains, and is an independent check of those that
//! had them. Such data can seldom fix η and a slow correction together. So [`fit`] assumes that no
//! correction fades more slowly than x = |m|/l, and [`omega`] then tests that assumption.

mod fit;
mod omega;
#[cfg(test)]
mod tests;

use super::checks::{Repeatable, Variant, run_checks};
use super::data::{BandAverages, couplings_of, membranes_of};
use super::effective::EffectiveEtas;
use super::{Exponents, FitRow, Method, advice};
use fit::{Choice, DifferenceFit};
use messages::Warning;
use omega::{OmegaFit, fit_omega};
use rg::{FitAverage, TotalEstimate};
use stats::Estimate;

/// The slowest power of x that the fit allows. If ω is surely below it, η is distrusted.
const SLOWEST_POWER: f64 = 1.0;

/// Gives η alone, without its checks, if the data determine it.
pub fn eta(families: &[Vec<BandAverages>]) -> Option<TotalEstimate> {
    let average = DifferenceFit::new(families).repeat(Variant::default()).ok()?;
    Some(average.estimate)
}

/// Makes and checks the fit of these `families`, whose heights have so many `components`.
pub fn exponents(
    components: u32,
    families: &[Vec<BandAverages>],
    warnings: &mut Vec<Warning>,
) -> Exponents {
    let fit = DifferenceFit::new(families);
    let choices = fit.choices(Variant::default());
    let average = fit.average(&choices);
    let checks = if families.is_empty() {
        let advice = advice::first_membranes(components);
        warnings.push(advice::too_few_cutoffs(DifferenceFit::NEEDED_CUTOFF, &advice));
        Vec::new()
    } else {
        run_checks(&fit, &average, &membranes_of(families), warnings)
    };

    let effective = EffectiveEtas::of_differences(families);
    let without_eta = Exponents {
        method: Method::Differences,
        assumption: "no correction to scaling fades more slowly than m/l",
        distrusted: families.iter().flatten().any(|averages| averages.distrusted),
        checks,
        couplings: couplings_of(families),
        fits: fit_rows(&choices, average.as_ref().ok()),
        noises: effective.noises(),
        effective: effective.rows,
        ..Exponents::default()
    };
    let Ok(average) = average else { return without_eta };

    warnings.extend(average.best_fit.warning());
    let OmegaFit { omega, interval } = fit_omega(&fit);
    let has_slow_correction = interval.upper.is_some_and(|upper| upper < SLOWEST_POWER);
    if has_slow_correction {
        warnings.push(Warning::new(
            "slow-correction",
            "ω is below 1, against the assumption; take the error of the slow correction check",
        ));
    }
    let best = choices.iter().find(|choice| choice.fit.goodness.q == average.best_fit.q);
    Exponents {
        eta: Some(average.estimate),
        omega,
        omega_interval: interval,
        goodness: Some(average.best_fit),
        distrusted: without_eta.distrusted || has_slow_correction,
        fitted_curve: best.map(|best| fit.curves(best)).unwrap_or_default(),
        ..without_eta
    }
}

/// Lists the `choices` for the report, each with its share in the `average` if there is one.
fn fit_rows(choices: &[Choice], average: Option<&FitAverage>) -> Vec<FitRow> {
    let mut rows = Vec::new();
    for (index, choice) in choices.iter().enumerate() {
        rows.push(FitRow {
            largest_x: choice.largest_x,
            powers: choice.powers.clone(),
            box_bands: None,
            eta: Estimate::new(choice.fit.slope.value, choice.fit.error),
            goodness: choice.fit.goodness,
            share: average.map_or(0.0, |average| average.shares[index]),
        });
    }
    rows
}
