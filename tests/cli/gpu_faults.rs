//! The CUDA side, under the driver of `fake_cuda.c`: several GPUs, and all that can go wrong with one.

use crate::support::{
    FAKE_CUDA, Job, SMALL_GPU_STUDY, Scratch, assert_says, log_of, signal, wait_until,
};
use rustix::process::Signal;
use std::process::Command;

fn study(sweeps: u64, walkers: u32) -> String {
    format!("{SMALL_GPU_STUDY}warmup = 20\nsweeps = {sweeps}\nwalkers = {walkers}\n")
}

/// A run in `out`, with these `settings` of the fake.
fn run(scratch: &Scratch, ranks: usize, options: &str, settings: &[(&str, &str)]) -> Command {
    let mut command = scratch.command(ranks, &format!("run study.toml -o out {options}"));
    let inherited = std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let folders = FAKE_CUDA.iter().cloned().chain(std::env::split_paths(&inherited));
    command.env("LD_LIBRARY_PATH", std::env::join_paths(folders).unwrap()).env("FMCRG_GPU", "cuda");
    command.envs(settings.iter().copied());
    command
}

fn log_of_run(scratch: &Scratch, status: i32, options: &str, settings: &[(&str, &str)]) -> String {
    log_of(run(scratch, 0, options, settings).output().unwrap(), status)
}

#[test]
fn what_is_missing_or_old_is_named_and_the_cpu_does_the_work_unless_a_gpu_is_demanded() {
    let driver_alone = FAKE_CUDA[0].to_str().unwrap();
    let mut cases = vec![
        (
            ("FAKE_DRIVER_VERSION", "11040"),
            "driver is for CUDA 11, and fmcrg needs one for CUDA 12",
        ),
        (("FAKE_NVRTC_VERSION", "11"), "libnvrtc is of CUDA 11"),
        (("FAKE_DRIVER_VERSION", "12080"), "no later than the driver's 12"),
    ];
    let installed = Command::new("/sbin/ldconfig").arg("-p").output().unwrap().stdout;
    let lacks = |library: &str| !String::from_utf8_lossy(&installed).contains(library);
    cases.extend(lacks("libnvrtc").then_some((
        ("LD_LIBRARY_PATH", driver_alone),
        "libnvrtc cannot be loaded; load a CUDA module",
    )));
    cases.extend(
        lacks("libcuda").then_some((("LD_LIBRARY_PATH", ""), "libcuda.so.1 cannot be loaded")),
    );
    for (setting, cause) in cases {
        let scratch = Scratch::new(&study(100, 1));
        assert_says(&log_of_run(&scratch, 2, "--device gpu", &[setting]), cause);
        assert!(!scratch.path("out").exists());
        let log = log_of_run(&scratch, 0, "", &[setting]);
        assert_says(&log, "warning: no GPU is used");
        assert_says(&log, cause);
        assert!(!log_of_run(&scratch, 0, "--device cpu", &[setting]).contains("GPU"));
    }
    let scratch = Scratch::new(&study(100, 1));
    assert_says(&log_of_run(&scratch, 2, "--device gpu", &[("FAKE_GPUS", "0")]), "finds no GPU");
    assert!(!log_of_run(&scratch, 0, "", &[("FAKE_GPUS", "0")]).contains("GPU"));
    assert_says(
        &log_of_run(&scratch, 2, "", &[("FMCRG_GPU", "metal")]),
        "must be cuda, opencl or opencl-cpu",
    );
}

#[test]
fn a_task_that_does_not_fit_or_whose_check_fails_is_not_trusted_to_the_device() {
    let scratch = Scratch::new(&study(2000, 1));
    let log = log_of_run(&scratch, 1, "--device gpu", &[("FAKE_WRONG_SUMS", "yes")]);
    assert_says(&log, "a force that it computed differs from the CPU's by 1.0e-2");
    assert!(scratch.checkpoints("out").is_empty());
    let log = log_of_run(&scratch, 0, "--device gpu", &[("FAKE_FREE_BYTES", "100000")]);
    assert_says(&log, "has too little free memory for membrane_30_3");
    // It had not begun, so it is the CPU's own task.
    scratch.assert_equals_plain_run();
}

