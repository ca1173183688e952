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

pub struct Transfers {
    waiting: VecDeque<Outgoing>,
    /// The long message that is being sent, and how much of it MPI has been given.
    sending: Option<(Outgoing, usize)>,
    parts_in_flight: Vec<PendingMessage>,
    heads_in_flight: Vec<PendingMessage>,
    /// In the order in which they were sent.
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

fn pop_finished(pending: &mut VecDeque<PendingMessage>) -> Option<Box<[u8]>> {
    pending.pop_front()?.finish().map_err(|message| pending.push_front(message)).ok()
}

impl Transfers {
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
        let mut arrivals = Vec::from_iter(self.advance_sending(peer).then_some(Arrival::Part));
        while let Some(arrival) = self.next_arrival(peer, budget) {
            arrivals.push(arrival);
        }
        if !arrivals.is_empty() {
            self.heard_at = Instant::now();
        } else if self.heard_at.elapsed() > LONGEST_SILENCE {
            let outgoing =
                self.waiting.iter_mut().chain(self.sending.as_mut().map(|current| &mut current.0));
            outgoing.for_each(|message| message.reservation = None);
            self.incoming.iter_mut().for_each(|message| message.reservation = None);
        }
        arrivals
    }

    /// Returns whether the peer has taken a part.
    fn advance_sending(&mut self, peer: &Process) -> bool {
        clear_finished(&mut self.heads_in_flight);
        let has_advanced = clear_finished(&mut self.parts_in_flight);
        let is_taken = self.parts_in_flight.is_empty();
        self.sending.take_if(|(message, sent)| is_taken && *sent == message.bytes.len());
        while self.sending.is_none()
            && let Some(message) = self.waiting.pop_front()
        {
            let head = if message.bytes.len() <= LONGEST_SHORT_BYTES {
                [&message.bytes[..], &[SHORT]].concat()
            } else {
                let length = (message.bytes.len() as u64).to_le_bytes();
                self.sending = Some((message, 0));
                [&length[..], &[ANNOUNCEMENT]].concat()
            };
            let send =
                |head: &'static mut [u8]| peer.immediate_send_with_tag(StaticScope, &*head, HEAD);
            self.heads_in_flight.push(PendingMessage::new(head, send));
        }
        while let Some((Outgoing { bytes, .. }, sent)) = &mut self.sending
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

    fn next_arrival(&mut self, peer: &Process, budget: &Budget) -> Option<Arrival> {
        let Some(incoming) = &mut self.incoming else {
            let head = pop_finished(&mut self.heads)?;
            let (&kind, content) = head.split_last()?;
            if kind == SHORT {
                return Some(Arrival::Whole(content.to_vec(), None));
            }
            let length = u64::from_le_bytes(content.try_into().ok()?) as usize;
            let (bytes, parts) = (Vec::new(), VecDeque::new());
            self.incoming =
                Some(Incoming { bytes, length, requested: 0, parts, reservation: None });
            return Some(Arrival::Part);
        };
        if incoming.requested == 0 {
            incoming.reservation =
                Some(budget.has_room().then(|| budget.reserve(incoming.length))?);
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
        let whole = self.incoming.take_if(|incoming| incoming.bytes.len() == incoming.length);
        Some(
            whole.map_or(Arrival::Part, |incoming| {
                Arrival::Whole(incoming.bytes, incoming.reservation)
            }),
        )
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
