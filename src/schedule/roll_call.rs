//! Rank 0 learns which GPUs the job has, before it plans any task.

use super::clock::TICK;
use super::gpus::{SharedGpu, share_out};
use super::message::{Event, Message, Offer};
use super::{AwakeClock, Link, WorkerPool};
use gpu::Description;
use std::collections::BTreeSet;
use std::time::Duration;

/// The ranks have looked for GPUs before MPI starts, so they answer at once. A later one still gets work.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

pub struct RollCall {
    /// All that has come in, for the coordinator to act on.
    pub(super) events: Vec<(usize, Event)>,
    pub(super) gpus: Vec<SharedGpu>,
    /// What kept any rank from seeing its machine's GPUs.
    pub troubles: BTreeSet<String>,
}

impl RollCall {
    /// Collects the ranks' offers. A job that wants no GPU need not wait for them, so unless this
    /// `waits`, it hears rank 0 alone.
    pub fn take(link: &Link, pool: &WorkerPool, waits: bool) -> Self {
        let (mut events, mut missing) = (vec![(0, Event::Ready(pool.offer()))], link.ranks - 1);
        let mut clock = AwakeClock::start();
        while waits && missing > 0 && clock.now() < LONGEST_WAIT {
            if let Some((rank, Message::Event(event))) = link.receive(TICK) {
                if matches!(event, Event::Ready(_)) {
                    missing -= 1;
                }
                events.push((rank, event));
            }
        }
        let mut offers: Vec<(usize, &Offer)> = Vec::new();
        for (rank, event) in &events {
            if let Event::Ready(offer) = event {
                offers.push((*rank, offer));
            }
        }
        offers.sort_by_key(|&(rank, _)| rank);
        let mut gpus = Vec::new();
        share_out(&mut gpus, &offers);
        let troubles =
            offers.iter().flat_map(|(_, offer)| offer.troubles.iter().cloned()).collect();
        Self { events, gpus, troubles }
    }

    /// Describes each GPU once, however many ranks see it.
    pub fn gpus(&self) -> Vec<Description> {
        self.gpus.iter().map(|gpu| gpu.description.clone()).collect()
    }
}
