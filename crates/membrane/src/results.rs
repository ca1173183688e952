//! One free membrane's height, correlation function and elastic response, over all of its walkers.
//!
//! The walkers are pooled by their blocks, so that the noise of every curve keeps its correlations.

use crate::energy::{CutoffShape, Model, Tension};
use crate::sampling::{Derivatives, HeightRecord, OnMembrane, Variable, low_classes};
use engine::mc::{Record, any_distrusted, by_sweeps, mean_of_estimates, pooled};
use engine::report::Noises;
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Noise};

/// The names of G's noises in a report: for the mean of both axes, along x, and along y.
pub const GREEN_COLUMNS: [&str; 3] = ["green/q4_green", "green_x/q4_green", "green_y/q4_green"];
/// The name of the noise of K(M)/K in a report.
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
    /// The share of the length that the ripples take up. Tasks of format 1 have no contractions, no
    /// compliances and no `screening`.
    pub contraction_x: Option<Estimate>,
    pub contraction_y: Option<Estimate>,
    /// K times the drop of the contraction with the tension.
    pub compliance_xx: Option<Estimate>,
    pub compliance_yy: Option<Estimate>,
    pub compliance_xy: Option<Estimate>,
    /// The autocorrelation time in sweeps, as the mean over the walkers.
    pub tau_int: f64,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    pub green: Vec<Green>,
    /// G along x alone. It and `green_y` are empty unless the axes differ.
    pub green_x: Vec<Green>,
    pub green_y: Vec<Green>,
    pub screening: Vec<Screening>,
    /// The list is empty without coupled chains.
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

/// The derivatives of ln G(m) and ln K(M)/K on the axes: by ln l at fixed u, and by ln u at fixed
/// l. Each is `None` if the observable itself is lost in its noise.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Derivative {
    pub m: u32,
    pub green_by_cutoff: Option<Estimate>,
    pub screening_by_cutoff: Option<Estimate>,
    pub green_by_coupling: Option<Estimate>,
    pub screening_by_coupling: Option<Estimate>,
}

/// The waves over which a curve of G runs. The order is that of [`GREEN_COLUMNS`], and of a
/// record's `axial_green`.
#[derive(Clone, Copy)]
enum Axes {
    Both,
    X,
    Y,
}

/// A walker that has measured for long enough to give errors.
struct Walker<'a, P: OnMembrane> {
    record: &'a Record<P>,
    heights: &'a HeightRecord,
}

impl Membrane {
    /// Pools the walkers of one membrane. There is no result if none of them gives an error.
    pub fn new<P: OnMembrane>(walkers: &[&Record<P>], warnings: &mut Vec<Warning>) -> Option<Self> {
        let system = walkers[0].task.key.membrane().system;
        let model = system.model();
        let counted = counted_walkers(walkers, warnings);
        let records = Vec::from_iter(counted.iter().map(|walker| walker.record));

        let height = pooled(&records, |heights, tau_int| {
            heights.mean_square_height.coarsened(tau_int).resampled()
        })?;
        let response = pooled(&records, |heights, tau_int| {
            heights.elasticity.as_ref()?.response(system.coupling(), tau_int)
        });
        let [contraction_x, contraction_y, compliance_xx, compliance_yy, compliance_xy] =
            std::array::from_fn(|column| Some(response.as_ref()?.estimate(column)));

        let mut noises = Noises::new();
        let coupled = coupled_chains(model, walkers);
        let derivatives = match &coupled {
            Some(all) => axial_derivatives(model, all, &mut noises),
            None => Vec::new(),
        };
        let mut curves = Curves { walkers: &counted, noises };
        let taus =
            by_sweeps(records.iter().map(|record| (record.sweeps, record.tau_int)).collect());
        Some(Self {
            size: system.size,
            cutoff: system.cutoff,
            young_modulus: system.young_modulus,
            cutoff_shape: system.cutoff_shape,
            components: system.components,
            tension: system.tension,
            mean_square_height: height.estimate(0),
            contraction_x,
            contraction_y,
            compliance_xx,
            compliance_yy,
            compliance_xy,
            tau_int: taus.iter().map(|(weight, tau)| weight * tau).sum(),
            walkers: records.len(),
            sweeps: records.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: records.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers) || coupled.is_some_and(|all| all.are_contradictory),
            green: curves.green(model, Axes::Both),
            green_x: curves.green(model, Axes::X),
            green_y: curves.green(model, Axes::Y),
            screening: curves.screening(),
            derivatives,
            noises: curves.noises,
        })
    }
}

/// Leaves out the walkers with a single sweep, and warns of each.
fn counted_walkers<'a, P: OnMembrane>(
    records: &[&'a Record<P>],
    warnings: &mut Vec<Warning>,
) -> Vec<Walker<'a, P>> {
    let mut walkers = Vec::new();
    for &record in records {
        let Some(heights) = record.observed() else { continue };
        if heights.q4_green.is_empty() {
            warnings.push(warning!(
                "single-sweep",
                "{} is left out: one sweep gives no error",
                record.task.key
            ));
        } else {
            walkers.push(Walker { record, heights });
        }
    }
    walkers
}

