//! Whatever is done to a file, its reader gives an error or the right data.

use super::{Checkpoint, Results};
use crate::models::{Holds, Record};
use crate::testing::{damage, for_all};
use crate::{fuzzing, models};
use engine::mc;
use engine::mc::{Batch, BatchSimulation, Hardware, Simulation, Update};
use engine::testing::simulate;
use fourier::InstructionSet;
use membrane::testing::{membrane_task, shell_task, soft_task, with_derivatives};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use rmpv::Value;
use std::fs;
use std::sync::Arc;
use strum::VariantArray;

fn tasks() -> Vec<membrane::Task> {
    let by =
        |(update, k)| [shell_task((20, 2, 1), k, 1, update, 40), soft_task((30, 3), k, update, 40)];
    let mut coupled = with_derivatives(soft_task((20, 2), 8.0, Update::HeatBath, 6));
    coupled.method.warmup = 10;
    Update::VARIANTS.iter().copied().zip([5.0, 6.0, 7.0]).flat_map(by).chain([coupled]).collect()
}

/// Of coupled chains with so many `replicas`, in warm-up and at their end.
fn checkpoints_of_replicas(replicas: u32) -> Vec<Checkpoint> {
    let mut task = with_derivatives(soft_task((20, 2), 9.0, Update::Hmc, 3 * u64::from(replicas)));
    (task.method.warmup, task.batch) = (10, Batch { replicas, hardware: Hardware::StandIn });
    let state = mc::State::start(task, InstructionSet::widest());
    let mut simulation = BatchSimulation::resume(state, InstructionSet::widest(), None).unwrap();
    let after = |steps: usize| {
        (0..steps).for_each(|_| simulation.step().unwrap());
        Checkpoint {
            state: models::State::holding(simulation.save().unwrap()),
            has_finished: simulation.state().is_finished(),
        }
    };
    [4, 26, 79].map(after).to_vec()
}

/// From every stage of every kind of task.
fn checkpoints() -> Vec<Checkpoint> {
    let mut all = Vec::new();
    for task in tasks() {
        let mut simulation = Simulation::start(task, InstructionSet::widest());
        for step in 0.. {
            let has_finished = simulation.state().is_finished();
            let checkpoint =
                Checkpoint { state: models::State::holding(simulation.save()), has_finished };
            assert!(simulation.save().is_coherent(), "{} at step {step}", task.key);
            all.extend((step % 70 == 0 || has_finished).then_some(checkpoint));
            if has_finished {
                break;
            }
            simulation.step().unwrap();
        }
    }
    all.extend([2, 16].into_iter().flat_map(checkpoints_of_replicas));
    all
}

#[test]
fn a_damaged_checkpoint_is_refused_or_whole() {
    let all = checkpoints();
    for_all(2000, (any::<Index>(), damage()), |(which, damage)| {
        let bytes = damage.apply(which.get(&all).to_bytes());
        assert!(Checkpoint::from_bytes(&bytes).iter().all(|read| read == which.get(&all)));
        fuzzing::checkpoint(&bytes);
    });
}

/// Changes one number, or the length of one list, at the end of a `path` through the maps.
fn alter(value: &mut Value, path: &[Index], number: u64, real: f64) {
    match (value, path) {
        (Value::Map(fields), [next, rest @ ..]) if !fields.is_empty() => {
            alter(&mut next.get_mut(fields).1, rest, number, real)
        }
        (Value::Array(items), [next, rest @ ..]) if !items.is_empty() => match number % 3 {
            0 => items.truncate(next.index(items.len())),
            1 => items.push(items[0].clone()),
            _ => alter(next.get_mut(items), rest, number, real),
        },
        (Value::Integer(integer), _) => *integer = number.into(),
        (Value::F64(float), _) => *float = real,
        (Value::Boolean(truth), _) => *truth = !*truth,
        _ => {}
    }
}

#[test]
fn a_checkpoint_that_contradicts_itself_under_a_good_checksum_never_panics() {
    resume_altered_checkpoints(5000);
}

#[test]
#[ignore = "slow"]
fn none_of_many_checkpoints_that_contradict_themselves_panics() {
    resume_altered_checkpoints(20_000);
}

fn resume_altered_checkpoints(cases: u32) {
    let all = checkpoints();
    let numbers =
        prop_oneof![0..6u64, 0..3000u64, select(vec![u32::MAX.into(), 1 << 51, u64::MAX])];
    let reals = select(vec![0.0, -1.0, 1e-300, 1e300, f64::NAN, f64::INFINITY]);
    for_all(
        cases,
        (any::<Index>(), any::<[Index; 9]>(), numbers, reals),
        |(which, path, number, real)| {
            let bytes = which.get(&all).to_bytes();
            let (mut altered, mut state) = (bytes[..12].to_vec(), &bytes[12..]);
            let mut value = rmpv::decode::read_value(&mut state).unwrap();
            let Value::Map(fields) = &mut value else { panic!("a checkpoint is a map") };
            alter(&mut fields[0].1, &path, number, real);
            rmpv::encode::write_value(&mut altered, &value).unwrap();
            fuzzing::checkpoint(&[altered, vec![0; 4]].concat());
        },
    );
}

#[test]
fn a_damaged_results_file_is_refused_or_whole() {
    read_damaged_results_files(200);
}

#[test]
#[ignore = "slow"]
fn each_of_many_damaged_results_files_is_refused_or_whole() {
    read_damaged_results_files(1000);
}

/// Damages a small file in so many ways, and a large one in half as many.
fn read_damaged_results_files(cases: u32) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.h5");
    let mut large = membrane_task((500, 44), 5.0, Update::Hmc, 2);
    large.method.warmup = 10;
    // The second file has a dataset too large to be compact.
    for (tasks, cases) in [(tasks(), cases), (vec![large], cases / 2)] {
        let mut records = Vec::from_iter(
            tasks
                .into_iter()
                .map(|task| Record::holding(Arc::new(simulate(task).record().unwrap()))),
        );
        records.sort_by_key(|record| record.task().key.to_string());
        let written = Results { input: "seed = 1\n".repeat(100), records, ..Results::default() };
        written.save_as(&path, None).unwrap();
        assert_eq!(Results::read(&path).unwrap().records, written.records);
        let bytes = fs::read(&path).unwrap();
        for_all(cases, damage(), |damage| {
            fs::remove_file(&path).unwrap();
            fs::write(&path, damage.apply(bytes.clone())).unwrap();
            match Results::read(&path) {
                Ok(read) => assert!(read.input == written.input && read.records == written.records),
                Err(error) => assert!(!error.to_string().contains("0x"), "{error}"),
            }
        });
    }
}
