use crate::support::*;
use std::fs;

#[test]
fn bad_input_is_refused_once_whatever_the_number_of_ranks() {
    let scratch = Scratch::new(&mixed_study(10).replace("inner_cutoff", "iner_cutoff"));
    for (ranks, words, message) in [
        (3, "run study.toml -o out", "did you mean `inner_cutoff`?"),
        (3, "run study.toml -o out --walltime soon", "expected a positive duration"),
        (0, "run absent.toml -o out", "absent.toml: No such file"),
        (0, "plan study.toml", "study.toml: line 6: `iner_cutoff`"),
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
    scratch.expect(0, 0, "run study.toml -o out");
    let results = scratch.path("out/results.h5");
    let whole = fs::read(&results).unwrap();
    fs::write(scratch.path("cut.h5"), &whole[..whole.len() / 2]).unwrap();
    options().create(scratch.path("foreign.h5")).unwrap().create_group("tasks").unwrap();
    options().open_rw(&results).unwrap().attr("format_version").unwrap().write_scalar(&3).unwrap();
    for (words, message) in [
        ("analyze cut.h5", "truncated"),
        ("analyze study.toml", "not an HDF5 file"),
        ("analyze foreign.h5", "not one of fmcrg's"),
        ("analyze out/results.h5", "format version 3"),
        ("run study.toml -o out", "use a newer fmcrg"),
        ("run foreign.h5", "not a TOML input"),
    ] {
        let log = scratch.expect(2, 0, words);
        assert!(log.contains(message) && log.lines().count() == 1, "{log}");
    }
}

#[test]
fn every_shipped_input_is_valid() {
    let scratch = Scratch::new("");
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/inputs")).unwrap() {
        scratch.set_study(&fs::read_to_string(entry.unwrap().path()).unwrap());
        let plan = scratch.json("plan study.toml --ranks 4");
        let hours = |key: &str| plan[key].as_f64().unwrap();
        assert!(0.0 < hours("cpu_hours") && hours("cpu_hours") < 4.001 * hours("wall_hours"));
    }
}
