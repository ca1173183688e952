mod clamped;
mod conventions;
mod equilibrium;
mod exact_limits;
mod mounting;
mod patches;
mod quantum;
mod routes;

use super::correlation::Correlation;
use super::*;
use crate::testing::{graphene, sheet_task, sheet_with};
use crate::{Report, Task};
use engine::mc::Update;
use engine::testing::{analyzed, simulate, spelt_out};
use fourier::Mode;
use membrane::energy::{Tension, plain};
use messages::Warning;
use sheet_theory::{Material, Patch, Sheet, Statistics, Substance};
use stats::Estimate;
use stats::testing::assert_unit_pulls;
use std::f64::consts::TAU;

/// These tests take the model as given, and so go without the error of its conventions.
impl From<SheetEstimate> for Estimate {
    fn from(result: SheetEstimate) -> Self {
        result.within_model()
    }
}

impl SheetEstimate {
    fn relative_error(self) -> f64 {
        self.within_model().relative_error()
    }
}

#[track_caller]
fn assert_agree(first: impl Into<Estimate>, second: impl Into<Estimate>) {
    stats::testing::assert_agree(first.into(), second.into());
}

fn report(tasks: impl IntoIterator<Item = Task>) -> (Report, Vec<Warning>) {
    let records = Vec::from_iter(tasks.into_iter().map(|task| simulate(task).record().unwrap()));
    analyzed::<crate::Sheets>(Vec::from_iter(&records))
}

fn result(task: Task) -> SheetResult {
    report([task]).0.sheets.remove(0)
}

/// Runs a small sheet of graphene with these `lines` in place of its own.
fn report_of(lines: &str) -> (Report, Vec<Warning>) {
    report(spelt_out::<crate::Sheets>(&sheet_with(lines)))
}

fn result_of(lines: &str) -> SheetResult {
    report_of(lines).0.sheets.remove(0)
}

impl SheetResult {
    fn stresses(&self) -> [SheetEstimate; 2] {
        [self.stress_x_n_per_m, self.stress_y_n_per_m]
    }
}

/// The height, the hidden area and the moduli.
fn numbers(found: &SheetResult) -> Vec<SheetEstimate> {
    let moduli = [
        found.moduli.effective_young_modulus_n_per_m,
        found.moduli.effective_poisson_ratio,
        found.moduli.effective_bulk_modulus_n_per_m,
        found.moduli.effective_shear_modulus_n_per_m,
    ];
    [found.rms_height_nm, found.hidden_area].into_iter().chain(moduli.map(Option::unwrap)).collect()
}

/// So soft against stretching that it is harmonic.
fn harmonic(temperature: f64, tension: Tension) -> Sheet {
    let sheet = graphene(12.0, temperature, tension);
    Sheet { material: Material { young_modulus: 1e-6, ..sheet.material }, ..sheet }
}

/// Σ_q kT/(L² (κ q⁴ + σ q²)) · term(q) over all modes of a harmonic sheet, in nm and eV.
fn harmonic_sum(sheet: Sheet, term: impl Fn(f64, f64) -> f64) -> f64 {
    let pull = sheet.tension.map(|sigma| sigma / 0.160_217_663_4);
    let one = |m: Mode| {
        let [x, y] = [m.x, m.y].map(|number| TAU * f64::from(number) / sheet.size);
        let stiffness = 1.1 * (x * x + y * y).powi(2) + pull.x * x * x + pull.y * y * y;
        8.617_333e-5 * sheet.temperature / (sheet.size.powi(2) * stiffness) * term(x, y)
    };
    plain::square(sheet.lattice_cutoff()).map(one).sum()
}

/// But for the digits of the constants above.
fn exactly(value: f64) -> Estimate {
    Estimate::new(value, 1e-7 * value.abs())
}

