//! The sources that a runtime compiles. Each is some constants, followed by some files of `kernels`.
//!
//! A transform keeps its points in registers, which takes sizes that are known when compiling. So
//! those kernels are compiled for each grid. All others are one program, which serves every system.

use super::grid::Grid;
use super::variate_tables::{MOST_CLASSES, PAIR_REACH};
use crate::Precision;

/// A kernel that transforms nothing has so many threads in a group.
pub const MODE_THREADS: usize = 128;
/// A group of the kernel `project` multiplies so many tables with so many walkers. Each number that
/// it reads then serves several products.
pub const TABLES_PER_GROUP: usize = 8;
pub const WALKERS_PER_GROUP: usize = 4;

const PORTABLE: &str = include_str!("../kernels/portable.cl");
const MODE_TABLES: &str = include_str!("../kernels/mode_tables.cl");

/// Each of these files is compiled for the grid at hand, as a program of its own.
pub const DETERMINANT: &str = include_str!("../kernels/determinant.cl");
pub const FORCE: &str = include_str!("../kernels/force.cl");
pub const ENERGY: &str = include_str!("../kernels/energy.cl");
pub const MIXED_DETERMINANT: &str = include_str!("../kernels/mixed_determinant.cl");
pub const ADVANCE_EXACT: &str = include_str!("../kernels/advance_exact.cl");
pub const ADVANCE_COUPLED: &str = include_str!("../kernels/advance_coupled.cl");

/// Writes the program that has the kernels of one such `file`.
pub fn for_grid(grid: &Grid, file: &str) -> String {
    let shape = &grid.shape;
    let constants = definitions(&[
        ("REACH", shape.reach()),
        ("WIDE_REACH", grid.wide_reach()),
        ("STRIDE", shape.layout.stride),
        ("COMPONENTS", shape.components),
        ("CHAINS", shape.chains),
    ]);
    [
        &grid.plan.definitions(),
        &constants,
        PORTABLE,
        include_str!("../kernels/fft.cl"),
        include_str!("../kernels/real_fields.cl"),
        MODE_TABLES,
        file,
    ]
    .concat()
}

/// Writes the one program with all kernels that transform nothing.
pub fn for_modes() -> String {
    let constants = definitions(&[
        ("MODE_THREADS", MODE_THREADS),
        ("PAIR_REACH", PAIR_REACH as usize),
        ("MOST_CLASSES", MOST_CLASSES),
        ("TABLES_PER_GROUP", TABLES_PER_GROUP),
        ("WALKERS_PER_GROUP", WALKERS_PER_GROUP),
    ]);
    [
        &constants,
        PORTABLE,
        MODE_TABLES,
        include_str!("../kernels/mode_loops.cl"),
        include_str!("../kernels/exact_chain.cl"),
        include_str!("../kernels/coupled_chains.cl"),
        include_str!("../kernels/control_variates.cl"),
    ]
    .concat()
}

fn definitions(constants: &[(&str, usize)]) -> String {
    constants.iter().map(|(name, value)| format!("#define {name} {value}\n")).collect()
}

/// Lists all that a grid may ask a runtime to compile, so that tests can compile it without a GPU.
pub fn every_source(grid: &Grid) -> Vec<String> {
    let files: &[&str] = match grid.plan.precision {
        Precision::Single => {
            &[DETERMINANT, FORCE, MIXED_DETERMINANT, ADVANCE_EXACT, ADVANCE_COUPLED]
        }
        Precision::Double => &[DETERMINANT, ENERGY],
    };
    files.iter().map(|file| for_grid(grid, file)).chain([for_modes()]).collect()
}
