//! A flow in two couplings, from steps measured on a grid: its fixed point and its critical line.

use super::plane::{
    Couplings, PolynomialPair, common_root, eigenvalues, monomial,
    relevant_and_correction_exponents,
};
use nalgebra::{Matrix2, Vector2};
use stats::{Estimate, Goodness, LinearFit, Point, Propagated, Resampled, fit_linear};

const QUADRATIC_TERMS: usize = 6;
const CUBIC_TERMS: usize = 10;
/// A cubic whose slopes are noisier than the quadratic's by more than this lacks the points for it.
const LARGEST_NOISE_RATIO: f64 = 30.0;
/// Errors are linear in the noise while the fixed point's is below this share of the grid's spread.
const LARGEST_ERROR: f64 = 0.3;
/// Enough for the thinnest shell to carry a point off the critical line.
const MOST_ITERATIONS: usize = 2000;
/// Of a change to the steps: so little of it moves the fixed point linearly.
const SMALL_SHARE: f64 = 1e-3;

/// Coordinates in which the points of a grid have the mean 0 and the covariance 1.
#[derive(Clone, Copy, Debug)]
pub struct GridFrame {
    centre: Vector2<f64>,
    /// Upper triangular, so that the second coordinate is the second coupling's alone.
    axes: Matrix2<f64>,
    inverse: Matrix2<f64>,
    /// The distance of the farthest point.
    radius: f64,
}

impl GridFrame {
    /// `None` if the points lie on a line.
    pub fn new(points: &[Couplings]) -> Option<Self> {
        let (points, count) =
            (points.iter().map(|&point| Vector2::from(point)), points.len() as f64);
        let centre = points.clone().sum::<Vector2<f64>>() / count;
        let offsets = points.map(|point| point - centre);
        let covariance = offsets.clone().map(|x| x * x.transpose()).sum::<Matrix2<f64>>() / count;
        let height = covariance.m22.sqrt();
        let shear = covariance.m12 / height;
        let axes = Matrix2::new((covariance.m11 - shear * shear).sqrt(), shear, 0.0, height);
        let inverse = axes.try_inverse().filter(|inverse| inverse.iter().all(|x| x.is_finite()))?;
        let radius = offsets.map(|offset| (inverse * offset).norm()).fold(0.0, f64::max);
        Some(Self { centre, axes, inverse, radius })
    }

    pub fn centre(self) -> Couplings {
        self.centre.into()
    }

    fn local(self, couplings: Couplings) -> Couplings {
        (self.inverse * (Vector2::from(couplings) - self.centre)).into()
    }

    fn couplings(self, local: Couplings) -> Couplings {
        (self.centre + self.axes * Vector2::from(local)).into()
    }

    /// From the centre, over the distance of the farthest point.
    pub fn distance(self, couplings: Couplings) -> f64 {
        Vector2::from(self.local(couplings)).norm() / self.radius
    }
}

/// Where one step of the RG starts, and where it ends.
pub type FlowSample<'a> = (Couplings, &'a Resampled);

/// Polynomials through the steps: cubic, or quadratic if the grid is too small for that.
pub struct PlaneFlow<'a> {
    samples: Vec<FlowSample<'a>>,
    pub frame: GridFrame,
    terms: usize,
    coefficients: [Vec<f64>; 2],
    pub goodness: Goodness,
}

/// Of one value for each sample.
fn fit_values(
    samples: &[FlowSample],
    frame: GridFrame,
    terms: usize,
    value: impl Fn(usize) -> Estimate,
) -> Option<LinearFit> {
    let points = Vec::from_iter((0..samples.len()).map(|i| Point { x: i as f64, y: value(i) }));
    let basis = |index: f64, term| monomial(frame.local(samples[index as usize].0), term);
    fit_linear(&points, terms, basis).filter(|_| samples.len() > terms)
}

