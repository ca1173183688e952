//! The weighted observables of the first chain and their differences to the others, each less
//! multiples of the control variates of all three.
//!
//! The best multiples are not those of a single chain, so they are regressed on the differences.
//! They are renewed whenever the data have doubled, from earlier trajectories alone, so they cannot
//! bias a mean.

use super::CHAINS;
use crate::models::crystalline::energy::{CONTROLS, Controlled, Model, Sample};
use crate::models::crystalline::sampling::low_classes;
use crate::models::prelude::*;

/// The regressions take sums over this many trajectories, because slow noise counts most in a mean.
const BIN_LENGTH: u64 = 8;
const MOST_BLOCKS: u64 = 256;
/// A difference quotient below this share of its control variate may be mere rounding, whose rare
/// jumps a regression would magnify.
const ROUNDING: f64 = 2e-3;
const REGRESSORS: usize = CHAINS * CONTROLS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    /// |φ|² of each class of low modes, and then K(M)/K of each.
    observables: Vec<Observable>,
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
    let classes = samples[0].len();
    (0..2 * classes).map(move |index| {
        let controlled = samples.each_ref().map(|chain| match index.checked_sub(classes) {
            None => chain[index].square,
            Some(class) => chain[class].screening,
        });
        let of = |number: &dyn Fn(Controlled) -> f64| {
            quotients(
                std::array::from_fn(|chain| weights[chain] * number(controlled[chain])),
                spacing,
            )
        };
        Terms {
            values: of(&|chain| chain.value),
            controls: std::array::from_fn(|control| of(&|chain| chain.controls[control])),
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

fn width(model: Model) -> usize {
    1 + 2 * low_classes(model).len()
}

impl Differences {
    pub fn new(model: Model) -> Self {
        let observable = Observable {
            bin: Terms::default(),
            regressions: std::array::from_fn(|_| Regression::new(REGRESSORS)),
            multiples: Default::default(),
        };
        Self {
            observables: vec![observable; width(model) - 1],
            learnt_trajectories: 0,
            blocks: Blocks::up_to(MOST_BLOCKS, CHAINS * width(model)),
            slowest: Binning::default(),
        }
    }

    pub fn has_shape_of(&self, model: Model, trajectories: u64) -> bool {
        let is_sound = |observable: &Observable| {
            observable.regressions.iter().all(|regression| regression.has_shape_of(REGRESSORS))
                && observable.multiples.iter().flatten().all(|multiple| multiple.is_finite())
        };
        self.observables.len() + 1 == width(model)
            && self.observables.iter().all(is_sound)
            && self.learnt_trajectories < LARGEST_COUNT
            && self.blocks.has_shape_of(CHAINS * width(model), trajectories..=trajectories)
            && self.slowest.is_sound()
    }

    pub fn learn(&mut self, samples: &[Vec<Sample>; CHAINS], spacing: f64) {
        self.learnt_trajectories += 1;
        let ends_bin = self.learnt_trajectories.is_multiple_of(BIN_LENGTH);
        for (observable, terms) in
            self.observables.iter_mut().zip(terms(samples, [1.0; CHAINS], spacing))
        {
            observable.bin.add(&terms);
            if ends_bin {
                let Terms { values, controls } = std::mem::take(&mut observable.bin);
                for (regression, value) in observable.regressions.iter_mut().zip(values) {
                    regression.push(controls.as_flattened(), value);
                }
            }
        }
    }

    pub fn measure(
        &mut self,
        samples: &[Vec<Sample>; CHAINS],
        weights: [f64; CHAINS],
        spacing: f64,
    ) {
        if self.slowest.is_empty() || self.learnt_trajectories.is_power_of_two() {
            self.renew_multiples();
        }
        let (sums, width) = (self.blocks.current(), 1 + self.observables.len());
        let mut add = |column: usize, values: [f64; CHAINS]| {
            sums[column..].iter_mut().step_by(width).zip(values).for_each(|(sum, x)| *sum += x);
        };
        add(0, quotients(weights, spacing));
        for (column, (observable, Terms { values, controls })) in
            (1..).zip(self.observables.iter().zip(terms(samples, weights, spacing)))
        {
            let controlled = |part: usize| {
                let products = observable.multiples[part].iter().zip(controls.as_flattened());
                values[part] - products.map(|(multiple, control)| multiple * control).sum::<f64>()
            };
            add(column, std::array::from_fn(controlled));
        }
        self.blocks.end_sweep();
        self.slowest.push(samples[0][0].square.value);
        self.learn(samples, spacing);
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

    /// With |m|⁴ |φ|² in place of |φ|².
    pub fn tables(&self, model: Model) -> [BlockTable; CHAINS] {
        let (classes, width) = (low_classes(model), width(model));
        let factors = [1.0]
            .into_iter()
            .chain(classes.iter().map(|m| m.bending()))
            .chain(std::iter::repeat(1.0));
        std::array::from_fn(|part| {
            self.blocks
                .table(part * width..(part + 1) * width)
                .picked((0..width).zip(factors.clone()))
        })
    }
}
