//! The constants of a material at zero temperature, and Hooke's law of its flat lattice.

use crate::{ElasticConstants, NamedMaterial, Rigidities, Substance, Symmetric};
use arrayvec::ArrayString;
use membrane::energy::{Biaxial, QuarticForm};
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
/// A constant that follows from others keeps as many digits as one of the input does.
const KEPT_DIGITS: usize = 12;

/// A material. No simulation depends on its name, and only that of a quantum sheet in a fixed box
/// depends on its density.
///
/// If it tells the axes apart, its κ, Y and ν are the geometric means over the two.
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
    /// Only a material that bends differently in different directions has these.
    #[serde(default)]
    pub rigidities: Option<Rigidities>,
    /// Only one that stretches differently in different directions has these.
    #[serde(default)]
    pub elastic_constants: Option<ElasticConstants>,
    /// The lattice constant along y in nm, if it is another one than that along x.
    #[serde(default)]
    pub lattice_constant_y: Option<f64>,
}

impl Material {
    pub(crate) fn is_possible(&self) -> bool {
        RIGIDITIES.contains(&self.bending_rigidity)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && POISSON_RATIOS.contains(&self.poisson_ratio)
            && self.lattice_constants().axes().iter().all(|a| LATTICE_CONSTANTS.contains(a))
            && self.areal_density.is_none_or(|density| DENSITIES.contains(&density))
            && self.rigidities.is_none_or(Rigidities::is_possible)
            && self.elastic_constants.is_none_or(ElasticConstants::is_possible)
    }

    /// Gives it these `rigidities`. Three equal ones make it the material that has just that κ.
    pub fn with_rigidities(self, rigidities: Rigidities) -> Self {
        let is_isotropic = rigidities == Rigidities::isotropic(rigidities.x);
        Self {
            bending_rigidity: rounded(rigidities.mean(), KEPT_DIGITS),
            rigidities: if is_isotropic { None } else { Some(rigidities) },
            ..self
        }
    }

    /// Gives it these elastic `constants`. Isotropic ones make it the material with their Y and ν.
    pub fn with_elastic_constants(self, constants: ElasticConstants) -> Self {
        let ElasticConstants { c11, c22, c12, c66 } = constants;
        let is_isotropic = c11 == c22 && c66 == rounded(0.5 * (c11 - c12), KEPT_DIGITS);
        Self {
            young_modulus: rounded(constants.young_modulus(), KEPT_DIGITS),
            // Adding 0 turns −0 into 0, so that the two give the same task.
            poisson_ratio: rounded(constants.poisson_ratio(), KEPT_DIGITS) + 0.0,
            elastic_constants: if is_isotropic { None } else { Some(constants) },
            ..self
        }
    }

    /// Says whether it bends and stretches alike in every direction.
    pub fn is_isotropic(&self) -> bool {
        self.rigidities.is_none() && self.elastic_constants.is_none()
    }

    /// Returns the rigidities, also of an isotropic material.
    pub fn all_rigidities(&self) -> Rigidities {
        self.rigidities.unwrap_or(Rigidities::isotropic(self.bending_rigidity))
    }

    /// Returns the elastic constants, also of an isotropic material.
    pub fn all_elastic_constants(&self) -> ElasticConstants {
        self.elastic_constants
            .unwrap_or(ElasticConstants::isotropic(self.young_modulus, self.poisson_ratio))
    }

    /// Returns the lattice constant along each axis, in nm. Its shortest wave has q = π/a.
    pub fn lattice_constants(&self) -> Biaxial {
        let x = self.lattice_constant;
        Biaxial { x, y: self.lattice_constant_y.unwrap_or(x) }
    }

    /// Returns the density ρ in mg/m², if either the input or the material's name tells it.
    pub fn density(&self) -> Option<f64> {
        self.areal_density.or(NamedMaterial::of(self.substance).map(|named| named.areal_density))
    }

    /// Returns the compliance of the flat lattice, in units of 1/Y. Its determinant is 1 − ν².
    pub fn flat_compliance(&self) -> Symmetric {
        let along_x = self.elastic_constants.map_or(1.0, |c| (c.c22 / c.c11).sqrt());
        Symmetric { xx: along_x, yy: along_x.recip(), xy: -self.poisson_ratio }
    }

