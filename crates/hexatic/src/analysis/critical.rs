//! The critical line and the fixed point of a fitted flow.
//!
//! Polynomials in μ and 1/κ go through the steps of a shell. From a μ on the critical line, that
//! flow runs off neither to a taut membrane nor to a buckled one. For a hexatic membrane, it runs
//! along the line into the crinkled fixed point.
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
    /// The exponent with which κ approaches the fixed point.
    pub omega: TotalEstimate,
    /// The exponent with which μ leaves it.
    pub y_mu: TotalEstimate,
    /// The dimension d_F follows from the area that the fast modes add: ⟨√g⟩ = b^(d_F − 2).
    pub fractal_dimension: TotalEstimate,
    /// The critical μ of a free membrane at κ*, unless that would be too steep.
    pub free_mu: Option<TotalEstimate>,
}

/// One point of the critical line.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CriticalPoint {
    pub bending_rigidity: f64,
    pub mu: TotalEstimate,
    pub one_loop_mu: f64,
    /// The critical μ of a free membrane with the same size and cutoff, unless that would be too steep.
    pub free_mu: Option<TotalEstimate>,
    /// Whether one of the steps of the flow is distrusted.
    pub distrusted: bool,
}

/// Each ensemble with what it adds to the variances of κ* and ω, in the form that the planner takes.
pub type Variances = Vec<(Key, [f64; 2])>;

/// The polynomials in μ and 1/κ through some steps of a shell.
pub struct FittedFlow<'a> {
    pub flow: PlaneFlow<'a>,
    /// The steps, by rising κ.
    steps: &'a [&'a FlowStep],
    membrane: Membrane,
    b: f64,
}

