//! Free membranes against an independent C sampler, within four combined standard errors.

use crate::support::*;
use serde_json::Value;

/// Every estimate of `reference`, with the one at its place in `found`.
fn pairs<'a>(reference: &'a Value, found: &'a Value) -> Vec<(&'a Value, &'a Value)> {
    match reference {
        Value::Object(fields) if fields.contains_key("value") => vec![(reference, found)],
        Value::Object(fields) => {
            fields.iter().flat_map(|(name, field)| pairs(field, &found[name])).collect()
        }
        Value::Array(points) => points
            .iter()
            .flat_map(|point| pairs(point, &found[point["m"].as_u64().unwrap() as usize - 1]))
            .collect(),
        _ => Vec::new(),
    }
}

fn check_free_membranes(update: &str, sweeps: u64) {
    let rows: Vec<Value> = serde_json::from_str(include_str!("../data/free.json")).unwrap();
    let keys = ["size", "cutoff", "young_modulus", "cutoff_shape"];
    let table = |row: &Value| {
        format!("[[membrane]]\n{}", keys.map(|key| format!("{key} = {}\n", row[key])).concat())
    };
    let tables: String = rows.iter().map(table).collect();
    let scratch =
        Scratch::new(&format!("[sampling]\nupdate = '{update}'\nsweeps = {sweeps}\n{tables}"));
    scratch.expect(0, 0, "run study.toml -o out");
    let report = scratch.json("analyze out");
    for (row, membrane) in rows.iter().zip(report["membranes"].as_array().unwrap()) {
        let compared = pairs(row, membrane);
        assert_eq!((compared.len(), &membrane["cutoff_shape"]), (12, &row["cutoff_shape"]));
        for (reference, found) in compared {
            let ([expected, its_error], [value, error]) = (parts(reference), parts(found));
            let pull = (value - expected) / error.hypot(its_error);
            println!(
                "{update}, cutoff {}: {value:.5} ± {error:.5} against {expected}, pull {pull:+.2}",
                row["cutoff"]
            );
            // The reference is far longer. Within 12 times its error, a wrong factor still shows.
            assert!(pull.abs() < 4.0 && error < 12.0 * its_error, "{found} against {reference}");
        }
    }
}

#[test]
fn metropolis_matches_the_free_membranes() {
    check_free_membranes("metropolis", 15_000);
}

#[test]
fn heat_bath_matches_the_free_membranes() {
    check_free_membranes("heat-bath", 15_000);
}

#[test]
fn hmc_matches_the_free_membranes() {
    check_free_membranes("hmc", 15_000);
}

#[test]
#[ignore = "takes several minutes"]
fn every_update_matches_the_free_membranes_in_long_runs() {
    ["metropolis", "heat-bath", "hmc"]
        .into_iter()
        .for_each(|update| check_free_membranes(update, 150_000));
}
