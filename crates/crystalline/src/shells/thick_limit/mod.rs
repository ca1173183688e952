//! Step 5: the limit of infinitely thick shells.
//!
//! The fixed point of a shell depends on its thickness b. As the paper does, we fit K*, η and ω to
//! straight lines in 1/b, and report their values at 1/b = 0. This is done for the shells of each
//! size and cutoff. If several sizes have the same cutoff/size, it is also done for all of them
//! together.

mod lines;
#[cfg(test)]
mod tests;

use super::fixed_point::FixedPoint;
use super::{Dispersion, Shell};
use crate::options::Options;
use lines::Limits;
use messages::{Warning, fraction, warning};
use rg::turns;
use schemars::JsonSchema;
use serde::Serialize;

/// A straight line takes this many shells.
const FEWEST_SHELLS: usize = 2;

const UNCHECKED: &str = "distrust the limits 1/b → 0, since `extrapolate` does not give them all, \
                         and nothing else tells how far they are from k → 0";

/// The limit 1/b → 0 of one group of shells, by one of the fits for k → 0.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ThickLimit {
    pub dispersion: Dispersion,
    /// The size L of the shells. A group that pools several sizes has none.
    pub size: Option<u32>,
    pub cutoff_over_size: f64,
    /// The name of the group, such as `size 240, cutoff 24`.
    #[serde(skip)]
    pub title: String,
    /// A name for narrow columns, such as `(240, 24)`.
    #[serde(skip)]
    pub short_title: String,
    /// The shells of the group that have a fixed point.
    pub shells: Vec<ShellPoint>,
    /// The places where K*(b) turns back. They are not sought in a group that pools several sizes.
    pub turning_points: Vec<TurningPoint>,
    pub limits: Option<Limits>,
    /// Whether a fitted shell is distrusted, or nothing tells how far `paper` is from k → 0.
    pub distrusted: bool,
}

/// The fixed point of one shell, as a point of the fits against 1/b.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct ShellPoint {
    pub size: u32,
    pub inner_cutoff: u32,
    /// The inverse thickness 1/b = l′/l.
    pub inverse_b: f64,
    #[serde(flatten)]
    pub fixed_point: FixedPoint,
    /// Whether 1/b lies in the range that is fitted.
    pub in_range: bool,
    pub distrusted: bool,
}

/// A significant maximum or minimum of K* against 1/b.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct TurningPoint {
    pub inverse_b: f64,
    pub is_maximum: bool,
}

/// Shells with the same cutoff/size, which are fitted together.
struct Group<'a> {
    /// Their common size, unless the group pools several.
    size: Option<u32>,
    shells: &'a [&'a Shell],
}

