//! Which values of a coupling K a fit against it uses.
//! They are polynomials, which describe the neighbourhood of the
//! fixed point but not decades of K, such as a first scan leaves in a folder.

/// A K further than this factor from the fixed point is never used, if there are nearer ones.
const REACH: f64 = 20.0;
/// Nor is a highest K that is this many times the next: the cubic would swing freely between them.
const LONELY: f64 = 2.5;

/// Ranges of indices into the rising `ks`, widest first, down to `fewest` K.
///
/// `grows` tells for each K whether the flow leads up from it. All ranges hold the pair at which
/// that changes, or else the end nearest to it.
pub fn coupling_windows(ks: &[f64], grows: &[bool], fewest: usize) -> Vec<std::ops::Range<usize>> {
    // The split that the fewest points contradict, since noise may flip some near the fixed point.
    let contradictions =
        |&split: &usize| grows.iter().enumerate().filter(|&(i, &up)| up != (i < split)).count();
    let split = (0..=ks.len()).min_by_key(contradictions).unwrap_or(0);
    let (below, above) = (split.saturating_sub(1), split.min(ks.len() - 1));
    let centre = (ks[below] * ks[above]).sqrt();
    let (mut window, mut all) = (0..ks.len(), Vec::new());
    loop {
        let low = if window.start < below { centre / ks[window.start] } else { 1.0 };
        let high = if window.end - 1 > above { ks[window.end - 1] / centre } else { 1.0 };
        let is_last = window.len() <= fewest.max(2);
        let is_lonely = high > 1.0 && ks[window.end - 1] > LONELY * ks[window.end - 2];
        if is_last || low.max(high) <= REACH && !is_lonely {
            all.push(window.clone());
        }
        match () {
            () if is_last => return all,
            () if low > high && !is_lonely => window.start += 1,
            () => window.end -= 1,
        }
    }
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
