//! How the three chains move, on the CPU and on a GPU alike: their masses, frequencies, steps and
//! grid.
//!
//! They use the integrator of the exact chain. With a mass k(m) near 1/⟨|φ(m)|²⟩, the positions
//! x = √k φ have nearly the same distribution in all three, so their x stay close. Three choices
//! differ from the exact chain's. Long waves turn slowly. A step ends on a kick, whose force also
//! serves the next trajectory, the energy and the measurement, so that nothing else is transformed.
//! And all is in single precision, since no accept step needs an exact energy.

use crate::energy::{Model, Sample};
use engine::mc::{Splitting, Trajectory};
use fourier::Mode;
use num_complex::{Complex32, Complex64};

pub const CHAINS: usize = 3;
/// The exact chain of the same task then takes under a tenth of the time.
pub const TRAJECTORIES_PER_SWEEP: u32 = 16;
/// A trajectory with a larger error in the energy is undone.
pub const LARGEST_ENERGY_ERROR: f64 = 4.0;

/// In a trajectory of this length, the shortest waves turn by nearly a quarter period.
pub const USUAL_LENGTH: f64 = 1.35;
/// A whole number of steps may make a trajectory this long. Much more would part the chains.
const LONGEST_LENGTH: f64 = 1.45;
pub const SMALLEST_STEP: f64 = 0.005;
pub const LARGEST_STEP: f64 = 0.75;

/// In a small system, what is left of the bias limits the rms ΔH to this multiple of l √d.
const ENERGY_ERROR_PER_CUTOFF: f64 = 0.0028;
/// In a large system, the noise of the weights limits the rms ΔH to this.
const LARGEST_RMS_ENERGY_ERROR: f64 = 0.08;

/// A grid has at least this many times l points a side. A coarser one biases each cutoff
/// differently.
const FEWEST_POINTS_PER_CUTOFF: f64 = 3.0;
/// The grids of format 3 began at this many times l points a side.
const FEWEST_POINTS_PER_CUTOFF_OF_FORMAT_3: f64 = 2.5;
/// A grid with this many times l points a side has no aliasing.
const MOST_POINTS_PER_CUTOFF: f64 = 4.0;

/// What a trajectory is used for.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// The step is tuned.
    Tuning,
    /// The multiples of the control variates are learnt.
    Learning,
    Measuring,
}

/// What a trajectory has done to the chains of one replica.
pub struct Outcome {
    /// ΔH of each chain. It is `None` if the trajectory has been undone.
    pub energy_errors: Option<[f64; CHAINS]>,
    /// Each chain's samples at its present position: one for each class of low modes, and then one
    /// for each high band. They are not needed while the step is tuned.
    pub samples: [Vec<Sample>; CHAINS],
    /// The rms difference of the low modes' x from the first chain's, for the furthest chain.
    pub separation: f64,
}

/// What a sweep of the chains is likely to take.
pub struct Workload {
    pub grid_side: usize,
    pub chains: usize,
    pub forces: u32,
    pub measurements: u32,
}

impl Workload {
    pub fn of(model: Model) -> Self {
        let measurements = CHAINS as u32 * TRAJECTORIES_PER_SWEEP;
        let forces = trajectory_near(guessed_step(model)).forces() * measurements;
        Self { grid_side: grid_side(model), chains: CHAINS, forces, measurements }
    }
}

/// Returns the `errors` in the energy, unless a chain has blown up.
pub fn if_tolerable(errors: [f64; CHAINS]) -> Option<[f64; CHAINS]> {
    errors.iter().all(|error| error.abs() <= LARGEST_ENERGY_ERROR).then_some(errors)
}

/// Returns the frequency (|m|/l)^p of a mode, where p is 0.5 for one component and 0.65 for many.
///
/// Slow low modes average over the short ones, which keeps the chains together and allows longer
/// steps. With one component, powers from 0.3 to 0.6 do equally well; many do better with more.
pub fn frequency(model: Model, m: Mode) -> f64 {
    let power = 0.65 - 0.15 / model.components as f64;
    (model.lattice().norm(m) / model.radius).powf(power)
}

