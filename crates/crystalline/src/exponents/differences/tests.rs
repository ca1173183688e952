//! The fit of differences on the SCSA, alone and with synthetic terms added.

use super::fit::DifferenceFit;
use super::omega::fit_omega;
use crate::exponents::Averages;
use crate::exponents::data::{BANDS, BandAverages, Observable, band_means};
use crate::exponents::testing::{
    Analysed, ScsaSolution, families, membrane, root_mean_square, scsa_eta,
};
use membrane::energy::Band;
use rg::TotalEstimate;
use stats::testing::{ar1, coverage};
use stats::{Correlated, Estimate, Resampled, standard_deviation};

/// The CPU time of a long run, and a hundredth of it.
const LONG_HOURS: f64 = 3.0;
const QUICK_HOURS: f64 = 0.03;
const BLOCKS: usize = 200;

/// The averages of some membranes, with no noise and no covariance.
struct Study {
    exact: Vec<BandAverages>,
}

/// One of the logarithms of a study.
#[derive(Clone, Copy)]
struct Point {
    observable: Observable,
    u: f64,
    ln_l: f64,
    band: Band,
}

impl Point {
    /// The mean of x^`power` over the band.
    fn x_to_the(self, power: f64) -> f64 {
        self.band.moment(power) * (-power * self.ln_l).exp()
    }

    /// A term with this factor keeps the symmetry between G and K(M).
    fn lever(self) -> f64 {
        self.observable.power_law().lever
    }
}

impl Study {
    /// The SCSA, with the sweeps that a study of so many `hours` gives each membrane.
    fn of_scsa(components: u32, hours: f64) -> Self {
        let averages = |solution: &ScsaSolution| {
            let values = band_means(&solution.classes(), &solution.logs(), solution.cutoff);
            BandAverages {
                membrane: membrane(components, solution.u, solution.cutoff),
                distrusted: false,
                noisy_bands: 0,
                sweeps: (hours * 3.5e6 * f64::from(solution.cutoff).powf(-1.25)) as u64,
                logs: Correlated { values, covariance: Vec::new(), degrees_of_freedom: 0.0 },
            }
        };
        Self { exact: ScsaSolution::all(components).iter().map(averages).collect() }
    }

    /// Adds a `term` to every logarithm.
    fn with_term(mut self, term: impl Fn(Point) -> f64) -> Self {
        for averages in &mut self.exact {
            let u = averages.membrane.coupling();
            let ln_l = f64::from(averages.membrane.cutoff).ln();
            for observable in Observable::BOTH {
                for (index, &band) in BANDS[..averages.band_count()].iter().enumerate() {
                    let column = averages.column(observable, index).unwrap();
                    averages.logs.values[column] += term(Point { observable, u, ln_l, band });
                }
            }
        }
        self
    }

    /// Gives each membrane a covariance from blocks like the real ones, and `noise` times their noise.
    fn measured(&self, noise: f64, seed: u64) -> Vec<BandAverages> {
        let mut normal = ar1(0.0, seed);
        let mut all = Vec::new();
        for exact in &self.exact {
            let deviations = draw_noise(exact, noise, &mut normal);
            let values = exact.logs.values.iter().zip(deviations).map(|(x, z)| x + z).collect();
            let of_a_block = (BLOCKS as f64).sqrt().recip();
            let residuals =
                (0..BLOCKS).map(|_| draw_noise(exact, of_a_block, &mut normal)).collect();
            let logs = Correlated::new(&Resampled { values, residuals }, 0);
            all.push(BandAverages { logs, ..exact.clone() });
        }
        all
    }

    fn analysed_without_noise(&self) -> Analysed {
        analysed(self.measured(0.0, 0))
    }

    /// The η of 200 noisy studies. Their coverage is known to 3 %, and their spread to 5 %.
    fn repeated(&self) -> Vec<TotalEstimate> {
        let eta = |seed| super::eta(&families(self.measured(1.0, seed)));
        let etas: Vec<TotalEstimate> = (0..200).filter_map(eta).collect();
        assert!(etas.len() >= 196, "only {} studies give an η", etas.len());
        etas
    }
}

/// Draws `scale` times the noise of each logarithm of one membrane. The sizes and correlations
/// follow those that HMC has at the same couplings and cutoffs.
fn draw_noise(
    exact: &BandAverages,
    scale: f64,
    normal: &mut impl Iterator<Item = f64>,
) -> Vec<f64> {
    const PAIRS_OF_MODES: [f64; 5] = [4.0, 6.0, 12.0, 22.0, 54.0];
    let bands = exact.band_count();
    let shared = normal.next().unwrap();
    let mut deviations = Vec::new();
    for (column, log) in exact.logs.values.iter().enumerate() {
        let is_of_green = column < bands;
        let (per_mode, correlation) = if is_of_green {
            (1.0 - log.exp(), -0.25)
        } else {
            (0.65 * ((-log).exp() - 1.0).powf(0.8), 0.5)
        };
        let own = normal.next().unwrap();
        let z = correlation * shared + f64::sqrt(1.0 - correlation * correlation) * own;
        let samples = PAIRS_OF_MODES[column % bands] * exact.sweeps as f64;
        deviations.push(scale * z * per_mode / samples.sqrt());
    }
    deviations
}

