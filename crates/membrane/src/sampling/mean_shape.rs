//! The mean height and the mean strain of one chain, which only quenched disorder keeps from 0.

use super::observation::{Shape, axial_waves};
use crate::energy::Model;
use crate::parameters::Parameters;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use stats::Binning;

/// The running sums, over the sweeps of all replicas.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeanShape {
    samples: u64,
    sums: Shape,
    /// The real and imaginary parts of the softest wave along each axis, if there is a random force.
    /// A ridge may wander over its pinning sites far more slowly than its height changes.
    softest_waves: [[Binning; 2]; 2],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShapeRecord {
    /// ⟨f(q)⟩ in the paper's units, by component and mode. It is empty without a random force.
    pub amplitudes: Vec<Complex64>,
    /// ⟨Φ(M)⟩ √g/2 of each of the [`axial_waves`]. In this unit, K(M)/K is 1 less the variance.
    pub strains: Vec<Complex64>,
    /// What the response to the random force says of the thermal part of the mean square height.
    pub height_by_sum_rule: f64,
}

/// Counts the amplitudes and the strains of a model's [`Shape`].
pub fn shape_lengths(model: Model) -> [usize; 2] {
    let amplitudes =
        if model.has_frozen_part() { model.components * model.mode_count() } else { 0 };
    [amplitudes, axial_waves(model).count()]
}

impl MeanShape {
    pub fn new(model: Model) -> Self {
        let [amplitudes, strains] =
            shape_lengths(model).map(|length| vec![Complex64::ZERO; length]);
        Self { samples: 0, sums: Shape { amplitudes, strains }, softest_waves: Default::default() }
    }

    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        let Shape { amplitudes, strains } = &self.sums;
        sweeps.checked_mul(replicas as u64) == Some(self.samples)
            && [amplitudes.len(), strains.len()] == shape_lengths(model)
            && amplitudes.iter().chain(strains).all(|sum| sum.is_finite())
            && self.softest_waves.as_flattened().iter().all(Binning::is_sound)
    }

    /// Returns the longest autocorrelation time of the softest waves, in sweeps.
    pub fn tau_int(&self) -> f64 {
        self.softest_waves.as_flattened().iter().map(Binning::tau_int).fold(0.0, f64::max)
    }

    pub fn add(&mut self, replica: usize, model: Model, shape: &Shape) {
        for ([real, imaginary], softest) in self.softest_waves.iter_mut().zip(model.softest_waves())
        {
            if let Some((_, amplitude)) =
                model.modes().zip(&shape.amplitudes).find(|(m, _)| *m == softest)
            {
                real.push_of(replica, amplitude.re);
                imaginary.push_of(replica, amplitude.im);
            }
        }
        self.samples += 1;
        let sums = self.sums.amplitudes.iter_mut().chain(&mut self.sums.strains);
        for (sum, value) in sums.zip(shape.amplitudes.iter().chain(&shape.strains)) {
            *sum += value;
        }
    }

    pub fn record(&self, membrane: &Parameters) -> ShapeRecord {
        let (system, share) = (membrane.system, (self.samples as f64).recip());
        let means = |sums: &[Complex64], unit: f64| {
            Vec::from_iter(sums.iter().map(|sum| sum * share * unit))
        };
        let by_sum_rule = variance_by_sum_rule(membrane, &means(&self.sums.amplitudes, 1.0));
        ShapeRecord {
            amplitudes: means(&self.sums.amplitudes, system.amplitude_unit()),
            strains: means(&self.sums.strains, 0.5 * system.coupling().sqrt()),
            height_by_sum_rule: by_sum_rule * system.area_unit(),
        }
    }
}

/// Returns a number whose mean over the realisations is the thermal part of Σ_m |φ(m)|².
///
/// The random force J is Gaussian, with some variance R. Partial integration over it gives
/// [J* ⟨φ⟩] = R [∂⟨φ⟩/∂J], and in equilibrium that response is the thermal variance G. Most of the
/// noise in J* ⟨φ⟩/R is that of |J|², so we take away a guess at G times |J|²/R − 1, whose mean is 0.
fn variance_by_sum_rule(membrane: &Parameters, means: &[Complex64]) -> f64 {
    let model = membrane.model();
    let modes = Vec::from_iter(model.modes());
    let mut sum = 0.0;
    for ((force, mean), &m) in
        membrane.quenched().forces.iter().zip(means).zip(modes.iter().cycle())
    {
        let variance = model.force_variance(m);
        let control = (force.norm_sqr() / variance - 1.0) / model.guessed_stiffness(m);
        sum += (force.conj() * mean).re / variance - control;
    }
    // The modes have one of each pair ±m.
    2.0 * sum
}
