//! All that the coordinator and the workers say to each other.

use super::affinity::CpuAffinity;
use crate::models::Task;
use crate::store::Checkpoint;
use gpu::Description;
use serde::{Deserialize, Serialize};
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub enum Message {
    Order(Order),
    Event(Event),
    /// Workers send these, and rank 0 answers each, so that none piles up for a silent worker.
    Heartbeat,
    /// A part of a long message has passed, in either direction.
    InTransit,
}

/// A message travels as MessagePack with named fields, just as a checkpoint is stored.
impl Message {
    pub fn to_bytes(&self) -> Vec<u8> {
        rmp_serde::to_vec_named(self).expect("a message holds only plain data")
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        rmp_serde::from_slice(bytes).expect("all ranks run the same program")
    }
}

/// What rank 0 tells a worker.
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
    /// The GPU's place among those that the rank has offered, or `None` for the CPU.
    pub gpu: Option<usize>,
    pub checkpoint_every: Duration,
    /// Hand the task back as soon as it can tell how long it will take.
    pub stops_once_timed: bool,
}

/// What a rank can compute with.
#[derive(Serialize, Deserialize)]
pub struct Offer {
    pub affinity: CpuAffinity,
    /// The GPUs that the rank sees. Other ranks on its machine may see them too.
    pub gpus: Vec<Description>,
    /// Why it may see fewer than its machine has.
    pub troubles: Vec<String>,
}

/// What a worker tells rank 0. An `index` is that of an [`Assignment`].
#[derive(Serialize, Deserialize)]
pub enum Event {
    Ready(Offer),
    Progress {
        index: usize,
        sweeps: (u64, u64),
        /// The sweep at which the task is likely to finish, once that can be told.
        last_sweep: Option<u64>,
    },
    Saved {
        index: usize,
        checkpoint: Box<Checkpoint>,
        then: TaskState,
    },
    /// The task has ended with no checkpoint.
    Failed {
        index: usize,
        cause: String,
    },
    /// The task's GPU cannot go on with it. Its latest sound state follows, or else `Returned`.
    GpuFailed {
        index: usize,
        cause: String,
        is_out_of_memory: bool,
    },
    /// The task has ended where it began.
    Returned {
        index: usize,
    },
    Signalled(String),
    /// The last word from a rank.
    Left,
}

/// What follows a checkpoint.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum TaskState {
    Continues,
    Stopped,
    Finished,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::{Holds, State};
    use engine::mc::Update;
    use engine::testing::simulate;
    use membrane::energy::Tension;
    use membrane::testing::{shell_task, soft_task, taut};
    use sheet::testing::{graphene, sheet_task};
    use strum::VariantArray;

    #[test]
    fn the_checkpoint_of_every_kind_of_task_arrives_whole() {
        let states = |update| {
            let membrane = soft_task((30, 3), 5.0, update, 40);
            let sheet = sheet_task(graphene(3.0, 300.0, Tension::equal(0.1)), 3, update, 40);
            let shell = shell_task((20, 2, 1), 5.0, 1, update, 40);
            [membrane, taut(membrane, 3, [0.1, 0.0]), shell]
                .map(|task| State::holding(simulate(task)))
                .into_iter()
                .chain([State::holding(simulate(sheet))])
        };
        for state in Update::VARIANTS.iter().copied().flat_map(states) {
            let sent = Box::new(Checkpoint { state, has_finished: true });
            let event =
                Event::Saved { index: 0, checkpoint: sent.clone(), then: TaskState::Finished };
            let arrived = Message::from_bytes(&Message::Event(event).to_bytes());
            assert!(
                matches!(arrived, Message::Event(Event::Saved { checkpoint, .. }) if checkpoint == sent)
            );
        }
    }
}
