//! The energy, the vector kernel of single modes, and the forces by FFT. Knows nothing of random
//! numbers or files.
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

mod band;
mod biaxial;
mod clamping;
mod control_variates;
mod field;
mod kernel;
mod model;
pub mod plain;
mod plane;
mod spectral;
mod system;
mod tracer;
mod uniform_strain;

pub use band::{Band, high_bands, measured_high_bands};
pub use biaxial::{Biaxial, Strain, Tension};
pub use clamping::Clamping;
pub use control_variates::{
    CONTROLS, ControlVariates, Controlled, ForceControlVariates, Sample, add_tables_for_gpu,
};
pub use field::{Field, SavedField};
pub use model::{CutoffShape, FIRST_ORDER, Model};
pub use spectral::Spectral;
pub use system::{COMPONENTS, CUTOFFS, LAMBDA, SIZES, System, TENSIONS, YOUNG_MODULI};
pub use tracer::{TracerModes, TracerShape};
pub use uniform_strain::{ClampingForce, UniformStrain};
