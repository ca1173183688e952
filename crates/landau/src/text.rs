//! The results in words and tables, as `fmcrg analyze` prints them. Each function returns lines.

use crate::analysis::{Exponents, FieldResult, Path, Report, Shell, TurningPoint};
use engine::columns;
use engine::report::{cell, exponent, paragraph, positive, titled, with_total_error, wrapped};
use messages::counted;
use rg::TotalEstimate;
use stats::Estimate;

/// More fields than this are left to the full report.
const MOST_FIELDS_SHOWN: usize = 12;
/// An exponent with this error or more says nothing, and is called too noisy.
const USELESS_ERROR: f64 = 1.0;

/// Writes the main results. If the `full` report follows, this leaves the fields to its tables.
pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let mut lines = Vec::new();
    for exponents in &report.landau_exponents {
        lines.extend(exponents_to_quote(exponents));
    }
    for shells in report.landau_shells.chunk_by(|a, b| a.class == b.class) {
        lines.extend(fixed_points(shells, "total", TotalEstimate::plain));
    }
    for path in &report.landau_paths {
        lines.extend(turning_points(path));
    }
    if full {
        return lines;
    }
    let given = Vec::from_iter(report.landau_fields.iter().filter(|field| field.search_step == 0));
    if given.len() <= MOST_FIELDS_SHOWN {
        lines.extend(fields(&given));
    }
    if lines.is_empty() { counts_alone(report) } else { lines }
}

/// Writes the tables that only the full report has.
pub fn all_tables(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for exponents in &report.landau_exponents {
        lines.extend(pairs(exponents));
    }
    lines.extend(fields(&Vec::from_iter(&report.landau_fields)));
    for shells in report.landau_shells.chunk_by(|a, b| a.class == b.class) {
        lines.extend(fixed_points(shells, "statistical", TotalEstimate::statistical));
    }
    for shell in &report.landau_shells {
        lines.extend(tracers(shell));
    }
    lines
}

/// Says what has run, for a summary that has nothing else to show.
fn counts_alone(report: &Report) -> Vec<String> {
    let tracer_count = report.landau_shells.iter().map(|shell| shell.tracers.len()).sum();
    let tracers = counted(tracer_count, "tracer");
    let fields = counted(report.landau_fields.len(), "field");
    let sentence = format!("Landau-Ginzburg model: {fields} and {tracers}, but no fixed point.");
    vec![sentence, String::new()]
}

fn exponents_to_quote(exponents: &Exponents) -> Vec<String> {
    let Exponents { class, nu, y_t, omega, eta, pairs, .. } = exponents;
    let Some(largest) = pairs.iter().map(|pair| pair.large_cutoff).max() else {
        return Vec::new();
    };
    let pairs = counted(pairs.len(), "pair");
    let kind = if class.is_gaussian() { ", at the Gaussian fixed point" } else { "" };
    let doubt = if exponents.distrusted { ", but see the warnings first" } else { "" };
    let title = format!(
        "Landau-Ginzburg model at {class}{kind}, from {pairs} of cutoffs up to {largest}{doubt}"
    );
    let lines = vec![
        format!("  ν   = {}", unless_too_noisy(*nu)),
        format!("  y_t = {}", unless_too_noisy(*y_t)),
        format!("  ω   = {}", unless_too_noisy(*omega)),
        format!("  η   = {}, which is 2 − σ exactly and is not measured", eta.value),
    ];
    paragraph(&title, lines)
}

fn unless_too_noisy(exponent: Option<TotalEstimate>) -> String {
    match exponent {
        Some(found) if found.error < USELESS_ERROR => {
            with_total_error(found.plain(), found.statistical_error, found.systematic_error)
        }
        _ => "too noisy".into(),
    }
}

/// Tabulates the fixed points of one class. The function `shown` picks the `kind` of their errors.
fn fixed_points(shells: &[Shell], kind: &str, shown: fn(TotalEstimate) -> Estimate) -> Vec<String> {
    let found = shells.iter().filter_map(|shell| Some((shell, shell.fixed_point?)));
    let lines = columns!(found, (shell, point) =>
        "shell": format!("{}/{}", shell.cutoff, shell.inner_cutoff),
        "b": format!("{:.3}", shell.b),
        "r*": shown(point.r),
        "u*": shown(point.u),
        "ν": exponent(shown(point.nu)),
        "ω": exponent(shown(point.omega)),
        "": if shell.distrusted { "warning" } else { "" },
    );
    let title = format!(
        "Fixed points of the paper's RG at {}, with {kind} errors. One shell drops all terms but \
         r and u, so its exponents are not the ones to quote",
        shells[0].class
    );
    titled(title, lines)
}

/// Says where a path turns. That takes at least three shells.
fn turning_points(path: &Path) -> Vec<String> {
    if path.shells.len() < 3 {
        return Vec::new();
    }
    let turns = if path.turning_points.is_empty() {
        "no turning point beyond its statistical errors".into()
    } else {
        Vec::from_iter(path.turning_points.iter().map(turning_point)).join("; and ")
    };
    let thinnest = path.shells[0].b;
    let thickest = path.shells[path.shells.len() - 1].b;
    let text = format!(
        "From b = {thinnest:.3} to {thickest:.3}, the fixed point at {} and cutoff {} has {turns}.",
        path.class, path.cutoff
    );
    [wrapped("", &text), vec![String::new()]].concat()
}

fn turning_point(turn: &TurningPoint) -> String {
    let kind = if turn.is_maximum { "maximum" } else { "minimum" };
    let coupling = turn.turning_coupling;
    let b = turn.shell.b;
    let nu = exponent(turn.shell.fixed_point.nu.plain());
    let omega = exponent(turn.shell.fixed_point.omega.plain());
    format!("a {kind} of {coupling}* at b = {b:.3}, where ν = {nu} and ω = {omega}")
}

fn pairs(exponents: &Exponents) -> Vec<String> {
    let lines = columns!(&exponents.pairs, pair =>
        "cutoffs": format!("{}/{}", pair.large_cutoff, pair.small_cutoff),
        "r*": cell(pair.r),
        "u*": cell(pair.u),
        "Binder": cell(pair.binder_ratio),
        "y_t": exponent(pair.y_t),
        "ω": exponent(pair.omega),
    );
    titled(format!("Pairs of cutoffs at {}, with statistical errors", exponents.class), lines)
}

/// Writes one table of fields for each class.
fn fields(fields: &[&FieldResult]) -> Vec<String> {
    fields.chunk_by(|a, b| a.class == b.class).flat_map(fields_of_class).collect()
}

fn fields_of_class(fields: &[&FieldResult]) -> Vec<String> {
    let lines = columns!(fields, field =>
        "cutoff": field.cutoff,
        "r": field.r,
        "u": field.u,
        "susceptibility": positive(field.susceptibility),
        "binder_ratio": positive(field.binder_ratio),
        "sweeps": field.sweeps,
        "": if field.distrusted { "warning" } else { "" },
    );
    titled(format!("Landau-Ginzburg fields at {}", fields[0].class), lines)
}

fn tracers(shell: &Shell) -> Vec<String> {
    let lines = columns!(&shell.tracers, tracer =>
        "r": tracer.r,
        "u": tracer.u,
        "j": tracer.j,
        "effective_r": tracer.effective_r,
        "effective_u": tracer.effective_u,
        "E(c_max)/kT": tracer.pooled.free_energy_at_max,
    );
    titled(format!("Tracers at {}, b = {:.4}", shell.name(), shell.b), lines)
}
