//! Whole tasks with replicas, on the CPU, on a GPU, and from one to the other.

use super::*;
use crate::Parameters;
use crate::results::Membrane;
use engine::cost::EstimateCost;
use engine::mc::{
    BatchSimulation, FEWEST_TAUS, Measurements, Simulate, Update, diagnose, task_warnings,
};
use engine::testing::simulate;
use fourier::InstructionSet;
use gpu::Queue;
use gpu::testing::gpu_queue;
use stats::Estimate;
use stats::testing::assert_agree;

type State = engine::mc::State<Parameters>;

/// Goes on for at most this many `steps`.
fn advanced(state: State, gpu: Option<&Queue>, steps: usize) -> State {
    let mut simulation = BatchSimulation::resume(state, InstructionSet::widest(), gpu).unwrap();
    for _ in 0..steps {
        if !simulation.state().is_finished() {
            simulation.step().unwrap();
        }
    }
    let state = simulation.save().unwrap();
    assert!(state.is_coherent());
    state
}

fn finished(task: Task, gpu: Option<&Queue>) -> State {
    advanced(State::start(task, InstructionSet::widest()), gpu, 1 << 20)
}

fn membrane(state: &State) -> Membrane {
    let record = state.record().unwrap();
    assert_eq!(task_warnings(&diagnose(&[&record])), []);
    Membrane::new(&[&record], &mut Vec::new()).unwrap()
}

fn assert_resumes_bit_for_bit(is_on_gpu: bool) {
    for mut task in [taut_membrane(20), buckled_sheet(6), disordered_strip(6), coupled_membrane(2)]
    {
        task.method.warmup = 10;
        let (task, queue) = (with_replicas(task, 2), || is_on_gpu.then(gpu_queue));
        let mut state = State::start(task, InstructionSet::widest());
        while !state.is_finished() {
            // Seven steps fall on every part of a sweep of seventeen in turn.
            state = advanced(state, queue().as_ref(), 7);
        }
        assert!(state == finished(task, queue().as_ref()), "{}", task.key);
    }
}

#[test]
fn replicas_on_the_cpu_resume_bit_for_bit() {
    assert_resumes_bit_for_bit(false);
}

#[test]
fn gpu_replicas_resume_bit_for_bit() {
    assert_resumes_bit_for_bit(true);
}

#[test]
fn gpu_and_cpu_take_turns_on_a_task_and_agree_with_a_single_chain() {
    let task = with_replicas(taut_membrane(20_000), 32);
    let mut state = State::start(task, InstructionSet::widest());
    for turn in 0..6 {
        state = advanced(state, (turn % 2 == 0).then(gpu_queue).as_ref(), 150);
        let (warmup_sweeps, sweeps) = state.sweeps();
        assert_eq!(warmup_sweeps + sweeps, (32 * 150 * (turn + 1)).min(32 * 200 + 20_000));
    }
    let [found, single] = [state, simulate(taut_membrane(20_000))].map(|state| membrane(&state));
    let estimates = |own: &Membrane| {
        let response =
            [own.contraction_x, own.contraction_y, own.compliance_xx].map(Option::unwrap);
        let green = own.green_x.iter().chain(&own.green_y).map(|point| point.q4_green);
        let screening = own.screening.iter().map(|point| point.ratio);
        Vec::from_iter(
            response.into_iter().chain([own.mean_square_height]).chain(green).chain(screening),
        )
    };
    for (found, single) in estimates(&found).into_iter().zip(estimates(&single)) {
        assert_agree(found, single);
        // Each error is known to 13 %, and equal sweeps should give equal errors.
        assert!((0.5..2.0).contains(&(found.error / single.error)), "{found} {single}");
    }
}

