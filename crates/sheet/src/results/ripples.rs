//! The response and the height correlation of a whole sheet, from which its results follow.

use super::correlation::Curve;
use super::estimate::{SheetEstimate, Uncertain};
use super::extension::{Extension, FEWEST_TENSION_LENGTHS};
use super::{buckling, elasticity, values, waves};
use crate::Record;
use crate::theory::{FixedBox, ShortWaves};
use membrane::results::Membrane;
use messages::{Warning, rounded, warning};
use stats::Estimate;

pub struct Ripples {
    /// As [`elasticity::response`] has it.
    pub response: Uncertain,
    /// It is classical.
    pub curve: Curve,
    /// These five are of the simulated square.
    pub fixed_box: Option<FixedBox>,
    pub is_buckled: bool,
    pub short: ShortWaves,
    pub own_stress: [SheetEstimate; 2],
    pub longest_greens: [Estimate; 2],
    pub extension: Option<Extension>,
    /// Relative. The second includes the first, and the error of a patch's box.
    pub one_loop_error: f64,
    pub shared_error: f64,
}

impl Ripples {
    pub fn new(
        walkers: &[&Record],
        membrane: &Membrane,
        warnings: &mut Vec<Warning>,
    ) -> Option<Self> {
        let (system, matched) = (walkers[0].task.key.system, walkers[0].task.key.matched);
        let (sheet, square) = (matched.sheet, matched.simulated());
        let fixed_box = FixedBox::of(&square, system.cutoff);
        let mut response =
            Uncertain::from(elasticity::response(walkers, matched, system, fixed_box.as_ref())?);
        let contractions = [response.values()[0], response.values()[1]];
        let own_stress =
            elasticity::stresses(&response, &square, contractions, matched.error(system));
        let short = ShortWaves::new(&square.under(values(own_stress)), system.cutoff);
        // A clamped sheet was matched at a guess of its stress.
        let mismatch =
            sheet.strain.map_or(0.0, |_| 1.0 + short.mean_stiffening() - matched.stiffening);
        let one_loop_error = matched.error(system).hypot(mismatch);
        let longest_greens = waves::longest_greens(membrane, matched.stiffening)?;
        let extension = matched.patch.map(|patch| {
            let rigidity = waves::slackest_rigidity(&square, own_stress, longest_greens);
            Extension::new(sheet, patch, own_stress, rigidity)
        });
        let mut curve = Curve::measured(walkers, matched, system, &short)?;
        let mut shared_error = one_loop_error;
        if let Some(extension) = &extension {
            if extension.has_harmonic_waves() && extension.tension_lengths < FEWEST_TENSION_LENGTHS
            {
                warnings.push(warning!("patch-too-small",
                    "the sheet of {sheet} is left out, since its stress is too low for its patch of {} nm; give a larger `patch`, or `patch = false`",
                    rounded(square.size, 3)
                ));
                return None;
            }
            (response, curve) = (extension.response(&response), extension.correlation(&curve));
            shared_error = shared_error.hypot(extension.box_error());
        }

        Some(Self {
            response,
            curve,
            fixed_box,
            is_buckled: buckling::buckled_axes(&square, own_stress, longest_greens).contains(&true),
            short,
            own_stress,
            longest_greens,
            extension,
            one_loop_error,
            shared_error,
        })
    }
}
