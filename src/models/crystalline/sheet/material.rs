//! The constants of a material at zero temperature.

use crate::models::prelude::*;
use std::ops::RangeInclusive;
use strum::{IntoStaticStr, VariantArray};

pub const RIGIDITIES: RangeInclusive<f64> = 1e-4..=1e9;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-9..=1e6;
/// Both the shear and the bulk modulus must be positive.
pub const POISSON_RATIOS: RangeInclusive<f64> = -0.999..=0.999;
pub const LATTICE_CONSTANTS: RangeInclusive<f64> = 1e-3..=1e6;

/// A converted constant has twelve, which no one tells two materials by.
const LABEL_DIGITS: usize = 6;

pub const SOURCE_OF_GRAPHENE: &str = "Ivanov, Kudlis and Burmistrov, Phys. Rev. E 110, L022104 (2024), but for the Poisson ratio, which is a typical value";
pub const NAMED_MATERIALS: [Material; 1] = [Material {
    substance: Substance::Graphene,
    bending_rigidity: 1.1,
    young_modulus: 340.0,
    poisson_ratio: 0.17,
    lattice_constant: 0.246,
}];

/// What the atoms are. Only a snapshot needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[derive(Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Substance {
    Graphene,
    /// Known by its constants alone.
    #[default]
    Custom,
}

/// Its elastic constants at zero temperature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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

impl Material {
    pub(super) fn is_possible(&self) -> bool {
        RIGIDITIES.contains(&self.bending_rigidity)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && POISSON_RATIOS.contains(&self.poisson_ratio)
            && LATTICE_CONSTANTS.contains(&self.lattice_constant)
    }

    /// Such as `graphene` or `graphene with κ = 2 eV`.
    pub fn label(&self) -> String {
        const NAMES: [(&str, &str); 4] = [("κ", " eV"), ("Y", " N/m"), ("ν", ""), ("a", " nm")];
        let named = NAMED_MATERIALS.iter().find(|named| named.substance == self.substance);
        let constants = |material: &Self| {
            [
                material.bending_rigidity,
                material.young_modulus,
                material.poisson_ratio,
                material.lattice_constant,
            ]
        };
        let describe = |(index, value): (usize, f64)| {
            let (symbol, unit) = NAMES[index];
            (named.is_none_or(|named| constants(named)[index] != value))
                .then(|| format!("{symbol} = {}{unit}", rounded(value, LABEL_DIGITS)))
        };
        let changed = Vec::from_iter(constants(self).into_iter().enumerate().filter_map(describe));
        let name = named.map_or("a material", |named| named.substance.into());
        match changed.is_empty() {
            true => name.into(),
            false => format!("{name} with {}", changed.join(", ")),
        }
    }
}
