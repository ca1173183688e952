//! How the observables of a membrane change with the cutoff l, at the fixed point.
//!
//! Each law holds at a fixed wave number m and a fixed coupling u = g/l².

use rg::PowerLaw;

/// Ripples stiffen a long wave, so its bending rigidity grows as l^η.
pub const RIGIDITY: PowerLaw = PowerLaw { constant: 0.0, lever: 1.0 };

/// The mean square amplitude G of a wave is the inverse of its stiffness, and so falls as l^(−η).
pub const GREEN: PowerLaw = PowerLaw { constant: 0.0, lever: -1.0 };

/// Ripples soften the Young modulus. Rotational symmetry ties its exponent to that of the rigidity,
/// so that it falls as l^(2η − 2).
pub const YOUNG_MODULUS: PowerLaw = PowerLaw { constant: -2.0, lever: 2.0 };
