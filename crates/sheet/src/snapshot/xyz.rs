//! The last configurations of sheets as extended XYZ, in ångström.

use super::frame::Frame;
use super::waves::{framed, height_waves};
use crate::Record;
use crate::results::SheetResult;
use crate::theory::Sheet;
use std::io::{self, Write};

const ANGSTROMS_PER_NM: f64 = 10.0;
/// Above and below the sheet, in nm.
const VACUUM: f64 = 1.0;
/// The words that ASE or OVITO take for a number or a truth value, in lower case.
const WORDS_FOR_VALUES: [&str; 7] = ["nan", "inf", "infinity", "t", "f", "true", "false"];

/// The last configuration of the first of a sheet's `walkers`.
pub fn write_frame(file: &mut dyn Write, walkers: &[&Record]) -> io::Result<()> {
    let key = walkers[0].task.key;
    let matched = key.matched;
    let (sheet, mut rng) = (framed(&matched), key.random_stream());
    // Far from the numbers that the chain has used.
    rng.jump();
    let heights = height_waves(walkers[0], &mut rng);
    let stress = match sheet.strain {
        Some(_) => reported_stress(walkers),
        None => Some(sheet.tension.axes()),
    };
    let frame = Frame::new(&sheet, heights, stress, &rng);

    let middle = VACUUM + frame.positions.iter().map(|(_, [.., z])| z.abs()).fold(0.0, f64::max);
    let sides = frame.atoms.sides();
    let [width, depth] = [0, 1].map(|axis| (1.0 + frame.cell_strain[axis]) * sides[axis]);
    let [width, depth, height] = [width, depth, 2.0 * middle].map(|nm| ANGSTROMS_PER_NM * nm);
    writeln!(file, "{}", frame.positions.len())?;
    writeln!(
        file,
        "Lattice=\"{width:.6} 0 0 0 {depth:.6} 0 0 0 {height:.4}\" Properties=species:S:1:pos:R:3 pbc=\"T T F\" {} task=\"{key}\"",
        description(&sheet, &frame, sheet != matched.sheet)
    )?;
    frame.positions.into_iter().try_for_each(|(symbol, [x, y, z])| {
        let [x, y, z] = [x, y, z + middle].map(|nm| ANGSTROMS_PER_NM * nm);
        writeln!(file, "{symbol} {x:.4} {y:.4} {z:.4}")
    })
}

/// The mean stress of a clamped sheet in N/m, unless the report leaves the sheet out.
fn reported_stress(walkers: &[&Record]) -> Option<[f64; 2]> {
    let result = SheetResult::new(walkers, &mut Vec::new())?;
    Some(result.stresses().map(|stress| stress.value))
}

/// The keys of a frame that say what it is of. Every frame has the same ones, since OVITO would
/// fill a gap with the value of an earlier frame.
fn description(sheet: &Sheet, frame: &Frame, is_patch: bool) -> String {
    let Sheet { material, size, temperature, tension, strain, .. } = sheet;
    let name = material.name.map_or_else(|| material.label(), |name| name.to_string());
    let truth = |is_so: bool| if is_so { "T" } else { "F" };
    let tension = match strain {
        Some(_) => "nan nan".into(),
        None => format!("{:?} {:?}", tension.x, tension.y),
    };
    let ([stress_x, stress_y], [strain_x, strain_y]) = (frame.stress, frame.cell_strain);
    [
        format!("material={}", material.substance),
        format!("structure=\"{}\"", frame.atoms.structure),
        format!("bending_rigidity_ev={:?}", material.bending_rigidity),
        format!("young_modulus_n_per_m={:?}", material.young_modulus),
        format!("poisson_ratio={:?}", material.poisson_ratio),
        format!("lattice_constant_nm={:?}", material.lattice_constant),
        format!("size_nm={size:?}"),
        format!("temperature_k={temperature:?}"),
        format!("statistics={}", sheet.effective_statistics()),
        format!("name={}", as_text(&name)),
        format!("patch_only={}", truth(is_patch)),
        format!("clamped={}", truth(strain.is_some())),
        format!("tension_n_per_m=\"{tension}\""),
        format!("stress_n_per_m=\"{stress_x:.4e} {stress_y:.4e}\""),
        format!("cell_strain=\"{strain_x:.7} {strain_y:.7}\""),
    ]
    .join(" ")
}

/// A user's text as the value of a key. Quotes do not keep ASE and OVITO from reading `007` as 7,
/// or `T` as true. So such a text takes ASE's mark for JSON, from which ASE restores it exactly.
fn as_text(text: &str) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let is_value = |word: &str| {
        let is_of_number = |c: char| c.is_numeric() || "+-._eE".contains(c);
        let unsigned = word.trim_start_matches(['+', '-']).to_lowercase();
        let is_number = word.chars().all(is_of_number) && !unsigned.starts_with('e');
        is_number || WORDS_FOR_VALUES.contains(&unsigned.as_str())
    };
    let is_separator = |c: char| c.is_whitespace() || ",[]{}".contains(c);
    if text.split(is_separator).all(is_value) || text.starts_with("_JSON ") {
        quoted(&format!("_JSON {}", quoted(text)))
    } else {
        quoted(text)
    }
}
