//! Quantities whose mean is exactly zero, and that share much of the noise of G and of K(M).
//!
//! With the force F(m) = ∂H/∂φ(m)*, partial integration gives ⟨f F(m)⟩ = ⟨∂f/∂φ(m)*⟩ for any f.
//! The choice f = φ(m)* gives the virial of a mode. The choice f = Φ(M)* A(m) ∂Φ(M)/∂φ(m), summed
//! over m, gives that of a strain:
//!
//! ```text
//! mode:    Re φ(m)* F(m) − 1
//! strain:  Re Φ(M)* Σ_m 2w A(m) F(m) φ(M−m) − Σ_m 4w² A(m) |φ(M−m)|²,   w = w(M,m)
//! ```
//!
//! Any mobility A(m) is exact. The inverse of a mode's stiffness with the others held is the best.

use super::plane::Plane;
use super::simd::MOST_LANES;
use super::{Field, Mode, Model, Spectral};
use num_complex::Complex64;

/// An observable in one configuration, with its virial.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub value: f64,
    pub virial: f64,
}

/// Partial sums of the real and imaginary parts of the first sum over m, and of the second.
type Lanes = [[f64; MOST_LANES]; 3];

/// The tables and scratch for the virials of some waves.
pub struct Virials {
    /// Modes of the model with x ≥ 0.
    waves: Vec<Mode>,
    modes: Vec<Mode>,
    stretching_forces: Vec<Complex64>,
    /// A(m), in the real parts.
    mobility: Plane,
    /// A(m) F(m).
    drift: Plane,
    sums: Vec<Lanes>,
}

impl Virials {
    pub fn new(model: Model, waves: Vec<Mode>) -> Self {
        let modes: Vec<Mode> = model.modes().collect();
        let mut mobility = Plane::whole(model.reach());
        for m in modes.iter().flat_map(|&m| [m, -m]) {
            mobility.set(m, model.guessed_held_stiffness(m).recip().into());
        }
        Self {
            stretching_forces: vec![Complex64::ZERO; modes.len()],
            drift: Plane::whole(model.reach()),
            sums: vec![Lanes::default(); waves.len()],
            waves,
            modes,
            mobility,
        }
    }

    /// For each wave, |φ|² and 1 − (g/4)|Φ|², each with its virial. `spectral` must not alias.
    pub fn measure(
        &mut self,
        field: &Field,
        spectral: &mut Spectral<f64>,
    ) -> impl Iterator<Item = (Mode, [Sample; 2])> {
        spectral.stretching_gradient(field, &self.modes, &mut self.stretching_forces);
        for (&m, stretching) in self.modes.iter().zip(&self.stretching_forces) {
            let force = field.model.bare_stiffness(m) * field.amplitude(m) + stretching;
            let drift = self.mobility.get(m).re * force;
            self.drift.set(m, drift);
            self.drift.set(-m, drift.conj());
        }
        field.kernel.instructions.vectorized(
            #[inline(always)]
            || self.sum_over_modes(field),
        );
        self.waves.iter().zip(&self.sums).map(|(&wave, lanes)| {
            let (amplitude, force) =
                (field.amplitude(wave), self.drift.get(wave) / self.mobility.get(wave).re);
            let [re, im, squares] = lanes.map(|sums| sums.iter().sum::<f64>());
            let factor = 2.0 / wave.norm_squared();
            let push = field.strain.get(wave).conj() * Complex64::new(re, im);
            let mode =
                Sample { value: amplitude.norm_sqr(), virial: (amplitude.conj() * force).re - 1.0 };
            let strain = Sample {
                value: field.screening(wave),
                virial: factor * (push.re - factor * squares),
            };
            (wave, [mode, strain])
        })
    }

    /// Both sums over m, with (M×m)² for 2w. Rows come first, so that all waves find them in cache.
    #[inline(always)]
    fn sum_over_modes(&mut self, field: &Field) {
        let reach = field.model.reach() as i32;
        self.sums.fill(Lanes::default());
        for x in -reach..=reach {
            let overlapping =
                self.waves.iter().zip(&mut self.sums).filter(|(big, _)| x - big.x >= -reach);
            for (big, sums) in overlapping {
                let first_y = big.y.max(0) - reach;
                // A row may run over into the zeros around it.
                let length = ((2 * reach + 1 - big.y.abs()) as usize).next_multiple_of(MOST_LANES);
                let (own, partner) =
                    (self.drift.index(x, first_y), self.drift.index(x - big.x, first_y - big.y));
                let [drift_re, drift_im, mobility, re, im] = [
                    &self.drift.re[own..],
                    &self.drift.im[own..],
                    &self.mobility.re[own..],
                    // φ(m−M), the conjugate of φ(M−m).
                    &field.amplitudes.re[partner..],
                    &field.amplitudes.im[partner..],
                ]
                .map(|row| row[..length].as_chunks::<MOST_LANES>().0);
                let mut crosses: [f64; MOST_LANES] = std::array::from_fn(|lane| {
                    f64::from(big.x * (first_y + lane as i32) - big.y * x)
                });
                let step = f64::from(big.x) * MOST_LANES as f64;
                let mut lanes = *sums;
                for i in 0..re.len() {
                    for (lane, cross) in crosses.iter_mut().enumerate() {
                        let weight = *cross * *cross;
                        let (re, im) = (weight * re[i][lane], weight * im[i][lane]);
                        lanes[0][lane] += drift_re[i][lane] * re + drift_im[i][lane] * im;
                        lanes[1][lane] += drift_im[i][lane] * re - drift_re[i][lane] * im;
                        lanes[2][lane] += mobility[i][lane] * (re * re + im * im);
                        *cross += step;
                    }
                }
                *sums = lanes;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::membrane::{InstructionSet, plain};

    fn plain_virials(field: &Field, big: Mode) -> [f64; 2] {
        let model = field.model;
        let force = |m: Mode| field.mode_energy(m).gradient;
        let term = |m: Mode| {
            let partner = plain::amplitude(field, Mode::new(big.x - m.x, big.y - m.y));
            let slope = 2.0 * plain::weight(big, m) * partner;
            let push = plain::strain(field, big).conj() * force(m) * slope;
            (push.re - slope.norm_sqr()) / model.guessed_held_stiffness(m)
        };
        [
            (field.amplitude(big).conj() * force(big)).re - 1.0,
            model.modes().map(|m| term(m) + term(-m)).sum(),
        ]
    }

    #[test]
    fn virials_match_their_formulas_on_every_instruction_set() {
        for instructions in InstructionSet::available() {
            for model in
                [2, 5, 6, 9].map(plain::soft_model).into_iter().chain([plain::square_model(4)])
            {
                let field = plain::rough_field(model, instructions);
                let mut spectral = Spectral::exact(model.reach(), instructions);
                let mut virials = Virials::new(model, model.modes().collect());
                for (wave, samples) in virials.measure(&field, &mut spectral) {
                    for (sample, exact) in samples.iter().zip(plain_virials(&field, wave)) {
                        assert!(
                            (sample.virial - exact).abs() < 1e-10 * (1.0 + exact.abs()),
                            "{wave:?}"
                        );
                    }
                    let screening =
                        1.0 - model.coupling / 4.0 * plain::strain(&field, wave).norm_sqr();
                    assert!((samples[1].value - screening).abs() < 1e-10);
                }
            }
        }
    }
}
