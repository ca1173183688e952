//! The results of fluid and hexatic membranes in words and tables.

use super::analysis::{Breakdown, MembraneResult, Report, Shell};
use super::membrane::DEFAULT_GRID_FACTOR;
use super::one_loop::FLUID_RATE;
use engine::columns;
use engine::report::{cell, positive, titled, wrapped};
use messages::{counted, rounded};
use stats::Estimate;

/// More free membranes than this are left to the full report.
const MOST_MEMBRANES_SHOWN: usize = 12;
/// More fixed points than this get one line each, and leave their exponents to the full report.
const MOST_FIXED_POINTS_SHOWN: usize = 2;
const LIMITS: &str = "The model has the flat Laplacian, the measure of plain heights and a cutoff \
    in the plane, which all break the symmetry under rotations, so only the leading order in 1/κ \
    is universal; and it has no overhangs, so it fails where slopes reach 1.";
const IF_CRITICAL_LINE: &str = "The flow keeps only κ and μ, so its μ_c is too high by a share that \
    falls as 1/κ. For a free membrane take the free μ_c, which allows for that.";

pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let (found, others): (Vec<_>, Vec<_>) =
        report.hexatic_shells.iter().partition(|shell| shell.fixed_point.is_some());
    let mut lines = match !full && found.len() > MOST_FIXED_POINTS_SHOWN {
        true => fixed_points(&found),
        false => found.into_iter().flat_map(answer).collect(),
    };
    lines.extend(others.into_iter().flat_map(answer));
    if !full && report.hexatic_membranes.len() <= MOST_MEMBRANES_SHOWN {
        lines.extend(membranes(&report.hexatic_membranes));
    }
    if lines.is_empty() && !full {
        let tracers = report.hexatic_shells.iter().map(|shell| shell.tracers.len());
        let tracers = counted(tracers.sum(), "tracer");
        let membranes = counted(report.hexatic_membranes.len(), "free membrane");
        lines = vec![
            format!("Fluid or hexatic: {membranes} and {tracers}, but no flow."),
            String::new(),
        ];
    }
    let has_line = report.hexatic_shells.iter().any(|shell| !shell.critical_line.is_empty());
    let limits = if has_line { format!("{LIMITS} {IF_CRITICAL_LINE}") } else { LIMITS.into() };
    [lines, wrapped("", &limits), vec![String::new()]].concat()
}

pub fn all_tables(report: &Report) -> Vec<String> {
    let shells =
        report.hexatic_shells.iter().flat_map(|shell| [flow(shell), tracers(shell)].concat());
    membranes(&report.hexatic_membranes).into_iter().chain(shells).collect()
}

/// To as many places as the `measured` number beside it.
fn beside(one_loop: f64, measured: Estimate) -> String {
    format!("{one_loop:.*}", measured.decimals())
}

/// Nothing for a system that has left the model.
fn unless_broken(breakdown: Option<Breakdown>, text: impl ToString) -> String {
    cell(breakdown.is_none().then_some(text))
}

fn mark(breakdown: Option<Breakdown>, distrusted: bool) -> &'static str {
    match breakdown {
        Some(Breakdown::Buckled) => "buckled",
        Some(Breakdown::Steep) => "too steep",
        None if distrusted => "warning",
        None => "",
    }
}

fn fixed_points(shells: &[&Shell]) -> Vec<String> {
    let name = |shell: &Shell| match shell.grid_factor {
        DEFAULT_GRID_FACTOR => {
            format!("({}, {}, {})", shell.size, shell.cutoff, shell.inner_cutoff)
        }
        factor => format!("({}, {}, {}) ×{factor}", shell.size, shell.cutoff, shell.inner_cutoff),
    };
    let rows = shells
        .iter()
        .filter_map(|shell| Some((shell, shell.fixed_point?, shell.one_loop_fixed_point?)));
    let lines = columns!(rows, (shell, found, theory) =>
        "shell": name(shell), "K_A": shell.hexatic_stiffness,
        "κ*": found.bending_rigidity.plain(), "one loop": theory.bending_rigidity,
        "μ*": found.mu.plain(), "one loop": rounded(theory.mu, 4), "": mark(None, shell.distrusted),
    );
    titled("The crinkled fixed points of hexatic shells, with total errors", lines)
}