fn fit(
    samples: &[FlowSample],
    frame: GridFrame,
    terms: usize,
    ends: &[Vec<f64>],
) -> Option<[LinearFit; 2]> {
    let [first, second] = [0, 1].map(|coupling| {
        let end =
            |i: usize| Estimate::new(ends[i][coupling], samples[i].1.estimate(coupling).error);
        fit_values(samples, frame, terms, end)
    });
    Some([first?, second?])
}

/// Keeps the `steps` on the latest grid that gives a flow, and any others within that. The `origin`
/// of each is its search's step, or 0 if the input gave its couplings, and its seed.
pub fn keep_latest_grid<Step>(
    steps: &mut Vec<&Step>,
    origin: impl Fn(&Step) -> (u32, u64),
    sample: impl Fn(&Step) -> FlowSample,
) {
    // Each seed has a search of its own.
    let grid = |step: &Step| Some(origin(step)).filter(|&(search_step, _)| search_step > 0);
    steps.sort_by_key(|step| grid(step));
    let flow = |steps: &[&Step]| {
        Some(PlaneFlow::new(steps.iter().map(|step| sample(step)).collect())?.frame)
    };
    if let Some(frame) = steps.chunk_by(|a, b| grid(a) == grid(b)).rev().find_map(flow) {
        steps.retain(|step| frame.distance(sample(step).0) <= 1.0);
    }
}

impl<'a> PlaneFlow<'a> {
    /// `None` for fewer than 3 × 3 points, or the like.
    pub fn new(samples: Vec<FlowSample<'a>>) -> Option<Self> {
        let frame = GridFrame::new(&Vec::from_iter(samples.iter().map(|sample| sample.0)))?;
        let ends = Vec::from_iter(samples.iter().map(|(_, end)| end.values.clone()));
        let noise = |[fit, _]: &[LinearFit; 2]| fit.estimate(1).error.hypot(fit.estimate(2).error);
        let mut chosen = (3, fit(&samples, frame, 3, &ends)?);
        for terms in [QUADRATIC_TERMS, CUBIC_TERMS] {
            let limit = LARGEST_NOISE_RATIO * noise(&chosen.1);
            match fit(&samples, frame, terms, &ends).filter(|fits| noise(fits) < limit) {
                Some(fits) => chosen = (terms, fits),
                None => break,
            }
        }
        let (terms, fits) = Some(chosen).filter(|&(terms, _)| terms >= QUADRATIC_TERMS)?;
        let [first, second] = fits.each_ref().map(LinearFit::goodness);
        let goodness = if first.q < second.q { first } else { second };
        Some(Self {
            coefficients: fits.map(|fit| fit.coefficients),
            samples,
            frame,
            terms,
            goodness,
        })
    }

    /// Where a step from `couplings` ends, and its derivatives.
    pub fn step(&self, couplings: Couplings) -> (Vector2<f64>, Matrix2<f64>) {
        self.step_of(&self.coefficients, couplings)
    }

    fn step_of(
        &self,
        [a, b]: &[Vec<f64>; 2],
        couplings: Couplings,
    ) -> (Vector2<f64>, Matrix2<f64>) {
        let (end, slopes) = PolynomialPair([a, b]).at(self.frame.local(couplings));
        (end, slopes * self.frame.inverse)
    }

    /// The couplings, y_t and ω of a fixed point with one unstable direction, found from `start`.
    fn saddle(&self, coefficients: &[Vec<f64>; 2], start: Couplings, b: f64) -> Option<[f64; 4]> {
        let root = common_root(self.frame.local(start), |local| {
            let couplings = self.frame.couplings(local);
            let (end, slopes) = self.step_of(coefficients, couplings);
            (end - Vector2::from(couplings), (slopes - Matrix2::identity()) * self.frame.axes)
        })?;
        let [first, second] = self.frame.couplings(root);
        let flow = self.step_of(coefficients, [first, second]).1;
        let [y_t, omega] = relevant_and_correction_exponents(flow, b)?;
        (y_t > 0.0 && omega > 0.0).then_some([first, second, y_t, omega])
    }

