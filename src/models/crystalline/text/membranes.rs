//! The tables of free membranes.

use super::tension;
use crate::models::crystalline::analysis::Membrane;
use crate::report::{cell, exponent, positive, table, titled};

pub fn tables(membranes: &[Membrane]) -> Vec<String> {
    let rows = membranes.iter().map(|m| {
        [
            m.size.to_string(),
            m.cutoff.to_string(),
            m.cutoff_shape.to_string(),
            m.components.to_string(),
            m.young_modulus.to_string(),
            tension(m.tension),
            positive(m.mean_square_height),
            positive(m.green.first().map(|green| green.q4_green)),
            positive(m.screening.first().map(|screening| screening.ratio)),
            format!("{:.2}", m.tau_int),
            m.sweeps.to_string(),
        ]
    });
    let responses = membranes.iter().enumerate().filter(|(_, m)| m.contraction_x.is_some()).map(
        |(index, m)| {
            let [x, y, xx, yy, xy] = [
                m.contraction_x,
                m.contraction_y,
                m.compliance_xx,
                m.compliance_yy,
                m.compliance_xy,
            ]
            .map(cell);
            [(index + 1).to_string(), x, y, xx, yy, xy]
        },
    );
    let responses = titled(
        "Their elastic response, with compliances in units of 1/K".into(),
        table(["row", "contraction x", "contraction y", "compliance xx", "yy", "xy"], responses),
    );
    let heights = titled(
        "Free membranes".into(),
        table(
            [
                "size",
                "cutoff",
                "shape",
                "d",
                "K",
                "tension",
                "⟨(Δf)²⟩",
                "q⁴G/L² at m = 1",
                "K(M)/K at M = 1",
                "τ_int",
                "sweeps",
            ],
            rows,
        ),
    );
    let derivatives = (1..).zip(membranes).flat_map(|(row, membrane): (usize, _)| {
        membrane.derivatives.iter().map(move |wave| {
            let [a, b, c, d] = [
                wave.green_by_cutoff,
                wave.screening_by_cutoff,
                wave.green_by_coupling,
                wave.screening_by_coupling,
            ]
            .map(exponent);
            [row.to_string(), wave.m.to_string(), a, b, c, d]
        })
    });
    let derivatives = titled(
        "Their derivatives of ln G and ln K(M), on the axes".into(),
        table(["row", "m", "G by ln l", "K(M) by ln l", "G by ln u", "K(M) by ln u"], derivatives),
    );
    [heights, responses, derivatives].concat()
}
