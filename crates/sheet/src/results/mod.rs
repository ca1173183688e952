//! A sheet's results in physical units: those of its membrane, with the short waves put back, and
//! the long ones too if it is a patch.

mod buckling;
mod correlation;
mod elasticity;
mod estimate;
mod expansion;
mod extension;
mod quantum;
mod ripples;
mod sensitivity;
mod series;
mod stress_strain;
#[cfg(test)]
mod tests;
mod waves;
mod whole_sheet;

pub use buckling::{ClampedCurve, curves as clamped_curves};
pub use estimate::SheetEstimate;
pub use expansion::{ThermalExpansion, series as thermal_expansion};
pub use quantum::warning as missing_density;
pub use stress_strain::{StressStrain, curves as stress_strain};

use crate::Record;
use crate::theory::{MeanField, Patch, Sheet};
use correlation::Correlation;
use elasticity::Moduli;
use engine::report::Noises;
use membrane::energy::{System, Tension};
use membrane::results::Membrane;
use messages::{Warning, warning};
use quantum::Quantum;
use ripples::Ripples;
use schemars::JsonSchema;
use serde::Serialize;
use series::{Constants, series_of};
use stats::Estimate;
use waves::Wave;
use whole_sheet::WholeSheet;

/// Every result is the quantum one, unless the sheet is classical.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct SheetResult {
    #[serde(flatten)]
    pub constants: Constants,
    /// The name of its tasks, up to their seed. Unlike its place in the list, it never changes.
    pub task: String,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// `None` if it is `clamped`, which is to say at fixed strain.
    pub tension_n_per_m: Option<Tension>,
    pub clamped: bool,
    /// Of the stresses and the strains, those that are held fixed have the error 0.
    pub stress_x_n_per_m: SheetEstimate,
    pub stress_y_n_per_m: SheetEstimate,
    pub strain_x: SheetEstimate,
    pub strain_y: SheetEstimate,
    pub buckled: bool,
    pub rms_height_nm: SheetEstimate,
    pub hidden_area: SheetEstimate,
    /// What it would gain with waves up to q = 2π/a.
    pub hidden_area_per_doubled_cutoff: f64,
    pub contraction_x: SheetEstimate,
    pub contraction_y: SheetEstimate,
    pub rms_slope: SheetEstimate,
    #[serde(flatten)]
    pub moduli: Moduli,
    /// `None` without a density, and for a classical sheet in a fixed box.
    pub quantum: Option<Quantum>,
    /// 2π/q_G. It follows from the constants, so its error is 0.
    pub ginzburg_length_nm: SheetEstimate,
    /// Less than `size_nm` for a patch. The cutoffs are those of this square.
    pub simulated_size_nm: f64,
    /// Whether the power laws lead from the patch to the sheet.
    pub extrapolated: bool,
    pub cutoff: u32,
    pub lattice_cutoff: u32,
    #[serde(rename = "folded_bending_rigidity_ev")]
    pub matched_bending_rigidity_ev: f64,
    #[serde(rename = "folded_young_modulus_n_per_m")]
    pub matched_young_modulus_n_per_m: f64,
    /// Relative.
    #[serde(rename = "folding_error")]
    pub one_loop_error: f64,
    /// What was simulated. If it is clamped, its tension is a guess on which no result depends.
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
    pub patch: Option<Patch>,
    #[serde(skip)]
    pub noises: Noises,
    /// For the curves that it is a point of.
    #[serde(skip)]
    whole: WholeSheet,
    /// The relative error that all results share: of one loop, and of a patch's box.
    #[serde(skip)]
    shared_error: f64,
    /// G of the longest wave along x and y, in the working units of the simulated square.
    #[serde(skip)]
    longest_greens: [Estimate; 2],
    /// At fixed tension, the hidden area that it would have as a classical sheet.
    #[serde(skip)]
    classical_hidden_area: f64,
}

/// Where some noise in a sheet's curve comes from. The points of one curve share these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// The blocks of one of the membrane's curves.
    Blocks(&'static str),
    OneLoop,
    /// What each point has on its own.
    Point,
    /// The measured stress of a clamped sheet.
    Stress,
    Extrapolation,
    /// That the shortest wave has q = π/a.
    Cutoff,
    /// That zero-point motion is taken as harmonic.
    ZeroPoint,
}

impl Origin {
    const VARIATIONS: [(Self, usize); 2] = [(Self::Cutoff, 0), (Self::ZeroPoint, 0)];
}

/// The hidden area of one row of a response.
fn area_of(response: &[f64]) -> f64 {
    response[0] + response[1]
}

fn values(stresses: [SheetEstimate; 2]) -> Tension {
    Tension::from(stresses.map(|stress| stress.value))
}

