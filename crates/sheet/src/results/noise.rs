//! The names of the sources of noise in a curve.
//!
//! The report says how the errors of a curve's points are correlated, so that a user can fit them.
//! For that, each point lists what every independent source adds to its error. Two points are
//! correlated through the sources that both of them name.

use super::estimate::SheetEstimate;
use stats::{Noise, Sources};

/// Where some noise in a curve of one sheet comes from, such as κ(q) or the height correlation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The blocks of the membrane's curve that has this name.
    Blocks(&'static str),
    OneLoop,
    /// An error that each point has on its own.
    Point,
    /// The measured stress of a clamped sheet.
    Stress,
    /// The power laws that lead from a scale model to its sheet.
    Extrapolation,
    /// The variation of the model that has this name, such as another shortest wave than q = π/a.
    Shift(&'static str),
}

/// The sources of one point of such a curve. Each has an origin, and a number among those of that origin.
pub type SourcesInSheet = Sources<(Origin, usize)>;

/// The sources of one point of a curve through several sheets. Each has a name, and the number of
/// its sheet. One that all sheets share has the number 0.
pub type SourcesInSeries = Sources<(&'static str, usize)>;

pub fn shifts_in_sheet(point: SheetEstimate) -> SourcesInSheet {
    let sources = point.shifts_as_sources().into_iter();
    sources.map(|(name, amount)| ((Origin::Shift(name), 0), amount)).collect()
}

pub fn shifts_in_series(point: SheetEstimate) -> SourcesInSeries {
    point.shifts_as_sources().into_iter().map(|(name, amount)| ((name, 0), amount)).collect()
}

/// Returns the noise of a `column` that has one result of each sheet. They share only their shifts.
pub fn noise_of_series(column: impl Iterator<Item = SheetEstimate>) -> Noise {
    Noise::of_sources(column.enumerate().map(|(row, point)| {
        let mut sources = shifts_in_series(point);
        sources.push((("sheet", row), point.within_model().error));
        sources
    }))
}
