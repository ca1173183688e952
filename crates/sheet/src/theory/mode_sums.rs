//! Sums over up to 10¹⁴ modes: term by term near each axis, and as integrals further out.
//!
//! The rule is a product of one for each axis, so it also follows the narrow ridge that G(m) has
//! under unequal tensions.

use std::f64::consts::TAU;

/// A correlation leaves out the waves that turn more often than this within the distance. Their
/// sum is next to nothing, and the rule could not follow their cosines.
const MOST_TURNS: f64 = 4.0;

/// How finely an axis is covered.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// The terms up to this one are taken singly.
    single_terms: u32,
    /// The most that ln m grows within a panel of three Gauss–Legendre nodes.
    panel: f64,
}

impl Resolution {
    /// For guesses.
    pub const COARSE: Self = Self { single_terms: 6, panel: 1.5 };
    /// Good to 10⁻⁴ or better.
    pub const USUAL: Self = Self { single_terms: 32, panel: 0.5 };
    /// For a few turns of a cosine.
    const FINE: Self = Self { single_terms: 32, panel: 0.07 };

    /// The nodes and weights for the sum of an even function from −`half_side` to `half_side`.
    /// The term m fills the interval m ± ½, and counts as far as that lies within those limits.
    fn axis(self, half_side: f64) -> Vec<(f64, f64)> {
        let last = self.single_terms.min((half_side - 0.5).ceil() as u32);
        let weight = |m: f64| if m == 0.0 { 1.0 } else { 2.0 * (half_side + 0.5 - m).min(1.0) };
        let singles = (0..=last).map(f64::from).map(|m| (m, weight(m)));
        let start = f64::from(last) + 0.5;
        let span = (half_side / start).ln().max(0.0);
        let panels = (span / self.panel).ceil();
        let (width, node) = (span / panels, 0.15f64.sqrt());
        let of_panel = |index: u32| {
            [(-node, 5.0), (0.0, 8.0), (node, 5.0)].map(|(offset, eighteenths)| {
                let m = start * ((f64::from(index) + 0.5 + offset) * width).exp();
                (m, 2.0 * eighteenths / 18.0 * width * m)
            })
        };
        singles.chain((0..panels as u32).flat_map(of_panel)).collect()
    }

    /// The same for all m ≠ 0 up to the `cutoff`, and a function that is even along each axis.
    pub fn square(self, cutoff: u32) -> Vec<([f64; 2], f64)> {
        self.square_within(f64::from(cutoff) + 0.5)
    }

    /// The same for a square whose edge may lie anywhere.
    pub fn square_within(self, half_side: f64) -> Vec<([f64; 2], f64)> {
        let axis = self.axis(half_side);
        let row = |&(x, first): &(f64, f64)| axis.iter().map(move |&(y, w)| ([x, y], first * w));
        axis.iter().flat_map(row).skip(1).collect()
    }
}

/// Several sums at once, over the `nodes` of a rule.
pub fn weighted_sums<Node: Copy, const N: usize>(
    nodes: &[(Node, f64)],
    terms: impl Fn(Node) -> [f64; N],
) -> [f64; N] {
    let mut sums = [0.0; N];
    for &(node, weight) in nodes {
        sums.iter_mut().zip(terms(node)).for_each(|(sum, term)| *sum += weight * term);
    }
    sums
}

/// Σ_m `variance`(m) cos(2π m·r), as the mean of r along x and along y. The `distances` are shares
/// of the side. The sum is of the waves that turn a few times at most within r, or within the
/// `least_distance`.
pub fn correlation(
    half_side: f64,
    distances: &[f64],
    least_distance: f64,
    variance: impl Fn([f64; 2]) -> f64,
) -> Vec<f64> {
    let across = Resolution::USUAL.axis(half_side);
    let of_row = |(x, weight): (f64, f64)| {
        let without_origin = &across[usize::from(x == 0.0)..];
        let [sum] =
            weighted_sums(without_origin, |y| [0.5 * (variance([x, y]) + variance([y, x]))]);
        (x, weight * sum)
    };
    let rows = Vec::from_iter(Resolution::FINE.axis(half_side).into_iter().map(of_row));
    let at = |&r: &f64| {
        let last = MOST_TURNS / r.max(least_distance);
        weighted_sums(&rows, |x| [(TAU * x * r).cos() * (-(x / last).powi(4)).exp()])[0]
    };
    distances.iter().map(at).collect()
}

/// Twice the terms of ⟨X⟩, ⟨Y⟩, Var X, Var Y and Cov(X, Y), for a Gaussian mode of this G.
pub fn response_terms([x, y]: [f64; 2], green: f64) -> [f64; 5] {
    let (x, y) = (x * x * green, y * y * green);
    [x, y, x * x, y * y, x * y]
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
            let terms = |[x, y]: [f64; 2]| {
                let green = ((x * x + y * y).powi(2) + sx * x * x + sy * y * y).recip();
                let [a, b, c, d, e] = response_terms([x, y], green);
                [a, b, c, d, e, green, (x * x + y * y) * green.sqrt()]
            };
            let all = plain::square(cutoff).map(|m| ([m.x, m.y].map(f64::from), 1.0));
            let exact = weighted_sums(&Vec::from_iter(all), terms);
            let found = weighted_sums(&Resolution::USUAL.square(cutoff), terms);
            for (found, exact) in found.into_iter().zip(exact) {
                assert!((found / exact - 1.0).abs() < 1e-4, "{found} is not {exact} at {sx}");
            }
        }
    }
}