/// Pools the coupled chains. Walkers on different grids cannot be pooled, so the grid with the most
/// trajectories counts.
fn coupled_chains<P: OnMembrane>(model: Model, walkers: &[&Record<P>]) -> Option<Derivatives> {
    let records = walkers.iter().filter_map(|record| record.observed()?.derivatives());
    Derivatives::by_grid(model, records).into_iter().max_by_key(|own| own.trajectories)
}

/// Picks the derivatives of the low modes on the axes, and adds their noises to `noises`.
fn axial_derivatives(model: Model, all: &Derivatives, noises: &mut Noises) -> Vec<Derivative> {
    let classes = low_classes(model);
    let on_axes = Vec::from_iter((0..classes.len()).filter(|&class| classes[class].y == 0));
    // The observables are G of each class, and then K(M) of each.
    let (first_green, first_screening) = (0, classes.len());
    let mut curve = |name: &'static str, variable: Variable, first: usize| {
        let columns =
            Vec::from_iter(on_axes.iter().map(|class| all.column(variable, first + class)));
        let pick =
            |row: &[f64]| columns.iter().map(|column| column.map_or(0.0, |i| row[i])).collect();
        noises.insert(name, Noise::of_blocks(&all.of_logs.map_linear(pick)));
        Vec::from_iter(columns.iter().map(|column| column.map(|i| all.of_logs.estimate(i))))
    };
    let green_by_cutoff = curve("derivatives/green_by_cutoff", Variable::Cutoff, first_green);
    let screening_by_cutoff =
        curve("derivatives/screening_by_cutoff", Variable::Cutoff, first_screening);
    let green_by_coupling = curve("derivatives/green_by_coupling", Variable::Coupling, first_green);
    let screening_by_coupling =
        curve("derivatives/screening_by_coupling", Variable::Coupling, first_screening);

    let mut rows = Vec::new();
    for (row, &class) in on_axes.iter().enumerate() {
        rows.push(Derivative {
            m: classes[class].x as u32,
            green_by_cutoff: green_by_cutoff[row],
            screening_by_cutoff: screening_by_cutoff[row],
            green_by_coupling: green_by_coupling[row],
            screening_by_coupling: screening_by_coupling[row],
        });
    }
    rows
}

/// Pools the curves of some walkers, and gathers the noises of those whose blocks all have kept.
struct Curves<'a, P: OnMembrane> {
    walkers: &'a [Walker<'a, P>],
    noises: Noises,
}

impl<P: OnMembrane> Curves<'_, P> {
    fn green(&mut self, model: Model, axes: Axes) -> Vec<Green> {
        let curve = self.pool(
            GREEN_COLUMNS[axes as usize],
            |heights| heights.axial_green.get(axes as usize),
            |heights| {
                let sweeps = heights.mean_square_height.sweeps.iter().sum();
                Some((sweeps, stored_green(model, heights, axes)))
            },
        );
        (1..).zip(curve).map(|(m, q4_green)| Green { m, q4_green }).collect()
    }

    fn screening(&mut self) -> Vec<Screening> {
        let curve = self.pool(
            SCREENING_COLUMN,
            |heights| heights.elasticity.as_ref()?.screening_blocks.as_ref(),
            |heights| {
                let elasticity = heights.elasticity.as_ref()?;
                let sweeps = elasticity.moments.sweeps.iter().sum();
                (!elasticity.screening.is_empty()).then(|| (sweeps, elasticity.screening.clone()))
            },
        );
        (1..).zip(curve).map(|(m, ratio)| Screening { m, ratio }).collect()
    }

    /// Pools one curve from the walkers' `blocks`. Older results files lack those, and then each
    /// walker gives its sweeps and its `stored` means instead.
    fn pool(
        &mut self,
        column: &'static str,
        blocks: impl Fn(&HeightRecord) -> Option<&BlockTable>,
        stored: impl Fn(&HeightRecord) -> Option<(u64, Vec<Estimate>)>,
    ) -> Vec<Estimate> {
        if self.walkers.iter().all(|walker| blocks(walker.heights).is_some()) {
            let records = Vec::from_iter(self.walkers.iter().map(|walker| walker.record));
            let mean = pooled(&records, |heights, tau_int| {
                blocks(heights)?.coarsened(tau_int).resampled()
            });
            if let Some(mean) = mean {
                self.noises.insert(column, Noise::of_blocks(&mean));
                return mean.estimates();
            }
        }
        mean_of_estimates(self.walkers.iter().filter_map(|walker| stored(walker.heights)).collect())
    }
}

/// Picks the waves on some `axes` from the means that a record has for every mode.
fn stored_green(model: Model, heights: &HeightRecord, axes: Axes) -> Vec<Estimate> {
    let (modes, greens) = match axes {
        Axes::Both => (Vec::from_iter(model.classes()), &heights.q4_green),
        Axes::X | Axes::Y => (Vec::from_iter(model.quadrant()), &heights.directed_green),
    };
    let mut on_axis = Vec::new();
    for (m, &green) in modes.into_iter().zip(greens) {
        let across = match axes {
            Axes::Both | Axes::X => m.y,
            Axes::Y => m.x,
        };
        if across == 0 {
            on_axis.push(green);
        }
    }
    on_axis
}
