//! The loop of a rank other than 0, and how it ends.

use super::affinity::CpuAffinity;
use super::clock::TICK;
use super::message::{Event, Message, Offer, Order};
use super::{AwakeClock, Link, Signals, WorkerPool};
use engine::error::Result;
use std::collections::BTreeSet;
use std::time::Duration;

/// Passes orders from rank 0 to the worker pool, and events back. Returns `true` when told to
/// leave, and `false` if rank 0 has gone silent.
pub fn serve(link: Link, mut pool: Result<WorkerPool>, signals: &Signals) -> bool {
    let tell = |event| link.send(0, Message::Event(event));
    // A rank that cannot compute offers one thread, and fails the task that it is given.
    let one_thread =
        |_| Offer { affinity: CpuAffinity::here(1), gpus: Vec::new(), troubles: Vec::new() };
    tell(Event::Ready(pool.as_ref().map_or_else(one_thread, WorkerPool::offer)));
    let (mut clock, mut heard_at) = (AwakeClock::start(), Duration::ZERO);
    let mut has_passed_signal = false;
    while clock.now() - heard_at < link.timeouts.with_rank_0() {
        if let Some(signal) = signals.received().filter(|_| !has_passed_signal) {
            has_passed_signal = true;
            tell(Event::Signalled(signal.into()));
        }
        let Some((sender, message)) = link.receive(TICK) else { continue };
        if sender == 0 {
            heard_at = clock.now();
        }
        match (message, &mut pool) {
            (Message::Order(Order::Leave), _) => {
                tell(Event::Left);
                link.close(None);
                return true;
            }
            (Message::Order(order), Ok(pool)) => pool.execute(order),
            (Message::Order(Order::Run(assignment)), Err(error)) => {
                tell(Event::Failed { index: assignment.index, cause: error.to_string() });
            }
            (Message::Event(event), _) => tell(event),
            (Message::Order(Order::Stop) | Message::Heartbeat | Message::InTransit, _) => {}
        }
    }
    false
}

/// Rank 0's last act, whatever happened before: no rank is left waiting.
pub fn dismiss_workers(link: Link, exit_status: u8) {
    let mut present = BTreeSet::from_iter(1..link.ranks);
    present.iter().for_each(|&rank| link.send(rank, Message::Order(Order::Leave)));
    let mut clock = AwakeClock::start();
    while !present.is_empty() && clock.now() < link.timeouts.at_a_stop(link.ranks) {
        if let Some((rank, Message::Event(Event::Left))) = link.receive(TICK) {
            present.remove(&rank);
        }
    }
    if let Some(rank) = present.first() {
        log::info!("rank {rank} is silent, so MPI must be aborted; that loses nothing");
    }
    link.close((!present.is_empty()).then_some(exit_status));
}
