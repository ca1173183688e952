//! The atoms of one frame, placed so that its bonds carry the sheet's stress.
//!
//! The stress of a single configuration scatters about its mean. And in a fixed box it is a small
//! difference: the strain of the box, plus the length that the ripples take up. So a frame is
//! corrected until its bonds have the right strain. At fixed tension that moves the box, and at
//! fixed strain it scales the heights.

use super::atoms::{Atom, Atoms};
use super::bonds::bond_strain;
use super::displacements::InPlane;
use super::synthesis::Wave;
use crate::theory::{Sheet, inverse};
use engine::mc::{Rng, complex_normal};
use fourier::{Lattice, Mode};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// Each correction leaves about a tenth of what was lacking.
const MOST_CORRECTIONS: usize = 4;
/// The file's digits resolve no smaller strain of the bonds.
const STRAIN_TOLERANCE: f64 = 1e-6;
/// Of the square of a height, which is therefore at most halved or doubled.
const GAINS: RangeInclusive<f64> = 0.25..=4.0;

pub struct Frame {
    pub atoms: Atoms,
    pub positions: Vec<Atom>,
    pub cell_strain: [f64; 2],
    /// What the bonds carry by Hooke's law, in N/m.
    pub stress: [f64; 2],
}

impl Frame {
    /// From the `heights` of a square `sheet`. Without a `stress` in N/m, it is left uncorrected.
    /// `rng` draws the thermal noise in the plane.
    pub fn new(sheet: &Sheet, mut heights: Vec<Wave>, stress: Option<[f64; 2]>, rng: &Rng) -> Self {
        let atoms = Atoms::new(sheet);
        let sides = atoms.sides();
        keep_slopes(&mut heights, sheet.size, sides);
        let (mut gain, mut box_shift, mut corrections) = (Gain::NONE, [0.0; 2], 0);
        loop {
            let (scaled, mut noise) = (gain.applied_to(&heights), rng.clone());
            let mut in_plane = InPlane::new(sheet, sides, &scaled, || complex_normal(&mut noise));
            in_plane.strain = [0, 1].map(|axis| in_plane.strain[axis] + box_shift[axis]);
            let positions = atoms.positions(&scaled, &in_plane);

            let found = bond_strain(&atoms, &positions, in_plane.strain);
            let wanted = stress.map_or(found, |stress| sheet.material.strains(stress));
            let lack = [wanted[0] - found[0], wanted[1] - found[1]];
            if lack[0].hypot(lack[1]) < STRAIN_TOLERANCE || corrections == MOST_CORRECTIONS {
                let stress = sheet.material.stresses(found);
                return Self { atoms, positions, cell_strain: in_plane.strain, stress };
            }
            match sheet.strain {
                Some(_) => gain = gain.raised(&heights, sides, lack),
                None => box_shift = [box_shift[0] + lack[0], box_shift[1] + lack[1]],
            }
            corrections += 1;
        }
    }
}

/// |q|² of a wave in a box with these `sides`.
fn wave_number_squared(m: Mode, sides: [f64; 2]) -> f64 {
    (TAU * f64::from(m.x) / sides[0]).powi(2) + (TAU * f64::from(m.y) / sides[1]).powi(2)
}

/// The waves of a square of this `size` are stretched to the `sides` of whole cells. Their heights
/// are stretched with them, so that each keeps its slope, and takes up the same share of length.
fn keep_slopes(heights: &mut [Wave], size: f64, sides: [f64; 2]) {
    for (m, height) in heights {
        *height *= (wave_number_squared(*m, [size; 2]) / wave_number_squared(*m, sides)).sqrt();
    }
}

/// The factors on |h(m)|² of the waves along x and along y. A wave at the angle θ to the x axis
/// takes cos²θ of the first and sin²θ of the second.
#[derive(Clone, Copy)]
struct Gain([f64; 2]);

/// cos²θ and sin²θ.
fn shares_of_axes(m: Mode) -> [f64; 2] {
    let lattice = Lattice::square(m.max_norm());
    lattice.wave_vector(m).map(|part| part.powi(2) / lattice.norm_squared(m))
}

impl Gain {
    const NONE: Self = Self([1.0; 2]);

    fn applied_to(self, heights: &[Wave]) -> Vec<Wave> {
        let scaled = |&(m, height): &Wave| {
            let [cos2, sin2] = shares_of_axes(m);
            (m, (self.0[0] * cos2 + self.0[1] * sin2).sqrt() * height)
        };
        heights.iter().map(scaled).collect()
    }

    /// The gain at which the `heights` take up more length along x and y, by the strains in `lack`.
    /// A wave takes up q² |h|² cos²θ along x and q² |h|² sin²θ along y, so these are linear in it.
    fn raised(self, heights: &[Wave], sides: [f64; 2], lack: [f64; 2]) -> Self {
        let [mut xx, mut yy, mut xy] = [0.0; 3];
        for &(m, height) in heights {
            let length = wave_number_squared(m, sides) * height.norm_sqr();
            let [cos2, sin2] = shares_of_axes(m);
            xx += length * cos2 * cos2;
            yy += length * sin2 * sin2;
            xy += length * cos2 * sin2;
        }
        let along_x = xx * self.0[0] + xy * self.0[1] + lack[0];
        let along_y = xy * self.0[0] + yy * self.0[1] + lack[1];
        let [inverse_xx, _, inverse_xy] = inverse([xx, yy, xy]);
        let exact_x = inverse_xx * along_x + inverse_xy * along_y;

        // A cold ridge leaves the other axis hardly any ripples to scale. Where one factor is at
        // its limit, the other still sets the sum of the two lengths right.
        let limited = |gain: f64| gain.clamp(*GAINS.start(), *GAINS.end());
        let (sum, weight_x, weight_y) = (along_x + along_y, xx + xy, yy + xy);
        let y = limited((sum - weight_x * limited(exact_x)) / weight_y);
        let x = limited((sum - weight_y * y) / weight_x);
        Self([x, y])
    }
}
