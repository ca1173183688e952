//! The energy of one wave, as all our Gaussian guesses take it.

use membrane::energy::Tension;

/// The numbers (m_x, m_y) of a wave with q = 2πm/L. They need not be whole, since long sums over
/// the modes are taken as integrals.
pub type WaveNumbers = [f64; 2];

/// Returns |m|².
pub fn norm_squared([x, y]: WaveNumbers) -> f64 {
    x * x + y * y
}

/// Returns the stiffness 1/G(m) = r |m|⁴ + s_x m_x² + s_y m_y² of a wave, in working units.
///
/// The `rigidity` is r = κ(m)/κ, and so it is 1 for a harmonic wave.
pub fn stiffness(m: WaveNumbers, rigidity: f64, tension: Tension) -> f64 {
    let square = norm_squared(m);
    square * square * rigidity + tension.stiffness(m[0], m[1])
}
