//! A self-consistent guess at how ripples change κ and Y, which we call their *dressing*.
//!
//! At one loop, the wave m is stiffened by every other wave k, and the modulus at m is screened by
//! every pair of waves that adds up to m. We put the dressed values on all lines of these loops, and
//! iterate until they no longer change.
//!
//! The angular mean of sin⁴θ/|m + k|⁴ is exactly 3/(8 max(|m|, |k|)⁴). If all that varies slowly is
//! taken at that larger wave number too, only radial integrals remain. With r = κ(m)/κ and
//! y = Y(m)/Y, they are
//!
//! ```text
//! r(m)   = 1 + (3π/4) g ∫ dk k⁵ G(k) y(max)/max⁴        G(k) = 1/(k⁴ r(k) + s k²)
//! 1/y(m) = 1 + (3π/8) g ∫ dk k⁵ G(k) G(max)
//! ```
//!
//! The result is the same in every direction. It is exact at first order in g, and has most of the
//! second order.

use super::Sheet;
use std::f64::consts::PI;

/// At strong coupling the dressing has this η, which is that of the SCSA.
pub const DRESSING_ETA: f64 = 0.821;
const NODES: usize = 256;
const ITERATIONS: usize = 60;

/// The dressed constants, on nodes that are evenly spaced in ln |m|.
#[derive(Clone, Debug)]
pub struct Dressing {
    nodes: Vec<Node>,
    /// The step in ln |m| from one node to the next.
    spacing: f64,
    /// The tension s, in working units.
    tension: f64,
}

/// The constants that one wave feels, over the bare ones.
#[derive(Clone, Copy, Debug)]
pub struct Dressed {
    /// The ratio r = κ(m)/κ.
    pub rigidity: f64,
    /// The ratio y = Y(m)/Y.
    pub modulus: f64,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    m: f64,
    dressed: Dressed,
}

impl Dressing {
    /// Dresses the modes within a square of this `half_side`, under an equal `tension` s.
    pub fn new(coupling: f64, tension: f64, half_side: f64) -> Self {
        // The integrals run between two circles. The inner one has the area of the missing mode
        // m = 0, and the outer one has that of the square.
        let inner_radius = PI.sqrt().recip();
        let spacing = (2.0 * half_side).ln() / NODES as f64;
        let bare_node = |index: usize| Node {
            m: inner_radius * ((index as f64 + 0.5) * spacing).exp(),
            dressed: Dressed { rigidity: 1.0, modulus: 1.0 },
        };
        let mut dressing = Self { nodes: (0..NODES).map(bare_node).collect(), spacing, tension };
        for _ in 0..ITERATIONS {
            dressing.screen_modulus(coupling);
            dressing.stiffen_rigidity(coupling);
        }
        dressing
    }

    /// Dresses all modes of a `sheet`, under the mean of its two tensions.
    pub fn of(sheet: &Sheet) -> Self {
        Self::new(sheet.coupling(), sheet.working_tension().mean(), sheet.half_side())
    }

    fn screen_modulus(&mut self, coupling: f64) {
        let integrals = self.loop_integrals(|node| self.green(node));
        for (node, integral) in self.nodes.iter_mut().zip(integrals) {
            node.dressed.modulus = (1.0 + 0.375 * PI * coupling * integral).recip();
        }
    }

    fn stiffen_rigidity(&mut self, coupling: f64) {
        let integrals = self.loop_integrals(|node| node.dressed.modulus / node.m.powi(4));
        for (node, integral) in self.nodes.iter_mut().zip(integrals) {
            let proposed = 1.0 + 0.75 * PI * coupling * integral;
            // A whole step would overshoot, so we take the geometric mean of the old and the new.
            node.dressed.rigidity = (node.dressed.rigidity * proposed).sqrt();
        }
    }

    fn green(&self, Node { m, dressed }: &Node) -> f64 {
        (m * m * (m * m * dressed.rigidity + self.tension)).recip()
    }

    /// Returns ∫ dk k⁵ G(k) `partner`(max(k, m)) for each node m. Two running sums give them all.
    fn loop_integrals(&self, partner: impl Fn(&Node) -> f64) -> Vec<f64> {
        let weight = |node: &Node| self.spacing * node.m.powi(6) * self.green(node);
        let mut integrals = vec![0.0; NODES];
        // For k > m, the partner is taken at k.
        let mut above = 0.0;
        for (node, integral) in self.nodes.iter().zip(&mut integrals).rev() {
            *integral = above;
            above += weight(node) * partner(node);
        }
        // For k ≤ m, it is taken at m.
        let mut below = 0.0;
        for (node, integral) in self.nodes.iter().zip(&mut integrals) {
            below += weight(node);
            *integral += below * partner(node);
        }
        integrals
    }

    /// Interpolates the constants at this |m|². Beyond the outermost nodes, they stay constant.
    pub fn at(&self, norm_squared: f64) -> Dressed {
        let place = (0.5 * norm_squared.ln() - self.nodes[0].m.ln()) / self.spacing;
        let index = (place as usize).min(NODES - 2);
        let share = (place - index as f64).clamp(0.0, 1.0);
        let (low, high) = (self.nodes[index].dressed, self.nodes[index + 1].dressed);
        Dressed {
            rigidity: low.rigidity + share * (high.rigidity - low.rigidity),
            modulus: low.modulus + share * (high.modulus - low.modulus),
        }
    }

    /// Returns Σ_m |m|² G(m) over all modes, which is the mean square slope in working units.
    pub fn slope_sum(&self) -> f64 {
        let of_ring = |node: &Node| 2.0 * PI * self.spacing * node.m.powi(4) * self.green(node);
        self.nodes.iter().map(of_ring).sum()
    }
}