#[track_caller]
fn assert_normals_are_harmonic(found: &SheetResult, sheet: Sheet) {
    for Correlation { distance_nm: r, normal_correlation, .. } in &found.correlation {
        let tilt = |x: f64, y: f64| (x * x + y * y) * (1.0 - 0.5 * ((x * r).cos() + (y * r).cos()));
        let (exact, found) = (harmonic_sum(sheet, tilt), normal_correlation.unwrap());
        assert_agree(found, Estimate::new(1.0 - exact, 1e-9));
        assert!(found.within_model().error <= 0.05 * exact);
    }
}

#[test]
fn a_harmonic_sheet_has_the_absolute_poisson_ratio_of_its_sums() {
    let sheet = |y: f64| {
        // It is so cold that it is harmonic, although its bonds are stiff.
        graphene(12.0, 0.3, Tension { x: 0.0, y })
    };
    let tensions = [0.0, 0.2, 1.0];
    let (report, _) = report(tensions.map(|y| sheet_task(sheet(y), 24, Update::Hmc, 3000)));
    let points = &report.stress_strain[0].points;
    assert_eq!(points[0].absolute_poisson_ratio, None);
    for (point, y) in points.iter().zip(tensions).skip(1) {
        let ironed = |term: fn(f64, f64) -> f64| {
            harmonic_sum(sheet(0.0), term) - harmonic_sum(sheet(y), term)
        };
        let across = -0.17 * y / 340.0 + ironed(|x, _| 0.5 * x * x);
        let along = y / 340.0 + ironed(|_, y| 0.5 * y * y);
        let found = point.absolute_poisson_ratio.unwrap();
        assert_agree(found, exactly(-across / along));
        assert!(0.17 - found.value > 5.0 * found.within_model().error);
    }
}

#[test]
fn a_matched_harmonic_sheet_gives_the_sums_over_all_its_modes() {
    let sheet = harmonic(300.0, Tension { x: 0.2, y: 0.05 });
    let found = result(sheet_task(sheet, 8, Update::Hmc, 6000));
    assert_eq!((found.cutoff, found.lattice_cutoff, found.waves.len()), (8, 24, 4));
    assert_agree(found.rms_height_nm, exactly(harmonic_sum(sheet, |_, _| 1.0).sqrt()));
    assert_agree(found.contraction_x, exactly(harmonic_sum(sheet, |x, _| 0.5 * x * x)));
    assert_agree(found.contraction_y, exactly(harmonic_sum(sheet, |_, y| 0.5 * y * y)));
    assert!(found.hidden_area.relative_error() < 0.005);
    assert_normals_are_harmonic(&found, sheet);
    for Correlation { distance_nm: r, correlation_nm2, square_difference_nm2, .. } in
        found.correlation
    {
        let exact = harmonic_sum(sheet, |x, y| 0.5 * ((x * r).cos() + (y * r).cos()));
        let whole = harmonic_sum(sheet, |_, _| 1.0);
        assert_agree(correlation_nm2, exactly(exact));
        assert_agree(square_difference_nm2, Estimate::new(2.0 * (whole - exact), 1e-7 * whole));
    }
    for wave in found.waves {
        assert_agree(wave.bending_rigidity_ev, exactly(1.1));
        assert_agree(wave.young_modulus_n_per_m, exactly(1e-6));
    }
}

#[test]
fn a_harmonic_sheet_stretches_and_expands_as_its_sums_say() {
    let pulled = [0.0, 0.1, 0.4].map(|y| harmonic(300.0, Tension { x: 0.5 * y, y }));
    let sheets = pulled.into_iter().chain([harmonic(500.0, Tension::ZERO)]);
    let (report, warnings) =
        report(sheets.map(|sheet| sheet_task(sheet, 6, Update::HeatBath, 6000)));
    let ([curve], [expansion]) = (&report.stress_strain[..], &report.thermal_expansion[..]) else {
        panic!("not one of each")
    };
    let contraction = |sheet| harmonic_sum(sheet, |_, y| 0.5 * y * y);
    for (point, sheet) in curve.points.iter().zip(pulled).skip(1) {
        assert_agree(point.anomalous_strain, exactly(contraction(pulled[0]) - contraction(sheet)));
        let bonds = sheet.tension.y * (1.0 - 0.5 * 0.17) / 1e-6;
        assert!(((point.strain.value - point.anomalous_strain.value) / bonds - 1.0).abs() < 1e-12);
        let further = Sheet { tension: sheet.tension.map(|sigma| sigma * 1.0001), ..sheet };
        let slope = (contraction(sheet) - contraction(further)) / (1e-4 * sheet.tension.y);
        assert_agree(point.compliance_m_per_n, exactly(slope));
        assert!(
            point.anomalous_strain.relative_error().max(point.compliance_m_per_n.relative_error())
                < 0.05
        );
    }
    assert_agree(expansion.overall.expansion_per_k, exactly(-contraction(pulled[0]) / 300.0));
    assert!(
        curve.exponent.is_none()
            && warnings
                .iter()
                .any(|warning| warning.is("no-hooke-exponent", "raise the `size` to"))
    );
}

