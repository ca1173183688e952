//! The default for the largest amplitude of a tracer.
//!
//! A large amplitude measures the free energy with little noise. Three things limit it, and the
//! strictest of them sets the default.

use crate::hartree::Hartree;
use crate::system::System;
use messages::rounded;
use std::ops::RangeInclusive;

/// The limits of `max_amplitude`.
pub const MAX_AMPLITUDES: RangeInclusive<f64> = 1e-9..=1e9;
/// The tracer stiffens the softest fast mode by at most this share. The free energy's series in c²
/// converges up to a share of about 1.
const STIFFENING: f64 = 0.5;
/// The tracer's own φ⁴ energy is at most so many kT. More would take more nodes to resolve.
const LARGEST_QUARTIC_ENERGY: f64 = 1000.0;
/// In an ordered shell, the tracer displaces the pattern against its stiffness by at most so many
/// kT. A stronger one would turn the pattern into another, and the walk would not find its way back.
const LARGEST_DISPLACEMENT_ENERGY: f64 = 50.0;
/// The amplitude is part of the task's name, so it is rounded to so many digits.
const DIGITS: usize = 3;

/// Chooses `max_amplitude` for a shell of this `system`, whose fast modes `hartree` sums over.
pub fn default_max_amplitude(system: System, hartree: &Hartree) -> f64 {
    let u = system.u;

    // A uniform tracer of amplitude c adds 3uc² to r.
    let gap = hartree.gap(system.couplings());
    let allowed_rise = hartree.r((1.0 + STIFFENING) * gap, u) - hartree.r(gap, u);
    let by_series = (allowed_rise / (3.0 * u)).sqrt();

    // Its own energy is u V c⁴/4.
    let by_energy = (4.0 * LARGEST_QUARTIC_ENERGY / (u * system.volume())).powf(0.25);

    let mut amplitude = by_series.min(by_energy);
    if let Some(order) = hartree.order(system.couplings()) {
        let stiffness = order.stiffness * system.volume();
        amplitude = amplitude.min((2.0 * LARGEST_DISPLACEMENT_ENERGY / stiffness).sqrt());
    }
    rounded(amplitude, DIGITS).max(*MAX_AMPLITUDES.start())
}
