//! What the environment says about how this process was started.

use crate::error::{Error, Result};
use std::process::Command;

/// The variables for the rank and the number of ranks: Open MPI's, MPICH's, and `srun`'s.
const RANK_VARIABLES: [&str; 4] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"];
const SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
/// One of these is set if the launcher offers MPI a way to find the other ranks.
const MPI_VARIABLES: [&str; 4] = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE"];

#[derive(Clone, Copy, Debug)]
pub struct Launcher {
    pub rank: usize,
    /// The copies that the launcher started, if it says.
    copies: Option<usize>,
    pub offers_mpi: bool,
}

fn number(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.parse().ok()
}

impl Launcher {
    pub fn detect() -> Self {
        // A shell from `srun --pty` inherits the step's size, but what is typed in it runs once.
        let is_typed =
            |name: &&str| name.starts_with("SLURM") && number("SLURM_PTY_PORT").is_some();
        Self {
            rank: RANK_VARIABLES.into_iter().find_map(number).unwrap_or(0),
            copies: SIZE_VARIABLES.into_iter().filter(|name| !is_typed(name)).find_map(number),
            offers_mpi: MPI_VARIABLES.into_iter().any(|name| number(name).is_some()),
        }
    }

    /// Whether MPI has anything to do. A single copy runs without it, whatever started it.
    pub(super) fn needs_mpi(self) -> bool {
        self.offers_mpi && self.copies != Some(1)
    }

    /// Refuses copies that each believe themselves to be rank 0 of 1.
    pub(super) fn check_world_size(self, ranks: usize) -> Result<()> {
        match self.copies {
            Some(copies) if copies > 1 && ranks == 1 => Err(Error::Failure(format!(
                "the launcher started {copies} copies, but MPI sees each as rank 0 of 1; \
                 use the mpirun of the MPI library that fmcrg was built with, or `srun --mpi=pmix`"
            ))),
            _ => Ok(()),
        }
    }

    pub fn default_threads(self) -> usize {
        let all_cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let unless_told = if self.offers_mpi || self.copies.is_some() { 1 } else { all_cores() };
        number("SLURM_CPUS_PER_TASK").filter(|&cpus| cpus > 0).unwrap_or(unless_told)
    }
}

/// The time until SLURM ends this job, as SLURM writes it or in seconds with an `s`.
pub fn slurm_time_left() -> Option<String> {
    if let Some(end) = number("SLURM_JOB_END_TIME") {
        let now = std::time::UNIX_EPOCH.elapsed().ok()?.as_secs();
        return Some(format!("{}s", (end as u64).saturating_sub(now)));
    }
    // SLURM sets that variable only since version 23.02.
    let job = std::env::var("SLURM_JOB_ID").ok()?;
    let answer =
        Command::new("squeue").args(["--noheader", "--format=%L", "--jobs", &job]).output().ok()?;
    Some(String::from_utf8_lossy(&answer.stdout).lines().next()?.trim().into())
}
