//! The tables `[[shell]]`, `[[membrane]]` and `[[exponents]]` of an input file.
//!
//! A table either spells out its systems, which `grid` reads, or leaves their choice to the planner,
//! which `requests` reads. Both get the sizes, cutoffs and tracers from `geometry`.

mod geometry;
mod grid;
mod requests;

pub use requests::{ShellRequest, Subject};

use engine::input::{Checked, Table};
use engine::model::Reading;
use engine::tables::{Example, TableKind, TargetKey, Vocabulary};
use grid::Grid;
use membrane::Parameters;

/// Two K with a smaller relative difference are probably one, typed with six digits or more.
const SIX_DIGITS: f64 = 1e-5;
const MODE_NUMBER: &str = "That is a mode number: a wave number times size/2π";

/// The tables and keys of this model.
pub const VOCABULARY: Vocabulary = Vocabulary {
    tables: &[
        TableKind {
            name: "shell",
            title: "a [[shell]]",
            keys: &["size", "cutoff", "inner_cutoff", "young_modulus", "tracers", "tracer_shape"],
            takes_target: true,
        },
        TableKind {
            name: "membrane",
            title: "a [[membrane]]",
            keys: &[
                "size",
                "cutoff",
                "young_modulus",
                "cutoff_shape",
                "components",
                "tension",
                "derivatives",
                "disorder",
                "realisations",
            ],
            takes_target: false,
        },
        TableKind {
            name: "exponents",
            title: "[[exponents]]",
            keys: &["components"],
            takes_target: true,
        },
    ],
    targets: &[TargetKey::new("eta", "η", 0.005), TargetKey::new("omega", "ω", 0.3)],
    examples: &[
        Example {
            name: "exponents",
            about: "η with its total error",
            text: include_str!("exponents.toml"),
        },
        Example {
            name: "shell",
            about: "The fixed point of the paper's momentum-shell RG",
            text: include_str!("shell.toml"),
        },
    ],
    other_names: &[
        ("size", &["L", "n", "length", "system_size", "box", "linear_size"]),
        ("cutoff", &["l", "lambda", "λ", "kmax", "qmax", "k_max", "q_max"]),
        ("inner_cutoff", &["l'", "l′", "lp", "l_prime", "lprime", "lambda_prime", "b"]),
        ("young_modulus", &["k", "y", "k0", "y0", "e", "young", "modulus", "coupling", "mu", "μ"]),
        ("tracers", &["j", "js", "modes"]),
        ("components", &["d", "dc", "d_c", "codimension", "n_components"]),
        (
            "tension",
            &["sigma", "σ", "stress", "tensions", "surface_tension", "tension_x", "tension_y"],
        ),
        ("disorder", &["f", "disorder_strength", "random_curvature", "quenched_disorder"]),
        (
            "realisations",
            &["realizations", "samples", "disorder_samples", "n_realisations", "n_realizations"],
        ),
        ("eta", &["η"]),
        ("omega", &["ω"]),
    ],
    other_meanings: &[
        ("inner_cutoff", &["b"], "That is a mode number, and b = cutoff/inner_cutoff"),
        ("cutoff", &["lambda", "λ", "kmax", "qmax", "k_max", "q_max"], MODE_NUMBER),
        ("inner_cutoff", &["lambda_prime"], MODE_NUMBER),
        ("young_modulus", &["mu", "μ"], "With Lamé's constants, that is 4μ(λ + μ)/(λ + 2μ)"),
        ("tension", &["tension_x", "tension_y"], "For two axes, that takes { x = …, y = … }"),
        ("young_modulus", &["coupling"], "That is K, and not the coupling u of the report"),
        (
            "components",
            &["d"],
            "That counts the height components, of which a sheet in space has 1",
        ),
    ],
    missing_physics: |_, _| None,
};

/// What a table of this `kind` leaves to the planner. The list is empty if it leaves nothing.
pub fn subjects(kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    match kind {
        "shell" => requests::open_shells(table, has_target),
        "exponents" => requests::exponents(table, has_target),
        _ => Ok(Vec::new()),
    }
}

/// Counts the systems that a table spells out, without making them.
pub fn system_count(kind: &str, table: &Table) -> Checked<usize> {
    Ok(Grid::read(table, kind == "shell")?.count())
}

/// Makes the systems that a table spells out. A value that may be a mistake adds to the doubts of
/// the `reading`.
pub fn systems(
    kind: &str,
    table: &Table,
    reading: &mut Reading<Parameters>,
) -> Checked<Vec<Parameters>> {
    let grid = Grid::read(table, kind == "shell")?;
    reading.doubts.extend(grid.doubt_about_units(table.require("young_modulus")?));
    Ok(grid.systems(reading.seed))
}

/// Warns if a `new` system differs from one of the sorted `stored` ones only in the last digits of its
/// K. The user then probably meant to continue the stored one, and would start from nothing.
pub fn doubt_about_new(new: &[Parameters], stored: &[Parameters]) -> Option<String> {
    for system in new {
        let k = system.system.young_modulus;
        let place = stored.partition_point(|other| other < system);
        for neighbour in stored[place.saturating_sub(1)..].iter().take(2) {
            let old = neighbour.system.young_modulus;
            let is_nearly_equal = k != old && (k / old - 1.0).abs() < SIX_DIGITS;
            if is_nearly_equal && neighbour.geometry() == system.geometry() {
                return Some(format!(
                    "K = {k} makes new tasks, though the folder has K = {old}; to continue those, \
                     give all its digits"
                ));
            }
        }
    }
    None
}
