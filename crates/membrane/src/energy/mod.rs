//! The membrane's energy, and three ways to compute with it. This module knows nothing of random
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
//! A real sheet may add [`FurtherTerms`] to this energy.
//!
//! A [`Field`] is one configuration. `kernel` gives the energy as a function of one of its modes,
//! for the local updates. [`Spectral`] gives the strain and the forces on all modes by FFT, for
//! HMC. [`plain`] follows the formula term by term, and the other two are tested against it.

mod axes;
mod band;
mod biaxial;
mod clamping;
mod control_variates;
mod field;
mod further_terms;
mod guesses;
mod kernel;
mod model;
pub mod plain;
mod plane;
mod quartic_form;
mod quenched;
mod spectral;
mod system;
mod tracer;
mod uniform_strain;

pub use axes::Axes;
pub use band::{Band, high_bands, measured_high_bands};
pub use biaxial::{Biaxial, Strain, Tension};
pub use clamping::Clamping;
pub(crate) use control_variates::{
    CONTROLS, ControlVariates, Controlled, ForceControlVariates, Sample, add_tables_for_gpu,
};
pub use field::{Field, SavedField};
pub use further_terms::{Anisotropy, Disorder, FurtherTerms};
pub use guesses::FIRST_ORDER;
pub use model::{CutoffShape, Model};
pub use quartic_form::QuarticForm;
pub use quenched::Quenched;
pub use spectral::Spectral;
pub use system::{COMPONENTS, CUTOFFS, DISORDERS, LAMBDA, SIZES, System, TENSIONS, YOUNG_MODULI};
pub(crate) use tracer::TracerModes;
pub use tracer::TracerShape;
pub(crate) use uniform_strain::{ClampingForce, UniformStrain};
