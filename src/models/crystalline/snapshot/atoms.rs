//! A configuration of a sheet as atoms: its flat lattice, lifted by the height field.

use crate::models::crystalline::sheet::{Sheet, Substance};
use crate::models::prelude::*;
use rustfft::FftPlanner;
use std::f64::consts::TAU;

/// The whole cells that come nearest to filling the sheet. The waves are stretched to fit them.
pub struct Atoms {
    /// `X` is the usual symbol of a point that is no element.
    pub symbol: &'static str,
    counts: [usize; 2],
    /// The sides of a rectangular cell, in nm.
    cell: [f64; 2],
    /// The atoms of a cell, in units of its sides.
    basis: &'static [[f64; 2]],
}

impl Atoms {
    pub fn new(sheet: &Sheet) -> Self {
        const HONEYCOMB: [[f64; 2]; 4] =
            [[0.0, 0.0], [0.5, 1.0 / 6.0], [0.5, 0.5], [0.0, 2.0 / 3.0]];
        let a = sheet.material.lattice_constant;
        let (symbol, cell, basis): (_, _, &[_]) = match sheet.material.substance {
            Substance::Graphene => ("C", [a, 3f64.sqrt() * a], &HONEYCOMB),
            Substance::Custom => ("X", [a, a], &[[0.0, 0.0]]),
        };
        Self { symbol, counts: cell.map(|side| (sheet.size / side).round() as usize), cell, basis }
    }

    pub fn count(&self) -> usize {
        self.counts[0] * self.counts[1] * self.basis.len()
    }

    /// Of the periodic box, in nm.
    pub fn sides(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.counts[axis] as f64 * self.cell[axis])
    }

    /// In nm, for the height Σ_m h(m) e^(iq·x), of which `waves` has one of each pair ±m.
    pub fn positions<'a>(
        &'a self,
        waves: &'a [(Mode, Complex64)],
    ) -> impl Iterator<Item = [f64; 3]> + 'a {
        self.basis.iter().flat_map(move |&[dx, dy]| {
            let heights = self.heights(waves, [dx, dy]).into_iter().enumerate();
            heights.map(move |(index, height)| {
                let (i, j) = (index / self.counts[1], index % self.counts[1]);
                [(i as f64 + dx) * self.cell[0], (j as f64 + dy) * self.cell[1], 2.0 * height.re]
            })
        })
    }

    /// Half the height of one atom of every cell, as the real parts of rows with one x.
    fn heights(&self, waves: &[(Mode, Complex64)], [dx, dy]: [f64; 2]) -> Vec<Complex64> {
        let [nx, ny] = self.counts;
        let mut rows = vec![Complex64::ZERO; nx * ny];
        for &(Mode { x, y }, amplitude) in waves {
            let turns = f64::from(x) * dx / nx as f64 + f64::from(y) * dy / ny as f64;
            let (i, j) = (x.rem_euclid(nx as i32) as usize, y.rem_euclid(ny as i32) as usize);
            rows[j * nx + i] += amplitude * Complex64::cis(TAU * turns);
        }
        let mut planner = FftPlanner::new();
        planner.plan_fft_inverse(nx).process(&mut rows);
        let mut turned =
            Vec::from_iter((0..nx * ny).map(|index| rows[index % ny * nx + index / ny]));
        planner.plan_fft_inverse(ny).process(&mut turned);
        turned
    }
}
