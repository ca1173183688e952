//! The tables of finite-size scaling.

use super::{chi_squared, titled};
use crate::cli::table::{cell, table};
use crate::exponents::{Scaling, ScalingFit};

pub fn tables(series: &Scaling) -> Vec<String> {
    let pairs = series.effective_eta.iter().map(|pair| {
        [format!("{} to {}", pair.smaller_size, pair.larger_size), pair.eta.to_string()]
    });
    let mut lines = table(["sizes", "effective η"], pairs);
    lines.extend(scaling_fits("scanned ω", series.omega_scan.iter().step_by(2)));
    lines.extend(scaling_fits("given ω", series.fits.iter()));
    if let Some(eta) = series.reweighted_eta {
        lines.extend([
            format!(
                "  The reweighted log-log line gives η = {eta}, with no corrections to scaling."
            ),
            String::new(),
        ]);
    }
    titled(
        format!(
            "Finite-size scaling at K = {}, cutoff/size = {:.4}",
            series.young_modulus, series.cutoff_over_size
        ),
        lines,
    )
}

fn scaling_fits<'a>(heading: &str, fits: impl Iterator<Item = &'a ScalingFit>) -> Vec<String> {
    let rows = fits.map(|fit| {
        [
            format!("{:.3}", fit.omega),
            if fit.singular { "singular".into() } else { cell(fit.eta) },
            cell(fit.delta),
            cell(fit.delta_is_negative.map(|negative| if negative { "−" } else { "+" })),
            chi_squared(fit.goodness()),
            cell(fit.q.map(|q| format!("{q:.3}"))),
        ]
    });
    table([heading, "η", "δ", "sign", "χ²", "Q"], rows)
}