fn assert_matches_reference_derivatives(sweeps: u64, gpu: Option<&Queue>) {
    let rows: serde_json::Value =
        serde_json::from_str(include_str!("../../../../../../tests/data/derivatives.json"))
            .unwrap();
    let mut task = with_replicas(coupled_membrane(sweeps), 4);
    task.method.warmup = 60;
    let found = serde_json::json!(membrane(&finished(task, gpu)).derivatives);
    for (expected, found) in
        rows[0]["derivatives"].as_array().unwrap().iter().zip(found.as_array().unwrap())
    {
        for (name, expected) in
            expected.as_object().unwrap().iter().filter(|(name, _)| *name != "m")
        {
            let [expected, found]: [Estimate; 2] =
                [expected, &found[name]].map(|own| serde_json::from_value(own.clone()).unwrap());
            println!("{name}: {found} against {expected}");
            assert_agree(found, expected);
            // As for a single chain: twice the reference's error after 1,200 sweeps.
            assert!(
                found.error < 2.0 * expected.error * (1200.0 / sweeps as f64).sqrt(),
                "{name}: {found}"
            );
        }
    }
}

#[test]
fn gpu_memory_is_about_what_the_cost_model_says() {
    for task in [buckled_sheet(1), coupled_membrane(1)].map(|task| with_replicas(task, 16)) {
        let queue = gpu_queue();
        advanced(State::start(task, InstructionSet::widest()), Some(&queue), 0);
        let modelled = Parameters::gpu_work(&task).unwrap().memory_bytes(16);
        // Arrays are padded to 16 modes a row, which matters at this small cutoff.
        let ratio = queue.allocated_bytes() as f64 / modelled;
        assert!((0.8..1.6).contains(&ratio), "{}: {ratio}", task.key);
    }
}

#[test]
fn a_replica_that_starts_far_above_the_others_comes_down_in_warm_up() {
    let task = with_replicas(soft_task((80, 8), 6.0, Update::Hmc, 64 * 40), 64);
    let mut fields = serde_json::json!(State::start(task, InstructionSet::widest()));
    let amplitudes = fields["other_replicas"].as_array_mut().unwrap();
    for part in
        amplitudes[..task.key.mode_count()].iter_mut().flat_map(|phi| phi.as_array_mut().unwrap())
    {
        *part = (10.0 * part.as_f64().unwrap()).into();
    }
    let found = membrane(&advanced(serde_json::from_value(fields).unwrap(), None, 1000));
    // The value of `free.json`. One replica with a hundred times its mean square would add 8.
    assert_agree(found.mean_square_height, Estimate::new(5.32692, 0.0044));
    assert!(found.mean_square_height.relative_error() < 0.01);
}

#[test]
fn a_replica_that_contradicts_the_others_is_distrusted_and_sets_the_error() {
    let state = finished(with_replicas(taut_membrane(4 * 640), 4), None);
    let (sound, mut record) = (membrane(&state), state.record().unwrap());
    assert!(!sound.distrusted);
    let Measurements::Free(heights) = &mut record.measurements else { unreachable!() };
    let blocks = &mut heights.axial_green[0].sums;
    let first_replica = blocks.len() / 4;
    for sum in blocks[..first_replica].iter_mut().flatten() {
        *sum *= 2.0;
    }
    let found = Membrane::new(&[&record], &mut Vec::new()).unwrap();
    // The values 2, 1, 1 and 1 lie an rms distance of 0.43 from their mean.
    let scatter = 0.43 * sound.green[0].q4_green.value;
    assert!(found.distrusted && found.green[0].q4_green.error > 0.9 * scatter);
}

#[test]
fn many_replicas_do_not_excuse_chains_that_are_short_against_their_autocorrelation() {
    let mut record = finished(with_replicas(taut_membrane(64 * 30), 64), None).record().unwrap();
    assert!(!record.is_distrusted());
    // Chains that stand still show half their length, whatever their true time is.
    record.tau_int = 15.0;
    assert!(record.sweeps as f64 > FEWEST_TAUS * record.tau_int && record.is_distrusted());
    record.sweeps *= 10;
    assert!(!record.is_distrusted());
    record.task.method.warmup = 100;
    assert!(record.is_distrusted());
}

#[test]
fn derivatives_of_replicas_on_the_cpu_match_the_reference() {
    assert_matches_reference_derivatives(300, None);
}

#[test]
#[ignore = "slow"]
fn gpu_derivatives_match_the_reference() {
    assert_matches_reference_derivatives(300, Some(&gpu_queue()));
}

#[test]
#[ignore = "takes several minutes on a stand-in"]
fn gpu_derivatives_match_the_reference_in_a_long_run() {
    assert_matches_reference_derivatives(4800, Some(&gpu_queue()));
}
