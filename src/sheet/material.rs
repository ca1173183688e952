//! The constants of a material at zero temperature.

use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

pub const RIGIDITIES: RangeInclusive<f64> = 1e-4..=1e9;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-9..=1e6;
/// Both the shear and the bulk modulus must be positive.
pub const POISSON_RATIOS: RangeInclusive<f64> = -0.999..=0.999;
pub const LATTICE_CONSTANTS: RangeInclusive<f64> = 1e-3..=1e6;

pub const SOURCE_OF_GRAPHENE: &str = "Ivanov, Kudlis and Burmistrov, Phys. Rev. E 110, L022104 (2024), but for the Poisson ratio, which is a typical value";
pub const NAMED_MATERIALS: [Material; 1] = [Material {
    substance: Substance::Graphene,
    bending_rigidity: 1.1,
    young_modulus: 340.0,
    poisson_ratio: 0.17,
    lattice_constant: 0.246,
}];

/// What the atoms are. Only a snapshot needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Substance {
    Graphene,
    /// Known by its constants alone.
    Custom,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub substance: Substance,
    /// κ, in eV.
    pub bending_rigidity: f64,
    /// Y, in N/m.
    pub young_modulus: f64,
    /// ν₀.
    pub poisson_ratio: f64,
    /// a, in nm.
    pub lattice_constant: f64,
}

impl Substance {
    pub const ALL: [Self; 2] = [Self::Graphene, Self::Custom];

    pub fn name(self) -> &'static str {
        match self {
            Self::Graphene => "graphene",
            Self::Custom => "custom",
        }
    }
}

impl Material {
    pub(super) fn is_possible(&self) -> bool {
        RIGIDITIES.contains(&self.bending_rigidity)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && POISSON_RATIOS.contains(&self.poisson_ratio)
            && LATTICE_CONSTANTS.contains(&self.lattice_constant)
    }

    /// Such as `of graphene`, with its constants if they are not those that the name stands for.
    pub fn label(&self) -> String {
        let Self { substance, bending_rigidity, young_modulus, poisson_ratio, lattice_constant } =
            self;
        let constants = format!(
            "with κ = {bending_rigidity} eV, Y = {young_modulus} N/m, ν = {poisson_ratio} and a = {lattice_constant} nm"
        );
        match substance {
            Substance::Custom => constants,
            _ if NAMED_MATERIALS.contains(self) => format!("of {}", substance.name()),
            _ => format!("of {} {constants}", substance.name()),
        }
    }
}
