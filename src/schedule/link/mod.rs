//! Messages between ranks, and from a rank's own threads. No call here waits without a limit.

mod parcel;
mod postman;
mod stuck_launcher;

use super::clock::TICK;
use super::message::Message;
use super::{AwakeClock, Launcher, Patience};
use crate::error::{Error, Result};
use postman::{Errand, Postman};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

/// MPI libraries expect the stack of a main thread.
const POSTMAN_STACK_BYTES: usize = 16 << 20;

/// A message with the rank that sent it.
pub type Letter = (usize, Message);

pub struct Link {
    pub rank: usize,
    pub ranks: usize,
    pub(super) patience: Patience,
    inbox: Receiver<Letter>,
    /// For this rank's own threads.
    pub(super) letterbox: Sender<Letter>,
    postman: Option<(Sender<Errand>, JoinHandle<()>)>,
}

impl Link {
    pub fn alone(patience: Patience) -> Self {
        let (letterbox, inbox) = mpsc::channel();
        Self { rank: 0, ranks: 1, patience, inbox, letterbox, postman: None }
    }

    /// `None` if some rank stays silent while MPI starts.
    pub fn connect(
        launcher: Launcher,
        patience: Patience,
        must_stop: impl Fn() -> bool,
    ) -> Result<Option<Self>> {
        let mut link = Self::alone(patience);
        if !launcher.needs_mpi() {
            return Ok(Some(link));
        }
        launcher.doubt().inspect(|doubt| log::info!("{doubt}"));
        let ((errands, to_do), (connected, world)) = (mpsc::channel(), mpsc::channel());
        let heartbeat = patience.heartbeat();
        let postman = Postman { errands: to_do, inbox: link.letterbox.clone(), heartbeat };
        let thread = (std::thread::Builder::new().stack_size(POSTMAN_STACK_BYTES))
            .spawn(move || postman.run(connected))
            .map_err(|cause| Error::Failure(format!("cannot start a thread: {cause}")))?;
        link.postman = Some((errands, thread));
        let (mut clock, mut limit) = (AwakeClock::start(), patience.at_the_start());
        (link.rank, link.ranks) = loop {
            match world.recv_timeout(TICK) {
                Ok(place) => break place,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Failure("MPI is already running".into()));
                }
                Err(_) if clock.now() > limit => return Ok(None),
                Err(_) if must_stop() => limit = limit.min(clock.now() + patience.at_a_stop(0)),
                Err(_) => {}
            }
        };
        if let Err(mismatch) = launcher.check_world_size(link.ranks) {
            link.close(None);
            return Err(mismatch);
        }
        Ok(Some(link))
    }

    pub(super) fn send(&self, rank: usize, message: Message) {
        // If the postman has died, the silence that follows is dealt with.
        let _ = self.postman.as_ref().map(|(errands, _)| errands.send(Errand::Send(rank, message)));
    }

    /// The next message, waiting for it at most `wait`.
    pub(super) fn receive(&self, wait: Duration) -> Option<Letter> {
        self.inbox.recv_timeout(wait).ok()
    }

    /// Ends MPI. If a rank is missing, that takes an abort, with this exit status for the launcher.
    pub(super) fn close(self, abort_status: Option<u8>) {
        let Some((errands, thread)) = self.postman else { return };
        if abort_status.is_some() {
            stuck_launcher::end_it_later();
        }
        let _ = errands.send(abort_status.map_or(Errand::Finalize, Errand::Abort));
        // Rank 0 has the job's exit status, and so gives up first.
        let limit = match (self.rank, abort_status) {
            (0, Some(_)) => self.patience.at_a_stop(0),
            (0, None) => Patience::LONGEST_FAREWELL,
            _ => 2 * Patience::LONGEST_FAREWELL,
        };
        let mut clock = AwakeClock::start();
        while !thread.is_finished() && clock.now() < limit {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
