//! Families: systems that differ in their cutoff alone, once lengths are counted in modes.

/// Couplings this close count as one, so that a K may be typed with five digits.
const TOLERANCE: f64 = 1e-4;

/// Splits `members` into families of one `coupling` u, weakest first, each in order of `cutoff`.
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
    families.iter_mut().for_each(|family| family.sort_by_key(&cutoff));
    families
}

/// The different numbers among `cutoffs`, rising.
pub fn distinct(cutoffs: impl Iterator<Item = u32>) -> Vec<u32> {
    std::collections::BTreeSet::from_iter(cutoffs).into_iter().collect()
}

/// The same for real numbers.
pub fn rising(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}
