//! The paper's momentum-shell RG: from the tracers of a shell to its fixed point, and on to the
//! limit of thick shells. The steps are numbered as in `docs/method.md`.

mod budget;
mod couplings;
mod dispersion;
mod fixed_point;
mod shell;
mod thick_limit;
mod tracers;

pub use dispersion::Dispersion;
pub use fixed_point::FixedPoint;
pub use shell::Shell;
pub use thick_limit::{ThickLimit, limits as thick_limits};
pub use tracers::TracerResult;

use rand::SeedableRng;

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Bootstrap samples. They fix an error to 5 %.
const RESAMPLES: usize = 200;

const NO_BOOTSTRAP_OVER_K: &str = "no errors from the paper's bootstrap over K";
const NO_TENSION: &str = "no surface tension";

/// Whether a warning only explains a gap in the full tables.
pub fn is_aside(warning: &str) -> bool {
    [NO_BOOTSTRAP_OVER_K, NO_TENSION].iter().any(|words| warning.contains(words))
}

/// Resampling is seeded, so that the same data always give the same report.
fn resampling_stream() -> Rng {
    Rng::seed_from_u64(0)
}
