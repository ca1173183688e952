//! The control variates against their formulas, summed term by term.

use super::tables::Tables;
use super::*;
use crate::energy::plain::{amplitude, weight};
use crate::energy::{Clamping, Field, Model, Spectral, UniformStrain, high_bands, plain};
use fourier::{InstructionSet, Mode};
use gpu::membrane::PAIR_REACH;
use num_complex::Complex64;

/// Returns the mean over the components and the members of a class.
fn mean(model: Model, class: Mode, of: impl Fn(usize, Mode) -> f64) -> f64 {
    let members = plain::waves(model)
        .filter(|&(_, m)| model.lattice().class_of(m) == class && (m.x, m.y) > (0, 0));
    members.map(|(a, m)| of(a, m)).sum::<f64>()
        / (model.components as f64 * model.lattice().class_size(class))
}

/// Returns A(m).
fn mobility(model: Model, m: Mode) -> f64 {
    let moves = model.contains(m) && (1..model.cutoff).contains(&m.max_norm());
    if moves { model.symmetrized().guessed_held_stiffness(m).recip() } else { 0.0 }
}

/// Returns S(M) and Π(M).
fn push_and_spread(
    field: &Field,
    forces: &[(usize, Mode, Complex64)],
    big: Mode,
) -> (Complex64, f64) {
    forces.iter().fold(Default::default(), |(push, spread), &(a, m, force)| {
        let (slope, mode_mobility) =
            (2.0 * weight(big, m) * amplitude(field, a, big - m), mobility(field.model, m));
        (push + mode_mobility * force * slope, spread + mode_mobility * slope.norm_sqr())
    })
}

/// Lists the component, the mode and the force F of every wave, with both of each pair ±m.
fn all_forces(field: &Field) -> Vec<(usize, Mode, Complex64)> {
    let mut forces = Vec::new();
    for a in 0..field.model.components {
        for m in field.model.modes() {
            let force = field.mode_energy(a, m).gradient;
            forces.extend([(a, m, force), (a, -m, force.conj())]);
        }
    }
    forces
}

/// Returns a copy in which some modes have their guessed rms amplitude.
fn with_guessed_amplitudes(field: &Field, is_guessed: impl Fn(Mode) -> bool) -> Field {
    let (mut guessed, model) = (field.clone(), field.model.symmetrized());
    for (a, m) in plain::waves(model).filter(|&(_, m)| model.contains(m) && is_guessed(m)) {
        guessed.set_amplitude(a, m, model.guessed_stiffness(m).powf(-0.5).into());
    }
    guessed
}

/// Returns the mean of |φ − A F|² + 2A − A²k over a class.
fn plain_square(field: &Field, class: Mode) -> f64 {
    let guessed = with_guessed_amplitudes(field, |m| field.model.lattice().class_of(m) == class);
    let mobility = mean(field.model, class, |a, m| guessed.mode_energy(a, m).stiffness).recip();
    mean(field.model, class, |a, m| {
        let energy = field.mode_energy(a, m);
        (field.amplitude(a, m) - mobility * energy.gradient).norm_sqr() + 2.0 * mobility
            - mobility * mobility * energy.stiffness
    })
}

