//! The one-way flow of `docs/architecture.md`, checked on the text of the source.

use std::path::{Path, PathBuf};

/// Each may use only those before it, in its tests too.
const FOLDERS: &str = "text error warning stats input fourier gpu mc rg cost tables planner h5 \
                       report models study store schedule cli";
const CRYSTALLINE: &str = "energy sheet parameters sampling cost datasets analysis text snapshot \
                           input planning";
const LANDAU: &str = "system parameters sampling cost datasets analysis text input planning";
const HEXATIC: &str =
    "membrane one_loop parameters sampling cost datasets analysis text input planning";

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path.with_extension("rs")).filter(|file| file.exists())),
    }
}

/// The first names of every path in `text` that begins with `root`, braces included.
fn used<'a>(text: &'a str, root: &'a str) -> impl Iterator<Item = &'a str> {
    let words = |path: &'a str| path.split(|c: char| !c.is_alphanumeric() && c != '_');
    text.split(root).skip(1).flat_map(move |rest| match rest.strip_prefix('{') {
        Some(group) => Vec::from_iter(words(group.split(';').next().unwrap())),
        None => Vec::from_iter(words(rest).next()),
    })
}

/// Each file of a `folder` that uses a later one of the `order`, whose paths begin with `root`.
fn violations(folder: &str, root: &str, order: &str) -> Vec<String> {
    let (order, mut found) = (Vec::from_iter(order.split(' ')), Vec::new());
    for (place, name) in order.iter().enumerate() {
        let top = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let files = sources(&top.join(name));
        assert!(!files.is_empty(), "{folder} has no {name}");
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            // A model's tests may use its whole folder, and the input reader above it.
            let is_of_model =
                file.starts_with(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/models"));
            let is_test = file.strip_prefix(&top).unwrap().to_string_lossy().contains("tests");
            if is_of_model && is_test {
                continue;
            }
            let text =
                if is_of_model { text.split("\nmod tests {").next().unwrap() } else { &text };
            let depth = file.strip_prefix(&top).unwrap().iter().count()
                - usize::from(file.ends_with("mod.rs"));
            let relative = format!(" {}", "super::".repeat(depth));
            let later = used(text, root)
                .chain(used(text, &relative))
                .filter(|other| order[place + 1..].contains(other));
            found.extend(later.map(|other| format!("{} uses {other}", file.display())));
        }
    }
    found
}

#[test]
fn no_folder_uses_a_later_one_so_none_before_the_models_knows_a_model() {
    assert_eq!(violations("src", "crate::", FOLDERS), [""; 0]);
    assert_eq!(violations("src/models/crystalline", "crystalline::", CRYSTALLINE), [""; 0]);
    assert_eq!(violations("src/models/landau", "landau::", LANDAU), [""; 0]);
    assert_eq!(violations("src/models/hexatic", "hexatic::", HEXATIC), [""; 0]);
    let modules = include_str!("../lib.rs").lines().filter_map(|line| line.strip_prefix("mod "));
    assert_eq!(modules.filter(|&name| name != "testing;").count(), FOLDERS.split(' ').count());
}

#[test]
fn the_wrong_order_is_noticed() {
    assert!(violations("src", "crate::", "models mc").iter().any(|line| line.ends_with("uses mc")));
    assert!(used("use crate::{mc, models::Key};", "crate::").any(|name| name == "models"));
}
