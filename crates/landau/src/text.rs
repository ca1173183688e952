//! The Landau-Ginzburg results in words and tables.

use super::analysis::{Exponents, FieldResult, Path, Report, Shell};
use engine::columns;
use engine::report::{cell, exponent, paragraph, positive, titled, with_total_error, wrapped};
use messages::counted;
use rg::TotalEstimate;
use stats::Estimate;

/// More fields than this are left to the full report.
const MOST_FIELDS_SHOWN: usize = 12;

pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let mut lines = Vec::from_iter(report.landau_exponents.iter().flat_map(answer));
    for shells in report.landau_shells.chunk_by(|a, b| a.class == b.class) {
        lines.extend(fixed_points(shells, "total", TotalEstimate::plain));
    }
    lines.extend(report.landau_paths.iter().flat_map(turning_points));
    let given = Vec::from_iter(report.landau_fields.iter().filter(|field| field.search_step == 0));
    if !full && given.len() <= MOST_FIELDS_SHOWN {
        lines.extend(fields(&given));
    }
    if lines.is_empty() && !full {
        let tracers = report.landau_shells.iter().map(|shell| shell.tracers.len());
        let tracers = counted(tracers.sum(), "tracer");
        let fields = counted(report.landau_fields.len(), "field");
        lines = vec![
            format!("Landau-Ginzburg model: {fields} and {tracers}, but no fixed point."),
            String::new(),
        ];
    }
    lines
}

pub fn all_tables(report: &Report) -> Vec<String> {
    let mut lines = Vec::from_iter(report.landau_exponents.iter().flat_map(pairs));
    lines.extend(fields(&Vec::from_iter(&report.landau_fields)));
    for shells in report.landau_shells.chunk_by(|a, b| a.class == b.class) {
        lines.extend(fixed_points(shells, "statistical", TotalEstimate::statistical));
    }
    lines.extend(report.landau_shells.iter().flat_map(tracers));
    lines
}

fn answer(exponents: &Exponents) -> Vec<String> {
    let Exponents { class, nu, y_t, omega, eta, pairs, .. } = exponents;
    let Some(largest) = pairs.iter().map(|pair| pair.large_cutoff).max() else { return Vec::new() };
    let line = |(symbol, found): (&str, &Option<TotalEstimate>)| {
        let found = found.filter(|found| found.error < 1.0);
        let total =
            |x: TotalEstimate| with_total_error(x.plain(), x.statistical_error, x.systematic_error);
        format!("  {symbol:<3} = {}", found.map_or("too noisy".into(), total))
    };
    let mut lines = Vec::from([("ν", nu), ("y_t", y_t), ("ω", omega)].map(line));
    lines.push(format!("  η   = {}, which is 2 − σ exactly and is not measured", eta.value));
    let pairs = counted(pairs.len(), "pair");
    let kind = if class.is_gaussian() { ", at the Gaussian fixed point" } else { "" };
    let doubt = if exponents.distrusted { ", but see the warnings first" } else { "" };
    paragraph(
        &format!(
            "Landau-Ginzburg model at {class}{kind}, from {pairs} of cutoffs up to {largest}{doubt}"
        ),
        lines,
    )
}

/// `shown` picks the `kind` of error.
fn fixed_points(shells: &[Shell], kind: &str, shown: fn(TotalEstimate) -> Estimate) -> Vec<String> {
    let found = shells.iter().filter_map(|shell| Some((shell, shell.fixed_point?)));
    let lines = columns!(found, (shell, point) =>
        "shell": format!("{}/{}", shell.cutoff, shell.inner_cutoff), "b": format!("{:.3}", shell.b),
        "r*": shown(point.r), "u*": shown(point.u),
        "ν": exponent(shown(point.nu)), "ω": exponent(shown(point.omega)),
        "": if shell.distrusted { "warning" } else { "" },
    );
    let title = format!(
        "Fixed points of the paper's RG at {}, with {kind} errors. One shell drops all terms but \
         r and u, so its exponents are not the ones to quote",
        shells[0].class
    );
    titled(title, lines)
}

fn turning_points(path: &Path) -> Vec<String> {
    let turns = path.turning_points.iter().map(|turn| {
        let (kind, point) =
            (if turn.is_maximum { "maximum" } else { "minimum" }, turn.shell.fixed_point);
        let (coupling, b) = (turn.turning_coupling, turn.shell.b);
        let [nu, omega] = [point.nu, point.omega].map(|found| exponent(found.plain()));
        format!("a {kind} of {coupling}* at b = {b:.3}, where ν = {nu} and ω = {omega}")
    });
    let turns = match turns.reduce(|all, next| format!("{all}; and {next}")) {
        Some(turns) => turns,
        None if path.shells.len() < 3 => return Vec::new(),
        None => "no turning point beyond its statistical errors".into(),
    };
    let (thinnest, thickest) = (path.shells[0].b, path.shells[path.shells.len() - 1].b);
    let text = format!(
        "From b = {thinnest:.3} to {thickest:.3}, the fixed point at {} and cutoff {} has {turns}.",
        path.class, path.cutoff
    );
    [wrapped("", &text), vec![String::new()]].concat()
}

fn pairs(exponents: &Exponents) -> Vec<String> {
    let lines = columns!(&exponents.pairs, pair =>
        "cutoffs": format!("{}/{}", pair.large_cutoff, pair.small_cutoff),
        "r*": cell(pair.r), "u*": cell(pair.u), "Binder": cell(pair.binder_ratio),
        "y_t": exponent(pair.y_t), "ω": exponent(pair.omega),
    );
    titled(format!("Pairs of cutoffs at {}, with statistical errors", exponents.class), lines)
}

fn fields(fields: &[&FieldResult]) -> Vec<String> {
    let of_class = |fields: &[&FieldResult]| {
        let lines = columns!(fields, field =>
            "cutoff": field.cutoff, "r": field.r, "u": field.u,
            "susceptibility": positive(field.susceptibility),
            "binder_ratio": positive(field.binder_ratio), "sweeps": field.sweeps,
            "": if field.distrusted { "warning" } else { "" },
        );
        titled(format!("Landau-Ginzburg fields at {}", fields[0].class), lines)
    };
    fields.chunk_by(|a, b| a.class == b.class).flat_map(of_class).collect()
}

fn tracers(shell: &Shell) -> Vec<String> {
    let lines = columns!(&shell.tracers, tracer =>
        "r": tracer.r, "u": tracer.u, "j": tracer.j,
        "effective_r": tracer.effective_r, "effective_u": tracer.effective_u,
        "E(c_max)/kT": tracer.pooled.free_energy_at_max,
    );
    titled(format!("Tracers at {}, b = {:.4}", shell.name(), shell.b), lines)
}
