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
    // The inbox has both rank 0's orders and the events of this rank's own threads.
    let (mut clock, mut heard_at) = (AwakeClock::start(), Duration::ZERO);
    let mut has_passed_signal = false;
    while clock.now() - heard_at < link.timeouts.with_rank_0() {
        if !has_passed_signal && let Some(signal) = signals.received() {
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

/// Tells every worker to leave, and ends MPI. This is rank 0's last act, whatever happened before,
/// so that no rank is left waiting.
pub fn dismiss_workers(link: Link, exit_status: u8) {
    let mut present = BTreeSet::from_iter(1..link.ranks);
    for &rank in &present {
        link.send(rank, Message::Order(Order::Leave));
    }
    let mut clock = AwakeClock::start();
    while !present.is_empty() && clock.now() < link.timeouts.at_a_stop(link.ranks) {
        match link.receive(TICK) {
            Some((rank, Message::Event(Event::Left))) => {
                present.remove(&rank);
            }
            // The coordinator has already waited for these ranks, and the empty inbox shows that
            // none of them has come back since. All work is saved, so waiting again gains nothing.
            None if present.iter().all(|&rank| link.has_given_up_on(rank)) => break,
            _ => {}
        }
    }
    if let Some(rank) = present.first() {
        log::info!("rank {rank} is silent, so MPI must be aborted; that loses nothing");
    }
    let abort_status = if present.is_empty() { None } else { Some(exit_status) };
    link.close(abort_status);
}
