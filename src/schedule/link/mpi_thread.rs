//! The one thread that calls MPI. It never waits for a rank, and if the library should, the rest
//! of the process merely hears nothing more. MPI's own waits spin, so this polls and sleeps.

use super::budget::Budget;
use super::pending::PendingMessage;
use super::transfers::{Arrival, HEAD, HEARTBEAT, Outgoing, Transfers, clear_finished};
use super::{Content, Envelope};
use crate::schedule::message::Message;
use mpi::Threading;
use mpi::request::StaticScope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Sleeps start short after a message, when the next is likely, and grow while none comes.
const SHORTEST_SLEEP: Duration = Duration::from_micros(50);
const LONGEST_SLEEP: Duration = Duration::from_millis(4);
const GROWTH_OF_SLEEP: f64 = 1.25;
/// Many transports move one fragment for each poll. So after a part of a long message has passed,
/// there is no sleep for the time `FULL_SPEED`, and only the shortest for the time `HIGH_SPEED`.
const FULL_SPEED: Duration = Duration::from_millis(20);
const HIGH_SPEED: Duration = Duration::from_secs(1);

/// What other threads ask of the MPI thread.
pub enum MpiCall {
    Send(usize, Outgoing),
    /// Ends MPI cleanly. That waits for every rank, so all must be known to do the same.
    Finalize,
    Abort(u8),
}

/// What MPI says as it starts.
pub struct World {
    pub rank: usize,
    pub ranks: usize,
    pub allows_threads: bool,
}

pub struct MpiThread {
    pub calls: Receiver<MpiCall>,
    pub inbox: Sender<Envelope>,
    pub heartbeat: Duration,
}

struct Connections {
    world: SimpleCommunicator,
    inbox: Sender<Envelope>,
    /// The transfers with each rank that has any under way.
    transfers: BTreeMap<usize, Transfers>,
    heartbeats: Vec<PendingMessage>,
    for_incoming: Budget,
    /// When a part of a long message last passed.
    advanced_at: Option<Instant>,
}

impl MpiThread {
    /// Starts MPI, tells `connected` of it, and serves to the end.
    pub fn run(self, connected: Sender<World>) {
        let Some((universe, granted)) = mpi::initialize_with_threading(Threading::Funneled) else {
            return;
        };
        // Finalising waits for every rank, so it must not happen by accident.
        let universe = std::mem::ManuallyDrop::new(universe);
        let mut connections = Connections {
            world: universe.world(),
            inbox: self.inbox,
            transfers: BTreeMap::new(),
            heartbeats: Vec::new(),
            for_incoming: Budget::default(),
            advanced_at: None,
        };
        let (rank, ranks) = (connections.world.rank() as usize, connections.world.size() as usize);
        let _ = connected.send(World { rank, ranks, allows_threads: granted != Threading::Single });
        let (mut sleep, mut beaten_at) = (SHORTEST_SLEEP, Instant::now());
        loop {
            let mut is_busy = true;
            match self.calls.recv_timeout(connections.shortened(sleep)) {
                Ok(MpiCall::Send(rank, message)) => {
                    connections.transfers.entry(rank).or_default().send(message)
                }
                Ok(MpiCall::Finalize) => break,
                Ok(MpiCall::Abort(status)) => connections.world.abort(status.into()),
                Err(RecvTimeoutError::Timeout) => is_busy = false,
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if rank > 0 && beaten_at.elapsed() >= self.heartbeat {
                connections.send_heartbeat(0);
                beaten_at = Instant::now();
            }
            let senders = connections.receive_heartbeats();
            if rank == 0 {
                for sender in senders {
                    connections.send_heartbeat(sender);
                }
            }
            is_busy |= connections.advance();
            let longer_sleep = sleep.mul_f64(GROWTH_OF_SLEEP).min(LONGEST_SLEEP);
            sleep = if is_busy { SHORTEST_SLEEP } else { longer_sleep };
        }
        // The other rank matches what is sent to it until it has heard this one's last word.
        while !connections.heartbeats.is_empty()
            || connections.transfers.values().any(Transfers::is_sending)
        {
            connections.receive_heartbeats();
            connections.advance();
            std::thread::sleep(SHORTEST_SLEEP);
        }
        drop(std::mem::ManuallyDrop::into_inner(universe));
    }
}

impl Connections {
    /// Shortens a `sleep` while a long message is passing.
    fn shortened(&self, sleep: Duration) -> Duration {
        if self.transfers.is_empty() {
            return sleep;
        }
        match self.advanced_at.map(|time| time.elapsed()) {
            Some(pause) if pause < FULL_SPEED => Duration::ZERO,
            Some(pause) if pause < HIGH_SPEED => SHORTEST_SLEEP,
            _ => sleep,
        }
    }

    fn send_heartbeat(&mut self, rank: usize) {
        let receiver = self.world.process_at_rank(rank as i32);
        self.heartbeats.push(PendingMessage::new(vec![0], |bytes| {
            receiver.immediate_send_with_tag(StaticScope, &*bytes, HEARTBEAT)
        }));
    }

    /// Begins to receive the next message with this tag, if there is one, and names its sender.
    fn probe(&self, tag: i32) -> Option<(usize, PendingMessage)> {
        // The first probe may do no more than let MPI notice the message.
        let probe = || self.world.any_process().immediate_matched_probe_with_tag(tag);
        let (matched, status) = probe().or_else(probe)?;
        let space = vec![0; status.count(u8::equivalent_datatype()) as usize];
        let receive = |space| matched.immediate_matched_receive_into(StaticScope, space);
        Some((status.source_rank() as usize, PendingMessage::new(space, receive)))
    }

    /// Passes on the heartbeats that have come in, and returns their senders.
    fn receive_heartbeats(&mut self) -> Vec<usize> {
        let mut senders = Vec::new();
        while let Some((sender, message)) = self.probe(HEARTBEAT) {
            self.heartbeats.push(message);
            self.transfers.entry(sender).and_modify(|peer| peer.heard_at = Instant::now());
            let _ = self.inbox.send((sender, Content::Plain(Message::Heartbeat)));
            senders.push(sender);
        }
        clear_finished(&mut self.heartbeats);
        senders
    }

    /// Moves all transfers on, and passes on what arrives. Returns whether anything did.
    fn advance(&mut self) -> bool {
        while let Some((sender, head)) = self.probe(HEAD) {
            self.transfers.entry(sender).or_default().add_head(head);
        }
        let mut has_arrivals = false;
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
                has_arrivals = true;
            }
        }
        self.transfers.retain(|_, transfers| !transfers.is_idle());
        has_arrivals
    }
}
