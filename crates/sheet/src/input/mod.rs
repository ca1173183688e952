//! The `[[sheet]]` table, and the choice of sheets on the command line.
//!
//! `table` makes a sheet of every combination of a table's values, and `doubts` warns of those that
//! are unlikely to be meant. Three modules read the keys: `materials` what a sheet is made of,
//! `geometry` its size and how much of it is simulated, and `loads` its temperature and its load.

mod choice;
mod doubts;
mod geometry;
mod loads;
mod materials;
mod missing_physics;
mod table;
#[cfg(test)]
mod tests;

pub use choice::{chosen_sheets, sheet_number};
pub use table::{count, read};

use engine::tables::{Example, TableKind, Vocabulary};

/// The tables and keys of this model.
pub const VOCABULARY: Vocabulary = Vocabulary {
    tables: &[TableKind {
        name: "sheet",
        title: "a [[sheet]]",
        keys: &[
            "material",
            "name",
            "size",
            "temperature",
            "tension",
            "strain",
            "bending_rigidity",
            "young_modulus",
            "poisson_ratio",
            "lattice_constant",
            "areal_density",
            "statistics",
            "patch",
            "cutoff",
        ],
        takes_target: false,
    }],
    targets: &[],
    examples: &[Example {
        name: "sheet",
        about: "The ripples and moduli of a real sheet, in physical units",
        text: include_str!("sheet.toml"),
    }],
    other_names: &[
        (
            "strain",
            &["epsilon", "eps", "ε", "strains", "strain_x", "strain_y", "prestrain", "compression"],
        ),
        (
            "areal_density",
            &["rho", "ρ", "density", "mass_density", "surface_density", "mass_per_area"],
        ),
        ("name", &["label", "title", "sample"]),
        ("temperature", &["t", "temp", "temperatures"]),
        ("bending_rigidity", &["kappa", "κ", "rigidity", "bending_modulus", "bending_stiffness"]),
        ("poisson_ratio", &["nu", "ν", "poisson"]),
        ("lattice_constant", &["a", "a0", "lattice_parameter", "lattice_spacing"]),
    ],
    other_meanings: &[
        ("strain", &["strain_x", "strain_y"], "For two axes, that takes { x = …, y = … }"),
        ("strain", &["compression"], "That is negative under compression"),
    ],
    missing_physics: missing_physics::in_table,
};
