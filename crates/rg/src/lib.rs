//! The renormalization group for any model: limits k → 0, fixed points in one and two couplings,
//! power laws between cutoffs, and the averaging over fits. Knows nothing of tasks.

mod coupling_fit;
mod coupling_grid;
mod dispersion;
mod family;
mod fit_average;
mod fixed_point;
mod pair_limit;
mod plane;
mod plane_flow;
mod power_law;
mod systematic;
pub mod testing;
mod turning;
mod window;

pub use coupling_fit::{COUPLINGS_FOR_ALL_TERMS, CouplingFit, FEWEST_COUPLINGS};
pub use coupling_grid::{CouplingGrid, interpolated_crossing};
pub use dispersion::{
    FEWEST_TRACERS, FEWEST_TRACERS_FOR_TENSION, extrapolate, inverse_square_term, paper_limit,
};
pub use family::{distinct, families, rising};
pub use fit_average::{FitAverage, TotalEstimate, least_accepted_q, over_windows};
pub use fixed_point::{
    Bootstrap, RESAMPLES, resampling_stream, scaling_exponent, stable_fixed_point,
};
pub use pair_limit::{PairExponent, PairLimit};
pub use plane::{Couplings, PolynomialPair, common_root, eigenvalues};
pub use plane_flow::{FlowSample, PlaneFlow, keep_latest_grid};
pub use power_law::PowerLaw;
pub use systematic::beyond_noise;
pub use turning::turns;
pub use window::coupling_windows;

/// b, the ratio of the lengths that go with two cutoffs: the modes up to l fill a width of 2l + 1.
pub fn scale_factor(inner_cutoff: u32, cutoff: u32) -> f64 {
    (f64::from(cutoff) + 0.5) / (f64::from(inner_cutoff) + 0.5)
}

/// The points on each stored curve.
const CURVE_POINTS: usize = 101;

/// `CURVE_POINTS` evenly spaced numbers from `first` to `last`.
pub fn curve_grid(first: f64, last: f64) -> Vec<f64> {
    let step = (last - first) / (CURVE_POINTS - 1) as f64;
    (0..CURVE_POINTS).map(|i| first + step * i as f64).collect()
}