impl<'a> FittedFlow<'a> {
    /// Fits the `steps` of a shell with the scale factor `b`, if they span a large enough grid.
    pub fn new(steps: &'a [&'a FlowStep], b: f64) -> Option<Self> {
        let flow = PlaneFlow::new(steps.iter().map(|step| step.sample()).collect())?;
        Some(Self { flow, steps, membrane: steps[0].key().membrane, b })
    }

    /// Traces the critical line as far as it lies within the grid. The noises say how the errors of
    /// its points are correlated.
    pub fn critical_line(&self) -> (Vec<CriticalPoint>, Noises) {
        let distrusted = self.steps.iter().any(|step| step.distrusted);
        let mut line = Vec::new();
        let mut mu_sources = Vec::new();
        let mut free_mu_sources = Vec::new();
        for bending_rigidity in self.rigidities_of_line() {
            let Some((critical, shifts)) = self.flow.critical_point(bending_rigidity.recip())
            else {
                continue;
            };
            let mu = self.total_mu(bending_rigidity, critical);
            let free_mu = self.free_mu(bending_rigidity, critical);
            let one_loop_mu = critical_mu(self.membrane);
            line.push(CriticalPoint { bending_rigidity, mu, one_loop_mu, free_mu, distrusted });

            let free_systematic_error = free_mu.map_or(0.0, |free| free.systematic_error);
            mu_sources.push(numbered_sources(&shifts, mu.systematic_error));
            free_mu_sources.push(numbered_sources(&shifts, free_systematic_error));
        }
        let noises = Noises::from([
            ("critical_line/mu", Noise::of_sources(mu_sources)),
            ("critical_line/free_mu", Noise::of_sources(free_mu_sources)),
        ]);
        (line, noises)
    }

    /// Lists the κ that were run, with some more in each gap between them.
    fn rigidities_of_line(&self) -> Vec<f64> {
        let run = rising(self.steps.iter().map(|step| step.bending_rigidity).collect());
        let mut all = run.clone();
        for gap in run.windows(2) {
            for part in 1..PARTS_OF_GAP {
                all.push(gap[0] + (gap[1] - gap[0]) * f64::from(part) / f64::from(PARTS_OF_GAP));
            }
        }
        rising(all)
    }

    /// Finds the fixed point, if it lies among the κ that were run and stands out of the noise.
    pub fn fixed_point(&self) -> Option<(FixedPoint, Variances)> {
        let found = self.flow.fixed_point(self.b)?;
        let scale = self.flow.goodness.error_scale();
        let [mu, inverse_rigidity, y_mu, omega] =
            found.estimates().map(|fitted| Estimate::new(fitted.value, scale * fitted.error));
        let rigidity = inverse_rigidity.recip();
        let softest = self.steps[0].bending_rigidity;
        let stiffest = self.steps[self.steps.len() - 1].bending_rigidity;
        if !(softest..=stiffest).contains(&rigidity.value) {
            return None;
        }

        let fractal_dimension = self.fractal_dimension(mu.value, inverse_rigidity)?;
        let one_loop = OneLoopFixedPoint::new(self.membrane)?;
        let total = |found: Estimate, leading_order: f64| {
            TotalEstimate::from(found).allowing_for_higher_orders(leading_order)
        };
        let point = FixedPoint {
            bending_rigidity: total(rigidity, one_loop.bending_rigidity),
            mu: self.total_mu(rigidity.value, mu),
            omega: total(omega, one_loop.omega),
            y_mu: total(y_mu, one_loop.y_mu),
            fractal_dimension: total(fractal_dimension, one_loop.fractal_dimension),
            free_mu: self.free_mu(rigidity.value, mu),
        };

        // The variances that a step adds are divided among its tracers.
        let mut variances = Vec::new();
        for (step, [_, of_inverse, _, of_omega]) in self.steps.iter().zip(found.variances) {
            let of_rigidity = of_inverse / inverse_rigidity.value.powi(4);
            for tracer in &step.sources {
                let factor = tracer.share * scale * scale;
                variances.push((tracer.key, [factor * of_rigidity, factor * of_omega]));
            }
        }
        Some((point, variances))
    }

    /// Gives d_F = 2 + ln⟨√g⟩/ln b at the fixed point. Its error includes the effect of that of 1/κ*.
    fn fractal_dimension(&self, mu: f64, inverse_rigidity: Estimate) -> Option<Estimate> {
        let excess = self.excess_dimension(mu, inverse_rigidity.value)?;
        let one_error_on =
            self.excess_dimension(mu, inverse_rigidity.value + inverse_rigidity.error)?;
        let error = excess.error.hypot(one_error_on.value - excess.value);
        Some(Estimate::new(2.0 + excess.value, error))
    }

    /// Gives d_F − 2 at these couplings, by interpolating the excess areas of the steps.
    fn excess_dimension(&self, mu: f64, inverse_rigidity: f64) -> Option<Estimate> {
        let excess_area =
            self.flow.interpolate(|step| self.steps[step].excess_area, [mu, inverse_rigidity])?;
        let Estimate { value, error } = excess_area;
        let ln_area = Estimate::new(value.ln_1p(), error / (1.0 + value));
        Some(ln_area.scaled(self.b.ln().recip()))
    }

    /// Gives the `critical` μ of the flow at this κ its systematic error. That is its distance from
    /// one loop's, or from a free membrane's if that is larger.
    fn total_mu(&self, bending_rigidity: f64, critical: Estimate) -> TotalEstimate {
        let from_one_loop =
            Estimate::new(critical.value - critical_mu(self.membrane), critical.error);
        let from_free = self.dropped_mu(bending_rigidity, critical).unwrap_or(0.0);
        TotalEstimate::from(critical).allowing_for_shift(beyond_noise(from_one_loop).max(from_free))
    }

    /// Turns the `critical` μ of the flow at this κ into that of a free membrane.
    fn free_mu(&self, bending_rigidity: f64, critical: Estimate) -> Option<TotalEstimate> {
        let dropped = self.dropped_mu(bending_rigidity, critical)?;
        let systematic_error = DROPPED_UNCERTAINTY * dropped;
        Some(TotalEstimate::new(critical.value - dropped, critical.error, systematic_error))
    }

    fn dropped_mu(&self, bending_rigidity: f64, critical: Estimate) -> Option<f64> {
        dropped_mu(self.membrane.with(bending_rigidity, critical.value), self.b)
    }
}

/// Numbers the independent sources of one point's error. First come the `shifts` by the noise of
/// each step, and then the systematic error, which all points share.
fn numbered_sources(shifts: &[f64], systematic_error: f64) -> Vec<(usize, f64)> {
    shifts.iter().copied().chain([systematic_error]).enumerate().collect()
}
