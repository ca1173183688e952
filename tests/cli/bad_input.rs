//! Bad inputs, files and command lines are refused with their cause.

use crate::support::{RUN, SHORT_STUDY, SMALL_STUDY, Scratch, assert_says, mixed_study, options};
use std::fs;

#[test]
fn bad_input_is_refused_once_whatever_the_number_of_ranks() {
    let scratch = Scratch::new(&mixed_study(10).replace("inner_cutoff", "iner_cutoff"));
    for (ranks, words, message) in [
        (3, RUN, "did you mean `inner_cutoff`?"),
        (3, "run study.toml -o out --walltime soon", "expected a positive duration"),
        (0, "run absent.toml -o out", "absent.toml: No such file"),
        (0, "plan study.toml", "study.toml: line 7: `iner_cutoff`"),
        (0, "status .", "not a run's folder"),
        (0, "analyze absent", "absent: No such file"),
        (0, "analyze . --inverse-b-range 0.5:0.2", "two rising numbers"),
    ] {
        let log = scratch.expect(2, ranks, words);
        assert_eq!(log.matches(message).count(), 1, "{log}");
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn truncated_foreign_and_newer_files_are_named_as_such() {
    let scratch = Scratch::new(&mixed_study(10));
    scratch.expect(0, 0, RUN);
    let results = scratch.path("out/results.h5");
    let whole = fs::read(&results).unwrap();
    fs::write(scratch.path("cut.h5"), &whole[..whole.len() / 2]).unwrap();
    options().create(scratch.path("foreign.h5")).unwrap().create_group("tasks").unwrap();
    let namesake = options().create(scratch.path("namesake.h5")).unwrap();
    namesake.new_attr::<u32>().create("format").unwrap().write_scalar(&1).unwrap();
    namesake.close().unwrap();
    options().open_rw(&results).unwrap().attr("format_version").unwrap().write_scalar(&5).unwrap();
    for (words, message) in [
        ("analyze cut.h5", "truncated"),
        ("analyze study.toml", "not an HDF5 file"),
        ("analyze foreign.h5", "not one of fmcrg's"),
        ("analyze namesake.h5", "not one of fmcrg's"),
        ("analyze out/results.h5", "format version 5"),
        (RUN, "use a newer fmcrg"),
        ("run foreign.h5", "not a TOML input"),
    ] {
        let log = scratch.expect(2, 0, words);
        assert_says(&log, message);
        assert_eq!(log.lines().count(), 1, "{log}");
    }
}

#[test]
#[ignore = "times every kind of task; test_docs.py reads and runs the same inputs"]
fn every_shipped_input_has_a_plan() {
    let scratch = Scratch::new("");
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/inputs")).unwrap() {
        scratch.set_study(&fs::read_to_string(entry.unwrap().path()).unwrap());
        let plan = scratch.json("plan study.toml --ranks 4");
        let hours = |key: &str| plan[key].as_f64().unwrap();
        assert!(0.0 < hours("cpu_hours"));
        assert!(hours("cpu_hours") < 4.001 * hours("wall_hours"));
    }
}

#[test]
fn a_tilde_is_the_home_folder() {
    let scratch = Scratch::new(SHORT_STUDY);
    let line = "mkdir home && cp study.toml home && export HOME=$PWD/home && fmcrg plan '~/study.toml' && \
                fmcrg run '~/study.toml' --output=~/b && fmcrg status '~/b' && fmcrg stop '~/b' && \
                fmcrg analyze '~/b' --output=~/c.h5";
    scratch.sh(0, line);
    assert!(scratch.path("home/b/results.h5").exists());
    assert!(scratch.path("home/c.h5").exists());
    assert!(!scratch.path("~").exists());
}

#[test]
fn slips_on_the_command_line_get_a_hint() {
    let scratch = Scratch::new(&SMALL_STUDY.replace("5", "340\nsweeps = 50"));
    for (status, words, message) in [
        (0, "run study.toml -o out --walltime 1h30m", "`young_modulus` has 340, in units where"),
        (0, "plan study.toml", "if that is meant in N/m"),
        (2, "plot out", "unrecognized subcommand 'plot'"),
        (2, "study.toml", "unrecognized subcommand 'study.toml'"),
        (2, "analyze out -o out.csv", "--csv DIR"),
        (2, "analyse out -o out.png", "use `fmcrg-plot`"),
        (
            1,
            "analyze out -o missing/x.h5",
            "error: cannot write missing/x.h5: its folder missing: No such file",
        ),
        (
            1,
            "analyze out -o study.toml/x.h5",
            "error: cannot write study.toml/x.h5: Not a directory",
        ),
    ] {
        assert_says(&scratch.expect(status, 0, words), message);
    }
}

#[test]
fn control_characters_are_never_printed_raw() {
    let scratch = Scratch::new(&format!("{SMALL_STUDY}update = \"a\\u001b[2J\\nb\""));
    fs::write(scratch.path("good\u{1B}[2J\n.toml"), SHORT_STUDY).unwrap();
    for line in [
        "plan study.toml",
        "plan good*",
        "run good* -o \"$odd\"",
        "status \"$odd\"",
        "stop \"$odd\"",
        "analyze \"$odd/absent\"",
        "run good* --walltime \"$odd\"",
        "\"$odd\"",
    ] {
        let output =
            scratch.shell(&format!("fmcrg {line} 2>&1")).env("odd", "a\u{1B}[2J\nb").output();
        let text = String::from_utf8(output.unwrap().stdout).unwrap();
        assert!(text.contains("\\u{1b}[2J\\n"), "{line}: {text}");
        assert!(!text.contains('\u{1B}'), "{line}: {text}");
    }
}
