//! `--sheet`: sheets by their parameters or their task's name, which no later sheet changes.

use crate::input::{Dimension, ENERGY, FORCE_PER_LENGTH, LENGTH, TEMPERATURE};
use crate::models::crystalline::Key;
use crate::models::crystalline::sheet::{Sheet, Substance};
use strum::VariantArray;

/// Its key in the input, its dimension if it has one, and its value.
type Parameter = (&'static str, Option<&'static Dimension>, fn(&Sheet, &Key) -> f64);

/// A value with no key is taken for the first of these that has its dimension.
const PARAMETERS: [Parameter; 10] = [
    ("size", Some(&LENGTH), |sheet, _| sheet.size),
    ("temperature", Some(&TEMPERATURE), |sheet, _| sheet.temperature),
    ("tension", Some(&FORCE_PER_LENGTH), |sheet, _| {
        if sheet.tension.is_equal() { sheet.tension.x } else { f64::NAN }
    }),
    ("tension.x", Some(&FORCE_PER_LENGTH), |sheet, _| sheet.tension.x),
    ("tension.y", Some(&FORCE_PER_LENGTH), |sheet, _| sheet.tension.y),
    ("bending_rigidity", Some(&ENERGY), |sheet, _| sheet.material.bending_rigidity),
    ("young_modulus", Some(&FORCE_PER_LENGTH), |sheet, _| sheet.material.young_modulus),
    ("lattice_constant", Some(&LENGTH), |sheet, _| sheet.material.lattice_constant),
    ("poisson_ratio", None, |sheet, _| sheet.material.poisson_ratio),
    ("cutoff", None, |_, key| key.system.cutoff.into()),
];

#[derive(Clone)]
pub enum SheetChoice {
    /// In the report, from 1.
    Number(usize),
    /// All of these must hold.
    Conditions(Vec<String>),
}

impl SheetChoice {
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Ok(number) = text.trim().parse::<usize>() {
            return (number > 0)
                .then_some(Self::Number(number))
                .ok_or("sheets count from 1".into());
        }
        let conditions =
            Vec::from_iter(text.split(',').map(|condition| condition.trim().to_owned()));
        let is_known =
            |condition: &&String| is_name(condition) || quantity(condition, Some(1.0)).is_some();
        match conditions.iter().find(|condition| !is_known(condition)) {
            Some(unknown) => Err(format!(
                "`{unknown}` is no material, task or parameter; expected a number, or values with units such as 'size=4 nm, 300 K'. The keys are {}",
                PARAMETERS.map(|(key, ..)| key).join(", ")
            )),
            None => Ok(Self::Conditions(conditions)),
        }
    }
}

/// Whether the sheet of this task meets one condition of a [`SheetChoice`].
pub fn meets(key: &Key, sheet: &Sheet, condition: &str) -> bool {
    if !is_name(condition) {
        let wanted = quantity(condition, Some(sheet.temperature));
        return wanted.is_some_and(|((.., value_of), value)| value_of(sheet, key) == value);
    }
    let name = name_in(condition);
    sheet.material.substance.to_string().eq_ignore_ascii_case(name)
        || format!("{key}_").starts_with(&format!("{name}_"))
}

fn name_in(condition: &str) -> &str {
    let value = condition.split_once('=').filter(|(key, _)| key.trim() == "material");
    value.map_or(condition, |(_, name)| name.trim())
}

fn is_name(condition: &str) -> bool {
    let name = name_in(condition);
    name.starts_with("sheet_")
        || Substance::VARIANTS
            .iter()
            .any(|substance| substance.to_string().eq_ignore_ascii_case(name))
}

fn quantity(condition: &str, temperature: Option<f64>) -> Option<(Parameter, f64)> {
    let (key, text) =
        condition.split_once('=').map_or((None, condition), |(key, text)| (Some(key.trim()), text));
    let text = text.trim().trim_matches(['"', '\'']);
    let read = |parameter @ (name, dimension, _): Parameter| {
        // Zero is zero in any unit.
        let bare =
            text.parse().ok().filter(|&x| key.is_some() && (dimension.is_none() || x == 0.0));
        let value = bare.or_else(|| dimension?.read(text, temperature))?;
        key.is_none_or(|key| key.eq_ignore_ascii_case(name)).then_some((parameter, value))
    };
    PARAMETERS.into_iter().find_map(read)
}
