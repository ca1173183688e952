//! The report on sheets. Its serialised form is part of `analyze --json`, so its field names are fixed.

use crate::results::{
    self, ClampedCurve, Collection, SheetResult, StressStrain, StressTemperature, ThermalExpansion,
};
use crate::{Record, headlines, sources, text};
use engine::report::{Correlations, Headline, Section, Source};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    pub sheets: Vec<SheetResult>,
    /// The curves through sheets that differ in their tension alone.
    pub stress_strain: Vec<StressStrain>,
    /// The curves through sheets that differ in their strain alone.
    pub clamped_stress_strain: Vec<ClampedCurve>,
    /// The curves through sheets that differ in their temperature alone.
    pub thermal_expansion: Vec<ThermalExpansion>,
    /// The same for clamped sheets.
    pub stress_temperature: Vec<StressTemperature>,
}

/// These fields say which sheet a row is about.
pub const IDENTITY_COLUMNS: &[&str] = &[
    "name",
    "material",
    "material_label",
    "size_nm",
    "size_x_nm",
    "size_y_nm",
    "substrate_stiffness_ev_per_nm4",
    "defect_density_per_nm2",
    "defect_area_nm2",
    "curvature_disorder_per_nm",
    "temperature_k",
    "tension_n_per_m_x",
    "tension_n_per_m_y",
    "strain_x",
    "strain_y",
    "mounting_clamped_temperature_k",
    "mounting_clamped_tension_n_per_m_x",
    "mounting_clamped_tension_n_per_m_y",
    "direction_x",
    "direction_y",
];

impl Report {
    /// Analyses `records` that are in the order of their keys. If the same study has measured η,
    /// the stress-strain curves are compared with that value, and otherwise with the built-in one.
    pub(crate) fn new(
        records: &[&Record],
        measured_eta: Option<Estimate>,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let collection = Collection::new(records, warnings);
        let results = collection.sheets.iter().map(|walkers| collection.result(walkers, warnings));
        let sheets = Vec::from_iter(results.flatten());
        let stress_temperature = results::stress_temperature_curves(&sheets);
        let thermal_expansion = results::thermal_expansions(&sheets);
        warnings.extend(results::missing_density(&sheets));
        let stress_strain = results::stress_strain_curves(&sheets, measured_eta, warnings);
        let clamped_stress_strain = results::clamped_curves(&sheets, warnings);
        Self { sheets, stress_strain, clamped_stress_strain, thermal_expansion, stress_temperature }
    }
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.sheets.is_empty()
    }

    fn sources(&self) -> Vec<Source> {
        sources::sources(self)
    }

    fn headlines(&self) -> Vec<Headline> {
        headlines::headlines(self)
    }

    fn correlations(&self) -> Correlations<'_> {
        let mut all = Correlations::default();
        all.add("sheets", &self.sheets, |row| Some(&row.noises), &[]);
        all.add("stress_strain", &self.stress_strain, |row| Some(&row.noises), &[]);
        all.add("clamped_stress_strain", &self.clamped_stress_strain, |row| Some(&row.noises), &[]);
        all.add("thermal_expansion", &self.thermal_expansion, |row| Some(&row.noises), &[]);
        all.add("stress_temperature", &self.stress_temperature, |row| Some(&row.noises), &[]);
        all
    }

    fn summary(&self, _full: bool) -> Vec<String> {
        [text::overview(&self.sheets), text::curves(self)].concat()
    }

    fn tables(&self) -> Vec<String> {
        let numbered = (1..).zip(&self.sheets);
        numbered.flat_map(|(number, result)| text::details(number, result)).collect()
    }
}
