//! The last configurations of sheets as extended XYZ, in ångström.

use crate::error::{Error, Result, explain};
use crate::sampler::{Record, height_waves};
use crate::sheet::Atoms;
use crate::store::atomic::replace;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

const ANGSTROMS_PER_NM: f64 = 10.0;
/// Above and below the sheet, in nm.
const VACUUM: f64 = 1.0;

/// One frame for each record of a sheet.
pub fn save(path: &Path, records: &[&Record]) -> Result<()> {
    let write = |aside: &Path| {
        let mut file = BufWriter::new(File::create(aside)?);
        records.iter().try_for_each(|record| write_frame(&mut file, record))?;
        file.flush()
    };
    replace(path, None, write).map_err(|cause| Error::cannot("write", path, explain(path, cause)))
}

fn write_frame(file: &mut impl Write, record: &Record) -> io::Result<()> {
    let (key, waves) = (record.task.key, height_waves(record));
    let Some(sheet) = key.sheet.map(|folded| folded.sheet) else { return Ok(()) };
    let atoms = Atoms::new(&sheet);
    let positions = Vec::from_iter(atoms.positions(&waves));
    let middle = VACUUM + positions.iter().map(|[.., z]| z.abs()).fold(0.0, f64::max);
    let [width, depth] = atoms.sides();
    let [width, depth, height] = [width, depth, 2.0 * middle].map(|nm| ANGSTROMS_PER_NM * nm);
    writeln!(file, "{}", atoms.count())?;
    writeln!(
        file,
        "Lattice=\"{width:.4} 0 0 0 {depth:.4} 0 0 0 {height:.4}\" Properties=species:S:1:pos:R:3 pbc=\"T T F\" \
         material={} size_nm={:?} temperature_k={:?} tension_n_per_m=\"{:?} {:?}\" task=\"{key}\"",
        sheet.material.substance.name(),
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
