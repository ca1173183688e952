//! What the environment says about how this process was started.

use engine::error::{Error, Result};
use messages::counted;
use rustix::process::{Pid, getpgid, getpgrp};

/// One of these is set if the launcher offers MPI a way that we know to find the other ranks.
const MPI_VARIABLES: [&str; 6] =
    ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE", "PMI_ID", "PALS_RANKID"];
/// These give the rank, under Open MPI, MPICH and its relatives, Cray's launcher, and `srun`.
const RANK_VARIABLES: [&str; 7] = [
    "OMPI_COMM_WORLD_RANK",
    "PMIX_RANK",
    "PMI_RANK",
    "PMI_ID",
    "MV2_COMM_WORLD_RANK",
    "PALS_RANKID",
    "SLURM_PROCID",
];
/// These give the number of ranks.
const SIZE_VARIABLES: [&str; 4] =
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"];
/// One of these is set by an `mpirun` of any make, and none by `srun`.
const MPIRUN_VARIABLES: [&str; 5] =
    ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS", "PMI_ID", "MV2_COMM_WORLD_SIZE", "PALS_RANKID"];
const MISMATCH_ADVICE: &str =
    "use the mpirun of the MPI library that fmcrg was built with, or `srun --mpi=pmix`";

#[derive(Clone, Copy, Debug)]
pub struct Launcher {
    pub rank: usize,
    /// The copies that the launcher started, if it says.
    copies: Option<usize>,
    /// Whether the launcher offers MPI a way that we know to find the other ranks.
    pub offers_mpi: bool,
}

/// Whether this process is a task of a SLURM step, or was started by a script that is. A shell at
/// a terminal is different: it gives each command a process group of its own.
fn is_slurm_task() -> bool {
    let task = number("SLURM_TASK_PID").and_then(|pid| Pid::from_raw(pid.try_into().ok()?));
    task.is_some_and(|task| getpgid(Some(task)) == Ok(getpgrp()))
}

fn number(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.parse().ok()
}

impl Launcher {
    pub fn detect() -> Self {
        Self::from_variables(number, is_slurm_task())
    }

    fn from_variables(number: impl Fn(&str) -> Option<usize> + Copy, is_slurm_task: bool) -> Self {
        // What is typed in the shell of `srun --pty` runs once, though it inherits the step's
        // variables for MPI.
        let is_under_mpirun = MPIRUN_VARIABLES.into_iter().any(|name| number(name).is_some());
        if number("SLURM_PTY_PORT").is_some() && !is_slurm_task && !is_under_mpirun {
            return Self { rank: 0, copies: None, offers_mpi: false };
        }
        // Under MPICH's own launcher, the step is that of its helpers, one on each node.
        let is_another_step = number("PMI_ID").is_some();
        let counts = |name: &&str| !(name.starts_with("SLURM") && is_another_step);
        Self {
            rank: RANK_VARIABLES.into_iter().find_map(number).unwrap_or(0),
            copies: SIZE_VARIABLES.into_iter().filter(counts).find_map(number),
            offers_mpi: MPI_VARIABLES.into_iter().any(|name| number(name).is_some()),
        }
    }

    /// Whether MPI has anything to do. A single copy runs without it, whatever started it.
    pub(super) fn needs_mpi(self) -> bool {
        self.copies.map_or(self.offers_mpi, |copies| copies > 1)
    }

    /// Returns the advice to give before MPI starts, if the launcher offers it no way that we know
    /// to find the other copies. MPI may know another way. If not, it may abort at once.
    pub(super) fn doubt(self) -> Option<String> {
        if self.offers_mpi || self.rank != 0 {
            return None;
        }
        let copies = self.copies?;
        Some(format!(
            "asking MPI for the {copies} copies that the launcher started; should it fail, or see each as rank 0 of 1, {MISMATCH_ADVICE}"
        ))
    }

    /// Refuses copies that each believe themselves to be rank 0 of 1.
    pub(super) fn check_world_size(self, ranks: usize) -> Result<()> {
        match self.copies {
            Some(copies) if copies > 1 && ranks == 1 => Err(Error::Failure(format!(
                "the launcher started {copies} copies, but MPI sees each as rank 0 of 1; {MISMATCH_ADVICE}"
            ))),
            _ => Ok(()),
        }
    }

    /// Returns a warning if SLURM holds a part of the job, or whole nodes, that the `ranks` leave idle.
    pub fn idle_allocation(self, ranks: usize) -> Option<String> {
        if let Some(components @ 2..) = number("SLURM_HET_SIZE") {
            let of_component = |index| number(&format!("SLURM_NTASKS_HET_GROUP_{index}"));
            let tasks: usize = (0..components).map(|index| of_component(index).unwrap_or(1)).sum();
            return (ranks < tasks).then(|| {
                format!(
                    "this heterogeneous job has {tasks} tasks in {components} components, but the run has {}, so the rest idles; launch it with `srun --mpi=pmix --het-group=0-{}`",
                    counted(ranks, "rank"),
                    components - 1
                )
            });
        }
        let nodes = number("SLURM_JOB_NUM_NODES").filter(|&nodes| nodes > 1)?;
        (self.copies.is_none() && !self.offers_mpi).then(|| {
            format!("this job has {nodes} nodes, but without mpirun or srun the run uses only one")
        })
    }

    /// Takes the threads that SLURM allows. Otherwise a rank has one, and a lone process all cores.
    pub fn default_threads(self) -> usize {
        let all_cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let unless_told = if self.offers_mpi || self.copies.is_some() { 1 } else { all_cores() };
        number("SLURM_CPUS_PER_TASK").filter(|&cpus| cpus > 0).unwrap_or(unless_told)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mpi_is_asked_whenever_there_may_be_several_copies() {
        let cases: [(&[(&str, usize)], bool); 10] = [
            (&[], false),
            (&[("SLURM_STEP_NUM_TASKS", 4), ("SLURM_PTY_PORT", 1), ("PMIX_RANK", 0)], false),
            (&[("SLURM_PTY_PORT", 1), ("PMI_RANK", 0), ("PMI_SIZE", 4)], false),
            (&[("SLURM_PTY_PORT", 1), ("PMI_SIZE", 4), ("MPI_LOCALNRANKS", 4)], true),
            (&[("SLURM_PROCID", 0), ("SLURM_STEP_NUM_TASKS", 4)], true),
            (&[("SLURM_PROCID", 0), ("SLURM_STEP_NUM_TASKS", 1), ("PMIX_RANK", 0)], false),
            (&[("SLURM_STEP_NUM_TASKS", 4), ("SLURM_PTY_PORT", 1)], false),
            (&[("SLURM_STEP_NUM_TASKS", 1), ("PMI_ID", 0)], true),
            (&[("MV2_COMM_WORLD_SIZE", 2)], true),
            (&[("PALS_RANKID", 1)], true),
        ];
        for (variables, expected) in cases {
            let number = |name: &str| Some(variables.iter().find(|pair| pair.0 == name)?.1);
            assert_eq!(
                Launcher::from_variables(number, false).needs_mpi(),
                expected,
                "{variables:?}"
            );
        }
    }
}
