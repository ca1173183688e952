//! Sheets that were clamped in some state, bonds and frames that expand, and drums.

use super::*;
use std::f64::consts::PI;

const WARM: &str = "clamped_at = { temperature = '300 K', tension = '1 N/m' }";

fn assert_near(first: f64, second: f64) {
    assert!((first - second).abs() <= 1e-9 * second.abs().max(1e-3), "{first} is not {second}");
}

/// The stress of a plain fixed box, with the lattice strain that a mounted sheet reports.
fn stress_in_plain_box(mounted: &SheetResult, lines: &str) -> SheetResult {
    let [x, y] = [mounted.lattice_strain_x, mounted.lattice_strain_y].map(|strain| strain.value);
    let temperature = mounted.temperature_k;
    result_of(&format!("{lines}\ntemperature = '{temperature} K'\nstrain = {{ x = {x}, y = {y} }}"))
}

#[test]
fn a_sheet_in_its_clamped_state_carries_that_tension_and_so_does_a_plain_box_of_its_size() {
    let cases = [
        ("size = '4 nm'", [0.0, 0.0]),
        ("size = '4 nm'\nstatistics = 'classical'", [1.0, 1.0]),
        ("size = { x = '5 nm', y = '3 nm' }", [2.0, 0.5]),
    ];
    for (lines, [x, y]) in cases {
        let state =
            format!("{{ temperature = '300 K', tension = {{ x = '{x} N/m', y = '{y} N/m' }} }}");
        let (report, warnings) = report_of(&format!("{lines}\nclamped_at = {state}"));
        let ([found], []) = (&report.sheets[..], &warnings[..]) else { panic!("{warnings:?}") };
        // Another warm-up gives it other random numbers.
        let plain = stress_in_plain_box(found, &format!("{lines}\nwarmup = 301"));
        for ((own, of_plain), tension) in
            found.stresses().into_iter().zip(plain.stresses()).zip([x, y])
        {
            assert_near(own.value, tension);
            // The convention for the shortest wave alone would be 0.2 N/m.
            assert!(own.error < 0.02 && of_plain.cutoff_error > 0.1, "{own}");
            assert_agree(of_plain, Estimate::new(tension, own.error));
        }
        let error = found.rms_height_nm.error;
        assert_agree(plain.rms_height_nm, Estimate::new(found.rms_height_nm.value, error));
    }
}

#[test]
fn the_box_follows_the_frame_the_bonds_and_the_strain_from_a_state_that_is_not_listed() {
    let lines = format!(
        "size = '4 nm'\n{WARM}\ntemperature = ['100 K', '200 K']\nstrain = '0.1 %'\n\
         frame_expansion = '2e-6 /K'\nbond_expansion = {{ '0 K' = 0, '300 K' = '6e-6 /K' }}"
    );
    let (report, _) = report_of(&lines);
    let ([cold, warm], [curve]) = (&report.sheets[..], &report.stress_temperature[..]) else {
        panic!("the clamped state has no row of its own")
    };
    assert_eq!((curve.points.len(), curve.strain_x, cold.strain_x.error), (2, 0.001, 0.0));
    let state = result_of(&format!("size = '4 nm'\n{WARM}"));
    for (found, temperature) in [(cold, 100.0_f64), (warm, 200.0)] {
        // The bonds' coefficient is 2 × 10⁻⁸ T/K², whose integral is 10⁻⁸ T²/K².
        let of_bonds = 1e-8 * (temperature.powi(2) - 300.0_f64.powi(2));
        let expected =
            state.lattice_strain_x.value + 0.001 + 2e-6 * (temperature - 300.0) - of_bonds;
        assert_near(found.lattice_strain_x.value, expected);
        let plain = stress_in_plain_box(found, "size = '4 nm'\nwarmup = 301");
        assert_agree(found.stress_x_n_per_m, plain.stress_x_n_per_m);
        assert!(!found.allows_for_typical_bonds());
    }
}

