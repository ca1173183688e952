//! The table of free membranes.

use super::titled;
use crate::cli::table::{cell, table};
use crate::exponents::Membrane;

pub fn tables(membranes: &[Membrane]) -> Vec<String> {
    let rows = membranes.iter().map(|m| {
        [
            m.size.to_string(),
            m.cutoff.to_string(),
            m.cutoff_shape.name().into(),
            m.young_modulus.to_string(),
            m.mean_square_height.to_string(),
            cell(m.green.first().map(|green| green.q4_green)),
            cell(m.screening.first().map(|screening| screening.ratio)),
            format!("{:.2}", m.tau_int),
            m.sweeps.to_string(),
        ]
    });
    titled(
        "Free membranes".into(),
        table(
            [
                "size",
                "cutoff",
                "shape",
                "K",
                "⟨(Δf)²⟩",
                "q⁴G/L² at m = 1",
                "K(M)/K at M = 1",
                "τ_int",
                "sweeps",
            ],
            rows,
        ),
    )
}
