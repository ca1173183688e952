//! Every way to stop a job cleanly.

use crate::support::{
    ENDLESS_TASK, Job, RUN, Scratch, assert_says, endless_study, mixed_study, signal, wait_until,
};
use rustix::process::Signal;
use std::fs;

#[test]
fn a_signal_to_any_rank_stops_the_job_cleanly() {
    for (ranks, target, stop, name) in [
        (0, 0, Signal::INT, "SIGINT"),
        (0, 0, Signal::HUP, "SIGHUP"),
        (0, 0, Signal::QUIT, "SIGQUIT"),
        (0, 0, Signal::USR2, "SIGUSR2"),
        (0, 0, Signal::ALARM, "SIGALRM"),
        (0, 0, Signal::XCPU, "SIGXCPU"),
        (3, 0, Signal::USR1, "SIGUSR1"),
        (3, 2, Signal::TERM, "SIGTERM to rank 2"),
    ] {
        let scratch = Scratch::new(&endless_study());
        let job = scratch.start(ranks);
        signal(job.ranks().get(target).copied().unwrap_or(job.id()), stop);
        assert_says(&job.expect(75), &format!("stopped by {name} with"));
        assert_eq!(scratch.json("status out")["state"], "stopped");
    }
}

#[test]
fn time_limits_stop_the_job_with_its_work_saved() {
    let scratch = Scratch::new(ENDLESS_TASK);
    assert_says(&scratch.expect(75, 0, "run study.toml -o out --walltime 1s"), "the time limit");
    let first = scratch.sweeps_done();
    let end = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 3;
    let mut command = scratch.command(2, RUN);
    Job::start(command.env("SLURM_JOB_END_TIME", end.to_string())).expect(75);
    assert!(0 < first);
    assert!(first < scratch.sweeps_done());
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let scratch = Scratch::new(&endless_study());
    let job = Job::start(&mut scratch.shell("exec nohup fmcrg run study.toml -o out"));
    job.wait_for("tasks in out");
    signal(job.id(), Signal::HUP);
    scratch.text("stop out");
    assert_says(&job.expect(75), "stopped by `fmcrg stop`");
}

#[test]
fn stop_ends_that_job_with_its_work_saved_and_no_later_one() {
    let scratch = Scratch::new(&endless_study());
    for ranks in [0, 3] {
        let words = "run study.toml -o out --outcome-file outcome";
        let job = Job::start(scratch.command(ranks, words).env("SLURM_JOB_ID", "12"));
        job.wait_for("tasks in out");
        let before = scratch.sweeps_done();
        assert_says(&scratch.text("stop out --slurm-job 13"), "left alone");
        assert_says(&scratch.text("stop out --slurm-job 12"), "the job has ended");
        assert!(scratch.sweeps_done() > before);
        job.expect(75);
        let outcome = fs::read_to_string(scratch.path("outcome")).unwrap();
        assert_eq!(outcome, "asked-to-stop\nprogressed\nexit 75\n");
    }
    assert_says(&scratch.text("stop out"), "no job is running");

    let job = scratch.start(0);
    wait_until(|| scratch.json("status out")["state"] == "running");
    signal(job.id(), Signal::STOP);
    assert_says(&scratch.text("stop out --no-wait"), "asked the job to stop");
    drop(job);
    assert_says(&scratch.expect(75, 0, "run study.toml -o out --walltime 0.5s"), "the time limit");
}

#[test]
fn a_stop_in_the_final_analysis_leaves_it_to_the_next_job() {
    let scratch = Scratch::new(&mixed_study(100));
    let mut command = scratch.command_with_faulty("results.h5.tmp", RUN);
    let job = Job::start(command.env("FAULTY_STALL", "1"));
    wait_until(|| scratch.path("out/results.h5.tmp").exists());
    signal(job.id(), Signal::USR1);
    assert_says(&job.expect(75), "stopped by SIGUSR1 in the final analysis");
    assert_eq!(scratch.json("status out")["state"], "stopped");
    assert_says(&scratch.expect(0, 0, RUN), "9 tasks are finished");
    assert_eq!(scratch.json("status out")["state"], "finished");
}

#[test]
#[ignore = "waits for 100 s"]
fn a_stop_ends_even_if_the_disk_hangs() {
    let scratch = Scratch::new(&endless_study());
    let mut command =
        scratch.command_with_faulty(".ckpt.tmp", "run study.toml -o out --walltime 1s");
    assert_says(&Job::start(command.env("FAULTY_STALL", "1")).expect(75), "the stop is stuck");
}

#[test]
fn an_element_of_a_job_array_asks_for_its_own_time() {
    let scratch = Scratch::new(ENDLESS_TASK);
    let squeue = "#!/bin/sh\ncase $* in *7_3) echo 0:01 ;; *) echo 9:00:00 ;; esac\n";
    fs::write(scratch.path("squeue.txt"), squeue).unwrap();
    let line = "install squeue.txt squeue && PATH=.:$PATH SLURM_JOB_ID=7 SLURM_ARRAY_JOB_ID=7 \
                SLURM_ARRAY_TASK_ID=3 exec fmcrg run study.toml -o out";
    assert_says(&Job::start(&mut scratch.shell(line)).expect(75), "the time limit");
}
