//! The exponents of the membrane that are built into the program, and where they come from.

use stats::Estimate;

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

/// The name under which a report's own η, for one component, is left for the models that follow.
pub const MEASURED_ETA: &str = "eta";

/// The long run, as a report names the source of its built-in numbers.
pub fn long_run_source() -> String {
    format!("fmcrg's long run in {LONG_RUN_REPORT}")
}
