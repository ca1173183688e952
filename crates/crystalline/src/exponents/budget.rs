//! The errors that a planner goes by.

use super::data::{Averages, strong_and_weak_families, without_biased_grids};
use super::derivatives::DerivativeFit;
use membrane::Record;
use rg::TotalEstimate;

/// η and ω by the fit of derivatives, however wide their errors. The records are of free membranes, and sorted.
pub fn estimates_from_derivatives(records: &[&Record]) -> [Option<TotalEstimate>; 2] {
    let averages = Averages::new(records, &mut Vec::new()).derivative_averages;
    let (families, _) = strong_and_weak_families(without_biased_grids(&averages, &mut Vec::new()));
    let fit = DerivativeFit::new(&families);
    [fit.eta().ok(), fit.free_omega]
}
