//! The sheets that make a curve together, and what its rows say of their material.

use super::SheetResult;
use crate::theory::Sheet;
use schemars::JsonSchema;
use serde::Serialize;

/// Those of a sheet's material.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Constants {
    /// The input's, or else the `material_label`.
    pub name: String,
    pub material: &'static str,
    /// With the constants that differ from those of its name.
    pub material_label: String,
    pub bending_rigidity_ev: f64,
    pub young_modulus_n_per_m: f64,
    pub poisson_ratio: f64,
    pub lattice_constant_nm: f64,
    pub areal_density_mg_per_m2: Option<f64>,
    /// `quantum` or `classical`. It is the latter if the density is unknown.
    pub statistics: &'static str,
}

impl Constants {
    pub fn of(sheet @ Sheet { material, .. }: &Sheet) -> Self {
        Self {
            name: material.name.map_or_else(|| material.label(), |name| name.to_string()),
            material: material.substance.into(),
            material_label: material.label(),
            bending_rigidity_ev: material.bending_rigidity,
            young_modulus_n_per_m: material.young_modulus,
            poisson_ratio: material.poisson_ratio,
            lattice_constant_nm: material.lattice_constant,
            areal_density_mg_per_m2: material.density(),
            statistics: sheet.effective_statistics().into(),
        }
    }
}

/// Sets of two or more sheets that differ only in what `fixed` sets to a constant. Of a sheet
/// that was run in several ways, the largest square counts, and of those the largest cutoff.
pub fn series_of<'a>(
    sheets: impl Iterator<Item = &'a SheetResult>,
    fixed: impl Fn(Sheet) -> Sheet,
) -> Vec<Vec<&'a SheetResult>> {
    let mut sorted = Vec::from_iter(sheets);
    sorted.sort_by_key(|result| {
        let (sheet, material) = (result.sheet, result.sheet.material);
        let labels = (material.name, material.areal_density.map(f64::to_bits), sheet.statistics);
        let extent = std::cmp::Reverse((result.simulated_size_nm.to_bits(), result.cutoff));
        (fixed(sheet).words(), labels, sheet.words(), extent)
    });
    sorted.dedup_by_key(|result| result.sheet);
    let runs = sorted.chunk_by(|a, b| fixed(a.sheet) == fixed(b.sheet));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}
