//! The strain that the bonds of a frame have, as a program that reads the atoms would find it.
//!
//! It differs a little from that of the continuum, since a bond is as long as the shortest waves,
//! and since the model drops the fourth power of the slope.

use super::atoms::{Atom, Atoms};
use crate::theory::inverse;

/// Two distances in the flat lattice count as equal within this factor.
const SAME_LENGTH: f64 = 1.001;

/// A pair of neighbours, which every cell repeats.
struct Bond {
    /// The two sites, by their place in [`Atoms::middle_sites`].
    sites: [usize; 2],
    /// From the cell of the first to that of the second.
    cells: [isize; 2],
    /// From the first to the second in the flat lattice, in nm.
    vector: [f64; 2],
}

impl Bond {
    fn flat_length(&self) -> f64 {
        self.vector[0].hypot(self.vector[1])
    }

    /// The mean over all cells, in nm, in a box with this `strain`.
    fn mean_length(&self, atoms: &Atoms, positions: &[Atom], strain: [f64; 2]) -> f64 {
        let ([rows, columns], sides) = (atoms.counts, atoms.sides());
        let place = |site: usize, row: isize, column: isize| {
            let row = row.rem_euclid(rows as isize) as usize;
            let column = column.rem_euclid(columns as isize) as usize;
            positions[(site * rows + row) * columns + column].1
        };
        let mut sum = 0.0;
        for row in 0..rows as isize {
            for column in 0..columns as isize {
                let first = place(self.sites[0], row, column);
                let second = place(self.sites[1], row + self.cells[0], column + self.cells[1]);
                // A bond may cross the edge of the periodic box.
                let [x, y] = [0, 1].map(|axis| {
                    let (apart, stretch) = (second[axis] - first[axis], 1.0 + strain[axis]);
                    let side = stretch * sides[axis];
                    apart - side * ((apart - stretch * self.vector[axis]) / side).round()
                });
                let z = second[2] - first[2];
                sum += (x * x + y * y + z * z).sqrt();
            }
        }
        sum / (rows * columns) as f64
    }
}

/// Those between the nearest neighbours of the middle surface, each once.
fn bonds(atoms: &Atoms) -> Vec<Bond> {
    let (sites, mut all) = (atoms.middle_sites(), Vec::new());
    for (first, from) in sites.iter().enumerate() {
        for (second, to) in sites.iter().enumerate() {
            for cells in (-1..=1).flat_map(|x| (-1..=1).map(move |y| [x, y])) {
                let vector = [0, 1].map(|i| (cells[i] as f64 + to[i] - from[i]) * atoms.cell[i]);
                // Of a bond's two directions, we keep the one that leads to the right, or else up.
                if vector > [0.0, 0.0] {
                    all.push(Bond { sites: [first, second], cells, vector });
                }
            }
        }
    }
    let shortest = all.iter().map(Bond::flat_length).fold(f64::INFINITY, f64::min);
    all.retain(|bond| bond.flat_length() < SAME_LENGTH * shortest);
    all
}

/// The strains along x and y that would give the bonds of a flat sheet the same mean lengths.
///
/// Under them, a bond at the angle θ to the x axis grows by a factor whose square is
/// (1 + ε_x)² cos²θ + (1 + ε_y)² sin²θ. We fit the two (1 + ε)² by least squares.
pub fn bond_strain(atoms: &Atoms, positions: &[Atom], cell_strain: [f64; 2]) -> [f64; 2] {
    let ([mut xx, mut yy, mut xy], [mut along_x, mut along_y]) = ([0.0; 3], [0.0; 2]);
    for bond in bonds(atoms) {
        let [cos2, sin2] = bond.vector.map(|part| (part / bond.flat_length()).powi(2));
        let growth = (bond.mean_length(atoms, positions, cell_strain) / bond.flat_length()).powi(2);
        xx += cos2 * cos2;
        yy += sin2 * sin2;
        xy += cos2 * sin2;
        along_x += cos2 * growth;
        along_y += sin2 * growth;
    }
    let [xx, yy, xy] = inverse([xx, yy, xy]);
    [xx * along_x + xy * along_y, xy * along_x + yy * along_y].map(|square| square.sqrt() - 1.0)
}
