//! The parameters of a fluid or hexatic membrane's task: its name, and the groups that it belongs to.

use super::membrane::{DEFAULT_GRID_FACTOR, Membrane};
use super::one_loop::OneLoop;
use fourier::{Lattice, Mode};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// What a task's name begins with.
pub const FREE_KIND: &str = "hexatic";
pub const SHELL_KIND: &str = "hexatic-shell";

/// They sort by inner cutoff, size, cutoff, grid, K_A, step, κ, μ and tracer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub membrane: Membrane,
    /// `None` if every mode fluctuates.
    pub tracer: Option<Dumbbell>,
    /// The step of a search that chose κ or μ, from 1. 0 if the input gave them.
    pub search_step: u32,
}

/// The modes up to `inner_cutoff` are held at the height slope · cos(qx)/q, with q = 2πj/L.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dumbbell {
    pub inner_cutoff: u32,
    pub j: u32,
}

impl Parameters {
    /// 0 if every mode fluctuates.
    pub fn inner_cutoff(&self) -> u32 {
        self.tracer.map_or(0, |tracer| tracer.inner_cutoff)
    }

    /// Those that fluctuate.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.membrane.lattice().modes_beyond(Lattice::square(self.inner_cutoff()))
    }

    /// Below this μ the energy has no lower bound. A fold of the softest of those modes, of height a,
    /// has the bending energy (4/3) κ q² a and the area 4a in each period, at large a.
    pub fn least_mu(&self) -> f64 {
        let softest = f64::from(self.inner_cutoff() + 1);
        -self.membrane.bending_rigidity * softest.powi(2) / (6.0 * self.membrane.unit_area())
    }

    pub fn one_loop(&self) -> OneLoop {
        OneLoop::new(self.membrane, self.inner_cutoff())
    }

    /// Of all that [`Parameters::shell`] tells apart.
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

    /// What the tracers of one flow share.
    pub fn shell(&self) -> ([u32; 4], u64) {
        let Membrane { size, cutoff, grid_factor, hexatic_stiffness, .. } = self.membrane;
        // The bits of floats that are not negative sort as the floats do.
        ([self.inner_cutoff(), size, cutoff, grid_factor], hexatic_stiffness.to_bits())
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.membrane, other.membrane);
        let [first, second] = [self, other].map(|one| one.tracer.map(|tracer| tracer.j));
        ((self.shell(), self.search_step).cmp(&(other.shell(), other.search_step)))
            .then(a.bending_rigidity.total_cmp(&b.bending_rigidity))
            .then(a.mu.total_cmp(&b.mu))
            .then(first.cmp(&second))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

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
        if self.search_step > 0 { write!(f, "_step{}", self.search_step) } else { Ok(()) }
    }
}
