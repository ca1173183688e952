//! Effective exponents, which need no fit: the slope of one band between two cutoffs.

use super::bands::{BANDS, BandAverages, Observable};
use crate::exponents::Noises;
use crate::stats::{Estimate, Noise, Sources};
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
    pub distrusted: bool,
}

/// Of each observable. A membrane is named by its coupling and cutoff.
type PairSources = [Sources<((u64, u32), usize)>; 2];

pub fn of_families(families: &[Vec<BandAverages>]) -> (Vec<Effective>, Noises) {
    let (rows, sources): (Vec<_>, Vec<_>) = families.iter().flat_map(|own| of_family(own)).unzip();
    let noise = |which: usize| Noise::of_sources(sources.iter().map(|both| both[which].clone()));
    (rows, Noises::from([("effective/green_eta", noise(0)), ("effective/screening_eta", noise(1))]))
}

/// Pairs each cutoff of a family with the next that is at least twice as large; nearer ones would
/// show little but noise. A narrower family has one pair, of its ends.
fn of_family(family: &[BandAverages]) -> Vec<(Effective, PairSources)> {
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
        let sources = |observable: Observable| {
            let factor = observable.power_law().eta_per_rise(l, big_l);
            let of = |own: &BandAverages, factor: f64| {
                let (column, name) =
                    (own.column(observable, band)?, (own.coupling().to_bits(), own.cutoff));
                Some(Noise::from(&own.logs).sources(column, factor, name))
            };
            Some([of(smaller, -factor)?, of(larger, factor)?].concat())
        };
        let row = Effective {
            coupling: first.coupling(),
            smaller_cutoff: smaller.cutoff,
            larger_cutoff: larger.cutoff,
            x: BANDS[band].moment(1.0) / (l * big_l).sqrt(),
            green_eta: eta(Observable::Green)?,
            screening_eta: eta(Observable::Screening),
            distrusted: smaller.distrusted || larger.distrusted,
        };
        Some((row, Observable::BOTH.map(|observable| sources(observable).unwrap_or_default())))
    };
    let bands =
        pairs.into_iter().flat_map(|(a, b)| (0..a.band_count()).map(move |band| (a, b, band)));
    bands.filter_map(|(smaller, larger, band)| between(smaller, larger, band)).collect()
}
