//! A flow in two couplings, with its critical fixed point and its critical line.
//!
//! One RG step is measured from each point of a grid. We fit both couplings after the step to
//! polynomials in the couplings before it. The critical fixed point is a saddle of that map: its
//! Jacobian has one eigenvalue b^y_t above 1, and one eigenvalue b^(−ω) below 1. The critical line
//! holds the points from which repeated steps lead into the saddle.

use super::grid_frame::GridFrame;
use super::plane::{
    Couplings, PolynomialPair, common_root, eigenvalues, monomial,
    relevant_and_correction_exponents,
};
use nalgebra::{Matrix2, Vector2};
use stats::{Estimate, Goodness, LinearFit, Point, Propagated, Resampled, fit_linear};

// These are the numbers of terms in polynomials of two variables.
const LINEAR_TERMS: usize = 3;
const QUADRATIC_TERMS: usize = 6;
const CUBIC_TERMS: usize = 10;
/// If one more degree makes the slopes noisier by this factor, the grid lacks the points for it.
const LARGEST_NOISE_RATIO: f64 = 30.0;
/// Errors are linear in the noise as long as that of the fixed point's second coupling is below this
/// share of the grid's spread.
const LARGEST_ERROR: f64 = 0.3;
/// This many steps carry a point off the critical line, even in the thinnest shell.
const MOST_ITERATIONS: usize = 2000;
/// This many bisections place the critical line to a billionth of the grid's width.
const BISECTIONS: usize = 30;
/// This share of a change to the steps is small enough to move the fixed point linearly.
const SMALL_SHARE: f64 = 1e-3;

/// One measured RG step: the couplings at which it starts, and those at which it ends.
pub type FlowSample<'a> = (Couplings, &'a Resampled);

/// The coefficients of the polynomial for each coupling, in the local coordinates of the grid.
type Coefficients = [Vec<f64>; 2];

/// The polynomials through the measured steps. They are cubic, or quadratic if the grid is too small.
pub struct PlaneFlow<'a> {
    grid: Grid<'a>,
    pub frame: GridFrame,
    /// The number of terms in each polynomial.
    terms: usize,
    coefficients: Coefficients,
    /// The goodness of the worse of the two fits.
    pub goodness: Goodness,
}

/// The measured steps, as fits need them.
struct Grid<'a> {
    /// The couplings at which each step starts.
    starts: Vec<Couplings>,
    /// The couplings at which each step ends, with their errors.
    ends: Vec<&'a Resampled>,
}

impl Grid<'_> {
    /// Fits a polynomial to any quantity, given its `value` at each point of the grid. The fit must
    /// have a degree of freedom.
    fn fit(
        &self,
        frame: GridFrame,
        terms: usize,
        value: impl Fn(usize) -> Estimate,
    ) -> Option<LinearFit> {
        let count = self.starts.len();
        if count <= terms {
            return None;
        }
        // A point of a linear fit has only one x, so we let that be the index of the step.
        let points = Vec::from_iter((0..count).map(|i| Point { x: i as f64, y: value(i) }));
        fit_linear(&points, terms, |index, term| {
            monomial(frame.local(self.starts[index as usize]), term)
        })
    }

    /// Fits both couplings as if the steps had these `ends`, with the errors that were measured.
    fn fit_ends(
        &self,
        frame: GridFrame,
        terms: usize,
        ends: &[Vec<f64>],
    ) -> Option<[LinearFit; 2]> {
        let fit = |coupling: usize| {
            self.fit(frame, terms, |i| {
                Estimate::new(ends[i][coupling], self.ends[i].estimate(coupling).error)
            })
        };
        Some([fit(0)?, fit(1)?])
    }
}

/// The error of the gradient of the first coupling's polynomial, at the centre of the grid.
fn noise_of_slopes([first, _]: &[LinearFit; 2]) -> f64 {
    first.estimate(1).error.hypot(first.estimate(2).error)
}

/// A fixed point with one unstable and one stable direction.
struct Saddle {
    couplings: Couplings,
    y_t: f64,
    omega: f64,
}

impl Saddle {
    /// Lists both couplings, y_t and ω, which is the order in which callers get them.
    fn numbers(&self) -> [f64; 4] {
        let [first, second] = self.couplings;
        [first, second, self.y_t, self.omega]
    }
}

