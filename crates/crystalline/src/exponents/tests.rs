//! The joint fit on the SCSA, whose η is known exactly and whose corrections
//! are not the fit's, alone and with synthetic terms added.

use super::bands::{Observable, band_means};
use super::*;
use fourier::Mode;
use rg::families;
use serde::Deserialize;
use stats::testing::{ar1, coverage};
use stats::{Correlated, Resampled, standard_deviation};

#[derive(Deserialize)]
pub(super) struct Row {
    pub components: u32,
    pub u: f64,
    pub cutoff: u32,
    modes: Vec<(i32, i32)>,
    q4_green: Vec<f64>,
    screening: Vec<f64>,
}

pub(super) fn membrane(components: u32, u: f64, cutoff: u32) -> Soft {
    let young_modulus = u * std::f64::consts::TAU.powi(4) / 100.0;
    Soft { size: 10 * cutoff, cutoff, components, young_modulus }
}

impl Row {
    pub fn all(components: u32) -> Vec<Self> {
        let rows: Vec<Self> =
            serde_json::from_str(include_str!("../../../../tests/data/screening.json")).unwrap();
        rows.into_iter().filter(|row| row.components == components).collect()
    }

    pub fn classes(&self) -> Vec<Mode> {
        self.modes.iter().map(|&(x, y)| Mode::new(x, y)).collect()
    }

    /// ln |m|⁴G of each class, and then ln K(M)/K.
    pub fn logs(&self) -> Vec<f64> {
        self.q4_green.iter().chain(&self.screening).map(|x| x.ln()).collect()
    }
}

/// The CPU time of a long run, and a hundredth of it.
const LONG_HOURS: f64 = 3.0;
const QUICK_HOURS: f64 = 0.03;
const BLOCKS: usize = 200;

pub(super) fn exact_eta(components: u32) -> f64 {
    let d = f64::from(components);
    4.0 / (d + (16.0 - 2.0 * d + d * d).sqrt())
}

/// Noiseless averages, each with the sweeps that a study of so many `hours` gives it.
fn screening_approximation(components: u32, hours: f64) -> Vec<BandAverages> {
    let averages = |row: &Row| {
        let values = band_means(&row.classes(), &row.logs(), row.cutoff);
        BandAverages {
            membrane: membrane(components, row.u, row.cutoff),
            distrusted: false,
            noisy_bands: 0,
            sweeps: (hours * 3.5e6 * f64::from(row.cutoff).powf(-1.25)) as u64,
            logs: Correlated { values, covariance: Vec::new(), degrees_of_freedom: 0.0 },
        }
    };
    Row::all(components).iter().map(averages).collect()
}

/// Adds `term(observable, u, ln l, band)` to every logarithm.
fn with_term(
    mut all: Vec<BandAverages>,
    term: impl Fn(Observable, f64, f64, Band) -> f64,
) -> Vec<BandAverages> {
    for averages in &mut all {
        for (observable, band) in
            Observable::BOTH.into_iter().flat_map(|o| (0..BANDS.len()).map(move |band| (o, band)))
        {
            if band < averages.band_count() {
                let (column, u) =
                    (averages.column(observable, band).unwrap(), averages.membrane.coupling());
                averages.logs.values[column] +=
                    term(observable, u, f64::from(averages.membrane.cutoff).ln(), BANDS[band]);
            }
        }
    }
    all
}

/// Gives each membrane a covariance from blocks like the real ones, and `noise` times their noise.
///
/// The sizes and correlations follow those measured by HMC at the same couplings and cutoffs.
fn measured(exact: &[BandAverages], noise: f64, seed: u64) -> Vec<BandAverages> {
    const PAIRS: [f64; 5] = [4.0, 6.0, 12.0, 22.0, 54.0];
    let mut normal = ar1(0.0, seed);
    let measure = |exact: &BandAverages| {
        let bands = exact.band_count();
        let mut draw = |scale: f64| -> Vec<f64> {
            let shared = normal.next().unwrap();
            let deviation = |(column, log): (usize, &f64)| {
                let (per_mode, common) = match column / bands {
                    0 => (1.0 - log.exp(), -0.25),
                    _ => (0.65 * ((-log).exp() - 1.0).powf(0.8), 0.5),
                };
                let z = common * shared + f64::sqrt(1.0 - common * common) * normal.next().unwrap();
                scale * z * per_mode / (PAIRS[column % bands] * exact.sweeps as f64).sqrt()
            };
            exact.logs.values.iter().enumerate().map(deviation).collect()
        };
        let values = draw(noise).iter().zip(&exact.logs.values).map(|(z, x)| x + z).collect();
        let residuals = (0..BLOCKS).map(|_| draw((BLOCKS as f64).sqrt().recip())).collect();
        BandAverages { logs: Correlated::new(&Resampled { values, residuals }, 0), ..exact.clone() }
    };
    exact.iter().map(measure).collect()
}

