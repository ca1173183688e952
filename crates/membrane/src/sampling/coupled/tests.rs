//! Whole tasks with coupled chains, against reference values, exact limits and the exact chain.

use super::scheme::{CHAINS, LARGEST_STEP, USUAL_LENGTH, grid_side, tolerated_energy_error};
use super::*;
use crate::energy::{Model, System, measured_high_bands};
use crate::results::Membrane;
use crate::sampling::{HeightRecord, low_classes};
use crate::testing::{soft_task, taut, with_derivatives};
use crate::{Key, Record, Task};
use engine::mc::{Simulation, Update, diagnose, task_warnings};
use engine::testing::simulate;
use fourier::{InstructionSet, Mode};
use stats::testing::assert_agree;
use stats::{Estimate, standard_deviation};

fn task(shape: (u32, u32), k: f64, sweeps: u64) -> Task {
    with_derivatives(soft_task(shape, k, Update::Hmc, sweeps))
}

fn membrane(record: &Record) -> Membrane {
    Membrane::new(&[record], &mut Vec::new()).unwrap()
}

fn derivatives(record: &Record) -> Derivatives {
    let coupled = record.observed().and_then(HeightRecord::derivatives);
    Derivatives::by_grid(record.task.key.model(), coupled.into_iter()).remove(0)
}

/// Runs a task, which must draw no warning.
fn measured(task: Task) -> Membrane {
    let record = simulate(task).record().unwrap();
    assert_eq!(task_warnings(&diagnose(&[&record])), []);
    membrane(&record)
}

/// Warms up, and then measures with the chains as `change` leaves them.
fn altered(task: Task, change: impl Fn(&mut CoupledChains)) -> Record {
    let mut simulation = Simulation::start(task, InstructionSet::widest());
    while simulation.state().sweeps().0 < task.method.warmup.into() {
        simulation.step().unwrap();
    }
    let mut state = simulation.save();
    change(state.auxiliary.chains.as_mut().unwrap());
    simulation = Simulation::resume(state, InstructionSet::widest());
    while !simulation.state().is_finished() {
        simulation.step().unwrap();
    }
    simulation.save().record().unwrap()
}

#[test]
fn derivatives_match_the_reference() {
    let rows: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../../../../../tests/data/derivatives.json")).unwrap();
    for row in rows {
        let System { size, cutoff, young_modulus, .. } =
            serde_json::from_value(row.clone()).unwrap();
        let found =
            serde_json::json!(measured(task((size, cutoff), young_modulus, 1200)).derivatives);
        for (expected, found) in
            row["derivatives"].as_array().unwrap().iter().zip(found.as_array().unwrap())
        {
            for name in [
                "green_by_cutoff",
                "screening_by_cutoff",
                "green_by_coupling",
                "screening_by_coupling",
            ] {
                let [expected, found]: [Estimate; 2] =
                    [expected, found].map(|row| serde_json::from_value(row[name].clone()).unwrap());
                assert_agree(found, expected);
                assert!(found.error < 2.0 * expected.error, "{name}: {found}");
            }
        }
    }
}

#[test]
fn a_harmonic_membrane_has_the_derivatives_of_its_bare_stiffness() {
    check_harmonic_derivatives(&[(3, 1), (9, 2)]);
}

#[test]
#[ignore = "slow"]
fn a_larger_harmonic_membrane_has_them_too() {
    check_harmonic_derivatives(&[(16, 1)]);
}

/// Each case is a cutoff and a number of components.
fn check_harmonic_derivatives(cases: &[(u32, u32)]) {
    for &(cutoff, components) in cases {
        let rows = measured(taut(task((160, cutoff), 1e-9, 300), components, [0.0; 2])).derivatives;
        assert_eq!(rows.len() as u32, (cutoff - 1).min(8));
        for row in rows {
            let fourth_power = (f64::from(row.m) / f64::from(cutoff)).powi(4);
            let found = [
                row.green_by_cutoff,
                row.green_by_coupling,
                row.screening_by_cutoff,
                row.screening_by_coupling,
            ];
            let exact = [8.0 * fourth_power / (1.0 - fourth_power), 0.0, 0.0, 0.0];
            // What is left is the rounding of `f32`, 10⁻⁷, over δ.
            let is_near = |(found, exact): (&Option<Estimate>, f64)| {
                (found.unwrap().value - exact).abs() < 1e-4
            };
            assert!(found.iter().zip(exact).all(is_near), "{row:?}");
        }
    }
}

