//! Times one force of coupled chains on a GPU, at each cutoff that is given: with the program's plan
//! and batch, with some others to tune them against, and by cuFFT.

mod by_cufft;

use fourier::{Lattice, Layout, Mode};
use gpu::membrane::{CoupledChains, Grid, Shape, Stiffness, Stretching, VariateTables};
use gpu::{Choice, Device, FftPlan, GpuResult, Precision, Queue};
use num_complex::Complex32;
use std::time::Instant;

const CHAINS: usize = 3;
/// The grid points in a launch, as the program chooses them for an H100.
const USUAL_POINTS: f64 = 6e6;
const STAND_IN_POINTS: f64 = 2e5;
const SECONDS: f64 = 0.3;

/// The best of three timings of `work`, which must wait for the device.
fn best_seconds(mut work: impl FnMut()) -> f64 {
    work();
    let mut timing = || {
        let (start, mut calls) = (Instant::now(), 0);
        while start.elapsed().as_secs_f64() < SECONDS / 3.0 {
            work();
            calls += 1;
        }
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    timing().min(timing()).min(timing())
}

/// Of one force of one walker, with its kick and rotation.
fn seconds_per_force(
    device: &Device,
    cutoff: u32,
    plan: FftPlan,
    replicas: usize,
) -> GpuResult<f64> {
    const FORCES: usize = 32;
    let lattice = Lattice::square(cutoff - 1);
    let modes = lattice.modes().filter(|&m| lattice.norm_squared(m) < f64::from(cutoff * cutoff));
    let shape = Shape {
        layout: Layout::new(cutoff - 1),
        modes: modes.collect(),
        components: 1,
        chains: CHAINS,
        replicas,
    };
    let stiffness =
        |&m: &Mode| Stiffness { inverse_root: lattice.norm_squared(m).recip() as f32, excess: 0.0 };
    let stiffnesses = Vec::from_iter(shape.modes.iter().map(stiffness)).repeat(CHAINS);
    let (queue, frequencies) = (Queue::new(device)?, vec![1.0; shape.modes.len()]);
    let positions = vec![Complex32::new(0.6, -0.7); shape.fields() * shape.modes.len()];
    let stretching =
        Stretching::new(&queue, Grid { shape, plan }, &|_, big| 1e-3 / lattice.norm_fourth(big))?;
    let mut chains = CoupledChains::new(
        &queue,
        stretching,
        &frequencies,
        &stiffnesses,
        &VariateTables::default(),
    )?;
    chains.set_positions(&positions)?;
    let seconds =
        best_seconds(|| chains.trajectory(&[0.01; FORCES + 1], 0.01, 1).expect("the device works"));
    Ok(seconds / (FORCES * CHAINS * replicas) as f64)
}

/// Those that a force reads and writes: five passes over the Hessian's planes, four over the plane
/// of D, and two over the positions and the momenta.
fn bytes_per_force(cutoff: u32, side: usize) -> f64 {
    let (l, n) = (f64::from(cutoff), side as f64);
    5.0 * 24.0 * l * n + 4.0 * 4.0 * n * n + 2.0 * 32.0 * l * l
}

fn main() -> GpuResult<()> {
    let named = Choice::named(&std::env::var("FMCRG_GPU").unwrap_or_default());
    let found = gpu::discover(named.expect("FMCRG_GPU names a runtime"), true);
    let device =
        found.devices.first().unwrap_or_else(|| panic!("there is no GPU: {:?}", found.troubles));
    let is_stand_in = device.description.is_stand_in;
    println!("one force of one walker on {}", device.description);
    for word in std::env::args().skip(1) {
        let cutoff: u32 = word.parse().expect("each argument is a cutoff");
        let plan = FftPlan::new(gpu::smallest_side(3 * cutoff as usize), Precision::Single);
        let points = if is_stand_in { STAND_IN_POINTS } else { USUAL_POINTS };
        let replicas =
            (points / (CHAINS * plan.side.pow(2)) as f64).log2().round().exp2().max(1.0) as usize;
        let seconds = seconds_per_force(device, cutoff, plan, replicas)?;
        let bytes = bytes_per_force(cutoff, plan.side);
        println!(
            "cutoff {cutoff}, {replicas} replicas, {} points a thread, {} lanes: {:.3} µs, or {:.0} GB/s",
            plan.points,
            plan.lanes,
            1e6 * seconds,
            1e-9 * bytes / seconds
        );
        if device.description.runtime == "CUDA" {
            by_cufft::compare(seconds, bytes, plan.side, CHAINS * replicas)?;
        }
        let other_points = [8, 12, 16, 24].into_iter().filter(|&points| {
            plan.side.is_multiple_of(points)
                && plan.side.is_multiple_of(3) == points.is_multiple_of(3)
                && points != plan.points
        });
        let other_plans =
            other_points.map(|points| FftPlan::with_points(plan.side, plan.precision, points));
        let fewer_lanes = (plan.lanes > 1).then_some(FftPlan { lanes: plan.lanes / 2, ..plan });
        let other_batches =
            [replicas / 4, replicas / 2, 2 * replicas].into_iter().filter(|&count| count > 0);
        let others = other_plans
            .chain(fewer_lanes)
            .map(|other| (other, replicas))
            .chain(other_batches.map(|count| (plan, count)));
        for (other, replicas) in others {
            let ratio = seconds_per_force(device, cutoff, other, replicas)? / seconds;
            println!(
                "  {replicas} replicas, {} points, {} lanes: {ratio:.2} times as long",
                other.points, other.lanes
            );
        }
    }
    Ok(())
}
