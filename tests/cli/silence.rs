//! Ranks that say nothing. A process under SIGSTOP is, to the others, a node that has hung.

use crate::support::{
    Job, RUN, Scratch, assert_says, endless_study, is_gone, mixed_study, signal, wait_until,
};
use rustix::process::Signal;
use std::time::{Duration, SystemTime};

const IMPATIENT: &str = "--silence-limit 2s";
const ENDLESS: u64 = 1 << 30;

/// Starts one task on each of so many `ranks`, and waits until all have been saved.
fn start_busy_ranks(ranks: usize, sweeps: u64, options: &str) -> (Scratch, Job) {
    let study = "[[membrane]]\nsize = 80\ncutoff = 8\nyoung_modulus = 5\n";
    let scratch = Scratch::new(&format!("{study}walkers = {ranks}\nsweeps = {sweeps}"));
    let job = scratch.start_with(ranks, options);
    wait_until(|| scratch.checkpoints("out").len() == ranks);
    (scratch, job)
}

/// Waits until so many tasks are at work. A first checkpoint may hold old work, so it takes two.
fn wait_for_new_work(scratch: &Scratch, tasks: usize) {
    for _ in 0..2 {
        let now = SystemTime::now();
        wait_until(|| scratch.checkpoints_since(now) == tasks);
    }
}

#[test]
fn the_tasks_of_a_silent_rank_go_to_the_others() {
    let (scratch, job) = start_busy_ranks(2, 6000, IMPATIENT);
    signal(job.ranks()[1], Signal::STOP);
    assert_says(&job.expect(0), "rank 1 has been silent for 2 s, with 1 task going to other ranks");
    scratch.assert_equals_plain_run();
}

#[test]
fn a_rank_that_comes_back_hands_in_its_work_and_goes_on() {
    let (scratch, job) = start_busy_ranks(2, ENDLESS, IMPATIENT);
    signal(job.ranks()[1], Signal::STOP);
    job.wait_for("rank 1 has been silent");
    signal(job.ranks()[1], Signal::CONT);
    wait_for_new_work(&scratch, 2);
    scratch.text("stop out");
    let log = job.expect(75);
    assert_says(&log, "rank 1 is back");
    assert!(!log.contains("MPI must be aborted"), "{log}");
}

#[test]
fn a_stop_does_not_wait_for_a_silent_rank() {
    let scratch = Scratch::new(&endless_study());
    let job = Job::start(&mut scratch.command(3, "run study.toml -o out --silence-limit 1d"));
    job.wait_for("tasks in out");
    signal(job.ranks()[1], Signal::STOP);
    scratch.text("stop out");
    assert_says(&job.expect(75), "rank 1 has been silent for 5 s");
    assert!(scratch.sweeps_done() > 0);
}

#[test]
fn workers_do_not_outlive_a_silent_rank_0() {
    let (scratch, job) = start_busy_ranks(3, ENDLESS, "--silence-limit 1s --outcome-file outcome");
    let ranks = job.ranks();
    signal(ranks[0], Signal::STOP);
    wait_until(|| ranks[1..].iter().all(|&pid| is_gone(pid)));
    job.wait_for("leaves, since rank 0 is silent");
    assert_says(&std::fs::read_to_string(scratch.path("outcome")).unwrap(), "lost-a-rank");
}

#[test]
fn a_rank_that_never_starts_holds_up_no_stop() {
    let scratch = Scratch::new(&endless_study());
    // Without the stop, rank 0 would wait for 20 times the silence limit, and this test would time out.
    let words = format!("{RUN} --walltime 0.2s --silence-limit 1d : -n 1 sleep 1d");
    let (status, log) = Job::start(&mut scratch.command(1, &words)).end();
    assert_says(&log, "stayed silent as MPI started");
    // The launcher picks the status.
    assert_ne!(status, Some(0), "{log}");
}

#[test]
fn a_slow_step_or_a_slow_disk_is_not_silence() {
    // One trajectory here takes several seconds, and rank 0 waits as long for its input.
    let study = "[[membrane]]\nsize = 4000\ncutoff = 400\nyoung_modulus = [5, 6]\n";
    let scratch = Scratch::new(study);
    scratch.sh(0, "mkfifo slow.toml");
    let job = Job::start(&mut scratch.command(2, "run slow.toml -o out --silence-limit 1s"));
    scratch.sh(0, "{ sleep 3; cat study.toml; } >slow.toml");
    job.wait_for("2 tasks in out");
    // A worker gives up on rank 0 after twice the limit.
    std::thread::sleep(Duration::from_millis(2200));
    scratch.text("stop out");
    let log = job.expect(75);
    assert!(!log.contains("silent"), "{log}");
    assert_eq!(scratch.checkpoints("out").len(), 2, "{log}");
}

#[test]
fn a_suspension_is_not_silence() {
    let (scratch, job) = start_busy_ranks(2, ENDLESS, IMPATIENT);
    let ranks = job.ranks();
    ranks.iter().for_each(|&pid| signal(pid, Signal::STOP));
    // A worker gives up on rank 0 after twice the limit.
    std::thread::sleep(Duration::from_millis(4200));
    ranks.iter().for_each(|&pid| signal(pid, Signal::CONT));
    wait_for_new_work(&scratch, 2);
    scratch.text("stop out");
    let log = job.expect(75);
    assert!(!log.contains("silent"), "{log}");
}

/// The first progress line is due after 15 s, which the suspension passes at no cost.
#[test]
#[ignore = "waits for 15 s"]
fn a_suspended_job_goes_on_and_shows_the_progress_of_the_whole_study() {
    let scratch = Scratch::new(&mixed_study(4000));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&mixed_study(12_000));
    let before = scratch.sweeps_done();
    let job = scratch.start_with(2, IMPATIENT);
    wait_until(|| scratch.sweeps_done() > before);
    job.ranks().into_iter().for_each(|pid| signal(pid, Signal::STOP));
    let saved = 100.0 * scratch.json("status out")["progress"].as_f64().unwrap();
    std::thread::sleep(Duration::from_secs(15));
    job.ranks().into_iter().for_each(|pid| signal(pid, Signal::CONT));
    let log = job.expect(0);
    let shown = log
        .lines()
        .find_map(|line| line.split_once("] ")?.1.split_once(" %, ")?.0.parse::<f64>().ok());
    // A checkpoint and a report of progress are at most 50 ms of work apart.
    assert!(saved > 33.0, "{saved} {log}");
    assert!((shown.unwrap() - saved).abs() < 10.0, "{saved} {log}");
    assert!(!log.contains("silent"), "{saved} {log}");
    scratch.assert_equals_plain_run();
}