#[test]
fn each_device_gets_work_under_mpi_and_one_takes_over_from_another_with_the_same_bits() {
    let scratch = Scratch::new(&study(2500, 2));
    log_of_run(&scratch, 0, "--device gpu", &[]);
    std::fs::rename(scratch.path("out"), scratch.path("plain")).unwrap();
    let fault = scratch.path("fault");
    let settings = [
        ("FAKE_GPUS", "2"),
        ("FAKE_FAULT_FILE", fault.to_str().unwrap()),
        ("FMCRG_LOG", "fmcrg=debug"),
    ];
    let job = Job::start(&mut run(&scratch, 3, "--device gpu --checkpoint-every 10ms", &settings));
    wait_until(|| scratch.checkpoints("out").len() == 2);
    std::fs::write(&fault, "").unwrap();
    let log = job.expect(0);
    for text in [
        "2 × Fake H100 (CUDA)",
        "GPU 0 of rank 0",
        "GPU 1 of rank 1",
        "CUDA_ERROR_LAUNCH_FAILED",
        "go on on the other GPUs",
    ] {
        assert_says(&log, text);
    }
    scratch.assert_equals_plain_run();
}

#[test]
fn a_device_that_fails_in_mid_run_loses_no_more_than_its_last_moments() {
    let scratch = Scratch::new(&study(1_000_000_000, 1));
    let fault = scratch.path("fault");
    let settings = [("FAKE_FAULT_FILE", fault.to_str().unwrap()), ("FAKE_COMPUTE_UNITS", "132")];
    let log = {
        let job =
            Job::start(&mut run(&scratch, 0, "--device gpu --checkpoint-every 10ms", &settings));
        wait_until(|| !scratch.checkpoints("out").is_empty());
        std::fs::write(&fault, "").unwrap();
        job.expect(1)
    };
    assert_says(&log, "the work so far is saved");
    let saved = scratch.sweeps_done();

    // No checkpoint is due in this job, so the GPU's work is in the copy alone. By itself, it goes on on the CPU.
    std::fs::remove_file(&fault).unwrap();
    let job = Job::start(&mut run(
        &scratch,
        0,
        "",
        &[&settings[..], &[("FMCRG_LOG", "fmcrg=trace")]].concat(),
    ));
    job.wait_for("has been copied from its GPU");
    std::fs::write(&fault, "").unwrap();
    job.wait_for("its tasks go on on the CPU");
    wait_until(|| scratch.sweeps_done() > saved);
    signal(job.id(), Signal::TERM);
    job.expect(75);
}

/// Starts a study with a target, on a large GPU that fails at once.
fn start_target_on_failing_gpu() -> (Scratch, Job) {
    let scratch = Scratch::new(
        "[[exponents]]\ntarget = { eta = 0.002 }\nwarmup = 10\nmax_sweeps = 512\nmax_cpu_hours = 0.003",
    );
    let fault = scratch.path("fault");
    std::fs::write(&fault, "").unwrap();
    let settings = [("FAKE_FAULT_FILE", fault.to_str().unwrap()), ("FAKE_COMPUTE_UNITS", "132")];
    let job = Job::start(&mut run(&scratch, 0, "", &settings));
    (scratch, job)
}

#[test]
fn a_study_with_a_target_is_planned_anew_for_the_cpu_when_its_device_fails() {
    let (scratch, job) = start_target_on_failing_gpu();
    job.wait_for("of CPU time to come");
    scratch.text("stop out");
    let log = job.expect(75);
    for text in
        ["for the rounds of the exponents", "of GPU time to come", "its tasks go on on the CPU"]
    {
        assert_says(&log, text);
    }
    assert_eq!(scratch.json("status out")["targets"][0]["on_gpu"], false);
}

#[test]
#[ignore = "finishes a round of coupled chains, which takes ten seconds"]
fn a_study_that_was_planned_anew_for_the_cpu_finishes_with_the_shorter_tasks_of_a_cpu() {
    let (scratch, job) = start_target_on_failing_gpu();
    job.expect(0);
    let (status, report) = (scratch.json("status out"), scratch.json("analyze out"));
    assert_eq!(status["state"], "finished");
    assert_eq!(status["targets"][0]["on_gpu"], false);
    let membranes = report["membranes"].as_array().unwrap();
    assert_eq!(membranes.len(), 8);
    assert!(membranes.iter().all(|membrane| membrane["sweeps"].as_u64() < Some(512)));
}
