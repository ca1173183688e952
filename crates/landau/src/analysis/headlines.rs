//! The headline numbers of the Landau-Ginzburg model: ν and ω, from matching and from each shell.

use super::Report;
use engine::report::{Headline, Headlines};
use rg::TotalEstimate;

pub fn headlines(report: &Report) -> Vec<Headline> {
    let mut rows = Vec::new();
    for fit in &report.landau_exponents {
        let source = format!("matched cutoffs, Landau-Ginzburg {}", fit.class);
        let mut of_fit = Headlines::of(source, fit.distrusted);
        of_fit.add_positive("ν", fit.nu.map(TotalEstimate::plain));
        of_fit.add_exponent("ω", fit.omega.map(TotalEstimate::plain));
        rows.extend(of_fit.rows);
    }
    for shell in &report.landau_shells {
        let Some(point) = &shell.fixed_point else { continue };
        let source = format!(
            "shell {}/{}, Landau-Ginzburg {}",
            shell.cutoff, shell.inner_cutoff, shell.class
        );
        let mut of_shell = Headlines::of(source, shell.distrusted);
        of_shell.add_positive("ν", Some(point.nu.plain()));
        of_shell.add_exponent("ω", Some(point.omega.plain()));
        rows.extend(of_shell.rows);
    }
    rows
}
