//! The flow K′(K) of one shell, its fixed point, and the errors of both bootstraps.

mod responses;
mod rough;
mod smooth_flow;
#[cfg(test)]
mod tests;

use engine::mc::Rng;
use messages::{Warning, counted_are, warning};
use rg::{
    Bootstrap, COUPLINGS_FOR_ALL_TERMS, FEWEST_COUPLINGS, RESAMPLES, coupling_windows, curve_grid,
};
use schemars::JsonSchema;
use serde::Serialize;
use smooth_flow::{SmoothFlow, rescale};
use stats::{
    Estimate, Goodness, Point, central_half_width, draw_indices, root_mean_square,
    standard_deviation,
};

/// More failed resamples than this share earn a warning.
const TOLERATED_FAILURES: f64 = 0.05;
/// With fewer K, a resample has too few different ones to fit, or so few that it fits them exactly.
const FEWEST_COUPLINGS_TO_RESAMPLE: usize = 8;
/// Across a wider gap between two K, the fit is an interpolation that nothing checks.
const WIDEST_GAP: f64 = 4.0;

/// The coarse-grained κ̃ and K̃/K at one K.
pub struct Coupling {
    pub young_modulus: f64,
    pub ratios: [Estimate; 2],
    /// The same from each of the `RESAMPLES` resamples.
    pub draws: Vec<[f64; 2]>,
    pub distrusted: bool,
}

/// That of one dispersion fit has plain estimates, and that of a shell has total ones.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint<T = Estimate> {
    pub young_modulus: T,
    pub eta: T,
    pub omega: T,
}

/// K′(K) by one dispersion fit.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Flow {
    pub couplings: Vec<FlowStep>,
    /// The lowest and the highest K in the two fits.
    pub fitted_range: Option<[f64; 2]>,
    pub kappa_fit: Option<Goodness>,
    pub young_fit: Option<Goodness>,
    /// With the Monte Carlo error, enlarged after a poor fit.
    pub fixed_point: Option<FixedPoint>,
    /// The same values, with errors from the paper's bootstrap over K.
    pub bootstrap_over_k: Option<FixedPoint>,
    pub resamples: usize,
    pub failed_block_resamples: usize,
    pub failed_k_resamples: usize,
    pub fitted_curve: Vec<FlowPoint<f64>>,
    /// Whether a warning says that `fixed_point` or its errors may well be wrong.
    pub distrusted: bool,
    /// Whether some warning bears on `fixed_point`.
    #[serde(skip)]
    pub is_doubted: bool,
    /// Whether this fit needs tracers at longer waves than the shell has.
    #[serde(skip)]
    pub lacks_long_waves: bool,
}

pub type FlowStep = FlowPoint<Estimate>;

/// What one RG step makes of one K.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FlowPoint<T> {
    pub young_modulus: f64,
    pub kappa_ratio: T,
    pub young_ratio: T,
    pub eta: T,
    pub eta_k: T,
    /// K′.
    pub next_young_modulus: T,
    /// Of a step. A point of the fitted curve has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distrusted: Option<bool>,
}

impl Coupling {
    fn step(&self, b: f64) -> FlowStep {
        let (k, [kappa_ratio, young_ratio]) = (self.young_modulus, self.ratios);
        let [eta, eta_k, next] = rescale(k, self.ratios.map(|ratio| ratio.value), b);
        let nexts: Vec<f64> = self.draws.iter().map(|&draw| rescale(k, draw, b)[2]).collect();
        FlowStep {
            young_modulus: k,
            kappa_ratio,
            young_ratio,
            eta: Estimate::new(eta, kappa_ratio.relative_error() / b.ln()),
            eta_k: Estimate::new(eta_k, young_ratio.relative_error() / (2.0 * b.ln())),
            next_young_modulus: Estimate::new(next, standard_deviation(&nexts)),
            distrusted: Some(self.distrusted),
        }
    }

    /// The draws of the five numbers of its `step`. Logarithms are linearised, as in the errors.
    pub fn step_draws(&self, b: f64) -> impl Iterator<Item = [f64; 5]> {
        let [per_kappa, per_young] = self.ratios.map(|ratio| (ratio.value * b.ln()).recip());
        self.draws.iter().map(move |&draw @ [kappa, young]| {
            let next = rescale(self.young_modulus, draw, b)[2];
            [kappa, young, kappa * per_kappa, 0.5 * young * per_young, next]
        })
    }