fn analysed(band_averages: Vec<BandAverages>) -> Analysed {
    let components = band_averages[0].membrane.components;
    Analysed::new(components, &Averages { band_averages, ..Averages::default() })
}

#[test]
fn without_noise_the_bias_is_under_5e_4_and_no_check_fails() {
    for components in [1, 3] {
        let analysed = Study::of_scsa(components, LONG_HOURS).analysed_without_noise();
        let bias = analysed.found.eta.unwrap().value - scsa_eta(components);
        println!("d = {components}: bias {bias:+.5}, ω {:?}", analysed.found.omega_interval);
        assert!(bias.abs() < 5e-4);
        // With a term in x^0.4, η is too uncertain for that check to fail. So it is from K(M)
        // alone, if several components screen that.
        let symmetry = if components == 1 { Some(true) } else { None };
        assert_eq!(analysed.verdicts(), [symmetry, Some(true), Some(true), None, Some(true)]);
        assert_eq!(analysed.warnings, []);
    }
}

#[track_caller]
fn assert_honest_errors(components: u32, hours: f64, largest_cutoff: u32) {
    let mut study = Study::of_scsa(components, hours);
    study.exact.retain(|averages| averages.membrane.cutoff <= largest_cutoff);
    let etas = study.repeated();
    let truth = scsa_eta(components);

    let covered = coverage(etas.iter().map(|eta| eta.plain()), truth).value;
    let error = root_mean_square(etas.iter().map(|eta| eta.error));
    let width = error / root_mean_square(etas.iter().map(|eta| eta.value - truth));
    let spread = standard_deviation(&Vec::from_iter(etas.iter().map(|eta| eta.value)));
    let noise = spread / root_mean_square(etas.iter().map(|eta| eta.statistical_error));
    println!(
        "d = {components}, {hours} h: error {error:.5}, covers {covered:.2}, \
         {width:.2} times the miss; spread/statistical {noise:.2}"
    );
    assert!(covered >= 0.68 && width < 2.0);
    assert!((noise - 1.0).abs() < 0.2);
}

#[test]
fn the_error_of_a_quick_study_covers_the_truth_without_being_twice_too_wide() {
    assert_honest_errors(1, QUICK_HOURS, 64);
}

#[test]
#[ignore = "slow"]
fn the_error_of_a_long_study_covers_the_truth_without_being_twice_too_wide() {
    assert_honest_errors(1, LONG_HOURS, 128);
    assert_honest_errors(3, LONG_HOURS, 128);
}

#[test]
#[ignore = "slow"]
fn the_error_covers_slow_corrections_that_mimic_a_shift_of_eta() {
    for (power, amplitude) in [(1.0, 0.05), (1.45, 0.3)] {
        let study = Study::of_scsa(1, LONG_HOURS)
            .with_term(|point| -point.lever() * amplitude * point.x_to_the(power));
        let covered = coverage(study.repeated().iter().map(|eta| eta.plain()), scsa_eta(1)).value;
        println!("{amplitude} x^{power}: covers {covered:.2}");
        assert!(covered >= 0.68);
    }
}

#[test]
fn omega_of_the_screening_approximation_covers_the_truth_at_any_precision() {
    const SCSA_OMEGA: f64 = 1.97;
    let mut is_ever_determined = false;
    for hours in [QUICK_HOURS, LONG_HOURS, 100.0, 1e4] {
        let found = Study::of_scsa(1, hours).analysed_without_noise().found;
        println!("{hours} h: {:?} {:?}", found.omega, found.omega_interval);
        assert!(found.omega_interval.meets(Estimate::new(SCSA_OMEGA, 0.0)));
        if let Some(omega) = found.omega {
            assert!((omega.value - SCSA_OMEGA).abs() < omega.error);
            assert!(hours > LONG_HOURS);
            is_ever_determined = true;
        }
    }
    assert!(is_ever_determined, "no precision determines ω");
}

#[test]
fn a_strong_correction_determines_omega() {
    let study = Study::of_scsa(1, LONG_HOURS)
        .with_term(|point| 0.5 * (point.u / 0.4).ln() * point.x_to_the(1.2));
    for seed in 0..8 {
        let families = families(study.measured(1.0, seed));
        let omega = fit_omega(&DifferenceFit::new(&families)).omega.unwrap().plain();
        // Eight draws stay within three errors 98 % of the time.
        assert!((omega.value - 1.2).abs() < 3.0 * omega.error && omega.error < 0.1, "{omega}");
    }
}

