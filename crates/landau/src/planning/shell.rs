//! The search for one shell's fixed point: a grid of r and u that moves until it is centred on it.

use crate::analysis::{FixedPoint, Shell, TracerResult};
use crate::input::ShellRequest;
use crate::system::Hartree;
use crate::{Parameters, Request};
use engine::mc::{Estimator, Key};
use engine::planner::{
    Assessment, GRID_OFFSETS, GridResult, GridSearch, RequestResults, SEARCH_DIGITS, seconds_of,
};
use messages::rounded;
use rg::{Couplings, PlaneFlow, scale_factor};
use stats::{least_positive, root_mean_square};

/// The grid spans these shares of the softest mode's stiffness, and of u, either way.
const HALF_WIDTHS: [f64; 2] = [0.2, 0.35];
/// The grid of a Gaussian class reaches nearly down to u = 0.
const GAUSSIAN_U: f64 = 1e-4;
const GAUSSIAN_HALF_WIDTHS: [f64; 2] = [0.1, 0.9];
/// The grid stays while the fixed point is within this share of its radius from its centre.
const CENTRED: f64 = 0.35;
/// A step changes u and that stiffness by at most this factor.
const LARGEST_FACTOR: f64 = 1.6;

struct Grids<'a> {
    shell: &'a ShellRequest,
    hartree: Hartree,
}

impl Grids<'_> {
    /// The fixed point of the Hartree approximation, with the chain of bubbles for ũ.
    fn first_centre(&self) -> Couplings {
        let (ShellRequest { class, cutoff, inner_cutoff, .. }, hartree) =
            (self.shell, &self.hartree);
        if class.is_gaussian() {
            return [hartree.r(hartree.least_dispersion, GAUSSIAN_U), GAUSSIAN_U];
        }
        let [of_r, of_u] = class.rescaling(scale_factor(*inner_cutoff, *cutoff));
        let u = |gap| (of_u - 1.0) / (9.0 * hartree.one_loop(gap, 2));
        let gap =
            least_positive(|gap| of_r * (gap - hartree.least_dispersion) >= hartree.r(gap, u(gap)));
        [hartree.r(gap, u(gap)), u(gap)]
    }

    /// The uniform tracer at each point, and then any others at the `centre`.
    fn around(&self, centre: Couplings, search_step: u32) -> Vec<Parameters> {
        let [of_gap, of_u] =
            if self.shell.class.is_gaussian() { GAUSSIAN_HALF_WIDTHS } else { HALF_WIDTHS };
        let gap = self.hartree.gap(centre);
        let row = |u: f64| {
            GRID_OFFSETS.map(|offset| [self.hartree.r(gap * (1.0 + of_gap * offset), u), u])
        };
        let points =
            GRID_OFFSETS.into_iter().flat_map(|offset| row(centre[1] * (1.0 + of_u * offset)));
        let others = self.shell.tracers.iter().filter(|&&j| j > 0).map(|&j| (centre, j));
        let tracer = |(at, j): (Couplings, u32)| Parameters {
            search_step,
            ..self.shell.parameters(&self.hartree, at.map(|x| rounded(x, SEARCH_DIGITS)), j)
        };
        points.map(|at| (at, 0)).chain(others).map(tracer).collect()
    }

    /// One step of Newton's method for r′ = r and u′/u = 1, which u = 0 does not solve. Misses
    /// within the `noise` of r′ and u′ count as none.
    fn toward_fixed_point(&self, flow: &PlaneFlow, noise: [f64; 2]) -> Couplings {
        let [r, u] = flow.frame.centre();
        let (end, slopes) = flow.step([r, u]);
        let beyond = |miss: f64, noise: f64| if miss.abs() > noise { miss } else { 0.0 };
        // Along the line r′ = r, u′/u falls with u.
        let (r_shift, r_per_u) =
            (beyond(r - end.x, noise[0]) / (slopes.m11 - 1.0), -slopes.m12 / (slopes.m11 - 1.0));
        let excess = beyond(end.y + slopes.m21 * r_shift - u, noise[1]);
        let slope = slopes.m22 + slopes.m21 * r_per_u - end.y / u;
        let within = |x: f64, old: f64| x.max(old / LARGEST_FACTOR).min(old * LARGEST_FACTOR);
        let new_u = within(u + excess / slope.abs(), u);
        let gap = self.hartree.gap([r + r_shift + r_per_u * (new_u - u), new_u]);
        [self.hartree.r(within(gap, self.hartree.gap([r, u])), new_u), new_u]
    }

    /// The centre of the next grid, unless this one is as near as it need be or as can be told.
    fn next_centre(&self, grid: &[&TracerResult], found: Option<FixedPoint>) -> Option<Couplings> {
        let flow = TracerResult::flow(grid).filter(|_| !self.shell.class.is_gaussian())?;
        let Some(FixedPoint { r, u, .. }) = found else {
            // One tracer's error is some three times that of the fit at the centre.
            let noise = |i| {
                root_mean_square(&Vec::from_iter(grid.iter().map(|one| one.next.estimate(i).error)))
            };
            let next = self.toward_fixed_point(&flow, [0, 1].map(noise));
            return (flow.frame.distance(next) > CENTRED).then_some(next);
        };
        let noise = u.statistical().relative_error() / HALF_WIDTHS[1];
        (flow.frame.distance([r.value, u.value]) > CENTRED + 2.0 * noise)
            .then_some([r.value, u.value])
    }
}

pub fn assess(
    request: &Request,
    asked: &ShellRequest,
    results: &RequestResults<Parameters>,
) -> Assessment<Parameters> {
    let (grids, records) =
        (Grids { shell: asked, hartree: asked.hartree() }, results.sound_records());
    let first = grids.around(grids.first_centre(), 1);
    let runs = request.wanted().into_iter().flatten().map(|wanted| (0.02 / wanted).powi(2));
    let guessed_seconds = seconds_of(request, &first, 2.0 + runs.fold(0.0, f64::max));
    let search = GridSearch { request, results, guessed_seconds, couplings: "`r` and `u`" };
    if records.is_empty() {
        return search.unfinished(&first, 1);
    }
    let shell = Shell::new(&records, Estimator::MeanForce, &mut Vec::new());
    let uniform = Vec::from_iter(
        shell.tracers.iter().filter(|tracer| tracer.j == 0 && tracer.search_step > 0),
    );
    let mut steps = uniform.chunk_by(|a, b| a.search_step == b.search_step);
    let Some(grid) = steps.rfind(|grid| grid.len() >= GRID_OFFSETS.len().pow(2)) else {
        return search.unfinished(&first, 1);
    };
    let step = grid[0].search_step;
    if let Some(centre) = grids.next_centre(grid, shell.fixed_point) {
        return search.unfinished(&grids.around(centre, step + 1), step + 1);
    }

    let errors =
        shell.fixed_point.map(|found| [found.nu.statistical_error, found.omega.statistical_error]);
    let mut assessment = search.centred(
        &Vec::from_iter(grid.iter().map(|tracer| *tracer.key)),
        GridResult { fit: shell.fit, errors, sources: &shell.sources },
    );
    let others = shell.tracers.iter().filter(|tracer| tracer.j > 0 && tracer.search_step == step);
    assessment.ensembles.extend(others.map(|tracer| Key::first_walker(*tracer.key, request.seed)));
    assessment
}
