//! The model in working units: which modes there are, and how stiff each is by itself.

use super::biaxial::Tension;
use super::clamping::Clamping;
use super::further_terms::FurtherTerms;
use fourier::{Lattice, Mode};
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// On a grid of this many times l points a side, only the strains with M = 2l are aliased.
const FINE_POINTS_PER_CUTOFF: f64 = 4.0;
/// The forces of the soft cutoff take no coarser grid than this many times l points a side.
const COARSE_POINTS_PER_CUTOFF: f64 = 2.5;
/// The aliasing of the forces may add this much to the spread of ΔH.
const TOLERATED_SPREAD: f64 = 0.06;

/// With further terms, an axis with fewer modes than this takes a grid with no aliasing. The
/// outermost strains are then too large a share of all for the forces to do without them.
const FEWEST_MODES_FOR_ALIASING: u32 = 16;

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
    pub terms: FurtherTerms,
}

impl Model {
    /// Returns the paper's model, with one component and no tension.
    pub fn new(cutoff: u32, cutoff_shape: CutoffShape, coupling: f64) -> Self {
        Self {
            cutoff,
            cutoff_shape,
            radius: cutoff.into(),
            coupling,
            components: 1,
            tension: Tension::ZERO,
            clamping: None,
            terms: FurtherTerms::default(),
        }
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

    /// Tells whether the strains cost the same in every direction, and nothing is quenched. Only
    /// such a model has local updates and control variates.
    pub fn is_isotropic_and_clean(self) -> bool {
        self.terms.anisotropy.is_none() && self.terms.disorder.is_none()
    }

    /// Tells whether disorder gives the height a mean, which is its *frozen* part.
    pub fn has_frozen_part(self) -> bool {
        self.terms.disorder.is_some_and(|disorder| disorder.has_random_force())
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
        match self.terms.anisotropy {
            Some(anisotropy) => Lattice::rectangle(anisotropy.reaches, anisotropy.aspect_ratio),
            None => Lattice::square(self.reach()),
        }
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
    /// Returns the k of a mode's energy k |φ(m)|² at g = 0. It is B(m) + s_x m_x² + s_y m_y² + γ,
    /// where the soft cutoff raises B(m).
    #[inline]
    pub fn bare_stiffness(self, m: Mode) -> f64 {
        let [x, y] = self.lattice().wave_vector(m);
        self.with_soft_edge(m, self.bending(m))
            + self.tension.stiffness(x, y)
            + self.terms.substrate
    }

    /// Returns B(m), which is |m|⁴ in an isotropic membrane.
    #[inline]
    pub fn bending(self, m: Mode) -> f64 {
        match self.terms.anisotropy {
            Some(anisotropy) => anisotropy.bending.at(self.lattice().wave_vector(m)),
            None => self.lattice().norm_fourth(m),
        }
    }

    /// The soft cutoff divides a `stiffness` by (1 − |m|⁴/l⁴)². That square is a compromise: a still
    /// smoother cutoff has less noise, but larger corrections to scaling.
    #[inline]
    fn with_soft_edge(self, m: Mode, stiffness: f64) -> f64 {
        match self.cutoff_shape {
            CutoffShape::Square => stiffness,
            CutoffShape::Soft => {
                stiffness / (1.0 - self.lattice().norm_fourth(m) / self.radius.powi(4)).powi(2)
            }
        }
    }

    /// Returns the variance of the random force J(m). The soft cutoff raises it as it does B(m), so
    /// that the frozen and the thermal part of a mode fade out together.
    pub fn force_variance(self, m: Mode) -> f64 {
        let Some(disorder) = self.terms.disorder else { return 0.0 };
        let q = self.lattice().wave_vector(m);
        let of_curvature =
            disorder.curvature * disorder.bending.at(q).powi(2) / self.lattice().norm_fourth(m);
        self.with_soft_edge(m, of_curvature + disorder.added_force.at(q))
    }

    /// Returns S(M), which is |M|⁴ in an isotropic membrane.
    #[inline]
    pub fn compliance(self, big: Mode) -> f64 {
        match self.terms.anisotropy {
            Some(anisotropy) => anisotropy.compliance.at(self.lattice().wave_vector(big)),
            None => self.lattice().norm_fourth(big),
        }
    }

    /// Returns g/S(M). The stretching energy is ½ Σ_M of this times |D(M)|², where
    /// Φ(M) = 2 D(M)/√S(M).
    pub fn strain_energy(self, big: Mode) -> f64 {
        self.coupling / self.compliance(big)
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

    /// Returns 1 + f. The frozen part makes the mean square of a short wave so many times as large.
    pub fn disorder_factor(self) -> f64 {
        1.0 + self.terms.disorder.map_or(0.0, |disorder| disorder.curvature)
    }
}

/// The grid of the forces.
impl Model {
    /// Returns the points along x and along y of the coarsest grid that serves.
    pub fn force_grid_sides(self) -> [usize; 2] {
        if self.is_isotropic_and_clean() || self.cutoff_shape == CutoffShape::Soft {
            return [self.isotropic_grid_side(); 2];
        }
        self.lattice().reaches().map(|reach| {
            let side = FINE_POINTS_PER_CUTOFF as usize * reach as usize;
            if reach < FEWEST_MODES_FOR_ALIASING { side + 1 } else { side }
        })
    }

    /// Returns the side of the coarsest square grid that serves, as a GPU needs it.
    pub fn force_grid_side(self) -> usize {
        let [x, y] = self.force_grid_sides();
        x.max(y)
    }

    /// Returns the points on a side of the coarsest grid whose forces cost HMC no acceptance.
    ///
    /// The square cutoff can spare only M = 2l: on a coarser grid, aliasing ruins the acceptance at
    /// strong coupling. The soft one is empty in the corners and weak at the edge. On a grid of 2.5
    /// l, aliasing adds about 0.005 l (d u)^0.65 to the spread of ΔH, and each further l/2 divides
    /// that by 20.
    fn isotropic_grid_side(self) -> usize {
        let l = f64::from(self.cutoff);
        let points_per_cutoff = match self.cutoff_shape {
            CutoffShape::Square => FINE_POINTS_PER_CUTOFF,
            CutoffShape::Soft => {
                let coupling = self.screening_coupling() * self.disorder_factor().powi(2);
                let coarse_spread = 0.005 * l * (coupling / (l * l)).powf(0.65);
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
