//! Studies of the exponents, on CPUs and on GPUs.

use super::{Run, request, shell_request};
use crate::planning::RequestResults;
use crate::{Request, Subject};
use engine::cost::{Accelerator, Cost, EstimateCost, planned_for};
use engine::mc::{Hardware, Update};
use engine::planner::{
    Allocation, ErrorSource, Errors, Plan, Round, TargetState, TargetStatus, choose_hardware,
    decide,
};
use engine::testing::simulate;
use membrane::testing::{soft_task, with_derivatives};
use membrane::{Key, Parameters, Record, Task};

const H100: Hardware = Hardware::Gpu { compute_units: 132 };

fn exponents_to(eta_error: f64) -> Request {
    request(&format!("[[exponents]]\ntarget = {{ eta = {eta_error} }}"))
}

/// The key of a soft membrane with the size 10 l and no coupled chains.
fn plain_key(cutoff: u32, young_modulus: f64) -> Key {
    soft_task((10 * cutoff, cutoff), young_modulus, Update::Hmc, 1).key
}

fn first_round(request: &Request) -> Vec<Task> {
    decide(request, &Run::default().results()).tasks
}

#[test]
fn sweeps_go_as_the_root_of_noise_over_cost_and_skip_what_is_taken() {
    let request = request("[[exponents]]\ntarget = { eta = 0.01 }\ntasks_per_round = 1");
    let (quiet, noisy, costly) = (plain_key(4, 1.0), plain_key(4, 2.0), plain_key(8, 1.0));
    let mut run = Run::default();
    let mut sources = Vec::new();
    for (key, variance) in [(quiet, 1e4), (noisy, 4e4), (costly, 1e4)] {
        run.0.insert(key, simulate(request.task(key, 100)));
        sources.push(ErrorSource { key, variances: [variance, 0.0] });
    }
    let results = RequestResults { taken: [costly].into(), ..run.results() };
    let mut round = Round::new(&request, &results);
    let allocation = Allocation::new(sources, &round);
    allocation.spend(allocation.seconds_to_target(), &mut round);

    let sweeps = |key| round.sweeps(key).after_round;
    let cost_ratio = round.seconds_per_sweep(costly) / round.seconds_per_sweep(quiet);
    assert!((sweeps(noisy) / sweeps(quiet) - 2.0).abs() < 1e-3);
    assert!((sweeps(quiet) / sweeps(costly) - cost_ratio.sqrt()).abs() < 1e-3);
    // Each variance was that of 100 sweeps, and a round aims at 0.95 of the target.
    let variance = 1e6 / sweeps(quiet) + 4e6 / sweeps(noisy) + 1e6 / sweeps(costly);
    assert!((variance - 0.95 * 0.95).abs() < 1e-3);
    assert!(round.into_tasks().iter().all(|task| task.key != costly));
}

#[test]
fn a_missed_target_that_looks_met_says_why() {
    let request = exponents_to(0.005);
    let speaks_of_luck = |eta_error| {
        let errors = Errors::new(Subject::TARGETS, [eta_error, None, None]);
        let mut status = TargetStatus::new(&request, errors, 1.0);
        status.state = TargetState::AtCeiling;
        status.warning().unwrap().is("target-missed", "luck")
    };
    assert!(speaks_of_luck(Some(0.0048)));
    assert!(!speaks_of_luck(Some(0.0052)));
    assert!(!speaks_of_luck(None));
}

#[test]
fn a_study_that_began_without_coupled_chains_goes_on_with_them() {
    let request = exponents_to(1e-3);
    let usual_round = first_round(&request);
    assert!(!usual_round.is_empty() && usual_round.iter().all(|task| task.key.derivatives));

    let mut begun = Run::default();
    let key = plain_key(16, 2.3);
    begun.0.insert(key, simulate(request.task(key, 20)));
    assert_eq!(decide(&request, &begun.results()).tasks, usual_round);
}

#[test]
fn the_weakest_coupling_is_the_first_to_get_larger_cutoffs() {
    let request = exponents_to(1e-3);
    let mut results = Run::default().results();
    for task in first_round(&request) {
        // Each run is very short, but claims minutes of work.
        let mut short = request.task(task.key, 4);
        short.method.warmup = 20;
        results.records.push(Record { sweeps: 3000, ..simulate(short).record().unwrap() }.into());
    }
    let tasks = decide(&request, &results).tasks;
    let largest_cutoff = |k: f64| {
        let systems = tasks.iter().map(|task| task.key.system);
        systems.filter(|system| system.young_modulus == k).map(|system| system.cutoff).max()
    };
    assert!(largest_cutoff(3.9) > Some(32), "{tasks:?}");
    assert!(largest_cutoff(23.4) <= Some(32) && largest_cutoff(9.4).is_none(), "{tasks:?}");
}

#[test]
fn a_study_goes_to_a_gpu_if_it_is_long_or_forced_to() {
    let offered = Accelerator { hardware: H100, is_forced: false };
    assert_eq!(choose_hardware(&exponents_to(0.01), offered), Hardware::Cpu);
    assert_eq!(choose_hardware(&exponents_to(0.005), offered), H100);

    let weak = Accelerator { hardware: Hardware::Gpu { compute_units: 2 }, ..offered };
    assert_eq!(choose_hardware(&exponents_to(0.002), weak), Hardware::Cpu);

    let forced = Accelerator { is_forced: true, ..offered };
    assert_eq!(choose_hardware(&exponents_to(0.01), forced), H100);
    let shell = shell_request((60, 6, 2), "target = { eta = 0.0001 }");
    assert_eq!(choose_hardware(&shell, forced), Hardware::Cpu);
}

#[test]
fn a_study_on_a_gpu_fills_it_with_replicas() {
    let on_gpu = Request { hardware: H100, ..exponents_to(0.002) };
    let first = decide(&on_gpu, &Run::default().results());
    assert!(first.status.on_gpu && first.tasks.len() == 8);
    for task in first.tasks {
        assert!(task.batch.replicas >= 128 && task.is_possible());
        // Each replica measures for as long as its warm-up took.
        let cost = Cost::of(&task);
        assert!((cost.seconds() / cost.seconds_of((0, task.goal.sweeps)) - 2.0).abs() < 0.01);
    }
}

#[test]
fn two_tasks_stay_within_eight_gigabytes_of_a_gpu_up_to_the_cutoff_512() {
    for cutoff in 2..=512 {
        let plain = soft_task((10 * cutoff, cutoff), 3.9, Update::Hmc, 1);
        for task in [plain, with_derivatives(plain)] {
            let task = planned_for(task, H100);
            let bytes = Parameters::gpu_work(&task).unwrap().memory_bytes(task.batch.replicas);
            assert!(2.0 * bytes < 8e9);
        }
    }
}
