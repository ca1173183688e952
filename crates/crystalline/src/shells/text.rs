//! The results of the momentum-shell RG, as the report prints them.

use super::fixed_point::Flow;
use super::{Dispersion, Shell, ThickLimit};
use crate::report::{OtherEstimate, Report};
use engine::columns;
use engine::report::{cell, chi_squared, exponent, positive, titled};

/// With more fixed points than this, only the full report shows those of both fits for k → 0.
const MOST_SHELLS_WITH_BOTH_FITS: usize = 2;
/// A turning point needs a shell on either side of it.
const FEWEST_SHELLS_FOR_A_TURN: usize = 3;

/// The flow of one shell by one fit for k → 0, which is a row in several tables.
struct FlowRow<'a> {
    shell: &'a Shell,
    dispersion: Dispersion,
    flow: &'a Flow,
}

/// Lists both flows of every shell, with that of the chosen fit first.
fn flows(report: &Report) -> Vec<FlowRow<'_>> {
    let chosen = report.options.dispersion;
    let mut rows = Vec::new();
    for shell in &report.shells {
        for dispersion in [chosen, chosen.other()] {
            rows.push(FlowRow { shell, dispersion, flow: shell.flow(dispersion) });
        }
    }
    rows
}

fn has_warning(flow: &Flow) -> bool {
    flow.is_doubted || flow.distrusted
}

fn warning_cell(has_warning: bool) -> &'static str {
    if has_warning { "warning" } else { "" }
}

/// The η of every shell and of every limit 1/b → 0, each with the reason not to quote it.
pub fn other_estimates(report: &Report) -> Vec<OtherEstimate> {
    let rows = flows(report);
    let of_shells = rows.iter().filter_map(|row| shell_estimate(row, report.options.dispersion));
    let of_limits = report.thick_limits.iter().filter_map(thick_limit_estimate);
    of_shells.chain(of_limits).collect()
}

/// The η of one flow. It has its total error if its fit is the `chosen` one.
fn shell_estimate(row: &FlowRow, chosen: Dispersion) -> Option<OtherEstimate> {
    let FlowRow { shell, dispersion, flow } = *row;
    let eta =
        if dispersion == chosen { shell.fixed_point?.eta.plain() } else { flow.fixed_point?.eta };
    let reason = if has_warning(flow) {
        "finite b, and it has a warning"
    } else if dispersion == Dispersion::Paper {
        "finite b; its fit misses k → 0"
    } else {
        "biased by its finite b"
    };
    let source = format!("shell {}, {dispersion}", shell.name());
    Some(OtherEstimate { eta, source, reason: reason.into() })
}

fn thick_limit_estimate(group: &ThickLimit) -> Option<OtherEstimate> {
    let line = &group.limits.as_ref()?.eta;
    let reason = if group.distrusted {
        "it has a warning"
    } else if line.goodness.is_poor() {
        "its line fits poorly"
    } else {
        "the bias fades as 1/ln b only"
    };
    let source = format!("1/b → 0, {}, {}", group.short_title, group.dispersion);
    Some(OtherEstimate { eta: line.total()?, source, reason: reason.into() })
}

/// The table of the shells' fixed points, and perhaps that of the fixed points by each fit.
pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let chosen = report.options.dispersion;
    let found =
        Vec::from_iter(report.shells.iter().filter_map(|shell| Some((shell, shell.fixed_point?))));
    let table = columns!(&found, (shell, point) =>
        "shell": shell.name(),
        "b": format!("{:.3}", shell.b),
        "K*": positive(point.young_modulus.plain()),
        "η": exponent(point.eta.plain()),
        "ω": exponent(point.omega.plain()),
        "": warning_cell(shell.distrusted || has_warning(shell.flow(chosen))),
    );
    let title = format!("Fixed points of the paper's RG by the `{chosen}` fit, with total errors");
    let mut lines = titled(title, table);
    if full || found.len() <= MOST_SHELLS_WITH_BOTH_FITS {
        lines.extend(by_each_fit(report));
    }
    lines
}

fn by_each_fit(report: &Report) -> Vec<String> {
    let rows = flows(report);
    let found = rows.iter().filter_map(|row| Some((row, row.flow.fixed_point?)));
    let table = columns!(found, (row, point) =>
        "shell": row.shell.name(),
        "b": format!("{:.3}", row.shell.b),
        "dispersion": row.dispersion,
        "K*": positive(point.young_modulus),
        "η": exponent(point.eta),
        "ω": exponent(point.omega),
        "": warning_cell(has_warning(row.flow)),
    );
    titled("Fixed points by each fit for k → 0, with statistical errors", table)
}

