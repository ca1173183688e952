//! The joint fit in words and tables.

use super::{chi_squared, paragraph, titled, with_whole_error};
use crate::cli::table::{cell, table, wrapped};
use crate::exponents::{Exponents, Interval, Report, Shell, advice_on_first_membranes};
use crate::stats::{Estimate, WholeEstimate};
use crate::text::told_apart;

/// The paper's limits of the shells' ω for 1/b → 0.
const PAPER_OMEGAS: [Estimate; 2] =
    [Estimate { value: 4.0 / 3.0, error: 0.3 }, Estimate { value: 1.5, error: 0.3 }];

fn whole(estimate: WholeEstimate) -> String {
    with_whole_error(estimate.plain(), estimate.statistical_error, estimate.systematic_error)
}

pub fn answer(exponents: &Exponents) -> Option<String> {
    let has_failed = exponents.checks.iter().any(|check| check.passed == Some(false));
    Some(format!(
        "Quote η = {}, from the joint fit of G and K(M), which assumes that {}{}.",
        whole(exponents.eta?),
        exponents.assumption,
        if has_failed { "; but see the failed check first" } else { "" }
    ))
}

/// Nothing if no fit of several components has an η.
pub fn answers_for_more_components(all: &[Exponents]) -> Vec<String> {
    let row = |own: &Exponents| {
        let has_failed = own.checks.iter().any(|check| check.passed == Some(false));
        let note = if has_failed { "see the failed check" } else { "" };
        Some([
            own.components.to_string(),
            whole(own.eta.filter(|_| own.components > 1)?),
            note.into(),
        ])
    };
    let rows = table(["d", "η", ""], all.iter().filter_map(row));
    let Some(first) = all.first().filter(|_| !rows.is_empty()) else { return rows };
    let title = format!(
        "For d components, quote these joint fits, which assume that {}.",
        first.assumption
    );
    [wrapped("", &title), rows].concat()
}

pub fn no_answer(report: &Report) -> String {
    let advice = if report.exponents.is_empty() {
        let counts = report.membranes.iter().map(|membrane| membrane.components);
        advice_on_first_membranes(counts.min().unwrap_or(1))
    } else {
        "see the warnings".into()
    };
    format!("These data give no η to quote with its whole error. For one, {advice}.")
}

pub fn checks(exponents: &Exponents) -> Vec<String> {
    let accepted = exponents.fits.iter().filter(|fit| fit.share > 0.0).count();
    let title = format!(
        "Checks of the {}, of whose {} choices the data accept {accepted}",
        Exponents::title_for(exponents.components),
        exponents.fits.len()
    );
    let lines = exponents
        .checks
        .iter()
        .flat_map(|check| wrapped(&format!("  {:<15}  ", check.name), &check.verdict));
    paragraph(&title, lines.collect())
}

/// What the joint fit says of ω, beside the ω of the study's shells or else of the paper's.
pub fn omega(exponents: &Exponents, shells: &[Shell]) -> Vec<String> {
    let interval = exponents.omega_interval;
    let finding = match (exponents.omega, interval.lower, interval.upper) {
        (Some(omega), ..) => format!("gives ω = {}", whole(omega)),
        (_, Some(lower), Some(upper)) => {
            format!("does not determine ω: within two errors it allows {lower:.2} to {upper:.2}")
        }
        (_, Some(lower), None) => {
            format!("does not determine ω: within two errors it is above {lower:.2}")
        }
        (_, None, Some(upper)) => {
            format!("does not determine ω: within two errors it is below {upper:.2}")
        }
        (_, None, None) => "neither determines nor bounds ω".into(),
    };
    let own: Vec<Estimate> =
        shells.iter().filter_map(|shell| Some(shell.fixed_point?.omega)).collect();
    let comparison = match &own[..] {
        [] => format!(
            "The paper's shells give 4/3 or 3/2, ± 0.3, {}",
            relation(interval, &PAPER_OMEGAS)
        ),
        [omega] => format!(
            "The shell's ω = {omega} depends on b, and is a value {}",
            relation(interval, &own)
        ),
        _ => {
            let [lowest, highest] = [f64::min, f64::max]
                .map(|pick| own.iter().map(|omega| omega.value).fold(own[0].value, pick));
            format!(
                "The shells' ω depend on b and run from {lowest:.2} to {highest:.2}, {}",
                relation(interval, &own)
            )
        }
    };
    [wrapped("", &format!("The joint fit {finding}. {comparison}.")), vec![String::new()]].concat()
}

fn relation(interval: Interval, omegas: &[Estimate]) -> &'static str {
    match omegas.iter().filter(|&&omega| interval.meets(omega)).count() {
        _ if interval.lower.or(interval.upper).is_none() => "which these data cannot test",
        0 => "which this fit disfavours",
        inside if inside == omegas.len() => "which this fit allows",
        _ => "which this fit allows only in part",
    }
}

pub fn tables(exponents: &Exponents) -> Vec<String> {
    let title = Exponents::title_for(exponents.components).replacen('j', "J", 1);
    let fits = exponents.fits.iter().map(|fit| {
        [
            fit.largest_x.to_string(),
            fit.powers.iter().map(f64::to_string).collect::<Vec<_>>().join(", "),
            fit.eta.to_string(),
            chi_squared(Some(fit.goodness)),
            format!("{:.3}", fit.goodness.q),
            if fit.share > 0.0 { format!("{:.3}", fit.share) } else { "rejected".into() },
        ]
    });
    let effective = exponents.effective.iter().map(|pair| {
        [
            told_apart(pair.coupling, exponents.couplings.iter().copied()),
            format!("{} to {}", pair.smaller_cutoff, pair.larger_cutoff),
            format!("{:.3}", pair.x),
            pair.green_eta.to_string(),
            cell(pair.screening_eta),
        ]
    });
    [
        titled(
            format!("{title}: each choice, with its statistical error"),
            table(["largest m/l", "powers", "η", "χ²", "Q", "share"], fits),
        ),
        titled(
            format!("{title}: effective η, band by band"),
            table(["u", "cutoffs", "m/l", "from G", "from K(M)"], effective),
        ),
    ]
    .concat()
}
