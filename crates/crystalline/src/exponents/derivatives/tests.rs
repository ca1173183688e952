//! The fit of derivatives on data with known exponents: synthetic ones, some with terms that the
//! ansatz lacks, and the SCSA.

use super::*;
use crate::exponents::bands::{BANDS, bands_up_to};
use crate::exponents::tests::{
    Row, assert_curves_fit, assert_fails_alone, exact_eta, membrane, root_mean_square, verdicts,
};
use crate::exponents::{Averages, Exponents, read_averages};
use Lacking::{Nothing, SecondOperator, SecondOrder};
use fourier::{Lattice, Mode};
use membrane::energy::{CutoffShape, Model};
use membrane::long_run::LONG_RUN_REPORT;
use membrane::sampling::low_classes;
use messages::Warning;
use nalgebra::{DMatrix, DVector};
use rg::families;
use stats::testing::{ar1, coverage};
use stats::{Correlated, Resampled, standard_deviation};

const ETA: f64 = 0.79;
const RATIO: f64 = -1.3;
const COUPLINGS: [f64; 3] = [0.25, 0.6, 1.5];
/// The CPU time of `inputs/validation-exponents.toml` with a few seeds, and of a quick study.
const LONG_HOURS: f64 = 4.0;
const QUICK_HOURS: f64 = 0.09;

/// ln |m|⁴G of each class and then ln K(M)/K, as a function of ln l and ln u.
type Logs = Box<dyn Fn(f64, f64) -> Vec<f64>>;

fn classes() -> Vec<Mode> {
    low_classes(Model::new(9, CutoffShape::Soft, 1.0))
}

/// What the data have beyond the ansatz. Both come with box terms in every band.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Lacking {
    Nothing,
    /// The square of the slow term, and its product with x².
    SecondOrder,
    /// A term in x^(ω + 0.7) with a ratio of its own, which is a third as large as the slow one at x = 0.07.
    SecondOperator,
}

/// At u = 0.25 and x = 0.07 the slow term adds 0.015 to the effective η, as in real data, and at u = 1.1
/// it changes sign.
fn synthetic(omega: f64, lacking: Lacking) -> Logs {
    Box::new(move |ln_l, ln_u| {
        let (l, u) = (ln_l.exp(), ln_u.exp());
        let of_coupling = |u: f64| u.powf(-0.5 * omega) - 1.1f64.powf(-0.5 * omega);
        let slow_at = |x: f64| 0.015 / omega * (x / 0.07).powf(omega);
        let logs = |m: &Mode| {
            let square = Lattice::square(8).norm_squared(*m);
            let x = square.sqrt() / l;
            let slow = slow_at(x) * of_coupling(u) / of_coupling(0.25);
            let band = BANDS.iter().position(|band| band.contains(*m)).unwrap();
            let [slow_box, fast_box] = match lacking != Nothing {
                true => [0.2 * square.powf(-1.5), 0.3 / square],
                false => [0.15 * f64::from(band == 0), 0.3 / square * f64::from(band < 3)],
            };
            let further = match lacking {
                Nothing => 0.0,
                SecondOrder => 2.0 * (slow * slow / (1.0 + slow_at(0.2)) - 0.6 * slow * x * x),
                SecondOperator => {
                    -0.01 / (omega + 0.7) * (x / 0.07 * (0.25 / u).sqrt()).powf(omega + 0.7)
                }
            };
            let amplitude = -0.4 * ln_u + 0.01 * ln_u * ln_u - ETA * ln_l;
            [
                amplitude + slow * (1.0 + slow_box)
                    - (0.25 / u + 0.2) * (x * x + fast_box / (l * l))
                    - 2.0 * x.powi(4)
                    - 0.5 * further,
                -2.0 * amplitude - ln_u - 2.0 * ln_l
                    + slow * (RATIO - slow_box)
                    + (0.1 / u - 0.3) * (x * x - fast_box / (l * l))
                    + x.powi(4)
                    + 0.3 * further,
            ]
        };
        (0..2)
            .flat_map(|observable| {
                classes().iter().map(|m| logs(m)[observable]).collect::<Vec<_>>()
            })
            .collect()
    })
}

