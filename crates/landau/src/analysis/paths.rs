//! How the fixed point of one cutoff's shells moves with their thickness b.
//!
//! The shells of one cutoff make a *path* in the plane of r* and u*. It has a turning point where
//! one of the two stands out from its neighbours on both sides.

use super::fixed_point::FixedPoint;
use super::shells::Shell;
use crate::system::UniversalityClass;
use engine::report::Noises;
use rg::{TotalEstimate, turns};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Noise;

/// One shell of a path.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct PathPoint {
    pub inner_cutoff: u32,
    pub b: f64,
    #[serde(flatten)]
    pub fixed_point: FixedPoint,
    pub distrusted: bool,
}

/// A shell at which one coupling of the fixed point turns back.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TurningPoint {
    /// The coupling that turns, which is `r` or `u`.
    pub turning_coupling: &'static str,
    pub is_maximum: bool,
    #[serde(flatten)]
    pub shell: PathPoint,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Path {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub cutoff: u32,
    /// The shells that have a fixed point, from the thinnest on.
    pub shells: Vec<PathPoint>,
    pub turning_points: Vec<TurningPoint>,
    #[serde(skip)]
    pub noises: Noises,
}

impl Path {
    /// Gives the path of each cutoff at which several of the sorted `shells` have a fixed point.
    pub fn all(shells: &[Shell]) -> Vec<Self> {
        let by_cutoff = shells.chunk_by(|a, b| (a.class, a.cutoff) == (b.class, b.cutoff));
        by_cutoff.map(Self::new).filter(|path| path.shells.len() > 1).collect()
    }

    fn new(of_cutoff: &[Shell]) -> Self {
        let mut shells = Vec::new();
        // The largest inner cutoff, which comes last, makes the thinnest shell.
        for &Shell { inner_cutoff, b, fixed_point, distrusted, .. } in of_cutoff.iter().rev() {
            if let Some(fixed_point) = fixed_point {
                shells.push(PathPoint { inner_cutoff, b, fixed_point, distrusted });
            }
        }
        let turns_of_r = turning_points(&shells, "r", |point| point.r);
        let turns_of_u = turning_points(&shells, "u", |point| point.u);
        Self {
            class: of_cutoff[0].class,
            cutoff: of_cutoff[0].cutoff,
            turning_points: [turns_of_r, turns_of_u].concat(),
            noises: noises(&shells),
            shells,
        }
    }
}

/// Finds the shells at which the `coupling` with this `name` turns back.
fn turning_points(
    shells: &[PathPoint],
    name: &'static str,
    coupling: fn(FixedPoint) -> TotalEstimate,
) -> Vec<TurningPoint> {
    // The shells share their systematic errors, so those cannot make a turn.
    let path = Vec::from_iter(shells.iter().map(|shell| coupling(shell.fixed_point).statistical()));
    let mut points = Vec::new();
    for (place, is_maximum) in turns(&path) {
        points.push(TurningPoint { turning_coupling: name, is_maximum, shell: shells[place] });
    }
    points
}

/// Says how the errors along a path are correlated. Each shell has its own statistical error, and
/// all share the systematic one.
fn noises(shells: &[PathPoint]) -> Noises {
    let noise = |column: fn(FixedPoint) -> TotalEstimate| {
        Noise::of_sources(shells.iter().map(|shell| {
            let found = column(shell.fixed_point);
            vec![
                (Some(shell.inner_cutoff), found.statistical_error),
                (None, found.systematic_error),
            ]
        }))
    };
    Noises::from([
        ("shells/r", noise(|point| point.r)),
        ("shells/u", noise(|point| point.u)),
        ("shells/nu", noise(|point| point.nu)),
        ("shells/y_t", noise(|point| point.y_t)),
        ("shells/omega", noise(|point| point.omega)),
    ])
}
