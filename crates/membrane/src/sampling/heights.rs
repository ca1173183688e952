//! The running sums of a free membrane, and the record that they come to.
//!
//! Every task measures ⟨|φ(m)|²⟩ of each class of modes, and their sum, which is the mean square
//! height. The low modes enter both with their control variates, and so with far less noise. The
//! elastic response, the low modes' own blocks, G by direction and the mean shape under disorder
//! are parts with modules of their own.

use super::action::{Configuration, MeasurementBuffers};
use super::controls::Controls;
use super::correlation;
use super::coupled::{Coupled, DerivativeRecord};
use super::directions::Directions;
use super::elasticity::{ElasticRecord, Elasticity};
use super::low_modes::{LowModeRecord, LowModes};
use super::mean_shape::{MeanShape, ShapeRecord};
use super::observation::{Observation, class_squares};
use crate::energy::{Axes, Model, Sample, SavedField};
use crate::parameters::Parameters;
use fourier::Mode;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks, Estimate};

/// The running sums of a free membrane, in working units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// The first column is Σ_m |φ(m)|². The others are the sums of |φ|² over each class of the
    /// lattice. All are sums over the components too.
    blocks: Blocks,
    /// Σ_m |φ(m)|² without control variates. It gives the autocorrelation time.
    plain_sums: Binning,
    /// It starts at the next measurement, so in a task from format 1 it covers the later sweeps.
    #[serde(default)]
    elasticity: Option<Elasticity>,
    #[serde(default, rename = "long_waves")]
    low_modes: Option<LowModes>,
    #[serde(default)]
    controls: Controls,
    /// Only a square under unequal loads has it.
    #[serde(default)]
    directions: Option<Directions>,
    /// Only a disordered membrane has it.
    #[serde(default)]
    mean_shape: Option<MeanShape>,
}

/// What a free membrane has measured, in the paper's units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HeightRecord {
    pub mean_square_height: BlockTable,
    /// q⁴⟨|f(q)|²⟩/L² of one component, in the order of `Model::classes`. It is empty after a
    /// single sweep.
    pub q4_green: Vec<Estimate>,
    /// The last f(q), in the order of `Parameters::modes`, one component after the other.
    pub snapshot: Vec<Complex64>,
    /// Tasks of format 1 did not measure the elastic response.
    pub elasticity: Option<ElasticRecord>,
    /// Sheets keep the blocks of their low modes, and so do membranes with the soft cutoff.
    pub low_modes: Option<LowModeRecord>,
    /// In a square under unequal tensions or strains, `q4_green` in the order of `Model::quadrant`.
    pub directed_green: Vec<Estimate>,
    /// The blocks of `q4_green` at m = 1, 2, … along each of `Parameters::green_axes`. Older
    /// results files have none.
    pub axial_green: Vec<BlockTable>,
    /// ⟨f(r) f(0)⟩ at the `distances` along each of [`Axes::of`] its lattice. Only sheets measure it.
    pub correlations: Vec<BlockTable>,
    /// ⟨∇f(r)·∇f(0)⟩, likewise. Older results files have none.
    pub slope_correlations: Vec<BlockTable>,
    /// Only a disordered membrane has a mean shape.
    pub mean_shape: Option<ShapeRecord>,
    /// What the coupled chains have measured, if the task has any.
    pub derivatives: Option<DerivativeRecord>,
}

impl HeightRecord {
    pub fn derivatives(&self) -> Option<&DerivativeRecord> {
        self.derivatives.as_ref()
    }

    /// Returns the mean with its error, unless there is only a single sweep.
    pub fn mean_square_height(&self, tau_int: f64) -> Option<Estimate> {
        Some(self.mean_square_height.coarsened(tau_int).means()?[0])
    }
}

/// Counts the columns of [`Heights::blocks`].
fn column_count(model: Model) -> usize {
    1 + model.lattice().class_count()
}

/// Returns Σ_m |φ(m)|² from the sums over the classes, which have only one mode of each pair ±m.
fn total(class_squares: &[f64]) -> f64 {
    2.0 * class_squares.iter().sum::<f64>()
}

