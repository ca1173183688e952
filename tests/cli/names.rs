//! Two things never get one name.

use crate::support::{RUN, SHORT_STUDY, Scratch, assert_says};
use std::collections::BTreeSet;

#[test]
fn two_studies_in_one_default_folder_are_reported_apart() {
    let scratch = Scratch::new(SHORT_STUDY);
    scratch.sh(0, "cp study.toml K9.2 && sed '/modulus/s/5/6/' study.toml >K9.8");
    for (input, young_modulus) in [("K9.2", 5.0), ("K9.8", 6.0), ("K9.2", 5.0)] {
        scratch.expect(0, 0, &format!("run {input}"));
        let membranes = &scratch.json("analyze runs/K9")["membranes"];
        assert_eq!(membranes.as_array().unwrap().len(), 1);
        assert_eq!(membranes[0]["young_modulus"], young_modulus);
    }
}

#[test]
fn a_k_pasted_from_the_report_names_the_same_tasks() {
    let shell = "[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2\nsweeps = 300\nyoung_modulus =";
    let scratch = Scratch::new(&format!("{shell} {{ from = 10, to = 20, count = 4 }}"));
    let report = scratch.text("run study.toml -o out --full");
    let printed = BTreeSet::from_iter(
        report.split_whitespace().filter(|word| word.starts_with("13.33") && !word.contains('(')),
    );
    assert_eq!(printed, BTreeSet::from(["13.3333333333"]));
    scratch.set_study(&format!("{shell} 13.3333333333"));
    assert_says(&scratch.expect(0, 0, RUN), "2 tasks are finished");
    scratch.set_study(&format!("{shell} 13.3333"));
    assert_says(&scratch.expect(0, 0, RUN), "the folder has K = 13.3333333333");
}

#[test]
fn no_two_lines_of_a_report_have_the_same_label() {
    let series = |divisor: u32, shape: &str| {
        let sizes = [2, 3, 4].map(|cutoff| cutoff * divisor);
        format!(
            "[[membrane]]\nsize = {sizes:?}\ncutoff = [2, 3, 4]\ncutoff_shape = '{shape}'\nyoung_modulus = [1, 1.0000001]\n"
        )
    };
    let all = [series(10_000, "square"), series(10_001, "square"), series(10_000, "soft")];
    let scratch = Scratch::new(&format!("[sampling]\nsweeps = 1000\n{}", all.concat()));
    let report = scratch.text("run study.toml -o out --full");
    let labelled = |mark: &str| {
        let labels = report.lines().filter_map(|line| line.split_once(mark)?.1.split("  ").next());
        BTreeSet::from_iter(labels).len()
    };
    // At such small soft cutoffs, the total error of η is too wide for the list of estimates.
    assert_eq!((labelled("heights, "), labelled("Finite-size scaling at ")), (4, 6), "{report}");
}
