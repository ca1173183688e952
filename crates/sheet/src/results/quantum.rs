//! What a classical sheet lacks: its quantum height and hidden area, or a warning if they are unknown.

use super::SheetResult;
use super::estimate::SheetEstimate;
use super::ripples::Ripples;
use super::whole_sheet::WholeSheet;
use crate::theory::{MeanField, NAMED_MATERIALS, Sheet, Statistics};
use engine::report::Noises;
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;

/// A sheet without a density draws a warning if quantum effects may change a result by this share.
const LARGEST_CORRECTION: f64 = 0.1;

/// These two are quantum, whatever the sheet's statistics are.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Quantum {
    pub rms_height_nm: SheetEstimate,
    pub hidden_area: SheetEstimate,
}

impl Quantum {
    /// For a classical `sheet`. `None` without a density, and in a fixed box, where a quantum sheet
    /// has another stress and so takes another simulation.
    pub fn beside_classical(sheet: &Sheet, ripples: &Ripples) -> Option<Self> {
        if sheet.strain.is_some() || sheet.material.density().is_none() {
            return None;
        }
        let whole = WholeSheet::new(&Sheet { statistics: Statistics::Quantum, ..*sheet }, ripples);
        Some(Self {
            rms_height_nm: whole.correlation(&mut Noises::new())[0].correlation_nm2.sqrt(),
            hidden_area: whole.hidden_area(),
        })
    }
}

/// About the sheets that are classical only because their density is unknown.
pub fn warning(sheets: &[SheetResult]) -> Option<Warning> {
    let lacks_density = |sheet: &Sheet| {
        sheet.statistics == Statistics::Quantum && sheet.material.density().is_none()
    };
    let mut factors = Vec::new();
    for sheet in sheets.iter().map(|result| result.sheet).filter(lacks_density) {
        let mut light = sheet;
        light.material.areal_density = Some(NAMED_MATERIALS[0].areal_density);
        let [classical, quantum] = [sheet, light].map(|sheet| MeanField::new(&sheet));
        let height = |field: &MeanField| field.correlation(&[0.0])[0].sqrt();
        let hidden_area = |field: &MeanField| field.response()[..2].iter().sum::<f64>();
        factors.push((height(&quantum) / height(&classical), "rms height", sheet));
        factors.push((hidden_area(&quantum) / hidden_area(&classical), "hidden area", sheet));
    }
    let miss = |factor: f64| (factor.recip() - 1.0).abs();
    let (factor, name, sheet) =
        factors.into_iter().max_by(|a, b| miss(a.0).total_cmp(&miss(b.0)))?;
    (miss(factor) > LARGEST_CORRECTION).then(|| {
        warning!("density-missing",
            "the sheet of {sheet} is classical, since it has no density; if it is as light as graphene, quantum effects make its {name} {} times as large. Give its `areal_density`, or set statistics = \"classical\"",
            rounded(factor, 2)
        )
    })
}
