//! Finished block sums, and the means and errors that follow from them.
//!
//! The blocks may differ in length, since the last one of a chain is seldom full. Let block i have the
//! sum Sᵢ over nᵢ of the N sweeps. The mean is then m = Σ Sᵢ/N, and if the blocks are independent, an
//! unbiased estimate of its variance is
//!
//! ```text
//! Σ (Sᵢ − nᵢ m)² / (N (N − nᵢ))
//! ```

use super::{Estimate, Resampled};

/// Coarsening keeps at least this many blocks, so that an error is itself known to about 20 %.
const FEWEST_COARSE_BLOCKS: usize = 12;
/// Blocks of this many τ_int understate an error by at most 3 %.
const TAUS_PER_BLOCK: f64 = 16.0;

/// The sums of some observables over the blocks of a chain.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockTable {
    /// The number of sweeps in each block.
    pub sweeps: Vec<u64>,
    /// The sums, indexed `[block][column]`.
    pub sums: Vec<Vec<f64>>,
}

impl BlockTable {
    /// The sum of each column over all blocks.
    pub fn totals(&self) -> Vec<f64> {
        add_rows(&self.sums)
    }

    /// The sweeps that a block needs to be nearly independent of its neighbours.
    pub fn independent_length(tau_int: f64) -> f64 {
        TAUS_PER_BLOCK * tau_int
    }

    /// Merges neighbouring blocks until they are long against `tau_int`, or until few are left.
    pub fn coarsened(&self, tau_int: f64) -> Self {
        let length = self.sweeps.first().map_or(1, |&sweeps| sweeps.max(1));
        let wanted = (Self::independent_length(tau_int) / length as f64).ceil() as usize;
        let affordable = self.sums.len() / FEWEST_COARSE_BLOCKS;
        let group = wanted.min(affordable).max(1);
        Self {
            sweeps: self.sweeps.chunks(group).map(|part| part.iter().sum()).collect(),
            sums: self.sums.chunks(group).map(add_rows).collect(),
        }
    }

    /// Multiplies every sum by a `factor`.
    pub fn scaled(mut self, factor: f64) -> Self {
        for sum in self.sums.iter_mut().flatten() {
            *sum *= factor;
        }
        self
    }

    /// The mean of each column for one sweep, with its error. That takes at least two blocks.
    pub fn means(&self) -> Option<Vec<Estimate>> {
        if self.sweeps.iter().filter(|&&sweeps| sweeps > 0).count() < 2 {
            return None;
        }
        let all_sweeps = self.all_sweeps();
        let mut means = Vec::new();
        for (column, total) in self.totals().into_iter().enumerate() {
            let mean = total / all_sweeps;
            let mut squares = 0.0;
            for (row, sweeps) in self.blocks() {
                squares += (row[column] - mean * sweeps).powi(2) / (1.0 - sweeps / all_sweeps);
            }
            means.push(Estimate::new(mean, squares.sqrt() / all_sweeps));
        }
        Some(means)
    }

    /// The same means, in the form that keeps the correlations between the columns.
    pub fn resampled(&self) -> Option<Resampled> {
        let all_sweeps = self.all_sweeps();
        let values: Vec<f64> = self.means()?.iter().map(|mean| mean.value).collect();
        let mut residuals = Vec::new();
        for (row, sweeps) in self.blocks() {
            let scale = (all_sweeps * (all_sweeps - sweeps)).sqrt();
            let residual = |(sum, mean): (&f64, &f64)| (sum - mean * sweeps) / scale;
            residuals.push(row.iter().zip(&values).map(residual).collect());
        }
        Some(Resampled { values, residuals })
    }

    /// Makes a table of some `columns`, each of which is given by its index and a factor for it.
    pub fn picked(&self, columns: impl Iterator<Item = (usize, f64)>) -> Self {
        let columns = Vec::from_iter(columns);
        let pick = |row: &Vec<f64>| columns.iter().map(|&(i, factor)| factor * row[i]).collect();
        Self { sweeps: self.sweeps.clone(), sums: self.sums.iter().map(pick).collect() }
    }

    /// Joins the columns of this table and then those of an `other`, which has the same blocks.
    pub fn beside(&self, other: &Self) -> Self {
        let rows = self.sums.iter().zip(&other.sums);
        let sums = rows.map(|(left, right)| [left.as_slice(), right].concat()).collect();
        Self { sweeps: self.sweeps.clone(), sums }
    }

    fn all_sweeps(&self) -> f64 {
        self.sweeps.iter().sum::<u64>() as f64
    }

    /// Lists the sums of each block with its number of sweeps.
    fn blocks(&self) -> impl Iterator<Item = (&Vec<f64>, f64)> {
        self.sums.iter().zip(self.sweeps.iter().map(|&sweeps| sweeps as f64))
    }
}

fn add_rows(rows: &[Vec<f64>]) -> Vec<f64> {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).map(|column| rows.iter().map(|row| row[column]).sum()).collect()
}
