//! Kills, growth and damaged files change no result.

use crate::support::{Job, RUN, SMALL_STUDY, Scratch, assert_says, mixed_study, wait_until};
use rand::{RngExt, SeedableRng};
use std::fs;
use std::time::Duration;

/// Kills a job `kills` times. The study grows whenever it gets finished, so every kill hits a job.
fn survives_kills(kills: usize) {
    let mut sweeps = 200 * kills as u64;
    let scratch = Scratch::new(&mixed_study(sweeps));
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut killed = 0;
    while killed < kills {
        let ranks = rng.random_range(0..4);
        let words = format!("{RUN} --threads 1 --checkpoint-every 10ms");
        let mut job = Job::start(&mut scratch.command(ranks, &words));
        // Every fourth kill comes at about the time that the job starts up.
        if killed % 4 == 3 {
            let start_up = if ranks > 0 { 200 } else { 20 };
            std::thread::sleep(Duration::from_millis(rng.random_range(0..start_up)));
        } else {
            job.wait_for("tasks in out");
            job.let_work(rng.random_range(0.0..0.12));
        }
        if job.has_ended() {
            job.expect(0);
            sweeps *= 2;
            scratch.set_study(&mixed_study(sweeps));
        } else {
            killed += 1;
        }
    }
    assert!(scratch.sweeps_done() > 0);
    assert!(!scratch.expect(0, 2, RUN).contains("damaged"));
    scratch.assert_equals_plain_run();
}

#[test]
fn eight_kills_change_nothing() {
    survives_kills(8);
}

#[test]
#[ignore = "takes a minute"]
fn fifty_kills_change_nothing() {
    survives_kills(50);
}

#[test]
fn a_study_grown_in_place_equals_one_run_straight() {
    let shell = "[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2\n";
    let scratch =
        Scratch::new(&format!("{}{shell}young_modulus = 2\ntracers = 1", mixed_study(150)));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&format!("{}{shell}young_modulus = [1, 2]\nwalkers = 2", mixed_study(300)));
    assert_says(&scratch.expect(0, 2, RUN), "10 begun");
    scratch.assert_equals_plain_run();

    // Asking for less neither recomputes nor deletes anything.
    let before = scratch.json("status out")["cpu_seconds"].clone();
    scratch.set_study(&mixed_study(100));
    assert_says(&scratch.expect(0, 0, RUN), "8 stored tasks are not in the input");
    assert_eq!(scratch.json("status out")["cpu_seconds"], before);
    scratch.assert_equals_plain_run();
}

#[test]
fn coupled_chains_that_are_killed_moved_and_extended_equal_ones_run_straight() {
    let study = |sweeps: u64| {
        format!(
            "[[membrane]]\nsize = 50\ncutoff = 5\nyoung_modulus = 4\ncutoff_shape = 'soft'\ncomponents = [1, 2]\nderivatives = true\nwarmup = 40\nsweeps = {sweeps}"
        )
    };
    let scratch = Scratch::new(&study(30));
    scratch.expect(0, 3, RUN);
    scratch.set_study(&study(200));
    scratch.run_with_interruptions();
    assert_eq!(
        scratch.json("analyze out")["membranes"][1]["derivatives"].as_array().unwrap().len(),
        4
    );
}

#[test]
fn a_contradiction_is_refused_with_the_difference() {
    let study = mixed_study(50);
    let scratch = Scratch::new(&study);
    scratch.expect(0, 0, RUN);
    let before = scratch.bits("out");
    for (old, new, message) in [
        ("seed = 3", "seed = 4", "seed = 3, not 4"),
        ("[sampling]", "[sampling]\nhits = 2", "hits = 8, not 2"),
        ("'hmc'", "'heat-bath'", "update = hmc, not heat-bath"),
    ] {
        scratch.set_study(&study.replace(old, new));
        assert_says(&scratch.expect(2, 0, RUN), message);
    }
    assert!(scratch.bits("out") == before);
    assert_eq!(fs::read_to_string(scratch.path("out/last-input.toml")).unwrap(), study);
}

#[test]
fn damaged_checkpoints_fall_back_or_restart_and_say_so() {
    let scratch = Scratch::new(&mixed_study(200));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&mixed_study(400));
    scratch.expect(0, 0, RUN);
    let paths = scratch.checkpoints("out");
    fs::write(&paths[0], &fs::read(&paths[0]).unwrap()[..100]).unwrap();
    fs::write(&paths[8], "").unwrap();
    fs::write(paths[8].with_extension("ckpt.previous"), "rubbish").unwrap();
    scratch.set_study(&mixed_study(600));
    let log = scratch.expect(0, 0, RUN);
    assert_says(&log, "falling back to the previous one");
    assert_says(&log, "that one task restarts");
    scratch.assert_equals_plain_run();
}

#[test]
fn checkpoints_and_results_each_stand_in_for_the_other() {
    let scratch = Scratch::new(&mixed_study(200));
    scratch.expect(0, 0, RUN);
    let (results, cpu) =
        (scratch.path("out/results.h5"), scratch.json("status out")["cpu_seconds"].clone());
    let losses: [&dyn Fn(); 3] = [
        &|| fs::remove_file(&results).unwrap(),
        &|| fs::write(&results, &fs::read(&results).unwrap()[..5000]).unwrap(),
        &|| fs::remove_dir_all(scratch.path("out/checkpoints")).unwrap(),
    ];
    for lose in losses {
        lose();
        assert_says(&scratch.expect(0, 0, RUN), "9 tasks are finished");
        assert_eq!(scratch.json("status out")["cpu_seconds"], cpu);
        scratch.assert_equals_plain_run();
    }
}

#[test]
fn finished_tasks_are_published_during_a_job_even_to_an_open_reader() {
    let endless =
        "[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 1\nsweeps = 1e11\nmax_sweeps = 1e11";
    let scratch = Scratch::new(&(mixed_study(300) + endless));
    let job = scratch.start(2);
    let path = scratch.path("out/results.h5");
    wait_until(|| path.exists());
    let reader = hdf5::File::open(&path).unwrap();
    let first = reader.group("tasks").unwrap().len();
    wait_until(|| {
        scratch.json("analyze out/results.h5")["membranes"].as_array().unwrap().len() == 3
    });
    assert_eq!(reader.group("tasks").unwrap().len(), first);
    assert_eq!(scratch.json("status out")["state"], "running");
    assert!(
        scratch.json("analyze out")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("tasks are unfinished")
    );
    drop(job);
}

#[test]
fn progress_counts_the_sweeps_that_a_target_error_will_take() {
    let study = format!("{SMALL_STUDY}sweeps = 300\ntarget_error = 1e-6\nmax_sweeps = 1e11");
    let scratch = Scratch::new(&study);
    let _job = scratch.start(0);
    wait_until(|| scratch.sweeps_done() > 1000);
    assert!(scratch.json("status out")["progress"].as_f64().unwrap() < 0.01);
}

#[test]
fn a_job_that_resumes_shows_the_progress_of_the_whole_study() {
    let scratch = Scratch::new(&format!("{SMALL_STUDY}sweeps = 10_000"));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&format!("{SMALL_STUDY}sweeps = 30_000"));
    let log = Job::start_on_terminal(scratch.command(0, RUN)).expect(0);
    // With its warm-up, the task has done 10,200 sweeps of 30,200.
    assert_says(&log, " 34 %, 0 of 1 task");
}
