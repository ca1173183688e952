//! The measured and published numbers that are built into the program, and where they come from.

use super::Report;
use crate::models::crystalline::sheet::NAMED_MATERIALS;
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
    let materials = NAMED_MATERIALS.iter().map(|named| {
        let substance = named.constants.substance;
        (
            report.sheets.iter().any(|sheet| sheet.sheet.material.substance == substance),
            format!("the constants of {substance} that the input leaves out"),
            named.source,
        )
    });
    let used = candidates.into_iter().chain(materials).filter(|(is_used, ..)| *is_used);
    used.map(|(_, numbers, source)| Source { numbers, source: source.into() }).collect()
}
