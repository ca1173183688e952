//! What the tests of whole jobs share.

mod checks;
mod job;
mod libraries;
mod scratch;
mod studies;

pub use checks::{
    assert_agree, assert_fits_a_screen, assert_says, log_of, open, options, parts, remove_field,
    warns, within_model,
};
pub use job::{Job, at_once, cpu_seconds, is_gone, signal, wait_until};
pub use libraries::{FAKE_CUDA, FAULTY_IO};
pub use scratch::{PROGRAM, RUN, Scratch, analysed};
pub use studies::{
    ENDLESS_TASK, SHORT_STUDY, SMALL_GPU_STUDY, SMALL_STUDY, endless_study, mixed_study,
};
