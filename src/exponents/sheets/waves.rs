//! κ(q) and Y(q) of a sheet, as the means of the two axes.

use super::{pooled, widened};
use crate::exponents::Membrane;
use crate::membrane::Mode;
use crate::sampler::{HeightRecord, Record, long_classes};
use crate::sheet::{Axis, ShortWaves};
use crate::stats::Estimate;
use serde::Serialize;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Wave {
    pub q_per_nm: f64,
    /// The κ(q) of ⟨|h(q)|²⟩ = kT/(κ(q) q⁴ + σ q²).
    pub bending_rigidity_ev: Estimate,
    pub young_modulus_n_per_m: Estimate,
}

/// Near the cutoff of a folded sheet, a wave has too many short partners for one loop to do.
pub fn along_axes(walkers: &[&Record], membrane: &Membrane, short: &ShortWaves) -> Vec<Wave> {
    let system = walkers[0].task.key.system;
    let Some(folded) = walkers[0].task.key.sheet else { return Vec::new() };
    let (sheet, model, softening) = (folded.sheet, system.model(), folded.softening(system));
    let count = if system.cutoff < sheet.lattice_cutoff() {
        system.cutoff.div_ceil(2)
    } else {
        system.cutoff
    };
    let long = |heights: &HeightRecord, tau_int| {
        heights.long_waves.as_ref()?.screening.coarsened(tau_int).resampled()
    };
    let (long, classes) = (pooled(walkers, long), long_classes(model));
    let whole = |estimate: Estimate| widened(estimate, folded.error(system) * estimate.value);

    let wave = |index: usize| {
        let m = index as f64 + 1.0;
        let mean_of_axes = |part: &dyn Fn(Axis) -> f64| 0.5 * (part(Axis::X) + part(Axis::Y));
        // The membrane has the short waves' part at M = 0, in the mean over directions. These are the rest.
        let stiffer = mean_of_axes(&|axis| short.stiffening(axis, m)) - (folded.stiffening - 1.0);
        let softer = mean_of_axes(&|axis| short.softening(axis, m)) - (softening.recip() - 1.0);

        let greens = match model.tension.is_equal() {
            true => vec![membrane.green.get(index)?],
            false => vec![membrane.green_x.get(index)?, membrane.green_y.get(index)?],
        };
        let inverse =
            |Estimate { value, error }| Estimate::new(value.recip(), error / (value * value));
        let weight = folded.stiffening / greens.len() as f64;
        let mut rigidity =
            Estimate::weighted_sum(greens.iter().map(|green| (weight, inverse(green.q4_green))));
        rigidity.value += stiffer - folded.stiffening * model.tension.mean() / (m * m);

        // The long waves have their virials taken off, and so far less noise.
        let place = classes.iter().position(|&class| class == Mode::new(index as i32 + 1, 0));
        let plain = membrane.screening.get(index)?.ratio;
        let ratio = long
            .as_ref()
            .zip(place)
            .map_or(plain, |(long, place)| long.estimate(place))
            .scaled(softening);
        let factor = (1.0 + softer * ratio.value).recip();
        Some(Wave {
            q_per_nm: TAU * m / sheet.size,
            bending_rigidity_ev: whole(rigidity.scaled(sheet.material.bending_rigidity)),
            young_modulus_n_per_m: whole(ratio.scaled(factor * sheet.material.young_modulus)),
        })
    };
    (0..count as usize).filter_map(wave).collect()
}