/// The tables of a shell's tracers and of their limits k → 0.
pub fn details(shell: &Shell) -> Vec<String> {
    let tracers = columns!(&shell.tracers, tracer =>
        "K": tracer.young_modulus,
        "j": tracer.j,
        "kappa_ratio": positive(tracer.kappa_ratio),
        "young_ratio": positive(tracer.young_ratio),
        "E(f_max)/kT": positive(tracer.pooled.free_energy_at_max),
        "sweeps": tracer.pooled.sweeps,
        "tunnels": tracer.pooled.tunnels,
    );
    let other = |k| shell.extrapolate.couplings.iter().find(|step| step.young_modulus == k);
    let tension = |k| shell.surface_tension.iter().find(|found| found.young_modulus == k);
    let limits = columns!(&shell.paper.couplings, step =>
        "K": step.young_modulus,
        "kappa (paper)": positive(step.kappa_ratio),
        "young (paper)": positive(step.young_ratio),
        "K′ (paper)": positive(step.next_young_modulus),
        "kappa (extrap.)": positive(other(step.young_modulus).map(|step| step.kappa_ratio)),
        "young (extrap.)": positive(other(step.young_modulus).map(|step| step.young_ratio)),
        "tension σ": cell(tension(step.young_modulus).map(|found| found.sigma)),
    );
    let mut lines = titled(format!("Shell {}, b = {:.4}: tracers", shell.name(), shell.b), tracers);
    lines.extend(titled(format!("Shell {}: limits k → 0", shell.name()), limits));
    lines
}

pub fn fits_against_k(report: &Report) -> Vec<String> {
    let fitted = flows(report).into_iter().filter(|row| row.flow.kappa_fit.is_some());
    let table = columns!(fitted, FlowRow { shell, dispersion, flow } =>
        "shell": shell.name(),
        "dispersion": dispersion,
        "χ² kappa": chi_squared(flow.kappa_fit),
        "χ² young": chi_squared(flow.young_fit),
        "K*": positive(flow.bootstrap_over_k.map(|point| point.young_modulus)),
        "η": exponent(flow.bootstrap_over_k.map(|point| point.eta)),
        "ω": exponent(flow.bootstrap_over_k.map(|point| point.omega)),
        "failed (blocks, K)": format!(
            "{} and {} of {}", flow.failed_block_resamples, flow.failed_k_resamples, flow.resamples
        ),
    );
    titled("Fits against K, and the paper's bootstrap over K", table)
}

/// The table of the limits 1/b → 0, from shells with 1/b from `low` to `high`, and the turning points.
pub fn thick_limits(groups: &[ThickLimit], [low, high]: [f64; 2]) -> Vec<String> {
    let found = groups.iter().filter_map(|group| Some((group, group.limits.as_ref()?)));
    let table = columns!(found, (group, limits) =>
        "shells": group.title,
        "dispersion": group.dispersion,
        "K*": positive(limits.young_modulus.total()),
        "η": exponent(limits.eta.total()),
        "χ² of η": chi_squared(Some(limits.eta.goodness)),
        "ω (linear)": exponent(limits.omega.total()),
        "ω (constant)": exponent(limits.constant_omega.total()),
        "": warning_cell(group.distrusted),
    );
    let title = format!("Limit 1/b → 0, from {low} ≤ 1/b ≤ {high}, with total errors");
    let mut lines = titled(title, table);
    for group in groups {
        if group.size.is_some() && group.shells.len() >= FEWEST_SHELLS_FOR_A_TURN {
            let turns = turning_points(group);
            lines.push(format!("K*(b) at {} ({}) has {turns}", group.title, group.dispersion));
        }
    }
    lines
}

fn turning_points(group: &ThickLimit) -> String {
    let mut turns = Vec::new();
    for turn in &group.turning_points {
        let kind = if turn.is_maximum { "maximum" } else { "minimum" };
        turns.push(format!("a {kind} at 1/b = {:.4}", turn.inverse_b));
    }
    if turns.is_empty() { "no turning point".into() } else { turns.join(", ") }
}
