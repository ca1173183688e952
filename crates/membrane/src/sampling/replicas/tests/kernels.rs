//! What the kernels compute for given amplitudes, against the plain formulas and the CPU.

use super::*;
use crate::Parameters;
use crate::energy::{ControlVariates, Model, Sample, SavedField, UniformStrain, plain};
use crate::sampling::action::Configuration;
use crate::sampling::coupled::{CoupledChains, GpuMotion, Stage, first_positions, trajectory_of};
use crate::sampling::device_check::{compare_energies, compare_forces, gradient_on_cpu};
use crate::sampling::observation::{Observation, class_squares};
use crate::sampling::replicas::{OnCpu, OnGpu};
use crate::sampling::{Coupled, low_classes};
use engine::mc::{
    Action, EnergyChange, Replicas, ReplicasToMake, Trajectory, Update, complex_normal,
};
use fourier::{InstructionSet, Layout};
use gpu::membrane::{Grid, Shape, Stretching};
use gpu::testing::gpu_queue;
use gpu::{FftPlan, Precision, membrane};
use num_complex::{Complex32, Complex64};
use stats::root_mean_square;
use stats::testing::rng;

/// This is not a multiple of the replicas that a group of the kernels takes.
const REPLICAS: usize = 5;

fn shape(model: Model, replicas: usize) -> Shape {
    let (layout, components) = (Layout::new(model.reach()), model.components);
    Shape { layout, modes: model.modes().collect(), components, chains: 1, replicas }
}

/// Draws amplitudes of about their thermal size, by replica, component and mode.
fn thermal_amplitudes(model: Model, replicas: usize) -> Vec<Complex64> {
    let (modes, mut rng) = ((0..replicas * model.components).flat_map(|_| model.modes()), rng(1));
    modes.map(|m| complex_normal(&mut rng) / model.guessed_stiffness(m).sqrt()).collect()
}

fn both(parameters: &Parameters, amplitudes: &[Complex64]) -> (OnGpu, OnCpu) {
    let (model, queue) = (parameters.model(), gpu_queue());
    let root_masses = Vec::from_iter(model.modes().map(|m| model.guessed_stiffness(m).sqrt()));
    let no_chains = Coupled::default();
    let from = |gpu| ReplicasToMake {
        amplitudes: amplitudes.to_vec(),
        root_masses: &root_masses,
        auxiliary: &no_chains,
        instructions: InstructionSet::widest(),
        gpu,
    };
    (
        OnGpu::new(parameters, from(Some(&queue)), &queue).unwrap(),
        OnCpu::new(parameters, from(None)),
    )
}

fn configuration(parameters: &Parameters, amplitudes: &[Complex64]) -> Configuration {
    let mut action =
        Configuration::new(parameters, &SavedField::default(), InstructionSet::widest());
    action.set_amplitudes(amplitudes);
    action.refresh();
    action
}

fn numbers(samples: &[Sample]) -> Vec<f64> {
    let observables = samples.iter().flat_map(|sample| [sample.square, sample.screening]);
    observables.flat_map(|own| own.controls.into_iter().chain([own.value])).collect()
}

/// The numbers must agree within the rounding of `f32`, in sums that largely cancel.
#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], scale: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() < 3e-4 * (scale + expected.abs()),
            "{index}: {found} against {expected}"
        );
    }
}

#[test]
fn gpu_force_and_energy_match_the_plain_formula() {
    let parameters = taut_membrane(1).key.parameters;
    let (model, amplitudes) =
        (parameters.model(), thermal_amplitudes(parameters.model(), REPLICAS));
    let (on_gpu, _) = both(&parameters, &amplitudes);
    // The grid of the kicks leaves out the strains at 2 l, so the force is taken on a finer one.
    let grid = Grid { shape: shape(model, REPLICAS), plan: FftPlan::new(16, Precision::Single) };
    let gradients = gradients_on(grid, model, &amplitudes);
    let count = amplitudes.len() / REPLICAS;
    for (replica, own) in amplitudes.chunks(count).enumerate() {
        let mut field = configuration(&parameters, own).field;
        let energy = on_gpu.potential_energy(on_gpu.exact.energies()[replica]);
        assert!((energy / plain::energy(&field) - 1.0).abs() < 1e-13);
        let waves = (0..model.components).flat_map(|a| model.modes().map(move |m| (a, m)));
        for ((a, m), found) in waves.zip(&gradients[replica * count..]) {
            let value = field.amplitude(a, m);
            let exact = plain::gradient(&mut field, a, m) - model.bare_stiffness(m) * value;
            let gap = Complex64::new(found.re.into(), found.im.into()) - exact;
            assert!(gap.norm() < 1e-5 * model.guessed_stiffness(m).sqrt(), "{m:?}: {gap}");
        }
    }
}

