//! Gives every model that runs on the membrane its measurements and its coupled chains.
//!
//! The engine asks its questions of [`Observables`] and [`Auxiliary`]. Here each one is passed on
//! to [`Heights`] or to the [`Coupled`] chains, with the membrane that stands for the task.

use super::action::Configuration;
use super::coupled::{Coupled, CoupledChains, DerivativeRecord};
use super::heights::{HeightRecord, Heights};
use crate::energy::SavedField;
use crate::parameters::Parameters;
use engine::mc::{Auxiliary, FEWEST_TAUS, Observables, Rng, Simulate, Trouble};
use stats::{BlockTable, Resampled};

/// The parameters of a task that runs on the membrane's samplers.
///
/// A model that implements this gets the membrane's measurements and its GPU kernels. Its
/// [`Simulate`] then only passes each question on to [`OnMembrane::membrane`].
pub trait OnMembrane:
    Simulate<Action = Configuration, Field = SavedField, Observables = Heights, Auxiliary = Coupled>
{
    /// The membrane that is simulated for this task.
    fn membrane(&self) -> Parameters;

    /// The parameters that all realisations of its disorder share. They name those in a message.
    fn without_realisation(&self) -> Self;
}

impl<P: OnMembrane> Observables<P> for Heights {
    type Record = HeightRecord;

    const TROUBLES: &[Trouble<'static, HeightRecord>] = &[
        (
            "chains-parted",
            "no derivatives, since the coupled chains parted; try a smaller `young_modulus`, or in a new folder raise `warmup`",
            |record| record.derivatives().is_some_and(DerivativeRecord::has_parted),
        ),
        (
            "degenerate-weights",
            "no derivatives, since the weights of the coupled chains are degenerate; in a new folder, raise `warmup`, which tunes their step",
            |record| record.derivatives().is_some_and(DerivativeRecord::is_degenerate),
        ),
    ];

    /// There are five tables, then up to two of the correlation, and up to three of G on the axes.
    const COMPARED_PARTS: usize = 10;

    fn new(parameters: &P, replicas: usize) -> Self {
        Self::empty(&parameters.membrane(), replicas)
    }

    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool {
        self.suits(&parameters.membrane(), replicas, sweeps)
    }

    fn observe(&mut self, action: &mut Configuration, is_measuring: bool) {
        self.observe_replica(0, action, is_measuring);
    }

    fn at_block_boundary(&self) -> bool {
        self.has_whole_blocks()
    }

    fn tau_int(&self) -> f64 {
        self.height_tau_int()
    }

    fn record(&self, parameters: &P, field: &SavedField, auxiliary: &Coupled) -> HeightRecord {
        self.to_record(&parameters.membrane(), field, auxiliary)
    }

    fn main_table(record: &HeightRecord) -> &BlockTable {
        &record.mean_square_height
    }

    fn compared_part(
        parameters: &P,
        record: &HeightRecord,
        part: usize,
        tau_int: f64,
    ) -> Option<Resampled> {
        // Among hundreds of short chains, some would disagree by chance. So the analysis checks all
        // realisations together instead.
        if parameters.is_realisation() {
            return None;
        }
        let table = match part {
            0 => &record.mean_square_height,
            1 => {
                let coupling = parameters.membrane().system.coupling();
                return record.elasticity.as_ref()?.response(coupling, tau_int);
            }
            2 => record.elasticity.as_ref()?.screening_blocks.as_ref()?,
            3 => &record.low_modes.as_ref()?.q4_green,
            4 => &record.low_modes.as_ref()?.screening,
            5 | 6 => record.correlations.get(part - 5)?,
            _ => record.axial_green.get(part - 7)?,
        };
        table.coarsened(tau_int).resampled()
    }

    fn has_short_part(record: &HeightRecord) -> bool {
        let Some(coupled) = record.derivatives() else { return false };
        (coupled.trajectories() as f64) < FEWEST_TAUS * coupled.tau_int
    }
}

impl<P: OnMembrane> Auxiliary<P> for Coupled {
    fn new(parameters: &P, replicas: usize) -> Self {
        let membrane = parameters.membrane();
        if !membrane.derivatives {
            return Self::default();
        }
        Self { chains: Some(Box::new(CoupledChains::new(membrane.model(), replicas))) }
    }

    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool {
        let membrane = parameters.membrane();
        let Some(chains) = &self.chains else { return !membrane.derivatives };
        membrane.derivatives && chains.has_shape_of(membrane.model(), replicas, sweeps)
    }

    fn suits_gpu(&self) -> bool {
        self.chains.as_deref().is_none_or(CoupledChains::suits_gpu)
    }

    fn step(&mut self, action: &mut Configuration, warmup_share: f64, rng: &mut Rng) -> bool {
        let Some(chains) = &mut self.chains else { return false };
        let Some(stage) = chains.next_stage(warmup_share) else { return false };
        let model = action.field.model();
        if action.coupled_motion.is_none() {
            let mut motion = chains.motion(model, action.instructions);
            motion.restore(&chains.take_positions(model, || action.amplitudes().collect()));
            action.coupled_motion = Some(motion);
        }
        let motion = action.coupled_motion.as_mut().expect("it has just been made");
        let outcome = motion.attempt(chains.trajectory(), stage, rng);
        chains.count(&[outcome], model, stage);
        true
    }

    fn is_between_sweeps(&self) -> bool {
        self.chains.as_deref().is_none_or(CoupledChains::is_between_sweeps)
    }

    fn end_sweep(&mut self) {
        if let Some(chains) = &mut self.chains {
            chains.end_sweep();
        }
    }

    fn save(&mut self, action: &Configuration) {
        if let (Some(chains), Some(motion)) = (&mut self.chains, &action.coupled_motion) {
            chains.keep_positions(motion.save());
        }
    }
}
