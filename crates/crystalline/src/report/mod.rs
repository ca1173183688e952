//! The report on shells and free membranes. It gathers the four ways to the exponents.
//!
//! Its serialised form is part of `analyze --json`, so its field names are fixed.

mod headlines;
mod informative;
mod membranes;
mod sources;
mod summary;

pub use summary::OtherEstimate;

use crate::exponents::{self, Averages, Exponents};
use crate::finite_size::{self, Scaling};
use crate::matching::{self, Matching};
use crate::options::Options;
use crate::shells::{self, Shell, ThickLimit};
use engine::mc::{Estimator, sharing};
use engine::report::{Correlations, Headline, Section, Source};
use membrane::energy::TracerShape;
use membrane::results::Membrane;
use membrane::{Parameters, Record};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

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
}

impl Report {
    /// The η of the joint fit for one component, with its total error.
    pub fn eta(&self) -> Option<Estimate> {
        let fit = self.exponents.iter().find(|fit| fit.components == 1)?;
        Some(fit.eta?.plain())
    }

    /// The fields that say which system a row is of.
    pub const IDENTITY_COLUMNS: &[&str] = &[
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
    ];

    /// Analyses `records` that are in the order of their keys.
    pub fn new(
        records: &[&Record],
        estimator: Estimator,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Report {
        let (shell_records, free): (Vec<_>, Vec<_>) =
            records.iter().partition(|record| record.task.key.tracer.is_some());
        let averages = Averages::new(&free, warnings);
        let exponents = exponents::all(Averages::components_of(&free), &averages, warnings);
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
        informative::judged(Report {
            options: options.clone(),
            exponents,
            shell_matching,
            shells,
            thick_limits,
            membranes,
            scaling,
        })
    }
}

/// Redoes the joint fit from the usable averages of earlier reports.
pub fn refit(averages: &Averages, options: Options, warnings: &mut Vec<Warning>) -> Report {
    informative::judged(Report {
        options,
        exponents: exponents::all(averages.components(), averages, warnings),
        ..Report::default()
    })
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.exponents.is_empty() && self.shells.is_empty() && self.membranes.is_empty()
    }

    fn sources(&self) -> Vec<Source> {
        sources::sources(self)
    }

    fn headlines(&self) -> Vec<Headline> {
        headlines::headlines(self)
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
        for (index, shell) in
            self.shells.iter().enumerate().filter(|(_, shell)| !shell.tracers.is_empty())
        {
            let noises = shell.tracers.iter().map(|tracer| &tracer.pooled.free_energy_noise);
            all.curves
                .push((format!("shells/{index}/tracers/free_energy_curve"), noises.collect()));
        }
        all
    }

    fn summary(&self, full: bool) -> Vec<String> {
        summary::summary(self, full)
    }

    fn tables(&self) -> Vec<String> {
        summary::all_tables(self)
    }
}
