//! The built-in numbers that the results of sheets rest on.

use crate::Report;
use crate::theory::{Material, NAMED_MATERIALS, NamedMaterial};
use engine::report::Source;
use membrane::long_run::{LONG_RUN, long_run_source};

pub fn sources(report: &Report) -> Vec<Source> {
    let mut sources = Vec::new();
    let is_extrapolated = report.sheets.iter().any(|sheet| sheet.extrapolated);
    if is_extrapolated || report.stress_strain.iter().any(|curve| curve.eta == LONG_RUN.eta) {
        let numbers = format!("η = {}", LONG_RUN.eta);
        sources.push(Source { numbers, source: long_run_source() });
    }
    sources.extend(NAMED_MATERIALS.iter().filter_map(|named| source_of_material(named, report)));
    sources
}

/// Those of its constants that some sheet has kept.
fn source_of_material(named: &NamedMaterial, report: &Report) -> Option<Source> {
    const SYMBOLS: [&str; 4] = ["κ", "Y", "ν", "a"];
    let constants =
        |m: Material| [m.bending_rigidity, m.young_modulus, m.poisson_ratio, m.lattice_constant];
    let substance = named.constants.substance;
    let is_kept = |&index: &usize| {
        report.sheets.iter().map(|result| result.sheet.material).any(|material| {
            material.substance == substance
                && constants(material)[index] == constants(named.constants)[index]
        })
    };
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for index in (0..SYMBOLS.len()).filter(is_kept) {
        match groups.iter_mut().find(|(source, _)| *source == named.sources[index]) {
            Some((_, symbols)) => symbols.push(SYMBOLS[index]),
            None => groups.push((named.sources[index], vec![SYMBOLS[index]])),
        }
    }
    if groups.is_empty() {
        return None;
    }
    let parts =
        groups.iter().map(|(source, symbols)| format!("{source} for {}", symbols.join(", ")));
    Some(Source {
        numbers: format!("the constants of {substance} that the input leaves out"),
        source: Vec::from_iter(parts).join("; "),
    })
}
