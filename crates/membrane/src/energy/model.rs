//! The model in working units: which modes there are, and how stiff each is by itself.
//!
//! The *guesses* here set only first configurations, masses and weights. A poor one costs time, but
//! biases no result.

use super::biaxial::Tension;
use super::clamping::Clamping;
use fourier::{Lattice, Mode};
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// At first order in g, stretching adds 3π/4 ≈ 2.4 times g |m|² to a mode's stiffness.
pub const FIRST_ORDER: f64 = 2.4;
/// The guess at η for one component.
const GUESSED_ETA: f64 = 0.8;

/// On a grid of this many times l points a side, only the strains with M = 2l are aliased.
const FINE_POINTS_PER_CUTOFF: f64 = 4.0;
/// The forces of the soft cutoff take no coarser grid than this many times l points a side.
const COARSE_POINTS_PER_CUTOFF: f64 = 2.5;
/// The aliasing of the forces may add this much to the spread of ΔH.
const TOLERATED_SPREAD: f64 = 0.06;

/// Where the modes end.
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
    /// The cutoff l, in units of 2π/L.
    pub cutoff: u32,
    pub cutoff_shape: CutoffShape,
    /// l as a real number, which a soft cutoff may be. It is at most `cutoff`, which sizes the
    /// arrays.
    pub radius: f64,
    /// The dimensionless coupling g = K L²/(2π)⁴.
    pub coupling: f64,
    /// The number d of the height's components. A real sheet has one.
    pub components: usize,
    /// The dimensionless tension s = σ (L/2π)².
    pub tension: Tension,
    /// The energy of a box of fixed size. The tension is then a guess at the stress, on which no
    /// result depends.
    pub clamping: Option<Clamping>,
}

impl Model {
    /// Returns the paper's model, with one component and no tension.
    pub fn new(cutoff: u32, cutoff_shape: CutoffShape, coupling: f64) -> Self {
        let (radius, tension) = (cutoff.into(), Tension::ZERO);
        Self { cutoff, cutoff_shape, radius, coupling, components: 1, tension, clamping: None }
    }

    /// Lowers a soft cutoff's ln l and the ln u of the coupling u = g/l² by these amounts.
    pub fn lowered(self, by_cutoff: f64, by_coupling: f64) -> Self {
        let coupling = self.coupling * (-2.0 * by_cutoff - by_coupling).exp();
        Self { radius: self.radius * (-by_cutoff).exp(), coupling, ..self }
    }

    /// Puts the mean tension along both axes and frees the box, which gives the model all
    /// symmetries of its lattice.
    pub fn symmetrized(self) -> Self {
        Self { tension: Tension::equal(self.tension.mean()), clamping: None, ..self }
    }
}

/// The modes.
impl Model {
    /// Returns the largest |m_x| or |m_y| of any mode.
    #[inline]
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

    /// Tells whether `m` lies within the cutoff.
    #[inline]
    pub fn contains(self, m: Mode) -> bool {
        match self.cutoff_shape {
            CutoffShape::Square => self.lattice().contains(m),
            CutoffShape::Soft => self.lattice().norm_squared(m) < self.radius.powi(2),
        }
    }

    /// Lists one mode of each pair ±m.
    pub fn modes(self) -> impl Iterator<Item = Mode> {
        self.modes_beyond(0)
    }

    /// Lists one mode of each pair ±m with max(|m_x|, |m_y|) > `inner_cutoff`.
    pub fn modes_beyond(self, inner_cutoff: u32) -> impl Iterator<Item = Mode> {
        let shell = self.lattice().modes_beyond(Lattice::square(inner_cutoff));
        shell.filter(move |&m| self.contains(m))
    }

    /// Counts the [`Model::modes`] without visiting each. The `radius` must be whole.
    pub fn mode_count(self) -> usize {
        let l = self.cutoff as usize;
        match self.cutoff_shape {
            CutoffShape::Square => self.lattice().mode_count(),
            // There are two quadrants, each with one of its two half axes.
            CutoffShape::Soft => 2 * (0..l).map(|x| (l * l - x * x - 1).isqrt()).sum::<usize>(),
        }
    }

    /// Lists one mode of each class under the symmetries of the lattice.
    pub fn classes(self) -> impl Iterator<Item = Mode> + Clone {
        self.lattice().classes().filter(move |&m| self.contains(m))
    }

    /// Lists one mode of each class under reflections alone.
    pub fn quadrant(self) -> impl Iterator<Item = Mode> {
        self.modes().filter(|m| m.y >= 0)
    }
}

/// The terms of the energy.
impl Model {
    /// Returns the k of a mode's energy k |φ(m)|² at g = 0. It is |m|⁴ + s_x m_x² + s_y m_y².
    ///
    /// The soft cutoff divides the |m|⁴ by (1 − |m|⁴/l⁴)². That square is a compromise: a still
    /// smoother cutoff has less noise, but larger corrections to scaling.
    #[inline]
    pub fn bare_stiffness(self, m: Mode) -> f64 {
        let fourth_power = self.lattice().norm_fourth(m);
        let bending = match self.cutoff_shape {
            CutoffShape::Square => fourth_power,
            CutoffShape::Soft => fourth_power / (1.0 - fourth_power / self.radius.powi(4)).powi(2),
        };
        let [x, y] = self.lattice().wave_vector(m);
        bending + self.tension.stiffness(x, y)
    }

