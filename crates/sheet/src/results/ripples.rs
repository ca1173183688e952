//! The ripples of a whole sheet: those of the simulated square, and any longer ones.

use super::correlation::Curve;
use super::extension::Extension;
use super::square::SimulatedSquare;
use super::uncertain::UncertainResponse;
use crate::Record;
use membrane::results::Membrane;
use messages::{Warning, rounded, warning};

pub struct Ripples {
    pub square: SimulatedSquare,
    /// The way from the square to the sheet, if the square is only a patch.
    pub extension: Option<Extension>,
    /// The sheet's response. Of zero-point motion, it has only what a fixed box has simulated.
    pub response: UncertainResponse,
    /// The sheet's classical height correlation.
    pub curve: Curve,
    /// The relative error that all results share. It is that of one loop, and that of a patch's box.
    pub shared_error: f64,
}

impl Ripples {
    pub fn new(
        walkers: &[&Record],
        membrane: &Membrane,
        warnings: &mut Vec<Warning>,
    ) -> Option<Self> {
        let square = SimulatedSquare::new(walkers, membrane)?;
        let sheet = square.parameters.sheet;
        let Some(patch) = square.parameters.patch else {
            return Some(Self {
                extension: None,
                response: square.response.clone(),
                curve: square.curve.clone(),
                shared_error: square.one_loop_error,
                square,
            });
        };

        let extension = Extension::new(sheet, patch, &square.longest_waves);
        if extension.is_patch_too_small() {
            let side = rounded(patch.size, 3);
            warnings.push(warning!(
                "patch-too-small",
                "the sheet of {sheet} is left out, since its stress is too low for its patch of \
                 {side} nm; give a larger `patch`, or `patch = false`"
            ));
            return None;
        }
        Some(Self {
            response: extension.response(&square.response),
            curve: extension.correlation(&square.curve),
            shared_error: square.one_loop_error.hypot(extension.box_error()),
            extension: Some(extension),
            square,
        })
    }
}
