//! The search for one shell's critical line, or for the fixed point on it.
//!
//! Each step runs all tracers on a grid of κ and μ, which `grid` moves until it is centred. From
//! then on, more sweeps lower the errors. The search keeps no state between rounds: it works out
//! where it stands from the results alone. So a restart chooses the same tasks.

mod grid;
#[cfg(test)]
mod tests;

use crate::analysis::Shell;
use crate::input::Subject;
use crate::one_loop::fixed_rigidity;
use crate::{Parameters, Request};
use engine::mc::{Estimator, Simulate};
use engine::planner::{
    Assessment, GridResult, GridSearch, Need, Plan, RequestResults, have_run, is_stuck, seconds_of,
};
use engine::tables::TargetKey;
use grid::{Grid, Verdict};
use rg::scale_factor;

/// A search typically runs so many grids.
const TYPICAL_GRIDS: usize = 2;
const FIRST_SWEEPS: u64 = 2048;
/// A first run leaves κ* with about this relative error, times √(fast modes)/(l′² ln b).
const FIRST_NOISE: f64 = 0.045;

const IF_FLUID: &str = "a fluid membrane has no fixed point; without a `target`, `sweeps` sets the \
                        errors of its softening";
const IF_BEYOND_MODEL: &str = "the search has come to slopes near 1 or to a buckled membrane, where \
                               the model fails; take a thinner shell, or a stiffer membrane";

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
        TYPICAL_GRIDS * Grid::first(self).ensembles().len()
    }

    fn assess(request: &Request, results: &RequestResults<Parameters>) -> Assessment<Parameters> {
        let guessed_seconds = guessed_seconds(request);
        let couplings = "`bending_rigidity` and `mu`";
        let search = GridSearch { request, results, guessed_seconds, couplings };

        let grid = Grid::latest(&request.subject, &results.records);
        let ensembles = grid.ensembles();
        if !have_run(request, &ensembles, results) || is_stuck(request, &ensembles, results) {
            return search.unfinished(&ensembles, grid.step);
        }

        let shell = Shell::new(&results.sound_records(), Estimator::MeanForce, &mut Vec::new());
        let mut on_grid = shell.tracers.iter().filter(|tracer| tracer.search_step == grid.step);
        if on_grid.any(|tracer| tracer.breakdown.is_some()) {
            return search.assessment(&[], Need::Advice(IF_BEYOND_MODEL.into()));
        }
        match grid.verdict(&shell.flow) {
            Verdict::Incomplete => return search.unfinished(&ensembles, grid.step),
            Verdict::MoveTo(next) => return search.unfinished(&next.ensembles(), next.step),
            Verdict::Centred => {}
        }

        if !grid.seeks_fixed_point() {
            // A target leaves κ to the search, so only a fluid membrane comes here with one.
            let need = match request.target {
                Some(_) => Need::Advice(IF_FLUID.into()),
                None => Need::Nothing,
            };
            return Assessment { is_placed: true, ..search.assessment(&ensembles, need) };
        }
        let errors = shell
            .fixed_point
            .map(|found| [found.bending_rigidity.statistical_error, found.omega.statistical_error]);
        search.centred(&ensembles, GridResult { fit: shell.fit, errors, sources: &shell.sources })
    }

    fn first_sweeps(_parameters: &Parameters) -> u64 {
        FIRST_SWEEPS
    }
}

/// Guesses the whole cost from the target alone.
fn guessed_seconds(request: &Request) -> f64 {
    let ensembles = Grid::first(&request.subject).ensembles();
    seconds_of(request, &ensembles, 1.0 + runs_for_target(request, ensembles[0]))
}

/// Guesses how many first runs the target takes, for a shell with this `tracer`. The guess rests on
/// the noise of harmonic modes, which grows as the root of their number.
fn runs_for_target(request: &Request, tracer: Parameters) -> f64 {
    let membrane = tracer.membrane;
    if membrane.is_fluid() {
        return 0.0;
    }
    let inner_cutoff = tracer.inner_cutoff();
    let ln_b = scale_factor(inner_cutoff, membrane.cutoff).ln();
    let noise = FIRST_NOISE * (tracer.mode_count() as f64).sqrt();
    let relative_error = noise / f64::from(inner_cutoff).powi(2) / ln_b;
    let rigidity_error = fixed_rigidity(membrane) * relative_error;
    let omega_error = 4.0 * relative_error / membrane.hexatic_stiffness;

    let runs =
        |error: f64, wanted: Option<f64>| wanted.map_or(0.0, |wanted| (error / wanted).powi(2));
    let [wanted_of_rigidity, wanted_of_omega, _] = request.wanted();
    runs(rigidity_error, wanted_of_rigidity).max(runs(omega_error, wanted_of_omega))
}
