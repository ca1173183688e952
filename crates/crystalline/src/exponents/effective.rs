//! Effective exponents, which need no fit.
//!
//! The effective η of a band is the one that its local slope against ln l would give if there were
//! no corrections to scaling. So it tends to η as x = |m|/l goes to 0. Coupled chains measure that
//! slope at one cutoff. Without them, we take it between two cutoffs.

use super::data::{BANDS, BandAverages, DerivativeAverages, Observable};
use engine::report::Noises;
use membrane::sampling::Variable;
use rg::PowerLaw;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Sources};

/// The effective η of one band, as the report has it.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct EffectiveEta {
    /// The coupling u of the family.
    pub coupling: f64,
    /// The slope is taken between these two cutoffs. They are equal for a derivative.
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    /// The band's mean |m|, over the geometric mean of the cutoffs.
    pub x: f64,
    pub green_eta: Estimate,
    /// This is `None` if K(M) is too noisy.
    pub screening_eta: Option<Estimate>,
    pub distrusted: bool,
}

/// The effective exponents of a study, with the sources of the noise in each.
#[derive(Default)]
pub struct EffectiveEtas {
    pub rows: Vec<EffectiveEta>,
    green_sources: Vec<NoiseSources>,
    screening_sources: Vec<NoiseSources>,
}

/// The name of one run. Exponents that draw on the same run are correlated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RunName {
    coupling_bits: u64,
    cutoff: u32,
    /// The grid of any coupled chains.
    grid: Option<u32>,
}

type NoiseSources = Sources<(RunName, usize)>;

/// The effective η of one observable in one band.
struct Slope {
    eta: Estimate,
    sources: NoiseSources,
}

impl EffectiveEtas {
    /// Takes the slope that the coupled chains of each membrane have measured.
    pub fn of_derivatives(families: &[Vec<DerivativeAverages>]) -> Self {
        let mut all = Self::default();
        for family in families {
            for averages in family {
                all.add_derivatives(family[0].membrane.coupling(), averages);
            }
        }
        all
    }

    /// Takes the slopes between pairs of membranes in each family.
    pub fn of_differences(families: &[Vec<BandAverages>]) -> Self {
        let mut all = Self::default();
        for family in families {
            for (smaller, larger) in pairs_of(family) {
                all.add_differences(family[0].membrane.coupling(), smaller, larger);
            }
        }
        all
    }

    /// Says how the `rows` are correlated, under the names of the report's columns.
    pub fn noises(&self) -> Noises {
        Noises::from([
            ("effective/green_eta", Noise::of_sources(self.green_sources.clone())),
            ("effective/screening_eta", Noise::of_sources(self.screening_sources.clone())),
        ])
    }

    fn add_derivatives(&mut self, coupling: f64, averages: &DerivativeAverages) {
        let cutoff = averages.membrane.cutoff;
        let run = RunName { coupling_bits: coupling.to_bits(), cutoff, grid: averages.grid };
        for (band, modes) in averages.every_band().enumerate() {
            let Some(green) = measured_slope(averages, run, Observable::Green, band) else {
                continue;
            };
            let screening = measured_slope(averages, run, Observable::Screening, band);
            self.rows.push(EffectiveEta {
                coupling,
                smaller_cutoff: cutoff,
                larger_cutoff: cutoff,
                x: modes.moment(1.0) / f64::from(cutoff),
                green_eta: green.eta,
                screening_eta: screening.as_ref().map(|slope| slope.eta),
                distrusted: averages.distrusted,
            });
            self.add_sources(green, screening);
        }
    }

    fn add_differences(&mut self, coupling: f64, smaller: &BandAverages, larger: &BandAverages) {
        let smaller_cutoff = smaller.membrane.cutoff;
        let larger_cutoff = larger.membrane.cutoff;
        let mean_cutoff = (f64::from(smaller_cutoff) * f64::from(larger_cutoff)).sqrt();
        for (band, modes) in BANDS.iter().enumerate().take(smaller.band_count()) {
            let Some(green) = slope_between(smaller, larger, Observable::Green, band) else {
                continue;
            };
            let screening = slope_between(smaller, larger, Observable::Screening, band);
            self.rows.push(EffectiveEta {
                coupling,
                smaller_cutoff,
                larger_cutoff,
                x: modes.moment(1.0) / mean_cutoff,
                green_eta: green.eta,
                screening_eta: screening.as_ref().map(|slope| slope.eta),
                distrusted: smaller.distrusted || larger.distrusted,
            });
            self.add_sources(green, screening);
        }
    }

    fn add_sources(&mut self, green: Slope, screening: Option<Slope>) {
        self.green_sources.push(green.sources);
        self.screening_sources.push(screening.map(|slope| slope.sources).unwrap_or_default());
    }
}

/// Solves slope = `constant` + `lever` · η for the derivative of one band by ln l.
fn measured_slope(
    averages: &DerivativeAverages,
    run: RunName,
    observable: Observable,
    band: usize,
) -> Option<Slope> {
    let derivatives = averages.of_every_band();
    let column = averages.column_in(derivatives, Variable::Cutoff, observable, band)?;
    let Estimate { value, error } = derivatives.estimate(column);
    let PowerLaw { constant, lever } = observable.power_law();
    Some(Slope {
        eta: Estimate::new(value - constant, error).scaled(lever.recip()),
        sources: Noise::from(derivatives).sources(column, lever.recip(), run),
    })
}

/// Does the same for the slope of one band between two independent membranes.
fn slope_between(
    smaller: &BandAverages,
    larger: &BandAverages,
    observable: Observable,
    band: usize,
) -> Option<Slope> {
    let smaller_column = smaller.column(observable, band)?;
    let larger_column = larger.column(observable, band)?;
    let smaller_cutoff = f64::from(smaller.membrane.cutoff);
    let larger_cutoff = f64::from(larger.membrane.cutoff);
    let law = observable.power_law();
    let eta = law.eta_between(
        (smaller_cutoff, smaller.logs.estimate(smaller_column)),
        (larger_cutoff, larger.logs.estimate(larger_column)),
    );
    let eta_per_rise = law.eta_per_rise(smaller_cutoff, larger_cutoff);
    let mut sources = sources_of(smaller, smaller_column, -eta_per_rise);
    sources.extend(sources_of(larger, larger_column, eta_per_rise));
    Some(Slope { eta, sources })
}

/// The sources of the noise in `factor` times one `column` of a membrane's logarithms.
fn sources_of(averages: &BandAverages, column: usize, factor: f64) -> NoiseSources {
    let run = RunName {
        coupling_bits: averages.membrane.coupling().to_bits(),
        cutoff: averages.membrane.cutoff,
        grid: None,
    };
    Noise::from(&averages.logs).sources(column, factor, run)
}

/// Pairs each membrane of a family with the next whose cutoff is at least twice as large. Nearer
/// ones would show little but noise. A family that is too narrow for that pairs its two ends.
fn pairs_of(family: &[BandAverages]) -> Vec<(&BandAverages, &BandAverages)> {
    let mut pairs = Vec::new();
    for smaller in family {
        let twice_the_cutoff = 2 * smaller.membrane.cutoff;
        if let Some(larger) = family.iter().find(|one| one.membrane.cutoff >= twice_the_cutoff) {
            pairs.push((smaller, larger));
        }
    }
    let (first, last) = (&family[0], &family[family.len() - 1]);
    if pairs.is_empty() && last.membrane.cutoff > first.membrane.cutoff {
        pairs.push((first, last));
    }
    pairs
}
