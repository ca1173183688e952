//! The attributes that say which sheet a task is of.

use crate::Parameters;
use crate::parameters::KIND;
use crate::theory::{Material, OneLoopMatch, Patch, Sheet};
use engine::h5::{Fields, Store, get_text, set, set_text};
use hdf5::Result;
use membrane::OnMembrane;
use membrane::energy::{Clamping, System};
use membrane::sampling::HeightRecord;

impl Store for Parameters {
    const KINDS: &[&str] = &[KIND];

    /// A sheet has the attributes of its free membrane, and then its own.
    fn parameter_fields(&mut self, file: &Fields, _kind: &str) -> Result<()> {
        let mut membrane = membrane::Parameters::free(self.system);
        membrane.parameter_fields(file, "membrane")?;
        self.system = membrane.system;
        sheet_fields(file, &mut self.matched, self.system)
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

fn sheet_fields(file: &Fields, matched: &mut OneLoopMatch, system: System) -> Result<()> {
    let Sheet { material, size, temperature, tension, strain, .. } = &mut matched.sheet;
    material_fields(file, material)?;
    file.number("size_nm", size)?;
    file.number("temperature_k", temperature)?;
    file.number("stiffening", &mut matched.stiffening)?;
    if file.has_optional("strain_x", strain.is_some())? {
        let strain = strain.get_or_insert_default();
        file.number("strain_x", &mut strain.x)?;
        file.number("strain_y", &mut strain.y)?;
        clamping_fields(file, matched.clamping.get_or_insert_default())?;
    } else {
        file.number("tension_x_n_per_m", &mut tension.x)?;
        file.number("tension_y_n_per_m", &mut tension.y)?;
    }
    if file.has("statistics")? {
        file.choice("statistics", &mut matched.sheet.statistics)?;
    } else {
        matched.sheet.statistics = matched.sheet.statistics_up_to_format_3();
    }
    if file.has_optional("patch_nm", matched.patch.is_some())? {
        let Patch { size, tension, scaled_size } = matched.patch.get_or_insert_default();
        file.number("patch_nm", size)?;
        file.number("patch_tension_x_n_per_m", &mut tension.x)?;
        file.number("patch_tension_y_n_per_m", &mut tension.y)?;
        file.number("patch_scaled_nm", scaled_size)?;
    }
    if file.has_optional("copy", matched.copy > 0)? {
        file.number("copy", &mut matched.copy)?;
    }
    file.derived(|| set(file.group, "height_unit_nm", matched.height_unit(system)))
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
        let name = get_text(file.group, "sheet_name")?.parse();
        let too_long = |_| format!("{} has too long a sheet_name", file.group.name());
        material.name = Some(name.map_err(too_long)?);
    }
    file.derived(|| material.name.map_or(Ok(()), |name| set_text(file.group, "sheet_name", name)))?;
    file.derived(|| set_text(file.group, "material_label", material.label()))
}

fn clamping_fields(file: &Fields, clamping: &mut Clamping) -> Result<()> {
    let Clamping {
        moduli: [xx, yy, xy],
        shear_modulus,
        strain: [x, y],
        ridges: [along_x, along_y],
    } = clamping;
    let numbers = [
        ("modulus_xx", xx),
        ("modulus_yy", yy),
        ("modulus_xy", xy),
        ("shear_modulus", shear_modulus),
        ("strain_x", x),
        ("strain_y", y),
        ("ridge_x", along_x),
        ("ridge_y", along_y),
    ];
    numbers
        .into_iter()
        .try_for_each(|(name, number)| file.number(&format!("clamping_{name}"), number))
}