/// Returns the mean over the low modes of ∂ ln G/∂ ln l.
fn mean_slope(record: &Record) -> f64 {
    let model = record.task.key.system.model();
    let count = low_classes(model).len();
    derivatives(record).of_logs.combination(&vec![1.0 / count as f64; count]).value
}

/// Returns how far halving the tuned step moves the mean slope, over eight walkers. Runs of one
/// seed share most of their noise, as long as their trajectories have one length.
fn shift_by_halving_the_step(task: Task) -> Estimate {
    let shift = |walker| {
        let task = Task { key: Key { walker, ..task.key }, ..task };
        let [tuned, halved] = [1, 2].map(|parts| {
            mean_slope(&altered(task, |chains| {
                chains.step = USUAL_LENGTH / f64::from(parts * chains.trajectory().steps)
            }))
        });
        tuned - halved
    };
    let shifts = Vec::from_iter((0..8).map(shift));
    Estimate::new(shifts.iter().sum::<f64>() / 8.0, standard_deviation(&shifts) / 8f64.sqrt())
}

#[test]
#[ignore = "slow"]
fn halving_the_step_moves_an_effective_exponent_by_under_a_thousandth() {
    let mut short = task((100, 10), 20.0, 50);
    short.method.warmup = 40;
    let shift = shift_by_halving_the_step(short);
    assert!(shift.value.abs() + 2.0 * shift.error < 0.001, "{shift}");
}

#[test]
#[ignore = "takes three minutes"]
fn halving_the_step_moves_it_as_little_in_larger_membranes_and_with_more_components() {
    for task in [
        task((320, 32), 3.9, 200),
        task((240, 24), 23.4, 200),
        taut(task((160, 16), 1.0, 60), 4, [0.0; 2]),
    ] {
        let shift = shift_by_halving_the_step(task);
        println!("{}: {shift}", task.key);
        assert!(shift.value.abs() + 2.0 * shift.error < 0.001);
    }
}

/// Simpson's rule over three couplings, against the exact chains at its ends.
#[test]
#[ignore = "slow"]
fn the_integral_of_a_derivative_is_the_difference_of_the_exact_chains() {
    let membranes = [1.0, 2.0, 4.0].map(|k| measured(taut(task((60, 6), k, 800), 3, [0.0; 2])));
    for index in 0..3 {
        let weights = [1.0, 4.0, 1.0].map(|weight| weight * 2f64.ln() / 3.0);
        let slopes =
            membranes.iter().map(|membrane| membrane.derivatives[index].green_by_coupling.unwrap());
        let [first, last] = [0, 2].map(|end| membranes[end].green[index].q4_green);
        let error = first.relative_error().hypot(last.relative_error());
        assert!(error < 0.016);
        assert_agree(
            Estimate::weighted_sum(weights.into_iter().zip(slopes)),
            Estimate::new((last.value / first.value).ln(), error),
        );
    }
}

#[test]
#[ignore = "slow"]
fn the_step_is_tuned_at_any_coupling() {
    for (k, components) in [(6.0, 1), (3000.0, 1), (1.0, 9)] {
        let record = simulate(taut(task((100, 10), k, 30), components, [0.0; 2])).record().unwrap();
        let found = record.observed().and_then(HeightRecord::derivatives).unwrap();
        let ratio = found.energy_error / tolerated_energy_error(record.task.key.system.model());
        // A whole number of steps may leave them up to a fifth shorter.
        assert!((0.5..1.4).contains(&ratio) && found.is_sound(), "K = {k}: {ratio}");
    }
}

