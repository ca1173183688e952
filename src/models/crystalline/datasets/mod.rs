//! What a crystalline task adds to its group in the results file.

mod derivatives;
mod heights;

use super::energy::{System, Tension};
use super::parameters::{Kind, Parameters, Tracer};
use super::sampling::HeightRecord;
use super::sheet::{Material, OneLoopMatch, Sheet};
use crate::h5;
use crate::h5::{Store, get, get_choice, set, set_text, write_modes};
use strum::VariantNames;

use hdf5::{Group, Result};

impl Store for Parameters {
    const KINDS: &[&str] = Kind::VARIANTS;

    fn write_parameters(&self, group: &Group) -> Result<()> {
        let System { size, cutoff, young_modulus, cutoff_shape, components, tension } = self.system;
        self.sheet.iter().try_for_each(|matched| write_sheet(group, matched, self.system))?;
        set(group, "size", size)?;
        set(group, "cutoff", cutoff)?;
        set(group, "young_modulus", young_modulus)?;
        set_text(group, "cutoff_shape", cutoff_shape)?;
        set(group, "components", components)?;
        set(group, "tension_x", tension.x)?;
        set(group, "tension_y", tension.y)?;
        set(group, "derivatives", self.derivatives)?;
        let Some(tracer) = self.tracer else { return Ok(()) };
        set_text(group, "tracer_shape", tracer.shape)?;
        set(group, "inner_cutoff", tracer.inner_cutoff)?;
        set(group, "j", tracer.j)
    }

    fn read_parameters(group: &Group, kind: &str) -> Result<Self> {
        let mut system =
            System::new(get(group, "size")?, get(group, "cutoff")?, get(group, "young_modulus")?);
        // Format 1 has no shapes, components or tension.
        system.cutoff_shape = get_choice(group, "cutoff_shape")?.unwrap_or_default();
        if h5::has_attribute(group, "components")? {
            system.components = get(group, "components")?;
            system.tension = Tension { x: get(group, "tension_x")?, y: get(group, "tension_y")? };
        }
        let derivatives = h5::has_attribute(group, "derivatives")? && get(group, "derivatives")?;
        let free = Self { derivatives, ..Self::free(system) };
        Ok(
            match kind
                .parse()
                .map_err(|_| format!("{} has the unknown kind \"{kind}\"", group.name()))?
            {
                Kind::Membrane => free,
                Kind::Sheet => Self { sheet: Some(read_sheet(group)?), ..free },
                Kind::Shell => {
                    let (inner_cutoff, j) = (get(group, "inner_cutoff")?, get(group, "j")?);
                    let shape = get_choice(group, "tracer_shape")?.unwrap_or_default();
                    Self { tracer: Some(Tracer { inner_cutoff, j, shape }), ..free }
                }
            },
        )
    }

    fn write_modes(&self, group: &Group) -> Result<()> {
        let description = "(m_x, m_y) of the fluctuating modes, one of each pair +-m";
        write_modes(group, "modes", self.modes(), description)
    }

    fn write_observed(&self, group: &Group, observed: &HeightRecord) -> Result<()> {
        observed.derivatives.iter().try_for_each(|record| derivatives::write(group, record))?;
        heights::write(group, observed, self)
    }

    fn read_observed(&self, group: &Group, block_sweeps: &[u64]) -> Result<HeightRecord> {
        heights::read(group, block_sweeps, self)
    }
}

fn write_sheet(group: &Group, matched: &OneLoopMatch, system: System) -> Result<()> {
    let Sheet { material, size, temperature, tension } = matched.sheet;
    set_text(group, "material", material.substance)?;
    set_text(group, "material_label", &material.label())?;
    let numbers = [
        ("bending_rigidity_ev", material.bending_rigidity),
        ("young_modulus_n_per_m", material.young_modulus),
        ("poisson_ratio", material.poisson_ratio),
        ("lattice_constant_nm", material.lattice_constant),
        ("size_nm", size),
        ("temperature_k", temperature),
        ("tension_x_n_per_m", tension.x),
        ("tension_y_n_per_m", tension.y),
        ("stiffening", matched.stiffening),
        ("height_unit_nm", matched.height_unit(system)),
    ];
    numbers.into_iter().try_for_each(|(name, number)| set(group, name, number))
}

fn read_sheet(group: &Group) -> Result<OneLoopMatch> {
    let material = Material {
        substance: get_choice(group, "material")?.ok_or("no material")?,
        bending_rigidity: get(group, "bending_rigidity_ev")?,
        young_modulus: get(group, "young_modulus_n_per_m")?,
        poisson_ratio: get(group, "poisson_ratio")?,
        lattice_constant: get(group, "lattice_constant_nm")?,
    };
    let sheet = Sheet {
        material,
        size: get(group, "size_nm")?,
        temperature: get(group, "temperature_k")?,
        tension: Tension {
            x: get(group, "tension_x_n_per_m")?,
            y: get(group, "tension_y_n_per_m")?,
        },
    };
    Ok(OneLoopMatch { sheet, stiffening: get(group, "stiffening")? })
}
