//! One value from many reasonable fits to the same data.
//!
//! No single form of the corrections to scaling is known to be right. So we fit several, and take
//! their mean as the value and their spread as the systematic error. The fits share their data, so
//! averaging them does not average their noise away.

use super::TotalEstimate;
use stats::{
    Correlated, Estimate, Goodness, Linear, POOR_Q, Posterior, REJECTED_Q, SlopeFit, median,
};

/// Fits count equally up to this many times the median error, and by their inverse variance beyond
/// it. Weights by variance throughout would favour the stiffest fits, and hide their bias.
const EQUAL_WEIGHT_RANGE: f64 = 3.0;
/// Fits of the same data share their luck. So even a poor fit counts if its Q is at least this share
/// of the best one's.
const LEAST_SHARE_OF_BEST_Q: f64 = 0.1;

/// Windows count equally up to this many times the smallest error, and by their inverse variance
/// beyond it.
const EQUAL_WINDOW_RANGE: f64 = 4.0;
/// The systematic error of a drift from window to window is this many standard deviations of the
/// windows. This number and the one above were fixed on synthetic data, so that the errors cover the
/// truth without being twice too wide.
const DRIFT_PER_SPREAD: f64 = 1.4;

/// The mean slope of several fits to the same data.
pub struct FitAverage {
    pub estimate: TotalEstimate,
    /// Each fit's share in the mean. It is 0 for a fit that is left out.
    pub shares: Vec<f64>,
    /// The goodness of the best fit. If even that is poor, the statistical error is scaled up.
    pub best_fit: Goodness,
    /// The mean as a linear function of the data.
    mean: Linear,
}

/// The least Q with which a fit still counts, given the Q of all fits. Poor fits are left out unless
/// they are nearly as good as the best, and rejected ones always are.
pub fn least_accepted_q(qs: impl Iterator<Item = f64>) -> f64 {
    let best = qs.fold(0.0, f64::max);
    (LEAST_SHARE_OF_BEST_Q * best).clamp(REJECTED_Q, POOR_Q)
}

impl FitAverage {
    /// Averages the `fits`. It fails if the `data` reject every one of them.
    pub fn new(data: &[&Correlated], fits: &[&SlopeFit]) -> Option<Self> {
        let shares = shares(fits)?;
        let terms = || shares.iter().copied().zip(fits.iter().map(|fit| &fit.slope));
        let mean = Linear::combine(data, terms());
        let variance_between_fits: f64 =
            terms().map(|(share, slope)| share * (slope.value - mean.value).powi(2)).sum();
        let best_fit = fits.iter().map(|fit| fit.goodness).max_by(|a, b| a.q.total_cmp(&b.q))?;
        let statistical = mean.error(data) * best_fit.error_scale();
        let estimate = TotalEstimate::new(mean.value, statistical, variance_between_fits.sqrt());
        Some(Self { estimate, shares, best_fit, mean })
    }

    /// The number of fits that count.
    pub fn accepted(&self) -> usize {
        self.shares.iter().filter(|&&share| share > 0.0).count()
    }

    /// The difference from an `other` average over the same `data`. The noise that they share cancels.
    pub fn minus(&self, other: &Self, data: &[&Correlated]) -> TotalEstimate {
        let difference = Linear::combine(data, [(1.0, &self.mean), (-1.0, &other.mean)]);
        let systematic = self.estimate.systematic_error.hypot(other.estimate.systematic_error);
        TotalEstimate::new(difference.value, difference.error(data), systematic)
    }
}

/// The share of each fit in the mean, unless no fit counts.
fn shares(fits: &[&SlopeFit]) -> Option<Vec<f64>> {
    let least_q = least_accepted_q(fits.iter().map(|fit| fit.goodness.q));
    let counts = |fit: &SlopeFit| fit.goodness.q >= least_q;
    let mut errors: Vec<f64> = fits.iter().filter(|fit| counts(fit)).map(|fit| fit.error).collect();
    let plateau = EQUAL_WEIGHT_RANGE * median(&mut errors)?;
    let weight =
        |fit: &&SlopeFit| if counts(fit) { 1.0 / fit.error.max(plateau).powi(2) } else { 0.0 };
    let total: f64 = fits.iter().map(weight).sum();
    Some(fits.iter().map(|fit| weight(fit) / total).collect())
}

/// Averages the `estimates` from nested windows of the data. It returns the mean, and the share of
/// each window in it. The statistical error is multiplied by the `error_scale` of a poor fit.
pub fn over_windows(estimates: &[TotalEstimate], error_scale: f64) -> (TotalEstimate, Vec<f64>) {
    let least_error = estimates.iter().map(|window| window.error).fold(f64::INFINITY, f64::min);
    let plateau = EQUAL_WINDOW_RANGE * least_error;
    let ln_weight =
        |window: &TotalEstimate| -2.0 * window.error.max(plateau).max(f64::MIN_POSITIVE).ln();
    let weighted = estimates.iter().map(|window| (ln_weight(window), *window));
    let windows = Posterior::of_ln_weights(weighted.collect()).expect("the errors are finite");

    // Of two windows, one holds the other's data, so their covariance is the smaller variance.
    let covariance =
        |a: &TotalEstimate, b: &TotalEstimate| a.statistical_error.min(b.statistical_error).powi(2);
    let variance = windows.mean(|a| windows.mean(|b| covariance(a, b)));
    let statistical = error_scale * variance.sqrt();

    let Estimate { value, error: spread } = windows.spread(|window| window.value);
    let within_windows = windows.mean(|window| window.systematic_error);
    let systematic = within_windows.hypot(DRIFT_PER_SPREAD * spread);

    let shares = windows.parts.iter().map(|&(share, _)| share).collect();
    (TotalEstimate::new(value, statistical, systematic), shares)
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::{Equation, fit_slope};

    /// Averages fits of one measurement with unit error. Each has its value, and a χ² for 100 degrees.
    fn average(choices: &[(f64, f64)]) -> Option<FitAverage> {
        let data =
            Correlated { values: vec![0.0], covariance: vec![vec![1.0]], degrees_of_freedom: 1e15 };
        let fit = |&(value, chi_squared): &(f64, f64)| {
            let equation = |_| {
                vec![Equation::<()> {
                    column: 0,
                    offset: -value,
                    lever: 1.0,
                    nuisances: Vec::new(),
                }]
            };
            SlopeFit {
                goodness: Goodness::new(chi_squared, 100),
                ..fit_slope(&[&data], equation).unwrap()
            }
        };
        FitAverage::new(&[&data], &Vec::from_iter(&choices.iter().map(fit).collect::<Vec<_>>()))
    }

    #[test]
    fn rejected_fits_do_not_count_and_shared_noise_does_not_average_out() {
        let found = average(&[(1.0, 100.0), (5.0, 120.0), (50.0, 140.0)]).unwrap();
        assert_eq!((found.accepted(), found.best_fit.warning()), (2, None));
        let TotalEstimate { value, statistical_error, systematic_error, .. } = found.estimate;
        assert!(
            (value - 3.0).abs() + (statistical_error - 1.0).abs() + (systematic_error - 2.0).abs()
                < 1e-9
        );
    }

    #[test]
    fn a_poor_best_fit_widens_the_error_and_a_hopeless_one_gives_nothing() {
        let poor = average(&[(1.0, 144.0), (1.0, 146.0)]).unwrap();
        assert!(
            (poor.estimate.error - 1.2).abs() < 1e-9
                && poor.best_fit.warning().unwrap().text.contains("1.20")
        );
        assert!(average(&[(1.0, 200.0)]).is_none());
    }
}
