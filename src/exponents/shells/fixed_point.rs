//! Steps 4 and 5: the flow K′(K), its fixed point, and the errors of both bootstraps.

use super::coupling_fit::{COUPLINGS_FOR_ALL_TERMS, CouplingFit, FEWEST_COUPLINGS};
use super::{RESAMPLES, Rng};
use crate::exponents::curve_grid;
use crate::stats::{
    Estimate, Goodness, Point, central_half_width, draw_indices, standard_deviation,
};
use serde::Serialize;

/// More failed resamples than this share earn a warning.
const TOLERATED_FAILURES: f64 = 0.05;

/// The coarse-grained κ̃ and K̃/K at one K.
pub struct Coupling {
    pub young_modulus: f64,
    pub ratios: [Estimate; 2],
    /// The same from each of the `RESAMPLES` resamples.
    pub draws: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct FixedPoint {
    pub young_modulus: Estimate,
    pub eta: Estimate,
    pub omega: Estimate,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Flow {
    pub couplings: Vec<FlowStep>,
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
}

pub type FlowStep = FlowPoint<Estimate>;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct FlowPoint<T> {
    pub young_modulus: f64,
    pub kappa_ratio: T,
    pub young_ratio: T,
    pub eta: T,
    pub eta_k: T,
    /// K′.
    pub next_young_modulus: T,
}

/// η(K), η_K(K) and K′.
fn rescale(k: f64, [kappa, young]: [f64; 2], b: f64) -> [f64; 3] {
    [kappa.ln() / b.ln(), 1.0 + young.ln() / (2.0 * b.ln()), b * b * k * young / (kappa * kappa)]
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
        }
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

/// Both ratios as smooth functions of K, over the simulated range.
struct SmoothFlow {
    fits: [CouplingFit; 2],
    b: f64,
    range: [f64; 2],
}

impl SmoothFlow {
    fn new(points: impl Iterator<Item = [Point; 2]>, b: f64) -> Option<Self> {
        let (kappa, young): (Vec<Point>, Vec<Point>) =
            points.map(|[kappa, young]| (kappa, young)).unzip();
        let couplings = || kappa.iter().map(|point| point.x);
        let range = [couplings().reduce(f64::min)?, couplings().reduce(f64::max)?];
        Some(Self { fits: [CouplingFit::new(&kappa)?, CouplingFit::new(&young)?], b, range })
    }

    fn at(&self, k: f64) -> FlowPoint<f64> {
        let ratios @ [kappa_ratio, young_ratio] = self.fits.each_ref().map(|fit| fit.at(k));
        let [eta, eta_k, next_young_modulus] = rescale(k, ratios, self.b);
        FlowPoint { young_modulus: k, kappa_ratio, young_ratio, eta, eta_k, next_young_modulus }
    }

    fn grows(&self, k: f64) -> bool {
        self.at(k).next_young_modulus > k
    }

    /// K*, η and ω, or why the simulated range has none.
    fn fixed_point(&self) -> Result<[f64; 3], String> {
        let [first, last] = self.range;
        let grid = curve_grid(first, last);
        let Some(&[mut low, mut high]) =
            grid.windows(2).find(|pair| self.grows(pair[0]) && !self.grows(pair[1]))
        else {
            let side = if self.grows(last) { "larger" } else { "smaller" };
            return Err(format!(
                "K* is not bracketed by the simulated K, {first} to {last}; add {side} K"
            ));
        };
        for _ in 0..50 {
            let middle = 0.5 * (low + high);
            *(if self.grows(middle) { &mut low } else { &mut high }) = middle;
        }
        let slope = 1.0 + self.fits[1].log_slope(low) - 2.0 * self.fits[0].log_slope(low);
        let exponents = [low, self.at(low).eta, -slope.ln() / self.b.ln()];
        if exponents.iter().all(|x| x.is_finite()) {
            return Ok(exponents);
        }
        Err(format!(
            "the fitted flow has the slope {slope:.3} at K = {low:.3}, which gives no ω; the data are too noisy"
        ))
    }
}

/// Solves the resamples. Returns `values` with the errors that `spread` finds, and the failures.
fn bootstrap(
    values: [f64; 3],
    resample: impl FnMut(usize) -> Option<SmoothFlow>,
    spread: impl Fn(&[f64]) -> f64,
) -> (Option<FixedPoint>, usize) {
    let solved: Vec<[f64; 3]> =
        (0..RESAMPLES).filter_map(resample).filter_map(|flow| flow.fixed_point().ok()).collect();
    let estimate = |i: usize| {
        Estimate::new(values[i], spread(&solved.iter().map(|s| s[i]).collect::<Vec<_>>()))
    };
    let point = || FixedPoint { young_modulus: estimate(0), eta: estimate(1), omega: estimate(2) };
    ((solved.len() >= RESAMPLES / 4).then(point), RESAMPLES - solved.len())
}

impl Flow {
    /// The flow of a shell of thickness `b`, and what its user should be warned of.
    pub fn new(couplings: &[Coupling], b: f64, rng: &mut Rng) -> (Self, Vec<String>) {
        let mut flow = Self {
            couplings: couplings.iter().map(|coupling| coupling.step(b)).collect(),
            ..Self::default()
        };
        let mut warnings = Vec::new();
        if let Err(cause) = flow.solve(couplings, b, rng, &mut warnings) {
            warnings.push(format!("no fixed point: {cause}"));
        }
        (flow, warnings)
    }

    fn solve(
        &mut self,
        couplings: &[Coupling],
        b: f64,
        rng: &mut Rng,
        warnings: &mut Vec<String>,
    ) -> Result<(), String> {
        let count = couplings.len();
        let smooth = SmoothFlow::new(couplings.iter().map(Coupling::measured_points), b)
            .ok_or_else(|| {
                format!("too few K values; it takes {FEWEST_COUPLINGS}, and this has {count}")
            })?;
        if count < COUPLINGS_FOR_ALL_TERMS {
            warnings.push(format!(
                "with only {count} K values, the fit against K drops its last terms"
            ));
        }
        let goodness = smooth.fits.each_ref().map(|fit| fit.goodness);
        [self.kappa_fit, self.young_fit] = goodness.map(Some);
        for (fit, name) in
            goodness.iter().zip(["kappa_ratio", "young_ratio"]).filter(|(fit, _)| fit.is_poor())
        {
            warnings.push(format!(
                "poor fit of {name} against K ({fit}); its errors are scaled by {:.2}",
                fit.error_scale()
            ));
        }
        self.fitted_curve = curve_grid(smooth.range[0], smooth.range[1])
            .into_iter()
            .map(|k| smooth.at(k))
            .collect();
        let values = smooth.fixed_point()?;

        let over_blocks = |resample: usize| {
            let redrawn = couplings.iter().map(|coupling| {
                coupling.points([0, 1].map(|i| {
                    let value = coupling.ratios[i].value;
                    value + goodness[i].error_scale() * (coupling.draws[resample][i] - value)
                }))
            });
            SmoothFlow::new(redrawn, b)
        };
        let over_k = |_| {
            SmoothFlow::new(draw_indices(count, rng).map(|i| couplings[i].measured_points()), b)
        };
        self.resamples = RESAMPLES;
        (self.fixed_point, self.failed_block_resamples) =
            bootstrap(values, over_blocks, standard_deviation);
        (self.bootstrap_over_k, self.failed_k_resamples) =
            bootstrap(values, over_k, central_half_width);
        let failures =
            format!("{} of {RESAMPLES} resamples have no K* in range", self.failed_block_resamples);
        if self.fixed_point.is_none() {
            self.bootstrap_over_k = None;
            return Err(failures);
        }
        if self.failed_block_resamples as f64 > TOLERATED_FAILURES * RESAMPLES as f64 {
            warnings.push(format!(
                "{failures}, so the errors are too small; widen the range of K or raise `sweeps`"
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ar1, assert_unit_pulls, noisy_points, rng};

    const B: f64 = 2.4;
    const KS: [f64; 12] = [1.0, 2.0, 3.0, 4.5, 6.0, 7.5, 9.0, 10.5, 12.0, 14.0, 16.0, 18.0];

    fn kappa(k: f64) -> f64 {
        1.0 + 0.45 * (0.6 * k).ln_1p() + 0.03 * k - 2e-4 * k * k
    }

    fn young(k: f64) -> f64 {
        1.0 - 0.09 * (1.2 * k).ln_1p() + 0.002 * k
    }

    /// K*, η and ω of the functions above, by iterating the map and by a difference quotient.
    fn truth() -> [f64; 3] {
        let next = |k: f64| B * B * k * young(k) / kappa(k).powi(2);
        let k = (0..200).fold(5.0, |k, _| next(k));
        [k, kappa(k).log(B), -((next(k + 1e-5) - next(k - 1e-5)) / 2e-5).log(B)]
    }

    fn couplings(ks: &[f64], noise: f64, seed: u64) -> Vec<Coupling> {
        let points = noisy_points(ks, kappa, noise, 3 * seed).into_iter().zip(noisy_points(
            ks,
            young,
            noise,
            3 * seed + 1,
        ));
        let mut normal = ar1(0.0, 3 * seed + 2);
        let coupling = |(kappa, young): (Point, Point)| {
            let ratios = [kappa.y, young.y];
            let draw = |_| ratios.map(|ratio| ratio.value + ratio.error * normal.next().unwrap());
            Coupling { young_modulus: kappa.x, ratios, draws: (0..RESAMPLES).map(draw).collect() }
        };
        points.map(coupling).collect()
    }

    fn exponents(point: FixedPoint) -> [Estimate; 3] {
        [point.young_modulus, point.eta, point.omega]
    }

    #[test]
    fn an_exact_flow_gives_its_exact_fixed_point() {
        let (flow, warnings) = Flow::new(&couplings(&KS, 1e-7, 0), B, &mut rng(0));
        assert_eq!(warnings, [""; 0]);
        for (found, exact) in exponents(flow.fixed_point.unwrap()).iter().zip(truth()) {
            assert!((found.value / exact - 1.0).abs() < 1e-5, "{found} is not {exact}");
        }
    }

    #[test]
    fn errors_cover_the_truth() {
        let solve = |seed| {
            Flow::new(&couplings(&KS, 0.003, seed), B, &mut rng(seed)).0.fixed_point.unwrap()
        };
        let solved: Vec<_> = (0..100).map(solve).map(exponents).collect();
        for (i, exact) in truth().into_iter().enumerate() {
            assert_unit_pulls(solved.iter().map(|exponents| exponents[i]), exact);
        }
    }

    #[test]
    fn a_fixed_point_that_the_data_do_not_hold_is_not_reported() {
        for (ks, message) in
            [(&KS[..6], "add larger K"), (&KS[8..], "add smaller K"), (&KS[5..8], "too few K")]
        {
            let (flow, warnings) = Flow::new(&couplings(ks, 1e-3, 0), B, &mut rng(0));
            assert!(flow.fixed_point.is_none() && flow.couplings.len() == ks.len());
            assert!(warnings.last().unwrap().contains(message), "{warnings:?}");
        }
    }

    #[test]
    fn an_outlier_is_called_a_poor_fit_and_widens_the_errors() {
        let mut data = couplings(&KS, 1e-3, 0);
        let clean = Flow::new(&data, B, &mut rng(0)).0.fixed_point.unwrap();
        data[5].ratios[0].value += 0.05;
        data[5].draws.iter_mut().for_each(|draw| draw[0] += 0.05);
        let (flow, warnings) = Flow::new(&data, B, &mut rng(0));
        assert!(warnings[0].contains("poor fit of kappa_ratio"));
        assert!(flow.fixed_point.unwrap().young_modulus.error > 3.0 * clean.young_modulus.error);
    }
}
