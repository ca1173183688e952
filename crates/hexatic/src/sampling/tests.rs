//! The energy and its force against the formula, on every instruction set.

use super::surface::{Surface, Totals};
use super::*;
use crate::testing::membrane;
use engine::mc::{Action, Placement, TracerEnergy, complex_normal};
use fourier::{Mode, Real};
use num_complex::Complex64;
use stats::standard_deviation;
use stats::testing::rng;
use std::f64::consts::TAU;

/// Computes H and the excess area straight from the formula, as sums over
/// `side` × `side` points of the unscaled square.
fn plain_totals(parameters: &Parameters, heights: &Heights, side: i32) -> Totals {
    let membrane = parameters.membrane;
    let (size, count) = (f64::from(membrane.size), f64::from(side * side));
    let tracer = parameters.tracer.map(|tracer| {
        (Mode::new(tracer.j as i32, 0), (0.5 * heights.tracer_slope / f64::from(tracer.j)).into())
    });
    let modes =
        Vec::from_iter(parameters.modes().zip(heights.amplitudes.iter().copied()).chain(tracer));
    let turns =
        Vec::from_iter((0..side).map(|k| Complex64::cis(TAU * f64::from(k) / f64::from(side))));
    let wave = |m: Mode, point: i32| {
        turns[(m.x * (point % side) + m.y * (point / side)).rem_euclid(side) as usize]
    };
    let q = |m: Mode| [m.x, m.y].map(|m| TAU * f64::from(m) / size);
    let (mut energy, mut area, mut sources) = (0.0, 0.0, Vec::new());
    for point in 0..side * side {
        let derivative = |by_x, by_y| {
            let term = |&(m, h): &(Mode, Complex64)| {
                let [x, y] = q(m).map(|q| q * Complex64::I);
                2.0 * (size / TAU * h * x.powi(by_x) * y.powi(by_y) * wave(m, point)).re
            };
            modes.iter().map(term).sum::<f64>()
        };
        let [x, y, xx, yy, xy] =
            [(1, 0), (0, 1), (2, 0), (0, 2), (1, 1)].map(|(i, j)| derivative(i, j));
        let g = 1.0 + x * x + y * y;
        let c = ((1.0 + y * y) * xx + (1.0 + x * x) * yy - 2.0 * x * y * xy) / g.powf(1.5);
        energy += (0.5 * membrane.bending_rigidity * g.sqrt() * c * c
            + 2.0 * membrane.mu * (g.sqrt() - 1.0))
            / count;
        area += (g.sqrt() - 1.0) / count;
        sources.push((xx * yy - xy * xy) / g.powf(1.5));
    }
    let lattice = Lattice::square((side as u32 - 1) / 2);
    for m in lattice.modes() {
        let source: Complex64 =
            (0..).zip(&sources).map(|(point, s)| s * wave(-m, point) / count).sum();
        energy +=
            membrane.hexatic_stiffness * source.norm_sqr() / (q(m)[0].powi(2) + q(m)[1].powi(2));
    }
    Totals { energy: energy * size * size, excess_area: area }
}

/// Draws heights as a harmonic membrane of this `rigidity` has them.
fn rough(parameters: &Parameters, rigidity: f64, seed: u64) -> Heights {
    let mut rng = rng(seed);
    let draw = |m: Mode| {
        complex_normal(&mut rng)
            / (AREA * rigidity * parameters.membrane.lattice().norm_fourth(m)).sqrt()
    };
    let tracer_slope = parameters.tracer.map_or(0.0, |_| 0.21);
    Heights { amplitudes: parameters.modes().map(draw).collect(), tracer_slope }
}

/// Lists fluid and hexatic membranes, free and in a shell, with the sides of their grids. One side is
/// odd, and the last has more rows than a vector has lanes.
fn cases() -> [(Parameters, i32); 5] {
    let case = |cutoff, grid_factor, stiffness, tracer: Option<[u32; 2]>| Parameters {
        membrane: Membrane { grid_factor, ..membrane(cutoff, stiffness, 1.3, 0.07) },
        tracer: tracer.map(|[inner_cutoff, j]| Dumbbell { inner_cutoff, j }),
        search_step: 0,
    };
    [
        (case(1, 4, 9.0, None), 4),
        (case(2, 6, 0.0, Some([1, 1])), 12),
        (case(3, 5, 9.0, Some([2, 2])), 15),
        (case(7, 6, 30.0, Some([6, 5])), 45),
        (case(17, 4, 30.0, Some([16, 1])), 72),
    ]
}

