//! The headline numbers of hexatic membranes: the fixed point of each shell.

use super::Report;
use crate::membrane::DEFAULT_GRID_FACTOR;
use engine::report::{Headline, Headlines};

pub fn headlines(report: &Report) -> Vec<Headline> {
    let mut rows = Vec::new();
    for shell in &report.hexatic_shells {
        let Some(point) = &shell.fixed_point else { continue };
        let mut source = format!(
            "hexatic shell ({}, {}, {}), K_A = {}",
            shell.size, shell.cutoff, shell.inner_cutoff, shell.hexatic_stiffness
        );
        if shell.grid_factor != DEFAULT_GRID_FACTOR {
            source += &format!(", grid factor {}", shell.grid_factor);
        }
        let mut of_shell = Headlines::of(source, shell.distrusted);
        of_shell.add_positive("κ*", Some(point.bending_rigidity.plain()));
        of_shell.add_positive("μ*", Some(point.mu.plain()));
        of_shell.add_exponent("ω", Some(point.omega.plain()));
        of_shell.add_positive("d_F", Some(point.fractal_dimension.plain()));
        rows.extend(of_shell.rows);
    }
    rows
}
