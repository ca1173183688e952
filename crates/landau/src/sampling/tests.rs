//! The energy against its formula, and the chains against exact answers. Agreement means four
//! standard errors, and each test bounds its errors.

use super::*;
use crate::Record;
use crate::analysis::Response;
use crate::system::{Mode, System, UNIFORM_MODE, UniversalityClass};
use crate::testing::{exact, records, report};
use engine::mc::{Action, Placement, TracerEnergy, complex_normal};
use num_complex::Complex64;
use stats::Estimate;
use stats::testing::{assert_agree, rng};
use std::f64::consts::TAU;

/// Computes H straight from the formula, with φ⁴ summed in real space.
fn plain_energy(parameters: &Parameters, field: &Field) -> f64 {
    let system = parameters.system;
    let modes = Vec::from_iter(parameters.modes().map(|(_, m)| m).zip(&field.amplitudes));
    let copies = |m: Mode| if m == UNIFORM_MODE { 1.0 } else { 2.0 };
    let stiffness = |m: Mode| system.r + system.dispersion(m);
    let tracer_mode = [parameters.tracer.map_or(0, |tracer| tracer.j as i32), 0, 0];

    let side = 4 * system.cutoff as i32 + 2;
    let points = side.pow(system.class.dimension);
    let mut density_sum = 0.0;
    for point in 0..points {
        let [x, y, z] = [point % side, point / side % side, point / side / side];
        let wave = |m: Mode| {
            Complex64::cis(TAU * f64::from(m[0] * x + m[1] * y + m[2] * z) / f64::from(side))
        };
        let fast: f64 = modes.iter().map(|&(m, phi)| copies(m) * (phi * wave(m)).re).sum();
        let slow = field.tracer_amplitude * wave(tracer_mode).re;
        let phi = fast / system.volume().sqrt() + slow;
        density_sum += 0.5 * stiffness(tracer_mode) * slow * slow + 0.25 * system.u * phi.powi(4);
    }
    let of_modes = modes.iter().map(|&(m, phi)| 0.5 * copies(m) * stiffness(m) * phi.norm_sqr());
    of_modes.sum::<f64>() + density_sum * system.volume() / f64::from(points)
}

/// Draws a configuration in each dimension, with no tracer, with a uniform one and with a wave.
fn random_configurations() -> Vec<(Parameters, Field)> {
    let mut cases = Vec::new();
    for (dimension, cutoff) in [(1, 5), (2, 3), (3, 2)] {
        let system = UniversalityClass { dimension, sigma: 0.9 }.system(cutoff, [-0.4, 7.0]);
        for j in [None, Some(0), Some(1)] {
            let tracer = j.map(|j| Tracer { inner_cutoff: 1, j, max_amplitude: 1.0 });
            let parameters = Parameters { tracer, ..Parameters::free(system) };
            let mut rng = rng(1);
            let amplitudes = parameters.modes().map(|(_, m)| {
                let phi = complex_normal(&mut rng);
                if m == UNIFORM_MODE { phi.re.into() } else { phi }
            });
            let tracer_amplitude = if tracer.is_some() { 0.3 } else { 0.0 };
            cases.push((parameters, Field { amplitudes: amplitudes.collect(), tracer_amplitude }));
        }
    }
    cases
}

#[test]
fn the_interaction_is_that_of_the_formula() {
    for (parameters, field) in random_configurations() {
        assert!(parameters.is_shape_of(&field));
        let action = parameters.restore(&field, InstructionSet::widest());
        let harmonic = Parameters { system: System { u: 0.0, ..parameters.system }, ..parameters };
        let expected = plain_energy(&parameters, &field) - plain_energy(&harmonic, &field);
        assert!((action.interaction_energy() - expected).abs() < 1e-9, "{parameters}");
    }
}

/// Takes ∂H/∂φ* of one `mode` from central differences of the plain energy.
fn plain_gradient(parameters: &Parameters, field: &Field, mode: usize) -> Complex64 {
    let step = 1e-5;
    let energy_after = |shift: Complex64| {
        let mut moved = field.clone();
        moved.amplitudes[mode] += shift;
        plain_energy(parameters, &moved)
    };
    let slope = |direction: Complex64| {
        (energy_after(step * direction) - energy_after(-step * direction)) / (2.0 * step)
    };
    0.5 * Complex64::new(slope(Complex64::ONE), slope(Complex64::I))
}

