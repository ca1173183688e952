use super::*;
use crate::testing::{clamped_graphene, patch_task};
use engine::mc::Update;
use fourier::Mode;

fn quantum(sheet: Sheet) -> Sheet {
    Sheet { statistics: Statistics::Quantum, ..sheet }
}

/// Σ_q term(q_x, q_y) ħ/(2ρω · area) coth(ħω/2kT), at a `stress` of either sign. All is in SI.
fn oscillator_sum(sheet: Sheet, stress: [f64; 2], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (hbar, kt, density) = (1.054_571_817e-34, 1.380_649e-23 * sheet.temperature, 0.761e-6);
    let (side, kappa) = (1e-9 * sheet.size, 1.1 * 1.602_176_634e-19);
    let of_mode = |m: Mode| {
        let [x, y] = [m.x, m.y].map(|number| TAU * f64::from(number) / side);
        let stiffness = kappa * (x * x + y * y).powi(2) + stress[0] * x * x + stress[1] * y * y;
        let omega = (stiffness / density).sqrt();
        term(x, y) * hbar
            / (2.0 * density * omega * side * side)
            / (hbar * omega / (2.0 * kt)).tanh()
    };
    plain::square(sheet.lattice_cutoff()).map(of_mode).sum()
}

/// The mean square height and the hidden area at this `stress`.
fn sums_at(sheet: Sheet, stress: [f64; 2]) -> [f64; 2] {
    [
        oscillator_sum(sheet, stress, |_, _| 1.0),
        oscillator_sum(sheet, stress, |x, y| 0.5 * (x * x + y * y)),
    ]
}

fn oscillator_sums(sheet: Sheet) -> [f64; 2] {
    sums_at(sheet, sheet.tension.axes())
}

/// The stress at which the oscillators just fit into the sheet's box, by iteration in small steps.
fn self_consistent_stress(sheet: Sheet) -> [f64; 2] {
    let (strain, mut stress) = (sheet.strain.unwrap(), [0.0; 2]);
    for _ in 0..60 {
        let x = strain.x + oscillator_sum(sheet, stress, |x, _| 0.5 * x * x);
        let y = strain.y + oscillator_sum(sheet, stress, |_, y| 0.5 * y * y);
        let of_bonds = [x + 0.17 * y, y + 0.17 * x].map(|e| 340.0 * e / (1.0 - 0.17 * 0.17));
        stress = [0, 1].map(|axis| 0.5 * (stress[axis] + of_bonds[axis]));
    }
    stress
}

/// The sum leaves out that thermal ripples stiffen the sheet, by about 3g, which is 3 % at 4 K. That
/// acts on the classical part of each result, and we take all of its effect as the sum's error.
#[test]
fn a_cold_sheet_in_a_fixed_box_is_a_self_consistent_sum_of_oscillators() {
    let cases = [
        (4.0, [-0.001; 2], 10),
        (4.0, [0.0; 2], 6),
        (0.001, [-0.0015, 0.0], 10),
        (1.0, [0.01, 0.002], 10),
    ];
    for (temperature, strain, cutoff) in cases {
        let sheet = quantum(clamped_graphene(5.0, temperature, strain));
        let found = result(sheet_task(sheet, cutoff, Update::Hmc, 2000));
        let stress = self_consistent_stress(sheet);
        let [variance, area] = sums_at(sheet, stress);
        assert!(!found.buckled && !found.distrusted, "{sheet}");
        let (stiffening, height) = (3.0 * sheet.coupling(), 1e9 * variance.sqrt());
        let classical_area = harmonic_sum(sheet, |x, y| 0.5 * (x * x + y * y));
        let area_error = (stiffening * classical_area).hypot(1e-4 * area);
        for (found, exact) in found.stresses().into_iter().zip(stress) {
            assert_agree(found, Estimate::new(exact, 200.0 * area_error));
        }
        assert_agree(found.hidden_area, Estimate::new(area, area_error));
        let height_error = (0.5 * stiffening).hypot(1e-3) * height;
        assert_agree(found.rms_height_nm, Estimate::new(height, height_error));
        assert!(found.rms_height_nm.relative_error() < 0.01);

        let pulled = [stress[0] + 1e-4, stress[1] + 1e-4];
        let of_ripples = (area - sums_at(sheet, pulled)[1]) / 1e-4;
        let bulk = (2.0 * (1.0 - 0.17) / 340.0 + of_ripples).recip();
        assert_agree(
            found.moduli.effective_bulk_modulus_n_per_m.unwrap(),
            Estimate::new(bulk, (stiffening * of_ripples * bulk).hypot(1e-3) * bulk),
        );
    }
}

