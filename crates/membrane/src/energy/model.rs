//! The model in working units: which modes there are, and how stiff each is by itself.

use super::{Clamping, Tension};
use fourier::{Lattice, Mode};
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[derive(JsonSchema, Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum CutoffShape {
    /// The paper's: every mode with |m_x|, |m_y| ≤ l.
    #[default]
    Square,
    /// The modes with |m| < l, which stiffen without bound toward the edge. Being round and
    /// smooth, it adds no slow corrections to scaling of its own.
    Soft,
}

/// The Hamiltonian's parameters, in working units.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// l.
    pub cutoff: u32,
    pub cutoff_shape: CutoffShape,
    /// l as a real number, which a soft cutoff may be. It is at most `cutoff`, which sizes the arrays.
    pub radius: f64,
    /// g.
    pub coupling: f64,
    /// d, of the height.
    pub components: usize,
    /// s.
    pub tension: Tension,
    /// At fixed strain. The tension is then a guess at the stress, on which no result depends.
    pub clamping: Option<Clamping>,
}

impl Model {
    /// The paper's: one component, and no tension.
    pub fn new(cutoff: u32, cutoff_shape: CutoffShape, coupling: f64) -> Self {
        let (radius, tension) = (cutoff.into(), Tension::ZERO);
        Self { cutoff, cutoff_shape, radius, coupling, components: 1, tension, clamping: None }
    }

    /// With a soft cutoff's ln l, and with ln u, lowered by these amounts. u is g/l².
    pub fn lowered(self, by_cutoff: f64, by_coupling: f64) -> Self {
        let coupling = self.coupling * (-2.0 * by_cutoff - by_coupling).exp();
        Self { radius: self.radius * (-by_cutoff).exp(), coupling, ..self }
    }

    /// With the mean tension along both axes, which gives it the symmetries of the square.
    pub fn symmetrized(self) -> Self {
        Self { tension: Tension::equal(self.tension.mean()), clamping: None, ..self }
    }

    /// The largest |m_x| or |m_y| of any mode.
    pub fn reach(self) -> u32 {
        match self.cutoff_shape {
            CutoffShape::Square => self.cutoff,
            CutoffShape::Soft => self.cutoff - 1,
        }
    }

    /// Returns the lattice that holds the modes, and gives their wave vectors and classes.
    #[inline]
    pub fn lattice(self) -> Lattice {
        Lattice::square(self.reach())
    }

    pub fn contains(self, m: Mode) -> bool {
        match self.cutoff_shape {
            CutoffShape::Square => m.max_norm() <= self.cutoff,
            CutoffShape::Soft => m.norm_squared() < self.radius.powi(2),
        }
    }

    /// One of each pair ±m with max(|m_x|, |m_y|) > `inner_cutoff`.
    pub fn modes_beyond(self, inner_cutoff: u32) -> impl Iterator<Item = Mode> {
        Mode::shell(inner_cutoff, self.reach()).filter(move |&m| self.contains(m))
    }

    /// One of each pair ±m.
    pub fn modes(self) -> impl Iterator<Item = Mode> {
        self.modes_beyond(0)
    }

    /// The number of [`Model::modes`], without visiting each. The `radius` must be whole.
    pub fn mode_count(self) -> usize {
        let l = self.cutoff as usize;
        match self.cutoff_shape {
            CutoffShape::Square => Mode::shell_count(0, self.cutoff),
            // Two quadrants, each with one of its two half axes.
            CutoffShape::Soft => 2 * (0..l).map(|x| (l * l - x * x - 1).isqrt()).sum::<usize>(),
        }
    }

    /// One mode of each class under the symmetries of the square.
    pub fn classes(self) -> impl Iterator<Item = Mode> + Clone {
        Mode::classes(self.reach()).filter(move |&m| self.contains(m))
    }

    /// One mode of each class under reflections.
    pub fn quadrant(self) -> impl Iterator<Item = Mode> {
        self.modes().filter(|m| m.y >= 0)
    }

    /// The k of a mode's energy k |φ(m)|² at g = 0: |m|⁴, over (1 − |m|⁴/l⁴)² if the cutoff is soft,
    /// plus s_x m_x² + s_y m_y².
    #[inline]
    pub fn bare_stiffness(self, m: Mode) -> f64 {
        let bending = match self.cutoff_shape {
            CutoffShape::Square => m.bending(),
            CutoffShape::Soft => m.bending() / (1.0 - m.bending() / self.radius.powi(4)).powi(2),
        };
        bending + self.tension.stiffness(m.x.into(), m.y.into())
    }

    /// A guess at 1/⟨|φ(m)|²⟩: bare at large m, and growing as 1/|m|^η beside it at small m.
    pub fn guessed_stiffness(self, m: Mode) -> f64 {
        let flat =
            m.bending() * self.guessed_stiffening(m) + (self.bare_stiffness(m) - m.bending());
        let Some(clamping) = self.clamping else { return flat };
        match clamping.ridge(m) {
            Some(ridge) => (flat.recip() + ridge).recip(),
            // A ridge has crests, where it stiffens a wave, and straight flanks, where it does not.
            None => (flat * (flat + self.coupling * clamping.stiffening_by_ridges(m))).sqrt(),
        }
    }

    /// Tells whether the sheet is buckled along both axes, and so can fold in several ways. One that
    /// is buckled along one axis has a single straight ridge, and starts with it.
    pub fn has_several_basins(self) -> bool {
        let Some(clamping) = self.clamping else { return false };
        let flat = Self { clamping: None, ..self };
        [Mode::new(1, 0), Mode::new(0, 1)].into_iter().all(|longest| {
            let thermal_square = flat.guessed_stiffness(longest).recip();
            clamping.ridge(longest).is_some_and(|ridge| ridge > thermal_square)
        })
    }

    /// A guess at a mode's stiffness while all others are held, so that none screens its strain.
    pub fn guessed_held_stiffness(self, m: Mode) -> f64 {
        let stiffening = self.guessed_stiffening(m);
        let stretching = FIRST_ORDER * self.coupling * m.norm_squared() / stiffening;
        let flattening = 1.0 + self.tension.mean() / (stiffening * m.norm_squared());
        self.bare_stiffness(m) + stretching / flattening
    }

    /// The points on a side of the coarsest grid whose forces cost HMC no acceptance.
    ///
    /// The square cutoff can spare only M = 2l: on a coarser grid, aliasing ruins the acceptance at
    /// strong coupling. The soft one is empty in the corners and weak at the edge. On a grid of
    /// 2.5 l, aliasing adds about 0.005 l u^0.65 to the spread of ΔH, and each further l/2 divides
    /// that by 20.
    pub fn force_grid_side(self) -> usize {
        const TOLERATED_SPREAD: f64 = 0.06;
        let l = f64::from(self.cutoff);
        let spread = 0.005 * l * (self.screening_coupling() / (l * l)).powf(0.65);
        let points_per_mode = match self.cutoff_shape {
            CutoffShape::Square => 4.0,
            CutoffShape::Soft => {
                (2.5 + 0.5 * (spread / TOLERATED_SPREAD).log(20.0)).clamp(2.5, 4.0)
            }
        };
        (points_per_mode * l).ceil() as usize
    }

    /// 1 − (g/4)|Φ(M)|², whose mean is the screened modulus K(M)/K.
    #[inline]
    pub fn screening(self, strain: Complex64) -> f64 {
        1.0 - 0.25 * self.coupling * strain.norm_sqr()
    }

    /// d g: every component screens the strain, so this sets the length at which that begins.
    pub fn screening_coupling(self) -> f64 {
        self.components as f64 * self.coupling
    }

    /// The SCSA's η, scaled to 0.8 for one component.
    pub fn guessed_eta(self) -> f64 {
        let eta = |d: f64| 4.0 / (d + (16.0 - 2.0 * d + d * d).sqrt());
        0.8 * (eta(self.components as f64) / eta(1.0))
    }

    /// The stretching energy is ½ Σ_M of this times |D(M)|², where Φ(M) = 2 D(M)/|M|².
    pub fn strain_energy(self, big: Mode) -> f64 {
        self.coupling / big.bending()
    }

    fn guessed_stiffening(self, m: Mode) -> f64 {
        let power = 0.5 * self.guessed_eta();
        let at = |square: f64| (1.0 + FIRST_ORDER * self.screening_coupling() / square).powf(power);
        // Waves that the tension flattens stiffen no further.
        let s = self.tension.mean();
        at(m.norm_squared() + if s > 0.0 { s / at(s) } else { 0.0 })
    }
}

/// At first order in g, stretching adds 3π/4 ≈ 2.4 times g |m|² to a mode's stiffness.
pub const FIRST_ORDER: f64 = 2.4;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_soft_cutoff_keeps_the_modes_strictly_inside_its_circle() {
        let model = |cutoff, cutoff_shape| Model::new(cutoff, cutoff_shape, 1.0);
        let soft = model(5, CutoffShape::Soft);
        assert!(soft.contains(Mode::new(4, -2)) && !soft.contains(Mode::new(3, 4)));
        assert_eq!(model(2, CutoffShape::Soft).bare_stiffness(Mode::new(1, 1)), 4.0 / 0.5625);
        for model in (2..30).flat_map(|cutoff| {
            [CutoffShape::Square, CutoffShape::Soft].map(|shape| model(cutoff, shape))
        }) {
            assert_eq!(model.modes().count(), model.mode_count());
            assert_eq!(
                model.classes().map(Mode::class_size).sum::<f64>(),
                model.mode_count() as f64
            );
        }
    }
}