/// Finds the limit of each group of `shells`, by both fits for k → 0. A single shell is no study of
/// the thickness, and gives neither a limit nor a warning.
pub fn thick_limits(
    shells: &[&Shell],
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Vec<ThickLimit> {
    if shells.len() < FEWEST_SHELLS {
        return Vec::new();
    }
    let mut sorted = shells.to_vec();
    sorted.sort_by(|a, b| cutoff_over_size(a).total_cmp(&cutoff_over_size(b)));
    let mut limits = Vec::new();
    for group in groups(&sorted) {
        let mut paper = ThickLimit::new(&group, Dispersion::Paper, options);
        let mut extrapolate = ThickLimit::new(&group, Dispersion::Extrapolate, options);
        let is_checked = match (&mut paper.limits, &mut extrapolate.limits) {
            (Some(own), Some(other)) => own.allow_for_each_other(other),
            (Some(own), None) => own.named_lines().iter().all(|(_, line)| line.limit.is_none()),
            (None, _) => true,
        };
        if !is_checked {
            paper.distrusted = true;
            warnings.push(paper.titled(&Warning::new("dispersion-unchecked", UNCHECKED)));
        }
        for limit in [paper, extrapolate] {
            warnings.extend(limit.warnings(options).iter().map(|warning| limit.titled(warning)));
            limits.push(limit);
        }
    }
    limits
}

fn cutoff_over_size(shell: &Shell) -> f64 {
    f64::from(shell.cutoff) / f64::from(shell.size)
}

/// Groups shells that are `sorted` by cutoff/size, and then by size.
fn groups<'a>(sorted: &'a [&'a Shell]) -> Vec<Group<'a>> {
    let mut groups = Vec::new();
    for family in sorted.chunk_by(|a, b| cutoff_over_size(a) == cutoff_over_size(b)) {
        for shells in family.chunk_by(|a, b| a.size == b.size) {
            groups.push(Group { size: Some(shells[0].size), shells });
        }
        if family.iter().any(|shell| shell.size != family[0].size) {
            groups.push(Group { size: None, shells: family });
        }
    }
    groups
}

impl ShellPoint {
    /// The point of a `shell`, if this fit for k → 0 suits it and gives it a fixed point.
    fn new(shell: &Shell, dispersion: Dispersion, options: &Options) -> Option<Self> {
        let flow = shell.flow(dispersion);
        if flow.lacks_long_waves {
            return None;
        }
        let inverse_b = f64::from(shell.inner_cutoff) / f64::from(shell.cutoff);
        let [low, high] = options.inverse_b_range;
        Some(Self {
            size: shell.size,
            inner_cutoff: shell.inner_cutoff,
            inverse_b,
            fixed_point: flow.fixed_point?,
            in_range: (low..=high).contains(&inverse_b),
            distrusted: flow.distrusted,
        })
    }
}

impl ThickLimit {
    fn new(group: &Group, dispersion: Dispersion, options: &Options) -> Self {
        let point = |shell: &&Shell| ShellPoint::new(shell, dispersion, options);
        let points: Vec<ShellPoint> = group.shells.iter().filter_map(point).collect();
        let first = group.shells[0];
        let (cutoff, share) = (first.cutoff, fraction(first.cutoff, first.size));
        Self {
            dispersion,
            size: group.size,
            cutoff_over_size: cutoff_over_size(first),
            title: match group.size {
                Some(size) => format!("size {size}, cutoff {cutoff}"),
                None => format!("all sizes with cutoff/size {share}"),
            },
            short_title: match group.size {
                Some(size) => format!("({size}, {cutoff})"),
                None => format!("l/L = {share}"),
            },
            turning_points: if group.size.is_some() { turning_points(&points) } else { Vec::new() },
            limits: Limits::new(&points),
            distrusted: points.iter().any(|point| point.in_range && point.distrusted),
            shells: points,
        }
    }

    fn titled(&self, warning: &Warning) -> Warning {
        warning.prefixed(format!("{}, by `{}`: ", self.title, self.dispersion))
    }

    /// The warnings about missing limits and poor fits, without the title of the group.
    fn warnings(&self, options: &Options) -> Vec<Warning> {
        let Some(limits) = &self.limits else {
            let [low, high] = options.inverse_b_range;
            let in_range = self.shells.iter().filter(|shell| shell.in_range).count();
            return vec![warning!(
                "no-thick-limit",
                "no limit 1/b → 0: it takes fixed points at {FEWEST_SHELLS} different 1/b from \
                 {low} to {high}, and this has {in_range}"
            )];
        };
        let (mut rejected, mut poor) = (Vec::new(), Vec::new());
        for (name, line) in limits.named_lines() {
            let fit = line.goodness;
            let label = format!("{name} (χ² = {:.1}/{})", fit.chi_squared, fit.degrees_of_freedom);
            if fit.is_rejected() {
                rejected.push(label);
            } else if fit.is_poor() {
                poor.push(label);
            }
        }
        let mut warnings = Vec::new();
        if !rejected.is_empty() {
            warnings.push(warning!(
                "no-thick-limit",
                "no limit 1/b → 0 of {}, as the data reject the line; try a narrower \
                 `--inverse-b-range`",
                rejected.join(", ")
            ));
        }
        if !poor.is_empty() {
            warnings.push(warning!(
                "poor-fit",
                "poor fit to a line in 1/b of {}; its errors are scaled up",
                poor.join(", ")
            ));
        }
        warnings
    }
}

/// Finds the turning points of K* among `shells` that are in order of 1/b.
fn turning_points(shells: &[ShellPoint]) -> Vec<TurningPoint> {
    let path = Vec::from_iter(shells.iter().map(|shell| shell.fixed_point.young_modulus));
    let mut points = Vec::new();
    for (index, is_maximum) in turns(&path) {
        points.push(TurningPoint { inverse_b: shells[index].inverse_b, is_maximum });
    }
    points
}
