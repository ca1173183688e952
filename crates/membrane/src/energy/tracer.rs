//! The tracer: one amplitude c on the four modes (±j, 0) and (0, ±j) of a cross, or on one arm of
//! it.
//!
//! Sliding a tracer by a quarter wavelength along x or y turns an arm's phase by i. That leaves
//! its free energy as it is, but shows it other fluctuations of the same fast modes. So does
//! turning a dumbbell from one axis to the other. A cross may thus stand in eight *orientations*
//! and a dumbbell in four, each with both signs of c.

use super::field::Field;
use super::plane::Plane;
use engine::mc::{Placement, Quartic};
use fourier::{HalfPlane, Mode};
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[derive(JsonSchema, Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum TracerShape {
    /// Both arms, as in the paper.
    #[default]
    Cross,
    /// One arm alone. It has no strain of its own, so it tells nothing of K.
    Dumbbell,
}

impl TracerShape {
    /// Counts the pairs ±m that carry the amplitude.
    pub fn arms(self) -> f64 {
        match self {
            Self::Cross => 2.0,
            Self::Dumbbell => 1.0,
        }
    }

    /// Lists φ(j, 0)/c and φ(0, j)/c in each orientation. The first is the paper's.
    fn orientations(self) -> &'static [[Complex64; 2]] {
        const ZERO: Complex64 = Complex64::ZERO;
        const ONE: Complex64 = Complex64::ONE;
        const I: Complex64 = Complex64::I;
        const MINUS_ONE: Complex64 = Complex64::new(-1.0, 0.0);
        const MINUS_I: Complex64 = Complex64::new(0.0, -1.0);
        match self {
            Self::Cross => &[
                [ONE, ONE],
                [ONE, I],
                [ONE, MINUS_ONE],
                [ONE, MINUS_I],
                [I, ONE],
                [I, I],
                [I, MINUS_ONE],
                [I, MINUS_I],
            ],
            Self::Dumbbell => &[[ONE, ZERO], [I, ZERO], [ZERO, ONE], [ZERO, I]],
        }
    }
}

/// Moves a tracer in a field of one component.
///
/// Let α = φ(j,0) and β = φ(0,j). The strain is that of the fast modes, plus a *response* that is
/// linear in α and β, plus j²αβ and j²αβ* at the *corners* M = (j, j) and M = (j, −j).
pub struct TracerModes {
    shape: TracerShape,
    j: i32,
    /// The responses to Re α, Im α, Re β and Im β.
    responses: [Plane; 4],
    /// The responses vanish from this M_x on.
    rows: usize,
}

impl TracerModes {
    pub fn new(shape: TracerShape, j: u32, cutoff: u32) -> Self {
        let responses = std::array::from_fn(|_| Plane::half([2 * cutoff; 2]));
        Self { shape, j: j as i32, responses, rows: (cutoff + j + 1) as usize }
    }

    /// Copies the tracer into the amplitudes that a force starts from.
    pub fn hold(&self, field: &Field, amplitudes: &mut HalfPlane<f32>) {
        for arm in self.arms() {
            amplitudes.set(arm, field.amplitude(0, arm));
        }
    }

    /// Returns the amplitude of a tracer in the first orientation.
    pub fn real_amplitude(&self, field: &Field) -> f64 {
        field.amplitude(0, self.arms()[0]).re
    }

    /// Puts the tracer where `choose` says, given the exact energy of each orientation.
    pub fn move_to(&mut self, field: &mut Field, choose: impl FnOnce(&[Quartic]) -> Placement) {
        let arms = self.arms();
        let old = arms.map(|arm| field.amplitude(0, arm));
        for arm in arms {
            field.set_amplitude(0, arm, Complex64::ZERO);
        }
        self.find_responses(field);
        let instructions = field.kernel.instructions;
        let energies = instructions.vectorized(
            #[inline(always)]
            || {
                self.add_strain(&mut field.strain, old, -1.0);
                self.energies(field)
            },
        );

        let Placement { orientation, amplitude } = choose(&energies);
        let new = self.shape.orientations()[orientation].map(|phase| amplitude * phase);
        instructions.vectorized(
            #[inline(always)]
            || self.add_strain(&mut field.strain, new, 1.0),
        );
        for (arm, value) in arms.into_iter().zip(new) {
            field.set_amplitude(0, arm, value);
        }
    }

    /// Fills `responses`, from a field whose tracer has no amplitude.
    fn find_responses(&mut self, field: &Field) {
        let [along_x, along_y] = self.arms();
        let (one, i) = (Complex64::ONE, Complex64::I);
        let shifts = [(along_x, one), (along_x, i), (along_y, one), (along_y, i)];
        for (response, (arm, shift)) in self.responses.iter_mut().zip(shifts) {
            response.clear(self.rows);
            field.kernel.add_response(&field.amplitudes[0], response, arm, shift);
        }
    }

    fn arms(&self) -> [Mode; 2] {
        [Mode::new(self.j, 0), Mode::new(0, self.j)]
    }

    /// Returns the strain of the tracer alone.
    fn corners(&self, [alpha, beta]: [Complex64; 2]) -> [(Mode, Complex64); 2] {
        let scaled = f64::from(self.j * self.j) * alpha;
        [
            (Mode::new(self.j, self.j), scaled * beta),
            (Mode::new(self.j, -self.j), scaled * beta.conj()),
        ]
    }

    /// Adds or subtracts, by the `sign`, all strain that a tracer with these `arms` makes.
    #[inline(always)]
    fn add_strain(&self, strain: &mut Plane, arms: [Complex64; 2], sign: f64) {
        for (response, part) in self.responses.iter().zip(components(arms)) {
            if part != 0.0 {
                strain.add_scaled(sign * part, response, self.rows);
            }
        }
        for (corner, value) in self.corners(arms) {
            strain.set(corner, strain.get(corner) + sign * value);
        }
    }

    /// Expands (g/8) Σ|Φ + c U + c² T|² for each orientation, in a field with no tracer. U is the
    /// response and T the strain at the corners, both at c = 1.
    #[inline(always)]
    fn energies(&self, field: &Field) -> Vec<Quartic> {
        // These are the scalar products of the four responses with Φ, and with each other.
        let (mut with_strain, mut gram) = ([0.0; 4], [[0.0; 4]; 4]);
        for (a, response) in self.responses.iter().enumerate() {
            with_strain[a] = response.dot(&field.strain, self.rows);
            gram[a][a] = response.dot(response, self.rows);
            // No orientation has both a real and an imaginary part in one arm.
            let is_of_beta = a >= 2;
            if is_of_beta {
                for (b, of_alpha) in self.responses[..2].iter().enumerate() {
                    gram[a][b] = 2.0 * response.dot(of_alpha, self.rows);
                }
            }
        }
        let (g, bending) = (field.model.coupling, self.shape.arms() * f64::from(self.j).powi(4));
        let quartic = |&phases: &[Complex64; 2]| {
            let combine = |terms: [f64; 4]| -> f64 {
                terms.iter().zip(components(phases)).map(|(term, part)| term * part).sum()
            };
            let corners = self.corners(phases);
            let with_corners = |plane: &Plane| -> f64 {
                corners.iter().map(|&(m, t)| 2.0 * (plane.get(m).conj() * t).re).sum()
            };
            let linear = g / 4.0 * combine(with_strain);
            let quadratic = bending
                + g / 8.0 * combine(gram.map(combine))
                + g / 4.0 * with_corners(&field.strain);
            let cubic = g / 4.0 * combine(self.responses.each_ref().map(with_corners));
            let quartic = g / 4.0 * bending * (phases[0] * phases[1]).norm_sqr();
            Quartic([linear, quadratic, cubic, quartic])
        };
        self.shape.orientations().iter().map(quartic).collect()
    }
}

/// Returns the four real numbers to which the responses belong.
fn components([alpha, beta]: [Complex64; 2]) -> [f64; 4] {
    [alpha.re, alpha.im, beta.re, beta.im]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::{Spectral, plain};
    use engine::mc::TracerEnergy;
    use fourier::{InstructionSet, Lattice};

    #[test]
    fn every_orientation_matches_full_recomputation_on_every_instruction_set() {
        for instructions in InstructionSet::available_and_emulated() {
            let systems = [(2, 1), (5, 2), (5, 4), (8, 3)];
            for (shape, (cutoff, j)) in [TracerShape::Cross, TracerShape::Dumbbell]
                .into_iter()
                .flat_map(|shape| systems.map(|system| (shape, system)))
            {
                let mut spectral = Spectral::exact(plain::square_model(cutoff), instructions);
                let mut field = plain::rough_field(plain::square_model(cutoff), instructions);
                for m in Lattice::square(j).modes() {
                    field.set_amplitude(0, m, Complex64::ZERO);
                }
                field.reset_strain(&mut spectral);
                let without_tracer = plain::energy(&field);
                let mut tracer = TracerModes::new(shape, j, cutoff);
                let amplitudes = [0.3, -0.5, 0.7, 1.1, -0.2, 0.4, -0.9, 0.1];
                for (orientation, c) in (0..shape.orientations().len()).zip(amplitudes) {
                    let mut predicted = without_tracer;
                    tracer.move_to(&mut field, |energies| {
                        let energy = energies[orientation];
                        predicted += energy.at(c);
                        let rise = energy.at(c + 1e-5) - energy.at(c - 1e-5);
                        assert!((rise / 2e-5 / energy.slope(c) - 1.0).abs() < 1e-5);
                        Placement { orientation, amplitude: c }
                    });
                    assert!((plain::energy(&field) / predicted - 1.0).abs() < 1e-12);
                }
                assert!(field.reset_drift(&mut spectral) < 1e-13);
            }
        }
    }
}
