//! A configuration of a sheet as atoms: its lattice, stretched, displaced and lifted.

use super::displacements::InPlane;
use super::structure::{Structure, Sublattice};
use super::synthesis::{Wave, synthesize};
use num_complex::Complex64;
use sheet_theory::Sheet;
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub struct Atom {
    pub element: &'static str,
    /// Its x, y and z, in nm.
    pub position: [f64; 3],
}

/// The block of whole cells that comes nearest to filling a sheet.
pub struct Crystal {
    pub structure: Structure,
    /// The number of cells along x and y.
    pub counts: [usize; 2],
    /// The sides of one cell, in nm. The first is the lattice constant.
    pub cell: [f64; 2],
}

impl Crystal {
    pub fn new(sheet: &Sheet) -> Self {
        let structure = Structure::of(sheet.material.substance);
        let (cell, sides) = (structure.cell(&sheet.material), sheet.sides().axes());
        let counts = [0, 1].map(|axis| (sides[axis] / cell[axis]).round() as usize);
        Self { structure, counts, cell }
    }

    pub fn atom_count(&self) -> usize {
        self.counts[0] * self.counts[1] * self.structure.atoms_per_cell()
    }

    /// Returns the sides of the periodic box without any strain, in nm.
    pub fn sides(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.counts[axis] as f64 * self.cell[axis])
    }

    /// Places all atoms on the surface with these `heights`, within the strained box.
    ///
    /// They are listed by site, then by layer, and then by cell, in rows that have one x.
    pub fn atoms(&self, heights: &[Wave], in_plane: &InPlane) -> Vec<Atom> {
        let mut atoms = Vec::with_capacity(self.atom_count());
        for sublattice in self.structure.sublattices {
            for &site in sublattice.sites {
                self.add_site(&mut atoms, sublattice, site, heights, in_plane);
            }
        }
        atoms
    }

    /// Adds the atoms that one `site` has in all cells.
    fn add_site(
        &self,
        atoms: &mut Vec<Atom>,
        sublattice: &Sublattice,
        site: [f64; 2],
        heights: &[Wave],
        in_plane: &InPlane,
    ) {
        let at_site = |waves: &[Wave]| synthesize(waves.iter().copied(), self.counts, site);
        let (surface, sides) = (at_site(heights), self.sides());
        let shifts = [at_site(&in_plane.waves[0]), at_site(&in_plane.waves[1])];
        // An atom off the middle surface lies along its normal, so only such atoms need the slopes.
        let slopes =
            if sublattice.is_in_middle() { None } else { Some(self.slopes(heights, site)) };

        for layer in sublattice.layers {
            for (index, height) in surface.iter().enumerate() {
                let cell = [index / self.counts[1], index % self.counts[1]];
                let slope = slopes.as_ref().map_or([0.0; 2], |[x, y]| [x[index], y[index]]);
                // The way along the normal is `lift` times (−∂h/∂x, −∂h/∂y, 1).
                let lift = layer * self.cell[0] / slope[0].hypot(slope[1]).hypot(1.0);
                let [x, y] = [0, 1].map(|axis| {
                    let stretch = 1.0 + in_plane.strain.axes()[axis];
                    let flat = stretch * (cell[axis] as f64 + site[axis]) * self.cell[axis];
                    let displaced = flat + shifts[axis][index] - lift * slope[axis];
                    displaced.rem_euclid(stretch * sides[axis])
                });
                atoms.push(Atom { element: sublattice.element, position: [x, y, height + lift] });
            }
        }
    }

    /// Returns ∂h/∂x and ∂h/∂y at one `site` of every cell.
    fn slopes(&self, heights: &[Wave], site: [f64; 2]) -> [Vec<f64>; 2] {
        let sides = self.sides();
        [0, 1].map(|axis| {
            let derivative = |&Wave { m, amplitude }: &Wave| {
                let number = f64::from([m.x, m.y][axis]);
                Wave { m, amplitude: Complex64::I * amplitude * TAU * number / sides[axis] }
            };
            synthesize(heights.iter().map(derivative), self.counts, site)
        })
    }
}
