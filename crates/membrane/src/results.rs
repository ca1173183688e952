//! One free membrane's height, correlation function and elastic response, over all of its walkers.

use crate::energy::{CutoffShape, Model, Tension};
use crate::sampling::{Derivatives, HeightRecord, OnMembrane, Variable, low_classes};
use engine::mc::{Record, any_distrusted, by_sweeps, mean_of_estimates, pooled};
use engine::report::Noises;
use fourier::Mode;
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Noise};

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
    pub fn new<P: OnMembrane>(walkers: &[&Record<P>], warnings: &mut Vec<Warning>) -> Option<Self> {
        let system = walkers[0].task.key.membrane().system;
        let mut parts: Vec<(&Record<P>, &HeightRecord)> = Vec::new();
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
        let measured = Vec::from_iter(parts.iter().map(|&(record, _)| record));
        let height = pooled(&measured, |heights, tau_int| {
            heights.mean_square_height.coarsened(tau_int).resampled()
        })?;
        let response = pooled(&measured, |heights, tau_int| {
            heights.elasticity.as_ref()?.response(system.coupling(), tau_int)
        });
        let response = response.map_or(Vec::new(), |response| response.estimates());
        let mut curves = Curves { walkers: &parts, noises: Noises::new() };
        let [green, green_x, green_y] = [0, 1, 2].map(|axis| curves.green(system.model(), axis));
        let screening = curves.screening();
        let taus =
            by_sweeps(parts.iter().map(|(record, _)| (record.sweeps, record.tau_int)).collect());
        let coupled = coupled_chains(system.model(), walkers);
        let distrusted =
            any_distrusted(walkers) || coupled.as_ref().is_some_and(|all| all.are_contradictory);
        let (derivatives, mut all_noises) =
            coupled.map(|all| derivatives(system.model(), &all)).unwrap_or_default();
        all_noises.extend(curves.noises);
        Some(Self {
            size: system.size,
            cutoff: system.cutoff,
            young_modulus: system.young_modulus,
            cutoff_shape: system.cutoff_shape,
            components: system.components,
            tension: system.tension,
            mean_square_height: height.estimate(0),
            contraction_x: response.first().copied(),
            contraction_y: response.get(1).copied(),
            compliance_xx: response.get(2).copied(),
            compliance_yy: response.get(3).copied(),
            compliance_xy: response.get(4).copied(),
            tau_int: taus.iter().map(|(weight, tau)| weight * tau).sum(),
            walkers: parts.len(),
            sweeps: parts.iter().map(|(record, _)| record.sweeps).sum(),
            cpu_seconds: parts.iter().map(|(record, _)| record.cpu_seconds).sum(),
            distrusted,
            derivatives,
            noises: all_noises,
            green,
            green_x,
            green_y,
            screening: (1..).zip(screening).map(|(m, ratio)| Screening { m, ratio }).collect(),
        })
    }
}

/// Walkers on different grids are not pooled. Those with the most trajectories count.
fn coupled_chains<P: OnMembrane>(model: Model, walkers: &[&Record<P>]) -> Option<Derivatives> {
    let of_grids = Derivatives::by_grid(
        model,
        walkers.iter().filter_map(|record| record.observed().and_then(HeightRecord::derivatives)),
    );
    of_grids.into_iter().max_by_key(|own| own.trajectories)
}

fn derivatives(model: Model, all: &Derivatives) -> (Vec<Derivative>, Noises) {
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
    (
        on_axes.iter().map(row).collect(),
        DERIVATIVE_COLUMNS.into_iter().zip((0..).map(noise)).collect(),
    )
}

/// Pools the curves of some walkers, and gathers the noises of those whose blocks all have kept.
struct Curves<'a, P: OnMembrane> {
    walkers: &'a [(&'a Record<P>, &'a HeightRecord)],
    noises: Noises,
}

impl<P: OnMembrane> Curves<'_, P> {
    /// That of [`GREEN_COLUMNS`] with this index.
    fn green(&mut self, model: Model, axis: usize) -> Vec<Green> {
        let stored = |heights: &HeightRecord| {
            let (modes, greens) = match axis {
                0 => (Vec::from_iter(model.classes()), &heights.q4_green),
                _ => (Vec::from_iter(model.quadrant()), &heights.directed_green),
            };
            let is_on_axis = |m: &Mode| if axis == 2 { m.x == 0 } else { m.y == 0 };
            let on_axis = modes.into_iter().zip(greens).filter(|(m, _)| is_on_axis(m));
            let sweeps = heights.mean_square_height.sweeps.iter().sum();
            Some((sweeps, on_axis.map(|(_, &green)| green).collect()))
        };
        let curve = self.pool(GREEN_COLUMNS[axis], |heights| heights.axial_green.get(axis), stored);
        (1..).zip(curve).map(|(m, q4_green)| Green { m, q4_green }).collect()
    }

    fn screening(&mut self) -> Vec<Estimate> {
        self.pool(
            SCREENING_COLUMN,
            |heights| heights.elasticity.as_ref()?.screening_blocks.as_ref(),
            |heights| {
                let elasticity = heights.elasticity.as_ref()?;
                let sweeps = elasticity.moments.sweeps.iter().sum();
                (!elasticity.screening.is_empty()).then(|| (sweeps, elasticity.screening.clone()))
            },
        )
    }

    /// From the `blocks`. Older results files lack those, and give the sweeps and the `stored` means.
    fn pool(
        &mut self,
        column: &'static str,
        blocks: impl Fn(&HeightRecord) -> Option<&BlockTable>,
        stored: impl Fn(&HeightRecord) -> Option<(u64, Vec<Estimate>)>,
    ) -> Vec<Estimate> {
        let have_blocks = self.walkers.iter().all(|(_, heights)| blocks(heights).is_some());
        let records = Vec::from_iter(self.walkers.iter().map(|&(record, _)| record));
        let mean =
            pooled(&records, |heights, tau_int| blocks(heights)?.coarsened(tau_int).resampled());
        match mean.filter(|_| have_blocks) {
            Some(mean) => {
                self.noises.insert(column, Noise::of_blocks(&mean));
                mean.estimates()
            }
            None => {
                let means = self.walkers.iter().filter_map(|(_, heights)| stored(heights));
                mean_of_estimates(means.collect())
            }
        }
    }
}
