//! The option `--sheet`, which chooses sheets by their number, their name or their parameters.
//!
//! A choice such as `4 nm, 300 K, name=film` is a list of conditions, and a sheet must meet them all.
//! We read a parameter with the code that reads its key in a `[[sheet]]`, so it takes the same forms.

use super::expansion::ExpansionLaw;
use super::imperfections::{DEFECT_AREA, DEFECT_DENSITY, RANDOM_CURVATURE, SUBSTRATE, Strength};
use super::{elastic_constants, geometry, loads, materials, mounting};
use crate::Key;
use crate::identity::KIND;
use engine::input::{
    self, AREAL_DENSITY, Checked, Dimension, ENERGY, FORCE_PER_LENGTH, LENGTH, TEMPERATURE, Value,
};
use membrane::energy::{Biaxial, CUTOFFS};
use messages::counted;
use sheet_theory::{
    DENSITIES, Expansion, LATTICE_CONSTANTS, NamedMaterial, POISSON_RATIOS, RIGIDITIES, SIZES,
    Sheet, YOUNG_MODULI,
};
use std::ops::RangeInclusive;

/// An error message lists these keys.
const KEYS: &str = "size, size.x, size.y, temperature, tension, tension.x, tension.y, strain, strain.x, strain.y, \
                    clamped_at, bond_expansion, frame_expansion, diameter, \
                    bending_rigidity, young_modulus, poisson_ratio, elastic_constants, \
                    lattice_constant, areal_density, statistics, substrate_stiffness, \
                    defect_density, defect_area, curvature_disorder, patch, cutoff, material and name";
/// If a value comes without a key, the dimension of its unit tells which key is meant.
const KEYS_OF_DIMENSIONS: [(&Dimension, &str); 5] = [
    (&LENGTH, "size"),
    (&TEMPERATURE, "temperature"),
    (&FORCE_PER_LENGTH, "tension"),
    (&ENERGY, "bending_rigidity"),
    (&AREAL_DENSITY, "areal_density"),
];

enum Condition<'a> {
    /// A word without a key may be the name of a sheet, of a material or of a task.
    Word(&'a str),
    Name(&'a str),
    Material(&'a str),
    /// Any other key of the input, with its value as it was typed.
    Parameter {
        key: String,
        value: &'a str,
    },
}

/// Returns the sheet's number in the report, if the `choice` is a number.
pub fn sheet_number(choice: &str) -> Option<usize> {
    choice.trim().parse().ok()
}

/// Returns the indices of the `tasks` whose sheets the `choice` asks for. There is at least one.
///
/// A user's name for a sheet may look like anything, even like a number or a list of conditions. So
/// we also try the whole choice as a name, and refuse it if the two readings contradict each other.
pub fn chosen_sheets(choice: &str, tasks: &[Key]) -> Checked<Vec<usize>> {
    let choice = choice.trim();
    let named = Vec::from_iter((0..tasks.len()).filter(|&i| has_name(&tasks[i].sheet, choice)));
    let number = sheet_number(choice);
    let other_reading = match number {
        Some(number) => by_number(number, tasks.len()),
        None => by_conditions(choice, tasks),
    };
    if named.is_empty() {
        return other_reading;
    }
    // The report writes no number as `007`, so that is a name.
    if number.is_some() && choice.starts_with('0') {
        return Ok(named);
    }
    let Ok(chosen) = other_reading else { return Ok(named) };
    if named.iter().all(|index| chosen.contains(index)) {
        return Ok(chosen);
    }
    let other = tasks[chosen[0]].parameters;
    Err(format!(
        "is the name of a sheet, but also stands for the sheet of {}; give 'name={choice}' for the \
         first, or {other} for the second",
        other.sheet
    ))
}

fn by_number(number: usize, count: usize) -> Checked<Vec<usize>> {
    if number == 0 || number > count {
        return Err(format!("this run has {}, and sheets count from 1", counted(count, "sheet")));
    }
    Ok(vec![number - 1])
}

fn by_conditions(choice: &str, tasks: &[Key]) -> Checked<Vec<usize>> {
    let conditions = conditions(choice);
    if conditions.is_empty() {
        return Err("it is empty".into());
    }
    let mut chosen = Vec::new();
    for (index, task) in tasks.iter().enumerate() {
        // We test every condition, so that a mistake in a later one is not passed over.
        let mut meets_all = true;
        for condition in &conditions {
            meets_all &= condition.is_met_by(task)?;
        }
        if meets_all {
            chosen.push(index);
        }
    }
    if chosen.is_empty() {
        let first = tasks[0].sheet;
        return Err(format!(
            "this run has no sheet of {choice}; its first is of {first}. Give a number, a name, or \
             values with units such as 'size=4 nm, 300 K'"
        ));
    }
    Ok(chosen)
}

/// Reads the conditions between the commas of a `choice`.
fn conditions(choice: &str) -> Vec<Condition<'_>> {
    let (mut all, mut rest) = (Vec::new(), choice);
    while !rest.is_empty() {
        let (part, after_comma) = split_at_comma(rest);
        if let Some((typed_key, value)) = part.split_once('=') {
            let key = typed_key.trim().to_lowercase().replace('-', "_");
            match key.as_str() {
                "name" => {
                    // A name may have commas, so it takes all that follows its `=`.
                    all.push(Condition::Name(rest[typed_key.len() + 1..].trim()));
                    break;
                }
                "material" => all.push(Condition::Material(unquoted(value))),
                _ => all.push(Condition::Parameter { key, value }),
            }
        } else if !part.trim().is_empty() {
            all.push(Condition::without_key(unquoted(part)));
        }
        rest = after_comma;
    }
    all
}

/// Splits a `text` at its first comma that is not within a list or a table.
fn split_at_comma(text: &str) -> (&str, &str) {
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        match character {
            '[' | '{' => depth += 1,
            ']' | '}' => depth -= 1,
            ',' if depth <= 0 => return (&text[..at], &text[at + 1..]),
            _ => {}
        }
    }
    (text, "")
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['"', '\''])
}

