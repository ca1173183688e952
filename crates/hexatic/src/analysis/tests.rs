//! The analysis of tasks whose couplings are given. Agreement means four standard errors, and each test bounds its errors.

use super::*;
use crate::Hexatic;
use crate::one_loop::FLUID_RATE;
use crate::testing::{exact, records, report};
use engine::testing::analyzed;
use stats::Estimate;
use stats::testing::assert_agree;

fn codes(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().map(|warning| warning.code).collect()
}

/// Asserts that a stiff shell with this `stiffness` K_A changes κ at a multiple of a fluid's rate, and
/// returns its report. At κ = 200 two loops are about 1 % of one, which is well below the errors.
fn assert_flows_by_one_loop(stiffness: f64, multiple: f64) -> Report {
    let shell = "size = 80; cutoff = 8; inner_cutoff = 5; bending_rigidity = 200; mu = 0.03";
    let (report, _) = report(&format!("{shell}; hexatic_stiffness = {stiffness}; sweeps = 8000"));
    let rate = report.hexatic_shells[0].softening[0].rate;
    let step = &report.hexatic_shells[0].flow[0];
    assert_agree(rate, exact(multiple * FLUID_RATE));
    assert_agree(step.next_mu, exact(step.one_loop_next_mu));
    assert!(rate.error < 0.012 && step.next_mu.error < 3e-4, "{rate}, {}", step.next_mu);
    report
}

#[test]
fn a_stiff_fluid_softens_by_three_over_four_pi() {
    let text = assert_flows_by_one_loop(0.0, 1.0).summary(false).join(" ");
    assert!(text.contains("fluid membrane has no fixed point"), "{text}");
    assert!(text.contains("no overhangs"), "{text}");
}

#[test]
#[ignore = "slow"]
fn a_stiff_hexatic_stiffens_as_one_loop_has_it() {
    assert_flows_by_one_loop(2400.0, -2.0);
}

/// The eighth harmonic of j = 3 is aliased here, which would add 0.008 to that tracer's κ̃.
#[test]
fn the_stiffest_membranes_bare_energy_cancels_even_where_the_grid_aliases_it() {
    let (report, _) = report(
        "size = 40; cutoff = 4; inner_cutoff = 3; tracers = 3; bending_rigidity = 1e4; mu = 0.04; \
         hexatic_stiffness = 0",
    );
    let tracer = &report.hexatic_shells[0].tracers[0];
    assert_agree(tracer.inverse_q4_green, exact(tracer.one_loop_inverse_q4_green));
    assert!(tracer.inverse_q4_green.error < 0.001);
}

/// One loop stiffens the longest wave by an eighth here. It leaves out the square of that.
#[test]
fn a_stiff_free_membrane_agrees_with_one_loop() {
    let (report, warnings) = report(
        "size = 40; cutoff = 4; bending_rigidity = 50; mu = 0.04; hexatic_stiffness = 3000; \
         sweeps = 30_000",
    );
    let found = &report.hexatic_membranes[0];
    let shift = (50.0 * found.green[0].one_loop_q4_green.unwrap()).recip() - 1.0;
    let agrees = |found: Estimate, one_loop: Option<f64>| {
        let ratio = found.scaled(one_loop.unwrap().recip());
        assert!((ratio.value - 1.0).abs() < shift * shift + 4.0 * ratio.error, "{ratio}");
        assert!(ratio.error < 0.006, "{ratio}");
    };
    for row in &found.green {
        agrees(row.q4_green, row.one_loop_q4_green);
    }
    agrees(found.excess_area, found.one_loop_excess_area);
    agrees(found.mean_square_height, found.one_loop_mean_square_height);
    assert!((0.1..0.15).contains(&shift) && warnings.is_empty() && !found.distrusted, "{shift}");
}

/// Asserts that a free membrane is marked and warned of, and that its numbers are not printed.
fn assert_breaks_down(membrane: &str, breakdown: Breakdown, code: &str) {
    let (report, warnings) = report(&format!("{membrane}; sweeps = 4000"));
    let found = &report.hexatic_membranes[0];
    assert_eq!(found.breakdown, Some(breakdown));
    assert_eq!(codes(&warnings), [code]);
    assert!(found.distrusted);
    assert!(!report.summary(false).concat().contains(&found.excess_area.to_string()));
}