#[test]
fn a_correction_that_is_slower_than_assumed_draws_a_warning() {
    let study = Study::of_scsa(1, LONG_HOURS)
        .with_term(|point| 0.3 * (point.u / 0.4).ln() * point.x_to_the(0.7));
    study.analysed_without_noise().assert_warns("slow-correction", "ω is below 1");
}

#[test]
fn a_broken_symmetry_or_universality_fails_its_check() {
    let with_eta_shifted = |shift: f64, applies: fn(Point) -> bool| {
        let term =
            |point: Point| if applies(point) { shift * point.lever() * point.ln_l } else { 0.0 };
        Study::of_scsa(1, LONG_HOURS).with_term(term).analysed_without_noise()
    };
    let is_of_green = |point: Point| point.observable == Observable::Green;

    let asymmetric = with_eta_shifted(0.012, is_of_green);
    assert_eq!(asymmetric.verdicts()[0], Some(false), "{:?}", asymmetric.warnings);
    assert!(asymmetric.found.checks[0].verdict.starts_with("failed"));
    assert!(asymmetric.warnings[0].is("check-failed", "symmetry"));

    let not_universal = with_eta_shifted(0.01, |point| point.u < 0.2);
    assert_eq!(not_universal.verdicts()[1], Some(false), "{:?}", not_universal.warnings);

    with_eta_shifted(0.2, is_of_green).assert_no_eta("fits-rejected", "reject");
}

#[test]
fn each_comparison_with_the_quoted_fit_fails_on_the_fault_that_it_is_for() {
    let with_fault = |smallest_cutoff: u32, hours: f64, fault: fn(Point) -> f64| {
        let mut study = Study::of_scsa(1, hours);
        study.exact.retain(|averages| averages.membrane.cutoff >= smallest_cutoff);
        study.with_term(|point| point.lever() * fault(point)).analysed_without_noise()
    };
    with_fault(32, LONG_HOURS, |point| if point.ln_l < 3.5 { -0.004 } else { 0.0 })
        .assert_fails_alone("smallest cutoff");
    with_fault(16, LONG_HOURS, |point| -0.5 * point.x_to_the(0.4))
        .assert_fails_alone("slow correction");
    // This fault fades as 1/l, but is the same in all bands.
    with_fault(16, 100.0, |point| -0.256 * (-point.ln_l).exp()).assert_fails_alone("box terms");
}

#[test]
fn too_few_data_say_what_to_add() {
    let measured = Study::of_scsa(1, QUICK_HOURS).measured(1.0, 0);
    let weakest_family = |cutoffs: &[u32]| {
        let mut part = measured.clone();
        part.retain(|one| one.membrane.coupling() < 0.2 && cutoffs.contains(&one.membrane.cutoff));
        part
    };
    analysed(weakest_family(&[16]))
        .assert_no_eta("few-cutoffs", "add cutoff = [32, 64] with size = [320, 640]");
    analysed(weakest_family(&[16, 32]))
        .assert_no_eta("few-cutoffs", "add cutoff = [64] with size = [640]");

    let found = analysed(weakest_family(&[16, 32, 64])).found;
    assert!(found.eta.is_some() && found.checks[1].passed.is_none());
    assert!(found.checks[1].verdict.contains("add a second coupling, such as K = 6.2"));
    assert!(found.checks[2].verdict.contains("add cutoff = [128]"));

    let mut nearly_harmonic = weakest_family(&[16, 32, 64]);
    for averages in &mut nearly_harmonic {
        averages.membrane.young_modulus *= 0.01;
    }
    let too_weak = analysed(nearly_harmonic);
    too_weak.assert_no_eta("coupling-too-weak", "too weak");
    assert!(too_weak.warnings[0].text.contains("K = 2.3"));
}

#[test]
fn effective_exponents_approach_eta_at_small_x() {
    let mut longest = Study::of_scsa(1, LONG_HOURS).analysed_without_noise().found.effective;
    longest.retain(|row| row.x < 0.02);
    assert_eq!(longest.len(), 6);
    for eta in longest.iter().flat_map(|row| [row.green_eta, row.screening_eta.unwrap()]) {
        // Corrections of order x² are left.
        assert!((eta.value - scsa_eta(1)).abs() < 0.003);
    }
}

#[test]
fn the_fitted_curves_pass_through_the_effective_exponents_and_meet_in_eta() {
    analysed(Study::of_scsa(1, LONG_HOURS).measured(1.0, 0)).assert_curves_fit();
}