fn gradients_on(grid: Grid, model: Model, amplitudes: &[Complex64]) -> Vec<Complex32> {
    let (queue, shape) = (gpu_queue(), grid.shape.clone());
    let stretching = Stretching::new(&queue, grid, &|_, big| model.strain_energy(big)).unwrap();
    let rounded =
        Vec::from_iter(amplitudes.iter().map(|phi| Complex32::new(phi.re as f32, phi.im as f32)));
    stretching.gradient_at(&queue.upload(&shape.to_arrays(&rounded)).unwrap()).unwrap();
    shape.to_lists(&stretching.gradients.read().unwrap())
}

fn assert_plan_matches_the_cpu(plan: FftPlan) {
    let cutoff = plan.side as u32 / 3;
    let model = Model { coupling: 0.25 * f64::from(cutoff * cutoff), ..plain::soft_model(cutoff) };
    let amplitudes = thermal_amplitudes(model, 1);
    let found = gradients_on(Grid { shape: shape(model, 1), plan }, model, &amplitudes);
    let expected = gradient_on_cpu(model, &[], plan.side, &amplitudes, InstructionSet::widest());
    assert_eq!(compare_forces(model, &found, &expected), Ok(()), "{plan:?}");
}

/// The other tests have the radices 2, 3, 4, 6, 8 and 12.
#[test]
fn gpu_force_matches_the_cpu_with_the_radix_24_in_three_passes() {
    assert_plan_matches_the_cpu(FftPlan::new(384, Precision::Single));
}

#[test]
#[ignore = "takes several minutes on a stand-in"]
fn gpu_force_matches_the_cpu_on_the_grid_of_every_planned_cutoff() {
    for side in [36, 72, 96, 128, 144, 192, 288, 384, 576, 768, 1024, 1152, 1536, 2304, 3072] {
        assert_plan_matches_the_cpu(FftPlan::new(side, Precision::Single));
    }
    assert_plan_matches_the_cpu(FftPlan::with_points(192, Precision::Single, 12));
    // So many lanes make the exchange go in halves.
    assert_plan_matches_the_cpu(FftPlan { lanes: 8, ..FftPlan::new(768, Precision::Single) });
}

#[test]
fn the_check_of_a_device_notices_one_wrong_mode_and_a_wrong_energy() {
    let model = coupled_membrane(1).key.model();
    let expected =
        gradient_on_cpu(model, &[], 48, &thermal_amplitudes(model, 1), InstructionSet::widest());
    let mut found =
        Vec::from_iter(expected.iter().map(|f| Complex32::new(f.re as f32, f.im as f32)));
    assert_eq!(compare_forces(model, &found, &expected), Ok(()));
    for wrong in [-found[0], Complex32::new(f32::NAN, 0.0)] {
        found[0] = wrong;
        assert!(compare_forces(model, &found, &expected).is_err());
    }
    assert!(
        [100.001, f64::NAN].iter().all(|&energy| compare_energies(energy, 100.0, 1e-9).is_err())
    );
}

