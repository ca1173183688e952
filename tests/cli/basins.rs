//! Systems in which a chain can be trapped give the stable state, or an error that covers the basins.

use crate::support::{Scratch, analysed, assert_agree, parts, warns};
use serde_json::Value;

/// Graphene's constants. Without a density, the sheet is classical.
const SHEET: &str = "[[sheet]]\nbending_rigidity = '1.1 eV'\nyoung_modulus = '340 N/m'\npoisson_ratio = 0.16\nlattice_constant = '0.5 nm'\nsize = '8 nm'\n";
/// Euler's stress κ (2π/L)² of that sheet, in N/m.
const EULER_STRESS: f64 = 0.108_71;

fn report_of(study: &str) -> Value {
    analysed(study).1
}

fn assert_ordered_fields_have_no_domain_walls(seed: u64) {
    let (r, u) = (-10.0, 1.0);
    for (dimension, sigma, cutoff) in [(1, 0.7, 16), (2, 1.5, 5), (3, 1.8, 2)] {
        let report = report_of(&format!(
            "seed = {seed}\n[[landau]]\ndimension = {dimension}\nsigma = {sigma}\ncutoff = {cutoff}\nr = {r}\nu = {u}\nsweeps = 500\n"
        ));
        let field = &report["landau_fields"][0];
        let volume = (std::f64::consts::TAU * (f64::from(cutoff) + 0.5)).powi(dimension);
        let [susceptibility, _] = parts(&field["susceptibility"]);
        // Fluctuations take up to 3u/(2π r²) = 0.5 % from mean field. Walls take far more.
        assert!((susceptibility / (volume * -r / u) - 1.0).abs() < 0.01, "{field}");
        assert_eq!(field["distrusted"], false);
    }
}

#[test]
fn an_ordered_field_has_no_domain_walls_in_any_dimension() {
    assert_ordered_fields_have_no_domain_walls(1);
}

#[test]
#[ignore = "repeats a quick test with more seeds"]
fn an_ordered_field_has_no_domain_walls_with_other_seeds_either() {
    (2..=4).for_each(assert_ordered_fields_have_no_domain_walls);
}

#[test]
fn rare_domain_walls_have_the_weight_that_parallel_tempering_gives_them() {
    // The references are from other code, which moved single amplitudes at 8 and 12 temperatures.
    // A chain with no walls has a susceptibility that is over 2 % too large in the first case.
    for (cutoff, u, expected, its_error) in [(8, 1000, 4.948, 0.003), (16, 800, 12.390, 0.003)] {
        for seed in 1..=3 {
            let report = report_of(&format!(
                "seed = {seed}\n[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = {cutoff}\nr = -100\nu = {u}\n"
            ));
            let field = &report["landau_fields"][0];
            let reference = serde_json::json!({ "value": expected, "error": its_error });
            assert_agree(&field["susceptibility"], &reference);
            let [_, error] = parts(&field["susceptibility"]);
            assert_eq!(field["distrusted"], false, "{field}");
            assert!(error < 0.01 * expected, "{field}");
        }
    }
}

#[test]
fn a_chain_that_makes_and_removes_domain_walls_goes_on_exactly_after_a_stop() {
    let field = "dimension = 1\nsigma = 0.7\ncutoff = 16\nr = -100\nu = [800, 1000]\nsweeps = 8000";
    Scratch::new(&format!("[[landau]]\n{field}")).run_with_interruptions();
}

#[test]
fn walkers_that_kept_different_domain_walls_are_distrusted_and_their_scatter_is_the_error() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/domain-walls");
    let scratch = Scratch::new("");
    scratch.sh(0, &format!("cp -r '{folder}' out"));
    let report = scratch.json("analyze out");
    let field = &report["landau_fields"][0];
    let [_, error] = parts(&field["susceptibility"]);
    // The walkers have χ = 112, 365, 487, 512, 255 and 75, each to better than 1.
    let scatter = 169.0;
    assert!((error - scatter).abs() < 1.0, "{field}");
    assert_eq!(field["distrusted"], true);
    assert!(warns(&report, "chains-disagree", "6 tasks"));
}

#[test]
fn a_cold_sheet_that_is_buckled_along_both_axes_has_the_pattern_of_least_energy() {
    let [first, second] = [1, 2].map(|seed| {
        let load = "temperature = '10 K'\nstrain = '-1 %'\nsweeps = 1000";
        report_of(&format!("seed = {seed}\n{SHEET}{load}"))["sheets"][0].take()
    });
    for sheet in [&first, &second] {
        // Minimising the energy with other code gives 3.27 times Euler's stress for the stable
        // herringbone, and 4.28 for the egg carton. The temperature changes that by about 1 %.
        let [stress, _] = parts(&sheet["stress_x_n_per_m"]);
        assert!((stress / (-3.27 * EULER_STRESS) - 1.0).abs() < 0.03, "{stress}");
        assert_eq!(sheet["distrusted"], false);
        assert_eq!(sheet["walkers"], 4);
        assert_eq!(sheet["sweeps"], 4000);
    }
    assert_agree(&first["rms_height_nm"], &second["rms_height_nm"]);
}

#[test]
fn every_seed_finds_the_same_stripes_in_an_ordered_shell() {
    let tracers = [1, 2, 3].map(|seed| {
        let shell = "dimension = 1\nsigma = 0.7\ncutoff = 16\ninner_cutoff = 4\nr = -10\nu = 1";
        let report = report_of(&format!("seed = {seed}\n[[landau]]\n{shell}"));
        report["landau_shells"][0]["tracers"][0].clone()
    });
    for tracer in &tracers {
        assert_eq!(tracer["distrusted"], false);
        assert_agree(&tracer["free_energy_at_max"], &tracers[0]["free_energy_at_max"]);
    }
}

#[test]
fn a_slow_chain_goes_on_until_it_can_be_trusted_unless_its_length_is_given() {
    // Domain walls belong to equilibrium here, and come and go slowly.
    let study = "[[landau]]\ndimension = 1\nsigma = 0.95\ncutoff = 64\nr = -1.75\nu = 1\n";
    let fixed = report_of(&format!("{study}sweeps = 10000"));
    assert!(warns(&fixed, "short-run", ""));
    assert!(fixed["landau_fields"][0]["sweeps"] == 10_000);
    let field = &report_of(study)["landau_fields"][0];
    assert_eq!(field["distrusted"], false, "{field}");
    assert!(field["sweeps"].as_u64().unwrap() > 10_000, "{field}");
}

#[test]
fn a_search_for_basins_goes_on_exactly_after_a_stop() {
    let load = "temperature = '300 K'\nstrain = { x = '-1 %', y = '-0.98 %' }\nsweeps = 50";
    Scratch::new(&format!("{SHEET}{load}")).run_with_interruptions();
}
