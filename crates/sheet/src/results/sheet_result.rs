//! The row that one sheet has in the report. Its field names are those of `analyze --json`.

use super::constants::Constants;
use super::correlation::Correlation;
use super::drum;
use super::estimate::SheetEstimate;
use super::moduli::Moduli;
use super::quantum::Quantum;
use super::ripples::Ripples;
use super::sensitivity::BoxChanges;
use super::softest_waves::SoftestWaves;
use super::waves::{self, Wave};
use super::whole_sheet::WholeSheet;
use crate::{Parameters, Record};
use engine::report::Noises;
use membrane::OnMembrane;
use membrane::energy::{Axes, System, Tension};
use membrane::results::{Chains, Equilibrium, Membrane};
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{Mounting, Part, Patch, PerAxis, Sheet};

const ALL_AXES: [Axes; 3] = [Axes::Both, Axes::X, Axes::Y];
/// People make drums from about this size on, in nm.
const SMALLEST_DRUM: f64 = 200.0;

/// The results of one sheet. They include zero-point motion, unless the sheet is classical.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct SheetResult {
    #[serde(flatten)]
    pub constants: Constants,
    /// The name of its tasks, up to their seed and any realisation. Unlike its place in the list, this never changes.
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
    /// The strains against the flat lattice at the sheet's own temperature.
    pub lattice_strain_x: SheetEstimate,
    pub lattice_strain_y: SheetEstimate,
    pub diameter_nm: Option<f64>,
    /// The lowest frequency of a circular drum with that diameter. Only a taut, free sheet has it.
    pub drum_frequency_mhz: Option<SheetEstimate>,
    pub buckled: bool,
    /// The strengths δ of the defects and f of the random curvature, against the thermal noise.
    pub defect_strength: f64,
    pub curvature_strength: f64,
    /// The draws of the disorder over which the results are averaged. A clean sheet has 0.
    pub realisations: usize,
    pub rms_height_nm: SheetEstimate,
    /// The rms of the mean height. It is exactly 0 without random curvature.
    pub frozen_rms_height_nm: SheetEstimate,
    /// The rms of the height about that mean, with any zero-point motion.
    pub thermal_rms_height_nm: SheetEstimate,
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
    /// The side of the patch, or else of the sheet. The cutoffs are those of this box.
    pub simulated_size_nm: f64,
    /// Whether the patch is a scale model, from which the power laws lead to the sheet.
    pub extrapolated: bool,
    pub cutoff: u32,
    pub lattice_cutoff: u32,
    /// The cutoffs along the two axes, of which `cutoff` is the larger.
    pub cutoff_x: u32,
    pub cutoff_y: u32,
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
    /// The checks that the chains of a disordered sheet are in equilibrium.
    pub equilibrium: Option<Equilibrium>,
    /// These two curves are means of both axes. They are empty if the box or the material tells the
    /// axes apart, and the next four then take their place.
    pub waves: Vec<Wave>,
    pub correlation: Vec<Correlation>,
    pub waves_x: Vec<Wave>,
    pub waves_y: Vec<Wave>,
    pub correlation_x: Vec<Correlation>,
    pub correlation_y: Vec<Correlation>,

    // The other fields are not in the JSON. They serve the text, and the curves through several sheets.
    #[serde(skip)]
    pub sheet: Sheet,
    #[serde(skip)]
    pub patch: Option<Patch>,
    #[serde(skip)]
    pub noises: Noises,
    #[serde(skip)]
    pub(super) whole: WholeSheet,
    #[serde(skip)]
    pub(super) softest_waves: SoftestWaves,
    /// The small parameter of one-loop matching.
    #[serde(skip)]
    pub(super) loop_share: f64,
    /// At fixed tension, this is the hidden area that the sheet would have if it were classical.
    #[serde(skip)]
    pub(super) classical_hidden_area: f64,
}

