//! The tables of the control variates, in the form that a GPU reads.

use super::bands::BandTable;
use super::sample::{Controlled, Sample};
use super::tables::Tables;
use crate::energy::band::Band;
use crate::energy::model::Model;
use ::gpu::membrane::{self as gpu, PAIR_REACH};
use fourier::{InstructionSet, Lattice, Mode};

/// Adds the tables of one more chain, which measures some `classes` and `bands`.
///
/// The `shape` may have modes that this chain's `model` lacks. A
/// chain whose energy has the aliasing of a grid gives the side of that.
pub fn add_tables_for_gpu(
    all: &mut gpu::VariateTables,
    shape: &gpu::Shape,
    model: Model,
    classes: &[Mode],
    bands: &[Band],
    aliasing_side: Option<usize>,
    instructions: InstructionSet,
) {
    all.couplings.push(model.coupling);
    if classes.is_empty() {
        // The tuning of the masses still needs the bare stiffnesses.
        let constants =
            |&m: &Mode| gpu::ModeConstants { bare: model.bare_stiffness(m), mobility: 0.0 };
        all.constants.extend(shape.modes.iter().map(constants));
        return;
    }
    let tables = Tables::new(model.symmetrized(), classes, aliasing_side);
    all.constants.extend(shape.modes.iter().map(|&m| gpu::ModeConstants {
        bare: if model.contains(m) { model.bare_stiffness(m) } else { 0.0 },
        mobility: tables.mobility(m),
    }));
    let wave = |&m: &Mode| gpu::Wave {
        x: m.x,
        y: m.y,
        curvature_per_square: model
            .clamping
            .map_or(0.0, |clamping| clamping.own_curvature(model.lattice(), m)),
    };
    all.waves = tables.waves.iter().map(wave).collect();
    add_classes(all, &tables);
    add_pair_weights(all, model.lattice(), &tables);
    for table in BandTable::all(model, &tables, bands, instructions) {
        add_band(all, shape, &table, tables.constants.len());
    }
}

/// Adds one factor for each class of the lattice. The list is cut or padded with zeros to that
/// length.
fn add_factors(all: &mut gpu::VariateTables, factors: &[f64], classes: usize) {
    let padded = factors.iter().map(|&factor| factor as f32).chain(std::iter::repeat(0.0));
    all.factors.extend(padded.take(classes));
}

fn add_classes(all: &mut gpu::VariateTables, tables: &Tables) {
    for class in &tables.classes {
        all.classes.push(gpu::Class {
            first_wave: class.places.start as i32,
            waves: class.places.len() as i32,
            index: class.index as i32,
            unused: 0,
            bare: tables.constants[class.index].bare,
            guessed_squares: class.guessed_squares,
            own_factor: class.stiffness_factors[class.index],
        });
        for factors in [&class.stiffness_factors, &class.strain_factors, &class.pair_factors] {
            add_factors(all, factors, tables.constants.len());
        }
        all.spread_factors.extend(tables.classes.iter().map(|other| class.spread_factor(other)));
    }
}

/// Adds the weight of each strain in the pairs' variates, by M_x and then M_y.
fn add_pair_weights(all: &mut gpu::VariateTables, lattice: Lattice, tables: &Tables) {
    for x in -PAIR_REACH..=PAIR_REACH {
        for big in (-PAIR_REACH..=PAIR_REACH).map(|y| Mode::new(x, y)) {
            let class = tables.classes.iter().find(|class| class.wave == lattice.class_of(big));
            let weight =
                class.map_or(0.0, |class| class.pair_weight * 2.0 / lattice.norm_squared(big));
            all.pair_weights.push(weight as f32);
        }
    }
}

fn add_band(all: &mut gpu::VariateTables, shape: &gpu::Shape, table: &BandTable, classes: usize) {
    all.bands.push(gpu::Band {
        first_mode: all.band_modes.len() as i32,
        modes: table.modes.len() as i32,
        amplitude_constant: table.amplitude_constant,
        force_constant: table.force_constant,
        screening_constant: table.screening_constant,
    });
    all.band_modes.extend(table.modes.iter().map(|own| gpu::BandMode {
        mode: shape.layout.index(own.mode) as i32,
        green_weight: own.green_weight as f32,
        mobility: own.mobility as f32,
        screening_weight: own.screening_weight as f32,
    }));
    add_factors(all, &table.stiffness_factors, classes);
    add_factors(all, &table.strain_factors, classes);
}

/// A GPU writes the value and the controls of `square`, and then those of `screening`.
impl From<&[f32; gpu::SAMPLE_SIZE]> for Sample {
    fn from(numbers: &[f32; gpu::SAMPLE_SIZE]) -> Self {
        let controlled = |first: usize| Controlled {
            value: numbers[first].into(),
            controls: std::array::from_fn(|control| numbers[first + 1 + control].into()),
        };
        Self { square: controlled(0), screening: controlled(gpu::SAMPLE_SIZE / 2) }
    }
}
