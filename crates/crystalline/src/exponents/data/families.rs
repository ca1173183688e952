//! Which averages a joint fit takes, and how they fall into families.
//!
//! A *family* is a list of membranes with the same coupling u = g/l², in the order of their
//! cutoffs. They are the same material, in boxes of different sizes.

use super::{BandAverages, DerivativeAverages, MembraneAverages, SoftMembrane};
use crate::exponents::advice;
use membrane::energy::FIRST_ORDER;
use messages::{Warning, warning};
use rg::families;
use stats::Goodness;

/// Stretching outweighs bending in the modes with x² < `FIRST_ORDER` d u. So below this d u, the
/// modes near the largest x are still harmonic, and no power series in x describes them.
const WEAKEST_COUPLING: f64 = BandAverages::LARGEST_X * BandAverages::LARGEST_X / FIRST_ORDER;

/// Sorts the `averages` into families, the weakest first. It leaves out those that are too nearly
/// harmonic to show η, with a warning.
pub fn families_to_fit<T: MembraneAverages>(
    averages: Vec<T>,
    warnings: &mut Vec<Warning>,
) -> Vec<Vec<T>> {
    let coupling = |averages: &T| averages.membrane().coupling();
    let cutoff = |averages: &T| averages.membrane().cutoff;
    let mut strong = Vec::new();
    for family in families(averages, coupling, cutoff) {
        let membrane = family[0].membrane();
        if membrane.screening_coupling() >= WEAKEST_COUPLING {
            strong.push(family);
        } else {
            let young_modulus = membrane.young_modulus;
            let advice = advice::stronger_coupling(membrane);
            warnings.push(warning!(
                "coupling-too-weak",
                "K = {young_modulus} is left out, being too weak to show η at these cutoffs; {advice}"
            ));
        }
    }
    strong
}

/// The coarser grid of format 3 biases the derivatives a little. So where a membrane has run on
/// two grids, this keeps the coarser one only if they agree, and otherwise gives a warning.
pub fn without_biased_grids(
    all: &[DerivativeAverages],
    warnings: &mut Vec<Warning>,
) -> Vec<DerivativeAverages> {
    let mut kept = Vec::new();
    for averages in all {
        let is_contradicted = all.iter().any(|finer| {
            finer.membrane == averages.membrane
                && finer.grid > averages.grid
                && averages.agreement_with(finer).is_some_and(Goodness::is_poor)
        });
        if is_contradicted {
            let SoftMembrane { cutoff, young_modulus, .. } = averages.membrane;
            warnings.push(warning!(
                "grids-differ",
                "at the cutoff {cutoff} and K = {young_modulus}, the older tasks on a coarser grid \
                 contradict the newer ones, and are left out"
            ));
        } else {
            kept.push(averages.clone());
        }
    }
    kept
}

/// The membranes of each family, without their averages.
pub fn membranes_of<T: MembraneAverages>(families: &[Vec<T>]) -> Vec<Vec<SoftMembrane>> {
    families.iter().map(|family| family.iter().map(T::membrane).collect()).collect()
}

/// The coupling u of each family.
pub fn couplings_of<T: MembraneAverages>(families: &[Vec<T>]) -> Vec<f64> {
    families.iter().map(|family| family[0].membrane().coupling()).collect()
}
