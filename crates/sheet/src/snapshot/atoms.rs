//! A configuration of a sheet as atoms: its lattice, stretched, displaced and lifted.

use super::displacements::InPlane;
use super::synthesis::{Wave, synthesize};
use crate::theory::{Sheet, Substance};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Between the two sulfur layers of MoS₂, in lattice constants: that of `mx2` in ASE, 3.19 Å.
const SULFUR_DISTANCE: f64 = 0.319 / 0.3154;
/// The two sublattices of a honeycomb, in units of the sides of its rectangular cell.
const FIRST_SITES: &[[f64; 2]] = &[[0.0, 0.0], [0.5, 0.5]];
const SECOND_SITES: &[[f64; 2]] = &[[0.5, 1.0 / 6.0], [0.0, 2.0 / 3.0]];

/// An element, its sites in the cell, and its heights above each of them in lattice constants.
type Sublattice = (&'static str, &'static [[f64; 2]], &'static [f64]);

/// An element, and its place in nm.
pub type Atom = (&'static str, [f64; 3]);

/// The usual symbol of a point that is no element.
const PLACEHOLDER: &str = "X";

/// The whole cells that come nearest to filling the sheet.
pub struct Atoms {
    /// The lattice in words.
    pub structure: &'static str,
    /// The number of cells along x and y.
    pub(super) counts: [usize; 2],
    /// The sides of a rectangular cell, in nm. The first is the lattice constant.
    pub(super) cell: [f64; 2],
    /// Those of the middle surface come first.
    sublattices: &'static [Sublattice],
}

impl Atoms {
    pub fn new(sheet: &Sheet) -> Self {
        const SULFUR: &[f64] = &[-0.5 * SULFUR_DISTANCE, 0.5 * SULFUR_DISTANCE];
        let (a, substance) = (sheet.material.lattice_constant, sheet.material.substance);
        let sublattices: &[Sublattice] = match substance {
            Substance::Graphene => &[("C", FIRST_SITES, &[0.0]), ("C", SECOND_SITES, &[0.0])],
            Substance::BoronNitride => &[("B", FIRST_SITES, &[0.0]), ("N", SECOND_SITES, &[0.0])],
            Substance::MolybdenumDisulfide => {
                &[("Mo", FIRST_SITES, &[0.0]), ("S", SECOND_SITES, SULFUR)]
            }
            Substance::Custom => &[(PLACEHOLDER, &[[0.0, 0.0]], &[0.0])],
        };
        let structure = match substance {
            Substance::Graphene | Substance::BoronNitride => "honeycomb",
            Substance::MolybdenumDisulfide => "honeycomb with two layers of S",
            Substance::Custom => "square lattice of the placeholder X",
        };
        let cell = [a, if substance == Substance::Custom { a } else { 3f64.sqrt() * a }];
        let counts = cell.map(|side| (sheet.size / side).round() as usize);
        Self { structure, counts, cell, sublattices }
    }

    /// Whether they only mark the surface, since the material's own atoms are not known.
    pub fn are_placeholders(&self) -> bool {
        self.sublattices[0].0 == PLACEHOLDER
    }

    /// The sites in a cell whose atoms lie in the middle surface.
    pub(super) fn middle_sites(&self) -> Vec<[f64; 2]> {
        let middle = self.sublattices.iter().filter(|(_, _, layers)| *layers == [0.0]);
        middle.flat_map(|(_, sites, _)| sites.iter().copied()).collect()
    }

    pub fn count(&self) -> usize {
        let in_cell = self.sublattices.iter().map(|(_, sites, layers)| sites.len() * layers.len());
        self.counts[0] * self.counts[1] * in_cell.sum::<usize>()
    }

    /// Of the periodic box with no strain, in nm.
    pub fn sides(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.counts[axis] as f64 * self.cell[axis])
    }

    /// The elements and their places in nm, within the strained box. An atom off the middle surface
    /// lies along its normal. They are listed by site, then by layer, and then by cell in rows with one x.
    pub fn positions(&self, heights: &[Wave], in_plane: &InPlane) -> Vec<Atom> {
        let (sides, mut all) = (self.sides(), Vec::with_capacity(self.count()));
        for &(symbol, sites, layers) in self.sublattices {
            for &site in sites {
                let field = |waves: &[Wave]| synthesize(waves.iter().copied(), self.counts, site);
                let (z, shifts) =
                    (field(heights), in_plane.waves.each_ref().map(|waves| field(waves)));
                let slope = |axis: usize| {
                    let times_q = |&(m, h): &Wave| {
                        (m, Complex64::I * h * TAU * f64::from([m.x, m.y][axis]) / sides[axis])
                    };
                    synthesize(heights.iter().map(times_q), self.counts, site)
                };
                let slopes = (layers.len() > 1).then(|| [slope(0), slope(1)]);
                for (layer, index) in
                    layers.iter().flat_map(|&layer| (0..z.len()).map(move |i| (layer, i)))
                {
                    let slope = slopes.as_ref().map_or([0.0; 2], |[x, y]| [x[index], y[index]]);
                    let lift = layer * self.cell[0] / slope[0].hypot(slope[1]).hypot(1.0);
                    let [x, y] = [0, 1].map(|axis| {
                        let cells = [index / self.counts[1], index % self.counts[1]][axis] as f64;
                        let stretch = 1.0 + in_plane.strain[axis];
                        let place = stretch * (cells + site[axis]) * self.cell[axis];
                        (place + shifts[axis][index] - lift * slope[axis])
                            .rem_euclid(stretch * sides[axis])
                    });
                    all.push((symbol, [x, y, z[index] + lift]));
                }
            }
        }
        all
    }
}