/// Through the seven cutoffs of each coupling, by a free slope in ln l and terms that fade, and through
/// the three couplings by a parabola. Nothing in that knows η.
fn screening_approximation(components: u32) -> Logs {
    let basis = |ln_l: f64| {
        let fading = (2.0 * (16f64.ln() - ln_l)).exp();
        DVector::from_vec(vec![
            1.0,
            ln_l,
            fading,
            fading * ln_l,
            fading.powi(2),
            fading.powi(3),
            fading.powi(4),
        ])
    };
    let rows = Row::all(components);
    let family = |rows: &[Row]| {
        let design = DMatrix::from_columns(&Vec::from_iter(
            rows.iter().map(|row| basis(f64::from(row.cutoff).ln())),
        ));
        // The smallest cutoff's row ends at (7, 3), so (8, 0) is extrapolated in |m|² from that and (7, 0).
        let in_order = |row: &Row| {
            assert!(classes().starts_with(&row.classes()));
            let completed = |logs: &[f64]| {
                let last =
                    logs.get(30).copied().unwrap_or(logs[29] + (logs[29] - logs[26]) * 6.0 / 9.0);
                [&logs[..30], &[last]].concat()
            };
            DVector::from_vec(row.logs().chunks(row.classes().len()).flat_map(completed).collect())
        };
        let logs = DMatrix::from_columns(&Vec::from_iter(rows.iter().map(in_order)));
        (rows[0].u.ln(), logs * design.try_inverse().unwrap())
    };
    let families = Vec::from_iter(rows.chunk_by(|a, b| a.u == b.u).map(family));
    Box::new(move |ln_l, ln_u| {
        let term = |(node, coefficients): &(f64, DMatrix<f64>)| {
            let others = families.iter().filter(|(other, _)| other != node);
            coefficients
                * basis(ln_l)
                * others.map(|(other, _)| (ln_u - other) / (node - other)).product::<f64>()
        };
        families.iter().map(term).reduce(|sum, term| sum + term).unwrap().data.into()
    })
}

struct Study {
    /// With no noise and no covariance.
    exact: Vec<DerivativeAverages>,
}

impl Study {
    /// With the split of time that the planner makes, and no cutoff whose run would be too short.
    fn new(logs: &Logs, couplings: [f64; 3], smallest_cutoff: u32, hours: f64) -> Self {
        let largest = if hours < 0.1 { 48 } else { 128 };
        let cutoffs = Vec::from_iter(
            [12, 16, 24, 32, 48, 64, 96, 128]
                .into_iter()
                .filter(|l| (smallest_cutoff..=largest).contains(l)),
        );
        let averages = |u: f64, share: f64, cutoff: u32| {
            let (ln_l, ln_u, step) = (f64::from(cutoff).ln(), u.ln(), 1e-4);
            let by = |[a, b]: [f64; 2]| {
                let pairs = logs(ln_l + a, ln_u + b).into_iter().zip(logs(ln_l - a, ln_u - b));
                pairs.map(move |(above, below)| (above - below) / (2.0 * step))
            };
            let (row, bands) = (
                Vec::from_iter(by([step, 0.0]).chain(by([0.0, step]))),
                &BANDS[..bands_up_to(LARGEST_X, cutoff)],
            );
            let means = row.chunks(classes().len()).flat_map(|values| {
                bands
                    .iter()
                    .map(|band| band.mean(classes().into_iter().zip(values.iter().copied())))
            });
            DerivativeAverages {
                grid: None,
                with_high_bands: None,
                membrane: membrane(1, u, cutoff),
                trajectories: 0,
                cpu_seconds: 3600.0 * hours * share * f64::from(cutoff)
                    / f64::from(cutoffs.iter().sum::<u32>()),
                distrusted: false,
                noisy_bands: 0,
                derivatives: Correlated {
                    values: means.collect(),
                    covariance: Vec::new(),
                    degrees_of_freedom: 0.0,
                },
            }
        };
        let shares = couplings.into_iter().zip([0.6, 0.18, 0.22]);
        Self {
            exact: shares
                .flat_map(|(u, share)| cutoffs.iter().map(move |&l| (u, share, l)))
                .map(|(u, share, l)| averages(u, share, l))
                .collect(),
        }
    }

