//! The membranes of the joint fit, and the time that each gets.

mod derivatives;
mod differences;

use super::{Assessment, RequestResults};
use crate::cost::Cost;
use crate::membrane::{CutoffShape, System};
use crate::sampler::Key;
use crate::study::Request;
use crate::text::rounded;

const SIZE_PER_CUTOFF: u32 = 10;
const CUTOFFS: [u32; 14] = [12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024];
const FIRST_CUTOFFS: usize = 4;
/// Cutoffs this far below the largest get no more sweeps. They would only make the data reject fits.
const SPAN: u32 = 8;
/// What no η counts as, in (error/target)².
const EXCESS_WITHOUT_ETA: f64 = 2.0;
const NO_ETA: &str = "the joint fit gives no η; `analyze` says why";

pub(super) fn assess(request: &Request, components: u32, results: &RequestResults) -> Assessment {
    // A study that began without coupled chains keeps its work, unless it now asks for ω.
    let has_coupled_chains = results.records.iter().any(|record| record.task.key.derivatives);
    let wants_omega = request.target.is_some_and(|target| target.omega.is_some());
    if differences::has_begun(request, components, results) && !has_coupled_chains && !wants_omega {
        differences::assess(request, components, results)
    } else {
        derivatives::assess(request, components, results)
    }
}

/// The first walker of a membrane. Every component screens the strain, so d of them take 1/d of the
/// `young_modulus` of one.
fn first_walker(request: &Request, components: u32, cutoff: u32, young_modulus: f64) -> Key {
    let young_modulus = rounded(young_modulus / f64::from(components), 3);
    let plain = System::new(SIZE_PER_CUTOFF * cutoff, cutoff, young_modulus);
    Key::free(System { cutoff_shape: CutoffShape::Soft, components, ..plain }, request.seed)
}

fn seconds_per_sweep(request: &Request, key: Key) -> f64 {
    Cost::of(&request.task(key, 1)).seconds_per_sweep
}

/// The time that a membrane has been measured for.
fn measured_seconds(request: &Request, results: &RequestResults, key: Key) -> f64 {
    let sweeps: u64 = results.walkers(key).iter().map(|record| record.sweeps).sum();
    sweeps as f64 * seconds_per_sweep(request, key)
}
