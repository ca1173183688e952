//! Measurements on the free membrane: ⟨|φ(m)|²⟩ for every mode, and the mean square height.

use super::HeightRecord;
use super::elasticity::Elasticity;
use super::long_waves::LongWaves;
use crate::membrane::{CutoffShape, Field, Mode, Model, System};
use crate::stats::{Binning, Blocks};
use serde::{Deserialize, Serialize};

/// The modes up to here carry most of the height and nearly all of its noise. For them, |φ|² is
/// replaced by its exact mean given all other modes, which has the same average and less noise.
const SMOOTHED_CUTOFF: u32 = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// Σ_m |φ(m)|², and then |φ|² summed over the members of each class of modes.
    blocks: Blocks,
    /// Σ_m |φ(m)|² with no smoothing.
    plain_sums: Binning,
    /// It starts at the next measurement, so in a task from format 1 it covers the later sweeps.
    #[serde(default)]
    elasticity: Option<Elasticity>,
    #[serde(default)]
    pub long_waves: Option<LongWaves>,
}

impl Heights {
    pub fn new(model: Model) -> Self {
        Self {
            blocks: Blocks::new(1 + Mode::classes(model.reach()).count()),
            plain_sums: Binning::default(),
            elasticity: None,
            long_waves: (model.cutoff_shape == CutoffShape::Soft).then(|| LongWaves::new(model)),
        }
    }

    pub fn fits(&self, model: Model, sweeps: u64) -> bool {
        let has_long_waves = model.cutoff_shape == CutoffShape::Soft;
        self.blocks.fits(1 + Mode::classes(model.reach()).count(), sweeps..=sweeps)
            && self.plain_sums.is_sound()
            && self.elasticity.as_ref().is_none_or(|own| own.fits(model, sweeps))
            && self.long_waves.is_some() == has_long_waves
            && self.long_waves.as_ref().is_none_or(|own| own.fits(model, sweeps))
    }

    pub fn measure(&mut self, field: &Field, modes: &[Mode]) {
        let sums = self.blocks.current();
        let mut plain_sum = 0.0;
        for &m in modes {
            let mut square = field.amplitude(m).norm_sqr();
            plain_sum += 2.0 * square;
            if m.max_norm() <= SMOOTHED_CUTOFF {
                let energy = field.mode_energy(m);
                square =
                    (field.amplitude(m) + energy.shift_to_minimum()).norm_sqr() + energy.variance();
            }
            sums[0] += 2.0 * square;
            sums[1 + m.class_index()] += square;
        }
        self.blocks.end_sweep();
        self.plain_sums.push(plain_sum);
        self.elasticity.get_or_insert_with(|| Elasticity::new(field.model())).measure(field, modes);
    }

    pub fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    pub fn tau_int(&self) -> f64 {
        self.plain_sums.tau_int()
    }

    /// The measurements and the field's last `amplitudes`, in the paper's units.
    pub fn record(&self, system: System, amplitudes: &[num_complex::Complex64]) -> HeightRecord {
        let model = system.model();
        let classes = Mode::classes(model.reach());
        let squares = self.blocks.table(1..1 + classes.clone().count());
        let squares = squares.coarsened(self.tau_int()).means().unwrap_or_default();
        HeightRecord {
            mean_square_height: self.blocks.table(0..1).scaled(system.area_unit()),
            q4_green: classes
                .zip(squares)
                .filter(|&(m, _)| model.contains(m))
                .map(|(m, sum)| sum.scaled(m.bending() / m.class_size()))
                .collect(),
            snapshot: amplitudes.iter().map(|value| value * system.amplitude_unit()).collect(),
            elasticity: self.elasticity.as_ref().map(|own| own.record(model, self.tau_int())),
            long_waves: self.long_waves.as_ref().map(LongWaves::record),
        }
    }
}
