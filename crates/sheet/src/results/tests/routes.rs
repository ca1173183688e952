//! One-loop matching and patches under each further term, against sheets that keep more waves.

use super::*;

const PHOSPHORENE: &str = "material = 'phosphorene'\ntemperature = '3000 K'";
const UNEQUAL: &str = "bending_rigidity = { x = '0.5 eV', y = '2 eV', xy = '0.4 eV' }\n\
                       elastic_constants = { c11 = '150 N/m', c22 = '600 N/m', c12 = '90 N/m', c66 = '60 N/m' }";
const SUBSTRATE: &str = "substrate_stiffness = '12 eV/nm^4'";
const VACANCIES: &str = "defect_density = '0.08 nm^-2'\ndefect_area = '-0.027 nm^2'";
const CURVATURE: &str = "curvature_disorder = '0.8 nm^-1'";

#[track_caller]
fn assert_same_results(cheap: &SheetResult, dear: &SheetResult) {
    let all = |found: &SheetResult| {
        let parts = [found.frozen_rms_height_nm, found.thermal_rms_height_nm];
        let along_axes = [found.contraction_x, found.contraction_y, found.stress_x_n_per_m];
        let modulus = found.moduli.effective_young_modulus_n_per_m.unwrap();
        [&parts[..], &along_axes, &[modulus]].concat()
    };
    for (cheap, dear) in all(cheap).into_iter().zip(all(dear)) {
        assert_agree(cheap.widened(1e-12), dear);
    }
    assert!(cheap.hidden_area.relative_error() < 0.03, "{}", cheap.sheet);
}

fn assert_matching_holds(sheet: &str, sweeps: u64) {
    let [matched, whole] =
        [10, 99].map(|cutoff| result_of(&format!("{sheet}\ncutoff = {cutoff}\nsweeps = {sweeps}")));
    assert!(matched.one_loop_error > 0.0 && whole.one_loop_error == 0.0);
    assert_same_results(&matched, &whole);
    for waves in [
        |own: &SheetResult| [&own.waves[..], &own.waves_x].concat(),
        |own: &SheetResult| own.waves_y.clone(),
    ] {
        for (matched, whole) in waves(&matched).iter().zip(waves(&whole)).take(2) {
            assert_agree(matched.bending_rigidity_ev, whole.bending_rigidity_ev);
            assert_agree(matched.young_modulus_n_per_m, whole.young_modulus_n_per_m);
        }
    }
}

#[test]
fn one_loop_matching_holds_with_every_term_at_once() {
    let size = "size = { x = '8 nm', y = '6 nm' }\nstrain = 0\nwarmup = 40";
    assert_matching_holds(&[size, UNEQUAL, SUBSTRATE, VACANCIES, CURVATURE].join("\n"), 40);
}

#[test]
#[ignore = "slow"]
fn one_loop_matching_holds_for_each_term() {
    assert_matching_holds("size = { x = '12 nm', y = '4 nm' }", 20_000);
    for term in [PHOSPHORENE, UNEQUAL, SUBSTRATE] {
        assert_matching_holds(&format!("size = '10 nm'\n{term}"), 20_000);
    }
    for term in [VACANCIES, CURVATURE] {
        assert_matching_holds(&format!("size = '10 nm'\n{term}\nrealisations = 128"), 150);
    }
}

#[test]
#[ignore = "slow"]
fn the_scale_model_of_a_rectangle_agrees_with_its_whole_sheet_along_both_axes() {
    for size in ["{ x = '70 nm', y = '35 nm' }", "{ x = '30 nm', y = '90 nm' }"] {
        let [model, whole] = ["patch = '12 nm'\ncutoff = 32", "patch = false"]
            .map(|route| result_of(&format!("size = {size}\n{route}\nsweeps = 10000")));
        assert!(model.extrapolated);
        assert_same_results(&model, &whole);
    }
}

#[test]
#[ignore = "slow"]
fn a_patch_agrees_with_its_whole_sheet_for_each_term() {
    let taut = "size = '36 nm'\ntension = '2 N/m'";
    for (sheet, sweeps) in [
        (format!("size = '36 nm'\n{SUBSTRATE}"), 2000),
        ("size = { x = '48 nm', y = '8 nm' }\ntension = '2 N/m'".into(), 2000),
        (format!("{taut}\n{UNEQUAL}"), 2000),
        (format!("{taut}\n{VACANCIES}"), 100),
        (format!("{taut}\n{CURVATURE}"), 100),
    ] {
        let [patch, whole] = ["patch = '18 nm'\ncutoff = 20", "cutoff = 40"]
            .map(|route| result_of(&format!("{sheet}\n{route}\nsweeps = {sweeps}")));
        assert!(patch.simulated_size_nm < whole.simulated_size_nm && !patch.extrapolated);
        assert_same_results(&patch, &whole);
    }
}
