//! Sums over consecutive blocks of sweeps, in bounded memory.

use super::{Estimate, LARGEST_COUNT, Resampled};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// Blocks shorter than `SHORT_LENGTH` are too correlated to be worth keeping many of.
const MOST_SHORT_BLOCKS: u64 = 8;
const SHORT_LENGTH: u64 = 16;
/// Replicas are single blocks if those are fewer than the most blocks by no more than this factor.
const MOST_SHORTFALL: u64 = 3;
/// Coarsening keeps this many blocks, so that an error is itself known to about 20 %.
const FEWEST_COARSE_BLOCKS: usize = 12;
/// Blocks of this many τ_int underestimate an error by at most 3 %.
const TAUS_PER_BLOCK: f64 = 16.0;

/// Running block sums. When the blocks are full, neighbours merge and the length doubles, so the
/// layout depends on the sweeps done so far and never on how many are planned.
///
/// Replicas of a chain take their sweeps in step, and each has blocks of its own. If they are many,
/// each is a single block. Those are independent however slow the chain is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blocks {
    width: usize,
    /// These two count the sweeps of one replica.
    length: u64,
    sweeps: u64,
    /// By block, replica and column.
    sums: Vec<f64>,
    #[serde(default = "usual_most_blocks")]
    most_blocks: u64,
    #[serde(default = "one_replica")]
    replicas: usize,
}

fn usual_most_blocks() -> u64 {
    48
}

fn one_replica() -> usize {
    1
}

impl Blocks {
    pub fn new(width: usize) -> Self {
        Self::up_to(usual_most_blocks(), width)
    }

    /// `most_blocks` must be even.
    pub fn up_to(most_blocks: u64, width: usize) -> Self {
        Self { width, length: 1, sweeps: 0, sums: Vec::new(), most_blocks, replicas: 1 }
    }

    /// New blocks, shared among so many `replicas`.
    pub fn for_replicas(self, replicas: usize) -> Self {
        Self { replicas, ..self }
    }

    pub fn replicas(&self) -> usize {
        self.replicas
    }

    fn has_one_block_for_each_replica(&self) -> bool {
        self.replicas as u64 >= self.most_blocks.div_ceil(MOST_SHORTFALL)
    }

    /// Whether these are whole, finite blocks of `width` columns, over so many `sweeps` of each replica.
    pub fn has_shape_of(&self, width: usize, sweeps: RangeInclusive<u64>) -> bool {
        let Some(row @ 1..) = width.checked_mul(self.replicas) else { return false };
        let rows = (self.sums.len() / row) as u64;
        self.width == width
            && sweeps.contains(&self.sweeps)
            && self.length.is_power_of_two()
            && self.length <= self.sweeps.max(1)
            && self.sweeps < LARGEST_COUNT
            && self.most_blocks.is_multiple_of(2)
            && (MOST_SHORT_BLOCKS..=1 << 10).contains(&self.most_blocks)
            && self.sums.len().is_multiple_of(row)
            && if self.has_one_block_for_each_replica() {
                rows == self.sweeps.min(1)
            } else {
                // A sweep under way may have begun a block.
                (self.sweeps.div_ceil(self.length)..=self.sweeps / self.length + 1).contains(&rows)
            }
            && self.sums.iter().all(|sum| sum.is_finite())
    }

    /// The sums that the sweep under way adds to, for one replica after the other.
    pub fn current(&mut self) -> &mut [f64] {
        let row = self.replicas * self.width;
        if self.has_one_block_for_each_replica() {
            self.sums.resize(row, 0.0);
            return &mut self.sums;
        }
        let mut most = (self.most_blocks / self.replicas as u64).next_multiple_of(2);
        if self.length < SHORT_LENGTH {
            most = most.min(MOST_SHORT_BLOCKS);
        }
        if self.sweeps == most * self.length {
            let half = self.sums.len() / 2;
            for index in 0..half {
                let first = index + index / row * row;
                self.sums[index] = self.sums[first] + self.sums[first + row];
            }
            self.sums.truncate(half);
            self.length *= 2;
        }
        let start = (self.sweeps / self.length) as usize * row;
        self.sums.resize(start + row, 0.0);
        &mut self.sums[start..]
    }

