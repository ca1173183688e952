//! Prints the seconds that one single-precision force takes at each square cutoff that is given.
//! A word such as `24x16` also gives the components, and one such as `h24` asks for a hexatic membrane.
//! `plain24` times the whole force of a square sheet, and `all24` that of one with every further term.

use engine::mc::{Action, Simulate};
use engine::testing::spelt_out;
use fourier::{InstructionSet, Lattice};
use hexatic::membrane::{DEFAULT_GRID_FACTOR, Membrane};
use hexatic::sampling::Surface;
use membrane::energy::{CutoffShape, Model, Spectral};
use sheet::Sheets;
use std::time::Instant;

/// The best, as for the peak that it is set against.
fn seconds(modes: u32, mut force: impl FnMut()) -> f64 {
    let repeats = 1 + 200_000 / modes;
    let timed = |_| {
        let start = Instant::now();
        (0..repeats).for_each(|_| force());
        start.elapsed().as_secs_f64() / f64::from(repeats)
    };
    (0..50).map(timed).fold(f64::INFINITY, f64::min)
}

fn crystalline(cutoff: u32, components: usize) -> f64 {
    let model = Model { components, ..Model::new(cutoff, CutoffShape::Square, 1.0) };
    let mut spectral = Spectral::<f32>::for_forces(model, InstructionSet::available()[0]);
    seconds(cutoff * cutoff * components as u32, || spectral.stretching_gradient(model.coupling))
}

/// Of a rough surface, since some processors take roots and quotients of 1 sooner.
fn hexatic(cutoff: u32) -> f64 {
    let (size, grid_factor) = (10 * cutoff, DEFAULT_GRID_FACTOR);
    let membrane =
        Membrane { size, cutoff, grid_factor, hexatic_stiffness: 16.0, ..Default::default() };
    let mut surface = Surface::<f32>::new(membrane.with(4.0, 0.03), InstructionSet::available()[0]);
    let mut rough = surface.modes.clone();
    let lattice = Lattice::square(cutoff);
    lattice.modes().for_each(|m| {
        rough.set(m, (0.08 * lattice.norm_fourth(m).sin() / lattice.norm_squared(m)).into())
    });
    seconds(3 * cutoff * cutoff, || {
        surface.modes.re.copy_from_slice(&rough.re);
        surface.modes.im.copy_from_slice(&rough.im);
        surface.gradient();
    })
}

/// These give a sheet every further term. Its box is nearly square, so that it has as many modes.
const EVERY_TERM: &str = "
    material = 'phosphorene'
    size = { x = '200 nm', y = '199.9 nm' }
    substrate_stiffness = '1 eV/nm^4'
    defect_density = '0.08 nm^-2'
    defect_area = '-0.027 nm^2'
    curvature_disorder = '0.1 nm^-1'
";

fn of_sheet(cutoff: u32, lines: &str) -> f64 {
    let input = format!("[[sheet]]\ntemperature = '300 K'\ncutoff = {cutoff}\n{lines}");
    let key = spelt_out::<Sheets>(&input)[0].key;
    let mut action = key.restore(&Default::default(), InstructionSet::available()[0]);
    seconds(cutoff * cutoff, || {
        action.force_arrays(0).into_iter().for_each(|part| part.fill(0.0));
        action.interaction_gradient();
    })
}

fn main() {
    for word in std::env::args().skip(1) {
        let (cutoff, components) = word.split_once('x').unwrap_or((&word, "1"));
        let (kind, cutoff) = cutoff.split_at(cutoff.find(|c: char| c.is_ascii_digit()).unwrap());
        let cutoff = cutoff.parse().unwrap();
        let seconds = match kind {
            "h" => hexatic(cutoff),
            "plain" => of_sheet(cutoff, "material = 'graphene'\nsize = '200 nm'"),
            "all" => of_sheet(cutoff, EVERY_TERM),
            _ => crystalline(cutoff, components.parse().unwrap()),
        };
        println!("{seconds}");
    }
}