    fn of_synthetic(omega: f64, lacking: Lacking, hours: f64) -> Self {
        Self::new(&synthetic(omega, lacking), COUPLINGS, 12, hours)
    }

    /// With covariances from blocks like the real ones, and `noise` times their noise. The sizes and
    /// correlations follow those that coupled chains measured at cutoffs from 32 to 96.
    fn measured(&self, noise: f64, seed: u64) -> Vec<DerivativeAverages> {
        const GREEN: [f64; 5] = [13e-3, 8.4e-3, 5.7e-3, 4.0e-3, 2.4e-3];
        const SCREENING_OVER_GREEN: [f64; 5] = [1.6, 1.2, 1.05, 1.0, 0.95];
        let mut normal = ar1(0.0, seed);
        let measure = |exact: &DerivativeAverages| {
            let (l, u, bands) = (
                f64::from(exact.membrane.cutoff) / 32.0,
                exact.membrane.coupling() / 0.25,
                exact.band_count(),
            );
            let size = l.powf(1.52) * u.powf(0.42) / exact.cpu_seconds.sqrt();
            let errors = Vec::from_iter((0..bands).map(|band| size * GREEN[band]).chain(
                (0..bands).map(|band| {
                    size * GREEN[band] * SCREENING_OVER_GREEN[band] * l.powf(0.25) * u.powf(0.1)
                }),
            ));
            let mut draw = |scale: f64| {
                let mut part = || {
                    let shared = normal.next().unwrap();
                    Vec::from_iter(errors.iter().map(|error| {
                        scale * error * (0.28 * shared + 0.96 * normal.next().unwrap())
                    }))
                };
                let (by_cutoff, other) = (part(), part());
                let by_coupling = by_cutoff
                    .iter()
                    .zip(other)
                    .map(|(a, b)| 0.23 * u.powf(-0.32) * (0.7 * a + 0.714 * b));
                [by_cutoff.clone(), by_coupling.collect()].concat()
            };
            let blocks =
                (20.0 * exact.cpu_seconds * l.powf(-3.3) / u.sqrt()).clamp(50.0, 300.0).floor();
            let values =
                draw(noise).iter().zip(&exact.derivatives.values).map(|(z, x)| x + z).collect();
            let residuals = (0..blocks as usize).map(|_| draw(blocks.sqrt().recip())).collect();
            DerivativeAverages {
                derivatives: Correlated::new(&Resampled { values, residuals }, 0),
                ..exact.clone()
            }
        };
        self.exact.iter().map(measure).collect()
    }

    fn analysed(&self, noise: f64) -> (Exponents, Vec<Warning>) {
        let (averages, mut warnings) = (
            Averages { derivative_averages: self.measured(noise, 0), ..Averages::default() },
            Vec::new(),
        );
        (Exponents::new(1, &averages, &mut warnings), warnings)
    }

    /// η and ω of so many studies, with ω free or from a `prior`. A few may be rejected by chance.
    fn repeated(&self, count: u64, prior: Option<Prior>) -> [Vec<TotalEstimate>; 2] {
        let fit = |seed| {
            let families = families(
                self.measured(1.0, seed),
                |member| member.membrane.coupling(),
                |member| member.membrane.cutoff,
            );
            let fit = DerivativeFit::with(&families, Variant::default(), prior);
            // Without the allowance for a sampler's bias, which these data do not have.
            fit.average.ok().map(|average| (average.eta, average.omega))
        };
        let (etas, omegas): (Vec<_>, Vec<_>) = (0..count).filter_map(fit).unzip();
        assert!(etas.len() as f64 >= 0.95 * count as f64, "only {} studies give an η", etas.len());
        [etas, omegas]
    }
}

