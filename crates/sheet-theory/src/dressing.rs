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
//! That is exact at first order in g, and has most of the second order.
//!
//! Disorder adds the frozen variance F = ρ k⁴ G² to each wave, and a quenched stress of the variance
//! w = v y² to each strain. Here ρ and v are the dressed strengths of curvature and of dilation. If
//! we write the integrals above by their two factors alone, the equations become
//!
//! ```text
//! r   = 1 + (3π/4) g ∫ [(G + F) y − G w]          ρ = f + (3π/4) g ∫ F w
//! 1/y = 1 + (3π/8) g ∫ [G G + G F + F G]          v = δ + (3π/8) g ∫ F F
//! ```
//!
//! So the short waves stiffen 1 + f − δ times as much as in a clean sheet, and screen 1 + 2f times as
//! much. An anisotropic sheet is dressed as the isotropic one that is most like it, at the |m| that
//! has the same bending stiffness. Only its first order then depends on the direction.

use crate::Sheet;
use crate::mode_sums::ModeBox;
use crate::waves::{Harmonic, Variance, WaveNumbers};
use membrane::energy::Tension;
use std::f64::consts::PI;

/// At strong coupling the dressing has this η, which is that of the SCSA.
pub const DRESSING_ETA: f64 = 0.821;
const NODES: usize = 256;
const ITERATIONS: usize = 60;
/// Strong dilations would make r negative, where a real sheet buckles locally. We keep it above this.
const LEAST_RIGIDITY: f64 = 0.2;

/// The dressed constants, on nodes that are evenly spaced in ln |m|.
#[derive(Clone, Debug)]
pub struct Dressing {
    nodes: Vec<Node>,
    /// The step in ln |m| from one node to the next.
    spacing: f64,
    /// The tension s, in working units.
    tension: f64,
    pub harmonic: Harmonic,
}

/// The constants that one wave feels, over the bare ones.
#[derive(Clone, Copy, Debug)]
pub struct Dressed {
    /// The ratio r = κ(m)/κ.
    pub rigidity: f64,
    /// The ratio y = Y(m)/Y.
    pub modulus: f64,
    /// The difference ρ − f.
    pub added_curvature: f64,
    /// The difference v − δ.
    pub added_dilation: f64,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    m: f64,
    dressed: Dressed,
}

impl Dressing {
    /// Dresses some `modes` of a sheet with these `harmonic` terms, under the mean of a `tension`.
    pub fn new(harmonic: Harmonic, coupling: f64, tension: Tension, modes: ModeBox) -> Self {
        // The integrals run between two circles. In a square, the inner one has the area of the
        // missing mode m = 0, and the outer one has that of all modes. In a strip, the waves that
        // are longer than its width hardly stretch it, and so the inner circle goes by that width.
        let ([x, y], widest_spacing) = (modes.half_sides, modes.spacings[0].max(modes.spacings[1]));
        let inner_radius = widest_spacing / PI.sqrt();
        let spacing = (2.0 * ((x * y).sqrt() / widest_spacing).max(1.0)).ln() / NODES as f64;
        let bare =
            Dressed { rigidity: 1.0, modulus: 1.0, added_curvature: 0.0, added_dilation: 0.0 };
        let bare_node = |index: usize| Node {
            m: inner_radius * ((index as f64 + 0.5) * spacing).exp(),
            dressed: bare,
        };
        let bending = harmonic.bending_form();
        let tension = 0.5 * (tension.x / bending.xx.sqrt() + tension.y / bending.yy.sqrt());
        let mut dressing =
            Self { nodes: (0..NODES).map(bare_node).collect(), spacing, tension, harmonic };
        let coupling = coupling * harmonic.coupling_factor();
        for _ in 0..ITERATIONS {
            dressing.screen_modulus(coupling);
            dressing.stiffen_rigidity(coupling);
        }
        dressing
    }

    /// Dresses all modes of a `sheet`, under its own tension.
    pub fn of(sheet: &Sheet) -> Self {
        Self::new(Harmonic::of(sheet), sheet.coupling(), sheet.working_tension(), sheet.modes())
    }

    fn screen_modulus(&mut self, coupling: f64) {
        let mut integrals = self.loop_integrals(Self::whole, Self::green);
        if self.has_frozen_part() {
            add_to(&mut integrals, self.loop_integrals(Self::green, Self::frozen));
            let of_frozen = self.loop_integrals(Self::frozen, Self::frozen);
            for (node, integral) in self.nodes.iter_mut().zip(of_frozen) {
                node.dressed.added_dilation = 0.375 * PI * coupling * integral;
            }
        }
        for (node, integral) in self.nodes.iter_mut().zip(integrals) {
            node.dressed.modulus = (1.0 + 0.375 * PI * coupling * integral).recip();
        }
    }

