//! A sheet's task in the results file. It has the attributes and datasets of its free membrane, and
//! further attributes that say which sheet that membrane stands for.
//!
//! The same functions write and read. [`Fields`] either stores each value that it is lent, or
//! overwrites it with the stored one.

use crate::Parameters;
use crate::identity::KIND;
use engine::h5::{Fields, Store, get_text, set, set_text};
use hdf5::{H5Type, Result};
use membrane::energy::Clamping;
use membrane::sampling::HeightRecord;
use membrane::{OnMembrane, Realisation, further_terms_fields};
use sheet_theory::{Disorder, Material, Mounting, Patch, Sheet};

impl Store for Parameters {
    const KINDS: &[&str] = &[KIND];

    fn parameter_fields(&mut self, file: &Fields, _kind: &str) -> Result<()> {
        let mut membrane = membrane::Parameters::free(self.system);
        membrane.parameter_fields(file, "membrane")?;
        self.system = membrane.system;

        material_fields(file, &mut self.sheet.material)?;
        file.number("size_nm", &mut self.sheet.size)?;
        file.number("temperature_k", &mut self.sheet.temperature)?;
        file.number("stiffening", &mut self.stiffening)?;
        load_fields(file, &mut self.sheet)?;
        if self.sheet.is_clamped() {
            clamping_fields(file, self.clamping.get_or_insert_default())?;
        }
        if file.has("statistics")? {
            file.choice("statistics", &mut self.sheet.statistics)?;
        } else {
            self.sheet.statistics = self.sheet.statistics_up_to_format_3();
        }
        if file.has_optional("patch_nm", self.patch.is_some())? {
            patch_fields(file, self.patch.get_or_insert_default())?;
        }
        if file.has_optional("copy", self.copy > 0)? {
            file.number("copy", &mut self.copy)?;
        }
        optional_number(file, "auxiliary_to", &mut self.auxiliary_to)?;
        further_sheet_fields(file, &mut self.sheet)?;
        mounting_fields(file, &mut self.sheet.mounting)?;
        further_terms_fields(file, &mut self.terms)?;
        Realisation::fields(file, &mut self.realisation)?;
        file.derived(|| set(file.group, "height_unit_nm", self.height_unit()))
    }

    fn mode_fields(&self, file: &Fields) -> Result<()> {
        self.membrane().mode_fields(file)
    }

    fn observed_fields(
        &self,
        file: &Fields,
        observed: &mut HeightRecord,
        sweeps: &[u64],
    ) -> Result<()> {
        self.membrane().observed_fields(file, observed, sweeps)
    }
}

fn optional_number<T>(file: &Fields, name: &str, number: &mut Option<T>) -> Result<()>
where
    T: H5Type + Copy + Default,
{
    if file.has_optional(name, number.is_some())? {
        file.number(name, number.get_or_insert_default())?;
    }
    Ok(())
}

/// A sheet has attributes for the shape of its box, its substrate and its disorder only if it has those.
fn further_sheet_fields(file: &Fields, sheet: &mut Sheet) -> Result<()> {
    optional_number(file, "size_x_over_y", &mut sheet.aspect_ratio)?;
    if sheet.aspect_ratio.is_some() {
        file.derived(|| set(file.group, "size_x_nm", sheet.sides().x))?;
        file.derived(|| set(file.group, "size_y_nm", sheet.sides().y))?;
    }
    if file.has_optional("substrate_stiffness_ev_per_nm4", sheet.is_supported())? {
        file.number("substrate_stiffness_ev_per_nm4", &mut sheet.substrate_stiffness)?;
    }
    if file.has_optional("defect_density_per_nm2", sheet.disorder != Disorder::default())? {
        file.number("defect_density_per_nm2", &mut sheet.disorder.defect_density)?;
        file.number("defect_area_nm2", &mut sheet.disorder.defect_area)?;
        file.number("curvature_disorder_per_nm", &mut sheet.disorder.curvature)?;
    }
    Ok(())
}

