//! Searches along one variable, for a threshold and for a minimum.

use std::ops::RangeInclusive;

/// A threshold is sought in this range.
const THRESHOLDS: RangeInclusive<f64> = 1e-9..=1e30;
/// This many bisections of ln x fix a threshold to ten digits.
const BISECTIONS: usize = 40;

/// The search for a minimum first scans its range in this many steps.
const SCAN_STEPS: usize = 24;
/// It then narrows its bracket this many times, to about a millionth of the range.
const SECTIONS: usize = 22;
/// The smaller part of the golden section, (3 − √5)/2.
const GOLDEN_SHARE: f64 = 0.381_966;

/// Finds the least x from 10⁻⁹ to 10³⁰ at which a condition `holds`. The condition must be false
/// below some threshold, and true above it.
pub fn least_positive(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = THRESHOLDS.into_inner();
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        if holds(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// Finds the x in a `range` at which a `cost` is least. A scan finds the deepest valley, and golden
/// sections then find its floor.
pub fn minimise(range: RangeInclusive<f64>, cost: impl Fn(f64) -> f64) -> f64 {
    let (start, end) = range.into_inner();
    let step = (end - start) / SCAN_STEPS as f64;
    let scan = (0..=SCAN_STEPS).map(|i| start + step * i as f64).map(|x| (x, cost(x)));
    let (mut best, mut lowest) =
        scan.min_by(|(_, a), (_, b)| a.total_cmp(b)).expect("the scan has points");

    let mut left = (best - step).max(start);
    let mut right = (best + step).min(end);
    for _ in 0..SECTIONS {
        let farther_end = if right - best > best - left { right } else { left };
        let probe = best + GOLDEN_SHARE * (farther_end - best);
        let probed = cost(probe);
        // Of the probe and the best point so far, the worse one becomes an end of the bracket.
        let mut worse = probe;
        if probed < lowest {
            worse = best;
            best = probe;
            lowest = probed;
        }
        if worse < best {
            left = worse;
        } else {
            right = worse;
        }
    }
    best
}
