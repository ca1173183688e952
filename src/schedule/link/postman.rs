//! The one thread that calls MPI. It never waits for a rank, and if the library should, the rest
//! of the process merely hears nothing more. MPI's own waits spin, so this polls and sleeps.

use super::budget::Budget;
use super::parcel::Parcel;
use super::transfers::{Arrival, HEAD, HEARTBEAT, Outgoing, Transfers, clear_finished};
use super::{Content, Letter};
use crate::schedule::message::Message;
use mpi::Threading;
use mpi::request::StaticScope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Naps start short after a message, when the next is likely, and grow while none comes.
const SHORTEST_NAP: Duration = Duration::from_micros(50);
const LONGEST_NAP: Duration = Duration::from_millis(4);
/// Many transports move one fragment for each poll. So there is no nap for this long after a part
/// of a message has passed, and only the shortest one for that long.
const FULL_SPEED: Duration = Duration::from_millis(20);
const HIGH_SPEED: Duration = Duration::from_secs(1);

pub enum Errand {
    Send(usize, Outgoing),
    /// Only when every rank will do the same.
    Finalize,
    Abort(u8),
}

/// What MPI says as it starts.
pub struct World {
    pub rank: usize,
    pub ranks: usize,
    pub allows_threads: bool,
}

pub struct Postman {
    pub errands: Receiver<Errand>,
    pub inbox: Sender<Letter>,
    pub heartbeat: Duration,
}

struct Round {
    world: SimpleCommunicator,
    inbox: Sender<Letter>,
    /// By rank, for those with anything under way.
    transfers: BTreeMap<usize, Transfers>,
    heartbeats: Vec<Parcel>,
    for_incoming: Budget,
    /// When a part of a long message last passed.
    advanced_at: Option<Instant>,
}

impl Postman {
    /// Starts MPI, tells `connected` of it, and serves to the end.
    pub fn run(self, connected: Sender<World>) {
        let Some((universe, granted)) = mpi::initialize_with_threading(Threading::Funneled) else {
            return;
        };
        // Finalising waits for every rank, so it must not happen by accident.
        let universe = std::mem::ManuallyDrop::new(universe);
        let mut round = Round {
            world: universe.world(),
            inbox: self.inbox,
            transfers: BTreeMap::new(),
            heartbeats: Vec::new(),
            for_incoming: Budget::default(),
            advanced_at: None,
        };
        let (rank, ranks) = (round.world.rank() as usize, round.world.size() as usize);
        let _ = connected.send(World { rank, ranks, allows_threads: granted != Threading::Single });
        let (mut nap, mut beaten_at) = (SHORTEST_NAP, Instant::now());
        loop {
            let mut is_busy = true;
            match self.errands.recv_timeout(round.shortened(nap)) {
                Ok(Errand::Send(rank, message)) => {
                    round.transfers.entry(rank).or_default().send(message)
                }
                Ok(Errand::Finalize) => break,
                Ok(Errand::Abort(status)) => round.world.abort(status.into()),
                Err(RecvTimeoutError::Timeout) => is_busy = false,
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if rank > 0 && beaten_at.elapsed() >= self.heartbeat {
                round.send_heartbeat(0);
                beaten_at = Instant::now();
            }
            for sender in round.receive_heartbeats().into_iter().filter(|_| rank == 0) {
                round.send_heartbeat(sender);
            }
            is_busy |= round.advance();
            nap = if is_busy { SHORTEST_NAP } else { nap.mul_f64(1.25).min(LONGEST_NAP) };
        }
        // The other rank matches what is sent to it until it has heard this one's last word.
        while !round.heartbeats.is_empty() || round.transfers.values().any(Transfers::is_sending) {
            round.receive_heartbeats();
            round.advance();
            std::thread::sleep(SHORTEST_NAP);
        }
        drop(std::mem::ManuallyDrop::into_inner(universe));
    }
}

impl Round {
    fn shortened(&self, nap: Duration) -> Duration {
        match self.advanced_at.filter(|_| !self.transfers.is_empty()).map(|time| time.elapsed()) {
            Some(pause) if pause < FULL_SPEED => Duration::ZERO,
            Some(pause) if pause < HIGH_SPEED => SHORTEST_NAP,
            _ => nap,
        }
    }

    fn send_heartbeat(&mut self, rank: usize) {
        let receiver = self.world.process_at_rank(rank as i32);
        self.heartbeats.push(Parcel::new(vec![0], |bytes| {
            receiver.immediate_send_with_tag(StaticScope, &*bytes, HEARTBEAT)
        }));
    }

    /// Begins to receive the next message with this tag, if there is one, and names its sender.
    fn probe(&self, tag: i32) -> Option<(usize, Parcel)> {
        // The first probe may do no more than let MPI notice the message.
        let probe = || self.world.any_process().immediate_matched_probe_with_tag(tag);
        let (matched, status) = probe().or_else(probe)?;
        let space = vec![0; status.count(u8::equivalent_datatype()) as usize];
        let receive = |space| matched.immediate_matched_receive_into(StaticScope, space);
        Some((status.source_rank() as usize, Parcel::new(space, receive)))
    }

    /// Returns their senders.
    fn receive_heartbeats(&mut self) -> Vec<usize> {
        let mut senders = Vec::new();
        while let Some((sender, parcel)) = self.probe(HEARTBEAT) {
            self.heartbeats.push(parcel);
            self.transfers.entry(sender).and_modify(|own| own.heard_at = Instant::now());
            let _ = self.inbox.send((sender, Content::Plain(Message::Heartbeat)));
            senders.push(sender);
        }
        clear_finished(&mut self.heartbeats);
        senders
    }

    /// Returns whether anything has arrived.
    fn advance(&mut self) -> bool {
        while let Some((sender, head)) = self.probe(HEAD) {
            self.transfers.entry(sender).or_default().add_head(head);
        }
        let mut has_news = false;
        for (&rank, transfers) in &mut self.transfers {
            let peer = self.world.process_at_rank(rank as i32);
            for arrival in transfers.advance(&peer, &self.for_incoming) {
                let content = match arrival {
                    Arrival::Whole(bytes, reservation) => Content::Encoded(bytes, reservation),
                    Arrival::Part => {
                        self.advanced_at = Some(Instant::now());
                        Content::Plain(Message::InTransit)
                    }
                };
                let _ = self.inbox.send((rank, content));
                has_news = true;
            }
        }
        self.transfers.retain(|_, transfers| !transfers.is_idle());
        has_news
    }
}
