//! Jobs on a GPU, or on OpenCL's CPU device in its place. Their cutoffs are those of the unit tests,
//! whose kernels are then compiled already.

use crate::support::{
    Job, RUN, SMALL_GPU_STUDY, Scratch, assert_says, open, parts, signal, wait_until,
};
use rustix::process::Signal;

/// Two membranes that a GPU can run, and a shell that it cannot.
fn study(sweeps: u64) -> String {
    format!(
        "[sampling]\nwarmup = 20\n{}sweeps = {}\n\
         [[membrane]]\nsize = 160\ncutoff = 16\nyoung_modulus = 6\ncutoff_shape = 'soft'\nderivatives = true\nsweeps = {sweeps}\n\
         [[shell]]\nsize = 20\ncutoff = 2\ninner_cutoff = 1\nyoung_modulus = 5\nsweeps = 500\n",
        SMALL_GPU_STUDY,
        256 * sweeps,
    )
}

/// The number of replicas and the GPU of each task that has `kind` in its name.
fn attributes(scratch: &Scratch, folder: &str, kind: &str) -> Vec<(u32, String)> {
    let tasks =
        open(&scratch.path(folder).join("results.h5")).group("tasks").unwrap().groups().unwrap();
    let of_task = |task: &hdf5::Group| {
        let gpu: hdf5::types::VarLenUnicode = task.attr("gpu").unwrap().read_scalar().unwrap();
        (task.attr("replicas").unwrap().read_scalar().unwrap(), gpu.to_string())
    };
    tasks.iter().filter(|task| task.name().contains(kind)).map(of_task).collect()
}

/// The bytes of the checkpoints of the tasks that a GPU can run.
fn membrane_checkpoints(scratch: &Scratch) -> Vec<Vec<u8>> {
    let mut paths = scratch.checkpoints("out");
    paths.retain(|path| path.to_string_lossy().contains("membrane"));
    paths.iter().filter_map(|path| std::fs::read(path).ok()).collect()
}

#[test]
fn gpu_run_that_is_killed_stopped_and_extended_has_the_bits_of_a_plain_one() {
    let scratch = Scratch::with_gpu(&study(6));
    let log = scratch.expect(0, 0, "run study.toml -o plain --device gpu");
    assert_says(&log, "for 2 tasks");
    let membranes = attributes(&scratch, "plain", "membrane");
    assert!(
        membranes
            .iter()
            .all(|(replicas, gpu)| *replicas > 1 && log.contains(gpu.as_str()) && !gpu.is_empty())
    );
    assert_eq!(attributes(&scratch, "plain", "shell"), [(1, String::new())]);

    scratch.set_study(&study(3));
    for is_stopped in [false, true] {
        let words = "run study.toml -o out --device gpu --checkpoint-every 10ms";
        let before = membrane_checkpoints(&scratch);
        let mut job = Job::start(&mut scratch.command(0, words));
        job.wait_for("tasks in out");
        wait_until(|| job.has_ended() || membrane_checkpoints(&scratch) != before);
        if is_stopped {
            scratch.text("stop out");
        }
        drop(job);
    }
    assert!(!scratch.expect(0, 0, "run study.toml -o out --device gpu").contains("damaged"));
    scratch.set_study(&study(6));
    scratch.expect(0, 0, "run study.toml -o out --device gpu");
    scratch.assert_equals_plain_run();

    // The results alone hold all that the checkpoints do, and merge with a CPU's.
    assert_eq!(
        scratch.json("analyze out/results.h5")["membranes"],
        scratch.json("analyze out")["membranes"]
    );
    scratch.set_study(&format!("seed = 2\n{}", study(6)));
    scratch.expect(0, 0, "run study.toml -o other --device cpu");
    let [own, merged] = ["out", "out other"]
        .map(|folders| scratch.json(&format!("analyze {folders}"))["membranes"][0].clone());
    assert_eq!(
        (&merged["walkers"], merged["sweeps"].as_u64()),
        (&2.into(), own["sweeps"].as_u64().map(|n| n + 256 * 6))
    );
}

