//! Results of free membranes, and the flow in (κ, μ) of each shell, all beside one loop.
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod critical;
mod flow;
mod headlines;
mod membranes;
mod shells;
mod softening;
#[cfg(test)]
mod tests;
mod tracers;

pub use flow::FlowStep;
pub use membranes::MembraneResult;
pub use shells::Shell;

use super::Record;
use super::membrane::STEEP_EXCESS_AREA;
use super::parameters::Parameters;
use engine::mc::{Estimator, sharing, single_sweep_warning};
use engine::report::{Correlations, Headline, Section};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    pub hexatic_membranes: Vec<MembraneResult>,
    pub hexatic_shells: Vec<Shell>,
}

/// How a system has left the model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Breakdown {
    Buckled,
    Steep,
}

impl Breakdown {
    fn new(is_buckled: bool, excess_area: f64) -> Option<Self> {
        let steep = (excess_area > STEEP_EXCESS_AREA).then_some(Self::Steep);
        is_buckled.then_some(Self::Buckled).or(steep)
    }

    /// One for each kind among the `systems`.
    fn warnings(systems: &[(Parameters, Option<Self>)]) -> impl Iterator<Item = Warning> {
        let steep = format!(
            "slopes come near 1 (the excess area is above {STEEP_EXCESS_AREA}), where a height \
             without overhangs is no model of a membrane; raise `bending_rigidity` or `mu`"
        );
        let buckled = "`mu` is so low that the flat state is unstable, so no result is a flat \
                       membrane's; raise it";
        let kinds = [
            (Self::Buckled, "flat-state-unstable", buckled),
            (Self::Steep, "steep-slopes", &steep),
        ];
        let warning = |(kind, code, trouble)| {
            let broken = systems.iter().filter(|(_, breakdown)| *breakdown == Some(kind));
            Warning::of_tasks(
                code,
                trouble,
                &Vec::from_iter(broken.map(|(one, _)| one.to_string())),
            )
        };
        kinds.map(warning).into_iter().flatten()
    }
}

/// The input warns where one loop expects a membrane to buckle. This names those that have not.
fn flat_against_one_loop(membranes: &[MembraneResult]) -> Option<Warning> {
    let flat = membranes
        .iter()
        .filter(|one| one.breakdown.is_none() && one.parameters.one_loop().is_unstable());
    let names = Vec::from_iter(flat.map(|one| one.parameters.to_string()));
    let text = "`mu` is so low that one loop expects the flat state to buckle, and gives no values; \
                the simulation shows no buckling";
    Warning::of_tasks("one-loop-unstable", text, &names).map(Warning::minor)
}

impl Report {
    /// The fields that say which system a row is of.
    pub const IDENTITY_COLUMNS: &[&str] = &[
        "size",
        "cutoff",
        "inner_cutoff",
        "grid_factor",
        "hexatic_stiffness",
        "bending_rigidity",
        "mu",
        "j",
    ];

    /// Analyses `records` that are in the order of their keys.
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Report {
        let (free, held) = records.split_at(records.partition_point(|r| r.tracer().is_none()));
        warnings.extend(single_sweep_warning(free));
        let ensembles = sharing(free, |parameters| *parameters);
        let hexatic_membranes = Vec::from_iter(ensembles.filter_map(MembraneResult::new));
        let shells = sharing(held, Parameters::shell);
        let hexatic_shells =
            Vec::from_iter(shells.map(|shell| Shell::new(shell, estimator, warnings)));
        let tracers = hexatic_shells.iter().flat_map(|shell| &shell.tracers);
        let systems = (hexatic_membranes.iter().map(|one| (one.parameters, one.breakdown)))
            .chain(tracers.map(|one| (*one.key, one.breakdown)));
        warnings.extend(Breakdown::warnings(&Vec::from_iter(systems)));
        warnings.extend(flat_against_one_loop(&hexatic_membranes));
        Report { hexatic_membranes, hexatic_shells }
    }
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.hexatic_membranes.is_empty() && self.hexatic_shells.is_empty()
    }

    fn headlines(&self) -> Vec<Headline> {
        headlines::headlines(self)
    }

    fn correlations(&self) -> Correlations<'_> {
        let mut all = Correlations::default();
        all.add("hexatic_membranes", &self.hexatic_membranes, |one| Some(&one.noises), &[]);
        let independent = ["tracers", "flow", "softening"];
        all.add("hexatic_shells", &self.hexatic_shells, |shell| Some(&shell.noises), &independent);
        let shells = self.hexatic_shells.iter();
        all.add_tracers(
            "hexatic_shells",
            shells.map(|shell| shell.tracers.iter().map(|one| &one.pooled)),
        );
        all
    }

    fn summary(&self, full: bool) -> Vec<String> {
        crate::text::summary(self, full)
    }

    fn tables(&self) -> Vec<String> {
        crate::text::all_tables(self)
    }
}
