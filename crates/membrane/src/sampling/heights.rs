//! Measurements on the free membrane: ⟨|φ(m)|²⟩ for every mode, and the mean square height.

use super::action::{Configuration, MeasurementBuffers};
use super::controls::Controls;
use super::correlation;
use super::coupled::DerivativeRecord;
use super::directions::Directions;
use super::elasticity::{ElasticRecord, Elasticity};
use super::low_modes::{LowModeRecord, LowModes};
use super::observation::Observation;
use crate::Parameters;
use crate::energy::{CutoffShape, Model, Sample, SavedField};
use crate::sampling::{Coupled, OnMembrane};
use engine::mc::{FEWEST_TAUS, Observables, Trouble};
use fourier::Mode;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks, Estimate, Resampled};

/// The running sums of a free membrane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// Σ_m |φ(m)|², and then |φ|² summed over the members of each class of modes. All are sums over
    /// the components.
    blocks: Blocks,
    /// Σ_m |φ(m)|² with no controls.
    plain_sums: Binning,
    /// It starts at the next measurement, so in a task from format 1 it covers the later sweeps.
    #[serde(default)]
    elasticity: Option<Elasticity>,
    #[serde(default, rename = "long_waves")]
    low_modes: Option<LowModes>,
    #[serde(default)]
    controls: Controls,
    #[serde(default)]
    directions: Option<Directions>,
}

/// What those come to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HeightRecord {
    pub mean_square_height: BlockTable,
    /// q⁴⟨|f(q)|²⟩/L² of one component, in the order of `Model::classes`; empty after a single sweep.
    pub q4_green: Vec<Estimate>,
    /// The last f(q), in the order of `Parameters::modes`, one component after the other.
    pub snapshot: Vec<Complex64>,
    /// Format 1 did not measure it.
    pub elasticity: Option<ElasticRecord>,
    /// For sheets, and under the soft cutoff.
    pub low_modes: Option<LowModeRecord>,
    /// Under unequal tensions or strains, `q4_green` in the order of `Model::quadrant`.
    pub directed_green: Vec<Estimate>,
    /// The blocks of `q4_green` at m = 1, 2, … on the axes: their mean, and under unequal tensions
    /// then x and y alone. Older results files have none.
    pub axial_green: Vec<BlockTable>,
    /// For sheets: ⟨f(r) f(0)⟩ at the `distances`.
    pub correlation: Option<BlockTable>,
    /// If the task has coupled chains.
    pub derivatives: Option<DerivativeRecord>,
}

impl HeightRecord {
    pub fn derivatives(&self) -> Option<&DerivativeRecord> {
        self.derivatives.as_ref()
    }

    pub fn mean_square_height(&self, tau_int: f64) -> Option<Estimate> {
        Some(self.mean_square_height.coarsened(tau_int).means()?[0])
    }
}

fn has_low_modes(key: &Parameters) -> bool {
    key.system.cutoff_shape == CutoffShape::Soft || key.additions.measures_correlation
}

impl Heights {
    /// In warm-up.
    pub(super) fn learn(&mut self, samples: &[Sample]) {
        self.controls.learn(samples);
    }

    /// The replicas come in turn. `classes` are those of the low modes.
    pub(super) fn add(
        &mut self,
        replica: usize,
        model: Model,
        classes: &[Mode],
        observation: Observation,
    ) {
        let Observation {
            samples,
            class_squares: mut squares,
            contractions,
            screening,
            mirrored_squares,
        } = observation;
        let values = self.controls.apply(&samples);
        self.plain_sums.push_of(replica, 2.0 * squares.iter().sum::<f64>());
        for (class, [square, _]) in classes.iter().zip(&values) {
            squares[class.class_index()] = model.components as f64 * class.class_size() * square;
        }
        self.blocks
            .push_of(replica, [2.0 * squares.iter().sum::<f64>()].into_iter().chain(squares));
        let elasticity =
            self.elasticity.get_or_insert_with(|| Elasticity::new(model, self.blocks.replicas()));
        elasticity.add(replica, contractions, &screening);
        self.low_modes.iter_mut().for_each(|low_modes| low_modes.add(replica, classes, &values));
        self.directions.iter_mut().for_each(|part| part.add(replica, model, &mirrored_squares));
    }

    /// [`Observables::observe`], for the `replica` that the action holds.
    pub(super) fn observe_replica(
        &mut self,
        replica: usize,
        action: &mut Configuration,
        is_measuring: bool,
    ) {
        let Configuration { field, modes, forces, buffers, instructions, .. } = action;
        let MeasurementBuffers { classes, variates } =
            buffers.get_or_insert_with(|| MeasurementBuffers::new(field.model(), *instructions));
        let samples = variates.measure(field, forces.as_mut());
        if !is_measuring {
            return self.learn(&samples);
        }
        let (squares, has_equal_axes) = (variates.plain_squares(), self.directions.is_none());
        let observation = Observation::new(field, modes, samples, squares, has_equal_axes);
        self.add(replica, field.model(), classes, observation);
    }
}

impl<P: OnMembrane> Observables<P> for Heights {
    type Record = HeightRecord;

