//! The multiples of their control variates that are subtracted from the low modes.
//!
//! They are learnt in warm-up and then frozen, so they cannot bias the result.

use crate::energy::{CONTROLS, Controlled, Sample};
use serde::{Deserialize, Serialize};
use stats::Regression;

/// Both lists follow the observables of the samples. What has no multiples is measured plainly.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Controls {
    /// The first measurement turns these into `multiples`.
    regressions: Vec<Regression>,
    multiples: Vec<Vec<f64>>,
}

fn observables(samples: &[Sample]) -> impl Iterator<Item = &Controlled> {
    samples.iter().flat_map(|sample| [&sample.square, &sample.screening])
}

impl Controls {
    pub fn is_sound(&self) -> bool {
        self.regressions.iter().all(|regression| regression.has_shape_of(CONTROLS))
            && self.multiples.iter().flatten().all(|multiple| multiple.is_finite())
    }

    pub fn learn(&mut self, samples: &[Sample]) {
        self.regressions.resize(2 * samples.len(), Regression::new(CONTROLS));
        for (regression, observable) in self.regressions.iter_mut().zip(observables(samples)) {
            regression.push(&observable.controls, observable.value);
        }
    }

    /// |φ|² and K(M)/K for each sample, with less noise.
    pub fn apply(&mut self, samples: &[Sample]) -> Vec<[f64; 2]> {
        self.multiples.extend(self.regressions.drain(..).map(|regression| regression.slopes()));
        self.multiples.resize(2 * samples.len(), Vec::new());
        let controlled = |(observable, multiples): (&Controlled, &Vec<f64>)| {
            observable.value
                - observable.controls.iter().zip(multiples).map(|(c, m)| c * m).sum::<f64>()
        };
        Vec::from_iter(observables(samples).zip(&self.multiples).map(controlled))
            .as_chunks()
            .0
            .to_vec()
    }
}
