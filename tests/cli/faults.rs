//! A failure ends a job with its cause, loses no work and blocks no later job.

use crate::support::{
    ENDLESS_TASK, Job, PROGRAM, RUN, SHORT_STUDY, Scratch, assert_says, endless_study, mixed_study,
    signal, wait_until,
};
use rustix::process::Signal;
use std::os::unix::fs::symlink;

#[test]
fn a_failure_on_one_rank_ends_the_job_and_saves_the_others() {
    let scratch = Scratch::new(&endless_study());
    let words = RUN;
    // The third rank is told to use instructions that its CPU lacks.
    let mut command = scratch.command(2, &format!("{words} : -n 1 env FMCRG_SIMD=mmx"));
    let log = Job::start(command.arg(PROGRAM).args(words.split(' '))).expect(1);
    assert_says(&log, "error: on rank 2, FMCRG_SIMD");
    assert!(!scratch.checkpoints("out").is_empty());
}

#[test]
fn a_full_disk_ends_the_job_and_loses_nothing() {
    let scratch = Scratch::new(&mixed_study(100));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&mixed_study(200));
    for aside in [
        scratch.checkpoints("out")[4].with_extension("ckpt.tmp"),
        scratch.path("out/results.h5.tmp"),
    ] {
        symlink("/dev/full", aside).unwrap();
        let log = Job::start(&mut scratch.command(3, RUN)).expect(1);
        assert_says(&log, "error: cannot write out/");
    }
    scratch.expect(0, 0, RUN);
    scratch.assert_equals_plain_run();
}

#[test]
fn a_folder_that_cannot_be_written_fails_at_the_start() {
    let scratch = Scratch::new(&endless_study());
    assert_says(
        &scratch.expect(1, 2, "run study.toml -o study.toml/out"),
        "cannot create study.toml/out",
    );
}

#[test]
fn a_second_job_is_refused_but_a_killed_one_blocks_nothing() {
    // The second job waits 4 s for the folder. The first hangs in a write meanwhile, at no cost.
    let scratch = Scratch::new(SHORT_STUDY);
    let mut command = scratch.command_with_faulty("results.h5.tmp", RUN);
    let mut first = Job::start(command.env("FAULTY_STALL", "1"));
    wait_until(|| scratch.path("out/results.h5.tmp").exists());
    assert_says(&scratch.expect(1, 0, RUN), "another job is running in out");
    assert!(!first.has_ended());
    drop(first);
    scratch.expect(0, 0, RUN);
}

#[test]
fn the_ranks_of_a_killed_launcher_block_nothing() {
    let scratch = Scratch::new(ENDLESS_TASK);
    let job = scratch.start(2);
    signal(job.id(), Signal::KILL);
    scratch.expect(75, 0, "run study.toml -o out --walltime 0.1s");
}
