//! Fixed points and exponents of renormalization-group (RG) flows that are known from noisy data.
//!
//! A simulation measures one RG step at a few couplings. This crate makes a smooth flow of such
//! measurements, finds its fixed point, and says how far the result can be trusted. It knows no
//! model and no task.
//!
//! | To | Use |
//! | --- | --- |
//! | Take a measured ratio to the limit k → 0 | [`paper_limit`], [`extrapolate`] |
//! | Choose, fit and solve a flow in one coupling | [`CouplingGrid`], [`CouplingFit`], [`stable_fixed_point`] |
//! | Do the same for two couplings | [`PlaneFlow`] |
//! | Follow an exponent to large cutoffs | [`PowerLaw`], [`PairLimit`] |
//! | Add a systematic error | [`TotalEstimate`], [`FitAverage`] |
//!
//! # Example
//!
//! Suppose that a step which rescales lengths by b = 2 takes the coupling g to 2g/(1 + g). Its
//! stable fixed point is g* = 1. The slope there is ½ = b^(−ω), so ω = 1.
//!
//! ```
//! let next = |g: f64| 2.0 * g / (1.0 + g);
//! let fixed_point = rg::stable_fixed_point([0.1, 5.0], next).unwrap();
//! assert!((fixed_point - 1.0).abs() < 1e-9);
//!
//! let slope = (next(fixed_point + 1e-4) - next(fixed_point - 1e-4)) / 2e-4;
//! let omega = -rg::scaling_exponent(slope, 2.0).unwrap();
//! assert!((omega - 1.0).abs() < 1e-6);
//! ```

mod coupling_fit;
mod coupling_grid;
mod dispersion;
mod family;
mod fit_average;
mod fixed_point;
mod grid_frame;
mod pair_limit;
mod plane;
mod plane_flow;
mod power_law;
mod systematic;
pub mod testing;
mod turning;
mod window;

pub use coupling_fit::{COUPLINGS_FOR_ALL_TERMS, CouplingFit, FEWEST_COUPLINGS};
pub use coupling_grid::{CouplingGrid, Growth, interpolated_crossing};
pub use dispersion::{
    FEWEST_TRACERS, FEWEST_TRACERS_FOR_TENSION, LOWEST_PAPER_TRACER, ModelAverage, extrapolate,
    inverse_square_term, paper_limit,
};
pub use family::{distinct, families, rising};
pub use fit_average::{FitAverage, least_accepted_q, over_windows};
pub use fixed_point::{RESAMPLES, resampling_stream, scaling_exponent, stable_fixed_point};
pub use pair_limit::{PairExponent, PairLimit};
pub use plane::{Couplings, PolynomialPair, common_root, eigenvalues};
pub use plane_flow::{FlowSample, PlaneFlow, keep_latest_grid};
pub use power_law::PowerLaw;
pub use systematic::{TotalEstimate, beyond_noise};
pub use turning::turns;
pub use window::coupling_windows;

/// The number of points on each curve that a report stores for plots.
const CURVE_POINTS: usize = 101;

/// The factor b by which a step from one cutoff to the other rescales lengths. The modes up to l
/// fill a width of 2l + 1, so b = (l + ½)/(l′ + ½).
pub fn scale_factor(inner_cutoff: u32, cutoff: u32) -> f64 {
    (f64::from(cutoff) + 0.5) / (f64::from(inner_cutoff) + 0.5)
}

/// The evenly spaced numbers from `first` to `last` at which a curve is evaluated.
pub fn curve_grid(first: f64, last: f64) -> Vec<f64> {
    let step = (last - first) / (CURVE_POINTS - 1) as f64;
    (0..CURVE_POINTS).map(|i| first + step * i as f64).collect()
}
