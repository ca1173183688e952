//! Across shells: K*, η and ω against 1/b, and their limit for infinitely thick shells.

use super::couplings::Dispersion;
use super::{FixedPoint, Shell};
use crate::options::Options;
use messages::{Warning, fraction, warning};
use rg::{TotalEstimate, turns};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness, Point, fit_linear};

const FEWEST_SHELLS: usize = 2;

/// The shells of one size and cutoff, or of all sizes with one cutoff/size, by one dispersion fit.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ThickLimit {
    pub dispersion: Dispersion,
    /// `None` where sizes are pooled.
    pub size: Option<u32>,
    pub cutoff_over_size: f64,
    /// Such as `size 240, cutoff 24`.
    #[serde(skip)]
    pub title: String,
    #[serde(skip)]
    pub short_title: String,
    pub shells: Vec<ShellPoint>,
    /// Not sought where sizes are pooled.
    pub turning_points: Vec<TurningPoint>,
    pub limits: Option<Limits>,
    /// Whether one of the shells in range is, or nothing tells how far `paper` is from k → 0.
    pub distrusted: bool,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct ShellPoint {
    pub size: u32,
    pub inner_cutoff: u32,
    pub inverse_b: f64,
    #[serde(flatten)]
    pub fixed_point: FixedPoint,
    pub in_range: bool,
    pub distrusted: bool,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct TurningPoint {
    pub inverse_b: f64,
    pub is_maximum: bool,
}

/// The lines in 1/b, and ω also as a constant.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Limits {
    pub young_modulus: Line,
    pub eta: Line,
    pub omega: Line,
    pub constant_omega: Line,
}

/// limit + slope/b. Errors are enlarged after a poor fit, and a rejected one has neither number.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Line {
    /// Its systematic error allows for another order in 1/b, and for the other dispersion fit.
    pub limit: Option<TotalEstimate>,
    pub slope: Option<Estimate>,
    #[serde(flatten)]
    pub goodness: Goodness,
}

impl Line {
    /// The limit with its total error.
    pub fn total(&self) -> Option<Estimate> {
        self.limit.map(TotalEstimate::plain)
    }
}

