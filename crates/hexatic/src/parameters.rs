//! The parameters of a task, which give it its name and its place among the other tasks.
//!
//! There are two kinds of task. In a *free* membrane, every mode fluctuates. In a *shell*, only the
//! fast modes do, while the slow ones are held at a single wave, the tracer.

use crate::membrane::{DEFAULT_GRID_FACTOR, Membrane};
use crate::one_loop::OneLoop;
use fourier::{Lattice, Mode};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// A task's name begins with its kind.
pub const FREE_KIND: &str = "hexatic";
pub const SHELL_KIND: &str = "hexatic-shell";

/// What one task simulates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub membrane: Membrane,
    /// A shell has a tracer, and a free membrane has none.
    pub tracer: Option<Dumbbell>,
    /// The step of the search that chose κ or μ, counted from 1. It is 0 if the input gave them.
    pub search_step: u32,
}

/// The modes up to `inner_cutoff` are held at the height slope · cos(qx)/q, with q = 2πj/L.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dumbbell {
    pub inner_cutoff: u32,
    /// The number of the wave's periods along x.
    pub j: u32,
}

/// What the tasks of one shell share, whatever their κ, μ and tracer. Shells sort by these fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShellIdentity {
    inner_cutoff: u32,
    size: u32,
    cutoff: u32,
    grid_factor: u32,
    /// The bits of floats that are not negative sort as the floats do.
    hexatic_stiffness_bits: u64,
}

impl Parameters {
    /// The largest slow mode, which is 0 in a free membrane.
    pub fn inner_cutoff(&self) -> u32 {
        self.tracer.map_or(0, |tracer| tracer.inner_cutoff)
    }

    /// Lists one of each pair ±m of the modes that fluctuate.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.membrane.lattice().modes_beyond(Lattice::square(self.inner_cutoff()))
    }

    /// The μ = −κq²/6 below which the energy has no lower bound, with the q of the softest mode
    /// that fluctuates.
    ///
    /// Folded up to a large height a, that mode has the bending energy (4/3) κ q² a and the area 4a
    /// in each period.
    pub fn least_mu(&self) -> f64 {
        let softest = f64::from(self.inner_cutoff() + 1);
        -self.membrane.bending_rigidity * softest.powi(2) / (6.0 * self.membrane.unit_area())
    }

    pub fn one_loop(&self) -> OneLoop {
        OneLoop::new(self.membrane, self.inner_cutoff())
    }

    /// Names the task's shell or free membrane in words, such as "fluid shell (80, 8, 3)".
    pub fn title(&self) -> String {
        let Membrane { size, cutoff, grid_factor, hexatic_stiffness, .. } = self.membrane;
        let kind = if self.membrane.is_fluid() { "fluid" } else { "hexatic" };
        let mut title = match self.tracer {
            Some(tracer) => format!("{kind} shell ({size}, {cutoff}, {})", tracer.inner_cutoff),
            None => format!("{kind} membrane of size {size} and cutoff {cutoff}"),
        };
        if !self.membrane.is_fluid() {
            title += &format!(" at K_A = {hexatic_stiffness}");
        }
        if grid_factor != DEFAULT_GRID_FACTOR {
            title += &format!(" with grid_factor = {grid_factor}");
        }
        title
    }

    /// The shell that the task belongs to. Free membranes count as shells with the inner cutoff 0.
    pub fn shell(&self) -> ShellIdentity {
        let Membrane { size, cutoff, grid_factor, hexatic_stiffness, .. } = self.membrane;
        ShellIdentity {
            inner_cutoff: self.inner_cutoff(),
            size,
            cutoff,
            grid_factor,
            hexatic_stiffness_bits: hexatic_stiffness.to_bits(),
        }
    }
}

impl Eq for Parameters {}

/// The analysis gets its records in this order. So free membranes come first, and the tasks of one
/// shell follow each other.
impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        let j = self.tracer.map(|tracer| tracer.j);
        let other_j = other.tracer.map(|tracer| tracer.j);
        (self.shell().cmp(&other.shell()))
            .then(self.search_step.cmp(&other.search_step))
            .then(self.membrane.bending_rigidity.total_cmp(&other.membrane.bending_rigidity))
            .then(self.membrane.mu.total_cmp(&other.membrane.mu))
            .then(j.cmp(&other_j))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Writes the task's name, such as `hexatic_60_6_KA12.0_kappa3.0_mu0.05`. Checkpoints and random
/// numbers go by that name, so it must never change.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Membrane { size, cutoff, grid_factor, hexatic_stiffness, bending_rigidity, mu } =
            self.membrane;
        let couplings = format!("KA{hexatic_stiffness:?}_kappa{bending_rigidity:?}_mu{mu:?}");
        match self.tracer {
            Some(Dumbbell { inner_cutoff, j }) => {
                write!(f, "{SHELL_KIND}_{size}_{cutoff}_{inner_cutoff}_{couplings}_j{j}")?
            }
            None => write!(f, "{FREE_KIND}_{size}_{cutoff}_{couplings}")?,
        }
        if grid_factor != DEFAULT_GRID_FACTOR {
            write!(f, "_grid{grid_factor}")?;
        }
        if self.search_step > 0 {
            write!(f, "_step{}", self.search_step)?;
        }
        Ok(())
    }
}