/// Returns 1/√k, which turns a position x into the amplitude φ.
pub fn inverse_root(model: Model, m: Mode) -> f64 {
    model.guessed_stiffness(m).powf(-0.5)
}

/// Returns the bare stiffness over k, less 1.
pub fn excess(model: Model, m: Mode) -> f64 {
    model.bare_stiffness(m) / model.guessed_stiffness(m) - 1.0
}

/// Returns the positions at which the chains start, by replica, chain, component and mode. All
/// three chains of a replica start at the `amplitudes` of its exact chain.
pub fn first_positions(model: Model, amplitudes: &[Complex64]) -> Vec<Complex32> {
    let roots = Vec::from_iter(model.modes().map(|m| model.guessed_stiffness(m).sqrt()));
    let mut positions = Vec::new();
    for of_replica in amplitudes.chunks(model.components * roots.len()) {
        for _ in 0..CHAINS {
            for (phi, root) in of_replica.iter().zip(roots.iter().cycle()) {
                positions.push(Complex32::new((phi.re * root) as f32, (phi.im * root) as f32));
            }
        }
    }
    positions
}

/// Returns the rms ΔH of a trajectory, for which the step is tuned.
pub fn tolerated_energy_error(model: Model) -> f64 {
    let of_small_system = ENERGY_ERROR_PER_CUTOFF * model.radius * (model.components as f64).sqrt();
    of_small_system.min(LARGEST_RMS_ENERGY_ERROR)
}

/// Returns the step at which the tuning starts. It follows from a fit to measured runs, in which
/// the rms ΔH is 0.0105 l (d u)^0.38 d^0.4 times the square of the step.
pub fn guessed_step(model: Model) -> f64 {
    let (l, d) = (model.radius, model.components as f64);
    let error_at_unit_step =
        0.0105 * l * (model.screening_coupling() / (l * l)).powf(0.38) * d.powf(0.4);
    (tolerated_energy_error(model) / error_at_unit_step).sqrt().clamp(SMALLEST_STEP, LARGEST_STEP)
}

/// Returns the trajectory of about the usual length, whose steps last for `step` or a little less.
pub fn trajectory_near(step: f64) -> Trajectory {
    let steps = (USUAL_LENGTH / step).round();
    trajectory_of(steps as u32, step.min(LONGEST_LENGTH / steps))
}

/// Returns a trajectory whose steps end on a kick.
pub fn trajectory_of(steps: u32, step_duration: f64) -> Trajectory {
    Trajectory { splitting: Splitting::EndsAndMiddle, steps, step_duration }
}

/// Returns the points on a side of the chains' grid.
///
/// The grid's aliasing is part of the model that the chains sample, and of their control variates.
/// So this is the least side that both the CPU and a GPU take, and all machines sample one model.
pub fn grid_side(model: Model) -> usize {
    let points_per_cutoff = points_for_coupling(model).max(FEWEST_POINTS_PER_CUTOFF);
    gpu::smallest_side((points_per_cutoff * model.radius).ceil() as usize)
}

/// Chains that began in format 3 go on with the fastest grid from this side on.
pub fn least_side_of_format_3(model: Model) -> usize {
    let l = model.radius;
    let side = (points_for_coupling(model) * l).max(2.0 * l + 15.0);
    side.min(MOST_POINTS_PER_CUTOFF * l).ceil() as usize
}

/// Returns the points a side, over l, that the coupling calls for. A strong coupling makes more of
/// the aliasing, so they grow with ln(d u), and pass 3 once d u exceeds about 6.
fn points_for_coupling(model: Model) -> f64 {
    let coupling = model.screening_coupling() / model.radius.powi(2);
    let points = FEWEST_POINTS_PER_CUTOFF_OF_FORMAT_3 + 0.25 * (coupling / 0.8).ln();
    points.clamp(FEWEST_POINTS_PER_CUTOFF_OF_FORMAT_3, MOST_POINTS_PER_CUTOFF)
}
