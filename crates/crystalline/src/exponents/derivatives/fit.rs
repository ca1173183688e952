//! The whole fit of derivatives, and the rules for which of its results to give.
//!
//! We first fit with ω and ρ free. The study is *short* if noise then hides ω, and if η is noisier
//! than that of the project's long run. A short study gains much from knowing ω and ρ, so it is
//! fitted again with those of the long run as priors. It is then said to *borrow* them.

use super::ansatz::Window;
use super::curves::curves;
use super::integration::{HIGHEST_OMEGA, LOWEST_OMEGA, Prior};
use super::windows::{Estimates, LARGEST_OMEGA_ERROR, WindowAverage, WindowFit, fit_windows};
use crate::exponents::checks::{Repeatable, Shortfall, Variant};
use crate::exponents::curves::Curve;
use crate::exponents::data::DerivativeAverages;
use crate::exponents::{FitRow, Interval, WindowRow};
use membrane::long_run::LONG_RUN;
use rg::{TotalEstimate, distinct};
use stats::{Estimate, Goodness};

/// The step, the grid and the spacing of coupled chains may move an effective exponent by this
/// much. `docs/validation.md` has the measurements.
pub const COUPLED_BIAS: f64 = 0.0003;
/// The fit needs a family with so many cutoffs.
const FEWEST_CUTOFFS: usize = 3;
/// We give ρ only if the error of its angle is at most this many times the angle's cosine. Beyond
/// that, the error of the tangent is twice as large on one side as on the other.
const LARGEST_ANGLE_ERROR: f64 = 0.3;
/// The spread of the fits contains noise, which alone makes the total error about this many times
/// the statistical one.
const TOTAL_PER_STATISTICAL: f64 = 1.4;

/// The error on which to base a decision. The drift between windows is noisy, and no decision
/// should rest on its happening to be small.
pub fn conservative_error(estimate: &TotalEstimate) -> f64 {
    estimate.error.max(TOTAL_PER_STATISTICAL * estimate.statistical_error)
}

/// Tells whether an estimate of ω is sharp enough to come from the data, and not from its range.
pub fn determines_omega(omega: &TotalEstimate) -> bool {
    conservative_error(omega) <= LARGEST_OMEGA_ERROR
}

/// Turns the `angle` that the fit works with into the amplitude ratio ρ = tan(angle).
pub fn ratio_of_angle(angle: TotalEstimate) -> TotalEstimate {
    let slope = angle.value.cos().powi(-2);
    let statistical = slope * angle.statistical_error;
    let systematic = slope * angle.systematic_error;
    TotalEstimate::new(angle.value.tan(), statistical, systematic)
}

/// The fits of all windows to some families, and their average.
pub struct DerivativeFit<'a> {
    families: &'a [Vec<DerivativeAverages>],
    prior: Option<Prior>,
    windows: Vec<WindowFit>,
    average: Result<WindowAverage, Shortfall>,
    /// The ω of the fit that leaves it free, however wide its error, and even if η borrows another.
    pub free_omega: Option<TotalEstimate>,
}

impl<'a> DerivativeFit<'a> {
    /// Fits the `families`. A short study borrows ω and ρ, unless its data reject them. The long
    /// run has one component, so a study with several never borrows.
    pub fn new(families: &'a [Vec<DerivativeAverages>]) -> Self {
        let free = Self::with(families, Variant::default(), None);
        if !free.is_short() || families[0][0].membrane.components > 1 {
            return free;
        }
        let borrowing = Self::with(families, Variant::default(), Some(prior_of_long_run()));
        if borrowing.average.is_err() {
            return free;
        }
        Self { free_omega: free.free_omega, ..borrowing }
    }

    /// Fits one `variant`. Without a `prior`, ω and ρ are free.
    pub fn with(
        families: &'a [Vec<DerivativeAverages>],
        variant: Variant,
        prior: Option<Prior>,
    ) -> Self {
        let mut windows = if has_enough_cutoffs(families, variant) {
            fit_windows(families, variant, prior)
        } else {
            Vec::new()
        };
        let average = WindowAverage::new(&mut windows);
        let free_omega = average.as_ref().ok().map(|average| average.estimates.omega);
        Self { families, prior, windows, average, free_omega }
    }

    /// The averages over the windows as they are, with no allowance for the bias of the chains.
    pub fn estimates(&self) -> Result<Estimates, Shortfall> {
        match &self.average {
            Ok(average) => Ok(average.estimates),
            Err(shortfall) => Err(*shortfall),
        }
    }

    /// The η to quote. Its systematic error includes the bias of the coupled chains.
    pub fn eta(&self) -> Result<TotalEstimate, Shortfall> {
        let eta = self.estimates()?.eta;
        let systematic = eta.systematic_error.hypot(COUPLED_BIAS);
        Ok(TotalEstimate::new(eta.value, eta.statistical_error, systematic))
    }

    /// Tells whether noise hides both exponents. A drift of η between the windows does not count:
    /// that is a finding, which borrowing would cover up.
    fn is_short(&self) -> bool {
        let Ok(Estimates { eta, omega, .. }) = self.estimates() else { return false };
        eta.statistical_error > LONG_RUN.eta.error && !determines_omega(&omega)
    }

