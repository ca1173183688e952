//! The constants of a material at zero temperature, and Hooke's law of its flat lattice.

use super::{NamedMaterial, Substance, Symmetric};
use arrayvec::ArrayString;
use membrane::energy::Biaxial;
use messages::rounded;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

// An input may give constants in these ranges, whose units are those of the fields below.
pub const RIGIDITIES: RangeInclusive<f64> = 1e-4..=1e9;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-9..=1e6;
/// Both the shear and the bulk modulus must be positive, which takes |ν| < 1.
pub const POISSON_RATIOS: RangeInclusive<f64> = -0.999..=0.999;
pub const LATTICE_CONSTANTS: RangeInclusive<f64> = 1e-3..=1e6;
pub const DENSITIES: RangeInclusive<f64> = 1e-3..=1e9;
pub const LONGEST_NAME_BYTES: usize = 80;

/// A label shows this many digits of a constant. One that was converted from other units has twelve.
const LABEL_DIGITS: usize = 6;

/// An isotropic material. No simulation depends on its name, and only that of a quantum sheet in a
/// fixed box depends on its density.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub substance: Substance,
    /// The bending rigidity κ, in eV.
    pub bending_rigidity: f64,
    /// The Young modulus Y, in N/m.
    pub young_modulus: f64,
    /// The Poisson ratio ν of the flat lattice.
    pub poisson_ratio: f64,
    /// The lattice constant a, in nm.
    pub lattice_constant: f64,
    /// The density ρ in mg/m², if the input gives it. A named material also has a built-in one.
    #[serde(default)]
    pub areal_density: Option<f64>,
    /// The name that the user has given it.
    #[serde(default)]
    pub name: Option<ArrayString<LONGEST_NAME_BYTES>>,
}

/// One of a material's numbers, as a label shows it.
struct Constant {
    symbol: &'static str,
    unit: &'static str,
    value: fn(&Material) -> Option<f64>,
}

const CONSTANTS: [Constant; 5] = [
    Constant { symbol: "κ", unit: " eV", value: |material| Some(material.bending_rigidity) },
    Constant { symbol: "Y", unit: " N/m", value: |material| Some(material.young_modulus) },
    Constant { symbol: "ν", unit: "", value: |material| Some(material.poisson_ratio) },
    Constant { symbol: "a", unit: " nm", value: |material| Some(material.lattice_constant) },
    Constant { symbol: "ρ", unit: " mg/m²", value: Material::density },
];

impl Material {
    pub(super) fn is_possible(&self) -> bool {
        RIGIDITIES.contains(&self.bending_rigidity)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && POISSON_RATIOS.contains(&self.poisson_ratio)
            && LATTICE_CONSTANTS.contains(&self.lattice_constant)
            && self.areal_density.is_none_or(|density| DENSITIES.contains(&density))
    }

    /// Returns the density ρ in mg/m², if either the input or the material's name tells it.
    pub(crate) fn density(&self) -> Option<f64> {
        self.areal_density.or(NamedMaterial::of(self.substance).map(|named| named.areal_density))
    }

    /// Returns the compliance of the flat lattice, in units of 1/Y.
    pub(crate) fn flat_compliance(&self) -> Symmetric {
        Symmetric { xx: 1.0, yy: 1.0, xy: -self.poisson_ratio }
    }

    /// Returns the strains of a flat sheet under this stress, in N/m: ε_x = (σ_x − ν σ_y)/Y.
    pub(crate) fn strains(&self, Biaxial { x, y }: Biaxial) -> Biaxial {
        let (young, nu) = (self.young_modulus, self.poisson_ratio);
        Biaxial { x: (x - nu * y) / young, y: (y - nu * x) / young }
    }

    /// Returns the stresses of a flat sheet at this strain, in N/m: σ_x = Y (ε_x + ν ε_y)/(1 − ν²).
    pub(crate) fn stresses(&self, Biaxial { x, y }: Biaxial) -> Biaxial {
        let nu = self.poisson_ratio;
        let modulus = self.young_modulus / (1.0 - nu.powi(2));
        Biaxial { x: modulus * (x + nu * y), y: modulus * (y + nu * x) }
    }

    /// Names the substance and every constant that is not its usual one, as in `graphene` or
    /// `graphene with κ = 2 eV`.
    pub(crate) fn label(&self) -> String {
        let named = NamedMaterial::of(self.substance);
        let mut changed = Vec::new();
        for Constant { symbol, unit, value } in CONSTANTS {
            let usual = named.and_then(|named| value(&named.constants));
            if let Some(own) = value(self)
                && Some(own) != usual
            {
                changed.push(format!("{symbol} = {}{unit}", rounded(own, LABEL_DIGITS)));
            }
        }
        let name = if named.is_some() { self.substance.into() } else { "a material" };
        if changed.is_empty() { name.into() } else { format!("{name} with {}", changed.join(", ")) }
    }

    /// Returns the name that the report gives it: the user's, or else the label.
    pub(crate) fn name_or_label(&self) -> String {
        match self.name {
            Some(name) => name.to_string(),
            None => self.label(),
        }
    }

    /// Returns the label, after the user's name if there is one.
    pub(crate) fn title(&self) -> String {
        match self.name {
            Some(name) => format!("{name} ({})", self.label()),
            None => self.label(),
        }
    }
}
