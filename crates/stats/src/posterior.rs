//! Means over a likelihood of one variable, which may be broad or very narrow.

use super::Estimate;

const FIRST_CELLS: usize = 12;
/// A cell whose density is below the peak's by more than this, in its logarithm, holds next to nothing.
const NEGLIGIBLE: f64 = 6.0;
/// With so many cells above that, they are under one standard deviation wide.
const ENOUGH_CELLS: usize = 7;
const MOST_REFINEMENTS: usize = 14;

/// Some alternatives, with shares that add up to 1.
pub struct Posterior<T> {
    pub parts: Vec<(f64, T)>,
    /// The logarithm of the sum of their weights.
    pub ln_evidence: f64,
}

impl<T> Posterior<T> {
    /// From the logarithms of their weights. `None` if there are none.
    pub fn of_ln_weights(mut parts: Vec<(f64, T)>) -> Option<Self> {
        parts.retain(|(ln_weight, _)| ln_weight.is_finite());
        let peak = parts.iter().map(|&(ln_weight, _)| ln_weight).reduce(f64::max)?;
        let ln_evidence =
            peak + parts.iter().map(|(ln_weight, _)| (ln_weight - peak).exp()).sum::<f64>().ln();
        parts.iter_mut().for_each(|(weight, _)| *weight = (*weight - ln_evidence).exp());
        Some(Self { parts, ln_evidence })
    }

    /// Integrates from `low` to `high` by the midpoint rule, with cells that are cut in three around
    /// the peak until they resolve it. `at` gives the logarithm of the density, and what goes with it.
    pub fn integrate(
        [low, high]: [f64; 2],
        mut at: impl FnMut(f64) -> Option<(f64, T)>,
    ) -> Option<Self> {
        let mut cell = |centre: f64, width: f64| {
            at(centre).map(|(ln_density, part)| Cell { centre, width, ln_density, part })
        };
        let width = (high - low) / FIRST_CELLS as f64;
        let mut cells: Vec<Cell<T>> = (0..FIRST_CELLS)
            .filter_map(|index| cell(low + (index as f64 + 0.5) * width, width))
            .collect();
        for _ in 0..MOST_REFINEMENTS {
            let peak = cells.iter().map(|cell| cell.ln_density).reduce(f64::max)?;
            let counts: Vec<bool> =
                cells.iter().map(|cell| cell.ln_density > peak - NEGLIGIBLE).collect();
            if counts.iter().filter(|&&counts| counts).count() >= ENOUGH_CELLS {
                break;
            }
            // Beside a coarse cell that counts, the peak itself may lie in its neighbour.
            for (index, old) in std::mem::take(&mut cells).into_iter().enumerate() {
                if counts[index.saturating_sub(1)..counts.len().min(index + 2)].contains(&true) {
                    let (centre, width) = (old.centre, old.width / 3.0);
                    cells.extend(cell(centre - width, width));
                    cells.push(Cell { width, ..old });
                    cells.extend(cell(centre + width, width));
                } else {
                    cells.push(old);
                }
            }
        }
        Self::of_ln_weights(
            cells.into_iter().map(|cell| (cell.ln_density + cell.width.ln(), cell.part)).collect(),
        )
    }

    pub fn mean(&self, of: impl Fn(&T) -> f64) -> f64 {
        self.parts.iter().map(|(share, part)| share * of(part)).sum()
    }

    /// The mean, with the standard deviation as its error.
    pub fn spread(&self, of: impl Fn(&T) -> f64) -> Estimate {
        let mean = self.mean(&of);
        Estimate::new(mean, self.mean(|part| (of(part) - mean).powi(2)).sqrt())
    }

    pub fn likeliest(&self) -> &T {
        &self.parts.iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("it has a part").1
    }
}

struct Cell<T> {
    centre: f64,
    width: f64,
    ln_density: f64,
    part: T,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gaussian_of_any_width_and_place_has_its_integral_and_moments() {
        for (mean, width) in [(0.5, 0.1), (0.31, 0.03), (0.7777, 1e-3), (0.0834, 1e-6)] {
            let found = Posterior::integrate([0.0, 1.0], |x| {
                Some((-0.5 * ((x - mean) / width).powi(2), x))
            })
            .unwrap();
            let (moments, integral) = (found.spread(|&x| x), std::f64::consts::TAU.sqrt() * width);
            assert!(
                (moments.value - mean).abs() < 0.01 * width
                    && (moments.error / width - 1.0).abs() < 0.01
            );
            assert!((found.ln_evidence - integral.ln()).abs() < 0.01, "{mean} {width}");
        }
        assert!(Posterior::<()>::integrate([0.0, 1.0], |_| None).is_none());
    }
}