#[test]
fn a_free_membrane_that_is_too_soft_is_steep() {
    let keys = "size = 40; cutoff = 4; bending_rigidity = 0.7; mu = 0.04; hexatic_stiffness = 0";
    assert_breaks_down(keys, Breakdown::Steep, "steep-slopes");
}

#[test]
fn a_free_membrane_whose_longest_wave_is_far_too_soft_has_buckled() {
    let keys = "size = 40; cutoff = 4; bending_rigidity = 3; mu = -0.01; hexatic_stiffness = 0";
    assert_breaks_down(keys, Breakdown::Buckled, "flat-state-unstable");
}

#[test]
#[ignore = "slow"]
fn a_free_membrane_whose_longest_wave_has_a_steady_power_has_buckled() {
    let keys = "size = 160; cutoff = 16; bending_rigidity = 4; mu = 0.02; hexatic_stiffness = 16";
    assert_breaks_down(keys, Breakdown::Buckled, "flat-state-unstable");
}

fn assert_gives_no_step(fluid_shell: &str, code: &str) {
    let (report, warnings) =
        report(&format!("{fluid_shell}; hexatic_stiffness = 0; sweeps = 1000"));
    let shell = &report.hexatic_shells[0];
    assert!(shell.flow.is_empty());
    assert!(shell.tracers.iter().all(|tracer| tracer.pooled.distrusted));
    assert_eq!(codes(&warnings), [code]);
}

#[test]
fn a_steep_shell_gives_no_step_of_the_flow() {
    let keys = "size = 40; cutoff = 4; inner_cutoff = 2; bending_rigidity = 0.4; mu = 0.04";
    assert_gives_no_step(keys, "steep-slopes");
}

#[test]
#[ignore = "slow"]
fn a_buckled_shell_gives_no_step_of_the_flow() {
    let keys = "size = 160; cutoff = 16; inner_cutoff = 2; bending_rigidity = 4; mu = 0";
    assert_gives_no_step(keys, "flat-state-unstable");
}

#[test]
fn a_shell_says_what_its_tracers_and_couplings_are_too_few_or_too_far_off_for() {
    let all = records(
        "size = 40; cutoff = 4; inner_cutoff = 3; hexatic_stiffness = 40; \
         bending_rigidity = [2, 2.5, 3]; mu = [-0.06, -0.03, 0, 0.04, 0.08]; sweeps = 600",
    );
    // This analyses the tracers that a rule `keeps`, by their j and μ.
    let analysis_of = |keeps: fn(u32, f64) -> bool| {
        let is_kept = |record: &&Record| {
            keeps(record.task.key.tracer.unwrap().j, record.task.key.membrane.mu)
        };
        let (mut report, warnings) = analyzed::<Hexatic>(all.iter().filter(is_kept));
        (report.hexatic_shells.remove(0), warnings)
    };

    let (shell, warnings) = analysis_of(|j, _| j == 2);
    assert!(shell.flow.is_empty());
    assert!(warnings[0].is("few-tracers", "two or more"));

    let (_, warnings) = analysis_of(|j, mu| j != 2 && mu == 0.04);
    assert_eq!(codes(&warnings), ["few-tracers", "few-couplings"]);

    let (_, warnings) = analysis_of(|_, mu| mu <= 0.0);
    assert_eq!(codes(&warnings), ["no-critical-line"]);

    let (shell, warnings) = analysis_of(|_, mu| mu >= 0.0);
    assert_eq!(codes(&warnings), ["no-fixed-point"]);
    assert_eq!(shell.critical_line.len(), 9);

    let mut mislabelled = all.clone();
    for record in &mut mislabelled[..3] {
        record.task.key.membrane.mu = -0.07;
    }
    let (report, warnings) = analyzed::<Hexatic>(&mislabelled);
    assert!(report.hexatic_shells[0].critical_line.is_empty());
    assert_eq!(codes(&warnings), ["fits-rejected"]);
}