    fn points(&self, values: [f64; 2]) -> [Point; 2] {
        [0, 1].map(|i| Point {
            x: self.young_modulus,
            y: Estimate::new(values[i], self.ratios[i].error),
        })
    }

    fn measured_points(&self) -> [Point; 2] {
        self.points(self.ratios.map(|ratio| ratio.value))
    }
}

const FLAT_FLOW: &str =
    "the slope of the flow, b^(−ω), is lost in the noise; raise `sweeps`, or take a thinner shell";

impl Flow {
    /// The flow of a shell of thickness `b` from `couplings` in order of K, and its warnings.
    pub fn new(couplings: &[Coupling], b: f64, rng: &mut Rng) -> (Self, Vec<Warning>) {
        let mut flow = Self {
            couplings: couplings.iter().map(|coupling| coupling.step(b)).collect(),
            ..Self::default()
        };
        let mut warnings = Vec::new();
        let solved = (flow.fit(couplings, b, &mut warnings))
            .and_then(|(smooth, fitted)| flow.solve(&smooth, fitted, b, rng, &mut warnings));
        warnings.extend(
            solved.err().map(|cause| warning!("no-fixed-point", "no fixed point: {cause}")),
        );
        (flow, warnings)
    }

    pub fn has_many_failures(&self) -> bool {
        self.failed_block_resamples as f64 > TOLERATED_FAILURES * RESAMPLES as f64
    }

