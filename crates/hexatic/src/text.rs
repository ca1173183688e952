//! The results in words and tables, as `fmcrg analyze` prints them. Each function returns lines.

use crate::analysis::{Breakdown, FixedPoint, MembraneResult, Report, Shell};
use crate::membrane::DEFAULT_GRID_FACTOR;
use crate::one_loop::{FLUID_RATE, OneLoopFixedPoint};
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

/// Writes the main results. If the `full` report follows, this leaves the free membranes to its tables.
pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let (with_fixed_point, others): (Vec<&Shell>, Vec<&Shell>) =
        report.hexatic_shells.iter().partition(|shell| shell.fixed_point.is_some());
    let mut lines = Vec::new();
    if full || with_fixed_point.len() <= MOST_FIXED_POINTS_SHOWN {
        lines.extend(with_fixed_point.into_iter().flat_map(result_of_shell));
    } else {
        lines.extend(fixed_points_in_brief(&with_fixed_point));
    }
    lines.extend(others.into_iter().flat_map(result_of_shell));
    if !full && report.hexatic_membranes.len() <= MOST_MEMBRANES_SHOWN {
        lines.extend(membranes(&report.hexatic_membranes));
    }
    if !full && lines.is_empty() {
        lines = counts_alone(report);
    }

    let has_line = report.hexatic_shells.iter().any(|shell| !shell.critical_line.is_empty());
    let limits = if has_line { format!("{LIMITS} {IF_CRITICAL_LINE}") } else { LIMITS.into() };
    lines.extend(wrapped("", &limits));
    lines.push(String::new());
    lines
}

/// Writes the tables that only the full report has.
pub fn all_tables(report: &Report) -> Vec<String> {
    let mut lines = membranes(&report.hexatic_membranes);
    for shell in &report.hexatic_shells {
        lines.extend(flow(shell));
        lines.extend(tracers(shell));
    }
    lines
}

/// Says what has run, for a summary that has nothing else to show.
fn counts_alone(report: &Report) -> Vec<String> {
    let tracer_count = report.hexatic_shells.iter().map(|shell| shell.tracers.len()).sum();
    let tracers = counted(tracer_count, "tracer");
    let membranes = counted(report.hexatic_membranes.len(), "free membrane");
    vec![format!("Fluid or hexatic: {membranes} and {tracers}, but no flow."), String::new()]
}

/// Writes a value of `one_loop` to as many places as the `measured` number beside it.
fn beside(one_loop: f64, measured: Estimate) -> String {
    format!("{one_loop:.*}", measured.decimals())
}

/// Writes a cell of a table, but withholds the `text` if the system has left the model.
fn unless_broken(breakdown: Option<Breakdown>, text: impl ToString) -> String {
    cell(breakdown.is_none().then_some(text))
}

/// The remark at the end of a row whose numbers are in doubt.
fn mark(breakdown: Option<Breakdown>, distrusted: bool) -> &'static str {
    match breakdown {
        Some(Breakdown::Buckled) => "buckled",
        Some(Breakdown::Steep) => "too steep",
        None if distrusted => "warning",
        None => "",
    }
}

fn short_name(shell: &Shell) -> String {
    let name = format!("({}, {}, {})", shell.size, shell.cutoff, shell.inner_cutoff);
    match shell.grid_factor {
        DEFAULT_GRID_FACTOR => name,
        factor => format!("{name} ×{factor}"),
    }
}

fn fixed_points_in_brief(shells: &[&Shell]) -> Vec<String> {
    let rows = shells
        .iter()
        .filter_map(|shell| Some((shell, shell.fixed_point?, shell.one_loop_fixed_point?)));
    let lines = columns!(rows, (shell, found, theory) =>
        "shell": short_name(shell),
        "K_A": shell.hexatic_stiffness,
        "κ*": found.bending_rigidity.plain(),
        "one loop": theory.bending_rigidity,
        "μ*": found.mu.plain(),
        "one loop": rounded(theory.mu, 4),
        "": mark(None, shell.distrusted),
    );
    titled("The crinkled fixed points of hexatic shells, with total errors", lines)
}

fn result_of_shell(shell: &Shell) -> Vec<String> {
    match (shell.fixed_point, shell.one_loop_fixed_point) {
        (Some(found), Some(theory)) => fixed_point(shell, found, theory),
        _ => without_fixed_point(shell),
    }
}

/// Names a shell, and says which `errors` its table has.
fn heading(shell: &Shell, errors: &str) -> String {
    let doubt = if shell.distrusted { " and a warning" } else { "" };
    format!("{}, b = {:.3}, with {errors}{doubt}", shell.title, shell.b)
}