    pub fn is_borrowing(&self) -> bool {
        self.prior.is_some()
    }

    /// The ω to quote, if these data determine it.
    pub fn omega(&self) -> Option<TotalEstimate> {
        self.free_omega.filter(|omega| !self.is_short() && self.is_worth_giving(omega.plain()))
    }

    /// Tells whether an estimate of ω comes from these data, and not from a prior or its range.
    fn is_worth_giving(&self, omega: Estimate) -> bool {
        !self.is_borrowing() && omega.error <= LARGEST_OMEGA_ERROR
    }

    /// The free ω within two errors. A side that leaves the range of the fit is open.
    pub fn omega_interval(&self) -> Interval {
        let Some(omega) = self.free_omega else { return Interval::default() };
        let if_in_range = |end: f64| (LOWEST_OMEGA..HIGHEST_OMEGA).contains(&end).then_some(end);
        Interval {
            lower: if_in_range(omega.value - 2.0 * omega.error),
            upper: if_in_range(omega.value + 2.0 * omega.error),
        }
    }

    /// The ρ to quote, if these data determine both it and ω.
    pub fn amplitude_ratio(&self) -> Option<TotalEstimate> {
        let angle = self.estimates().ok()?.angle;
        let is_sharp = angle.error <= LARGEST_ANGLE_ERROR * angle.value.cos().abs();
        (is_sharp && self.omega().is_some()).then(|| ratio_of_angle(angle))
    }

    pub fn goodness(&self) -> Option<Goodness> {
        self.average.as_ref().ok().map(|average| average.goodness)
    }

    /// Lists the windows for the report.
    pub fn window_rows(&self) -> Vec<WindowRow> {
        let mut rows = Vec::new();
        for window in &self.windows {
            let omega = window.estimates.omega.plain();
            rows.push(WindowRow {
                largest_x: window.largest_x,
                eta: window.estimates.eta.plain(),
                omega: self.is_worth_giving(omega).then_some(omega),
                goodness: window.goodness,
                share: window.share,
            });
        }
        rows
    }

    /// Lists every choice of every window for the report.
    pub fn fit_rows(&self) -> Vec<FitRow> {
        let mut rows = Vec::new();
        for window in &self.windows {
            for (share_in_window, fit) in &window.choices.parts {
                rows.push(FitRow {
                    largest_x: window.largest_x,
                    powers: [&[fit.omega.value], fit.choice.powers].concat(),
                    box_bands: Some([fit.choice.box_bands.fast, fit.choice.box_bands.slow]),
                    eta: fit.eta_with_spread(),
                    goodness: fit.goodness,
                    share: window.share * share_in_window,
                });
            }
        }
        rows
    }

    /// Draws the fit that has the `goodness`: the likeliest choice in the widest window that counts.
    pub fn curves(&self) -> Vec<Curve> {
        let Some(widest) = self.windows.iter().rfind(|window| window.share > 0.0) else {
            return Vec::new();
        };
        match Window::new(self.families, widest.largest_x, Variant::default()) {
            Some(window) => curves(&window, widest.choices.likeliest()),
            None => Vec::new(),
        }
    }
}

impl Repeatable for DerivativeFit<'_> {
    type Eta = TotalEstimate;

    const NEEDED_CUTOFF: u32 = 24;
    const HAS_ONE_BOX_TERM: bool = false;

    fn repeat(&self, variant: Variant) -> Result<TotalEstimate, Shortfall> {
        Self::with(self.families, variant, self.prior).eta()
    }

    fn estimate(eta: &TotalEstimate) -> TotalEstimate {
        *eta
    }

    /// A fit of a part of the data, or with more terms, has all the noise of the whole fit and some
    /// more of its own. Only that further noise is left in their difference.
    fn error_of_difference(&self, a: &TotalEstimate, b: &TotalEstimate, are_nested: bool) -> f64 {
        let variance_of_a = a.statistical_error.powi(2);
        let variance_of_b = b.statistical_error.powi(2);
        let variance = if are_nested {
            (variance_of_a - variance_of_b).abs()
        } else {
            variance_of_a + variance_of_b
        };
        variance.sqrt().hypot(a.systematic_error.hypot(b.systematic_error))
    }
}

/// The ω and ρ of the long run, with ρ turned into its angle.
fn prior_of_long_run() -> Prior {
    let Estimate { value: ratio, error } = LONG_RUN.amplitude_ratio;
    let angle = Estimate::new(ratio.atan(), error / (1.0 + ratio * ratio));
    Prior { omega: LONG_RUN.omega, angle }
}

/// Tells whether some family has enough cutoffs among those that a `variant` takes.
fn has_enough_cutoffs(families: &[Vec<DerivativeAverages>], variant: Variant) -> bool {
    families.iter().enumerate().any(|(index, family)| {
        let cutoffs = family.iter().map(|averages| averages.membrane.cutoff);
        distinct(cutoffs.filter(|&cutoff| variant.takes(index, cutoff))).len() >= FEWEST_CUTOFFS
    })
}