#[test]
fn parted_chains_and_degenerate_weights_draw_a_warning_and_give_no_derivatives() {
    let apart: fn(&mut CoupledChains) = |chains| {
        let third = chains.positions.len() / CHAINS;
        for x in &mut chains.positions[..third] {
            *x = -*x;
        }
    };
    let coarse: fn(&mut CoupledChains) = |chains| chains.step = LARGEST_STEP;
    for (k, change, trouble) in [
        (6.0, apart, "chains-parted"),
        (400.0, coarse, "degenerate-weights"),
        (1e5, coarse, "degenerate-weights"),
    ] {
        let record = altered(task((160, 16), k, 60), change);
        let warnings = task_warnings(&diagnose(&[&record]));
        assert!(warnings.iter().any(|warning| warning.code == trouble), "{warnings:?}");
        assert!(membrane(&record).derivatives.is_empty());
    }
}

#[test]
fn a_lowered_cutoff_loses_the_modes_at_its_edge() {
    let model = task((640, 64), 1.0, 1).key.system.model();
    let (lowered, edge) = (model.lowered(0.01, 0.0), Mode::new(63, 10));
    assert!(model.contains(edge) && !lowered.contains(edge));
    assert!(
        (lowered.coupling / lowered.radius.powi(2) * 4096.0 / model.coupling - 1.0).abs() < 1e-14
    );
}

#[test]
fn every_planned_cutoff_has_a_grid_of_exactly_three_points_for_each_and_others_round_up() {
    let side = |cutoff: u32, k: f64| grid_side(task((10 * cutoff, cutoff), k, 1).key.model());
    for cutoff in [12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024] {
        assert_eq!([3.9, 23.4].map(|k| side(cutoff, k)), [3 * cutoff as usize; 2]);
        assert_eq!(fourier::smallest_side(3 * cutoff as usize), 3 * cutoff as usize);
    }
    assert_eq!([side(2, 3.9), side(20, 3.9), side(340, 3.9), side(32, 1e5)], [12, 64, 1024, 128]);
}

/// Returns ∂ ln G/∂ ln l and ∂ ln K(M)/∂ ln l in the first high band, and then those by ln u.
fn of_first_high_band(k: f64, sweeps: u64) -> (Model, [Estimate; 4]) {
    let mut task = task((360, 36), k, sweeps);
    task.method.warmup = 40;
    let (model, record) = (task.key.model(), simulate(task).record().unwrap());
    let found = derivatives(&record);
    assert_eq!((found.grid_side, found.high_bands.len()), (Some(108), 1));
    let first = 2 * low_classes(model).len();
    let column = |kind: usize| found.column(Variable::BOTH[kind / 2], first + kind % 2).unwrap();
    (model, std::array::from_fn(|kind| found.of_logs.estimate(column(kind))))
}

#[test]
fn a_high_band_has_the_harmonic_derivatives_at_weak_coupling() {
    let (model, harmonic) = of_first_high_band(1e-9, 20);
    let band = measured_high_bands(model.cutoff)[0];
    // ln G of a band is that of a weighted mean, and G |m|⁴ is not constant here.
    let green = |m: Mode| {
        model.lattice().norm_squared(m).powf(-0.4) * model.lattice().norm_fourth(m)
            / model.bare_stiffness(m)
    };
    let slope = |m: Mode| 8.0 / (model.radius.powi(4) / model.lattice().norm_fourth(m) - 1.0);
    let exact = band.mean_of(|m| green(m) * slope(m)) / band.mean_of(green);
    for (found, exact) in harmonic.into_iter().zip([exact, 0.0, 0.0, 0.0]) {
        assert!((found.value - exact).abs() < 2e-4, "{found} against {exact}");
    }
}

#[test]
#[ignore = "slow"]
fn a_high_band_continues_the_low_ones_at_strong_coupling() {
    // At fixed u, a derivative depends on x = |m|/l alone but for the box. The modes m = 4 and
    // m = 5 at the cutoff 16 lie on either side of this band, which has x = 0.28.
    let rows = measured(task((160, 16), 6.2, 300)).derivatives;
    let [below, above] = [rows[3], rows[4]].map(|row| {
        [
            row.green_by_cutoff,
            row.screening_by_cutoff,
            row.green_by_coupling,
            row.screening_by_coupling,
        ]
        .map(Option::unwrap)
    });
    for ((found, below), above) in of_first_high_band(6.2, 60).1.into_iter().zip(below).zip(above) {
        let between = Estimate::weighted_sum([(0.5, below), (0.5, above)].into_iter());
        assert_agree(found, between);
        assert!(found.error < 0.01, "{found}");
    }
}
