//! The measured and published numbers that are built into the program, and where they come from.

use super::Report;
use crate::models::crystalline::sheet::{Material, NAMED_MATERIALS, NamedMaterial};
use crate::models::prelude::*;

/// What the longest run so far has found.
pub struct LongRun {
    pub eta: Estimate,
    pub omega: Estimate,
    /// ρ.
    pub amplitude_ratio: Estimate,
}

/// For one component, with total errors. A test keeps it equal to the fit of its report's data. As
/// priors, ω and ρ serve even if their errors are too wide for a report to give them.
pub const LONG_RUN: LongRun = LongRun {
    eta: Estimate { value: 0.7969, error: 0.0016 },
    omega: Estimate { value: 0.93, error: 0.35 },
    amplitude_ratio: Estimate { value: -1.21, error: 0.15 },
};
pub const LONG_RUN_REPORT: &str = "docs/reports/validation-exponents.json";

/// What the step, the grid and the spacing of coupled chains may move an effective exponent by.
pub const COUPLED_BIAS: f64 = 0.0003;

/// Those that the report rests on.
pub fn sources(report: &Report) -> Vec<Source> {
    let LongRun { eta, omega, amplitude_ratio } = LONG_RUN;
    let long_run = format!("fmcrg's long run in {LONG_RUN_REPORT}");
    let is_extrapolated = report.sheets.iter().any(|sheet| sheet.extrapolated);
    let candidates = [
        (
            report.exponents.iter().any(|fit| fit.borrows_omega),
            format!("ω = {omega} and the amplitude ratio {amplitude_ratio}"),
            long_run.as_str(),
        ),
        (
            report.exponents.iter().any(|fit| fit.is_of_derivatives() && fit.eta.is_some()),
            format!("±{COUPLED_BIAS} in η for the bias of coupled chains"),
            "docs/validation.md",
        ),
        (
            is_extrapolated || report.stress_strain.iter().any(|curve| curve.eta == eta),
            format!("η = {eta}"),
            long_run.as_str(),
        ),
    ];
    let used = candidates.into_iter().filter(|(is_used, ..)| *is_used);
    used.map(|(_, numbers, source)| Source { numbers, source: source.into() })
        .chain(NAMED_MATERIALS.iter().filter_map(|named| source_of_material(named, report)))
        .collect()
}

/// Those of its constants that some sheet has kept.
fn source_of_material(named: &NamedMaterial, report: &Report) -> Option<Source> {
    const SYMBOLS: [&str; 4] = ["κ", "Y", "ν", "a"];
    let constants =
        |m: Material| [m.bending_rigidity, m.young_modulus, m.poisson_ratio, m.lattice_constant];
    let substance = named.constants.substance;
    let is_kept = |&index: &usize| {
        report.sheets.iter().map(|result| result.sheet.material).any(|material| {
            material.substance == substance
                && constants(material)[index] == constants(named.constants)[index]
        })
    };
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for index in (0..SYMBOLS.len()).filter(is_kept) {
        match groups.iter_mut().find(|(source, _)| *source == named.sources[index]) {
            Some((_, symbols)) => symbols.push(SYMBOLS[index]),
            None => groups.push((named.sources[index], vec![SYMBOLS[index]])),
        }
    }
    if groups.is_empty() {
        return None;
    }
    let parts =
        groups.iter().map(|(source, symbols)| format!("{source} for {}", symbols.join(", ")));
    Some(Source {
        numbers: format!("the constants of {substance} that the input leaves out"),
        source: Vec::from_iter(parts).join("; "),
    })
}
