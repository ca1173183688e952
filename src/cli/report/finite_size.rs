//! Finite-size scaling in words and tables.

use super::{Rival, chi_squared, short, titled};
use crate::cli::table::{cell, table};
use crate::exponents::{Scaling, ScalingFit};
use crate::membrane::CutoffShape;

pub fn rivals(series: &Scaling) -> Vec<Rival> {
    let k = short(series.young_modulus);
    let reason = match series.cutoff_shape {
        CutoffShape::Square => "omits the sharp cutoff's terms",
        CutoffShape::Soft => "few modes, and an assumed ω",
    };
    let fitted = series.fits.iter().filter_map(|fit| {
        let source = format!("heights, K = {k}, ω = {:.2}", fit.omega);
        Some(Rival { eta: fit.eta?, source, reason: reason.into() })
    });
    let line = series.reweighted_eta.map(|eta| Rival {
        eta,
        source: format!("heights, K = {k}, log-log line"),
        reason: "omits corrections to scaling".into(),
    });
    fitted.chain(line).collect()
}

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
    titled(format!("Finite-size scaling at {}", series.title()), lines)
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
