//! Modes, energy, the vector kernel and FFT forces. Knows nothing of random numbers or files.
//!
//! Everything here is in the working units of `docs/method.md`:
//!
//! ```text
//! H    = ½ Σ_α Σ_m k(m) |φ_α(m)|² + (g/8) Σ_{M≠0} |Φ(M)|²
//! Φ(M) = Σ_α Σ_m w(M,m) φ_α(m) φ_α(M−m),   w(M,m) = (M×m)²/|M|²
//! ```
//!
//! The code calls φ the *amplitudes* and Φ the *strain*. The [`Model`] gives the modes m and their
//! bare stiffness k(m), which is |m|⁴ in the paper, and the *components* α, of which it has one.

mod field;
mod fourier;
mod half_plane;
mod kernel;
mod mode;
mod mode_energy;
mod model;
#[cfg(test)]
pub mod plain;
mod plane;
mod simd;
mod spectral;
mod system;
mod tension;
mod tracer;
mod control_variates;

pub use field::{Field, SavedField};
pub use half_plane::{HalfPlane, Layout};
pub use mode::Mode;
pub use mode_energy::ModeEnergy;
pub use model::{CutoffShape, FIRST_ORDER, Model};
pub use plane::{Aligned, dot};
pub use simd::InstructionSet;
pub use spectral::Spectral;
pub use system::{COMPONENTS, CUTOFFS, LAMBDA, SIZES, System, TENSIONS, YOUNG_MODULI};
pub use tension::Tension;
pub use tracer::{Placement, Quartic, TracerModes, TracerShape};
pub use control_variates::{CONTROLS, Controlled, ForceControlVariates, Sample, ControlVariates};
