//! What a real sheet adds to the paper's membrane: anisotropy, a substrate and quenched disorder.
//!
//! With all three, the energy in working units is
//!
//! ```text
//! H = ½ Σ_m [B(m) + s_x m_x² + s_y m_y² + γ] |φ(m)|² − Σ_m J(m)* φ(m)
//!   + (g/2) Σ_M |D(M) − D₀(M)|² / S(M)
//! ```
//!
//! Here D(M) = ½ Σ_m (M×m)² φ(m) φ(M−m) is the Gaussian curvature, up to its sign. The paper's
//! membrane has B(m) = |m|⁴ and S(M) = |M|⁴, with no substrate γ, no *random force* J and no
//! *dilation* D₀. In a rectangle, m and M stand for the wave vectors of its [`Lattice`](fourier::Lattice).

use super::quartic_form::QuarticForm;
use super::system::CUTOFFS;
use serde::{Deserialize, Serialize};

/// No number of a real sheet comes near this, so a larger one is a sign of a damaged file.
const LARGEST_NUMBER: f64 = 1e100;

/// By default, there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FurtherTerms {
    pub anisotropy: Option<Anisotropy>,
    /// The stiffness γ with which a substrate holds every mode.
    pub substrate: f64,
    pub disorder: Option<Disorder>,
}

/// All that tells the two axes apart, in the box and in the material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Anisotropy {
    /// The largest |m_x| and |m_y|. The membrane's cutoff is the larger of the two.
    pub reaches: [u32; 2],
    /// The ratio L_x/L_y of the box's sides.
    pub aspect_ratio: f64,
    /// The stiffness B(m) against bending.
    pub bending: QuarticForm,
    /// S(M), which is |M|⁴ over the Young modulus across the direction of M.
    pub compliance: QuarticForm,
}

/// The variances of J and D₀. Both are Gaussian, and independent from one pair ±m to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Disorder {
    /// The strength f of random curvature. It gives J(m) the variance f `bending`(m)²/|m|⁴.
    pub curvature: f64,
    /// The bending that turns that curvature into a force.
    pub bending: QuarticForm,
    /// What the waves beyond the cutoff add to the variance of J(m).
    pub added_force: QuarticForm,
    /// The variance of D₀(M), times g. Defects of the strength δ make it δ |M|⁴.
    pub dilation: QuarticForm,
    /// D₀ ends at these |M_x| and |M_y|.
    pub dilated_reaches: [u32; 2],
}

impl Disorder {
    /// Returns random curvature of the strength f alone, in an isotropic membrane.
    pub fn of_curvature(curvature: f64) -> Self {
        Self { curvature, bending: QuarticForm::ISOTROPIC, ..Self::default() }
    }

    /// Tells whether there is a random force. Without one, H is even in the height.
    pub fn has_random_force(&self) -> bool {
        self.curvature > 0.0
    }
}

impl FurtherTerms {
    /// Lists the constants of the terms that are present. The paper's membrane has none.
    pub fn numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        if let Some(Anisotropy { reaches, aspect_ratio, bending, compliance }) = self.anisotropy {
            numbers.extend(reaches.map(f64::from));
            numbers.push(aspect_ratio);
            numbers.extend([bending, compliance].into_iter().flat_map(QuarticForm::numbers));
        }
        if self.substrate != 0.0 {
            numbers.push(self.substrate);
        }
        if let Some(disorder) = self.disorder {
            let forms = [disorder.bending, disorder.added_force, disorder.dilation];
            numbers.push(disorder.curvature);
            numbers.extend(forms.into_iter().flat_map(QuarticForm::numbers));
            numbers.extend(disorder.dilated_reaches.map(f64::from));
        }
        numbers
    }

    /// Tells whether a membrane with this `cutoff` can have these terms. A damaged file may fail.
    pub fn suit(&self, cutoff: u32) -> bool {
        let is_sound = |Anisotropy { reaches: [x, y], aspect_ratio, bending, compliance }| {
            CUTOFFS.contains(&x.min(y))
                && x.max(y) == cutoff
                && aspect_ratio > 0.0
                && bending.is_positive()
                && compliance.is_positive()
        };
        let is_variance = |form: QuarticForm| form == QuarticForm::default() || form.is_positive();
        let has_variances = |Disorder { curvature, added_force, dilation, .. }| {
            curvature >= 0.0 && is_variance(added_force) && is_variance(dilation)
        };
        self.numbers().iter().all(|number| number.abs() < LARGEST_NUMBER)
            && self.anisotropy.is_none_or(is_sound)
            && self.substrate >= 0.0
            && self.disorder.is_none_or(has_variances)
    }
}
