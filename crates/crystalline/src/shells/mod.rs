//! The momentum-shell renormalization group (RG) of Tröster (2015), which we call "the paper".
//!
//! One RG step integrates out the fast modes between the cutoffs l′ and l. They form a shell of
//! thickness b = l/l′. The step changes the bending rigidity from 1 to κ̃, and the Young modulus
//! from K to K̃. After rescaling, the coupling is K′ = b² K̃/κ̃². The exponents η and ω belong to the
//! fixed point K*, at which K′ = K.
//!
//! The analysis has five steps, which are numbered as in `docs/method.md`.
//!
//! | Step | What it does | Module |
//! | --- | --- | --- |
//! | 1 | It reads the ratios κ̃(k) and K̃(k)/K off each tracer | `tracers` |
//! | 2 | It takes their limits for k → 0 | `dispersion` |
//! | 3 | It fits those limits against K | `fixed_point` |
//! | 4 | It solves K′ = K, and finds the errors by resampling | `fixed_point`, `total_error` |
//! | 5 | It extrapolates the fixed points of several shells to 1/b → 0 | `thick_limit` |
//!
//! The module `shell` takes one shell through the first four steps. The module `planning` chooses
//! the next tasks of a study, with the help of the error budget in `budget`.

mod budget;
mod dispersion;
mod fixed_point;
pub mod planning;
mod ratios;
mod shell;
pub mod text;
mod thick_limit;
mod total_error;
mod tracers;

pub use dispersion::Dispersion;
pub use ratios::{KAPPA_COLUMN, YOUNG_COLUMN};
pub use shell::Shell;
pub use thick_limit::{ThickLimit, thick_limits};
pub use tracers::TracerResult;
