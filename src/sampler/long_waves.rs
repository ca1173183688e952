//! G(m) and K(M)/K of the longest waves, in enough blocks to give their covariance.
//!
//! Each is measured less a multiple of its virial, which has the mean 0 and shares its noise. The
//! multiples are learnt in warm-up and then frozen, so they cannot bias the result.

use crate::membrane::{Field, Mode, Model, Sample, Spectral, Virials};
use crate::stats::{BlockTable, Blocks, Regression};
use serde::{Deserialize, Serialize};

const LONGEST_NORM: u32 = 8;
/// At least half as many are kept, which is several for each column of the joint fit.
const MOST_BLOCKS: u64 = 128;

/// The classes of the modes with |m| ≤ 8.
pub fn long_classes(model: Model) -> Vec<Mode> {
    let is_long = |m: &Mode| m.norm_squared() <= f64::from(LONGEST_NORM).powi(2);
    Mode::classes(LONGEST_NORM).filter(is_long).filter(|&m| model.contains(m)).collect()
}

/// Both lists have a column of |m|⁴G for each class, and then one of K(M)/K for each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LongWaves {
    against_virials: Vec<Regression>,
    blocks: Blocks,
}

/// Each has a column for each of the [`long_classes`].
#[derive(Clone, Debug, PartialEq)]
pub struct LongWaveRecord {
    pub q4_green: BlockTable,
    pub screening: BlockTable,
}

/// Takes the samples. Nothing in it outlives one.
pub struct Gauge {
    classes: Vec<Mode>,
    virials: Virials,
}

impl Gauge {
    pub fn new(model: Model) -> Self {
        let classes = long_classes(model);
        let waves = Mode::shell(0, LONGEST_NORM).filter(|m| classes.contains(&m.class()));
        Self { virials: Virials::new(model, waves.collect()), classes }
    }

    /// The means over each class, in the order of the columns.
    pub fn read(&mut self, field: &Field, spectral: &mut Spectral<f64>) -> Vec<Sample> {
        let count = self.classes.len();
        let mut columns = vec![Sample::default(); 2 * count];
        for (wave, [mode, strain]) in self.virials.measure(field, spectral) {
            let class = self.classes.partition_point(|m| m.class_index() < wave.class_index());
            for (column, sample, unit) in
                [(class, mode, wave.bending()), (count + class, strain, 1.0)]
            {
                columns[column].value += unit * sample.value / wave.class_size();
                columns[column].virial += sample.virial / wave.class_size();
            }
        }
        columns
    }
}

impl LongWaves {
    pub fn new(model: Model) -> Self {
        let columns = 2 * long_classes(model).len();
        Self {
            against_virials: vec![Regression::default(); columns],
            blocks: Blocks::up_to(MOST_BLOCKS, columns),
        }
    }

    pub fn fits(&self, model: Model, sweeps: u64) -> bool {
        let columns = 2 * long_classes(model).len();
        self.against_virials.len() == columns
            && self.against_virials.iter().all(Regression::is_sound)
            && self.blocks.fits(columns, sweeps..=sweeps)
    }

    pub fn learn(&mut self, samples: &[Sample]) {
        for (regression, sample) in self.against_virials.iter_mut().zip(samples) {
            regression.push(sample.virial, sample.value);
        }
    }

    pub fn measure(&mut self, samples: &[Sample]) {
        let controlled =
            |(sample, line): (&Sample, &Regression)| sample.value - line.slope() * sample.virial;
        self.blocks.push(samples.iter().zip(&self.against_virials).map(controlled));
    }

    pub fn record(&self) -> LongWaveRecord {
        let count = self.against_virials.len() / 2;
        LongWaveRecord {
            q4_green: self.blocks.table(0..count),
            screening: self.blocks.table(count..2 * count),
        }
    }
}
