//! Whole searches. Agreement means four standard errors.

use super::*;
use crate::Hexatic;
use crate::analysis::{MembraneResult, Report};
use crate::testing::{exact, report, table};
use engine::planner::{TargetState, TargetStatus};
use engine::report::Section;
use engine::testing::{Run, analyzed};
use stats::testing::assert_agree;

const THIN_SHELL: &str = "cutoff = 4; inner_cutoff = 3";

fn request(keys: &str) -> Request {
    engine::testing::request::<Hexatic>(&table(keys))
}

/// Goes on with a `run` until the planner asks for nothing more.
fn settled(run: &mut Run<Parameters>, keys: &str) -> (TargetStatus, Shell) {
    let status = run.settle(&request(keys));
    let (mut report, _) = analyzed::<Hexatic>(run.results().sound_records());
    (status, report.hexatic_shells.remove(0))
}

/// Runs the free membrane of a `system` at each of the rising `mus`.
fn free_membranes(system: &str, mus: [f64; 3], sweeps: u64) -> Vec<MembraneResult> {
    let (report, _) = report(&format!("{system}; mu = {mus:?}; sweeps = {sweeps}"));
    report.hexatic_membranes
}

/// Two loops lower μ* of this shell by about 0.16/κ* of itself, which at κ* = 100 is half its error.
#[test]
#[ignore = "slow"]
fn a_target_is_met_at_the_fixed_point_of_one_loop_even_from_a_grid_that_lies_elsewhere() {
    let system = format!("{THIN_SHELL}; hexatic_stiffness = 400");
    let mut run = Run::default();
    let too_soft = "bending_rigidity = [44.44, 51.06, 72.73, 92.31]; mu = 'auto'; sweeps = 2048";
    let (_, elsewhere) = settled(&mut run, &format!("{system}; {too_soft}"));
    assert!(elsewhere.fixed_point.is_none());
    assert_eq!(elsewhere.critical_line.len(), 13);

    let target = "target = { bending_rigidity = 5, omega = 6e-4 }";
    let (status, shell) = settled(&mut run, &format!("{system}; {target}"));
    assert_eq!(status.state, TargetState::Met);
    let found = shell.fixed_point.unwrap();
    let theory = shell.one_loop_fixed_point.unwrap();
    for (found, theory, largest_error) in [
        (found.bending_rigidity, theory.bending_rigidity, 5.0),
        (found.mu, theory.mu, 5e-4),
        (found.omega, theory.omega, 6e-4),
        (found.y_mu, theory.y_mu, 6e-4),
        (found.fractal_dimension, theory.fractal_dimension, 5e-5),
    ] {
        let found = found.statistical();
        assert_agree(found, exact(theory));
        assert!(found.error <= largest_error, "{found}");
    }

    // A summary of many fixed points has each κ*, but leaves the exponents to the full report.
    let many = Report { hexatic_shells: vec![shell; 6], ..Report::default() };
    let brief = many.summary(false).concat();
    let full = many.summary(true).concat();
    let rigidity = found.bending_rigidity.plain().to_string();
    let y_mu = found.y_mu.plain().to_string();
    assert_eq!((brief.matches(&rigidity).count(), full.matches(&rigidity).count()), (6, 6));
    assert_eq!((brief.matches(&y_mu).count(), full.matches(&y_mu).count()), (0, 6));
}

/// Level means within the tilt of short waves by long ones, which softens them by (3/2)⟨|∇h|²⟩, or
/// under 3 % here. The μ on either side move the longest wave by 13 %.
#[test]
#[ignore = "slow"]
fn a_free_membrane_is_level_at_the_critical_mu_and_bends_away_on_either_side() {
    let system = "size = 50; cutoff = 5; hexatic_stiffness = 80; bending_rigidity = 20";
    let search = format!("{system}; inner_cutoff = 3; mu = 'auto'; sweeps = 2048");
    let (status, shell) = settled(&mut Run::default(), &search);
    let point = &shell.critical_line[0];
    assert_eq!((status.state, point.bending_rigidity), (TargetState::Met, 20.0));

    let mus = [-0.02, 0.0, 0.02].map(|offset| point.free_mu.unwrap().value + offset);
    let [slack, critical, taut] = &free_membranes(system, mus, 20_000)[..] else {
        panic!("there are three membranes")
    };
    let tilt = 3.0 * critical.excess_area.value;
    for row in &critical.green {
        let ratio = row.q4_green.scaled(20.0);
        assert!((ratio.value - 1.0).abs() < tilt + 4.0 * ratio.error, "{ratio}");
    }
    let level = exact(0.05);
    assert!(slack.green[0].q4_green.sigmas_above(level) > 8.0);
    assert!(taut.green[0].q4_green.sigmas_above(level) < -8.0);
}

