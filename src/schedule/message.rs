//! All that the coordinator and the workers say to each other.

use crate::sampler::Task;
use crate::store::Checkpoint;
use serde::{Deserialize, Serialize};
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub enum Order {
    Run(Box<Assignment>),
    /// Hand back every running task.
    Stop,
    Leave,
}

#[derive(Serialize, Deserialize)]
pub struct Assignment {
    /// The task's place in the job.
    pub index: usize,
    pub task: Task,
    pub checkpoint: Option<Checkpoint>,
    pub checkpoint_every: Duration,
}

#[derive(Serialize, Deserialize)]
pub enum News {
    Ready {
        threads: usize,
    },
    Progress {
        index: usize,
        sweeps: (u64, u64),
    },
    Saved {
        index: usize,
        checkpoint: Box<Checkpoint>,
        then: Then,
    },
    /// The task has ended with no checkpoint.
    Failed(String),
    Signalled(String),
    /// The last word from a rank.
    Left,
}

/// What follows a checkpoint.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Then {
    Continues,
    Stopped,
    Finished,
}
