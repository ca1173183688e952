//! The data of shell matching: the logarithms of one tracer's ratios.

use crate::power_laws;
use crate::shells::{Shell, TracerResult};
use membrane::energy::System;
use rg::{PowerLaw, distinct};
use stats::{Correlated, Estimate};

/// How each ratio grows with the cutoff, in the order of a tracer's columns.
pub const LAWS: [PowerLaw; 2] = [power_laws::RIGIDITY, power_laws::YOUNG_MODULUS];
/// A ratio with a larger relative error is not used, since its logarithm is far from Gaussian.
const LARGEST_RELATIVE_ERROR: f64 = 0.25;

/// One tracer of one shell, as a member of a family.
pub struct Member {
    /// The place of its shell in the report.
    pub shell: usize,
    pub cutoff: u32,
    /// The mode number of the tracer.
    pub j: u32,
    /// The coupling u = g/(l + ½)².
    pub coupling: f64,
    /// The logarithm of `kappa_ratio`, and then that of `young_ratio` if it is precise enough.
    pub logs: Correlated,
    pub distrusted: bool,
}

impl Member {
    /// Takes a `tracer` of the `shell` that has this `index` in the report. It fails if the tracer
    /// is too noisy, or has too few blocks for a covariance.
    pub fn new(index: usize, shell: &Shell, tracer: &TracerResult) -> Option<Self> {
        let is_precise =
            |ratio: &Estimate| ratio.value > 0.0 && ratio.relative_error() < LARGEST_RELATIVE_ERROR;
        let usable = tracer.ratios.estimates().into_iter().take_while(is_precise).count();
        if usable == 0 {
            return None;
        }
        let usable_ratios = tracer.ratios.map_linear(|ratios| ratios[..usable].to_vec());
        let logs = Correlated::new(&usable_ratios.ln()?, tracer.pooled.walkers);
        if !logs.can_weigh_a_fit() {
            return None;
        }
        let system = System::new(shell.size, shell.cutoff, tracer.young_modulus);
        Some(Self {
            shell: index,
            cutoff: shell.cutoff,
            j: tracer.j,
            coupling: system.coupling() / edge(shell.cutoff).powi(2),
            logs,
            distrusted: tracer.pooled.distrusted,
        })
    }

    /// The number of ratios that it has, which is 1 or 2.
    pub fn columns(&self) -> usize {
        self.logs.values.len()
    }
}

/// The edge λ = l + ½ of a square cutoff lies halfway between its last mode and the next.
pub fn edge(cutoff: u32) -> f64 {
    f64::from(cutoff) + 0.5
}

/// The different cutoffs of some `members`, in rising order.
pub fn cutoffs<'a>(members: impl IntoIterator<Item = &'a Member>) -> Vec<u32> {
    distinct(members.into_iter().map(|member| member.cutoff))
}
