//! One configuration of the membrane: its amplitudes φ, and the strain Φ that goes with them.
//!
//! A local update changes one mode and corrects Φ for it, in O(l²). HMC sets all amplitudes, and
//! then recomputes Φ by FFT. With further terms, Φ stands for 2 (D − D₀)/√S, so that the stretching
//! energy is (g/8) Σ |Φ|² in every model.

use super::kernel::Kernel;
use super::model::Model;
use super::plane::Plane;
use super::spectral::Spectral;
use engine::mc::ModeEnergy;
use fourier::{InstructionSet, Mode};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Clone)]
pub struct Field {
    pub(super) model: Model,
    /// φ of each component, over the whole plane of m.
    pub(super) amplitudes: Vec<Plane>,
    /// Φ over the half plane M_x ≥ 0, which reaches twice as far as φ does.
    pub(super) strain: Plane,
    pub(super) kernel: Kernel,
}

/// A field as a checkpoint keeps it. Φ is kept too, because its rounding decides the moves to come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedField {
    /// φ in the order of [`Model::modes`], one component after the other.
    pub amplitudes: Vec<Complex64>,
    /// Φ by M_x and then M_y.
    strain: Vec<Complex64>,
}

impl SavedField {
    /// Tells whether a stored field has the lengths of this `model`, and is finite.
    pub fn has_shape_of(&self, model: Model) -> bool {
        let [x, y] = model.lattice().reaches().map(|reach| reach as usize);
        self.amplitudes.len() == model.components * model.mode_count()
            && self.strain.len() == (2 * x + 1) * (4 * y + 1)
            && self.amplitudes.iter().chain(&self.strain).all(|value| value.is_finite())
    }
}

impl Field {
    /// Returns the flat membrane, in which every amplitude is 0.
    pub fn flat(model: Model, instructions: InstructionSet) -> Self {
        Self {
            model,
            amplitudes: vec![Plane::whole(model.lattice().reaches()); model.components],
            strain: Plane::half(model.lattice().doubled().reaches()),
            kernel: Kernel::new(model.lattice(), instructions),
        }
    }

    pub fn model(&self) -> Model {
        self.model
    }

    /// Returns Φ(M). The wave must have M_x ≥ 0.
    pub fn strain(&self, big: Mode) -> Complex64 {
        self.strain.get(big)
    }

    /// Returns 1 − (g/4)|Φ(M)|², whose mean is K(M)/K. The wave must have M_x ≥ 0.
    pub fn screening(&self, big: Mode) -> f64 {
        self.model.screening(self.strain.get(big))
    }

    #[inline]
    pub fn amplitude(&self, component: usize, m: Mode) -> Complex64 {
        self.amplitudes[component].get(m)
    }

    /// Returns Σ_α |φ_α(m)|².
    #[inline]
    pub fn square(&self, m: Mode) -> f64 {
        self.amplitudes.iter().map(|plane| plane.get(m).norm_sqr()).sum()
    }

    /// Sets φ(m) and φ(−m) but not Φ: call [`Field::reset_strain`] before Φ is next used.
    #[inline]
    pub fn set_amplitude(&mut self, component: usize, m: Mode, value: Complex64) {
        let plane = &mut self.amplitudes[component];
        plane.set(m, value);
        plane.set(-m, value.conj());
    }

    /// Recomputes Φ by FFT.
    pub fn reset_strain(&mut self, spectral: &mut Spectral<f64>) {
        spectral.load(&self.amplitudes);
        spectral.write_strain(&mut self.strain);
    }

    /// Recomputes Φ by FFT, and returns how far the local updates had let it drift. That is the
    /// norm of its change, as a share of its own norm, or of the norm that would cost about kT if
    /// that is larger.
    pub fn reset_drift(&mut self, spectral: &mut Spectral<f64>) -> f64 {
        let (mut change, rows) = (self.strain.clone(), self.strain_rows());
        self.reset_strain(spectral);
        change.add_scaled(-1.0, &self.strain, rows);
        let size = self.strain.dot(&self.strain, rows);
        (change.dot(&change, rows) / (size + self.model.coupling.recip())).sqrt()
    }

    fn strain_rows(&self) -> usize {
        2 * self.model.lattice().reaches()[0] as usize + 1
    }

    /// Returns the energy at g = 0, which includes that of the tension.
    pub fn bending_energy(&self) -> f64 {
        self.model.modes().map(|m| self.model.bare_stiffness(m) * self.square(m)).sum()
    }

    /// Returns (g/8) Σ_M |Φ(M)|².
    pub fn stretching_energy(&self) -> f64 {
        let squares = self.kernel.instructions.vectorized(
            #[inline(always)]
            || self.strain.dot(&self.strain, self.strain_rows()),
        );
        self.model.coupling / 8.0 * squares
    }

