//! Clocks, and how long a rank may be silent.

use rustix::time::{ClockId, clock_gettime};
use std::time::{Duration, Instant};

/// The longest that a loop with an [`AwakeClock`] should sleep.
pub const TICK: Duration = Duration::from_millis(50);
/// Of a longer gap between two readings of an [`AwakeClock`], only this much counts.
const LONGEST_TICK: Duration = Duration::from_millis(500);

/// The time for which its owner has been watching. When a job is suspended, or its coordinator
/// waits for the disk, the others have not been silent: nobody was listening.
pub struct AwakeClock {
    time: Duration,
    read_at: Instant,
}

impl AwakeClock {
    pub fn start() -> Self {
        Self { time: Duration::ZERO, read_at: Instant::now() }
    }

    pub fn now(&mut self) -> Duration {
        let now = Instant::now();
        self.time += (now - self.read_at).min(LONGEST_TICK);
        self.read_at = now;
        self.time
    }
}

/// Every wait for another rank, from the one limit that a user may set.
#[derive(Clone, Copy)]
pub struct Timeouts {
    pub silence: Duration,
}

impl Timeouts {
    /// A stop waits this long for a step to end. SLURM's warning comes two minutes ahead.
    pub(super) const LONGEST_STEP: Duration = Duration::from_secs(45);
    /// MPI gets this long to finalise, once every rank has said that it will.
    pub(super) const LONGEST_FINALIZE: Duration = Duration::from_secs(30);

    /// Returns the time between heartbeats. At least ten must be missed before a rank is silent.
    pub(super) fn heartbeat(self) -> Duration {
        (self.silence / 10).min(Duration::from_secs(1))
    }

    /// Returns the limit during a stop, which is short because a stop is urgent. It grows with the
    /// number of ranks, since all their checkpoints queue ahead of the heartbeats.
    pub(super) fn at_a_stop(self, ranks: usize) -> Duration {
        const SHORTEST: Duration = Duration::from_secs(5);
        const FOR_EACH_RANK: Duration = Duration::from_millis(25);
        (SHORTEST + FOR_EACH_RANK * ranks as u32).min(self.silence)
    }

    /// Returns a worker's limit for rank 0. It is longer than rank 0's for a worker, since a rank
    /// that leaves makes its launcher end the job.
    pub(super) fn with_rank_0(self) -> Duration {
        2 * self.silence
    }

    /// Returns the limit for MPI to start. Thousands of ranks take minutes to find each other.
    pub(super) fn at_the_start(self) -> Duration {
        20 * self.silence
    }
}

pub fn thread_cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}
