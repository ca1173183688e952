//! A Metropolis step that makes or removes a pair of domain walls at d = 1.
//!
//! At strong coupling, a wall is as narrow as the cutoff allows, and the ripples beside it pin other
//! walls. Pairs are then rare and last long. A chain that moved by HMC alone could miss them all,
//! and would report a susceptibility that is too large, with a small error.
//!
//! The 2l + 1 modes are the same thing as the field's values at 2l + 1 evenly spaced *sites*. A step
//! lays these down with a random offset, picks two of the bonds between them, and reverses the sign
//! of the field from the one to the other. That keeps volumes, and undoes itself when it is repeated.

use crate::parameters::Parameters;
use engine::mc::Rng;
use fft_plans::Planned;
use num_complex::Complex64;
use rand::RngExt;
use rustfft::{Fft, FftDirection};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Above this r, walls are wide enough to slide together and vanish by themselves.
const PINNING_R: f64 = -2.0;
/// So many steps follow each trajectory. It takes several, since a pair of walls can be removed only
/// if the offset puts both between sites.
pub const REVERSALS_PER_SWEEP: usize = 4;
/// This share of the steps picks two walls, if there are any. The others pick any two bonds.
const SHARE_OF_REMOVALS: f64 = 0.7;

/// Whether a task needs these steps.
pub fn can_pin_walls(parameters: &Parameters) -> bool {
    let system = parameters.system;
    parameters.tracer.is_none() && system.class.dimension == 1 && system.r < PINNING_R
}

/// A field with one stretch reversed.
pub struct Reversal {
    /// Its amplitudes φ_m, for m = 0, …, l.
    pub amplitudes: Vec<Complex64>,
    /// The probability of proposing the way back, over that of this proposal.
    pub odds_of_return: f64,
}

/// The transforms between the modes and the sites.
pub struct Sites {
    from_modes: Arc<dyn Fft<f64>>,
    to_modes: Arc<dyn Fft<f64>>,
}

impl Sites {
    pub fn new(cutoff: u32) -> Self {
        let count = 2 * cutoff as usize + 1;
        Self {
            from_modes: f64::plan_fft(count, FftDirection::Inverse),
            to_modes: f64::plan_fft(count, FftDirection::Forward),
        }
    }

    /// Proposes a reversal of the field whose `amplitudes` are φ_m for m = 0, …, l.
    pub fn propose_reversal(&self, amplitudes: &[Complex64], rng: &mut Rng) -> Reversal {
        let phases = offset_phases(TAU * rng.random::<f64>(), amplitudes.len());
        let mut values = self.values(amplitudes, &phases);
        let count = values.len();
        let walls_before = walls(&values);

        let bonds = if !walls_before.is_empty() && rng.random_bool(SHARE_OF_REMOVALS) {
            two_of(walls_before.len(), rng).map(|wall| walls_before[wall])
        } else {
            two_of(count, rng)
        };
        let first = bonds[0].min(bonds[1]);
        let last = bonds[0].max(bonds[1]);
        for value in &mut values[first + 1..=last] {
            *value = -*value;
        }

        let forth = probability_of_picking(bonds, &walls_before, count);
        let back = probability_of_picking(bonds, &walls(&values), count);
        Reversal { amplitudes: self.amplitudes(values, &phases), odds_of_return: back / forth }
    }

    /// The field at the sites. The values are real, and a complex FFT keeps them as complex numbers.
    fn values(&self, amplitudes: &[Complex64], phases: &[Complex64]) -> Vec<Complex64> {
        let count = self.from_modes.len();
        let mut values = vec![Complex64::ZERO; count];
        for (m, (amplitude, phase)) in amplitudes.iter().zip(phases).enumerate() {
            values[m] = amplitude * phase;
            values[(count - m) % count] = values[m].conj();
        }
        self.from_modes.process(&mut values);
        values
    }

    /// Turns the `values` at the sites back into the amplitudes of the modes.
    fn amplitudes(&self, mut values: Vec<Complex64>, phases: &[Complex64]) -> Vec<Complex64> {
        self.to_modes.process(&mut values);
        values[0].im = 0.0;
        let count = values.len() as f64;
        values.iter().zip(phases).map(|(value, phase)| value * phase.conj() / count).collect()
    }
}

/// The phases exp(i m offset) that move the sites by the `offset`, for so many m from 0 on.
fn offset_phases(offset: f64, count: usize) -> Vec<Complex64> {
    (0..count).map(|m| Complex64::cis(m as f64 * offset)).collect()
}

/// The bonds across which the sign changes. The bond k joins the sites k and k + 1.
fn walls(values: &[Complex64]) -> Vec<usize> {
    let is_positive = |site: usize| values[site % values.len()].re.is_sign_positive();
    (0..values.len()).filter(|&bond| is_positive(bond) != is_positive(bond + 1)).collect()
}

/// Draws two different numbers below `count`.
fn two_of(count: usize, rng: &mut Rng) -> [usize; 2] {
    let first = rng.random_range(0..count);
    [first, (first + rng.random_range(1..count)) % count]
}

/// The probability that a step picks these two `bonds` in a field that has these `walls`.
fn probability_of_picking(bonds: [usize; 2], walls: &[usize], bond_count: usize) -> f64 {
    let one_pair_of = |count: usize| 2.0 / (count as f64 * (count as f64 - 1.0));
    if walls.is_empty() {
        return one_pair_of(bond_count);
    }
    let are_walls = bonds.iter().all(|bond| walls.contains(bond));
    let as_walls = if are_walls { one_pair_of(walls.len()) } else { 0.0 };
    SHARE_OF_REMOVALS * as_walls + (1.0 - SHARE_OF_REMOVALS) * one_pair_of(bond_count)
}