impl Heights {
    pub(super) fn empty(membrane: &Parameters, replicas: usize) -> Self {
        let model = membrane.model();
        Self {
            blocks: Blocks::new(column_count(model)).for_replicas(replicas),
            plain_sums: Binning::default(),
            elasticity: None,
            controls: Controls::default(),
            low_modes: membrane.keeps_low_modes().then(|| LowModes::new(model, replicas)),
            directions: membrane.measures_directions().then(|| Directions::new(model, replicas)),
            mean_shape: model.terms.disorder.map(|_| MeanShape::new(model)),
        }
    }

    /// Tells whether stored sums suit a task whose `replicas` have each measured this many
    /// `sweeps`.
    pub(super) fn suits(&self, membrane: &Parameters, replicas: usize, sweeps: u64) -> bool {
        let model = membrane.model();
        let elasticity_suits = match &self.elasticity {
            Some(part) => part.has_shape_of(model, replicas, sweeps),
            None => true,
        };
        let low_modes_suit = match &self.low_modes {
            Some(part) => membrane.keeps_low_modes() && part.has_shape_of(model, replicas, sweeps),
            None => !membrane.keeps_low_modes(),
        };
        let directions_suit = match &self.directions {
            Some(part) => {
                membrane.measures_directions() && part.has_shape_of(model, replicas, sweeps)
            }
            None => !membrane.measures_directions(),
        };
        let mean_shape_suits = match &self.mean_shape {
            Some(part) => {
                model.terms.disorder.is_some() && part.has_shape_of(model, replicas, sweeps)
            }
            None => model.terms.disorder.is_none(),
        };
        self.blocks.has_shape_of(column_count(model), sweeps..=sweeps)
            && self.blocks.replicas() == replicas
            && self.plain_sums.is_sound()
            && self.controls.is_sound()
            && elasticity_suits
            && low_modes_suit
            && directions_suit
            && mean_shape_suits
    }

    pub(super) fn has_whole_blocks(&self) -> bool {
        self.blocks.at_boundary()
    }

    /// Returns the autocorrelation time of the mean square height in sweeps, or that of the shape
    /// which disorder pins if that is longer.
    pub(super) fn height_tau_int(&self) -> f64 {
        self.plain_sums.tau_int().max(self.mean_shape.as_ref().map_or(0.0, MeanShape::tau_int))
    }

    /// Observes the `replica` that the action holds. In warm-up, only the control variates learn
    /// from it.
    pub(super) fn observe_replica(
        &mut self,
        replica: usize,
        action: &mut Configuration,
        is_measuring: bool,
    ) {
        let Configuration { field, modes, forces, buffers, instructions, .. } = action;
        let by_direction = self.directions.is_some();
        if !field.model().is_isotropic_and_clean() {
            if is_measuring {
                let squares = class_squares(field, modes);
                let observation =
                    Observation::new(field, modes, Vec::new(), &squares, by_direction);
                self.add(replica, field.model(), &[], observation);
            }
            return;
        }
        let MeasurementBuffers { classes, variates } =
            buffers.get_or_insert_with(|| MeasurementBuffers::new(field.model(), *instructions));
        let samples = variates.measure(field, forces.as_mut());
        if !is_measuring {
            self.learn(&samples);
            return;
        }
        let squares = variates.plain_squares();
        let observation = Observation::new(field, modes, samples, squares, by_direction);
        self.add(replica, field.model(), classes, observation);
    }

    /// Learns the multiples of the control variates, in warm-up.
    pub(super) fn learn(&mut self, samples: &[Sample]) {
        self.controls.learn(samples);
    }

