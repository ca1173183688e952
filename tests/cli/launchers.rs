//! Launchers, MPI libraries and file systems other than the usual ones.

use crate::support::{
    ENDLESS_TASK, FAULTY_IO, Job, PROGRAM, RUN, SHORT_STUDY, SMALL_STUDY, Scratch, assert_says,
    at_once, endless_study, log_of, signal, wait_until,
};
use rustix::process::Signal;
use std::fs;

/// A task with this cutoff has a checkpoint of about 45 MB.
const LARGE_CUTOFF: u32 = 512;

/// So many tasks with short steps, however large their checkpoints are.
fn large_study(cutoff: u32, tasks: usize) -> String {
    let size = 10 * cutoff;
    format!(
        "[[membrane]]\nsize = {size}\ncutoff = {cutoff}\nyoung_modulus = 5\nupdate = 'heat-bath'\nwalkers = {tasks}"
    )
}

fn assert_checkpoints_travel_in_parts(cutoff: u32, checkpoint_every: &str) {
    // This stands for MPI's limit of 2 GiB.
    const LARGEST_MESSAGE: u64 = 2_000_000;
    let scratch = Scratch::new(&large_study(cutoff, 2));
    let mut command = scratch.launcher(2);
    command.args(["env", &format!("LD_PRELOAD={}", FAULTY_IO.display()), "FAULTY_FILE=none"]);
    command.arg(format!("FAULTY_LARGEST_MESSAGE={LARGEST_MESSAGE}"));
    command.arg(PROGRAM).args(RUN.split(' '));
    command.args(["--silence-limit", "3s", "--checkpoint-every", checkpoint_every]);
    command.env("OMPI_MCA_btl_vader_single_copy_mechanism", "none");
    // The second job sends each checkpoint the other way too.
    let mut done = 0;
    for _ in 0..2 {
        let mut job = Job::start(&mut command);
        job.wait_for("tasks in out");
        let start = std::time::SystemTime::now();
        wait_until(|| job.has_ended() || scratch.checkpoints_since(start) == 2);
        scratch.text("stop out");
        let log = job.expect(75);
        let status = scratch.json("status out");
        let now_done = status["sweeps_done"].as_u64().unwrap();
        assert!(!log.contains("silent"), "{log}");
        assert!(now_done >= done, "{log}");
        assert_eq!(status["begun_tasks"], 2);
        done = now_done;
    }
    for checkpoint in scratch.checkpoints("out") {
        assert!(checkpoint.metadata().unwrap().len() > LARGEST_MESSAGE);
    }
}

#[test]
fn a_checkpoint_that_is_too_long_for_one_message_travels_in_parts() {
    assert_checkpoints_travel_in_parts(128, "0.1s");
}

#[test]
#[ignore = "moves checkpoints of 45 MB, which takes ten seconds"]
fn a_large_checkpoint_travels_in_parts_and_is_no_silence() {
    assert_checkpoints_travel_in_parts(LARGE_CUTOFF, "1s");
}

#[test]
#[ignore = "takes 8 GB"]
fn rank_0_holds_few_checkpoints_however_many_ranks_stop_or_resume_at_once() {
    const RANKS: usize = 24;
    let scratch = Scratch::new(&large_study(LARGE_CUTOFF, RANKS));
    let peak_of = |ranks: usize| {
        let mut job = Job::start(&mut scratch.command(ranks, &format!("{RUN} --silence-limit 2m")));
        job.wait_for("tasks in out");
        let all = job.ranks();
        let memory = |pid: u32, field: &str| {
            let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
            status.lines().find_map(|line| {
                line.strip_prefix(field)?.split_whitespace().next()?.parse::<f64>().ok()
            })
        };
        wait_until(|| all.iter().all(|&pid| memory(pid, "VmRSS:") > Some(100e3)));
        signal(all[0], Signal::USR1);
        let mut peak = 0.0;
        wait_until(|| {
            peak = memory(all[0], "VmHWM:").unwrap_or(peak);
            job.has_ended()
        });
        assert!(!job.expect(75).contains("warning: rank"));
        1024.0 * peak
    };
    let peaks = [peak_of(RANKS), peak_of(RANKS)];
    let planned =
        scratch.json(&format!("plan study.toml --ranks {RANKS}"))["memory_bytes_per_rank"].as_f64();
    let all: u64 =
        scratch.checkpoints("out").iter().map(|path| path.metadata().unwrap().len()).sum();
    println!("rank 0 takes {peaks:?} bytes, a task {planned:?}, and all checkpoints {all}");
    assert_eq!(scratch.checkpoints("out").len(), RANKS);
    assert!(peaks.iter().all(|peak| peak - planned.unwrap() < 0.5 * all as f64));
}

