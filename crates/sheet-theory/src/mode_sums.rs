//! Sums over the modes of a sheet, of which there are up to 10¹⁴.
//!
//! Along one axis, we take the first terms singly, and the rest as an integral over ln m. The rule
//! for the box is the product of two such rules. So it also follows the narrow ridge that G(m)
//! has along an axis under unequal tensions. All summands must be even in m_x and in m_y.

use crate::Response;
use crate::waves::WaveNumbers;
use membrane::energy::Axes;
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

/// The modes within a rectangle about m = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModeBox {
    /// Half its sides, counted in modes. Each mode fills the interval ± ½ about its whole number.
    pub half_sides: [f64; 2],
    /// The wave number of the first mode along each axis.
    pub spacings: [f64; 2],
}

impl ModeBox {
    /// Returns the box whose shortest waves have `factor` times the wave number.
    pub fn widened(self, factor: f64) -> Self {
        Self { half_sides: self.half_sides.map(|half| factor * half), ..self }
    }

    /// Returns the wave vector of the mode with these `numbers`.
    pub fn wave_vector(self, numbers: [f64; 2]) -> WaveNumbers {
        [self.spacings[0] * numbers[0], self.spacings[1] * numbers[1]]
    }

    /// Combines two rules along the axes. It leaves out m = 0.
    fn product(self, along_x: &[Node<f64>], along_y: &[Node<f64>]) -> Vec<Node<WaveNumbers>> {
        let mut nodes = Vec::new();
        for x in along_x {
            for y in along_y {
                if x.point > 0.0 || y.point > 0.0 {
                    let point = self.wave_vector([x.point, y.point]);
                    nodes.push(Node { point, weight: x.weight * y.weight });
                }
            }
        }
        nodes
    }
}

/// How finely a rule covers an axis.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// So many terms are taken singly.
    pub single_terms: u32,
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
    /// This follows any cosine up to the usual cutoffs, and finds the softest of the wrinkles.
    pub const FINEST: Self = Self { single_terms: 128, ..Self::FINE };

    /// Returns the rule for a sum from −`half_side` to `half_side`. Its first node is m = 0.
    ///
    /// The term m fills the interval m ± ½, and counts as far as that lies within the limits. Each
    /// node with m > 0 also stands for −m.
    fn axis(self, half_side: f64) -> Vec<Node<f64>> {
        [vec![Node { point: 0.0, weight: 1.0 }], self.axis_beyond(0, half_side)].concat()
    }

    /// Returns the part of such a rule that has the terms with |m| > `reach`.
    fn axis_beyond(self, reach: u32, half_side: f64) -> Vec<Node<f64>> {
        let last_single = (reach + self.single_terms).min((half_side - 0.5).ceil() as u32);
        let mut nodes = Vec::new();
        for m in (reach + 1..=last_single).map(f64::from) {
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

    /// Returns the rule for all m ≠ 0 within a box, whose edge may cut through the modes.
    pub fn within(self, modes: ModeBox) -> Vec<Node<WaveNumbers>> {
        let [along_x, along_y] = modes.half_sides.map(|half_side| self.axis(half_side));
        modes.product(&along_x, &along_y)
    }

    /// Returns the rule for those `modes` that lie beyond the `reaches` along either axis.
    pub fn beyond(self, reaches: [u32; 2], modes: ModeBox) -> Vec<Node<WaveNumbers>> {
        let [inner_x, inner_y] = reaches.map(|reach| self.axis(f64::from(reach) + 0.5));
        let [outer_x, outer_y] =
            [0, 1].map(|axis| self.axis_beyond(reaches[axis], modes.half_sides[axis]));
        let all_y = [inner_y, outer_y.clone()].concat();
        [modes.product(&inner_x, &outer_y), modes.product(&outer_x, &all_y)].concat()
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

/// Returns Σ_m `variance`(m) cos(2π m·r) at each of the `distances` along some `axes`. They are
/// shares of that side.
///
/// The sum fades out over the waves that turn more than a few times within r. If r is below the
/// `least_distance`, it has the same waves as at that distance.
pub fn correlation(
    modes: ModeBox,
    axes: Axes,
    distances: &[f64],
    least_distance: f64,
    variance: impl Fn(WaveNumbers) -> f64,
) -> Vec<f64> {
    // The cosine depends only on the component along r, so we first sum over the other one.
    let [half_x, half_y] = modes.half_sides;
    let across = Resolution::USUAL.axis(axes.pick([half_y, half_x]));
    let mut rows = Resolution::FINE.axis(axes.pick([half_x, half_y]));
    let at = |x: f64, y: f64| variance(modes.wave_vector([x, y]));
    for row in &mut rows {
        let x = row.point;
        let without_origin = if x == 0.0 { &across[1..] } else { &across[..] };
        row.weight *= sum(without_origin, |y| match axes {
            Axes::Both => 0.5 * (at(x, y) + at(y, x)),
            Axes::X => at(x, y),
            Axes::Y => at(y, x),
        });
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
    use crate::waves::Variance;
    use membrane::energy::plain;

    #[test]
    fn the_rule_matches_plain_sums_whatever_the_tension() {
        for (cutoff, [sx, sy]) in
            [(5, [0.0; 2]), (300, [0.0; 2]), (300, [2e3; 2]), (300, [9e4, 0.0])]
        {
            let green =
                |[x, y]: WaveNumbers| ((x * x + y * y).powi(2) + sx * x * x + sy * y * y).recip();
            let sums = |nodes: &[Node<WaveNumbers>]| {
                let response = total_response(nodes, |m| {
                    Response::of_wave(m, Variance { thermal: green(m), frozen: 0.0 })
                });
                let height = sum(nodes, green);
                let zero_point = sum(nodes, |[x, y]| (x * x + y * y) * green([x, y]).sqrt());
                [&response.row()[..], &[height, zero_point]].concat()
            };
            let every_mode = plain::square(cutoff)
                .map(|m| Node { point: [m.x.into(), m.y.into()], weight: 1.0 });
            let exact = sums(&Vec::from_iter(every_mode));
            let modes = ModeBox { half_sides: [f64::from(cutoff) + 0.5; 2], spacings: [1.0; 2] };
            let found = sums(&Resolution::USUAL.within(modes));
            for (found, exact) in found.into_iter().zip(exact) {
                assert!((found / exact - 1.0).abs() < 1e-4, "{found} is not {exact} at {sx}");
            }
        }
    }
}
