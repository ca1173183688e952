//! The one thread that calls MPI. It never waits for a rank, and if the library should, the rest
//! of the process merely hears nothing more. MPI's own waits spin, so this polls and sleeps.

use super::Letter;
use super::parcel::Parcel;
use crate::schedule::message::Message;
use mpi::request::StaticScope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Naps start short after a message, when the next is likely, and grow while none comes.
const SHORTEST_NAP: Duration = Duration::from_micros(50);
const LONGEST_NAP: Duration = Duration::from_millis(4);

pub enum Errand {
    Send(usize, Message),
    /// Only when every rank will do the same.
    Finalize,
    Abort(u8),
}

pub struct Postman {
    pub errands: Receiver<Errand>,
    pub inbox: Sender<Letter>,
    pub heartbeat: Duration,
}

struct Round {
    world: SimpleCommunicator,
    outgoing: Vec<Parcel>,
    /// By sender, whose messages must stay in order.
    incoming: BTreeMap<usize, VecDeque<Parcel>>,
}

impl Postman {
    /// Starts MPI, tells `connected` this rank and the number of ranks, and serves to the end.
    pub fn run(self, connected: Sender<(usize, usize)>) {
        let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
            return;
        };
        // Finalising waits for every rank, so it must not happen by accident.
        let universe = std::mem::ManuallyDrop::new(universe);
        let mut round =
            Round { world: universe.world(), outgoing: Vec::new(), incoming: BTreeMap::new() };
        let (rank, ranks) = (round.world.rank() as usize, round.world.size() as usize);
        let _ = connected.send((rank, ranks));
        let (mut nap, mut beaten_at) = (SHORTEST_NAP, Instant::now());
        loop {
            let mut is_busy = true;
            match self.errands.recv_timeout(nap) {
                Ok(Errand::Send(rank, message)) => round.send(rank, &message),
                Ok(Errand::Finalize) => break,
                Ok(Errand::Abort(status)) => round.world.abort(status.into()),
                Err(RecvTimeoutError::Timeout) => is_busy = false,
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if rank > 0 && beaten_at.elapsed() >= self.heartbeat {
                round.send(0, &Message::Heartbeat);
                beaten_at = Instant::now();
            }
            for (sender, message) in round.receive() {
                match message {
                    Message::Heartbeat if rank == 0 => round.send(sender, &Message::Heartbeat),
                    Message::Heartbeat => {}
                    _ => is_busy = true,
                }
                let _ = self.inbox.send((sender, message));
            }
            round.clear_sent();
            nap = if is_busy { SHORTEST_NAP } else { nap.mul_f64(1.25).min(LONGEST_NAP) };
        }
        // The other rank matches what is sent to it until it has heard this one's last word.
        while !round.outgoing.is_empty() {
            round.receive();
            round.clear_sent();
            std::thread::sleep(SHORTEST_NAP);
        }
        drop(std::mem::ManuallyDrop::into_inner(universe));
    }
}

impl Round {
    fn send(&mut self, rank: usize, message: &Message) {
        let bytes = message.to_bytes();
        let receiver = self.world.process_at_rank(rank as i32);
        self.outgoing
            .push(Parcel::new(bytes, |bytes| receiver.immediate_send(StaticScope, &*bytes)));
    }

    fn clear_sent(&mut self) {
        let parcels = std::mem::take(&mut self.outgoing).into_iter();
        self.outgoing = parcels.filter_map(|parcel| parcel.finish().err()).collect();
    }

    fn receive(&mut self) -> Vec<Letter> {
        // The first probe may do no more than let MPI notice the message.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some((matched, status)) = probe().or_else(probe) {
            let space = vec![0; status.count(u8::equivalent_datatype()) as usize];
            let parcel = Parcel::new(space, |space| {
                matched.immediate_matched_receive_into(StaticScope, space)
            });
            self.incoming.entry(status.source_rank() as usize).or_default().push_back(parcel);
        }
        let mut letters = Vec::new();
        self.incoming.retain(|&sender, queue| {
            while let Some(parcel) = queue.pop_front() {
                match parcel.finish() {
                    Ok(bytes) => letters.push((sender, Message::from_bytes(&bytes))),
                    Err(parcel) => {
                        queue.push_front(parcel);
                        return true;
                    }
                }
            }
            false
        });
        letters
    }
}
