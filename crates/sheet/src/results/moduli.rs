//! The effective moduli of a sheet: what a small, slow change of its load would measure.
//!
//! They follow from the compliance S of bonds and ripples together, in units of 1/Y:
//!
//! ```text
//! Young modulus along x = Y/S_xx             bulk modulus  = Y/(S_xx + S_yy + 2 S_xy)
//! Poisson ratio along x = −S_xy/S_xx         shear modulus = Y/(S_xx + S_yy − 2 S_xy)
//! ```

use super::elasticity::total_compliance;
use super::estimate::SheetEstimate;
use super::sensitivity::Sensitivity;
use super::uncertain::UncertainResponse;
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{Response, Sheet, Symmetric};

/// A modulus is missing if it is lost in its noise, as those of a buckled sheet may be. If nothing
/// tells the two axes apart, they are averaged.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Moduli {
    /// These two are for a further pull along x.
    pub effective_young_modulus_n_per_m: Option<SheetEstimate>,
    pub effective_poisson_ratio: Option<SheetEstimate>,
    /// These two are for a further pull along y.
    pub effective_young_modulus_y_n_per_m: Option<SheetEstimate>,
    pub effective_poisson_ratio_y: Option<SheetEstimate>,
    /// This is a further equal pull along both axes, over the relative growth of the area.
    pub effective_bulk_modulus_n_per_m: Option<SheetEstimate>,
    /// This is for a pull along x with as much compression along y.
    pub effective_shear_modulus_n_per_m: Option<SheetEstimate>,
}

impl Moduli {
    /// All moduli of the `sheet` also have the `relative_error`.
    pub(super) fn new(
        response: &UncertainResponse,
        sheet: &Sheet,
        relative_error: f64,
        sensitivity: &Sensitivity,
    ) -> Self {
        let compliance = Compliance { response, sheet, relative_error, sensitivity };
        let mut moduli = Self {
            effective_young_modulus_n_per_m: compliance.modulus(|s| s.xx),
            effective_poisson_ratio: Some(compliance.poisson_ratio(|s| -s.xy / s.xx)),
            effective_young_modulus_y_n_per_m: compliance.modulus(|s| s.yy),
            effective_poisson_ratio_y: Some(compliance.poisson_ratio(|s| -s.xy / s.yy)),
            effective_bulk_modulus_n_per_m: compliance.modulus(|s| s.xx + s.yy + 2.0 * s.xy),
            effective_shear_modulus_n_per_m: compliance.modulus(|s| s.xx + s.yy - 2.0 * s.xy),
        };
        // A pull along one axis lets the other one give. That has a definite outcome only if the
        // sheet has some stiffness along the other axis.
        if !compliance.is_known(compliance.estimate(|s| s.inverse().yy)) {
            moduli.effective_young_modulus_n_per_m = None;
            moduli.effective_poisson_ratio = None;
        }
        if !compliance.is_known(compliance.estimate(|s| s.inverse().xx)) {
            moduli.effective_young_modulus_y_n_per_m = None;
            moduli.effective_poisson_ratio_y = None;
        }
        moduli
    }
}

/// A sheet's compliance S, with all that its errors come from.
struct Compliance<'a> {
    response: &'a UncertainResponse,
    sheet: &'a Sheet,
    relative_error: f64,
    sensitivity: &'a Sensitivity,
}

impl Compliance<'_> {
    /// Returns a `function` of S, with its errors and shifts.
    fn estimate(&self, function: impl Fn(Symmetric) -> f64) -> SheetEstimate {
        let of_response = |response: Response| {
            let mut compliance = total_compliance(response, &self.sheet.material);
            if self.sheet.has_equal_axes() {
                compliance = compliance.with_axes_averaged();
            }
            function(compliance)
        };
        let shifts = self.sensitivity.shifts(|guess| of_response(guess.response));
        self.response.estimate(of_response).with_shifts(shifts)
    }

    /// Returns Y over the compliance against one kind of load, in N/m.
    fn modulus(&self, against_load: fn(Symmetric) -> f64) -> Option<SheetEstimate> {
        let modulus = self.estimate(|s| self.sheet.material.young_modulus / against_load(s));
        let modulus = modulus.widened(self.relative_error * modulus.value);
        if self.is_known(modulus) { Some(modulus) } else { None }
    }

    /// A Poisson ratio may be near 0, so the relative error of S counts as an absolute one here.
    fn poisson_ratio(&self, ratio: fn(Symmetric) -> f64) -> SheetEstimate {
        self.estimate(ratio).widened(self.relative_error)
    }

    /// The stiffness of a clamped sheet may be 0, since it can buckle. So it must stand out from its noise.
    fn is_known(&self, stiffness: SheetEstimate) -> bool {
        !self.sheet.is_clamped() || stiffness.is_well_above_zero()
    }
}
