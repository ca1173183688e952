//! The first term of the pairs' variates, summed over M.
//!
//! For each wave m, this is a small convolution over the strains with |M_x|, |M_y| ≤ `PAIR_REACH`.
//! Dense copies of both factors turn it into loops of a fixed length, which the compiler
//! vectorises.

use super::tables::Tables;
use fourier::Mode;
use gpu::membrane::PAIR_REACH;
use num_complex::Complex64;

/// The length of a row of M_y that starts at −`PAIR_REACH`, padded to whole vectors.
const PAIR_ROW: usize = 2 * PAIR_REACH as usize + 2;

/// Dense copies of what the pairs of one component need, as real and imaginary parts, with zeros
/// around.
pub struct Pairs {
    /// 2 S(M)/(|M|² Π(M)), by M_x and M_y, both from −`PAIR_REACH`.
    pushes: [[[f64; PAIR_ROW]; PAIR_ROW]; 2],
    /// φ(m), by m_x and m_y, both from −`PAIR_ROW`.
    amplitudes: [[[f64; 2 * PAIR_ROW + 1]; 2 * PAIR_ROW]; 2],
}

impl Pairs {
    /// Copies the `pushes` and the amplitudes. `amplitude` is asked for no mode beyond `reach`.
    #[inline(always)]
    pub fn new(
        amplitude: impl Fn(Mode) -> Complex64,
        reach: u32,
        tables: &Tables,
        pushes: &[Complex64],
    ) -> Self {
        let mut pairs = Self {
            pushes: [[[0.0; PAIR_ROW]; PAIR_ROW]; 2],
            amplitudes: [[[0.0; 2 * PAIR_ROW + 1]; 2 * PAIR_ROW]; 2],
        };
        for class in tables.classes.iter().filter(|class| class.pair_weight > 0.0) {
            for (&big, push) in class.members(&tables.waves).iter().zip(class.members(pushes)) {
                for (big, push) in [(big, *push), (-big, push.conj())] {
                    let (x, y) = ((big.x + PAIR_REACH) as usize, (big.y + PAIR_REACH) as usize);
                    pairs.pushes[0][x][y] = class.pair_weight * push.re;
                    pairs.pushes[1][x][y] = class.pair_weight * push.im;
                }
            }
        }
        let reach = (reach as i32).min(PAIR_ROW as i32 - 1);
        for m in (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| Mode::new(x, y))) {
            let (x, y) = ((m.x + PAIR_ROW as i32) as usize, (m.y + PAIR_ROW as i32) as usize);
            let Complex64 { re, im } = amplitude(m);
            (pairs.amplitudes[0][x][y], pairs.amplitudes[1][x][y]) = (re, im);
        }
        pairs
    }

    /// Returns Σ_M 2w φ(M−m)* S(M)/Π(M), for a wave with |m_x|, |m_y| ≤ `PAIR_REACH` + 1.
    #[inline(always)]
    pub fn push_on(&self, m: Mode) -> Complex64 {
        let start = |component: i32| (PAIR_ROW as i32 - PAIR_REACH - component) as usize;
        let (mut re, mut im) = ([0.0; PAIR_ROW], [0.0; PAIR_ROW]);
        for x in 0..PAIR_ROW - 1 {
            let partner_re = &self.amplitudes[0][start(m.x) + x][start(m.y)..][..PAIR_ROW];
            let partner_im = &self.amplitudes[1][start(m.x) + x][start(m.y)..][..PAIR_ROW];
            let (push_re, push_im) = (&self.pushes[0][x], &self.pushes[1][x]);
            let first_cross = f64::from((x as i32 - PAIR_REACH) * m.y + PAIR_REACH * m.x);
            for y in 0..PAIR_ROW {
                let cross = first_cross - f64::from(m.x) * y as f64;
                re[y] += cross * cross * (partner_re[y] * push_re[y] + partner_im[y] * push_im[y]);
                im[y] += cross * cross * (partner_re[y] * push_im[y] - partner_im[y] * push_re[y]);
            }
        }
        Complex64::new(re.iter().sum(), im.iter().sum())
    }
}
