//! Files that earlier releases wrote must open whole. Never regenerate a fixture: add another.

use crate::support::*;
use std::fs;
use std::path::Path;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-1");

fn copy_fixture(scratch: &Scratch, name: &str, to: &str) {
    fs::create_dir_all(scratch.path(to).parent().unwrap()).unwrap();
    fs::copy(Path::new(FIXTURE).join(name), scratch.path(to)).unwrap();
}

#[test]
fn version_1_checkpoints_give_the_version_1_results_and_continue() {
    let study = fs::read_to_string(Path::new(FIXTURE).join("study.toml")).unwrap();
    let scratch = Scratch::new(&study);
    copy_fixture(&scratch, "results.h5", "old/results.h5");
    for entry in fs::read_dir(Path::new(FIXTURE).join("checkpoints")).unwrap() {
        let name = format!("checkpoints/{}", entry.unwrap().file_name().display());
        copy_fixture(&scratch, &name, &format!("out/{name}"));
    }
    let log = scratch.expect(0, 0, "run study.toml -o out");
    assert!(
        log.contains("resuming: 6 tasks are finished and 3 begun") && !log.contains("damaged"),
        "{log}"
    );

    // Derived datasets may round differently on another machine.
    let (old, new) = (scratch.bits("old"), scratch.bits("out"));
    assert!(old.len() > 40);
    for (name, bits) in old {
        assert_eq!(bits.len(), new[&name].len(), "{name}");
        for (a, b) in
            bits.into_iter().map(f64::from_bits).zip(new[&name].iter().copied().map(f64::from_bits))
        {
            assert!((a - b).abs() <= 1e-12 * a.abs(), "{name}");
        }
    }
    let report = scratch.json("analyze old/results.h5");
    assert_eq!(report["shells"][0]["tracers"].as_array().unwrap().len(), 3);
    assert_eq!(report["membranes"].as_array().unwrap().len(), 3);

    scratch.set_study(&study.replace("sweeps = 20", "sweeps = 40"));
    assert!(scratch.expect(0, 0, "run study.toml -o out").contains("9 begun"));
}