/// The ridge takes up the length that neither the bonds nor the oscillators do. These hide 0.12 %
/// along each axis, and a few per cent more under compression. That leaves 1 % of the height open.
#[test]
fn zero_point_motion_lowers_the_ridge_of_a_buckled_sheet() {
    for temperature in [0.001, 1.0] {
        let sheet = quantum(clamped_graphene(5.0, temperature, [-0.008, 0.0]));
        let found = result(sheet_task(sheet, 10, Update::Hmc, 1000));
        let [variance, area] = sums_at(sheet, [0.0; 2]);
        let euler = -1.1 * 0.160_217_663_4 * (TAU / 5.0).powi(2);
        let length = 0.008 + euler * (1.0 - 0.17 * 0.17) / 340.0 - 0.5 * area * (1.0 + 0.17);
        let height = (2.0 * length * (5.0 / TAU).powi(2) + 1e18 * variance).sqrt();
        assert!(
            found.buckled && (found.rms_height_nm.value / height - 1.0).abs() < 0.01,
            "{height} {found:?}"
        );
        assert_agree(found.stress_x_n_per_m, Estimate::new(euler, -3e-3 * euler));
    }
}

#[test]
fn a_cold_clamped_patch_has_the_oscillators_of_its_whole_sheet() {
    let sheet = quantum(clamped_graphene(24.0, 1.0, [0.004; 2]));
    let found = result(patch_task(sheet, 6.0, 12, 1000));
    let stress = self_consistent_stress(sheet);
    let [variance, area] = sums_at(sheet, stress);
    assert_agree(found.stress_x_n_per_m, Estimate::new(stress[0], 2e-4 * 340.0 * area));
    assert_agree(found.rms_height_nm, exactly(1e9 * variance.sqrt()));
    assert!(found.simulated_size_nm == 6.0 && found.stress_x_n_per_m.relative_error() < 0.01);
}

/// The sheet is harmonic to a relative g, which is below 0.006, and far less of that is thawed.
#[test]
fn a_small_cold_sheet_is_a_sum_of_oscillators_and_its_expansion_vanishes() {
    let sheets =
        [0.1, 0.2, 1.0, 2.0, 4.0].map(|t| quantum(graphene(4.0, t, Tension { x: 0.1, y: 0.0 })));
    let (report, warnings) =
        report(sheets.map(|sheet| sheet_task(sheet, 8, Update::HeatBath, 500)));
    let (sums, steps) = (sheets.map(oscillator_sums), &report.thermal_expansion[0].steps);
    for (found, [variance, area]) in report.sheets.iter().zip(sums) {
        assert!((found.rms_height_nm.value / (1e9 * variance.sqrt()) - 1.0).abs() < 1e-3);
        assert!((found.hidden_area.value / area - 1.0).abs() < 1e-3);
    }
    for (index, step) in steps.iter().enumerate() {
        let span = sheets[index + 1].temperature - sheets[index].temperature;
        let exact = 0.5 * (sums[index][1] - sums[index + 1][1]) / span;
        assert_agree(step.expansion_per_k.total(), exactly(exact));
        // That is a hundredth of the expansion of a classical sheet.
        assert!(step.expansion_per_k.error < 1e-7);
    }
    assert!(steps[0].expansion_per_k.value.abs() < 1e-12 && warnings.is_empty());
}

#[test]
fn a_harmonic_sheet_beyond_the_single_terms_is_a_sum_of_oscillators_too() {
    let classical = Sheet { size: 50.0, ..harmonic(30.0, Tension::equal(0.05)) };
    let [found, beside] = [quantum(classical), classical]
        .map(|sheet| result(sheet_task(sheet, 8, Update::Hmc, 2000)));
    let [variance, area] = oscillator_sums(classical);
    assert_agree(found.rms_height_nm, exactly(1e9 * variance.sqrt()));
    assert_agree(found.hidden_area, exactly(area));
    assert!(found.hidden_area.relative_error() < 0.002);
    for Correlation { distance_nm: r, correlation_nm2, .. } in found.correlation {
        let cosines = |x: f64, y: f64| 0.5 * ((1e-9 * x * r).cos() + (1e-9 * y * r).cos());
        assert_agree(
            correlation_nm2,
            exactly(1e18 * oscillator_sum(classical, [0.05; 2], cosines)),
        );
    }
    assert_eq!(beside.quantum.unwrap().hidden_area, found.hidden_area);
    assert!(beside.hidden_area.value < 0.5 * area && beside.constants.statistics == "classical");
}

#[test]
fn only_a_sheet_that_lacks_its_density_and_is_off_by_a_tenth_draws_a_warning() {
    let codes = |temperature: f64, substance, statistics| {
        let mut sheet = Sheet { statistics, ..graphene(2.0, temperature, Tension::ZERO) };
        sheet.material.substance = substance;
        let (report, warnings) = report([sheet_task(sheet, 4, Update::HeatBath, 500)]);
        assert_eq!(report.sheets[0].quantum.is_some(), substance == Substance::Graphene);
        Vec::from_iter(warnings.iter().map(|warning| warning.code))
    };
    assert_eq!(codes(100.0, Substance::Custom, Statistics::Quantum), ["density-missing"]);
    assert!(codes(600.0, Substance::Custom, Statistics::Quantum).is_empty());
    assert!(codes(100.0, Substance::Custom, Statistics::Classical).is_empty());
    assert!(codes(100.0, Substance::Graphene, Statistics::Quantum).is_empty());
}
