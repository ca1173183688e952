//! A real field with the modes |m_i| ≤ l, in units where kT = 1 and the largest |q_i| tends to 1:
//!
//! ```text
//! H = ½ Σ_q (r + |q|^σ) |φ_q|² + (u/4) ∫ φ⁴      q = m/(l + ½)      V = (2π (l + ½))^d
//! ```

use fourier::HalfBox;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::least_positive;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

pub const DIMENSIONS: RangeInclusive<u32> = 1..=3;
/// Beyond these, the single precision of the force would overflow or HMC would stand still.
pub const RS: RangeInclusive<f64> = -1e4..=1e4;
pub const US: RangeInclusive<f64> = 1e-12..=1e4;
/// A task then takes from 3 to 5 GB.
const LARGEST_CUTOFFS: [u32; 3] = [8_000_000, 2000, 100];
/// A change of the order comes back, through the fluctuations, times a factor. That is 1 where the
/// order gives way, and a field counts as ordered below this.
const STRONGEST_FEEDBACK: f64 = 0.5;
/// Each then halves the miss, or does better.
const ORDER_ITERATIONS: usize = 12;
/// The order must also gain so many kT. A small field at its critical point gains one or two.
const SHALLOWEST_WELL: f64 = 4.0;

/// The dimension and the range of the interaction, which fix the exponents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct UniversalityClass {
    pub dimension: u32,
    pub sigma: f64,
}

impl UniversalityClass {
    /// From σ* on, short-range order takes over and η is no longer 2 − σ. It is 2 less the Ising
    /// model's η (Sak 1973), and a chain has no transition beyond 1.
    pub fn short_range_sigma(dimension: u32) -> f64 {
        [1.0, 1.75, 1.96][dimension as usize - 1]
    }

    pub fn largest_cutoff(self) -> u32 {
        LARGEST_CUTOFFS[self.dimension as usize - 1]
    }

    pub fn is_possible(self) -> bool {
        DIMENSIONS.contains(&self.dimension)
            && 0.0 < self.sigma
            && self.sigma < Self::short_range_sigma(self.dimension)
    }

    /// 2σ − d, the scaling dimension of u at u = 0.
    pub fn epsilon(self) -> f64 {
        2.0 * self.sigma - f64::from(self.dimension)
    }

    /// Whether the critical fixed point has u = 0.
    pub fn is_gaussian(self) -> bool {
        self.epsilon() <= 0.0
    }

    /// Without fluctuations, a step by `b` multiplies r and u by these.
    pub fn rescaling(self, b: f64) -> [f64; 2] {
        [b.powf(self.sigma), b.powf(self.epsilon())]
    }

    pub fn system(self, cutoff: u32, [r, u]: [f64; 2]) -> System {
        System { class: self, cutoff, r, u }
    }
}

impl std::fmt::Display for UniversalityClass {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "d = {}, σ = {}", self.dimension, self.sigma)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct System {
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub r: f64,
    pub u: f64,
}

impl System {
    pub fn is_possible(self) -> bool {
        self.class.is_possible()
            && (1..=self.class.largest_cutoff()).contains(&self.cutoff)
            && RS.contains(&self.r)
            && US.contains(&self.u)
    }

    pub fn couplings(self) -> [f64; 2] {
        [self.r, self.u]
    }

    pub fn layout(self) -> HalfBox {
        HalfBox { dimension: self.class.dimension, cutoff: self.cutoff }
    }

    /// l + ½, the side over 2π.
    pub fn length(self) -> f64 {
        f64::from(self.cutoff) + 0.5
    }

    pub fn volume(self) -> f64 {
        (TAU * self.length()).powi(self.class.dimension as i32)
    }

    /// |q|^σ.
    pub fn dispersion(self, m: [i32; 3]) -> f64 {
        (norm(m) / self.length()).powf(self.class.sigma)
    }

