//! A frame in the format of extended XYZ, whose lengths are in ångström.

use super::atoms::Atom;
use super::frame::Frame;
use super::heights::{framed, height_waves};
use crate::results::{Collection, Walkers};
use membrane::energy::{Strain, Tension};
use sheet_theory::Sheet;
use std::io::{self, Write};

const ANGSTROMS_PER_NM: f64 = 10.0;
/// The box has this much vacuum above and below the sheet, in nm.
const VACUUM: f64 = 1.0;
/// ASE or OVITO take these words for a number or a truth value, in any letter case.
const WORDS_FOR_VALUES: [&str; 7] = ["nan", "inf", "infinity", "t", "f", "true", "false"];

/// Writes the last configuration of the first of a sheet's `walkers`, which are in the `collection`.
pub fn write_frame(
    file: &mut dyn Write,
    walkers: Walkers,
    collection: &Collection,
) -> io::Result<()> {
    let key = walkers[0].task.key;
    let sheet = framed(&key.parameters);
    let mut rng = key.random_stream();
    // This takes us far from the random numbers that the chain has used.
    rng.jump();
    let heights = height_waves(walkers[0], &mut rng);
    let stress = if sheet.is_clamped() {
        // The report may leave the sheet out, and its stress is then unknown.
        collection.result(walkers, &mut Vec::new()).map(|result| result.stress().values())
    } else {
        Some(sheet.tension)
    };
    let frame = Frame::new(&sheet, heights, stress, &rng);

    // The sheet's mean plane lies halfway up the box.
    let tallest = frame.atoms.iter().map(|atom| atom.position[2].abs()).fold(0.0, f64::max);
    let middle = VACUUM + tallest;
    let [side_x, side_y] = frame.crystal.sides();
    let width = ANGSTROMS_PER_NM * ((1.0 + frame.box_strain.x) * side_x);
    let depth = ANGSTROMS_PER_NM * ((1.0 + frame.box_strain.y) * side_y);
    let height = ANGSTROMS_PER_NM * (2.0 * middle);
    let description = description(&sheet, &frame, sheet != key.sheet);
    writeln!(file, "{}", frame.atoms.len())?;
    writeln!(
        file,
        "Lattice=\"{width:.6} 0 0 0 {depth:.6} 0 0 0 {height:.4}\" Properties=species:S:1:pos:R:3 \
         pbc=\"T T F\" {description} task=\"{key}\""
    )?;
    for Atom { element, position: [x, y, z] } in frame.atoms {
        let [x, y, z] = [x, y, z + middle].map(|nm| ANGSTROMS_PER_NM * nm);
        writeln!(file, "{element} {x:.4} {y:.4} {z:.4}")?;
    }
    Ok(())
}

/// Returns the keys that say which sheet a frame shows. Every frame has the same keys, since OVITO
/// would fill a gap with the value of an earlier frame.
fn description(sheet: &Sheet, frame: &Frame, is_patch: bool) -> String {
    let Sheet { material, size, temperature, tension, .. } = sheet;
    let truth = |is_so: bool| if is_so { "T" } else { "F" };
    let tension = if sheet.is_clamped() {
        "nan nan".into()
    } else {
        format!("{:?} {:?}", tension.x, tension.y)
    };
    let Tension { x: stress_x, y: stress_y } = frame.stress;
    let Strain { x: strain_x, y: strain_y } = frame.box_strain;
    let (rigidities, elastic) = (material.all_rigidities(), material.all_elastic_constants());
    [
        format!("material={}", material.substance),
        format!("structure=\"{}\"", frame.crystal.structure.description),
        format!("bending_rigidity_ev={:?}", material.bending_rigidity),
        format!("young_modulus_n_per_m={:?}", material.young_modulus),
        format!("poisson_ratio={:?}", material.poisson_ratio),
        format!("lattice_constant_nm={:?}", material.lattice_constant),
        format!("size_nm={size:?}"),
        format!("sides_nm=\"{:?} {:?}\"", sheet.sides().x, sheet.sides().y),
        format!("rigidities_ev=\"{:?} {:?} {:?}\"", rigidities.x, rigidities.y, rigidities.xy),
        format!(
            "elastic_constants_n_per_m=\"{:?} {:?} {:?} {:?}\"",
            elastic.c11, elastic.c22, elastic.c12, elastic.c66
        ),
        format!("substrate_stiffness_ev_per_nm4={:?}", sheet.substrate_stiffness),
        format!("defect_density_per_nm2={:?}", sheet.disorder.defect_density),
        format!("defect_area_nm2={:?}", sheet.disorder.defect_area),
        format!("curvature_disorder_per_nm={:?}", sheet.disorder.curvature),
        format!("temperature_k={temperature:?}"),
        format!("statistics={}", sheet.effective_statistics()),
        format!("name={}", as_text(&material.name_or_label())),
        format!("patch_only={}", truth(is_patch)),
        format!("clamped={}", truth(sheet.is_clamped())),
        format!("tension_n_per_m=\"{tension}\""),
        format!("stress_n_per_m=\"{stress_x:.4e} {stress_y:.4e}\""),
        format!("cell_strain=\"{strain_x:.7} {strain_y:.7}\""),
    ]
    .join(" ")
}

/// Writes a user's `text` as the value of a key.
///
/// Quotes do not keep ASE and OVITO from reading `007` as 7, or `T` as true. So such a text takes
/// ASE's mark for JSON, from which ASE restores it exactly. So does a text that begins with that mark.
fn as_text(text: &str) -> String {
    let is_separator = |c: char| c.is_whitespace() || ",[]{}".contains(c);
    if text.split(is_separator).all(looks_like_value) || text.starts_with("_JSON ") {
        quoted(&format!("_JSON {}", quoted(text)))
    } else {
        quoted(text)
    }
}

/// Says whether a reader might take this `word` for a number or a truth value.
fn looks_like_value(word: &str) -> bool {
    let is_part_of_number = |c: char| c.is_numeric() || "+-._eE".contains(c);
    let unsigned = word.trim_start_matches(['+', '-']).to_lowercase();
    let is_number = word.chars().all(is_part_of_number) && !unsigned.starts_with('e');
    is_number || WORDS_FOR_VALUES.contains(&unsigned.as_str())
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