#[test]
fn gpu_measures_all_that_the_cpu_does() {
    for task in [taut_membrane(1), buckled_sheet(1), soft_task((160, 16), 6.2, Update::Hmc, 1)] {
        let (parameters, model) = (task.key.parameters, task.key.model());
        let amplitudes = thermal_amplitudes(model, REPLICAS);
        let (mut on_gpu, mut on_cpu) = both(&parameters, &amplitudes);
        let mut variates =
            ControlVariates::new(model, &low_classes(model), InstructionSet::widest());
        let of_replicas =
            amplitudes.chunks(amplitudes.len() / REPLICAS).zip(on_gpu.exact.energies());
        for ((own, &energies), found) in of_replicas.zip(on_gpu.observations().unwrap()) {
            let Configuration { field, modes, .. } = configuration(&parameters, own);
            let uniform = UniformStrain::of(&field).map_or(0.0, |uniform| uniform.energy());
            let energy = field.bending_energy() + field.stretching_energy() + uniform;
            assert!((on_gpu.potential_energy(energies) / energy - 1.0).abs() < 1e-12);
            let samples = variates.measure(&field, None);
            let expected = Observation::new(
                &field,
                &modes,
                samples,
                variates.plain_squares(),
                parameters.measures_directions(),
            );
            assert_near(&numbers(&found.samples), &numbers(&expected.samples), 1.0);
            assert_near(&found.screening, &expected.screening, 1.0);
            assert_near(&found.class_squares, &expected.class_squares, 1e-30);
            assert_near(&found.contractions, &expected.contractions, 0.0);
            assert_near(&found.mirrored_squares, &expected.mirrored_squares, 0.0);
        }
        // The CPU takes these on the grid of its kicks, which leaves out the shortest strains.
        let [found, expected] =
            [on_gpu.virials(), on_cpu.virials()].map(|virials| virials.unwrap()[0]);
        assert!(
            (found[0] / expected[0] - 1.0).abs() < 0.01
                && (found[1] / expected[1] - 1.0).abs() < 1e-6
        );
    }
}

#[test]
fn gpu_measures_further_terms_as_the_cpu_does() {
    let parts = |all: &[Complex64]| Vec::from_iter(all.iter().flat_map(|z| [z.re, z.im]));
    let in_two_components = every_term(taut_membrane(1), [2, 3]);
    for task in [disordered_strip(1), clean_strip(1), in_two_components] {
        let (parameters, model) = (task.key.parameters, task.key.model());
        let amplitudes = thermal_amplitudes(model, REPLICAS);
        let (on_gpu, _) = both(&parameters, &amplitudes);
        let of_replicas =
            amplitudes.chunks(amplitudes.len() / REPLICAS).zip(on_gpu.exact.energies());
        for ((own, &energies), found) in of_replicas.zip(on_gpu.observations().unwrap()) {
            let action = configuration(&parameters, own);
            let energy = action.field.bending_energy() + action.interaction_energy();
            assert!((on_gpu.potential_energy(energies) / energy - 1.0).abs() < 1e-12);
            let Configuration { field, modes, .. } = action;
            let squares = class_squares(&field, &modes);
            let expected = Observation::new(&field, &modes, Vec::new(), &squares, false);
            assert_near(&found.screening, &expected.screening, 1.0);
            assert_near(&found.class_squares, &expected.class_squares, 1e-30);
            assert_near(&found.contractions, &expected.contractions, 0.0);
            let [found, expected] = [found, expected].map(|own| own.shape.unwrap_or_default());
            assert_eq!(found.amplitudes, expected.amplitudes);
            assert_near(&parts(&found.strains), &parts(&expected.strains), 1.0);
        }
    }
}

#[test]
fn gpu_exact_chain_has_momenta_of_unit_variance_and_nearly_keeps_its_energy_in_short_steps() {
    for task in [taut_membrane(1), buckled_sheet(1), disordered_strip(1)] {
        let model = task.key.model();
        let amplitudes = thermal_amplitudes(model, 16);
        let (mut on_gpu, _) = both(&task.key, &amplitudes);
        let changes = on_gpu.propose(Trajectory::drawn(0.02, &mut rng(1)), &mut rng(2)).unwrap();
        // Each |p|² has the mean 1 and the variance 1, and four errors are allowed.
        let (kinetic, count) =
            (changes.iter().map(|own| own.kinetic_before).sum::<f64>(), amplitudes.len() as f64);
        assert!((kinetic - count).abs() < 4.0 * count.sqrt());
        let rms = |of: fn(&EnergyChange) -> f64| {
            root_mean_square(&Vec::from_iter(changes.iter().map(of)))
        };
        let error = rms(|own| own.rise + own.kinetic_after - own.kinetic_before);
        // What is left is the energy of the strains that the grid of the kicks lacks.
        assert!(error < 0.03 * rms(|own| own.rise), "{error}");
        // Only the replicas that are accepted move.
        on_gpu.accept(&Vec::from_iter((0..16).map(|replica| replica % 2 == 0))).unwrap();
        let (after, length) = (on_gpu.exact.amplitudes().unwrap(), amplitudes.len() / 16);
        let have_moved = after.chunks(length).zip(amplitudes.chunks(length)).map(|(a, b)| a != b);
        assert!(have_moved.enumerate().all(|(replica, has_moved)| has_moved == (replica % 2 == 0)));
    }
}