#[test]
fn the_force_agrees_with_differences_of_the_plain_energy() {
    for (parameters, field) in random_configurations() {
        let mut action = parameters.restore(&field, InstructionSet::widest());
        for (mode, phi) in field.amplitudes.iter().enumerate() {
            let index = action.array_index(mode);
            let [re, im] = action.force_arrays(0);
            re[index] = phi.re as f32;
            im[index] = phi.im as f32;
        }
        action.interaction_gradient();

        // We check five modes, and the uniform one.
        let stride = field.amplitudes.len().div_ceil(5);
        for (mode, phi) in field.amplitudes.iter().enumerate() {
            if mode.is_multiple_of(stride) || action.is_real(mode) {
                let harmonic_part = action.bare_stiffness(mode) * phi;
                let expected = plain_gradient(&parameters, &field, mode) - harmonic_part;
                let index = action.array_index(mode);
                let [re, im] = action.force_arrays(0);
                let found = Complex64::new(re[index].into(), im[index].into());
                assert!((found - expected).norm() < 1e-4, "{parameters}: {found}, {expected}");
            }
        }
    }
}

#[test]
fn the_tracers_energy_is_that_of_the_formula() {
    for (parameters, field) in random_configurations() {
        if parameters.tracer.is_none() {
            continue;
        }
        let plain_at = |tracer_amplitude| {
            plain_energy(&parameters, &Field { tracer_amplitude, ..field.clone() })
        };
        let expected = plain_at(-0.8) - plain_at(0.0);
        parameters.restore(&field, InstructionSet::widest()).move_tracer(|_, energies| {
            assert!((energies[0].at(-0.8) - expected).abs() < 1e-8, "{parameters}");
            Placement { orientation: 0, amplitude: 0.0 }
        });
    }
}

/// Computes ln(χ/(l + ½)^σ) and ln(Binder ratio) of a chain with the modes 0 and ±1 alone, by the
/// midpoint rule in φ₀ and in s = |φ₁|².
fn by_quadrature(system: System) -> [f64; 2] {
    let midpoints = |step: f64, count| (0..count).map(move |i| step * (f64::from(i) + 0.5));
    let stiffness = system.r + system.axial_dispersion(1);
    let quartic_factor = 0.25 * system.u / system.volume();
    let [mut norm, mut second_moment, mut fourth_moment] = [0.0; 3];
    for phi in midpoints(0.05, 200) {
        let square = phi * phi;
        for s in midpoints(0.005, 4000) {
            let quartic = quartic_factor * (square * square + 12.0 * square * s + 6.0 * s * s);
            let weight = (-0.5 * system.r * square - stiffness * s - quartic).exp();
            norm += weight;
            second_moment += weight * square;
            fourth_moment += weight * square * square;
        }
    }
    let susceptibility = second_moment / norm;
    let binder_ratio = fourth_moment / norm / susceptibility.powi(2);
    [(susceptibility / system.length().powf(system.class.sigma)).ln(), binder_ratio.ln()]
}

fn assert_agrees_with_quadrature(records: &[Record]) {
    let system = records[0].task.key.system;
    let [scaled_susceptibility, binder_ratio] = by_quadrature(system).map(f64::exp);
    let susceptibility = scaled_susceptibility * system.length().powf(system.class.sigma);
    let field = &report(records).landau_fields[0];
    assert_agree(field.susceptibility, exact(susceptibility));
    assert_agree(field.binder_ratio, exact(binder_ratio));
    assert!(field.susceptibility.relative_error() < 0.01 && field.binder_ratio.error < 0.01);
}

