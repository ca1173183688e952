//! The tables of free membranes, as the full report prints them.

use engine::columns;
use engine::report::{cell, exponent, positive, titled};
use membrane::results::Membrane;

/// The first table says what each membrane is. The others refer to it by its row in that table.
pub fn tables(membranes: &[Membrane]) -> Vec<String> {
    [heights(membranes), elastic_responses(membranes), derivatives(membranes)].concat()
}

fn heights(membranes: &[Membrane]) -> Vec<String> {
    let table = columns!(membranes, membrane =>
        "size": membrane.size,
        "cutoff": membrane.cutoff,
        "shape": membrane.cutoff_shape,
        "d": membrane.components,
        "K": membrane.young_modulus,
        "f": membrane.disorder,
        "tension": membrane.tension.in_words(),
        "⟨(Δf)²⟩": positive(membrane.mean_square_height),
        "q⁴G/L² at m = 1": positive(membrane.green.first().map(|green| green.q4_green)),
        "K(M)/K at M = 1": positive(membrane.screening.first().map(|screening| screening.ratio)),
        "τ_int": format!("{:.2}", membrane.tau_int),
        "sweeps": membrane.sweeps,
    );
    titled("Free membranes", table)
}

fn elastic_responses(membranes: &[Membrane]) -> Vec<String> {
    let numbered = (1_usize..).zip(membranes);
    let measured = numbered.filter(|(_, membrane)| membrane.contraction_x.is_some());
    let table = columns!(measured, (row, membrane) =>
        "row": row,
        "contraction x": cell(membrane.contraction_x),
        "contraction y": cell(membrane.contraction_y),
        "compliance xx": cell(membrane.compliance_xx),
        "yy": cell(membrane.compliance_yy),
        "xy": cell(membrane.compliance_xy),
    );
    titled("Their elastic response, with compliances in units of 1/K", table)
}

fn derivatives(membranes: &[Membrane]) -> Vec<String> {
    let mut waves = Vec::new();
    for (row, membrane) in (1_usize..).zip(membranes) {
        waves.extend(membrane.derivatives.iter().map(|wave| (row, wave)));
    }
    let table = columns!(waves, (row, wave) =>
        "row": row,
        "m": wave.m,
        "G by ln l": exponent(wave.green_by_cutoff),
        "K(M) by ln l": exponent(wave.screening_by_cutoff),
        "G by ln u": exponent(wave.green_by_coupling),
        "K(M) by ln u": exponent(wave.screening_by_coupling),
    );
    titled("Their derivatives of ln G and ln K(M), on the axes", table)
}
