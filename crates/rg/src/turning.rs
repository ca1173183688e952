//! The turning points of a noisy sequence, such as a fixed point's coupling in ever thinner shells.

use stats::Estimate;

/// A turning point stands out from some point on either side by this many standard errors.
const TURNING_SIGNIFICANCE: f64 = 3.0;

/// Finds the significant maxima and minima of a `path`. Each is given by its index, and by whether
/// it is a maximum.
///
/// A point is a maximum if, on both sides, the path falls significantly below it before it ever
/// rises above it. A minimum is the same upside down.
pub fn turns(path: &[Estimate]) -> Vec<(usize, bool)> {
    let mut turns = Vec::new();
    for (index, &point) in path.iter().enumerate() {
        for is_maximum in [true, false] {
            if stands_out(point, is_maximum, path[..index].iter().rev())
                && stands_out(point, is_maximum, path[index + 1..].iter())
            {
                turns.push((index, is_maximum));
            }
        }
    }
    turns
}

/// Whether a `point` stands out from the path on one `side`, which is listed from the nearest on.
fn stands_out<'a>(
    point: Estimate,
    is_maximum: bool,
    side: impl Iterator<Item = &'a Estimate>,
) -> bool {
    let sign = if is_maximum { 1.0 } else { -1.0 };
    side.map(|&other| sign * point.sigmas_above(other))
        .take_while(|&lead| lead >= 0.0)
        .any(|lead| lead > TURNING_SIGNIFICANCE)
}
