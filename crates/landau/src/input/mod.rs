//! Reading a `[[landau]]` table.
//!
//! A table either spells out its systems, with numbers for `r` and `u`, or leaves those to a search.
//! The engine first asks for its [`subjects`], which are the searches. If it has none, the engine
//! checks its [`system_count`], and only then has its [`systems`] listed.

#[cfg(test)]
mod tests;
mod values;

use crate::hartree::Hartree;
use crate::parameters::{Parameters, Tracer};
use crate::sampling::default_max_amplitude;
use crate::system::UniversalityClass;
use engine::input::{Checked, Table};
use engine::tables::{Example, TableKind, TargetKey, Vocabulary, check_task_count, combinations};
use rg::Couplings;
use serde::Serialize;
use values::{Shells, classes, couplings, cutoffs};

/// What a table leaves to the planner. Run folders store it, so its names are fixed.
#[derive(Clone, Debug, Serialize)]
pub enum Subject {
    /// The exponents of a class, by matching each of the `cutoffs` with the next. Without them, the
    /// planner chooses the cutoffs too.
    Matching { class: UniversalityClass, cutoffs: Option<Vec<u32>> },
    /// The fixed point of one shell.
    LandauShell(ShellRequest),
}

/// All that a table says of one shell, apart from r and u.
#[derive(Clone, Debug, Serialize)]
pub struct ShellRequest {
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    /// The wave number j of each tracer.
    pub tracers: Vec<u32>,
    /// Without it, each task gets the default for its own couplings.
    pub max_amplitude: Option<f64>,
}

impl ShellRequest {
    /// The Hartree approximation of the shell's fast modes. It is slow to set up, and serves for
    /// all couplings.
    pub fn hartree(&self) -> Hartree {
        Hartree::new(self.class.system(self.cutoff, [0.0; 2]), Some(self.inner_cutoff))
    }

    /// The task of the tracer `j` at these `couplings`.
    pub fn parameters(&self, hartree: &Hartree, couplings: Couplings, j: u32) -> Parameters {
        let system = self.class.system(self.cutoff, couplings);
        let max_amplitude =
            self.max_amplitude.unwrap_or_else(|| default_max_amplitude(system, hartree));
        let tracer = Tracer { inner_cutoff: self.inner_cutoff, j, max_amplitude };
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
    targets: &[TargetKey::new("nu", "ν", 0.01), TargetKey::new("omega", "ω", 0.03)],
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

/// Lists the searches that a table asks for. There are none if it gives numbers for r and u.
pub fn subjects(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let classes = classes(table)?;
    if !leaves_couplings_open(table, has_target)? {
        return Ok(Vec::new());
    }
    match Shells::read(table, classes[0])? {
        Some(shells) => shell_searches(table, &classes, &shells),
        None => matchings(table, &classes, has_target),
    }
}

/// Whether r and u are left to a search. They are if both are `"auto"`, which a target implies.
fn leaves_couplings_open(table: &Table, has_target: bool) -> Checked<bool> {
    let mut first_number = None;
    let mut first_auto = None;
    for value in [table.get("r")?, table.get("u")?].into_iter().flatten() {
        if value.is_word() {
            value.choice(&["auto"])?;
            first_auto.get_or_insert(value);
        } else {
            first_number.get_or_insert(value);
        }
    }
    match (first_number, first_auto) {
        (Some(_), Some(auto)) => Err(auto.error("can be \"auto\" only if both `r` and `u` are")),
        (Some(number), None) if has_target => {
            let allowed = "\"auto\" or left out, since a `target` has the program choose r and u";
            Err(number.must_be(allowed))
        }
        (Some(_), None) => Ok(false),
        (None, None) if !has_target && table.get("cutoff")?.is_some() => {
            let cause = "lacks the keys `r` and `u`; give numbers, or \"auto\" for both";
            Err(table.error(cause.into()))
        }
        (None, _) => Ok(true),
    }
}

fn shell_searches(
    table: &Table,
    classes: &[UniversalityClass],
    shells: &Shells,
) -> Checked<Vec<Subject>> {
    if !shells.tracers.contains(&0) {
        return Err(table.require("tracers")?.error("lacks j = 0, which a fixed point needs"));
    }
    if classes.iter().any(|class| class.epsilon() == 0.0) {
        let cause = "is dimension/2, where u is marginal and no shell's flow has a simple fixed \
                     point; give `r` and `u`";
        return Err(table.require("sigma")?.error(cause));
    }
    check_task_count(table, combinations([classes.len(), shells.tracer_count()]))?;
    Ok(shells.requests(classes).into_iter().map(Subject::LandauShell).collect())
}

fn matchings(
    table: &Table,
    classes: &[UniversalityClass],
    has_target: bool,
) -> Checked<Vec<Subject>> {
    let cutoffs = table.read("cutoff", |value| {
        let cutoffs = cutoffs(value, classes[0])?;
        if cutoffs.len() < 2 {
            let allowed = "two or more cutoffs to match, or left out, or with an `inner_cutoff`";
            return Err(value.must_be(allowed));
        }
        Ok(cutoffs)
    })?;
    if cutoffs.is_none() && !has_target {
        let cause = "needs a `target`, as in target = { nu = 0.01 }, or else `cutoff`, `r` and `u`";
        return Err(table.error(cause.into()));
    }
    let cutoff_count = cutoffs.as_ref().map_or(1, Vec::len);
    check_task_count(table, combinations([classes.len(), cutoff_count]))?;
    Ok(classes.iter().map(|&class| Subject::Matching { class, cutoffs: cutoffs.clone() }).collect())
}

/// Counts the systems that a table spells out, without listing them.
pub fn system_count(table: &Table) -> Checked<usize> {
    let classes = classes(table)?;
    let geometry_count = match Shells::read(table, classes[0])? {
        Some(shells) => shells.tracer_count(),
        None => cutoffs(table.require("cutoff")?, classes[0])?.len(),
    };
    let r_count = table.require("r")?.series_length()?;
    let u_count = table.require("u")?.series_length()?;
    Ok(combinations([classes.len(), geometry_count, r_count, u_count]))
}

/// Lists the systems that a table spells out, which are all combinations of its lists.
pub fn systems(table: &Table) -> Checked<Vec<Parameters>> {
    let classes = classes(table)?;
    let all_couplings = couplings(table)?;
    let mut systems = Vec::new();
    if let Some(shells) = Shells::read(table, classes[0])? {
        for shell in shells.requests(&classes) {
            let hartree = shell.hartree();
            for &couplings in &all_couplings {
                for &j in &shell.tracers {
                    systems.push(shell.parameters(&hartree, couplings, j));
                }
            }
        }
    } else {
        let cutoffs = cutoffs(table.require("cutoff")?, classes[0])?;
        for class in classes {
            for &cutoff in &cutoffs {
                for &couplings in &all_couplings {
                    systems.push(Parameters::free(class.system(cutoff, couplings)));
                }
            }
        }
    }
    Ok(systems)
}