#[test]
fn a_stress_against_temperature_covers_typical_bonds_unless_they_are_given() {
    for holder in [WARM, "strain = '0.5 %'"] {
        let lines =
            format!("size = '4 nm'\nsweeps = 1000\ntemperature = ['50 K', '300 K']\n{holder}");
        let unknown = report_of(&lines).0.sheets;
        let known = report_of(&format!("{lines}\nbond_expansion = '6e-6 /K'")).0.sheets;
        let mut largest_shift: f64 = 0.0;
        for (unknown, known) in unknown.iter().zip(&known) {
            let (unknown, known) = (unknown.stress_x_n_per_m, known.stress_x_n_per_m);
            assert!((unknown.value - known.value).abs() < unknown.systematic_error);
            assert_eq!(known.shifts.expanded, 0.0);
            largest_shift = largest_shift.max((unknown.value - known.value).abs());
        }
        assert!(largest_shift > 0.5);
    }
    assert!(!result_of("strain = '0.5 %'\nsweeps = 500").allows_for_typical_bonds());
}

#[test]
fn bonds_add_to_the_strain_and_the_expansion_at_fixed_tension_and_change_nothing_else() {
    let lines = "temperature = ['100 K', '300 K']\nsweeps = 500";
    let (plain, _) = report_of(lines);
    let (with_bonds, _) =
        report_of(&format!("{lines}\nbond_expansion = {{ x = '5e-6 /K', y = '7e-6 /K' }}"));
    let (before, after) = (&plain.sheets[1], &with_bonds.sheets[1]);
    assert_eq!(
        (before.rms_height_nm, before.strain_y),
        (after.rms_height_nm, after.lattice_strain_y)
    );
    assert_near(after.strain_y.value, before.strain_y.value + 300.0 * 7e-6);
    let [before, after] = [&plain, &with_bonds].map(|report| report.thermal_expansion[0].overall);
    assert_eq!(
        (before.expansion_per_k, before.total_expansion_per_k),
        (after.expansion_per_k, None)
    );
    assert_near(after.total_expansion_per_k.unwrap().value, before.expansion_per_k.value + 6e-6);
}

#[test]
fn only_a_taut_and_free_sheet_has_the_frequency_of_a_drum() {
    let frequency = |lines: &str| result_of(&format!("sweeps = 300\n{lines}")).drum_frequency_mhz;
    let exact = |diameter: f64, stress: f64| {
        2.404_826 / (PI * diameter) * (stress / 0.761e-6_f64).sqrt() / 1e6
    };
    let drum = frequency("tension = '1 N/m'\ndiameter = '3 µm'").unwrap();
    assert!((drum.value / exact(3e-6, 1.0) - 1.0).abs() < 1e-6 && drum.relative_error() < 1e-3);
    let drum = frequency("tension = '9 N/m'\nsize = '4 nm'").unwrap();
    assert!((drum.value / exact(4e-9, 9.0) - 1.0).abs() < 1e-6 && drum.relative_error() > 0.05);
    for lines in [
        "diameter = '3 µm'",
        "tension = '0.1 N/m'",
        "tension = { x = '1 N/m', y = 0 }\ndiameter = '3 µm'",
        "tension = '9 N/m'\nsize = { x = '4 nm', y = '5 nm' }",
        "tension = '1 N/m'\ndiameter = '3 µm'\nsubstrate_stiffness = '1 eV/nm^4'",
    ] {
        assert_eq!(frequency(lines), None, "{lines}");
    }
}

#[test]
fn a_sheet_whose_clamped_state_has_not_run_is_left_out_with_that_cause() {
    let mut tasks = spelt_out::<crate::Sheets>(&sheet_with(&format!(
        "{WARM}\ntemperature = '9 K'\nsweeps = 300"
    )));
    tasks.retain(|task| task.key.auxiliary_to.is_none());
    let (report, warnings) = report(tasks);
    assert!(report.sheets.is_empty() && warnings.iter().any(|own| own.code == "no-clamped-state"));
}

/// A large, slack sheet cannot be run in a fixed box, so its size comes from a scale model at no tension.
#[test]
#[ignore = "slow"]
fn a_drum_that_was_clamped_slack_and_is_then_stretched_has_the_tension_that_gives_that_strain() {
    let drum = "size = '3 µm'\nsweeps = 1000\nstatistics = 'classical'";
    let (curve, _) = report_of(&format!("{drum}\ntension = [0, '1 N/m']"));
    let strain = curve.stress_strain[0].points[1].strain.value;
    let found =
        result_of(&format!("{drum}\nclamped_at = {{ temperature = '300 K' }}\nstrain = {strain}"));
    assert_agree(found.stress_x_n_per_m, exactly(1.0));
    assert!(found.stress_x_n_per_m.within_model().error < 0.01);
}
