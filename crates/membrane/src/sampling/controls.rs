//! The multiples of their control variates that are subtracted from the low modes.
//!
//! They are learnt in warm-up and then frozen, so they cannot bias the result.

use crate::energy::{CONTROLS, Controlled, Sample};
use serde::{Deserialize, Serialize};
use stats::Regression;

/// Both lists have an entry for |φ|² and one for K(M)/K of each class of low modes. An observable
/// without multiples is measured plainly.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Controls {
    /// The first measurement turns these into `multiples`.
    regressions: Vec<Regression>,
    multiples: Vec<Vec<f64>>,
}

/// One measurement of a class of low modes, from which the control variates have been subtracted.
#[derive(Clone, Copy)]
pub struct LowModeValues {
    /// |φ|² of one mode and component.
    pub square: f64,
    /// K(M)/K.
    pub screening: f64,
}

fn observables(samples: &[Sample]) -> impl Iterator<Item = &Controlled> {
    samples.iter().flat_map(|sample| [&sample.square, &sample.screening])
}

impl Controls {
    /// Tells whether stored controls have the right shape and are finite.
    pub fn is_sound(&self) -> bool {
        self.regressions.iter().all(|regression| regression.has_shape_of(CONTROLS))
            && self.multiples.iter().flatten().all(|multiple| multiple.is_finite())
    }

    /// Adds the `samples` of one sweep of warm-up to the regressions.
    pub fn learn(&mut self, samples: &[Sample]) {
        self.regressions.resize(2 * samples.len(), Regression::new(CONTROLS));
        for (regression, observable) in self.regressions.iter_mut().zip(observables(samples)) {
            regression.push(&observable.controls, observable.value);
        }
    }

    /// Subtracts the control variates from each sample. The first call freezes their multiples.
    pub fn apply(&mut self, samples: &[Sample]) -> Vec<LowModeValues> {
        self.multiples.extend(self.regressions.drain(..).map(|regression| regression.slopes()));
        self.multiples.resize(2 * samples.len(), Vec::new());
        let (pairs, _) = self.multiples.as_chunks();
        let mut values = Vec::with_capacity(samples.len());
        for (sample, [of_square, of_screening]) in samples.iter().zip(pairs) {
            values.push(LowModeValues {
                square: less_controls(&sample.square, of_square),
                screening: less_controls(&sample.screening, of_screening),
            });
        }
        values
    }
}

fn less_controls(observable: &Controlled, multiples: &[f64]) -> f64 {
    let terms = observable.controls.iter().zip(multiples);
    observable.value - terms.map(|(control, multiple)| control * multiple).sum::<f64>()
}
