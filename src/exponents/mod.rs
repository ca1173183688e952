//! Exponents from results, by the joint fit, shell matching, the paper's RG and finite-size scaling,
//! and the results of sheets.
//! Knows nothing of files or MPI.
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod built_in;
mod curves;
mod family;
mod finite_size;
mod health;
mod joint;
mod matching;
mod membranes;
mod power_law;
mod shape;
mod sheets;
mod shells;

pub use finite_size::{Scaling, ScalingFit};
pub use health::{
    FEWEST_TAUS, FEWEST_TUNNELS, has_moved, is_distrusted, warnings as task_warnings,
};
pub use joint::{
    Averages, Budget, Exponents, Interval, LARGEST_OMEGA_ERROR, advice_on_first_membranes,
    determines_omega, conservative_error, estimates_from_derivatives,
};
pub use matching::Matching;
pub use membranes::Membrane;
pub use shape::filled_report;
pub use sheets::{SheetResult, StressStrain, ThermalExpansion};
pub use shells::{Dispersion, FixedPoint, Shell, ThickLimit, TracerResult};

use crate::membrane::TracerShape;
use crate::sampler::{Estimator, HeightRecord, Key, Measurements, Record};
use crate::stats::Resampled;
use curves::Noises;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The points on each stored curve.
const CURVE_POINTS: usize = 101;

/// The paper whose method this is.
const CITATION: &str = "A. Tröster, Phys. Rev. E 91, 022132 (2015)";

/// The choices that an analysis leaves to its user.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Options {
    pub estimator: Estimator,
    pub dispersion: Dispersion,
    /// The K that the flow of a shell may use.
    pub young_modulus_range: Option<[f64; 2]>,
    /// The shells that the extrapolation to 1/b → 0 uses.
    pub inverse_b_range: [f64; 2],
    /// The ω at which finite-size scaling is fitted.
    pub omegas: Vec<f64>,
    /// The smallest size that finite-size scaling uses.
    pub min_size: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            estimator: Estimator::MeanForce,
            dispersion: Dispersion::Paper,
            young_modulus_range: None,
            inverse_b_range: [0.0, 0.7],
            omegas: vec![4.0 / 3.0, 1.5],
            min_size: 0,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    pub options: Options,
    pub exponents: Vec<Exponents>,
    pub shell_matching: Vec<Matching>,
    pub shells: Vec<Shell>,
    pub thick_limits: Vec<ThickLimit>,
    pub membranes: Vec<Membrane>,
    pub scaling: Vec<Scaling>,
    pub sheets: Vec<SheetResult>,
    pub stress_strain: Vec<StressStrain>,
    pub thermal_expansion: Vec<ThermalExpansion>,
    pub warnings: Vec<String>,
    #[serde(flatten)]
    pub origin: Origin,
    pub sources: Vec<built_in::Source>,
    pub citation: &'static str,
}

/// Which builds made the data, and from which seeds.
#[derive(Clone, Debug, Default, Serialize, JsonSchema, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub commits: BTreeSet<String>,
    pub seeds: BTreeSet<u64>,
}

