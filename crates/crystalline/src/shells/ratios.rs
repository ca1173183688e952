//! The two ratios by which an RG step changes the elastic constants.

use stats::Estimate;

/// The place of κ̃ among the quantities that a tracer measures.
pub const KAPPA_COLUMN: usize = 0;
/// The place of K̃/K among them. A dumbbell does not measure it.
pub const YOUNG_COLUMN: usize = 1;

/// One thing for each of the two ratios, such as its value, its estimate or its fit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ratios<T> {
    /// This belongs to κ̃, the bending rigidity after the step over the bare one.
    pub kappa: T,
    /// This belongs to K̃/K, the Young modulus after the step over the bare one.
    pub young: T,
}

impl<T> Ratios<T> {
    /// Applies a function first to `kappa`, and then to `young`.
    pub fn map<U>(self, mut function: impl FnMut(T) -> U) -> Ratios<U> {
        Ratios { kappa: function(self.kappa), young: function(self.young) }
    }
}

impl Ratios<Estimate> {
    pub fn values(self) -> Ratios<f64> {
        self.map(|ratio| ratio.value)
    }
}

impl Ratios<f64> {
    /// The exponent η that makes κ̃ = b^η.
    pub fn eta(self, b: f64) -> f64 {
        self.kappa.ln() / b.ln()
    }

    /// The exponent η_K that makes K̃/K = b^(2η_K − 2). It equals η at the fixed point.
    pub fn eta_k(self, b: f64) -> f64 {
        1.0 + self.young.ln() / (2.0 * b.ln())
    }

    /// The coupling K′ = b² K̃/κ̃² after a step that starts from the `young_modulus` K.
    pub fn next_young_modulus(self, young_modulus: f64, b: f64) -> f64 {
        b * b * young_modulus * self.young / (self.kappa * self.kappa)
    }
}
