//! `[[landau]]`.

#[cfg(test)]
mod tests;
mod values;

use super::parameters::{Parameters, Tracer};
use super::system::{Hartree, RS, US, UniversalityClass};
use engine::input::{Checked, Table};
use engine::tables::{Example, TableKind, TargetKey, Vocabulary, check_task_count, combinations};
use rg::Couplings;
use serde::Serialize;
use values::{Shells, classes, cutoffs};

/// What a table leaves to the planner.
#[derive(Clone, Debug, Serialize)]
pub enum Subject {
    /// Without `cutoffs`, the planner chooses those too.
    Matching {
        class: UniversalityClass,
        cutoffs: Option<Vec<u32>>,
    },
    LandauShell(ShellRequest),
}

#[derive(Clone, Debug, Serialize)]
pub struct ShellRequest {
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub tracers: Vec<u32>,
    pub max_amplitude: Option<f64>,
}

impl ShellRequest {
    /// That of its fast modes.
    pub fn hartree(&self) -> Hartree {
        Hartree::new(self.class.system(self.cutoff, [0.0; 2]), Some(self.inner_cutoff))
    }

    pub fn parameters(&self, hartree: &Hartree, couplings: Couplings, j: u32) -> Parameters {
        let (system, inner_cutoff) = (self.class.system(self.cutoff, couplings), self.inner_cutoff);
        let tracer = match self.max_amplitude {
            Some(max_amplitude) => Tracer { inner_cutoff, j, max_amplitude },
            None => Tracer::chosen(system, hartree, inner_cutoff, j),
        };
        Parameters { tracer: Some(tracer), ..Parameters::free(system) }
    }
}

/// The tables and keys of this model.
pub const VOCABULARY: Vocabulary = Vocabulary {
    tables: &[TableKind {
        name: "landau",
        title: "a [[landau]]",
        keys: &[
            "dimension",
            "sigma",
            "cutoff",
            "r",
            "u",
            "inner_cutoff",
            "tracers",
            "max_amplitude",
        ],
        takes_target: true,
    }],
    targets: &[
        TargetKey { key: "nu", symbol: "ν", example: 0.01 },
        TargetKey { key: "omega", symbol: "ω", example: 0.03 },
    ],
    examples: &[Example {
        name: "landau",
        about: "ν and ω of the long-range Landau-Ginzburg model",
        text: include_str!("landau.toml"),
    }],
    other_names: &[
        ("dimension", &["d", "dim", "dimensions", "ndim"]),
        ("sigma", &["σ"]),
        ("r", &["r0", "r_0", "mass"]),
        ("u", &["u0", "u_0", "g", "coupling"]),
        ("max_amplitude", &["c_max", "cmax", "f_max", "amplitude"]),
        ("nu", &["ν", "y_t", "yt"]),
    ],
    other_meanings: &[
        ("nu", &["y_t", "yt"], "That is 1/y_t, and its error is that of y_t times ν²"),
        ("r", &["mass"], "That is the square of a mass"),
        ("u", &["g", "coupling"], "That multiplies φ⁴/4"),
    ],
    missing_physics: |_, _| None,
};

pub fn subjects(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let classes = classes(table)?;
    if !leaves_couplings_open(table, has_target)? {
        return Ok(Vec::new());
    }
    if let Some(shells) = Shells::read(table, classes[0])? {
        if !shells.tracers.contains(&0) {
            return Err(table.require("tracers")?.error("lacks j = 0, which a fixed point needs"));
        }
        if classes.iter().any(|class| class.epsilon() == 0.0) {
            let cause = "is dimension/2, where u is marginal and no shell's flow has a simple fixed point; give `r` and `u`";
            return Err(table.require("sigma")?.error(cause));
        }
        check_task_count(table, combinations([classes.len(), shells.tracer_count()]))?;
        return Ok(shells.requests(&classes).map(Subject::LandauShell).collect());
    }
    let cutoffs =
        table.read("cutoff", |value| match cutoffs(value, classes[0])? {
            cutoffs if cutoffs.len() > 1 => Ok(cutoffs),
            _ => Err(value
                .must_be("two or more cutoffs to match, or left out, or with an `inner_cutoff`")),
        })?;
    if cutoffs.is_none() && !has_target {
        let cause = "needs a `target`, as in target = { nu = 0.01 }, or else `cutoff`, `r` and `u`";
        return Err(table.error(cause.into()));
    }
    let cutoff_count = cutoffs.as_ref().map_or(1, Vec::len);
    check_task_count(table, combinations([classes.len(), cutoff_count]))?;
    Ok(classes
        .into_iter()
        .map(|class| Subject::Matching { class, cutoffs: cutoffs.clone() })
        .collect())
}

pub fn system_count(table: &Table) -> Checked<usize> {
    let classes = classes(table)?;
    let geometries = match Shells::read(table, classes[0])? {
        Some(shells) => shells.tracer_count(),
        None => cutoffs(table.require("cutoff")?, classes[0])?.len(),
    };
    let (rs, us) = (table.require("r")?.series_length()?, table.require("u")?.series_length()?);
    Ok(combinations([classes.len(), geometries, rs, us]))
}

pub fn systems(table: &Table) -> Checked<Vec<Parameters>> {
    let classes = classes(table)?;
    let rs = table.require("r")?.numbers(RS)?;
    let us = table.require("u")?.series(|item| match item.float()? {
        ..=0.0 => Err(item.must_be("above 0, or the energy has no lower bound")),
        _ => item.number(US),
    })?;
    let couplings = || rs.iter().flat_map(|&r| us.iter().map(move |&u| [r, u]));
    let mut systems = Vec::new();
    if let Some(shells) = Shells::read(table, classes[0])? {
        for shell in shells.requests(&classes) {
            let hartree = shell.hartree();
            for at in couplings() {
                systems.extend(shell.tracers.iter().map(|&j| shell.parameters(&hartree, at, j)));
            }
        }
    } else {
        let cutoffs = cutoffs(table.require("cutoff")?, classes[0])?;
        for (class, cutoff) in
            classes.iter().flat_map(|class| cutoffs.iter().map(move |&l| (class, l)))
        {
            systems.extend(couplings().map(|at| Parameters::free(class.system(cutoff, at))));
        }
    }
    Ok(systems)
}

/// Whether r and u are both `"auto"`, or both left out where no system is spelt out.
fn leaves_couplings_open(table: &Table, has_target: bool) -> Checked<bool> {
    let mut given = Vec::new();
    let mut automatic = Vec::new();
    for value in [table.get("r")?, table.get("u")?].into_iter().flatten() {
        match value.is_word() {
            true => automatic.push(value.choice(&["auto"]).map(|_| value)?),
            false => given.push(value),
        }
    }
    match (&given[..], &automatic[..]) {
        ([], []) if !has_target && table.get("cutoff")?.is_some() => {
            Err(table
                .error("lacks the keys `r` and `u`; give numbers, or \"auto\" for both".into()))
        }
        ([], _) => Ok(true),
        (_, [value, ..]) => Err(value.error("can be \"auto\" only if both `r` and `u` are")),
        ([value, ..], _) if has_target => {
            Err(value
                .must_be("\"auto\" or left out, since a `target` has the program choose r and u"))
        }
        _ => Ok(false),
    }
}