    /// Returns g/|M|⁴. The stretching energy is ½ Σ_M of this times |D(M)|², where Φ(M) = 2
    /// D(M)/|M|².
    pub fn strain_energy(self, big: Mode) -> f64 {
        self.coupling / self.lattice().norm_fourth(big)
    }

    /// Returns 1 − (g/4)|Φ(M)|², whose mean is the screened modulus K(M)/K.
    #[inline]
    pub fn screening(self, strain: Complex64) -> f64 {
        1.0 - 0.25 * self.coupling * strain.norm_sqr()
    }

    /// Returns d g. Every component screens the strain, so this sets the length at which that
    /// begins.
    pub fn screening_coupling(self) -> f64 {
        self.components as f64 * self.coupling
    }
}

/// The guesses.
impl Model {
    /// Returns the η of the self-consistent screening approximation, scaled to 0.8 for one
    /// component.
    pub fn guessed_eta(self) -> f64 {
        let eta = |d: f64| 4.0 / (d + (16.0 - 2.0 * d + d * d).sqrt());
        GUESSED_ETA * (eta(self.components as f64) / eta(1.0))
    }

    /// Guesses κ(m)/κ. It follows the first order in g at large m, and grows as 1/|m|^η at small m.
    fn guessed_stiffening(self, m: Mode) -> f64 {
        let power = 0.5 * self.guessed_eta();
        let at = |square: f64| (1.0 + FIRST_ORDER * self.screening_coupling() / square).powf(power);
        // Waves that the tension flattens stiffen no further. They begin where κ(m) |m|² is about
        // s.
        let tension = self.tension.mean();
        let flattened_square = if tension > 0.0 { tension / at(tension) } else { 0.0 };
        at(self.lattice().norm_squared(m) + flattened_square)
    }

    /// Guesses 1/⟨|φ(m)|²⟩.
    pub fn guessed_stiffness(self, m: Mode) -> f64 {
        let bending = self.lattice().norm_fourth(m);
        let flat = bending * self.guessed_stiffening(m) + (self.bare_stiffness(m) - bending);
        let Some(clamping) = self.clamping else { return flat };
        if let Some(ridge) = clamping.ridge(m) {
            return (flat.recip() + ridge).recip();
        }
        // A ridge has crests, where it stiffens a wave, and straight flanks, where it does not.
        let on_crest = flat + self.coupling * clamping.stiffening_by_ridges(self.lattice(), m);
        (flat * on_crest).sqrt()
    }

    /// Guesses a mode's stiffness while all others are held, so that none screens its strain.
    pub fn guessed_held_stiffness(self, m: Mode) -> f64 {
        let (square, stiffening) = (self.lattice().norm_squared(m), self.guessed_stiffening(m));
        let stretching = FIRST_ORDER * self.coupling * square / stiffening;
        let flattening = 1.0 + self.tension.mean() / (stiffening * square);
        self.bare_stiffness(m) + stretching / flattening
    }

    /// Tells whether the sheet is buckled along both axes, and so can fold in several ways. One
    /// that is buckled along one axis has a single straight ridge, and starts with it.
    pub fn has_several_basins(self) -> bool {
        let Some(clamping) = self.clamping else { return false };
        let flat = Self { clamping: None, ..self };
        [Mode::new(1, 0), Mode::new(0, 1)].into_iter().all(|longest| {
            let thermal_square = flat.guessed_stiffness(longest).recip();
            clamping.ridge(longest).is_some_and(|ridge| ridge > thermal_square)
        })
    }

    /// Returns the points on a side of the coarsest grid whose forces cost HMC no acceptance.
    ///
    /// The square cutoff can spare only M = 2l: on a coarser grid, aliasing ruins the acceptance at
    /// strong coupling. The soft one is empty in the corners and weak at the edge. On a grid of 2.5
    /// l, aliasing adds about 0.005 l (d u)^0.65 to the spread of ΔH, and each further l/2 divides
    /// that by 20.
    pub fn force_grid_side(self) -> usize {
        let l = f64::from(self.cutoff);
        let points_per_cutoff = match self.cutoff_shape {
            CutoffShape::Square => FINE_POINTS_PER_CUTOFF,
            CutoffShape::Soft => {
                let coarse_spread = 0.005 * l * (self.screening_coupling() / (l * l)).powf(0.65);
                let further_points = 0.5 * (coarse_spread / TOLERATED_SPREAD).log(20.0);
                (COARSE_POINTS_PER_CUTOFF + further_points)
                    .clamp(COARSE_POINTS_PER_CUTOFF, FINE_POINTS_PER_CUTOFF)
            }
        };
        (points_per_cutoff * l).ceil() as usize
    }
}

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
                model.classes().map(|m| model.lattice().class_size(m)).sum::<f64>(),
                model.mode_count() as f64
            );
        }
    }
}
