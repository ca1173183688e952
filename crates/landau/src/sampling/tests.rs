//! The energy against its formula, and the chains against exact answers. Agreement means four
//! standard errors, and each test bounds its errors.

use super::*;
use crate::analysis::Response;
use crate::system::{System, UniversalityClass};
use crate::testing::records;
use engine::mc::{Action, Placement, TracerEnergy, complex_normal};
use engine::testing::analyzed;
use num_complex::Complex64;
use stats::Estimate;
use stats::testing::{assert_agree, rng};
use std::f64::consts::TAU;

/// H, with φ⁴ summed in real space straight from the formula.
fn plain_energy(parameters: &Parameters, field: &Field) -> f64 {
    let (system, c) = (parameters.system, field.tracer_amplitude);
    let (side, volume) = (4 * system.cutoff as i32 + 2, system.volume());
    let modes = Vec::from_iter(parameters.modes().map(|(_, m)| m).zip(&field.amplitudes));
    let copies = |m| if m == [0; 3] { 1.0 } else { 2.0 };
    let slow = [parameters.tracer.map_or(0, |tracer| tracer.j as i32), 0, 0];
    let points = side.pow(system.class.dimension);
    let at_point = |point: i32| {
        let wave = |m: [i32; 3]| {
            let along = |axis: u32| m[axis as usize] * (point / side.pow(axis) % side);
            Complex64::cis(TAU * f64::from((0..3).map(along).sum::<i32>()) / f64::from(side))
        };
        let fast: f64 = modes.iter().map(|&(m, phi)| copies(m) * (phi * wave(m)).re).sum();
        let held = c * wave(slow).re;
        let bare = 0.5 * (system.r + system.dispersion(slow)) * held * held;
        (bare + 0.25 * system.u * (fast / volume.sqrt() + held).powi(4)) * volume
            / f64::from(points)
    };
    let bare = |&(m, phi): &(_, &Complex64)| {
        0.5 * copies(m) * (system.r + system.dispersion(m)) * phi.norm_sqr()
    };
    modes.iter().map(bare).sum::<f64>() + (0..points).map(at_point).sum::<f64>()
}

#[test]
fn the_energy_the_force_and_the_tracers_energy_are_those_of_the_formula() {
    let shapes = [(1, 5), (2, 3), (3, 2)].into_iter();
    for ((dimension, cutoff), j) in
        shapes.flat_map(|shape| [None, Some(0), Some(1)].map(|j| (shape, j)))
    {
        let system = UniversalityClass { dimension, sigma: 0.9 }.system(cutoff, [-0.4, 7.0]);
        let tracer = j.map(|j| Tracer { inner_cutoff: 1, j, max_amplitude: 1.0 });
        let (parameters, mut rng) = (Parameters { tracer, ..Parameters::free(system) }, rng(1));
        let draw = |(_, m)| {
            let phi = complex_normal(&mut rng);
            if m == [0; 3] { phi.re.into() } else { phi }
        };
        let amplitudes = Vec::from_iter(parameters.modes().map(draw));
        let field = Field { amplitudes, tracer_amplitude: j.map_or(0.0, |_| 0.3) };
        assert!(parameters.is_shape_of(&field));
        let mut action = parameters.restore(&field, InstructionSet::widest());
        let energy_with = |change: &dyn Fn(&mut Field)| {
            let mut changed = field.clone();
            change(&mut changed);
            plain_energy(&parameters, &changed)
        };

        let modes = || field.amplitudes.iter().enumerate();
        let bare: f64 =
            modes().map(|(mode, phi)| action.bare_stiffness(mode) * phi.norm_sqr()).sum();
        let held = Parameters { system: System { u: 0.0, ..system }, ..parameters };
        let of_tracer = plain_energy(&held, &field) - bare;
        assert!(
            (bare + of_tracer + action.interaction_energy() - energy_with(&|_| ())).abs() < 1e-9
        );

        for (mode, phi) in modes() {
            let (index, [re, im]) = (action.array_index(mode), action.force_arrays(0));
            (re[index], im[index]) = (phi.re as f32, phi.im as f32);
        }
        action.interaction_gradient();
        for (mode, phi) in modes()
            .step_by(field.amplitudes.len().div_ceil(5))
            .chain(modes().filter(|x| x.1.im == 0.0))
        {
            let slope = |step: Complex64| {
                let at =
                    |sign: f64| energy_with(&|field| field.amplitudes[mode] += sign * 1e-5 * step);
                (at(1.0) - at(-1.0)) / 4e-5
            };
            let expected = Complex64::new(slope(1.0.into()), slope(Complex64::I))
                - action.bare_stiffness(mode) * phi;
            let (index, [re, im]) = (action.array_index(mode), action.force_arrays(0));
            assert!((Complex64::new(re[index].into(), im[index].into()) - expected).norm() < 1e-4);
        }

        if j.is_some() {
            let at = |c: f64| energy_with(&|field| field.tracer_amplitude = c);
            action.move_tracer(|_, energies| {
                assert!((energies[0].at(-0.8) - at(-0.8) + at(0.0)).abs() < 1e-8);
                Placement { orientation: 0, amplitude: 0.0 }
            });
        }
    }
}

