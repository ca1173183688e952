//! The derivatives that a membrane's coupled chains have measured, as its report has them.

use crate::energy::Model;
use crate::sampling::{Derivatives, OnMembrane, Variable, low_classes};
use engine::mc::Record;
use engine::report::Noises;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise};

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

/// Pools the coupled chains. Walkers on different grids cannot be pooled, so the grid with the most
/// trajectories counts.
pub fn coupled_chains<P: OnMembrane>(model: Model, walkers: &[&Record<P>]) -> Option<Derivatives> {
    let records = walkers.iter().filter_map(|record| record.observed()?.derivatives());
    Derivatives::by_grid(model, records).into_iter().max_by_key(|own| own.trajectories)
}

/// Picks the derivatives of the low modes on the axes, and adds their noises to `noises`.
pub fn axial_derivatives(model: Model, all: &Derivatives, noises: &mut Noises) -> Vec<Derivative> {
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