    const TROUBLES: &[Trouble<'static, HeightRecord>] = &[
        (
            "chains-parted",
            "no derivatives, since the coupled chains parted; try a smaller `young_modulus`, or in a new folder raise `warmup`",
            |record| record.derivatives.as_ref().is_some_and(DerivativeRecord::has_parted),
        ),
        (
            "degenerate-weights",
            "no derivatives, since the weights of the coupled chains are degenerate; in a new folder, raise `warmup`, which tunes their step",
            |record| record.derivatives.as_ref().is_some_and(DerivativeRecord::is_degenerate),
        ),
    ];

    const COMPARED_PARTS: usize = 9;

    fn new(parameters: &P, replicas: usize) -> Self {
        let key = &parameters.membrane();
        let model = key.system.model();
        Self {
            blocks: Blocks::new(1 + Mode::classes(model.reach()).count()).for_replicas(replicas),
            plain_sums: Binning::default(),
            elasticity: None,
            controls: Controls::default(),
            low_modes: has_low_modes(key).then(|| LowModes::new(model, replicas)),
            directions: (!key.has_equal_axes()).then(|| Directions::new(model, replicas)),
        }
    }

    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool {
        let key = &parameters.membrane();
        let model = key.system.model();
        self.blocks.has_shape_of(1 + Mode::classes(model.reach()).count(), sweeps..=sweeps)
            && self.blocks.replicas() == replicas
            && self.plain_sums.is_sound()
            && self.controls.is_sound()
            && self
                .elasticity
                .as_ref()
                .is_none_or(|part| part.has_shape_of(model, replicas, sweeps))
            && self.low_modes.is_some() == has_low_modes(key)
            && self.directions.is_none() == key.has_equal_axes()
            && self
                .directions
                .as_ref()
                .is_none_or(|part| part.has_shape_of(model, replicas, sweeps))
            && self.low_modes.as_ref().is_none_or(|part| part.has_shape_of(model, replicas, sweeps))
    }

    fn observe(&mut self, action: &mut Configuration, is_measuring: bool) {
        self.observe_replica(0, action, is_measuring);
    }

    fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    fn tau_int(&self) -> f64 {
        self.plain_sums.tau_int()
    }

    /// In the paper's units.
    fn record(&self, parameters: &P, field: &SavedField, auxiliary: &Coupled) -> HeightRecord {
        let key = parameters.membrane();
        let (system, model) = (key.system, key.system.model());
        let classes = Mode::classes(model.reach());
        let squares = self.blocks.table(1..1 + classes.clone().count());
        let correlation = key
            .additions
            .measures_correlation
            .then(|| correlation::from_classes(model, &squares).scaled(system.area_unit()));
        let to_green = |m: Mode| m.bending() / (model.components as f64 * m.class_size());
        let on_axis = model.classes().filter(|m| m.y == 0);
        let mut axial_green = vec![squares.picked(on_axis.map(|m| (m.class_index(), to_green(m))))];
        axial_green.extend(self.directions.iter().flat_map(|part| part.on_axes(model)));
        let squares = squares.coarsened(self.plain_sums.tau_int()).means().unwrap_or_default();
        HeightRecord {
            mean_square_height: self.blocks.table(0..1).scaled(system.area_unit()),
            q4_green: classes
                .zip(squares)
                .filter(|&(m, _)| model.contains(m))
                .map(|(m, sum)| sum.scaled(to_green(m)))
                .collect(),
            snapshot: field
                .amplitudes
                .iter()
                .map(|value| value * system.amplitude_unit())
                .collect(),
            elasticity: self
                .elasticity
                .as_ref()
                .map(|part| part.record(model, self.plain_sums.tau_int())),
            low_modes: self.low_modes.as_ref().map(|part| part.record(model)),
            directed_green: (self.directions.as_ref())
                .map_or(Vec::new(), |part| part.record(model, self.plain_sums.tau_int())),
            axial_green,
            correlation,
            derivatives: auxiliary.chains.as_ref().map(|chains| chains.record(model)),
        }
    }

    fn main_table(record: &HeightRecord) -> &BlockTable {
        &record.mean_square_height
    }

    fn compared_part(
        parameters: &P,
        record: &HeightRecord,
        part: usize,
        tau_int: f64,
    ) -> Option<Resampled> {
        let table = match part {
            0 => &record.mean_square_height,
            1 => {
                return record
                    .elasticity
                    .as_ref()?
                    .response(parameters.membrane().system.coupling(), tau_int);
            }
            2 => record.elasticity.as_ref()?.screening_blocks.as_ref()?,
            3 => &record.low_modes.as_ref()?.q4_green,
            4 => &record.low_modes.as_ref()?.screening,
            5 => record.correlation.as_ref()?,
            _ => record.axial_green.get(part - 6)?,
        };
        table.coarsened(tau_int).resampled()
    }

    fn has_short_part(record: &HeightRecord) -> bool {
        record
            .derivatives
            .iter()
            .any(|coupled| (coupled.trajectories() as f64) < FEWEST_TAUS * coupled.tau_int)
    }
}
