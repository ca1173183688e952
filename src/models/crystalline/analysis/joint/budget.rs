//! The errors that a planner goes by, and how much of that of η comes from each membrane.

use super::checks::Variant;
use super::data::{Averages, strong_and_weak_families, without_biased_grids};
use super::derivatives::DerivativeFit;
use super::fit::JointFit;
use crate::models::crystalline::Record;
use crate::models::crystalline::energy::System;
use crate::rg::TotalEstimate;

/// η and ω by the fit of derivatives, however wide their errors. The records are of free membranes, and sorted.
pub fn estimates_from_derivatives(records: &[&Record]) -> [Option<TotalEstimate>; 2] {
    let averages = Averages::new(records, &mut Vec::new()).derivative_averages;
    let (families, _) = strong_and_weak_families(without_biased_grids(&averages, &mut Vec::new()));
    let fit = DerivativeFit::new(&families);
    [fit.eta().ok(), fit.free_omega]
}

/// Of the fit of differences.
pub struct Budget {
    pub eta: Option<TotalEstimate>,
    /// Whether even the best fit is poor.
    pub is_strained: bool,
    /// What each membrane's noise adds to the square of the total error, on average: to the
    /// statistical error, and to the spread of the fits.
    pub parts: Vec<(System, f64)>,
}

impl Budget {
    /// Of the sorted records of free membranes.
    pub fn new(records: &[&Record]) -> Self {
        let (families, _) =
            strong_and_weak_families(Averages::new(records, &mut Vec::new()).band_averages);
        let joint = JointFit::new(&families);
        let choices = joint.choices(Variant::default());
        let average = joint.average(&choices).ok();
        // With no η, the fits that keep closest to m/l = 0 are the ones to hope for.
        let narrowest =
            choices.iter().map(|choice| f64::from(choice.largest_x == choices[0].largest_x));
        let shares =
            average.as_ref().map_or_else(|| narrowest.collect(), |average| average.shares.clone());
        let mut parts: Vec<_> =
            joint.members.iter().map(|member| (member.averages.membrane.system(), 0.0)).collect();
        for (choice, share) in choices.iter().zip(shares) {
            for ((_, part), variance) in
                parts.iter_mut().zip(choice.fit.slope.variances(&joint.data))
            {
                *part += share * variance;
            }
        }
        Self {
            eta: average.map(|average| average.estimate),
            is_strained: choices.iter().all(|choice| choice.fit.goodness.is_poor()),
            parts,
        }
    }
}
