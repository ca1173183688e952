//! How much ripples shorten a sheet and soften it, at fixed tension or at fixed strain.
//!
//! A *response* has the contractions along x and y, and the compliances C_xx, C_yy and C_xy that
//! ripples add, in units of 1/Y. That of a buckled sheet is near a pole, so only the jackknife of
//! [`Resampled::map`] can carry its errors on.

use super::estimate::{SheetEstimate, Uncertain};
use super::sensitivity::Sensitivity;
use crate::Record;
use crate::theory::{FixedBox, Material, OneLoopMatch, Sheet, ShortWaves, inverse, times};
use engine::mc::pooled;
use membrane::energy::{Clamping, Strain, System};
use membrane::sampling::HeightRecord;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Resampled;
use std::f64::consts::TAU;

/// That of a buckled sheet may be 0, so a modulus counts only from so many errors above it.
const FEWEST_ERRORS: f64 = 3.0;

pub type Response = [f64; 5];

/// Of the simulated square. In a fixed box it includes any zero-point motion, and else it is classical.
pub fn response(
    walkers: &[&Record],
    matched: OneLoopMatch,
    system: System,
    fixed_box: Option<&FixedBox>,
) -> Option<Resampled> {
    let of_walker = |heights: &HeightRecord, tau_int| {
        heights.elasticity.as_ref()?.response(system.coupling(), tau_int)
    };
    let (long, square) = (pooled(walkers, of_walker)?, matched.simulated());
    if let Some((clamping, fixed_box)) = matched.clamping.zip(fixed_box) {
        return Some(long.map(|row| at_fixed_strain(row, matched, system, clamping, fixed_box)));
    }
    let (contraction, compliance) =
        (square.softness() / matched.stiffening, matched.softening(system).recip());
    let units = [contraction, contraction, compliance, compliance, compliance];
    let long = long.map_linear(|row| row.iter().zip(units).map(|(x, unit)| x * unit).collect());
    Some(long.shifted(ShortWaves::new(&square, system.cutoff).response()))
}

/// The stress is ⟨∂U/∂X⟩, and its derivative by the strain is M − M Cov(X) M. What is not simulated
/// is in M. Under equal strains the axes are averaged, since a chain may keep a ridge along one.
///
/// The constants of the `clamping` are rounded, by more than a cold, taut sheet contracts. So they
/// serve only for what the ripples add, and the rest comes from the exact ones of the `fixed_box`.
fn at_fixed_strain(
    row: &[f64],
    matched: OneLoopMatch,
    system: System,
    clamping: Clamping,
    fixed_box: &FixedBox,
) -> Vec<f64> {
    let (square, strain) = (matched.simulated(), fixed_box.strain);
    let (mut moments, mut covariance) = ([row[0], row[1]], [row[2], row[3], row[4]]);
    if strain.is_equal() {
        average_axes(&mut moments);
        average_axes(&mut covariance);
    }

    let moduli @ [mx, my, mxy] = clamping.moduli.map(|modulus| modulus / system.coupling());
    let softening = |a: [f64; 2], b: [f64; 2]| {
        let [x, y] = times(covariance, b);
        a[0] * x + a[1] * y
    };
    let (along_x, along_y) = ([mx, mxy], [mxy, my]);
    let with_ripples = inverse([
        mx - softening(along_x, along_x),
        my - softening(along_y, along_y),
        mxy - softening(along_x, along_y),
    ]);
    let (without_ripples, of_box) = (inverse(moduli), fixed_box.compliance());
    let [xx, yy, xy] = [0, 1, 2]
        .map(|i| of_box[i] + (with_ripples[i] - without_ripples[i]) / matched.softening(system));

    let [x, y, _] = clamping.stress([moments[0], moments[1], 0.0].map(|x| TAU.powi(2) * x));
    let (stress, material) = ([x, y].map(|s| s * matched.stress_unit()), square.material);
    let [bonds_x, bonds_y] = material.strains(stress);
    let response =
        [bonds_x - strain.x, bonds_y - strain.y, xx - 1.0, yy - 1.0, xy + material.poisson_ratio];

    // With exact constants, this stress would just fit the rippled sheet into its box.
    let stretched = times(of_box, stress.map(|sigma| sigma / material.young_modulus));
    let misfit = [0, 1].map(|axis| {
        let simulated = moments[axis] * square.softness() / matched.stiffening;
        (strain.axes()[axis] - stretched[axis]) + fixed_box.slack_contractions[axis] + simulated
    });
    let [x, y] = kept_in_box(&response, &material, misfit);
    vec![response[0] + x, response[1] + y, response[2], response[3], response[4]]
}

