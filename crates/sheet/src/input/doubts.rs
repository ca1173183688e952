//! Warnings about sheets that are allowed, but whose trouble can be told before they are run.

use crate::Parameters;
use sheet_theory::{MeanField, ShortWaves};

/// Beyond this cutoff, a sweep takes about a second.
const SLOW_CUTOFF: u32 = 500;

/// Returns one warning for each kind of trouble, about the first of the `sheets` that has it.
pub fn doubts(sheets: &[Parameters]) -> Vec<String> {
    let checks = [has_no_results, is_steep, is_overstrained, has_low_cutoff, is_slow];
    checks.into_iter().filter_map(|check| sheets.iter().find_map(check)).collect()
}

fn has_no_results(parameters: &Parameters) -> Option<String> {
    Some(parameters.objection()?.text)
}

fn is_steep(Parameters { sheet, system, .. }: &Parameters) -> Option<String> {
    let mut slope = if sheet.is_plain() {
        ShortWaves::new(sheet, system.cutoff).guessed_slope()
    } else {
        (2.0 * MeanField::new(sheet).response().hidden_area()).sqrt()
    };
    if let Some(strain) = sheet.strain {
        // Ripples or buckles must hide all the area that the box lacks. That is half their mean
        // square slope.
        let missing_area = -strain.x.min(0.0) - strain.y.min(0.0);
        slope = slope.max((2.0 * missing_area).sqrt());
    }
    Some(sheet.doubt_about_slope(slope)?.text)
}

fn is_overstrained(Parameters { sheet, .. }: &Parameters) -> Option<String> {
    let stress = match sheet.strain {
        // Compression buckles a sheet, and does not strain its bonds.
        Some(strain) => sheet.material.stresses(strain.map(|share| share.max(0.0))),
        None => sheet.tension,
    };
    Some(sheet.doubt_about_stress(stress)?.text)
}

fn has_low_cutoff(parameters: &Parameters) -> Option<String> {
    let (sheet, usual) = (parameters.sheet, parameters.simulated().usual_cutoff());
    if parameters.system.cutoff >= usual || parameters.objection().is_some() {
        return None;
    }
    Some(format!(
        "the sheet of {sheet} has a `cutoff` below the usual {usual}, which widens its errors"
    ))
}

fn is_slow(Parameters { sheet, system, .. }: &Parameters) -> Option<String> {
    // The advice would not help a sheet that has no scale model.
    if system.cutoff <= SLOW_CUTOFF
        || sheet.obstacle_to_scaling(sheet.side_of_scale_model()).is_some()
    {
        return None;
    }
    Some(format!(
        "the sheet of {sheet} takes hours at its cutoff {}; `patch = true` takes about a minute, \
         with a wider error",
        system.cutoff
    ))
}
