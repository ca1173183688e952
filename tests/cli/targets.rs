//! Studies whose tasks the program chooses.

use crate::support::{RUN, Scratch, assert_says, parts, warns};
use std::fs;

fn shell(eta: f64) -> String {
    format!(
        "[[shell]]\nsize = 40\ncutoff = 4\ninner_cutoff = 2\nyoung_modulus = 'auto'\nwarmup = 50\ntarget = {{ eta = {eta} }}\n"
    )
}

fn shell_error(scratch: &Scratch) -> f64 {
    scratch.json("analyze out")["shells"][0]["fixed_point"]["eta"]["statistical_error"]
        .as_f64()
        .unwrap()
}

/// This table spells out a task that [`shell`] would otherwise choose.
const SPELT_OUT: &str = "[[shell]]\nsize = 40\ncutoff = 4\ninner_cutoff = 2\nyoung_modulus = 10\nwarmup = 50\nsweeps = 900";

#[test]
fn ranks_kills_and_stops_change_no_decision() {
    let scratch = Scratch::new(&format!("{}{SPELT_OUT}", shell(0.002)));
    scratch.run_with_interruptions();
    assert!(shell_error(&scratch) <= 0.002);
}

#[test]
#[ignore = "runs a study of coupled chains twice, which takes half a minute"]
fn ranks_kills_and_stops_change_no_decision_beside_a_study_of_exponents() {
    let exponents = "[[exponents]]\ntarget.eta = 0.05\nwarmup = 60\n";
    let scratch = Scratch::new(&format!("{}{exponents}{SPELT_OUT}", shell(0.001)));
    scratch.run_with_interruptions();
    let report = scratch.json("analyze out");
    assert!(parts(&report["exponents"][0]["eta"])[1] <= 0.05);
    assert!(shell_error(&scratch) <= 0.001);
}

#[test]
fn a_tighter_target_goes_on_and_plan_and_status_say_how_far_it_is() {
    let scratch = Scratch::new(&shell(0.004));
    let unbegun = &scratch.json("plan study.toml -o out")["targets"][0];
    assert!(unbegun["errors"]["eta"].is_null());
    assert!(unbegun["cpu_hours_to_come"].as_f64() > Some(0.0));
    scratch.expect(0, 0, RUN);
    let (first, status) = (shell_error(&scratch), scratch.json("status out"));
    assert_eq!(
        (&status["state"], &status["targets"][0]["state"]),
        (&"finished".into(), &"met".into())
    );
    assert_eq!(status["targets"][0]["errors"]["eta"], first);
    assert_says(&scratch.text("status out"), "that meets ±0.004 in η");
    assert_eq!(scratch.json("plan study.toml -o out")["cpu_hours"], 0.0);

    scratch.set_study(&shell(0.5 * first));
    let open = &scratch.json("plan study.toml -o out")["targets"][0];
    assert_eq!((&open["state"], &open["errors"]["eta"]), (&"open".into(), &first.into()));
    assert!(open["cpu_hours_to_come"].as_f64() > Some(0.0));
    let finished = format!("resuming: {} tasks are finished", status["tasks"]);
    assert_says(&scratch.expect(0, 2, RUN), &finished);
    assert!(shell_error(&scratch) <= 0.5 * first);

    // Neither a looser target nor the loss of the list of rounds costs or loses anything.
    let (before, cpu) = (scratch.bits("out"), scratch.json("status out")["cpu_seconds"].clone());
    scratch.set_study(&shell(0.004));
    fs::write(scratch.path("out/rounds.json"), "{").unwrap();
    assert_says(&scratch.expect(0, 0, RUN), "rounds.json is damaged");
    let status = scratch.json("status out");
    assert!(scratch.bits("out") == before);
    assert!(status["cpu_seconds"] == cpu);
    assert_eq!(status["state"], "finished");
}

#[test]
fn a_target_out_of_reach_is_said_early_with_its_cost() {
    let scratch = Scratch::new(&shell(1e-7));
    assert_says(&scratch.expect(0, 0, "plan study.toml -o out"), "CPU hours");
    scratch.expect(0, 0, RUN);
    assert!(warns(&scratch.json("analyze out"), "target-missed", "set `max_cpu_hours`"));
    assert_eq!(scratch.json("status out")["targets"][0]["state"], "missed");

    scratch.set_study(&(shell(1e-7) + "max_cpu_hours = 100"));
    let job = scratch.start(0);
    job.wait_for("is unlikely to be met: it would take about");
    scratch.text("stop out");
    job.expect(75);
    assert_eq!(scratch.json("status out")["state"], "stopped");

    // An edit cancels the rest of the round.
    let sweeps = scratch.sweeps_done();
    scratch.set_study(&(shell(1e-7) + "max_cpu_hours = 1e-5"));
    assert_says(&scratch.text(RUN), "`max_cpu_hours`");
    assert_eq!(scratch.sweeps_done(), sweeps);

    scratch.set_study(&(shell(1e-7) + "update = 'hmc'"));
    assert_says(&scratch.expect(2, 0, RUN), "update = heat-bath, not hmc");
}
