//! Rectangles, anisotropy, a substrate and disorder: their energy and force, and the means over
//! realisations.

use crate::energy::{Anisotropy, Field, Quenched, SavedField, plain};
use crate::results::{Equilibrium, Membrane};
use crate::sampling::Configuration;
use crate::testing::{every_term, membrane_task, realisations, soft_task, taut};
use crate::{Record, Task};
use engine::mc::{Action, Measurements, Simulation, Update, complex_normal};
use engine::testing::simulate;
use fourier::{InstructionSet, Mode};
use messages::Warning;
use num_complex::Complex64;
use stats::Estimate;
use stats::testing::{assert_agree, rng};

/// Returns H, term by term from the formula in `energy::further_terms`.
fn plain_energy(field: &Field, quenched: &Quenched) -> f64 {
    let model = field.model();
    let Anisotropy { reaches, aspect_ratio, bending, compliance } = model.terms.anisotropy.unwrap();
    let q = |m: Mode| [f64::from(m.x) / aspect_ratio.sqrt(), f64::from(m.y) * aspect_ratio.sqrt()];
    let is_within = |m: &Mode, factor: u32| {
        m.x.unsigned_abs() <= factor * reaches[0] && m.y.unsigned_abs() <= factor * reaches[1]
    };
    let waves = Vec::from_iter(plain::waves(model).filter(|(_, m)| is_within(m, 1)));
    let phi = |component, m| plain::amplitude(field, component, m);

    let mut energy = 0.0;
    for &(component, m) in &waves {
        let [x, y] = q(m);
        let tension = model.tension.x * x * x + model.tension.y * y * y;
        energy += 0.5
            * (bending.at(q(m)) + tension + model.terms.substrate)
            * phi(component, m).norm_sqr();
    }
    let pairs = (0..model.components).flat_map(|a| model.modes().map(move |m| (a, m)));
    for ((component, m), force) in pairs.zip(&quenched.forces) {
        energy -= (force.conj() * phi(component, m) + force * phi(component, -m)).re;
    }
    for big in plain::square(2 * model.cutoff).filter(|big| is_within(big, 2)) {
        let term = |&(component, m): &(usize, Mode)| {
            let cross = q(big)[0] * q(m)[1] - q(big)[1] * q(m)[0];
            0.5 * cross * cross * phi(component, m) * phi(component, big - m)
        };
        let stored = |wave: Mode| quenched.dilations.iter().find(|(own, _)| *own == wave);
        let dilation = stored(big).map(|own| own.1).or(stored(-big).map(|own| own.1.conj()));
        let curvature = waves.iter().map(term).sum::<Complex64>() - dilation.unwrap_or_default();
        energy += 0.5 * model.coupling * curvature.norm_sqr() / compliance.at(q(big));
    }
    energy
}

#[test]
fn the_energy_and_the_force_with_every_term_match_the_formula() {
    for (reaches, components) in [([4, 2], 1), ([1, 3], 2), ([17, 1], 1), ([2, 17], 1)] {
        let clean = membrane_task((40, reaches[0].max(reaches[1])), 9.0, Update::Hmc, 1);
        let parameters = every_term(taut(clean, components, [0.03, 0.01]), reaches).key.parameters;
        let (model, quenched, mut rng) = (parameters.model(), parameters.quenched(), rng(1));
        let modes = Vec::from_iter(model.modes()).repeat(model.components);
        let thermal = |&m: &Mode| complex_normal(&mut rng) / model.bare_stiffness(m).sqrt();
        let amplitudes = Vec::from_iter(modes.iter().map(thermal));
        for instructions in InstructionSet::available_and_emulated() {
            let mut action = Configuration::new(&parameters, &SavedField::default(), instructions);
            action.set_amplitudes(&amplitudes);
            action.refresh();
            let energy = action.field.bending_energy() + action.interaction_energy();
            assert!((energy / plain_energy(&action.field, &quenched) - 1.0).abs() < 1e-12);

            for (place, amplitude) in amplitudes.iter().enumerate() {
                let index = action.array_index(place % model.mode_count());
                let [re, im] = action.force_arrays(place / model.mode_count());
                (re[index], im[index]) = (amplitude.re as f32, amplitude.im as f32);
            }
            action.interaction_gradient();
            // The modes at the cutoff alone feel the outermost strains, which a force may lack.
            for place in (0..modes.len()).step_by(13).filter(|&i| modes[i].max_norm() < 16) {
                let (component, m) = (place / model.mode_count(), modes[place]);
                let index = action.array_index(place % model.mode_count());
                let [re, im] = action.force_arrays(component).map(|part| f64::from(part[index]));
                let found = Complex64::new(re, im) + model.bare_stiffness(m) * amplitudes[place];
                // H is quadratic in one mode, so central differences are exact.
                let mut field = action.field.clone();
                let mut slope = |step: Complex64| {
                    let [up, down] = [step, -step].map(|step| {
                        field.set_amplitude(component, m, amplitudes[place] + step);
                        plain_energy(&field, &quenched)
                    });
                    (up - down) / 4.0
                };
                let exact = Complex64::new(slope(Complex64::ONE), slope(Complex64::I));
                let size = exact.norm() + model.bare_stiffness(m).sqrt();
                assert!((found - exact).norm() < 1e-3 * size, "{m:?}: {found} against {exact}");
            }
        }
    }
}

fn records(task: Task, count: u32) -> Vec<Record> {
    realisations(task, count).into_iter().map(|chain| simulate(chain).record().unwrap()).collect()
}

