//! The verdict on whether the figure of a result shows something, or only noise.
//!
//! `fmcrg-plot` draws the figures that do without being asked for them.

use super::Report;
use super::other_estimates::WIDEST_ERROR;
use crate::finite_size::ScalingFit;
use stats::median;

/// Published values of η lie within 0.1 of 0.8, so a larger error tells none of them apart.
const LARGEST_ERROR: f64 = 0.1;

/// Gives each joint fit, shell matching and series of finite-size scaling its verdict.
pub fn judged(mut report: Report) -> Report {
    for fit in &mut report.exponents {
        let errors = fit.effective.iter().map(|point| point.green_eta.error);
        fit.informative = fit.effective.len() > 1 && is_resolved(errors, LARGEST_ERROR);
    }
    for matching in &mut report.shell_matching {
        let errors = matching.steps.iter().map(|step| step.kappa_eta.error);
        matching.informative = is_resolved(errors, LARGEST_ERROR);
    }
    for series in &mut report.scaling {
        let scan_errors = errors_of_eta(&series.omega_scan);
        // If the joint fit has a far better η from the same membranes, their heights are a
        // by-product. It must then be as precise as any other estimate that the summary shows.
        if series.is_superseded(&report.exponents) {
            series.informative = is_resolved(errors_of_eta(&series.fits), WIDEST_ERROR);
            series.omega_scan_informative = is_resolved(scan_errors, WIDEST_ERROR);
        } else {
            let errors = series.effective_eta.iter().map(|step| step.eta.error);
            series.informative = is_resolved(errors, LARGEST_ERROR);
            series.omega_scan_informative = is_resolved(scan_errors, LARGEST_ERROR);
        }
    }
    report
}

fn errors_of_eta(fits: &[ScalingFit]) -> Vec<f64> {
    fits.iter().filter_map(|fit| fit.eta).map(|eta| eta.error).collect()
}

/// Whether there are points, and their median error is no more than the `largest`.
fn is_resolved(errors: impl IntoIterator<Item = f64>, largest: f64) -> bool {
    let mut known = Vec::from_iter(errors.into_iter().filter(|error| error.is_finite()));
    median(&mut known).is_some_and(|typical| typical <= largest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_noisy_points_do_not_spoil_a_figure_but_a_majority_does() {
        assert!(is_resolved([0.01, 0.01, 5.0, f64::NAN], LARGEST_ERROR));
        assert!(!is_resolved([0.01, 0.2, 0.2], LARGEST_ERROR));
        assert!(!is_resolved([], LARGEST_ERROR));
    }
}
