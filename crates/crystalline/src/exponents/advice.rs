//! What to add to a study whose data are too few, in the words of the input file.

use super::bands::Soft;
use membrane::energy::{CUTOFFS, SIZES};
use messages::rounded;
use rg::distinct;

/// Values of d u on either side of the one with the smallest corrections.
const GOOD_COUPLINGS: [f64; 2] = [0.15, 0.4];

pub fn first_membranes(components: u32) -> String {
    let more =
        if components > 1 { format!(" and components = {components}") } else { String::new() };
    format!("add [[exponents]] with target = {{ eta = 0.005 }}{more}")
}

/// Larger cutoffs for the family that has the fewest.
pub fn more_cutoffs(families: &[Vec<Soft>]) -> String {
    let count = |family: &[Soft]| distinct(family.iter().map(|member| member.cutoff)).len();
    let Some(family) = families.iter().min_by_key(|family| count(family)) else {
        return first_membranes(1);
    };
    let largest = &family[family.len() - 1];
    let factors = if count(family) == 1 { &[2, 4][..] } else { &[2] };
    let times = |length: u32| factors.iter().map(|factor| factor * length).collect::<Vec<_>>();
    let is_possible = times(largest.cutoff).iter().all(|cutoff| CUTOFFS.contains(cutoff))
        && times(largest.size).iter().all(|size| SIZES.contains(size));
    if !is_possible {
        return format!(
            "add cutoffs below {} at K = {}, or raise `sweeps`",
            largest.cutoff, largest.young_modulus
        );
    }
    format!(
        "add cutoff = {:?} with size = {:?} at K = {}, to the same [[membrane]]",
        times(largest.cutoff),
        times(largest.size),
        largest.young_modulus
    )
}

/// A second coupling for the membranes of this family.
pub fn another_coupling(family: &[Soft]) -> String {
    let [weaker, stronger] = GOOD_COUPLINGS;
    let present = family[0].screening_coupling();
    let wanted = if present * present > weaker * stronger { weaker } else { stronger };
    format!("add a second coupling, such as {}", young_modulus_for(wanted, family[0]))
}

pub fn stronger_coupling(member: Soft) -> String {
    format!("try {}", young_modulus_for(GOOD_COUPLINGS[0], member))
}

fn young_modulus_for(coupling: f64, like: Soft) -> String {
    let exact = like.young_modulus * coupling / like.screening_coupling();
    format!("K = {} at size/cutoff = {}/{}", rounded(exact, 2), like.size, like.cutoff)
}
