//! The sums Σ_m (m×M)⁴ a(m) b(M), with M = m′ − m, for every mode m′ at once.
//!
//! A band has too many modes to sum them plainly. But (m×M)⁴ is a sum of five terms, each a power
//! of m times a power of M, and so the whole is five convolutions, which FFTs do.

use fourier::{Aligned, Amplitudes, FieldTransform, HalfBox, InstructionSet, Lattice, Mode};

/// (m_x M_y − m_y M_x)⁴ = Σ_k of these times m_x^(4−k) m_y^k M_y^(4−k) M_x^k.
const BINOMIALS: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];

/// The sums for one b, and for any a. Both must have the symmetries of the square.
pub struct Convolution {
    /// The m′ for which the sums are wanted.
    results: Lattice,
    layout: HalfBox,
    transform: FieldTransform<f64>,
    /// The five terms of b on the grid.
    terms: [Vec<f64>; 5],
}

/// Returns where a layout has a mode with m_x ≥ 0.
fn index(layout: HalfBox, m: Mode) -> usize {
    (m.y + layout.cutoff as i32) as usize * layout.stride() + m.x as usize
}

/// Returns the amplitudes of some `values`, each times a power of its m_x and of its m_y.
fn amplitudes(
    layout: HalfBox,
    values: &[(Mode, f64)],
    [of_x, of_y]: [usize; 2],
) -> Amplitudes<f64> {
    let mut amplitudes = layout.zeros();
    for &(m, value) in values {
        amplitudes[0][index(layout, m)] =
            value * f64::from(m.x).powi(of_x as i32) * f64::from(m.y).powi(of_y as i32);
    }
    amplitudes
}

impl Convolution {
    /// Prepares the sums for m′ up to `reach`, and for an a that ends at `reach_of_a`.
    pub fn new(
        b: impl Fn(Mode) -> f64,
        reach: u32,
        reach_of_a: u32,
        instructions: InstructionSet,
    ) -> Self {
        let layout = HalfBox { dimension: 2, cutoff: reach + reach_of_a };
        // On this grid, the sums for |m′| beyond `reach` are aliased, and no others.
        let mut transform = FieldTransform::new(layout, layout.width(), instructions);
        let values =
            Vec::from_iter(Lattice::square(layout.cutoff).modes().map(|big| (big, b(big))));
        let term = |k| transform.synthesize(&mut amplitudes(layout, &values, [k, 4 - k])).to_vec();
        Self {
            results: Lattice::square(reach),
            layout,
            terms: std::array::from_fn(term),
            transform,
        }
    }

    /// Returns the sum for each class of m′. `a` has one mode of each pair ±m, and the sum is over
    /// both.
    pub fn with(&mut self, a: &[(Mode, f64)]) -> Aligned {
        let mut sum = vec![0.0; self.terms[0].len()];
        for (k, (term, binomial)) in self.terms.iter().zip(BINOMIALS).enumerate() {
            let values = self.transform.synthesize(&mut amplitudes(self.layout, a, [4 - k, k]));
            for ((sum, value), factor) in sum.iter_mut().zip(&*values).zip(term) {
                *sum += binomial * value * factor;
            }
            // The analysis starts from the transform's own values, so the total goes there.
            if k + 1 == BINOMIALS.len() {
                values.copy_from_slice(&sum);
            }
        }
        let mut spectrum = self.layout.zeros();
        self.transform.analyze(&mut spectrum, 1.0);
        let mut table = Aligned::zeros(self.results.class_count());
        for (entry, m) in table.iter_mut().zip(self.results.classes()) {
            *entry = spectrum[0][index(self.layout, m)];
        }
        table
    }
}
