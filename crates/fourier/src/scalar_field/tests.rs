use super::*;
use std::f64::consts::TAU;

/// Returns amplitudes with no pattern. The uniform mode is real.
fn amplitudes(layout: HalfBox) -> Amplitudes<f64> {
    let mut all = layout.zeros();
    for (index, m) in layout.modes() {
        let (sin, cos) = ((index * index) as f64).sin_cos();
        (all[0][index], all[1][index]) = (cos, if m == [0; 3] { 0.0 } else { 0.5 * sin });
    }
    all
}

/// Returns the amplitudes of the field's cube, by plain Fourier sums.
fn plain_cube(layout: HalfBox) -> Vec<[f64; 2]> {
    let (side, [re, im]) = (4 * layout.cutoff as i32 + 1, amplitudes(layout));
    let points = side.pow(layout.dimension);
    let phase = |m: [i32; 3], point: i32| {
        let along = |axis: u32| m[axis as usize] * (point / side.pow(axis) % side);
        (TAU * f64::from((0..3).map(along).sum::<i32>()) / f64::from(side)).sin_cos()
    };
    let cube = |point| {
        let term = |(i, m): (usize, [i32; 3])| {
            let (sin, cos) = phase(m, point);
            (re[i] * cos - im[i] * sin) * if m == [0; 3] { 1.0 } else { 2.0 }
        };
        layout.modes().map(term).sum::<f64>().powi(3) / f64::from(points)
    };
    let cubes = Vec::from_iter((0..points).map(cube));
    let add = |m, [re, im]: [f64; 2], (point, cube): (i32, &f64)| {
        let (sin, cos) = phase(m, point);
        [re + cube * cos, im - cube * sin]
    };
    let amplitude = |(_, m)| (0..).zip(&cubes).fold([0.0; 2], |sum, point| add(m, sum, point));
    layout.modes().map(amplitude).collect()
}

#[test]
fn every_transform_gives_the_plain_sums_again_and_again() {
    for (dimension, cutoff) in [(1, 1), (1, 2), (1, 17), (2, 1), (2, 5), (2, 17), (3, 1), (3, 2)] {
        let (layout, side) = (HalfBox { dimension, cutoff }, 4 * cutoff as usize + 1);
        assert_eq!(layout.modes().count(), layout.width().pow(dimension).div_ceil(2));
        let expected = plain_cube(layout);
        let sets = InstructionSet::available_and_emulated().into_iter();
        let all = sets.map(|set| FieldTransform::new(layout, side, set));
        for mut transform in all.chain([FieldTransform::by_library(layout, side)]) {
            for _ in 0..2 {
                let mut found = amplitudes(layout);
                for x in transform.synthesize(&mut found) {
                    *x = x.powi(3);
                }
                transform.analyze(&mut found, 2.0);
                for ((index, m), [re, im]) in layout.modes().zip(&expected) {
                    let miss = (found[0][index] - 2.0 * re).hypot(found[1][index] - 2.0 * im);
                    assert!(miss < 1e-10 * expected.len() as f64, "{m:?} at {dimension}, {cutoff}");
                }
            }
        }
    }
}
