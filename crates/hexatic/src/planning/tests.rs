//! Whole searches. Agreement means four standard errors.

use super::*;
use crate::testing::{records, table};
use engine::planner::{TargetState, TargetStatus};
use engine::report::Section;
use engine::testing::{Run, analyzed, request};
use stats::Estimate;
use stats::testing::assert_agree;

const THIN_SHELL: &str = "cutoff = 4; inner_cutoff = 3";

fn settled(run: &mut Run<Parameters>, keys: &str) -> (TargetStatus, Shell) {
    let status = run.settle(&request::<crate::Hexatic>(&table(keys)));
    (status, analyzed::<crate::Hexatic>(run.results().sound_records()).0.hexatic_shells.remove(0))
}

/// Two loops lower μ* of this shell by about 0.16/κ* of itself, which at κ* = 100 is half its error.
#[test]
fn a_target_is_met_at_the_fixed_point_of_one_loop_even_from_a_grid_that_lies_elsewhere() {
    let mut run = Run::default();
    let given = format!("{THIN_SHELL}; hexatic_stiffness = 400; mu = 'auto'; sweeps = 2048");
    let (_, elsewhere) =
        settled(&mut run, &format!("{given}; bending_rigidity = [44.44, 51.06, 72.73, 92.31]"));
    assert!(elsewhere.fixed_point.is_none() && elsewhere.critical_line.len() == 13);

    let (status, shell) = settled(
        &mut run,
        &format!(
            "{THIN_SHELL}; hexatic_stiffness = 400; target = {{ bending_rigidity = 5, omega = 6e-4 }}"
        ),
    );
    let (found, theory) = (shell.fixed_point.unwrap(), shell.one_loop_fixed_point.unwrap());
    assert!(status.state == TargetState::Met && found.bending_rigidity.statistical_error <= 5.0);
    for (found, theory, largest_error) in [
        (found.bending_rigidity, theory.bending_rigidity, 5.0),
        (found.mu, theory.mu, 5e-4),
        (found.omega, theory.omega, 6e-4),
        (found.y_mu, theory.y_mu, 6e-4),
        (found.fractal_dimension, theory.fractal_dimension, 5e-5),
    ] {
        let found = found.statistical();
        assert_agree(found, Estimate::new(theory, 0.0));
        assert!(found.error <= largest_error, "{found}");
    }

    let mut report = analyzed::<crate::Hexatic>(run.results().sound_records()).0;
    report.hexatic_shells = vec![shell; 6];
    let mentions = |full, text: String| report.summary(full).concat().matches(&text).count();
    assert_eq!(
        [false, true].map(|full| mentions(full, found.bending_rigidity.plain().to_string())),
        [6, 6]
    );
    assert_eq!([false, true].map(|full| mentions(full, found.y_mu.plain().to_string())), [0, 6]);
}

/// Level means within the tilt of short waves by long ones, which softens them by (3/2)⟨|∇h|²⟩, or
/// under 3 % here. The μ on either side move the longest wave by 13 %.
#[test]
fn a_free_membrane_is_level_at_the_critical_mu_and_bends_away_on_either_side() {
    let system = "size = 50; cutoff = 5; hexatic_stiffness = 80; bending_rigidity = 20";
    let (status, shell) = settled(
        &mut Run::default(),
        &format!("{system}; inner_cutoff = 3; mu = 'auto'; sweeps = 2048"),
    );
    let critical = &shell.critical_line[0];
    assert_eq!((status.state, critical.bending_rigidity), (TargetState::Met, 20.0));
    let mus = [-0.02, 0.0, 0.02].map(|offset| critical.free_mu.unwrap().value + offset);
    let free =
        analyzed::<crate::Hexatic>(&records(&format!("{system}; mu = {mus:?}; sweeps = 20_000")))
            .0
            .hexatic_membranes;
    let level = Estimate::new(0.05, 0.0);
    for row in &free[1].green {
        let ratio = row.q4_green.scaled(20.0);
        assert!(
            (ratio.value - 1.0).abs() < 3.0 * free[1].excess_area.value + 4.0 * ratio.error,
            "{ratio}"
        );
    }
    assert!(
        free[0].green[0].q4_green.sigmas_above(level) > 8.0
            && free[2].green[0].q4_green.sigmas_above(level) < -8.0
    );
}

