//! Step 3: the choice of the K values that are fitted, and the warnings about that fit.
//!
//! The fitted form holds only near the fixed point. We try the widest sensible window of K first. If
//! the data reject that fit, we drop the furthest K, one by one, until a fit is good.

use super::smooth_flow::SmoothFlow;
use super::{Coupling, Flow, FlowStep};
use messages::{Warning, counted_are, warning};
use rg::{COUPLINGS_FOR_ALL_TERMS, FEWEST_COUPLINGS, coupling_windows, curve_grid};

/// Some neighbouring values of K, and the flow that is fitted to them.
pub struct FittedWindow<'a> {
    pub couplings: &'a [Coupling],
    pub smooth: SmoothFlow,
}

impl Flow {
    /// Fits the ratios against K, and records how well that went. The error says why there is no fit.
    pub(super) fn fit<'a>(
        &mut self,
        couplings: &'a [Coupling],
        b: f64,
        warnings: &mut Vec<Warning>,
    ) -> Result<FittedWindow<'a>, String> {
        let count = couplings.len();
        let Some(window) = choose_window(couplings, &self.couplings, b) else {
            return Err(format!(
                "too few K values; it takes {FEWEST_COUPLINGS}, and this has {count}"
            ));
        };
        let smooth = &window.smooth;
        self.fitted_range = Some(smooth.range);
        self.kappa_fit = Some(smooth.goodness().kappa);
        self.young_fit = Some(smooth.goodness().young);
        if let Some(fit) = smooth.rejected_fit() {
            return Err(format!(
                "the data reject the fit against K ({fit}); if no task is flagged, add K {}",
                place_of_crossing(&self.couplings)
            ));
        }
        warnings.extend(window.warnings(count));
        let [low, high] = smooth.range;
        self.fitted_curve = curve_grid(low, high).into_iter().map(|k| smooth.at(k)).collect();
        Ok(window)
    }
}

/// Fits the widest window that the data accept. If they accept none, it returns the widest of all.
fn choose_window<'a>(
    couplings: &'a [Coupling],
    steps: &[FlowStep],
    b: f64,
) -> Option<FittedWindow<'a>> {
    if couplings.len() < FEWEST_COUPLINGS {
        return None;
    }
    let young_moduli: Vec<f64> = steps.iter().map(|step| step.young_modulus).collect();
    let growing: Vec<bool> = steps.iter().map(grows).collect();
    let mut fits = coupling_windows(&young_moduli, &growing, FEWEST_COUPLINGS)
        .into_iter()
        .filter_map(|indices| FittedWindow::new(&couplings[indices], b));
    let widest = fits.next()?;
    if widest.smooth.rejected_fit().is_none() {
        return Some(widest);
    }
    // Among several tries, one may escape rejection by luck. So a narrower fit must not even be poor.
    let narrower = fits.find(|window| !window.smooth.has_poor_fit());
    Some(narrower.unwrap_or(widest))
}

fn grows(step: &FlowStep) -> bool {
    step.next_young_modulus.value > step.young_modulus
}

/// Says in words where the measured flow first turns from growing to shrinking.
fn place_of_crossing(steps: &[FlowStep]) -> String {
    match steps.windows(2).find(|pair| grows(&pair[0]) && !grows(&pair[1])) {
        Some(pair) => format!("between {} and {}", pair[0].young_modulus, pair[1].young_modulus),
        None => "near K*".into(),
    }
}

impl<'a> FittedWindow<'a> {
    fn new(couplings: &'a [Coupling], b: f64) -> Option<Self> {
        let smooth = SmoothFlow::new(couplings.iter().map(Coupling::points), b)?;
        Some(Self { couplings, smooth })
    }

    /// The warnings about this fit, in a shell that has been `measured` at so many K.
    fn warnings(&self, measured: usize) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let fitted = self.couplings.len();
        if fitted < measured {
            let [low, high] = self.smooth.range;
            let left_out = counted_are(measured - fitted, "K value");
            warnings.push(warning!(
                "couplings-left-out",
                "the fit keeps to K from {low} to {high}; {left_out} too far from K* for it. \
                 `analyze --k-range` chooses others"
            ));
        }
        if fitted < COUPLINGS_FOR_ALL_TERMS {
            warnings.push(warning!(
                "few-couplings",
                "with only {fitted} K values, the fit against K drops its last terms"
            ));
        }
        let goodness = self.smooth.goodness();
        for (name, fit) in [("kappa_ratio", goodness.kappa), ("young_ratio", goodness.young)] {
            if fit.is_poor() {
                let scale = fit.error_scale();
                warnings.push(warning!(
                    "poor-fit",
                    "poor fit of {name} against K ({fit}); its errors are scaled by {scale:.2}"
                ));
            }
        }
        warnings
    }
}
