//! What people ask of a sheet, but the model lacks.
//!
//! A key such as `defects` is no misspelling. To suggest the nearest known key would mislead, so we
//! say what the model lacks. We recognise such a key by the words between its underscores.

use crate::theory::SIZES;
use engine::input::{Checked, LENGTH, Table, Value};

/// Some physics that the model lacks.
struct Topic {
    cause: &'static str,
    /// The words that give it away in a key. One that ends in `*` may go on with any letters.
    words: &'static str,
}

const DISORDER: Topic = Topic {
    cause: "the model has no disorder: it is a perfect crystal, with no defects or frozen ripples",
    words: "disorder* defect* vacanc* impurit* dop* grain* dislocation* quenched inhomogene*",
};
const SUBSTRATE: Topic = Topic {
    cause: "the model has no substrate: the sheet is freely suspended",
    words: "substrate* adhesion* support* pinning binding vdw confine* wall*",
};
const EDGES: Topic = Topic {
    cause: "the model has no free or pinned edges: the sheet is periodic, and `strain` clamps its box",
    words: "edge* boundar* bc pbc periodic* clamp* free fixed rim",
};
const PRESSURE: Topic = Topic {
    cause: "the model has no pressure across the sheet; give the `tension` that it causes",
    words: "pressure*",
};
const ANISOTROPY: Topic = Topic {
    cause: "the model has no anisotropy: its elastic constants are the same in every direction",
    words: "anisotrop* orthotrop* armchair zigzag c11 c12 c22 c66 ex ey yx yy",
};
const RECTANGLES: Topic = Topic {
    cause: "the model has no rectangles, ribbons or discs, only a periodic square whose side is `size`",
    words: "width* height* aspect* rectang* ribbon* shape geometry lx ly nx ny radius diameter",
};
const TOPICS: [Topic; 6] = [DISORDER, SUBSTRATE, EDGES, PRESSURE, ANISOTROPY, RECTANGLES];

/// Says why a table of this `kind` cannot have a `key`, if the key asks for missing physics. People
/// also look for that physics in a `[[membrane]]`, and at the top level, whose kind is empty.
pub fn in_table(kind: &str, key: &str) -> Option<&'static str> {
    if ["", "sheet", "membrane"].contains(&kind) { cause_of_key(key) } else { None }
}

fn cause_of_key(key: &str) -> Option<&'static str> {
    // In a key such as `size_x`, the other word tells what is to differ between the axes.
    if key.contains('_') && has_any_word(key, "x y xx yy xy") {
        if has_any_word(key, "size length side box l cell*") {
            return Some(RECTANGLES.cause);
        }
        if has_any_word(key, "bending rigidity kappa young* modulus poisson nu lattice e") {
            return Some(ANISOTROPY.cause);
        }
        if has_any_word(key, "strain tension stress") {
            // The model does have unequal loads.
            return None;
        }
    }
    TOPICS.iter().find(|topic| has_any_word(key, topic.words)).map(|topic| topic.cause)
}

/// Says whether some part of the `key` is one of the `words`, which are written as in a [`Topic`].
fn has_any_word(key: &str, words: &str) -> bool {
    let matches = |part: &str, word: &str| match word.strip_suffix('*') {
        Some(stem) => part.starts_with(stem),
        None => part == word,
    };
    key.split('_').any(|part| words.split(' ').any(|word| matches(part, word)))
}

/// Refuses an elastic constant or a size that is given for each axis, as in `{ x = …, y = … }`.
pub fn refuse_values_for_each_axis(table: &Table) -> Checked<()> {
    for key in ["bending_rigidity", "young_modulus", "poisson_ratio", "lattice_constant"] {
        let Some(constants) = table.get(key)? else { continue };
        for constant in constants.items()? {
            refuse_axes(&constant, ANISOTROPY)?;
        }
    }
    let Some(sizes) = table.get("size")? else { return Ok(()) };
    for size in sizes.items()? {
        refuse_axes(&size, RECTANGLES)?;
        refuse_product_of_sides(&size)?;
    }
    Ok(())
}

fn refuse_axes(value: &Value, topic: Topic) -> Checked<()> {
    let Ok(entries) = value.entries() else { return Ok(()) };
    let is_axis = |key: &str| ["x", "y", "xx", "yy"].contains(&key) || cause_of_key(key).is_some();
    if entries.iter().any(|entry| is_axis(&entry.key)) {
        return Err(value.error(format!("cannot differ between the axes: {}", topic.cause)));
    }
    Ok(())
}

/// Refuses a `size` such as `10 × 20 nm`. One such as `5 × 10^2 nm` is a length, and passes.
fn refuse_product_of_sides(size: &Value) -> Checked<()> {
    // We only ask whether it is a length, so any temperature will do for the unit kBT.
    let any_temperature = Some(1.0);
    if size.text().is_ok()
        && size.text_or_written().contains(['x', 'X', '×'])
        && let Err(error) = size.unrounded_quantity(&LENGTH, &SIZES, any_temperature)
    {
        return Err(format!("{error}; {}", RECTANGLES.cause));
    }
    Ok(())
}