/// ln(χ/(l + ½)^σ) and ln(Binder ratio) of the modes 0 and ±1, over φ₀ = x and |φ₁|² = s.
fn by_quadrature(system: System) -> [f64; 2] {
    let (mut sums, stiffness) = ([0.0; 3], system.r + system.dispersion([1, 0, 0]));
    let grid = |step: f64, count| (0..count).map(move |i| step * (f64::from(i) + 0.5));
    for (x, s) in grid(0.05, 200).flat_map(|x| grid(0.005, 4000).map(move |s| (x * x, s))) {
        let quartic = 0.25 * system.u / system.volume() * (x * x + 12.0 * x * s + 6.0 * s * s);
        let weight = (-0.5 * system.r * x - stiffness * s - quartic).exp();
        (0..).zip(&mut sums).for_each(|(power, sum)| *sum += weight * x.powi(power));
    }
    let scale = system.length().powf(system.class.sigma);
    [sums[1] / sums[0] / scale, sums[2] * sums[0] / sums[1].powi(2)].map(f64::ln)
}

#[test]
fn three_modes_and_their_response_to_r_and_u_agree_with_quadrature() {
    let records =
        records("dimension = 1\nsigma = 0.7\ncutoff = 1\nr = -0.6\nu = 0.8\nsweeps = 400_000");
    let (system, response) = (records[0].task.key.system, Response::all(&[&records[0]]).remove(0));
    let field = analyzed::<crate::Landau>(&records).0.landau_fields.remove(0);
    let [susceptibility, binder_ratio] =
        by_quadrature(system).map(|ln| Estimate::new(ln.exp(), 0.0));
    assert_agree(field.susceptibility, susceptibility.scaled(1.5f64.powf(0.7)));
    assert_agree(field.binder_ratio, binder_ratio);
    assert!(field.susceptibility.relative_error() < 0.01 && field.binder_ratio.error < 0.01);

    // Central differences over 0.01 are far better than the errors.
    let at = |[r, u]: [f64; 2]| {
        by_quadrature(System { r: system.r + 0.008 * r, u: system.u + 0.008 * u, ..system })
    };
    for [r, u] in [[1.0, 0.0], [0.0, 1.0], [1.0, -1.0]] {
        let [above, here, below] = [1.0, 0.0, -1.0].map(|sign| at([sign * r, sign * u]));
        for i in 0..2 {
            let found = |weights: [f64; WEIGHTS]| {
                response.series.combination(&[&[0.0; WEIGHTS][..i * WEIGHTS], &weights].concat())
            };
            let (slope, curvature) =
                (found([0.0, r, u, 0.0, 0.0, 0.0]), found([0.0, 0.0, 0.0, r * r, r * u, u * u]));
            assert_agree(slope, Estimate::new((above[i] - below[i]) / 0.02, 0.0));
            assert_agree(
                curvature,
                Estimate::new((above[i] - 2.0 * here[i] + below[i]) / 2e-4, 0.0),
            );
            assert!(slope.error < 0.02 && curvature.error < 0.1, "{slope}, {curvature}");
        }
    }
}

