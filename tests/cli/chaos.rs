//! Random faults, one after another, on one study.

use crate::support::{Job, RUN, Scratch, is_gone, mixed_study, signal, wait_until};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rustix::process::{Pid, Resource, Rlimit, Signal, prlimit};
use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    KilledJob,
    KilledRank,
    FrozenRank,
    FullDisk,
    TruncatedFile,
    MissingFile,
}

use Fault::*;
const FAULTS: [Fault; 6] =
    [KilledJob, KilledRank, FrozenRank, FullDisk, TruncatedFile, MissingFile];

/// Strikes the running job, and sees it to its end.
fn strike(fault: Fault, job: Job, scratch: &Scratch, rng: &mut Rng) {
    let mut ranks = job.ranks();
    if ranks.is_empty() {
        // Without a launcher, the job's own process is its one rank.
        ranks.push(job.id());
    }
    let victim = ranks[rng.random_range(0..ranks.len())];
    let allowed_statuses: &[i32] = match fault {
        KilledJob => return drop(job),
        KilledRank => {
            signal(victim, Signal::KILL);
            job.end();
            return wait_until(|| ranks.iter().all(|&pid| is_gone(pid)));
        }
        FrozenRank if victim == ranks[0] => {
            signal(victim, Signal::STOP);
            wait_until(|| ranks[1..].iter().all(|&pid| is_gone(pid)));
            return drop(job);
        }
        FrozenRank => {
            // The rank may wake before or after the silence limit, or not at all.
            signal(victim, Signal::STOP);
            std::thread::sleep(Duration::from_millis(rng.random_range(0..2000)));
            if rng.random() {
                signal(victim, Signal::CONT);
                std::thread::sleep(Duration::from_millis(200));
            }
            &[0, 75]
        }
        FullDisk => {
            // Writes then fail midway, as they do when the last block is taken.
            let limit = Rlimit { current: Some(rng.random_range(0..20_000)), maximum: None };
            let _ = prlimit(Pid::from_raw(ranks[0] as i32), Resource::Fsize, limit);
            &[0, 1, 75]
        }
        TruncatedFile | MissingFile => {
            let listed =
                ["out", "out/checkpoints"].map(|name| fs::read_dir(scratch.path(name)).unwrap());
            let mut files: Vec<_> =
                listed.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
            // A file that is cut while it is being written is no fault that a program can notice.
            files.retain(|path| path.is_file() && path.extension().is_none_or(|end| end != "tmp"));
            files.sort();
            let file = &files[rng.random_range(0..files.len())];
            let cut = |file: fs::File| file.set_len(rng.random_range(0..=file.metadata()?.len()));
            // The job may have just renamed it.
            let _ = match fault {
                MissingFile => fs::remove_file(file),
                _ => fs::File::options().write(true).open(file).and_then(cut),
            };
            &[0, 75]
        }
    };
    signal(ranks[0], Signal::USR1);
    let (status, log) = job.end();
    assert!(
        status.is_some_and(|status| allowed_statuses.contains(&status)),
        "{fault:?}: {status:?}\n{log}"
    );
    assert!(!log.contains("panicked"), "{log}");
}

/// Strikes one study with a fault in each of so many `rounds`: first with each kind in turn, and then
/// at random. The work between them is in CPU seconds. The study grows whenever it gets finished, so
/// that every fault strikes a running job.
fn survives(rounds: usize, most_work_between_faults: f64, seed: u64) {
    let (mut rng, mut sweeps) = (Rng::seed_from_u64(seed), 2000);
    let (scratch, mut struck) = (Scratch::new(&mixed_study(sweeps)), BTreeMap::new());
    while struck.values().sum::<usize>() < rounds {
        let words = "run study.toml -o out --threads 1 --checkpoint-every 20ms --silence-limit 1s";
        let mut job = Job::start(&mut scratch.command(rng.random_range(0..5), words));
        job.wait_for("tasks in out");
        job.let_work(rng.random_range(0.0..most_work_between_faults));
        let log = job.log();
        if job.has_ended() || log.contains("9 tasks are finished") || log.contains("finished in") {
            job.expect(0);
            sweeps += sweeps / 2;
            scratch.set_study(&mixed_study(sweeps));
            continue;
        }
        let done: usize = struck.values().sum();
        let fault =
            FAULTS[if done < FAULTS.len() { done } else { rng.random_range(0..FAULTS.len()) }];
        strike(fault, job, &scratch, &mut rng);
        *struck.entry(fault).or_default() += 1;
    }
    println!("{sweeps} sweeps, through {struck:?}");
    scratch.expect(0, 2, RUN);
    scratch.assert_equals_plain_run();
}

#[test]
fn each_kind_of_fault_changes_nothing() {
    survives(FAULTS.len(), 0.1, 1);
}

#[test]
#[ignore = "takes six minutes"]
fn two_hundred_random_faults_change_nothing() {
    survives(200, 0.5, 2);
}
