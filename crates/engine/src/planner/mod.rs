//! The planner chooses the tasks of a study, round by round, until the errors meet its target.
//!
//! A table of the input that leaves its tasks to the program becomes a [`Request`]. Whenever all
//! tasks of a request are finished, [`decide`] looks at their results and chooses the next round:
//!
//! 1. The model analyses the results. Its [`Assessment`] says which ensembles the study is to
//!    have, and how much each of them adds to the errors.
//! 2. The [`Round`] gets the ensembles that are missing, and lengthens the tasks that are too short
//!    to be trusted.
//! 3. The [`Allocation`] adds further sweeps where they lower the errors most for their cost. A
//!    round spends at most twice the work so far.
//! 4. The round is held against the ceiling on the study's cost, which gives its [`TargetStatus`].
//!
//! The planner knows nothing of clocks, ranks or files, and it takes all times from the cost model.
//! So the same results always give the same round, however often a study is interrupted.

mod allocation;
mod decision;
mod no_subject;
mod outlook;
mod request;
mod results;
mod round;
mod search;
mod status;
mod subject;

pub use allocation::{Allocation, ErrorSource, WEIGHED_TARGETS};
pub use decision::{Decision, choose_hardware, decide};
pub use no_subject::NoSubject;
pub use request::{Errors, MOST_TARGETS, Request};
pub use results::RequestResults;
pub use round::Round;
pub use search::{
    GRID_OFFSETS, GridResult, GridSearch, IF_STUCK, LONGEST_STEP, MOST_STEPS, SEARCH_DIGITS,
    have_run, is_stuck, more_sweeps, seconds_of,
};
pub use status::{TargetState, TargetStatus};
pub use subject::{Assessment, Need, Plan};

const SECONDS_PER_HOUR: f64 = 3600.0;
