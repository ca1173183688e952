//! η and ω from the derivatives that coupled chains measure.

mod ansatz;
mod average;
mod averages;
mod curves;
mod integration;
#[cfg(test)]
mod tests;

pub use average::LARGEST_OMEGA_ERROR;
pub use averages::{DerivativeAverages, LARGEST_X};

use super::checks::{Repeatable, Shortfall, Variant};
use super::{Curve, Fit, Interval, Window};
use crate::exponents::COUPLED_BIAS;
use average::{Average, WindowFit};
use integration::{OMEGAS, Prior};
use membrane::long_run::LONG_RUN;
use rg::{TotalEstimate, distinct};
use stats::{Estimate, Goodness};

/// Over the angle's cosine. Beyond it, one side of the tangent's error is twice the other.
const LARGEST_ANGLE_ERROR: f64 = 0.3;
const FEWEST_CUTOFFS: usize = 3;
/// What noise alone makes of the total error, over the statistical one.
const TOTAL_PER_STATISTICAL: f64 = 1.4;

/// For decisions. The drift between windows is noisy, and none must rest on its happening to be small.
pub fn conservative_error(estimate: &TotalEstimate) -> f64 {
    estimate.error.max(TOTAL_PER_STATISTICAL * estimate.statistical_error)
}

pub fn determines_omega(omega: &TotalEstimate) -> bool {
    conservative_error(omega) <= LARGEST_OMEGA_ERROR
}

fn tangent(angle: TotalEstimate) -> TotalEstimate {
    let slope = angle.value.cos().powi(-2);
    let [statistical, systematic] = [angle.statistical_error, angle.systematic_error];
    TotalEstimate::new(angle.value.tan(), slope * statistical, slope * systematic)
}

pub struct DerivativeFit<'a> {
    families: &'a [Vec<DerivativeAverages>],
    prior: Option<Prior>,
    windows: Vec<WindowFit>,
    average: Result<Average, Shortfall>,
    /// With ω free, even where η rests on the prior, and however wide its error.
    pub free_omega: Option<TotalEstimate>,
}

impl<'a> DerivativeFit<'a> {
    /// A short run with one component takes ω and ρ from the long run, if its data allow them.
    pub fn new(families: &'a [Vec<DerivativeAverages>]) -> Self {
        let free = Self::with(families, Variant::default(), None);
        if !free.is_short() || families[0][0].membrane.components > 1 {
            return free;
        }
        let Estimate { value: ratio, error } = LONG_RUN.amplitude_ratio;
        let prior = Prior {
            omega: LONG_RUN.omega,
            angle: Estimate::new(ratio.atan(), error / (1.0 + ratio * ratio)),
        };
        let borrowing = Self {
            free_omega: free.free_omega,
            ..Self::with(families, Variant::default(), Some(prior))
        };
        if borrowing.average.is_ok() { borrowing } else { free }
    }

    fn with(
        families: &'a [Vec<DerivativeAverages>],
        variant: Variant,
        prior: Option<Prior>,
    ) -> Self {
        let has_cutoffs = |(index, family): (usize, &Vec<DerivativeAverages>)| {
            let cutoffs = family.iter().map(|member| member.membrane.cutoff);
            distinct(cutoffs.filter(|&cutoff| variant.takes(index, cutoff))).len() >= FEWEST_CUTOFFS
        };
        let mut windows = match families.iter().enumerate().any(has_cutoffs) {
            true => average::windows(families, variant, prior),
            false => Vec::new(),
        };
        let average = Average::new(&mut windows);
        Self {
            families,
            prior,
            windows,
            free_omega: average.as_ref().ok().map(|average| average.omega),
            average,
        }
    }

    pub fn eta(&self) -> Result<TotalEstimate, Shortfall> {
        let TotalEstimate { value, statistical_error, systematic_error, .. } =
            self.average.as_ref().map_err(|&cause| cause)?.eta;
        Ok(TotalEstimate::new(value, statistical_error, systematic_error.hypot(COUPLED_BIAS)))
    }

