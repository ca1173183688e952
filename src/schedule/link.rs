//! Messages between ranks. MPI's blocking calls spin, so this polls and sleeps instead.

use super::Launcher;
use crate::error::{Error, Result};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::time::Duration;

/// Sleeps that start short after a message, when the next is likely, and grow while none comes.
pub struct Naps(Duration);

impl Naps {
    const SHORTEST: Duration = Duration::from_micros(50);
    const LONGEST: Duration = Duration::from_millis(4);

    pub fn new() -> Self {
        Self(Self::SHORTEST)
    }

    pub fn next(&mut self) -> Duration {
        let longer = self.0.mul_f64(1.25).min(Self::LONGEST);
        std::mem::replace(&mut self.0, longer)
    }
}

/// This rank's connection to the others, if there are any.
pub struct Link {
    mpi: Option<(SimpleCommunicator, Universe)>,
    inbox: VecDeque<(usize, Vec<u8>)>,
}

impl Link {
    pub fn connect(launcher: Launcher) -> Result<Self> {
        let mut link = Self { mpi: None, inbox: VecDeque::new() };
        if launcher.needs_mpi() {
            let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
                .ok_or_else(|| Error::Failure("MPI is already running".into()))?;
            link.mpi = Some((universe.world(), universe));
        }
        launcher.check_world_size(link.ranks())?;
        Ok(link)
    }

    pub fn rank(&self) -> usize {
        self.mpi.as_ref().map_or(0, |(world, _)| world.rank() as usize)
    }

    pub fn ranks(&self) -> usize {
        self.mpi.as_ref().map_or(1, |(world, _)| world.size() as usize)
    }

    pub(super) fn send(&mut self, rank: usize, message: &impl Serialize) {
        let (world, _) = self.mpi.as_ref().expect("only MPI has other ranks to send to");
        let bytes = postcard::to_stdvec(message).expect("a message holds only plain data");
        mpi::request::scope(|scope| {
            let mut request = world.process_at_rank(rank as i32).immediate_send(scope, &bytes[..]);
            let mut naps = Naps::new();
            while let Err(pending) = request.test() {
                request = pending;
                // Two ranks that send to each other at once would otherwise wait for ever.
                self.inbox.extend(take_message(world));
                std::thread::sleep(naps.next());
            }
        });
    }

    /// A message and its sender, if one has come.
    pub(super) fn poll<T: DeserializeOwned>(&mut self) -> Option<(usize, T)> {
        let (world, _) = self.mpi.as_ref()?;
        let (rank, bytes) = self.inbox.pop_front().or_else(|| take_message(world))?;
        Some((rank, postcard::from_bytes(&bytes).expect("all ranks run the same program")))
    }
}

fn take_message(world: &SimpleCommunicator) -> Option<(usize, Vec<u8>)> {
    // The first probe may do no more than let MPI notice the message.
    let probe = || world.any_process().immediate_matched_probe();
    let (bytes, status) = probe().or_else(probe)?.matched_receive_vec();
    Some((status.source_rank() as usize, bytes))
}

impl Drop for Link {
    fn drop(&mut self) {
        // Finalising would wait for ranks that are waiting for this one.
        if let Some((world, _)) = self.mpi.as_ref().filter(|_| std::thread::panicking()) {
            world.abort(1);
        }
    }
}
