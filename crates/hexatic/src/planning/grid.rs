//! The κ and μ of one step of a search, and where the next step lies.
//!
//! A grid has a row for each κ, and four μ in each row. The first lies around the answer of one
//! loop. Each later one comes from Newton's method, with the slopes of one loop:
//!
//! - μ′ grows with μ at the rate b². So each row moves by (μ − μ′)/(b² − 1), to where μ′ = μ.
//! - If the fixed point is sought, all the rows also move in 1/κ, to where κ′ = κ.
//!
//! The search ends when neither move is a large part of the grid's width.

use crate::analysis::FlowStep;
use crate::input::Subject;
use crate::membrane::{LARGEST_TENSION, RIGIDITIES};
use crate::one_loop::{FLUID_RATE, critical_mu, fixed_rigidity};
use crate::{Parameters, Record};
use engine::planner::GRID_OFFSETS;
use messages::rounded;
use rg::{rising, scale_factor};
use stats::Estimate;
use std::sync::Arc;

/// The grid spans this share of 1/κ either way.
const RIGIDITY_HALF_WIDTH: f64 = 0.35;
/// Its μ change the stiffness of the softest fast mode by up to this share.
const TENSION_HALF_WIDTH: f64 = 0.1;
/// A fluid membrane is run around this κ, where one loop holds to about 1 %.
const FLUID_RIGIDITY: f64 = 20.0;
/// A fit of the flow takes at least so many κ.
const FEWEST_ROWS: usize = 3;
/// If the input gives fewer, they get neighbours that are stiffer by these factors.
const NEIGHBOURS: [f64; FEWEST_ROWS - 1] = [1.25, 1.5];

/// The grid stays while what it seeks is within this share of its half width from its centre, give
/// or take so many errors.
const CENTRED: f64 = 0.4;
const SIGNIFICANCE: f64 = 2.0;
/// A step changes κ by at most this factor.
const LARGEST_FACTOR: f64 = 1.6;

/// The couplings are part of a task's name, so they are rounded. A κ has so many digits, and a μ
/// has so many within the half width of its row.
const RIGIDITY_DIGITS: usize = 4;
const MU_DIGITS: usize = 3;
/// That rounding changes the ratios of a grid's κ by less than this share.
const RATIO_TOLERANCE: f64 = 0.01;

pub struct Grid<'a> {
    subject: &'a Subject,
    /// The number of its step, from 1.
    pub step: u32,
    /// The rows, by rising κ.
    rows: Vec<Row>,
}

struct Row {
    rigidity: f64,
    /// The row's μ, which rise.
    mus: [f64; GRID_OFFSETS.len()],
}

/// The middle of a row that is yet to be laid out.
struct RowCentre {
    rigidity: f64,
    mu: f64,
}

/// What the results on a grid say of its place.
pub enum Verdict<'a> {
    /// Some of its points have given no step of the flow yet.
    Incomplete,
    Centred,
    MoveTo(Grid<'a>),
}

impl<'a> Grid<'a> {
    /// Lays out the first grid, around the answer of one loop.
    pub fn first(subject: &'a Subject) -> Self {
        let membrane = subject.system.membrane;
        let rigidities = match &subject.rigidities {
            Some(given) => with_neighbours(given),
            None if membrane.is_fluid() => rigidities_around(FLUID_RIGIDITY),
            None => rigidities_around(fixed_rigidity(membrane)),
        };
        Self::new(subject, 1, &at_one_mu(rigidities, critical_mu(membrane)))
    }

    /// Lays out rows around the `centres`, whose κ rise. All rows have the same width.
    fn new(subject: &'a Subject, step: u32, centres: &[RowCentre]) -> Self {
        // The softest fast mode m has the stiffness κ + 2s/m², which is least in the first row.
        let m = f64::from(subject.system.inner_cutoff + 1);
        let tension = 0.5 * TENSION_HALF_WIDTH * centres[0].rigidity * m * m;
        let half_width = tension.min(0.5 * LARGEST_TENSION) / subject.system.membrane.unit_area();

        let mut rows = Vec::new();
        for &RowCentre { rigidity, mu } in centres {
            let digits = MU_DIGITS + (mu.abs() / half_width).log10().ceil().max(0.0) as usize;
            let mus = GRID_OFFSETS.map(|offset| rounded(mu + half_width * offset, digits));
            rows.push(Row { rigidity, mus });
        }
        Self { subject, step, rows }
    }

    /// Recovers the grid of the last step among the sorted `records`. If the input has been edited
    /// since, or that step is not whole, the search starts anew with a further step.
    pub fn latest(subject: &'a Subject, records: &[Arc<Record>]) -> Self {
        let first = Self::first(subject);
        let step = records.last().map_or(0, |record| record.task.key.search_step);
        if step > 0
            && let Some(rows) = rows_that_have_run(records, step)
        {
            let stored = Self { subject, step, rows };
            if stored.is_like(&first) {
                return stored;
            }
        }
        Self { step: step + 1, ..first }
    }

    /// Whether a search that began with the `first` grid could have come to this one. It keeps its
    /// κ, or only their ratios if it seeks the fixed point.
    fn is_like(&self, first: &Self) -> bool {
        if self.rows.len() != first.rows.len() {
            return false;
        }
        let mut pairs = self.rows.iter().zip(&first.rows);
        if !self.seeks_fixed_point() {
            return pairs.all(|(own, other)| own.rigidity == other.rigidity);
        }
        let scale = self.rows[0].rigidity / first.rows[0].rigidity;
        pairs.all(|(own, other)| {
            (own.rigidity / (scale * other.rigidity) - 1.0).abs() <= RATIO_TOLERANCE
        })
    }