/// The smaller cutoff is as far above the Ginzburg wave number as the usual one of a large sheet.
#[test]
fn one_loop_matching_moves_no_number_beyond_its_error() {
    let sheet = graphene(11.5, 300.0, Tension::equal(0.05));
    let [matched, whole] =
        [8, 23].map(|cutoff| result(sheet_task(sheet, cutoff, Update::Hmc, 8000)));
    assert!(matched.matched_bending_rigidity_ev > 1.13 && whole.one_loop_error == 0.0);
    let numbers = |found: SheetResult| {
        let waves = found.waves[..4]
            .iter()
            .flat_map(|wave| [wave.bending_rigidity_ev, wave.young_modulus_n_per_m]);
        let apart =
            found.correlation.iter().rev().take(13).map(|point| point.square_difference_nm2);
        let modulus = found.moduli.effective_young_modulus_n_per_m.unwrap();
        let single = [found.rms_height_nm, found.hidden_area, modulus];
        Vec::from_iter(single.into_iter().chain(waves).chain(apart))
    };
    let ratio = |found: &SheetResult| found.moduli.effective_poisson_ratio.unwrap();
    assert_agree(ratio(&matched), ratio(&whole));
    for (matched, whole) in numbers(matched).into_iter().zip(numbers(whole)) {
        assert_agree(matched, whole);
        assert!(matched.relative_error() < 0.015);
    }
}

#[test]
fn the_bulk_and_shear_moduli_follow_from_the_young_modulus_and_the_poisson_ratio() {
    let found = result(sheet_task(graphene(6.0, 300.0, Tension::ZERO), 6, Update::Hmc, 300));
    let [.., young, ratio, bulk, shear] = numbers(&found)[..] else { panic!("too few") };
    assert!(young.value < 300.0);
    assert!((2.0 * bulk.value * (1.0 - ratio.value) / young.value - 1.0).abs() < 1e-12);
    assert!((2.0 * shear.value * (1.0 + ratio.value) / young.value - 1.0).abs() < 1e-12);
}

#[track_caller]
fn assert_errors_cover_seeds(mut task: Task, numbers: impl Fn(&SheetResult) -> Vec<SheetEstimate>) {
    assert_unit_pulls_of_seeds(|seed| {
        task.key.seed = seed;
        numbers(&result(task))
    });
}

#[track_caller]
fn assert_unit_pulls_of_seeds(seeded: impl FnMut(u64) -> Vec<SheetEstimate>) {
    let all = Vec::from_iter((0..120).map(seeded));
    for column in 0..all[0].len() {
        let mean = all.iter().map(|row| row[column].value).sum::<f64>() / 120.0;
        let sampled = |one: SheetEstimate| Estimate::new(one.value, one.statistical_error);
        assert_unit_pulls(all.iter().map(|row| sampled(row[column])), mean);
    }
}

#[test]
fn errors_cover_the_mean_of_many_seeds() {
    let task = sheet_task(graphene(1.5, 3000.0, Tension::equal(0.5)), 3, Update::HeatBath, 1500);
    assert_errors_cover_seeds(task, |found| {
        let wave = found.waves[0];
        [numbers(found), vec![wave.bending_rigidity_ev, wave.young_modulus_n_per_m]].concat()
    });
}
