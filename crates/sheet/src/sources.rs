//! The built-in numbers that a report's results rest on, and where each of them comes from.

use crate::Report;
use engine::report::Source;
use membrane::long_run::{LONG_RUN, long_run_source};
use sheet_theory::{Material, NAMED_MATERIALS, NamedMaterial};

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

/// One publication, and the symbols of the constants that we take from it.
struct Citation {
    publication: &'static str,
    symbols: Vec<&'static str>,
}

/// Cites those constants of a `named` material that some sheet of the `report` has left unchanged.
fn source_of_material(named: &NamedMaterial, report: &Report) -> Option<Source> {
    let substance = named.constants.substance;
    let mut citations: Vec<Citation> = Vec::new();
    let mut cite_if_used = |symbol, publication, constant: fn(&Material) -> f64| {
        let uses_it = |material: &Material| {
            material.substance == substance && constant(material) == constant(&named.constants)
        };
        if !report.sheets.iter().any(|result| uses_it(&result.sheet.material)) {
            return;
        }
        match citations.iter_mut().find(|citation| citation.publication == publication) {
            Some(citation) => citation.symbols.push(symbol),
            None => citations.push(Citation { publication, symbols: vec![symbol] }),
        }
    };
    cite_if_used("κ", named.citations.bending_rigidity, |material| material.bending_rigidity);
    if named.constants.elastic_constants.is_some() {
        let symbols = "c11, c22, c12, c66";
        cite_if_used(symbols, named.citations.young_modulus, |material| material.young_modulus);
    } else {
        cite_if_used("Y", named.citations.young_modulus, |material| material.young_modulus);
        cite_if_used("ν", named.citations.poisson_ratio, |material| material.poisson_ratio);
    }
    cite_if_used("a", named.citations.lattice_constant, |material| material.lattice_constant);
    if citations.is_empty() {
        return None;
    }
    let in_words = |citation: &Citation| {
        format!("{} for {}", citation.publication, citation.symbols.join(", "))
    };
    Some(Source {
        numbers: format!("the constants of {substance} that the input leaves out"),
        source: Vec::from_iter(citations.iter().map(in_words)).join("; "),
    })
}
