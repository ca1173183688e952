//! Ranks, threads and instruction sets.

use crate::support::{
    ENDLESS_TASK, FAULTY_IO, Job, PROGRAM, RUN, SHORT_STUDY, Scratch, assert_says, cpu_seconds,
    log_of, mixed_study,
};

#[test]
fn results_are_identical_for_any_number_of_ranks_and_threads() {
    let scratch = Scratch::new(&mixed_study(200));
    for (ranks, threads, workers) in [
        (1, 1, "1 rank × 1 thread"),
        (3, 1, "3 ranks × 1 thread"),
        (2, 3, "2 ranks × 3 threads"),
        (12, 1, "12 ranks × 1 thread"),
    ] {
        let log = scratch.expect(0, ranks, &format!("run study.toml -o out --threads {threads}"));
        assert_says(&log, &format!("9 tasks in out, on {workers} ("));
        scratch.assert_equals_plain_run();
        std::fs::remove_dir_all(scratch.path("out")).unwrap();
    }
}

#[test]
fn a_rank_with_no_task_sleeps() {
    let scratch = Scratch::new(ENDLESS_TASK);
    let mut job = scratch.start(2);
    let ranks = job.ranks();
    let times = || [cpu_seconds(ranks[0]), cpu_seconds(ranks[1])];
    let before = times();
    job.let_work(0.6);
    let after = times();
    // Rank 0 takes the one task. A spinning rank would use as much CPU as it does.
    let [working, idle] = [0, 1].map(|rank| after[rank] - before[rank]);
    assert!(idle < 0.25 * working, "{idle} s against {working} s");
}

#[test]
fn copies_from_a_mismatched_launcher_are_refused() {
    let scratch = Scratch::new(&mixed_study(10));
    for (rank, size) in [("PMI_RANK", "PMI_SIZE"), ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")] {
        let mut command = scratch.command(0, RUN);
        let log = log_of(command.env(rank, "0").env(size, "4").output().unwrap(), 1);
        assert_eq!(log.contains("asking MPI"), rank == "SLURM_PROCID");
        assert_says(&log, "started 4 copies");
        assert_says(&log, "srun --mpi=pmix");
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn the_instruction_set_can_be_chosen() {
    let scratch = Scratch::new(&mixed_study(10));
    let run = |set, status| {
        log_of(
            scratch.command(0, "run study.toml").env("FMCRG_SIMD", set).output().unwrap(),
            status,
        )
    };
    assert!(run("mmx", 2).contains("this CPU has only"));
    assert!(run("scalar", 0).contains("(scalar)"));
    assert!(scratch.path("runs/study/results.h5").exists());
}

#[test]
fn more_threads_than_allowed_cpus_draw_a_warning() {
    let scratch = Scratch::new(SHORT_STUDY);
    let run = |threads| {
        let cpu = "$(sed -n 's/Cpus_allowed_list:\\s*\\([0-9]*\\).*/\\1/p' /proc/self/status)";
        scratch.sh(0, &format!("taskset -c {cpu} fmcrg run study.toml -o out --threads {threads}"))
    };
    assert!(!run(1).contains("warning"));
    assert_says(&run(2), "has 2 threads but only 1 allowed CPU;");
}

#[test]
fn copies_that_name_no_way_to_mpi_ask_it_all_the_same() {
    let scratch = Scratch::new(&mixed_study(100));
    let disguise = "export SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=$PMIX_RANK$PMI_RANK
        for name in OMPI_COMM_WORLD_{RANK,SIZE} PMIX_RANK PMI_{RANK,SIZE}; do
            [[ -v $name ]] && export HIDDEN_$name=${!name} && unset $name
        done
        LD_PRELOAD=$SHIM FAULTY_FILE=none exec \"$0\" run study.toml -o out";
    let mut command = scratch.launcher(2);
    command.args(["bash", "-c", disguise, PROGRAM]).env("SHIM", &*FAULTY_IO);
    let log = Job::start(&mut command).expect(0);
    assert_says(&log, "asking MPI");
    assert_says(&log, "on 2 ranks");
    scratch.assert_equals_plain_run();
}
