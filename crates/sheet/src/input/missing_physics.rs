//! What people ask of a sheet that the model lacks. Such a key is refused, and is no misspelling.

use crate::theory::SIZES;
use engine::input::{Checked, LENGTH, Table};

const RECTANGLES: &str =
    "the model has no rectangles, ribbons or discs, only a periodic square whose side is `size`";
const ANISOTROPY: &str =
    "the model has no anisotropy: its elastic constants are the same in every direction";

/// Each with the words that give it away in a key. A word that ends in `*` may go on.
const TOPICS: [(&str, &str); 6] = [
    (
        "the model has no disorder: it is a perfect crystal, with no defects or frozen ripples",
        "disorder* defect* vacanc* impurit* dop* grain* dislocation* quenched inhomogene*",
    ),
    (
        "the model has no substrate: the sheet is freely suspended",
        "substrate* adhesion* support* pinning binding vdw confine* wall*",
    ),
    (
        "the model has no free or pinned edges: the sheet is periodic, and `strain` clamps its box",
        "edge* boundar* bc pbc periodic* clamp* free fixed rim",
    ),
    ("the model has no pressure across the sheet; give the `tension` that it causes", "pressure*"),
    (ANISOTROPY, "anisotrop* orthotrop* armchair zigzag c11 c12 c22 c66 ex ey yx yy"),
    (
        RECTANGLES,
        "width* height* aspect* rectang* ribbon* shape geometry lx ly nx ny radius diameter",
    ),
];
const CONSTANTS: [&str; 4] =
    ["bending_rigidity", "young_modulus", "poisson_ratio", "lattice_constant"];

/// Why a table of this `kind` cannot have a `key`. People look for the same physics in a
/// `[[membrane]]`, and at the top level, whose name is empty.
pub fn in_table(kind: &str, key: &str) -> Option<&'static str> {
    of_key(key).filter(|_| ["", "sheet", "membrane"].contains(&kind))
}

/// Why the model cannot have this `key`, if that is known.
pub fn of_key(key: &str) -> Option<&'static str> {
    let has = |words: &str| {
        key.split('_').any(|part| {
            let is_it = |word: &str| {
                word.strip_suffix('*').map_or(part == word, |stem| part.starts_with(stem))
            };
            words.split(' ').any(is_it)
        })
    };
    match key.contains('_') && has("x y xx yy xy") {
        true if has("size length side box l cell*") => Some(RECTANGLES),
        true if has("bending rigidity kappa young* modulus poisson nu lattice e") => {
            Some(ANISOTROPY)
        }
        true if has("strain tension stress") => None,
        _ => TOPICS.iter().find(|(_, words)| has(words)).map(|&(cause, _)| cause),
    }
}

/// Refuses a size or a constant that is given for each axis.
pub fn check_values(table: &Table) -> Checked<()> {
    let keys = CONSTANTS.map(|key| (key, ANISOTROPY)).into_iter().chain([("size", RECTANGLES)]);
    for (key, cause) in keys {
        let Some(whole) = table.get(key)? else { continue };
        for value in whole.items()? {
            let is_axis =
                |key: &str| ["x", "y", "xx", "yy"].contains(&key) || of_key(key).is_some();
            let has_axes =
                value.entries().is_ok_and(|all| all.iter().any(|entry| is_axis(&entry.key)));
            if has_axes {
                return Err(value.error(format!("cannot differ between the axes: {cause}")));
            }
            // `5 × 10^2 nm` is a length, and `10 × 20 nm` is none.
            if key == "size"
                && value.text().is_ok()
                && value.text_or_written().contains(['x', 'X', '×'])
            {
                value
                    .unrounded_quantity(&LENGTH, &SIZES, Some(1.0))
                    .map_err(|error| format!("{error}; {cause}"))?;
            }
        }
    }
    Ok(())
}