    /// The couplings, y_t and ω of the critical fixed point, if the grid holds it beyond doubt.
    /// The variances go by sample, and are not scaled for a poor fit.
    pub fn fixed_point(&self, b: f64) -> Option<Propagated<4>> {
        let starts = std::iter::once(self.frame.centre()).chain(self.samples.iter().map(|s| s.0));
        let mut found = starts.filter_map(|start| self.saddle(&self.coefficients, start, b));
        let [first, second, ..] = found.find(|&[x, y, ..]| self.frame.distance([x, y]) <= 1.0)?;
        Propagated::new(&Vec::from_iter(self.samples.iter().map(|sample| sample.1)), |ends| {
            let fits = fit(&self.samples, self.frame, self.terms, ends)?;
            self.saddle(&fits.map(|fit| fit.coefficients), [first, second], b)
        })
        .filter(|found| found.estimates()[1].error < LARGEST_ERROR * self.frame.axes.m22)
    }

    /// How the four numbers of the fixed point `at` some couplings move, to first order, if the end
    /// of each sample's step moves by its `changes`.
    pub fn response(&self, at: Couplings, b: f64, changes: &[Couplings]) -> Option<[f64; 4]> {
        let moved_by = |share: f64| {
            let end = |((_, end), change): (&FlowSample, &Couplings)| {
                vec![end.values[0] + share * change[0], end.values[1] + share * change[1]]
            };
            let ends = Vec::from_iter(self.samples.iter().zip(changes).map(end));
            let fits = fit(&self.samples, self.frame, self.terms, &ends)?;
            self.saddle(&fits.map(|fit| fit.coefficients), at, b)
        };
        let (before, after) = (moved_by(0.0)?, moved_by(SMALL_SHARE)?);
        Some(std::array::from_fn(|i| (after[i] - before[i]) / SMALL_SHARE))
    }

    /// Any other quantity `at` some couplings, from its `value` for each sample.
    pub fn interpolate(
        &self,
        value: impl Fn(usize) -> Estimate,
        at: Couplings,
    ) -> Option<Estimate> {
        let fit = fit_values(&self.samples, self.frame, self.terms, value)?;
        Some(fit.prediction(|term| monomial(self.frame.local(at), term)))
    }

    /// The [`PlaneFlow::critical_coupling`] with its error, and what each sample adds to that. It
    /// holds where the second coupling flows slowly.
    pub fn critical_point(&self, second: f64) -> Option<(Estimate, Vec<f64>)> {
        let point = [self.critical_coupling(second)?, second];
        let fit =
            fit_values(&self.samples, self.frame, self.terms, |i| self.samples[i].1.estimate(0))?;
        let scale = self.goodness.error_scale() / (1.0 - self.step(point).1.m11);
        let influences = fit.influence_at(|term| monomial(self.frame.local(point), term));
        let shifts = Vec::from_iter(influences.into_iter().map(|shift| scale * shift));
        Some((Estimate::new(point[0], shifts.iter().map(|x| x * x).sum::<f64>().sqrt()), shifts))
    }

