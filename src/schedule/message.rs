//! All that the coordinator and the workers say to each other.

use super::seat::Seat;
use crate::sampler::Task;
use crate::store::Checkpoint;
use serde::{Deserialize, Serialize};
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub enum Message {
    Order(Order),
    News(News),
    /// Workers send these, and rank 0 answers each, so that none piles up for a silent worker.
    Heartbeat,
}

#[derive(Serialize, Deserialize)]
pub enum Order {
    Run(Box<Assignment>),
    /// Hand back every task that is running now.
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
    /// Hand the task back as soon as it can tell how long it will take.
    pub gives_way: bool,
}

#[derive(Serialize, Deserialize)]
pub enum News {
    Ready(Seat),
    Progress {
        index: usize,
        sweeps: (u64, u64),
        /// At which the task is likely to finish, once that can be told.
        last_sweep: Option<u64>,
    },
    Saved {
        index: usize,
        checkpoint: Box<Checkpoint>,
        then: Then,
    },
    /// The task has ended with no checkpoint.
    Failed {
        index: usize,
        cause: String,
    },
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
