//! The stable fixed point of a flow g′(g), and errors from the spread of resampled flows.

use super::curve_grid;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use stats::Estimate;

/// Bootstrap samples. They fix an error to 5 %.
pub const RESAMPLES: usize = 200;

/// Resampling is seeded, so that the same data always give the same report.
pub fn resampling_stream() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(0)
}

/// The first g in the range at which g′ falls below g, by bisection.
pub fn stable_fixed_point([first, last]: [f64; 2], next: impl Fn(f64) -> f64) -> Option<f64> {
    let (grid, grows) = (curve_grid(first, last), |g| next(g) > g);
    let pair = grid.windows(2).find(|pair| grows(pair[0]) && !grows(pair[1]))?;
    let (mut low, mut high) = (pair[0], pair[1]);
    for _ in 0..50 {
        let middle = 0.5 * (low + high);
        *(if grows(middle) { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}

/// The y of an `eigenvalue` b^y of the linearised flow. `None` unless that is positive.
pub fn scaling_exponent(eigenvalue: f64, b: f64) -> Option<f64> {
    Some(eigenvalue.ln() / b.ln()).filter(|y| y.is_finite())
}

/// The couplings and exponents at a fixed point, of each resample that has one.
pub struct Bootstrap<const N: usize>(Vec<[Option<f64>; N]>);

impl<const N: usize> Bootstrap<N> {
    pub fn new(resample: impl FnMut(usize) -> Option<[Option<f64>; N]>) -> Self {
        Self((0..RESAMPLES).filter_map(resample).collect())
    }

    pub fn without_fixed_point(&self) -> usize {
        RESAMPLES - self.0.len()
    }

    /// Those that have a fixed point, but lack some of its numbers.
    pub fn incomplete(&self) -> usize {
        self.0.iter().filter(|numbers| numbers.contains(&None)).count()
    }

    pub fn failures(&self) -> usize {
        self.without_fixed_point() + self.incomplete()
    }

    /// `None` if half of the resamples failed. `spread` makes an error of their deviations from a
    /// value.
    pub fn estimates(&self, values: [f64; N], spread: fn(&[f64]) -> f64) -> Option<[Estimate; N]> {
        let estimate = |i: usize| {
            let deviations = self.0.iter().filter_map(|numbers| Some(numbers[i]? - values[i]));
            Estimate::new(values[i], spread(&Vec::from_iter(deviations)))
        };
        (2 * self.failures() < RESAMPLES).then(|| std::array::from_fn(estimate))
    }
}