/// Analyses records of distinct tasks. The report does not depend on their order.
pub fn analyze(records: &[Arc<Record>], options: Options) -> Report {
    let mut records: Vec<&Record> = records.iter().map(Arc::as_ref).collect();
    records.sort_by_key(|record| record.task.key);
    let mut warnings = health::warnings(&records);
    let origin = Origin {
        commits: records.iter().flat_map(|record| record.commits.clone()).collect(),
        seeds: records.iter().map(|record| record.task.key.seed).collect(),
    };
    records.retain(|record| health::has_moved(record));
    let sheet_records = records.split_off(records.partition_point(|record| record.sheet().is_none()));
    let (shell_records, free): (Vec<_>, Vec<_>) =
        records.into_iter().partition(|record| record.task.key.tracer.is_some());

    let averages = Averages::new(&free, &mut warnings);
    let exponents = joint::all(Averages::components_of(&free), &averages, &mut warnings);
    let shells: Vec<Shell> = sharing(&shell_records, Key::geometry)
        .map(|shell| Shell::new(shell, &options, &mut warnings))
        .collect();
    let shell_matching = matching::all(&shells, &mut warnings);
    let is_matched = |index| shell_matching.iter().any(|matching| matching.shells.contains(&index));
    let mut flowing: Vec<&Shell> = (shells.iter().enumerate())
        .filter_map(|(index, shell)| {
            (shell.seeks_fixed_point() || !is_matched(index)).then_some(shell)
        })
        .collect();
    warnings.extend(flowing.iter().flat_map(|shell| shell.flow_warnings.clone()));
    flowing.retain(|shell| shell.tracer_shape == TracerShape::Cross);
    let membranes: Vec<Membrane> = sharing(&free, Key::ensemble)
        .filter_map(|walkers| Membrane::new(walkers, &mut warnings))
        .collect();
    let thick_limits = shells::thick_limits(&flowing, &options, &mut warnings);
    let scaling = finite_size::series(&membranes, &options);
    warnings.extend(finite_size::warnings(&scaling, &exponents));
    let sheets: Vec<SheetResult> = sharing(&sheet_records, Key::ensemble)
        .filter_map(|walkers| SheetResult::new(walkers, &mut warnings))
        .collect();
    let eta =
        exponents.iter().find(|fit| fit.components == 1).and_then(|fit| Some(fit.eta?.plain()));
    let stress_strain = sheets::stress_strain(&sheets, eta, &mut warnings);
    // The summary may have room for the first few only.
    warnings.sort_by_key(|warning| shells::is_aside(warning));
    Report {
        thick_limits,
        scaling,
        options,
        exponents,
        shell_matching,
        shells,
        membranes,
        thermal_expansion: sheets::thermal_expansion(&sheets),
        sheets,
        stress_strain,
        warnings,
        origin,
        ..Report::default()
    }
    .with_sources()
}

impl Report {
    fn with_sources(self) -> Self {
        Self { sources: built_in::sources(&self), citation: CITATION, ..self }
    }
}

/// Redoes the joint fit from the usable averages of earlier reports.
pub fn refit(averages: &Averages, origin: Origin, options: Options) -> Report {
    let mut warnings = Vec::new();
    let exponents = joint::all(averages.components(), averages, &mut warnings);
    Report { options, exponents, warnings, origin, ..Report::default() }.with_sources()
}

/// Runs of sorted records whose keys have this `part` in common.
pub fn sharing<'a, 'b, Part: PartialEq>(
    records: &'a [&'b Record],
    part: fn(&Key) -> Part,
) -> impl Iterator<Item = &'a [&'b Record]> {
    records.chunk_by(move |a, b| part(&a.task.key) == part(&b.task.key))
}

/// Weighs walkers by their sweeps. Their own errors, being noisy, would bias the mean.
fn by_sweeps<T>(walkers: Vec<(u64, T)>) -> Vec<(f64, T)> {
    let total: u64 = walkers.iter().map(|(sweeps, _)| sweeps).sum();
    walkers.into_iter().map(|(sweeps, part)| (sweeps as f64 / total as f64, part)).collect()
}

/// The mean of some `part` of a free membrane, over the walkers that have it. `part` also gets τ_int.
fn pooled(
    walkers: &[&Record],
    part: impl Fn(&HeightRecord, f64) -> Option<Resampled>,
) -> Option<Resampled> {
    let of_walker = |record: &&Record| match &record.measurements {
        Measurements::Heights(heights) => Some((record.sweeps, part(heights, record.tau_int)?)),
        Measurements::Tracer(_) => None,
    };
    let parts = by_sweeps(walkers.iter().filter_map(of_walker).collect());
    (!parts.is_empty()).then(|| Resampled::weighted_mean(parts.into_iter()))
}

/// `CURVE_POINTS` evenly spaced numbers from `first` to `last`.
fn curve_grid(first: f64, last: f64) -> Vec<f64> {
    let step = (last - first) / (CURVE_POINTS - 1) as f64;
    (0..CURVE_POINTS).map(|i| first + step * i as f64).collect()
}
