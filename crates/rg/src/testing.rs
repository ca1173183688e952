//! A dispersion that is known exactly, against which the tests check the limit k → 0.

/// The slope of a membrane's `kappa_ratio` against its coupling g, at g = 0.
///
/// It is Σ w(m+t, t)²/(j⁴|m|⁴) over the fast modes m, for the tracer t = (j, 0) with any real j.
pub fn small_coupling_slope(cutoff: u32, inner_cutoff: u32, j: f64) -> f64 {
    let (cutoff, inner_cutoff) = (cutoff as i32, inner_cutoff as i32);
    let mut slope = 0.0;
    for m_x in -cutoff..=cutoff {
        for m_y in -cutoff..=cutoff {
            if m_x.abs().max(m_y.abs()) > inner_cutoff {
                let (x, y) = (f64::from(m_x) + j, f64::from(m_y));
                let bending = f64::from(m_x * m_x + m_y * m_y).powi(2);
                slope += (y * y / (x * x + y * y)).powi(2) / bending;
            }
        }
    }
    slope
}
