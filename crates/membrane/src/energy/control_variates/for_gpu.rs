//! The tables of the control variates, in the form that a GPU reads.

use super::bands::BandTable;
use super::tables::{PAIR_REACH, Tables};
use super::{Controlled, Sample};
use crate::energy::{Band, Model};
use fourier::{InstructionSet, Mode};
use gpu::membrane as gpu;

/// Adds those of one more chain. The `shape` may have modes that this chain's `model` lacks. A
/// chain whose energy has the aliasing of a grid gives the side of that.
pub fn add_tables_for_gpu(
    all: &mut gpu::VariateTables,
    shape: &gpu::Shape,
    model: Model,
    (classes, bands): (&[Mode], &[Band]),
    aliasing_side: Option<usize>,
    instructions: InstructionSet,
) {
    let tables = Tables::new(model.symmetrized(), classes, aliasing_side);
    all.couplings.push(model.coupling);
    all.constants.extend(shape.modes.iter().map(|&m| gpu::ModeConstants {
        bare: if model.contains(m) { model.bare_stiffness(m) } else { 0.0 },
        mobility: tables.mobility(m),
    }));
    let wave = |&m: &Mode| gpu::Wave {
        x: m.x,
        y: m.y,
        curvature_per_square: model.clamping.map_or(0.0, |clamping| clamping.own_curvature(m)),
    };
    all.waves = tables.waves.iter().map(wave).collect();
    add_classes(all, model.symmetrized(), &tables);
    for table in BandTable::all(model, &tables, bands, instructions) {
        add_band(all, shape, &table, tables.constants.len());
    }
}

/// Pads the `factors` with zeros, or cuts them, to one for each of so many classes of modes.
fn add_factors(all: &mut gpu::VariateTables, factors: &[f64], classes: usize) {
    let padded = factors.iter().map(|&factor| factor as f32).chain(std::iter::repeat(0.0));
    all.factors.extend(padded.take(classes));
}

fn add_classes(all: &mut gpu::VariateTables, model: Model, tables: &Tables) {
    for class in &tables.classes {
        let index = class.wave.class_index();
        all.classes.push(gpu::Class {
            first_wave: class.places.start as i32,
            waves: class.places.len() as i32,
            index: index as i32,
            unused: 0,
            bare: tables.constants[index][0],
            guessed_squares: class.wave.class_size() / model.guessed_stiffness(class.wave),
            own_factor: class.stiffness_factors[index],
        });
        for factors in [&class.stiffness_factors, &class.strain_factors, &class.pair_factors] {
            add_factors(all, factors, tables.constants.len());
        }
        let spread = |other: Mode| class.strain_factors[other.class_index()] * other.class_size();
        all.spread_factors.extend(tables.classes.iter().map(|other| spread(other.wave)));
    }
    for x in -PAIR_REACH..=PAIR_REACH {
        for big in (-PAIR_REACH..=PAIR_REACH).map(|y| Mode::new(x, y)) {
            let class = tables.classes.iter().find(|class| class.wave == big.class());
            let weight = class.map_or(0.0, |class| class.pair_weight * 2.0 / big.norm_squared());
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

impl From<&[f32; gpu::SAMPLE_SIZE]> for Sample {
    fn from(numbers: &[f32; gpu::SAMPLE_SIZE]) -> Self {
        let controlled = |first: usize| Controlled {
            value: numbers[first].into(),
            controls: std::array::from_fn(|control| numbers[first + 1 + control].into()),
        };
        Self { square: controlled(0), screening: controlled(gpu::SAMPLE_SIZE / 2) }
    }
}
