//! Which keys belong where, and what people write in their place.

use super::sampling;
use crate::input::{Checked, Table, Value};

pub const TOP: [&str; 6] = ["seed", "sampling", "shell", "membrane", "exponents", "sheet"];
pub const SHELL: [&str; 6] =
    ["size", "cutoff", "inner_cutoff", "young_modulus", "tracers", "tracer_shape"];
pub const MEMBRANE: [&str; 7] =
    ["size", "cutoff", "young_modulus", "cutoff_shape", "components", "tension", "derivatives"];
pub const EXPONENTS: [&str; 1] = ["components"];
pub const SHEET: [&str; 9] = [
    "material",
    "size",
    "temperature",
    "tension",
    "bending_rigidity",
    "young_modulus",
    "poisson_ratio",
    "lattice_constant",
    "cutoff",
];
/// Of the studies whose tasks the program chooses.
pub const REQUEST: [&str; 3] = ["target", "max_cpu_hours", "tasks_per_round"];

/// The paper's symbols and other programs' names, in lower case. `L` is told from `l` apart.
const OTHER_NAMES: [(&str, &[&str]); 18] = [
    ("size", &["n", "length", "system_size", "box", "linear_size"]),
    ("cutoff", &["l", "lambda", "λ", "kmax", "qmax", "k_max", "q_max"]),
    ("inner_cutoff", &["l'", "l′", "lp", "l_prime", "lprime", "lambda_prime", "b"]),
    ("young_modulus", &["k", "y", "k0", "y0", "e", "young", "modulus", "coupling"]),
    ("tracers", &["j", "js", "modes"]),
    ("sweeps", &["steps", "n_steps", "nsteps", "mcs", "samples", "iterations", "trajectories"]),
    ("warmup", &["thermalization", "thermalisation", "equilibration", "burn_in", "burnin"]),
    ("target", &["targets", "error", "precision", "accuracy", "tolerance"]),
    ("max_cpu_hours", &["cpu_hours", "core_hours", "budget", "ceiling"]),
    ("components", &["d", "dc", "d_c", "codimension", "n_components"]),
    ("tension", &["sigma", "σ", "stress", "tensions"]),
    ("temperature", &["t", "temp", "temperatures"]),
    ("bending_rigidity", &["kappa", "κ", "rigidity", "bending_modulus", "bending_stiffness"]),
    ("poisson_ratio", &["nu", "ν", "poisson"]),
    ("lattice_constant", &["a", "a0", "lattice_parameter", "lattice_spacing"]),
    ("eta", &["η"]),
    ("omega", &["ω"]),
    ("update", &["method", "algorithm", "sampler"]),
];
/// Of those, the ones that may stand for another number than our key does.
const OTHER_MEANINGS: [(&[&str], &str); 5] = [
    (&["b"], "That is a mode number, and b = cutoff/inner_cutoff"),
    (
        &["lambda", "λ", "lambda_prime", "kmax", "qmax", "k_max", "q_max"],
        "That is a mode number: a wave number times size/2π",
    ),
    (&["coupling"], "That is K, and not the coupling u of the report"),
    (&["d"], "That counts the height components, of which a sheet in space has 1"),
    (&["error", "precision", "accuracy", "tolerance"], "That is a table, as in { eta = … }"),
];
const FLAGS: [&str; 4] = ["threads", "walltime", "checkpoint_every", "output"];

/// A table whose keys are all `known`. Of another key, the error says what or where it should be.
pub fn table<'a>(whole: Value<'a>, known: &[&str]) -> Checked<Table<'a>> {
    for entry in whole.entries()?.iter().filter(|entry| !known.contains(&entry.key.as_str())) {
        let key = meaning(entry);
        let hint = match (key == entry.key, known.contains(&key), place(key)) {
            (false, true, _) => format!("did you mean `{key}`?"),
            (false, _, Some(place)) => format!("did you mean `{key}`, which belongs {place}?"),
            (true, _, Some(place)) if whole.key.is_empty() => {
                return Err(entry.error(format!("belongs {place}")));
            }
            (true, _, Some(place)) => format!("it belongs {place}"),
            (.., None) => continue,
        };
        let other = OTHER_MEANINGS.iter().find(|(names, _)| names.contains(&entry.key.as_str()));
        let caveat = other.map_or(String::new(), |(_, caveat)| format!(" {caveat}"));
        return Err(entry.error(format!("is not a key of {}; {hint}{caveat}", whole.title())));
    }
    Table::new(whole, known)
}

fn meaning<'a>(entry: &'a Value) -> &'a str {
    let other_name = OTHER_NAMES.iter().find(|(_, names)| names.contains(&entry.key.as_str()));
    match other_name {
        _ if entry.written_key == "L" => "size",
        Some((key, _)) => key,
        None => &entry.key,
    }
}

fn place(key: &str) -> Option<String> {
    let tables: [(&str, &[&str]); 4] = [
        ("a [[shell]]", &SHELL),
        ("a [[membrane]]", &MEMBRANE),
        ("[[exponents]]", &EXPONENTS),
        ("a [[sheet]]", &SHEET),
    ];
    let homes =
        Vec::from_iter(tables.iter().filter(|(_, keys)| keys.contains(&key)).map(|table| table.0));
    Some(match () {
        _ if !homes.is_empty() => format!("in {}", homes.join(" or ")),
        _ if REQUEST.contains(&key) => "in a [[shell]] or in [[exponents]]".into(),
        _ if key == "eta" => "in a `target`, as in target = { eta = 0.005 }".into(),
        _ if key == "omega" => "in a `target`, as in target = { omega = 0.3 }".into(),
        _ if key == "seed" => "at the top of the file, above every table".into(),
        _ if sampling::KEYS.contains(&key) => "under [sampling]".into(),
        _ if FLAGS.contains(&key) => format!("on the command line, as --{}", key.replace('_', "-")),
        _ => return None,
    })
}