/// Below r = −2, steps that make and remove domain walls follow each trajectory. At this u, two
/// walls are there for much of the time, so a wrong probability of those steps would show.
#[test]
fn three_modes_with_reversals_agree_with_quadrature() {
    let records = records("dimension = 1\nsigma = 0.7\ncutoff = 1\nr = -5\nu = 8\nsweeps = 50_000");
    assert!(can_pin_walls(&records[0].task.key));
    let field = analyzed::<crate::Landau>(&records).0.landau_fields.remove(0);
    let [susceptibility, binder_ratio] =
        by_quadrature(records[0].task.key.system).map(|ln| Estimate::new(ln.exp(), 0.0));
    assert_agree(field.susceptibility, susceptibility.scaled(1.5f64.powf(0.7)));
    assert_agree(field.binder_ratio, binder_ratio);
    assert!(field.susceptibility.relative_error() < 0.01 && field.binder_ratio.error < 0.01);
}

/// r̃ = r + 3u Σ G/V, and ũ = u − 9u² Σ G²/V for the uniform tracer. What follows is smaller by
/// about 3u Σ G²/V, which is under 1 %, and the fit of the series in c² adds 1.5 % to the second.
#[test]
fn a_weak_coupling_gives_the_first_order_in_every_dimension() {
    for (dimension, cutoff, u) in [(1, 8, 0.003), (2, 3, 0.01), (3, 2, 0.03)] {
        let keys = format!(
            "dimension = {dimension}\nsigma = 0.8\ncutoff = {cutoff}\ninner_cutoff = 1\nr = 0.3\nu = {u}"
        );
        let records = records(&format!("{keys}\ntracers = [0, 1]\nsweeps = 8000"));
        let (system, tracers) = (
            records[0].task.key.system,
            analyzed::<crate::Landau>(&records).0.landau_shells.remove(0).tracers,
        );
        let of_mode =
            |power| move |(_, m)| 2.0 / system.volume() / (0.3 + system.dispersion(m)).powi(power);
        let [first, second] =
            [1, 2].map(|power| system.modes(Some(1)).map(of_mode(power)).sum::<f64>());
        let agrees = |found: Estimate, bare: f64, shift: f64, left_out: f64| {
            let found = Estimate::new((found.value - bare) / shift, found.error / shift.abs());
            assert!(
                (found.value - 1.0).abs() < left_out + 4.0 * found.error && found.error < 0.2,
                "{found} at {keys}"
            );
        };
        tracers.iter().for_each(|tracer| agrees(tracer.effective_r, 0.3, 3.0 * u * first, 0.01));
        agrees(tracers[0].effective_u, u, -9.0 * u * u * second, 0.03);
        agrees(tracers[1].effective_u, 0.0, u, 0.03);
    }
}

/// M² = −r/u, less 3⟨φ²⟩ of the other modes. The next order is about 10⁻³ of it.
#[test]
fn a_large_field_moves_deep_in_the_ordered_phase() {
    let records =
        records("dimension = 2\nsigma = 1.2\ncutoff = 12\nr = -3\nu = 0.5\nsweeps = 2000");
    let (system, field) =
        (records[0].task.key.system, analyzed::<crate::Landau>(&records).0.landau_fields.remove(0));
    let others: f64 = system.modes(Some(0)).map(|(_, m)| 2.0 / (6.0 + system.dispersion(m))).sum();
    let expected = 6.0 * system.volume() - 3.0 * others;
    assert_agree(field.susceptibility, Estimate::new(expected, 1e-3 * expected));
    assert!(!field.distrusted && field.susceptibility.relative_error() < 1e-3);
}
