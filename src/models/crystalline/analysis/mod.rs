//! Exponents from results, by the joint fit, shell matching, the paper's RG and finite-size scaling,
//! and the results of sheets.
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod built_in;
mod finite_size;
mod joint;
mod json_report;
mod matching;
mod membranes;
mod options;
mod sheets;
mod shells;

pub use finite_size::{Scaling, ScalingFit};
pub use joint::{
    Averages, Budget, Exponents, Interval, LARGEST_OMEGA_ERROR, advice_on_first_membranes,
    conservative_error, determines_omega, estimates_from_derivatives,
};
pub use json_report::{is_json_report, read_averages};
pub use matching::Matching;
pub use membranes::Membrane;
pub use options::Options;
pub use sheets::{ClampedCurve, SheetEstimate, SheetResult, StressStrain, ThermalExpansion};
pub use shells::{Dispersion, Flow, FlowStep, Shell, ThickLimit, TracerResult};

use super::Record;
use super::energy::TracerShape;
use super::parameters::Parameters;
use crate::models::prelude::*;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    #[serde(skip)]
    pub options: Options,
    pub exponents: Vec<Exponents>,
    pub shell_matching: Vec<Matching>,
    pub shells: Vec<Shell>,
    pub thick_limits: Vec<ThickLimit>,
    pub membranes: Vec<Membrane>,
    pub scaling: Vec<Scaling>,
    pub sheets: Vec<SheetResult>,
    pub stress_strain: Vec<StressStrain>,
    pub clamped_stress_strain: Vec<ClampedCurve>,
    pub thermal_expansion: Vec<ThermalExpansion>,
}

/// How the observables grow with the cutoff at the fixed point.
impl PowerLaw {
    pub const RIGIDITY: Self = Self { constant: 0.0, lever: 1.0 };
    pub const GREEN: Self = Self { constant: 0.0, lever: -1.0 };
    /// Rotational symmetry ties it to the rigidity.
    pub const YOUNG_MODULUS: Self = Self { constant: -2.0, lever: 2.0 };
}

impl Analyze for Parameters {
    type Options = Options;
    type Report = Report;

    const IDENTITY_COLUMNS: &[&str] = &[
        "size",
        "cutoff",
        "inner_cutoff",
        "tracer_shape",
        "cutoff_shape",
        "cutoff_over_size",
        "young_modulus",
        "coupling",
        "components",
        "tension_x",
        "tension_y",
        "j",
        "dispersion",
        "name",
        "material",
        "material_label",
        "size_nm",
        "temperature_k",
        "tension_n_per_m_x",
        "tension_n_per_m_y",
        "strain_x",
        "strain_y",
        "direction_x",
        "direction_y",
    ];

    fn analyze(
        records: &[&Record],
        estimator: Estimator,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Report {
        let (records, sheet_records) =
            records.split_at(records.partition_point(|record| record.task.key.sheet.is_none()));
        let (shell_records, free): (Vec<_>, Vec<_>) =
            records.iter().partition(|record| record.task.key.tracer.is_some());
        let averages = Averages::new(&free, warnings);
        let exponents = joint::all(Averages::components_of(&free), &averages, warnings);
        let shells: Vec<Shell> = sharing(&shell_records, Parameters::geometry)
            .map(|shell| Shell::new(shell, estimator, options, warnings))
            .collect();
        let shell_matching = matching::all(&shells, warnings);
        let is_matched =
            |index| shell_matching.iter().any(|matching| matching.shells.contains(&index));
        let mut flowing: Vec<&Shell> = (shells.iter().enumerate())
            .filter_map(|(index, shell)| {
                (shell.seeks_fixed_point() || !is_matched(index)).then_some(shell)
            })
            .collect();
        warnings.extend(flowing.iter().flat_map(|shell| shell.flow_warnings.clone()));
        flowing.retain(|shell| shell.tracer_shape == TracerShape::Cross);
        let membranes: Vec<Membrane> = sharing(&free, Parameters::ensemble)
            .filter_map(|walkers| Membrane::new(walkers, warnings))
            .collect();
        let thick_limits = shells::thick_limits(&flowing, options, warnings);
        let scaling = finite_size::series(&membranes, options);
        warnings.extend(finite_size::warnings(&scaling, &exponents));
        let sheets: Vec<SheetResult> = sharing(sheet_records, Parameters::ensemble)
            .filter_map(|walkers| SheetResult::new(walkers, warnings))
            .collect();
        let eta =
            exponents.iter().find(|fit| fit.components == 1).and_then(|fit| Some(fit.eta?.plain()));
        let (thermal_expansion, options) = (sheets::thermal_expansion(&sheets), options.clone());
        warnings.extend(sheets::missing_density(&sheets));
        let stress_strain = sheets::stress_strain(&sheets, eta, warnings);
        let clamped_stress_strain = sheets::clamped_curves(&sheets, warnings);
        Report {
            options,
            exponents,
            shell_matching,
            shells,
            thick_limits,
            membranes,
            scaling,
            sheets,
            stress_strain,
            clamped_stress_strain,
            thermal_expansion,
        }
    }
}

/// Redoes the joint fit from the usable averages of earlier reports.
pub fn refit(averages: &Averages, options: Options, warnings: &mut Vec<Warning>) -> Report {
    Report {
        options,
        exponents: joint::all(averages.components(), averages, warnings),
        ..Report::default()
    }
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.exponents.is_empty()
            && self.shells.is_empty()
            && self.membranes.is_empty()
            && self.sheets.is_empty()
    }

    fn sources(&self) -> Vec<Source> {
        built_in::sources(self)
    }

    fn correlations(&self) -> Correlations<'_> {
        let mut all = Correlations::default();
        all.add("exponents", &self.exponents, |row| Some(&row.noises), &[]);
        all.add("shell_matching", &self.shell_matching, |row| Some(&row.noises), &[]);
        all.add(
            "shells",
            &self.shells,
            |row| Some(&row.noises),
            &["tracers", "paper/couplings", "surface_tension"],
        );
        all.add("thick_limits", &self.thick_limits, |_| None, &["shells"]);
        all.add("membranes", &self.membranes, |row| Some(&row.noises), &[]);
        all.add("scaling", &self.scaling, |row| Some(&row.noises), &["sizes"]);
        all.add("sheets", &self.sheets, |row| Some(&row.noises), &[]);
        all.add("stress_strain", &self.stress_strain, |row| Some(&row.noises), &[]);
        all.add("clamped_stress_strain", &self.clamped_stress_strain, |row| Some(&row.noises), &[]);
        all.add("thermal_expansion", &self.thermal_expansion, |row| Some(&row.noises), &[]);
        for (index, shell) in
            self.shells.iter().enumerate().filter(|(_, shell)| !shell.tracers.is_empty())
        {
            let noises = shell.tracers.iter().map(|tracer| &tracer.pooled.free_energy_noise);
            all.curves
                .push((format!("shells/{index}/tracers/free_energy_curve"), noises.collect()));
        }
        all
    }
}
