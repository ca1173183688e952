//! The last configuration of a sheet, with every wave down to the lattice constant.

use crate::models::crystalline::Record;
use crate::models::crystalline::sheet::ShortWaves;
use crate::models::prelude::*;
use std::f64::consts::TAU;

/// The h(m) of h(x) = Σ_m h(m) e^(iq·x) in nm, for one of each pair ±m; none if it is no sheet.
/// The short waves were not simulated, and are drawn from their Gaussians.
pub fn height_waves(Record { task, measurements, .. }: &Record) -> Vec<(Mode, Complex64)> {
    let (Some(matched), Measurements::Free(heights)) = (task.key.sheet, measurements) else {
        return Vec::new();
    };
    let (system, sheet) = (task.key.system, matched.sheet);
    let unit = matched.height_unit(system) / f64::from(system.size).powi(2);
    let long = task.key.modes().zip(heights.snapshot.iter().map(|f| unit * f));

    let (short, mut rng) = (ShortWaves::new(&sheet, system.cutoff), task.key.random_stream());
    // Far from the numbers that the chain has used.
    rng.jump();
    let draw = |m: Mode| {
        let variance = sheet.softness() * short.green([m.x.into(), m.y.into()]);
        (m, variance.sqrt() * sheet.size / TAU.powi(2) * complex_normal(&mut rng))
    };
    long.chain(Mode::shell(system.cutoff, sheet.lattice_cutoff()).map(draw)).collect()
}
