//! The κ and μ of one step of a search, and where the next step lies.

use crate::analysis::FlowStep;
use crate::input::Subject;
use crate::membrane::{LARGEST_TENSION, Membrane, RIGIDITIES};
use crate::one_loop::{FLUID_RATE, critical_mu};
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
/// Fewer than three given κ get neighbours, which are stiffer by these factors.
const NEIGHBOURS: [f64; 2] = [1.25, 1.5];
/// The grid stays while what it seeks is within this share of its half width from its centre.
const CENTRED: f64 = 0.4;
/// A step changes κ by at most this factor.
const LARGEST_FACTOR: f64 = 1.6;

#[derive(Clone)]
pub struct Grid<'a> {
    subject: &'a Subject,
    pub step: u32,
    /// By rising κ: that, and the μ of its row.
    rows: Vec<(f64, [f64; GRID_OFFSETS.len()])>,
}

fn mean(values: impl ExactSizeIterator<Item = Estimate>) -> Estimate {
    let weight = (values.len() as f64).recip();
    Estimate::weighted_sum(values.map(|value| (weight, value)))
}

fn is_off_centre(shift: Estimate, half_width: f64) -> bool {
    shift.value.abs() > CENTRED * half_width + 2.0 * shift.error
}

fn rigidities_around(centre: f64) -> Vec<f64> {
    let rigidity = |offset: f64| rounded(centre / (1.0 - RIGIDITY_HALF_WIDTH * offset), 4);
    GRID_OFFSETS.map(rigidity).to_vec()
}

impl<'a> Grid<'a> {
    /// Around one loop's answer.
    pub fn first(subject: &'a Subject) -> Self {
        let membrane = subject.system.membrane;
        let rigidities = match &subject.rigidities {
            Some(given) if given.len() >= 3 => given.clone(),
            Some(given) => {
                let stiffest = given[given.len() - 1];
                let is_at_limit = !RIGIDITIES.contains(&(stiffest * NEIGHBOURS[1]));
                let neighbour =
                    |factor: f64| if is_at_limit { given[0] / factor } else { stiffest * factor };
                rising(
                    [
                        given,
                        &NEIGHBOURS.map(|factor| rounded(neighbour(factor), 4))[given.len() - 1..],
                    ]
                    .concat(),
                )
            }
            None if membrane.is_fluid() => rigidities_around(FLUID_RIGIDITY),
            None => rigidities_around(0.25 * membrane.hexatic_stiffness),
        };
        Self::new(
            subject,
            1,
            rigidities.into_iter().map(|kappa| [kappa, critical_mu(membrane)]).collect(),
        )
    }

    /// Each of the `centres` is a κ, rising, and the μ in the middle of its row.
    fn new(subject: &'a Subject, step: u32, centres: Vec<[f64; 2]>) -> Self {
        let (softest, membrane) =
            (f64::from(subject.system.inner_cutoff + 1), subject.system.membrane);
        let tension = 0.5 * TENSION_HALF_WIDTH * centres[0][0] * softest * softest;
        let width = tension.min(0.5 * LARGEST_TENSION) / membrane.unit_area();
        let row = |[kappa, mu]: [f64; 2]| {
            let digits = 3 + (mu.abs() / width).log10().ceil().max(0.0) as usize;
            (kappa, GRID_OFFSETS.map(|offset| rounded(mu + width * offset, digits)))
        };
        Self { subject, step, rows: centres.into_iter().map(row).collect() }
    }

    /// That of the last step that has been run. If the input has been edited since, or the step is
    /// not whole, the search starts anew with a further step.
    pub fn latest(subject: &'a Subject, records: &[Arc<Record>]) -> Self {
        let step = records.last().map_or(0, |record| record.task.key.search_step);
        let of_step =
            records.iter().map(|record| record.task.key).filter(|key| key.search_step == step);
        let mut points = Vec::from_iter(of_step.map(|key| key.membrane));
        points.dedup();
        let row = |row: &[Membrane]| {
            let mus = Vec::from_iter(row.iter().map(|point| point.mu));
            Some((row[0].bending_rigidity, mus.try_into().ok()?))
        };
        let rows = points.chunk_by(|a, b| a.bending_rigidity == b.bending_rigidity).map(row);
        let first = Self::first(subject);
        (rows.collect::<Option<_>>().map(|rows| Self { subject, step, rows }))
            .filter(|stored| step > 0 && stored.is_like(&first))
            .unwrap_or(Self { step: step + 1, ..first })
    }

    /// Whether it has the same κ, or in a search for the fixed point their ratios, but for rounding.
    fn is_like(&self, other: &Self) -> bool {
        let (scale, rounding) = match self.seeks_fixed_point() {
            true => (self.rows[0].0 / other.rows[0].0, 0.01),
            false => (1.0, 0.0),
        };
        let mut pairs = self.rows.iter().zip(&other.rows);
        self.rows.len() == other.rows.len()
            && pairs.all(|(a, b)| (a.0 / (scale * b.0) - 1.0).abs() <= rounding)
    }

    pub fn seeks_fixed_point(&self) -> bool {
        self.subject.rigidities.is_none() && !self.subject.system.membrane.is_fluid()
    }

    pub fn ensembles(&self) -> Vec<Parameters> {
        let system = &self.subject.system;
        let points = self
            .rows
            .iter()
            .flat_map(|&(kappa, mus)| mus.map(|mu| system.membrane.with(kappa, mu)));
        points.flat_map(|membrane| system.tasks(membrane, self.step)).collect()
    }

    /// The next step, by Newton's method with one loop's slopes, or this one if that is centred.
    /// `None` if some of its own steps are not among those of the `flow`.
    pub fn recentred(&self, flow: &[FlowStep]) -> Option<Self> {
        let system = &self.subject.system;
        let b = scale_factor(system.inner_cutoff, system.membrane.cutoff);
        let step_at = |kappa: f64, mu: f64| {
            flow.iter().find(|step| {
                (step.key().search_step, step.bending_rigidity, step.mu) == (self.step, kappa, mu)
            })
        };
        let (mut centres, mut changes, mut moves) = (Vec::new(), Vec::new(), false);
        for &(kappa, mus) in &self.rows {
            let steps: Vec<&FlowStep> =
                mus.iter().map(|&mu| step_at(kappa, mu)).collect::<Option<_>>()?;
            let miss =
                |step: &&FlowStep| Estimate::new(step.mu - step.next_mu.value, step.next_mu.error);
            let shift = mean(steps.iter().map(miss)).scaled((b * b - 1.0).recip());
            let [low, .., high] = mus;
            moves |= is_off_centre(shift, 0.5 * (high - low));
            centres.push([kappa, 0.5 * (low + high) + shift.value]);
            changes.extend(steps.iter().map(|step| step.rigidity_change()));
        }
        if self.seeks_fixed_point() {
            let count = centres.len() as f64;
            let inverse = centres.iter().map(|[kappa, _]| kappa.recip()).sum::<f64>() / count;
            let slope = -0.25 * FLUID_RATE * system.membrane.hexatic_stiffness * b.ln();
            let shift = mean(changes.into_iter()).scaled(-(slope * inverse).recip());
            moves |= is_off_centre(shift, RIGIDITY_HALF_WIDTH);
            let factor = (1.0 + shift.value).clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR);
            let mu = centres.iter().map(|[_, mu]| mu).sum::<f64>() / count;
            centres = rigidities_around((inverse * factor).recip())
                .into_iter()
                .map(|kappa| [kappa, mu])
                .collect();
        }
        Some(if moves { Self::new(self.subject, self.step + 1, centres) } else { self.clone() })
    }
}
