//! The parameters of a Landau-Ginzburg task: its name, and the groups that it belongs to.

use super::system::System;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// What a task's name begins with.
pub const FIELD_KIND: &str = "landau";
pub const SHELL_KIND: &str = "landau-shell";

/// They sort by class, shell or pair, step, cutoff, u, r and tracer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub system: System,
    /// `None` if every mode fluctuates.
    pub tracer: Option<Tracer>,
    /// The step of a search for the fixed point that chose r and u, from 1. 0 if the input gave them.
    pub search_step: u32,
    /// The other cutoff, if the search matches a pair of them.
    pub matched_cutoff: Option<u32>,
}

/// The modes up to `inner_cutoff` are held at the field c cos(j x/(l + ½)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tracer {
    pub inner_cutoff: u32,
    pub j: u32,
    /// The largest |c|.
    pub max_amplitude: f64,
}

impl Parameters {
    /// A field in which every mode fluctuates, with given couplings.
    pub fn free(system: System) -> Self {
        Self { system, ..Self::default() }
    }

    pub fn inner_cutoff(&self) -> Option<u32> {
        self.tracer.map(|tracer| tracer.inner_cutoff)
    }

    /// The modes that fluctuate, with their indices in the layout.
    pub fn modes(&self) -> impl Iterator<Item = (usize, [i32; 3])> + use<> {
        self.system.modes(self.inner_cutoff())
    }

    /// The cutoff and the inner cutoff of a tracer.
    pub fn shell(&self) -> Option<[u32; 2]> {
        Some([self.system.cutoff, self.inner_cutoff()?])
    }

    /// The two cutoffs that a search matches, the smaller first.
    pub fn pair(&self) -> Option<[u32; 2]> {
        let (own, other) = (self.system.cutoff, self.matched_cutoff?);
        Some([own.min(other), own.max(other)])
    }

    fn numbers(&self) -> ([Option<[u32; 2]>; 2], [u32; 2]) {
        ([self.shell(), self.pair()], [self.search_step, self.system.cutoff])
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.system, other.system);
        let [first, second] = [self, other].map(|one| one.tracer.unwrap_or_default());
        (a.class.dimension.cmp(&b.class.dimension))
            .then(a.class.sigma.total_cmp(&b.class.sigma))
            .then(self.numbers().cmp(&other.numbers()))
            .then(a.u.total_cmp(&b.u))
            .then(a.r.total_cmp(&b.r))
            .then(first.j.cmp(&second.j))
            .then(first.max_amplitude.total_cmp(&second.max_amplitude))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let System { class, cutoff, r, u } = self.system;
        let (d, sigma) = (class.dimension, class.sigma);
        match self.tracer {
            Some(Tracer { inner_cutoff, j, max_amplitude: c }) => write!(
                f,
                "{SHELL_KIND}_d{d}_sigma{sigma:?}_{cutoff}_{inner_cutoff}_r{r:?}_u{u:?}_j{j}_c{c:?}"
            )?,
            None => write!(f, "{FIELD_KIND}_d{d}_sigma{sigma:?}_{cutoff}_r{r:?}_u{u:?}")?,
        }
        if let Some(other) = self.matched_cutoff {
            write!(f, "_with{other}")?;
        }
        if self.search_step > 0 { write!(f, "_step{}", self.search_step) } else { Ok(()) }
    }
}
