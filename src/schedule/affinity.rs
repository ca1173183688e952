//! Where a rank's threads run, and whether they have CPUs enough.

use messages::counted;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A rank's threads, and the CPUs that they may use.
#[derive(Serialize, Deserialize)]
pub struct CpuAffinity {
    pub threads: usize,
    pub host: String,
    /// The allowed CPUs, as in `0-3,8`. Ranks with the same list on one host share them.
    cpu_list: String,
    cpus: usize,
}

impl CpuAffinity {
    pub fn here(threads: usize) -> Self {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let list = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
        Self {
            threads,
            host: rustix::system::uname().nodename().to_string_lossy().into(),
            cpu_list: list.unwrap_or_default().trim().into(),
            cpus: std::thread::available_parallelism().map_or(usize::MAX, usize::from),
        }
    }
}

/// The threads on each set of CPUs.
#[derive(Default)]
pub struct CpuLoad {
    threads: BTreeMap<(String, String), usize>,
    has_warned: bool,
}

impl CpuLoad {
    /// Returns a warning the first time that some CPUs have too many threads.
    pub fn add(
        &mut self,
        rank: usize,
        CpuAffinity { threads, host, cpu_list, cpus }: CpuAffinity,
    ) -> Option<String> {
        let sharing = self.threads.entry((host.clone(), cpu_list)).or_default();
        *sharing += threads;
        if *sharing <= cpus || self.has_warned {
            return None;
        }
        self.has_warned = true;
        let allowed = counted(cpus, "allowed CPU");
        Some(if threads > cpus {
            format!(
                "rank {rank} on {host} has {threads} threads but only {allowed}; lower --threads, or give mpirun `--bind-to none`, or srun `--cpus-per-task`"
            )
        } else {
            format!(
                "the ranks on {host} have more threads than the {allowed} that they share; use fewer, or ask for more CPUs"
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_threads_on_the_same_cpus_crowd_each_other() {
        let affinity = |host: &str, list: &str| CpuAffinity {
            threads: 2,
            host: host.into(),
            cpu_list: list.into(),
            cpus: 2,
        };
        let mut cpu_load = CpuLoad::default();
        for (rank, (host, list)) in
            [("a", "0-1"), ("a", "2-3"), ("b", "0-1")].into_iter().enumerate()
        {
            assert_eq!(cpu_load.add(rank, affinity(host, list)), None);
        }
        assert!(cpu_load.add(3, affinity("b", "0-1")).unwrap().contains("the ranks on b"));
        assert_eq!(cpu_load.add(4, affinity("b", "0-1")), None);
    }
}
