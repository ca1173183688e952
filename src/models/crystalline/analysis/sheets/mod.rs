//! A sheet's results in physical units: those of its membrane, with the short waves put back.

mod correlation;
mod expansion;
mod stress_strain;
#[cfg(test)]
mod tests;
mod waves;

pub use expansion::{ThermalExpansion, series as thermal_expansion};
pub use stress_strain::{StressStrain, curves as stress_strain};

use super::Membrane;
use crate::models::crystalline::Record;
use crate::models::crystalline::energy::{System, Tension};
use crate::models::crystalline::sampling::HeightRecord;
use crate::models::crystalline::sheet::{OneLoopMatch, Sheet, ShortWaves};
use crate::models::prelude::*;
use correlation::Correlation;
use waves::Wave;

/// Every error includes that of one-loop matching.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct SheetResult {
    #[serde(flatten)]
    pub constants: Constants,
    /// The name of its tasks, up to their seed. Unlike its place in the list, it never changes.
    pub task: String,
    pub size_nm: f64,
    pub temperature_k: f64,
    pub tension_n_per_m: Tension,
    pub rms_height_nm: Estimate,
    pub hidden_area: Estimate,
    /// What it would gain with waves up to q = 2π/a. No error includes that.
    pub hidden_area_per_doubled_cutoff: f64,
    pub contraction_x: Estimate,
    pub contraction_y: Estimate,
    pub rms_slope: Estimate,
    /// For a further pull along x. Under equal tensions, both axes are averaged.
    pub effective_young_modulus_n_per_m: Estimate,
    pub effective_poisson_ratio: Estimate,
    pub effective_young_modulus_y_n_per_m: Estimate,
    pub effective_poisson_ratio_y: Estimate,
    /// 2π/q_G. It follows from the constants, so its error is 0.
    pub ginzburg_length_nm: Estimate,
    pub cutoff: u32,
    pub lattice_cutoff: u32,
    #[serde(rename = "folded_bending_rigidity_ev")]
    pub matched_bending_rigidity_ev: f64,
    #[serde(rename = "folded_young_modulus_n_per_m")]
    pub matched_young_modulus_n_per_m: f64,
    /// Relative.
    #[serde(rename = "folding_error")]
    pub one_loop_error: f64,
    /// What was simulated.
    pub membrane: System,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    pub waves: Vec<Wave>,
    pub correlation: Vec<Correlation>,
    #[serde(skip)]
    pub sheet: Sheet,
    #[serde(skip)]
    pub noises: Noises,
    /// The contractions along x and y, and the compliances xx, yy and xy in units of 1/Y.
    #[serde(skip)]
    response: Resampled,
}

/// Those of a sheet's material.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Constants {
    pub material: &'static str,
    /// With the constants that differ from those of its name.
    pub material_label: String,
    pub bending_rigidity_ev: f64,
    pub young_modulus_n_per_m: f64,
    pub poisson_ratio: f64,
    pub lattice_constant_nm: f64,
}

impl Constants {
    fn of(Sheet { material, .. }: &Sheet) -> Self {
        Self {
            material: material.substance.into(),
            material_label: material.label(),
            bending_rigidity_ev: material.bending_rigidity,
            young_modulus_n_per_m: material.young_modulus,
            poisson_ratio: material.poisson_ratio,
            lattice_constant_nm: material.lattice_constant,
        }
    }
}

/// Where some noise in a sheet's curve comes from. The points of one curve share these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// The blocks of one of the membrane's curves.
    Blocks(&'static str),
    OneLoop,
    /// What each point has on its own.
    Point,
}

/// With a further, absolute `error`.
fn widened(estimate: Estimate, error: f64) -> Estimate {
    Estimate::new(estimate.value, estimate.error.hypot(error))
}

fn root(Estimate { value, error }: Estimate) -> Estimate {
    Estimate::new(value.sqrt(), 0.5 * error / value.sqrt())
}

