//! Numbers with their units, such as "50 nm", "27°C" or "1.8 × 10⁻¹⁹ J".

use super::decimals::{rounded, shown};
use super::hints::has_comma_between_digits;
use super::units::{Misfit, Powers, Unit, split};
use super::{Checked, Value};
use std::ops::RangeInclusive;

/// A kind of quantity, such as a length.
#[derive(Debug, PartialEq)]
pub struct Dimension {
    /// Its name in a sentence, with the article.
    name: &'static str,
    powers: Powers,
    /// The units that messages offer. Every value is converted to the first of them.
    usual_units: &'static [&'static str],
}

pub const LENGTH: Dimension =
    Dimension { name: "a length", powers: [1, 0, 0, 0], usual_units: &["nm", "Å", "µm", "m"] };
pub const ENERGY: Dimension = Dimension {
    name: "an energy",
    powers: [2, 1, -2, 0],
    usual_units: &["eV", "kBT", "kcal/mol", "J"],
};
pub const FORCE_PER_LENGTH: Dimension = Dimension {
    name: "a force per length",
    powers: [0, 1, -2, 0],
    usual_units: &["N/m", "mN/m", "eV/Å^2"],
};
pub const TEMPERATURE: Dimension =
    Dimension { name: "a temperature", powers: [0, 0, 0, 1], usual_units: &["K", "°C"] };
pub const AREAL_DENSITY: Dimension = Dimension {
    name: "a mass per area",
    powers: [-2, 1, 0, 0],
    usual_units: &["mg/m^2", "kg/m^2", "amu/Å^2"],
};
pub const AREA: Dimension =
    Dimension { name: "an area", powers: [2, 0, 0, 0], usual_units: &["nm^2", "Å^2"] };
pub const NUMBER_PER_AREA: Dimension = Dimension {
    name: "a number per area",
    powers: [-2, 0, 0, 0],
    usual_units: &["nm^-2", "cm^-2"],
};
pub const CURVATURE: Dimension =
    Dimension { name: "a curvature", powers: [-1, 0, 0, 0], usual_units: &["nm^-1", "Å^-1"] };
pub const PER_TEMPERATURE: Dimension = Dimension {
    name: "a strain per temperature",
    powers: [0, 0, 0, -1],
    usual_units: &["/K", "ppm/K"],
};
/// The stiffness of a bed of springs, which is also a pressure per length.
pub const ENERGY_PER_FOURTH_POWER: Dimension = Dimension {
    name: "an energy per length⁴",
    powers: [-2, 1, -2, 0],
    usual_units: &["eV/nm^4", "eV/Å^4", "N/m^3"],
};
/// A message names the dimension of a wrong unit if it is one of these.
const NAMED_DIMENSIONS: [Dimension; 8] = [
    LENGTH,
    ENERGY,
    FORCE_PER_LENGTH,
    TEMPERATURE,
    AREAL_DENSITY,
    AREA,
    NUMBER_PER_AREA,
    CURVATURE,
];
/// People often quote the constants of a sheet in these units of a bulk material.
const MASS_PER_VOLUME: Powers = [-3, 1, 0, 0];
const PRESSURE: Powers = [-1, 1, -2, 0];

impl Dimension {
    /// The unit to which its values are converted.
    pub fn unit(&self) -> &'static str {
        self.usual_units[0]
    }

    /// Whether a text is a number with a unit of this dimension.
    pub fn fits(&self, text: &str) -> bool {
        split(text).is_some_and(|(_, unit)| Unit::read(&unit, self.powers).is_ok())
    }

    /// Converts a `number` from a `unit` to the first of the usual ones. That fails for kBT unless
    /// there is a single `temperature`.
    fn convert(&self, number: f64, unit: Unit, temperature: Option<f64>) -> Option<f64> {
        let thermal = match unit.thermal_power {
            0 => 1.0,
            power => temperature?.powi(power),
        };
        let usual = Unit::read(self.usual_units[0], self.powers).ok()?;
        Some(thermal * unit.convert(number, usual))
    }

    /// Writes the `number` with each usual unit that would put it in the `range`.
    fn examples(
        &self,
        number: f64,
        range: &RangeInclusive<f64>,
        temperature: Option<f64>,
    ) -> Vec<String> {
        let mut examples = Vec::new();
        for name in self.usual_units {
            let Ok(unit) = Unit::read(name, self.powers) else { continue };
            let Some(value) = self.convert(number, unit, temperature) else { continue };
            if range.contains(&rounded(value)) {
                examples.push(format!("\"{} {name}\"", shown(number)));
            }
        }
        examples
    }

    /// The limit of the `range` that a bare `number` would pass in the first of the usual units.
    fn passed_limit(&self, number: f64, range: &RangeInclusive<f64>) -> Option<String> {
        let unit = self.usual_units[0];
        if number < *range.start() {
            Some(format!("the lowest is {} {unit}", shown(*range.start())))
        } else if number > *range.end() {
            Some(format!("the highest is {} {unit}", shown(*range.end())))
        } else {
            None
        }
    }

    /// Says why a `unit` is not of this dimension. It never offers another unit for the same number,
    /// since a user who copied that would get a wrong value.
    fn objection(&self, unit: &str, misfit: Misfit) -> String {
        let cause = match misfit {
            Misfit::OtherDimension(PRESSURE) if self.powers == FORCE_PER_LENGTH.powers => {
                return format!(
                    "{unit} is a pressure, which becomes one when multiplied by the thickness"
                );
            }
            Misfit::OtherDimension(MASS_PER_VOLUME) if self.powers == AREAL_DENSITY.powers => {
                return format!("{unit} becomes one when multiplied by the thickness");
            }
            Misfit::OtherDimension(powers) => {
                match NAMED_DIMENSIONS.iter().find(|other| other.powers == powers) {
                    Some(other) => format!("{unit} is {}", other.name),
                    None => format!("{unit} is of another dimension"),
                }
            }
            Misfit::Ambiguous => return format!("the size of {unit} depends on its letter case"),
            Misfit::Unknown if Unit::read(&unit.replacen('M', "m", 1), self.powers).is_ok() => {
                return "M is mega, which is too large for a sheet, and milli is m".into();
            }
            Misfit::Unknown if Unit::read(&unit.replace('a', "A"), self.powers).is_ok() => {
                "`a` may stand for ångström, whose symbol is Å or A, or for the lattice constant"
                    .into()
            }
            Misfit::Unknown => format!("`{unit}` is no unit that fmcrg knows"),
        };
        format!("{cause}; convert it, for example to {}", self.usual_units.join(", "))
    }
}

