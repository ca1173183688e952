use super::RequestResults;
use crate::Request;
use crate::Subject;
use crate::report::Report;
use engine::cost::Cost;
use engine::cost::{Accelerator, EstimateCost, planned_for};
use engine::mc::{Hardware, Update, diagnose, task_warnings};
use engine::planner::Plan;
use engine::planner::{
    Allocation, ErrorSource, Errors, Round, TargetState, TargetStatus, choose_hardware, decide,
};
use engine::testing::{analyzed, simulate};
use membrane::Task;
use membrane::testing::{soft_task, with_derivatives};
use membrane::{Parameters, Record};
use stats::testing::assert_agree;

fn shell((size, cutoff, inner): (u32, u32, u32), rest: &str) -> Request {
    let k = if rest.contains("young_modulus") { "" } else { "young_modulus = 'auto'" };
    request(&format!(
        "[[shell]]\nsize = {size}\ncutoff = {cutoff}\ninner_cutoff = {inner}\n{k}\n{rest}"
    ))
}

type Run = engine::testing::Run<Parameters>;

fn request(text: &str) -> Request {
    engine::testing::request::<crate::Crystalline>(text)
}

fn report(run: &Run) -> Report {
    analyzed::<crate::Crystalline>(run.results().sound_records()).0
}

/// The size enters only through g, so K* goes exactly as (cutoff/size)².
#[test]
fn auto_meets_its_target_at_any_ratio_of_cutoff_to_size_and_leaves_no_warning() {
    let [near, far] = [8, 400].map(|size| {
        let mut run = Run::default();
        let status = run.settle(&shell((size, 4, 2), "target = { eta = 0.002, omega = 0.1 }"));
        let report = report(&run);
        let found = report.shells[0].paper.fixed_point.unwrap();
        assert_eq!(
            (status.state, status.errors.values[0]),
            (TargetState::Met, Some(found.eta.error))
        );
        assert!(found.eta.error <= 0.002 && found.omega.error <= 0.1);
        assert_eq!(task_warnings(&diagnose(&run.results().sound_records())), []);
        assert!(report.shells[0].paper.bootstrap_over_k.is_some());
        found.young_modulus.scaled(f64::from(size).powi(2))
    });
    assert_agree(near, far);
}

#[test]
fn auto_with_no_target_runs_the_given_sweeps_around_the_fixed_point() {
    let mut run = Run::default();
    assert_eq!(run.settle(&shell((40, 4, 3), "sweeps = 700\nwalkers = 2")).state, TargetState::Met);
    let shell = report(&run).shells.remove(0);
    assert!(shell.fixed_point.is_some() && shell.tracers.len() >= 8 * 3);
    assert!(shell.tracers.iter().all(|tracer| tracer.pooled.sweeps == 1400));
}

#[test]
fn given_k_are_kept_and_if_they_miss_the_fixed_point_that_is_said_at_once() {
    let mut run = Run::default();
    let status =
        run.settle(&shell((40, 4, 2), "young_modulus = [1, 2, 3, 4]\ntarget = { eta = 0.001 }"));
    assert!(status.warning().unwrap().is("target-missed", "do not bracket"));
    assert!(run.0.len() == 8 && run.0.values().all(|state| state.sweeps().1 < 2000));
}

#[test]
fn ceilings_end_a_study_and_a_hopeless_one_ends_early() {
    let settle = |rest: &str| {
        let mut run = Run::default();
        (run.settle(&shell((40, 4, 2), &format!("target = {{ eta = 1e-7 }}\n{rest}"))), run)
    };
    let (hopeless, _) = settle("");
    assert_eq!(hopeless.state, TargetState::BeyondDefaultCeiling);
    assert!(hopeless.cpu_hours_spent < 1e-3 && hopeless.cpu_hours_to_come > 1e4);
    let (capped, _) = settle("max_cpu_hours = 0.001");
    assert_eq!(capped.state, TargetState::AtCeiling);
    assert!((0.0009..0.00112).contains(&capped.cpu_hours_spent), "{capped:?}");
    let (short, run) = settle("max_cpu_hours = 1\nmax_sweeps = 1000");
    assert_eq!(short.state, TargetState::AtMaxSweeps);
    assert_eq!(run.0.values().map(|state| state.sweeps().1).max(), Some(1000));
}

#[test]
fn a_round_is_cut_into_about_as_many_tasks_as_asked() {
    let mut run = Run::default();
    run.settle(&shell((40, 4, 2), "target = { eta = 0.01 }"));
    let results = run.results();
    let round = |width: u32| {
        let request =
            shell((40, 4, 2), &format!("target = {{ eta = 1e-4 }}\ntasks_per_round = {width}"));
        let mut planned = Round::new(&request, &results);
        let key = results.records[0].task.key;
        planned.add(key, 10_000_000, 1e7 * planned.seconds_per_sweep(key));
        Vec::from_iter(planned.into_tasks().iter().map(|task| task.goal.sweeps))
    };
    for width in [1, 128, 1000] {
        let lengths = round(width);
        assert!(lengths.len().abs_diff(width as usize) <= 1);
        assert!(lengths.iter().all(|&sweeps| sweeps <= 2000 + 10_000_000 / u64::from(width)));
    }
}

