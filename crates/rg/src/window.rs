//! Which values of a coupling a fit against that coupling may use.
//!
//! The fitted form is nearly a polynomial. It describes the neighbourhood of the fixed point, but
//! not the decades that a first scan may leave in a folder. So we offer the fit a list of ever
//! narrower windows around the fixed point.

use std::ops::Range;

/// A coupling further than this factor from the fixed point is not used, if there are enough others.
const REACH: f64 = 20.0;
/// Nor is a highest coupling used that is more than this factor above the next one. The cubic would
/// swing freely between the two.
const WIDEST_LAST_GAP: f64 = 2.5;

/// Lists windows as ranges of indices into the rising `couplings`. The widest comes first, and the
/// last holds the `fewest` couplings.
///
/// The list `grows` tells for each coupling whether the flow leads up from it. Every window holds
/// the pair at which that changes, or else the end that is nearest to the change.
pub fn coupling_windows(couplings: &[f64], grows: &[bool], fewest: usize) -> Vec<Range<usize>> {
    let split = count_below_fixed_point(grows);
    let below = split.saturating_sub(1);
    let above = split.min(couplings.len() - 1);
    let centre = (couplings[below] * couplings[above]).sqrt();

    let mut windows = Vec::new();
    let mut window = 0..couplings.len();
    while window.len() > fewest.max(2) {
        let (first, last) = (window.start, window.end - 1);
        let reach_down = if first < below { centre / couplings[first] } else { 1.0 };
        let reach_up = if last > above { couplings[last] / centre } else { 1.0 };
        let ends_in_a_gap =
            reach_up > 1.0 && couplings[last] > WIDEST_LAST_GAP * couplings[last - 1];
        if reach_down.max(reach_up) <= REACH && !ends_in_a_gap {
            windows.push(window.clone());
        }
        if reach_down > reach_up && !ends_in_a_gap {
            window.start += 1;
        } else {
            window.end -= 1;
        }
    }
    windows.push(window);
    windows
}

/// Counts the couplings below the fixed point. Those should grow, and the others should shrink.
/// Noise may flip some near the fixed point, so we take the count that the fewest contradict.
fn count_below_fixed_point(grows: &[bool]) -> usize {
    let contradictions = |&count: &usize| {
        let (below, above) = grows.split_at(count);
        let shrinking_below = below.iter().filter(|&&grows| !grows).count();
        let growing_above = above.iter().filter(|&&grows| grows).count();
        shrinking_below + growing_above
    };
    (0..=grows.len()).min_by_key(contradictions).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_furthest_k_go_first() {
        let ks = [0.1, 1.0, 6.0, 8.0, 12.0, 16.0, 100.0, 1e4];
        assert_eq!(coupling_windows(&ks, &ks.map(|k| k < 10.0), 4), [1..6, 2..6]);
        assert_eq!(coupling_windows(&ks, &[true; 8], 4), vec![4..8; 1]);
    }
}