    /// Whether the search chooses κ too. Otherwise it seeks only the critical line.
    pub fn seeks_fixed_point(&self) -> bool {
        self.subject.rigidities.is_none() && !self.subject.system.membrane.is_fluid()
    }

    /// Lists every tracer at every point of the grid.
    pub fn ensembles(&self) -> Vec<Parameters> {
        let system = &self.subject.system;
        let mut ensembles = Vec::new();
        for row in &self.rows {
            for mu in row.mus {
                ensembles.extend(system.tasks(system.membrane.with(row.rigidity, mu), self.step));
            }
        }
        ensembles
    }

    /// Decides from the measured `flow` whether the grid stays, or where it goes next.
    pub fn verdict(&self, flow: &[FlowStep]) -> Verdict<'a> {
        let b = self.b();
        let mut is_centred = true;
        let mut centres = Vec::new();
        let mut rigidity_changes = Vec::new();
        for row in &self.rows {
            let Some(steps) = self.steps_of_row(row, flow) else {
                return Verdict::Incomplete;
            };
            let mu_changes = Vec::from_iter(steps.iter().map(|step| step.mu_change()));
            let mu_shift = mean(&mu_changes).scaled(-(b * b - 1.0).recip());
            let [lowest, .., highest] = row.mus;
            if is_off_centre(mu_shift, 0.5 * (highest - lowest)) {
                is_centred = false;
            }
            let mu = 0.5 * (lowest + highest) + mu_shift.value;
            centres.push(RowCentre { rigidity: row.rigidity, mu });
            rigidity_changes.extend(steps.iter().map(|step| step.rigidity_change()));
        }

        if self.seeks_fixed_point() {
            let count = centres.len() as f64;
            let inverse_rigidity =
                centres.iter().map(|centre| centre.rigidity.recip()).sum::<f64>() / count;
            let mu = centres.iter().map(|centre| centre.mu).sum::<f64>() / count;
            // By one loop, κ′ − κ rises with 1/κ at this slope.
            let stiffness = self.subject.system.membrane.hexatic_stiffness;
            let slope = -0.25 * FLUID_RATE * stiffness * b.ln();
            let relative_shift =
                mean(&rigidity_changes).scaled(-(slope * inverse_rigidity).recip());
            if is_off_centre(relative_shift, RIGIDITY_HALF_WIDTH) {
                is_centred = false;
            }
            let factor = (1.0 + relative_shift.value).clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR);
            centres = at_one_mu(rigidities_around((inverse_rigidity * factor).recip()), mu);
        }

        if is_centred {
            Verdict::Centred
        } else {
            Verdict::MoveTo(Self::new(self.subject, self.step + 1, &centres))
        }
    }

    fn b(&self) -> f64 {
        let system = &self.subject.system;
        scale_factor(system.inner_cutoff, system.membrane.cutoff)
    }

    /// Finds the step of the `flow` from each point of a `row`, unless one is missing.
    fn steps_of_row<'f>(&self, row: &Row, flow: &'f [FlowStep]) -> Option<Vec<&'f FlowStep>> {
        let step_from = |&mu: &f64| {
            flow.iter().find(|step| {
                step.key().search_step == self.step
                    && step.bending_rigidity == row.rigidity
                    && step.mu == mu
            })
        };
        row.mus.iter().map(step_from).collect()
    }
}

/// Reads the rows of one `step` from the sorted `records`, unless some row lacks a μ.
fn rows_that_have_run(records: &[Arc<Record>], step: u32) -> Option<Vec<Row>> {
    let of_step = records.iter().filter(|record| record.task.key.search_step == step);
    let mut points = Vec::from_iter(of_step.map(|record| record.task.key.membrane));
    points.dedup();
    let mut rows = Vec::new();
    for row in points.chunk_by(|a, b| a.bending_rigidity == b.bending_rigidity) {
        let mus = Vec::from_iter(row.iter().map(|point| point.mu));
        rows.push(Row { rigidity: row[0].bending_rigidity, mus: mus.try_into().ok()? });
    }
    Some(rows)
}

/// Fills the rising `given` rigidities up to [`FEWEST_ROWS`]. The neighbours are stiffer, unless
/// that would pass the limit of κ.
fn with_neighbours(given: &[f64]) -> Vec<f64> {
    let softest = given[0];
    let stiffest = given[given.len() - 1];
    let [_, largest_factor] = NEIGHBOURS;
    let has_room_above = RIGIDITIES.contains(&(stiffest * largest_factor));
    let mut rigidities = given.to_vec();
    for factor in NEIGHBOURS.into_iter().skip(given.len() - 1) {
        let neighbour = if has_room_above { stiffest * factor } else { softest / factor };
        rigidities.push(rounded(neighbour, RIGIDITY_DIGITS));
    }
    rising(rigidities)
}

/// Gives four rising κ around a `centre`. They are spaced in 1/κ, in which the flow is a series.
fn rigidities_around(centre: f64) -> Vec<f64> {
    let rigidity = |offset: f64| centre / (1.0 - RIGIDITY_HALF_WIDTH * offset);
    GRID_OFFSETS.map(|offset| rounded(rigidity(offset), RIGIDITY_DIGITS)).to_vec()
}

fn at_one_mu(rigidities: Vec<f64>, mu: f64) -> Vec<RowCentre> {
    rigidities.into_iter().map(|rigidity| RowCentre { rigidity, mu }).collect()
}

/// The plain mean of independent `values`.
fn mean(values: &[Estimate]) -> Estimate {
    let weight = (values.len() as f64).recip();
    Estimate::weighted_sum(values.iter().map(|&value| (weight, value)))
}

fn is_off_centre(shift: Estimate, half_width: f64) -> bool {
    shift.value.abs() > CENTRED * half_width + SIGNIFICANCE * shift.error
}
