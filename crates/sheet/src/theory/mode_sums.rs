//! Sums over the modes of a sheet, of which there are up to 10¹⁴.
//!
//! Along one axis, we take the first terms singly, and the rest as an integral over ln m. The rule
//! for the square is the product of two such rules. So it also follows the narrow ridge that G(m)
//! has along an axis under unequal tensions. All summands must be even in m_x and in m_y.

use super::Response;
use super::waves::WaveNumbers;
use std::f64::consts::TAU;

/// A correlation leaves out the waves that turn more often than this within the distance. Their
/// sum is next to nothing, and the rule could not follow their cosines.
const MOST_TURNS: f64 = 4.0;

/// One point of a rule, and the number of modes that it stands for.
#[derive(Clone, Copy)]
pub struct Node<Point> {
    pub point: Point,
    pub weight: f64,
}

/// How finely a rule covers an axis.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// The terms up to this m are taken singly.
    single_terms: u32,
    /// Beyond them, ln m grows by at most this much within a panel of three Gauss–Legendre nodes.
    widest_panel: f64,
}

impl Resolution {
    /// This is enough for a guess.
    pub const COARSE: Self = Self { single_terms: 6, widest_panel: 1.5 };
    /// This gives a sum to 10⁻⁴ or better.
    pub const USUAL: Self = Self { single_terms: 32, widest_panel: 0.5 };
    /// This follows a few turns of a cosine.
    const FINE: Self = Self { single_terms: 32, widest_panel: 0.07 };

    /// Returns the rule for a sum from −`half_side` to `half_side`. Its first node is m = 0.
    ///
    /// The term m fills the interval m ± ½, and counts as far as that lies within the limits. Each
    /// node with m > 0 also stands for −m.
    fn axis(self, half_side: f64) -> Vec<Node<f64>> {
        let last_single = self.single_terms.min((half_side - 0.5).ceil() as u32);
        let mut nodes = vec![Node { point: 0.0, weight: 1.0 }];
        for m in (1..=last_single).map(f64::from) {
            let share_within = (half_side + 0.5 - m).min(1.0);
            nodes.push(Node { point: m, weight: 2.0 * share_within });
        }

        let start = f64::from(last_single) + 0.5;
        let span = (half_side / start).ln().max(0.0);
        let panels = (span / self.widest_panel).ceil();
        let width = span / panels;
        // Gauss–Legendre's nodes lie at the middle of a panel, and √(3/20) of its width to each side.
        let outer = 0.15f64.sqrt();
        for panel in 0..panels as u32 {
            for (offset, eighteenths) in [(-outer, 5.0), (0.0, 8.0), (outer, 5.0)] {
                let m = start * ((f64::from(panel) + 0.5 + offset) * width).exp();
                nodes.push(Node { point: m, weight: 2.0 * eighteenths / 18.0 * width * m });
            }
        }
        nodes
    }

    /// Returns the rule for all modes m ≠ 0 up to the `cutoff`.
    pub fn square(self, cutoff: u32) -> Vec<Node<WaveNumbers>> {
        self.square_within(f64::from(cutoff) + 0.5)
    }

    /// Returns the rule for all m ≠ 0 within a square whose edge may cut through the modes.
    pub fn square_within(self, half_side: f64) -> Vec<Node<WaveNumbers>> {
        let axis = self.axis(half_side);
        let mut nodes = Vec::new();
        for x in &axis {
            for y in &axis {
                if x.point > 0.0 || y.point > 0.0 {
                    nodes.push(Node { point: [x.point, y.point], weight: x.weight * y.weight });
                }
            }
        }
        nodes
    }
}

/// Sums a `term` over the `nodes` of a rule.
pub fn sum<Point: Copy>(nodes: &[Node<Point>], term: impl Fn(Point) -> f64) -> f64 {
    let mut sum = 0.0;
    for node in nodes {
        sum += node.weight * term(node.point);
    }
    sum
}

/// Sums the responses of single waves over the `nodes` of a rule.
pub fn total_response<Point: Copy>(
    nodes: &[Node<Point>],
    of_wave: impl Fn(Point) -> Response,
) -> Response {
    let mut total = Response::default();
    for node in nodes {
        total = total + of_wave(node.point).map(|term| node.weight * term);
    }
    total
}

/// Returns Σ_m `variance`(m) cos(2π m·r) at each of the `distances`, which are shares of the side.
/// Each is the mean of r along x and r along y.
///
/// The sum fades out over the waves that turn more than a few times within r. If r is below the
/// `least_distance`, it has the same waves as at that distance.
pub fn correlation(
    half_side: f64,
    distances: &[f64],
    least_distance: f64,
    variance: impl Fn(WaveNumbers) -> f64,
) -> Vec<f64> {
    // The cosine depends only on the component along r, so we first sum over the other one.
    let across = Resolution::USUAL.axis(half_side);
    let mut rows = Resolution::FINE.axis(half_side);
    for row in &mut rows {
        let x = row.point;
        let without_origin = if x == 0.0 { &across[1..] } else { &across[..] };
        row.weight *= sum(without_origin, |y| 0.5 * (variance([x, y]) + variance([y, x])));
    }
    let at_distance = |&r: &f64| {
        let last_wave = MOST_TURNS / r.max(least_distance);
        sum(&rows, |x| (TAU * x * r).cos() * (-(x / last_wave).powi(4)).exp())
    };
    distances.iter().map(at_distance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use membrane::energy::plain;

    #[test]
    fn the_rule_matches_plain_sums_whatever_the_tension() {
        for (cutoff, [sx, sy]) in
            [(5, [0.0; 2]), (300, [0.0; 2]), (300, [2e3; 2]), (300, [9e4, 0.0])]
        {
            let green =
                |[x, y]: WaveNumbers| ((x * x + y * y).powi(2) + sx * x * x + sy * y * y).recip();
            let sums = |nodes: &[Node<WaveNumbers>]| {
                let response = total_response(nodes, |m| Response::of_wave(m, green(m)));
                let height = sum(nodes, green);
                let zero_point = sum(nodes, |[x, y]| (x * x + y * y) * green([x, y]).sqrt());
                [&response.row()[..], &[height, zero_point]].concat()
            };
            let every_mode = plain::square(cutoff)
                .map(|m| Node { point: [m.x.into(), m.y.into()], weight: 1.0 });
            let exact = sums(&Vec::from_iter(every_mode));
            let found = sums(&Resolution::USUAL.square(cutoff));
            for (found, exact) in found.into_iter().zip(exact) {
                assert!((found / exact - 1.0).abs() < 1e-4, "{found} is not {exact} at {sx}");
            }
        }
    }
}
