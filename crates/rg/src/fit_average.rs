//! One value from many reasonable fits, whose spread is its systematic error.

use schemars::JsonSchema;
use serde::Serialize;
use stats::{
    Correlated, Estimate, Goodness, Linear, POOR_Q, Posterior, REJECTED_Q, SlopeFit, median,
};

/// Fits count equally up to this many times the median error, and by their variance beyond it.
/// Weights by variance throughout would favour the stiffest fits, and hide their bias.
const EQUAL_WEIGHT_RANGE: f64 = 3.0;

/// Windows count equally up to this many times the smallest error, and by their variance beyond it.
const EQUAL_WINDOW_RANGE: f64 = 4.0;
/// The systematic error of a drift, over its standard deviation. This and the above were fixed on
/// synthetic data, so that the errors cover the truth without being twice too wide.
const DRIFT_PER_SPREAD: f64 = 1.4;

/// An estimate whose `error` is the two parts in quadrature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub struct TotalEstimate {
    pub value: f64,
    pub error: f64,
    pub statistical_error: f64,
    pub systematic_error: f64,
}

impl TotalEstimate {
    pub fn new(value: f64, statistical_error: f64, systematic_error: f64) -> Self {
        Self {
            value,
            error: statistical_error.hypot(systematic_error),
            statistical_error,
            systematic_error,
        }
    }

    /// With its total error alone.
    pub fn plain(self) -> Estimate {
        Estimate::new(self.value, self.error)
    }
}

/// The mean slope of fits to the same data.
pub struct FitAverage {
    pub estimate: TotalEstimate,
    /// Each fit's share, which is 0 if the data reject it.
    pub shares: Vec<f64>,
    /// If even this is poor, the statistical error is scaled up.
    pub best_fit: Goodness,
    mean: Linear,
}

/// The Q below which the data reject a fit, given the Q of all. Fits of the same data share their
/// luck, so where even the best is nearly poor, those within a factor 10 of it still count.
pub fn least_accepted_q(qs: impl Iterator<Item = f64>) -> f64 {
    (0.1 * qs.fold(0.0, f64::max)).clamp(REJECTED_Q, POOR_Q)
}

impl FitAverage {
    /// `None` if the data reject every fit.
    pub fn new(data: &[&Correlated], fits: &[&SlopeFit]) -> Option<Self> {
        let least_q = least_accepted_q(fits.iter().map(|fit| fit.goodness.q));
        let counts = |fit: &SlopeFit| fit.goodness.q >= least_q;
        let mut errors: Vec<f64> =
            fits.iter().filter(|fit| counts(fit)).map(|fit| fit.error).collect();
        let plateau = EQUAL_WEIGHT_RANGE * median(&mut errors)?;
        let weight = |fit: &&SlopeFit| f64::from(counts(fit)) / fit.error.max(plateau).powi(2);
        let total: f64 = fits.iter().map(weight).sum();
        let shares: Vec<f64> = fits.iter().map(|fit| weight(fit) / total).collect();
        let terms = || shares.iter().copied().zip(fits.iter().map(|fit| &fit.slope));
        let mean = Linear::combine(data, terms());
        let spread: f64 =
            terms().map(|(share, slope)| share * (slope.value - mean.value).powi(2)).sum();
        let best_fit = fits.iter().map(|fit| fit.goodness).max_by(|a, b| a.q.total_cmp(&b.q))?;
        let statistical = mean.error(data) * best_fit.error_scale();
        let estimate = TotalEstimate::new(mean.value, statistical, spread.sqrt());
        Some(Self { estimate, shares, best_fit, mean })
    }

    /// How many fits count.
    pub fn accepted(&self) -> usize {
        self.shares.iter().filter(|&&share| share > 0.0).count()
    }

    /// The difference from another average over the same data, whose shared noise cancels.
    pub fn minus(&self, other: &Self, data: &[&Correlated]) -> TotalEstimate {
        let difference = Linear::combine(data, [(1.0, &self.mean), (-1.0, &other.mean)]);
        let systematic = self.estimate.systematic_error.hypot(other.estimate.systematic_error);
        TotalEstimate::new(difference.value, difference.error(data), systematic)
    }
}

/// The mean of fits to nested windows of the data, and each window's share in it.
pub fn over_windows(estimates: &[TotalEstimate], error_scale: f64) -> (TotalEstimate, Vec<f64>) {
    let plateau = EQUAL_WINDOW_RANGE
        * estimates.iter().map(|estimate| estimate.error).fold(f64::INFINITY, f64::min);
    let ln_weight =
        |estimate: &TotalEstimate| -2.0 * estimate.error.max(plateau).max(f64::MIN_POSITIVE).ln();
    let windows = Posterior::of_ln_weights(
        estimates.iter().map(|estimate| (ln_weight(estimate), *estimate)).collect(),
    )
    .expect("the errors are finite");
    // Of two windows, one holds the other's data, so their covariance is the smaller variance.
    let variance =
        windows.mean(|a| windows.mean(|b| a.statistical_error.min(b.statistical_error).powi(2)));
    let Estimate { value, error: spread } = windows.spread(|estimate| estimate.value);
    let within = windows.mean(|estimate| estimate.systematic_error);
    let mean = TotalEstimate::new(
        value,
        error_scale * variance.sqrt(),
        within.hypot(DRIFT_PER_SPREAD * spread),
    );
    (mean, windows.parts.iter().map(|&(share, _)| share).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::{Equation, fit_slope};

    /// Fits of one measurement with unit error, each with its own offset and a χ² for 100 degrees.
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
