//! Run folders that people and file systems have moved, copied, linked, packed or purged.

use crate::support::{
    ENDLESS_TASK, Job, RUN, SHORT_STUDY, SMALL_STUDY, Scratch, assert_says, at_once, endless_study,
    log_of, mixed_study, signal, wait_until, warns,
};
use rustix::io::Errno;
use rustix::process::Signal;
use std::fs::{self, File};
use std::time::{Duration, SystemTime};

fn finished(study: &str) -> Scratch {
    let scratch = Scratch::new(study);
    scratch.expect(0, 0, RUN);
    scratch
}

#[test]
fn a_job_follows_its_folder_and_leaves_the_new_one_alone() {
    let scratch = Scratch::new(ENDLESS_TASK);
    let old = scratch.start(0);
    fs::rename(scratch.path("out"), scratch.path("out.old")).unwrap();
    scratch.set_study(&format!("seed = 9\n{SHORT_STUDY}"));
    scratch.expect(0, 0, RUN);
    old.wait_for("has moved to");
    scratch.text("stop out.old");
    old.expect(75);
    assert_eq!(scratch.checkpoints("out").len(), 1);
    scratch.expect(0, 0, RUN);
    scratch.assert_equals_plain_run();
}

#[test]
fn a_job_whose_folder_is_deleted_or_taken_over_writes_no_more() {
    for (deed, cause) in [("rm -r out", "was deleted"), ("rm -r out/*", "taken over")] {
        let scratch = Scratch::new(&endless_study());
        let old = scratch.start(0);
        signal(old.id(), Signal::STOP);
        scratch.set_study(SHORT_STUDY);
        scratch.sh(0, &format!("{deed} && fmcrg {RUN}"));
        signal(old.id(), Signal::CONT);
        assert_says(&old.expect(1), cause);
        assert_eq!(scratch.checkpoints("out").len(), 1);
    }
}

#[test]
fn a_job_survives_a_purge_of_its_files() {
    let scratch = Scratch::new(&format!(
        "{SMALL_STUDY}sweeps = 10\n{}sweeps = 1e11",
        SMALL_STUDY.replace('5', "6")
    ));
    let job =
        Job::start(&mut scratch.command(0, &format!("{RUN} --threads 2 --checkpoint-every 1s")));
    wait_until(|| scratch.path("out/results.h5").exists());
    signal(job.id(), Signal::STOP);
    scratch.sh(0, "rm -r out/*");
    signal(job.id(), Signal::CONT);
    wait_until(|| scratch.path("out/lock").exists());
    signal(job.id(), Signal::TERM);
    job.expect(75);
    let status = scratch.json("status out");
    assert_eq!([&status["tasks"], &status["finished_tasks"], &status["begun_tasks"]], [2, 1, 1]);
}

#[test]
fn a_copy_of_a_live_folder_is_a_folder_of_its_own() {
    let scratch = Scratch::new(&endless_study());
    let mut job = Job::start(&mut scratch.command(0, &format!("{RUN} --threads 1")));
    job.wait_for("tasks in out");
    for (index, copy) in ["cp -a", "cp -al", "cp -as"].into_iter().enumerate() {
        scratch.sh(0, &format!("{copy} \"$PWD/out\" copy{index}"));
        assert_says(&scratch.text(&format!("stop copy{index}")), "no job is running");
        scratch.expect(75, 0, &format!("run study.toml -o copy{index} --walltime 0.1s"));
    }
    assert!(!job.has_ended());
    assert_eq!(scratch.json("status out")["state"], "running");
}

#[test]
fn a_lock_with_no_heartbeat_is_explained_and_in_the_end_taken_over() {
    // Each newcomer listens for a heartbeat for 4 s.
    at_once([false, true], |is_a_day_old| {
        let scratch = finished(SHORT_STUDY);
        fs::write(scratch.path("out/lock"), "host crashed, process 1\n5\n").unwrap();
        let lock = File::options().write(true).open(scratch.path("out/lock")).unwrap();
        lock.lock().unwrap();
        if is_a_day_old {
            lock.set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
            assert_eq!(scratch.json("status out")["state"], "finished");
            assert_says(&scratch.expect(0, 0, RUN), "no heartbeat for 1day");
        } else {
            assert_says(&scratch.expect(1, 0, RUN), "If it is dead, delete out/lock");
        }
    });
}