/// Keeps the `steps` on the latest grid that gives a flow, and any others that lie within that grid.
///
/// A search moves its grid toward the fixed point, and its earlier grids would only spoil the fit.
/// The `origin` of a step is the stage of the search that chose it, and the seed of that search. The
/// stage is 0 if the input gave the couplings.
pub fn keep_latest_grid<Step>(
    steps: &mut Vec<&Step>,
    origin: impl Fn(&Step) -> (u32, u64),
    sample: impl Fn(&Step) -> FlowSample,
) {
    // Each seed has a search of its own, but all given couplings form one grid, which sorts first.
    let grid_of = |step: &Step| {
        let (stage, seed) = origin(step);
        if stage > 0 { Some((stage, seed)) } else { None }
    };
    steps.sort_by_key(|step| grid_of(step));
    let latest_frame = steps.chunk_by(|a, b| grid_of(a) == grid_of(b)).rev().find_map(|grid| {
        let flow = PlaneFlow::new(grid.iter().map(|step| sample(step)).collect())?;
        Some(flow.frame)
    });
    if let Some(frame) = latest_frame {
        steps.retain(|step| {
            let (start, _) = sample(step);
            frame.distance(start) <= 1.0
        });
    }
}

impl<'a> PlaneFlow<'a> {
    /// Fits the `samples`. It fails unless they fix a quadratic, which takes about 3 × 3 points.
    pub fn new(samples: Vec<FlowSample<'a>>) -> Option<Self> {
        let (starts, ends) = samples.into_iter().unzip();
        let grid = Grid { starts, ends };
        let frame = GridFrame::new(&grid.starts)?;
        let measured = Vec::from_iter(grid.ends.iter().map(|end| end.values.clone()));
        let next_degree = |lower: &[LinearFit; 2], terms: usize| {
            let fits = grid.fit_ends(frame, terms, &measured)?;
            let is_fixed = noise_of_slopes(&fits) < LARGEST_NOISE_RATIO * noise_of_slopes(lower);
            is_fixed.then_some(fits)
        };
        let linear = grid.fit_ends(frame, LINEAR_TERMS, &measured)?;
        let quadratic = next_degree(&linear, QUADRATIC_TERMS)?;
        let (terms, fits) = match next_degree(&quadratic, CUBIC_TERMS) {
            Some(cubic) => (CUBIC_TERMS, cubic),
            None => (QUADRATIC_TERMS, quadratic),
        };
        let [first, second] = fits.each_ref().map(LinearFit::goodness);
        let goodness = if first.q < second.q { first } else { second };
        let coefficients = fits.map(|fit| fit.coefficients);
        Some(Self { grid, frame, terms, coefficients, goodness })
    }

    /// The couplings at which a step from these `couplings` ends, and the Jacobian of that step.
    pub fn step(&self, couplings: Couplings) -> (Vector2<f64>, Matrix2<f64>) {
        self.step_with(&self.coefficients, couplings)
    }

    fn step_with(
        &self,
        [first, second]: &Coefficients,
        couplings: Couplings,
    ) -> (Vector2<f64>, Matrix2<f64>) {
        let (end, local_jacobian) = PolynomialPair([first, second]).at(self.frame.local(couplings));
        (end, local_jacobian * self.frame.inverse)
    }

    /// Seeks a fixed point of the flow with these `coefficients` from `start`, and returns it if it
    /// is a saddle.
    fn saddle(&self, coefficients: &Coefficients, start: Couplings, b: f64) -> Option<Saddle> {
        let root = common_root(self.frame.local(start), |local| {
            let couplings = self.frame.couplings(local);
            let (end, jacobian) = self.step_with(coefficients, couplings);
            (end - Vector2::from(couplings), (jacobian - Matrix2::identity()) * self.frame.axes)
        })?;
        let couplings = self.frame.couplings(root);
        let (_, jacobian) = self.step_with(coefficients, couplings);
        let [y_t, omega] = relevant_and_correction_exponents(jacobian, b)?;
        (y_t > 0.0 && omega > 0.0).then_some(Saddle { couplings, y_t, omega })
    }

    /// The numbers of the saddle near `start` that the flow would have if its steps had these `ends`.
    fn refitted_saddle(&self, ends: &[Vec<f64>], start: Couplings, b: f64) -> Option<[f64; 4]> {
        let fits = self.grid.fit_ends(self.frame, self.terms, ends)?;
        Some(self.saddle(&fits.map(|fit| fit.coefficients), start, b)?.numbers())
    }

