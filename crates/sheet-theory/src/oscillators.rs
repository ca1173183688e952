//! The waves of a sheet as quantum oscillators, with the frequencies Ω² = (κ q⁴ + σ q² + γ)/ρ.
//!
//! Quantum mechanics multiplies the classical variance of a wave by z coth z, where z = ħΩ/2kT. This
//! matters only for short waves, while the waves that are strongly coupled to each other have z ≪ 1
//! in any real sheet. So we simulate the classical sheet, and add what harmonic oscillators have
//! beyond their classical variance. We call that their *excess*.
//!
//! A harmonic wave that a random force holds away from 0 oscillates about that place as it would
//! about 0. So only the thermal part has an excess. But frozen ripples and defects change κ even at
//! T = 0, and so the oscillators of a disordered sheet take the κ of its [`Dressing`].

use crate::dressing::Dressing;
use crate::mode_sums::{self, Node, Resolution};
use crate::waves::{CurveKind, Harmonic, Variance, WaveNumbers, norm_squared};
use crate::{Response, Sheet};
use membrane::energy::{Biaxial, Tension};
use std::f64::consts::TAU;
use std::rc::Rc;

/// The ratio ħ/k, in K s.
const PLANCK_OVER_BOLTZMANN: f64 = 7.638_232_577e-12;
pub const KG_PER_MG: f64 = 1e-6;
pub const METRES_PER_NM: f64 = 1e-9;
/// A buckled wave is held by the box, and so is not as soft as its stress would make it. We take
/// its stiffness to be at least this share of that without any stress.
const LEAST_SHARE_OF_BENDING: f64 = 0.05;
/// This share of the simulation always counts, or its statistical error would be lost in rounding.
const LEAST_THAWED_SHARE: f64 = 3e-7;
/// Below this z, the first term of a power series is more exact than the closed form.
const SMALL_Z: f64 = 3e-3;

/// The waves of a quantum sheet at one stress.
#[derive(Clone)]
pub struct Oscillators {
    sheet: Sheet,
    /// The stress s in the sheet's working units. It may have either sign.
    stress: Tension,
    /// The z of a wave whose stiffness is 1, as that of the longest wave is without stress.
    longest_z: f64,
    harmonic: Harmonic,
    /// Only a disordered sheet has this.
    dressing: Option<Rc<Dressing>>,
}

/// What one wave has more than a classical one, in working units.
struct Excess {
    /// The excess of the variance G.
    green: f64,
    /// The excess of −dG/d(stiffness), which is G² for a classical wave.
    yielding: f64,
}

impl Oscillators {
    /// Takes the waves at a `stress` in N/m, of either sign. A classical sheet has no oscillators.
    pub fn new(sheet: &Sheet, stress: Tension) -> Option<Self> {
        // These three are in SI units.
        let density = KG_PER_MG * sheet.quantum_density()?;
        let wave_number = TAU / (METRES_PER_NM * sheet.size);
        let frequency = wave_number * (sheet.tension_unit() / density).sqrt();
        Some(Self {
            sheet: *sheet,
            stress: stress.map(|sigma| sigma / sheet.tension_unit()),
            longest_z: 0.5 * PLANCK_OVER_BOLTZMANN * frequency / sheet.temperature,
            harmonic: Harmonic::of(sheet),
            dressing: sheet
                .disorder
                .is_present()
                .then(|| Dressing::of(&sheet.under(stress)).into()),
        })
    }

    /// Returns the same waves at a nearby `stress`, in N/m.
    pub(crate) fn under(&self, stress: Tension) -> Self {
        Self { stress: stress.map(|sigma| sigma / self.sheet.tension_unit()), ..self.clone() }
    }

    /// Returns the oscillators that the sheet would have if its disorder left κ as it is.
    pub fn undressed(&self) -> Self {
        Self { dressing: None, ..self.clone() }
    }

    fn modes(&self) -> Vec<Node<WaveNumbers>> {
        Resolution::USUAL.within(self.sheet.modes())
    }

    fn harmonic_stiffness(&self, m: WaveNumbers) -> f64 {
        self.harmonic.stiffness(m, 1.0, self.stress)
    }

    /// Returns z = ħΩ/2kT for a wave of this `stiffness`.
    fn z(&self, stiffness: f64) -> f64 {
        self.longest_z * stiffness.sqrt()
    }