    /// Returns Y/c66, the compliance against shear in the same units.
    pub fn shear_compliance(&self) -> f64 {
        match self.elastic_constants {
            Some(constants) => self.young_modulus / constants.c66,
            None => 2.0 * (1.0 + self.poisson_ratio),
        }
    }

    /// Returns Q⁴ Y/Y(Q). A strain with the wave vector Q stresses the lattice only across Q, so
    /// Y(Q) is the Young modulus in that direction.
    pub fn compliance_form(&self) -> QuarticForm {
        let Symmetric { xx, yy, xy } = self.flat_compliance();
        QuarticForm { xx: yy, yy: xx, xy: xy + 0.5 * self.shear_compliance() }
    }

    /// Returns the strains of a flat sheet under this stress, in N/m. If it is isotropic,
    /// ε_x = (σ_x − ν σ_y)/Y.
    pub fn strains(&self, stress: Biaxial) -> Biaxial {
        self.flat_compliance().times(stress).map(|part| part / self.young_modulus)
    }

    /// Returns the stresses of a flat sheet at this strain, in N/m. If it is isotropic,
    /// σ_x = Y (ε_x + ν ε_y)/(1 − ν²).
    pub fn stresses(&self, Biaxial { x, y }: Biaxial) -> Biaxial {
        let (Symmetric { xx, yy, .. }, nu) = (self.flat_compliance(), self.poisson_ratio);
        let modulus = self.young_modulus / (1.0 - nu.powi(2));
        Biaxial { x: modulus * (yy * x + nu * y), y: modulus * (xx * y + nu * x) }
    }

    /// Writes each of its constants, as in `κ = 1.1 eV`.
    fn constants_in_words(&self) -> Vec<String> {
        let written = |symbols: &str, numbers: &[f64], unit: &str| {
            let shown = numbers.iter().map(|&number| rounded(number, LABEL_DIGITS).to_string());
            let shown = Vec::from_iter(shown).join(", ");
            if numbers.len() > 1 {
                format!("({symbols}) = ({shown}){unit}")
            } else {
                format!("{symbols} = {shown}{unit}")
            }
        };
        let mut all = vec![match self.rigidities {
            Some(Rigidities { x, y, xy }) => written("κ_x, κ_y, κ_xy", &[x, y, xy], " eV"),
            None => written("κ", &[self.bending_rigidity], " eV"),
        }];
        if let Some(ElasticConstants { c11, c22, c12, c66 }) = self.elastic_constants {
            all.push(written("c11, c22, c12, c66", &[c11, c22, c12, c66], " N/m"));
        } else {
            all.push(written("Y", &[self.young_modulus], " N/m"));
            all.push(written("ν", &[self.poisson_ratio], ""));
        }
        all.push(match self.lattice_constant_y {
            Some(y) => written("a_x, a_y", &[self.lattice_constant, y], " nm"),
            None => written("a", &[self.lattice_constant], " nm"),
        });
        all.extend(self.density().map(|density| written("ρ", &[density], " mg/m²")));
        all
    }

    /// Names the substance and every constant that is not its usual one, as in `graphene` or
    /// `graphene with κ = 2 eV`.
    pub fn label(&self) -> String {
        let named = NamedMaterial::of(self.substance);
        let usual = named.map_or(Vec::new(), |named| named.constants.constants_in_words());
        let mut changed = self.constants_in_words();
        changed.retain(|constant| !usual.contains(constant));
        let name = if named.is_some() { self.substance.into() } else { "a material" };
        if changed.is_empty() { name.into() } else { format!("{name} with {}", changed.join(", ")) }
    }

    /// Returns the name that the report gives it: the user's, or else the label.
    pub fn name_or_label(&self) -> String {
        match self.name {
            Some(name) => name.to_string(),
            None => self.label(),
        }
    }

    /// Returns the label, after the user's name if there is one.
    pub fn title(&self) -> String {
        match self.name {
            Some(name) => format!("{name} ({})", self.label()),
            None => self.label(),
        }
    }
}
