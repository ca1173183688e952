//! Effective exponents, which need no fit: the slope of one band, at one cutoff or between two.

use super::bands::{BANDS, Band, BandAverages, Observable};
use super::derivatives::DerivativeAverages;
use engine::report::Noises;
use membrane::sampling::Variable;
use rg::PowerLaw;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Sources};

/// The effective η of one band.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Effective {
    pub coupling: f64,
    /// The two are the same for a derivative.
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    /// The band's mean |m|, over the geometric mean of the cutoffs.
    pub x: f64,
    pub green_eta: Estimate,
    /// `None` if K(M) is too noisy.
    pub screening_eta: Option<Estimate>,
    pub distrusted: bool,
}

/// Of each observable. A membrane is named by its coupling, its cutoff and the grid of any coupled chains.
type PairSources = [Sources<((u64, u32, Option<u32>), usize)>; 2];

pub fn of_families(families: &[Vec<BandAverages>]) -> (Vec<Effective>, Noises) {
    with_noises(families.iter().flat_map(|family| of_family(family)))
}

pub fn of_derivatives(families: &[Vec<DerivativeAverages>]) -> (Vec<Effective>, Noises) {
    let of_band = |coupling: f64, averages: &DerivativeAverages, (band, modes): (usize, Band)| {
        let (cutoff, derivatives) = (averages.membrane.cutoff, averages.of_every_band());
        let [green, screening] = Observable::BOTH.map(|observable| {
            let (column, PowerLaw { constant, lever }) = (
                averages.column_of(derivatives, Variable::Cutoff, observable, band)?,
                observable.power_law(),
            );
            let Estimate { value, error } = derivatives.estimate(column);
            let sources = Noise::from(derivatives).sources(
                column,
                lever.recip(),
                (coupling.to_bits(), cutoff, averages.grid),
            );
            Some((Estimate::new(value - constant, error).scaled(lever.recip()), sources))
        });
        let ((green_eta, green_sources), (screening_eta, screening_sources)) =
            (green?, screening.unzip());
        let row = Effective {
            coupling,
            smaller_cutoff: cutoff,
            larger_cutoff: cutoff,
            x: modes.moment(1.0) / f64::from(cutoff),
            green_eta,
            screening_eta,
            distrusted: averages.distrusted,
        };
        Some((row, [green_sources, screening_sources.unwrap_or_default()]))
    };
    let members = families
        .iter()
        .flat_map(|family| family.iter().map(|member| (family[0].membrane.coupling(), member)));
    with_noises(members.flat_map(|(coupling, member)| {
        member.every_band().enumerate().filter_map(move |band| of_band(coupling, member, band))
    }))
}

fn with_noises(rows: impl Iterator<Item = (Effective, PairSources)>) -> (Vec<Effective>, Noises) {
    let (rows, sources): (Vec<_>, Vec<_>) = rows.unzip();
    let noise = |which: usize| Noise::of_sources(sources.iter().map(|both| both[which].clone()));
    (rows, Noises::from([("effective/green_eta", noise(0)), ("effective/screening_eta", noise(1))]))
}

/// Pairs each cutoff of a family with the next that is at least twice as large; nearer ones would
/// show little but noise. A narrower family has one pair, of its ends.
fn of_family(family: &[BandAverages]) -> Vec<(Effective, PairSources)> {
    let (first, last) = (&family[0], &family[family.len() - 1]);
    let partner = |smaller: &BandAverages| {
        family.iter().find(|larger| larger.membrane.cutoff >= 2 * smaller.membrane.cutoff)
    };
    let mut pairs: Vec<_> =
        family.iter().filter_map(|smaller| Some((smaller, partner(smaller)?))).collect();
    if pairs.is_empty() && last.membrane.cutoff > first.membrane.cutoff {
        pairs.push((first, last));
    }
    let between = |smaller: &BandAverages, larger: &BandAverages, band: usize| {
        let [l, big_l] = [smaller.membrane.cutoff, larger.membrane.cutoff].map(f64::from);
        let eta = |observable: Observable| {
            let log = |averages: &BandAverages| {
                Some(averages.logs.estimate(averages.column(observable, band)?))
            };
            Some(observable.power_law().eta_between((l, log(smaller)?), (big_l, log(larger)?)))
        };
        let sources = |observable: Observable| {
            let factor = observable.power_law().eta_per_rise(l, big_l);
            let of = |member: &BandAverages, factor: f64| {
                let (column, name) = (
                    member.column(observable, band)?,
                    (member.membrane.coupling().to_bits(), member.membrane.cutoff, None),
                );
                Some(Noise::from(&member.logs).sources(column, factor, name))
            };
            Some([of(smaller, -factor)?, of(larger, factor)?].concat())
        };
        let row = Effective {
            coupling: first.membrane.coupling(),
            smaller_cutoff: smaller.membrane.cutoff,
            larger_cutoff: larger.membrane.cutoff,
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
