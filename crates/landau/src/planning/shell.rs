//! The search for one shell's fixed point.
//!
//! Each step runs the uniform tracer on a grid of 4 × 4 couplings. The first grid lies around the
//! fixed point of the Hartree approximation, and each later one around the best estimate so far,
//! until the fixed point is near the centre. From then on, more sweeps lower the errors.
//!
//! A grid is laid out in the Hartree gap and in u, and not in r and u. So it slants with the critical
//! line, along which r falls as u grows.

use crate::analysis::{FixedPoint, Shell, TracerResult};
use crate::hartree::Hartree;
use crate::input::ShellRequest;
use crate::{Parameters, Request};
use engine::mc::{Estimator, Key};
use engine::planner::{
    Assessment, GRID_OFFSETS, GridResult, GridSearch, RequestResults, SEARCH_DIGITS, seconds_of,
};
use messages::rounded;
use rg::{Couplings, PlaneFlow, scale_factor};
use stats::{Estimate, least_positive, root_mean_square};

pub const GRID_POINTS: usize = GRID_OFFSETS.len() * GRID_OFFSETS.len();

/// A grid spans these shares of the gap and of u, either way from its centre.
struct HalfWidths {
    gap: f64,
    u: f64,
}

const HALF_WIDTHS: HalfWidths = HalfWidths { gap: 0.2, u: 0.35 };
/// The grid of a Gaussian class stays at this tiny u, and reaches nearly down to u = 0.
const GAUSSIAN_U: f64 = 1e-4;
const GAUSSIAN_HALF_WIDTHS: HalfWidths = HalfWidths { gap: 0.1, u: 0.9 };

/// The grid stays while the fixed point is within this share of its radius from its centre, give
/// or take so many errors.
const CENTRED: f64 = 0.35;
const SIGNIFICANCE: f64 = 2.0;
/// A step of Newton's method changes u and the gap by at most this factor.
const LARGEST_FACTOR: f64 = 1.6;

/// For a guess at the cost, a search takes so many first runs, and leaves errors of this size.
const RUNS_OF_A_SEARCH: f64 = 2.0;
const FIRST_ERROR: f64 = 0.02;

/// Says what the request for the fixed point of the `asked` shell still needs.
pub fn assess(
    request: &Request,
    asked: &ShellRequest,
    results: &RequestResults<Parameters>,
) -> Assessment<Parameters> {
    let grids = Grids { shell: asked, hartree: asked.hartree() };
    let first_grid = grids.around(grids.first_centre(), 1);
    let guessed_seconds = guessed_seconds(request, &first_grid);
    let search = GridSearch { request, results, guessed_seconds, couplings: "`r` and `u`" };

    let records = results.sound_records();
    if records.is_empty() {
        return search.unfinished(&first_grid, 1);
    }
    let shell = Shell::new(&records, Estimator::MeanForce, &mut Vec::new());
    let Some(grid) = latest_whole_grid(&shell) else {
        return search.unfinished(&first_grid, 1);
    };
    let step = grid[0].search_step;
    if let Some(centre) = grids.next_centre(&grid, shell.fixed_point) {
        return search.unfinished(&grids.around(centre, step + 1), step + 1);
    }

    let ensembles = Vec::from_iter(grid.iter().map(|tracer| *tracer.key));
    let errors =
        shell.fixed_point.map(|found| [found.nu.statistical_error, found.omega.statistical_error]);
    let result = GridResult { fit: shell.fit, errors, sources: &shell.sources };
    let mut assessment = search.centred(&ensembles, result);
    // The tracers with j > 0 play no part in the errors, but they belong to the study too.
    for tracer in &shell.tracers {
        if tracer.j > 0 && tracer.search_step == step {
            assessment.ensembles.push(Key::first_walker(*tracer.key, request.seed));
        }
    }
    assessment
}

/// Guesses the whole cost from the target alone.
fn guessed_seconds(request: &Request, first_grid: &[Parameters]) -> f64 {
    let mut runs_for_target: f64 = 0.0;
    for wanted in request.wanted().into_iter().flatten() {
        runs_for_target = runs_for_target.max((FIRST_ERROR / wanted).powi(2));
    }
    seconds_of(request, first_grid, RUNS_OF_A_SEARCH + runs_for_target)
}

/// Picks the uniform tracers of the latest step of the search that has a result at every point.
fn latest_whole_grid(shell: &Shell) -> Option<Vec<&TracerResult>> {
    let is_on_a_grid = |tracer: &&TracerResult| tracer.j == 0 && tracer.search_step > 0;
    let tracers = Vec::from_iter(shell.tracers.iter().filter(is_on_a_grid));
    let mut grids = tracers.chunk_by(|a, b| a.search_step == b.search_step);
    grids.rfind(|grid| grid.len() >= GRID_POINTS).map(Vec::from)
}

/// Lays out the grids of one shell.
struct Grids<'a> {
    shell: &'a ShellRequest,
    hartree: Hartree,
}