impl SheetResult {
    /// Analyses the `walkers` of one sheet. If they give no results, the `warnings` say why.
    pub(super) fn new(
        walkers: &[&Record],
        changes: BoxChanges,
        warnings: &mut Vec<Warning>,
    ) -> Option<Self> {
        let parameters = walkers[0].task.key.without_realisation();
        if let Some(objection) = parameters.objection() {
            warnings.push(objection);
            return None;
        }
        let Parameters { sheet, patch, system, stiffening, .. } = parameters;
        let chains = Chains::new(walkers, warnings)?;
        let membrane = Membrane::of(&chains, warnings)?;
        let ripples = Ripples::new(&chains, &membrane, warnings)?;
        let whole = WholeSheet::new(&sheet, &ripples, changes);

        let mut noises = Noises::new();
        let [correlation, correlation_x, correlation_y] =
            ALL_AXES.map(|axes| whole.correlation(axes, &mut noises));
        // A correlation begins at r = 0, with the mean square height.
        let mean_square_height = correlation.first().or(correlation_x.first())?.correlation_nm2;
        let (hidden_area, moduli) = (whole.hidden_area(), whole.moduli());
        if !are_above_noise(mean_square_height, hidden_area, &moduli) {
            warnings.push(too_noisy(&parameters));
            return None;
        }

        let rms_height_nm = mean_square_height.sqrt();
        let frozen = whole.mean_square_height(Part::Frozen).unwrap_or(SheetEstimate::exact(0.0));
        let thermal = whole.mean_square_height(Part::Thermal).unwrap_or(mean_square_height);
        let rms_slope = hidden_area.scaled(2.0).sqrt();
        let (stress, strain, lattice_strain) =
            (whole.stress(), whole.strain(), whole.lattice_strain());
        let contraction = PerAxis::from_fn(|axis| whole.contraction(axis));
        let mut doubts = Vec::from_iter(sheet.doubt_about_slope(rms_slope.value));
        doubts.extend(sheet.doubt_about_stress(stress.values()));
        let is_beyond_model = !doubts.is_empty();
        warnings.extend(doubts);

        let quantum = match sheet.quantum_density() {
            Some(_) => Some(Quantum { rms_height_nm, hidden_area }),
            None => Quantum::beside_classical(&sheet, &ripples),
        };
        let [waves, waves_x, waves_y] = ALL_AXES
            .map(|axes| waves::along(axes, &chains, &membrane, &ripples, &whole, &mut noises));
        let square = parameters.simulated();
        let [cutoff_x, cutoff_y] = square.reaches(system.cutoff);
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
            lattice_strain_x: lattice_strain.x,
            lattice_strain_y: lattice_strain.y,
            diameter_nm: sheet.diameter(),
            drum_frequency_mhz: drum::frequency(&sheet, stress),
            buckled: ripples.square.is_buckled(),
            defect_strength: sheet.defect_strength(),
            curvature_strength: sheet.curvature_strength(),
            realisations: membrane.realisations,
            rms_height_nm,
            frozen_rms_height_nm: frozen.sqrt_of_faint(),
            thermal_rms_height_nm: thermal.sqrt_of_faint(),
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
            cutoff_x,
            cutoff_y,
            matched_bending_rigidity_ev: stiffening * sheet.material.bending_rigidity,
            matched_young_modulus_n_per_m: parameters.softening() * sheet.material.young_modulus,
            one_loop_error: ripples.square.one_loop_error,
            membrane: system,
            walkers: membrane.walkers,
            sweeps: membrane.sweeps,
            cpu_seconds: membrane.cpu_seconds,
            distrusted: membrane.distrusted || is_beyond_model,
            equilibrium: membrane.equilibrium,
            waves,
            correlation,
            waves_x,
            waves_y,
            correlation_x,
            correlation_y,
            sheet,
            patch,
            noises,
            whole,
            softest_waves: ripples.square.softest_waves,
            loop_share: parameters.loop_share(),
            classical_hidden_area: ripples.response.value().hidden_area(),
        })
    }

    /// Says whether the input speaks of a drum, or the sheet is large enough to be one. The summary has
    /// the frequency only of such a sheet.
    pub(crate) fn is_drum(&self) -> bool {
        let Mounting { clamped_at, diameter, .. } = self.sheet.mounting;
        clamped_at.is_some() || diameter.is_some() || self.size_nm >= SMALLEST_DRUM
    }

    /// Says whether its errors allow for bonds that expand in a way that the input does not give.
    pub(crate) fn allows_for_typical_bonds(&self) -> bool {
        self.lattice_strain_x.shifts.expanded != 0.0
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
    let key = if sheet.disorder.is_present() { "realisations" } else { "sweeps" };
    warning!(
        "sheet-too-noisy",
        "the sheet of {sheet} is left out, since the error of its height, hidden area or modulus \
         exceeds the value; raise `{key}`{or_patch}"
    )
}