fn analysed(averages: Vec<BandAverages>) -> (Exponents, Vec<Warning>) {
    let mut warnings = Vec::new();
    let components = averages.first().map_or(1, |first| first.membrane.components);
    let averages = Averages { band_averages: averages, ..Averages::default() };
    (Exponents::new(components, &averages, &mut warnings), warnings)
}

/// η alone, from 200 studies. Their coverage is known to 3 %, and their spread to 5 %.
fn repeated(exact: &[BandAverages]) -> Vec<TotalEstimate> {
    let eta = |seed| {
        let families = families(
            measured(exact, 1.0, seed),
            |member| member.membrane.coupling(),
            |member| member.membrane.cutoff,
        );
        Some(JointFit::new(&families).repeat(Variant::default()).ok()?.estimate)
    };
    let etas: Vec<TotalEstimate> = (0..200).filter_map(eta).collect();
    assert!(etas.len() >= 196, "only {} studies give an η", etas.len());
    etas
}

pub(super) fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    stats::root_mean_square(&Vec::from_iter(values))
}

pub(super) fn verdicts(exponents: &Exponents) -> Vec<Option<bool>> {
    exponents.checks.iter().map(|check| check.passed).collect()
}

#[track_caller]
pub(super) fn assert_fails_alone(name: &str, (exponents, warnings): (Exponents, Vec<Warning>)) {
    let failed = exponents.checks.iter().filter(|check| check.passed == Some(false));
    assert!(failed.map(|check| check.name).eq([name]), "{:?}", exponents.checks);
    assert!(
        warnings
            .iter()
            .any(|warning| warning.is("check-failed", &format!("the {name} check failed")))
    );
}

#[test]
fn without_noise_the_bias_is_under_5e_4_and_no_check_fails() {
    for components in [1, 3] {
        let (exponents, warnings) =
            analysed(measured(&screening_approximation(components, LONG_HOURS), 0.0, 0));
        let bias = exponents.eta.unwrap().value - exact_eta(components);
        println!("d = {components}: bias {bias:+.5}, ω {:?}", exponents.omega_interval);
        assert!(bias.abs() < 5e-4);
        // With a term in x^0.4, η is too uncertain for that check to fail. So it is from K(M)
        // alone, if several components screen that.
        let expected =
            [(components == 1).then_some(true), Some(true), Some(true), None, Some(true)];
        assert_eq!((verdicts(&exponents), warnings), (expected.to_vec(), vec![]));
    }
}

#[test]
fn with_noise_the_error_covers_the_truth_without_being_twice_too_wide() {
    for (components, hours, largest_cutoff) in
        [(1, LONG_HOURS, 128), (3, LONG_HOURS, 128), (1, QUICK_HOURS, 64)]
    {
        let mut exact = screening_approximation(components, hours);
        exact.retain(|averages| averages.membrane.cutoff <= largest_cutoff);
        let (etas, truth) = (repeated(&exact), exact_eta(components));
        let covered = coverage(etas.iter().map(|eta| eta.plain()), truth).value;
        let error = root_mean_square(etas.iter().map(|eta| eta.error));
        let width = error / root_mean_square(etas.iter().map(|eta| eta.value - truth));
        let spread = standard_deviation(&etas.iter().map(|eta| eta.value).collect::<Vec<_>>());
        let noise = spread / root_mean_square(etas.iter().map(|eta| eta.statistical_error));
        println!(
            "d = {components}, {hours} h: error {error:.5}, covers {covered:.2}, {width:.2} times the miss; spread/statistical {noise:.2}"
        );
        assert!(covered >= 0.68 && width < 2.0);
        assert!((noise - 1.0).abs() < 0.2);
    }
}