fn has_name(sheet: &Sheet, name: &str) -> bool {
    sheet.material.name_or_label() == name
}

/// Says whether the `word` is the name of this `task`, perhaps without its last parts.
fn is_name_of_task(word: &str, task: &Key) -> bool {
    word.starts_with(&format!("{KIND}_")) && format!("{task}_").starts_with(&format!("{word}_"))
}

fn is_made_of(sheet: &Sheet, material: &str) -> bool {
    let substance = sheet.material.substance;
    substance.to_string().eq_ignore_ascii_case(material)
        || NamedMaterial::spelt(material)
            .is_some_and(|named| named.constants.substance == substance)
}

impl<'a> Condition<'a> {
    fn without_key(text: &'a str) -> Self {
        if input::per_cent(text).is_some() {
            return Self::Parameter { key: "strain".into(), value: text };
        }
        match KEYS_OF_DIMENSIONS.iter().find(|(dimension, _)| dimension.fits(text)) {
            Some(&(_, key)) => Self::Parameter { key: key.into(), value: text },
            None => Self::Word(text),
        }
    }

    fn is_met_by(&self, task: &Key) -> Checked<bool> {
        let sheet = &task.sheet;
        match self {
            Self::Word(word) => {
                Ok(is_name_of_task(word, task) || has_name(sheet, word) || is_made_of(sheet, word))
            }
            Self::Name(name) => Ok(has_name(sheet, name) || has_name(sheet, unquoted(name))),
            Self::Material(material) => Ok(is_made_of(sheet, material)),
            Self::Parameter { key, value } => has_parameter(task, key, value).map_err(|error| {
                format!("{}. The keys are {KEYS}", error.trim_start_matches("line 1: "))
            }),
        }
    }
}

/// Reads a `key` and its `typed` value as one line of an input, and compares the `task` with it.
fn has_parameter(task: &Key, key: &str, typed: &str) -> Checked<bool> {
    let line = format!("{key:?} = {}", as_toml(typed));
    let document = input::parse(&line)?;
    let entries = Value::root(&document, &line).entries()?;
    has_value(task, &entries[0])
}

/// Puts quotes around the quantities in a `typed` value, which need none on a command line. So
/// `{ x = 1 %, y = 0 }` becomes `{ x ='1 %', y ='0'}`.
fn as_toml(typed: &str) -> String {
    const MARKS: [char; 6] = ['[', ']', '{', '}', ',', '='];
    let mut toml = String::new();
    for part in typed.split_inclusive(MARKS) {
        let item = part.trim_end_matches(MARKS);
        let (mark, bare) = (&part[item.len()..], unquoted(item));
        let is_key = mark == "=";
        if is_key || bare.is_empty() || bare.parse::<bool>().is_ok() {
            toml += part;
        } else {
            toml += &format!("'{bare}'{mark}");
        }
    }
    toml
}