/// The share that a text such as `−0.5 %` stands for.
pub fn per_cent(text: &str) -> Option<f64> {
    let (number, unit) = split(text)?;
    let is_per_cent = ["%", "percent", "per cent"].contains(&unit.to_lowercase().as_str());
    is_per_cent.then(|| rounded(number / 100.0))
}

impl Value<'_> {
    /// Reads a plain number, or one in per cent.
    pub fn share(&self) -> Checked<f64> {
        let text = self.text_or_written();
        if has_comma_between_digits(text) {
            return self.float();
        }
        let share = self.float().ok().or(per_cent(text)).filter(|x| x.is_finite());
        share.ok_or_else(|| self.must_be("a plain number, or one in per cent such as \"1 %\""))
    }

    /// Reads a share that must lie in the `range`.
    pub fn share_in(&self, range: RangeInclusive<f64>) -> Checked<f64> {
        let share = self.share()?;
        if range.contains(&share) {
            return Ok(share);
        }
        Err(self.must_be(format!("from {:e} to {:e}", range.start(), range.end())))
    }

    /// The value's number, if it is written with exactly this `unit`.
    pub fn number_before(&self, unit: &str) -> Option<f64> {
        let (number, rest) = split(self.text_or_written())?;
        (rest == unit).then_some(number)
    }

    /// Reads a quantity, and converts it to the first usual unit of the `dimension`. The unit kBT is
    /// taken at the `temperature`.
    ///
    /// The `range` is not enforced: it only chooses the advice for a number with no unit.
    pub fn unrounded_quantity(
        &self,
        dimension: &Dimension,
        range: &RangeInclusive<f64>,
        temperature: Option<f64>,
    ) -> Checked<f64> {
        let text = self.text_or_written();
        let wanted = format!("{} with its unit", dimension.name);
        if self.is_list() || self.is_table() {
            return Err(self.must_be(format!("{wanted}, and just one")));
        }
        if has_comma_between_digits(text) {
            return Err(self.must_be("written with a decimal point, and no decimal comma"));
        }
        // A TOML number such as `1_000` is no text that `split` could read.
        let (number, rest) = match (self.float(), split(text)) {
            (Ok(number), _) if number.is_finite() => (number, String::new()),
            (_, Some(quantity)) => quantity,
            (_, None) => {
                let units = dimension.usual_units.join(", ");
                let form = format!("{wanted}: a number, and then one of {units} or the like");
                return Err(self.must_be(form));
            }
        };
        if rest.is_empty() {
            return Err(self.lack_of_unit(number, dimension, range, temperature));
        }
        let unit = Unit::read(&rest, dimension.powers).map_err(|misfit| {
            format!("{}; {}", self.must_be(wanted), dimension.objection(&rest, misfit))
        })?;
        dimension.convert(number, unit, temperature).ok_or_else(|| {
            self.error(
                "is in kBT, which takes a single `temperature`; convert it, or give each \
                 temperature a table of its own",
            )
        })
    }

    /// The message for a bare `number` where a quantity is wanted.
    fn lack_of_unit(
        &self,
        number: f64,
        dimension: &Dimension,
        range: &RangeInclusive<f64>,
        temperature: Option<f64>,
    ) -> String {
        let examples = dimension.examples(number, range, temperature);
        let such = if examples.is_empty() {
            dimension.usual_units.join(", ")
        } else {
            examples.join(" or ")
        };
        let error = self.must_be(format!("{} with its unit, such as {such}", dimension.name));
        match dimension.passed_limit(number, range) {
            Some(limit) => format!("{error}; {limit}"),
            None => error,
        }
    }

    /// Reads a quantity that must lie in the `range`, and keeps all its digits. A series needs them,
    /// so that its steps do not inherit the rounding of its ends.
    pub fn unrounded_quantity_in(
        &self,
        dimension: &Dimension,
        range: RangeInclusive<f64>,
        temperature: Option<f64>,
    ) -> Checked<f64> {
        let value = self.unrounded_quantity(dimension, &range, temperature)?;
        if range.contains(&rounded(value)) {
            return Ok(value);
        }
        let (lowest, highest) = (range.start(), range.end());
        Err(self.must_be(format!("from {lowest:e} to {highest:e} {}", dimension.usual_units[0])))
    }

    /// Reads a quantity that must lie in the `range`, and rounds it to the digits that the program keeps.
    pub fn quantity_in(
        &self,
        dimension: &Dimension,
        range: RangeInclusive<f64>,
        temperature: Option<f64>,
    ) -> Checked<f64> {
        self.unrounded_quantity_in(dimension, range, temperature).map(rounded)
    }
}
