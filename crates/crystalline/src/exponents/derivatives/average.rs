//! The average over the choices of fit: by Akaike's weights within each window of x, and then over
//! the windows, whose drift is the measure of what every choice lacks.

use super::ansatz::Window;
use super::averages::{DerivativeAverages, LARGEST_X};
use super::integration::{Outcome, Prior, outcomes};
use crate::exponents::checks::{Shortfall, Variant};
use rg::{TotalEstimate, least_accepted_q, over_windows};
use stats::{Estimate, Goodness, Posterior};

const LARGEST_XS: [f64; 7] = [0.06, 0.09, 0.12, 0.15, 0.18, 0.22, LARGEST_X];
/// A window counts only if the data determine this many choices, so that some are flexible.
const FEWEST_CHOICES: usize = 6;
const FEWEST_WINDOWS: usize = 2;
const FEWEST_WINDOWS_FOR_OMEGA: usize = 4;
/// With a larger error, the ends of its range shape ω more than the data do.
pub const LARGEST_OMEGA_ERROR: f64 = 0.3;

/// The choices of fit up to one largest x.
pub struct WindowFit {
    pub largest_x: f64,
    pub choices: Posterior<Outcome>,
    /// η, ω and the angle of ρ. The systematic errors are from the choices, and from any prior.
    pub estimates: [TotalEstimate; 3],
    /// Of the choice with the most weight.
    pub goodness: Goodness,
    /// Its part in η; 0 if the data reject it.
    pub share: f64,
}

/// Over the windows that the data accept.
pub struct Average {
    pub eta: TotalEstimate,
    pub omega: TotalEstimate,
    pub angle: TotalEstimate,
    /// Of the widest window that counts. If it is poor, the statistical errors are scaled up.
    pub goodness: Goodness,
}

/// The windows that select different data, and that those determine.
pub fn windows(
    families: &[Vec<DerivativeAverages>],
    variant: Variant,
    prior: Option<Prior>,
) -> Vec<WindowFit> {
    let mut windows = Vec::from_iter(
        LARGEST_XS.into_iter().filter_map(|x| Some((x, Window::new(families, x, variant)?))),
    );
    windows.dedup_by_key(|(_, window)| window.points);
    let fit = |(largest_x, window): (f64, Window)| {
        let outcomes = Some(outcomes(&window, prior)).filter(|all| all.len() >= FEWEST_CHOICES)?;
        let choices = Posterior::of_ln_weights(
            outcomes.into_iter().map(|outcome| (outcome.ln_weight, outcome)).collect(),
        )?;
        let over_choices = |of: &dyn Fn(&Outcome) -> Estimate, systematic: f64| {
            let spread = choices.spread(|outcome| of(outcome).value);
            let statistical = choices.mean(|outcome| of(outcome).error.powi(2)).sqrt();
            TotalEstimate::new(spread.value, statistical, spread.error.hypot(systematic))
        };
        // Every run shares the errors of a prior, so they are no noise.
        let eta = match prior {
            Some(_) => over_choices(
                &|outcome| outcome.eta,
                choices.mean(|outcome| outcome.eta_spread.powi(2)).sqrt(),
            ),
            None => over_choices(&|outcome| outcome.free_eta(), 0.0),
        };
        let estimates = [
            eta,
            over_choices(&|outcome| outcome.omega, 0.0),
            over_choices(&|outcome| outcome.angle, 0.0),
        ];
        Some(WindowFit {
            largest_x,
            estimates,
            goodness: choices.likeliest().goodness,
            share: 0.0,
            choices,
        })
    };
    windows.into_iter().filter_map(fit).collect()
}

impl Average {
    /// Also sets the windows' shares.
    pub fn new(windows: &mut [WindowFit]) -> Result<Self, Shortfall> {
        if windows.len() < FEWEST_WINDOWS {
            return Err(Shortfall::Undetermined);
        }
        let least_q = least_accepted_q(windows.iter().map(|window| window.goodness.q));
        let mut accepted =
            Vec::from_iter(windows.iter_mut().filter(|window| window.goodness.q >= least_q));
        if accepted.len() < FEWEST_WINDOWS {
            return Err(Shortfall::Rejected);
        }
        let goodness = accepted[accepted.len() - 1].goodness;
        let mean = |windows: &[&mut WindowFit], quantity: usize| {
            over_windows(
                &Vec::from_iter(windows.iter().map(|window| window.estimates[quantity])),
                goodness.error_scale(),
            )
        };
        // In the narrowest windows, ω may be no more than the middle of its range, which is no drift.
        let undetermined = accepted
            .iter()
            .take_while(|window| window.estimates[1].error > LARGEST_OMEGA_ERROR)
            .count();
        let determined = &accepted[if accepted.len() - undetermined >= FEWEST_WINDOWS_FOR_OMEGA {
            undetermined
        } else {
            0
        }..];
        let ((eta, shares), (omega, _), (angle, _)) =
            (mean(&accepted, 0), mean(determined, 1), mean(determined, 2));
        accepted.iter_mut().zip(shares).for_each(|(window, share)| window.share = share);
        Ok(Self { eta, omega, angle, goodness })
    }
}
