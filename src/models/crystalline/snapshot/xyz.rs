//! The last configurations of sheets as extended XYZ, in ångström.

use super::atoms::Atoms;
use super::waves::height_waves;
use crate::models::crystalline::Record;
use std::io::{self, Write};

const ANGSTROMS_PER_NM: f64 = 10.0;
/// Above and below the sheet, in nm.
const VACUUM: f64 = 1.0;

/// Nothing if the record is of no sheet.
pub fn write_frame(file: &mut dyn Write, record: &Record) -> io::Result<()> {
    let (key, waves) = (record.task.key, height_waves(record));
    let Some(sheet) = key.sheet.map(|matched| matched.sheet) else { return Ok(()) };
    let atoms = Atoms::new(&sheet);
    let positions = Vec::from_iter(atoms.positions(&waves));
    let middle = VACUUM + positions.iter().map(|[.., z]| z.abs()).fold(0.0, f64::max);
    let [width, depth] = atoms.sides();
    let [width, depth, height] = [width, depth, 2.0 * middle].map(|nm| ANGSTROMS_PER_NM * nm);
    writeln!(file, "{}", atoms.count())?;
    writeln!(
        file,
        "Lattice=\"{width:.4} 0 0 0 {depth:.4} 0 0 0 {height:.4}\" Properties=species:S:1:pos:R:3 pbc=\"T T F\" \
         material={} bending_rigidity_ev={:?} young_modulus_n_per_m={:?} poisson_ratio={:?} \
         lattice_constant_nm={:?} size_nm={:?} temperature_k={:?} tension_n_per_m=\"{:?} {:?}\" task=\"{key}\"",
        sheet.material.substance,
        sheet.material.bending_rigidity,
        sheet.material.young_modulus,
        sheet.material.poisson_ratio,
        sheet.material.lattice_constant,
        sheet.size,
        sheet.temperature,
        sheet.tension.x,
        sheet.tension.y
    )?;
    positions.into_iter().try_for_each(|[x, y, z]| {
        let [x, y, z] = [x, y, z + middle].map(|nm| ANGSTROMS_PER_NM * nm);
        writeln!(file, "{} {x:.4} {y:.4} {z:.4}", atoms.symbol)
    })
}
