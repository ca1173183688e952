//! The tracer's walk over its amplitudes, from warm-up to measurement.
//!
//! A tracer is a slow mode whose free energy E(c) is wanted, for amplitudes c up to c_max. That
//! energy may span thousands of kT, so the walk needs weights that cancel it. It finds them in three
//! stages:
//!
//! 1. *Equilibration* holds the tracer at c_max. The noise of the force there tells how many nodes
//!    the walk needs.
//! 2. The *ramp* drags the tracer to 0 and back, and integrates the force into first weights.
//! 3. The tracer then walks freely under Wang-Landau weights, for a [`FlatHistogram`].

use super::action::{Placement, TracerEnergy};
use super::flat_histogram::{FlatHistogram, Trial};
use super::free_energy::{FIT_INTERVALS, TracerRecord, integrate_odd, is_node_count};
use super::task::Method;
use serde::{Deserialize, Serialize};
use stats::{Binning, LARGEST_COUNT};

/// The tracer rises from 0 to c_max during the first of so many parts of the equilibration. A sudden
/// jump would leave HMC with nothing but rejections.
const PARTS_FOR_RISING: f64 = 4.0;
/// Each interval between the points of the fit is cut into at most so many intervals between nodes.
const MOST_REFINEMENT: f64 = 100.0;
/// The ramp takes so many sweeps times the square of the range in widths. The integrated force is
/// then good to a kT or two.
const RAMP_SWEEPS_PER_SQUARED_WIDTH: f64 = 0.5;
/// Neither the ramp nor the first Wang-Landau stage lasts much longer than so many sweeps.
///
/// They need a limit because some tracers drive fast modes directly, as a crystalline cross with
/// l′ < 2j ≤ l does. A tunnel then takes a number of sweeps in proportion to 1/g. The ramp is only
/// shortened to this limit, whereas a Wang-Landau stage that reaches it ends with a warning.
const LONGEST_STAGE: u64 = 50_000;

/// The stage of a tracer's walk, and its sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Walk {
    /// The largest amplitude, c_max.
    largest: f64,
    /// The sweeps of the equilibration.
    warmup: u32,
    trials_per_sweep: u32,
    /// The trials that have been made in the present stage.
    trials: u64,
    stage: Stage,
}

/// Checkpoints know two of the stages by other names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Stage {
    #[serde(rename = "Settling")]
    Equilibrating {
        /// The series of ∂H/∂c at c_max.
        forces: Binning,
    },
    Ramp {
        /// The trials that the tracer stays at each node, on the way down and again on the way up.
        dwell: u64,
        /// At the end of the ramp, these are the mean forces at the nodes.
        force_sums: Vec<f64>,
    },
    #[serde(rename = "Roaming")]
    FlatHistogram(FlatHistogram),
}

impl Walk {
    pub fn new(largest: f64, method: Method) -> Self {
        Self {
            largest,
            warmup: method.warmup,
            trials_per_sweep: method.tracer_trials,
            trials: 0,
            stage: Stage::Equilibrating { forces: Binning::default() },
        }
    }

    /// Whether a walk from a file suits a task with this `method` that has measured so many `sweeps`.
    pub fn has_shape_of<Energy: TracerEnergy>(
        &self,
        method: Method,
        is_measuring: bool,
        sweeps: u64,
    ) -> bool {
        let is_stage_sound = match &self.stage {
            Stage::Equilibrating { forces } => !is_measuring && forces.is_sound(),
            Stage::Ramp { dwell, force_sums } => {
                let nodes = force_sums.len();
                !is_measuring
                    && is_node_count(nodes)
                    && *dwell < u32::MAX.into()
                    && self.trials < 2 * dwell * nodes as u64
            }
            Stage::FlatHistogram(histogram) => histogram.has_shape_of::<Energy>(sweeps),
        };
        is_stage_sound
            && self.warmup == method.warmup
            && self.trials_per_sweep == method.tracer_trials
            && self.largest.is_normal()
            && self.trials < LARGEST_COUNT
    }

    pub fn has_weights(&self) -> bool {
        matches!(self.stage, Stage::FlatHistogram(_))
    }

    pub fn is_ready_to_measure(&self) -> bool {
        matches!(&self.stage, Stage::FlatHistogram(histogram) if histogram.has_ended_first_stage())
    }

