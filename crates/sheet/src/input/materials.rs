//! The keys of a `[[sheet]]` that say what it is made of.

use crate::theory;
use crate::theory::{
    LONGEST_NAME_BYTES, Material, NAMED_MATERIALS, NamedMaterial, Statistics, Substance,
};
use arrayvec::ArrayString;
use engine::input::{
    AREAL_DENSITY, Checked, ENERGY, FORCE_PER_LENGTH, LENGTH, Table, Value, suggestion,
};
use messages::{escaped, rounded};
use strum::VariantArray;

/// kBT as a unit is that of the `temperature`.
pub fn read(table: &Table, temperature: Option<f64>) -> Checked<Material> {
    let names = NAMED_MATERIALS.map(|named| <&str>::from(named.constants.substance));
    let named = table.read("material", |value| {
        let text = value.text()?;
        NamedMaterial::spelt(text).map(|named| named.constants).ok_or_else(|| {
            value.error(format!(
                "cannot be \"{}\"; {} (for another material, leave this key out and give its constants, and perhaps a `name`)",
                escaped(text),
                suggestion(&text.to_lowercase(), &names)
            ))
        })
    })?;
    let constant =
        |key: &str, usual: fn(Material) -> f64, read: &dyn Fn(&Value) -> Checked<f64>| {
            let lack = || {
                table.error(format!(
                    "lacks the key `{key}`; give it, or a `material` such as \"{}\"",
                    names[0]
                ))
            };
            table.read(key, read)?.or(named.map(usual)).ok_or_else(lack)
        };
    let ratio = |value: &Value| match rounded(value.float()?, 12) + 0.0 {
        ratio if theory::POISSON_RATIOS.contains(&ratio) => Ok(ratio),
        _ => Err(value.must_be("a number from -0.999 to 0.999")),
    };
    Ok(Material {
        substance: named.map_or(Substance::Custom, |named| named.substance),
        bending_rigidity: constant(
            "bending_rigidity",
            |material| material.bending_rigidity,
            &|value| value.quantity_in(&ENERGY, theory::RIGIDITIES, temperature),
        )?,
        young_modulus: constant("young_modulus", |material| material.young_modulus, &|value| {
            value.quantity_in(&FORCE_PER_LENGTH, theory::YOUNG_MODULI, temperature)
        })?,
        poisson_ratio: constant("poisson_ratio", |material| material.poisson_ratio, &ratio)?,
        lattice_constant: constant(
            "lattice_constant",
            |material| material.lattice_constant,
            &|value| value.quantity_in(&LENGTH, theory::LATTICE_CONSTANTS, temperature),
        )?,
        areal_density: table.read("areal_density", |value| {
            value.quantity_in(&AREAL_DENSITY, theory::DENSITIES, temperature)
        })?,
        name: table.read("name", name)?,
    })
}

/// The default is quantum, which takes effect once the density is known.
pub fn statistics(table: &Table, material: &Material) -> Checked<Statistics> {
    let read = |value: &Value| match named_statistics(value)? {
        Statistics::Quantum if material.density().is_none() => {
            Err(value.error("can be \"quantum\" only with an `areal_density`"))
        }
        statistics => Ok(statistics),
    };
    Ok(table.read("statistics", read)?.unwrap_or_default())
}

pub fn named_statistics(value: &Value) -> Checked<Statistics> {
    let names = Vec::from_iter(Statistics::VARIANTS.iter().map(<&str>::from));
    Ok(Statistics::VARIANTS[value.choice(&names)?])
}

fn name(value: &Value) -> Checked<ArrayString<LONGEST_NAME_BYTES>> {
    let text = value.text()?;
    let name = text.parse().ok().filter(|_| !text.is_empty() && escaped(text) == text);
    name.ok_or_else(|| value.must_be(format!("one line of 1 to {LONGEST_NAME_BYTES} bytes")))
}
