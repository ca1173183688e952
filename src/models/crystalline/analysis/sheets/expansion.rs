//! The ripples' share of the thermal expansion: −½ d(hidden area)/dT, at fixed tension.

use super::{Constants, SheetResult, series_of};
use crate::models::crystalline::energy::Tension;
use crate::models::crystalline::sheet::Sheet;
use crate::models::prelude::*;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ThermalExpansion {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub tension_n_per_m: Tension,
    /// Between the lowest and the highest temperature.
    #[serde(flatten)]
    pub overall: Step,
    /// What `expansion_per_k` would gain with waves up to q = 2π/a. No error includes that.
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
    pub expansion_per_k: Estimate,
    pub distrusted: bool,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Point {
    pub temperature_k: f64,
    pub hidden_area: Estimate,
    pub distrusted: bool,
}

fn weight(cold: &SheetResult, hot: &SheetResult) -> f64 {
    0.5 / (hot.temperature_k - cold.temperature_k)
}

fn noise_of_steps(sheets: &[&SheetResult]) -> Noise {
    let errors = Vec::from_iter(sheets.iter().map(|sheet| sheet.hidden_area.error));
    Noise::of_steps(&errors, |step| weight(sheets[step], sheets[step + 1]))
}

pub fn series(sheets: &[SheetResult]) -> Vec<ThermalExpansion> {
    let step = |cold: &SheetResult, hot: &SheetResult| {
        let weight = weight(cold, hot);
        let parts = [(weight, cold.hidden_area), (-weight, hot.hidden_area)];
        Step {
            lower_temperature_k: cold.temperature_k,
            higher_temperature_k: hot.temperature_k,
            expansion_per_k: Estimate::weighted_sum(parts.into_iter()),
            distrusted: cold.distrusted || hot.distrusted,
        }
    };
    let point = |sheet: &&SheetResult| Point {
        temperature_k: sheet.temperature_k,
        hidden_area: sheet.hidden_area,
        distrusted: sheet.distrusted,
    };
    let expansion = |all: Vec<&SheetResult>| ThermalExpansion {
        constants: all[0].constants.clone(),
        size_nm: all[0].size_nm,
        tension_n_per_m: all[0].tension_n_per_m,
        overall: step(all[0], all[all.len() - 1]),
        expansion_per_doubled_cutoff: weight(all[0], all[all.len() - 1])
            * (all[0].hidden_area_per_doubled_cutoff
                - all[all.len() - 1].hidden_area_per_doubled_cutoff),
        steps: all.windows(2).map(|pair| step(pair[0], pair[1])).collect(),
        points: all.iter().map(point).collect(),
        coldest: all[0].sheet,
        noises: Noises::from([("steps/expansion_per_k", noise_of_steps(&all))]),
    };
    series_of(sheets, |sheet| Sheet { temperature: 0.0, ..sheet })
        .into_iter()
        .map(expansion)
        .collect()
}
