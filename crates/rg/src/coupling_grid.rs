//! Which values of a coupling to simulate, first to bracket its fixed point and then around it.

use messages::rounded;
use std::ops::RangeInclusive;

/// The search starts at these steps of the grid.
const FIRST_STEPS: [f64; 3] = [-2.0, 0.0, 2.0];
/// About the step nearest to the fixed point. The slope of the flow wants a wide range, and the
/// fit's terms and the paper's bootstrap want eight values.
const DESIGN: [f64; 8] = [-4.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0];
/// For data so precise that the fit must keep close to the fixed point.
const INFILL: [f64; 5] = [-3.0, -1.5, -0.5, 0.5, 1.5];
/// Values within this factor of the fixed point are part of the study, whoever chose them.
const REACH: f64 = 6.0;

/// A geometric grid through a `guess` at the fixed point, with two steps to an octave.
pub struct CouplingGrid {
    pub guess: f64,
    pub range: RangeInclusive<f64>,
}

impl CouplingGrid {
    /// With two digits, to be read and typed.
    pub fn at(&self, step: f64) -> f64 {
        rounded(self.guess * (0.5 * step).exp2(), 2).clamp(*self.range.start(), *self.range.end())
    }

    fn nearest_step(&self, coupling: f64) -> f64 {
        (2.0 * (coupling / self.guess).log2()).round()
    }

    /// Goes an octave further each round, the way that the flow points. `growths` are (g, ln g′/g).
    pub fn search(&self, growths: &[(f64, f64)]) -> Vec<f64> {
        let further = match (growths.first(), growths.last()) {
            (_, Some(&(highest, growth))) if growth > 0.0 => Some(self.nearest_step(highest) + 2.0),
            (lowest, _) => lowest.map(|&(lowest, _)| self.nearest_step(lowest) - 2.0),
        };
        FIRST_STEPS.into_iter().chain(further).map(|step| self.at(step)).collect()
    }

    /// The rising `couplings` that are near the `centre`, and any more that a fit from `low` to
    /// `high` needs.
    pub fn around(
        &self,
        centre: f64,
        mut couplings: Vec<f64>,
        [low, high]: [f64; 2],
        is_rejected: bool,
    ) -> Vec<f64> {
        couplings.retain(|g| (centre / REACH..centre * REACH).contains(g));
        // The centre may cross from one step to the next as it sharpens, which is no reason for more.
        let is_wide =
            couplings.first() < Some(&(centre / 1.8)) && couplings.last() > Some(&(centre * 1.8));
        let is_sparse =
            couplings.iter().filter(|g| (low..=high).contains(g)).count() + 1 < DESIGN.len();
        let steps: &[f64] = match couplings.len() {
            count if count < DESIGN.len() || !is_wide => &DESIGN,
            count if (is_sparse || is_rejected) && count < DESIGN.len() + INFILL.len() => &INFILL,
            _ => &[],
        };
        couplings.extend(steps.iter().map(|step| self.at(self.nearest_step(centre) + step)));
        couplings.sort_by(f64::total_cmp);
        couplings.dedup();
        couplings
    }
}

/// Where `growths`, which are (g, ln g′/g), first fall through 0.
pub fn interpolated_crossing(growths: &[(f64, f64)]) -> Option<f64> {
    let pair = growths.windows(2).find(|pair| pair[0].1 > 0.0 && pair[1].1 <= 0.0)?;
    let ((low, up), (high, down)) = (pair[0], pair[1]);
    Some(low * (high / low).powf(up / (up - down)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_follows_the_flow_beyond_its_first_runs() {
        let grid = CouplingGrid { guess: 10.0, range: 1e-12..=1e6 };
        assert_eq!(grid.search(&[]), [5.0, 10.0, 20.0]);
        assert_eq!(grid.search(&[(5.0, 0.9), (40.0, 0.1)])[3], 80.0);
        assert_eq!(grid.search(&[(5.0, -0.1), (20.0, -0.9)])[3], 2.5);
    }
}