    /// The first coupling from which the flow, at this `second` one, does not run away along the
    /// unstable direction. `None` if that is beyond the grid.
    pub fn critical_coupling(&self, second: f64) -> Option<f64> {
        let leaves_upward = |mut couplings: Couplings| {
            for _ in 0..MOST_ITERATIONS {
                match self.step(couplings).0.into() {
                    next if self.frame.distance(next) > 1.0 => break,
                    next => couplings = next,
                }
            }
            let (end, flow) = self.step(couplings);
            // The rows of this matrix are blind to the stable direction.
            let blind = flow - Matrix2::identity() * eigenvalues(flow)?[1];
            Some((blind * (end - Vector2::from(couplings))).x > 0.0)
        };
        let height = self.frame.local([0.0, second])[1];
        let at = |along: f64| self.frame.couplings([along, height]);
        let reach = (self.frame.radius.powi(2) - height * height).sqrt();
        let (mut low, mut high) = (-reach, reach);
        let is_upward_above = leaves_upward(at(high))?;
        if !reach.is_finite() || leaves_upward(at(low))? == is_upward_above {
            return None;
        }
        for _ in 0..30 {
            let middle = 0.5 * (low + high);
            *(if leaves_upward(at(middle))? == is_upward_above { &mut high } else { &mut low }) =
                middle;
        }
        Some(at(low)[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use stats::testing::{assert_unit_pulls, rng};

    /// With t = x − 1 + (y − 2)², it is t′ = 2t and y′ − 2 = (y − 2)/2.
    fn exact([x, y]: Couplings) -> Couplings {
        [1.0 + 2.0 * (x - 1.0) + 1.75 * (y - 2.0).powi(2), 1.0 + 0.5 * y]
    }

    fn grid(xs: &[f64], ys: &[f64], error: f64, seed: u64) -> Vec<(Couplings, Resampled)> {
        let mut rng = rng(seed);
        let mut sample = |start: Couplings| {
            let shared = error * rng.sample::<f64, _>(rand_distr::StandardNormal);
            let values = exact(start).map(|end| end + shared).to_vec();
            (start, Resampled { values, residuals: vec![vec![error; 2]] })
        };
        Vec::from_iter(xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])).map(&mut sample))
    }

    fn flow(grid: &[(Couplings, Resampled)]) -> Option<PlaneFlow<'_>> {
        PlaneFlow::new(grid.iter().map(|(start, end)| (*start, end)).collect())
    }

    const XS: [f64; 4] = [0.6, 0.85, 1.1, 1.35];
    const YS: [f64; 4] = [1.7, 1.95, 2.2, 2.45];

    #[test]
    fn the_fixed_point_and_its_exponents_have_honest_errors() {
        let found = |seed| flow(&grid(&XS, &YS, 1e-3, seed))?.fixed_point(2.0);
        let all = Vec::from_iter((0..100).map(|seed| found(seed).unwrap().estimates()));
        for (number, truth) in [1.0, 2.0, 1.0, 1.0].into_iter().enumerate() {
            assert_unit_pulls(all.iter().map(|found| found[number]), truth);
        }
    }

    /// y′ = 1 + y/2 + δ has its fixed point at 2 + 2δ, and x′ = 2x − 1 + δ at 1 − δ.
    #[test]
    fn the_fixed_point_responds_to_a_change_of_all_steps() {
        let grid = grid(&XS, &YS, 1e-9, 1);
        let response = flow(&grid).unwrap().response([1.0, 2.0], 2.0, &[[0.01; 2]; 16]).unwrap();
        for (found, exact) in response.into_iter().zip([-0.01, 0.02, 0.0, 0.0]) {
            assert!((found - exact).abs() < 1e-5, "{response:?}");
        }
    }

    #[test]
    fn the_critical_line_is_the_curved_one() {
        let grid = grid(&XS, &YS, 1e-9, 1);
        let flow = flow(&grid).unwrap();
        for y in YS {
            let x = flow.critical_coupling(y).unwrap();
            assert!((x - 1.0 + (y - 2.0).powi(2)).abs() < 1e-6, "{x} at {y}");
        }
        assert_eq!(flow.critical_coupling(3.0), None);
    }

    #[test]
    fn a_grid_that_is_too_small_or_lies_elsewhere_gives_no_fixed_point() {
        assert!(flow(&grid(&XS, &YS[..2], 1e-3, 1)).is_none());
        assert!(flow(&grid(&XS, &YS[..1], 1e-3, 1)).is_none());
        assert_eq!(flow(&grid(&XS, &YS[..3], 1e-3, 1)).unwrap().terms, QUADRATIC_TERMS);
        let elsewhere = grid(&XS.map(|x| x + 1.0), &YS, 1e-3, 1);
        assert!(flow(&elsewhere).unwrap().fixed_point(2.0).is_none());
    }
}