#[test]
fn sweeps_go_as_the_root_of_noise_over_cost_and_skip_what_is_taken() {
    let (request, mut run) =
        (request("[[exponents]]\ntarget = { eta = 0.01 }\ntasks_per_round = 1"), Run::default());
    let tasks = [(40, 4, 1.0), (40, 4, 2.0), (80, 8, 1.0)].map(|(size, cutoff, k)| {
        request.task(soft_task((size, cutoff), k, Update::Hmc, 1).key, 100)
    });
    run.0.extend(tasks.map(|task| (task.key, simulate(task))));
    let results = RequestResults { taken: [tasks[2].key].into(), ..run.results() };
    let mut round = Round::new(&request, &results);
    let sources = tasks
        .iter()
        .zip([1e4, 4e4, 1e4])
        .map(|(task, part)| ErrorSource { key: task.key, variances: [part, 0.0] });
    let allocation = Allocation::new(sources.collect(), &round);
    allocation.spend(allocation.seconds_to_target(), &mut round);
    let [first, second, third] = tasks.map(|task| round.sweeps(task.key).after_round);
    let costlier = round.seconds_per_sweep(tasks[2].key) / round.seconds_per_sweep(tasks[0].key);
    assert!((second / first - 2.0).abs() < 1e-3 && (first / third - costlier.sqrt()).abs() < 1e-3);
    assert!((1e6 / first + 4e6 / second + 1e6 / third - 0.95 * 0.95).abs() < 1e-3);
    assert!(round.into_tasks().iter().all(|task| task.key != tasks[2].key));
}

#[test]
fn a_missed_target_that_looks_met_says_why() {
    let request: Request = request("[[exponents]]\ntarget = { eta = 0.005 }");
    let speaks_of_luck = |eta| {
        let status =
            TargetStatus::new(&request, Errors { of: Subject::TARGETS, values: [eta, None] }, 1.0);
        TargetStatus { state: TargetState::AtCeiling, ..status }
            .warning()
            .unwrap()
            .is("target-missed", "luck")
    };
    assert_eq!([Some(0.0048), Some(0.0052), None].map(speaks_of_luck), [true, false, false]);
}

#[test]
fn exponents_take_coupled_chains_whatever_the_study_began_with() {
    let request = request("[[exponents]]\ntarget = { eta = 1e-3 }");
    let plain = request.task(soft_task((160, 16), 2.3, Update::Hmc, 1).key, 20);
    let begun = engine::testing::Run([(plain.key, simulate(plain))].into());
    for run in [Run::default(), begun] {
        let tasks = decide(&request, &run.results()).tasks;
        assert!(!tasks.is_empty() && tasks.iter().all(|task| task.key.derivatives));
    }
}

#[test]
fn the_weakest_coupling_is_the_first_to_get_larger_cutoffs() {
    let request: Request = request("[[exponents]]\ntarget = { eta = 1e-3 }");
    // Short runs that count as minutes of work.
    let record = |task: Task| {
        let mut task = request.task(task.key, 4);
        task.method.warmup = 20;
        Record { sweeps: 3000, ..simulate(task).record().unwrap() }.into()
    };
    let first_round = decide(&request, &Run::default().results()).tasks;
    let results = RequestResults {
        records: first_round.into_iter().map(record).collect(),
        ..Run::default().results()
    };
    let tasks = decide(&request, &results).tasks;
    let largest_cutoff = |k: f64| {
        let systems = tasks.iter().map(|task| task.key.system);
        systems.filter(|system| system.young_modulus == k).map(|system| system.cutoff).max()
    };
    assert!(largest_cutoff(3.9) > Some(32), "{tasks:?}");
    assert!(largest_cutoff(23.4) <= Some(32) && largest_cutoff(9.4).is_none(), "{tasks:?}");
}

#[test]
fn a_study_goes_to_a_gpu_if_it_is_long_and_then_fills_it_with_walkers_of_its_own() {
    let h100 = Accelerator { hardware: Hardware::Gpu { compute_units: 132 }, is_forced: false };
    let exponents =
        |eta: f64| -> Request { request(&format!("[[exponents]]\ntarget = {{ eta = {eta} }}")) };
    let chosen = |request: &Request, gpu| choose_hardware(request, gpu);
    let (forced, weak) =
        (Accelerator { is_forced: true, ..h100 }, Hardware::Gpu { compute_units: 2 });
    assert_eq!(
        [0.01, 0.005].map(|eta| chosen(&exponents(eta), h100)),
        [Hardware::Cpu, h100.hardware]
    );
    assert_eq!(chosen(&exponents(0.002), Accelerator { hardware: weak, ..h100 }), Hardware::Cpu);
    assert_eq!(chosen(&exponents(0.01), forced), h100.hardware);
    assert_eq!(chosen(&shell((60, 6, 2), "target = { eta = 0.0001 }"), forced), Hardware::Cpu);

    let on_gpu = Request { hardware: h100.hardware, ..exponents(0.002) };
    let first = decide(&on_gpu, &Run::default().results());
    assert!(first.status.on_gpu && first.tasks.len() == 8);
    for task in first.tasks {
        // Each replica measures for as long as its warm-up took.
        let cost = Cost::of(&task);
        assert!(task.batch.replicas >= 128 && task.is_possible());
        assert!((cost.seconds() / cost.seconds_of((0, task.goal.sweeps)) - 2.0).abs() < 0.01);
    }
}

#[test]
fn two_tasks_stay_within_eight_gigabytes_of_a_gpu_up_to_the_cutoff_512() {
    let h100 = Hardware::Gpu { compute_units: 132 };
    for cutoff in 2..=512 {
        let plain = soft_task((10 * cutoff, cutoff), 3.9, Update::Hmc, 1);
        for task in [plain, with_derivatives(plain)].map(|task| planned_for(task, h100)) {
            assert!(
                2.0 * Parameters::gpu_work(&task).unwrap().memory_bytes(task.batch.replicas) < 8e9
            );
        }
    }
}
