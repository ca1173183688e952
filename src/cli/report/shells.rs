//! The tables of the momentum-shell RG.

use super::{chi_squared, short, titled};
use crate::cli::table::{cell, table};
use crate::exponents::{Dispersion, FixedPoint, Shell, ThickLimit};

fn name(shell: &Shell) -> String {
    format!("({}, {}, {})", shell.size, shell.cutoff, shell.inner_cutoff)
}

fn exponents(point: Option<FixedPoint>) -> [String; 3] {
    [cell(point.map(|p| p.young_modulus)), cell(point.map(|p| p.eta)), cell(point.map(|p| p.omega))]
}

pub fn details(shell: &Shell) -> Vec<String> {
    let tracers = shell.tracers.iter().map(|t| {
        let [kappa, young, energy] =
            [t.kappa_ratio, t.young_ratio, t.free_energy_at_max].map(|e| e.to_string());
        [
            short(t.young_modulus),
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
            short(k),
            step.kappa_ratio.to_string(),
            step.young_ratio.to_string(),
            step.next_young_modulus.to_string(),
            cell(other.map(|other| other.kappa_ratio)),
            cell(other.map(|other| other.young_ratio)),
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
        titled(format!("Shell {}, b = {:.4}: tracers", name(shell), shell.b), tracers),
        titled(format!("Shell {}: limits k → 0", name(shell)), limits),
    ]
    .concat()
}

pub fn fixed_points(shells: &[Shell], chosen: Dispersion) -> Vec<String> {
    let mut order = Dispersion::BOTH;
    order.sort_by_key(|&dispersion| dispersion != chosen);
    let flows = || {
        shells.iter().flat_map(|shell| {
            order.map(|dispersion| (shell, dispersion.name(), shell.flow(dispersion)))
        })
    };
    let checks =
        flows().filter(|(.., flow)| flow.kappa_fit.is_some()).map(|(shell, dispersion, flow)| {
            let [k, eta, omega] = exponents(flow.bootstrap_over_k);
            let failed = format!(
                "{} and {} of {}",
                flow.failed_block_resamples, flow.failed_k_resamples, flow.resamples
            );
            [
                name(shell),
                dispersion.into(),
                chi_squared(flow.kappa_fit),
                chi_squared(flow.young_fit),
                k,
                eta,
                omega,
                failed,
            ]
        });
    let results = flows().map(|(shell, dispersion, flow)| {
        let [k, eta, omega] = exponents(flow.fixed_point);
        [name(shell), format!("{:.3}", shell.b.recip()), dispersion.into(), k, eta, omega]
    });
    let checks = table(
        ["shell", "dispersion", "χ² kappa", "χ² young", "K*", "η", "ω", "failed (blocks, K)"],
        checks,
    );
    let results = table(["shell", "1/b", "dispersion", "K*", "η", "ω"], results);
    [
        titled("Fits against K, and the paper's bootstrap over K".into(), checks),
        titled(
            "Fixed points (the gap between the two dispersion fits is a systematic error)".into(),
            results,
        ),
    ]
    .concat()
}

pub fn thick_limits(groups: &[ThickLimit], [low, high]: [f64; 2]) -> Vec<String> {
    let rows = groups.iter().filter_map(|group| {
        let limits = group.limits.as_ref()?;
        let [k, eta, omega, constant] =
            [&limits.young_modulus, &limits.eta, &limits.omega, &limits.constant_omega]
                .map(|line| line.limit.to_string());
        Some([
            group.title(),
            group.dispersion.name().into(),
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
                "a {} at 1/b = {:.3}",
                if turn.is_maximum { "maximum" } else { "minimum" },
                turn.inverse_b
            )
        });
        let turns =
            turns.reduce(|all, next| format!("{all}, {next}")).unwrap_or("no turning point".into());
        lines.push(format!("K*(b) at {} ({}) has {turns}", group.title(), group.dispersion.name()));
    }
    lines
}
