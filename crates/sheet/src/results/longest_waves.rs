//! The longest wave along each axis, which is the first to buckle under compression.

use super::estimate::SheetEstimate;
use crate::theory::{Axis, PerAxis, Sheet};
use membrane::results::{Green, Membrane};
use stats::Estimate;

/// A wave is buckled if −s G and √g G both exceed this. The compression then outweighs the
/// stiffness 1/G that the wave has left, and its ridge stands out from the thermal noise.
const LEAST_RIDGE: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct LongestWaves {
    /// The stress along each axis, in N/m.
    pub stress: PerAxis<SheetEstimate>,
    /// The variance G of each wave, in the working units of the simulated square.
    pub green: PerAxis<Estimate>,
}

/// One of the two.
#[derive(Clone, Copy)]
pub struct LongestWave {
    pub stress: SheetEstimate,
    pub green: Estimate,
}

impl LongestWaves {
    /// Reads the waves from a `membrane` whose κ is `stiffening` times the material's.
    pub fn measured(
        membrane: &Membrane,
        stiffening: f64,
        stress: PerAxis<SheetEstimate>,
    ) -> Option<Self> {
        let longest = |along_axis: &[Green]| {
            // Under equal loads, the membrane has only the mean of the two axes.
            let wave = along_axis.first().or(membrane.green.first())?;
            Some(wave.q4_green.scaled(stiffening.recip()))
        };
        let green = PerAxis { x: longest(&membrane.green_x)?, y: longest(&membrane.green_y)? };
        Some(Self { stress, green })
    }

    pub fn along(&self, axis: Axis) -> LongestWave {
        LongestWave { stress: self.stress.along(axis), green: self.green.along(axis) }
    }

    /// Returns the wave along the axis that is pulled less, or compressed more.
    pub fn softest(&self) -> LongestWave {
        self.along(if self.stress.y.value < self.stress.x.value { Axis::Y } else { Axis::X })
    }

    /// Counts the axes along which this `square` has buckled.
    pub fn ridge_count(&self, square: &Sheet) -> usize {
        Axis::BOTH.into_iter().filter(|&axis| self.along(axis).is_buckled(square)).count()
    }
}

impl LongestWave {
    fn is_buckled(&self, square: &Sheet) -> bool {
        let compression = -self.stress.value / square.tension_unit();
        self.green.value * compression.min(square.coupling().sqrt()) > LEAST_RIDGE
    }

    /// Returns the wave's κ(q)/κ, which is its stiffness 1/G less the stress s.
    pub fn rigidity(&self, square: &Sheet) -> Estimate {
        let parts = [
            (1.0, self.green.recip()),
            (-square.tension_unit().recip(), self.stress.within_model()),
        ];
        Estimate::weighted_sum(parts.into_iter())
    }
}
