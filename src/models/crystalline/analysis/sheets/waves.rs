//! κ(q) and Y(q) of a sheet, as the means of the two axes.

use super::{Origin, widened};
use crate::models::crystalline::Record;
use crate::models::crystalline::analysis::Membrane;
use crate::models::crystalline::analysis::membranes::{GREEN_COLUMNS, SCREENING_COLUMN};
use crate::models::crystalline::sampling::{HeightRecord, low_classes};
use crate::models::crystalline::sheet::{Axis, ShortWaves};
use crate::models::prelude::*;
use std::f64::consts::TAU;

/// The rigidity and the modulus at one wave number.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Wave {
    pub q_per_nm: f64,
    /// The κ(q) of ⟨|h(q)|²⟩ = kT/(κ(q) q⁴ + σ q²).
    pub bending_rigidity_ev: Estimate,
    pub young_modulus_n_per_m: Estimate,
}

/// Near a cutoff below π/a, a wave has too many short partners for one loop to do.
pub fn along_axes(
    walkers: &[&Record],
    membrane: &Membrane,
    short: &ShortWaves,
    noises: &mut Noises,
) -> Vec<Wave> {
    let system = walkers[0].task.key.system;
    let Some(matched) = walkers[0].task.key.sheet else { return Vec::new() };
    let (sheet, model, softening) = (matched.sheet, system.model(), matched.softening(system));
    let count = if system.cutoff < sheet.lattice_cutoff() {
        system.cutoff.div_ceil(2)
    } else {
        system.cutoff
    };
    let long = |heights: &HeightRecord, tau_int| {
        heights.low_modes.as_ref()?.screening.coarsened(tau_int).resampled()
    };
    let (long, classes) = (pooled(walkers, long), low_classes(model));
    let whole = |estimate: Estimate| widened(estimate, matched.error(system) * estimate.value);
    let low_noise = long.as_ref().map(Noise::of_blocks);
    let of_membrane = |column: &'static str, index: usize, factor: f64| {
        Some(membrane.noises.get(column)?.sources(index, factor, Origin::Blocks(column)))
    };
    let with_one_loop_error = |mut sources: Sources<_>, estimate: Estimate| {
        sources.push(((Origin::OneLoop, 0), matched.error(system) * estimate.value));
        sources
    };

    let wave = |index: usize| {
        let m = index as f64 + 1.0;
        let mean_of_axes = |part: &dyn Fn(Axis) -> f64| 0.5 * (part(Axis::X) + part(Axis::Y));
        // The membrane has the short waves' part at M = 0, in the mean over directions. These are the rest.
        let stiffer = mean_of_axes(&|axis| short.stiffening(axis, m)) - (matched.stiffening - 1.0);
        let softer = mean_of_axes(&|axis| short.softening(axis, m)) - (softening.recip() - 1.0);

        let greens = match model.tension.is_equal() {
            true => vec![(GREEN_COLUMNS[0], membrane.green.get(index)?)],
            false => vec![
                (GREEN_COLUMNS[1], membrane.green_x.get(index)?),
                (GREEN_COLUMNS[2], membrane.green_y.get(index)?),
            ],
        };
        let inverse =
            |Estimate { value, error }| Estimate::new(value.recip(), error / (value * value));
        let weight = matched.stiffening / greens.len() as f64;
        let mut rigidity = Estimate::weighted_sum(
            greens.iter().map(|(_, green)| (weight, inverse(green.q4_green))),
        );
        rigidity.value += stiffer - matched.stiffening * model.tension.mean() / (m * m);

        // The low modes have control variates, and so far less noise.
        let place = classes.iter().position(|&class| class == Mode::new(index as i32 + 1, 0));
        let plain = membrane.screening.get(index)?.ratio;
        let ratio = long
            .as_ref()
            .zip(place)
            .map_or(plain, |(long, place)| long.estimate(place))
            .scaled(softening);
        let factor = (1.0 + softer * ratio.value).recip();
        let (kappa, young) =
            (sheet.material.bending_rigidity, factor * sheet.material.young_modulus);
        let wave = Wave {
            q_per_nm: TAU * m / sheet.size,
            bending_rigidity_ev: whole(rigidity.scaled(kappa)),
            young_modulus_n_per_m: whole(ratio.scaled(young)),
        };

        let of_greens = greens.iter().map(|(column, green)| {
            of_membrane(column, index, -kappa * weight / green.q4_green.value.powi(2))
        });
        let of_rigidity = of_greens.collect::<Option<Vec<_>>>().map(|axes| axes.concat());
        // The low modes have blocks of their own, so their tie to the others is lost.
        let of_modulus = match low_noise.as_ref().zip(place) {
            Some((long, place)) => {
                Some(long.sources(place, softening * young, Origin::Blocks("long")))
            }
            None => of_membrane(SCREENING_COLUMN, index, softening * young),
        };
        let sources = [
            of_rigidity.map(|parts| with_one_loop_error(parts, wave.bending_rigidity_ev)),
            of_modulus.map(|parts| with_one_loop_error(parts, wave.young_modulus_n_per_m)),
        ];
        Some((wave, sources))
    };
    let (waves, sources): (Vec<Wave>, Vec<_>) = (0..count as usize).filter_map(wave).unzip();
    for (which, column) in
        ["waves/bending_rigidity_ev", "waves/young_modulus_n_per_m"].into_iter().enumerate()
    {
        let points: Option<Vec<_>> = sources.iter().map(|both| both[which].clone()).collect();
        noises.extend(points.map(|points| (column, Noise::of_sources(points))));
    }
    waves
}
