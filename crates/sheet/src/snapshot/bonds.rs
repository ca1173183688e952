//! The strain that the bonds of a frame have, as a program that reads the atoms would find it.
//!
//! It differs a little from that of the continuum, since a bond is as long as the shortest waves,
//! and since the model drops the fourth power of the slope.

use super::atoms::{Atom, Crystal};
use membrane::energy::{Biaxial, Strain};
use sheet_theory::Symmetric;

/// Two distances in the flat lattice count as equal within this factor.
const SAME_LENGTH: f64 = 1.001;

/// A pair of neighbours, which every cell repeats.
struct Bond {
    /// The index of its first atom among the sites of the middle surface.
    from_site: usize,
    to_site: usize,
    /// The step from the cell of the first atom to that of the second.
    cells: [isize; 2],
    /// The way from the first atom to the second in the flat lattice, in nm.
    vector: [f64; 2],
}

impl Bond {
    fn flat_length(&self) -> f64 {
        self.vector[0].hypot(self.vector[1])
    }

    /// Returns its mean length over all cells, in nm. The `atoms` lie in a box with this `strain`.
    fn mean_length(&self, crystal: &Crystal, atoms: &[Atom], strain: Strain) -> f64 {
        let ([rows, columns], sides) = (crystal.counts, crystal.sides());
        let position = |site: usize, row: isize, column: isize| {
            let row = row.rem_euclid(rows as isize) as usize;
            let column = column.rem_euclid(columns as isize) as usize;
            atoms[(site * rows + row) * columns + column].position
        };
        let mut sum = 0.0;
        for row in 0..rows as isize {
            for column in 0..columns as isize {
                let first = position(self.from_site, row, column);
                let second = position(self.to_site, row + self.cells[0], column + self.cells[1]);
                // A bond may cross the edge of the periodic box. We take the image of the second
                // atom that lies nearest to where the flat lattice has it.
                let [x, y] = [0, 1].map(|axis| {
                    let (apart, stretch) = (second[axis] - first[axis], 1.0 + strain.axes()[axis]);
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

/// Lists the bonds between the nearest neighbours of the middle surface, each once.
fn bonds(crystal: &Crystal) -> Vec<Bond> {
    let sites = crystal.structure.middle_sites();
    let nearby_cells = Vec::from_iter((-1..=1).flat_map(|x| [[x, -1], [x, 0], [x, 1]]));
    let mut pairs = Vec::new();
    for (from_site, from) in sites.iter().enumerate() {
        for (to_site, to) in sites.iter().enumerate() {
            for &cells in &nearby_cells {
                let vector = [0, 1].map(|i| (cells[i] as f64 + to[i] - from[i]) * crystal.cell[i]);
                // Of a bond's two directions, we keep the one that leads to the right, or else up.
                if vector > [0.0, 0.0] {
                    pairs.push(Bond { from_site, to_site, cells, vector });
                }
            }
        }
    }
    // We judge the distances in the structure's own cell, whatever the lattice constants make of it.
    let stretch = crystal.structure.aspect_ratio * crystal.cell[0] / crystal.cell[1];
    let distance = |bond: &Bond| bond.vector[0].hypot(stretch * bond.vector[1]);
    let shortest = pairs.iter().map(distance).fold(f64::INFINITY, f64::min);
    pairs.retain(|bond| distance(bond) < SAME_LENGTH * shortest);
    pairs
}

/// Returns the strain that would give the bonds of a flat sheet the same mean lengths.
///
/// Under that strain, a bond at the angle θ to the x axis grows by a factor whose square is
/// (1 + ε_x)² cos²θ + (1 + ε_y)² sin²θ. We fit the two (1 + ε)² by least squares.
///
/// A puckered lattice has no atoms in its middle surface. It stretches by unfolding, so its bonds do
/// not tell its strain, and this gives nothing.
pub fn bond_strain(crystal: &Crystal, atoms: &[Atom], box_strain: Strain) -> Option<Strain> {
    if crystal.structure.middle_sites().is_empty() {
        return None;
    }
    let (mut normal_matrix, mut right_side) = (Symmetric::default(), Biaxial::ZERO);
    for bond in bonds(crystal) {
        let [cos2, sin2] = bond.vector.map(|part| (part / bond.flat_length()).powi(2));
        let growth = (bond.mean_length(crystal, atoms, box_strain) / bond.flat_length()).powi(2);
        normal_matrix.xx += cos2 * cos2;
        normal_matrix.yy += sin2 * sin2;
        normal_matrix.xy += cos2 * sin2;
        right_side.x += cos2 * growth;
        right_side.y += sin2 * growth;
    }
    Some(normal_matrix.inverse().times(right_side).map(|square| square.sqrt() - 1.0))
}
