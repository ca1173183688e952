//! Free membranes, against reference values and the harmonic limit.

use super::*;
use crate::Record;
use crate::sampling::low_classes;
use crate::testing::{membrane_task, soft_task, taut};
use fourier::{Lattice, Mode};
use stats::Estimate;
use stats::testing::assert_agree;
use std::f64::consts::TAU;
use strum::VariantArray;

#[test]
fn every_update_matches_the_small_reference_membrane() {
    check_membranes(6);
}

#[test]
#[ignore = "slow"]
fn every_update_matches_the_reference_membranes() {
    check_membranes(u32::MAX);
}

fn check_membranes(largest_cutoff: u32) {
    let all = rows(include_str!("../../../../../tests/data/membranes.json"));
    for row in all.into_iter().filter(|row| integer(row, "cutoff") <= largest_cutoff) {
        for &update in Update::VARIANTS {
            let shape = (integer(&row, "size"), integer(&row, "cutoff"));
            let record =
                run(membrane_task(shape, row["young_modulus"].as_f64().unwrap(), update, 10_000));
            let height = record.observed().unwrap().mean_square_height(record.tau_int).unwrap();
            assert_agree(height, estimate(&row["mean_square_height"]));
            assert!(height.relative_error() < 0.005);
        }
    }
}

#[test]
fn without_stretching_every_mode_has_the_harmonic_variance() {
    for &update in Update::VARIANTS {
        let record = run(membrane_task((50, 5), 1e-9, update, 10_000));
        for green in &record.observed().unwrap().q4_green {
            // The coupling itself shifts G by about g = 2e-9.
            assert_agree(*green, Estimate::new(1.0, 1e-8));
            assert!(green.error < 0.015);
        }
        let lattice = Lattice::square(5);
        let exact: f64 = lattice.modes().map(|m| 2.0 / lattice.norm_fourth(m)).sum();
        let height = record.observed().unwrap().mean_square_height(record.tau_int).unwrap();
        assert_agree(
            height,
            Estimate::new(1.0, 1e-8).scaled(exact * record.task.key.system.area_unit()),
        );
    }
}

#[test]
fn without_stretching_the_soft_cutoff_gives_its_bare_stiffness() {
    for &update in Update::VARIANTS {
        let record = run(soft_task((50, 5), 1e-9, update, 10_000));
        let classes = record.task.key.system.model().classes();
        for (m, green) in classes.zip(&record.observed().unwrap().q4_green) {
            let exact = (1.0 - Lattice::square(5).norm_fourth(m) / 625.0).powi(2);
            assert_agree(*green, Estimate::new(exact, 1e-8));
            assert!(green.relative_error() < 0.015);
        }
    }
}

#[test]
fn control_variates_leave_the_reference_low_modes_as_they_are_and_cut_their_noise() {
    check_low_modes(&[Update::Hmc]);
}

#[test]
#[ignore = "slow"]
fn control_variates_do_the_same_under_local_updates() {
    check_low_modes(&[Update::Metropolis, Update::HeatBath]);
}

fn check_low_modes(updates: &[Update]) {
    let row = &rows(include_str!("../../../../../tests/data/free.json"))[1];
    assert_eq!((&row["cutoff_shape"], integer(row, "cutoff")), (&"soft".into(), 8));
    for &update in updates {
        let record = run(soft_task((80, 8), 6.0, update, 30_000));
        let waves = record.observed().unwrap().low_modes.as_ref().unwrap();
        let classes = low_classes(record.task.key.system.model());
        for (table, list, name) in
            [(&waves.q4_green, "green", "q4_green"), (&waves.screening, "screening", "ratio")]
        {
            let means = table.coarsened(record.tau_int).means().unwrap();
            for point in row[list].as_array().unwrap() {
                let on_axis = Mode::new(integer(point, "m") as i32, 0);
                let found = means[classes.iter().position(|&m| m == on_axis).unwrap()];
                assert_agree(found, estimate(&point[name]));
                assert!(found.relative_error() < 0.005);
            }
        }
        // The gain is near 2.5 in the error, and each error is known to 13 %.
        let plain = record.observed().unwrap().elasticity.as_ref().unwrap().screening[0];
        assert!(1.5 * waves.screening.means().unwrap()[0].error < plain.error);
    }
}

#[test]
fn without_stretching_a_tension_only_adds_to_each_stiffness() {
    let (sigma, s) = ([0.3, 0.05], [0.3, 0.05].map(|sigma| sigma * (20.0 / TAU).powi(2)));
    let lattice = Lattice::square(3);
    let green = |m: Mode| {
        (lattice.norm_fourth(m) + s[0] * f64::from(m.x * m.x) + s[1] * f64::from(m.y * m.y)).recip()
    };
    for &update in Update::VARIANTS {
        let record = run(taut(membrane_task((20, 3), 1e-9, update, 10_000), 2, sigma));
        let (system, found) = (record.task.key.system, record.observed().unwrap());
        assert_eq!(found.directed_green.len(), 15);
        for (m, &directed) in system.model().quadrant().zip(&found.directed_green) {
            assert_agree(directed, Estimate::new(lattice.norm_fourth(m) * green(m), 0.0));
            assert!(directed.relative_error() < 0.015);
        }
        // Two components, each with one of every pair ±m.
        let sum = |term: &dyn Fn(Mode) -> f64| {
            Estimate::new(lattice.modes().map(term).sum(), 1e-8).scaled(2.0)
        };
        let height = found.mean_square_height(record.tau_int).unwrap();
        assert_agree(height, sum(&green).scaled(2.0 * system.area_unit()));
        let response = response(&record);
        assert_agree(response[0], sum(&|m| f64::from(m.x * m.x) * green(m)).scaled(TAU.powi(-2)));
        assert_agree(
            response[3],
            sum(&|m| (f64::from(m.y * m.y) * green(m)).powi(2)).scaled(system.coupling()),
        );
        assert_agree(
            response[4],
            sum(&|m| (f64::from(m.x * m.y) * green(m)).powi(2)).scaled(system.coupling()),
        );
    }
}

fn response(record: &Record) -> Vec<Estimate> {
    let elasticity = record.observed().unwrap().elasticity.as_ref().unwrap();
    elasticity.response(record.task.key.system.coupling(), record.tau_int).unwrap().estimates()
}

/// ∂⟨X⟩/∂s_x = −Var X and ∂⟨Y⟩/∂s_x = −Cov(X, Y), integrated by Simpson's rule. Its error here is
/// under 0.5 %, a quarter of the noise.
#[test]
#[ignore = "slow"]
fn the_response_to_a_pull_is_that_of_the_fluctuations() {
    for &update in Update::VARIANTS {
        let at =
            |x| response(&run(taut(membrane_task((30, 3), 9.0, update, 40_000), 2, [x, 0.05])));
        let [low, middle, high] = [0.06, 0.1, 0.14].map(at);
        for (contraction, compliance) in [(0, 2), (1, 4)] {
            let drop = Estimate::weighted_sum(
                [(1.0, low[contraction]), (-1.0, high[contraction])].into_iter(),
            );
            let parts =
                [(1.0, low[compliance]), (4.0, middle[compliance]), (1.0, high[compliance])];
            // In the paper's units, d(contraction)/dσ = −compliance/K.
            let integral = Estimate::weighted_sum(parts.into_iter()).scaled(0.08 / 6.0 / 9.0);
            assert_agree(drop, integral);
            assert!(drop.relative_error() < [0.02, 0.25][contraction]);
        }
    }
}