impl SheetResult {
    pub fn new(walkers: &[&Record], warnings: &mut Vec<Warning>) -> Option<Self> {
        let (system, matched) = (walkers[0].task.key.system, walkers[0].task.key.sheet?);
        if let Some(objection) = matched.objection(system) {
            warnings.push(objection);
            return None;
        }
        let (OneLoopMatch { sheet, stiffening }, membrane) =
            (matched, Membrane::new(walkers, warnings)?);
        let (short, material) = (ShortWaves::new(&sheet, system.cutoff), sheet.material);
        let one_loop_error = matched.error(system);
        let whole = |estimate: Estimate| widened(estimate, one_loop_error * estimate.value);

        let response = response(walkers, matched, system, &short)?;
        let hidden_area = whole(response.combination(&[1.0, 1.0]));
        let rms_slope = root(hidden_area.scaled(2.0));
        let x_share = if sheet.tension.is_equal() { 0.5 } else { 1.0 };
        let [(modulus_x, ratio_x), (modulus_y, ratio_y)] =
            [x_share, 1.0 - x_share].map(|share| moduli(&response, share, material.poisson_ratio));
        let mut noises = Noises::new();
        let correlation = correlation::along_axes(walkers, matched, system, &short, &mut noises)?;
        let variance = correlation[0].correlation_nm2;
        if ![variance, hidden_area, modulus_x, modulus_y]
            .iter()
            .all(|estimate| estimate.is_above_noise())
        {
            warnings.push(warning!("sheet-too-noisy", 
                "the sheet of {sheet} is left out, since the error of its height, hidden area or modulus exceeds the value; raise `sweeps`"
            ));
            return None;
        }
        warnings.extend(sheet.doubt_about_slope(rms_slope.value));

        Some(Self {
            constants: Constants::of(&sheet),
            task: walkers[0].task.key.parameters.to_string(),
            size_nm: sheet.size,
            temperature_k: sheet.temperature,
            tension_n_per_m: sheet.tension,
            rms_height_nm: root(variance),
            hidden_area,
            hidden_area_per_doubled_cutoff: sheet.hidden_area_per_doubled_cutoff(),
            contraction_x: whole(response.estimate(0)),
            contraction_y: whole(response.estimate(1)),
            rms_slope,
            effective_young_modulus_n_per_m: whole(modulus_x.scaled(material.young_modulus)),
            effective_poisson_ratio: widened(ratio_x, one_loop_error),
            effective_young_modulus_y_n_per_m: whole(modulus_y.scaled(material.young_modulus)),
            effective_poisson_ratio_y: widened(ratio_y, one_loop_error),
            ginzburg_length_nm: Estimate::new(sheet.size / sheet.ginzburg_mode(), 0.0),
            cutoff: system.cutoff,
            lattice_cutoff: sheet.lattice_cutoff(),
            matched_bending_rigidity_ev: stiffening * material.bending_rigidity,
            matched_young_modulus_n_per_m: matched.softening(system) * material.young_modulus,
            one_loop_error,
            membrane: system,
            walkers: membrane.walkers,
            sweeps: membrane.sweeps,
            cpu_seconds: membrane.cpu_seconds,
            distrusted: membrane.distrusted,
            waves: waves::along_axes(walkers, &membrane, &short, &mut noises),
            noises,
            correlation,
            sheet,
            response,
        })
    }
}

fn response(
    walkers: &[&Record],
    matched: OneLoopMatch,
    system: System,
    short: &ShortWaves,
) -> Option<Resampled> {
    let of_walker = |heights: &HeightRecord, tau_int| {
        heights.elasticity.as_ref()?.response(system.coupling(), tau_int)
    };
    let (contraction, compliance) =
        (matched.sheet.softness() / matched.stiffening, matched.softening(system).recip());
    let units = [contraction, contraction, compliance, compliance, compliance];
    let long = pooled(walkers, of_walker)?
        .map_linear(|row| row.iter().zip(units).map(|(x, unit)| x * unit).collect());
    Some(long.shifted(short.response()))
}

/// Y_effective/Y = 1/(1 + C) and ν_effective = (ν₀ − C_xy)/(1 + C), where C has this share of C_xx.
fn moduli(response: &Resampled, share: f64, poisson_ratio: f64) -> (Estimate, Estimate) {
    let along = response.combination(&[0.0, 0.0, share, 1.0 - share]);
    let modulus = (1.0 + along.value).recip();
    let ratio = (poisson_ratio - response.values[4]) * modulus;
    let spread = response.combination(&[0.0, 0.0, ratio * share, ratio * (1.0 - share), 1.0]).error;
    (
        Estimate::new(modulus, along.error * modulus * modulus),
        Estimate::new(ratio, spread * modulus),
    )
}

/// Sets of two or more sheets that differ only in what `fixed` sets to a constant. Of a sheet
/// that was run at several cutoffs, the largest counts.
fn series_of(sheets: &[SheetResult], fixed: impl Fn(Sheet) -> Sheet) -> Vec<Vec<&SheetResult>> {
    let mut sorted = Vec::from_iter(sheets);
    sorted.sort_by_key(|result| {
        (fixed(result.sheet).words(), result.sheet.words(), std::cmp::Reverse(result.cutoff))
    });
    sorted.dedup_by_key(|result| result.sheet);
    let runs = sorted.chunk_by(|a, b| fixed(a.sheet) == fixed(b.sheet));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}
