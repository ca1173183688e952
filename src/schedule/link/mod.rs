//! Messages between ranks, and from a rank's own threads. No call here waits without a limit.

mod budget;
mod mpi_thread;
mod pending;
mod stuck_launcher;
mod transfers;

pub use budget::TRANSIT_BYTES;

use super::clock::TICK;
use super::message::{Event, Message, TaskState};
use super::{AwakeClock, Launcher, Timeouts};
use budget::{Budget, Reservation};
use engine::error::{Error, Result};
use mpi_thread::{MpiCall, MpiThread, World};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;
use transfers::Outgoing;

/// MPI libraries expect the stack of a main thread.
const MPI_STACK_BYTES: usize = 16 << 20;
/// How often a rank that is leaving looks whether MPI has ended.
const CLOSING_POLL: Duration = Duration::from_millis(2);
const NO_THREADS: &str = "this MPI library grants only MPI_THREAD_SINGLE, and fmcrg needs \
                          MPI_THREAD_FUNNELED; load one that was built with support for threads, \
                          or run on one node with --threads and no launcher";

/// A message with the rank that sent it.
pub type Envelope = (usize, Content);

/// Encoding and decoding take seconds for a large checkpoint, so MPI's thread does neither.
pub enum Content {
    Plain(Message),
    Encoded(Vec<u8>, Option<Reservation>),
}

/// This rank's connection to the others, and to its own threads.
pub struct Link {
    pub rank: usize,
    pub ranks: usize,
    pub(super) timeouts: Timeouts,
    inbox: Receiver<Envelope>,
    /// This rank's own threads put their events into the inbox by this.
    pub(super) to_inbox: Sender<Envelope>,
    for_outgoing: Budget,
    /// The thread that calls MPI, and the way to it. A single rank has none.
    mpi_thread: Option<(Sender<MpiCall>, JoinHandle<()>)>,
    /// The ranks that have been given up as silent, and have not been heard since.
    given_up: RefCell<BTreeSet<usize>>,
}

impl Link {
    /// Makes the link of a single rank, which needs no MPI.
    pub fn alone(timeouts: Timeouts) -> Self {
        let (to_inbox, inbox) = mpsc::channel();
        Self {
            rank: 0,
            ranks: 1,
            timeouts,
            inbox,
            to_inbox,
            for_outgoing: Budget::default(),
            mpi_thread: None,
            given_up: RefCell::default(),
        }
    }

    /// Starts MPI, if the launcher has started several ranks. Returns `None` if one of them stays
    /// silent meanwhile.
    pub fn connect(
        launcher: Launcher,
        timeouts: Timeouts,
        must_stop: impl Fn() -> bool,
    ) -> Result<Option<Self>> {
        let mut link = Self::alone(timeouts);
        if !launcher.needs_mpi() {
            return Ok(Some(link));
        }
        if let Some(doubt) = launcher.doubt() {
            log::info!("{doubt}");
        }
        let (calls, to_do) = mpsc::channel();
        let (connected, answer) = mpsc::channel();
        let heartbeat = timeouts.heartbeat();
        let mpi_thread = MpiThread { calls: to_do, inbox: link.to_inbox.clone(), heartbeat };
        let thread = std::thread::Builder::new()
            .stack_size(MPI_STACK_BYTES)
            .spawn(move || mpi_thread.run(connected))
            .map_err(|cause| Error::Failure(format!("cannot start a thread: {cause}")))?;
        link.mpi_thread = Some((calls, thread));
        let Some(world) = wait_for_world(&answer, timeouts, must_stop)? else { return Ok(None) };
        (link.rank, link.ranks) = (world.rank, world.ranks);
        if let Err(refusal) = check_world(&world, launcher) {
            link.close(None);
            return Err(refusal);
        }
        Ok(Some(link))
    }

    /// Queues a message for another rank, and returns at once.
    pub(super) fn send(&self, rank: usize, message: Message) {
        let Some((calls, _)) = &self.mpi_thread else { return };
        let (checkpoint_of, is_periodic) = match message {
            Message::Event(Event::Saved { index, then, .. }) => {
                (Some(index), then == TaskState::Continues)
            }
            _ => (None, false),
        };
        let bytes = message.to_bytes();
        let reservation = Some(self.for_outgoing.reserve(bytes.len()));
        let outgoing = Outgoing { bytes, checkpoint_of, is_periodic, reservation };
        // If the MPI thread has died, the silence that follows is dealt with.
        let _ = calls.send(MpiCall::Send(rank, outgoing));
    }

    /// Says whether what has been sent is mostly on its way, so that more may follow.
    pub(super) fn has_room(&self) -> bool {
        self.for_outgoing.has_room()
    }

    /// Returns the next message and its sender, if one comes within the time `wait`.
    pub(super) fn receive(&self, wait: Duration) -> Option<(usize, Message)> {
        let (rank, content) = self.inbox.recv_timeout(wait).ok()?;
        self.given_up.borrow_mut().remove(&rank);
        let message = match content {
            Content::Plain(message) => message,
            Content::Encoded(bytes, _reservation) => Message::from_bytes(&bytes),
        };
        Some((rank, message))
    }

    /// Notes that a rank has been silent for too long. Its next message undoes that.
    pub(super) fn give_up_on(&self, rank: usize) {
        self.given_up.borrow_mut().insert(rank);
    }

    pub(super) fn has_given_up_on(&self, rank: usize) -> bool {
        self.given_up.borrow().contains(&rank)
    }

    /// Ends MPI. If a rank is missing, that takes an abort, with this exit status for the launcher.
    pub(super) fn close(self, abort_status: Option<u8>) {
        let Some((calls, thread)) = self.mpi_thread else { return };
        if abort_status.is_some() {
            stuck_launcher::end_it_later();
        }
        let _ = calls.send(abort_status.map_or(MpiCall::Finalize, MpiCall::Abort));
        // Rank 0 has the job's exit status, and so gives up first.
        let limit = match (self.rank, abort_status) {
            (0, Some(_)) => self.timeouts.at_a_stop(0),
            (0, None) => Timeouts::LONGEST_FINALIZE,
            _ => 2 * Timeouts::LONGEST_FINALIZE,
        };
        let mut clock = AwakeClock::start();
        while !thread.is_finished() && clock.now() < limit {
            std::thread::sleep(CLOSING_POLL);
        }
    }
}

/// Waits until the MPI thread has found all ranks. Returns `None` if that takes too long.
fn wait_for_world(
    answer: &Receiver<World>,
    timeouts: Timeouts,
    must_stop: impl Fn() -> bool,
) -> Result<Option<World>> {
    let (mut clock, mut limit) = (AwakeClock::start(), timeouts.at_the_start());
    loop {
        match answer.recv_timeout(TICK) {
            Ok(world) => return Ok(Some(world)),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Failure("MPI is already running".into()));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if clock.now() > limit {
            return Ok(None);
        }
        if must_stop() {
            limit = limit.min(clock.now() + timeouts.at_a_stop(0));
        }
    }
}

/// Refuses an MPI library that does not suit the launcher, or that allows no threads.
fn check_world(world: &World, launcher: Launcher) -> Result<()> {
    launcher.check_world_size(world.ranks)?;
    if world.allows_threads { Ok(()) } else { Err(Error::Failure(NO_THREADS.into())) }
}
