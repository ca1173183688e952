//! `[[hexatic]]`.

mod systems;
#[cfg(test)]
mod tests;

pub use systems::System;

use super::membrane::{LARGEST_TENSION, RIGIDITIES, STEEP_EXCESS_AREA};
use super::one_loop::{OneLoopFixedPoint, critical_mu};
use super::parameters::Parameters;
use engine::input::{Checked, Table, Value};
use engine::tables::{Example, TableKind, TargetKey, Vocabulary, check_task_count, combinations};
use messages::rounded;
use rg::rising;
use serde::Serialize;

/// A shell whose μ the planner chooses.
#[derive(Clone, Debug, Serialize)]
pub struct Subject {
    pub system: System,
    /// Rising. `None` leaves κ to the planner too.
    pub rigidities: Option<Vec<f64>>,
}

/// The tables and keys of this model.
pub const VOCABULARY: Vocabulary = Vocabulary {
    tables: &[TableKind {
        name: "hexatic",
        title: "a [[hexatic]]",
        keys: &[
            "size",
            "cutoff",
            "bending_rigidity",
            "mu",
            "hexatic_stiffness",
            "inner_cutoff",
            "tracers",
            "grid_factor",
        ],
        takes_target: true,
    }],
    targets: &[
        TargetKey { key: "bending_rigidity", symbol: "κ*", example: 0.5 },
        TargetKey { key: "omega", symbol: "ω", example: 0.005 },
    ],
    examples: &[Example {
        name: "hexatic",
        about: "the critical tension and the fixed point of a hexatic membrane",
        text: include_str!("hexatic.toml"),
    }],
    other_names: &[
        ("hexatic_stiffness", &["k_a", "ka", "k", "frank_constant"]),
        ("mu", &["μ", "µ", "tension", "surface_tension", "sigma", "σ"]),
        ("grid_factor", &["oversampling"]),
    ],
    other_meanings: &[(
        "mu",
        &["tension", "surface_tension", "sigma", "σ"],
        "That is half the energy of a unit area",
    )],
    missing_physics: |_, _| None,
};

pub fn subjects(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let [rigidity, mu] = [given(table, "bending_rigidity")?, given(table, "mu")?];
    if let (true, Some(value)) = (has_target, rigidity.or(mu)) {
        return Err(
            value.must_be("\"auto\" or left out, since a `target` has the program choose κ and μ")
        );
    }
    if !has_target {
        table
            .require("bending_rigidity")
            .and(table.require("mu"))
            .map_err(|error| error + "; give numbers, or \"auto\" in a shell")?;
    }
    if let Some(mu) = mu {
        let cause = "must be \"auto\" too if `bending_rigidity` is, since only one μ leads to the fixed point";
        return if rigidity.is_some() { Ok(Vec::new()) } else { Err(mu.error(cause)) };
    }
    let rigidities = rigidity.map(rigidities).transpose()?;
    let systems = System::read_all(table, true)?;
    let rigidity_count = rigidities.as_ref().map_or(1, Vec::len);
    check_task_count(table, combinations([systems.len(), rigidity_count]))?;
    let subject = |system| Subject { system, rigidities: rigidities.clone() };
    Ok(systems.into_iter().map(subject).collect())
}

/// Refuses a search whose softest membrane would be too steep for the model.
pub fn check_subject(table: &Table, Subject { system, rigidities }: &Subject) -> Checked<()> {
    let (key, softest) = match (rigidities, OneLoopFixedPoint::new(system.membrane)) {
        (Some(given), _) => ("bending_rigidity", given[0]),
        (None, Some(point)) => ("hexatic_stiffness", point.bending_rigidity),
        (None, None) => return Ok(()),
    };
    let membrane = system.membrane.with(softest, critical_mu(system.membrane));
    if !is_steep(&system.tasks(membrane, 0)[0]) {
        return Ok(());
    }
    Err(table.require(key)?.error(format!(
        "is too small: at κ = {softest}, the slopes of the {} come near 1, where the model fails",
        system.first_task().title()
    )))
}

pub fn system_count(table: &Table) -> Checked<usize> {
    let systems = System::read_all(table, false)?;
    Ok(combinations([
        systems.iter().map(|system| system.tracers.len().max(1)).sum(),
        rigidities(table.require("bending_rigidity")?)?.len(),
        table.require("mu")?.series_length()?,
    ]))
}

pub fn systems(table: &Table, doubts: &mut Vec<String>) -> Checked<Vec<Parameters>> {
    let (systems, mu_value) = (System::read_all(table, false)?, table.require("mu")?);
    let rigidities = rigidities(table.require("bending_rigidity")?)?;
    let unit_area = systems.iter().map(|system| system.membrane.unit_area()).fold(0.0, f64::max);
    let largest = LARGEST_TENSION / unit_area;
    let mus = mu_value.numbers(-largest..=largest)?;

    let lowest = mus.iter().copied().fold(f64::INFINITY, f64::min);
    let softest = |system: &System| system.tasks(system.membrane.with(rigidities[0], lowest), 0)[0];
    let about = |system: &System| {
        let critical = rounded(critical_mu(system.membrane), 3);
        format!(
            "the flat state of the {} with κ = {}; one loop has the critical μ at {critical}",
            system.first_task().title(),
            rigidities[0]
        )
    };
    if let Some(system) = systems.iter().find(|system| lowest <= softest(system).least_mu()) {
        return Err(mu_value.error(format!(
            "= {lowest} is a compression under which folds grow without bound from {}",
            about(system)
        )));
    }
    let unstable = systems.iter().find(|system| softest(system).one_loop().is_unstable());
    doubts.extend(unstable.map(|system| {
        mu_value
            .error(format!("= {lowest} is so low that fluctuations may buckle {}", about(system)))
    }));
    let mut all = Vec::new();
    for (system, &kappa) in
        systems.iter().flat_map(|one| rigidities.iter().map(move |kappa| (one, kappa)))
    {
        all.extend(mus.iter().flat_map(|&mu| system.tasks(system.membrane.with(kappa, mu), 0)));
    }
    Ok(all)
}

/// The value under `key`, unless that is `"auto"`.
fn given<'a>(table: &'a Table, key: &str) -> Checked<Option<&'a Value<'a>>> {
    match table.get(key)? {
        Some(value) if value.is_word() => value.choice(&["auto"]).map(|_| None),
        other => Ok(other),
    }
}

/// Rising and distinct.
fn rigidities(value: &Value) -> Checked<Vec<f64>> {
    value.numbers(RIGIDITIES).map(rising)
}

/// By one loop, in which the excess area is half the mean square slope.
fn is_steep(parameters: &Parameters) -> bool {
    0.5 * parameters.one_loop().mean_square_slope > STEEP_EXCESS_AREA
}