    /// Returns H as a function of φ(p) alone, in which it is quadratic. That takes O(l²).
    pub fn mode_energy(&self, component: usize, p: Mode) -> ModeEnergy {
        let sums = self.kernel.sums(&self.amplitudes[component], &self.strain, p);
        let bare = self.model.bare_stiffness(p);
        ModeEnergy {
            gradient: bare * self.amplitude(component, p) + 0.5 * self.model.coupling * sums.slope,
            stiffness: bare + self.model.coupling * sums.diagonal,
            anisotropy: 2.0 * self.model.coupling * sums.mixed,
        }
    }

    /// Adds `shift` to φ(p) and updates Φ, in O(l²).
    pub fn shift_mode(&mut self, component: usize, p: Mode, shift: Complex64) {
        self.kernel.add_response(&self.amplitudes[component], &mut self.strain, p, shift);
        self.set_amplitude(component, p, self.amplitude(component, p) + shift);
    }

    pub fn save(&self) -> SavedField {
        let of_component = |plane: &Plane| Vec::from_iter(self.model.modes().map(|m| plane.get(m)));
        let amplitudes = self.amplitudes.iter().flat_map(of_component).collect();
        SavedField { amplitudes, strain: self.strain_modes().map(|m| self.strain.get(m)).collect() }
    }

    /// Sets the amplitudes and the strain. An empty `saved` field changes nothing.
    pub fn restore(&mut self, saved: &SavedField) {
        for (component, values) in saved.amplitudes.chunks(self.model.mode_count()).enumerate() {
            for (m, &phi) in self.model.modes().zip(values) {
                self.set_amplitude(component, m, phi);
            }
        }
        for (m, &value) in self.strain_modes().zip(&saved.strain) {
            self.strain.set(m, value);
        }
    }

    fn strain_modes(&self) -> impl Iterator<Item = Mode> + use<> {
        let [reach_x, reach_y] = self.model.lattice().reaches().map(|reach| 2 * reach as i32);
        (0..=reach_x).flat_map(move |x| (-reach_y..=reach_y).map(move |y| Mode::new(x, y)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::{System, plain};

    #[test]
    fn energies_match_the_reference() {
        let cases: Vec<serde_json::Value> =
            serde_json::from_str(include_str!("../../../../tests/data/energy.json")).unwrap();
        for case in cases {
            let system: System = serde_json::from_value(case.clone()).unwrap();
            let modes: Vec<(i32, i32, f64, f64)> =
                serde_json::from_value(case["modes_mx_my_re_im"].clone()).unwrap();
            let expected = ["bending", "stretching"].map(|key| case[key].as_f64().unwrap());
            for instructions in InstructionSet::available_and_emulated() {
                let mut field = Field::flat(system.model(), instructions);
                for &(x, y, re, im) in &modes {
                    field.shift_mode(
                        0,
                        Mode::new(x, y),
                        Complex64::new(re, im) / system.amplitude_unit(),
                    );
                }
                let incremental = field.stretching_energy();
                field.reset_strain(&mut Spectral::exact(system.model(), instructions));
                assert!((field.bending_energy() - expected[0]).abs() < 1e-10);
                assert!((field.stretching_energy() - expected[1]).abs() < 1e-10);
                assert!((incremental - expected[1]).abs() < 1e-10);
                assert!((plain::energy(&field) - expected[0] - expected[1]).abs() < 1e-10);
            }
        }
    }

    #[test]
    fn every_move_matches_full_recomputation_on_every_instruction_set() {
        let square = [1, 2, 3, 4, 5, 7, 8].map(plain::square_model);
        let soft = [2, 5, 6].map(plain::soft_model);
        let taut = [plain::taut_model(3, 1), plain::taut_model(4, 3)];
        let sets = InstructionSet::available_and_emulated();
        for model in square.into_iter().chain(soft).chain(taut) {
            // The fields keep the same amplitudes, so one plain energy serves them all.
            let mut fields = Vec::from_iter(sets.iter().map(|&set| plain::rough_field(model, set)));
            let mut before = plain::energy(&fields[0]);
            for (index, p) in model.modes().enumerate() {
                let shift =
                    Complex64::from_polar(0.7 / model.lattice().norm_squared(p), index as f64);
                let component = index % model.components;
                let mut predictions = Vec::new();
                for field in &mut fields {
                    predictions.push(field.mode_energy(component, p).change(shift));
                    field.shift_mode(component, p, shift);
                }
                let after = plain::energy(&fields[0]);
                for (predicted, set) in predictions.iter().zip(&sets) {
                    assert!((after - before - predicted).abs() < 1e-12 * after, "{set:?} {p:?}");
                }
                before = after;
            }
            for (field, &set) in fields.iter_mut().zip(&sets) {
                assert!(field.reset_drift(&mut Spectral::exact(model, set)) < 1e-13);
            }
        }
    }

    #[test]
    fn a_reset_reports_a_stale_strain() {
        let mut field = plain::rough_field(plain::square_model(3), InstructionSet::widest());
        field.set_amplitude(0, Mode::new(1, 1), Complex64::ONE);
        assert!(
            field.reset_drift(&mut Spectral::exact(field.model, InstructionSet::widest())) > 0.01
        );
    }
}
