//! The momentum-shell RG in words and tables.

use crate::report::{OtherEstimate, Report};
use crate::shells::{Dispersion, Flow, Shell, ThickLimit};
use engine::columns;
use engine::report::{cell, chi_squared, exponent, positive, titled};

/// With more fixed points than this, those of each dispersion fit are left to the full report.
const MOST_SHELLS_WITH_BOTH_FITS: usize = 2;

/// Each shell with each dispersion fit and its flow, the chosen fit first.
fn flows(report: &Report) -> impl Iterator<Item = (&Shell, Dispersion, &Flow)> {
    let mut order = Dispersion::BOTH;
    order.sort_by_key(|&dispersion| dispersion != report.options.dispersion);
    report.shells.iter().flat_map(move |shell| order.map(|fit| (shell, fit, shell.flow(fit))))
}

fn has_warning(flow: &Flow) -> bool {
    flow.is_doubted || flow.distrusted
}

pub fn other_estimates(report: &Report) -> Vec<OtherEstimate> {
    let shells = flows(report).filter_map(|(shell, dispersion, flow)| {
        let reason = match dispersion {
            _ if has_warning(flow) => "finite b, and it has a warning",
            Dispersion::Paper => "finite b; its fit misses k → 0",
            Dispersion::Extrapolate => "biased by its finite b",
        };
        let source = format!("shell {}, {dispersion}", shell.name());
        let eta = if dispersion == report.options.dispersion {
            shell.fixed_point?.eta.plain()
        } else {
            flow.fixed_point?.eta
        };
        Some(OtherEstimate { eta, source, reason: reason.into() })
    });
    let limits = report.thick_limits.iter().filter_map(|group| {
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
    });
    shells.chain(limits).collect()
}

/// The fixed points of the shells that have one, and then those of each dispersion fit.
pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let chosen = report.options.dispersion;
    let found =
        Vec::from_iter(report.shells.iter().filter_map(|shell| Some((shell, shell.fixed_point?))));
    let rows = columns!(&found, (shell, point) =>
        "shell": shell.name(), "b": format!("{:.3}", shell.b),
        "K*": positive(point.young_modulus.plain()),
        "η": exponent(point.eta.plain()), "ω": exponent(point.omega.plain()),
        "": if shell.distrusted || has_warning(shell.flow(chosen)) { "warning" } else { "" },
    );
    let title = format!("Fixed points of the paper's RG by the `{chosen}` fit, with total errors");
    let mut lines = titled(title, rows);
    if full || found.len() <= MOST_SHELLS_WITH_BOTH_FITS {
        lines.extend(by_each_fit(report));
    }
    lines
}

fn by_each_fit(report: &Report) -> Vec<String> {
    let found = flows(report).filter_map(|row| Some((row, row.2.fixed_point?)));
    let lines = columns!(found, ((shell, dispersion, flow), point) =>
        "shell": shell.name(), "b": format!("{:.3}", shell.b), "dispersion": dispersion,
        "K*": positive(point.young_modulus), "η": exponent(point.eta), "ω": exponent(point.omega),
        "": if has_warning(flow) { "warning" } else { "" },
    );
    titled("Fixed points by each fit for k → 0, with statistical errors", lines)
}

pub fn details(shell: &Shell) -> Vec<String> {
    let tracers = columns!(&shell.tracers, t =>
        "K": t.young_modulus, "j": t.j,
        "kappa_ratio": positive(t.kappa_ratio), "young_ratio": positive(t.young_ratio),
        "E(f_max)/kT": positive(t.pooled.free_energy_at_max), "sweeps": t.pooled.sweeps, "tunnels": t.pooled.tunnels,
    );
    let other = |k| shell.extrapolate.couplings.iter().find(|step| step.young_modulus == k);
    let tension = |k| shell.surface_tension.iter().find(|found| found.young_modulus == k);
    let limits = columns!(&shell.paper.couplings, step =>
        "K": step.young_modulus,
        "kappa (paper)": positive(step.kappa_ratio), "young (paper)": positive(step.young_ratio),
        "K′ (paper)": positive(step.next_young_modulus),
        "kappa (extrap.)": positive(other(step.young_modulus).map(|step| step.kappa_ratio)),
        "young (extrap.)": positive(other(step.young_modulus).map(|step| step.young_ratio)),
        "tension σ": cell(tension(step.young_modulus).map(|found| found.sigma)),
    );
    let tracers = titled(format!("Shell {}, b = {:.4}: tracers", shell.name(), shell.b), tracers);
    [tracers, titled(format!("Shell {}: limits k → 0", shell.name()), limits)].concat()
}

pub fn fits_against_k(report: &Report) -> Vec<String> {
    let fitted = flows(report).filter(|(.., flow)| flow.kappa_fit.is_some());
    let lines = columns!(fitted, (shell, dispersion, flow) =>
        "shell": shell.name(), "dispersion": dispersion,
        "χ² kappa": chi_squared(flow.kappa_fit), "χ² young": chi_squared(flow.young_fit),
        "K*": positive(flow.bootstrap_over_k.map(|point| point.young_modulus)),
        "η": exponent(flow.bootstrap_over_k.map(|point| point.eta)),
        "ω": exponent(flow.bootstrap_over_k.map(|point| point.omega)),
        "failed (blocks, K)": format!(
            "{} and {} of {}", flow.failed_block_resamples, flow.failed_k_resamples, flow.resamples
        ),
    );
    titled("Fits against K, and the paper's bootstrap over K", lines)
}

pub fn thick_limits(groups: &[ThickLimit], [low, high]: [f64; 2]) -> Vec<String> {
    let found = groups.iter().filter_map(|group| Some((group, group.limits.as_ref()?)));
    let lines = columns!(found, (group, lines) =>
        "shells": group.title, "dispersion": group.dispersion, "K*": positive(lines.young_modulus.total()),
        "η": exponent(lines.eta.total()), "χ² of η": chi_squared(Some(lines.eta.goodness)),
        "ω (linear)": exponent(lines.omega.total()), "ω (constant)": exponent(lines.constant_omega.total()),
        "": if group.distrusted { "warning" } else { "" },
    );
    let mut lines =
        titled(format!("Limit 1/b → 0, from {low} ≤ 1/b ≤ {high}, with total errors"), lines);
    for group in groups.iter().filter(|group| group.size.is_some() && group.shells.len() > 2) {
        let turns = group.turning_points.iter().map(|turn| {
            format!(
                "a {} at 1/b = {:.4}",
                if turn.is_maximum { "maximum" } else { "minimum" },
                turn.inverse_b
            )
        });
        let turns =
            turns.reduce(|all, next| format!("{all}, {next}")).unwrap_or("no turning point".into());
        lines.push(format!("K*(b) at {} ({}) has {turns}", group.title, group.dispersion));
    }
    lines
}
