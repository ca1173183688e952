//! `--sheet`: sheets by their number, their name or their parameters.
//!
//! A parameter is read by the code that reads its key in a `[[sheet]]`, so it takes the same forms.

use super::{loads, materials, sheets};
use crate::theory::{NamedMaterial, OneLoopMatch, Sheet};
use crate::{Key, theory};
use engine::input;
use engine::input::{
    AREAL_DENSITY, Checked, Dimension, ENERGY, FORCE_PER_LENGTH, LENGTH, TEMPERATURE, Value,
};
use membrane::energy::{Biaxial, CUTOFFS};
use messages::counted;
use std::ops::RangeInclusive;

const KEYS: &str = "size, temperature, tension, tension.x, tension.y, strain, strain.x, strain.y, \
                    bending_rigidity, young_modulus, poisson_ratio, lattice_constant, \
                    areal_density, statistics, patch, cutoff, material and name";
/// The key that a value with none is taken for, by the dimension of its unit.
const KEYS_OF_DIMENSIONS: [(&Dimension, &str); 5] = [
    (&LENGTH, "size"),
    (&TEMPERATURE, "temperature"),
    (&FORCE_PER_LENGTH, "tension"),
    (&ENERGY, "bending_rigidity"),
    (&AREAL_DENSITY, "areal_density"),
];

/// The task of a sheet, and that sheet.
pub type Candidate = (Key, OneLoopMatch);

/// A sheet must meet all conditions of a choice.
enum Condition<'a> {
    /// The name of a sheet, a material or a task.
    Word(&'a str),
    Name(&'a str),
    Material(&'a str),
    /// A key, with its value as it is typed.
    Parameter(String, &'a str),
}

/// The number in the report that a choice is, if any.
pub fn sheet_number(choice: &str) -> Option<usize> {
    choice.trim().parse().ok()
}

/// The places among the `sheets` of those that the `choice` asks for. There is at least one.
pub fn chosen_sheets(choice: &str, sheets: &[Candidate]) -> Checked<Vec<usize>> {
    let choice = choice.trim();
    // A name may look like anything, so the whole text is tried as one too.
    let named = Vec::from_iter((0..sheets.len()).filter(|&i| has_name(&sheets[i].1.sheet, choice)));
    // The report writes no number as `007`.
    if !named.is_empty() && choice.starts_with('0') && sheet_number(choice).is_some() {
        return Ok(named);
    }
    let otherwise = match sheet_number(choice) {
        Some(number) => by_number(number, sheets.len()),
        None => by_conditions(choice, sheets),
    };
    match otherwise {
        Err(_) if !named.is_empty() => Ok(named),
        Ok(chosen) if !named.iter().all(|place| chosen.contains(place)) => Err(format!(
            "is the name of a sheet, but also stands for the sheet of {}; give 'name={choice}' for the first, or {} for the second",
            sheets[chosen[0]].1.sheet, sheets[chosen[0]].0.parameters
        )),
        otherwise => otherwise,
    }
}

fn by_number(number: usize, count: usize) -> Checked<Vec<usize>> {
    if number == 0 || number > count {
        return Err(format!("this run has {}, and sheets count from 1", counted(count, "sheet")));
    }
    Ok(vec![number - 1])
}

fn by_conditions(choice: &str, sheets: &[Candidate]) -> Checked<Vec<usize>> {
    let conditions = conditions(choice);
    if conditions.is_empty() {
        return Err("it is empty".into());
    }
    let mut chosen = Vec::new();
    for (place, candidate) in sheets.iter().enumerate() {
        let verdicts = conditions.iter().map(|condition| condition.is_met_by(candidate));
        if !verdicts.collect::<Checked<Vec<bool>>>()?.contains(&false) {
            chosen.push(place);
        }
    }
    if chosen.is_empty() {
        let first = sheets[0].1.sheet;
        return Err(format!(
            "this run has no sheet of {choice}; its first is of {first}. Give a number, a name, or values with units such as 'size=4 nm, 300 K'"
        ));
    }
    Ok(chosen)
}

/// The parts of a choice between its commas. A name may have commas, so it takes all that follows.
fn conditions(choice: &str) -> Vec<Condition<'_>> {
    let (mut all, mut rest) = (Vec::new(), choice);
    while !rest.is_empty() {
        let (part, after) = split_at_comma(rest);
        match part.split_once('=') {
            Some((key, value)) => match key.trim().to_lowercase().replace('-', "_").as_str() {
                "name" => {
                    all.push(Condition::Name(rest[key.len() + 1..].trim()));
                    break;
                }
                "material" => all.push(Condition::Material(unquoted(value))),
                key => all.push(Condition::Parameter(key.into(), value)),
            },
            None if part.trim().is_empty() => {}
            None => all.push(Condition::without_key(unquoted(part))),
        }
        rest = after;
    }
    all
}

/// At the first comma that is not within a list or a table.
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

/// Whether the report gives the sheet this name.
fn has_name(sheet: &Sheet, name: &str) -> bool {
    match sheet.material.name {
        Some(own) => own.as_str() == name,
        None => sheet.material.label() == name,
    }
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
            return Self::Parameter("strain".into(), text);
        }
        match KEYS_OF_DIMENSIONS.iter().find(|(dimension, _)| dimension.fits(text)) {
            Some(&(_, key)) => Self::Parameter(key.into(), text),
            None => Self::Word(text),
        }
    }

    fn is_met_by(&self, candidate @ (task, matched): &Candidate) -> Checked<bool> {
        let sheet = &matched.sheet;
        match *self {
            Self::Word(word) => {
                let is_task = word.starts_with("sheet_")
                    && format!("{task}_").starts_with(&format!("{word}_"));
                Ok(is_task || has_name(sheet, word) || is_made_of(sheet, word))
            }
            Self::Name(name) => Ok(has_name(sheet, name) || has_name(sheet, unquoted(name))),
            Self::Material(material) => Ok(is_made_of(sheet, material)),
            Self::Parameter(ref key, typed) => {
                let line = format!("{key:?} = {}", with_quotes(typed));
                let verdict = input::parse(&line).and_then(|document| {
                    has_value(candidate, &Value::root(&document, &line).entries()?[0])
                });
                verdict.map_err(|error| {
                    format!("{}. The keys are {KEYS}", error.trim_start_matches("line 1: "))
                })
            }
        }
    }
}

