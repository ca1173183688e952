//! Which values of a coupling to simulate, first to bracket its fixed point and then around it.
//!
//! All values come from one geometric grid with two steps to an octave. As the estimate of the fixed
//! point moves, the planner therefore keeps asking for values that it already has.

use super::rising;
use messages::rounded;
use std::ops::RangeInclusive;

const STEPS_PER_OCTAVE: f64 = 2.0;
/// The values are rounded to this many digits, so that they are easy to read and to type.
const DIGITS: usize = 2;
/// The search starts at these steps of the grid: the guess, and an octave to either side.
const FIRST_STEPS: [f64; 3] = [-2.0, 0.0, 2.0];
/// The study has these steps, counted from the one nearest to the fixed point. They reach from a
/// quarter of the fixed point to four times it, since the slope of the flow needs a wide range. The
/// terms of the fit and the paper's bootstrap need eight values.
const DESIGN: [f64; 8] = [-4.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0];
/// These steps are added if the data are so precise that the fit must keep close to the fixed point.
const INFILL: [f64; 5] = [-3.0, -1.5, -0.5, 0.5, 1.5];
/// Values within this factor of the fixed point are part of the study, whoever chose them.
const REACH: f64 = 6.0;
/// The values are wide enough if they reach this factor beyond the fixed point on both sides. That
/// is much less than the design, since the estimate may cross from one step to the next as it
/// sharpens, and this should not call for more values.
const LEAST_REACH: f64 = 1.8;

/// A geometric grid of couplings.
pub struct CouplingGrid {
    /// A guess at the fixed point, which is step 0 of the grid.
    pub guess: f64,
    /// The couplings that the model allows.
    pub range: RangeInclusive<f64>,
}

/// Which way, and how fast, the flow leads from one coupling g.
#[derive(Clone, Copy)]
pub struct Growth {
    coupling: f64,
    /// The logarithm of g′/g, which is positive below a stable fixed point.
    ln_ratio: f64,
}

impl Growth {
    /// The growth in an RG step that takes a `coupling` to the `next` one.
    pub fn of_step(coupling: f64, next: f64) -> Self {
        Self { coupling, ln_ratio: (next / coupling).ln() }
    }
}

impl CouplingGrid {
    /// The coupling at one `step` of the grid.
    pub fn at(&self, step: f64) -> f64 {
        let exact = self.guess * (step / STEPS_PER_OCTAVE).exp2();
        rounded(exact, DIGITS).clamp(*self.range.start(), *self.range.end())
    }

    fn nearest_step(&self, coupling: f64) -> f64 {
        (STEPS_PER_OCTAVE * (coupling / self.guess).log2()).round()
    }

    /// The couplings for one round of the search, given the `growths` so far in order of coupling.
    /// Each round goes an octave further, in the direction in which the flow points.
    pub fn search(&self, growths: &[Growth]) -> Vec<f64> {
        let mut steps = FIRST_STEPS.to_vec();
        if let (Some(lowest), Some(highest)) = (growths.first(), growths.last()) {
            if highest.ln_ratio > 0.0 {
                steps.push(self.nearest_step(highest.coupling) + STEPS_PER_OCTAVE);
            } else {
                steps.push(self.nearest_step(lowest.coupling) - STEPS_PER_OCTAVE);
            }
        }
        steps.into_iter().map(|step| self.at(step)).collect()
    }

    /// The couplings for a study whose fixed point is near the `centre`.
    ///
    /// It keeps those of the rising `couplings` that are within reach. If they are too few or too
    /// narrow, it adds the whole design. Otherwise it fills in between them if the fit, which goes
    /// from `low` to `high`, has had to drop several or `is_rejected`.
    pub fn around(
        &self,
        centre: f64,
        mut couplings: Vec<f64>,
        [low, high]: [f64; 2],
        is_rejected: bool,
    ) -> Vec<f64> {
        couplings.retain(|g| (centre / REACH..centre * REACH).contains(g));
        let is_wide = couplings.first().is_some_and(|&g| g < centre / LEAST_REACH)
            && couplings.last().is_some_and(|&g| g > centre * LEAST_REACH);
        let fitted = couplings.iter().filter(|g| (low..=high).contains(g)).count();
        let is_sparse = fitted + 1 < DESIGN.len();
        let has_room = couplings.len() < DESIGN.len() + INFILL.len();
        let new_steps: &[f64] = if couplings.len() < DESIGN.len() || !is_wide {
            &DESIGN
        } else if (is_sparse || is_rejected) && has_room {
            &INFILL
        } else {
            &[]
        };
        couplings.extend(new_steps.iter().map(|step| self.at(self.nearest_step(centre) + step)));
        rising(couplings)
    }
}

/// Finds where the `growths` first fall through zero, by linear interpolation in ln g.
pub fn interpolated_crossing(growths: &[Growth]) -> Option<f64> {
    let pair = growths.windows(2).find(|pair| pair[0].ln_ratio > 0.0 && pair[1].ln_ratio <= 0.0)?;
    let (below, above) = (pair[0], pair[1]);
    let share = below.ln_ratio / (below.ln_ratio - above.ln_ratio);
    Some(below.coupling * (above.coupling / below.coupling).powf(share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_follows_the_flow_beyond_its_first_runs() {
        let grid = CouplingGrid { guess: 10.0, range: 1e-12..=1e6 };
        let growth = |coupling, ln_ratio| Growth { coupling, ln_ratio };
        assert_eq!(grid.search(&[]), [5.0, 10.0, 20.0]);
        assert_eq!(grid.search(&[growth(5.0, 0.9), growth(40.0, 0.1)])[3], 80.0);
        assert_eq!(grid.search(&[growth(5.0, -0.1), growth(20.0, -0.9)])[3], 2.5);
    }
}