/// Nothing for a single shell, which is no study of thickness.
pub fn limits(
    shells: &[&Shell],
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Vec<ThickLimit> {
    let ratio = |shell: &Shell| f64::from(shell.cutoff) / f64::from(shell.size);
    let mut sorted: Vec<&Shell> = shells.to_vec();
    sorted.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let mut groups = Vec::new();
    for family in sorted.chunk_by(|a, b| ratio(a) == ratio(b)) {
        let sizes: Vec<_> = family.chunk_by(|a, b| a.size == b.size).collect();
        groups.extend(sizes.iter().map(|&shells| (Some(shells[0].size), shells)));
        groups.extend((sizes.len() > 1).then_some((None, family)));
    }
    let mut limits = Vec::new();
    for (size, group) in groups.into_iter().filter(|_| shells.len() > 1) {
        let share = fraction(group[0].cutoff, group[0].size);
        let [mut paper, mut extrapolate] = Dispersion::BOTH.map(|dispersion| {
            let point = |shell: &&Shell| {
                let inverse_b = f64::from(shell.inner_cutoff) / f64::from(shell.cutoff);
                Some(ShellPoint {
                    size: shell.size,
                    inner_cutoff: shell.inner_cutoff,
                    inverse_b,
                    fixed_point: shell.flow(dispersion).fixed_point?,
                    distrusted: shell.flow(dispersion).distrusted,
                    in_range: (options.inverse_b_range[0]..=options.inverse_b_range[1])
                        .contains(&inverse_b),
                })
            };
            let suits = |shell: &&&Shell| !shell.flow(dispersion).lacks_long_waves;
            let points: Vec<ShellPoint> = group.iter().filter(suits).filter_map(point).collect();
            ThickLimit {
                dispersion,
                size,
                cutoff_over_size: ratio(group[0]),
                title: match size {
                    Some(size) => format!("size {size}, cutoff {}", group[0].cutoff),
                    None => format!("all sizes with cutoff/size {share}"),
                },
                short_title: match size {
                    Some(size) => format!("({size}, {})", group[0].cutoff),
                    None => format!("l/L = {share}"),
                },
                turning_points: if size.is_some() { turning_points(&points) } else { Vec::new() },
                limits: Limits::new(&points),
                distrusted: points.iter().any(|point| point.in_range && point.distrusted),
                shells: points,
            }
        });
        let doubt = allow_for_each_other(&mut paper, &mut extrapolate);
        warnings.extend(doubt.map(|doubt| paper.titled(doubt)));
        for limit in [paper, extrapolate] {
            warnings.extend(limit.warnings(options));
            limits.push(limit);
        }
    }
    limits
}

/// Adds the gap between the limits of the two dispersion fits to the errors of both. Returns a
/// warning if `paper` has a limit that `extrapolate` cannot check.
fn allow_for_each_other(paper: &mut ThickLimit, extrapolate: &mut ThickLimit) -> Option<Warning> {
    let mut others = extrapolate.limits.iter_mut().flat_map(Limits::lines_mut);
    let mut is_unchecked = false;
    for line in paper.limits.as_mut()?.lines_mut() {
        let other = others.next().and_then(|other| other.limit.as_mut());
        match (&mut line.limit, other) {
            (Some(own), Some(other)) => {
                (*own, *other) = (
                    own.allowing_for_fit(other.statistical()),
                    other.allowing_for_fit(own.statistical()),
                );
            }
            (Some(_), None) => is_unchecked = true,
            (None, _) => {}
        }
    }
    paper.distrusted |= is_unchecked;
    is_unchecked.then(|| {
        warning!(
            "dispersion-unchecked",
            "distrust the limits 1/b → 0, since `extrapolate` does not give them all, and nothing else tells how far they are from k → 0"
        )
    })
}

impl ThickLimit {
    fn titled(&self, trouble: Warning) -> Warning {
        trouble.prefixed(format!("{}, by `{}`: ", self.title, self.dispersion))
    }

    fn warnings(&self, options: &Options) -> Vec<Warning> {
        let [low, high] = options.inverse_b_range;
        let titled = |trouble| self.titled(trouble);
        let Some(Limits { young_modulus, eta, omega, constant_omega }) = &self.limits else {
            return vec![titled(warning!(
                "no-thick-limit",
                "no limit 1/b → 0: it takes fixed points at {FEWEST_SHELLS} different 1/b from {low} to {high}, and this has {}",
                self.shells.iter().filter(|shell| shell.in_range).count()
            ))];
        };
        let lines =
            [("η", eta), ("K*", young_modulus), ("ω", omega), ("a constant ω", constant_omega)];
        let listed = |is_meant: fn(Goodness) -> bool| {
            let meant = lines.iter().filter(|(_, line)| is_meant(line.goodness));
            let name = |(name, Line { goodness, .. }): &(&str, &Line)| {
                format!("{name} (χ² = {:.1}/{})", goodness.chi_squared, goodness.degrees_of_freedom)
            };
            meant.map(name).reduce(|all, next| format!("{all}, {next}"))
        };
        let rejected = listed(Goodness::is_rejected).map(|names| {
            warning!("no-thick-limit", "no limit 1/b → 0 of {names}, as the data reject the line; try a narrower `--inverse-b-range`")
        });
        let poor = listed(|fit| fit.is_poor() && !fit.is_rejected()).map(|names| {
            warning!("poor-fit", "poor fit to a line in 1/b of {names}; its errors are scaled up")
        });
        rejected.into_iter().chain(poor).map(titled).collect()
    }
}

impl Limits {
    fn new(shells: &[ShellPoint]) -> Option<Self> {
        let line = |terms: usize, quantity: fn(&FixedPoint) -> Estimate| {
            let chosen = shells.iter().filter(|shell| shell.in_range);
            let points: Vec<Point> =
                chosen.map(|s| Point { x: s.inverse_b, y: quantity(&s.fixed_point) }).collect();
            let polynomial = |terms| fit_linear(&points, terms, |x, term| x.powi(term as i32));
            let fit = polynomial(terms)?;
            // The data seldom reject a line that is bent enough to miss its limit, so the error has
            // the shift from one more power of 1/b. Two thicknesses allow only one power less.
            let other_order = polynomial(terms + 1).or_else(|| polynomial(1))?;
            let shift = other_order.coefficients[0] - fit.coefficients[0];
            let goodness = fit.goodness();
            let estimate = |term| {
                Estimate::new(
                    fit.coefficients[term],
                    fit.estimate(term).error * goodness.error_scale(),
                )
            };
            let accepted = |term| (term < terms && !goodness.is_rejected()).then(|| estimate(term));
            let limit =
                accepted(0).map(|limit| TotalEstimate::from(limit).allowing_for_shift(shift));
            Some(Line { limit, slope: accepted(1), goodness })
        };
        Some(Self {
            young_modulus: line(2, |point| point.young_modulus)?,
            eta: line(2, |point| point.eta)?,
            omega: line(2, |point| point.omega)?,
            constant_omega: line(1, |point| point.omega)?,
        })
    }

    fn lines_mut(&mut self) -> [&mut Line; 4] {
        [&mut self.young_modulus, &mut self.eta, &mut self.omega, &mut self.constant_omega]
    }
}

/// Those of K*, from shells in order of 1/b.
fn turning_points(shells: &[ShellPoint]) -> Vec<TurningPoint> {
    let path = Vec::from_iter(shells.iter().map(|shell| shell.fixed_point.young_modulus));
    let point = |(index, is_maximum): (usize, bool)| TurningPoint {
        inverse_b: shells[index].inverse_b,
        is_maximum,
    };
    turns(&path).into_iter().map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{assert_unit_pulls, coverage, noisy_points};

    /// K* and η follow `curve`, and ω is 1.5.
    fn shells(curve: impl Fn(f64) -> f64, seed: u64) -> Vec<ShellPoint> {
        let xs = [0.2, 0.3, 0.4, 0.5, 0.6, 0.9];
        let shell = |(point, omega): (Point, Point)| ShellPoint {
            size: 100,
            inner_cutoff: 1,
            inverse_b: point.x,
            fixed_point: FixedPoint { young_modulus: point.y, eta: point.y, omega: omega.y },
            in_range: point.x < 0.7,
            distrusted: false,
        };
        let omegas = noisy_points(&xs, |_| 1.5, 0.02, 2 * seed + 1);
        noisy_points(&xs, curve, 0.002, 2 * seed).into_iter().zip(omegas).map(shell).collect()
    }

    #[test]
    fn limits_cover_the_truth_and_ignore_shells_out_of_range() {
        let bent = |x: f64| if x < 0.7 { 0.8 + 0.1 * x } else { 5.0 };
        let all: Vec<Limits> =
            (0..400).map(|seed| Limits::new(&shells(bent, seed)).unwrap()).collect();
        assert_unit_pulls(all.iter().map(|limits| limits.eta.limit.unwrap().statistical()), 0.8);
        assert_unit_pulls(all.iter().map(|limits| limits.omega.limit.unwrap().statistical()), 1.5);
        assert_unit_pulls(
            all.iter().map(|limits| limits.constant_omega.limit.unwrap().statistical()),
            1.5,
        );
        assert!(Limits::new(&shells(bent, 0)[4..]).is_none());
    }

    /// This bend shifts the line's limit by 0.007, which is over three statistical errors, and adds
    /// only 1.3 to its χ². 400 trials resolve a coverage to 2.3 %.
    #[test]
    fn the_total_error_covers_a_bend_that_the_data_do_not_reject() {
        let bent = |x: f64| 0.8 + 0.05 * x * x;
        let limit = |seed| Limits::new(&shells(bent, seed))?.eta.limit;
        let all = Vec::from_iter((0..400).filter_map(limit));
        let statistical = coverage(all.iter().map(|limit| limit.statistical()), 0.8);
        let total = coverage(all.iter().map(|limit| limit.plain()), 0.8);
        assert!(statistical.value < 0.05 && total.value > 0.5, "{statistical}, {total}");
    }

    #[test]
    fn a_line_that_the_data_reject_gives_no_limit() {
        let limits = Limits::new(&shells(|x| 0.8 + x * x, 0)).unwrap();
        assert!(
            limits.eta.limit.is_none()
                && limits.eta.slope.is_none()
                && limits.omega.limit.is_some()
        );
    }

    #[test]
    fn only_a_significant_turn_is_a_turning_point() {
        let turns = turning_points(&shells(|x| 10.0 - 20.0 * (x - 0.4).powi(2), 0));
        assert!(matches!(turns[..], [TurningPoint { inverse_b: 0.4, is_maximum: true }]));
        assert!(turning_points(&shells(|x| 10.0 - x, 0)).is_empty());
        assert!(turning_points(&shells(|_| 10.0, 0)).is_empty());
    }
}
