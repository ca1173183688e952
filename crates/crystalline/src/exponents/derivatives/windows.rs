//! The average over the choices of fit, first within each window and then over the windows.
//!
//! A *window* holds the data up to one largest x = |m|/l. Within it, each choice of corrections has
//! Akaike's weight, and their spread is a systematic error. A correction that all choices lack
//! would not show in that spread. But it grows with x, so it makes the result drift from window to
//! window, and that drift is a second systematic error.

use super::ansatz::Window;
use super::integration::{ChoiceFit, Prior, fit_choices};
use crate::exponents::checks::{Shortfall, Variant};
use crate::exponents::data::DerivativeAverages;
use rg::{TotalEstimate, least_accepted_q, over_windows};
use stats::{Estimate, Goodness, Posterior};

/// Each window holds the data up to one of these x. Narrow windows are noisy, and wide ones depend
/// more on the form of the corrections.
const LARGEST_XS: [f64; 7] = [0.06, 0.09, 0.12, 0.15, 0.18, 0.22, DerivativeAverages::LARGEST_X];
/// A window counts only if the data determine this many choices, so that some of them are flexible.
const FEWEST_CHOICES: usize = 6;
/// It takes this many windows to see a drift.
const FEWEST_WINDOWS: usize = 2;
/// Windows that do not determine ω are left out of its mean only if this many others remain.
const FEWEST_WINDOWS_FOR_OMEGA: usize = 4;
/// If ω has a larger error than this, the ends of its range shape it more than the data do.
pub const LARGEST_OMEGA_ERROR: f64 = 0.3;

/// The three numbers that all families share.
#[derive(Clone, Copy)]
pub struct Estimates {
    pub eta: TotalEstimate,
    pub omega: TotalEstimate,
    /// The angle whose tangent is the amplitude ratio ρ.
    pub angle: TotalEstimate,
}

/// The fits of one window, and their average.
pub struct WindowFit {
    pub largest_x: f64,
    /// The fit of each choice, with its share of Akaike's weights.
    pub choices: Posterior<ChoiceFit>,
    /// The systematic errors of these come from the spread of the choices, and from any prior.
    pub estimates: Estimates,
    /// The goodness of the choice with the most weight.
    pub goodness: Goodness,
    /// The window's weight in the quoted η, which is 0 if the data reject it.
    pub share: f64,
}

/// The average over the windows that the data accept.
pub struct WindowAverage {
    pub estimates: Estimates,
    /// The goodness of the widest of them. If it is poor, the statistical errors are scaled up.
    pub goodness: Goodness,
}

/// Fits the windows that the data determine, from the narrowest on. Of several windows that hold
/// the same data, only the first is fitted.
pub fn fit_windows(
    families: &[Vec<DerivativeAverages>],
    variant: Variant,
    prior: Option<Prior>,
) -> Vec<WindowFit> {
    let mut windows: Vec<Window> = LARGEST_XS
        .into_iter()
        .filter_map(|largest_x| Window::new(families, largest_x, variant))
        .collect();
    windows.dedup_by_key(|window| window.points);
    windows.iter().filter_map(|window| WindowFit::new(window, prior)).collect()
}

impl WindowFit {
    /// Fits a `window`, if its data determine enough choices. Its `share` is set later.
    fn new(window: &Window, prior: Option<Prior>) -> Option<Self> {
        let fits = fit_choices(window, prior);
        if fits.len() < FEWEST_CHOICES {
            return None;
        }
        let weighted = fits.into_iter().map(|fit| (fit.ln_weight, fit));
        let choices = Posterior::of_ln_weights(weighted.collect())?;

        // The uncertainty of ω and ρ spreads η. If these data fix them, that spread is noise. But
        // every study shares the errors of a prior, so with a prior it is a systematic error.
        let eta = if prior.is_some() {
            let from_prior = choices.mean(|fit| fit.eta_spread.powi(2)).sqrt();
            mean_over_choices(&choices, |fit| fit.eta, from_prior)
        } else {
            mean_over_choices(&choices, ChoiceFit::eta_with_spread, 0.0)
        };
        let omega = mean_over_choices(&choices, |fit| fit.omega, 0.0);
        let angle = mean_over_choices(&choices, |fit| fit.angle, 0.0);
        Some(Self {
            largest_x: window.largest_x,
            estimates: Estimates { eta, omega, angle },
            goodness: choices.likeliest().goodness,
            share: 0.0,
            choices,
        })
    }
}

/// Averages a `quantity` over the `choices`. Its statistical error is the rms of theirs. Its
/// systematic error is their spread and any `further_error`, in quadrature.
fn mean_over_choices(
    choices: &Posterior<ChoiceFit>,
    quantity: impl Fn(&ChoiceFit) -> Estimate,
    further_error: f64,
) -> TotalEstimate {
    let Estimate { value: mean, error: spread } = choices.spread(|fit| quantity(fit).value);
    let statistical = choices.mean(|fit| quantity(fit).error.powi(2)).sqrt();
    TotalEstimate::new(mean, statistical, spread.hypot(further_error))
}

impl WindowAverage {
    /// Averages the `windows` that the data accept, and gives each of them its `share`.
    pub fn new(windows: &mut [WindowFit]) -> Result<Self, Shortfall> {
        if windows.len() < FEWEST_WINDOWS {
            return Err(Shortfall::Undetermined);
        }
        let least_q = least_accepted_q(windows.iter().map(|window| window.goodness.q));
        let mut accepted: Vec<&mut WindowFit> =
            windows.iter_mut().filter(|window| window.goodness.q >= least_q).collect();
        if accepted.len() < FEWEST_WINDOWS {
            return Err(Shortfall::Rejected);
        }
        let goodness = accepted[accepted.len() - 1].goodness;

        let for_eta: Vec<Estimates> = accepted.iter().map(|window| window.estimates).collect();
        let for_omega = windows_for_omega(&for_eta);
        let etas: Vec<TotalEstimate> = for_eta.iter().map(|window| window.eta).collect();
        let omegas: Vec<TotalEstimate> = for_omega.iter().map(|window| window.omega).collect();
        let angles: Vec<TotalEstimate> = for_omega.iter().map(|window| window.angle).collect();
        let (eta, shares) = over_windows(&etas, goodness.error_scale());
        let (omega, _) = over_windows(&omegas, goodness.error_scale());
        let (angle, _) = over_windows(&angles, goodness.error_scale());

        for (window, share) in accepted.iter_mut().zip(shares) {
            window.share = share;
        }
        Ok(Self { estimates: Estimates { eta, omega, angle }, goodness })
    }
}

/// Chooses the windows whose ω and ρ are averaged.
///
/// The narrowest windows hardly constrain ω. Their ω is then just the middle of its range, which
/// would look like a drift. So we drop them, up to the first window that determines ω. If too few
/// would remain, we keep them all.
fn windows_for_omega(windows: &[Estimates]) -> &[Estimates] {
    let is_vague = |window: &&Estimates| window.omega.error > LARGEST_OMEGA_ERROR;
    let remaining = &windows[windows.iter().take_while(is_vague).count()..];
    if remaining.len() >= FEWEST_WINDOWS_FOR_OMEGA { remaining } else { windows }
}
