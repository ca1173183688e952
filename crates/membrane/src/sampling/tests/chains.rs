//! How a chain stops and goes on.

use super::*;
use crate::testing::{dumbbell, membrane_task, shell_task, soft_task, taut, with_derivatives};
use engine::mc::Simulation;
use fourier::InstructionSet;
use strum::VariantArray;

#[test]
fn a_chain_saved_and_resumed_at_every_step_is_the_same_chain() {
    for &update in Update::VARIANTS {
        let mut coupled = with_derivatives(taut(soft_task((30, 3), 5.0, update, 5), 2, [0.0; 2]));
        coupled.method.warmup = 20;
        let shell = shell_task((30, 3, 2), 5.0, 2, update, 70);
        for task in [
            shell,
            coupled,
            dumbbell(shell),
            membrane_task((30, 3), 5.0, update, 70),
            soft_task((30, 3), 5.0, update, 70),
            taut(soft_task((30, 3), 5.0, update, 70), 3, [0.1, 0.0]),
            // Its first trajectories blow up, and must leave nothing in the scratch.
            membrane_task((1_000_000, 3), 1e6, update, 70),
        ] {
            let instructions = InstructionSet::widest();
            let mut state = Simulation::start(task, instructions).save();
            while !state.is_finished() {
                let mut simulation = Simulation::resume(state, instructions);
                simulation.step().unwrap();
                state = simulation.save();
            }
            assert_eq!(state, simulate(task));
        }
    }
}

#[test]
fn a_target_error_ends_a_task_between_its_floor_and_its_ceiling() {
    let with_target = |target| {
        let mut task = shell_task((60, 6, 2), 9.8, 1, Update::HeatBath, 500);
        (task.goal.target_error, task.goal.max_sweeps) = (Some(target), 10_001);
        run(task)
    };
    let reached = with_target(3e-3);
    assert!(reached.relative_error().unwrap() <= 3e-3 && (513..10_000).contains(&reached.sweeps));
    assert_eq!((with_target(0.5).sweeps, with_target(1e-9).sweeps), (512, 10_001));
}
