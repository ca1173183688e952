//! The constants of a material at zero temperature, and the materials that have a name.

use arrayvec::ArrayString;
use messages::rounded;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use strum::{IntoStaticStr, VariantArray};

pub const RIGIDITIES: RangeInclusive<f64> = 1e-4..=1e9;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-9..=1e6;
/// Both the shear and the bulk modulus must be positive.
pub const POISSON_RATIOS: RangeInclusive<f64> = -0.999..=0.999;
pub const LATTICE_CONSTANTS: RangeInclusive<f64> = 1e-3..=1e6;
pub const DENSITIES: RangeInclusive<f64> = 1e-3..=1e9;
pub const LONGEST_NAME_BYTES: usize = 80;

/// A converted constant has twelve, which no one tells two materials by.
const LABEL_DIGITS: usize = 6;

/// A material that an input may ask for by name.
pub struct NamedMaterial {
    pub constants: Material,
    /// In mg/m²: the standard atomic weights of a cell, over its area.
    pub areal_density: f64,
    /// In lower case, with letters and digits alone.
    spellings: &'static [&'static str],
    /// Where κ, Y, ν and a come from.
    pub sources: [&'static str; 4],
}

const IVANOV: &str = "Ivanov, Kudlis and Burmistrov, Phys. Rev. E 110, L022104 (2024)";
const FALIN: &str = "Falin et al., Nat. Commun. 8, 15815 (2017) (second-hand)";
const EKUMA: &str = "C. Ekuma's DFT data set 2D_Elastic-Properties";

pub const NAMED_MATERIALS: [NamedMaterial; 3] = [
    NamedMaterial {
        constants: Material::new(Substance::Graphene, [1.1, 340.0, 0.17, 0.246]),
        areal_density: 0.761,
        spellings: &["graphene"],
        sources: [IVANOV, IVANOV, "a typical value", IVANOV],
    },
    NamedMaterial {
        constants: Material::new(Substance::BoronNitride, [0.92, 286.0, 0.21, 0.251]),
        areal_density: 0.755,
        spellings: &["hbn", "bn", "boronnitride", "hexagonalboronnitride"],
        sources: [
            "Singh et al., arXiv:1304.5972 (16 % below graphene's)",
            FALIN,
            FALIN,
            "the package moire_metrology",
        ],
    },
    NamedMaterial {
        constants: Material::new(Substance::MolybdenumDisulfide, [9.61, 135.7, 0.22, 0.3154]),
        areal_density: 3.09,
        spellings: &["mos2", "mos₂", "2hmos2", "molybdenumdisulfide", "molybdenumdisulphide"],
        sources: [
            "Jiang, Qi, Park and Rabczuk, Nanotechnology 24, 435705 (2013)",
            EKUMA,
            EKUMA,
            EKUMA,
        ],
    },
];

/// What the atoms are. Its number is in the names of tasks, so a new one goes last.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[derive(Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Substance {
    Graphene,
    /// Known by its constants alone.
    #[default]
    Custom,
    #[strum(serialize = "h-BN")]
    BoronNitride,
    #[strum(serialize = "MoS2")]
    MolybdenumDisulfide,
}

/// Its elastic constants at zero temperature. No chain depends on its name, and only that of a
/// quantum sheet in a fixed box on its density.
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
    /// ρ, in mg/m², if the input gives it.
    #[serde(default)]
    pub areal_density: Option<f64>,
    /// The user's own.
    #[serde(default)]
    pub name: Option<ArrayString<LONGEST_NAME_BYTES>>,
}

impl NamedMaterial {
    /// Whatever its letter case, hyphens and spaces.
    pub fn spelt(text: &str) -> Option<&'static Self> {
        let word = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        NAMED_MATERIALS.iter().find(|named| named.spellings.contains(&word.as_str()))
    }
}

impl Material {
    /// From κ, Y, ν and a.
    pub const fn new(substance: Substance, constants: [f64; 4]) -> Self {
        let [bending_rigidity, young_modulus, poisson_ratio, lattice_constant] = constants;
        Self {
            substance,
            bending_rigidity,
            young_modulus,
            poisson_ratio,
            lattice_constant,
            areal_density: None,
            name: None,
        }
    }

    pub(super) fn is_possible(&self) -> bool {
        RIGIDITIES.contains(&self.bending_rigidity)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && POISSON_RATIOS.contains(&self.poisson_ratio)
            && LATTICE_CONSTANTS.contains(&self.lattice_constant)
            && self.areal_density.is_none_or(|density| DENSITIES.contains(&density))
    }

    fn named(&self) -> Option<&'static NamedMaterial> {
        NAMED_MATERIALS.iter().find(|named| named.constants.substance == self.substance)
    }

    /// ρ in mg/m², if it is known.
    pub fn density(&self) -> Option<f64> {
        self.areal_density.or(self.named().map(|named| named.areal_density))
    }

    /// The strains of a flat sheet, from its stresses in N/m.
    pub fn strains(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x - self.poisson_ratio * y, y - self.poisson_ratio * x].map(|s| s / self.young_modulus)
    }

    /// The stresses of a flat sheet in N/m, from its strains.
    pub fn stresses(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let modulus = self.young_modulus / (1.0 - self.poisson_ratio.powi(2));
        [x + self.poisson_ratio * y, y + self.poisson_ratio * x].map(|strain| modulus * strain)
    }

    /// Such as `graphene` or `graphene with κ = 2 eV`.
    pub fn label(&self) -> String {
        const NAMES: [(&str, &str); 5] =
            [("κ", " eV"), ("Y", " N/m"), ("ν", ""), ("a", " nm"), ("ρ", " mg/m²")];
        let constants = |material: &Self| {
            [
                Some(material.bending_rigidity),
                Some(material.young_modulus),
                Some(material.poisson_ratio),
                Some(material.lattice_constant),
                material.density(),
            ]
        };
        let describe = |(index, value): (usize, Option<f64>)| {
            let (symbol, unit) = NAMES[index];
            let is_usual = |named: &NamedMaterial| constants(&named.constants)[index] == value;
            let value = value.filter(|_| !self.named().is_some_and(is_usual))?;
            Some(format!("{symbol} = {}{unit}", rounded(value, LABEL_DIGITS)))
        };
        let changed = Vec::from_iter(constants(self).into_iter().enumerate().filter_map(describe));
        let name = self.named().map_or("a material", |_| self.substance.into());
        match changed.is_empty() {
            true => name.into(),
            false => format!("{name} with {}", changed.join(", ")),
        }
    }

    /// The label, after the user's name if there is one.
    pub fn title(&self) -> String {
        self.name.map_or_else(|| self.label(), |name| format!("{name} ({})", self.label()))
    }
}