#[test]
fn the_error_covers_slow_corrections_that_mimic_a_shift_of_eta() {
    for (power, amplitude) in [(1.0, 0.05), (1.45, 0.3)] {
        let exact =
            with_term(screening_approximation(1, LONG_HOURS), |observable, _, ln_l, band| {
                -observable.power_law().lever
                    * amplitude
                    * band.moment(power)
                    * (-power * ln_l).exp()
            });
        let covered = coverage(repeated(&exact).iter().map(|eta| eta.plain()), exact_eta(1)).value;
        println!("{amplitude} x^{power}: covers {covered:.2}");
        assert!(covered >= 0.68);
    }
}

#[test]
fn omega_of_the_screening_approximation_covers_the_truth_at_any_precision() {
    let mut widths = Vec::new();
    for hours in [QUICK_HOURS, LONG_HOURS, 100.0, 1e4] {
        let (exponents, _) = analysed(measured(&screening_approximation(1, hours), 0.0, 0));
        println!("{hours} h: {:?} {:?}", exponents.omega, exponents.omega_interval);
        assert!(exponents.omega_interval.meets(Estimate::new(1.97, 0.0)));
        assert!(exponents.omega.is_none_or(|omega| (omega.value - 1.97).abs() < omega.error));
        assert!(hours > LONG_HOURS || exponents.omega.is_none());
        widths.extend(exponents.omega.map(|omega| omega.error));
    }
    assert!(!widths.is_empty(), "no precision determines ω");
}

#[test]
fn a_strong_correction_determines_omega() {
    let exact = with_term(screening_approximation(1, LONG_HOURS), |_, u, ln_l, band| {
        0.5 * (u / 0.4).ln() * band.moment(1.2) * (-1.2 * ln_l).exp()
    });
    let omega = |seed| {
        let families = families(
            measured(&exact, 1.0, seed),
            |member| member.membrane.coupling(),
            |member| member.membrane.cutoff,
        );
        omega::omega(&JointFit::new(&families)).0.unwrap().plain()
    };
    for omega in (0..8).map(omega) {
        // Eight draws stay within three errors 98 % of the time.
        assert!((omega.value - 1.2).abs() < 3.0 * omega.error && omega.error < 0.1, "{omega}");
    }
}

#[test]
fn a_correction_that_is_slower_than_assumed_draws_a_warning() {
    let exact = with_term(screening_approximation(1, LONG_HOURS), |_, u, ln_l, band| {
        0.3 * (u / 0.4).ln() * band.moment(0.7) * (-0.7 * ln_l).exp()
    });
    let (_, warnings) = analysed(measured(&exact, 0.0, 0));
    assert!(
        warnings.iter().any(|warning| warning.is("slow-correction", "ω is below 1")),
        "{warnings:?}"
    );
}

#[test]
fn a_broken_symmetry_or_universality_fails_its_check() {
    let shifted = |shift: f64, applies: fn(Observable, f64) -> bool| {
        let exact = with_term(screening_approximation(1, LONG_HOURS), |observable, u, ln_l, _| {
            f64::from(applies(observable, u)) * shift * observable.power_law().lever * ln_l
        });
        analysed(measured(&exact, 0.0, 0))
    };
    let (exponents, warnings) = shifted(0.012, |observable, _| observable == Observable::Green);
    assert_eq!(verdicts(&exponents)[0], Some(false), "{warnings:?}");
    assert!(
        exponents.checks[0].verdict.starts_with("failed")
            && warnings[0].is("check-failed", "symmetry")
    );
    let (exponents, warnings) = shifted(0.01, |_, u| u < 0.2);
    assert_eq!(verdicts(&exponents)[1], Some(false), "{warnings:?}");
    let (exponents, warnings) = shifted(0.2, |observable, _| observable == Observable::Green);
    assert!(exponents.eta.is_none() && warnings[0].is("fits-rejected", "reject"));
}

