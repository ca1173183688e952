use super::*;
use crate::testing::clamped_graphene;
use engine::mc::Update;
use membrane::energy::Strain;

fn clamped(size: f64, temperature: f64, strain: [f64; 2], cutoff: u32, sweeps: u64) -> Task {
    sheet_task(clamped_graphene(size, temperature, strain), cutoff, Update::Hmc, sweeps)
}

/// The two ensembles differ by about kT Y/(σ L)² times the ripples' share of the compliance, which
/// is 0.03 % here. The strain's own error is multiplied by the stiffness.
#[test]
#[ignore = "slow"]
fn a_large_sheet_at_the_strain_that_a_tension_gave_carries_that_tension() {
    let tension = Tension { x: 1.5, y: 0.8 };
    let pulled = result(sheet_task(graphene(24.0, 300.0, tension), 20, Update::Hmc, 4000));
    let held =
        result(clamped(24.0, 300.0, [pulled.strain_x.value, pulled.strain_y.value], 20, 4000));
    for (found, given) in held.stresses().into_iter().zip(tension.axes()) {
        assert_agree(found, Estimate::new(given, 340.0 * pulled.strain_x.within_model().error));
        assert!(found.relative_error() < 0.005 && !held.buckled);
    }
    for (held, pulled) in numbers(&held).into_iter().zip(numbers(&pulled)) {
        assert_agree(held, pulled);
    }
}

/// Ripples add about g to κ, which is 10⁻⁴ here.
#[test]
fn a_cold_sheet_buckles_at_eulers_stress() {
    let euler = -1.1 * 0.160_217_663_4 * (TAU / 4.0).powi(2);
    let strains =
        [[0.0, 0.0], [-0.002, 0.0], [-0.004, 0.0], [-0.0005; 2], [-0.002; 2], [0.0, -0.003]];
    let (report, warnings) = report(strains.map(|strain| clamped(4.0, 0.1, strain, 8, 1000)));
    assert_eq!(report.sheets.iter().filter(|sheet| sheet.buckled).count(), 4);
    assert!(report.thermal_expansion.is_empty() && report.stress_strain.is_empty());
    let lengths =
        Vec::from_iter(report.clamped_stress_strain.iter().map(|curve| curve.points.len()));
    assert_eq!(lengths, [3, 3, 2]);
    for curve in &report.clamped_stress_strain {
        let found = curve.buckling_stress_n_per_m.unwrap();
        assert_agree(found, Estimate::new(euler, -2e-4 * euler));
        assert!(
            found.relative_error() < 0.005
                && (curve.euler_stress_n_per_m / euler - 1.0).abs() < 1e-9
        );
    }
    // The ridge takes up all the length that Euler's stress does not: h = A cos(qx) has A²q²/4 of it.
    let ridged = &report.sheets[0];
    let excess = 0.004 + euler * (1.0 - 0.17 * 0.17) / 340.0;
    assert!((ridged.rms_height_nm.value / ((2.0 * excess).sqrt() * 4.0 / TAU) - 1.0).abs() < 2e-3);
    assert!(ridged.moduli.effective_young_modulus_n_per_m.is_none());
    assert!(warnings.is_empty(), "{warnings:?}");
}

#[test]
fn deep_buckling_along_both_axes_gives_no_buckling_stress() {
    let (report, warnings) =
        report([-0.015, -0.02].map(|strain| clamped(4.0, 1.0, [strain; 2], 8, 300)));
    assert!(report.clamped_stress_strain[0].buckling_stress_n_per_m.is_none());
    assert!(warnings.iter().any(|warning| warning.is("no-buckling-stress", "leaves it flat")));
}

#[test]
fn walkers_that_contradict_each_other_widen_the_errors() {
    let [first, mut second] = [0.0, -0.001]
        .map(|strain| simulate(clamped(2.0, 300.0, [strain; 2], 4, 2000)).record().unwrap());
    second.task = first.task;
    let [alone, other, both] = [&[&first][..], &[&second], &[&first, &second]]
        .map(|records| analyzed::<crate::Sheets>(records.iter().copied()));
    let [alone, other, both] = [alone, other, both].map(|(mut report, _)| report.sheets.remove(0));
    assert!(both.distrusted && !alone.distrusted);
    for number in [|one: &SheetResult| one.stress_x_n_per_m, |one: &SheetResult| one.rms_height_nm]
    {
        let half_gap = 0.5 * (number(&alone).value - number(&other).value).abs();
        assert!((number(&both).statistical_error / half_gap - 1.0).abs() < 0.1);
    }
}

/// As at fixed tension, the smaller cutoff is 2.6 Ginzburg wave numbers.
#[test]
#[ignore = "slow"]
fn one_loop_matching_moves_no_stress_beyond_its_error() {
    for strain in [[0.0, 0.001], [-0.005, -0.001]] {
        let [matched, whole] =
            [8, 23].map(|cutoff| result(clamped(11.5, 300.0, strain, cutoff, 2500)));
        assert!(
            matched.buckled == (strain[0] < 0.0)
                && matched.stress_x_n_per_m.within_model().error < 0.01
        );
        assert_agree(matched.stress_x_n_per_m, whole.stress_x_n_per_m);
        assert_agree(matched.stress_y_n_per_m, whole.stress_y_n_per_m);
        assert_agree(matched.rms_height_nm, whole.rms_height_nm);
        assert_agree(matched.waves[0].bending_rigidity_ev, whole.waves[0].bending_rigidity_ev);
    }
}

/// The ripples hide 10⁻⁷ of the strain, which is about how the constants of the clamping are rounded.
#[test]
fn a_very_cold_taut_sheet_hides_the_area_that_it_does_at_the_same_tension() {
    for strain in [0.01, 0.04] {
        let tension = Tension::equal(340.0 * strain / (1.0 - 0.17));
        let pulled = result(sheet_task(graphene(4.0, 1e-3, tension), 8, Update::Hmc, 600));
        let held = result(clamped(4.0, 1e-3, [strain; 2], 8, 600));
        assert!(held.hidden_area.relative_error() < 0.01);
        assert_agree(held.hidden_area, pulled.hidden_area);
        assert_agree(held.rms_height_nm, pulled.rms_height_nm);
    }
}

/// Near ν = 1, a modulus is the small difference of two large constants of the clamping.
#[test]
fn ripples_only_soften_a_sheet_that_can_hardly_change_its_area() {
    for strain in [[0.001; 2], [0.002, 0.001]] {
        let mut sheet = clamped_graphene(4.0, 300.0, strain);
        sheet.material.poisson_ratio = 0.999;
        let found = result(sheet_task(sheet, 8, Update::Hmc, 600));
        let modulus = found.moduli.effective_young_modulus_n_per_m.unwrap();
        assert!(0.0 < modulus.value && modulus.value < 340.0, "{modulus}");
        let Tension { x, y } = sheet.material.stresses(Strain {
            x: strain[0] + found.contraction_x.value,
            y: strain[1] + found.contraction_y.value,
        });
        assert!((x / found.stress_x_n_per_m.value - 1.0).abs() < 1e-9);
        assert!((y / found.stress_y_n_per_m.value - 1.0).abs() < 1e-9);
    }
}

#[test]
#[ignore = "slow"]
fn errors_at_fixed_strain_cover_the_mean_of_many_seeds() {
    assert_errors_cover_seeds(clamped(1.5, 3000.0, [-0.02, 0.0], 3, 1500), |found| {
        [&numbers(found)[..], &found.stresses()].concat()
    });
}
