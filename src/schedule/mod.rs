//! Ranks, threads, silence and signals. Knows no physics.
//!
//! On every rank one thread does all that touches MPI, others compute, and the main thread only
//! reads their messages. Rank 0's is the coordinator: it hands out tasks and alone touches the disk.

mod clock;
mod coordinator;
mod worker_pool;
mod forecast;
mod launcher;
mod link;
mod message;
mod publisher;
mod queue;
mod assignments;
mod affinity;
mod signals;
mod worker;

pub use clock::{AwakeClock, Timeouts, thread_cpu_seconds};
pub use coordinator::{Job, Outcome, Progress, TaskSource, coordinate};
pub use worker_pool::WorkerPool;
pub use forecast::TimeLeft;
pub use launcher::Launcher;
pub use link::{Link, TRANSIT_BYTES};
pub use signals::Signals;
pub use worker::{dismiss_workers, serve};
