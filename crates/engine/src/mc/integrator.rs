//! The integrator of Fourier-accelerated HMC: one kick and one rotation of every mode.
//!
//! Each mode gets a mass k(m) near 1/⟨|φ(m)|²⟩. In the *positions* x = √k φ, the energy is Σ|x|²
//! plus a small remainder. The harmonic part is integrated exactly, as a rotation of each position
//! with its momentum p, and the remainder gives kicks. For a mode of frequency ω and a duration t:
//!
//! ```text
//! kick:      p ← p − ω t [(∂V/∂φ*)/√k + e x],   with the excess e = (bare stiffness)/k − 1
//! rotation:  (x, p) ← (x cos ωt + p sin ωt, p cos ωt − x sin ωt)
//! ```
//!
//! Any force that depends on x alone keeps the motion reversible and volume-preserving, so the
//! force is in single precision and may come from a coarse grid.
//!
//! Every HMC on the CPU moves by [`kick_and_rotate`], along the moves of a [`super::Trajectory`].
//! The exact chain has double precision and ω = 1. A model's auxiliary chains may choose otherwise.

use fourier::{Aligned, InstructionSet, Real};
use std::ops::{Add, Mul, Sub};

/// The precision of the positions and the momenta, which is `f32` or `f64`.
pub trait Coordinate:
    Real + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
}

impl Coordinate for f32 {}
impl Coordinate for f64 {}

/// The masses of the modes, in the layout of the force. Both tables are 0 where no mode moves.
pub struct Masses<T> {
    /// 1/√k, which turns a position into an amplitude.
    pub inverse_roots: Aligned<T>,
    /// The bare stiffness over k, less 1.
    pub excesses: Aligned<T>,
}

/// How far the modes turn in one move.
#[derive(Clone, Copy)]
pub enum Rotation<'a, T> {
    /// Every mode has the frequency 1, and turns by this angle.
    Common(f64),
    /// Each mode has a frequency of its own.
    ByMode(&'a RotationTable<T>),
}

/// Each mode's frequency, with the cosine and the sine of its angle, in the layout of the force.
pub struct RotationTable<T> {
    frequencies: Aligned<T>,
    cosines: Aligned<T>,
    sines: Aligned<T>,
    /// The duration for which the cosines and sines hold, once they have been computed.
    duration: Option<f64>,
}

impl<T: Coordinate> RotationTable<T> {
    /// The `frequencies` are 0 where no mode moves. Call [`RotationTable::set_duration`] next.
    pub fn new(frequencies: Aligned<T>) -> Self {
        let zeros = Aligned::zeros(frequencies.len());
        Self { frequencies, cosines: zeros.clone(), sines: zeros, duration: None }
    }

    pub fn frequencies(&self) -> &[T] {
        &self.frequencies
    }

    /// Prepares rotations that last for `duration`. That costs nothing if it has not changed.
    pub fn set_duration(&mut self, duration: f64) {
        if self.duration == Some(duration) {
            return;
        }
        self.duration = Some(duration);
        for (index, &frequency) in self.frequencies.iter().enumerate() {
            let frequency: f64 = frequency.into();
            if frequency > 0.0 {
                let (sine, cosine) = (duration * frequency).sin_cos();
                self.cosines[index] = T::narrow(cosine);
                self.sines[index] = T::narrow(sine);
            }
        }
    }
}

/// Kicks for the duration `kick`, and then rotates. The arrays hold the real or the imaginary parts
/// of one component.
///
/// `force` holds ∂V/∂φ* before, and afterwards the amplitudes φ from which the next force is
/// computed.
pub fn kick_and_rotate<T: Coordinate>(
    positions: &mut [T],
    momenta: &mut [T],
    force: &mut [f32],
    masses: &Masses<T>,
    kick: f64,
    rotation: Rotation<T>,
    instructions: InstructionSet,
) {
    let kick = T::narrow(kick);
    match rotation {
        Rotation::Common(angle) => {
            let (sine, cosine) = angle.sin_cos();
            let factors = MoveFactors { kick, cosine: T::narrow(cosine), sine: T::narrow(sine) };
            instructions.vectorized(
                #[inline(always)]
                || move_modes(positions, momenta, force, masses, move |_| factors),
            );
        }
        Rotation::ByMode(table) => instructions.vectorized(
            #[inline(always)]
            || {
                let count = force.len();
                let frequencies = &table.frequencies[..count];
                let (cosines, sines) = (&table.cosines[..count], &table.sines[..count]);
                move_modes(
                    positions,
                    momenta,
                    force,
                    masses,
                    #[inline(always)]
                    move |i| MoveFactors {
                        kick: kick * frequencies[i],
                        cosine: cosines[i],
                        sine: sines[i],
                    },
                );
            },
        ),
    }
}

/// Returns the momentum `p` after a `kick`, which is ω t. `force` is ∂V/∂φ* at the position `x`.
#[inline(always)]
pub fn kicked<T: Coordinate>(p: T, x: T, force: f32, inverse_root: T, excess: T, kick: T) -> T {
    p - kick * (inverse_root * T::from(force) + excess * x)
}

/// What one move does to one mode: ω t of the kick, and cos ωt and sin ωt of the rotation.
#[derive(Clone, Copy)]
struct MoveFactors<T> {
    kick: T,
    cosine: T,
    sine: T,
}

/// All arrays are first cut to one length, so that the loop needs no bounds checks and is
/// vectorised.
#[inline(always)]
fn move_modes<T: Coordinate>(
    x: &mut [T],
    p: &mut [T],
    force: &mut [f32],
    masses: &Masses<T>,
    factors_at: impl Fn(usize) -> MoveFactors<T>,
) {
    let count = force.len();
    let (x, p) = (&mut x[..count], &mut p[..count]);
    let (inverse_roots, excesses) = (&masses.inverse_roots[..count], &masses.excesses[..count]);
    for i in 0..count {
        let MoveFactors { kick, cosine, sine } = factors_at(i);
        let momentum = kicked(p[i], x[i], force[i], inverse_roots[i], excesses[i], kick);
        let position = cosine * x[i] + sine * momentum;
        p[i] = cosine * momentum - sine * x[i];
        x[i] = position;
        let amplitude: f64 = (position * inverse_roots[i]).into();
        force[i] = amplitude as f32;
    }
}
