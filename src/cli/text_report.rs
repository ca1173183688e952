//! The report as tables for people. The exponents come last, where a terminal leaves them in view.

use super::table::{cell, table};
use crate::exponents::{
    Dispersion, FixedPoint, Membrane, Report, Scaling, ScalingFit, Shell, ThickLimit,
};
use crate::stats::Goodness;

pub fn render(report: &Report) -> String {
    let mut lines: Vec<String> = report.shells.iter().flat_map(shell_details).collect();
    lines.extend(membranes(&report.membranes));
    lines.extend(report.scaling.iter().filter(|series| series.sizes.len() > 1).flat_map(scaling));
    lines.extend(fixed_points(&report.shells, report.options.dispersion));
    lines.extend(thick_limits(&report.thick_limits, report.options.inverse_b_range));
    if report.shells.len() == 1 {
        lines.push(
            "These depend on b. The limit 1/b → 0 takes two or more values of `inner_cutoff`."
                .into(),
        );
    }
    lines.extend(report.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines.join("\n")
}

fn titled(title: String, body: Vec<String>) -> Vec<String> {
    if body.is_empty() { body } else { [vec![title], body].concat() }
}

/// Six digits at most.
fn short(number: f64) -> String {
    format!("{number:.5e}").parse().unwrap_or(number).to_string()
}

fn name(shell: &Shell) -> String {
    format!("({}, {}, {})", shell.size, shell.cutoff, shell.inner_cutoff)
}

fn chi_squared(fit: Option<Goodness>) -> String {
    cell(fit.map(|fit| format!("{:.1}/{}", fit.chi_squared, fit.degrees_of_freedom)))
}

fn exponents(point: Option<FixedPoint>) -> [String; 3] {
    [cell(point.map(|p| p.young_modulus)), cell(point.map(|p| p.eta)), cell(point.map(|p| p.omega))]
}

fn shell_details(shell: &Shell) -> Vec<String> {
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

fn fixed_points(shells: &[Shell], chosen: Dispersion) -> Vec<String> {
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

fn thick_limits(groups: &[ThickLimit], [low, high]: [f64; 2]) -> Vec<String> {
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

fn membranes(membranes: &[Membrane]) -> Vec<String> {
    let rows = membranes.iter().map(|m| {
        [
            m.size.to_string(),
            m.cutoff.to_string(),
            m.young_modulus.to_string(),
            m.mean_square_height.to_string(),
            cell(m.green.first().map(|green| green.q4_green)),
            format!("{:.2}", m.tau_int),
            m.sweeps.to_string(),
        ]
    });
    titled(
        "Free membranes".into(),
        table(["size", "cutoff", "K", "⟨(Δf)²⟩", "q⁴G/L² at m = 1", "τ_int", "sweeps"], rows),
    )
}

fn scaling(series: &Scaling) -> Vec<String> {
    let pairs = series.effective_eta.iter().map(|pair| {
        [format!("{} to {}", pair.smaller_size, pair.larger_size), pair.eta.to_string()]
    });
    let mut lines = table(["sizes", "effective η"], pairs);
    lines.extend(scaling_fits("scanned ω", series.omega_scan.iter().step_by(2)));
    lines.extend(scaling_fits("given ω", series.fits.iter()));
    if let Some(eta) = series.reweighted_eta {
        lines.extend([
            format!(
                "  The reweighted log-log line gives η = {eta}, with no corrections to scaling."
            ),
            String::new(),
        ]);
    }
    titled(
        format!(
            "Finite-size scaling at K = {}, cutoff/size = {:.4}",
            series.young_modulus, series.cutoff_over_size
        ),
        lines,
    )
}

fn scaling_fits<'a>(heading: &str, fits: impl Iterator<Item = &'a ScalingFit>) -> Vec<String> {
    let rows = fits.map(|fit| {
        [
            format!("{:.3}", fit.omega),
            if fit.singular { "singular".into() } else { cell(fit.eta) },
            cell(fit.delta),
            cell(fit.delta_is_negative.map(|negative| if negative { "−" } else { "+" })),
            chi_squared(fit.goodness()),
            cell(fit.q.map(|q| format!("{q:.3}"))),
        ]
    });
    table([heading, "η", "δ", "sign", "χ²", "Q"], rows)
}
