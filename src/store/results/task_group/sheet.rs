//! What a sheet adds to the attributes of its membrane.

use crate::membrane::{System, Tension};
use crate::sheet::{OneLoopMatch, Material, Sheet, Substance};
use crate::store::results::h5::{get, get_choice, set, set_text};
use hdf5::{Group, Result};

pub fn write(group: &Group, matched: &OneLoopMatch, system: System) -> Result<()> {
    let Sheet { material, size, temperature, tension } = matched.sheet;
    set_text(group, "material", material.substance.name())?;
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

pub fn read(group: &Group) -> Result<OneLoopMatch> {
    let material = Material {
        substance: get_choice(group, "material", &Substance::ALL, Substance::name)?
            .ok_or("no material")?,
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
