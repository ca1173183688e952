//! How the fixed point of one cutoff's shells moves with their thickness b.

use super::shells::{FixedPoint, Shell};
use crate::system::UniversalityClass;
use engine::report::Noises;
use rg::{TotalEstimate, turns};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Noise;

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
    /// `r` or `u`.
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
    /// From the thinnest on.
    pub shells: Vec<PathPoint>,
    pub turning_points: Vec<TurningPoint>,
    #[serde(skip)]
    pub noises: Noises,
}

impl Path {
    /// Of each cutoff at which several of the sorted `shells` have a fixed point.
    pub fn all(shells: &[Shell]) -> Vec<Self> {
        let paths =
            shells.chunk_by(|a, b| (a.class, a.cutoff) == (b.class, b.cutoff)).map(Self::new);
        paths.filter(|path| path.shells.len() > 1).collect()
    }

    fn new(all: &[Shell]) -> Self {
        let point = |&Shell { inner_cutoff, b, fixed_point, distrusted, .. }| {
            Some(PathPoint { inner_cutoff, b, fixed_point: fixed_point?, distrusted })
        };
        let (shells, mut turning_points) =
            (Vec::from_iter(all.iter().rev().filter_map(point)), Vec::new());
        for (index, turning_coupling) in ["r", "u"].into_iter().enumerate() {
            // The shells share their systematic errors, which so cannot make a turn.
            let coupling =
                |shell: &PathPoint| [shell.fixed_point.r, shell.fixed_point.u][index].statistical();
            for (place, is_maximum) in turns(&Vec::from_iter(shells.iter().map(coupling))) {
                turning_points.push(TurningPoint {
                    turning_coupling,
                    is_maximum,
                    shell: shells[place],
                });
            }
        }
        let noises = noises(&shells);
        Self { class: all[0].class, cutoff: all[0].cutoff, shells, turning_points, noises }
    }
}

/// Each shell has its own statistical error, and all share the systematic one.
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