#[test]
fn an_error_of_the_system_is_not_taken_for_damage() {
    let scratch = finished(&mixed_study(50));
    // With one checkpoint left, a damaged results file would be set aside.
    scratch.checkpoints("out")[1..].iter().for_each(|path| fs::remove_file(path).unwrap());
    let with_fault = |file, nth: u32, errno: Errno| {
        let mut command = scratch.command_with_faulty(file, RUN);
        command
            .env("FAULTY_READ", nth.to_string())
            .env("FAULTY_ERRNO", errno.raw_os_error().to_string());
        command.output().unwrap()
    };
    let mut refusals = 0;
    for nth in (1..12).chain((12..200).step_by(13)) {
        let output = with_fault("results.h5", nth, Errno::IO);
        let log = String::from_utf8_lossy(&output.stderr);
        refusals +=
            usize::from(log.contains("error: cannot read out/results.h5: Input/output error"));
        assert!(
            output.status.code() == Some(1) || log.contains("9 tasks are finished"),
            "{nth}: {log}"
        );
    }
    assert!(refusals >= 11, "{refusals}");
    assert_says(&log_of(with_fault(".ckpt", 1, Errno::IO), 1), "Input/output error");
    assert_says(&log_of(with_fault("results.h5", 5, Errno::STALE), 0), "9 tasks are finished");

    let reader = File::open(scratch.path("out/results.h5")).unwrap();
    reader.lock().unwrap();
    let output = scratch.command(0, RUN).env("HDF5_USE_FILE_LOCKING", "TRUE").output().unwrap();
    assert_says(&log_of(output, 1), "another program has locked it");
    scratch.sh(1, "find out | grep damaged");
}

#[test]
fn results_that_could_not_be_updated_are_called_behind() {
    let scratch = finished(&format!("{SMALL_STUDY}sweeps = 10"));
    scratch.set_study(&format!("{SMALL_STUDY}sweeps = 20"));
    let log = scratch.sh(1, &format!("ulimit -f 8; fmcrg {RUN}"));
    assert_eq!(
        log.lines().last(),
        Some("error: cannot write out/results.h5: File too large (os error 27)")
    );
    let status = scratch.json("status out");
    assert_eq!(status["state"], "stopped");
    assert_eq!(status["results_are_behind"], true);
    assert!(warns(&status, "results-behind", "results.h5 is behind"));
    assert!(warns(&scratch.json("analyze out/results.h5"), "results-behind", "is behind"));
    scratch.expect(0, 0, RUN);
    assert_eq!(scratch.json("status out")["results_are_behind"], false);
}

#[test]
fn an_unusable_copy_of_the_input_draws_only_a_warning() {
    let scratch = finished(SHORT_STUDY);
    for deed in [": >", "echo rubbish >", "ln -sf gone"] {
        scratch.sh(0, &format!("{deed} out/last-input.toml"));
        for verb in ["status", "analyze"] {
            assert!(warns(
                &scratch.json(&format!("{verb} out")),
                "input-unreadable",
                "last-input.toml"
            ));
        }
        assert_eq!(scratch.json("status out")["finished_tasks"], 1);
    }
}

#[test]
fn a_link_to_a_purged_folder_is_named_as_such() {
    let scratch = Scratch::new(SHORT_STUDY);
    scratch.sh(0, "ln -s purged a && mkdir b && ln -s ../purged b/checkpoints");
    for (status, words) in [
        (1, "run study.toml -o a"),
        (1, "run study.toml -o a/deeper/"),
        (1, "run study.toml -o b"),
        (2, "status a"),
        (2, "analyze a"),
        (2, "plan a"),
    ] {
        assert_says(&scratch.expect(status, 0, words), "purged, is missing");
    }
}

#[test]
fn litter_is_ignored_and_packed_work_is_pointed_out() {
    let scratch = finished(SHORT_STUDY);
    let name = "membrane_20_2_K5_s1_w0";
    scratch.sh(0, &format!("cd out/checkpoints && touch .DS_Store Thumbs.db ._{name}.ckpt"));
    assert!(!scratch.expect(0, 0, RUN).contains("warning"));
    scratch.sh(
        0,
        &format!("cd out/checkpoints && cp {name}.ckpt '{name} (1).ckpt' && gzip {name}.ckpt"),
    );
    assert_says(&scratch.expect(0, 0, RUN), "ignoring 2 of the files in out/checkpoints");
    scratch.sh(0, "cd out && gzip results.h5 && rm -r checkpoints");
    assert!(warns(
        &scratch.json("status out"),
        "packed-run",
        "out/results.h5.gz has some; unpack it"
    ));
}