    /// Both couplings, y_t and ω of the critical fixed point, if the grid holds it beyond doubt. The
    /// result has the variance that each sample adds, which is not scaled for a poor fit.
    pub fn fixed_point(&self, b: f64) -> Option<Propagated<4>> {
        let starts = std::iter::once(self.frame.centre()).chain(self.grid.starts.iter().copied());
        let saddle = starts
            .filter_map(|start| self.saddle(&self.coefficients, start, b))
            .find(|saddle| self.frame.distance(saddle.couplings) <= 1.0)?;
        let found = Propagated::new(&self.grid.ends, |ends| {
            self.refitted_saddle(ends, saddle.couplings, b)
        })?;
        let [_, second_coupling, ..] = found.estimates();
        (second_coupling.error < LARGEST_ERROR * self.frame.spread_of_second()).then_some(found)
    }

    /// How the four numbers of the fixed point `at` some couplings move, to first order, if the end
    /// of each step moves by one of the `changes`.
    pub fn response(&self, at: Couplings, b: f64, changes: &[Couplings]) -> Option<[f64; 4]> {
        let moved_by = |share: f64| {
            let mut ends = Vec::new();
            for (end, [first, second]) in self.grid.ends.iter().zip(changes) {
                ends.push(vec![end.values[0] + share * first, end.values[1] + share * second]);
            }
            self.refitted_saddle(&ends, at, b)
        };
        let before = moved_by(0.0)?;
        let after = moved_by(SMALL_SHARE)?;
        Some(std::array::from_fn(|i| (after[i] - before[i]) / SMALL_SHARE))
    }

    /// Interpolates any other quantity `at` some couplings, from its `value` for each sample.
    pub fn interpolate(
        &self,
        value: impl Fn(usize) -> Estimate,
        at: Couplings,
    ) -> Option<Estimate> {
        let fit = self.grid.fit(self.frame, self.terms, value)?;
        Some(fit.prediction(|term| monomial(self.frame.local(at), term)))
    }

    /// The [`PlaneFlow::critical_coupling`] with its error, and the shift that one error of each
    /// sample gives to it.
    ///
    /// The errors hold where the second coupling flows slowly. The first one, x, then solves
    /// x′(x) = x, and a shift δ of x′ moves that solution by δ/(1 − ∂x′/∂x).
    pub fn critical_point(&self, second: f64) -> Option<(Estimate, Vec<f64>)> {
        let first = self.critical_coupling(second)?;
        let point = [first, second];
        let fit = self.grid.fit(self.frame, self.terms, |i| self.grid.ends[i].estimate(0))?;
        let (_, jacobian) = self.step(point);
        let scale = self.goodness.error_scale() / (1.0 - jacobian.m11);
        let influences = fit.influence_at(|term| monomial(self.frame.local(point), term));
        let shifts = Vec::from_iter(influences.into_iter().map(|influence| scale * influence));
        let variance: f64 = shifts.iter().map(|shift| shift * shift).sum();
        Some((Estimate::new(first, variance.sqrt()), shifts))
    }

    /// The first coupling on the critical line at this `second` one, if that is within the grid.
    ///
    /// On the two sides of the line, the flow runs away in opposite directions. So we bisect along
    /// the chord of the grid on which the second coupling has this value.
    pub fn critical_coupling(&self, second: f64) -> Option<f64> {
        let [_, height] = self.frame.local([0.0, second]);
        let on_chord = |along: f64| self.frame.couplings([along, height]);
        let half_chord = (self.frame.radius.powi(2) - height * height).sqrt();
        if !half_chord.is_finite() {
            return None;
        }
        let (mut low, mut high) = (-half_chord, half_chord);
        let is_upward_above = self.runs_away_upward(on_chord(high))?;
        if self.runs_away_upward(on_chord(low))? == is_upward_above {
            return None;
        }
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            if self.runs_away_upward(on_chord(middle))? == is_upward_above {
                high = middle;
            } else {
                low = middle;
            }
        }
        let [first, _] = on_chord(low);
        Some(first)
    }

    /// Follows the flow from some `couplings` to the edge of the grid, and tells whether it moves
    /// along the unstable direction toward a larger first coupling.
    fn runs_away_upward(&self, mut couplings: Couplings) -> Option<bool> {
        for _ in 0..MOST_ITERATIONS {
            let (next, _) = self.step(couplings);
            if self.frame.distance(next.into()) > 1.0 {
                break;
            }
            couplings = next.into();
        }
        let (end, jacobian) = self.step(couplings);
        let [_, stable_eigenvalue] = eigenvalues(jacobian)?;
        // This matrix takes the stable direction to zero, and leaves a multiple of the unstable one.
        let projector = jacobian - Matrix2::identity() * stable_eigenvalue;
        Some((projector * (end - Vector2::from(couplings))).x > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use stats::testing::{assert_unit_pulls, rng};

    /// With t = x − 1 + (y − 2)², this flow is t′ = 2t and y′ − 2 = (y − 2)/2.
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