impl Grids<'_> {
    /// The fixed point of the Hartree approximation.
    ///
    /// There r̃ is the gap less the least dispersion, and a chain of bubbles I gives
    /// ũ = u/(1 + 9uI). So u′ = u fixes u at any gap, and r′ = r then fixes the gap.
    fn first_centre(&self) -> Couplings {
        let ShellRequest { class, cutoff, inner_cutoff, .. } = *self.shell;
        let hartree = &self.hartree;
        if class.is_gaussian() {
            return [hartree.r(hartree.least_dispersion, GAUSSIAN_U), GAUSSIAN_U];
        }
        let rescaling = class.rescaling(scale_factor(inner_cutoff, cutoff));
        let fixed_u = |gap| (rescaling.u - 1.0) / (9.0 * hartree.bubble(gap));
        let gap = least_positive(|gap| {
            let next_r = rescaling.r * (gap - hartree.least_dispersion);
            next_r >= hartree.r(gap, fixed_u(gap))
        });
        let u = fixed_u(gap);
        [hartree.r(gap, u), u]
    }

    /// The ensembles of one step: the uniform tracer at each point of a grid, and then any other
    /// tracers at its `centre`.
    fn around(&self, centre: Couplings, search_step: u32) -> Vec<Parameters> {
        let half_widths =
            if self.shell.class.is_gaussian() { GAUSSIAN_HALF_WIDTHS } else { HALF_WIDTHS };
        let [_, central_u] = centre;
        let central_gap = self.hartree.gap(centre);

        let mut ensembles = Vec::new();
        for u_offset in GRID_OFFSETS {
            let u = central_u * (1.0 + half_widths.u * u_offset);
            for gap_offset in GRID_OFFSETS {
                let r = self.hartree.r(central_gap * (1.0 + half_widths.gap * gap_offset), u);
                ensembles.push(self.ensemble([r, u], 0, search_step));
            }
        }
        for &j in &self.shell.tracers {
            if j > 0 {
                ensembles.push(self.ensemble(centre, j, search_step));
            }
        }
        ensembles
    }

    fn ensemble(&self, couplings: Couplings, j: u32, search_step: u32) -> Parameters {
        let couplings = couplings.map(|coupling| rounded(coupling, SEARCH_DIGITS));
        Parameters { search_step, ..self.shell.parameters(&self.hartree, couplings, j) }
    }

    /// The centre of the next grid, unless this one is as near as it need be or as can be told.
    fn next_centre(&self, grid: &[&TracerResult], found: Option<FixedPoint>) -> Option<Couplings> {
        if self.shell.class.is_gaussian() {
            return None;
        }
        let flow = TracerResult::flow(grid)?;
        let (centre, tolerance) = match found {
            Some(FixedPoint { r, u, .. }) => {
                let noise = u.statistical().relative_error() / HALF_WIDTHS.u;
                ([r.value, u.value], CENTRED + SIGNIFICANCE * noise)
            }
            None => (self.toward_fixed_point(&flow, grid), CENTRED),
        };
        (flow.frame.distance(centre) > tolerance).then_some(centre)
    }

    /// Takes one step of Newton's method from the centre of a `grid` that holds no fixed point.
    ///
    /// The equations are r′ = r and u′/u = 1. Unlike u′ = u, the second is not solved by u = 0, so
    /// the search cannot slide into the Gaussian fixed point.
    fn toward_fixed_point(&self, flow: &PlaneFlow, grid: &[&TracerResult]) -> Couplings {
        let [r, u] = flow.frame.centre();
        // The rows of the slopes are for r′ and u′, and the columns for r and u.
        let (next, slopes) = flow.step([r, u]);

        // First r moves to the line on which r′ = r.
        let r_miss = unless_noise(r - next.x, grid, TracerResult::next_r);
        let r_shift = r_miss / (slopes.m11 - 1.0);
        let r_per_u = -slopes.m12 / (slopes.m11 - 1.0);

        // Then u moves along that line, where u′/u falls with u.
        let u_miss = unless_noise(next.y + slopes.m21 * r_shift - u, grid, TracerResult::next_u);
        let slope = slopes.m22 + slopes.m21 * r_per_u - next.y / u;
        let new_u = limited(u + u_miss / slope.abs(), u);

        let new_r = r + r_shift + r_per_u * (new_u - u);
        let new_gap = limited(self.hartree.gap([new_r, new_u]), self.hartree.gap([r, u]));
        [self.hartree.r(new_gap, new_u), new_u]
    }
}

/// Counts a `miss` of some `quantity` as 0 if it is within the typical error of one tracer of the
/// `grid`. That error is some three times the one of the fit at the centre.
fn unless_noise(miss: f64, grid: &[&TracerResult], quantity: fn(&TracerResult) -> Estimate) -> f64 {
    let errors = Vec::from_iter(grid.iter().map(|tracer| quantity(tracer).error));
    if miss.abs() > root_mean_square(&errors) { miss } else { 0.0 }
}

/// Keeps a `new` value within the [`LARGEST_FACTOR`] of the `old` one.
fn limited(new: f64, old: f64) -> f64 {
    new.max(old / LARGEST_FACTOR).min(old * LARGEST_FACTOR)
}
