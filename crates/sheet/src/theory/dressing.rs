//! A round, self-consistent guess at how ripples change κ and Y, for the waves beyond the cutoff.
//!
//! The angular mean of sin⁴θ/|m + k|⁴ is exactly 3/(8 max(|m|, |k|)⁴). With all that varies slowly
//! taken at that larger wave number too, the two one-loop sums are radial:
//!
//! ```text
//! r(m)   = 1 + (3π/4) g ∫ dk k⁵ G(k) y(max)/max⁴        G(k) = 1/(k⁴ r(k) + s k²)
//! 1/y(m) = 1 + (3π/8) g ∫ dk k⁵ G(k) G(max)
//! ```
//!
//! That is exact at first order in g, and has most of the second.

use super::Sheet;
use std::f64::consts::PI;

/// That of its own fixed point, which is the SCSA's.
pub const DRESSING_ETA: f64 = 0.821;
const NODES: usize = 256;
const ITERATIONS: usize = 60;

/// r = κ(m)/κ and y = Y(m)/Y, on nodes that are even in ln |m|.
#[derive(Clone, Debug)]
pub struct Dressing {
    nodes: Vec<Node>,
    /// In ln |m|.
    spacing: f64,
    tension: f64,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    m: f64,
    rigidity: f64,
    modulus: f64,
}

impl Dressing {
    /// For the modes within a square of this `half_side`, under an equal `tension` s.
    pub fn new(coupling: f64, tension: f64, half_side: f64) -> Self {
        // The discs that have the areas of the missing mode 0 and of the square.
        let (least, spacing) = (PI.sqrt().recip(), (2.0 * half_side).ln() / NODES as f64);
        let node =
            |i| Node { m: least * ((i as f64 + 0.5) * spacing).exp(), rigidity: 1.0, modulus: 1.0 };
        let mut dressing = Self { nodes: (0..NODES).map(node).collect(), spacing, tension };
        for _ in 0..ITERATIONS {
            let loops = dressing.loop_sums(|node| dressing.green(node));
            for (node, sum) in dressing.nodes.iter_mut().zip(loops) {
                node.modulus = (1.0 + 0.375 * PI * coupling * sum).recip();
            }
            let loops = dressing.loop_sums(|node| node.modulus / node.m.powi(4));
            for (node, sum) in dressing.nodes.iter_mut().zip(loops) {
                // Half a step, since a whole one overshoots.
                node.rigidity = (node.rigidity * (1.0 + 0.75 * PI * coupling * sum)).sqrt();
            }
        }
        dressing
    }

    /// For all modes of a `sheet`, under its mean tension.
    pub fn of(sheet: &Sheet) -> Self {
        Self::new(sheet.coupling(), sheet.working_tension().mean(), sheet.half_side())
    }

    fn green(&self, Node { m, rigidity, .. }: &Node) -> f64 {
        (m * m * (m * m * rigidity + self.tension)).recip()
    }

    /// ∫ dk k⁵ G(k) `partner`(max(k, m)), at each node m.
    fn loop_sums(&self, partner: impl Fn(&Node) -> f64) -> Vec<f64> {
        let weight = |node: &Node| self.spacing * node.m.powi(6) * self.green(node);
        let (mut sums, mut above, mut below) = (vec![0.0; NODES], 0.0, 0.0);
        for (node, sum) in self.nodes.iter().zip(&mut sums).rev() {
            *sum = above;
            above += weight(node) * partner(node);
        }
        for (node, sum) in self.nodes.iter().zip(&mut sums) {
            below += weight(node);
            *sum += below * partner(node);
        }
        sums
    }

    /// r and y at this |m|².
    pub fn at(&self, square: f64) -> [f64; 2] {
        let place = (0.5 * square.ln() - self.nodes[0].m.ln()) / self.spacing;
        let index = (place as usize).min(NODES - 2);
        let (low, high, share) =
            (self.nodes[index], self.nodes[index + 1], (place - index as f64).clamp(0.0, 1.0));
        [(low.rigidity, high.rigidity), (low.modulus, high.modulus)]
            .map(|(a, b)| a + share * (b - a))
    }

    /// Σ_m |m|² G(m) over all modes.
    pub fn slope_sum(&self) -> f64 {
        self.nodes
            .iter()
            .map(|node| 2.0 * PI * self.spacing * node.m.powi(4) * self.green(node))
            .sum()
    }
}