    fn excess(&self, m: WaveNumbers) -> Excess {
        let rigidity = self.dressing.as_ref().map_or(1.0, |dressing| dressing.of_wave(m).rigidity);
        let [free_stiffness, slack_stiffness] =
            [self.stress, Tension::ZERO].map(|stress| self.harmonic.stiffness(m, rigidity, stress));
        let stiffness = free_stiffness.max(LEAST_SHARE_OF_BENDING * slack_stiffness);
        let z = self.z(stiffness);
        // This is the excess as a share of the classical value.
        let share = if z < SMALL_Z {
            Excess { green: z * z / 3.0, yielding: z.powi(4) / 45.0 }
        } else {
            let z_coth_z = z / z.tanh();
            Excess { green: z_coth_z - 1.0, yielding: 0.5 * (z_coth_z + heat_capacity(z)) - 1.0 }
        };
        let is_held_by_box = free_stiffness < stiffness;
        Excess {
            green: share.green / stiffness,
            yielding: if is_held_by_box { 0.0 } else { share.yielding / stiffness.powi(2) },
        }
    }

    /// Returns the excess of G(m).
    pub fn excess_green(&self, m: WaveNumbers) -> f64 {
        self.excess(m).green
    }

    /// Returns what the wave `m` adds to its classical [`Response::of_wave`], in working units.
    pub(crate) fn excess_response_of_wave(&self, m: WaveNumbers) -> Response {
        let Excess { green, yielding } = self.excess(m);
        Response::of_mean_square(m, green, yielding)
    }

    /// Returns what all waves add to the sheet's classical response.
    pub fn excess_response(&self) -> Response {
        let total = mode_sums::total_response(&self.modes(), |m| self.excess_response_of_wave(m));
        self.sheet.physical_response(total)
    }

    /// Returns what they add to one `kind` of correlation, at these `distances` in nm.
    pub fn excess_correlation(&self, kind: CurveKind, distances: &[f64]) -> Vec<f64> {
        let (axes, unit) = (kind.axes, self.sheet.variance_unit());
        let variance = |m| kind.weight(&self.sheet, m) * unit * self.excess_green(m);
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / self.sheet.side(axes)));
        mode_sums::correlation(self.sheet.modes(), axes, &shares_of_side, 0.0, variance)
    }

    /// Returns the share (3g/8) Σ_m ΔG(m) by which the excess stiffens the longest waves at one
    /// loop. It is a few per cent in cold graphene. We leave it out of the results, and put its
    /// effect into their errors.
    pub fn neglected_stiffening(&self) -> f64 {
        let coupling = self.sheet.coupling() * self.harmonic.coupling_factor();
        0.375 * coupling * mode_sums::sum(&self.modes(), |m| self.excess_green(m))
    }

    /// Returns z at the Ginzburg wave number. It says how far zero-point motion is anharmonic.
    pub fn anharmonicity(&self) -> f64 {
        self.longest_z * self.sheet.ginzburg_mode().powi(2)
    }

    /// Returns the contraction of a classical, harmonic and clean sheet at this tension.
    pub fn harmonic_contraction(&self) -> Biaxial {
        let of_wave = |m| Response::of_wave(m, Variance::new(self.harmonic_stiffness(m), 0.0));
        self.sheet.physical_response(mode_sums::total_response(&self.modes(), of_wave)).contraction
    }

    /// Returns the share of the anharmonic contraction that a clean quantum sheet lacks.
    ///
    /// A classical sheet at fixed tension contracts less than a harmonic one, since its thermal
    /// ripples stiffen it. A wave that is frozen into its ground state has no part in that. We count
    /// a wave as frozen as far as its heat capacity is below the classical one. Without this
    /// correction, the thermal expansion would not vanish at T = 0.
    pub fn frozen_share(&self) -> f64 {
        let dressing = Dressing::of(&self.sheet);
        // This is |m|² times the difference between the harmonic G(m) and the dressed one.
        let anharmonic_part = |m: WaveNumbers| {
            let (square, stiffness) = (norm_squared(m), self.harmonic_stiffness(m));
            let added = self.harmonic.bending(m) * (dressing.of_wave(m).rigidity - 1.0);
            square / stiffness * added / (stiffness + added)
        };
        let frozen_part =
            |m| anharmonic_part(m) * (1.0 - heat_capacity(self.z(self.harmonic_stiffness(m))));
        let modes = self.modes();
        let all = mode_sums::sum(&modes, anharmonic_part);
        let frozen = mode_sums::sum(&modes, frozen_part);
        if all > 0.0 { (frozen / all).min(1.0 - LEAST_THAWED_SHARE) } else { 0.0 }
    }
}

/// Returns the heat capacity of an oscillator, in units of k.
fn heat_capacity(z: f64) -> f64 {
    (z / z.sinh()).powi(2)
}