/// Whether the errors cover the truth 68 % of the time and are under twice the rms miss, as far as
/// so many estimates can tell: within `slack` standard errors of either figure.
fn are_honest(name: &str, estimates: &[TotalEstimate], truth: f64, slack: f64) -> bool {
    let covered = coverage(estimates.iter().map(|estimate| estimate.plain()), truth);
    let error = root_mean_square(estimates.iter().map(|estimate| estimate.error));
    let width = error / root_mean_square(estimates.iter().map(|estimate| estimate.value - truth));
    let values = Vec::from_iter(estimates.iter().map(|estimate| estimate.value));
    let noise = standard_deviation(&values)
        / root_mean_square(estimates.iter().map(|estimate| estimate.statistical_error));
    let bias = values.iter().sum::<f64>() / values.len() as f64 - truth;
    println!(
        "{name}: bias {bias:+.4}, error {error:.4}, covers {:.2}, {width:.2} times the miss; spread/statistical {noise:.2}",
        covered.value
    );
    covered.value >= 0.68 - slack * covered.error
        && width < 2.0 * (1.0 + slack / (2.0 * values.len() as f64).sqrt())
}

fn assert_coverage(cases: &[(f64, Lacking)], components: &[u32], count: u64, slack: f64) {
    let mut verdicts = Vec::new();
    for &(omega, lacking) in cases {
        let [etas, omegas] = Study::of_synthetic(omega, lacking, LONG_HOURS).repeated(count, None);
        let name = |exponent: &str| format!("{exponent} at ω = {omega}, lacking {lacking:?}");
        verdicts.push(are_honest(&name("η"), &etas, ETA, slack));
        let covers = are_honest(&name("ω"), &omegas, omega, slack);
        verdicts.push(match (omega, lacking) {
            // A documented limit: this shifts every window's ω alike, by most of a very small error.
            (0.4, SecondOperator) => {
                root_mean_square(omegas.iter().map(|found| found.value - omega))
                    < root_mean_square(omegas.iter().map(|found| found.error))
            }
            _ => covers,
        });
    }
    for &d in components {
        let [etas, _] = Study::new(&screening_approximation(d), [0.15, 0.4, 1.2], 16, LONG_HOURS)
            .repeated(count, None);
        verdicts.push(are_honest(&format!("η of the SCSA, d = {d}"), &etas, exact_eta(d), slack));
    }
    assert!(verdicts.iter().all(|&is_honest| is_honest), "{verdicts:?}");
}

#[test]
fn the_errors_cover_the_truth_without_being_twice_too_wide() {
    assert_coverage(&[(0.4, Nothing), (0.8, SecondOperator), (1.5, SecondOrder)], &[1], 24, 2.0);
}

#[test]
#[ignore = "takes seven minutes"]
fn the_errors_cover_the_truth_in_many_studies() {
    let cases = [0.4, 0.8, 1.5]
        .map(|omega| [Nothing, SecondOrder, SecondOperator].map(|lacking| (omega, lacking)));
    assert_coverage(cases.as_flattened(), &[1, 3], 200, 1.0);
}

