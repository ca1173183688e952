//! The report on shells and free membranes, which gathers the four ways to the exponents.
//!
//! Its serialised form is part of `analyze --json`, so the names and the order of its fields are fixed.

mod headlines;
mod informative;
mod membranes;
mod other_estimates;
mod sources;
mod summary;

pub use other_estimates::OtherEstimate;

use crate::disorder::{self, DisorderScaling, Member};
use crate::exponents::{self, Averages, Exponents};
use crate::finite_size::{self, Scaling};
use crate::matching::{self, Matching};
use crate::options::Options;
use crate::shells::{self, Shell, ThickLimit};
use engine::mc::{Estimator, sharing};
use engine::report::{Correlations, Headline, Section, Source};
use membrane::energy::TracerShape;
use membrane::results::{Chains, Membrane};
use membrane::{Parameters, Record};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// All that the analysis makes of the tasks of this model.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    #[serde(skip)]
    pub options: Options,
    /// The joint fit for each number of components.
    pub exponents: Vec<Exponents>,
    /// The result of each family of shells that share their slow modes.
    pub shell_matching: Vec<Matching>,
    /// The tracers, the flows and the fixed point of each shell.
    pub shells: Vec<Shell>,
    /// The limits 1/b → 0 of those fixed points.
    pub thick_limits: Vec<ThickLimit>,
    /// The observables of each free membrane.
    pub membranes: Vec<Membrane>,
    /// The finite-size scaling of each series of free membranes.
    pub scaling: Vec<Scaling>,
    /// The effective exponents of each series of disordered membranes.
    pub disorder_scaling: Vec<DisorderScaling>,
}

impl Report {
    /// The η of the joint fit for one component, with its total error.
    pub fn eta(&self) -> Option<Estimate> {
        let fit = self.exponents.iter().find(|fit| fit.components == 1)?;
        Some(fit.eta?.plain())
    }

    /// These fields say which system a row of a table belongs to.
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
        "disorder",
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
        let (with_tracer, free): (Vec<&Record>, Vec<&Record>) =
            records.iter().partition(|record| record.task.key.tracer.is_some());
        let (disordered, free): (Vec<&Record>, Vec<&Record>) =
            free.iter().partition(|record| record.task.key.realisation.is_some());
        let averages = Averages::new(&free, warnings);
        let exponents = exponents::all(Averages::components_of(&free), &averages, warnings);

        let shells: Vec<Shell> = sharing(&with_tracer, Parameters::geometry)
            .map(|records| Shell::new(records, estimator, options, warnings))
            .collect();
        let shell_matching = matching::all(&shells, warnings);
        let mut flowing = meant_for_their_flow(&shells, &shell_matching);
        warnings.extend(flowing.iter().flat_map(|shell| shell.flow_warnings.clone()));
        flowing.retain(|shell| shell.tracer_shape == TracerShape::Cross);

        let mut membranes: Vec<Membrane> = sharing(&free, Parameters::ensemble)
            .filter_map(|walkers| Membrane::new(walkers, warnings))
            .collect();
        let thick_limits = shells::thick_limits(&flowing, options, warnings);
        let scaling = finite_size::series(&membranes, options);
        warnings.extend(finite_size::warnings(&scaling, &exponents));

        let mut members = Vec::new();
        for records in sharing(&disordered, Parameters::ensemble) {
            let Some(chains) = Chains::new(records, warnings) else { continue };
            let Some(membrane) = Membrane::of(&chains, warnings) else { continue };
            members.push(Member { chains, membrane });
        }
        let disorder_scaling = disorder::series(&members);
        membranes.extend(members.into_iter().map(|member| member.membrane));
        informative::judged(Report {
            options: options.clone(),
            exponents,
            shell_matching,
            shells,
            thick_limits,
            membranes,
            scaling,
            disorder_scaling,
        })
    }
}

/// Picks the shells of which the user expects a fixed point. A shell that has too few K for one, and
/// that is matched with others, is there for the matching alone.
fn meant_for_their_flow<'a>(shells: &'a [Shell], matchings: &[Matching]) -> Vec<&'a Shell> {
    let mut picked = Vec::new();
    for (index, shell) in shells.iter().enumerate() {
        let is_matched = matchings.iter().any(|matching| matching.shells.contains(&index));
        if shell.seeks_fixed_point() || !is_matched {
            picked.push(shell);
        }
    }
    picked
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
        all.add("disorder_scaling", &self.disorder_scaling, |row| Some(&row.noises), &["sizes"]);
        let tracers =
            self.shells.iter().map(|shell| shell.tracers.iter().map(|tracer| &tracer.pooled));
        all.add_tracers("shells", tracers);
        all
    }

    fn summary(&self, full: bool) -> Vec<String> {
        summary::summary(self, full)
    }

    fn tables(&self) -> Vec<String> {
        summary::all_tables(self)
    }
}
