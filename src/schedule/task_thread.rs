//! One task on its thread, from its assignment until it is handed back.

use super::message::{Assignment, Event, TaskState};
use super::{WorkerPool, thread_cpu_seconds};
use crate::models::{Holds, State, with_model};
use crate::store::Checkpoint;
use engine::mc;
use engine::mc::{BatchSimulation, Simulate, Simulation};
use gpu::{Device, GpuError, Queue};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

const PROGRESS_EVERY: Duration = Duration::from_secs(1);
/// A GPU that fails takes its replicas with it, so the CPU keeps a copy. It is renewed this often,
/// unless that would take more than the given share of the time.
const COPY_EVERY: Duration = Duration::from_secs(1);
const LARGEST_SHARE_FOR_COPIES: f64 = 0.02;

/// A GPU of this rank.
pub struct LocalGpu {
    pub device: Device,
    running_tasks: AtomicU32,
}

impl LocalGpu {
    pub fn new(device: Device) -> Self {
        Self { device, running_tasks: AtomicU32::new(0) }
    }
}

/// A task's share of a GPU's time, which the tasks that run there together split evenly.
struct GpuClock<'a> {
    gpu: &'a LocalGpu,
    read_at: Instant,
    seconds: f64,
}

impl<'a> GpuClock<'a> {
    fn start(gpu: &'a LocalGpu) -> Self {
        gpu.running_tasks.fetch_add(1, Ordering::Relaxed);
        Self { gpu, read_at: Instant::now(), seconds: 0.0 }
    }

    fn read(&mut self) -> f64 {
        let elapsed = std::mem::replace(&mut self.read_at, Instant::now()).elapsed();
        self.seconds +=
            elapsed.as_secs_f64() / f64::from(self.gpu.running_tasks.load(Ordering::Relaxed));
        self.seconds
    }
}

impl Drop for GpuClock<'_> {
    fn drop(&mut self) {
        self.gpu.running_tasks.fetch_sub(1, Ordering::Relaxed);
    }
}

enum Fault {
    /// The task can go on elsewhere.
    OfGpu(GpuError),
    /// It ends the job.
    OfTask(String),
}

impl From<GpuError> for Fault {
    fn from(error: GpuError) -> Self {
        Self::OfGpu(error)
    }
}

#[allow(clippy::large_enum_variant, reason = "a thread has one")]
/// A task's Markov chains: a single one on the CPU, or a batch of replicas on either hardware.
enum Chains<P: Simulate> {
    Single(Simulation<P>),
    Batch(BatchSimulation<P>),
}

impl<P: Simulate> Chains<P> {
    fn state(&self) -> &mc::State<P> {
        match self {
            Self::Single(simulation) => simulation.state(),
            Self::Batch(simulation) => simulation.state(),
        }
    }

    fn step(&mut self) -> Result<(), Fault> {
        match self {
            Self::Single(simulation) => {
                simulation.step().map_err(|error| Fault::OfTask(error.to_string()))
            }
            Self::Batch(simulation) => Ok(simulation.step()?),
        }
    }

    fn save(&mut self) -> Result<mc::State<P>, Fault> {
        match self {
            Self::Single(simulation) => Ok(simulation.save()),
            Self::Batch(simulation) => Ok(simulation.save()?),
        }
    }
}

/// Runs a task until it is finished or must stop, and hands it back. An error ends the whole job.
pub fn run(pool: &WorkerPool, mut assignment: Assignment) -> Result<(), String> {
    let task = assignment.task;
    let Some(Checkpoint { state, has_finished }) = assignment.checkpoint.take() else {
        return with_model!(task.key.parameters, parameters => {
            TaskThread::new(pool, &assignment, false).run(task.with(parameters), None)
        });
    };
    with_model!(state, mut state => {
        // The input may have given the task a further goal, or amended its parameters.
        state.task.goal = task.goal;
        state.task.key.parameters = task.key.of_own_model();
        TaskThread::new(pool, &assignment, has_finished).run(state.task, Some(state))
    })
}

struct TaskThread<'a, P: Simulate> {
    pool: &'a WorkerPool,
    assignment: &'a Assignment,
    /// Whether the task has met some earlier goal, and so already is a result.
    had_finished: bool,
    /// Only a task on a GPU has this clock.
    gpu_clock: Option<GpuClock<'a>>,
    /// The latest state that has been copied from the GPU, if the task is on one.
    copy: Option<mc::State<P>>,
}

