//! The momentum-shell RG in words and tables.

use super::OtherEstimate;
use crate::models::crystalline::analysis::{Dispersion, FixedPoint, Report, Shell, ThickLimit};
use crate::report::{cell, chi_squared, exponent, positive, table, titled};

/// Each shell with each dispersion fit, the `chosen` one first.
fn with_dispersions(
    shells: &[Shell],
    chosen: Dispersion,
) -> impl Iterator<Item = (&Shell, Dispersion)> {
    let mut order = Dispersion::BOTH;
    order.sort_by_key(|&dispersion| dispersion != chosen);
    shells.iter().flat_map(move |shell| order.map(|dispersion| (shell, dispersion)))
}

pub fn other_estimates(report: &Report) -> Vec<OtherEstimate> {
    let shells = with_dispersions(&report.shells, report.options.dispersion).filter_map(
        |(shell, dispersion)| {
            let reason = match dispersion {
                _ if shell.flow(dispersion).is_doubted => "finite b, and it has a warning",
                Dispersion::Paper => "finite b; its fit misses k → 0",
                Dispersion::Extrapolate => "biased by its finite b",
            };
            let source = format!("shell {}, {}", shell.name(), dispersion);
            Some(OtherEstimate {
                eta: shell.flow(dispersion).fixed_point?.eta,
                source,
                reason: reason.into(),
            })
        },
    );
    let limits = report.thick_limits.iter().filter_map(|group| {
        let line = &group.limits.as_ref()?.eta;
        let reason = if line.goodness.is_poor() {
            "its line fits poorly"
        } else {
            "the bias fades as 1/ln b only"
        };
        let source = format!("1/b → 0, {}, {}", group.short_title, group.dispersion);
        Some(OtherEstimate { eta: line.limit?, source, reason: reason.into() })
    });
    shells.chain(limits).collect()
}

/// K* and ω of the shells that have them.
pub fn summary(report: &Report) -> Vec<String> {
    let rows = with_dispersions(&report.shells, report.options.dispersion).filter_map(
        |(shell, dispersion)| {
            let [k, eta, omega] = exponents(Some(shell.flow(dispersion).fixed_point?));
            let mark = if shell.flow(dispersion).is_doubted { "warning" } else { "" };
            Some([
                shell.name(),
                format!("{:.3}", shell.b),
                dispersion.to_string(),
                k,
                eta,
                omega,
                mark.into(),
            ])
        },
    );
    titled(
        "Fixed points of the paper's RG, with statistical errors".into(),
        table(["shell", "b", "dispersion", "K*", "η", "ω", ""], rows),
    )
}

fn exponents(point: Option<FixedPoint>) -> [String; 3] {
    [
        positive(point.map(|p| p.young_modulus)),
        exponent(point.map(|p| p.eta)),
        exponent(point.map(|p| p.omega)),
    ]
}

pub fn details(shell: &Shell) -> Vec<String> {
    let tracers = shell.tracers.iter().map(|t| {
        let [kappa, young, energy] =
            [Some(t.kappa_ratio), t.young_ratio, Some(t.free_energy_at_max)].map(positive);
        [
            t.young_modulus.to_string(),
            t.j.to_string(),
            kappa,
            young,
            energy,
            t.sweeps.to_string(),
            t.tunnels.to_string(),
        ]
    });
    let limits = shell.paper.couplings.iter().map(|step| {
        let k = step.young_modulus;
        let other = shell.extrapolate.couplings.iter().find(|other| other.young_modulus == k);
        [
            k.to_string(),
            positive(step.kappa_ratio),
            positive(step.young_ratio),
            positive(step.next_young_modulus),
            positive(other.map(|other| other.kappa_ratio)),
            positive(other.map(|other| other.young_ratio)),
            cell(
                shell
                    .surface_tension
                    .iter()
                    .find(|tension| tension.young_modulus == k)
                    .map(|t| t.sigma),
            ),
        ]
    });
    let tracers = table(
        ["K", "j", "kappa_ratio", "young_ratio", "E(f_max)/kT", "sweeps", "tunnels"],
        tracers,
    );
    let limits = table(
        [
            "K",
            "kappa (paper)",
            "young (paper)",
            "K′ (paper)",
            "kappa (extrap.)",
            "young (extrap.)",
            "tension σ",
        ],
        limits,
    );
    [
        titled(format!("Shell {}, b = {:.4}: tracers", shell.name(), shell.b), tracers),
        titled(format!("Shell {}: limits k → 0", shell.name()), limits),
    ]
    .concat()
}

pub fn fits_against_k(shells: &[Shell], chosen: Dispersion) -> Vec<String> {
    let flows = with_dispersions(shells, chosen).map(|(shell, fit)| (shell, fit, shell.flow(fit)));
    let checks =
        flows.filter(|(.., flow)| flow.kappa_fit.is_some()).map(|(shell, dispersion, flow)| {
            let [k, eta, omega] = exponents(flow.bootstrap_over_k);
            let failed = format!(
                "{} and {} of {}",
                flow.failed_block_resamples, flow.failed_k_resamples, flow.resamples
            );
            [
                shell.name(),
                dispersion.to_string(),
                chi_squared(flow.kappa_fit),
                chi_squared(flow.young_fit),
                k,
                eta,
                omega,
                failed,
            ]
        });
    let checks = table(
        ["shell", "dispersion", "χ² kappa", "χ² young", "K*", "η", "ω", "failed (blocks, K)"],
        checks,
    );
    titled("Fits against K, and the paper's bootstrap over K".into(), checks)
}

pub fn thick_limits(groups: &[ThickLimit], [low, high]: [f64; 2]) -> Vec<String> {
    let rows = groups.iter().filter_map(|group| {
        let limits = group.limits.as_ref()?;
        let k = positive(limits.young_modulus.limit);
        let [eta, omega, constant] =
            [&limits.eta, &limits.omega, &limits.constant_omega].map(|line| exponent(line.limit));
        Some([
            group.title.clone(),
            group.dispersion.to_string(),
            k,
            eta,
            chi_squared(Some(limits.eta.goodness)),
            omega,
            constant,
        ])
    });
    let header = ["shells", "dispersion", "K*", "η", "χ² of η", "ω (linear)", "ω (constant)"];
    let mut lines =
        titled(format!("Limit 1/b → 0, from {low} ≤ 1/b ≤ {high}"), table(header, rows));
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
