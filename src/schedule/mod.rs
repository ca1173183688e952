//! Runs a job's tasks on its MPI ranks, their threads and their GPUs. It knows no physics.
//!
//! On every rank, one thread makes all calls to MPI (`link`), each running task has a thread of its
//! own (`task_thread`), and the main thread only passes messages on (`worker`). The main thread of
//! rank 0 is the `coordinator`: it hands out the tasks, and no other rank writes to the folder.
//!
//! Any rank may hang or die, so no wait is without a limit. The tasks of a silent rank go to others,
//! from their last checkpoints.

mod affinity;
mod assignments;
mod clock;
mod coordinator;
mod forecast;
mod gpus;
mod job;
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
pub use coordinator::coordinate;
pub use forecast::TimeLeft;
pub use gpus::{TASKS_PER_GPU, hardware_of};
pub use job::{Job, Milestones, Outcome, Progress, TaskSource};
pub use launcher::Launcher;
pub use link::{Link, TRANSIT_BYTES};
pub use roll_call::RollCall;
pub use signals::Signals;
pub use worker::{dismiss_workers, serve};
pub use worker_pool::WorkerPool;
