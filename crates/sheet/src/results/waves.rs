//! κ(q) and Y(q) of a sheet, as the means of the two axes.

use super::Origin;
use super::estimate::SheetEstimate;
use super::extension::Extension;
use super::ripples::Ripples;
use super::sensitivity::Sensitivity;
use crate::Record;
use crate::theory::{Axis, Sheet};
use engine::mc::pooled;
use engine::report::Noises;
use fourier::Mode;
use membrane::OnMembrane;
use membrane::results::{GREEN_COLUMNS, Membrane, SCREENING_COLUMN};
use membrane::sampling::{HeightRecord, low_classes};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Sources};
use std::f64::consts::TAU;

/// The rigidity and the modulus at one wave number.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Wave {
    pub q_per_nm: f64,
    /// The wave has the stiffness κ(q) q⁴ + σ q². Its classical variance is kT over that.
    pub bending_rigidity_ev: SheetEstimate,
    pub young_modulus_n_per_m: SheetEstimate,
}

/// G of the longest wave along x and along y, in the working units of the simulated square.
pub fn longest_greens(membrane: &Membrane, stiffening: f64) -> Option<[Estimate; 2]> {
    let [x, y] = [&membrane.green_x, &membrane.green_y].map(|axis| {
        Some(axis.first().or(membrane.green.first())?.q4_green.scaled(stiffening.recip()))
    });
    Some([x?, y?])
}

/// κ(q)/κ of the longest wave along the axis with the lesser `stress`.
pub fn slackest_rigidity(
    square: &Sheet,
    stress: [SheetEstimate; 2],
    greens: [Estimate; 2],
) -> Estimate {
    let axis = usize::from(stress[1].value < stress[0].value);
    let stress = stress[axis].within_model();
    let parts = [(1.0, greens[axis].recip()), (-square.tension_unit().recip(), stress)];
    Estimate::weighted_sum(parts.into_iter())
}

