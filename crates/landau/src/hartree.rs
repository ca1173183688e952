//! The Hartree approximation, which supplies first guesses to the chains and to the searches.
//!
//! It treats the modes as independent, with the interaction replaced by its mean:
//!
//! ```text
//! ⟨|φ_q|²⟩ = 1/(r + 3u⟨φ²⟩ + |q|^σ)        ⟨φ²⟩ = Σ_q ⟨|φ_q|²⟩ / V
//! ```
//!
//! The *gap* is the stiffness 1/⟨|φ_q|²⟩ of the softest mode that fluctuates. It is positive
//! whatever r is, so it measures the distance from the transition better than r does.

use crate::system::{System, UNIFORM_MODE, norm};
use rg::Couplings;
use stats::least_positive;

/// A change of the order comes back through the fluctuations, multiplied by some factor. That
/// factor is 1 where the order gives way, and a field counts as ordered while it is below this.
const STRONGEST_FEEDBACK: f64 = 0.5;
/// The order is found in so many iterations. With so weak a feedback, each at least halves the miss.
const ORDER_ITERATIONS: usize = 12;
/// The order must also gain so many kT. A small field at its critical point gains one or two.
const SHALLOWEST_WELL: f64 = 4.0;

/// The state of a field whose softest modes have ordered, with the mean square M².
#[derive(Clone, Copy)]
pub struct Order {
    /// The stiffness 2uM² that a fluctuation about the order has, beyond its dispersion.
    pub stiffness: f64,
    /// The square |φ_q|² of each softest mode, if they share the order equally.
    pub square: f64,
}

/// The modes that have the same |q|.
struct Level {
    /// Their dispersion |q|^σ, less that of the softest mode.
    excess_dispersion: f64,
    /// Their number over the volume V.
    density: f64,
}

pub struct Hartree {
    /// The levels of the modes that fluctuate, from the softest on.
    levels: Vec<Level>,
    /// The dispersion |q|^σ of the softest mode that fluctuates.
    pub least_dispersion: f64,
}

impl Hartree {
    /// Prepares sums over the modes beyond any `inner_cutoff`. The system's r and u do not matter.
    pub fn new(system: System, inner_cutoff: Option<u32>) -> Self {
        let mut modes = Vec::from_iter(system.modes(inner_cutoff).map(|(_, m)| m));
        modes.sort_by(|&a, &b| norm(a).total_cmp(&norm(b)));
        let least_dispersion = system.dispersion(modes[0]);

        let mut levels = Vec::new();
        for equals in modes.chunk_by(|&a, &b| norm(a) == norm(b)) {
            // Every mode but the uniform one stands for a pair ±m.
            let count = if equals[0] == UNIFORM_MODE { 1 } else { 2 * equals.len() };
            levels.push(Level {
                excess_dispersion: system.dispersion(equals[0]) - least_dispersion,
                density: count as f64 / system.volume(),
            });
        }
        Self { levels, least_dispersion }
    }

    /// The mean square ⟨φ²⟩ = Σ ⟨|φ_q|²⟩ / V of the modes that fluctuate, at this `gap`.
    fn mean_square(&self, gap: f64) -> f64 {
        self.loop_sum(gap, 1)
    }

    /// The bubble Σ ⟨|φ_q|²⟩² / V, by which fluctuations screen u, at this `gap`.
    pub fn bubble(&self, gap: f64) -> f64 {
        self.loop_sum(gap, 2)
    }

    fn loop_sum(&self, gap: f64, power: i32) -> f64 {
        let term = |level: &Level| level.density / (gap + level.excess_dispersion).powi(power);
        self.levels.iter().map(term).sum()
    }

    /// The coupling r that gives this `gap`.
    pub fn r(&self, gap: f64, u: f64) -> f64 {
        gap - self.least_dispersion - 3.0 * u * self.mean_square(gap)
    }

    /// The gap at these couplings.
    pub fn gap(&self, [r, u]: Couplings) -> f64 {
        least_positive(|gap| self.r(gap, u) >= r)
    }

    /// The curvature of the wells in which the softest modes lie once they have ordered. It is
    /// twice the size of the negative r that they feel.
    pub fn well_curvature(&self, gap: f64, u: f64) -> f64 {
        6.0 * u * self.levels[0].density / gap
    }

    /// The state in which the softest modes have ordered, if fluctuations leave it stable.
    ///
    /// The order M² then gives every other mode the stiffness 2uM² above its own dispersion, and
    /// uM² = −(r + |q|^σ + 3u⟨δφ²⟩) for the softest q. Iterating this from mean field, where the
    /// fluctuations δφ vanish, finds the largest M.
    pub fn order(&self, [r, u]: Couplings) -> Option<Order> {
        let mut stiffness = f64::INFINITY;
        for _ in 0..ORDER_ITERATIONS {
            stiffness = -2.0 * (r + self.least_dispersion + 3.0 * u * self.mean_square(stiffness));
            if stiffness <= 0.0 {
                return None;
            }
        }
        let square = stiffness / (2.0 * u * self.levels[0].density);

        // Near the transition, the iteration has not settled or fluctuations are as large as the order.
        let feedback = 6.0 * u * self.bubble(stiffness);
        let well_depth = stiffness * square / 8.0;
        let is_stable = feedback < STRONGEST_FEEDBACK && well_depth > SHALLOWEST_WELL;
        is_stable.then_some(Order { stiffness, square })
    }
}
