//! The running sums of some observables over consecutive blocks of sweeps.
//!
//! A chain may run for any time, but its checkpoint should not grow. So there is a limit to the
//! number of blocks. When all are full, neighbours merge in pairs, and the length of a block doubles.
//! The layout thus depends only on the sweeps done so far, and never on how many are planned. That
//! lets a finished task go on as if it had never stopped.
//!
//! On a GPU, a chain has replicas that take their sweeps in step. Each replica has blocks of its own,
//! and they share the limit. If the replicas are many, each is a single block. Such blocks are
//! independent however slow the chain is.

use super::{BlockTable, LARGEST_COUNT};
use serde::{Deserialize, Serialize};
use std::ops::{Range, RangeInclusive};

/// A task keeps at most this many blocks of each observable, unless it asks for more. The low modes
/// and the coupled chains do, since a covariance needs many.
const USUAL_MOST_BLOCKS: u64 = 48;
/// No task asks for more blocks than this.
const LARGEST_MOST_BLOCKS: u64 = 1024;
/// Blocks of fewer sweeps than this are too correlated to be worth keeping many of.
const SHORT_LENGTH: u64 = 16;
/// We keep at most this many of those short blocks.
const MOST_SHORT_BLOCKS: u64 = 8;
/// Each replica is a single block if that falls short of the most blocks by no more than this factor.
const MOST_SHORTFALL: u64 = 3;

/// The block sums of a chain under way. Checkpoints store these fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blocks {
    /// The number of observables, each of which has a column.
    width: usize,
    /// The sweeps in a full block of one replica. This is a power of two.
    length: u64,
    /// The sweeps that each replica has finished.
    sweeps: u64,
    /// The sums, in order of block, then of replica, and then of column.
    sums: Vec<f64>,
    /// The limit on the blocks of all replicas together.
    #[serde(default = "usual_most_blocks")]
    most_blocks: u64,
    #[serde(default = "one_replica")]
    replicas: usize,
}

// Older files lack the last two fields, and get these values.
fn usual_most_blocks() -> u64 {
    USUAL_MOST_BLOCKS
}

fn one_replica() -> usize {
    1
}

impl Blocks {
    /// Makes empty blocks with `width` columns.
    pub fn new(width: usize) -> Self {
        Self::up_to(USUAL_MOST_BLOCKS, width)
    }

    /// Makes empty blocks with another limit on their number, which must be even.
    pub fn up_to(most_blocks: u64, width: usize) -> Self {
        Self { width, length: 1, sweeps: 0, sums: Vec::new(), most_blocks, replicas: 1 }
    }

    /// Shares these blocks, which must still be empty, among so many `replicas`.
    pub fn for_replicas(self, replicas: usize) -> Self {
        Self { replicas, ..self }
    }

    pub fn replicas(&self) -> usize {
        self.replicas
    }

    fn has_one_block_for_each_replica(&self) -> bool {
        self.replicas as u64 >= self.most_blocks.div_ceil(MOST_SHORTFALL)
    }

    /// The number of sums in one block of all replicas.
    fn row_length(&self) -> usize {
        self.replicas * self.width
    }

    /// Checks blocks that were read from a file. They must have `width` columns and finite sums, and
    /// be laid out as they would be after a number of `sweeps` in this range.
    pub fn has_shape_of(&self, width: usize, sweeps: RangeInclusive<u64>) -> bool {
        self.width == width
            && sweeps.contains(&self.sweeps)
            && self.has_possible_counts()
            && self.has_the_sums_of_its_sweeps()
            && self.sums.iter().all(|sum| sum.is_finite())
    }

    fn has_possible_counts(&self) -> bool {
        self.sweeps < LARGEST_COUNT
            && self.length.is_power_of_two()
            && self.length <= self.sweeps.max(1)
            && self.most_blocks.is_multiple_of(2)
            && (MOST_SHORT_BLOCKS..=LARGEST_MOST_BLOCKS).contains(&self.most_blocks)
            && self.width.checked_mul(self.replicas).is_some_and(|row_length| row_length > 0)
    }

    fn has_the_sums_of_its_sweeps(&self) -> bool {
        if !self.sums.len().is_multiple_of(self.row_length()) {
            return false;
        }
        let rows = (self.sums.len() / self.row_length()) as u64;
        if self.has_one_block_for_each_replica() {
            return rows == self.sweeps.min(1);
        }
        // A sweep under way may have begun a further block.
        (self.sweeps.div_ceil(self.length)..=self.sweeps / self.length + 1).contains(&rows)
    }

    /// The sums to which the sweep under way adds, for one replica after the other.
    pub fn current(&mut self) -> &mut [f64] {
        let mut block = 0;
        if !self.has_one_block_for_each_replica() {
            if self.sweeps == self.most_blocks_of_a_replica() * self.length {
                self.merge_neighbours();
            }
            block = (self.sweeps / self.length) as usize;
        }
        let start = block * self.row_length();
        self.sums.resize(start + self.row_length(), 0.0);
        &mut self.sums[start..]
    }

    /// The number of blocks at which those of the present length merge. It is even.
    fn most_blocks_of_a_replica(&self) -> u64 {
        let most = (self.most_blocks / self.replicas as u64).next_multiple_of(2);
        if self.length < SHORT_LENGTH { most.min(MOST_SHORT_BLOCKS) } else { most }
    }

    /// Adds each pair of neighbouring blocks into one of twice the length.
    fn merge_neighbours(&mut self) {
        let row_length = self.row_length();
        let mut merged = Vec::with_capacity(self.sums.len());
        for pair in self.sums.chunks_exact(2 * row_length) {
            let (earlier, later) = pair.split_at(row_length);
            merged.extend(earlier.iter().zip(later).map(|(a, b)| a + b));
        }
        self.sums = merged;
        self.length *= 2;
    }

    /// Ends the sweep under way, for all replicas.
    pub fn end_sweep(&mut self) {
        self.sweeps += 1;
    }

    /// Adds a whole sweep of a chain without replicas, with one value for each column.
    pub fn push(&mut self, values: impl Iterator<Item = f64>) {
        self.push_of(0, values);
    }

    /// Adds the `values` of one `replica`. The replicas must come in turn, and the last one ends the
    /// sweep.
    pub fn push_of(&mut self, replica: usize, values: impl Iterator<Item = f64>) {
        let width = self.width;
        let sums = &mut self.current()[replica * width..][..width];
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += value;
        }
        if replica + 1 == self.replicas {
            self.end_sweep();
        }
    }

    /// Whether the latest sweep has filled a block.
    pub fn at_boundary(&self) -> bool {
        self.sweeps.is_multiple_of(self.length)
    }

    /// Copies some `columns` of every block into a table, for one replica after the other.
    pub fn table(&self, columns: Range<usize>) -> BlockTable {
        let length = if self.has_one_block_for_each_replica() { self.sweeps } else { self.length };
        let mut table = BlockTable::default();
        for replica in 0..self.replicas {
            for (block, row) in self.sums.chunks(self.row_length()).enumerate() {
                let of_replica = &row[replica * self.width..];
                let sweeps_left = self.sweeps - block as u64 * length;
                table.sums.push(of_replica[columns.clone()].to_vec());
                table.sweeps.push(sweeps_left.min(length));
            }
        }
        table
    }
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