impl SheetResult {
    pub fn new(walkers: &[&Record], warnings: &mut Vec<Warning>) -> Option<Self> {
        let (system, matched) = (walkers[0].task.key.system, walkers[0].task.key.matched);
        if let Some(objection) = matched.objection(system) {
            warnings.push(objection);
            return None;
        }
        let (sheet, square, material) =
            (matched.sheet, matched.simulated(), matched.sheet.material);
        let membrane = Membrane::new(walkers, warnings)?;
        let ripples = Ripples::new(walkers, &membrane, warnings)?;
        let (whole, mut noises) = (WholeSheet::new(&sheet, &ripples), Noises::new());

        let (hidden_area, stress, moduli) = (whole.hidden_area(), whole.stresses(), whole.moduli());
        let contractions = [whole.contraction([1.0, 0.0]), whole.contraction([0.0, 1.0])];
        let strain = match sheet.strain {
            Some(strain) => strain.axes().map(SheetEstimate::exact),
            None => {
                let flat = material.strains(sheet.tension.axes());
                [0, 1].map(|axis| contractions[axis].scaled(-1.0).plus(flat[axis]))
            }
        };
        let correlation = whole.correlation(&mut noises);
        let variance = correlation[0].correlation_nm2;
        let young_moduli =
            [moduli.effective_young_modulus_n_per_m, moduli.effective_young_modulus_y_n_per_m];
        let mut sizes =
            [variance, hidden_area].into_iter().chain(young_moduli.into_iter().flatten());
        if !sizes.all(|size| size.within_model().is_above_noise()) {
            warnings.push(warning!("sheet-too-noisy",
                "the sheet of {sheet} is left out, since the error of its height, hidden area or modulus exceeds the value; raise `sweeps`{}",
                if matched.patch.is_some() { ", or its `patch`" } else { "" }
            ));
            return None;
        }
        let (rms_height_nm, rms_slope) = (variance.sqrt(), hidden_area.scaled(2.0).sqrt());
        let doubts =
            [sheet.doubt_about_slope(rms_slope.value), sheet.doubt_about_stress(values(stress))];
        let is_beyond_model = doubts.iter().any(Option::is_some);
        warnings.extend(doubts.into_iter().flatten());
        let quantum = match sheet.quantum_density() {
            Some(_) => Some(Quantum { rms_height_nm, hidden_area }),
            None => Quantum::beside_classical(&sheet, &ripples),
        };
        let (sensitivity, softening) = (&whole.sensitivity, whole.excess_compliance());
        let waves =
            waves::along_axes(walkers, &membrane, &ripples, sensitivity, softening, &mut noises);
        let doubled = MeanField::with_shortest_wave(&sheet, 2.0);

        Some(Self {
            constants: Constants::of(&sheet),
            task: walkers[0].task.key.parameters.to_string(),
            size_nm: sheet.size,
            temperature_k: sheet.temperature,
            tension_n_per_m: sheet.strain.is_none().then_some(sheet.tension),
            clamped: sheet.strain.is_some(),
            stress_x_n_per_m: stress[0],
            stress_y_n_per_m: stress[1],
            strain_x: strain[0],
            strain_y: strain[1],
            buckled: ripples.is_buckled,
            rms_height_nm,
            hidden_area,
            hidden_area_per_doubled_cutoff: area_of(&doubled.response())
                - area_of(&whole.sensitivity.usual().response),
            contraction_x: contractions[0],
            contraction_y: contractions[1],
            rms_slope,
            moduli,
            quantum,
            ginzburg_length_nm: SheetEstimate::exact(sheet.size / sheet.ginzburg_mode()),
            simulated_size_nm: square.size,
            extrapolated: matched.patch.is_some_and(|patch| patch.is_scaled()),
            cutoff: system.cutoff,
            lattice_cutoff: square.lattice_cutoff(),
            matched_bending_rigidity_ev: matched.stiffening * material.bending_rigidity,
            matched_young_modulus_n_per_m: matched.softening(system) * material.young_modulus,
            one_loop_error: ripples.one_loop_error,
            membrane: system,
            walkers: membrane.walkers,
            sweeps: membrane.sweeps,
            cpu_seconds: membrane.cpu_seconds,
            distrusted: membrane.distrusted || is_beyond_model,
            waves,
            noises,
            correlation,
            sheet,
            patch: matched.patch,
            whole,
            shared_error: ripples.shared_error,
            longest_greens: ripples.longest_greens,
            classical_hidden_area: area_of(ripples.response.values()),
        })
    }

    pub fn stresses(&self) -> [SheetEstimate; 2] {
        [self.stress_x_n_per_m, self.stress_y_n_per_m]
    }
}
