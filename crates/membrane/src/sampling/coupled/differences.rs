//! The running sums of the coupled chains.
//!
//! Each weighted observable has three *parts*: its value in the first chain, and its difference
//! quotient to each of the other two. The control variates have the same three parts, and multiples
//! of all of them are subtracted from each part of the observable.
//!
//! The best multiples are not those of a single chain, so they are regressed on the differences.
//! They are renewed whenever the data have doubled, from earlier trajectories alone, so they cannot
//! bias a mean.

use super::scheme::{CHAINS, Outcome};
use crate::energy::{CONTROLS, Controlled, Model, Sample};
use crate::sampling::low_modes::low_classes;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks, LARGEST_COUNT, Regression};

/// The regressions take sums over this many trajectories, because slow noise counts most in a mean.
const BIN_LENGTH: u64 = 8;
/// The fit of the exponents needs the covariance of many columns, and so needs many blocks.
const MOST_BLOCKS: u64 = 256;
/// A difference quotient below this share of its control variate may be mere rounding, whose rare
/// jumps a regression would magnify.
const ROUNDING: f64 = 2e-3;
/// The regressions learn from this many replicas. More would cost time, and add little.
const LEARNING_REPLICAS: usize = 16;
/// Each regression takes every part of every control variate.
const REGRESSORS: usize = CHAINS * CONTROLS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    /// G of each class of low modes and of each high band, and then K(M)/K of each.
    observables: Vec<Observable>,
    /// The trajectories of each replica from which the regressions have learnt.
    learnt_trajectories: u64,
    /// Each part has a column for the weight, and then one for each weighted observable.
    blocks: Blocks,
    /// |φ|² of the longest wave, which is the slowest.
    slowest: Binning,
}

/// What is learnt about one observable. The arrays have an entry for each part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Observable {
    /// The sums over the first replica's trajectories since the last full bin.
    bin: Terms,
    /// The same sums for the other replicas that it learns from.
    #[serde(default)]
    other_bins: Vec<Terms>,
    regressions: [Regression; CHAINS],
    multiples: [[f64; REGRESSORS]; CHAINS],
}

/// The parts of an observable, and those of each of its control variates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Terms {
    values: [f64; CHAINS],
    controls: [[f64; CHAINS]; CONTROLS],
}

/// Turns a number of each chain into the three parts.
fn quotients([base, by_cutoff, by_coupling]: [f64; CHAINS], spacing: f64) -> [f64; CHAINS] {
    [base, (base - by_cutoff) / spacing, (base - by_coupling) / spacing]
}

/// Lists the terms of each observable, in the order of [`Differences::observables`].
fn terms(
    samples: &[Vec<Sample>; CHAINS],
    weights: [f64; CHAINS],
    spacing: f64,
) -> impl Iterator<Item = Terms> {
    let places = 0..samples[0].len();
    let squares = places.clone().map(|place| samples.each_ref().map(|own| own[place].square));
    let screenings = places.map(|place| samples.each_ref().map(|own| own[place].screening));
    squares.chain(screenings).map(move |of_chains| Terms::new(of_chains, weights, spacing))
}

impl Terms {
    #[inline]
    fn new(of_chains: [Controlled; CHAINS], weights: [f64; CHAINS], spacing: f64) -> Self {
        let weighted_parts = |numbers: [f64; CHAINS]| {
            quotients(std::array::from_fn(|chain| weights[chain] * numbers[chain]), spacing)
        };
        Self {
            values: weighted_parts(of_chains.map(|chain| chain.value)),
            controls: std::array::from_fn(|control| {
                weighted_parts(of_chains.map(|chain| chain.controls[control]))
            }),
        }
    }

    fn add(&mut self, other: &Self) {
        for part in 0..CHAINS {
            self.values[part] += other.values[part];
            for control in 0..CONTROLS {
                self.controls[control][part] += other.controls[control][part];
            }
        }
    }
}

impl Observable {
    /// Adds `terms` to the bin of a `replica`. A full bin goes into the regressions.
    fn learn(&mut self, replica: usize, terms: &Terms, ends_bin: bool) {
        let bin = if replica == 0 { &mut self.bin } else { &mut self.other_bins[replica - 1] };
        bin.add(terms);
        if ends_bin {
            let Terms { values, controls } = std::mem::take(bin);
            for (regression, value) in self.regressions.iter_mut().zip(values) {
                regression.push(controls.as_flattened(), value);
            }
        }
    }

