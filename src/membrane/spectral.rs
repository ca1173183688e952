//! The strain and the stretching forces by FFT, in O(l² log l).
//!
//! With h_ab(x) the field whose amplitudes are m_a m_b φ(m), and D the transform of
//! h_xx h_yy − h_xy², the strain is Φ(M) = 2 D(M)/|M|². With χ(x) the field whose amplitudes are
//! g D(M)/|M|⁴, the gradient ∂H/∂φ(m)* of the stretching energy is
//! m_x² (χ h_yy)(m) + m_y² (χ h_xx)(m) − 2 m_x m_y (χ h_xy)(m).

use super::plane::Plane;
use super::transform::{Real, STRIP_ROWS, Transform};
use super::{Field, InstructionSet, Mode};
use num_complex::{Complex, Complex64};
use rustfft::num_traits::Zero;

pub struct Spectral<T> {
    cutoff: i32,
    /// The largest |M_x| and |M_y| that the grid holds.
    reach: i32,
    transform: Transform<T>,
    /// The spectra of h_xx, h_yy and h_xy, and later of their products with χ.
    narrow: [Vec<Complex<T>>; 3],
    /// The spectrum of D, and later of χ.
    wide: Vec<Complex<T>>,
    /// h_xx, h_yy and h_xy on the grid, strip by strip.
    hessian: Vec<Complex<T>>,
    strip: Vec<Complex<T>>,
    /// 1/|M|² in the layout of `wide`, and 0 beyond the reach.
    inverse_squares: Vec<T>,
    instructions: InstructionSet,
}

impl<T: Real> Spectral<T> {
    /// A grid with no aliasing.
    pub fn exact(cutoff: u32, instructions: InstructionSet) -> Self {
        Self::new(cutoff, 4 * cutoff as usize + 1, instructions)
    }

    /// A grid that may lose the outermost M, at 2l. They hold next to no energy, and 4l is often a
    /// much faster length than any above it. Coarser grids cost HMC its acceptance.
    pub fn for_forces(cutoff: u32, instructions: InstructionSet) -> Self {
        Self::new(cutoff, 4 * cutoff as usize, instructions)
    }

    fn new(cutoff: u32, least_side: usize, instructions: InstructionSet) -> Self {
        let l = cutoff as usize;
        let transform = Transform::new(least_side, instructions);
        let n = transform.side;
        let reach = (2 * l).min(n / 2 - 1);
        let inverse_square = |index: usize| {
            let (x, y) = (index / n, (index % n).min(n - index % n));
            T::narrow(if index == 0 || y > reach { 0.0 } else { 1.0 / (x * x + y * y) as f64 })
        };
        Self {
            cutoff: cutoff as i32,
            reach: reach as i32,
            narrow: std::array::from_fn(|_| transform.rows(l + 1)),
            wide: transform.rows(reach + 1),
            hessian: transform.rows(3 * n / 2),
            strip: transform.rows(STRIP_ROWS),
            inverse_squares: (0..(reach + 1) * n).map(inverse_square).collect(),
            transform,
            instructions,
        }
    }

    /// Writes the stretching part of ∂H/∂φ(m)* for each of `modes`, which need x ≥ 0.
    /// Reads the field's amplitudes alone.
    pub fn stretching_gradient(
        &mut self,
        field: &Field,
        modes: &[Mode],
        gradient: &mut [Complex64],
    ) {
        self.instructions.vectorized(
            #[inline(always)]
            || {
                self.analyze_determinant(&field.amplitudes);
                self.analyze_products();
            },
        );
        let scale = field.model.coupling * self.normalisation();
        for (m, gradient) in modes.iter().zip(gradient) {
            let index = m.x as usize * self.transform.side + self.transform.column(m.y);
            let [xx, yy, xy] = [0, 1, 2].map(|part| widen(self.narrow[part][index]));
            let (x, y) = (f64::from(m.x), f64::from(m.y));
            *gradient = scale * (x * x * yy + y * y * xx - 2.0 * x * y * xy);
        }
    }

    fn normalisation(&self) -> f64 {
        0.5 / (self.transform.side as f64).powi(2)
    }

    /// Fills `hessian`, and `wide` with the unnormalised D.
    #[inline(always)]
    fn analyze_determinant(&mut self, amplitudes: &Plane) {
        let (n, l) = (self.transform.side, self.cutoff);
        let [xx, yy, xy] = &mut self.narrow;
        let rows = xx.chunks_exact_mut(n).zip(yy.chunks_exact_mut(n)).zip(xy.chunks_exact_mut(n));
        for (x, ((xx, yy), xy)) in (0..).zip(rows) {
            for (first_y, count) in [(0, l as usize + 1), (-l, l as usize)] {
                let (source, target) =
                    (amplitudes.index(x, first_y), self.transform.column(first_y));
                let (re, im) =
                    (&amplitudes.re[source..][..count], &amplitudes.im[source..][..count]);
                let xx = &mut xx[target..][..count];
                let yy = &mut yy[target..][..count];
                let xy = &mut xy[target..][..count];
                for i in 0..count {
                    let value = Complex::new(T::narrow(re[i]), T::narrow(im[i]));
                    let (x, y) = (T::narrow(x.into()), T::narrow((first_y + i as i32).into()));
                    (xx[i], yy[i], xy[i]) = (value * (x * x), value * (y * y), value * (x * y));
                }
            }
            for row in [xx, yy, xy] {
                row[l as usize + 1..n - l as usize].fill(Complex::zero());
                self.transform.synthesize_rows(row);
            }
        }

        let length = self.strip.len();
        for (index, strips) in self.hessian.chunks_exact_mut(3 * length).enumerate() {
            for (spectrum, strip) in self.narrow.iter().zip(strips.chunks_exact_mut(length)) {
                self.transform.synthesize_strip(spectrum, index, strip);
            }
            let (xx, rest) = strips.split_at(length);
            let (yy, xy) = rest.split_at(length);
            for (((out, &xx), &yy), &xy) in self.strip.iter_mut().zip(xx).zip(yy).zip(xy) {
                *out = pointwise(xx, yy) - pointwise(xy, xy);
            }
            self.transform.analyze_strip(&mut self.strip, index, &mut self.wide);
        }
        self.transform.analyze_rows(&mut self.wide);
    }