#[test]
fn control_variates_match_their_formulas_on_every_instruction_set() {
    let squares = [1, 4, 12].map(plain::square_model);
    let taut = [plain::taut_model(4, 1), plain::taut_model(5, 3)];
    for model in [2, 5, 6, 9].map(plain::soft_model).into_iter().chain(squares).chain(taut) {
        let field = plain::rough_field(model, InstructionSet::widest());
        let forces = all_forces(&field);
        let classes =
            Vec::from_iter(model.classes().filter(|&m| model.lattice().norm_squared(m) <= 64.0));
        let guessed = with_guessed_amplitudes(&field, |_| true);
        let strains: Vec<_> = plain::square(PAIR_REACH as u32)
            .filter(|&big| classes.contains(&model.lattice().class_of(big)))
            .map(|big| {
                (
                    big,
                    push_and_spread(&field, &forces, big).0,
                    push_and_spread(&guessed, &forces, big).1,
                )
            })
            .filter(|&(.., spread)| spread > 0.0)
            .collect();
        let pairs = |a: usize, m: Mode| {
            let pair = |&(big, push, spread): &(Mode, Complex64, f64)| {
                let (first, other, w) =
                    (amplitude(&field, a, m), amplitude(&field, a, big - m), weight(big, m));
                let second = mobility(model, m) * other.norm_sqr()
                    + mobility(model, big - m) * first.norm_sqr();
                2.0 * w / spread * (((first * other).conj() * push).re - 2.0 * w * second)
            };
            strains.iter().map(pair).sum()
        };
        let strain = |_, big: Mode| {
            let (push, spread) = push_and_spread(&field, &forces, big);
            (plain::strain(&field, big).conj() * push).re - spread
        };
        for instructions in InstructionSet::available() {
            let samples = ControlVariates::new(model, &classes, instructions).measure(&field, None);
            for (&class, Sample { square, screening }) in classes.iter().zip(samples) {
                // The rounding of `f32`, in sums that largely cancel.
                let is_near =
                    |found: f64, exact: f64| (found - exact).abs() < 1e-4 * (1.0 + exact.abs());
                assert!(
                    is_near(square.value / plain_square(&field, class), 1.0),
                    "{model:?} {class:?}"
                );
                assert!(
                    is_near(square.controls[2], mean(model, class, pairs)),
                    "{model:?} {class:?}"
                );
                assert!(
                    is_near(screening.controls[0], mean(model, class, strain)),
                    "{model:?} {class:?}"
                );
                let squared = mean(model, class, |_, big| plain::strain(&field, big).norm_sqr());
                assert!((screening.value - 1.0 + model.coupling / 4.0 * squared).abs() < 1e-10);
            }
        }
    }
}

/// The force and the curvature of the uniform strain are themselves tested against its formula.
#[test]
fn at_fixed_strain_the_square_has_the_whole_force_and_curvature() {
    let clamping = Clamping {
        moduli: [4.0, 3.0, 1.0],
        shear_modulus: 5.0,
        strain: [-4.0, 0.7],
        ridges: [2.0, 0.0],
    };
    let model = Model { clamping: Some(clamping), ..plain::taut_model(4, 1) };
    let (field, classes) =
        (plain::rough_field(model, InstructionSet::widest()), Vec::from_iter(model.classes()));
    let uniform = UniformStrain::of(&field).unwrap();
    let samples =
        ControlVariates::new(model, &classes, InstructionSet::widest()).measure(&field, None);
    for (&class, Sample { square, .. }) in classes.iter().zip(samples) {
        let guessed = with_guessed_amplitudes(&field, |m| model.lattice().class_of(m) == class);
        let mobility = mean(model, class, |a, m| guessed.mode_energy(a, m).stiffness).recip();
        let exact = mean(model, class, |a, m| {
            let (energy, amplitude) = (field.mode_energy(a, m), field.amplitude(a, m));
            let force = energy.gradient + uniform.stiffness(m) * amplitude;
            let stiffness = energy.stiffness + uniform.curvature(m, amplitude.norm_sqr());
            (amplitude - mobility * force).norm_sqr() + 2.0 * mobility
                - mobility * mobility * stiffness
        });
        assert!((square.value / exact - 1.0).abs() < 2e-4, "{class:?}");
    }
}

