//! The weighted observables of the first chain and their differences to the others, each less
//! multiples of the control variates of all three.
//!
//! The best multiples are not those of a single chain, so they are regressed on the differences.
//! They are renewed whenever the data have doubled, from earlier trajectories alone, so they cannot
//! bias a mean.

use super::scheme::{CHAINS, Outcome};
use crate::energy::{CONTROLS, Controlled, Model, Sample};
use crate::sampling::low_classes;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks, LARGEST_COUNT, Regression};

/// The regressions take sums over this many trajectories, because slow noise counts most in a mean.
const BIN_LENGTH: u64 = 8;
const MOST_BLOCKS: u64 = 256;
/// A difference quotient below this share of its control variate may be mere rounding, whose rare
/// jumps a regression would magnify.
const ROUNDING: f64 = 2e-3;
/// The regressions learn from so many replicas. More would cost time, and add little.
const LEARNING_REPLICAS: usize = 16;
const REGRESSORS: usize = CHAINS * CONTROLS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    /// G of each class of low modes and of each high band, and then K(M)/K of each.
    observables: Vec<Observable>,
    /// Of each replica.
    learnt_trajectories: u64,
    /// For the first chain and then for each difference: the weight, and each weighted observable.
    blocks: Blocks,
    /// |φ|² of the longest wave, which is the slowest.
    slowest: Binning,
}

/// Its arrays are for the first chain and then for each difference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Observable {
    bin: Terms,
    /// Those of the further replicas that it learns from.
    #[serde(default)]
    other_bins: Vec<Terms>,
    regressions: [Regression; CHAINS],
    multiples: [[f64; REGRESSORS]; CHAINS],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Terms {
    values: [f64; CHAINS],
    controls: [[f64; CHAINS]; CONTROLS],
}

/// The first chain's number, and its difference quotients to the others.
fn quotients([base, by_cutoff, by_coupling]: [f64; CHAINS], spacing: f64) -> [f64; CHAINS] {
    [base, (base - by_cutoff) / spacing, (base - by_coupling) / spacing]
}

/// The terms of each observable.
fn terms(
    samples: &[Vec<Sample>; CHAINS],
    weights: [f64; CHAINS],
    spacing: f64,
) -> impl Iterator<Item = Terms> {
    let count = samples[0].len();
    (0..2 * count).map(move |index| {
        let controlled: [Controlled; CHAINS] =
            std::array::from_fn(|chain| match index.checked_sub(count) {
                None => samples[chain][index].square,
                Some(place) => samples[chain][place].screening,
            });
        let weighted = |numbers: [f64; CHAINS]| {
            quotients(std::array::from_fn(|chain| weights[chain] * numbers[chain]), spacing)
        };
        Terms {
            values: weighted(controlled.map(|chain| chain.value)),
            controls: std::array::from_fn(|control| {
                weighted(controlled.map(|chain| chain.controls[control]))
            }),
        }
    })
}

impl Terms {
    fn add(&mut self, other: &Self) {
        let sums = self.values.iter_mut().chain(self.controls.as_flattened_mut());
        sums.zip(other.values.iter().chain(other.controls.as_flattened()))
            .for_each(|(sum, x)| *sum += x);
    }
}

impl Observable {
    /// The values, less their multiples of the control variates.
    fn controlled(&self, Terms { values, controls }: Terms) -> [f64; CHAINS] {
        std::array::from_fn(|part| {
            let products = self.multiples[part].iter().zip(controls.as_flattened());
            values[part] - products.map(|(multiple, control)| multiple * control).sum::<f64>()
        })
    }
}

/// The columns of one chain: the weight, and two for each class and each of so many high `bands`.
fn width(model: Model, bands: usize) -> usize {
    1 + 2 * (low_classes(model).len() + bands)
}

impl Differences {
    pub fn new(model: Model, bands: usize, replicas: usize) -> Self {
        let observable = Observable {
            bin: Terms::default(),
            other_bins: vec![Terms::default(); replicas.min(LEARNING_REPLICAS) - 1],
            regressions: std::array::from_fn(|_| Regression::new(REGRESSORS)),
            multiples: Default::default(),
        };
        Self {
            observables: vec![observable; width(model, bands) - 1],
            learnt_trajectories: 0,
            blocks: Blocks::up_to(MOST_BLOCKS, CHAINS * width(model, bands)).for_replicas(replicas),
            slowest: Binning::default(),
        }
    }