#[test]
fn without_noise_the_exponents_come_back_and_no_check_fails() {
    let (found, warnings) = Study::of_synthetic(0.8, Nothing, LONG_HOURS).analysed(0.0);
    let [eta, omega, ratio] = [found.eta, found.omega, found.amplitude_ratio].map(Option::unwrap);
    for (estimate, truth) in [(eta, ETA), (omega, 0.8), (ratio, RATIO)] {
        assert!((estimate.value - truth).abs() < 0.5 * estimate.error, "{estimate:?}");
    }
    assert!(!found.borrows_omega && warnings.is_empty(), "{warnings:?}");
    assert_eq!(verdicts(&found)[..3], [Some(true); 3], "{:?}", found.checks);
    assert!((found.fits.iter().map(|fit| fit.share).sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn the_built_in_long_run_is_the_fit_of_the_committed_report() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(LONG_RUN_REPORT);
    let families = families(
        read_averages(&[path]).unwrap().0.derivative_averages,
        |member| member.membrane.coupling(),
        |member| member.membrane.cutoff,
    );
    let fit = DerivativeFit::with(&families, Variant::default(), None);
    let average = fit.average.as_ref().unwrap();
    let found = [fit.eta().unwrap(), average.omega, tangent(average.angle)];
    let built_in = [LONG_RUN.eta, LONG_RUN.omega, LONG_RUN.amplitude_ratio];
    let shown = |estimate: Estimate| estimate.to_string();
    assert_eq!(found.map(|total| shown(total.plain())), built_in.map(shown), "{found:?}");
}

#[test]
fn a_short_study_borrows_omega_and_says_so() {
    let (found, _) = Study::of_synthetic(LONG_RUN.omega.value, SecondOrder, 0.02).analysed(1.0);
    assert!(found.borrows_omega && found.omega.is_none() && found.assumption.contains("long run"));
    let Estimate { value, error } = found.eta.unwrap().plain();
    assert!((value - ETA).abs() < 3.0 * error);
}

#[test]
fn a_long_study_borrows_nothing_even_if_it_does_not_determine_omega() {
    let (found, _) = Study::of_synthetic(1.5, Nothing, 0.5).analysed(0.0);
    assert!(found.omega.is_none() && !found.borrows_omega, "{:?}", found.omega);
    assert!(found.eta.unwrap().statistical_error < LONG_RUN.eta.error);
}

#[test]
fn a_drift_that_happens_to_be_small_does_not_determine_omega() {
    let verdicts = [[0.25, 0.05], [0.2, 0.05], [0.2, 0.25]]
        .map(|[noise, drift]| determines_omega(&TotalEstimate::new(0.7, noise, drift)));
    assert_eq!(verdicts, [false, true, false]);
}

#[test]
fn a_borrowed_omega_leaves_the_error_honest() {
    let prior =
        Prior { omega: Estimate::new(0.9, 0.15), angle: Estimate::new(RATIO.atan() + 0.03, 0.05) };
    let [etas, _] = Study::of_synthetic(0.8, SecondOrder, QUICK_HOURS).repeated(40, Some(prior));
    assert!(are_honest("η with a borrowed ω", &etas, ETA, 2.0));
}

#[test]
fn a_fault_in_the_data_fails_its_check_or_draws_its_warning() {
    let with_term = |term: fn(f64, f64) -> [f64; 2]| {
        let sound = synthetic(0.8, Nothing);
        let logs: Logs = Box::new(move |ln_l, ln_u| {
            let terms = term(ln_l, ln_u)
                .into_iter()
                .flat_map(|term| std::iter::repeat_n(term, classes().len()));
            sound(ln_l, ln_u).into_iter().zip(terms).map(|(log, term)| log + term).collect()
        });
        Study::new(&logs, COUPLINGS, 12, LONG_HOURS).analysed(0.0)
    };
    let (found, warnings) = with_term(|ln_l, _| [-0.015 * ln_l, 0.0]);
    assert_eq!(verdicts(&found)[0], Some(false), "{:?}", found.checks);
    assert!(warnings.iter().any(|warning| warning.is("check-failed", "symmetry")));
    let (found, _) =
        with_term(|ln_l, ln_u| [-0.015, 0.03].map(|shift| shift * ln_l * f64::from(ln_u > 0.0)));
    assert_eq!(verdicts(&found)[1], Some(false), "{:?}", found.checks);
    let (found, warnings) = with_term(|ln_l, _| [0.05 * (5.0 * ln_l).sin(), 0.0]);
    assert!(found.eta.is_none() && warnings[0].is("fits-rejected", "reject"), "{warnings:?}");
    let (_, warnings) = Study::of_synthetic(0.2, Nothing, LONG_HOURS).analysed(0.0);
    assert!(
        warnings.iter().any(|warning| warning.is("slow-correction", "lower still")),
        "{warnings:?}"
    );
}

#[test]
fn each_comparison_with_the_quoted_fit_fails_on_the_fault_that_it_is_for() {
    // Of ln l and |m|. It leaves the symmetry of G and K(M) intact.
    type Term = fn(f64, f64) -> f64;
    let cases: [(&str, u32, Term); 2] = [
        ("smallest cutoff", 24, |ln_l, _| 0.006 * (ln_l - 28f64.ln()).min(0.0)),
        ("slow correction", 12, |ln_l, m| 0.3 * (m / ln_l.exp()).powf(0.4)),
    ];
    for (name, smallest_cutoff, term) in cases {
        let sound = synthetic(0.8, Nothing);
        let logs: Logs = Box::new(move |ln_l, ln_u| {
            let terms = [-1.0, 2.0].into_iter().flat_map(|lever| {
                classes().into_iter().map(move |m| lever * term(ln_l, Lattice::square(8).norm(m)))
            });
            sound(ln_l, ln_u).into_iter().zip(terms).map(|(log, term)| log + term).collect()
        });
        let study = Study::new(&logs, COUPLINGS, smallest_cutoff, LONG_HOURS);
        assert_fails_alone(name, study.analysed(0.0));
    }
}

#[test]
fn too_few_cutoffs_say_what_to_add() {
    let mut study = Study::of_synthetic(0.8, Nothing, QUICK_HOURS);
    study.exact.retain(|averages| [16, 32].contains(&averages.membrane.cutoff));
    let (found, warnings) = study.analysed(1.0);
    assert!(
        found.eta.is_none() && warnings[0].is("few-cutoffs", "add cutoff = [64]"),
        "{warnings:?}"
    );
}

#[test]
fn the_fitted_curves_pass_through_the_effective_exponents_and_meet_in_eta() {
    assert_curves_fit(&Study::of_synthetic(0.8, Nothing, LONG_HOURS).analysed(1.0).0);
}

#[test]
fn a_coarser_grid_is_never_averaged_with_a_finer_one_and_counts_only_if_the_two_agree() {
    let study = Study::of_synthetic(1.0, Nothing, 1.0);
    let finer = |averages: DerivativeAverages| DerivativeAverages {
        grid: Some(3 * averages.membrane.cutoff),
        ..averages
    };
    let with_length =
        |averages: DerivativeAverages| DerivativeAverages { trajectories: 1000, ..averages };
    let [mut old, new] =
        [1, 2].map(|seed| Vec::from_iter(study.measured(1.0, seed).into_iter().map(with_length)));
    old[3].derivatives.values.iter_mut().for_each(|value| *value += 0.02);
    let (count, biased) = (old.len(), old[3].membrane);
    let mut all = Averages { derivative_averages: old, ..Averages::default() };
    all.add(Averages {
        derivative_averages: new.into_iter().map(finer).collect(),
        ..Averages::default()
    });
    assert_eq!(all.derivative_averages.len(), 2 * count);
    let mut warnings = Vec::new();
    let kept = Exponents::new(1, &all, &mut warnings).derivative_averages;
    assert!(kept.iter().all(|averages| averages.membrane != biased || averages.grid.is_some()));
    // By chance, one pair in a hundred fails the test too.
    let left_out = warnings.iter().filter(|warning| warning.code == "grids-differ").count();
    assert!((1..=3).contains(&left_out) && kept.len() + left_out == 2 * count, "{warnings:?}");
}
