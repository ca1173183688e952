//! Blocks, autocorrelation, resampling and least squares. Knows no physics.

mod agreement;
mod binning;
mod blocks;
mod correlated;
mod estimate;
mod least_squares;
mod noise;
mod normal_equations;
mod posterior;
mod propagation;
mod regression;
mod resample;
mod reweighted;
mod slope_fit;
pub mod testing;

pub use agreement::{Stretch, contradict, scatter_about};
pub use binning::Binning;
pub use blocks::{BlockTable, Blocks};
pub use correlated::Correlated;
pub use estimate::{Estimate, median, root_mean_square, standard_deviation};
pub use least_squares::{
    Goodness, LinearFit, POOR_Q, Point, REJECTED_Q, fit_linear, fit_separable, least_norm_solution,
};
pub use noise::{Noise, Sources};
pub use normal_equations::NormalEquations;
pub use posterior::Posterior;
pub use propagation::Propagated;
pub use regression::Regression;
pub use resample::{Resampled, central_half_width, draw_indices};
pub use reweighted::{fit_reweighted, reweighted_weights};
pub use slope_fit::{Equation, Linear, SlopeFit, fit_nuisances, fit_slope};

/// No run counts this far, and sums and products of smaller counts do not overflow.
pub const LARGEST_COUNT: u64 = 1 << 52;

/// The least x from 10⁻⁹ to 10³⁰ at which a rising condition holds.
pub fn least_positive(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (1e-9_f64, 1e30);
    for _ in 0..40 {
        let middle = (low * high).sqrt();
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
