//! The ripples' share of the thermal expansion: −½ d(hidden area)/dT, at fixed tension.

use super::estimate::{SHARED_SOURCES, SheetEstimate, Shifts, noise_of_series};
use super::{Constants, SheetResult, series_of};
use crate::theory::{Oscillators, Sheet, Statistics};
use engine::report::Noises;
use membrane::energy::Tension;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Noise;

/// Of the classical expansion. A frozen sheet's is a difference of equal areas, and known no better.
const RESOLUTION: f64 = 1e-5;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ThermalExpansion {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub tension_n_per_m: Tension,
    /// Between the lowest and the highest temperature.
    #[serde(flatten)]
    pub overall: Step,
    /// What `expansion_per_k` would gain with waves up to q = 2π/a.
    pub expansion_per_doubled_cutoff: f64,
    /// Between neighbours.
    pub steps: Vec<Step>,
    pub points: Vec<Point>,
    #[serde(skip)]
    pub coldest: Sheet,
    #[serde(skip)]
    pub noises: Noises,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Step {
    pub lower_temperature_k: f64,
    pub higher_temperature_k: f64,
    /// The linear coefficient, in the mean of the two axes.
    pub expansion_per_k: SheetEstimate,
    /// The quantum one, whatever the statistics are. `None` without a density.
    pub quantum_expansion_per_k: Option<SheetEstimate>,
    pub distrusted: bool,
    /// Whether the run's error exceeds a classical sheet's whole expansion. That of a frozen sheet
    /// is 0 within a far smaller error, and says something all the same.
    #[serde(skip)]
    pub is_too_noisy: bool,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Point {
    pub temperature_k: f64,
    pub hidden_area: SheetEstimate,
    pub quantum_hidden_area: Option<SheetEstimate>,
    pub distrusted: bool,
}

fn weight(cold: &SheetResult, hot: &SheetResult) -> f64 {
    0.5 / (hot.temperature_k - cold.temperature_k)
}

fn step(cold: &SheetResult, hot: &SheetResult) -> Step {
    let weight = weight(cold, hot);
    let expansion = |of_cold: SheetEstimate, of_hot: SheetEstimate| {
        SheetEstimate::weighted_sum([(weight, of_cold), (-weight, of_hot)])
    };
    let classical = weight * (cold.classical_hidden_area - hot.classical_hidden_area);
    let quantum = cold.quantum.zip(hot.quantum).map(|(of_cold, of_hot)| {
        let found = expansion(of_cold.hidden_area, of_hot.hidden_area);
        let stiffer = error_of_harmonic_waves(&cold.sheet, classical, found.value);
        found.varied_by(Shifts { stiffer, ..found.shifts })
    });
    let expansion_per_k = match quantum {
        Some(quantum) if cold.sheet.quantum_density().is_some() => quantum,
        _ => expansion(cold.hidden_area, hot.hidden_area),
    };
    Step {
        lower_temperature_k: cold.temperature_k,
        higher_temperature_k: hot.temperature_k,
        expansion_per_k,
        quantum_expansion_per_k: quantum,
        distrusted: cold.distrusted || hot.distrusted,
        is_too_noisy: expansion_per_k.within_model().error >= classical.abs(),
    }
}

/// What it costs an expansion to take the quantum waves as harmonic. That vanishes where all are
/// classical or all frozen, though each of the two hidden areas has such an error.
fn error_of_harmonic_waves(sheet: &Sheet, classical: f64, quantum: f64) -> f64 {
    let quantum_sheet = Sheet { statistics: Statistics::Quantum, ..*sheet };
    let coupling =
        Oscillators::new(&quantum_sheet, sheet.tension).map_or(0.0, |all| all.coupling());
    let in_doubt = quantum.abs().min((quantum - classical).abs());
    (coupling * in_doubt).hypot(RESOLUTION * classical)
}

/// Of a column of steps, from the `areas` at their ends. Neighbours have one of those in common.
fn noise_of_steps(
    sheets: &[&SheetResult],
    areas: &[SheetEstimate],
    expansions: &[SheetEstimate],
) -> Noise {
    Noise::of_sources(expansions.iter().enumerate().map(|(cold, expansion)| {
        let (hot, mut sources) = (cold + 1, expansion.shared_sources(SHARED_SOURCES));
        let weight = weight(sheets[cold], sheets[hot]);
        sources.push((("sheet", cold), weight * areas[cold].within_model().error));
        sources.push((("sheet", hot), -weight * areas[hot].within_model().error));
        sources
    }))
}

fn noises(sheets: &[&SheetResult], steps: &[Step]) -> Noises {
    let areas = Vec::from_iter(sheets.iter().map(|sheet| sheet.hidden_area));
    let expansions = Vec::from_iter(steps.iter().map(|step| step.expansion_per_k));
    let mut all = Noises::from([
        ("points/hidden_area", noise_of_series(areas.iter().copied())),
        ("steps/expansion_per_k", noise_of_steps(sheets, &areas, &expansions)),
    ]);
    if sheets[0].quantum.is_some() {
        let areas = Vec::from_iter(sheets.iter().filter_map(|one| Some(one.quantum?.hidden_area)));
        let expansions = Vec::from_iter(steps.iter().filter_map(|one| one.quantum_expansion_per_k));
        all.insert("points/quantum_hidden_area", noise_of_series(areas.iter().copied()));
        all.insert("steps/quantum_expansion_per_k", noise_of_steps(sheets, &areas, &expansions));
    }
    all
}

pub fn series(sheets: &[SheetResult]) -> Vec<ThermalExpansion> {
    let point = |sheet: &&SheetResult| Point {
        temperature_k: sheet.temperature_k,
        hidden_area: sheet.hidden_area,
        quantum_hidden_area: sheet.quantum.map(|quantum| quantum.hidden_area),
        distrusted: sheet.distrusted,
    };
    let expansion = |all: Vec<&SheetResult>| {
        let steps = Vec::from_iter(all.windows(2).map(|pair| step(pair[0], pair[1])));
        ThermalExpansion {
            constants: all[0].constants.clone(),
            size_nm: all[0].size_nm,
            tension_n_per_m: all[0].sheet.tension,
            overall: step(all[0], all[all.len() - 1]),
            expansion_per_doubled_cutoff: weight(all[0], all[all.len() - 1])
                * (all[0].hidden_area_per_doubled_cutoff
                    - all[all.len() - 1].hidden_area_per_doubled_cutoff),
            points: all.iter().map(point).collect(),
            coldest: all[0].sheet,
            noises: noises(&all, &steps),
            steps,
        }
    };
    series_of(sheets.iter().filter(|result| !result.clamped), |sheet| Sheet {
        temperature: 0.0,
        ..sheet
    })
    .into_iter()
    .map(expansion)
    .collect()
}
