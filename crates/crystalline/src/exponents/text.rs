//! The joint fit in words and tables.

use crate::exponents::{Exponents, Interval, advice_on_first_membranes};
use crate::report::{OtherEstimate, Report};
use crate::shells::Shell;
use engine::columns;
use engine::report::{
    cell, chi_squared, exponent, paragraph, table, titled, with_total_error, wrapped,
};
use messages::{rounded, told_apart};
use rg::TotalEstimate;
use stats::Estimate;

/// The paper's limits of the shells' ω for 1/b → 0.
const PAPER_OMEGAS: [Estimate; 2] =
    [Estimate { value: 4.0 / 3.0, error: 0.3 }, Estimate { value: 1.5, error: 0.3 }];

fn total(estimate: TotalEstimate) -> String {
    with_total_error(estimate.plain(), estimate.statistical_error, estimate.systematic_error)
}

fn source(exponents: &Exponents) -> &'static str {
    if exponents.is_of_derivatives() { "the derivatives of G and K(M)" } else { "G and K(M)" }
}

pub fn answer(exponents: &Exponents) -> Option<String> {
    Some(format!(
        "Quote η = {}, from the joint fit of {}, which assumes that {}{}.",
        total(exponents.eta?),
        source(exponents),
        exponents.assumption,
        doubt(exponents).map_or(String::new(), |doubt| format!("; but {doubt} first"))
    ))
}

fn doubt(exponents: &Exponents) -> Option<&'static str> {
    if exponents.has_failed_a_check() {
        return Some("see the failed check");
    }
    exponents.distrusted.then_some("see the warnings")
}

/// Nothing if no fit of several components has an η.
pub fn answers_for_more_components(all: &[Exponents]) -> Vec<String> {
    let row = |fit: &&Exponents| {
        let note = doubt(fit).unwrap_or_default();
        let omega = fit.omega.map(TotalEstimate::plain);
        Some([fit.components.to_string(), total(fit.eta?), cell(omega), note.into()])
    };
    let fits = Vec::from_iter(all.iter().filter(|fit| fit.components > 1 && fit.eta.is_some()));
    let with_assumption = |fits: &[&Exponents]| {
        let title = format!(
            "For d components, quote these joint fits, which assume that {}.",
            fits[0].assumption
        );
        [wrapped("", &title), table(["d", "η", "ω", ""], fits.iter().filter_map(row))].concat()
    };
    fits.chunk_by(|a, b| a.assumption == b.assumption).flat_map(with_assumption).collect()
}

pub fn no_answer(report: &Report) -> String {
    let advice = if report.exponents.is_empty() {
        let counts = report.membranes.iter().map(|membrane| membrane.components);
        advice_on_first_membranes(counts.min().unwrap_or(1))
    } else {
        "see the warnings".into()
    };
    format!("These data give no η to quote with its total error. For one, {advice}.")
}

/// Unless the report is `full`, only a check that failed shows its numbers.
pub fn checks(exponents: &Exponents, full: bool) -> Vec<String> {
    let goodness =
        exponents.goodness.map_or(String::new(), |goodness| format!(", which has {goodness}"));
    let title = format!("Checks of the {}{goodness}", Exponents::title_for(exponents.components));
    let line = |label: &str, text: &str| wrapped(&format!("  {label:<15}  "), text);
    let with_outcome = |(label, passed): (&str, Option<bool>)| {
        let checks = exponents.checks.iter().filter(|check| !full && check.passed == passed);
        let names = Vec::from_iter(checks.map(|check| check.name));
        if names.is_empty() { Vec::new() } else { line(label, &names.join(", ")) }
    };
    let spelt_out = exponents.checks.iter().filter(|check| full || check.passed == Some(false));
    let lines = spelt_out.flat_map(|check| line(check.name, &check.verdict));
    paragraph(
        &title,
        lines
            .chain(
                [("passed", Some(true)), ("not tested", None)].into_iter().flat_map(with_outcome),
            )
            .collect(),
    )
}

/// The fit of differences, where that of derivatives is quoted.
pub fn other_estimate(exponents: &Exponents) -> Option<OtherEstimate> {
    let eta = exponents.eta_from_differences?.plain();
    Some(OtherEstimate {
        eta,
        source: "exact chains".into(),
        reason: "assumes that ω is 1 or more".into(),
    })
}

/// What the joint fit says of ω, beside the ω of the study's shells or else of the paper's.
pub fn omega(exponents: &Exponents, shells: &[Shell]) -> Vec<String> {
    let interval = exponents.omega_interval;
    let finding = match (exponents.omega, interval.lower, interval.upper) {
        (Some(omega), ..) => format!("gives ω = {}", total(omega)),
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
    let omegas: Vec<Estimate> = shells
        .iter()
        .filter_map(|shell| Some(shell.fixed_point?.omega.plain()))
        .filter(|omega| omega.error < 1.0)
        .collect();
    let comparison = match &omegas[..] {
        [] => format!(
            "The paper's shells give 4/3 or 3/2, ± 0.3, {}",
            relation(interval, &PAPER_OMEGAS)
        ),
        [omega] => format!(
            "The shell's ω = {omega} depends on b, and is a value {}",
            relation(interval, &omegas)
        ),
        _ => {
            let [lowest, highest] = [f64::min, f64::max]
                .map(|pick| omegas.iter().map(|omega| omega.value).fold(omegas[0].value, pick));
            format!(
                "The shells' ω depend on b and run from {lowest:.2} to {highest:.2}, {}",
                relation(interval, &omegas)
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
    let share = |share: f64| if share > 0.0 { format!("{share:.3}") } else { "rejected".into() };
    let windows = columns!(&exponents.windows, window =>
        "largest m/l": window.largest_x, "η": exponent(window.eta), "ω": exponent(window.omega),
        "χ²": chi_squared(Some(window.goodness)), "Q": format!("{:.3}", window.goodness.q),
        "share": share(window.share),
    );
    let ratio = exponents
        .amplitude_ratio
        .map_or(String::new(), |ratio| format!(", with the amplitude ratio {}", ratio.plain()));
    let fits = columns!(&exponents.fits, fit =>
        "largest m/l": fit.largest_x,
        "powers": Vec::from_iter(fit.powers.iter().map(|&p| rounded(p, 2).to_string())).join(", "),
        "box bands": cell(fit.box_bands.map(|[fast, slow]| format!("{fast}, {slow}"))),
        "η": exponent(fit.eta), "χ²": chi_squared(Some(fit.goodness)),
        "Q": format!("{:.3}", fit.goodness.q), "share": share(fit.share),
    );
    let effective = columns!(&exponents.effective, pair =>
        "u": told_apart(pair.coupling, exponents.couplings.iter().copied()),
        "cutoffs": match [pair.smaller_cutoff, pair.larger_cutoff] {
            [smaller, larger] if smaller == larger => smaller.to_string(),
            [smaller, larger] => format!("{smaller} to {larger}"),
        },
        "m/l": format!("{:.3}", pair.x),
        "from G": exponent(pair.green_eta), "from K(M)": exponent(pair.screening_eta),
    );
    let mut lines = titled(format!("{title}: each window{ratio}"), windows);
    lines.extend(titled(format!("{title}: each choice, with its statistical error"), fits));
    lines.extend(titled(format!("{title}: effective η, band by band"), effective));
    lines
}