    /// Of all replicas.
    pub fn end_sweep(&mut self) {
        self.sweeps += 1;
    }

    /// Adds a whole sweep, with one value for each column.
    pub fn push(&mut self, values: impl Iterator<Item = f64>) {
        self.push_of(0, values);
    }

    /// The same for one `replica`. They come in turn, and the last one ends the sweep.
    pub fn push_of(&mut self, replica: usize, values: impl Iterator<Item = f64>) {
        let width = self.width;
        let sums = &mut self.current()[replica * width..][..width];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        if replica + 1 == self.replicas {
            self.end_sweep();
        }
    }

    pub fn at_boundary(&self) -> bool {
        self.sweeps.is_multiple_of(self.length)
    }

    /// The given columns of every block, for one replica after the other.
    pub fn table(&self, columns: std::ops::Range<usize>) -> BlockTable {
        let length = if self.has_one_block_for_each_replica() { self.sweeps } else { self.length };
        let mut table = BlockTable::default();
        for replica in 0..self.replicas {
            for (block, row) in (0..).zip(self.sums.chunks(self.replicas * self.width)) {
                table.sums.push(row[replica * self.width..][columns.clone()].to_vec());
                table.sweeps.push((self.sweeps - block * length).min(length));
            }
        }
        table
    }
}

/// Finished block sums: `sums[block][column]` over `sweeps[block]` sweeps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockTable {
    pub sweeps: Vec<u64>,
    pub sums: Vec<Vec<f64>>,
}

impl BlockTable {
    /// Each column's sum over all blocks.
    pub fn totals(&self) -> Vec<f64> {
        add_rows(&self.sums)
    }

    /// The sweeps in a block that is long against `tau_int`.
    pub fn independent_length(tau_int: f64) -> f64 {
        TAUS_PER_BLOCK * tau_int
    }

    /// Merges neighbours until a block is long against `tau_int`, or few blocks are left.
    pub fn coarsened(&self, tau_int: f64) -> Self {
        let length = self.sweeps.first().map_or(1, |&sweeps| sweeps.max(1));
        let wanted = (Self::independent_length(tau_int) / length as f64).ceil() as usize;
        let group = wanted.min(self.sums.len() / FEWEST_COARSE_BLOCKS).max(1);
        Self {
            sweeps: self.sweeps.chunks(group).map(|part| part.iter().sum()).collect(),
            sums: self.sums.chunks(group).map(add_rows).collect(),
        }
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.sums.iter_mut().flatten().for_each(|sum| *sum *= factor);
        self
    }

    /// Each column's mean per sweep, or `None` with fewer than two blocks.
    pub fn means(&self) -> Option<Vec<Estimate>> {
        let total = self.sweeps.iter().sum::<u64>() as f64;
        if self.sweeps.iter().filter(|&&sweeps| sweeps > 0).count() < 2 {
            return None;
        }
        let estimate = |(column, sum): (usize, f64)| {
            let mean = sum / total;
            let squares = self.sums.iter().zip(&self.sweeps).map(|(row, &sweeps)| {
                (row[column] - mean * sweeps as f64).powi(2) / (1.0 - sweeps as f64 / total)
            });
            Estimate::new(mean, squares.sum::<f64>().sqrt() / total)
        };
        Some(self.totals().into_iter().enumerate().map(estimate).collect())
    }

    /// The same means, with the correlations between the columns.
    pub fn resampled(&self) -> Option<Resampled> {
        let total = self.sweeps.iter().sum::<u64>() as f64;
        let values: Vec<f64> = self.means()?.iter().map(|mean| mean.value).collect();
        let residuals = self.sums.iter().zip(&self.sweeps).map(|(row, &sweeps)| {
            let scale = (total * (total - sweeps as f64)).sqrt();
            row.iter()
                .zip(&values)
                .map(|(sum, mean)| (sum - mean * sweeps as f64) / scale)
                .collect()
        });
        Some(Resampled { residuals: residuals.collect(), values })
    }