    /// Whether noise hides both exponents. A drift between windows does not count: it is a finding,
    /// which borrowing would cover up.
    fn is_short(&self) -> bool {
        self.average.as_ref().is_ok_and(|average| {
            average.eta.statistical_error > LONG_RUN.eta.error && !determines_omega(&average.omega)
        })
    }

    pub fn is_borrowing(&self) -> bool {
        self.prior.is_some()
    }

    /// If these data determine it.
    pub fn omega(&self) -> Option<TotalEstimate> {
        self.free_omega.filter(|omega| !self.is_short() && self.usable(omega.plain()).is_some())
    }

    pub fn omega_interval(&self) -> Interval {
        let end = |errors: f64| {
            let omega = self.free_omega?;
            Some(omega.value + errors * omega.error)
                .filter(|end| (OMEGAS[0]..OMEGAS[1]).contains(end))
        };
        Interval { lower: end(-2.0), upper: end(2.0) }
    }

    /// ρ, if these data determine it and ω.
    pub fn amplitude_ratio(&self) -> Option<TotalEstimate> {
        let angle = self.omega().and(self.average.as_ref().ok())?.angle;
        (angle.error <= LARGEST_ANGLE_ERROR * angle.value.cos().abs()).then(|| tangent(angle))
    }

    pub fn goodness(&self) -> Option<Goodness> {
        Some(self.average.as_ref().ok()?.goodness)
    }

    pub fn windows(&self) -> Vec<Window> {
        let row = |window: &WindowFit| Window {
            largest_x: window.largest_x,
            eta: window.estimates[0].plain(),
            omega: self.usable(window.estimates[1].plain()),
            goodness: window.goodness,
            share: window.share,
        };
        self.windows.iter().map(row).collect()
    }

    /// The first of each one's powers is its mean ω.
    pub fn fits(&self) -> Vec<Fit> {
        let of_window = |window: &WindowFit| {
            Vec::from_iter(window.choices.parts.iter().map(|(share, outcome)| Fit {
                largest_x: window.largest_x,
                powers: [&[outcome.omega.value], outcome.choice.powers].concat(),
                box_bands: Some(outcome.choice.box_bands),
                eta: outcome.free_eta(),
                goodness: outcome.goodness,
                share: window.share * share,
            }))
        };
        self.windows.iter().flat_map(of_window).collect()
    }

    /// Of the fit that has the `goodness`: the likeliest choice in the widest window that counts.
    pub fn curves(&self) -> Vec<Curve> {
        let widest = self.windows.iter().rfind(|window| window.share > 0.0);
        let of_window = |fit: &WindowFit| {
            let window = ansatz::Window::new(self.families, fit.largest_x, Variant::default())?;
            Some(curves::curves(&window, fit.choices.likeliest()))
        };
        widest.and_then(of_window).unwrap_or_default()
    }

    fn usable(&self, omega: Estimate) -> Option<Estimate> {
        (!self.is_borrowing() && omega.error <= LARGEST_OMEGA_ERROR).then_some(omega)
    }
}

impl Repeatable for DerivativeFit<'_> {
    type Result = TotalEstimate;

    fn repeat(&self, variant: Variant) -> Result<TotalEstimate, Shortfall> {
        Self::with(self.families, variant, self.prior).eta()
    }

    fn estimate(result: &TotalEstimate) -> TotalEstimate {
        *result
    }

    /// A fit of a part of the data, or with more terms, has the other's noise and more of its own.
    fn error_of_difference(&self, a: &TotalEstimate, b: &TotalEstimate, are_nested: bool) -> f64 {
        let [first, second] = [a, b].map(|estimate| estimate.statistical_error.powi(2));
        let noise = if are_nested { (first - second).abs() } else { first + second };
        noise.sqrt().hypot(a.systematic_error.hypot(b.systematic_error))
    }
}
