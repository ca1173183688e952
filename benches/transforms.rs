//! Prints, for each cutoff that is given, the seconds that single-precision transforms take:
//!
//! 1. a Landau-Ginzburg square, there and back, by the project's own FFT;
//! 2. the same by `rustfft`;
//! 3. a membrane's whole force, by the project's own FFT;
//! 4. its transforms alone by `rustfft`;
//! 5. as many lines by `rustfft`, if no number had to be gathered or packed.

use fourier::{FieldTransform, HalfBox, InstructionSet};
use membrane::energy::{CutoffShape, Model, Spectral};
use num_complex::Complex32;
use std::time::Instant;

fn best_seconds(cutoff: u32, mut work: impl FnMut()) -> f64 {
    let repeats = 1 + 50_000 / (cutoff * cutoff);
    let timed = |_| {
        let start = Instant::now();
        (0..repeats).for_each(|_| work());
        start.elapsed().as_secs_f64() / f64::from(repeats)
    };
    (0..30).map(timed).fold(f64::INFINITY, f64::min)
}

fn round_trip(cutoff: u32, transform: impl Fn(HalfBox) -> FieldTransform<f32>) -> f64 {
    let layout = HalfBox { dimension: 2, cutoff };
    let (mut transform, mut amplitudes) = (transform(layout), layout.zeros());
    best_seconds(cutoff, || {
        transform.synthesize(&mut amplitudes);
        transform.analyze(&mut amplitudes, 1.0);
    })
}

fn main() {
    let instructions = InstructionSet::available()[0];
    for cutoff in std::env::args().skip(1).map(|word| word.parse::<u32>().unwrap()) {
        // The two models then have the same grid.
        let side = 4 * cutoff as usize;
        let by_library = |band| round_trip(band, |layout| FieldTransform::by_library(layout, side));
        println!(
            "{}",
            round_trip(cutoff - 1, |layout| FieldTransform::new(layout, side, instructions))
        );
        println!("{}", by_library(cutoff - 1));

        let model = Model::new(cutoff, CutoffShape::Square, 1.0);
        let mut spectral = Spectral::<f32>::new(model, side, instructions);
        println!("{}", best_seconds(cutoff, || spectral.stretching_gradient(model.coupling)));
        // Three curvatures, and the strain with twice their band.
        println!("{}", 3.0 * by_library(cutoff) + by_library(2 * cutoff - 1));
        let fft = rustfft::FftPlanner::new().plan_fft_forward(side);
        let [mut lines, mut scratch] = [side * side / 2, fft.get_inplace_scratch_len()]
            .map(|length| vec![Complex32::ZERO; length]);
        println!(
            "{}",
            13.0 * best_seconds(cutoff, || fft.process_with_scratch(&mut lines, &mut scratch))
        );
    }
}