#[test]
fn the_error_of_the_free_mu_covers_the_mu_at_which_the_longest_wave_has_the_bare_rigidity() {
    let system = "size = 60; cutoff = 6; hexatic_stiffness = 16; bending_rigidity = 4";
    let (_, shell) = settled(
        &mut Run::default(),
        &format!("{system}; inner_cutoff = 3; mu = 'auto'; sweeps = 1000; max_sweeps = 1000"),
    );
    let (point, bare) = (&shell.critical_line[0], Estimate::new(0.25, 0.0));
    let free = point.free_mu.unwrap();
    let mus = [free.value - free.error, free.value + free.error, point.mu.value];
    let membranes =
        analyzed::<crate::Hexatic>(&records(&format!("{system}; mu = {mus:?}; sweeps = 40_000")))
            .0
            .hexatic_membranes;
    let pulls =
        Vec::from_iter(membranes.iter().map(|one| one.green[0].q4_green.sigmas_above(bare)));
    assert!(pulls[0] > 4.0 && pulls[1] < -4.0 && pulls[2] < pulls[1], "{pulls:?}");
}

#[test]
fn a_thick_shell_follows_its_critical_line_away_from_one_loop() {
    let keys = "size = 80; cutoff = 8; inner_cutoff = 2; hexatic_stiffness = 0; bending_rigidity = 2; mu = 'auto'";
    let (_, shell) =
        settled(&mut Run::default(), &format!("{keys}; sweeps = 500; max_sweeps = 500"));
    let critical = &shell.critical_line[0];
    assert!(
        shell.flow.iter().any(|step| step.key().search_step > 1)
            && critical.bending_rigidity == 2.0
    );
    assert!(critical.free_mu.is_none() && shell.critical_line.last().unwrap().free_mu.is_some());
    assert!(
        critical.mu.statistical().sigmas_above(Estimate::new(critical.one_loop_mu, 0.0)) < -10.0
    );
}

#[test]
fn an_edited_list_of_rigidities_or_a_step_that_is_not_whole_starts_a_further_step() {
    let study = |rigidities: &str| {
        let keys = format!(
            "{THIN_SHELL}; hexatic_stiffness = 40; mu = 'auto'; sweeps = 100; max_sweeps = 100"
        );
        request::<crate::Hexatic>(&table(&format!("{keys}; bending_rigidity = {rigidities}")))
    };
    let mut run = Run::<Parameters>::default();
    run.do_round(&study("[5, 6, 7, 8]"));
    let first = |run: &Run<_>, rigidities| {
        let key = Subject::assess(&study(rigidities), &run.results()).ensembles[0];
        (key.search_step, key.membrane.bending_rigidity)
    };
    let found =
        ["[5, 6, 7, 8]", "[5, 6, 7, 9]", "'auto'"].map(|rigidities| first(&run, rigidities));
    assert_eq!(found, [(1, 5.0), (2, 5.0), (2, 7.407)]);
    (0..3).for_each(|_| drop(run.0.pop_last()));
    assert_eq!(first(&run, "[5, 6, 7, 8]"), (2, 5.0));
}

#[test]
fn a_search_that_can_reach_no_fixed_point_says_why() {
    for (keys, cause) in [
        (
            format!("{THIN_SHELL}; hexatic_stiffness = 0; max_sweeps = 300"),
            "a fluid membrane has no fixed point",
        ),
        (
            "cutoff = 4; inner_cutoff = 2; hexatic_stiffness = 2; max_sweeps = 300".into(),
            "slopes near 1",
        ),
        (format!("{THIN_SHELL}; hexatic_stiffness = 40; max_sweeps = 1"), "`max_sweeps`"),
    ] {
        let (status, shell) =
            settled(&mut Run::default(), &format!("{keys}; target.bending_rigidity = 0.1"));
        assert!(
            status.warning().unwrap().is("target-missed", cause) && shell.fixed_point.is_none(),
            "{status:?}"
        );
    }
}