/// Says whether a `task` has this `value` for its key. If that is a series, any of its values will do.
fn has_value(task: &Key, value: &Value) -> Checked<bool> {
    let sheet = &task.sheet;
    let (material, kt_at) = (sheet.material, Some(sheet.temperature));
    let quantities = |dimension: &Dimension, range: RangeInclusive<f64>| {
        value.series(|item| item.unrounded_quantity_in(dimension, range.clone(), kt_at))
    };
    let has_strength =
        |strength: Strength, own: f64| strength.series(value, kt_at).map(|all| all.contains(&own));
    let has_expansion = |own: Option<Expansion>| -> Checked<bool> {
        let law = ExpansionLaw::read(value)?;
        let wanted = law.between(sheet.mounting.origin_temperature(), sheet.temperature);
        Ok(own.is_some() && wanted.ok() == own)
    };
    let has_axes = value.has_entry("x");
    let has_it = match value.key.as_str() {
        "size" | "size.x" | "size.y" => {
            is_among(sheet.sides(), &geometry::sizes(value, &material, kt_at)?, &value.key)
        }
        "temperature" => loads::temperatures(value)?.contains(&sheet.temperature),
        "tension" | "tension.x" | "tension.y" => {
            let wanted = loads::tensions(value, kt_at)?;
            !sheet.is_clamped() && is_among(sheet.tension, &wanted, &value.key)
        }
        "strain" | "strain.x" | "strain.y" => {
            let wanted = loads::strains(value)?;
            sheet.given_strain().is_some_and(|strain| is_among(strain, &wanted, &value.key))
        }
        "clamped_at" => sheet.mounting.clamped_at == Some(mounting::clamped_state(value)?),
        "bond_expansion" => has_expansion(sheet.mounting.bonds)?,
        "frame_expansion" => has_expansion(sheet.mounting.frame)?,
        "diameter" => quantities(&LENGTH, SIZES)?.iter().any(|&own| Some(own) == sheet.diameter()),
        "bending_rigidity" if has_axes => {
            elastic_constants::rigidities(value, kt_at)? == material.all_rigidities()
        }
        "elastic_constants" => {
            material
                == material
                    .with_elastic_constants(elastic_constants::elastic_constants(value, kt_at)?)
        }
        "lattice_constant" if has_axes => {
            materials::lattice_constants(value, kt_at)? == material.lattice_constants()
        }
        "substrate_stiffness" => has_strength(SUBSTRATE, sheet.substrate_stiffness)?,
        "defect_density" => has_strength(DEFECT_DENSITY, sheet.disorder.defect_density)?,
        "defect_area" => has_strength(DEFECT_AREA, sheet.disorder.defect_area)?,
        "curvature_disorder" => has_strength(RANDOM_CURVATURE, sheet.disorder.curvature)?,
        "bending_rigidity" => quantities(&ENERGY, RIGIDITIES)?.contains(&material.bending_rigidity),
        "young_modulus" => {
            quantities(&FORCE_PER_LENGTH, YOUNG_MODULI)?.contains(&material.young_modulus)
        }
        "poisson_ratio" => value.numbers(POISSON_RATIOS)?.contains(&material.poisson_ratio),
        "lattice_constant" => {
            quantities(&LENGTH, LATTICE_CONSTANTS)?.contains(&material.lattice_constant)
        }
        "areal_density" => {
            let wanted = quantities(&AREAL_DENSITY, DENSITIES)?;
            material.density().is_some_and(|density| wanted.contains(&density))
        }
        "statistics" => materials::named_statistics(value)? == sheet.effective_statistics(),
        "patch" => geometry::given_patch(value, sheet).is_ok_and(|wanted| wanted == task.patch),
        "cutoff" => {
            // As in the input, a cutoff beyond the lattice's stands for that.
            let highest = task.simulated().lattice_cutoff();
            value.counts(CUTOFFS)?.iter().any(|&cutoff| cutoff.min(highest) == task.system.cutoff)
        }
        _ => return Err(value.error("is no key of a sheet")),
    };
    Ok(has_it)
}

/// Says whether a `load` or a size is one of the `wanted` ones. A `key` such as `strain.x` compares one axis alone.
fn is_among(load: Biaxial, wanted: &[Biaxial], key: &str) -> bool {
    if key.ends_with(".x") {
        wanted.iter().any(|other| other.x == load.x)
    } else if key.ends_with(".y") {
        wanted.iter().any(|other| other.y == load.y)
    } else {
        wanted.contains(&load)
    }
}