#[test]
fn each_comparison_with_the_quoted_fit_fails_on_the_fault_that_it_is_for() {
    type Term = fn(f64, Band) -> f64;
    let cases: [(&str, u32, f64, Term); 3] = [
        ("smallest cutoff", 32, LONG_HOURS, |ln_l, _| -0.004 * f64::from(ln_l < 3.5)),
        ("slow correction", 16, LONG_HOURS, |ln_l, band| {
            -0.5 * band.moment(0.4) * (-0.4 * ln_l).exp()
        }),
        // It fades as 1/l, but is the same in all bands.
        ("box terms", 16, 100.0, |ln_l, _| -0.256 * (-ln_l).exp()),
    ];
    for (name, smallest_cutoff, hours, term) in cases {
        let mut sound = screening_approximation(1, hours);
        sound.retain(|averages| averages.membrane.cutoff >= smallest_cutoff);
        let exact = with_term(sound, |observable, _, ln_l, band| {
            observable.power_law().lever * term(ln_l, band)
        });
        assert_fails_alone(name, analysed(measured(&exact, 0.0, 0)));
    }
}

#[test]
fn too_few_data_say_what_to_add() {
    let part = |cutoffs: &[u32], factor: f64| {
        let mut all = measured(&screening_approximation(1, QUICK_HOURS), 1.0, 0);
        all.retain(|averages| {
            averages.membrane.coupling() < 0.2 && cutoffs.contains(&averages.membrane.cutoff)
        });
        all.iter_mut().for_each(|averages| averages.membrane.young_modulus *= factor);
        analysed(all)
    };
    for (cutoffs, advice) in [
        (&[16][..], "add cutoff = [32, 64] with size = [320, 640]"),
        (&[16, 32], "add cutoff = [64] with size = [640]"),
    ] {
        let (exponents, warnings) = part(cutoffs, 1.0);
        assert!(exponents.eta.is_none() && warnings[0].is("few-cutoffs", advice), "{warnings:?}");
    }
    let (exponents, _) = part(&[16, 32, 64], 1.0);
    assert!(exponents.eta.is_some() && exponents.checks[1].passed.is_none());
    assert!(exponents.checks[1].verdict.contains("add a second coupling, such as K = 6.2"));
    assert!(exponents.checks[2].verdict.contains("add cutoff = [128]"));
    let (exponents, warnings) = part(&[16, 32, 64], 0.01);
    assert!(
        exponents.eta.is_none()
            && warnings[0].is("coupling-too-weak", "too weak")
            && warnings[0].text.contains("K = 2.3")
    );
}

#[test]
fn effective_exponents_approach_eta_at_small_x() {
    let (exponents, _) = analysed(measured(&screening_approximation(1, LONG_HOURS), 0.0, 0));
    let longest: Vec<_> = exponents.effective.iter().filter(|pair| pair.x < 0.02).collect();
    assert_eq!(longest.len(), 6);
    for eta in longest.iter().flat_map(|pair| [pair.green_eta, pair.screening_eta.unwrap()]) {
        // Corrections of order x² are left.
        assert!((eta.value - exact_eta(1)).abs() < 0.003);
    }
}

/// The fit has fewer parameters than there are points, so their pulls have an rms just under 1. Some
/// 80 of them fix that to 8 %, and the bounds allow three times as much.
#[track_caller]
pub(super) fn assert_curves_fit(exponents: &Exponents) {
    let pulls = Curve::pulls(&exponents.fitted_curve, &exponents.effective);
    let rms = root_mean_square(pulls.iter().copied());
    assert!(pulls.len() >= 60 && (0.55..1.25).contains(&rms), "{} points: {rms}", pulls.len());
    let (limit, quoted) = (exponents.fitted_curve[0].eta[0], exponents.eta.unwrap());
    assert!(exponents.fitted_curve.iter().all(|curve| (curve.eta[0] - limit).abs() < 1e-6));
    assert!((limit - quoted.value).abs() < 3.0 * quoted.error);
}

#[test]
fn the_fitted_curves_pass_through_the_effective_exponents_and_meet_in_eta() {
    assert_curves_fit(&analysed(measured(&screening_approximation(1, LONG_HOURS), 1.0, 0)).0);
}
