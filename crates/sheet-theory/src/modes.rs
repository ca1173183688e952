//! The modes of a sheet's box: which there are, and how many of them are simulated.

use crate::Sheet;
use crate::mode_sums::ModeBox;
use crate::waves::Harmonic;
use membrane::energy::{Axes, Biaxial};
use messages::rounded;
use std::f64::consts::PI;

/// The usual cutoff lies this far above the Ginzburg wave number. The short waves then add 6 % to κ,
/// and what one loop misses is of the order of the square of that.
const CUTOFF_OVER_GINZBURG: f64 = 2.6;
/// In a fixed box on a substrate, it also lies this far above the wave number of the wrinkles. The
/// stress of those then softens no short wave by more than an eighth.
const CUTOFF_OVER_WRINKLES: f64 = 4.0;
/// The usual cutoff is rounded up to a multiple of this.
const CUTOFF_STEP: u32 = 8;
/// Below this cutoff, one-loop matching would save too little time to be worth its error.
const SMALLEST_MATCHED_CUTOFF: u32 = 48;
/// The largest side for a cutoff is lowered by this factor, so that it still fits once it is rounded.
const ROOM_FOR_ROUNDING: f64 = 0.95;

/// The shape of the box.
impl Sheet {
    /// Returns the same sheet in a box with these `sides`, in nm.
    pub fn with_sides(&self, sides: Biaxial) -> Self {
        if sides.is_equal() {
            return Self { size: sides.x, aspect_ratio: None, ..*self };
        }
        Self { size: (sides.x * sides.y).sqrt(), aspect_ratio: Some(sides.x / sides.y), ..*self }
    }

    /// Returns L_x and L_y in nm, with the digits that an input keeps.
    pub fn sides(&self) -> Biaxial {
        let Some(ratio) = self.aspect_ratio else { return Biaxial::equal(self.size) };
        Biaxial { x: self.size * ratio.sqrt(), y: self.size / ratio.sqrt() }
            .map(|side| rounded(side, 12))
    }

    /// Returns the longer side over the shorter one.
    pub fn elongation(&self) -> f64 {
        self.aspect_ratio.map_or(1.0, |ratio| ratio.max(ratio.recip()))
    }

    /// Returns the side along some `axes`, in nm.
    pub fn side(&self, axes: Axes) -> f64 {
        axes.pick(self.sides().axes())
    }

    /// Says whether its box or its material tell the axes apart. Its load does not count.
    pub fn is_anisotropic(&self) -> bool {
        self.aspect_ratio.is_some()
            || !self.material.is_isotropic()
            || self.material.lattice_constant_y.is_some()
    }

    /// Lists the directions along which it has curves such as κ(q).
    pub fn distinct_axes(&self) -> &'static [Axes] {
        if self.is_anisotropic() { &[Axes::X, Axes::Y] } else { &[Axes::Both] }
    }
}

/// The cutoffs.
impl Sheet {
    /// Returns the |m| of the Ginzburg wave number q_G = √(3 Y kT/(16π κ²)). In longer waves,
    /// stretching matters more than bending. Under anisotropy it is a mean over the directions.
    pub fn ginzburg_mode(&self) -> f64 {
        (0.75 * PI * self.coupling() * Harmonic::of(self).coupling_factor()).sqrt()
    }

    /// Returns L/a along each axis. It is rounded, so that a side of exactly 100 cells does not come
    /// out as 99.99….
    pub fn cells(&self) -> Biaxial {
        let (sides, cell) = (self.sides(), self.material.lattice_constants());
        Biaxial { x: sides.x / cell.x, y: sides.y / cell.y }.map(|count| rounded(count, 12))
    }

    /// Returns the largest |m_x| and |m_y|, whose waves have q ≤ π/a.
    pub fn lattice_reaches(&self) -> [u32; 2] {
        self.cells().axes().map(|cells| (0.5 * cells) as u32)
    }

    /// Returns the cutoff that keeps every mode.
    pub fn lattice_cutoff(&self) -> u32 {
        let [x, y] = self.lattice_reaches();
        x.max(y)
    }

    /// Returns the largest |m_x| and |m_y| that are simulated at a `cutoff`, which is the larger of
    /// the two. Both axes are cut at about the same wave number.
    pub fn reaches(&self, cutoff: u32) -> [u32; 2] {
        let (sides, of_lattice) = (self.sides().axes(), self.lattice_reaches());
        let cut_sides =
            [0, 1].map(|axis| if of_lattice[axis] > cutoff { sides[axis] } else { 0.0 });
        let longest_cut_side = cut_sides[0].max(cut_sides[1]);
        if longest_cut_side == 0.0 {
            return of_lattice;
        }
        [0, 1].map(|axis| {
            let in_proportion = rounded(f64::from(cutoff) * sides[axis] / longest_cut_side, 12);
            (in_proportion.ceil() as u32).min(of_lattice[axis])
        })
    }

    /// Returns the modes up to these `reaches`.
    pub fn modes_within(&self, reaches: [u32; 2]) -> ModeBox {
        ModeBox {
            half_sides: reaches.map(|reach| f64::from(reach) + 0.5),
            spacings: self.sides().axes().map(|side| self.size / side),
        }
    }

    /// Returns all of its modes.
    pub fn modes(&self) -> ModeBox {
        self.modes_within(self.lattice_reaches())
    }

    /// Returns the |m| beyond which one loop is enough. Disorder and anisotropy make that loop larger.
    fn harmonic_mode(&self) -> f64 {
        let harmonic = Harmonic::of(self);
        let coupling = self.coupling() * harmonic.largest_loop_factor();
        let of_coupling = CUTOFF_OVER_GINZBURG * (0.75 * PI * coupling).sqrt();
        if !self.is_clamped() {
            return of_coupling;
        }
        let wrinkles = harmonic.wrinkle_wave_numbers();
        of_coupling.max(CUTOFF_OVER_WRINKLES * wrinkles[0].max(wrinkles[1]))
    }

    /// Returns the cutoff that the program picks. It does not depend on how large the load is.
    pub fn usual_cutoff(&self) -> u32 {
        let least = self.harmonic_mode() * self.elongation().sqrt();
        let steps = (least / f64::from(CUTOFF_STEP)).ceil() as u32;
        steps.saturating_mul(CUTOFF_STEP).max(SMALLEST_MATCHED_CUTOFF).min(self.lattice_cutoff())
    }

    /// Returns about the largest side, in nm, whose usual cutoff is no more than this `cutoff`.
    pub fn largest_side(&self, cutoff: u32) -> f64 {
        let side = self.size * f64::from(cutoff) / self.harmonic_mode();
        rounded(ROOM_FOR_ROUNDING * side, 2).max(self.side_of_lattice(cutoff))
    }

    /// Returns the least side, in nm, at which the lattice has the modes up to this `cutoff`.
    pub(crate) fn side_of_lattice(&self, cutoff: u32) -> f64 {
        rounded(2.0 * f64::from(cutoff) * self.material.lattice_constants().smaller(), 12)
    }
}
