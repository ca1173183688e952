//! The exponents of the membrane that are built into the program, and where they come from.

use stats::Estimate;

/// What the longest run so far has found.
pub struct LongRun {
    pub eta: Estimate,
    pub omega: Estimate,
    /// The ratio ρ of the slow correction's amplitudes in K(M) and in G.
    pub amplitude_ratio: Estimate,
}

/// The exponents for one component, with total errors. A test keeps them equal to the fit of their
/// report's data. As priors, ω and ρ serve even if their errors are too wide for a report to give
/// them.
pub const LONG_RUN: LongRun = LongRun {
    eta: Estimate { value: 0.7969, error: 0.0016 },
    omega: Estimate { value: 0.93, error: 0.35 },
    amplitude_ratio: Estimate { value: -1.21, error: 0.15 },
};
/// The committed report from which those numbers come.
pub const LONG_RUN_REPORT: &str = "docs/reports/validation-exponents.json";

/// The name under which a report's own η, for one component, is left for the models that follow.
pub const MEASURED_ETA: &str = "eta";

/// Returns the words with which a report names the source of its built-in numbers.
pub fn long_run_source() -> String {
    format!("fmcrg's long run in {LONG_RUN_REPORT}")
}
