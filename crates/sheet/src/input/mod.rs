//! The `[[sheet]]` table, and the choice of sheets on the command line.
//!
//! `table` makes a sheet of every combination of a table's values, and `doubts` warns of those that
//! are unlikely to be meant. Other modules read the keys: `materials` and `elastic_constants` what a
//! sheet is made of, `geometry` its size and how much of it is simulated, `loads` its temperature and
//! its load, `mounting` and `expansion` how it is held, and `imperfections` its substrate and its disorder.

mod choice;
mod doubts;
mod elastic_constants;
mod expansion;
mod geometry;
mod imperfections;
mod loads;
mod materials;
mod missing_physics;
mod mounting;
mod table;
#[cfg(test)]
mod tests;

pub use choice::{chosen_sheets, sheet_number};
pub use table::{count, read, with_realisations};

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
            "clamped_at",
            "bond_expansion",
            "frame_expansion",
            "diameter",
            "bending_rigidity",
            "young_modulus",
            "poisson_ratio",
            "elastic_constants",
            "lattice_constant",
            "areal_density",
            "statistics",
            "substrate_stiffness",
            "defect_density",
            "defect_area",
            "curvature_disorder",
            "realisations",
            "patch",
            "cutoff",
        ],
        takes_target: true,
    }],
    targets: crate::planning::TARGETS,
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
        ("clamped_at", &["clamped", "clamping_temperature", "clamp_temperature", "pretension"]),
        ("bond_expansion", &["thermal_expansion", "expansion", "lattice_expansion", "alpha", "α"]),
        ("frame_expansion", &["substrate_expansion"]),
        ("name", &["label", "title", "sample"]),
        ("temperature", &["t", "temp", "temperatures"]),
        ("bending_rigidity", &["kappa", "κ", "rigidity", "bending_modulus", "bending_stiffness"]),
        ("poisson_ratio", &["nu", "ν", "poisson"]),
        (
            "lattice_constant",
            &[
                "a",
                "a0",
                "lattice_parameter",
                "lattice_spacing",
                "lattice_constant_x",
                "lattice_constant_y",
            ],
        ),
        (
            "elastic_constants",
            &["cij", "c_ij", "elastic_tensor", "stiffness_tensor", "elastic_moduli"],
        ),
        ("substrate_stiffness", &["gamma", "γ"]),
        ("defect_area", &["relaxation_area"]),
        ("curvature_disorder", &["random_curvature", "spontaneous_curvature"]),
    ],
    other_meanings: &[
        ("strain", &["strain_x", "strain_y"], "For two axes, that takes { x = …, y = … }"),
        (
            "bond_expansion",
            &["thermal_expansion", "expansion", "alpha", "α"],
            "That is of the flat lattice alone, since the program adds the share of the ripples",
        ),
        ("strain", &["compression"], "That is negative under compression"),
        (
            "lattice_constant",
            &["lattice_constant_x", "lattice_constant_y"],
            "For two axes, that takes { x = …, y = … }",
        ),
    ],
    missing_physics: missing_physics::in_table,
};
