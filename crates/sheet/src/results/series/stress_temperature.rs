//! The stress of a sheet in one fixed box against its temperature, and the frequency of its drum.

use super::series_of;
use crate::results::constants::Constants;
use crate::results::estimate::SheetEstimate;
use crate::results::noise::noise_of_series;
use crate::results::sheet_result::SheetResult;
use engine::report::Noises;
use schemars::JsonSchema;
use serde::Serialize;

/// The clamped sheets that differ in their temperature alone.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct StressTemperature {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub diameter_nm: Option<f64>,
    /// The strains that the input gives.
    pub strain_x: f64,
    pub strain_y: f64,
    /// A curve is distrusted if any of its sheets is.
    pub distrusted: bool,
    pub points: Vec<TemperaturePoint>,
    #[serde(skip)]
    pub noises: Noises,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct TemperaturePoint {
    pub temperature_k: f64,
    pub stress_x_n_per_m: SheetEstimate,
    pub stress_y_n_per_m: SheetEstimate,
    pub drum_frequency_mhz: Option<SheetEstimate>,
    pub rms_height_nm: SheetEstimate,
    pub buckled: bool,
    pub distrusted: bool,
}

/// Finds a curve for each fixed box that has several temperatures.
pub fn stress_temperature_curves(results: &[SheetResult]) -> Vec<StressTemperature> {
    let clamped = results.iter().filter(|result| result.clamped);
    let all_series = series_of(clamped, |sheet| sheet.at_any_temperature());
    all_series.iter().map(|members| StressTemperature::new(members)).collect()
}

impl TemperaturePoint {
    fn new(result: &SheetResult) -> Self {
        Self {
            temperature_k: result.temperature_k,
            stress_x_n_per_m: result.stress_x_n_per_m,
            stress_y_n_per_m: result.stress_y_n_per_m,
            drum_frequency_mhz: result.drum_frequency_mhz,
            rms_height_nm: result.rms_height_nm,
            buckled: result.buckled,
            distrusted: result.distrusted,
        }
    }
}

impl StressTemperature {
    /// The `members` are in the order of their temperatures.
    fn new(members: &[&SheetResult]) -> Self {
        let coldest = members[0];
        let points = Vec::from_iter(members.iter().map(|result| TemperaturePoint::new(result)));
        let noise = |column: fn(&TemperaturePoint) -> SheetEstimate| {
            noise_of_series(points.iter().map(column))
        };
        let of_frequency =
            noise(|point| point.drum_frequency_mhz.unwrap_or(SheetEstimate::exact(0.0)));
        Self {
            constants: coldest.constants.clone(),
            size_nm: coldest.size_nm,
            diameter_nm: coldest.diameter_nm,
            strain_x: coldest.strain_x.value,
            strain_y: coldest.strain_y.value,
            distrusted: members.iter().any(|result| result.distrusted),
            noises: Noises::from([
                ("points/stress_x_n_per_m", noise(|point| point.stress_x_n_per_m)),
                ("points/stress_y_n_per_m", noise(|point| point.stress_y_n_per_m)),
                ("points/drum_frequency_mhz", of_frequency),
                ("points/rms_height_nm", noise(|point| point.rms_height_nm)),
            ]),
            points,
        }
    }
}
