//! What the report says about zero-point motion in a classical sheet.
//!
//! If the density is known, the report gives the quantum height and hidden area beside the classical
//! ones. If it is unknown, a warning says when quantum effects are likely to matter.

use super::SheetResult;
use super::estimate::SheetEstimate;
use super::ripples::Ripples;
use super::sensitivity::BoxChanges;
use super::whole_sheet::WholeSheet;
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{CurveKind, GRAPHENE, MeanField, Part, Sheet, Statistics};

/// A sheet without a density draws a warning if its results may be off by more than this share.
const LARGEST_QUANTUM_EFFECT: f64 = 0.1;

/// These two results include zero-point motion, whatever the sheet's statistics are.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Quantum {
    pub rms_height_nm: SheetEstimate,
    pub hidden_area: SheetEstimate,
}

impl Quantum {
    /// Adds zero-point motion to the `ripples` of a classical `sheet`. That takes a density. It cannot
    /// be done in a fixed box, where a quantum sheet has another stress and needs its own simulation.
    pub(super) fn beside_classical(sheet: &Sheet, ripples: &Ripples) -> Option<Self> {
        if sheet.is_clamped() || sheet.material.density().is_none() {
            return None;
        }
        let quantum = Sheet { statistics: Statistics::Quantum, ..*sheet };
        let whole = WholeSheet::new(&quantum, ripples, BoxChanges::default());
        let mean_square_height = whole.mean_square_height(Part::Whole)?;
        Some(Self { rms_height_nm: mean_square_height.sqrt(), hidden_area: whole.hidden_area() })
    }
}

/// How much zero-point motion would raise one result of a sheet, if it were as light as graphene.
struct QuantumEffect {
    sheet: Sheet,
    result: &'static str,
    factor: f64,
}

impl QuantumEffect {
    /// Guesses the effects on the height and on the hidden area.
    fn guessed(sheet: Sheet) -> [Self; 2] {
        let mut light = sheet;
        light.material.areal_density = Some(GRAPHENE.areal_density);
        let (classical, quantum) = (MeanField::new(&sheet), MeanField::new(&light));
        let kind = CurveKind::heights(sheet.distinct_axes()[0], Part::Whole);
        let height = |field: &MeanField| field.correlation(kind, &[0.0])[0].sqrt();
        let area = |field: &MeanField| field.response().hidden_area();
        [
            Self { sheet, result: "rms height", factor: height(&quantum) / height(&classical) },
            Self { sheet, result: "hidden area", factor: area(&quantum) / area(&classical) },
        ]
    }

    /// Returns the share by which the classical result is off.
    fn relative_error(&self) -> f64 {
        (self.factor.recip() - 1.0).abs()
    }
}

/// Warns of the sheet that is furthest off, among those that are classical only for lack of a density.
pub fn missing_density(results: &[SheetResult]) -> Option<Warning> {
    let mut effects = Vec::new();
    for SheetResult { sheet, .. } in results {
        if sheet.statistics == Statistics::Quantum && sheet.material.density().is_none() {
            effects.extend(QuantumEffect::guessed(*sheet));
        }
    }
    let worst = effects.iter().max_by(|a, b| a.relative_error().total_cmp(&b.relative_error()))?;
    if worst.relative_error() > LARGEST_QUANTUM_EFFECT {
        let (sheet, result, factor) = (worst.sheet, worst.result, rounded(worst.factor, 2));
        return Some(warning!(
            "density-missing",
            "the sheet of {sheet} is classical, since it has no density; if it is as light as \
             graphene, quantum effects make its {result} {factor} times as large. Give its \
             `areal_density`, or set statistics = \"classical\""
        ));
    }
    None
}
