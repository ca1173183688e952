//! The materials that an input may ask for by name, and where their constants come from.

use crate::{ElasticConstants, Material, Rigidities};
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// What the atoms are. A substance's number enters the names of tasks, so a new one goes last.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[derive(Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Substance {
    Graphene,
    /// A material that is known by its constants alone.
    #[default]
    Custom,
    #[strum(serialize = "h-BN")]
    BoronNitride,
    #[strum(serialize = "MoS2")]
    MolybdenumDisulfide,
    Phosphorene,
}

pub struct NamedMaterial {
    pub constants: Material,
    /// The standard atomic weights of a cell over its area, in mg/m².
    pub areal_density: f64,
    /// The ways to write its name, in lower case and with letters and digits alone.
    spellings: &'static [&'static str],
    pub citations: Citations,
}

/// Where each constant of a named material comes from.
pub struct Citations {
    pub bending_rigidity: &'static str,
    pub young_modulus: &'static str,
    pub poisson_ratio: &'static str,
    pub lattice_constant: &'static str,
}

const IVANOV: &str = "Ivanov, Kudlis and Burmistrov, Phys. Rev. E 110, L022104 (2024)";
const FALIN: &str = "Falin et al., Nat. Commun. 8, 15815 (2017) (second-hand)";
const EKUMA: &str = "C. Ekuma's DFT data set 2D_Elastic-Properties";
const MECH2D: &str = "the DFT example of mech2d, Molecules 28, 4337 (2023)";

pub const NAMED_MATERIALS: [NamedMaterial; 4] =
    [GRAPHENE, BORON_NITRIDE, MOLYBDENUM_DISULFIDE, PHOSPHORENE];

/// What a named material has unless it says otherwise.
const ISOTROPIC: Material = Material {
    substance: Substance::Custom,
    bending_rigidity: 0.0,
    young_modulus: 0.0,
    poisson_ratio: 0.0,
    lattice_constant: 0.0,
    areal_density: None,
    name: None,
    rigidities: None,
    elastic_constants: None,
    lattice_constant_y: None,
};

pub const GRAPHENE: NamedMaterial = NamedMaterial {
    constants: Material {
        substance: Substance::Graphene,
        bending_rigidity: 1.1,
        young_modulus: 340.0,
        poisson_ratio: 0.17,
        lattice_constant: 0.246,
        ..ISOTROPIC
    },
    areal_density: 0.761,
    spellings: &["graphene"],
    citations: Citations {
        bending_rigidity: IVANOV,
        young_modulus: IVANOV,
        poisson_ratio: "a typical value",
        lattice_constant: IVANOV,
    },
};

const BORON_NITRIDE: NamedMaterial = NamedMaterial {
    constants: Material {
        substance: Substance::BoronNitride,
        bending_rigidity: 0.92,
        young_modulus: 286.0,
        poisson_ratio: 0.21,
        lattice_constant: 0.251,
        ..ISOTROPIC
    },
    areal_density: 0.755,
    spellings: &["hbn", "bn", "boronnitride", "hexagonalboronnitride"],
    citations: Citations {
        bending_rigidity: "Singh et al., arXiv:1304.5972 (16 % below graphene's)",
        young_modulus: FALIN,
        poisson_ratio: FALIN,
        lattice_constant: "the package moire_metrology",
    },
};

const MOLYBDENUM_DISULFIDE: NamedMaterial = NamedMaterial {
    constants: Material {
        substance: Substance::MolybdenumDisulfide,
        bending_rigidity: 9.61,
        young_modulus: 135.7,
        poisson_ratio: 0.22,
        lattice_constant: 0.3154,
        ..ISOTROPIC
    },
    areal_density: 3.09,
    spellings: &["mos2", "mos₂", "2hmos2", "molybdenumdisulfide", "molybdenumdisulphide"],
    citations: Citations {
        bending_rigidity: "Jiang, Qi, Park and Rabczuk, Nanotechnology 24, 435705 (2013)",
        young_modulus: EKUMA,
        poisson_ratio: EKUMA,
        lattice_constant: EKUMA,
    },
};

/// The x axis runs along the zigzag chains. We found no κ_xy, and assume that it is √(κ_x κ_y). The
/// first three constants are the means that follow from the others.
pub const PHOSPHORENE: NamedMaterial = NamedMaterial {
    constants: Material {
        substance: Substance::Phosphorene,
        bending_rigidity: 6.19289915952,
        young_modulus: 44.5158353581,
        poisson_ratio: 0.339783683786,
        lattice_constant: 0.330,
        lattice_constant_y: Some(0.462),
        rigidities: Some(Rigidities { x: 7.99, y: 4.80, xy: 6.19289915952 }),
        elastic_constants: Some(ElasticConstants { c11: 103.8, c22: 24.4, c12: 17.1, c66: 22.7 }),
        ..ISOTROPIC
    },
    areal_density: 1.35,
    spellings: &["phosphorene", "blackphosphorus", "blackphosphorene", "bp"],
    citations: Citations {
        bending_rigidity: "Zhang and Jiang, arXiv:1410.3545, and our assumption κ_xy = √(κ_x κ_y),",
        young_modulus: MECH2D,
        poisson_ratio: MECH2D,
        lattice_constant: MECH2D,
    },
};

impl NamedMaterial {
    /// Finds a material by its name, whatever its letter case, hyphens and spaces.
    pub fn spelt(text: &str) -> Option<&'static Self> {
        let word = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        NAMED_MATERIALS.iter().find(|named| named.spellings.contains(&word.as_str()))
    }

    /// Finds the material of a `substance`. A custom one has none.
    pub fn of(substance: Substance) -> Option<&'static Self> {
        NAMED_MATERIALS.iter().find(|named| named.constants.substance == substance)
    }
}
