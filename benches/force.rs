//! Prints the seconds that one single-precision force takes at each square cutoff that is given.
//! A word such as `24x16` also gives the components.

#![allow(dead_code, unused_imports)]

// The crate exports none of this, so the force is compiled anew from its files.
#[path = "../src/fourier/mod.rs"]
mod fourier;
#[path = "../src/models/crystalline/energy/model.rs"]
mod model;
#[path = "../src/models/crystalline/energy/plane.rs"]
mod plane;
#[path = "../src/models/crystalline/energy/spectral.rs"]
mod spectral;
#[path = "../src/models/crystalline/energy/tension.rs"]
mod tension;

use fourier::InstructionSet;
use model::{CutoffShape, Model};
use spectral::Spectral;
use std::time::Instant;
use tension::Tension;

fn main() {
    for word in std::env::args().skip(1) {
        let (cutoff, components) = word.split_once('x').unwrap_or((&word, "1"));
        let (cutoff, components) = (cutoff.parse().unwrap(), components.parse().unwrap());
        let model = Model { components, ..Model::new(cutoff, CutoffShape::Square, 1.0) };
        let mut spectral = Spectral::<f32>::for_forces(model, InstructionSet::available()[0]);
        let repeats = 1 + 200_000 / (cutoff * cutoff * components as u32);
        let timed = |_| {
            let start = Instant::now();
            (0..repeats).for_each(|_| spectral.stretching_gradient(model.coupling));
            start.elapsed().as_secs_f64() / f64::from(repeats)
        };
        // The best, as for the peak that it is set against.
        println!("{}", (0..50).map(timed).fold(f64::INFINITY, f64::min));
    }
}
