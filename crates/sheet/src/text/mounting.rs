//! The note that says what the strains of some sheets count from, and what expands.

use super::brief_pair;
use crate::results::SheetResult;
use sheet_theory::{Expansion, TYPICAL_BOND_EXPANSION};

const PARTS_PER_MILLION: f64 = 1e6;

/// The `results` must share their mounting. Those at fixed tension need no note, unless their bonds expand.
pub fn note_on_strains(results: &[&SheetResult]) -> Option<String> {
    let mounting = results[0].sheet.mounting;
    if mounting.bonds.is_none() && !results.iter().any(|result| result.clamped) {
        return None;
    }
    let typical = PARTS_PER_MILLION * TYPICAL_BOND_EXPANSION;
    let mut sentences = Vec::new();
    if mounting.bonds.is_none() && results.iter().any(|result| result.allows_for_typical_bonds()) {
        let origin = mounting.origin_temperature();
        let from =
            if mounting.clamped_at.is_some() { "the clamped state" } else { "the flat lattice" };
        sentences.push(format!(
            "Strains count from {from}. The bonds do not expand here, but real ones do, so the errors \
             allow for {typical}\u{A0}×\u{A0}10⁻⁶/K from {origin}\u{A0}K on. A `bond_expansion` removes that part."
        ));
    } else {
        sentences
            .push(format!("Strains count from {}.", results[0].constants.mounting.strain_origin));
        if mounting.bonds.is_none() && mounting.clamped_at.is_none() {
            sentences.push("To count from a cell at 0\u{A0}K, give the `bond_expansion`.".into());
        }
    }
    sentences.extend(mounting.bonds.map(|own| format!("The bonds expand {}.", in_words(own))));
    sentences.extend(mounting.frame.map(|own| format!("The frame expands {}.", in_words(own))));
    Some(sentences.join(" "))
}

fn in_words(expansion: Expansion) -> String {
    if expansion.table_checksum.is_some() {
        return "as the input's table says".into();
    }
    let coefficient = brief_pair(expansion.mean_per_k.map(|mean| PARTS_PER_MILLION * mean));
    format!("by {}\u{A0}×\u{A0}10⁻⁶/K", coefficient.in_words())
}