impl<'a, P: Simulate> TaskThread<'a, P>
where
    State: Holds<mc::State<P>>,
{
    fn new(pool: &'a WorkerPool, assignment: &'a Assignment, had_finished: bool) -> Self {
        let gpu_clock = assignment.gpu.map(|place| GpuClock::start(&pool.gpus[place]));
        Self { pool, assignment, had_finished, gpu_clock, copy: None }
    }

    fn run(mut self, task: mc::Task<P>, stored: Option<mc::State<P>>) -> Result<(), String> {
        let index = self.assignment.index;
        match self.begin(task, stored).and_then(|chains| self.advance(chains)) {
            Ok((state, end)) => self.hand_in(state, end),
            Err(Fault::OfTask(cause)) => return Err(cause),
            Err(Fault::OfGpu(error)) => {
                if error != GpuError::Interrupted {
                    let is_out_of_memory = error == GpuError::OutOfMemory;
                    self.pool.tell(Event::GpuFailed {
                        index,
                        cause: error.to_string(),
                        is_out_of_memory,
                    });
                }
                match self.copy.take() {
                    Some(state) => self.hand_in(state, TaskState::Stopped),
                    None => self.pool.tell(Event::Returned { index }),
                }
            }
        }
        Ok(())
    }

    fn begin(&self, task: mc::Task<P>, stored: Option<mc::State<P>>) -> Result<Chains<P>, Fault> {
        let instructions = self.pool.instructions;
        if self.gpu_clock.is_none() && task.batch.replicas == 1 {
            return Ok(Chains::Single(match stored {
                Some(state) => Simulation::resume(state, instructions),
                None => Simulation::start(task, instructions),
            }));
        }
        let queue =
            self.gpu_clock.as_ref().map(|clock| Queue::new(&clock.gpu.device)).transpose()?;
        let state = stored.unwrap_or_else(|| mc::State::start(task, instructions));
        // A stop loses nothing while the kernels are being compiled, so it need not wait for them.
        if let Some(queue) = &queue {
            queue.interrupt_by(Some(self.pool.stop.clone()));
        }
        let simulation = BatchSimulation::resume(state, instructions, queue.as_ref())?;
        if let Some(queue) = queue {
            queue.interrupt_by(None);
            log::debug!("{} takes {} bytes of its GPU", task.key, queue.allocated_bytes());
        }
        Ok(Chains::Batch(simulation))
    }

    /// Steps the chains until they are finished or must stop, and returns their last state. Their
    /// scratch arrays are freed before that is handed in, since rank 0 needs memory for the record.
    fn advance(&mut self, mut chains: Chains<P>) -> Result<(mc::State<P>, TaskState), Fault> {
        let Assignment { index, checkpoint_every, stops_once_timed, .. } = *self.assignment;
        let (mut saved_at, mut reported_at) = (Instant::now(), Instant::now());
        let mut copy_due = Instant::now() + COPY_EVERY;
        let end = loop {
            if chains.state().is_finished() {
                break TaskState::Finished;
            }
            if self.pool.stop.load(Ordering::Relaxed) {
                break TaskState::Stopped;
            }
            let now = Instant::now();
            if now - saved_at >= checkpoint_every {
                let state = self.save(&mut chains)?;
                // Rank 0 now has a later state than the copy.
                self.copy = self.gpu_clock.is_some().then(|| state.clone());
                self.hand_in(state, TaskState::Continues);
                saved_at = Instant::now();
            } else if self.gpu_clock.is_some() && now >= copy_due {
                self.copy = Some(self.save(&mut chains)?);
                log::trace!("{} has been copied from its GPU", self.assignment.task.key);
                copy_due = now + COPY_EVERY.max(now.elapsed().div_f64(LARGEST_SHARE_FOR_COPIES));
            }
            let stops_once_timed = stops_once_timed && chains.state().can_tell_last_sweep();
            if stops_once_timed || now - reported_at >= PROGRESS_EVERY {
                let (sweeps, last_sweep) =
                    (chains.state().sweeps(), chains.state().likely_last_sweep());
                self.pool.tell(Event::Progress { index, sweeps, last_sweep });
                reported_at = now;
            }
            if stops_once_timed {
                break TaskState::Stopped;
            }
            chains.step()?;
            // The share of the GPU changes as other tasks come and go, so it is counted step by step.
            if let Some(clock) = &mut self.gpu_clock {
                clock.read();
            }
        };
        Ok((self.save(&mut chains)?, end))
    }

    fn save(&mut self, chains: &mut Chains<P>) -> Result<mc::State<P>, Fault> {
        let mut state = chains.save()?;
        state.note_commit(crate::COMMIT);
        // On the CPU, this thread was made for this task, so all of its time is the task's.
        state.cpu_seconds +=
            self.gpu_clock.as_mut().map_or_else(thread_cpu_seconds, GpuClock::read);
        if self.gpu_clock.is_some() && !state.is_coherent() {
            return Err(
                GpuError::Failed("it has returned numbers that make no sense".into()).into()
            );
        }
        Ok(state)
    }

    fn hand_in(&self, state: mc::State<P>, then: TaskState) {
        let has_finished = self.had_finished || then == TaskState::Finished;
        let checkpoint = Box::new(Checkpoint { state: State::holding(state), has_finished });
        self.pool.tell(Event::Saved { index: self.assignment.index, checkpoint, then });
    }
}
