//! The slope of one series against another, in constant memory.

use super::LARGEST_COUNT;
use serde::{Deserialize, Serialize};

/// Welford's running means and moments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Regression {
    count: u64,
    mean_x: f64,
    mean_y: f64,
    squares: f64,
    products: f64,
}

impl Regression {
    pub fn push(&mut self, x: f64, y: f64) {
        self.count += 1;
        let deviation = x - self.mean_x;
        self.mean_x += deviation / self.count as f64;
        self.mean_y += (y - self.mean_y) / self.count as f64;
        self.squares += deviation * (x - self.mean_x);
        self.products += deviation * (y - self.mean_y);
    }

    pub fn is_sound(&self) -> bool {
        self.count < LARGEST_COUNT
    }

    /// Cov(x, y)/Var x, or 0 while x has not varied.
    pub fn slope(&self) -> f64 {
        if self.squares > 0.0 { self.products / self.squares } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_slope_of_a_line_and_none_of_a_point() {
        let mut regression = Regression::default();
        (0..3).for_each(|_| regression.push(2.0, 1.0));
        assert_eq!(regression.slope(), 0.0);
        [3.0, 7.0].into_iter().for_each(|x| regression.push(x, 7.0 - 3.0 * x));
        assert!((regression.slope() + 3.0).abs() < 1e-14);
    }
}