fn without_fixed_point(shell: &Shell) -> Vec<String> {
    let heading = heading(shell, "statistical errors of its rates");
    let remark = match shell.one_loop_fixed_point {
        Some(theory) => {
            format!("No fixed point so far; one loop has it at κ = {}", theory.bending_rigidity)
        }
        None => format!(
            "A fluid membrane has no fixed point: it softens without end, at a rate that tends to \
             −3/4π = {FLUID_RATE:.4} at large κ"
        ),
    };
    titled(format!("The {heading}. {remark}"), by_rigidity(shell))
}

fn fixed_point(shell: &Shell, found: FixedPoint, theory: OneLoopFixedPoint) -> Vec<String> {
    let mut rows = vec![
        ("κ*", found.bending_rigidity, theory.bending_rigidity),
        ("μ*", found.mu, theory.mu),
        ("ω", found.omega, theory.omega),
        ("y_μ", found.y_mu, theory.y_mu),
        ("fractal dimension", found.fractal_dimension, theory.fractal_dimension),
    ];
    if let Some(free_mu) = found.free_mu {
        rows.push(("free μ_c at κ*", free_mu, theory.mu));
    }
    let lines = columns!(rows, (name, found, theory) =>
        "": name,
        "measured": found.plain(),
        "one loop": beside(theory, found.plain()),
        "statistical error": beside(found.statistical_error, found.statistical()),
    );
    titled(format!("The crinkled fixed point of the {}", heading(shell, "total errors")), lines)
}

/// Tabulates the rate of softening and the critical μ at each κ that was run.
fn by_rigidity(shell: &Shell) -> Vec<String> {
    let critical_point =
        |rigidity| shell.critical_line.iter().find(|point| point.bending_rigidity == rigidity);
    let rows = shell.softening.iter().map(|row| (row, critical_point(row.bending_rigidity)));
    columns!(rows, (row, critical) =>
        "κ": row.bending_rigidity,
        "at μ": rounded(row.mu, 2),
        "dκ/d ln b": row.rate,
        "one loop": beside(row.one_loop_rate, row.rate),
        "μ_c": cell(critical.map(|point| point.mu.plain())),
        "one loop": cell(critical.map(|point| beside(point.one_loop_mu, point.mu.plain()))),
        "free μ_c": cell(critical.and_then(|point| point.free_mu).map(|mu| mu.plain())),
    )
}

fn flow(shell: &Shell) -> Vec<String> {
    let mut lines = columns!(&shell.flow, step =>
        "κ": step.bending_rigidity,
        "μ": step.mu,
        "κ′": step.next_bending_rigidity,
        "one loop": beside(step.one_loop_next_bending_rigidity, step.next_bending_rigidity),
        "μ′": step.next_mu,
        "one loop": beside(step.one_loop_next_mu, step.next_mu),
    );
    // Without a fixed point, the summary has shown this table already.
    if shell.fixed_point.is_some() {
        lines.extend(by_rigidity(shell));
    }
    titled(format!("The flow of the {}", shell.title), lines)
}

fn tracers(shell: &Shell) -> Vec<String> {
    let lines = columns!(&shell.tracers, tracer =>
        "κ": tracer.bending_rigidity,
        "μ": tracer.mu,
        "j": tracer.j,
        "1/q⁴G": unless_broken(tracer.breakdown, tracer.inverse_q4_green),
        "one loop": beside(tracer.one_loop_inverse_q4_green, tracer.inverse_q4_green),
        "E(0.3)/kT": unless_broken(tracer.breakdown, tracer.pooled.free_energy_at_max),
        "": mark(tracer.breakdown, tracer.pooled.distrusted),
    );
    titled(format!("Tracers of the {}", shell.title), lines)
}

/// Writes one table for each set of free membranes that differ only in κ and μ.
fn membranes(all: &[MembraneResult]) -> Vec<String> {
    let sets = all.chunk_by(|a, b| a.parameters.shell() == b.parameters.shell());
    sets.flat_map(like_membranes).collect()
}

fn like_membranes(membranes: &[MembraneResult]) -> Vec<String> {
    let theory = |value: Option<f64>| cell(value.map(|value| rounded(value, 4)));
    let lines = columns!(membranes, membrane =>
        "κ": membrane.bending_rigidity,
        "μ": membrane.mu,
        "excess area": unless_broken(membrane.breakdown, positive(membrane.excess_area)),
        "one loop": theory(membrane.one_loop_excess_area),
        "⟨h²⟩": unless_broken(membrane.breakdown, positive(membrane.mean_square_height)),
        "one loop": theory(membrane.one_loop_mean_square_height),
        "": mark(membrane.breakdown, membrane.distrusted),
    );
    titled(format!("The {}", membranes[0].parameters.title()), lines)
}