#[test]
fn only_a_launcher_of_this_one_job_is_ever_killed() {
    // Open MPI 5 has one program under both names. As `prte` it serves many jobs.
    at_once([("prte", false), ("prterun", true)], |(name, is_killed)| {
        let scratch = Scratch::new(&endless_study());
        scratch.sh(0, "cp /bin/bash prte");
        let parent =
            format!("exec -a {name} ./prte -c '\"$0\" {RUN} --silence-limit 1s; exit' \"$0\"");
        let mut command = scratch.launcher(1);
        command
            .args(["bash", "-c", &parent, PROGRAM, ":", "-n", "1", PROGRAM])
            .args(RUN.split(' '));
        let job = Job::start(&mut command);
        job.wait_for("tasks in out");
        signal(*job.ranks().last().unwrap(), Signal::STOP);
        scratch.text("stop out");
        let (_, log) = job.end();
        assert_says(&log, "MPI must be aborted");
        assert_eq!(log.contains("it will be killed"), is_killed, "{log}");
    });
}

#[test]
fn what_is_typed_in_the_shell_of_srun_runs_alone() {
    let scratch = Scratch::new(SHORT_STUDY);
    let step = "SLURM_PTY_PORT=1 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_TASK_PID=$$";
    for mpi in ["PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.1.0", "PMI_RANK=0 PMI_SIZE=4 PMI_FD=99"] {
        // A shell at a terminal has job control.
        let line = format!("set -m; export {step} {mpi}; fmcrg {RUN} && fmcrg {RUN}; exit");
        assert_eq!(scratch.sh(0, &line).matches("on 1 rank").count(), 2);
    }
}

#[test]
fn an_allocation_that_is_left_idle_draws_a_warning() {
    let scratch = Scratch::new(SHORT_STUDY);
    let two = "SLURM_HET_SIZE=2 SLURM_NTASKS_HET_GROUP_0=1 SLURM_NTASKS_HET_GROUP_1=3";
    assert_says(&scratch.sh(0, &format!("{two} fmcrg {RUN}")), "4 tasks in 2 components");
    assert_says(&scratch.sh(0, &format!("SLURM_JOB_NUM_NODES=2 fmcrg {RUN}")), "uses only one");
    assert!(!scratch.sh(0, &format!("SLURM_JOB_NUM_NODES=1 fmcrg {RUN}")).contains("warning"));
}

#[test]
fn a_library_with_no_support_for_threads_is_refused() {
    let scratch = Scratch::new(SHORT_STUDY);
    let mut command = scratch.launcher(2);
    command.args(["env", &format!("LD_PRELOAD={}", FAULTY_IO.display()), "FAULTY_FILE=none"]);
    let log =
        Job::start(command.args(["FAULTY_THREADS=1", PROGRAM]).args(RUN.split(' '))).expect(1);
    assert_eq!(log.matches("grants only MPI_THREAD_SINGLE").count(), 1, "{log}");
}

#[test]
fn where_a_lock_bars_reads_a_job_runs_is_seen_and_keeps_others_out() {
    let scratch = Scratch::new(ENDLESS_TASK);
    let on_smb = |words: &str| {
        let mut command = scratch.command_with_faulty("none", words);
        command.env("FAULTY_LOCKS", "1");
        command
    };
    let printed = |words| String::from_utf8(on_smb(words).output().unwrap().stdout).unwrap();
    let job = Job::start(&mut on_smb(&format!("{RUN} --checkpoint-every 0.1s")));
    job.wait_for("1 task in out");
    assert_says(&printed("status out"), "out: running");
    assert_says(&log_of(on_smb(RUN).output().unwrap(), 1), "another job is running");
    assert_says(&printed("stop out"), "the job has ended");
    job.expect(75);
    log_of(on_smb(&format!("{RUN} --walltime 0.1s")).output().unwrap(), 75);
}

#[test]
fn the_outcome_file_tells_what_was_saved_and_what_was_not() {
    let small = format!("{SMALL_STUDY}sweeps = 10\n");
    let large = "[[membrane]]\nsize = 200\ncutoff = 20\nyoung_modulus = 5\nsweeps = 1e9\n";
    let outcome = |study: &str, options: &str| {
        let scratch = Scratch::new(study);
        let words = format!("{RUN} --outcome-file outcome --threads 2 {options}");
        scratch.sh(1, &format!("ulimit -f 20; fmcrg {words}"));
        fs::read_to_string(scratch.path("outcome")).unwrap()
    };
    assert_eq!(outcome(large, "--checkpoint-every 0.1s"), "save-failed\nexit 1\n");
    assert_eq!(outcome(&(small + large), "--walltime 1s"), "progressed\nsave-failed\nexit 1\n");

    // A task that starts afresh, having lost its checkpoint, progresses long before it overtakes.
    let scratch = Scratch::new(&format!("{SMALL_STUDY}sweeps = 1e5"));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&format!("{SMALL_STUDY}sweeps = 1e11"));
    scratch.sh(
        75,
        &format!("rm out/checkpoints/*; fmcrg {RUN} --outcome-file - --walltime 0.3s >outcome"),
    );
    assert_eq!(fs::read_to_string(scratch.path("outcome")).unwrap(), "progressed\nexit 75\n");
}
