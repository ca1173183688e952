//! `[[shell]]`, `[[membrane]]`, `[[exponents]]` and `[[sheet]]`.

mod choice;
mod grid;
mod loads;
mod materials;
mod missing_physics;
mod requests;
mod sheets;

pub use choice::{chosen_sheets, sheet_number};
pub use requests::{ShellRequest, Subject};

use super::parameters::Parameters;
use super::sheet::OneLoopMatch;
use crate::models::prelude::*;
use grid::Grid;

/// Two K this close are likely one, typed with fewer digits.
const SIX_DIGITS: f64 = 1e-5;
const MODE_NUMBER: &str = "That is a mode number: a wave number times size/2π";

impl ReadTables for Parameters {
    type Subject = Subject;

    const TABLES: &[TableKind] = &[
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
            ],
            takes_target: false,
        },
        TableKind {
            name: "exponents",
            title: "[[exponents]]",
            keys: &["components"],
            takes_target: true,
        },
        TableKind {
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
        },
    ];
    const TARGETS: &[TargetKey] = &[
        TargetKey { key: "eta", symbol: "η", example: 0.005 },
        TargetKey { key: "omega", symbol: "ω", example: 0.3 },
    ];
    const EXAMPLES: &[Example] = &[
        ("exponents", "η with its total error", include_str!("exponents.toml")),
        ("shell", "The fixed point of the paper's momentum-shell RG", include_str!("shell.toml")),
        (
            "sheet",
            "The ripples and moduli of a real sheet, in physical units",
            include_str!("sheet.toml"),
        ),
    ];
    const OTHER_NAMES: &[(&str, &[&str])] = &[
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
        ("eta", &["η"]),
        ("omega", &["ω"]),
    ];
    const OTHER_MEANINGS: &[(&str, &[&str], &str)] = &[
        ("inner_cutoff", &["b"], "That is a mode number, and b = cutoff/inner_cutoff"),
        ("cutoff", &["lambda", "λ", "kmax", "qmax", "k_max", "q_max"], MODE_NUMBER),
        ("inner_cutoff", &["lambda_prime"], MODE_NUMBER),
        ("young_modulus", &["mu", "μ"], "With Lamé's constants, that is 4μ(λ + μ)/(λ + 2μ)"),
        ("tension", &["tension_x", "tension_y"], "For two axes, that takes { x = …, y = … }"),
        ("strain", &["strain_x", "strain_y"], "For two axes, that takes { x = …, y = … }"),
        ("strain", &["compression"], "That is negative under compression"),
        ("young_modulus", &["coupling"], "That is K, and not the coupling u of the report"),
        (
            "components",
            &["d"],
            "That counts the height components, of which a sheet in space has 1",
        ),
    ];

    fn missing_physics(kind: &str, key: &str) -> Option<&'static str> {
        missing_physics::of_key(key).filter(|_| ["", "sheet", "membrane"].contains(&kind))
    }

    fn subjects(kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
        match kind {
            "shell" => requests::open_shells(table, has_target),
            "exponents" => requests::exponents(table, has_target),
            _ => Ok(Vec::new()),
        }
    }

    fn system_count(kind: &str, table: &Table) -> Checked<usize> {
        if kind == "sheet" {
            return sheets::count(table);
        }
        Ok(Grid::read(table, kind == "shell")?.count())
    }

    fn systems(kind: &str, table: &Table, doubts: &mut Vec<String>) -> Checked<Vec<Self>> {
        if kind == "sheet" {
            let of_sheet = |(matched, system)| Self { sheet: Some(matched), ..Self::free(system) };
            return Ok(sheets::read(table, doubts)?.into_iter().map(of_sheet).collect());
        }
        let grid = Grid::read(table, kind == "shell")?;
        doubts.extend(grid.doubt_about_units(table.require("young_modulus")?));
        Ok(grid.systems())
    }

    fn next_copy(mut self) -> Option<Self> {
        self.sheet.as_mut()?.copy += 1;
        Some(self)
    }

    /// The whole sheet, in place of the patch that the program picks.
    fn earlier_form(&self) -> Option<Self> {
        let OneLoopMatch { sheet, patch, copy, .. } = self.sheet?;
        let is_picked = patch.is_some() && patch == sheet.usual_patch();
        let (matched, system) = is_picked.then(|| sheet.matched(None, sheet.usual_cutoff()))?;
        Some(Self { sheet: Some(OneLoopMatch { copy, ..matched }), ..Self::free(system) })
    }

    fn doubt_about_new(new: &[Self], stored: &[Self]) -> Option<String> {
        new.iter().find_map(|new| {
            let (place, k) = (stored.partition_point(|other| other < new), new.system.young_modulus);
            let is_alike = |other: &&Self| other.geometry() == new.geometry() && new.sheet.or(other.sheet).is_none();
            let neighbours = stored[place.saturating_sub(1)..].iter().take(2).filter(is_alike);
            let old = (neighbours.map(|other| other.system.young_modulus)).find(|&old| k != old && (k / old - 1.0).abs() < SIX_DIGITS)?;
            Some(format!("K = {k} makes new tasks, though the folder has K = {old}; to continue those, give all its digits"))
        })
    }
}
