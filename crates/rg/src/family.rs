//! Families of systems.
//!
//! Systems with the same coupling u at the scale of their cutoff are the same material in boxes of
//! different sizes. They form a family, and an exponent shows in how they differ.

use std::collections::BTreeSet;

/// Couplings with a smaller relative difference count as one, so that five digits are enough in an
/// input.
const TOLERANCE: f64 = 1e-4;

/// Splits `members` into families that each have one `coupling`. The weakest family comes first, and
/// each is in order of its members' `cutoff`.
pub fn families<T>(
    mut members: Vec<T>,
    coupling: impl Fn(&T) -> f64,
    cutoff: impl Fn(&T) -> u32,
) -> Vec<Vec<T>> {
    members.sort_by(|a, b| coupling(a).total_cmp(&coupling(b)));
    let mut families: Vec<Vec<T>> = Vec::new();
    for member in members {
        match families.last_mut() {
            Some(family) if coupling(&member) <= coupling(&family[0]) * (1.0 + TOLERANCE) => {
                family.push(member)
            }
            _ => families.push(vec![member]),
        }
    }
    for family in &mut families {
        family.sort_by_key(&cutoff);
    }
    families
}

/// Sorts whole numbers, such as cutoffs, and keeps each of them once.
pub fn distinct(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    BTreeSet::from_iter(numbers).into_iter().collect()
}

/// Sorts real numbers, such as couplings, and keeps each of them once.
pub fn rising(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}
