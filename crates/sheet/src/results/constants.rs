//! What the input has said of a sheet, as every row of the report repeats it.

use membrane::energy::{Biaxial, Tension};
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{Expansion, Mounting, Sheet};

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
    pub mounting: MountingRow,
}

/// The fields that say how a sheet is held.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct MountingRow {
    /// What its strains count from, in words.
    pub strain_origin: &'static str,
    /// These two are the state of `clamped_at`.
    pub clamped_temperature_k: Option<f64>,
    pub clamped_tension_n_per_m: Option<Tension>,
    /// These two are means over the temperatures from that of the origin to that of the sheet.
    pub bond_expansion_per_k: Option<Biaxial>,
    pub frame_expansion_per_k: Option<Biaxial>,
    /// If those come from tables, these checksums tell one table from another.
    pub bond_expansion_table: Option<String>,
    pub frame_expansion_table: Option<String>,
}

impl MountingRow {
    fn of(Mounting { clamped_at, bonds, frame, .. }: Mounting) -> Self {
        let table = |own: Option<Expansion>| Some(format!("{:08x}", own?.table_checksum?));
        Self {
            strain_origin: match (clamped_at, bonds) {
                (Some(_), _) => "the clamped state",
                (None, Some(_)) => "the flat lattice at 0 K",
                (None, None) => "the flat lattice at the sheet's temperature",
            },
            clamped_temperature_k: clamped_at.map(|state| state.temperature),
            clamped_tension_n_per_m: clamped_at.map(|state| state.tension),
            bond_expansion_per_k: bonds.map(|expansion| expansion.mean_per_k),
            frame_expansion_per_k: frame.map(|expansion| expansion.mean_per_k),
            bond_expansion_table: table(bonds),
            frame_expansion_table: table(frame),
        }
    }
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
            mounting: MountingRow::of(sheet.mounting),
        }
    }
}
