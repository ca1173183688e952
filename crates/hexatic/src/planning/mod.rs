//! The tasks of a search for one shell's critical line, or for the fixed point on it.

mod grid;
#[cfg(test)]
mod tests;

use super::Request;
use super::analysis::Shell;
use super::input::Subject;
use super::parameters::Parameters;
use engine::mc::{Estimator, Simulate};
use engine::planner::{
    Assessment, GridResult, GridSearch, Need, Plan, RequestResults, have_run, is_stuck, seconds_of,
};
use engine::tables::TargetKey;
use grid::Grid;
use rg::scale_factor;

const IF_FLUID: &str = "a fluid membrane has no fixed point; without a `target`, `sweeps` sets the errors of its softening";
const IF_BEYOND_MODEL: &str = "the search has come to slopes near 1 or to a buckled membrane, where the model fails; \
    take a thinner shell, or a stiffer membrane";

impl Plan for Subject {
    type Parameters = Parameters;

    const TARGETS: &[TargetKey] = crate::input::VOCABULARY.targets;

    fn name(&self) -> String {
        self.system.first_task().title()
    }

    fn covers(&self, parameters: &Parameters) -> bool {
        parameters.shell() == self.system.first_task().shell()
    }

    fn ensemble_count(&self) -> usize {
        2 * Grid::first(self).ensembles().len()
    }

    fn assess(request: &Request, results: &RequestResults<Parameters>) -> Assessment<Parameters> {
        let (subject, records) = (&request.subject, results.sound_records());
        let guessed_seconds = guessed_seconds(request);
        let couplings = "`bending_rigidity` and `mu`";
        let search = GridSearch { request, results, guessed_seconds, couplings };
        let grid = Grid::latest(subject, &results.records);
        let ensembles = grid.ensembles();
        if !have_run(request, &ensembles, results) || is_stuck(request, &ensembles, results) {
            return search.unfinished(&ensembles, grid.step);
        }
        let shell = Shell::new(&records, Estimator::MeanForce, &mut Vec::new());
        if shell.tracers.iter().any(|one| one.search_step == grid.step && one.breakdown.is_some()) {
            return search.assessment(&[], Need::Advice(IF_BEYOND_MODEL.into()));
        }
        let Some(next) = grid.recentred(&shell.flow) else {
            return search.unfinished(&ensembles, grid.step);
        };
        if next.step > grid.step {
            return search.unfinished(&next.ensembles(), next.step);
        }
        if !grid.seeks_fixed_point() {
            let need = request.target.map_or(Need::Nothing, |_| Need::Advice(IF_FLUID.into()));
            return Assessment { is_placed: true, ..search.assessment(&ensembles, need) };
        }
        let errors = shell
            .fixed_point
            .map(|found| [found.bending_rigidity.statistical_error, found.omega.statistical_error]);
        search.centred(&ensembles, GridResult { fit: shell.fit, errors, sources: &shell.sources })
    }

    fn first_sweeps(_parameters: &Parameters) -> u64 {
        2048
    }
}

/// From the noise of harmonic modes, which grows as the root of their number.
fn guessed_seconds(request: &Request) -> f64 {
    let ensembles = Grid::first(&request.subject).ensembles();
    let (first, membrane) = (ensembles[0], ensembles[0].membrane);
    let ln_b = scale_factor(first.inner_cutoff(), membrane.cutoff).ln();
    let relative =
        0.045 * (first.mode_count() as f64).sqrt() / f64::from(first.inner_cutoff()).powi(2) / ln_b;
    let first_errors =
        [0.25 * membrane.hexatic_stiffness * relative, 4.0 * relative / membrane.hexatic_stiffness];
    let misses = first_errors.into_iter().zip(request.wanted()).filter(|_| !membrane.is_fluid());
    let runs = misses.filter_map(|(error, wanted)| Some((error / wanted?).powi(2)));
    seconds_of(request, &ensembles, 1.0 + runs.fold(0.0, f64::max))
}
