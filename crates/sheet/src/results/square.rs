//! What was measured of the simulated square, with its short waves put back.

use super::correlation::Curve;
use super::elasticity;
use super::longest_waves::LongestWaves;
use super::uncertain::UncertainResponse;
use crate::theory::{FixedBox, ShortWaves};
use crate::{Parameters, Record};
use membrane::results::Membrane;

/// The square that the membrane stands for. It is the whole sheet, or a patch of it.
pub struct SimulatedSquare {
    pub parameters: Parameters,
    pub fixed_box: Option<FixedBox>,
    /// In a fixed box this includes any zero-point motion. At fixed tension it is classical.
    pub response: UncertainResponse,
    /// The classical height correlation.
    pub curve: Curve,
    /// The waves beyond the cutoff, at the measured stress.
    pub short_waves: ShortWaves,
    pub longest_waves: LongestWaves,
    /// The relative error that one-loop matching leaves.
    pub one_loop_error: f64,
}

impl SimulatedSquare {
    /// This gives nothing if the `walkers` have too few measurements for an error.
    pub fn new(walkers: &[&Record], membrane: &Membrane) -> Option<Self> {
        let parameters = walkers[0].task.key.parameters;
        let (square, cutoff) = (parameters.simulated(), parameters.system.cutoff);
        let fixed_box = FixedBox::of(&square, cutoff);
        let response = elasticity::measured_response(walkers, &parameters, fixed_box.as_ref())?;
        let contraction = response.value().contraction;
        let stress =
            elasticity::stress(&response, &square, contraction, parameters.one_loop_error());
        let short_waves = ShortWaves::new(&square.under(stress.values()), cutoff);

        let mut one_loop_error = parameters.one_loop_error();
        if square.is_clamped() {
            // The membrane was matched at a guess of its stress. Now we know the true one.
            let missed_stiffening = 1.0 + short_waves.mean_stiffening() - parameters.stiffening;
            one_loop_error = one_loop_error.hypot(missed_stiffening);
        }
        Some(Self {
            parameters,
            fixed_box,
            response,
            curve: Curve::measured(walkers, &parameters, &short_waves)?,
            short_waves,
            longest_waves: LongestWaves::measured(membrane, parameters.stiffening, stress)?,
            one_loop_error,
        })
    }

    pub fn is_buckled(&self) -> bool {
        self.longest_waves.ridge_count(&self.parameters.simulated()) > 0
    }
}