    /// Fits the widest window of K that the data do not reject.
    fn fit<'a>(
        &mut self,
        couplings: &'a [Coupling],
        b: f64,
        warnings: &mut Vec<Warning>,
    ) -> Result<(SmoothFlow, &'a [Coupling]), String> {
        let count = couplings.len();
        let too_few =
            || format!("too few K values; it takes {FEWEST_COUPLINGS}, and this has {count}");
        if count < FEWEST_COUPLINGS {
            return Err(too_few());
        }
        let (ks, grows): (Vec<f64>, Vec<bool>) = (self.couplings.iter())
            .map(|step| (step.young_modulus, step.next_young_modulus.value > step.young_modulus))
            .unzip();
        let mut fits =
            coupling_windows(&ks, &grows, FEWEST_COUPLINGS).into_iter().filter_map(|window| {
                let fitted = &couplings[window];
                Some((SmoothFlow::new(fitted.iter().map(Coupling::measured_points), b)?, fitted))
            });
        let widest = fits.next().ok_or_else(too_few)?;
        let rejection =
            |smooth: &SmoothFlow| smooth.goodness().into_iter().find(|fit| fit.is_rejected());
        let (smooth, fitted) = match rejection(&widest.0) {
            None => widest,
            // Having been tried several times, a narrower fit must be good.
            Some(_) => fits
                .find(|(smooth, _)| !smooth.goodness().iter().any(|fit| fit.is_poor()))
                .unwrap_or(widest),
        };
        let [low, high] = smooth.range;
        (self.fitted_range, [self.kappa_fit, self.young_fit]) =
            (Some(smooth.range), smooth.goodness().map(Some));
        if let Some(fit) = rejection(&smooth) {
            let turn = ks.windows(2).zip(grows.windows(2)).find(|(_, up)| up[0] && !up[1]);
            let place =
                turn.map_or("near K*".into(), |(k, _)| format!("between {} and {}", k[0], k[1]));
            return Err(format!(
                "the data reject the fit against K ({fit}); if no task is flagged, add K {place}"
            ));
        }
        if fitted.len() < count {
            let left_out = counted_are(count - fitted.len(), "K value");
            warnings.push(warning!("couplings-left-out", 
                "the fit keeps to K from {low} to {high}; {left_out} too far from K* for it. `analyze --k-range` chooses others"
            ));
        }
        if fitted.len() < COUPLINGS_FOR_ALL_TERMS {
            let count = fitted.len();
            warnings.push(warning!(
                "few-couplings",
                "with only {count} K values, the fit against K drops its last terms"
            ));
        }
        let named = smooth.goodness().into_iter().zip(["kappa_ratio", "young_ratio"]);
        for (fit, name) in named.filter(|(fit, _)| fit.is_poor()) {
            let scale = fit.error_scale();
            warnings.push(warning!(
                "poor-fit",
                "poor fit of {name} against K ({fit}); its errors are scaled by {scale:.2}"
            ));
        }
        self.fitted_curve = curve_grid(low, high).into_iter().map(|k| smooth.at(k)).collect();
        Ok((smooth, fitted))
    }

    fn solve(
        &mut self,
        smooth: &SmoothFlow,
        couplings: &[Coupling],
        b: f64,
        rng: &mut Rng,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), String> {
        let ([low, high], count) = (smooth.range, couplings.len());
        let Some([Some(young_modulus), Some(eta), omega]) = smooth.crossing() else {
            let side = if smooth.at(high).next_young_modulus > high { "larger" } else { "smaller" };
            return Err(format!(
                "K* is not bracketed by the simulated K, {low} to {high}; add {side} K"
            ));
        };
        let values = [young_modulus, eta, omega.ok_or(FLAT_FLOW)?];
        let named =
            |[young_modulus, eta, omega]: [Estimate; 3]| FixedPoint { young_modulus, eta, omega };
        let above =
            couplings.partition_point(|k| k.young_modulus < young_modulus).clamp(1, count - 1);
        self.distrusted = couplings[above - 1..=above].iter().any(|nearest| nearest.distrusted);
        let [below, above] = [above - 1, above].map(|index| couplings[index].young_modulus);
        if above > WIDEST_GAP * below {
            self.distrusted = true;
            warnings.push(warning!(
                "coupling-gap",
                "distrust K* and ω, which lie in the gap from K = {below} to {above}; add K there"
            ));
        }

        let scales = smooth.goodness().map(Goodness::error_scale);
        let over_blocks = Bootstrap::new(|resample| {
            let redrawn = couplings.iter().map(|coupling| {
                coupling.points([0, 1].map(|i| {
                    let value = coupling.ratios[i].value;
                    value + scales[i] * (coupling.draws[resample][i] - value)
                }))
            });
            SmoothFlow::new(redrawn, b)?.crossing()
        });
        let over_k = Bootstrap::new(|_| {
            SmoothFlow::new(draw_indices(count, rng).map(|i| couplings[i].measured_points()), b)?
                .crossing()
        });
        (self.resamples, self.failed_block_resamples, self.failed_k_resamples) =
            (RESAMPLES, over_blocks.failures(), over_k.failures());
        let troubles = [
            (
                over_blocks.without_fixed_point(),
                "K* in range",
                "the errors are",
                "widen the range of K, or raise `sweeps`",
            ),
            (over_blocks.incomplete(), "ω", "its error is", FLAT_FLOW),
        ];
        // Noise shifts the `paper` fit, through its weights, and at all K alike. The resamples are
        // shifted in the same way, which their spread alone would leave out.
        self.fixed_point = over_blocks.estimates(values, root_mean_square).map(named);
        if self.fixed_point.is_none() {
            let (count, lack, _, advice) = troubles[usize::from(troubles[1].0 > troubles[0].0)];
            return Err(format!("{count} of {RESAMPLES} resamples have no {lack}; {advice}"));
        }
        for (count, lack, errors, advice) in troubles {
            if count as f64 > TOLERATED_FAILURES * RESAMPLES as f64 {
                self.distrusted = true;
                warnings.push(warning!("failed-resamples", "{count} of {RESAMPLES} resamples have no {lack}, so {errors} too small: {advice}"));
            }
        }

        let has_enough_k = count >= FEWEST_COUPLINGS_TO_RESAMPLE;
        self.bootstrap_over_k =
            over_k.estimates(values, central_half_width).map(named).filter(|_| has_enough_k);
        if self.bootstrap_over_k.is_none() {
            let cause = match has_enough_k {
                true => "most of its resamples fail; add K on both sides of K*".into(),
                false => format!(
                    "it takes {FEWEST_COUPLINGS_TO_RESAMPLE} K values, or most of its resamples fail or fit exactly"
                ),
            };
            warnings
                .push(warning!("no-coupling-bootstrap", "no errors from the paper's bootstrap over K: {cause}. The quoted ones do not need it").minor());
        }
        Ok(())
    }
}