    /// Makes one trial, and says where the tracer goes. Until the walk has weights, the tracer keeps
    /// its first orientation.
    pub fn trial<Energy: TracerEnergy>(
        &mut self,
        trial: Trial<Energy>,
        is_measuring: bool,
    ) -> Placement {
        self.trials += 1;
        if let Stage::FlatHistogram(histogram) = &mut self.stage {
            let is_overdue = self.trials > LONGEST_STAGE * u64::from(self.trials_per_sweep);
            if is_overdue && !histogram.has_ended_first_stage() {
                histogram.give_up_first_stage();
            }
            return histogram.trial(trial, self.largest, is_measuring);
        }
        let force = trial.energies[0].slope(trial.real_amplitude);
        let amplitude = match self.stage {
            Stage::Equilibrating { .. } => self.equilibrate(force),
            _ => self.follow_ramp::<Energy>(force),
        };
        Placement { orientation: 0, amplitude }
    }

    /// Notes the `force` of a trial of the equilibration, and returns the next amplitude.
    fn equilibrate(&mut self, force: f64) -> f64 {
        let Stage::Equilibrating { forces } = &mut self.stage else {
            unreachable!("the caller has checked the stage")
        };
        let length = u64::from(self.warmup) * u64::from(self.trials_per_sweep);
        let is_in_second_half = 2 * self.trials > length;
        if is_in_second_half {
            forces.push(force);
        }
        let share = (PARTS_FOR_RISING * self.trials as f64 / length as f64).min(1.0);
        if self.trials == length {
            let force_noise = forces.variance().sqrt();
            self.start_ramp(force_noise * self.largest);
        }
        share * self.largest
    }

    /// With the fast modes held, the tracer stays within a *width* of about 1/√Var(∂H/∂c) of where
    /// it is. So the nodes must be no further apart than that. The range from 0 to c_max is so many
    /// `widths` long.
    fn start_ramp(&mut self, widths: f64) {
        let refinement = (widths / FIT_INTERVALS as f64).ceil().clamp(1.0, MOST_REFINEMENT);
        let nodes = (refinement as usize).max(1) * FIT_INTERVALS + 1;
        let sweeps = (RAMP_SWEEPS_PER_SQUARED_WIDTH * widths * widths).min(LONGEST_STAGE as f64);
        let dwell = (sweeps * f64::from(self.trials_per_sweep) / (2 * nodes) as f64).ceil() as u64;
        self.stage = Stage::Ramp { dwell: dwell.max(1), force_sums: vec![0.0; nodes] };
        self.trials = 0;
    }

    /// Notes the `force` of a trial of the ramp, and returns the next amplitude.
    fn follow_ramp<Energy: TracerEnergy>(&mut self, force: f64) -> f64 {
        let Stage::Ramp { dwell, force_sums } = &mut self.stage else {
            unreachable!("the caller has checked the stage")
        };
        let last = force_sums.len() - 1;
        // The ramp stops at the nodes last, …, 1, 0, and then at 0, 1, …, last.
        let node_after = |trials: u64| {
            let stop = (trials / *dwell) as usize;
            if stop <= last { last - stop } else { (stop - last - 1).min(last) }
        };
        let trials_per_node = 2 * *dwell;
        force_sums[node_after(self.trials - 1)] += force / trials_per_node as f64;
        let next = self.largest * node_after(self.trials) as f64 / last as f64;
        if self.trials == trials_per_node * force_sums.len() as u64 {
            let energies = integrate_odd(force_sums, self.largest / last as f64);
            self.stage = Stage::FlatHistogram(FlatHistogram::new::<Energy>(&energies));
            self.trials = 0;
        }
        next
    }

    pub fn end_measured_sweep(&mut self) {
        if let Stage::FlatHistogram(histogram) = &mut self.stage {
            histogram.end_measured_sweep();
        }
    }

    fn histogram(&self) -> &FlatHistogram {
        match &self.stage {
            Stage::FlatHistogram(histogram) => histogram,
            _ => unreachable!("only a walk with weights has measured sweeps"),
        }
    }

    pub fn at_block_boundary(&self) -> bool {
        self.histogram().at_block_boundary()
    }

    /// The integrated autocorrelation time of |c|, in sweeps.
    pub fn tau_int(&self) -> f64 {
        self.histogram().tau_int()
    }

    /// The measurements, with each amplitude times `unit`.
    pub fn record<Energy: TracerEnergy>(&self, unit: f64) -> TracerRecord {
        self.histogram().record::<Energy>(self.largest, unit)
    }
}