#[test]
fn the_energy_and_the_area_are_those_of_the_formula_at_any_slope_of_the_tracer() {
    for (parameters, side) in cases() {
        // Slopes are then of order 1.
        let heights = rough(&parameters, 0.3, 1);
        let at = |tracer_slope| {
            plain_totals(&parameters, &Heights { tracer_slope, ..heights.clone() }, side)
        };
        let [here, flat, moved] = [heights.tracer_slope, 0.0, -0.28].map(at);
        for instructions in InstructionSet::available_and_emulated() {
            let mut action = parameters.restore(&heights, instructions);
            assert!((action.interaction_energy() / here.energy - 1.0).abs() < 1e-11);
            assert!((action.excess_area() - here.excess_area).abs() < 1e-12);
            if parameters.tracer.is_some() {
                action.move_tracer(|_, energies| {
                    let difference = (energies[0].at(0.1001) - energies[0].at(0.0999)) / 2e-4;
                    assert!((energies[0].at(-0.28) - moved.energy + flat.energy).abs() < 1e-5);
                    assert!((energies[0].slope(0.1) - difference).abs() < 1e-4);
                    assert!((energies[0].observable(-0.28) - moved.excess_area).abs() < 1e-9);
                    Placement { orientation: 0, amplitude: -0.28 }
                });
                assert!((action.interaction_energy() / moved.energy - 1.0).abs() < 1e-11);
            }
        }
    }
}

fn gradient<T: Real>(
    parameters: &Parameters,
    heights: &Heights,
    instructions: InstructionSet,
) -> Surface<T> {
    let mut surface = Surface::new(parameters.membrane, instructions);
    // The second gradient must not depend on what the first has left.
    for _ in 0..2 {
        surface.modes.keep_only(&[], |_, h| h);
        for (m, &h) in parameters.modes().zip(&heights.amplitudes) {
            surface.modes.set(m, h);
        }
        if let Some(Dumbbell { j, .. }) = parameters.tracer {
            surface
                .modes
                .set(Mode::new(j as i32, 0), (0.5 * heights.tracer_slope / f64::from(j)).into());
        }
        surface.gradient();
    }
    surface
}

#[test]
fn the_force_agrees_with_differences_of_the_plain_energy() {
    for (parameters, side) in cases() {
        let heights = rough(&parameters, 0.3, 2);
        for (mode, m) in
            parameters.modes().enumerate().step_by(parameters.mode_count().div_ceil(4) | 1)
        {
            let step = 1e-5 / parameters.membrane.lattice().norm_squared(m);
            let slope = |direction: Complex64| {
                let [above, below] = [step, -step].map(|step| {
                    let mut moved = heights.clone();
                    moved.amplitudes[mode] += step * direction;
                    plain_totals(&parameters, &moved, side).energy
                });
                (above - below) / (4.0 * step)
            };
            let expected = Complex64::new(slope(1.0.into()), slope(Complex64::I));
            for instructions in InstructionSet::available_and_emulated() {
                let double = gradient::<f64>(&parameters, &heights, instructions).modes.get(m);
                let single = gradient::<f32>(&parameters, &heights, instructions).modes.get(m);
                assert!(
                    (double / expected - 1.0).norm() < 1e-6,
                    "{parameters}: {double}, {expected}"
                );
                assert!(
                    (single / expected - 1.0).norm() < 1e-4,
                    "{parameters}: {single}, {expected}"
                );
            }
        }
    }
}

#[test]
fn the_bare_dumbbell_has_the_plain_energy_and_gives_the_bare_couplings() {
    let (parameters, side) = cases()[3];
    let membrane = parameters.membrane;
    let tracer_alone = Heights { amplitudes: Vec::new(), tracer_slope: MAX_SLOPE };
    let plain = plain_totals(&parameters, &tracer_alone, side).energy;
    assert!((bare_energy(membrane, 5, MAX_SLOPE) / plain - 1.0).abs() < 1e-12);

    // The energy of other couplings is no polynomial, but the fit is good to 10⁻⁵ of their shift.
    let shifted = membrane.with(2.3, 0.05);
    let energy =
        |point| bare_energy(shifted, 5, MAX_SLOPE * point as f64 / (FIT_POINTS - 1) as f64);
    let energies =
        Resampled { values: (0..FIT_POINTS).map(energy).collect(), residuals: Vec::new() };
    let found = parameters.tracer_couplings(&energies).values[0];
    assert!((found - shifted.harmonic_rigidity(25.0)).abs() < 1e-5, "{found}");
}

/// A free energy moves by the mean change of H and half its variance. Its error is 10⁻³ kT or more.
#[test]
fn a_finer_grid_leaves_the_tracers_energy_alone_where_a_coarser_one_does_not() {
    let change = |grid_factor| {
        let energy = |grid_factor, seed| {
            let membrane = Membrane { grid_factor, ..membrane(8, 16.0, 4.0, 0.03) };
            let parameters = Parameters {
                membrane,
                tracer: Some(Dumbbell { inner_cutoff: 3, j: 3 }),
                search_step: 0,
            };
            let heights = rough(&parameters, 4.0, seed);
            let [tilted, flat] = [MAX_SLOPE, 0.0].map(|tracer_slope| {
                let heights = Heights { tracer_slope, ..heights.clone() };
                parameters.restore(&heights, InstructionSet::widest()).interaction_energy()
            });
            tilted - flat
        };
        let changes =
            Vec::from_iter((0..400).map(|seed| energy(grid_factor, seed) - energy(12, seed)));
        (changes.iter().sum::<f64>() / 400.0).abs() + 0.5 * standard_deviation(&changes).powi(2)
    };
    let [usual, coarse] = [DEFAULT_GRID_FACTOR, 4].map(change);
    assert!(usual < 1e-3 && coarse > 1e-3, "{usual}, {coarse}");
}
