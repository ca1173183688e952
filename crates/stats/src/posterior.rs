//! Means over weighted alternatives, such as fits of different forms or the values of one parameter.
//!
//! The weights are likelihoods like exp(−χ²/2), which may be far too small for a double. So they are
//! given by their logarithms, and the largest is factored out before they are added.

use super::Estimate;

/// An integral begins with this many equal cells.
const FIRST_CELLS: usize = 12;
/// A cell holds next to nothing if the logarithm of its density lies this far below the peak's.
const NEGLIGIBLE: f64 = 6.0;
/// A Gaussian falls that far within 3.5 standard deviations on either side. So if this many cells
/// matter, each is no more than one standard deviation wide.
const ENOUGH_CELLS: usize = 7;
/// This many refinements resolve a peak that is 10⁻⁷ of the range wide.
const MOST_REFINEMENTS: usize = 14;

/// Some alternatives with their probabilities.
pub struct Posterior<T> {
    /// Each alternative after its share. The shares add up to 1.
    pub parts: Vec<(f64, T)>,
    /// The logarithm of the sum of the weights, before they were scaled to shares.
    pub ln_evidence: f64,
}

impl<T> Posterior<T> {
    /// Takes each alternative after the logarithm of its weight. It drops those for which that is not
    /// finite, and fails if none is left.
    pub fn of_ln_weights(mut parts: Vec<(f64, T)>) -> Option<Self> {
        parts.retain(|(ln_weight, _)| ln_weight.is_finite());
        let peak = parts.iter().map(|&(ln_weight, _)| ln_weight).reduce(f64::max)?;
        let sum_over_peak: f64 = parts.iter().map(|(ln_weight, _)| (ln_weight - peak).exp()).sum();
        let ln_evidence = peak + sum_over_peak.ln();
        let with_share = |(ln_weight, part): (f64, T)| ((ln_weight - ln_evidence).exp(), part);
        Some(Self { parts: parts.into_iter().map(with_share).collect(), ln_evidence })
    }

    /// Integrates a density from `low` to `high` by the midpoint rule, with a part for each cell.
    ///
    /// The function `at` gives the logarithm of the density at some place, and whatever goes with it.
    /// The density may be broad or very narrow, so we cut the cells around its peak in three, again
    /// and again, until they resolve it.
    pub fn integrate(
        [low, high]: [f64; 2],
        mut at: impl FnMut(f64) -> Option<(f64, T)>,
    ) -> Option<Self> {
        let mut new_cell = |centre: f64, width: f64| {
            let (ln_density, part) = at(centre)?;
            Some(Cell { centre, width, ln_density, part })
        };
        let width = (high - low) / FIRST_CELLS as f64;
        let mut cells: Vec<Cell<T>> = (0..FIRST_CELLS)
            .filter_map(|index| new_cell(low + (index as f64 + 0.5) * width, width))
            .collect();
        for _ in 0..MOST_REFINEMENTS {
            let peak = cells.iter().map(|cell| cell.ln_density).reduce(f64::max)?;
            let matters: Vec<bool> =
                cells.iter().map(|cell| cell.ln_density > peak - NEGLIGIBLE).collect();
            if matters.iter().filter(|&&matters| matters).count() >= ENOUGH_CELLS {
                break;
            }
            cells = refined(cells, &matters, &mut new_cell);
        }
        let weighted = cells.into_iter().map(|cell| (cell.ln_density + cell.width.ln(), cell.part));
        Self::of_ln_weights(weighted.collect())
    }

    /// The weighted mean of some `quantity` of the alternatives.
    pub fn mean(&self, quantity: impl Fn(&T) -> f64) -> f64 {
        self.parts.iter().map(|(share, part)| share * quantity(part)).sum()
    }

    /// The same mean, with the standard deviation of the `quantity` as its error.
    pub fn spread(&self, quantity: impl Fn(&T) -> f64) -> Estimate {
        let mean = self.mean(&quantity);
        let variance = self.mean(|part| (quantity(part) - mean).powi(2));
        Estimate::new(mean, variance.sqrt())
    }

    /// The alternative with the largest share.
    pub fn likeliest(&self) -> &T {
        let largest = self.parts.iter().max_by(|(a, _), (b, _)| a.total_cmp(b));
        let (_, part) = largest.expect("a posterior has a part");
        part
    }
}

/// One interval of an integral.
struct Cell<T> {
    centre: f64,
    width: f64,
    /// The logarithm of the density at the centre.
    ln_density: f64,
    part: T,
}

/// Cuts each cell that `matters` in three. Its neighbours are cut too, since the peak itself may lie
/// in one of them. The middle third keeps the old centre, and needs no new evaluation.
fn refined<T>(
    cells: Vec<Cell<T>>,
    matters: &[bool],
    mut new_cell: impl FnMut(f64, f64) -> Option<Cell<T>>,
) -> Vec<Cell<T>> {
    let mut refined = Vec::new();
    for (index, cell) in cells.into_iter().enumerate() {
        let neighbourhood = index.saturating_sub(1)..matters.len().min(index + 2);
        if matters[neighbourhood].contains(&true) {
            let (centre, width) = (cell.centre, cell.width / 3.0);
            refined.extend(new_cell(centre - width, width));
            refined.push(Cell { width, ..cell });
            refined.extend(new_cell(centre + width, width));
        } else {
            refined.push(cell);
        }
    }
    refined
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
