//! Fluid and hexatic membranes as a job.

use crate::support::{RUN, SHORT_STUDY, Scratch, assert_fits_a_screen, parts, warns};

const GIVEN: &str = "[[hexatic]]\nsize = 40\ncutoff = 4\nbending_rigidity = 3\nmu = 0.04\nhexatic_stiffness = [0, 12]\nwalkers = 2\nsweeps = 500\n";
const CHOSEN: &str = "[[hexatic]]\ncutoff = 3\ninner_cutoff = 2\nhexatic_stiffness = 16\ngrid_factor = 4\nwarmup = 40\ntarget.bending_rigidity = 0.3\n";

#[test]
fn ranks_kills_and_stops_change_nothing_beside_another_model() {
    let scratch = Scratch::new(CHOSEN);
    assert_eq!(scratch.json("plan study.toml")["targets"].as_array().unwrap().len(), 1);
    scratch.set_study(&[GIVEN, CHOSEN, SHORT_STUDY].concat());
    scratch.run_with_interruptions();

    let report = scratch.json("analyze out/results.h5");
    assert_eq!(report["hexatic_shells"], scratch.json("analyze out")["hexatic_shells"]);
    let rigidity = &report["hexatic_shells"][0]["fixed_point"]["bending_rigidity"];
    assert!(rigidity["statistical_error"].as_f64().unwrap() <= 0.3);
    // The shell has only two tracers, so nothing checks its limit of long waves.
    assert_eq!(report["hexatic_shells"][0]["distrusted"], true);
    assert!(warns(&report, "few-tracers", "(30, 3, 2)"));
    let mu = &report["hexatic_shells"][0]["fixed_point"]["mu"];
    assert!(mu["systematic_error"].as_f64() > mu["statistical_error"].as_f64(), "{mu}");
    assert_eq!(scratch.json("status out")["targets"][0]["state"], "met");
    assert_eq!(report["hexatic_membranes"].as_array().unwrap().len(), 2);
    assert_fits_a_screen(&scratch.text("analyze out"));
    let full = scratch.text("analyze out --full");
    let own = Vec::from_iter(full.split("\n\n").filter(|table| table.contains("one loop")));
    let widest = own.iter().flat_map(|table| table.lines()).map(|line| line.chars().count()).max();
    assert!(own.len() >= 6, "{full}");
    assert!(widest <= Some(80), "{full}");
}

/// With independent random numbers, each would differ by more than half its error three times in four.
#[test]
#[ignore = "compares long runs, to see a bias that is far below their noise"]
fn a_finer_grid_moves_no_number_by_half_its_error() {
    let system = "size = 40\ncutoff = 4\nbending_rigidity = 4\nmu = 0.04\nhexatic_stiffness = 16\nsweeps = 4000";
    let tables = [6, 12].map(|factor| {
        let free = format!("[[hexatic]]\n{system}\ngrid_factor = {factor}\n");
        format!("{free}{free}inner_cutoff = 3\n")
    });
    let scratch = Scratch::new(&tables.concat());
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    for path in [
        "/hexatic_membranes/#/excess_area",
        "/hexatic_membranes/#/mean_square_height",
        "/hexatic_shells/#/flow/0/next_bending_rigidity",
        "/hexatic_shells/#/flow/0/next_mu",
    ] {
        let [usual, finer] =
            ["0", "1"].map(|index| parts(report.pointer(&path.replace('#', index)).unwrap()));
        assert!(usual != finer, "{path}: {usual:?}, {finer:?}");
        assert!((usual[0] - finer[0]).abs() < 0.5 * usual[1], "{path}: {usual:?}, {finer:?}");
    }
}
