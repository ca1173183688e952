//! Error bars and fits for the correlated data of Markov chains. This crate knows no physics.
//!
//! Successive sweeps of a chain are correlated, so their scatter understates the error of their mean.
//! We therefore add them up in blocks that are long enough to be independent. From there, data
//! usually pass through these types:
//!
//! | Type | What it holds |
//! | --- | --- |
//! | [`Blocks`], [`Binning`] | The running sums of a chain, and its autocorrelation time |
//! | [`BlockTable`] | The finished sums of some observables |
//! | [`Resampled`] | Their means, in a form that carries errors and correlations through any formula |
//! | [`Correlated`] | The same means with their covariance, for [`fit_slope`] |
//! | [`Estimate`] | One number with its standard error, for [`fit_linear`] or for the report |
//!
//! # Example
//!
//! This series has the mean 0 and the variance 1, and an autocorrelation time of 9.5 sweeps. The
//! mean of 10,000 independent samples would have an error of 0.01. The blocks find about 0.044.
//!
//! ```
//! use stats::{Binning, Blocks};
//!
//! let mut blocks = Blocks::new(1);
//! let mut binning = Binning::default();
//! for sample in stats::testing::ar1(0.9, 1).take(10_000) {
//!     blocks.push([sample].into_iter());
//!     binning.push(sample);
//! }
//! let table = blocks.table(0..1).coarsened(binning.tau_int());
//! let mean = table.means().unwrap()[0];
//! assert!(0.02 < mean.error && mean.error < 0.07);
//! assert!(mean.value.abs() < 4.0 * mean.error);
//! ```

mod agreement;
mod binning;
mod block_table;
mod blocks;
mod correlated;
mod estimate;
mod goodness;
mod least_squares;
mod noise;
mod normal_equations;
mod posterior;
mod propagation;
mod regression;
mod resample;
mod reweighted;
mod search;
mod slope_fit;
pub mod testing;

pub use agreement::{Stretch, contradict, differs_from_zero, scatter_about};
pub use binning::Binning;
pub use block_table::BlockTable;
pub use blocks::Blocks;
pub use correlated::Correlated;
pub use estimate::{Estimate, median, root_mean_square, standard_deviation};
pub use goodness::{Goodness, POOR_Q, REJECTED_Q};
pub use least_squares::{LinearFit, Point, fit_linear, fit_separable, least_norm_solution};
pub use noise::{Noise, Sources};
pub use normal_equations::NormalEquations;
pub use posterior::Posterior;
pub use propagation::Propagated;
pub use regression::Regression;
pub use resample::{Resampled, central_half_width, draw_indices};
pub use reweighted::{fit_reweighted, reweighted_weights};
pub use search::least_positive;
pub use slope_fit::{Equation, Linear, SlopeFit, fit_nuisances, fit_slope};

/// No run counts this far, so a larger count in a file means that the file is damaged. Smaller
/// counts are exact as doubles, and their sums do not overflow.
pub const LARGEST_COUNT: u64 = 1 << 52;
