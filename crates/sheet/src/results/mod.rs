//! From what a membrane has measured to the results of its sheet, in physical units.
//!
//! Nearly all results follow from two things: the [`Response`](sheet_theory::Response) of the
//! ripples, and the height correlation. We build these up in three steps.
//!
//! 1. `square` takes them from the membrane, and adds the short waves beyond its cutoff.
//! 2. `ripples` adds the long waves if that box is only a patch, by way of `extension`.
//! 3. `whole_sheet` adds zero-point motion, and the errors of the model's own conventions, which
//!    come from `sensitivity`.
//!
//! `sheet_result` then collects the row of the report, with κ(q) and Y(q) from `waves`, and
//! `collection` gives it what it needs of other sheets. The modules of `series` draw curves through
//! several such rows.

mod collection;
mod constants;
mod correlation;
mod drum;
mod elasticity;
mod estimate;
mod extension;
mod moduli;
mod noise;
mod quantum;
mod ripples;
mod sensitivity;
mod series;
mod sheet_result;
mod softest_waves;
mod square;
#[cfg(test)]
mod tests;
mod uncertain;
mod waves;
mod whole_sheet;

pub use collection::{Collection, Walkers, clamped_state_of};
pub use correlation::Correlation;
pub use estimate::SheetEstimate;
pub use quantum::missing_density;
pub use series::{
    ClampedCurve, ExponentSource, Step, StressStrain, StressTemperature, ThermalExpansion,
    clamped_curves, stress_strain_curves, stress_temperature_curves, thermal_expansions,
};
pub use sheet_result::SheetResult;
pub use waves::Wave;
