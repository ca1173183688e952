//! The critical line and the fixed point of a fitted flow.
//!
//! The model breaks the symmetry under rotations, so only the leading order in 1/κ is universal.
//! What a shell finds beyond one loop depends on its b, and counts as its systematic error.

use super::flow::FlowStep;
use crate::Key;
use crate::membrane::Membrane;
use crate::one_loop::{OneLoopFixedPoint, critical_mu, dropped_mu};
use engine::report::Noises;
use rg::{PlaneFlow, TotalEstimate, beyond_noise, rising};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise};

/// The critical line has the κ that were run, and divides each gap between them into so many parts.
const PARTS_OF_GAP: u32 = 4;
/// The estimate of what the flow drops from μ_c counts as uncertain by this share.
const DROPPED_UNCERTAINTY: f64 = 0.5;

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct FixedPoint {
    pub bending_rigidity: TotalEstimate,
    pub mu: TotalEstimate,
    pub omega: TotalEstimate,
    pub y_mu: TotalEstimate,
    /// From the area that the fast modes add: ⟨√g⟩ = b^(d_F − 2).
    pub fractal_dimension: TotalEstimate,
    pub free_mu: Option<TotalEstimate>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CriticalPoint {
    pub bending_rigidity: f64,
    pub mu: TotalEstimate,
    pub one_loop_mu: f64,
    /// That of a free membrane with the same size and cutoff. `None` if it would be too steep.
    pub free_mu: Option<TotalEstimate>,
    /// Whether one of the steps of the flow is.
    pub distrusted: bool,
}

pub type Variances = Vec<(Key, [f64; 2])>;

/// The polynomials in μ and 1/κ through some steps of a shell.
pub struct FittedFlow<'a> {
    pub flow: PlaneFlow<'a>,
    /// By rising κ.
    steps: &'a [&'a FlowStep],
    membrane: Membrane,
    b: f64,
}

impl<'a> FittedFlow<'a> {
    pub fn new(steps: &'a [&'a FlowStep], b: f64) -> Option<Self> {
        let flow = PlaneFlow::new(steps.iter().map(|step| step.sample()).collect())?;
        Some(Self { flow, steps, membrane: steps[0].key().membrane, b })
    }

    /// The `critical` μ of the flow at this κ. It is uncertain by its distance from one loop's, or
    /// from a free membrane's if that is larger.
    fn total_mu(&self, bending_rigidity: f64, critical: Estimate) -> TotalEstimate {
        let beyond_one_loop =
            Estimate::new(critical.value - critical_mu(self.membrane), critical.error);
        let dropped = self.dropped_mu(bending_rigidity, critical).unwrap_or(0.0);
        TotalEstimate::from(critical).allowing_for_shift(beyond_noise(beyond_one_loop).max(dropped))
    }

    fn dropped_mu(&self, bending_rigidity: f64, critical: Estimate) -> Option<f64> {
        dropped_mu(self.membrane.with(bending_rigidity, critical.value), self.b)
    }

    /// From the `critical` μ of the flow at this κ.
    fn free_mu(&self, bending_rigidity: f64, critical: Estimate) -> Option<TotalEstimate> {
        let dropped = self.dropped_mu(bending_rigidity, critical)?;
        Some(TotalEstimate::new(
            critical.value - dropped,
            critical.error,
            DROPPED_UNCERTAINTY * dropped,
        ))
    }

    /// As far as it lies within the grid, with the noise of its two columns of μ.
    pub fn critical_line(&self) -> (Vec<CriticalPoint>, Noises) {
        let run = rising(self.steps.iter().map(|step| step.bending_rigidity).collect());
        let between = run.windows(2).flat_map(|gap| {
            (1..PARTS_OF_GAP)
                .map(|i| gap[0] + (gap[1] - gap[0]) * f64::from(i) / f64::from(PARTS_OF_GAP))
        });
        let distrusted = self.steps.iter().any(|step| step.distrusted);
        let (mut line, mut sources, mut free_sources) = (Vec::new(), Vec::new(), Vec::new());
        for bending_rigidity in rising(run.iter().copied().chain(between).collect()) {
            let Some((mu, shifts)) = self.flow.critical_point(bending_rigidity.recip()) else {
                continue;
            };
            let (one_loop_mu, free_mu) =
                (critical_mu(self.membrane), self.free_mu(bending_rigidity, mu));
            let mu = self.total_mu(bending_rigidity, mu);
            line.push(CriticalPoint { bending_rigidity, mu, one_loop_mu, free_mu, distrusted });
            // All points share one systematic error, which comes after the noise of the steps.
            let with =
                |systematic| shifts.iter().copied().chain([systematic]).enumerate().collect();
            sources.push(with(mu.systematic_error));
            free_sources.push(with(free_mu.map_or(0.0, |free| free.systematic_error)));
        }
        let columns = [("critical_line/mu", sources), ("critical_line/free_mu", free_sources)];
        (line, columns.map(|(name, sources)| (name, Noise::of_sources(sources))).into())
    }

    /// With what each tracer adds to the variances of κ* and ω. `None` beyond the κ that were run.
    pub fn fixed_point(&self) -> Option<(FixedPoint, Variances)> {
        let (found, scale) = (self.flow.fixed_point(self.b)?, self.flow.goodness.error_scale());
        let [mu, inverse, y_mu, omega] =
            found.estimates().map(|x| Estimate::new(x.value, scale * x.error));
        let [softest, stiffest] = [0, self.steps.len() - 1].map(|i| self.steps[i].bending_rigidity);
        if !(softest..=stiffest).contains(&inverse.value.recip()) {
            return None;
        }
        let dimension = |inverse: f64| {
            let area = self.flow.interpolate(|i| self.steps[i].excess_area, [mu.value, inverse])?;
            let ln_area = Estimate::new(area.value.ln_1p(), area.error / (1.0 + area.value));
            Some(ln_area.scaled(self.b.ln().recip()))
        };
        let (here, beside) = (dimension(inverse.value)?, dimension(inverse.value + inverse.error)?);
        let fractal_dimension =
            Estimate::new(2.0 + here.value, here.error.hypot(beside.value - here.value));
        let one_loop = OneLoopFixedPoint::new(self.membrane)?;
        let total = |found: Estimate, leading_order: f64| {
            TotalEstimate::from(found).allowing_for_higher_orders(leading_order)
        };
        let point = FixedPoint {
            bending_rigidity: total(inverse.recip(), one_loop.bending_rigidity),
            mu: self.total_mu(inverse.value.recip(), mu),
            omega: total(omega, one_loop.omega),
            y_mu: total(y_mu, one_loop.y_mu),
            fractal_dimension: total(fractal_dimension, one_loop.fractal_dimension),
            free_mu: self.free_mu(inverse.value.recip(), mu),
        };
        let of_steps = self.steps.iter().zip(found.variances);
        let sources = of_steps.flat_map(|(step, [_, of_inverse, _, of_omega])| {
            let variances = [of_inverse / inverse.value.powi(4), of_omega];
            step.sources
                .iter()
                .map(move |&(key, share)| (key, variances.map(|x| share * scale * scale * x)))
        });
        Some((point, sources.collect()))
    }
}
