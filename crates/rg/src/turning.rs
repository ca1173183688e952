//! Where a fixed point's coupling turns back as the shell grows thinner.

use stats::Estimate;

/// A turning point stands out from the shells on both sides by this many standard errors.
const TURNING_SIGNIFICANCE: f64 = 3.0;

/// The places in a `path` from which it moves significantly the same way on both sides before it
/// passes them, and whether each is a maximum.
pub fn turns(path: &[Estimate]) -> Vec<(usize, bool)> {
    let is_turn = |&(index, is_maximum): &(usize, bool)| {
        let sign = if is_maximum { 1.0 } else { -1.0 };
        let falls = |side: &mut dyn Iterator<Item = &Estimate>| {
            side.map(|&other| sign * path[index].sigmas_above(other))
                .take_while(|&lead| lead >= 0.0)
                .any(|lead| lead > TURNING_SIGNIFICANCE)
        };
        falls(&mut path[..index].iter().rev()) && falls(&mut path[index + 1..].iter())
    };
    (0..path.len()).flat_map(|index| [(index, true), (index, false)]).filter(is_turn).collect()
}
