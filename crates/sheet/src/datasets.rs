//! A sheet's task in the results file. It has the attributes and datasets of its free membrane, and
//! further attributes that say which sheet that membrane stands for.
//!
//! The same functions write and read. [`Fields`] either stores each value that it is lent, or
//! overwrites it with the stored one.

use crate::Parameters;
use crate::identity::KIND;
use crate::theory::{Material, Patch, Sheet};
use engine::h5::{Fields, Store, get_text, set, set_text};
use hdf5::Result;
use membrane::OnMembrane;
use membrane::energy::Clamping;
use membrane::sampling::HeightRecord;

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

fn material_fields(file: &Fields, material: &mut Material) -> Result<()> {
    file.choice("material", &mut material.substance)?;
    file.number("bending_rigidity_ev", &mut material.bending_rigidity)?;
    file.number("young_modulus_n_per_m", &mut material.young_modulus)?;
    file.number("poisson_ratio", &mut material.poisson_ratio)?;
    file.number("lattice_constant_nm", &mut material.lattice_constant)?;
    if file.has_optional("areal_density_mg_per_m2", material.areal_density.is_some())? {
        file.number("areal_density_mg_per_m2", material.areal_density.get_or_insert_default())?;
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
    file.number("patch_scaled_nm", &mut patch.scaled_size)
}
