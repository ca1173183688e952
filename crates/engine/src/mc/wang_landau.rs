//! The 1/t Wang-Landau algorithm of Belardinelli and Pereyra.
//!
//! Each visit to a node adds ln f to its ln w, which makes the walk avoid that node. In the first
//! stage, ln f is halved whenever all nodes have been visited. Once it has fallen to 1/t, where the
//! time t is the number of trials per node, it follows 1/t for good.

use serde::{Deserialize, Serialize};
use stats::LARGEST_COUNT;

/// The weights start within a few kT of the answer, which a larger ln f would only spoil.
const FIRST_LN_F: f64 = 0.25;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WangLandau {
    /// The logarithm of each node's unbiased probability w, up to a constant. The walk is biased by 1/w.
    pub ln_weights: Vec<f64>,
    ln_f: f64,
    trials: u64,
    /// Which nodes have been visited since the last halving. It is empty once ln f follows 1/t.
    visited: Vec<bool>,
    /// The pairs (t, ln f) at the start and at each halving.
    halvings: Vec<[f64; 2]>,
}

impl WangLandau {
    pub fn new(ln_weights: Vec<f64>) -> Self {
        Self {
            visited: vec![false; ln_weights.len()],
            halvings: vec![[1.0 / ln_weights.len() as f64, FIRST_LN_F]],
            ln_weights,
            ln_f: FIRST_LN_F,
            trials: 0,
        }
    }

    fn time(&self) -> f64 {
        self.trials as f64 / self.ln_weights.len() as f64
    }

    pub fn is_sound(&self) -> bool {
        (self.follows_inverse_time() || self.visited.len() == self.ln_weights.len())
            && self.ln_weights.iter().all(|weight| weight.is_finite())
            && self.trials < LARGEST_COUNT
    }

    pub fn follows_inverse_time(&self) -> bool {
        self.visited.is_empty()
    }

    /// Sets ln f = 1/t for good.
    pub fn end_first_stage(&mut self) {
        self.visited = Vec::new();
    }

    /// Counts a trial that ended on `node`.
    pub fn visit(&mut self, node: usize) {
        self.trials += 1;
        if self.follows_inverse_time() {
            self.ln_f = self.time().recip();
        }
        self.ln_weights[node] += self.ln_f;
        if self.follows_inverse_time() || self.visited[node] {
            return;
        }
        self.visited[node] = true;
        if !self.visited.contains(&false) {
            self.halve();
        }
    }

    fn halve(&mut self) {
        self.visited.fill(false);
        self.ln_f /= 2.0;
        self.halvings.push([self.time(), self.ln_f]);
        if self.ln_f <= self.time().recip() {
            self.end_first_stage();
        }
    }

    /// The pairs (t, ln f) at the start, at each halving, and now.
    pub fn history(&self) -> Vec<[f64; 2]> {
        [self.halvings.as_slice(), &[[self.time(), self.ln_f]]].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_after_each_full_tour_then_follows_inverse_time() {
        let mut walk = WangLandau::new(vec![0.0; 2]);
        (0..19).for_each(|_| walk.visit(0));
        walk.visit(1);
        assert!(!walk.follows_inverse_time(), "ln f = 1/8 is still above 1/t = 1/10");
        [1, 0].into_iter().for_each(|node| walk.visit(node));
        assert!(walk.follows_inverse_time(), "ln f = 1/16 is below 1/t = 1/11");
        walk.visit(1);
        assert_eq!(walk.history()[1..], [[10.0, 0.125], [11.0, 0.0625], [11.5, 1.0 / 11.5]]);
        assert_eq!(walk.ln_weights, [19.0 * 0.25 + 0.125, 0.25 + 0.125 + 1.0 / 11.5]);
    }
}