/// The `typed` value as TOML. On a command line, a quantity needs no quotes of its own.
fn with_quotes(typed: &str) -> String {
    const MARKS: [char; 6] = ['[', ']', '{', '}', ',', '='];
    let mut toml = String::new();
    for part in typed.split_inclusive(MARKS) {
        let item = part.trim_end_matches(MARKS);
        let (mark, bare) = (&part[item.len()..], unquoted(item));
        if mark == "=" || bare.is_empty() || bare.parse::<bool>().is_ok() {
            toml += part;
        } else {
            toml += &format!("'{bare}'{mark}");
        }
    }
    toml
}

/// Whether a sheet has the `value` of its key, or one of them if that is a list or a range.
fn has_value((task, matched): &Candidate, value: &Value) -> Checked<bool> {
    let OneLoopMatch { sheet, patch, .. } = matched;
    let (material, at) = (sheet.material, Some(sheet.temperature));
    let quantities = |dimension: &Dimension, range: RangeInclusive<f64>| {
        value.series(|one| one.unrounded_quantity_in(dimension, range.clone(), at))
    };
    Ok(match value.key.as_str() {
        "size" => value
            .series(|one| sheets::side(one, material.lattice_constant, at))?
            .contains(&sheet.size),
        "temperature" => sheets::temperatures(value)?.contains(&sheet.temperature),
        "tension" | "tension.x" | "tension.y" => {
            let wanted = loads::sheet_tensions(value, at)?;
            sheet.strain.is_none() && is_among(sheet.tension, &wanted, &value.key)
        }
        "strain" | "strain.x" | "strain.y" => {
            let wanted = loads::strains(value)?;
            sheet.strain.is_some_and(|strain| is_among(strain, &wanted, &value.key))
        }
        "bending_rigidity" => {
            quantities(&ENERGY, theory::RIGIDITIES)?.contains(&material.bending_rigidity)
        }
        "young_modulus" => {
            quantities(&FORCE_PER_LENGTH, theory::YOUNG_MODULI)?.contains(&material.young_modulus)
        }
        "poisson_ratio" => value.numbers(theory::POISSON_RATIOS)?.contains(&material.poisson_ratio),
        "lattice_constant" => {
            quantities(&LENGTH, theory::LATTICE_CONSTANTS)?.contains(&material.lattice_constant)
        }
        "areal_density" => {
            let wanted = quantities(&AREAL_DENSITY, theory::DENSITIES)?;
            material.density().is_some_and(|density| wanted.contains(&density))
        }
        "statistics" => materials::named_statistics(value)? == sheet.effective_statistics(),
        "patch" => sheets::given_patch(value, sheet).is_ok_and(|wanted| wanted == *patch),
        "cutoff" => {
            // As in the input, a cutoff beyond the lattice's stands for that.
            let highest = matched.simulated().lattice_cutoff();
            value.counts(CUTOFFS)?.iter().any(|&cutoff| cutoff.min(highest) == task.system.cutoff)
        }
        _ => return Err(value.error("is no key of a sheet")),
    })
}

/// A `key` such as `strain.x` asks about one axis alone.
fn is_among(load: Biaxial, wanted: &[Biaxial], key: &str) -> bool {
    wanted.iter().any(|other| match key.split_once('.') {
        Some((_, "x")) => other.x == load.x,
        Some(_) => other.y == load.y,
        None => *other == load,
    })
}