#[test]
fn three_modes_and_their_response_to_r_and_u_agree_with_quadrature() {
    let records =
        records("dimension = 1; sigma = 0.7; cutoff = 1; r = -0.6; u = 0.8; sweeps = 400_000");
    assert_agrees_with_quadrature(&records);

    let system = records[0].task.key.system;
    let series = Response::all(&[&records[0]]).remove(0).series;
    let here = by_quadrature(system);
    // Central differences over this shift are far better than the errors.
    let step = 0.01;
    for [x, y] in [[1.0, 0.0], [0.0, 1.0], [1.0, -1.0]] {
        let [above, below] = [step, -step].map(|shift| {
            let r = system.r + shift * x * system.u;
            let u = system.u + shift * y * system.u;
            by_quadrature(System { r, u, ..system })
        });
        for observable in 0..2 {
            let found = |factors: [f64; WEIGHTS]| {
                let mut all_factors = vec![0.0; observable * WEIGHTS];
                all_factors.extend(factors);
                series.combination(&all_factors)
            };
            let first_order = found([0.0, x, y, 0.0, 0.0, 0.0]);
            let second_order = found([0.0, 0.0, 0.0, x * x, x * y, y * y]);
            let rise = above[observable] - here[observable];
            let fall = here[observable] - below[observable];
            assert_agree(first_order, exact((rise + fall) / (2.0 * step)));
            assert_agree(second_order, exact((rise - fall) / (2.0 * step * step)));
            assert!(first_order.error < 0.02, "{first_order}");
            assert!(second_order.error < 0.1, "{second_order}");
        }
    }
}

/// Below r = −2, steps that make and remove domain walls follow each trajectory. At this u, two
/// walls are there for much of the time, so a wrong probability of those steps would show.
#[test]
fn three_modes_with_reversals_agree_with_quadrature() {
    let records = records("dimension = 1; sigma = 0.7; cutoff = 1; r = -5; u = 8; sweeps = 50_000");
    assert!(can_pin_walls(&records[0].task.key));
    assert_agrees_with_quadrature(&records);
}

/// Asserts that `found` is `base` + `shift`, apart from noise and a share of the shift that is `left_out`.
#[track_caller]
fn assert_is_shifted(found: Estimate, base: f64, shift: f64, left_out: f64) {
    let ratio = Estimate::new((found.value - base) / shift, found.error / shift.abs());
    assert!((ratio.value - 1.0).abs() < left_out + 4.0 * ratio.error, "{ratio}");
    assert!(ratio.error < 0.2, "{ratio}");
}

/// r̃ = r + 3u Σ G/V, and ũ = u − 9u² Σ G²/V for the uniform tracer. What follows is smaller by
/// about 3u Σ G²/V, which is under 1 %, and the fit of the series in c² adds 1.5 % to the second.
#[test]
fn a_weak_coupling_gives_the_first_order_in_every_dimension() {
    let r = 0.3;
    for (dimension, cutoff, u) in [(1, 8, 0.003), (2, 3, 0.01), (3, 2, 0.03)] {
        let shell = format!("dimension = {dimension}; cutoff = {cutoff}; inner_cutoff = 1");
        let records = records(&format!(
            "{shell}; sigma = 0.8; r = {r}; u = {u}; tracers = [0, 1]; sweeps = 8000"
        ));
        let system = records[0].task.key.system;
        let loop_sum = |power| {
            let greens = system.modes(Some(1)).map(|(_, m)| (r + system.dispersion(m)).recip());
            2.0 / system.volume() * greens.map(|green| green.powi(power)).sum::<f64>()
        };
        let tracers = &report(&records).landau_shells[0].tracers;
        for tracer in tracers {
            assert_is_shifted(tracer.effective_r, r, 3.0 * u * loop_sum(1), 0.01);
        }
        assert_is_shifted(tracers[0].effective_u, u, -9.0 * u * u * loop_sum(2), 0.03);
        assert_is_shifted(tracers[1].effective_u, 0.0, u, 0.03);
    }
}

/// M² = −r/u, less 3⟨φ²⟩ of the other modes. The next order is about 10⁻³ of it.
#[test]
fn a_large_field_moves_deep_in_the_ordered_phase() {
    let records =
        records("dimension = 2; sigma = 1.2; cutoff = 12; r = -3; u = 0.5; sweeps = 2000");
    let system = records[0].task.key.system;
    let field = &report(&records).landau_fields[0];
    // In the ordered phase, each other mode has the stiffness −2r beyond its dispersion.
    let others: f64 = system.modes(Some(0)).map(|(_, m)| 2.0 / (6.0 + system.dispersion(m))).sum();
    let expected = 6.0 * system.volume() - 3.0 * others;
    assert_agree(field.susceptibility, Estimate::new(expected, 1e-3 * expected));
    assert!(!field.distrusted && field.susceptibility.relative_error() < 1e-3);
}
