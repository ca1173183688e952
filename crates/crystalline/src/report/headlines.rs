//! The headline numbers of the crystalline model: η by each method, and each shell's fixed point.

use super::Report;
use crate::finite_size::text::short_name;
use engine::report::{Headline, Headlines};
use messages::rounded;
use rg::TotalEstimate;

/// The joint fit comes first, since its η is the one to quote.
pub fn headlines(report: &Report) -> Vec<Headline> {
    let mut rows = Vec::new();
    for fit in &report.exponents {
        let source = match fit.components {
            1 => "joint fit".into(),
            components => format!("joint fit, {components} components"),
        };
        let mut of_fit = Headlines::of(source, fit.distrusted);
        of_fit.add_exponent("η", fit.eta.map(TotalEstimate::plain));
        of_fit.add_exponent("ω", fit.omega.map(TotalEstimate::plain));
        rows.extend(of_fit.rows);
    }
    for matching in &report.shell_matching {
        let (inner_cutoff, coupling) = (matching.inner_cutoff, rounded(matching.coupling, 4));
        let source = format!("shell matching, l′ = {inner_cutoff}, u = {coupling}");
        let mut of_matching = Headlines::of(source, matching.distrusted);
        of_matching.add_exponent("η", matching.eta);
        rows.extend(of_matching.rows);
    }
    for shell in &report.shells {
        let Some(point) = &shell.fixed_point else { continue };
        let source = format!(
            "shell ({}, {}, {}), `{}` fit",
            shell.size, shell.cutoff, shell.inner_cutoff, report.options.dispersion
        );
        let mut of_shell = Headlines::of(source, shell.distrusted);
        of_shell.add_positive("K*", Some(point.young_modulus.plain()));
        of_shell.add_exponent("η", Some(point.eta.plain()));
        of_shell.add_exponent("ω", Some(point.omega.plain()));
        rows.extend(of_shell.rows);
    }
    for series in &report.scaling {
        let name = short_name(series, &report.scaling);
        for fit in &series.fits {
            let source = format!("finite-size scaling, {name}, ω = {}", rounded(fit.omega, 3));
            let mut of_fit = Headlines::of(source, series.distrusted);
            of_fit.add_exponent("η", fit.eta.map(TotalEstimate::plain));
            rows.extend(of_fit.rows);
        }
    }
    for series in &report.disorder_scaling {
        let Some(step) = series.steps.last() else { continue };
        let source = format!(
            "disorder f = {}, K = {}, cutoffs {} to {}",
            series.disorder, series.young_modulus, step.smaller_cutoff, step.larger_cutoff
        );
        let mut of_step = Headlines::of(source, step.distrusted);
        of_step.add_exponent("effective thermal η", step.thermal_eta);
        of_step.add_exponent("effective frozen η", step.frozen_eta);
        rows.extend(of_step.rows);
    }
    rows
}