fn averaged(records: &[Record]) -> (Option<Membrane>, Vec<Warning>) {
    let mut warnings = Vec::new();
    (Membrane::new(&Vec::from_iter(records), &mut warnings), warnings)
}

fn disordered(mut task: Task, disorder: f64) -> Task {
    task.key.disorder = disorder;
    task
}

/// The chains are so short that the square of one mean would be a tenth of the thermal part too
/// large. `assert_agree` allows four errors.
#[test]
fn without_stretching_the_frozen_part_is_f_times_the_thermal_one_even_in_short_chains() {
    let mut task = disordered(soft_task((20, 3), 1e-9, Update::Hmc, 10), 0.1);
    task.method.warmup = 20;
    let model = task.key.model();
    let thermal: f64 = model.modes().map(|m| 2.0 / model.bare_stiffness(m)).sum();
    let exact = |share: f64| Estimate::new(share * thermal * task.key.system.area_unit(), 0.0);
    let membrane = averaged(&records(task, 1000)).0.unwrap();
    assert_agree(membrane.mean_square_height, exact(1.1));
    assert_agree(membrane.frozen_mean_square_height, exact(0.1));
    assert!(membrane.frozen_mean_square_height.relative_error() < 0.1);
    let edge = model.bare_stiffness(Mode::new(1, 0));
    assert_agree(membrane.green[0].thermal(), Estimate::new(1.0 / edge, 0.0));
    assert_agree(membrane.green[0].frozen_q4_green, Estimate::new(0.1 / edge, 0.0));
}

#[test]
fn a_stretched_membrane_with_every_term_keeps_the_sum_rule_and_forgets_its_start() {
    let task = every_term(membrane_task((40, 4), 9.0, Update::Hmc, 100), [4, 3]);
    let (membrane, warnings) = averaged(&records(task, 100));
    assert_eq!(warnings, []);
    let Equilibrium { start_gap, drift, sum_rule_gap, .. } = membrane.unwrap().equilibrium.unwrap();
    for gap in [start_gap, drift, sum_rule_gap.unwrap()] {
        assert_agree(gap, Estimate::new(0.0, 0.0));
        assert!(gap.error < 0.05, "{gap}");
    }
}

/// With hardly any ripples, the strain is that of the dilations alone, and nothing screens it.
#[test]
fn dilations_freeze_no_height_and_their_strain_is_no_screening() {
    let mut task = every_term(membrane_task((40, 4), 1e-6, Update::Hmc, 20), [4, 3]);
    task.key.additions.terms.disorder.as_mut().unwrap().curvature = 0.0;
    let membrane = averaged(&records(task, 8)).0.unwrap();
    assert_eq!(membrane.frozen_mean_square_height, Estimate::new(0.0, 0.0));
    assert_eq!(membrane.screening_by_axis.each_ref().map(Vec::len), [4, 3]);
    assert!(
        membrane.screening_by_axis.concat().iter().all(|own| (own.ratio.value - 1.0).abs() < 1e-3)
    );
}

#[test]
fn chains_that_are_not_in_equilibrium_or_too_few_are_distrusted() {
    let sound = records(disordered(membrane_task((30, 3), 9.0, Update::Hmc, 100), 1.0), 16);
    let doubt = |records: &[Record]| {
        let (membrane, warnings) = averaged(records);
        assert_eq!(membrane.is_none_or(|membrane| membrane.distrusted), !warnings.is_empty());
        warnings.first().map_or(String::new(), |warning| warning.text.clone())
    };
    let spoilt = |spoil: fn(u32, &mut crate::sampling::HeightRecord)| {
        let mut records = sound.clone();
        for Record { task, measurements, .. } in &mut records {
            let Measurements::Free(heights) = measurements else { unreachable!() };
            spoil(task.key.walker, heights);
        }
        doubt(&records)
    };
    assert_eq!(doubt(&sound), "");
    assert!(doubt(&sound[..8]).contains("only 4 realisations"));
    assert!(doubt(&sound[..3]).contains("is left out"));
    let starts = spoilt(|walker, heights| {
        heights.mean_square_height =
            heights.mean_square_height.clone().scaled(1.0 + f64::from(walker));
    });
    assert!(starts.contains("how they started"), "{starts}");
    let drifts = spoilt(|_, heights| {
        for (block, sums) in (1..).zip(&mut heights.mean_square_height.sums) {
            sums[0] *= f64::from(block);
        }
    });
    assert!(drifts.contains("drifts"), "{drifts}");
    let responds =
        spoilt(|_, heights| heights.mean_shape.as_mut().unwrap().height_by_sum_rule = 0.0);
    assert!(responds.contains("sum rule"), "{responds}");
}

#[test]
fn a_realisation_resumes_bit_for_bit_and_only_its_own_chains_share_its_disorder() {
    let chains = realisations(every_term(membrane_task((40, 4), 9.0, Update::Hmc, 9), [4, 3]), 2);
    let mut simulation = Simulation::start(chains[1], InstructionSet::widest());
    while !simulation.state().is_finished() {
        simulation.step().unwrap();
        let state = simulation.save();
        assert!(state.is_coherent());
        simulation = Simulation::resume(state, InstructionSet::widest());
    }
    assert!(simulation.save() == simulate(chains[1]));

    let mut of_other_seed = chains[0];
    of_other_seed.key.realisation.as_mut().unwrap().seed += 1;
    let forces = |task: Task| task.key.quenched().forces;
    assert_eq!(forces(chains[0]), forces(chains[1]));
    assert_ne!(forces(chains[0]), forces(chains[2]));
    assert_ne!(forces(chains[0]), forces(of_other_seed));
}
