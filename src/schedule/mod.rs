//! Ranks, threads, silence and signals. Knows no physics.
//!
//! On every rank one thread does all that touches MPI, others compute, and the main thread only
//! reads their messages. Rank 0's is the coordinator: it hands out tasks and alone touches the disk.

mod affinity;
mod assignments;
mod clock;
mod coordinator;
mod forecast;
mod gpus;
mod launcher;
mod link;
mod message;
mod publisher;
mod queue;
mod roll_call;
mod signals;
mod task_thread;
mod worker;
mod worker_pool;

pub use clock::{AwakeClock, Timeouts, thread_cpu_seconds};
pub use coordinator::{Job, Milestones, Outcome, Progress, TaskSource, coordinate};
pub use forecast::TimeLeft;
pub use gpus::{TASKS_PER_GPU, hardware_of};
pub use launcher::Launcher;
pub use link::{Link, TRANSIT_BYTES};
pub use roll_call::RollCall;
pub use signals::Signals;
pub use worker::{dismiss_workers, serve};
pub use worker_pool::WorkerPool;
