//! The keys that say how a material bends and stretches, in one direction or in all alike.
//!
//! Where a function takes `kt_at`, that is the temperature in K which gives the unit kBT its value.

use engine::input::{self, Checked, Dimension, ENERGY, FORCE_PER_LENGTH, RANGE_KEYS, Table, Value};
use messages::rounded;
use sheet_theory::{
    ElasticConstants, Material, POISSON_RATIOS, RIGIDITIES, Rigidities, YOUNG_MODULI,
};
use std::ops::RangeInclusive;

const FOUR_CONSTANTS: &str = "{ c11 = …, c22 = …, c12 = …, c66 = … }";

/// Returns the entries with these `keys`, if the `value` is an inline table. A range does not count
/// as one, so that it is refused as any other series is.
pub fn parts<'a, const N: usize>(
    value: &Value<'a>,
    keys: [&str; N],
) -> Checked<Option<[Value<'a>; N]>> {
    let Ok(entries) = value.entries() else { return Ok(None) };
    if entries.iter().any(|entry| RANGE_KEYS.contains(&entry.key.as_str())) {
        return Ok(None);
    }
    let table = Table::new(value.clone(), &keys)?;
    let mut parts = Vec::new();
    for key in keys {
        parts.push(table.require(key)?.within(value));
    }
    Ok(parts.try_into().ok())
}

/// Reads a constant that couples the two axes, and so may be 0 or negative. Its size is limited as
/// that of the others is, by their `range`.
fn coupling(
    value: &Value,
    dimension: &Dimension,
    range: RangeInclusive<f64>,
    kt_at: Option<f64>,
) -> Checked<f64> {
    if value.float() == Ok(0.0) {
        return Ok(0.0);
    }
    // Adding 0 turns −0 into 0, so that the two give the same task.
    Ok(value.quantity_in(dimension, -range.end()..=*range.end(), kt_at)? + 0.0)
}

/// Reads a constant that must lie in the `range`, and says what a lower one would mean.
fn positive(
    value: &Value,
    dimension: &Dimension,
    range: RangeInclusive<f64>,
    kt_at: Option<f64>,
) -> Checked<f64> {
    if value.unrounded_quantity(dimension, &range, kt_at)? <= 0.0 {
        return Err(format!("{}; otherwise the lattice is unstable", value.must_be("positive")));
    }
    value.quantity_in(dimension, range, kt_at)
}

/// Reads the `value` of the key `bending_rigidity`: one energy, or `{ x, y, xy }`.
pub fn rigidities(value: &Value, kt_at: Option<f64>) -> Checked<Rigidities> {
    if value.has_entry("x") && value.has_entry("y") && !value.has_entry("xy") {
        return Err(value.error(
            "lacks `xy`, the κ_xy in κ_x q_x⁴ + 2 κ_xy q_x² q_y² + κ_y q_y⁴; if you do not know it, \
             √(κ_x κ_y) is a common assumption",
        ));
    }
    let Some([x, y, xy]) = parts(value, ["x", "y", "xy"])? else {
        return Ok(Rigidities::isotropic(value.quantity_in(&ENERGY, RIGIDITIES, kt_at)?));
    };
    let rigidities = Rigidities {
        x: positive(&x, &ENERGY, RIGIDITIES, kt_at)?,
        y: positive(&y, &ENERGY, RIGIDITIES, kt_at)?,
        xy: coupling(&xy, &ENERGY, RIGIDITIES, kt_at)?,
    };
    if !rigidities.is_stable() {
        let least = rounded(POISSON_RATIOS.start() * rigidities.mean(), 4);
        let limit = xy.must_be(format!("above {least} eV, which is about −√(x · y)"));
        return Err(format!("{limit}; otherwise the lattice is unstable against oblique waves"));
    }
    Ok(rigidities)
}

/// Reads the `value` of the key `elastic_constants`.
pub fn elastic_constants(value: &Value, kt_at: Option<f64>) -> Checked<ElasticConstants> {
    let Some([c11, c22, c12, c66]) = parts(value, ["c11", "c22", "c12", "c66"])? else {
        return Err(value.must_be(FOUR_CONSTANTS));
    };
    let constants = ElasticConstants {
        c11: positive(&c11, &FORCE_PER_LENGTH, YOUNG_MODULI, kt_at)?,
        c22: positive(&c22, &FORCE_PER_LENGTH, YOUNG_MODULI, kt_at)?,
        c12: coupling(&c12, &FORCE_PER_LENGTH, YOUNG_MODULI, kt_at)?,
        c66: positive(&c66, &FORCE_PER_LENGTH, YOUNG_MODULI, kt_at)?,
    };
    if !constants.is_stable() {
        let most = rounded(POISSON_RATIOS.end() * (constants.c11 * constants.c22).sqrt(), 4);
        let limit = c12.must_be(format!("within ±{most} N/m, which is about √(c11 · c22)"));
        return Err(format!("{limit}; otherwise the lattice is unstable"));
    }
    Ok(constants)
}

/// Gives a `material` the `elastic_constants` of a `table`, or its `young_modulus` and `poisson_ratio`.
pub fn with_stretching(
    table: &Table,
    mut material: Material,
    kt_at: Option<f64>,
) -> Checked<Material> {
    let (young_modulus, poisson_ratio) = (table.get("young_modulus")?, table.get("poisson_ratio")?);
    let isotropic = young_modulus.or(poisson_ratio);
    if let Some(value) = table.get("elastic_constants")? {
        if let Some(other) = isotropic {
            return Err(other
                .error("contradicts `elastic_constants`, which set it too; keep one of the two"));
        }
        return Ok(material.with_elastic_constants(elastic_constants(value, kt_at)?));
    }
    let Some(given) = isotropic else { return Ok(material) };
    if material.elastic_constants.take().is_some() && young_modulus.and(poisson_ratio).is_none() {
        return Err(given.error(format!(
            "alone contradicts {}, which stretches differently along x and y; give \
             `elastic_constants`, or both `young_modulus` and `poisson_ratio` to make it isotropic",
            material.substance
        )));
    }
    for value in [young_modulus, poisson_ratio].into_iter().flatten() {
        if value.has_entry("x") {
            let cause = format!(
                "is one number for all directions; give elastic_constants = {FOUR_CONSTANTS}"
            );
            return Err(value.error(cause));
        }
    }
    if let Some(value) = young_modulus {
        material.young_modulus = value.quantity_in(&FORCE_PER_LENGTH, YOUNG_MODULI, kt_at)?;
    }
    if let Some(value) = poisson_ratio {
        // Adding 0 turns −0 into 0, so that the two give the same task.
        material.poisson_ratio = input::rounded(value.float()?) + 0.0;
        if !POISSON_RATIOS.contains(&material.poisson_ratio) {
            return Err(value.must_be("a number from -0.999 to 0.999"));
        }
    }
    Ok(material)
}
