//! What was measured of the simulated square, with its short waves put back.

use super::correlation::Curve;
use super::elasticity;
use super::softest_waves::SoftestWaves;
use super::uncertain::UncertainResponse;
use crate::Parameters;
use membrane::results::{Chains, Membrane};
use sheet_theory::{FixedBox, Harmonic, ShortWaves, largest_ratio};

/// The square that the membrane stands for. It is the whole sheet, or a patch of it, and may
/// also be a rectangle.
pub struct SimulatedSquare {
    pub parameters: Parameters,
    pub fixed_box: Option<FixedBox>,
    /// In a fixed box this includes any zero-point motion. At fixed tension it is classical.
    pub response: UncertainResponse,
    /// The classical correlations.
    pub curves: Vec<Curve>,
    /// The waves beyond the cutoff, at the measured stress.
    pub short_waves: ShortWaves,
    pub softest_waves: SoftestWaves,
    /// The relative error that one-loop matching leaves.
    pub one_loop_error: f64,
}

impl SimulatedSquare {
    /// This gives nothing if the `chains` have too few measurements for an error.
    pub fn new(chains: &Chains<Parameters>, membrane: &Membrane) -> Option<Self> {
        let parameters = chains.parameters();
        let (square, cutoff) = (parameters.simulated(), parameters.system.cutoff);
        let fixed_box = FixedBox::of(&square, cutoff);
        let response = elasticity::measured_response(chains, &parameters, fixed_box.as_ref())?;
        let contraction = response.value().contraction;
        let mut one_loop_error = parameters.one_loop_error();
        let stress = elasticity::stress(&response, &square, contraction, one_loop_error);
        let short_waves = ShortWaves::new(&square.under(stress.values()), cutoff);

        if square.is_clamped() {
            // The membrane was matched at a guess of its stress. Now we know the true one.
            let bare = Harmonic::of(&square).bending_form();
            let missed = bare + short_waves.bending_loop() - parameters.matched_bending();
            one_loop_error = one_loop_error.hypot(largest_ratio(missed, bare));
        }
        Some(Self {
            parameters,
            fixed_box,
            response,
            curves: Curve::measured(chains, &short_waves)?,
            short_waves,
            softest_waves: SoftestWaves::measured(chains, membrane, stress)?,
            one_loop_error,
        })
    }

    pub fn is_buckled(&self) -> bool {
        self.softest_waves.ridge_count() > 0
    }
}
