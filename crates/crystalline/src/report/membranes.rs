//! The tables of free membranes.

use engine::columns;
use engine::report::{cell, exponent, positive, titled};
use membrane::results::Membrane;

pub fn tables(membranes: &[Membrane]) -> Vec<String> {
    let heights = columns!(membranes, m =>
        "size": m.size, "cutoff": m.cutoff, "shape": m.cutoff_shape, "d": m.components,
        "K": m.young_modulus, "tension": m.tension.in_words(),
        "⟨(Δf)²⟩": positive(m.mean_square_height),
        "q⁴G/L² at m = 1": positive(m.green.first().map(|green| green.q4_green)),
        "K(M)/K at M = 1": positive(m.screening.first().map(|screening| screening.ratio)),
        "τ_int": format!("{:.2}", m.tau_int), "sweeps": m.sweeps,
    );
    let numbered = (1usize..).zip(membranes);
    let responses = columns!(numbered.clone().filter(|(_, m)| m.contraction_x.is_some()), (row, m) =>
        "row": row, "contraction x": cell(m.contraction_x), "contraction y": cell(m.contraction_y),
        "compliance xx": cell(m.compliance_xx), "yy": cell(m.compliance_yy), "xy": cell(m.compliance_xy),
    );
    let waves = numbered.flat_map(|(row, m)| m.derivatives.iter().map(move |wave| (row, wave)));
    let derivatives = columns!(waves, (row, wave) =>
        "row": row, "m": wave.m,
        "G by ln l": exponent(wave.green_by_cutoff), "K(M) by ln l": exponent(wave.screening_by_cutoff),
        "G by ln u": exponent(wave.green_by_coupling), "K(M) by ln u": exponent(wave.screening_by_coupling),
    );
    let mut lines = titled("Free membranes", heights);
    lines.extend(titled("Their elastic response, with compliances in units of 1/K", responses));
    lines.extend(titled("Their derivatives of ln G and ln K(M), on the axes", derivatives));
    lines
}