#[test]
fn the_variates_of_a_high_band_match_their_formulas_on_every_instruction_set() {
    let model = Model { components: 2, coupling: 100.0, ..plain::soft_model(26) };
    let (field, band) =
        (plain::rough_field(model, InstructionSet::widest()), high_bands().next().unwrap());
    let forces = all_forces(&field);
    // The mean over the band and the components, with the weight (m̄/|m|)^power.
    let mean = |power: f64, of: &dyn Fn(usize, Mode) -> f64| {
        let term =
            |m: Mode| (band.middle() / model.lattice().norm(m)).powf(power) * (of(0, m) + of(1, m));
        band.modes().map(term).sum::<f64>() / (2 * band.modes().count()) as f64
    };
    let of_green = |of: &dyn Fn(usize, Mode) -> f64| {
        mean(model.guessed_eta(), &|a, m| model.lattice().norm_fourth(m) * of(a, m))
    };
    let of_screening =
        |of: &dyn Fn(Mode) -> f64| mean(2.0 - 2.0 * model.guessed_eta(), &|_, big| of(big));
    let by_amplitude = of_green(&|a, m| {
        let virial = (field.amplitude(a, m).conj() * field.mode_energy(a, m).gradient).re;
        -2.0 * mobility(model, m) * (virial - 1.0)
    });
    let by_force = of_green(&|a, m| {
        let energy = field.mode_energy(a, m);
        mobility(model, m).powi(2) * (energy.gradient.norm_sqr() - energy.stiffness)
    });
    let by_strain = of_screening(&|big| {
        let (push, spread) = push_and_spread(&field, &forces, big);
        (plain::strain(&field, big).conj() * push).re - spread
    });
    let square = of_green(&|a, m| field.amplitude(a, m).norm_sqr()) + by_amplitude + by_force;
    let screening = of_screening(&|big| model.screening(plain::strain(&field, big)));
    for instructions in InstructionSet::available() {
        let mut spectral = Spectral::<f32>::with_side(model, 108, instructions);
        spectral.keep_strains_up_to(band.reach() as usize);
        spectral.load(&field.amplitudes);
        let mut amplitudes = spectral.modes.clone();
        let modes = Vec::from_iter(model.modes());
        for plane in &mut amplitudes {
            plane.keep_only(&modes, |_, phi| phi);
        }
        spectral.stretching_gradient(model.coupling);
        let mut variates =
            ForceControlVariates::new(model, &[Mode::new(1, 0)], &[band], 108, instructions);
        let found = variates.measure(&amplitudes, &mut spectral)[1];
        for (found, exact) in [
            (found.square.value, square),
            (found.square.controls[0], by_amplitude),
            (found.square.controls[1], by_force),
            (found.screening.value, screening),
            (found.screening.controls[0], by_strain),
        ] {
            // The rounding of `f32`.
            assert!((found / exact - 1.0).abs() < 1e-4, "{found} against {exact}");
        }
    }
}

/// Otherwise the variate of the force would not have the mean 0 in chains on such a grid.
#[test]
fn the_stiffness_of_a_low_mode_has_the_aliasing_of_the_grid() {
    for (cutoff, side, class) in [(8, 24, Mode::new(7, 2)), (12, 36, Mode::new(8, 0))] {
        let (model, instructions) = (plain::soft_model(cutoff), InstructionSet::widest());
        let field = plain::rough_field(model, instructions);
        let mut spectral = Spectral::<f64>::with_side(model, side, instructions);
        // The force on a mode is linear in its own amplitude.
        let mut force = |m: Mode, shift: Complex64| {
            spectral.load(&field.amplitudes);
            spectral.modes[0].set(m, field.amplitude(0, m) + shift);
            spectral.stretching_gradient(model.coupling);
            spectral.modes[0].get(m)
        };
        let members = model.modes().filter(|&m| model.lattice().class_of(m) == class);
        let stiffness = |m| {
            let here = force(m, Complex64::ZERO);
            0.5 * ((force(m, Complex64::ONE) - here).re + (force(m, Complex64::I) - here).im)
        };
        let exact = members.map(stiffness).sum::<f64>() / model.lattice().class_size(class);
        let [aliased, plain] = [Some(side), None].map(|side| {
            let factors = &Tables::new(model, &[class], side).classes[0].stiffness_factors;
            model
                .modes()
                .map(|m| factors[model.lattice().class_index(m)] * field.square(m))
                .sum::<f64>()
        });
        assert!(
            (aliased / exact - 1.0).abs() < 1e-11 && (plain / exact - 1.0).abs() > 1e-7,
            "{aliased} {plain} {exact}"
        );
    }
}
