//! The modes between a membrane's cutoff and π/a, which are nearly harmonic and are not simulated.
//!
//! They stiffen the longer waves, screen the Young modulus, and add their own share to each result.
//! Under disorder they also add to the random force and to the dilation. We take all this at one
//! loop, with the [`Dressing`] on each line, whose module has the equations.
//!
//! Everything is in the working units of the sheet. In an isotropic square, the sums over the modes
//! are taken as integrals. A strip may be too narrow for that, so all other sheets take [`mode_sums`].

use crate::directions::crossed;
use crate::dressing::Dressing;
use crate::mode_sums::{self, ModeBox, Node, Resolution};
use crate::waves::{CurveKind, Part, Variance, WaveNumbers, norm_squared};
use crate::{Axis, Response, Sheet, mean_along};
use membrane::energy::{QuarticForm, Tension};
use std::f64::consts::TAU;

// An integral in polar coordinates has this many rays, and this many nodes on each.
const ANGLES: usize = 128;
const RADII: usize = 32;
/// Under tension, the terms of a response grow outward. Those nodes are too few for them if the
/// outer edge of the short waves lies this many times as far out as the inner one.
const WIDEST_POLAR_RATIO: f64 = 4.0;

pub struct ShortWaves {
    sheet: Sheet,
    coupling: f64,
    tension: Tension,
    /// The simulated modes.
    inner: ModeBox,
    /// All modes.
    outer: ModeBox,
    reaches: [u32; 2],
    /// The rule for the sums of an anisotropic sheet.
    nodes: Option<Vec<Node<WaveNumbers>>>,
    dressing: Dressing,
}

/// What the short waves add to the terms of the longest ones. In an isotropic square, each is the
/// mean over directions.
pub struct Loops {
    pub bending: QuarticForm,
    pub compliance: QuarticForm,
    pub force_variance: QuarticForm,
    pub dilation_variance: QuarticForm,
}

impl ShortWaves {
    pub fn new(sheet: &Sheet, cutoff: u32) -> Self {
        let (reaches, outer) = (sheet.reaches(cutoff), sheet.modes());
        Self {
            sheet: *sheet,
            coupling: sheet.coupling(),
            tension: sheet.working_tension(),
            inner: sheet.modes_within(reaches),
            outer,
            reaches,
            nodes: sheet.is_anisotropic().then(|| Resolution::USUAL.beyond(reaches, outer)),
            dressing: Dressing::of(sheet),
        }
    }

    /// Returns a guess at the variance of the wave `m`.
    pub fn variance(&self, m: WaveNumbers) -> Variance {
        self.dressing.variance(m, self.dressing.of_wave(m), self.tension)
    }

    /// Returns a guess at the root mean square slope of the whole sheet, which must be plain.
    pub fn guessed_slope(&self) -> f64 {
        (self.sheet.strain_unit() * self.dressing.slope_sum()).sqrt()
    }

    fn polar_nodes(&self) -> Vec<Node<WaveNumbers>> {
        between_rectangles(self.inner.half_sides, self.outer.half_sides)
    }

    /// Sums a `term` over the short waves, with both of each pair ±m. With `nodes`, it must be
    /// even in m_x and m_y.
    fn sum(&self, term: impl Fn(WaveNumbers) -> f64) -> f64 {
        match &self.nodes {
            Some(nodes) => mode_sums::sum(nodes, term),
            None => mode_sums::sum(&self.polar_nodes(), term),
        }
    }

    /// Sums a `term` that need not be even along one `axis`. It gets the components of each wave
    /// along that axis and across it.
    fn sum_along(&self, axis: Axis, term: impl Fn([f64; 2]) -> f64) -> f64 {
        // The polar integral goes all the way round, but the nodes cover only one quadrant.
        if self.nodes.is_none() {
            return self.sum(|k| term(axis.turn(k)));
        }
        self.sum(|k| {
            let [along, across] = axis.turn(k);
            0.5 * (term([along, across]) + term([-along, across]))
        })
    }

    /// Returns what a strain with the wave vector `big` costs, and the variance of its quenched
    /// stress. These are y/S and w/S, both over g.
    fn strain_lines(&self, big: WaveNumbers) -> [f64; 2] {
        let (dressed, harmonic) = (self.dressing.of_wave(big), &self.dressing.harmonic);
        let compliance = harmonic.compliance(big);
        let dilation = harmonic.dilation_variance(big) + dressed.added_dilation * compliance;
        let cost = dressed.modulus / compliance;
        [cost, dilation * cost * cost]
    }

    /// Returns how the wave `k` stiffens another, with which it makes the strain `big`.
    fn stiffening_term(&self, k: WaveNumbers, big: WaveNumbers) -> f64 {
        let (variance, [cost, stress]) = (self.variance(k), self.strain_lines(big));
        variance.of(Part::Whole) * cost - variance.thermal * stress
    }

    /// Returns how a pair of waves screens the strain that it makes.
    fn softening_term(&self, first: WaveNumbers, second: WaveNumbers) -> f64 {
        let (first, second) = (self.variance(first), self.variance(second));
        first.thermal * second.of(Part::Whole) + first.frozen * second.thermal
    }

    /// Returns g Σ_k (m×k)⁴ `weight`(k) as a function of m.
    fn loop_form(&self, weight: impl Fn(WaveNumbers) -> f64) -> QuarticForm {
        if self.nodes.is_some() {
            return crossed(|term| self.coupling * self.sum(|k| term(k) * weight(k)));
        }
        let sum = self.sum(|k| norm_squared(k).powi(2) * weight(k));
        QuarticForm::isotropic(0.375 * self.coupling * sum)
    }

