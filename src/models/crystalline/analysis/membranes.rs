//! One free membrane's height, correlation function and elastic response, over all of its walkers.

use crate::models::crystalline::Record;
use crate::models::crystalline::energy::{CutoffShape, Model, Tension};
use crate::models::crystalline::sampling::{Derivatives, HeightRecord, Variable, low_classes};
use crate::models::prelude::*;

/// In the order of a record's `axial_green`.
pub const GREEN_COLUMNS: [&str; 3] = ["green/q4_green", "green_x/q4_green", "green_y/q4_green"];
pub const SCREENING_COLUMN: &str = "screening/ratio";

/// The results of one free membrane.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Membrane {
    pub size: u32,
    pub cutoff: u32,
    pub young_modulus: f64,
    pub cutoff_shape: CutoffShape,
    pub components: u32,
    pub tension: Tension,
    pub mean_square_height: Estimate,
    /// These five are `None` for tasks of format 1, and `screening` is then empty.
    pub contraction_x: Option<Estimate>,
    pub contraction_y: Option<Estimate>,
    pub compliance_xx: Option<Estimate>,
    pub compliance_yy: Option<Estimate>,
    pub compliance_xy: Option<Estimate>,
    pub tau_int: f64,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    pub green: Vec<Green>,
    /// Each axis alone, under unequal tensions; empty otherwise.
    pub green_x: Vec<Green>,
    pub green_y: Vec<Green>,
    pub screening: Vec<Screening>,
    /// Empty without coupled chains.
    pub derivatives: Vec<Derivative>,
    #[serde(skip)]
    pub noises: Noises,
}

/// q⁴⟨|f(q)|²⟩/L² of one component, averaged over the modes (m, 0) and (0, m).
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Green {
    pub m: u32,
    pub q4_green: Estimate,
}

/// K(M)/K, averaged over M = (m, 0) and (0, m).
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Screening {
    pub m: u32,
    pub ratio: Estimate,
}

/// The derivatives of ln G(m) and ln K(M)/K on the axes: by ln l at fixed u, and by ln u at fixed l.
/// Each is `None` if the observable itself is lost in its noise.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Derivative {
    pub m: u32,
    pub green_by_cutoff: Option<Estimate>,
    pub screening_by_cutoff: Option<Estimate>,
    pub green_by_coupling: Option<Estimate>,
    pub screening_by_coupling: Option<Estimate>,
}

const DERIVATIVE_COLUMNS: [&str; 4] = [
    "derivatives/green_by_cutoff",
    "derivatives/screening_by_cutoff",
    "derivatives/green_by_coupling",
    "derivatives/screening_by_coupling",
];

impl Membrane {
    pub fn new(walkers: &[&Record], warnings: &mut Vec<Warning>) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let mut parts: Vec<(&Record, &HeightRecord)> = Vec::new();
        for record in walkers {
            let Some(heights) = record.observed() else { continue };
            if heights.q4_green.is_empty() {
                warnings.push(warning!(
                    "single-sweep",
                    "{} is left out: one sweep gives no error",
                    record.task.key
                ));
            } else {
                parts.push((record, heights));
            }
        }
        let height = mean_of(parts.iter().filter_map(|(record, heights)| {
            Some((record.sweeps, vec![heights.mean_square_height(record.tau_int)?]))
        }));
        let green = mean_of(parts.iter().map(|(record, heights)| {
            let classes = system.model().classes().zip(&heights.q4_green);
            (record.sweeps, classes.filter(|(m, _)| m.y == 0).map(|(_, &green)| green).collect())
        }));
        let along = |is_on_axis: fn(&Mode) -> bool| {
            numbered(mean_of(parts.iter().map(|(record, heights)| {
                let all = system.model().quadrant().zip(&heights.directed_green);
                (
                    record.sweeps,
                    all.filter(|(m, _)| is_on_axis(m)).map(|(_, &green)| green).collect(),
                )
            })))
        };
        let elastic = || {
            parts.iter().filter_map(|(record, heights)| {
                let elasticity = heights.elasticity.as_ref()?;
                let response = elasticity.response(system.coupling(), record.tau_int)?.estimates();
                Some((elasticity.moments.sweeps.iter().sum(), response, &elasticity.screening))
            })
        };
        let response = mean_of(elastic().map(|(sweeps, response, _)| (sweeps, response)));
        let screening =
            mean_of(elastic().map(|(sweeps, _, screening)| (sweeps, screening.clone())));
        let taus =
            by_sweeps(parts.iter().map(|(record, _)| (record.sweeps, record.tau_int)).collect());
        let (derivatives, mut all_noises) =
            derivatives(system.model(), walkers).unwrap_or_default();
        all_noises.extend(noises(&parts));
        Some(Self {
            size: system.size,
            cutoff: system.cutoff,
            young_modulus: system.young_modulus,
            cutoff_shape: system.cutoff_shape,
            components: system.components,
            tension: system.tension,
            mean_square_height: *height.first()?,
            contraction_x: response.first().copied(),
            contraction_y: response.get(1).copied(),
            compliance_xx: response.get(2).copied(),
            compliance_yy: response.get(3).copied(),
            compliance_xy: response.get(4).copied(),
            tau_int: taus.iter().map(|(weight, tau)| weight * tau).sum(),
            walkers: parts.len(),
            sweeps: parts.iter().map(|(record, _)| record.sweeps).sum(),
            cpu_seconds: parts.iter().map(|(record, _)| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers),
            derivatives,
            noises: all_noises,
            green: numbered(green),
            green_x: along(|m| m.y == 0),
            green_y: along(|m| m.x == 0),
            screening: (1..).zip(screening).map(|(m, ratio)| Screening { m, ratio }).collect(),
        })
    }
}