    /// Each of the `replicas` has measured so many `trajectories`.
    pub fn has_shape_of(
        &self,
        model: Model,
        bands: usize,
        replicas: usize,
        trajectories: u64,
    ) -> bool {
        let is_sound = |observable: &Observable| {
            observable.regressions.iter().all(|regression| regression.has_shape_of(REGRESSORS))
                && observable.other_bins.len() + 1 == replicas.min(LEARNING_REPLICAS)
                && observable.multiples.iter().flatten().all(|multiple| multiple.is_finite())
        };
        self.observables.len() + 1 == width(model, bands)
            && self.observables.iter().all(is_sound)
            && self.learnt_trajectories < LARGEST_COUNT
            && self.blocks.replicas() == replicas
            && self.blocks.has_shape_of(CHAINS * width(model, bands), trajectories..=trajectories)
            && self.slowest.is_sound()
    }

    /// From a trajectory of every replica.
    pub fn learn(&mut self, outcomes: &[Outcome], spacing: f64) {
        self.learnt_trajectories += 1;
        let ends_bin = self.learnt_trajectories.is_multiple_of(BIN_LENGTH);
        for (replica, outcome) in outcomes.iter().take(LEARNING_REPLICAS).enumerate() {
            let all_terms = terms(&outcome.samples, [1.0; CHAINS], spacing);
            for (Observable { bin, other_bins, regressions, .. }, terms) in
                self.observables.iter_mut().zip(all_terms)
            {
                let bin = if replica == 0 { bin } else { &mut other_bins[replica - 1] };
                bin.add(&terms);
                if ends_bin {
                    let Terms { values, controls } = std::mem::take(bin);
                    for (regression, value) in regressions.iter_mut().zip(values) {
                        regression.push(controls.as_flattened(), value);
                    }
                }
            }
        }
    }

    /// A trajectory of every replica, with the `weights` of each one's chains.
    pub fn measure(&mut self, outcomes: &[Outcome], weights: &[[f64; CHAINS]], spacing: f64) {
        if self.slowest.is_empty() || self.learnt_trajectories.is_power_of_two() {
            self.renew_multiples();
        }
        let width = 1 + self.observables.len();
        let of_replicas =
            self.blocks.current().chunks_mut(CHAINS * width).zip(outcomes).zip(weights);
        for (replica, ((sums, outcome), &weights)) in of_replicas.enumerate() {
            let mut add = |column: usize, values: [f64; CHAINS]| {
                (0..CHAINS).for_each(|part| sums[part * width + column] += values[part]);
            };
            add(0, quotients(weights, spacing));
            let all_terms = terms(&outcome.samples, weights, spacing);
            for (index, (observable, terms)) in self.observables.iter().zip(all_terms).enumerate() {
                add(1 + index, observable.controlled(terms));
            }
            self.slowest.push_of(replica, outcome.samples[0][0].square.value);
        }
        self.blocks.end_sweep();
        self.learn(outcomes, spacing);
    }

    fn renew_multiples(&mut self) {
        for Observable { regressions, multiples, .. } in &mut self.observables {
            for (multiples, regression) in multiples.iter_mut().zip(regressions) {
                let floor = |x: usize| ROUNDING.powi(2) * regression.variation(x - x % CHAINS);
                multiples.copy_from_slice(&regression.slopes_beyond(floor));
            }
        }
    }

    /// In trajectories.
    pub fn tau_int(&self) -> f64 {
        self.slowest.tau_int()
    }

    /// Those of the weight and the low modes, with |m|⁴ |φ|² in place of |φ|², and those of the high bands.
    pub fn tables(&self, model: Model) -> ([BlockTable; CHAINS], [BlockTable; CHAINS]) {
        let (classes, width) = (low_classes(model), 1 + self.observables.len());
        let (green, screening) = (1, 1 + self.observables.len() / 2);
        let whole: [BlockTable; CHAINS] =
            std::array::from_fn(|part| self.blocks.table(part * width..(part + 1) * width));
        let of_low_modes = |table: &BlockTable| {
            let of_green = (green..).zip(classes.iter().map(|m| m.bending()));
            let of_screening = (screening..screening + classes.len()).map(|column| (column, 1.0));
            table.picked([(0, 1.0)].into_iter().chain(of_green).chain(of_screening))
        };
        let of_bands = |table: &BlockTable| {
            let columns =
                (green + classes.len()..screening).chain(screening + classes.len()..width);
            table.picked(columns.map(|column| (column, 1.0)))
        };
        (whole.each_ref().map(of_low_modes), whole.each_ref().map(of_bands))
    }
}
