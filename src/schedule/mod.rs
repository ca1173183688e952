//! Ranks, threads, the deadline and signals. Knows no physics.
//!
//! On every rank the main thread passes messages and sleeps between them, while other threads
//! compute. Rank 0's main thread is the coordinator: it hands out tasks and alone touches the disk.

mod coordinator;
mod launcher;
mod link;
mod message;
mod publisher;
mod stop;
mod worker;

pub use coordinator::{Job, Outcome, Progress, coordinate};
pub use launcher::{Launcher, slurm_time_left};
pub use link::Link;
pub use stop::Signals;
pub use worker::{Crew, dismiss_workers, serve, thread_cpu_seconds};
