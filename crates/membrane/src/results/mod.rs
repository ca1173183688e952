//! One free membrane's height, correlation function and elastic response, over all of its chains.
//!
//! The walkers of a clean membrane are pooled by their blocks, so that the noise of every curve
//! keeps its correlations. Under disorder, each realisation takes the place of a block.

mod averages;
mod curves;
mod derivatives;
mod equilibrium;

pub use averages::{Chains, Split};
pub use curves::{Green, Screening, frozen_column, green_column, screening_column, thermal_column};
pub use derivatives::Derivative;
pub use equilibrium::Equilibrium;

use crate::energy::{Axes, CutoffShape, Tension};
use crate::sampling::OnMembrane;
use engine::mc::{Record, any_distrusted, by_sweeps};
use engine::report::Noises;
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// The results of one free membrane.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Membrane {
    pub size: u32,
    pub cutoff: u32,
    pub young_modulus: f64,
    pub cutoff_shape: CutoffShape,
    pub components: u32,
    pub tension: Tension,
    /// The strength f of its random curvature.
    pub disorder: f64,
    /// The draws of the disorder over which the results are averaged. A clean membrane has 0.
    pub realisations: usize,
    pub mean_square_height: Estimate,
    /// The part of that height which disorder freezes in. It is exactly 0 without a random force.
    pub frozen_mean_square_height: Estimate,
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
    /// The checks that the chains of a disordered membrane are in equilibrium.
    pub equilibrium: Option<Equilibrium>,
    /// G as the mean of the two axes. A rectangle or an anisotropic sheet has none.
    pub green: Vec<Green>,
    /// G along x alone. It and `green_y` are empty unless the axes differ.
    pub green_x: Vec<Green>,
    pub green_y: Vec<Green>,
    pub screening: Vec<Screening>,
    /// K(M)/K along x and along y. These take the place of `screening` where it has no mean.
    #[serde(skip)]
    pub screening_by_axis: [Vec<Screening>; 2],
    /// The list is empty without coupled chains.
    pub derivatives: Vec<Derivative>,
    #[serde(skip)]
    pub noises: Noises,
}

impl Membrane {
    /// Averages the `records` of one membrane. There is no result if they give no error.
    pub fn new<P: OnMembrane>(records: &[&Record<P>], warnings: &mut Vec<Warning>) -> Option<Self> {
        Self::of(&Chains::new(records, warnings)?, warnings)
    }

    /// Does the same for `chains` that the caller has a use for too.
    pub fn of<P: OnMembrane>(chains: &Chains<P>, warnings: &mut Vec<Warning>) -> Option<Self> {
        let (records, parameters) = (chains.records(), chains.membrane());
        let (system, model) = (parameters.system, parameters.model());
        let (height, response) = (chains.mean_square_height()?, chains.response());
        let [contraction_x, contraction_y, compliance_xx, compliance_yy, compliance_xy] =
            std::array::from_fn(|column| Some(response.as_ref()?.estimate(column)));

        let mut noises = Noises::new();
        let coupled = derivatives::coupled_chains(model, records);
        let derivatives = match &coupled {
            Some(all) => derivatives::axial_derivatives(model, all, &mut noises),
            None => Vec::new(),
        };
        let equilibrium = Equilibrium::of(chains, &height);
        let doubt = equilibrium.and_then(|checks| checks.doubt(chains));
        let distrusted = any_distrusted(records)
            || doubt.is_some()
            || coupled.is_some_and(|all| all.are_contradictory);
        warnings.extend(doubt);
        let taus =
            by_sweeps(records.iter().map(|record| (record.sweeps, record.tau_int)).collect());
        Some(Self {
            size: system.size,
            cutoff: system.cutoff,
            young_modulus: system.young_modulus,
            cutoff_shape: system.cutoff_shape,
            components: system.components,
            tension: system.tension,
            disorder: parameters.disorder,
            realisations: chains.realisation_count(),
            mean_square_height: height.whole.estimate(0),
            frozen_mean_square_height: height.frozen.estimate(0),
            contraction_x,
            contraction_y,
            compliance_xx,
            compliance_yy,
            compliance_xy,
            tau_int: taus.iter().map(|(weight, tau)| weight * tau).sum(),
            walkers: records.len(),
            sweeps: records.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: records.iter().map(|record| record.cpu_seconds).sum(),
            distrusted,
            equilibrium,
            green: curves::green(chains, Axes::Both, &mut noises),
            green_x: curves::green(chains, Axes::X, &mut noises),
            green_y: curves::green(chains, Axes::Y, &mut noises),
            screening: curves::screening(chains, Axes::Both, &mut noises),
            screening_by_axis: [Axes::X, Axes::Y]
                .map(|axes| curves::screening(chains, axes, &mut noises)),
            derivatives,
            noises,
        })
    }

    /// Returns G along some `axes`. The list is empty if it was not measured that way.
    pub fn green_along(&self, axes: Axes) -> &[Green] {
        match axes {
            Axes::Both => &self.green,
            Axes::X => &self.green_x,
            Axes::Y => &self.green_y,
        }
    }

    /// Returns K(M)/K along some `axes`, likewise.
    pub fn screening_along(&self, axes: Axes) -> &[Screening] {
        match axes {
            Axes::Both => &self.screening,
            Axes::X => &self.screening_by_axis[0],
            Axes::Y => &self.screening_by_axis[1],
        }
    }
}
