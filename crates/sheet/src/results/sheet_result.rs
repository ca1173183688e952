//! The row that one sheet has in the report. Its field names are those of `analyze --json`.

use super::correlation::Correlation;
use super::estimate::SheetEstimate;
use super::moduli::Moduli;
use super::quantum::Quantum;
use super::ripples::Ripples;
use super::waves::{self, Wave};
use super::whole_sheet::WholeSheet;
use crate::theory::{Patch, PerAxis, Sheet};
use crate::{Parameters, Record};
use engine::report::Noises;
use membrane::energy::{System, Tension};
use membrane::results::Membrane;
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// The results of one sheet. They include zero-point motion, unless the sheet is classical.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct SheetResult {
    #[serde(flatten)]
    pub constants: Constants,
    /// The name of its tasks, up to their seed. Unlike its place in the list, this never changes.
    pub task: String,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// A clamped sheet has no given tension.
    pub tension_n_per_m: Option<Tension>,
    pub clamped: bool,
    /// Either the stresses or the strains are held fixed, and those have the error 0.
    pub stress_x_n_per_m: SheetEstimate,
    pub stress_y_n_per_m: SheetEstimate,
    pub strain_x: SheetEstimate,
    pub strain_y: SheetEstimate,
    pub buckled: bool,
    pub rms_height_nm: SheetEstimate,
    /// The share of the area that is stored in ripples. It is the sum of the two contractions.
    pub hidden_area: SheetEstimate,
    /// What the hidden area would gain with waves up to q = 2π/a.
    pub hidden_area_per_doubled_cutoff: f64,
    pub contraction_x: SheetEstimate,
    pub contraction_y: SheetEstimate,
    pub rms_slope: SheetEstimate,
    #[serde(flatten)]
    pub moduli: Moduli,
    /// This is missing without a density, and for a classical sheet in a fixed box.
    pub quantum: Option<Quantum>,
    /// The Ginzburg length 2π/q_G follows from the constants, so its error is 0.
    pub ginzburg_length_nm: SheetEstimate,
    /// The side of the patch, or else of the sheet. The two cutoffs are those of this square.
    pub simulated_size_nm: f64,
    /// Whether the patch is a scale model, from which the power laws lead to the sheet.
    pub extrapolated: bool,
    pub cutoff: u32,
    pub lattice_cutoff: u32,
    /// The membrane's κ and Y, which include the short waves at one loop.
    #[serde(rename = "folded_bending_rigidity_ev")]
    pub matched_bending_rigidity_ev: f64,
    #[serde(rename = "folded_young_modulus_n_per_m")]
    pub matched_young_modulus_n_per_m: f64,
    /// The relative error that one-loop matching leaves.
    #[serde(rename = "folding_error")]
    pub one_loop_error: f64,
    /// What was simulated. For a clamped sheet, its tension is a guess on which no result depends.
    pub membrane: System,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    pub waves: Vec<Wave>,
    pub correlation: Vec<Correlation>,

    // The other fields are not in the JSON. They serve the text, and the curves through several sheets.
    #[serde(skip)]
    pub sheet: Sheet,
    #[serde(skip)]
    pub patch: Option<Patch>,
    #[serde(skip)]
    pub noises: Noises,
    #[serde(skip)]
    pub(super) whole: WholeSheet,
    /// The G of the longest wave along each axis, in the working units of the simulated square.
    #[serde(skip)]
    pub(super) longest_greens: PerAxis<Estimate>,
    /// At fixed tension, this is the hidden area that the sheet would have if it were classical.
    #[serde(skip)]
    pub(super) classical_hidden_area: f64,
}

/// The fields that say which material a row of the report is about.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Constants {
    /// The name that the input gives, or else the `material_label`.
    pub name: String,
    pub material: &'static str,
    /// The material, with any constants that differ from its usual ones.
    pub material_label: String,
    pub bending_rigidity_ev: f64,
    pub young_modulus_n_per_m: f64,
    pub poisson_ratio: f64,
    pub lattice_constant_nm: f64,
    pub areal_density_mg_per_m2: Option<f64>,
    /// This is `quantum` or `classical`, and always the latter if the density is unknown.
    pub statistics: &'static str,
}

impl Constants {
    fn of(sheet: &Sheet) -> Self {
        let material = &sheet.material;
        Self {
            name: material.name_or_label(),
            material: material.substance.into(),
            material_label: material.label(),
            bending_rigidity_ev: material.bending_rigidity,
            young_modulus_n_per_m: material.young_modulus,
            poisson_ratio: material.poisson_ratio,
            lattice_constant_nm: material.lattice_constant,
            areal_density_mg_per_m2: material.density(),
            statistics: sheet.effective_statistics().into(),
        }
    }
}