#[test]
fn gpu_and_cpu_go_on_with_each_other_s_tasks_and_stop_cleanly_on_signals() {
    for devices in [["gpu", "cpu", "gpu"], ["cpu", "gpu", "cpu"]] {
        let (scratch, mut done) = (Scratch::with_gpu(&study(1_000_000)), 0);
        for (device, stop) in devices.into_iter().zip([Signal::TERM, Signal::USR1, Signal::INT]) {
            let before = membrane_checkpoints(&scratch);
            let job = scratch.start_with(0, &format!("--device {device} --threads 2"));
            wait_until(|| {
                let now = membrane_checkpoints(&scratch);
                now.len() == 2 && now.iter().all(|bytes| !before.contains(bytes))
            });
            signal(job.id(), stop);
            let log = job.expect(75);
            assert_eq!(log.contains("using the GPU"), device == "gpu", "{log}");
            assert!(scratch.sweeps_done() > done);
            done = scratch.sweeps_done();
        }
        scratch.set_study(&study(2));
        scratch.expect(0, 0, "run study.toml -o out --device cpu");
        // A task that had begun anew on the CPU would know of no GPU.
        let membranes = attributes(&scratch, "out", "membrane");
        assert!(
            membranes
                .iter()
                .all(|(replicas, gpu)| (*replicas > 1) == (devices[0] == "gpu") && !gpu.is_empty())
        );
    }
}

/// OpenCL's compiler takes this signal for itself.
#[test]
fn gpu_job_stops_on_sigusr1_while_it_compiles() {
    let scratch = Scratch::with_gpu(&study(1_000_000));
    let mut command = scratch.command(0, "run study.toml -o out --device gpu");
    let mut job = Job::start(command.env("POCL_KERNEL_CACHE", "0").env("FMCRG_LOG", "fmcrg=debug"));
    job.wait_for("goes to GPU");
    // The compiler has started by then, and has seconds of work left.
    job.let_work(0.7);
    signal(job.id(), Signal::USR1);
    assert_says(&job.expect(75), "stopped by SIGUSR1");
}

#[test]
fn gpu_is_used_by_itself_only_where_it_pays_and_plan_prices_it() {
    let scratch = Scratch::with_gpu(&study(2));
    assert_says(&scratch.expect(0, 0, RUN), "stays idle, since this work would not gain");
    assert!(attributes(&scratch, "out", "_").iter().all(|task| *task == (1, String::new())));
    assert!(scratch.json("plan study.toml")["gpu"].is_null());

    scratch.set_study("[[membrane]]\nsize = 160\ncutoff = 16\nyoung_modulus = 6\ncutoff_shape = 'soft'\nsweeps = 10_000_000\n");
    let [on_gpu, on_cpu] =
        ["auto", "cpu"].map(|device| scratch.json(&format!("plan study.toml --device {device}")));
    assert_eq!((&on_gpu["gpu_tasks"], &on_gpu["cpu_hours"]), (&1.into(), &0.0.into()));
    assert!(on_gpu["gpu_hours"].as_f64() > Some(0.0));
    assert!(on_gpu["gpu_memory_bytes"].as_u64() > Some(0));
    assert_eq!((&on_cpu["gpu_tasks"], &on_cpu["gpu_hours"]), (&0.into(), &0.0.into()));
    let job = Job::start(&mut scratch.command(0, "run study.toml -o long"));
    job.wait_for(&format!("using the GPU {} for 1 task", on_gpu["gpu"].as_str().unwrap()));
}

#[test]
#[ignore = "takes ten minutes on a stand-in"]
fn gpu_finds_the_eta_of_the_cpu_s_long_run() {
    let target = if std::env::var("FMCRG_GPU").is_ok_and(|name| name != "opencl-cpu") {
        0.002
    } else {
        0.01
    };
    let scratch =
        Scratch::with_gpu(&format!("seed = 1001\n[[exponents]]\ntarget = {{ eta = {target} }}"));
    println!("{}", scratch.expect(0, 0, "run study.toml -o out --device gpu"));
    let long_run = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reports/validation-exponents.json");
    let long_run: serde_json::Value =
        serde_json::from_slice(&std::fs::read(long_run).unwrap()).unwrap();
    let [[eta, error], [expected, its_error]] =
        [scratch.json("analyze out"), long_run].map(|report| parts(&report["exponents"][0]["eta"]));
    println!("η = {eta} ± {error}, against {expected} ± {its_error}");
    // Both are total errors, which are on the safe side.
    assert!(error <= target);
    assert!((eta - expected).abs() < 3.0 * error.hypot(its_error));
}
