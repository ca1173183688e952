//! The ripples' share of the thermal expansion: −½ d(hidden area)/dT, at fixed tension.

use super::{Constants, SheetResult, series_of};
use crate::membrane::Tension;
use crate::sheet::Sheet;
use crate::stats::Estimate;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct ThermalExpansion {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub tension_n_per_m: Tension,
    /// Between the lowest and the highest temperature.
    #[serde(flatten)]
    pub overall: Step,
    /// Between neighbours.
    pub steps: Vec<Step>,
    pub points: Vec<Point>,
    #[serde(skip)]
    pub coldest: Sheet,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Step {
    pub lower_temperature_k: f64,
    pub higher_temperature_k: f64,
    /// The linear coefficient, in the mean of the two axes.
    pub expansion_per_k: Estimate,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Point {
    pub temperature_k: f64,
    pub hidden_area: Estimate,
}

pub fn series(sheets: &[SheetResult]) -> Vec<ThermalExpansion> {
    let step = |cold: &SheetResult, hot: &SheetResult| {
        let weight = 0.5 / (hot.temperature_k - cold.temperature_k);
        let parts = [(weight, cold.hidden_area), (-weight, hot.hidden_area)];
        Step {
            lower_temperature_k: cold.temperature_k,
            higher_temperature_k: hot.temperature_k,
            expansion_per_k: Estimate::weighted_sum(parts.into_iter()),
        }
    };
    let point = |own: &&SheetResult| Point {
        temperature_k: own.temperature_k,
        hidden_area: own.hidden_area,
    };
    let expansion = |all: Vec<&SheetResult>| ThermalExpansion {
        constants: all[0].constants.clone(),
        size_nm: all[0].size_nm,
        tension_n_per_m: all[0].tension_n_per_m,
        overall: step(all[0], all[all.len() - 1]),
        steps: all.windows(2).map(|pair| step(pair[0], pair[1])).collect(),
        points: all.iter().map(point).collect(),
        coldest: all[0].sheet,
    };
    series_of(sheets, |sheet| Sheet { temperature: 0.0, ..sheet })
        .into_iter()
        .map(expansion)
        .collect()
}
