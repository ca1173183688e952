//! The ripples' share of the thermal expansion, at fixed tension.
//!
//! Warmer ripples hide more area, and so shrink the sheet. The linear coefficient is
//! −½ d(hidden area)/dT. We take it as a difference between the sheets at two temperatures.

use super::series_of;
use crate::results::constants::Constants;
use crate::results::estimate::{SheetEstimate, Shifts};
use crate::results::noise::{noise_of_series, shifts_in_series};
use crate::results::sheet_result::SheetResult;
use engine::report::Noises;
use membrane::energy::Tension;
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{Oscillators, Sheet, Statistics};
use stats::Noise;

/// The expansion of a frozen sheet is the difference of two equal areas. We know it no better than
/// to this share of the classical expansion.
const RESOLUTION: f64 = 1e-5;

/// The sheets that differ in their temperature alone.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ThermalExpansion {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub tension_n_per_m: Tension,
    /// The step from the lowest temperature to the highest.
    #[serde(flatten)]
    pub overall: Step,
    /// What its `expansion_per_k` would gain with waves up to q = 2π/a.
    pub expansion_per_doubled_cutoff: f64,
    /// The steps between neighbouring temperatures.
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
    /// The same with zero-point motion, whatever the statistics are. It takes a density.
    pub quantum_expansion_per_k: Option<SheetEstimate>,
    /// The first of those, with the expansion of the bonds. It takes a `bond_expansion`.
    pub total_expansion_per_k: Option<SheetEstimate>,
    pub distrusted: bool,
    /// Whether the run's error exceeds the whole expansion of a classical sheet. We do not compare
    /// with the value itself, because it says something that a frozen sheet's is 0 within a tiny error.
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

/// Finds a series for each material, size and tension that has several temperatures.
pub fn thermal_expansions(results: &[SheetResult]) -> Vec<ThermalExpansion> {
    let at_fixed_tension = results.iter().filter(|result| !result.clamped);
    let all_series = series_of(at_fixed_tension, |sheet| sheet.at_any_temperature());
    all_series.iter().map(|members| ThermalExpansion::new(members)).collect()
}

impl ThermalExpansion {
    /// The `members` are in the order of their temperatures.
    fn new(members: &[&SheetResult]) -> Self {
        let (coldest, hottest) = (members[0], members[members.len() - 1]);
        let steps = Vec::from_iter(members.windows(2).map(|pair| Step::new(pair[0], pair[1])));
        let area_per_doubled_cutoff =
            coldest.hidden_area_per_doubled_cutoff - hottest.hidden_area_per_doubled_cutoff;
        Self {
            constants: coldest.constants.clone(),
            size_nm: coldest.size_nm,
            tension_n_per_m: coldest.sheet.tension,
            overall: Step::new(coldest, hottest),
            expansion_per_doubled_cutoff: expansion_per_area(coldest, hottest)
                * area_per_doubled_cutoff,
            points: members.iter().map(|result| Point::new(result)).collect(),
            coldest: coldest.sheet,
            noises: noises(members, &steps),
            steps,
        }
    }
}

impl Point {
    fn new(result: &SheetResult) -> Self {
        Self {
            temperature_k: result.temperature_k,
            hidden_area: result.hidden_area,
            quantum_hidden_area: result.quantum.map(|quantum| quantum.hidden_area),
            distrusted: result.distrusted,
        }
    }
}

/// Returns 1/(2 ΔT), which turns the cold sheet's hidden area less the hot one's into an expansion.
fn expansion_per_area(cold: &SheetResult, hot: &SheetResult) -> f64 {
    0.5 / (hot.temperature_k - cold.temperature_k)
}

