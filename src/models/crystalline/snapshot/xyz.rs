//! The last configurations of sheets as extended XYZ, in ångström.

use super::atoms::Atoms;
use super::displacements::InPlane;
use super::waves::{framed, height_waves};
use crate::mc::complex_normal;
use crate::models::crystalline::Record;
use crate::models::crystalline::sheet::Sheet;
use std::io::{self, Write};

const ANGSTROMS_PER_NM: f64 = 10.0;
/// Above and below the sheet, in nm.
const VACUUM: f64 = 1.0;

/// Nothing if the record is of no sheet.
pub fn write_frame(file: &mut dyn Write, record: &Record) -> io::Result<()> {
    let (key, mut rng) = (record.task.key, record.task.key.random_stream());
    let Some(sheet) = key.sheet.as_ref().map(framed) else { return Ok(()) };
    // Far from the numbers that the chain has used.
    rng.jump();
    let (atoms, heights) = (Atoms::new(&sheet), height_waves(record, &mut rng));
    let in_plane = InPlane::new(&sheet, atoms.sides(), &heights, || complex_normal(&mut rng));
    let positions = atoms.positions(&heights, &in_plane);
    let middle = VACUUM + positions.iter().map(|(_, [.., z])| z.abs()).fold(0.0, f64::max);
    let [width, depth] = [0, 1].map(|axis| (1.0 + in_plane.strain[axis]) * atoms.sides()[axis]);
    let [width, depth, height] = [width, depth, 2.0 * middle].map(|nm| ANGSTROMS_PER_NM * nm);
    writeln!(file, "{}", positions.len())?;
    writeln!(
        file,
        "Lattice=\"{width:.4} 0 0 0 {depth:.4} 0 0 0 {height:.4}\" Properties=species:S:1:pos:R:3 pbc=\"T T F\" {} task=\"{key}\"",
        description(&sheet, in_plane.strain)
    )?;
    positions.into_iter().try_for_each(|(symbol, [x, y, z])| {
        let [x, y, z] = [x, y, z + middle].map(|nm| ANGSTROMS_PER_NM * nm);
        writeln!(file, "{symbol} {x:.4} {y:.4} {z:.4}")
    })
}

/// The keys of a frame that say what it is of.
fn description(sheet: &Sheet, [strain_x, strain_y]: [f64; 2]) -> String {
    let Sheet { material, size, temperature, tension, strain, .. } = sheet;
    let quoted = |name: &str| name.replace('\\', "\\\\").replace('"', "\\\"");
    let keys = [
        Some(format!(
            "material={} bending_rigidity_ev={:?} young_modulus_n_per_m={:?} poisson_ratio={:?} \
             lattice_constant_nm={:?} size_nm={size:?} temperature_k={temperature:?}",
            material.substance,
            material.bending_rigidity,
            material.young_modulus,
            material.poisson_ratio,
            material.lattice_constant,
        )),
        material.name.map(|name| format!("name=\"{}\"", quoted(&name))),
        strain.is_none().then(|| format!("tension_n_per_m=\"{:?} {:?}\"", tension.x, tension.y)),
        Some(format!("cell_strain=\"{strain_x:.7} {strain_y:.7}\"")),
    ];
    Vec::from_iter(keys.into_iter().flatten()).join(" ")
}
