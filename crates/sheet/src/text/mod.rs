//! The results of sheets in words and tables. Each function returns the lines to print.

mod curves;
mod details;
mod mounting;
mod overview;

pub use curves::curves;
pub use details::details;
pub use overview::overview;

use membrane::energy::Biaxial;

/// A table shows this many digits of a parameter. One from a logarithmic range has twelve.
const PARAMETER_DIGITS: usize = 5;

fn brief(parameter: f64) -> f64 {
    messages::rounded(parameter, PARAMETER_DIGITS)
}

fn brief_pair(parameters: Biaxial) -> Biaxial {
    parameters.map(brief)
}