fn coupled_motion(model: Model, amplitudes: &[Complex64], replicas: usize) -> GpuMotion {
    let (chains, shape) = (CoupledChains::new(model, replicas), shape(model, replicas));
    GpuMotion::new(&gpu_queue(), &chains, model, shape, amplitudes, InstructionSet::widest())
        .unwrap()
}

#[test]
fn gpu_coupled_chains_measure_the_low_modes_and_the_high_bands_as_the_cpu_does() {
    let model = Model { components: 2, coupling: 160.0, ..plain::soft_model(36) };
    let amplitudes = thermal_amplitudes(model, 2);
    let found = coupled_motion(model, &amplitudes, 2).measure().unwrap();
    let mut on_cpu = CoupledChains::new(model, 1).motion(model, InstructionSet::widest());
    for (own, found) in amplitudes.chunks(amplitudes.len() / 2).zip(found) {
        on_cpu.restore(&first_positions(model, own));
        for (found, expected) in found.iter().zip(on_cpu.measure()) {
            assert_eq!(found.len(), low_classes(model).len() + 1);
            assert_near(&numbers(found), &numbers(&expected), 1.0);
        }
    }
}

#[test]
fn gpu_coupled_chains_stay_together_and_err_in_energy_as_the_square_of_the_step() {
    let model = coupled_membrane(1).key.model();
    let error = |count: u32| {
        let mut motion = coupled_motion(model, &thermal_amplitudes(model, REPLICAS), REPLICAS);
        let steps = trajectory_of(count, f64::from(count).recip());
        let outcomes = motion.attempt(steps, Stage::Tuning, &mut rng(1)).unwrap();
        // δ is 0.001 here.
        assert!(outcomes.iter().all(|outcome| (1e-5..0.01).contains(&outcome.separation)));
        outcomes.iter().map(|outcome| outcome.energy_errors.unwrap()[0].abs()).sum::<f64>()
    };
    // The runs share their momenta. The next order in the step is left.
    assert!((error(6) / error(12) - 4.0).abs() < 0.3, "{} {}", error(6), error(12));
}

#[test]
fn gpu_replica_that_blows_up_goes_back_and_spoils_no_other() {
    let model = coupled_membrane(1).key.model();
    let mut amplitudes = thermal_amplitudes(model, 2);
    let run = |amplitudes: &[Complex64]| {
        let mut motion = coupled_motion(model, amplitudes, 2);
        let outcomes = motion.attempt(trajectory_of(4, 0.3), Stage::Measuring, &mut rng(1));
        (outcomes.unwrap(), motion.positions().unwrap())
    };
    let (sound, sound_positions) = run(&amplitudes);
    for phi in &mut amplitudes[..model.mode_count()] {
        *phi *= 30.0;
    }
    let (outcomes, positions) = run(&amplitudes);
    let second = positions.len() / 2;
    assert_eq!(outcomes[0].energy_errors, None);
    assert_eq!(positions[..second], first_positions(model, &amplitudes)[..second]);
    assert!(numbers(&outcomes[0].samples[0]).iter().all(|number| number.is_finite()));
    assert_eq!(
        (outcomes[1].energy_errors, &positions[second..]),
        (sound[1].energy_errors, &sound_positions[second..])
    );
}

#[test]
fn kernels_compile_for_cuda() {
    assert_compiles_for_cuda(64, 192, Precision::Single, "sm_90");
}

#[test]
#[ignore = "slow"]
fn kernels_in_double_precision_compile_for_cuda() {
    assert_compiles_for_cuda(64, 256, Precision::Double, "sm_80");
    assert_compiles_for_cuda(1024, 4096, Precision::Double, "sm_86");
}

fn assert_compiles_for_cuda(cutoff: u32, side: usize, precision: Precision, architecture: &str) {
    gpu::testing::load_nvrtc();
    let grid =
        Grid { shape: shape(plain::soft_model(cutoff), 1), plan: FftPlan::new(side, precision) };
    for source in membrane::every_source(&grid) {
        let compiled = gpu::compile_for_cuda(&source, architecture).unwrap();
        println!("{}", compiled.log);
        assert!(compiled.binary.starts_with(b"\x7fELF") && !compiled.log.contains("warning"));
    }
}