    fn stiffen_rigidity(&mut self, coupling: f64) {
        let mut integrals =
            self.loop_integrals(Self::whole, |_, node| node.dressed.modulus / node.m.powi(4));
        if self.harmonic.mean_strengths() != [0.0; 2] {
            add_to(&mut integrals, self.loop_integrals(Self::green, |own, node| -own.stress(node)));
            let of_frozen = self.loop_integrals(Self::frozen, Self::stress);
            for (node, integral) in self.nodes.iter_mut().zip(of_frozen) {
                let added = &mut node.dressed.added_curvature;
                *added = ((1.0 + *added) * (1.0 + 0.75 * PI * coupling * integral)).sqrt() - 1.0;
            }
        }
        for (node, integral) in self.nodes.iter_mut().zip(integrals) {
            let proposed = (1.0 + 0.75 * PI * coupling * integral).max(LEAST_RIGIDITY);
            // A whole step would overshoot, so we take the geometric mean of the old and the new.
            node.dressed.rigidity = (node.dressed.rigidity * proposed).sqrt();
        }
    }

    fn has_frozen_part(&self) -> bool {
        self.harmonic.mean_strengths()[0] > 0.0
    }

    fn green(&self, Node { m, dressed }: &Node) -> f64 {
        (m * m * (m * m * dressed.rigidity + self.tension) + self.harmonic.substrate).recip()
    }

    fn frozen(&self, node: &Node) -> f64 {
        let curvature = self.harmonic.mean_strengths()[0] + node.dressed.added_curvature;
        curvature * (node.m * node.m * self.green(node)).powi(2)
    }

    fn whole(&self, node: &Node) -> f64 {
        if self.has_frozen_part() { self.green(node) + self.frozen(node) } else { self.green(node) }
    }

    /// Returns w/|m|⁴.
    fn stress(&self, Node { m, dressed }: &Node) -> f64 {
        let dilation = self.harmonic.mean_strengths()[1] + dressed.added_dilation;
        dilation * dressed.modulus.powi(2) / m.powi(4)
    }

    /// Returns ∫ dk k⁵ `wave`(k) `partner`(max(k, m)) for each node m. Two running sums give them all.
    fn loop_integrals(
        &self,
        wave: impl Fn(&Self, &Node) -> f64,
        partner: impl Fn(&Self, &Node) -> f64,
    ) -> Vec<f64> {
        let weight = |node: &Node| self.spacing * node.m.powi(6) * wave(self, node);
        let partner = |node: &Node| partner(self, node);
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
        let between =
            |constant: fn(Dressed) -> f64| constant(low) + share * (constant(high) - constant(low));
        Dressed {
            rigidity: between(|dressed| dressed.rigidity),
            modulus: between(|dressed| dressed.modulus),
            added_curvature: between(|dressed| dressed.added_curvature),
            added_dilation: between(|dressed| dressed.added_dilation),
        }
    }

    /// Returns the constants of the wave `m`, in its own direction.
    pub fn of_wave(&self, m: WaveNumbers) -> Dressed {
        let mean = self.at(self.harmonic.bending(m).sqrt());
        // Beyond the first order, a direction that is stiffened more is also screened more.
        let first_order = (mean.rigidity - 1.0) / mean.rigidity.max(1.0);
        let rigidity = mean.rigidity + (self.harmonic.stiffening_factor(m) - 1.0) * first_order;
        Dressed { rigidity: rigidity.max(LEAST_RIGIDITY), ..mean }
    }

    /// Returns the variance of the random force on the wave `m`, which is `dressed` so.
    pub fn force_variance(&self, m: WaveNumbers, dressed: Dressed) -> f64 {
        self.harmonic.force_variance(m) + dressed.added_curvature * self.harmonic.bending(m)
    }

    /// Returns the variance of the wave `m`, which is `dressed` so, under a `tension`.
    pub fn variance(&self, m: WaveNumbers, dressed: Dressed, tension: Tension) -> Variance {
        let stiffness = self.harmonic.stiffness(m, dressed.rigidity, tension);
        Variance::new(stiffness, self.force_variance(m, dressed))
    }

    /// Returns Σ_m |m|² G(m) over all modes, which is the mean square slope of a plain sheet in
    /// working units.
    pub fn slope_sum(&self) -> f64 {
        let of_ring = |node: &Node| 2.0 * PI * self.spacing * node.m.powi(4) * self.green(node);
        self.nodes.iter().map(of_ring).sum()
    }
}

fn add_to(sums: &mut [f64], terms: Vec<f64>) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}