fn answer(shell: &Shell) -> Vec<String> {
    let doubt = if shell.distrusted { " and a warning" } else { "" };
    let errors = match shell.fixed_point {
        Some(_) => "total errors",
        None => "statistical errors of its rates",
    };
    let heading = format!("{}, b = {:.3}, with {errors}{doubt}", shell.title, shell.b);
    let (Some(found), Some(theory)) = (shell.fixed_point, shell.one_loop_fixed_point) else {
        let remark = match shell.one_loop_fixed_point {
            Some(theory) => {
                format!("No fixed point so far; one loop has it at κ = {}", theory.bending_rigidity)
            }
            None => format!(
                "A fluid membrane has no fixed point: it softens without end, at a rate that tends \
                 to −3/4π = {FLUID_RATE:.4} at large κ"
            ),
        };
        return titled(format!("The {heading}. {remark}"), by_rigidity(shell));
    };
    let rows = [
        ("κ*", found.bending_rigidity, theory.bending_rigidity),
        ("μ*", found.mu, theory.mu),
        ("ω", found.omega, theory.omega),
        ("y_μ", found.y_mu, theory.y_mu),
        ("fractal dimension", found.fractal_dimension, theory.fractal_dimension),
    ];
    let free = found.free_mu.map(|mu| ("free μ_c at κ*", mu, theory.mu));
    let lines = columns!(rows.into_iter().chain(free), (name, found, theory) =>
        "": name, "measured": found.plain(), "one loop": beside(theory, found.plain()),
        "statistical error": beside(found.statistical_error, found.statistical()),
    );
    titled(format!("The crinkled fixed point of the {heading}"), lines)
}

/// The rate of softening and the critical μ at each κ that was run.
fn by_rigidity(shell: &Shell) -> Vec<String> {
    let rows = shell.softening.iter().map(|row| {
        (
            row,
            shell.critical_line.iter().find(|point| point.bending_rigidity == row.bending_rigidity),
        )
    });
    columns!(rows, (row, critical) =>
        "κ": row.bending_rigidity, "at μ": rounded(row.mu, 2), "dκ/d ln b": row.rate, "one loop": beside(row.one_loop_rate, row.rate),
        "μ_c": cell(critical.map(|point| point.mu.plain())),
        "one loop": cell(critical.map(|point| beside(point.one_loop_mu, point.mu.plain()))),
        "free μ_c": cell(critical.and_then(|point| point.free_mu).map(|mu| mu.plain())),
    )
}

fn flow(shell: &Shell) -> Vec<String> {
    let steps = columns!(&shell.flow, step =>
        "κ": step.bending_rigidity, "μ": step.mu,
        "κ′": step.next_bending_rigidity,
        "one loop": beside(step.one_loop_next_bending_rigidity, step.next_bending_rigidity),
        "μ′": step.next_mu, "one loop": beside(step.one_loop_next_mu, step.next_mu),
    );
    let line = if shell.fixed_point.is_some() { by_rigidity(shell) } else { Vec::new() };
    titled(format!("The flow of the {}", shell.title), [steps, line].concat())
}

fn tracers(shell: &Shell) -> Vec<String> {
    let lines = columns!(&shell.tracers, tracer =>
        "κ": tracer.bending_rigidity, "μ": tracer.mu, "j": tracer.j,
        "1/q⁴G": unless_broken(tracer.breakdown, tracer.inverse_q4_green),
        "one loop": beside(tracer.one_loop_inverse_q4_green, tracer.inverse_q4_green),
        "E(0.3)/kT": unless_broken(tracer.breakdown, tracer.pooled.free_energy_at_max),
        "": mark(tracer.breakdown, tracer.pooled.distrusted),
    );
    titled(format!("Tracers of the {}", shell.title), lines)
}

fn membranes(all: &[MembraneResult]) -> Vec<String> {
    let alike = |membranes: &[MembraneResult]| {
        let theory = |value: Option<f64>| cell(value.map(|value| rounded(value, 4)));
        let lines = columns!(membranes, one =>
            "κ": one.bending_rigidity, "μ": one.mu,
            "excess area": unless_broken(one.breakdown, positive(one.excess_area)),
            "one loop": theory(one.one_loop_excess_area),
            "⟨h²⟩": unless_broken(one.breakdown, positive(one.mean_square_height)),
            "one loop": theory(one.one_loop_mean_square_height),
            "": mark(one.breakdown, one.distrusted),
        );
        titled(format!("The {}", membranes[0].parameters.title()), lines)
    };
    all.chunk_by(|a, b| a.parameters.shell() == b.parameters.shell()).flat_map(alike).collect()
}
