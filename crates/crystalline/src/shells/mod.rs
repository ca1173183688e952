//! The paper's momentum-shell RG: from the tracers of a shell to its fixed point, and on to the
//! limit of thick shells. The steps are numbered as in `docs/method.md`.

mod budget;
mod couplings;

mod fixed_point;
pub mod planning;
mod shell;
pub mod text;
mod thick_limit;
mod total_error;
mod tracers;

pub use couplings::Dispersion;
pub use fixed_point::{FixedPoint, Flow, FlowStep};
pub use shell::Shell;
pub use thick_limit::{ThickLimit, limits as thick_limits};
pub use tracers::TracerResult;
