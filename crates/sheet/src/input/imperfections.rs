//! The keys that put a sheet on a substrate, or give it defects or random curvature.
//!
//! Each may hold a list or a range, and 0 stands for a sheet without that.

use engine::input::{
    self, AREA, CURVATURE, Checked, Dimension, ENERGY_PER_FOURTH_POWER, NUMBER_PER_AREA, Table,
    Value,
};
use engine::tables::combinations;
use membrane::Realisation;
use sheet_theory::{CURVATURES, DEFECT_AREAS, DEFECT_DENSITIES, Disorder, SUBSTRATE_STIFFNESSES};
use std::ops::RangeInclusive;

/// One of the four keys.
pub struct Strength {
    pub key: &'static str,
    dimension: Dimension,
    /// The size of a value lies in this range, or it is 0.
    range: RangeInclusive<f64>,
    /// Why it cannot be negative. A key that may have either sign has no such reason.
    why_positive: Option<&'static str>,
}

pub const SUBSTRATE: Strength = Strength {
    key: "substrate_stiffness",
    dimension: ENERGY_PER_FOURTH_POWER,
    range: SUBSTRATE_STIFFNESSES,
    why_positive: Some("a negative well would push the sheet away"),
};
pub const DEFECT_DENSITY: Strength = Strength {
    key: "defect_density",
    dimension: NUMBER_PER_AREA,
    range: DEFECT_DENSITIES,
    why_positive: Some("it counts defects; for vacancies, make the `defect_area` negative"),
};
pub const DEFECT_AREA: Strength =
    Strength { key: "defect_area", dimension: AREA, range: DEFECT_AREAS, why_positive: None };
pub const RANDOM_CURVATURE: Strength = Strength {
    key: "curvature_disorder",
    dimension: CURVATURE,
    range: CURVATURES,
    why_positive: Some("it is a root mean square"),
};

impl Strength {
    /// Reads the series that a `whole` value stands for. `kt_at` gives the unit kBT its temperature.
    pub fn series(&self, whole: &Value, kt_at: Option<f64>) -> Checked<Vec<f64>> {
        let is_allowed =
            |number: f64| number == 0.0 || self.range.contains(&input::rounded(number).abs());
        let limits =
            format!("{:e} to {:e} {}", self.range.start(), self.range.end(), self.dimension.unit());
        let read_one = |value: &Value| {
            let number = match value.float() {
                // Zero needs no unit, and no unit would mend the sign.
                Ok(number) if number == 0.0 || (number < 0.0 && self.why_positive.is_some()) => {
                    number
                }
                _ => value.unrounded_quantity(&self.dimension, &self.range, kt_at)?,
            };
            if let Some(reason) = self.why_positive.filter(|_| number < 0.0) {
                return Err(format!("{}; {reason}", value.must_be("0 or positive")));
            }
            if !is_allowed(number) {
                return Err(value.must_be(format!("0, or of a size from {limits}")));
            }
            Ok(number)
        };
        // Adding 0 turns −0 into 0, so that the two give the same task.
        let all = Vec::from_iter(whole.series(read_one)?.into_iter().map(|number| number + 0.0));
        if !all.iter().copied().all(is_allowed) {
            return Err(whole.error(format!("has steps that are neither 0 nor within {limits}")));
        }
        Ok(all)
    }

    fn read(&self, table: &Table, kt_at: Option<f64>) -> Checked<Vec<f64>> {
        Ok(table.read(self.key, |whole| self.series(whole, kt_at))?.unwrap_or(vec![0.0]))
    }
}

/// The two fields of a [`Sheet`](crate::Sheet) that these keys set.
#[derive(Clone, Copy)]
pub struct Imperfections {
    pub substrate_stiffness: f64,
    pub disorder: Disorder,
}

/// Counts the combinations in a `table`. This reads none of their values, and so is quick.
pub fn count(table: &Table) -> Checked<usize> {
    let mut lengths = [1; 4];
    for (length, strength) in
        lengths.iter_mut().zip([SUBSTRATE, DEFECT_DENSITY, DEFECT_AREA, RANDOM_CURVATURE])
    {
        *length = table.read(strength.key, |value| value.series_length())?.unwrap_or(1);
    }
    Ok(combinations(lengths))
}

/// Reads how many realisations each disordered sheet of a `table` is to have.
pub fn realisations(table: &Table) -> Checked<u32> {
    match (table.get(DEFECT_DENSITY.key)?, table.get(DEFECT_AREA.key)?) {
        (Some(density), None) => Err(density.error(
            "needs a `defect_area`, the area that one defect adds; a double vacancy in graphene \
             has about \"-0.027 nm^2\"",
        )),
        (None, Some(area)) => Err(area.error("needs a `defect_density`, such as \"0.08 nm^-2\"")),
        _ => Realisation::count(table, &[DEFECT_DENSITY.key, RANDOM_CURVATURE.key]),
    }
}

/// Reads every combination in a `table` that has been counted.
pub fn read(table: &Table, kt_at: Option<f64>) -> Checked<Vec<Imperfections>> {
    let (densities, areas) = (DEFECT_DENSITY.read(table, kt_at)?, DEFECT_AREA.read(table, kt_at)?);
    let curvatures = RANDOM_CURVATURE.read(table, kt_at)?;
    let mut all = Vec::new();
    for substrate_stiffness in SUBSTRATE.read(table, kt_at)? {
        for &defect_density in &densities {
            for &defect_area in &areas {
                for &curvature in &curvatures {
                    let disorder = Disorder { defect_density, defect_area, curvature };
                    all.push(Imperfections { substrate_stiffness, disorder });
                }
            }
        }
    }
    Ok(all)
}
