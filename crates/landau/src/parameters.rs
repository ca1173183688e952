//! The parameters of a task, which give it its name and its place among the other tasks.
//!
//! There are two kinds of task. In a *field*, every mode fluctuates. In a *shell*, only the fast
//! modes do, while the slow ones are held at a single wave, the tracer.

use crate::system::{Mode, System};
use rg::scale_factor;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// A task's name begins with its kind.
pub const FIELD_KIND: &str = "landau";
pub const SHELL_KIND: &str = "landau-shell";

/// What one task simulates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub system: System,
    /// A shell has a tracer, and a field has none.
    pub tracer: Option<Tracer>,
    /// The step of the search that chose r and u, counted from 1. It is 0 if the input gave them.
    pub search_step: u32,
    /// The other cutoff, if the search matches a pair of them.
    pub matched_cutoff: Option<u32>,
}

/// The modes up to `inner_cutoff` are held at the field c cos(j x/(l + ½)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tracer {
    pub inner_cutoff: u32,
    /// The number of the wave's periods along x. The tracer j = 0 is uniform.
    pub j: u32,
    /// The amplitude c walks between plus and minus this.
    pub max_amplitude: f64,
}

/// The two cutoffs between which the fast modes of a shell lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShellCutoffs {
    pub cutoff: u32,
    pub inner_cutoff: u32,
}

/// The cutoffs of two fields that are matched with each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CutoffPair {
    pub small: u32,
    pub large: u32,
}

impl CutoffPair {
    /// The ratio b of the two fields' lengths.
    pub fn b(self) -> f64 {
        scale_factor(self.small, self.large)
    }
}

impl Parameters {
    /// A field in which every mode fluctuates, with couplings that the input gave.
    pub fn free(system: System) -> Self {
        Self { system, ..Self::default() }
    }

    pub fn inner_cutoff(&self) -> Option<u32> {
        self.tracer.map(|tracer| tracer.inner_cutoff)
    }

    /// Lists the modes that fluctuate, with their indices in the layout.
    pub fn modes(&self) -> impl Iterator<Item = (usize, Mode)> + use<> {
        self.system.modes(self.inner_cutoff())
    }

    /// The shell that the task belongs to, if it has a tracer.
    pub fn shell(&self) -> Option<ShellCutoffs> {
        Some(ShellCutoffs { cutoff: self.system.cutoff, inner_cutoff: self.inner_cutoff()? })
    }

    /// The pair that the task belongs to, if a search matches it with another cutoff.
    pub fn pair(&self) -> Option<CutoffPair> {
        let own = self.system.cutoff;
        let other = self.matched_cutoff?;
        Some(CutoffPair { small: own.min(other), large: own.max(other) })
    }
}

impl Eq for Parameters {}

/// The analysis gets its records in this order. So the tasks that it takes together, such as those
/// of one class or of one shell, follow each other. Fields come before shells.
impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        let (system, other_system) = (self.system, other.system);
        let tracer = self.tracer.unwrap_or_default();
        let other_tracer = other.tracer.unwrap_or_default();
        (system.class.dimension.cmp(&other_system.class.dimension))
            .then(system.class.sigma.total_cmp(&other_system.class.sigma))
            .then(self.shell().cmp(&other.shell()))
            .then(self.pair().cmp(&other.pair()))
            .then(self.search_step.cmp(&other.search_step))
            .then(system.cutoff.cmp(&other_system.cutoff))
            .then(system.u.total_cmp(&other_system.u))
            .then(system.r.total_cmp(&other_system.r))
            .then(tracer.j.cmp(&other_tracer.j))
            .then(tracer.max_amplitude.total_cmp(&other_tracer.max_amplitude))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Writes the task's name, such as `landau_d2_sigma1.2_8_r-0.25_u0.5`. Checkpoints and random
/// numbers go by that name, so it must never change.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let System { class, cutoff, r, u } = self.system;
        let class = format!("d{}_sigma{:?}", class.dimension, class.sigma);
        let couplings = format!("r{r:?}_u{u:?}");
        match self.tracer {
            Some(Tracer { inner_cutoff, j, max_amplitude }) => {
                write!(f, "{SHELL_KIND}_{class}_{cutoff}_{inner_cutoff}_{couplings}")?;
                write!(f, "_j{j}_c{max_amplitude:?}")?;
            }
            None => write!(f, "{FIELD_KIND}_{class}_{cutoff}_{couplings}")?,
        }
        if let Some(other) = self.matched_cutoff {
            write!(f, "_with{other}")?;
        }
        if self.search_step > 0 {
            write!(f, "_step{}", self.search_step)?;
        }
        Ok(())
    }
}
