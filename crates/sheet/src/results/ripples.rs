//! The ripples of a whole sheet: those of the simulated square, and any longer ones.

use super::correlation::Curve;
use super::extension::Extension;
use super::square::SimulatedSquare;
use super::uncertain::UncertainResponse;
use crate::Parameters;
use membrane::results::{Chains, Membrane};
use messages::{Warning, rounded, warning};
use sheet_theory::MeanField;

pub struct Ripples {
    pub square: SimulatedSquare,
    /// The way from the square to the sheet, if the square is only a patch.
    pub extension: Option<Extension>,
    /// The sheet's response. Of zero-point motion, it has only what a fixed box has simulated.
    pub response: UncertainResponse,
    /// The sheet's classical correlations.
    pub curves: Vec<Curve>,
    /// The relative error that all results share. It is that of one loop, and that of a patch's box.
    pub shared_error: f64,
}

impl Ripples {
    pub fn new(
        chains: &Chains<Parameters>,
        membrane: &Membrane,
        warnings: &mut Vec<Warning>,
    ) -> Option<Self> {
        let square = SimulatedSquare::new(chains, membrane)?;
        let sheet = square.parameters.sheet;
        let Some(patch) = square.parameters.patch else {
            return Some(Self {
                extension: None,
                response: square.response.clone(),
                curves: square
                    .curves
                    .iter()
                    .map(|curve| with_doubt_about_wrinkles(curve, &square))
                    .collect(),
                shared_error: square.one_loop_error,
                square,
            });
        };

        let extension = Extension::new(sheet, patch, &square.softest_waves);
        if extension.is_patch_too_small() || (sheet.is_supported() && square.is_buckled()) {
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
            curves: square.curves.iter().map(|curve| extension.correlation(curve)).collect(),
            shared_error: square.one_loop_error.hypot(extension.box_error()),
            extension: Some(extension),
            square,
        })
    }
}

/// A buckled sheet on a substrate can hardly change its number of wrinkles, and it starts with that
/// of a cold sheet. Ripples that stiffen it by the factor r would make the wrinkles r^¼ times as long,
/// and as much taller. We allow for that in a `curve` of its height.
fn with_doubt_about_wrinkles(curve: &Curve, square: &SimulatedSquare) -> Curve {
    let (mut curve, Parameters { sheet, stiffening, .. }) = (curve.clone(), square.parameters);
    if sheet.is_supported() && square.is_buckled() && !curve.kind.is_of_slopes {
        let rigidity = MeanField::new(&sheet).softest_rigidity(square.softest_waves.weaker_axis());
        let factor = (rigidity / stiffening).sqrt();
        let taller = Vec::from_iter(curve.values.values().iter().map(|value| factor * value));
        curve.values.allow_for(&taller);
    }
    curve
}
