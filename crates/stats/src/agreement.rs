//! Whether several stretches of Monte Carlo agree on what they have measured.
//!
//! Like the R̂ of Gelman and Rubin, this sets the scatter between the stretches against the scatter
//! within them. Unlike R̂, it counts the latter in errors of the mean, so it also finds a chain that
//! is off by far less than its own fluctuations.

use super::{Estimate, Resampled};
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};
use std::ops::Range;

/// Sound stretches are called contradictory at most this often, however many quantities they have.
const FALSE_ALARM_RATE: f64 = 1e-5;
/// Contradictory stretches must also scatter by this many errors. Errors from blocks are a few per
/// cent too small, which a thousand stretches would otherwise prove.
const LEAST_SCATTER: f64 = 1.5;
/// A relative difference below this is rounding.
const ROUNDING: f64 = 1e-10;
/// An error takes at least two blocks, or two groups of them.
const FEWEST_BLOCKS: usize = 2;

/// The means over one part of a chain, which is independent of the other parts.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// The length of the stretch. Only its ratio to that of the others matters.
    pub sweeps: f64,
    /// The mean of each quantity.
    pub means: Vec<Estimate>,
    /// The degrees of freedom of the errors, which are the blocks less one.
    pub degrees_of_freedom: f64,
}

impl Stretch {
    /// Cuts what was `measured` over so many `sweeps` into `count` stretches. In each, the blocks
    /// merge into groups of at least `least_sweeps`, as long as two groups remain.
    ///
    /// This fails if a stretch would have fewer than two blocks.
    pub fn cut(
        measured: &Resampled,
        sweeps: f64,
        count: usize,
        least_sweeps: f64,
    ) -> Option<Vec<Self>> {
        let blocks = measured.residuals.len();
        if blocks < FEWEST_BLOCKS * count {
            return None;
        }
        let block_sweeps = sweeps / blocks as f64;
        // A block's mean lies this many of its residuals from the mean of all blocks.
        let leverage = ((blocks * (blocks - 1)) as f64).sqrt();
        let mut stretches = Vec::new();
        for index in 0..count {
            let own = &measured.residuals[part(blocks, count, index)];
            let own_sweeps = block_sweeps * own.len() as f64;
            let groups = ((own_sweeps / least_sweeps) as usize).clamp(FEWEST_BLOCKS, own.len());
            let mut means = Vec::new();
            for (quantity, overall) in measured.values.iter().enumerate() {
                let shift = mean_of_groups(own, quantity, groups).scaled(leverage);
                means.push(Estimate::new(overall + shift.value, shift.error));
            }
            let degrees_of_freedom = (groups - 1) as f64;
            stretches.push(Self { sweeps: own_sweeps, means, degrees_of_freedom });
        }
        Some(stretches)
    }
}

/// Cuts a list of this `length` into `count` nearly equal parts, and gives the one with this `index`.
fn part(length: usize, count: usize, index: usize) -> Range<usize> {
    index * length / count..(index + 1) * length / count
}

/// The mean of one `column` of some `rows`. Its error comes from the scatter of so many `groups` of
/// neighbouring rows.
fn mean_of_groups(rows: &[Vec<f64>], column: usize, groups: usize) -> Estimate {
    let mean_of =
        |rows: &[Vec<f64>]| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    let mean = mean_of(rows);
    let mut squares = 0.0;
    for index in 0..groups {
        let group = &rows[part(rows.len(), groups, index)];
        squares += group.len() as f64 * (mean_of(group) - mean).powi(2);
    }
    Estimate::new(mean, (squares / ((groups - 1) * rows.len()) as f64).sqrt())
}

/// Whether the stretches differ, in any quantity, by more than their errors can explain.
///
/// This is Fisher's analysis of variance, with Bonferroni's allowance for the number of quantities.
pub fn contradict(stretches: &[Stretch]) -> bool {
    let quantities = stretches.iter().map(|stretch| stretch.means.len()).min().unwrap_or(0);
    let degrees_between = stretches.len() as f64 - 1.0;
    let degrees_within: f64 = stretches.iter().map(|stretch| stretch.degrees_of_freedom).sum();
    // There is no such distribution for a single stretch, which cannot contradict itself.
    let Ok(by_chance) = FisherSnedecor::new(degrees_between, degrees_within) else {
        return false;
    };
    let largest = (0..quantities)
        .map(|quantity| variance_ratio(stretches, quantity, degrees_within))
        .filter(|ratio| ratio.is_finite())
        .fold(0.0, f64::max);
    largest > LEAST_SCATTER.powi(2)
        && by_chance.sf(largest) * (quantities as f64) < FALSE_ALARM_RATE
}

/// Whether the `mean` of so many independent `samples` is further from 0 than chance can explain.
/// Its error must come from their scatter, which makes this Student's test.
pub fn differs_from_zero(mean: Estimate, samples: usize) -> bool {
    let Ok(by_chance) = StudentsT::new(0.0, 1.0, samples as f64 - 1.0) else { return false };
    mean.value.abs() > mean.error * by_chance.inverse_cdf(1.0 - 0.5 * FALSE_ALARM_RATE)
}

/// The χ² of one `quantity` about its weighted mean, for each degree of freedom. It is near 1 if the
/// stretches agree.
///
/// The error of a single stretch is noisy, and a small one would raise a false alarm. So we pool the
/// errors of all stretches, and none counts as smaller than that leads us to expect of it.
fn variance_ratio(stretches: &[Stretch], quantity: usize, degrees_within: f64) -> f64 {
    let mut variance_of_one_sweep = 0.0;
    for stretch in stretches {
        let share = stretch.degrees_of_freedom / degrees_within;
        variance_of_one_sweep += share * stretch.sweeps * stretch.means[quantity].error.powi(2);
    }
    let value = |stretch: &Stretch| stretch.means[quantity].value;
    let weight = |stretch: &Stretch| {
        let Estimate { value, error } = stretch.means[quantity];
        let expected = (variance_of_one_sweep / stretch.sweeps).sqrt();
        error.max(expected).max(ROUNDING * value.abs()).powi(-2)
    };
    let total_weight: f64 = stretches.iter().map(weight).sum();
    let mean = stretches.iter().map(|one| weight(one) * value(one)).sum::<f64>() / total_weight;
    let chi_squared: f64 =
        stretches.iter().map(|one| weight(one) * (value(one) - mean).powi(2)).sum();
    chi_squared / (stretches.len() - 1) as f64
}

/// Makes residuals that add the rms distance of the `stretches` from their `mean` to its errors.
///
/// That distance is not divided by the root of their number, since more trapped chains come no
/// closer to the truth. Taking one residual away, as the jackknife does, leads toward its stretch
/// and not beyond it, so the values stay possible ones.
pub fn scatter_about(mean: &[f64], stretches: &[Stretch]) -> Vec<Vec<f64>> {
    let scale = (stretches.len() as f64).sqrt();
    let residual = |stretch: &Stretch| {
        mean.iter().zip(&stretch.means).map(|(mean, own)| (mean - own.value) / scale).collect()
    };
    stretches.iter().map(residual).collect()
}
