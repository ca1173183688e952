//! Measurements on the free membrane: ⟨|φ(m)|²⟩ for every mode, and the mean square height.

use super::controls::Controls;
use super::directions::Directions;
use super::elasticity::Elasticity;
use super::low_modes::{LowModes, low_classes};
use super::{HeightRecord, Key, correlation};
use crate::membrane::{CutoffShape, Field, InstructionSet, Mode, Model, Sample, ControlVariates};
use crate::stats::{Binning, Blocks};
use serde::{Deserialize, Serialize};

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

/// Scratch and tables for the measurements. No result depends on what an earlier one left in it.
pub struct MeasurementBuffers {
    classes: Vec<Mode>,
    pub variates: ControlVariates,
    squares: Vec<f64>,
}

impl MeasurementBuffers {
    pub fn new(model: Model, instructions: InstructionSet) -> Self {
        let classes = low_classes(model);
        Self { variates: ControlVariates::new(model, &classes, instructions), classes, squares: Vec::new() }
    }
}

fn has_low_modes(key: &Key) -> bool {
    key.system.cutoff_shape == CutoffShape::Soft || key.sheet.is_some()
}

impl Heights {
    pub fn new(key: &Key) -> Self {
        let model = key.system.model();
        Self {
            blocks: Blocks::new(1 + Mode::classes(model.reach()).count()),
            plain_sums: Binning::default(),
            elasticity: None,
            controls: Controls::default(),
            low_modes: has_low_modes(key).then(|| LowModes::new(model)),
            directions: (!key.system.tension.is_equal()).then(|| Directions::new(model)),
        }
    }

    pub fn has_shape_of(&self, key: &Key, sweeps: u64) -> bool {
        let model = key.system.model();
        self.blocks.has_shape_of(1 + Mode::classes(model.reach()).count(), sweeps..=sweeps)
            && self.plain_sums.is_sound()
            && self.controls.is_sound()
            && self.elasticity.as_ref().is_none_or(|part| part.has_shape_of(model, sweeps))
            && self.low_modes.is_some() == has_low_modes(key)
            && self.directions.is_none() == key.system.tension.is_equal()
            && self.directions.as_ref().is_none_or(|part| part.has_shape_of(model, sweeps))
            && self.low_modes.as_ref().is_none_or(|part| part.has_shape_of(model, sweeps))
    }

    /// Learns from a configuration late in warm-up.
    pub fn learn(&mut self, samples: &[Sample]) {
        self.controls.learn(samples);
    }

    pub fn measure(
        &mut self,
        field: &Field,
        modes: &[Mode],
        samples: &[Sample],
        buffers: &mut MeasurementBuffers,
    ) {
        let MeasurementBuffers { classes, variates, squares } = buffers;
        let values = self.controls.apply(samples);
        squares.clear();
        squares.extend_from_slice(variates.plain_squares());
        self.plain_sums.push(2.0 * squares.iter().sum::<f64>());
        for (class, [square, _]) in classes.iter().zip(&values) {
            squares[class.class_index()] =
                field.model().components as f64 * class.class_size() * square;
        }
        self.blocks
            .push([2.0 * squares.iter().sum::<f64>()].into_iter().chain(squares.iter().copied()));
        self.elasticity.get_or_insert_with(|| Elasticity::new(field.model())).measure(field, modes);
        self.low_modes.iter_mut().for_each(|low_modes| low_modes.measure(classes, &values));
        self.directions.iter_mut().for_each(|directions| directions.measure(field));
    }

    pub fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    pub fn tau_int(&self) -> f64 {
        self.plain_sums.tau_int()
    }

    /// The measurements and the field's last `amplitudes`, in the paper's units.
    pub fn record(&self, key: &Key, amplitudes: &[num_complex::Complex64]) -> HeightRecord {
        let (system, model) = (key.system, key.system.model());
        let classes = Mode::classes(model.reach());
        let squares = self.blocks.table(1..1 + classes.clone().count());
        let correlation = key
            .sheet
            .map(|_| correlation::from_classes(model, &squares).scaled(system.area_unit()));
        let to_green = |m: Mode| m.bending() / (model.components as f64 * m.class_size());
        let on_axis = model.classes().filter(|m| m.y == 0);
        let mut axial_green = vec![squares.picked(on_axis.map(|m| (m.class_index(), to_green(m))))];
        axial_green.extend(self.directions.iter().flat_map(|part| part.on_axes(model)));
        let squares = squares.coarsened(self.tau_int()).means().unwrap_or_default();
        HeightRecord {
            mean_square_height: self.blocks.table(0..1).scaled(system.area_unit()),
            q4_green: classes
                .zip(squares)
                .filter(|&(m, _)| model.contains(m))
                .map(|(m, sum)| sum.scaled(to_green(m)))
                .collect(),
            snapshot: amplitudes.iter().map(|value| value * system.amplitude_unit()).collect(),
            elasticity: self.elasticity.as_ref().map(|part| part.record(model, self.tau_int())),
            low_modes: self.low_modes.as_ref().map(|part| part.record(model)),
            directed_green: (self.directions.as_ref())
                .map_or(Vec::new(), |part| part.record(model, self.tau_int())),
            axial_green,
            correlation,
        }
    }
}
