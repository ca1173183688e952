//! What people ask of a sheet, but the model lacks or takes in another form.
//!
//! A key such as `pressure` or `width` is no misspelling. To suggest the nearest known key would
//! mislead, so we say what the model has. We recognise such a key by the words between its underscores.

/// Some physics that the model lacks, or has under other keys.
struct Topic {
    cause: &'static str,
    /// The words that give it away in a key. One that ends in `*` may go on with any letters.
    words: &'static str,
}

const EXTENDED_DEFECTS: Topic = Topic {
    cause: "the model has no grain boundaries or dislocations, only point defects that dilate the lattice",
    words: "grain* dislocation* disclination* crack* hole* pore*",
};
const DISORDER: Topic = Topic {
    cause: "a [[sheet]] takes disorder as `defect_density` with `defect_area`, or as `curvature_disorder`, \
            and a [[membrane]] as `disorder`",
    words: "disorder* defect* vacanc* impurit* dop* quenched inhomogene* wrinkl*",
};
const SUBSTRATE: Topic = Topic {
    cause: "a substrate is a harmonic well, whose `substrate_stiffness` a [[sheet]] takes in eV/nm^4; the \
            model has no walls and no unbinding",
    words: "substrate* adhesion* support* pinning binding vdw confine* wall*",
};
const EDGES: Topic = Topic {
    cause: "the model has no free or pinned edges: the sheet is periodic, and `strain` or `clamped_at` fixes its box",
    words: "edge* boundar* bc pbc periodic* clamp* free fixed rim",
};
const PRESSURE: Topic = Topic {
    cause: "the model has no pressure across the sheet; give the `tension` that it causes",
    words: "pressure*",
};
const ANISOTROPY: Topic = Topic {
    cause: "a [[sheet]] takes anisotropy as bending_rigidity = { x = …, y = …, xy = … } and \
            elastic_constants = { c11 = …, c22 = …, c12 = …, c66 = … }",
    words: "anisotrop* orthotrop* armchair zigzag c11 c12 c22 c66 ex ey yx yy",
};
const SHAPES: Topic = Topic {
    cause: "the model has no discs or ribbons with edges; a [[sheet]] takes a periodic rectangle as \
            size = { x = …, y = … }, and a `diameter` for the frequency of a drum",
    words: "width* height* aspect* rectang* ribbon* shape geometry lx ly nx ny radius",
};
const TOPICS: [Topic; 7] =
    [EXTENDED_DEFECTS, DISORDER, SUBSTRATE, EDGES, PRESSURE, ANISOTROPY, SHAPES];

/// Says why a table of this `kind` cannot have a `key`, if the key asks for such physics. People
/// also look for that physics in a `[[membrane]]`, and at the top level, whose kind is empty.
pub fn in_table(kind: &str, key: &str) -> Option<&'static str> {
    if ["", "sheet", "membrane"].contains(&kind) { cause_of_key(key) } else { None }
}

fn cause_of_key(key: &str) -> Option<&'static str> {
    // In a key such as `size_x`, the other word tells what is to differ between the axes.
    if key.contains('_') && has_any_word(key, "x y xx yy xy") {
        if has_any_word(key, "size length side box l cell*") {
            return Some(SHAPES.cause);
        }
        if has_any_word(key, "bending rigidity kappa young* modulus poisson nu e") {
            return Some(ANISOTROPY.cause);
        }
        if has_any_word(key, "strain tension stress lattice") {
            // Those keys take a value for each axis, and their own hints say so.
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
