use super::*;
use crate::testing::{clamped_graphene, patch_task};
use engine::mc::Update;
use engine::report::Section;

/// With the correlations at the distances that both have.
#[track_caller]
fn assert_same_sheet(patch: &SheetResult, whole: &SheetResult) {
    assert!(patch.simulated_size_nm < whole.simulated_size_nm);
    for (patch, whole) in numbers(patch).into_iter().zip(numbers(whole)) {
        assert_agree(patch, whole);
    }
    let mut count = 0;
    for point in &patch.correlation[1..] {
        let is_twin =
            |other: &&Correlation| (other.distance_nm / point.distance_nm - 1.0).abs() < 1e-9;
        for twin in whole.correlation.iter().filter(is_twin) {
            assert_agree(point.correlation_nm2, twin.correlation_nm2);
            assert_agree(point.square_difference_nm2, twin.square_difference_nm2);
            assert_agree(point.normal_correlation.unwrap(), twin.normal_correlation.unwrap());
            count += 1;
        }
    }
    assert!(count >= 4);
}

#[test]
fn a_harmonic_patch_gives_the_sums_over_all_modes_of_its_sheet() {
    for tension in [Tension::equal(2.0), Tension { x: 2.0, y: 0.01 }] {
        let sheet = Sheet { size: 60.0, ..harmonic(300.0, tension) };
        let found = result(patch_task(sheet, 12.0, 12, 2000));
        assert_eq!((found.simulated_size_nm, found.extrapolated), (12.0, false));
        assert_agree(found.rms_height_nm, exactly(harmonic_sum(sheet, |_, _| 1.0).sqrt()));
        assert_agree(found.contraction_y, exactly(harmonic_sum(sheet, |_, y| 0.5 * y * y)));
        assert!(found.rms_height_nm.relative_error() < 0.005);
        assert_eq!(found.correlation.last().unwrap().distance_nm, 30.0);
        assert_normals_are_harmonic(&found, sheet);
        for Correlation { distance_nm: r, correlation_nm2, .. } in found.correlation {
            let exact = harmonic_sum(sheet, |x, y| 0.5 * ((x * r).cos() + (y * r).cos()));
            assert_agree(correlation_nm2, exactly(exact));
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_taut_patch_agrees_with_its_whole_sheet() {
    for sheet in
        [graphene(36.0, 300.0, Tension::equal(2.0)), clamped_graphene(36.0, 300.0, [0.004; 2])]
    {
        let patch = result(patch_task(sheet, 12.0, 12, 4000));
        let whole = result(sheet_task(sheet, 32, Update::Hmc, 1200));
        assert!(!patch.extrapolated && patch.rms_height_nm.relative_error() < 0.01);
        assert_same_sheet(&patch, &whole);
        assert_agree(patch.stress_x_n_per_m, whole.stress_x_n_per_m.widened(1e-9));
    }
}

#[test]
#[ignore = "slow"]
fn a_scale_model_agrees_with_its_whole_sheet() {
    for tension in [0.0, 0.03] {
        let sheet = graphene(46.0, 300.0, Tension::equal(tension));
        let patch = result(patch_task(sheet, 17.25, 14, 4000));
        let whole = result(sheet_task(sheet, 32, Update::Hmc, 1200));
        assert!(patch.extrapolated && patch.rms_height_nm.relative_error() < 0.07);
        assert_same_sheet(&patch, &whole);
        for (patch, whole) in patch.waves.iter().zip(&whole.waves).take(3) {
            assert!((patch.q_per_nm / whole.q_per_nm - 1.0).abs() < 1e-9);
            assert_agree(patch.bending_rigidity_ev, whole.bending_rigidity_ev);
            assert_agree(patch.young_modulus_n_per_m, whole.young_modulus_n_per_m);
        }
    }
}

/// The error is nearly all the doubt about the added waves, so one error must cover the miss.
#[test]
#[ignore = "slow"]
fn a_small_scale_model_has_the_hidden_area_of_a_large_one() {
    let sheet = graphene(280.0, 300.0, Tension::ZERO);
    let [small, large] = [(11.0, 12, 4000), (44.0, 32, 1200)]
        .map(|(side, cutoff, sweeps)| result(patch_task(sheet, side, cutoff, sweeps)).hidden_area);
    assert!(
        (small.value - large.value).abs() < small.within_model().error,
        "{small} against {large}"
    );
    assert!(small.relative_error() < 0.03);
}

/// Far beyond the patch, only η and its error tell two sizes apart.
#[test]
fn a_slack_millimetre_follows_the_power_laws_with_the_error_of_eta() {
    let record =
        simulate(patch_task(graphene(1e4, 300.0, Tension::ZERO), 12.0, 10, 300)).record().unwrap();
    let mut larger = record.clone();
    larger.task = patch_task(graphene(1e6, 300.0, Tension::ZERO), 12.0, 10, 300);
    let (report, _) = analyzed::<crate::Sheets>([&record, &larger]);
    let [small, large] = [0, 1].map(|index| report.sheets[index].rms_height_nm);
    let eta = membrane::long_run::LONG_RUN.eta;
    assert!(((large.value / small.value).log(100.0) - (1.0 - 0.5 * eta.value)).abs() < 1e-3);
    let added = large.relative_error().powi(2) - small.relative_error().powi(2);
    let logs = (1e6f64 / 12.0).ln().powi(2) - (1e4f64 / 12.0).ln().powi(2);
    assert!(added > 0.9 * 0.25 * eta.error.powi(2) * logs);
    assert!(report.sources().iter().any(|source| source.numbers.starts_with("η =")));
}

#[test]
fn a_clamped_patch_that_turns_out_slack_is_left_out() {
    let mut task = sheet_task(clamped_graphene(6.0, 300.0, [-0.003; 2]), 8, Update::Hmc, 1000);
    task.key.patch =
        Some(Patch { size: 6.0, tension: Tension::ZERO, scaled_size: 6.0, aspect_ratio: None });
    task.key.sheet.size = 60.0;
    let (report, warnings) = report([task]);
    assert!(report.sheets.is_empty() && warnings[0].is("patch-too-small", "a larger `patch`"));
}