    /// Returns what they add to B(m), which is all that a fixed box needs of [`ShortWaves::loops`].
    pub fn bending_loop(&self) -> QuarticForm {
        self.loop_form(|k| self.stiffening_term(k, k))
    }

    /// Returns what they add to each term of the energy, for m → 0.
    pub fn loops(&self) -> Loops {
        let mut loops = Loops {
            bending: self.bending_loop(),
            compliance: self.loop_form(|k| 0.5 * self.softening_term(k, k)),
            force_variance: QuarticForm::default(),
            dilation_variance: QuarticForm::default(),
        };
        if self.sheet.disorder.has_curvature() {
            loops.force_variance =
                self.loop_form(|k| self.variance(k).frozen * self.strain_lines(k)[1]);
            loops.dilation_variance = self.loop_form(|k| 0.5 * self.variance(k).frozen.powi(2));
        }
        loops
    }

    /// Returns what they add to κ(m)/κ of a wave of the length `m` along an `axis`.
    pub fn stiffening(&self, axis: Axis, m: f64) -> f64 {
        let term = |[along, across]: [f64; 2]| {
            let (k, big) = (axis.turn([along, across]), axis.turn([along + m, across]));
            if across == 0.0 { 0.0 } else { across.powi(4) * self.stiffening_term(k, big) }
        };
        self.coupling * self.sum_along(axis, term)
    }

    /// Returns what they add to Y/Y(M) at a wave vector M of the length `m` along an `axis`. That is
    /// a sum over the pairs k and M − k of which at least one wave is short.
    pub fn softening(&self, axis: Axis, m: f64) -> f64 {
        let of_pair = |first: f64, second: f64, across: f64| {
            across.powi(4)
                * self.softening_term(axis.turn([first, across]), axis.turn([second, across]))
        };
        if self.nodes.is_none() {
            // If we count k from M/2, the pairs with both waves inside a square fill a rectangle.
            let both_within = |modes: ModeBox| [modes.half_sides[0] - 0.5 * m, modes.half_sides[0]];
            let term =
                |[along, across]: [f64; 2]| of_pair(along + 0.5 * m, along - 0.5 * m, across);
            let nodes = between_rectangles(both_within(self.inner), both_within(self.outer));
            return 0.5 * self.coupling * mode_sums::sum(&nodes, term);
        }
        let term = |[along, across]: [f64; 2]| {
            let is_within = |modes: ModeBox| {
                let [edge_along, edge_across] = axis.turn(modes.wave_vector(modes.half_sides));
                (along - m).abs() < edge_along && across < edge_across
            };
            if across == 0.0 || !is_within(self.outer) {
                return 0.0;
            }
            // The sum meets a pair of two short waves twice, but any other pair only once.
            let count = if is_within(self.inner) { 2.0 } else { 1.0 };
            count * of_pair(along, along - m, across)
        };
        0.5 * self.coupling * self.sum_along(axis, term)
    }

    /// Returns what they add to the sheet's response.
    pub fn response(&self) -> Response {
        let of_wave = |m| Response::of_wave(m, self.variance(m));
        let total = if let Some(nodes) = &self.nodes {
            mode_sums::total_response(nodes, of_wave)
        } else if self.outer.half_sides[0] < WIDEST_POLAR_RATIO * self.inner.half_sides[0] {
            let integrals: [f64; 5] = std::array::from_fn(|i| self.sum(|m| of_wave(m).row()[i]));
            Response::from_row(&integrals)
        } else {
            let within =
                |modes| mode_sums::total_response(&Resolution::USUAL.within(modes), of_wave);
            within(self.outer) - within(self.inner)
        };
        self.sheet.physical_response(total)
    }

    /// Returns what they add to one `kind` of correlation. The `distances` are shares of the side.
    pub fn correlation(&self, kind: CurveKind, distances: &[f64]) -> Vec<f64> {
        let mean_square = |m| kind.weight(&self.sheet, m) * self.variance(m).of(kind.part);
        let cosine = |m: WaveNumbers, r: f64| {
            let turns = |axis: Axis| axis.turn(m)[0] / axis.turn(self.outer.spacings)[0] * r;
            mean_along(kind.axes, |axis| (TAU * turns(axis)).cos())
        };
        let unit = self.sheet.variance_unit();
        let mut nodes = match self.nodes {
            Some(_) => Resolution::FINEST.beyond(self.reaches, self.outer),
            None => self.polar_nodes(),
        };
        for node in &mut nodes {
            node.weight *= unit * mean_square(node.point);
        }
        distances.iter().map(|&r| mode_sums::sum(&nodes, |m| cosine(m, r))).collect()
    }
}

/// Returns the rule for an integral over the area between two rectangles about 0, in polar coordinates.
/// Each rectangle is given by half its sides.
fn between_rectangles(inner: [f64; 2], outer: [f64; 2]) -> Vec<Node<[f64; 2]>> {
    let mut nodes = Vec::new();
    if inner == outer {
        return nodes;
    }
    for ray in 0..ANGLES {
        let (sin, cos) = ((ray as f64 + 0.5) * TAU / ANGLES as f64).sin_cos();
        let distance_to_edge = |[x, y]: [f64; 2]| (x / cos.abs()).min(y / sin.abs());
        let start = distance_to_edge(inner);
        let span = (distance_to_edge(outer) / start).ln();
        // With ln(radius/start) = span t², the nodes crowd toward the inner edge, where most terms
        // are largest. The element radius d(radius) is then 2 t span radius² dt.
        for index in 0..RADII {
            let t = (index as f64 + 0.5) / RADII as f64;
            let radius = start * (span * t * t).exp();
            let weight = 2.0 * t * span * radius * radius * TAU / (ANGLES * RADII) as f64;
            nodes.push(Node { point: [radius * cos, radius * sin], weight });
        }
    }
    nodes
}