#[test]
#[ignore = "slow"]
fn the_error_of_the_free_mu_covers_the_mu_at_which_the_longest_wave_has_the_bare_rigidity() {
    let system = "size = 60; cutoff = 6; hexatic_stiffness = 16; bending_rigidity = 4";
    let search =
        format!("{system}; inner_cutoff = 3; mu = 'auto'; sweeps = 1000; max_sweeps = 1000");
    let (_, shell) = settled(&mut Run::default(), &search);
    let point = &shell.critical_line[0];
    let free_mu = point.free_mu.unwrap();

    let mus = [free_mu.value - free_mu.error, free_mu.value + free_mu.error, point.mu.value];
    let membranes = free_membranes(system, mus, 40_000);
    let [below, above, of_flow] =
        std::array::from_fn(|i| membranes[i].green[0].q4_green.sigmas_above(exact(0.25)));
    assert!(below > 4.0 && above < -4.0 && of_flow < above, "{below}, {above}, {of_flow}");
}

#[test]
#[ignore = "slow"]
fn a_thick_shell_follows_its_critical_line_away_from_one_loop() {
    let system = "size = 80; cutoff = 8; inner_cutoff = 2; hexatic_stiffness = 0";
    let search =
        format!("{system}; bending_rigidity = 2; mu = 'auto'; sweeps = 500; max_sweeps = 500");
    let (_, shell) = settled(&mut Run::default(), &search);
    assert!(shell.flow.iter().any(|step| step.key().search_step > 1));

    let [softest, .., stiffest] = &shell.critical_line[..] else { panic!("there is a line") };
    assert_eq!(softest.bending_rigidity, 2.0);
    assert!(softest.free_mu.is_none() && stiffest.free_mu.is_some());
    assert!(softest.mu.statistical().sigmas_above(exact(softest.one_loop_mu)) < -10.0);
}

#[test]
fn an_edited_list_of_rigidities_or_a_step_that_is_not_whole_starts_a_further_step() {
    let study = |rigidities: &str| {
        let keys = "hexatic_stiffness = 40; mu = 'auto'; sweeps = 100; max_sweeps = 100";
        request(&format!("{THIN_SHELL}; {keys}; bending_rigidity = {rigidities}"))
    };
    let step_and_softest = |run: &Run<Parameters>, rigidities| {
        let key = Subject::assess(&study(rigidities), &run.results()).ensembles[0];
        (key.search_step, key.membrane.bending_rigidity)
    };
    let mut run = Run::default();
    run.do_round(&study("[5, 6, 7, 8]"));
    assert_eq!(step_and_softest(&run, "[5, 6, 7, 8]"), (1, 5.0));
    assert_eq!(step_and_softest(&run, "[5, 6, 7, 9]"), (2, 5.0));
    assert_eq!(step_and_softest(&run, "'auto'"), (2, 7.407));

    // The three tracers of the last point go missing.
    for _ in 0..3 {
        run.0.pop_last();
    }
    assert_eq!(step_and_softest(&run, "[5, 6, 7, 8]"), (2, 5.0));
}

#[test]
fn a_search_that_can_reach_no_fixed_point_says_why() {
    for (inner_cutoff, stiffness, max_sweeps, cause) in [
        (3, 0, 300, "a fluid membrane has no fixed point"),
        (2, 2, 300, "slopes near 1"),
        (3, 40, 1, "`max_sweeps`"),
    ] {
        let keys = format!(
            "cutoff = 4; inner_cutoff = {inner_cutoff}; hexatic_stiffness = {stiffness}; \
             max_sweeps = {max_sweeps}; target.bending_rigidity = 0.1"
        );
        let (status, shell) = settled(&mut Run::default(), &keys);
        assert!(status.warning().unwrap().is("target-missed", cause), "{status:?}");
        assert!(shell.fixed_point.is_none());
    }
}
