//! What a crystalline task adds to its group in the results file.

mod heights;

use super::energy::System;
use super::parameters::{Kind, Parameters};
use super::sampling::HeightRecord;
use super::sheet::{OneLoopMatch, Sheet};
use crate::h5::{Fields, Store, set, set_text};
use hdf5::Result;
use strum::VariantNames;

impl Store for Parameters {
    const KINDS: &[&str] = Kind::VARIANTS;

    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()> {
        let system = &mut self.system;
        file.number("size", &mut system.size)?;
        file.number("cutoff", &mut system.cutoff)?;
        file.number("young_modulus", &mut system.young_modulus)?;
        // Older files lack what they could not have.
        if file.has("cutoff_shape")? {
            file.choice("cutoff_shape", &mut system.cutoff_shape)?;
        }
        system.components = system.components.max(1);
        if file.has("components")? {
            file.number("components", &mut system.components)?;
            file.number("tension_x", &mut system.tension.x)?;
            file.number("tension_y", &mut system.tension.y)?;
        }
        if file.has("derivatives")? {
            file.number("derivatives", &mut self.derivatives)?;
        }
        match kind
            .parse()
            .map_err(|_| format!("{} has the unknown kind \"{kind}\"", file.group.name()))?
        {
            Kind::Membrane => Ok(()),
            Kind::Sheet => sheet_fields(file, self.sheet.get_or_insert_default(), *system),
            Kind::Shell => {
                let tracer = self.tracer.get_or_insert_default();
                if file.has("tracer_shape")? {
                    file.choice("tracer_shape", &mut tracer.shape)?;
                }
                file.number("inner_cutoff", &mut tracer.inner_cutoff)?;
                file.number("j", &mut tracer.j)
            }
        }
    }

    fn mode_fields(&self, file: &Fields) -> Result<()> {
        file.modes(
            ["modes", "(m_x, m_y) of the fluctuating modes, one of each pair +-m"],
            self.modes(),
        )
    }

    fn observed_fields(
        &self,
        file: &Fields,
        observed: &mut HeightRecord,
        sweeps: &[u64],
    ) -> Result<()> {
        heights::fields(file, self, observed, sweeps)
    }
}

fn sheet_fields(file: &Fields, matched: &mut OneLoopMatch, system: System) -> Result<()> {
    let Sheet { material, size, temperature, tension } = &mut matched.sheet;
    file.choice("material", &mut material.substance)?;
    file.number("bending_rigidity_ev", &mut material.bending_rigidity)?;
    file.number("young_modulus_n_per_m", &mut material.young_modulus)?;
    file.number("poisson_ratio", &mut material.poisson_ratio)?;
    file.number("lattice_constant_nm", &mut material.lattice_constant)?;
    file.number("size_nm", size)?;
    file.number("temperature_k", temperature)?;
    file.number("tension_x_n_per_m", &mut tension.x)?;
    file.number("tension_y_n_per_m", &mut tension.y)?;
    file.number("stiffening", &mut matched.stiffening)?;
    file.derived(|| set_text(file.group, "material_label", matched.sheet.material.label()))?;
    file.derived(|| set(file.group, "height_unit_nm", matched.height_unit(system)))
}