    /// Adds one measurement. The replicas come in turn, and `classes` are those of the low modes.
    pub(super) fn add(
        &mut self,
        replica: usize,
        model: Model,
        classes: &[Mode],
        observation: Observation,
    ) {
        let lattice = model.lattice();
        let mut squares = observation.class_squares;
        self.plain_sums.push_of(replica, total(&squares));

        let low_values = self.controls.apply(&observation.samples);
        for (&class, values) in classes.iter().zip(&low_values) {
            let members = model.components as f64 * lattice.class_size(class);
            squares[lattice.class_index(class)] = members * values.square;
        }
        self.blocks.push_of(replica, [total(&squares)].into_iter().chain(squares));

        let replicas = self.blocks.replicas();
        let elasticity = self.elasticity.get_or_insert_with(|| Elasticity::new(model, replicas));
        elasticity.add(replica, observation.contractions, &observation.screening);
        if let Some(low_modes) = &mut self.low_modes {
            low_modes.add(replica, lattice, classes, &low_values);
        }
        if let Some(directions) = &mut self.directions {
            directions.add(replica, model, &observation.mirrored_squares);
        }
        if let (Some(mean_shape), Some(shape)) = (&mut self.mean_shape, &observation.shape) {
            mean_shape.add(replica, model, shape);
        }
    }

    /// Returns all that has been measured, in the paper's units.
    pub(super) fn to_record(
        &self,
        membrane: &Parameters,
        field: &SavedField,
        coupled: &Coupled,
    ) -> HeightRecord {
        let (system, model) = (membrane.system, membrane.model());
        let tau_int = self.height_tau_int();
        let class_squares = self.blocks.table(1..column_count(model));

        let distinct_axes = Axes::of(model.lattice()).iter().copied();
        let mut axial_green = Vec::from_iter(
            distinct_axes.clone().map(|axes| axial_green(model, axes, &class_squares)),
        );
        let mut directed_green = Vec::new();
        if let Some(directions) = &self.directions {
            axial_green.extend(directions.on_axes(model));
            directed_green = directions.record(model, tau_int);
        }
        let correlated_axes = distinct_axes.filter(|_| membrane.additions.measures_correlation);
        let correlations = |weight: &dyn Fn(Mode) -> f64| {
            let along = |axes| correlation::from_classes(model, axes, &class_squares, weight);
            correlated_axes.clone().map(|axes| along(axes).scaled(system.area_unit())).collect()
        };
        let q_squared = |m| system.wave_number_unit().powi(2) * model.lattice().norm_squared(m);
        HeightRecord {
            mean_square_height: self.blocks.table(0..1).scaled(system.area_unit()),
            q4_green: green_by_class(model, &class_squares, tau_int),
            snapshot: field.amplitudes.iter().map(|phi| phi * system.amplitude_unit()).collect(),
            elasticity: self.elasticity.as_ref().map(|part| part.record(model, tau_int)),
            low_modes: self.low_modes.as_ref().map(|part| part.record(model)),
            directed_green,
            axial_green,
            correlations: correlations(&|_| 1.0),
            slope_correlations: correlations(&q_squared),
            mean_shape: self.mean_shape.as_ref().map(|part| part.record(membrane)),
            derivatives: coupled.chains.as_ref().map(|chains| chains.record(model)),
        }
    }
}

/// Returns the factor that turns the sum of |φ|² over a `class` into |m|⁴ |φ|² of one mode and
/// component.
fn green_factor(model: Model, class: Mode) -> f64 {
    let lattice = model.lattice();
    lattice.norm_fourth(class) / (model.components as f64 * lattice.class_size(class))
}

/// Returns the blocks of |m|⁴ G for the classes along some `axes`.
fn axial_green(model: Model, axes: Axes, class_squares: &BlockTable) -> BlockTable {
    let on_axis = model.classes().filter(|m| axes.pick([m.y, m.x]) == 0);
    class_squares.picked(on_axis.map(|m| (model.lattice().class_index(m), green_factor(model, m))))
}

/// Returns |m|⁴ G for each class within the cutoff, or nothing after a single sweep.
fn green_by_class(model: Model, class_squares: &BlockTable, tau_int: f64) -> Vec<Estimate> {
    let Some(sums) = class_squares.coarsened(tau_int).means() else { return Vec::new() };
    let green = |m| sums[model.lattice().class_index(m)].scaled(green_factor(model, m));
    model.classes().map(green).collect()
}
