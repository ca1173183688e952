//! How the fixed point responds to the data at each K.

use super::Flow;
use super::smooth_flow::SmoothFlow;
use stats::Point;

impl Flow {
    /// For each fitted K, the slopes of η and ω against κ̃, and then against K̃/K.
    pub fn responses(&self, b: f64) -> Vec<(f64, [[f64; 2]; 2])> {
        let [low, high] = self.fitted_range.unwrap_or_default();
        let points: Vec<[Point; 2]> = (self.couplings.iter())
            .filter(|step| (low..=high).contains(&step.young_modulus))
            .map(|step| {
                [step.kappa_ratio, step.young_ratio].map(|y| Point { x: step.young_modulus, y })
            })
            .collect();
        let exponents = |points: &[[Point; 2]]| {
            let [_, eta, omega] = SmoothFlow::new(points.iter().copied(), b)?.crossing()?;
            Some([eta?, omega?])
        };
        let Some(before) = exponents(&points) else { return Vec::new() };
        let slopes = |index: usize, ratio: usize| {
            let (mut moved, shift) = (points.clone(), 0.25 * points[index][ratio].y.error);
            moved[index][ratio].y.value += shift;
            let after = exponents(&moved).unwrap_or(before);
            [0, 1].map(|exponent| (after[exponent] - before[exponent]) / shift)
        };
        (0..points.len()).map(|i| (points[i][0].x, [slopes(i, 0), slopes(i, 1)])).collect()
    }
}
