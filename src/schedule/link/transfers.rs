//! The messages under way between this rank and one other.
//!
//! A long message is announced and then sent in parts, which the receiver asks for once it has
//! room. So no part nears MPI's limit of 2 GiB, heartbeats pass between the parts, and a thousand
//! ranks that stop at once do not fill rank 0's memory.

use super::budget::{Budget, Reservation};
use super::pending::PendingMessage;
use mpi::request::StaticScope;
use mpi::topology::Process;
use mpi::traits::{Destination, Source};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// MPI's tags: a short message or an announcement, a part of a long message, and a heartbeat.
pub const HEAD: i32 = 0;
const PART: i32 = 1;
pub const HEARTBEAT: i32 = 2;
/// The last byte of a head says which of the two it is.
const SHORT: u8 = 0;
const ANNOUNCEMENT: u8 = 1;

const LONGEST_SHORT_BYTES: usize = 16 << 10;
const PART_BYTES: usize = 1 << 20;
const PARTS_IN_FLIGHT: usize = 2;
/// A rank that has missed three heartbeats no longer keeps others from the budget.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);

/// An encoded message.
pub struct Outgoing {
    pub bytes: Vec<u8>,
    /// The task whose checkpoint it is. That makes any periodic one before it needless.
    pub checkpoint_of: Option<usize>,
    pub is_periodic: bool,
    pub reservation: Option<Reservation>,
}

pub enum Arrival {
    /// The reservation lasts until the message is decoded.
    Whole(Vec<u8>, Option<Reservation>),
    /// A part of a long message has arrived, or has been taken.
    Part,
}

/// The long message that is being received.
struct Incoming {
    bytes: Vec<u8>,
    length: usize,
    /// The bytes that have been asked for.
    requested: usize,
    parts: VecDeque<PendingMessage>,
    reservation: Option<Reservation>,
}

/// The long message that is being sent.
struct Sending {
    message: Outgoing,
    /// The bytes that MPI has been given so far.
    sent: usize,
}

pub struct Transfers {
    /// The messages that have yet to be sent. They go out in this order, one after the other.
    waiting: VecDeque<Outgoing>,
    sending: Option<Sending>,
    parts_in_flight: Vec<PendingMessage>,
    heads_in_flight: Vec<PendingMessage>,
    /// The heads that are coming in, in the order in which they were sent.
    heads: VecDeque<PendingMessage>,
    incoming: Option<Incoming>,
    pub heard_at: Instant,
}

impl Default for Transfers {
    fn default() -> Self {
        Self {
            waiting: VecDeque::new(),
            sending: None,
            parts_in_flight: Vec::new(),
            heads_in_flight: Vec::new(),
            heads: VecDeque::new(),
            incoming: None,
            heard_at: Instant::now(),
        }
    }
}

/// Keeps the unfinished messages, and says whether there were others.
pub fn clear_finished(pending: &mut Vec<PendingMessage>) -> bool {
    let count = pending.len();
    *pending =
        std::mem::take(pending).into_iter().filter_map(|message| message.finish().err()).collect();
    pending.len() < count
}

/// Takes the first message, if it has arrived. A later one must wait for its turn.
fn pop_finished(pending: &mut VecDeque<PendingMessage>) -> Option<Box<[u8]>> {
    match pending.pop_front()?.finish() {
        Ok(bytes) => Some(bytes),
        Err(unfinished) => {
            pending.push_front(unfinished);
            None
        }
    }
}

impl Transfers {
    /// Queues a message. A checkpoint replaces any periodic one of its task that still waits, so
    /// that checkpoints do not pile up behind a slow network.
    pub fn send(&mut self, message: Outgoing) {
        self.waiting.retain(|queued| {
            !(queued.is_periodic && queued.checkpoint_of == message.checkpoint_of)
        });
        self.waiting.push_back(message);
    }

    pub fn add_head(&mut self, head: PendingMessage) {
        self.heads.push_back(head);
    }

    pub fn is_sending(&self) -> bool {
        self.sending.is_some() || !self.waiting.is_empty() || !self.heads_in_flight.is_empty()
    }

    pub fn is_idle(&self) -> bool {
        !self.is_sending() && self.heads.is_empty() && self.incoming.is_none()
    }