/// How much of some `added` contractions a sheet in a fixed box keeps. They raise its stress, which
/// irons other ripples out.
pub fn kept_in_box(row: &[f64], material: &Material, added: [f64; 2]) -> [f64; 2] {
    material.strains(times(stiffness(row, material), added))
}

fn average_axes(numbers: &mut [f64]) {
    let mean = 0.5 * (numbers[0] + numbers[1]);
    numbers[..2].fill(mean);
}

/// Of the bonds and the ripples together, from one row of a response.
fn compliance(row: &[f64], material: &Material) -> [f64; 3] {
    [1.0 + row[2], 1.0 + row[3], row[4] - material.poisson_ratio]
}

/// The inverse of that, in N/m.
pub fn stiffness(row: &[f64], material: &Material) -> [f64; 3] {
    inverse(compliance(row, material)).map(|entry| entry * material.young_modulus)
}

/// In N/m, along x and y. The stress and the `thermal_contractions` both have the `relative_error`.
pub fn stresses(
    response: &Uncertain,
    sheet: &Sheet,
    thermal_contractions: [f64; 2],
    relative_error: f64,
) -> [SheetEstimate; 2] {
    let material = sheet.material;
    let Some(Strain { x, y }) = sheet.strain else {
        return sheet.tension.axes().map(SheetEstimate::exact);
    };
    let stresses = response.map(|row| material.stresses([x + row[0], y + row[1]]).to_vec());
    let of_contraction = times(stiffness(response.values(), &material), thermal_contractions);
    [0, 1].map(|axis| {
        let stress = stresses.estimate(axis);
        stress.widened(relative_error * stress.value.hypot(of_contraction[axis]))
    })
}

/// What a small, slow change of the load would measure. One that is lost in its noise is `None`,
/// as those of a buckled sheet may be. Under equal loads, both axes are averaged.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Moduli {
    /// For a further pull along x.
    pub effective_young_modulus_n_per_m: Option<SheetEstimate>,
    pub effective_poisson_ratio: Option<SheetEstimate>,
    pub effective_young_modulus_y_n_per_m: Option<SheetEstimate>,
    pub effective_poisson_ratio_y: Option<SheetEstimate>,
    /// A further equal pull, over the relative growth of the area.
    pub effective_bulk_modulus_n_per_m: Option<SheetEstimate>,
    /// For a pull along x with as much compression along y.
    pub effective_shear_modulus_n_per_m: Option<SheetEstimate>,
}

/// From one row of a response: the Young moduli along x and y, the bulk and the shear modulus, the
/// Poisson ratios for a pull along x and y, and the stiffnesses xx and yy.
fn moduli_of_row(row: &[f64], sheet: &Sheet) -> Vec<f64> {
    let mut compliance = compliance(row, &sheet.material);
    if sheet.strain.unwrap_or(sheet.tension).is_equal() {
        average_axes(&mut compliance);
    }
    let ([xx, yy, xy], young) = (compliance, sheet.material.young_modulus);
    let moduli = [xx, yy, xx + yy + 2.0 * xy, xx + yy - 2.0 * xy].map(|s| young / s);
    [&moduli[..], &[-xy / xx, -xy / yy], &inverse(compliance)[..2]].concat()
}

impl Moduli {
    pub fn new(
        response: &Uncertain,
        sheet: &Sheet,
        relative_error: f64,
        sensitivity: &Sensitivity,
    ) -> Self {
        let is_known = |modulus: SheetEstimate| {
            sheet.strain.is_none() || modulus.value > FEWEST_ERRORS * modulus.within_model().error
        };
        let all = response.map(|row| moduli_of_row(row, sheet));
        let estimate = |index: usize| {
            let shifts = sensitivity.shifts(|guess| moduli_of_row(&guess.response, sheet)[index]);
            all.estimate(index).varied_by(shifts)
        };
        let [along_x, along_y, bulk, shear] = [0, 1, 2, 3].map(estimate).map(|modulus| {
            Some(modulus.widened(relative_error * modulus.value)).filter(|&found| is_known(found))
        });
        let [ratio_x, ratio_y] = [4, 5].map(|index| estimate(index).widened(relative_error));
        // A pull along one axis lets the other give, which takes a stiffness there.
        let [holds_x, holds_y] = [6, 7].map(|index| is_known(all.estimate(index)));
        Self {
            effective_young_modulus_n_per_m: along_x.filter(|_| holds_y),
            effective_poisson_ratio: holds_y.then_some(ratio_x),
            effective_young_modulus_y_n_per_m: along_y.filter(|_| holds_x),
            effective_poisson_ratio_y: holds_x.then_some(ratio_y),
            effective_bulk_modulus_n_per_m: bulk,
            effective_shear_modulus_n_per_m: shear,
        }
    }
}