impl Step {
    fn new(cold: &SheetResult, hot: &SheetResult) -> Self {
        let weight = expansion_per_area(cold, hot);
        let expansion = |cold_area: SheetEstimate, hot_area: SheetEstimate| {
            SheetEstimate::weighted_sum([(weight, cold_area), (-weight, hot_area)])
        };
        let classical = weight * (cold.classical_hidden_area - hot.classical_hidden_area);
        let mut quantum = None;
        if let (Some(cold_quantum), Some(hot_quantum)) = (cold.quantum, hot.quantum) {
            let found = expansion(cold_quantum.hidden_area, hot_quantum.hidden_area);
            let stiffer = error_of_harmonic_oscillators(&cold.sheet, classical, found.value);
            quantum = Some(found.with_shifts(Shifts { stiffer, ..found.shifts }));
        }
        let expansion_per_k = match quantum {
            Some(quantum) if cold.sheet.quantum_density().is_some() => quantum,
            _ => expansion(cold.hidden_area, hot.hidden_area),
        };
        let of_bonds = 2.0 * weight * (hot.sheet.bond_strain() - cold.sheet.bond_strain()).mean();
        Self {
            lower_temperature_k: cold.temperature_k,
            higher_temperature_k: hot.temperature_k,
            expansion_per_k,
            quantum_expansion_per_k: quantum,
            total_expansion_per_k: cold
                .sheet
                .mounting
                .bonds
                .map(|_| expansion_per_k.plus(of_bonds)),
            distrusted: cold.distrusted || hot.distrusted,
            is_too_noisy: expansion_per_k.within_model().error >= classical.abs(),
        }
    }
}

/// Returns the error that a `quantum` expansion has because we take zero-point motion as harmonic.
///
/// Each of the two hidden areas has such an error. But in their difference it cancels if all waves
/// are classical, and also if all are frozen, where the expansion is 0. So we take the distance of the
/// expansion from the nearer of those two limits, times the anharmonicity of the oscillators.
fn error_of_harmonic_oscillators(sheet: &Sheet, classical: f64, quantum: f64) -> f64 {
    let quantum_sheet = Sheet { statistics: Statistics::Quantum, ..*sheet };
    let oscillators = Oscillators::new(&quantum_sheet, sheet.tension);
    let anharmonicity = oscillators.map_or(0.0, |oscillators| oscillators.anharmonicity());
    let distance_from_limits = quantum.abs().min((quantum - classical).abs());
    (anharmonicity * distance_from_limits).hypot(RESOLUTION * classical)
}

/// Says how the errors within each column of a series are correlated.
fn noises(members: &[&SheetResult], steps: &[Step]) -> Noises {
    let mut noises = Noises::new();
    let areas = Vec::from_iter(members.iter().map(|result| result.hidden_area));
    let expansions = Vec::from_iter(steps.iter().map(|step| step.expansion_per_k));
    noises.insert("points/hidden_area", noise_of_series(areas.iter().copied()));
    noises.insert("steps/expansion_per_k", noise_of_steps(members, &areas, &expansions));
    if members[0].sheet.mounting.bonds.is_some() {
        noises.insert("steps/total_expansion_per_k", noises["steps/expansion_per_k"].clone());
    }
    if members[0].quantum.is_some() {
        let quantum_results = members.iter().filter_map(|result| result.quantum);
        let areas = Vec::from_iter(quantum_results.map(|quantum| quantum.hidden_area));
        let expansions =
            Vec::from_iter(steps.iter().filter_map(|step| step.quantum_expansion_per_k));
        noises.insert("points/quantum_hidden_area", noise_of_series(areas.iter().copied()));
        noises
            .insert("steps/quantum_expansion_per_k", noise_of_steps(members, &areas, &expansions));
    }
    noises
}

/// Returns the noise of the `expansions` between neighbouring `areas`. Two neighbouring steps have
/// one area in common, with opposite signs.
fn noise_of_steps(
    members: &[&SheetResult],
    areas: &[SheetEstimate],
    expansions: &[SheetEstimate],
) -> Noise {
    Noise::of_sources(expansions.iter().enumerate().map(|(cold, &expansion)| {
        let hot = cold + 1;
        let weight = expansion_per_area(members[cold], members[hot]);
        let mut sources = shifts_in_series(expansion);
        sources.push((("sheet", cold), weight * areas[cold].within_model().error));
        sources.push((("sheet", hot), -weight * areas[hot].within_model().error));
        sources
    }))
}
