//! The response of the simulated box, and the stress that follows from it.
//!
//! At fixed tension, the membrane measures the response directly, and we only change its units.
//!
//! In a fixed box, it measures the same moments X and Y, but they now act back on the stress through
//! the energy U of the uniform strain. With the moduli M of that energy,
//!
//! ```text
//! stress = ⟨∂U/∂X⟩        d(stress)/d(strain) = M − M Cov(X) M
//! ```
//!
//! From these we work out the response that the same sheet would have at that stress as a fixed
//! tension. All later steps can then treat the two kinds of sheet alike.

use super::estimate::SheetEstimate;
use super::uncertain::UncertainResponse;
use crate::Parameters;
use membrane::energy::{Biaxial, Clamping, Tension};
use membrane::results::Chains;
use sheet_theory::{FixedBox, Material, PerAxis, Response, Sheet, ShortWaves, Symmetric};
use std::f64::consts::TAU;

/// Returns the response of the simulated square, with its short waves.
pub fn measured_response(
    chains: &Chains<Parameters>,
    parameters: &Parameters,
    fixed_box: Option<&FixedBox>,
) -> Option<UncertainResponse> {
    // This has ⟨X⟩/(2π)², ⟨Y⟩/(2π)² and g times their covariance, in the membrane's units.
    let of_membrane = chains.response()?;

    if let (Some(clamping), Some(fixed_box)) = (parameters.clamping, fixed_box) {
        let clamped = ClampedSquare { parameters, clamping, fixed_box };
        let convert = |row: &[f64]| clamped.response(Response::from_row(row)).row().to_vec();
        return Some(UncertainResponse::new(of_membrane.map(convert)));
    }
    let square = parameters.simulated();
    let contraction_unit = square.softness() / parameters.stiffening;
    let compliance_unit = parameters.softening().recip();
    let convert = |row: &[f64]| {
        let Response { contraction, compliance } = Response::from_row(row);
        let converted = Response {
            contraction: contraction.map(|mean| mean * contraction_unit),
            compliance: compliance.map(|covariance| covariance * compliance_unit),
        };
        converted.row().to_vec()
    };
    let of_short_waves = ShortWaves::new(&square, parameters.system.cutoff).response();
    Some(UncertainResponse::new(of_membrane.map_linear(convert).shifted(of_short_waves.row())))
}

/// A square in a fixed box, whose constants we have in two forms.
///
/// Those of the `clamping` were simulated. But they are rounded, by more than a cold, taut sheet
/// contracts. So they serve only for what the ripples add, and the rest comes from the exact
/// constants of the `fixed_box`.
struct ClampedSquare<'a> {
    parameters: &'a Parameters,
    clamping: Clamping,
    fixed_box: &'a FixedBox,
}

impl ClampedSquare<'_> {
    /// Turns the `moments` that the membrane has measured into the square's response.
    fn response(&self, mut moments: Response) -> Response {
        let (material, strain) = (self.parameters.sheet.material, self.fixed_box.strain);
        if self.parameters.simulated().has_equal_axes() {
            // The two axes are alike, but a chain may keep a ridge along one of them.
            moments.contraction = Biaxial::equal(moments.contraction.mean());
            moments.compliance = moments.compliance.with_axes_averaged();
        }
        let stress = self.stress(moments.contraction);
        let rough = Response {
            // The ripples take up all the length that the bonds have more than the box.
            contraction: material.strains(stress) - strain,
            compliance: self.compliance(moments.compliance) - material.flat_compliance(),
        };
        let correction = kept_in_box(rough, &material, self.misfit(moments.contraction, stress));
        Response { contraction: rough.contraction + correction, ..rough }
    }

    /// Returns the stress ⟨∂U/∂X⟩ in N/m, from the `means` of the moments.
    fn stress(&self, means: Biaxial) -> Tension {
        let Biaxial { x, y } = means.map(|mean| TAU.powi(2) * mean);
        let [along_x, along_y, _shear] = self.clamping.stress([x, y, 0.0]);
        Tension { x: along_x, y: along_y }.map(|s| s * self.parameters.stress_unit())
    }

    /// Returns the whole compliance in units of 1/Y, from the `covariance` of the moments.
    fn compliance(&self, covariance: Symmetric) -> Symmetric {
        let coupling = self.parameters.system.coupling();
        let [xx, yy, xy] = self.clamping.moduli.map(|modulus| modulus / coupling);
        let moduli = Symmetric { xx, yy, xy };

        // Each entry of M Cov(X) M comes from two rows of M.
        let (row_x, row_y) = (Biaxial { x: xx, y: xy }, Biaxial { x: xy, y: yy });
        let entry = |left: Biaxial, right: Biaxial| left.dot(covariance.times(right));
        let softening =
            Symmetric { xx: entry(row_x, row_x), yy: entry(row_y, row_y), xy: entry(row_x, row_y) };

        let of_ripples = (moduli - softening).inverse() - moduli.inverse();
        self.fixed_box.compliance() + of_ripples.map(|entry| entry / self.parameters.softening())
    }

    /// Returns the strain by which the rippled sheet at this `stress` is shorter than its box. It
    /// would be 0 if the constants of the clamping had not been rounded.
    fn misfit(&self, means: Biaxial, stress: Tension) -> Biaxial {
        let Self { parameters, fixed_box, .. } = *self;
        let sheet = parameters.sheet;
        let relative_stress = stress.map(|sigma| sigma / sheet.material.young_modulus);
        let stretched = fixed_box.compliance().times(relative_stress);
        let simulated = means.map(|mean| mean * sheet.softness() / parameters.stiffening);
        (fixed_box.strain - stretched) + fixed_box.slack_contraction + simulated
    }
}

/// Returns how much of an `added` contraction a sheet in a fixed box keeps. The added ripples raise
/// its stress, and that irons other ripples out.
pub fn kept_in_box(response: Response, material: &Material, added: Biaxial) -> Biaxial {
    material.strains(stiffness(response, material).times(added))
}

/// Returns the compliance of the bonds and the ripples together, in units of 1/Y.
pub fn total_compliance(response: Response, material: &Material) -> Symmetric {
    material.flat_compliance() + response.compliance
}

/// Returns the inverse of that compliance, in N/m.
pub fn stiffness(response: Response, material: &Material) -> Symmetric {
    total_compliance(response, material).inverse().map(|entry| entry * material.young_modulus)
}

/// Returns the stress of a `sheet` in N/m.
///
/// In a fixed box, the bonds carry the strain of the box and the contraction together. The
/// `relative_error` applies both to the stress itself and to the `thermal_contraction`, whose error
/// reaches the stress through the stiffness.
pub fn stress(
    response: &UncertainResponse,
    sheet: &Sheet,
    thermal_contraction: Biaxial,
    relative_error: f64,
) -> PerAxis<SheetEstimate> {
    let Some(strain) = sheet.strain else {
        return PerAxis::from_fn(|axis| SheetEstimate::exact(axis.of(sheet.tension)));
    };
    let material = sheet.material;
    let of_contraction = stiffness(response.value(), &material).times(thermal_contraction);
    PerAxis::from_fn(|axis| {
        let stress =
            response.estimate(|response| axis.of(material.stresses(strain + response.contraction)));
        stress.widened(relative_error * stress.value.hypot(axis.of(of_contraction)))
    })
}
