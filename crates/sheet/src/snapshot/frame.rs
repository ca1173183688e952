//! The atoms of one frame, placed so that its bonds carry the sheet's stress.
//!
//! The stress of a single configuration scatters about its mean. And in a fixed box it is a small
//! difference: the strain of the box, plus the length that the ripples take up. So we correct a frame
//! until its bonds have the right strain. At fixed tension that moves the box, and at fixed strain it
//! scales the heights.

use super::atoms::{Atom, Crystal};
use super::bonds::bond_strain;
use super::displacements::InPlane;
use super::synthesis::{Wave, wave_vector};
use engine::mc::{Rng, complex_normal};
use fourier::Mode;
use membrane::energy::{Biaxial, Strain, Tension};
use sheet_theory::{Sheet, Symmetric};
use std::ops::RangeInclusive;

/// Each correction leaves about a tenth of the strain that was lacking, so a few are enough.
const MOST_CORRECTIONS: usize = 4;
/// The file's digits resolve no smaller strain of the bonds.
const STRAIN_TOLERANCE: f64 = 1e-6;
/// The factor on the square of a height stays in this range, so a height is at most halved or doubled.
const GAINS: RangeInclusive<f64> = 0.25..=4.0;

pub struct Frame {
    pub crystal: Crystal,
    pub atoms: Vec<Atom>,
    pub box_strain: Strain,
    /// The stress that the bonds carry by Hooke's law, in N/m.
    pub stress: Tension,
}

impl Frame {
    /// Places the atoms of a `sheet` with these `heights`, and corrects them until they carry the
    /// `stress` in N/m, if one is given. The thermal noise in the plane comes from `rng`.
    pub fn new(sheet: &Sheet, mut heights: Vec<Wave>, stress: Option<Tension>, rng: &Rng) -> Self {
        let crystal = Crystal::new(sheet);
        let sides = crystal.sides();
        keep_slopes(&mut heights, sheet.sides().axes(), sides);
        let (mut gain, mut added_strain) = (Gain::NONE, Strain::ZERO);
        let mut corrections = 0;
        loop {
            // Every attempt draws the same noise, or the corrections could not converge.
            let mut noise = rng.clone();
            let scaled = gain.applied_to(&heights, sides);
            let mut in_plane = InPlane::new(sheet, sides, &scaled, || complex_normal(&mut noise));
            in_plane.strain = in_plane.strain + added_strain;
            let atoms = crystal.atoms(&scaled, &in_plane);

            let of_continuum = in_plane.strain + in_plane.contraction;
            let found = bond_strain(&crystal, &atoms, in_plane.strain).unwrap_or(of_continuum);
            let lack = match stress {
                Some(stress) => sheet.material.strains(stress) - found,
                None => Strain::ZERO,
            };
            if lack.x.hypot(lack.y) < STRAIN_TOLERANCE || corrections == MOST_CORRECTIONS {
                let stress = sheet.material.stresses(found);
                return Self { crystal, atoms, box_strain: in_plane.strain, stress };
            }
            if sheet.is_clamped() {
                gain = gain.raised(&heights, sides, lack);
            } else {
                added_strain = added_strain + lack;
            }
            corrections += 1;
        }
    }
}

/// Returns |q|² of a mode, in a box with these `sides`.
fn wave_number_squared(m: Mode, sides: [f64; 2]) -> f64 {
    let [x, y] = wave_vector(m, sides);
    x.powi(2) + y.powi(2)
}

/// The waves of a box of this `size` are stretched to the `sides` of whole cells. We stretch their
/// heights with them, so that each keeps its slope, and takes up the same share of length.
fn keep_slopes(heights: &mut [Wave], size: [f64; 2], sides: [f64; 2]) {
    for Wave { m, amplitude } in heights {
        *amplitude *= (wave_number_squared(*m, size) / wave_number_squared(*m, sides)).sqrt();
    }
}

/// Returns cos²θ and sin²θ, where θ is the angle between a mode and the x axis, in a box with these `sides`.
fn cos2_and_sin2(m: Mode, sides: [f64; 2]) -> [f64; 2] {
    let [x2, y2] = wave_vector(m, sides).map(|number| number.powi(2));
    [x2 / (x2 + y2), y2 / (x2 + y2)]
}

/// The factors on |h(m)|² of the waves along x and along y. A wave at the angle θ to the x axis
/// takes cos²θ of the first and sin²θ of the second.
#[derive(Clone, Copy)]
struct Gain(Biaxial);

impl Gain {
    const NONE: Self = Self(Biaxial::equal(1.0));

    fn applied_to(self, heights: &[Wave], sides: [f64; 2]) -> Vec<Wave> {
        let scaled = |&Wave { m, amplitude }: &Wave| {
            let [cos2, sin2] = cos2_and_sin2(m, sides);
            Wave { m, amplitude: (self.0.x * cos2 + self.0.y * sin2).sqrt() * amplitude }
        };
        heights.iter().map(scaled).collect()
    }

    /// Returns the gain at which the `heights` contract the sheet further, by the strain `lack`.
    ///
    /// A wave takes up q² |h|² cos²θ along x, and q² |h|² sin²θ along y. So the contraction is a
    /// matrix times the gain, and we solve for the gain.
    fn raised(self, heights: &[Wave], sides: [f64; 2], lack: Strain) -> Self {
        let mut matrix = Symmetric::default();
        for &Wave { m, amplitude } in heights {
            let length = wave_number_squared(m, sides) * amplitude.norm_sqr();
            let [cos2, sin2] = cos2_and_sin2(m, sides);
            matrix.xx += length * cos2 * cos2;
            matrix.yy += length * sin2 * sin2;
            matrix.xy += length * cos2 * sin2;
        }
        let contraction = matrix.times(self.0) + lack;
        let exact = matrix.inverse().times(contraction);

        // A cold ridge leaves the other axis hardly any ripples to scale. Where one factor is at
        // its limit, the other still sets the hidden area right.
        let limited = |gain: f64| gain.clamp(*GAINS.start(), *GAINS.end());
        let area = contraction.x + contraction.y;
        let area_per_gain = Biaxial { x: matrix.xx + matrix.xy, y: matrix.yy + matrix.xy };
        let y = limited((area - area_per_gain.x * limited(exact.x)) / area_per_gain.y);
        let x = limited((area - area_per_gain.y * y) / area_per_gain.x);
        Self(Biaxial { x, y })
    }
}