    /// Those beyond any `inner_cutoff`, one of each pair ±m, with their indices in the layout.
    pub fn modes(self, inner_cutoff: Option<u32>) -> impl Iterator<Item = (usize, [i32; 3])> {
        let is_fast = move |m: &[i32; 3]| m.iter().any(|x| Some(x.unsigned_abs()) > inner_cutoff);
        self.layout().modes().filter(move |(_, m)| is_fast(m))
    }
}

pub fn norm(m: [i32; 3]) -> f64 {
    m.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>().sqrt()
}

/// What an ordered field is like.
#[derive(Clone, Copy)]
pub struct Order {
    /// 2uM², which a fluctuation about it has beyond its dispersion.
    pub stiffness: f64,
    /// |φ_q|² of each softest mode, if they share the order equally.
    pub square: f64,
}

/// The Hartree approximation, in which ⟨|φ_q|²⟩ = 1/(r + 3u⟨φ²⟩ + |q|^σ). It only gives guesses.
pub struct Hartree {
    /// |q|^σ less its least value, and how many modes have it over V.
    levels: Vec<[f64; 2]>,
    pub least_dispersion: f64,
}

impl Hartree {
    /// Of the modes beyond any `inner_cutoff`. The system's couplings do not matter.
    pub fn new(system: System, inner_cutoff: Option<u32>) -> Self {
        let mut modes = Vec::from_iter(system.modes(inner_cutoff).map(|(_, m)| m));
        modes.sort_by(|&a, &b| norm(a).total_cmp(&norm(b)));
        let least_dispersion = system.dispersion(modes[0]);
        let level = |same: &[[i32; 3]]| {
            let count = if same[0] == [0; 3] { 1 } else { 2 * same.len() };
            [system.dispersion(same[0]) - least_dispersion, count as f64 / system.volume()]
        };
        let levels = modes.chunk_by(|&a, &b| norm(a) == norm(b)).map(level).collect();
        Self { levels, least_dispersion }
    }

    /// Σ ⟨|φ_q|²⟩^power / V, if the softest mode has the stiffness `gap`. The first is ⟨φ²⟩.
    pub fn one_loop(&self, gap: f64, power: i32) -> f64 {
        self.levels.iter().map(|[above, density]| density / (gap + above).powi(power)).sum()
    }

    /// Where the softest modes have ordered, this is twice the negative r that they feel.
    pub fn well_curvature(&self, gap: f64, u: f64) -> f64 {
        6.0 * u * self.levels[0][1] / gap
    }

    /// The state in which the softest modes have ordered, if fluctuations leave it stable.
    ///
    /// The order M² then gives every other mode the stiffness 2uM² above its own dispersion, and
    /// uM² = −(r + |q|^σ + 3u⟨δφ²⟩) for the softest q. Iterating from mean field finds the largest M.
    pub fn order(&self, [r, u]: [f64; 2]) -> Option<Order> {
        let (mut stiffness, softest_density) = (f64::INFINITY, self.levels[0][1]);
        for _ in 0..ORDER_ITERATIONS {
            stiffness = -2.0 * (r + self.least_dispersion + 3.0 * u * self.one_loop(stiffness, 1));
            if stiffness <= 0.0 {
                return None;
            }
        }
        // Near the transition, the iteration has not settled or fluctuations are as large as the order.
        let feedback = 6.0 * u * self.one_loop(stiffness, 2);
        let order = Order { stiffness, square: stiffness / (2.0 * u * softest_density) };
        let well_depth = order.stiffness * order.square / 8.0;
        (feedback < STRONGEST_FEEDBACK && well_depth > SHALLOWEST_WELL).then_some(order)
    }

    /// The r that has this `gap`.
    pub fn r(&self, gap: f64, u: f64) -> f64 {
        gap - self.least_dispersion - 3.0 * u * self.one_loop(gap, 1)
    }

    /// 1/⟨|φ_q|²⟩ of the softest mode, which is positive whatever r is.
    pub fn gap(&self, [r, u]: [f64; 2]) -> f64 {
        least_positive(|gap| self.r(gap, u) >= r)
    }
}
