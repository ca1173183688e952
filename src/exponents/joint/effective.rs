//! Effective exponents, which need no fit: the slope of one band between two cutoffs.

use super::bands::{BANDS, BandAverages, Observable};
use crate::stats::Estimate;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Effective {
    pub coupling: f64,
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    /// The band's mean |m|, over the geometric mean of the cutoffs.
    pub x: f64,
    pub green_eta: Estimate,
    /// `None` if K(M) is too noisy.
    pub screening_eta: Option<Estimate>,
}

/// Pairs each cutoff of a family with the next that is at least twice as large; nearer ones would
/// show little but noise. A narrower family has one pair, of its ends.
pub fn of_family(family: &[BandAverages]) -> Vec<Effective> {
    let (first, last) = (&family[0], &family[family.len() - 1]);
    let partner =
        |smaller: &BandAverages| family.iter().find(|larger| larger.cutoff >= 2 * smaller.cutoff);
    let mut pairs: Vec<_> =
        family.iter().filter_map(|smaller| Some((smaller, partner(smaller)?))).collect();
    if pairs.is_empty() && last.cutoff > first.cutoff {
        pairs.push((first, last));
    }
    let between = |smaller: &BandAverages, larger: &BandAverages, band: usize| {
        let [l, big_l] = [smaller.cutoff, larger.cutoff].map(f64::from);
        let eta = |observable: Observable| {
            let log = |averages: &BandAverages| {
                Some(averages.logs.estimate(averages.column(observable, band)?))
            };
            Some(observable.power_law().eta_between((l, log(smaller)?), (big_l, log(larger)?)))
        };
        Some(Effective {
            coupling: first.coupling(),
            smaller_cutoff: smaller.cutoff,
            larger_cutoff: larger.cutoff,
            x: BANDS[band].moment(1.0) / (l * big_l).sqrt(),
            green_eta: eta(Observable::Green)?,
            screening_eta: eta(Observable::Screening),
        })
    };
    let bands =
        pairs.into_iter().flat_map(|(a, b)| (0..a.band_count()).map(move |band| (a, b, band)));
    bands.filter_map(|(smaller, larger, band)| between(smaller, larger, band)).collect()
}
