//! The quenched disorder of a sheet: defects that dilate its lattice, and random curvature.
//!
//! Both are Gaussian fields with the modes of the height. On the area A, the local change of area c
//! and the spontaneous curvature β have the variances
//!
//! ```text
//! [|c_q|²] = n Ω²/A        [|β_q|²] = b/A
//! ```
//!
//! Against the thermal noise, they have the strengths δ = Y n Ω²/4kT and f = b κ/kT.

use crate::Sheet;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

// Each of these is 0, or its size lies in its range. The units are those of the fields below.
pub const DEFECT_DENSITIES: RangeInclusive<f64> = 1e-12..=1e6;
pub const DEFECT_AREAS: RangeInclusive<f64> = 1e-9..=1e6;
pub const CURVATURES: RangeInclusive<f64> = 1e-9..=1e3;

/// The default is a perfect crystal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Disorder {
    /// The number n of defects in each nm².
    pub defect_density: f64,
    /// The area Ω that one of them adds, in nm². No result depends on its sign.
    pub defect_area: f64,
    /// The rms of β over one cell, in 1/nm. Its square times the cell's area is b.
    pub curvature: f64,
}

impl Disorder {
    pub fn has_defects(self) -> bool {
        self.defect_density > 0.0 && self.defect_area != 0.0
    }

    pub fn has_curvature(self) -> bool {
        self.curvature > 0.0
    }

    pub fn is_present(self) -> bool {
        self.has_defects() || self.has_curvature()
    }

    pub(crate) fn is_possible(self) -> bool {
        // The bits tell 0 from −0, which would give the same sheet a second name.
        let is_within = |number: f64, range: RangeInclusive<f64>| {
            number.to_bits() == 0 || range.contains(&number)
        };
        is_within(self.defect_density, DEFECT_DENSITIES)
            && is_within(self.defect_area.abs(), DEFECT_AREAS)
            && is_within(self.curvature, CURVATURES)
    }
}

impl Sheet {
    /// Returns δ = Y n Ω²/4kT.
    pub fn defect_strength(&self) -> f64 {
        let Disorder { defect_density, defect_area, .. } = self.disorder;
        defect_density * defect_area.powi(2) / (4.0 * self.thermal_area())
    }

    /// Returns f = b κ/kT.
    pub fn curvature_strength(&self) -> f64 {
        let cell = self.material.lattice_constants();
        self.disorder.curvature.powi(2) * cell.x * cell.y / self.softness()
    }
}
