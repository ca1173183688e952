//! The keys of a `[[sheet]]` that say what it is made of, and whether its waves are quantum.

use super::elastic_constants;
use arrayvec::ArrayString;
use engine::input::{AREAL_DENSITY, Checked, LENGTH, Table, Value, suggestion};
use membrane::energy::Biaxial;
use messages::escaped;
use sheet_theory::{
    DENSITIES, GRAPHENE, LATTICE_CONSTANTS, LONGEST_NAME_BYTES, Material, NAMED_MATERIALS,
    NamedMaterial, Statistics,
};
use strum::VariantArray;

/// Reads the material of a `table`. The unit kBT has its value at the temperature `kt_at`, in K.
///
/// A key of the table overrides the constant of a named material.
pub fn read(table: &Table, kt_at: Option<f64>) -> Checked<Material> {
    let named = table.read("material", named_material)?;
    let require = |key: &str| {
        if named.is_some() || table.get(key)?.is_some() {
            return Ok(());
        }
        let example = GRAPHENE.constants.substance;
        Err(table.error(format!(
            "lacks the key `{key}`; give it, or a `material` such as \"{example}\""
        )))
    };
    let mut material = named.unwrap_or_default();

    require("bending_rigidity")?;
    if let Some(value) = table.get("bending_rigidity")? {
        material = material.with_rigidities(elastic_constants::rigidities(value, kt_at)?);
    }
    if table.get("elastic_constants")?.is_none() {
        require("young_modulus")?;
    }
    material = elastic_constants::with_stretching(table, material, kt_at)?;
    if table.get("elastic_constants")?.is_none() {
        require("poisson_ratio")?;
    }
    require("lattice_constant")?;
    if let Some(value) = table.get("lattice_constant")? {
        let Biaxial { x, y } = lattice_constants(value, kt_at)?;
        material.lattice_constant = x;
        material.lattice_constant_y = (y != x).then_some(y);
    }
    Ok(Material {
        areal_density: table
            .read("areal_density", |value| value.quantity_in(&AREAL_DENSITY, DENSITIES, kt_at))?,
        name: table.read("name", name)?,
        ..material
    })
}

/// Reads one lattice constant for both axes, or `{ x, y }`. They are in nm.
pub fn lattice_constants(value: &Value, kt_at: Option<f64>) -> Checked<Biaxial> {
    let read_one = |value: &Value| value.quantity_in(&LENGTH, LATTICE_CONSTANTS, kt_at);
    let Some([x, y]) = elastic_constants::parts(value, ["x", "y"])? else {
        return Ok(Biaxial::equal(read_one(value)?));
    };
    Ok(Biaxial { x: read_one(&x)?, y: read_one(&y)? })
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