/// Walkers on different grids are not pooled. Those with the most trajectories count.
fn derivatives(model: Model, walkers: &[&Record]) -> Option<(Vec<Derivative>, Noises)> {
    let of_grids =
        Derivatives::by_grid(model, walkers.iter().filter_map(|record| record.derivatives()));
    let all = of_grids.into_iter().max_by_key(|own| own.trajectories)?;
    let classes = low_classes(model);
    let on_axes = Vec::from_iter((0..classes.len()).filter(|&class| classes[class].y == 0));
    // In the order of `DERIVATIVE_COLUMNS`.
    let column = |kind: usize, class: usize| {
        all.column(Variable::BOTH[kind / 2], kind % 2 * classes.len() + class)
    };
    let row = |&class: &usize| {
        let [green_by_cutoff, screening_by_cutoff, green_by_coupling, screening_by_coupling] =
            std::array::from_fn(|kind| Some(all.of_logs.estimate(column(kind, class)?)));
        let m = classes[class].x as u32;
        Derivative {
            m,
            green_by_cutoff,
            screening_by_cutoff,
            green_by_coupling,
            screening_by_coupling,
        }
    };
    let noise = |kind: usize| {
        let pick = |row: &[f64]| {
            on_axes
                .iter()
                .map(|&class| column(kind, class).map_or(0.0, |index| row[index]))
                .collect()
        };
        Noise::of_blocks(&all.of_logs.map_linear(pick))
    };
    Some((
        on_axes.iter().map(row).collect(),
        DERIVATIVE_COLUMNS.into_iter().zip((0..).map(noise)).collect(),
    ))
}

/// Those of the curves whose blocks every walker has kept.
fn noises(walkers: &[(&Record, &HeightRecord)]) -> Noises {
    let noise = |blocks: &dyn Fn(&HeightRecord) -> Option<&BlockTable>| {
        let of_walker = |&(record, heights): &(&Record, &HeightRecord)| {
            let blocks = blocks(heights)?;
            Some((blocks.sweeps.iter().sum(), blocks.coarsened(record.tau_int).resampled()?))
        };
        Some(Noise::of_blocks(&mean_of_walkers(
            walkers.iter().map(of_walker).collect::<Option<_>>()?,
        )?))
    };
    let screening = noise(&|heights| heights.elasticity.as_ref()?.screening_blocks.as_ref());
    let green = (GREEN_COLUMNS.into_iter().enumerate())
        .map(|(axis, column)| (column, noise(&|heights| heights.axial_green.get(axis))));
    let all = green.chain([(SCREENING_COLUMN, screening)]);
    all.filter_map(|(column, noise)| Some((column, noise?))).collect()
}

fn numbered(green: Vec<Estimate>) -> Vec<Green> {
    (1..).zip(green).map(|(m, q4_green)| Green { m, q4_green }).collect()
}

/// The mean of each estimate over the walkers, given with their sweeps.
fn mean_of(walkers: impl Iterator<Item = (u64, Vec<Estimate>)>) -> Vec<Estimate> {
    let walkers = by_sweeps(walkers.collect());
    let count = walkers.iter().map(|(_, estimates)| estimates.len()).min().unwrap_or(0);
    let mean = |i| {
        Estimate::weighted_sum(
            walkers.iter().map(|(weight, estimates): &(f64, Vec<_>)| (*weight, estimates[i])),
        )
    };
    (0..count).map(mean).collect()
}