    /// These columns, each times its factor.
    pub fn picked(&self, columns: impl Iterator<Item = (usize, f64)>) -> Self {
        let columns = Vec::from_iter(columns);
        let pick = |row: &Vec<f64>| columns.iter().map(|&(i, factor)| factor * row[i]).collect();
        Self { sweeps: self.sweeps.clone(), sums: self.sums.iter().map(pick).collect() }
    }

    /// The columns of this table and then those of `other`, which has the same blocks.
    pub fn beside(&self, other: &Self) -> Self {
        let sums =
            self.sums.iter().zip(&other.sums).map(|(left, others)| [&left[..], others].concat());
        Self { sweeps: self.sweeps.clone(), sums: sums.collect() }
    }
}

fn add_rows(rows: &[Vec<f64>]) -> Vec<f64> {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).map(|column| rows.iter().map(|row| row[column]).sum()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ar1, assert_unit_pulls};

    fn table_of(series: impl Iterator<Item = f64>) -> BlockTable {
        let mut blocks = Blocks::new(2);
        for x in series {
            blocks.current()[0] += x;
            blocks.current()[1] += 1.0;
            blocks.end_sweep();
        }
        blocks.table(0..2)
    }

    #[test]
    fn merging_keeps_every_sweep_in_order_and_in_bounded_memory() {
        for sweeps in [1, 9, 128, 769, 100_000] {
            let table = table_of((0..sweeps).map(f64::from));
            assert!(table.sums.len() <= 48);
            let mut start = 0;
            for (row, &length) in table.sums.iter().zip(&table.sweeps) {
                let sum = (start..start + length).sum::<u64>();
                assert_eq!(row, &[sum as f64, length as f64]);
                start += length;
            }
            assert_eq!(start, sweeps as u64);
        }
    }

    #[test]
    fn errors_match_the_spread_of_correlated_series() {
        let mean = |seed| table_of(ar1(0.9, seed).take(3000)).coarsened(9.5).means().unwrap()[0];
        assert_unit_pulls((0..400).map(mean), 0.0);
    }

    #[test]
    fn replicas_keep_their_own_sweeps_and_give_honest_errors_however_short_they_are() {
        let table = |replicas: usize, sweeps: usize, seed: u64| {
            let mut blocks = Blocks::new(2).for_replicas(replicas);
            let mut series =
                Vec::from_iter((0..replicas).map(|r| ar1(0.9, 1000 * seed + r as u64).skip(100)));
            for _ in 0..sweeps {
                for (replica, own) in series.iter_mut().enumerate() {
                    blocks.push_of(replica, [own.next().unwrap(), replica as f64].into_iter());
                }
            }
            assert!(blocks.has_shape_of(2, sweeps as u64..=sweeps as u64));
            blocks.table(0..2)
        };
        for (replicas, sweeps) in [(2, 1500), (8, 1000), (64, 3)] {
            let one = table(replicas, sweeps, 0);
            assert_eq!(one.sweeps.iter().sum::<u64>(), (replicas * sweeps) as u64);
            let owners = one.sums.iter().zip(&one.sweeps).map(|(row, &n)| row[1] / n as f64);
            assert!(one.sums.len() <= 64 && owners.clone().is_sorted());
            assert!(owners.into_iter().all(|owner| owner.fract() == 0.0));
            let mean = |seed| table(replicas, sweeps, seed).coarsened(9.5).means().unwrap()[0];
            assert_unit_pulls((0..400).map(mean), 0.0);
        }
    }

    #[test]
    fn one_block_gives_no_estimate() {
        assert_eq!(table_of([1.0].into_iter()).means(), None);
    }
}
