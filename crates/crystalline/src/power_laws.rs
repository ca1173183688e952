//! How the observables of a membrane grow with the cutoff at the fixed point.

use rg::PowerLaw;

pub const RIGIDITY: PowerLaw = PowerLaw { constant: 0.0, lever: 1.0 };
pub const GREEN: PowerLaw = PowerLaw { constant: 0.0, lever: -1.0 };
/// Rotational symmetry ties it to the rigidity.
pub const YOUNG_MODULUS: PowerLaw = PowerLaw { constant: -2.0, lever: 2.0 };