/// From the simulated square, scaled up if it is a scale model. Near a cutoff below π/a, a wave has
/// too many short partners for one loop to do.
///
/// Zero-point motion softens Y(q) by about the share `neglected_softening`, which goes into its error.
pub fn along_axes(
    walkers: &[&Record],
    membrane: &Membrane,
    ripples: &Ripples,
    sensitivity: &Sensitivity,
    neglected_softening: f64,
    noises: &mut Noises,
) -> Vec<Wave> {
    let (short, extension) = (&ripples.short, ripples.extension.as_ref());
    let system = walkers[0].task.key.system;
    let matched = walkers[0].task.key.matched;
    let (sheet, model, softening) =
        (matched.simulated(), system.model(), matched.softening(system));
    // In the membrane's units. The axes may well err together.
    let tension = match matched.clamping {
        None => SheetEstimate::exact(model.tension.mean()),
        Some(_) => {
            let [x, y] = ripples.own_stress;
            let sum = Estimate::new(x.value + y.value, x.statistical_error + y.statistical_error);
            SheetEstimate::sampled(sum)
                .widened(x.systematic_error + y.systematic_error)
                .scaled(0.5 / matched.stress_unit())
        }
    };
    let count = if system.cutoff < sheet.lattice_cutoff() {
        system.cutoff.div_ceil(2)
    } else {
        system.cutoff
    };
    let long = |heights: &HeightRecord, tau_int| {
        heights.low_modes.as_ref()?.screening.coarsened(tau_int).resampled()
    };
    let (long, classes) = (pooled(walkers, long), low_classes(model));
    let whole = |estimate: SheetEstimate, growth: Estimate| {
        estimate.widened(matched.error(system).hypot(growth.relative_error()) * estimate.value)
    };
    let low_noise = long.as_ref().map(Noise::of_blocks);
    let of_membrane = |column: &'static str, index: usize, factor: f64| {
        Some(membrane.noises.get(column)?.sources(index, factor, Origin::Blocks(column)))
    };
    let with_shared_errors =
        |mut sources: Sources<_>, estimate: SheetEstimate, growth: Estimate| {
            sources.extend(estimate.shared_sources(Origin::VARIATIONS));
            sources.push(((Origin::OneLoop, 0), matched.error(system) * estimate.value));
            let scaling = growth.relative_error() * estimate.value;
            sources.extend((scaling != 0.0).then_some(((Origin::Extrapolation, 0), scaling)));
            sources
        };

    let wave = |index: usize| {
        let m = index as f64 + 1.0;
        let mean_of_axes = |part: &dyn Fn(Axis) -> f64| 0.5 * (part(Axis::X) + part(Axis::Y));
        // The membrane has the short waves' part at M = 0, in the mean over directions. These are the rest.
        let stiffer = mean_of_axes(&|axis| short.stiffening(axis, m)) - (matched.stiffening - 1.0);
        let softer = mean_of_axes(&|axis| short.softening(axis, m)) - (softening.recip() - 1.0);

        let greens = match walkers[0].task.key.membrane().has_equal_axes() {
            true => vec![(GREEN_COLUMNS[0], membrane.green.get(index)?)],
            false => vec![
                (GREEN_COLUMNS[1], membrane.green_x.get(index)?),
                (GREEN_COLUMNS[2], membrane.green_y.get(index)?),
            ],
        };
        let weight = matched.stiffening / greens.len() as f64;
        let inverse_green = Estimate::weighted_sum(
            greens.iter().map(|(_, green)| (weight, green.q4_green.recip())),
        );
        let of_tension = tension.scaled(matched.stiffening / (m * m));
        let parts = [(1.0, SheetEstimate::sampled(inverse_green)), (-1.0, of_tension)];
        let rigidity = SheetEstimate::weighted_sum(parts).plus(stiffer);

        // The low modes have control variates, and so far less noise.
        let place = classes.iter().position(|&class| class == Mode::new(index as i32 + 1, 0));
        let plain = membrane.screening.get(index)?.ratio;
        let ratio = long
            .as_ref()
            .zip(place)
            .map_or(plain, |(long, place)| long.estimate(place))
            .scaled(softening);
        let factor = (1.0 + softer * ratio.value).recip();
        let [stiffer, softer] =
            extension.map_or([Estimate::new(1.0, 0.0); 2], |extension| extension.growth(m));
        let kappa = sheet.material.bending_rigidity * stiffer.value;
        let young = factor * sheet.material.young_modulus / softer.value;
        let q_per_nm = TAU * m / (sheet.size * extension.map_or(1.0, Extension::scale));
        let m_of_sheet = q_per_nm * matched.sheet.size / TAU;
        let rigidity = whole(rigidity.scaled(kappa), stiffer);
        let modulus = whole(SheetEstimate::sampled(ratio.scaled(young)), softer);
        let rigidity_shifts = sensitivity
            .shifts_in_proportion(rigidity.value, |guess| guess.field.wave(m_of_sheet)[0]);
        let mut modulus_shifts = sensitivity
            .shifts_in_proportion(modulus.value, |guess| guess.field.wave(m_of_sheet)[1]);
        modulus_shifts.stiffer = modulus_shifts.stiffer.hypot(neglected_softening * modulus.value);
        let wave = Wave {
            q_per_nm,
            bending_rigidity_ev: rigidity.varied_by(rigidity_shifts),
            young_modulus_n_per_m: modulus.varied_by(modulus_shifts),
        };

        let of_greens = greens.iter().map(|(column, green)| {
            of_membrane(column, index, -kappa * weight / green.q4_green.value.powi(2))
        });
        let of_stress =
            matched.clamping.map(|_| Some(vec![((Origin::Stress, 0), kappa * of_tension.error)]));
        let of_rigidity =
            of_greens.chain(of_stress).collect::<Option<Vec<_>>>().map(|axes| axes.concat());
        // The low modes have blocks of their own, so their tie to the others is lost.
        let of_modulus = match low_noise.as_ref().zip(place) {
            Some((long, place)) => {
                Some(long.sources(place, softening * young, Origin::Blocks("long")))
            }
            None => of_membrane(SCREENING_COLUMN, index, softening * young),
        };
        let sources = [
            of_rigidity.map(|parts| with_shared_errors(parts, wave.bending_rigidity_ev, stiffer)),
            of_modulus.map(|parts| with_shared_errors(parts, wave.young_modulus_n_per_m, softer)),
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