    /// Turns D into χ/g, and fills `narrow` with the unnormalised spectra of χ h_ab/g.
    #[inline(always)]
    fn analyze_products(&mut self) {
        let scale = T::narrow(self.normalisation());
        for (value, &inverse) in self.wide.iter_mut().zip(&self.inverse_squares) {
            *value = *value * (scale * inverse * inverse);
        }
        self.transform.synthesize_rows(&mut self.wide);
        let length = self.strip.len();
        for index in 0..self.transform.strips() {
            self.transform.synthesize_strip(&self.wide, index, &mut self.strip);
            let strips = self.hessian[3 * length * index..].chunks_exact_mut(length);
            for (spectrum, strip) in self.narrow.iter_mut().zip(strips) {
                for (value, &chi) in strip.iter_mut().zip(&self.strip) {
                    *value = pointwise(*value, chi);
                }
                self.transform.analyze_strip(strip, index, spectrum);
            }
        }
        for spectrum in &mut self.narrow {
            self.transform.analyze_rows(spectrum);
        }
    }
}

impl Spectral<f64> {
    /// Overwrites `strain`. Returns the squared norms of its change and of itself.
    pub(super) fn write_strain(&mut self, amplitudes: &Plane, strain: &mut Plane) -> [f64; 2] {
        assert_eq!(self.reach, 2 * self.cutoff, "the strain needs a grid with no aliasing");
        self.instructions.vectorized(
            #[inline(always)]
            || self.analyze_determinant(amplitudes),
        );
        let scale = 2.0 * self.normalisation();
        let (mut change, mut size) = (0.0, 0.0);
        for x in 0..=self.reach {
            for (first_y, count) in
                [(0, self.reach as usize + 1), (-self.reach, self.reach as usize)]
            {
                let source = x as usize * self.transform.side + self.transform.column(first_y);
                let target = strain.index(x, first_y);
                let fresh =
                    self.wide[source..][..count].iter().zip(&self.inverse_squares[source..]);
                let stale = strain.re[target..].iter_mut().zip(&mut strain.im[target..]);
                for ((d, inverse), (re, im)) in fresh.zip(stale) {
                    let value = d * (scale * inverse);
                    change += (value - Complex64::new(*re, *im)).norm_sqr();
                    size += value.norm_sqr();
                    (*re, *im) = (value.re, value.im);
                }
            }
        }
        [change, size]
    }
}

/// The product of two pairs of real numbers, each pair packed in one complex number.
#[inline(always)]
fn pointwise<T: Real>(a: Complex<T>, b: Complex<T>) -> Complex<T> {
    Complex::new(a.re * b.re, a.im * b.im)
}

#[inline(always)]
fn widen<T: Real>(value: Complex<T>) -> Complex64 {
    Complex64::new(value.re.widen(), value.im.widen())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::membrane::plain;

    /// The largest error of the FFT's gradient, as a share of the largest gradient.
    fn gradient_error<T: Real>(cutoff: u32, instructions: InstructionSet) -> f64 {
        let mut field = plain::rough_field(plain::square_model(cutoff), instructions);
        let modes: Vec<Mode> = Mode::shell(0, cutoff).collect();
        let mut gradient = vec![Complex64::ZERO; modes.len()];
        Spectral::<T>::exact(cutoff, instructions).stretching_gradient(
            &field,
            &modes,
            &mut gradient,
        );
        let (mut error, mut size) = (0f64, 0f64);
        for (&m, stretching) in modes.iter().zip(gradient) {
            // H is quadratic in one mode, so central differences are exact.
            let value = field.amplitude(m);
            let [right, left, up, down] = [1.0.into(), (-1.0).into(), Complex64::I, -Complex64::I]
                .map(|step: Complex64| {
                    field.set_amplitude(m, value + step);
                    plain::energy(&field)
                });
            field.set_amplitude(m, value);
            let exact = Complex64::new(right - left, up - down) / 4.0;
            error = error.max((stretching + m.bending() * value - exact).norm());
            size = size.max(exact.norm());
        }
        error / size
    }

    #[test]
    fn forces_match_differences_of_the_plain_energy() {
        for instructions in InstructionSet::available() {
            for cutoff in [1, 2, 3, 6] {
                assert!(gradient_error::<f64>(cutoff, instructions) < 1e-12);
                assert!(gradient_error::<f32>(cutoff, instructions) < 1e-5);
            }
        }
    }
}
