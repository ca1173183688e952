//! What to add to a study whose data are too few, in the words of the input file.

use super::data::SoftMembrane;
use membrane::energy::{CUTOFFS, SIZES};
use messages::{Warning, rounded, warning};
use rg::distinct;

/// The corrections to scaling are smallest between these two values of d u.
const GOOD_WEAK_COUPLING: f64 = 0.15;
const GOOD_STRONG_COUPLING: f64 = 0.4;

/// The warning of a fit that has too few membranes. It needs a cutoff of `needed_cutoff` or more.
pub fn too_few_cutoffs(needed_cutoff: u32, advice: &str) -> Warning {
    warning!(
        "few-cutoffs",
        "no η, since the data determine no fit: it takes three or more cutoffs with one K and \
         cutoff/size, the largest {needed_cutoff} or more; {advice}"
    )
}

/// Advises a study that has no membranes for the joint fit at all.
pub fn first_membranes(components: u32) -> String {
    let advice = "add [[exponents]] with target = { eta = 0.005 }";
    if components > 1 { format!("{advice} and components = {components}") } else { advice.into() }
}

/// Suggests larger cutoffs for the family that has the fewest.
pub fn more_cutoffs(families: &[Vec<SoftMembrane>]) -> String {
    let Some(family) = families.iter().min_by_key(|family| cutoff_count(family)) else {
        return first_membranes(1);
    };
    let SoftMembrane { size, cutoff, young_modulus, .. } = family[family.len() - 1];
    // A fit takes three cutoffs, so a single one needs two more.
    let factors: &[u32] = if cutoff_count(family) == 1 { &[2, 4] } else { &[2] };
    let cutoffs: Vec<u32> = factors.iter().map(|factor| factor * cutoff).collect();
    let sizes: Vec<u32> = factors.iter().map(|factor| factor * size).collect();
    let are_allowed = cutoffs.iter().all(|cutoff| CUTOFFS.contains(cutoff))
        && sizes.iter().all(|size| SIZES.contains(size));
    if !are_allowed {
        return format!("add cutoffs below {cutoff} at K = {young_modulus}, or raise `sweeps`");
    }
    format!(
        "add cutoff = {cutoffs:?} with size = {sizes:?} at K = {young_modulus}, \
         to the same [[membrane]]"
    )
}

/// Suggests a second family, at whichever good coupling is further from that of the `only` one.
pub fn another_coupling(only: &[SoftMembrane]) -> String {
    let present = only[0].screening_coupling();
    let is_strong = present * present > GOOD_WEAK_COUPLING * GOOD_STRONG_COUPLING;
    let wanted = if is_strong { GOOD_WEAK_COUPLING } else { GOOD_STRONG_COUPLING };
    format!("add a second coupling, such as {}", young_modulus_for(wanted, only[0]))
}

/// Suggests a K for a `membrane` that is too nearly harmonic.
pub fn stronger_coupling(membrane: SoftMembrane) -> String {
    format!("try {}", young_modulus_for(GOOD_WEAK_COUPLING, membrane))
}

/// Names the K that would give a `membrane` the `wanted` d u.
fn young_modulus_for(wanted: f64, membrane: SoftMembrane) -> String {
    let exact = membrane.young_modulus * wanted / membrane.screening_coupling();
    format!("K = {} at size/cutoff = {}/{}", rounded(exact, 2), membrane.size, membrane.cutoff)
}

fn cutoff_count(family: &[SoftMembrane]) -> usize {
    distinct(family.iter().map(|membrane| membrane.cutoff)).len()
}