    /// Moves everything on as far as it goes without waiting.
    pub fn advance(&mut self, peer: &Process, budget: &Budget) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        if self.advance_sending(peer) {
            arrivals.push(Arrival::Part);
        }
        while let Some(arrival) = self.next_arrival(peer, budget) {
            arrivals.push(arrival);
        }
        if !arrivals.is_empty() {
            self.heard_at = Instant::now();
        } else if self.heard_at.elapsed() > LONGEST_SILENCE {
            self.release_reservations();
        }
        arrivals
    }

    fn release_reservations(&mut self) {
        for message in &mut self.waiting {
            message.reservation = None;
        }
        if let Some(sending) = &mut self.sending {
            sending.message.reservation = None;
        }
        if let Some(incoming) = &mut self.incoming {
            incoming.reservation = None;
        }
    }

    /// Gives MPI the next heads and parts. Returns whether the peer has taken a part.
    fn advance_sending(&mut self, peer: &Process) -> bool {
        clear_finished(&mut self.heads_in_flight);
        let has_advanced = clear_finished(&mut self.parts_in_flight);
        if let Some(Sending { message, sent }) = &self.sending
            && *sent == message.bytes.len()
            && self.parts_in_flight.is_empty()
        {
            self.sending = None;
        }
        while self.sending.is_none()
            && let Some(message) = self.waiting.pop_front()
        {
            let head = if message.bytes.len() <= LONGEST_SHORT_BYTES {
                [&message.bytes[..], &[SHORT]].concat()
            } else {
                let length = (message.bytes.len() as u64).to_le_bytes();
                self.sending = Some(Sending { message, sent: 0 });
                [&length[..], &[ANNOUNCEMENT]].concat()
            };
            let send =
                |head: &'static mut [u8]| peer.immediate_send_with_tag(StaticScope, &*head, HEAD);
            self.heads_in_flight.push(PendingMessage::new(head, send));
        }
        while let Some(Sending { message: Outgoing { bytes, .. }, sent }) = &mut self.sending
            && *sent < bytes.len()
            && self.parts_in_flight.len() < PARTS_IN_FLIGHT
        {
            let part = bytes[*sent..bytes.len().min(*sent + PART_BYTES)].to_vec();
            *sent += part.len();
            // A synchronous send ends only once the peer has asked for it.
            self.parts_in_flight.push(PendingMessage::new(part, |part| {
                peer.immediate_synchronous_send_with_tag(StaticScope, &*part, PART)
            }));
        }
        has_advanced
    }

    /// Takes the next head, which is a whole short message or announces a long one.
    fn next_head(&mut self) -> Option<Arrival> {
        let head = pop_finished(&mut self.heads)?;
        let (&kind, content) = head.split_last()?;
        if kind == SHORT {
            return Some(Arrival::Whole(content.to_vec(), None));
        }
        let length = u64::from_le_bytes(content.try_into().ok()?) as usize;
        let (bytes, parts) = (Vec::new(), VecDeque::new());
        self.incoming = Some(Incoming { bytes, length, requested: 0, parts, reservation: None });
        Some(Arrival::Part)
    }

    /// Takes the next part of the long message that is coming in, or else the next head.
    fn next_arrival(&mut self, peer: &Process, budget: &Budget) -> Option<Arrival> {
        let Some(incoming) = &mut self.incoming else { return self.next_head() };
        if incoming.requested == 0 {
            if !budget.has_room() {
                return None;
            }
            incoming.reservation = Some(budget.reserve(incoming.length));
            incoming.bytes.reserve_exact(incoming.length);
        }
        while incoming.requested < incoming.length && incoming.parts.len() < PARTS_IN_FLIGHT {
            let space = vec![0; PART_BYTES.min(incoming.length - incoming.requested)];
            incoming.requested += space.len();
            incoming.parts.push_back(PendingMessage::new(space, |space| {
                peer.immediate_receive_into_with_tag(StaticScope, space, PART)
            }));
        }
        incoming.bytes.extend_from_slice(&pop_finished(&mut incoming.parts)?);
        if incoming.bytes.len() != incoming.length {
            return Some(Arrival::Part);
        }
        let whole = self.incoming.take()?;
        Some(Arrival::Whole(whole.bytes, whole.reservation))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_periodic_checkpoint_of_the_same_task_is_dropped_for_a_newer_one() {
        let mut transfers = Transfers::default();
        let messages = [
            (Some(7), true),
            (Some(8), true),
            (None, false),
            (Some(7), false),
            (Some(7), true),
            (None, false),
        ];
        for (number, (checkpoint_of, is_periodic)) in (0..).zip(messages) {
            transfers.send(Outgoing {
                bytes: vec![number],
                checkpoint_of,
                is_periodic,
                reservation: None,
            });
        }
        assert!(transfers.waiting.iter().map(|message| message.bytes[0]).eq(1..6));
    }
}
