//! What the input has said of a sheet, as every row of the report repeats it.

use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::Sheet;

/// The fields that say which material a row of the report is about, in which box and on what.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Constants {
    /// The name that the input gives, or else the `material_label`.
    pub name: String,
    pub material: &'static str,
    /// The material, with any constants that differ from its usual ones.
    pub material_label: String,
    /// In an anisotropic material, these three are geometric means over the two axes.
    pub bending_rigidity_ev: f64,
    pub young_modulus_n_per_m: f64,
    pub poisson_ratio: f64,
    pub lattice_constant_nm: f64,
    pub areal_density_mg_per_m2: Option<f64>,
    /// This is `quantum` or `classical`, and always the latter if the density is unknown.
    pub statistics: &'static str,
    /// An isotropic material has these too, as they follow from its κ, Y, ν and a.
    pub bending_rigidity_x_ev: f64,
    pub bending_rigidity_y_ev: f64,
    pub bending_rigidity_xy_ev: f64,
    pub c11_n_per_m: f64,
    pub c22_n_per_m: f64,
    pub c12_n_per_m: f64,
    pub c66_n_per_m: f64,
    pub lattice_constant_y_nm: f64,
    /// The sides of the box. A row's `size_nm` is their geometric mean.
    pub size_x_nm: f64,
    pub size_y_nm: f64,
    /// These four are 0 for a sheet that lacks them.
    pub substrate_stiffness_ev_per_nm4: f64,
    pub defect_density_per_nm2: f64,
    pub defect_area_nm2: f64,
    pub curvature_disorder_per_nm: f64,
}

impl Constants {
    pub(super) fn of(sheet: &Sheet) -> Self {
        let material = &sheet.material;
        let (rigidities, elastic) = (material.all_rigidities(), material.all_elastic_constants());
        Self {
            name: material.name_or_label(),
            material: material.substance.into(),
            material_label: material.label(),
            bending_rigidity_ev: material.bending_rigidity,
            young_modulus_n_per_m: material.young_modulus,
            poisson_ratio: material.poisson_ratio,
            lattice_constant_nm: material.lattice_constant,
            areal_density_mg_per_m2: material.density(),
            statistics: sheet.effective_statistics().into(),
            bending_rigidity_x_ev: rigidities.x,
            bending_rigidity_y_ev: rigidities.y,
            bending_rigidity_xy_ev: rigidities.xy,
            c11_n_per_m: elastic.c11,
            c22_n_per_m: elastic.c22,
            c12_n_per_m: elastic.c12,
            c66_n_per_m: elastic.c66,
            lattice_constant_y_nm: material.lattice_constants().y,
            size_x_nm: sheet.sides().x,
            size_y_nm: sheet.sides().y,
            substrate_stiffness_ev_per_nm4: sheet.substrate_stiffness,
            defect_density_per_nm2: sheet.disorder.defect_density,
            defect_area_nm2: sheet.disorder.defect_area,
            curvature_disorder_per_nm: sheet.disorder.curvature,
        }
    }
}
