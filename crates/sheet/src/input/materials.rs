//! The keys of a `[[sheet]]` that say what it is made of, and whether its waves are quantum.

use crate::theory::{
    DENSITIES, GRAPHENE, LATTICE_CONSTANTS, LONGEST_NAME_BYTES, Material, NAMED_MATERIALS,
    NamedMaterial, POISSON_RATIOS, RIGIDITIES, Statistics, Substance, YOUNG_MODULI,
};
use arrayvec::ArrayString;
use engine::input::{
    AREAL_DENSITY, Checked, ENERGY, FORCE_PER_LENGTH, LENGTH, Table, Value, suggestion,
};
use messages::{escaped, rounded};
use strum::VariantArray;

/// Reads the material of a `table`. The unit kBT has its value at the temperature `kt_at`, in K.
pub fn read(table: &Table, kt_at: Option<f64>) -> Checked<Material> {
    let named = table.read("material", named_material)?;
    let constants = Constants { table, named };
    Ok(Material {
        substance: named.map_or(Substance::Custom, |named| named.substance),
        bending_rigidity: constants.read(
            "bending_rigidity",
            |value| value.quantity_in(&ENERGY, RIGIDITIES, kt_at),
            |named| named.bending_rigidity,
        )?,
        young_modulus: constants.read(
            "young_modulus",
            |value| value.quantity_in(&FORCE_PER_LENGTH, YOUNG_MODULI, kt_at),
            |named| named.young_modulus,
        )?,
        poisson_ratio: constants
            .read("poisson_ratio", poisson_ratio, |named| named.poisson_ratio)?,
        lattice_constant: constants.read(
            "lattice_constant",
            |value| value.quantity_in(&LENGTH, LATTICE_CONSTANTS, kt_at),
            |named| named.lattice_constant,
        )?,
        areal_density: table
            .read("areal_density", |value| value.quantity_in(&AREAL_DENSITY, DENSITIES, kt_at))?,
        name: table.read("name", name)?,
    })
}

/// The two places where a constant may be found. A key of the table overrides the named material.
struct Constants<'a, 'b> {
    table: &'a Table<'b>,
    named: Option<Material>,
}

impl Constants<'_, '_> {
    fn read(
        &self,
        key: &str,
        from_value: impl FnOnce(&Value) -> Checked<f64>,
        from_named: fn(Material) -> f64,
    ) -> Checked<f64> {
        if let Some(given) = self.table.read(key, from_value)? {
            return Ok(given);
        }
        if let Some(named) = self.named {
            return Ok(from_named(named));
        }
        let example = GRAPHENE.constants.substance;
        let cause =
            format!("lacks the key `{key}`; give it, or a `material` such as \"{example}\"");
        Err(self.table.error(cause))
    }
}

fn named_material(value: &Value) -> Checked<Material> {
    let text = value.text()?;
    if let Some(named) = NamedMaterial::spelt(text) {
        return Ok(named.constants);
    }
    let names = NAMED_MATERIALS.map(|named| <&str>::from(named.constants.substance));
    Err(value.error(format!(
        "cannot be \"{}\"; {} (for another material, leave this key out and give its constants, \
         and perhaps a `name`)",
        escaped(text),
        suggestion(&text.to_lowercase(), &names)
    )))
}

fn poisson_ratio(value: &Value) -> Checked<f64> {
    // Adding 0 turns −0 into 0, so that the two give the same task.
    let ratio = rounded(value.float()?, 12) + 0.0;
    if !POISSON_RATIOS.contains(&ratio) {
        return Err(value.must_be("a number from -0.999 to 0.999"));
    }
    Ok(ratio)
}

fn name(value: &Value) -> Checked<ArrayString<LONGEST_NAME_BYTES>> {
    let text = value.text()?;
    let is_one_line = !text.is_empty() && escaped(text) == text;
    match ArrayString::from(text) {
        Ok(name) if is_one_line => Ok(name),
        _ => Err(value.must_be(format!("one line of 1 to {LONGEST_NAME_BYTES} bytes"))),
    }
}

/// Reads the statistics of a `table`. The default is quantum, which takes effect if the density is known.
pub fn statistics(table: &Table, material: &Material) -> Checked<Statistics> {
    let Some(value) = table.get("statistics")? else { return Ok(Statistics::default()) };
    let statistics = named_statistics(value)?;
    if statistics == Statistics::Quantum && material.density().is_none() {
        return Err(value.error("can be \"quantum\" only with an `areal_density`"));
    }
    Ok(statistics)
}

pub fn named_statistics(value: &Value) -> Checked<Statistics> {
    let names = Vec::from_iter(Statistics::VARIANTS.iter().map(<&str>::from));
    Ok(Statistics::VARIANTS[value.choice(&names)?])
}
