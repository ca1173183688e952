//! Reading a `[[hexatic]]` table.
//!
//! A table either spells out its systems, with numbers for κ and μ, or leaves μ and perhaps κ to a
//! search. This file reads those two couplings, and `systems` reads everything else.

mod systems;
#[cfg(test)]
mod tests;

pub use systems::System;

use crate::membrane::{LARGEST_TENSION, RIGIDITIES};
use crate::one_loop::{OneLoopFixedPoint, critical_mu, is_steep};
use crate::parameters::Parameters;
use engine::input::{Checked, Table, Value};
use engine::tables::{Example, TableKind, TargetKey, Vocabulary, check_task_count, combinations};
use messages::rounded;
use rg::rising;
use serde::Serialize;

/// A shell whose μ the planner chooses. Run folders store it, so its names are fixed.
#[derive(Clone, Debug, Serialize)]
pub struct Subject {
    pub system: System,
    /// The κ that the input gives, in rising order. Without them, the planner chooses κ too.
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
    targets: &[TargetKey::new("bending_rigidity", "κ*", 0.5), TargetKey::new("omega", "ω", 0.005)],
    examples: &[Example {
        name: "hexatic",
        about: "the critical tension and the fixed point of a hexatic membrane",
        text: include_str!("hexatic.toml"),
    }],
    other_names: &[
        ("bending_rigidity", &["kappa", "κ"]),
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

/// Lists the searches that a table asks for. There are none if it gives numbers for κ and μ.
pub fn subjects(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let given_rigidity = unless_auto(table, "bending_rigidity")?;
    let given_mu = unless_auto(table, "mu")?;
    if has_target {
        if let Some(value) = given_rigidity.or(given_mu) {
            let allowed = "\"auto\" or left out, since a `target` has the program choose κ and μ";
            return Err(value.must_be(allowed));
        }
    } else {
        for key in ["bending_rigidity", "mu"] {
            table.require(key).map_err(|error| error + "; give numbers, or \"auto\" in a shell")?;
        }
    }
    match (given_rigidity, given_mu) {
        (Some(_), Some(_)) => Ok(Vec::new()),
        (None, Some(mu)) => Err(mu.error(
            "must be \"auto\" too if `bending_rigidity` is, since only one μ leads to the fixed point",
        )),
        (Some(value), None) => searches(table, Some(rigidities(value)?)),
        (None, None) => searches(table, None),
    }
}

fn searches(table: &Table, rigidities: Option<Vec<f64>>) -> Checked<Vec<Subject>> {
    let systems = System::read_for_search(table)?;
    let rigidity_count = rigidities.as_ref().map_or(1, Vec::len);
    check_task_count(table, combinations([systems.len(), rigidity_count]))?;
    let subject = |system| Subject { system, rigidities: rigidities.clone() };
    Ok(systems.into_iter().map(subject).collect())
}

/// Refuses a search whose softest membrane would be too steep for the model, by one loop.
pub fn check_subject(table: &Table, Subject { system, rigidities }: &Subject) -> Checked<()> {
    let (key_to_blame, softest) = match (rigidities, OneLoopFixedPoint::new(system.membrane)) {
        (Some(given), _) => ("bending_rigidity", given[0]),
        (None, Some(point)) => ("hexatic_stiffness", point.bending_rigidity),
        (None, None) => return Ok(()),
    };
    let task = system.first_task_at(softest, critical_mu(system.membrane));
    if is_steep(task.one_loop().mean_square_slope) {
        return Err(table.require(key_to_blame)?.error(format!(
            "is too small: at κ = {softest}, the slopes of the {} come near 1, where the model fails",
            task.title()
        )));
    }
    Ok(())
}

/// Counts the tasks that a table spells out, without listing them.
pub fn system_count(table: &Table) -> Checked<usize> {
    let systems = System::read_spelt_out(table)?;
    let tasks_at_each_point = systems.iter().map(|system| system.tracers.len().max(1)).sum();
    let rigidity_count = rigidities(table.require("bending_rigidity")?)?.len();
    let mu_count = table.require("mu")?.series_length()?;
    Ok(combinations([tasks_at_each_point, rigidity_count, mu_count]))
}

/// Lists the tasks that a table spells out, which are all combinations of its lists.
pub fn systems(table: &Table, doubts: &mut Vec<String>) -> Checked<Vec<Parameters>> {
    let systems = System::read_spelt_out(table)?;
    let mu_value = table.require("mu")?;
    let rigidities = rigidities(table.require("bending_rigidity")?)?;
    let largest_area = systems.iter().map(|system| system.membrane.unit_area()).fold(0.0, f64::max);
    let largest_mu = LARGEST_TENSION / largest_area;
    let mus = mu_value.numbers(-largest_mu..=largest_mu)?;

    let lowest_mu = mus.iter().copied().fold(f64::INFINITY, f64::min);
    let softest = systems.iter().map(|system| system.first_task_at(rigidities[0], lowest_mu));
    check_stability(mu_value, &Vec::from_iter(softest), doubts)?;

    let mut tasks = Vec::new();
    for system in &systems {
        for &rigidity in &rigidities {
            for &mu in &mus {
                tasks.extend(system.tasks(system.membrane.with(rigidity, mu), 0));
            }
        }
    }
    Ok(tasks)
}

/// Refuses a μ under which the energy of one of the `softest` tasks has no lower bound, and doubts
/// one under which one loop expects it to buckle.
fn check_stability(
    mu_value: &Value,
    softest: &[Parameters],
    doubts: &mut Vec<String>,
) -> Checked<()> {
    let complaint = |task: &Parameters, trouble: &str| {
        let membrane = task.membrane;
        mu_value.error(format!(
            "= {} {trouble} the flat state of the {} with κ = {}; one loop has the critical μ at {}",
            membrane.mu,
            task.title(),
            membrane.bending_rigidity,
            rounded(critical_mu(membrane), 3)
        ))
    };
    if let Some(task) = softest.iter().find(|task| task.membrane.mu <= task.least_mu()) {
        return Err(complaint(task, "is a compression under which folds grow without bound from"));
    }
    if let Some(task) = softest.iter().find(|task| task.one_loop().is_unstable()) {
        doubts.push(complaint(task, "is so low that fluctuations may buckle"));
    }
    Ok(())
}

/// Gives the value under `key`, unless it is `"auto"` or left out.
fn unless_auto<'a>(table: &'a Table, key: &str) -> Checked<Option<&'a Value<'a>>> {
    match table.get(key)? {
        Some(value) if value.is_word() => {
            value.choice(&["auto"])?;
            Ok(None)
        }
        numbers_or_nothing => Ok(numbers_or_nothing),
    }
}

/// Reads the values of κ, in rising order and each once.
fn rigidities(value: &Value) -> Checked<Vec<f64>> {
    value.numbers(RIGIDITIES).map(rising)
}