fn mounting_fields(file: &Fields, mounting: &mut Mounting) -> Result<()> {
    if file.has_optional("clamped_temperature_k", mounting.clamped_at.is_some())? {
        let state = mounting.clamped_at.get_or_insert_default();
        file.number("clamped_temperature_k", &mut state.temperature)?;
        file.number("clamped_tension_x_n_per_m", &mut state.tension.x)?;
        file.number("clamped_tension_y_n_per_m", &mut state.tension.y)?;
    }
    if file.has_optional("given_strain_x", mounting.given_strain.is_some())? {
        let strain = mounting.given_strain.get_or_insert_default();
        file.number("given_strain_x", &mut strain.x)?;
        file.number("given_strain_y", &mut strain.y)?;
    }
    for (kind, expansion) in [("bond", &mut mounting.bonds), ("frame", &mut mounting.frame)] {
        let [x, y, table] =
            ["x_per_k", "y_per_k", "table"].map(|end| format!("{kind}_expansion_{end}"));
        if file.has_optional(&x, expansion.is_some())? {
            let expansion = expansion.get_or_insert_default();
            file.number(&x, &mut expansion.mean_per_k.x)?;
            file.number(&y, &mut expansion.mean_per_k.y)?;
            optional_number(file, &table, &mut expansion.table_checksum)?;
        }
    }
    optional_number(file, "diameter_nm", &mut mounting.diameter)
}

fn material_fields(file: &Fields, material: &mut Material) -> Result<()> {
    file.choice("material", &mut material.substance)?;
    file.number("bending_rigidity_ev", &mut material.bending_rigidity)?;
    file.number("young_modulus_n_per_m", &mut material.young_modulus)?;
    file.number("poisson_ratio", &mut material.poisson_ratio)?;
    file.number("lattice_constant_nm", &mut material.lattice_constant)?;
    optional_number(file, "areal_density_mg_per_m2", &mut material.areal_density)?;
    optional_number(file, "lattice_constant_y_nm", &mut material.lattice_constant_y)?;
    if file.has_optional("bending_rigidity_x_ev", material.rigidities.is_some())? {
        let rigidities = material.rigidities.get_or_insert_default();
        file.number("bending_rigidity_x_ev", &mut rigidities.x)?;
        file.number("bending_rigidity_y_ev", &mut rigidities.y)?;
        file.number("bending_rigidity_xy_ev", &mut rigidities.xy)?;
    }
    if file.has_optional("c11_n_per_m", material.elastic_constants.is_some())? {
        let constants = material.elastic_constants.get_or_insert_default();
        file.number("c11_n_per_m", &mut constants.c11)?;
        file.number("c22_n_per_m", &mut constants.c22)?;
        file.number("c12_n_per_m", &mut constants.c12)?;
        file.number("c66_n_per_m", &mut constants.c66)?;
    }
    if file.is_reading && file.has("sheet_name")? {
        let Ok(name) = get_text(file.group, "sheet_name")?.parse() else {
            return Err(format!("{} has too long a sheet_name", file.group.name()).into());
        };
        material.name = Some(name);
    }
    if let Some(name) = material.name {
        file.derived(|| set_text(file.group, "sheet_name", name))?;
    }
    file.derived(|| set_text(file.group, "material_label", material.label()))
}

/// A sheet has either a strain or a tension.
fn load_fields(file: &Fields, sheet: &mut Sheet) -> Result<()> {
    if file.has_optional("strain_x", sheet.is_clamped())? {
        let strain = sheet.strain.get_or_insert_default();
        file.number("strain_x", &mut strain.x)?;
        file.number("strain_y", &mut strain.y)
    } else {
        file.number("tension_x_n_per_m", &mut sheet.tension.x)?;
        file.number("tension_y_n_per_m", &mut sheet.tension.y)
    }
}

fn clamping_fields(file: &Fields, clamping: &mut Clamping) -> Result<()> {
    let [xx, yy, xy] = &mut clamping.moduli;
    file.number("clamping_modulus_xx", xx)?;
    file.number("clamping_modulus_yy", yy)?;
    file.number("clamping_modulus_xy", xy)?;
    file.number("clamping_shear_modulus", &mut clamping.shear_modulus)?;
    let [x, y] = &mut clamping.strain;
    file.number("clamping_strain_x", x)?;
    file.number("clamping_strain_y", y)?;
    let [x, y] = &mut clamping.ridges;
    file.number("clamping_ridge_x", x)?;
    file.number("clamping_ridge_y", y)
}

fn patch_fields(file: &Fields, patch: &mut Patch) -> Result<()> {
    file.number("patch_nm", &mut patch.size)?;
    file.number("patch_tension_x_n_per_m", &mut patch.tension.x)?;
    file.number("patch_tension_y_n_per_m", &mut patch.tension.y)?;
    optional_number(file, "patch_x_over_y", &mut patch.aspect_ratio)?;
    file.number("patch_scaled_nm", &mut patch.scaled_size)
}