impl SheetResult {
    /// Analyses the `walkers` of one sheet. If they give no results, the `warnings` say why.
    pub(crate) fn new(walkers: &[&Record], warnings: &mut Vec<Warning>) -> Option<Self> {
        let parameters = walkers[0].task.key.parameters;
        if let Some(objection) = parameters.objection() {
            warnings.push(objection);
            return None;
        }
        let Parameters { sheet, patch, system, stiffening, .. } = parameters;
        let membrane = Membrane::new(walkers, warnings)?;
        let ripples = Ripples::new(walkers, &membrane, warnings)?;
        let whole = WholeSheet::new(&sheet, &ripples);

        let mut noises = Noises::new();
        let correlation = whole.correlation(&mut noises);
        let mean_square_height = correlation[0].correlation_nm2;
        let (hidden_area, moduli) = (whole.hidden_area(), whole.moduli());
        if !are_above_noise(mean_square_height, hidden_area, &moduli) {
            warnings.push(too_noisy(&parameters));
            return None;
        }

        let rms_height_nm = mean_square_height.sqrt();
        let rms_slope = hidden_area.scaled(2.0).sqrt();
        let (stress, strain) = (whole.stress(), whole.strain());
        let contraction = PerAxis::from_fn(|axis| whole.contraction(axis));
        let mut doubts = Vec::from_iter(sheet.doubt_about_slope(rms_slope.value));
        doubts.extend(sheet.doubt_about_stress(stress.values()));
        let is_beyond_model = !doubts.is_empty();
        warnings.extend(doubts);

        let quantum = match sheet.quantum_density() {
            Some(_) => Some(Quantum { rms_height_nm, hidden_area }),
            None => Quantum::beside_classical(&sheet, &ripples),
        };
        let waves = waves::along_axes(walkers, &membrane, &ripples, &whole, &mut noises);
        let square = parameters.simulated();
        Some(Self {
            constants: Constants::of(&sheet),
            task: parameters.to_string(),
            size_nm: sheet.size,
            temperature_k: sheet.temperature,
            tension_n_per_m: if sheet.is_clamped() { None } else { Some(sheet.tension) },
            clamped: sheet.is_clamped(),
            stress_x_n_per_m: stress.x,
            stress_y_n_per_m: stress.y,
            strain_x: strain.x,
            strain_y: strain.y,
            buckled: ripples.square.is_buckled(),
            rms_height_nm,
            hidden_area,
            hidden_area_per_doubled_cutoff: whole.hidden_area_per_doubled_cutoff(),
            contraction_x: contraction.x,
            contraction_y: contraction.y,
            rms_slope,
            moduli,
            quantum,
            ginzburg_length_nm: SheetEstimate::exact(sheet.size / sheet.ginzburg_mode()),
            simulated_size_nm: square.size,
            extrapolated: patch.is_some_and(|patch| patch.is_scaled()),
            cutoff: system.cutoff,
            lattice_cutoff: square.lattice_cutoff(),
            matched_bending_rigidity_ev: stiffening * sheet.material.bending_rigidity,
            matched_young_modulus_n_per_m: parameters.softening() * sheet.material.young_modulus,
            one_loop_error: ripples.square.one_loop_error,
            membrane: system,
            walkers: membrane.walkers,
            sweeps: membrane.sweeps,
            cpu_seconds: membrane.cpu_seconds,
            distrusted: membrane.distrusted || is_beyond_model,
            waves,
            correlation,
            sheet,
            patch,
            noises,
            whole,
            longest_greens: ripples.square.longest_waves.green,
            classical_hidden_area: ripples.response.value().hidden_area(),
        })
    }

    /// Returns the stress along each axis, in N/m.
    pub(crate) fn stress(&self) -> PerAxis<SheetEstimate> {
        PerAxis { x: self.stress_x_n_per_m, y: self.stress_y_n_per_m }
    }
}

/// Says whether the run has measured the results that must be positive to better than their size.
fn are_above_noise(height: SheetEstimate, hidden_area: SheetEstimate, moduli: &Moduli) -> bool {
    let is_measured = |result: SheetEstimate| result.within_model().is_above_noise();
    is_measured(height)
        && is_measured(hidden_area)
        && moduli.effective_young_modulus_n_per_m.is_none_or(is_measured)
        && moduli.effective_young_modulus_y_n_per_m.is_none_or(is_measured)
}

fn too_noisy(Parameters { sheet, patch, .. }: &Parameters) -> Warning {
    let or_patch = if patch.is_some() { ", or its `patch`" } else { "" };
    warning!(
        "sheet-too-noisy",
        "the sheet of {sheet} is left out, since the error of its height, hidden area or modulus \
         exceeds the value; raise `sweeps`{or_patch}"
    )
}