    /// Returns the values, less their multiples of the control variates.
    fn controlled(&self, Terms { values, controls }: Terms) -> [f64; CHAINS] {
        std::array::from_fn(|part| {
            let products = self.multiples[part].iter().zip(controls.as_flattened());
            values[part] - products.map(|(multiple, control)| multiple * control).sum::<f64>()
        })
    }
}

/// Counts the columns of one part: the weight, and two for each class of low modes and each high
/// band.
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

    /// Tells whether stored sums suit a task whose `replicas` have each measured this many
    /// `trajectories`.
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

    /// Adds a trajectory of every replica to the regressions.
    pub fn learn(&mut self, outcomes: &[Outcome], spacing: f64) {
        self.learnt_trajectories += 1;
        let ends_bin = self.learnt_trajectories.is_multiple_of(BIN_LENGTH);
        for (replica, outcome) in outcomes.iter().take(LEARNING_REPLICAS).enumerate() {
            let all_terms = terms(&outcome.samples, [1.0; CHAINS], spacing);
            for (observable, terms) in self.observables.iter_mut().zip(all_terms) {
                observable.learn(replica, &terms, ends_bin);
            }
        }
    }

    /// Adds a trajectory of every replica to the blocks, with the `weights` of each one's chains.
    pub fn measure(&mut self, outcomes: &[Outcome], weights: &[[f64; CHAINS]], spacing: f64) {
        if self.slowest.is_empty() || self.learnt_trajectories.is_power_of_two() {
            self.renew_multiples();
        }
        let width = 1 + self.observables.len();
        let of_replicas =
            self.blocks.current().chunks_mut(CHAINS * width).zip(outcomes).zip(weights);
        for (replica, ((sums, outcome), &weights)) in of_replicas.enumerate() {
            let mut add = |column: usize, values: [f64; CHAINS]| {
                for (part, value) in values.into_iter().enumerate() {
                    sums[part * width + column] += value;
                }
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
                // Each control variate's value in the first chain comes before its two quotients.
                let floor = |regressor: usize| {
                    let of_first_chain = regressor - regressor % CHAINS;
                    ROUNDING.powi(2) * regression.variation(of_first_chain)
                };
                multiples.copy_from_slice(&regression.slopes_beyond(floor));
            }
        }
    }

    /// Returns the autocorrelation time of the longest wave, in trajectories.
    pub fn tau_int(&self) -> f64 {
        self.slowest.tau_int()
    }

    /// Returns each part's blocks of the weight and the low modes, with |m|⁴ |φ|² in place of |φ|².
    pub fn low_mode_tables(&self, model: Model) -> [BlockTable; CHAINS] {
        let classes = low_classes(model);
        let (first_green, first_screening) = self.first_columns();
        let mut columns = vec![(0, 1.0)];
        for (index, &m) in classes.iter().enumerate() {
            columns.push((first_green + index, model.lattice().norm_fourth(m)));
        }
        columns.extend((0..classes.len()).map(|index| (first_screening + index, 1.0)));
        self.picked(&columns)
    }

    /// Returns each part's blocks of the high bands.
    pub fn band_tables(&self, model: Model) -> [BlockTable; CHAINS] {
        let bands = low_classes(model).len()..self.observables.len() / 2;
        let (first_green, first_screening) = self.first_columns();
        let mut columns = Vec::new();
        for first in [first_green, first_screening] {
            columns.extend(bands.clone().map(|index| (first + index, 1.0)));
        }
        self.picked(&columns)
    }

    /// Returns where the columns of G and those of K(M)/K begin within a part.
    fn first_columns(&self) -> (usize, usize) {
        (1, 1 + self.observables.len() / 2)
    }

    /// Returns some `columns` of each part. Each is given by its index and a factor.
    fn picked(&self, columns: &[(usize, f64)]) -> [BlockTable; CHAINS] {
        let width = 1 + self.observables.len();
        std::array::from_fn(|part| {
            self.blocks.table(part * width..(part + 1) * width).picked(columns.iter().copied())
        })
    }
}
