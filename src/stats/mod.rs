//! Blocks, autocorrelation, resampling and least squares. Knows nothing of membranes.

mod binning;
mod blocks;
mod estimate;
mod least_squares;
mod resample;
mod reweighted;

pub use binning::Binning;
pub use blocks::{BlockTable, Blocks};
pub use estimate::{Estimate, median, standard_deviation};
pub use least_squares::{Goodness, Point, fit_linear, fit_separable};
pub use resample::{Resampled, central_half_width, draw_indices};
pub use reweighted::{fit_reweighted, reweighted_weights};
