//! Which crystalline tasks a target takes.

#[cfg(test)]
mod tests;

use super::Request;
use super::input::{ShellRequest, Subject};
use engine::cost::Cost;
use engine::planner;
use engine::planner::Plan;
use engine::tables::TargetKey;
use membrane::energy::{CutoffShape, System};
use membrane::sampling::{HeightRecord, TRAJECTORIES_PER_SWEEP};
use membrane::{Key, Parameters, Record};
use messages::rounded;

/// A first run of a task: 32 blocks, for its errors and their covariance.
const FIRST_SWEEPS: u64 = 512;
/// The same for coupled chains, which have many trajectories in a sweep.
const FIRST_COUPLED_SWEEPS: u64 = 96;
/// Their covariance has up to 20 columns, and takes well over that many blocks to weigh a fit well.
const COUPLED_BLOCKS: f64 = 45.0;
/// The joint fit takes 17 blocks, each of 16 to 32 τ_int.
const TAUS_FOR_COVARIANCE: f64 = 550.0;
/// So many K or cutoffs are usual in a study that leaves them open.
pub const USUAL_SYSTEMS: usize = 8;

const SIZE_PER_CUTOFF: u32 = 10;
pub const CUTOFFS: [u32; 14] = [12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024];
pub const FIRST_CUTOFFS: usize = 4;
/// Cutoffs this far below the largest get no more sweeps. They would only make the data reject fits.
pub const SPAN: u32 = 8;
/// What no η counts as, in (error/target)².
pub const EXCESS_WITHOUT_ETA: f64 = 2.0;
pub const NO_ETA: &str = "the joint fit gives no η; `analyze` says why";

impl Plan for Subject {
    type Parameters = Parameters;

    const TARGETS: &[TargetKey] = crate::input::VOCABULARY.targets;

    fn name(&self) -> String {
        match self {
            Subject::Shell(ShellRequest { size, cutoff, inner_cutoff, .. }) => {
                format!("shell ({size}, {cutoff}, {inner_cutoff})")
            }
            Subject::Exponents { components: 1 } => "exponents".into(),
            Subject::Exponents { components } => format!("exponents of {components} components"),
        }
    }

    fn covers(&self, parameters: &Parameters) -> bool {
        match self {
            Subject::Shell(shell) => parameters.geometry() == shell.key(1.0, 1, 0).geometry(),
            &Subject::Exponents { components } => {
                parameters.system.is_soft_and_slack() && parameters.system.components == components
            }
        }
    }

    fn ensemble_count(&self) -> usize {
        let Subject::Shell(shell) = self else { return USUAL_SYSTEMS };
        shell.tracers.len() * shell.young_moduli.as_ref().map_or(USUAL_SYSTEMS, Vec::len)
    }

    fn assess(request: &Request, results: &RequestResults) -> Assessment {
        match &request.subject {
            Subject::Shell(shell) => crate::shells::planning::assess(request, shell, results),
            &Subject::Exponents { components } => {
                crate::exponents::planning::assess(request, components, results)
            }
        }
    }

    fn first_sweeps(parameters: &Parameters) -> u64 {
        if parameters.derivatives { FIRST_COUPLED_SWEEPS } else { FIRST_SWEEPS }
    }

    fn sweeps_for_covariance(record: &Record) -> u64 {
        match record.observed().and_then(HeightRecord::derivatives) {
            Some(coupled) => {
                (COUPLED_BLOCKS * coupled.block_length()) as u64 / u64::from(TRAJECTORIES_PER_SWEEP)
            }
            None => (TAUS_FOR_COVARIANCE * record.tau_int) as u64,
        }
    }
}

pub type Assessment = planner::Assessment<Parameters>;
pub type RequestResults = planner::RequestResults<Parameters>;

/// The first walker of a membrane. Every component screens the strain, so d of them take 1/d of the
/// `young_modulus` of one.
pub fn first_walker(request: &Request, components: u32, cutoff: u32, young_modulus: f64) -> Key {
    let young_modulus = rounded(young_modulus / f64::from(components), 3);
    let plain = System::new(SIZE_PER_CUTOFF * cutoff, cutoff, young_modulus);
    Key::first_walker(
        Parameters::free(System { cutoff_shape: CutoffShape::Soft, components, ..plain }),
        request.seed,
    )
}

pub fn seconds_per_sweep(request: &Request, key: Key) -> f64 {
    Cost::of(&request.task(key, 1)).seconds_per_sweep
}

/// The time that a membrane has been measured for.
pub fn measured_seconds(request: &Request, results: &RequestResults, key: Key) -> f64 {
    let sweeps: u64 = results.walkers(key).iter().map(|record| record.sweeps).sum();
    sweeps as f64 * seconds_per_sweep(request, key)
}
