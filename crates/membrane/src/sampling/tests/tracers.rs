//! Shells with a tracer, against reference values and perturbation theory.

use super::*;
use crate::Record;
use crate::testing::{dumbbell, shell_task};
use engine::mc::{Acceptance, Estimator, FIT_POINTS, HALF_POINT, Simulate};
use rg::testing::small_coupling_slope;
use stats::Estimate;
use stats::testing::assert_agree;
use strum::VariantArray;

/// Returns `kappa_ratio`, `young_ratio`, and the free energies at f_max/2 and f_max.
fn results(record: &Record, estimator: Estimator) -> [Estimate; 4] {
    let energies = record.tracer().unwrap().free_energy(estimator, record.tau_int).unwrap();
    let ratios = record.task.key.tracer_couplings(&energies);
    let [half, max] = [HALF_POINT, FIT_POINTS - 1].map(|point| energies.estimate(point));
    [ratios.estimate(0), ratios.estimate(1), half, max]
}

/// Compares the reference rows up to a cutoff. Under HMC, it returns ⟨exp(−ΔH)⟩ of each.
fn check_tracers(update: Update, sweeps: u64, largest_cutoff: u32) -> Vec<Estimate> {
    let all = rows(include_str!("../../../../../tests/data/tracers.json"));
    let mut boltzmann_factors = Vec::new();
    for row in all.iter().filter(|row| integer(row, "cutoff") <= largest_cutoff) {
        let shape = (integer(row, "size"), integer(row, "cutoff"), integer(row, "inner_cutoff"));
        let k = row["young_modulus"].as_f64().unwrap();
        let record = run(shell_task(shape, k, integer(row, "j"), update, sweeps));
        let names = ["kappa_ratio", "young_ratio", "free_energy_at_half", "free_energy_at_max"];
        for (name, found) in names.into_iter().zip(results(&record, Estimator::MeanForce)) {
            if let Some(reference) = row.get(name).map(estimate) {
                let pull = found.sigmas_above(reference);
                println!("{} {} {name}: {found} {reference} {pull:+.1}", update, record.task.key);
                assert_agree(found, reference);
                assert!(found.relative_error() < 0.02);
            }
        }
        if let Acceptance::Trajectories { boltzmann_factor, rate, .. } = record.acceptance {
            println!("{} ⟨exp(−ΔH)⟩: {boltzmann_factor}", record.task.key);
            assert_agree(boltzmann_factor, Estimate::new(1.0, 0.0));
            assert!(rate > 0.6 && boltzmann_factor.error < 0.02);
            boltzmann_factors.push(boltzmann_factor);
        }
    }
    boltzmann_factors
}

#[test]
fn metropolis_matches_the_reference_tracers() {
    check_tracers(Update::Metropolis, 4000, 6);
}

#[test]
fn heat_bath_matches_the_reference_tracers() {
    check_tracers(Update::HeatBath, 4000, 6);
}

#[test]
fn hmc_matches_the_reference_tracers() {
    // exp(−ΔH) has a long tail, so bounding its error in every row takes many trajectories.
    check_tracers(Update::Hmc, 50_000, 6);
}

#[test]
#[ignore = "takes several minutes"]
fn every_update_matches_every_reference_tracer_in_long_runs() {
    check_tracers(Update::Metropolis, 15_000, u32::MAX);
    check_tracers(Update::HeatBath, 15_000, u32::MAX);
    let boltzmann_factors = check_tracers(Update::Hmc, 50_000, u32::MAX);
    // The mean over the rows shows a bias too small for any one of them.
    let share = (boltzmann_factors.len() as f64).recip();
    let mean = Estimate::weighted_sum(boltzmann_factors.into_iter().map(|row| (share, row)));
    println!("mean ⟨exp(−ΔH)⟩: {mean}");
    assert_agree(mean, Estimate::new(1.0, 0.0));
    assert!(mean.error < 0.01);
}

#[test]
fn kappa_ratio_follows_first_order_perturbation_theory() {
    for j in [1, 2] {
        let task = shell_task((60, 6, 4), 0.02, j, Update::HeatBath, 20_000);
        let first_order = task.key.system.coupling() * small_coupling_slope(6, 4, j.into());
        let [kappa, ..] = results(&run(task), Estimator::MeanForce);
        // The second order is a few times the square of the first.
        assert_agree(kappa, Estimate::new(1.0 + first_order, first_order.powi(2)));
        assert!(kappa.error < 0.05 * first_order, "{kappa} against 1 + {first_order}");
    }
}

#[test]
#[ignore = "slow"]
fn the_two_estimators_agree() {
    let record = run(shell_task((60, 6, 2), 9.8, 2, Update::Metropolis, 50_000));
    let histogram = results(&record, Estimator::Histogram);
    for (from_weights, from_force) in
        histogram.into_iter().zip(results(&record, Estimator::MeanForce))
    {
        assert_agree(from_weights, from_force);
    }
    assert!(histogram[3].relative_error() < 0.002);
}

#[test]
fn tuning_brings_every_mode_to_30_to_40_per_cent() {
    for (shape, k, j) in [((60, 6, 2), 9.8, 2), ((80, 8, 7), 1.0, 7), ((60, 6, 3), 500.0, 1)] {
        let record = run(shell_task(shape, k, j, Update::Metropolis, 2000));
        let Acceptance::ByMode(rates) = record.acceptance else { panic!("not Metropolis") };
        assert!(rates.iter().all(|rate| (0.3..0.4).contains(rate)), "{rates:?}");
    }
}

#[test]
#[ignore = "slow"]
fn the_steepest_tracer_of_the_paper_needs_no_tuning() {
    let record = run(shell_task((360, 36, 35), 10.0, 35, Update::Metropolis, 3000));
    assert!(record.tracer().unwrap().converged && record.tracer().unwrap().tunnels >= 4);
    let [.., from_force] = results(&record, Estimator::MeanForce);
    assert!(from_force.value > 50_000.0 && from_force.error < 2.0);
    // The weights are good to a few kT, or the walk could not have tunnelled.
    assert!((results(&record, Estimator::Histogram)[3].value - from_force.value).abs() < 5.0);
}

#[test]
fn a_dumbbell_gives_the_kappa_ratio_of_the_reference_cross_and_nothing_else() {
    check_dumbbells(&[Update::HeatBath]);
}

#[test]
#[ignore = "slow"]
fn every_update_gives_a_dumbbell_the_kappa_ratio_of_the_reference_cross() {
    check_dumbbells(Update::VARIANTS);
}

fn check_dumbbells(updates: &[Update]) {
    let all = rows(include_str!("../../../../../tests/data/tracers.json"));
    let mut compared = 0;
    for row in
        all.iter().filter(|row| integer(row, "cutoff") <= 6 && row.get("kappa_ratio").is_some())
    {
        let shape = (integer(row, "size"), integer(row, "cutoff"), integer(row, "inner_cutoff"));
        let (k, j) = (row["young_modulus"].as_f64().unwrap(), integer(row, "j"));
        for &update in updates {
            let record = run(dumbbell(shell_task(shape, k, j, update, 10_000)));
            let energies =
                record.tracer().unwrap().free_energy(Estimator::MeanForce, record.tau_int).unwrap();
            let [kappa] = record.task.key.tracer_couplings(&energies).estimates()[..] else {
                panic!("not one ratio")
            };
            assert_agree(kappa, estimate(&row["kappa_ratio"]));
            assert!(kappa.relative_error() < 0.005);
            compared += 1;
        }
    }
    assert!(compared >= 2 * updates.len());
}
