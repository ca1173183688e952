//! One free membrane's height and correlation function, over all of its walkers.

use super::by_sweeps;
use crate::membrane::Mode;
use crate::sampler::{Measurements, Record};
use crate::stats::Estimate;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Membrane {
    pub size: u32,
    pub cutoff: u32,
    pub young_modulus: f64,
    pub mean_square_height: Estimate,
    pub tau_int: f64,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub green: Vec<Green>,
}

/// q⁴⟨|f(q)|²⟩/L², averaged over the modes (m, 0) and (0, m).
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Green {
    pub m: u32,
    pub q4_green: Estimate,
}

impl Membrane {
    pub fn new(walkers: &[&Record], warnings: &mut Vec<String>) -> Option<Self> {
        let system = walkers[0].task.key.system;
        let mut parts = Vec::new();
        for record in walkers {
            let Measurements::Heights(heights) = &record.measurements else { continue };
            match heights
                .mean_square_height(record.tau_int)
                .filter(|_| !heights.q4_green.is_empty())
            {
                Some(height) => parts.push((record.sweeps, (record, height, &heights.q4_green))),
                None => warnings
                    .push(format!("{} is left out: one sweep gives no error", record.task.key)),
            }
        }
        let parts = by_sweeps(parts);
        let green = |m: u32| {
            let class = Mode::new(m as i32, 0).class_index();
            let each = parts.iter().map(|&(weight, (_, _, green))| (weight, green[class]));
            Green { m, q4_green: Estimate::weighted_sum(each) }
        };
        (!parts.is_empty()).then(|| Self {
            size: system.size,
            cutoff: system.cutoff,
            young_modulus: system.young_modulus,
            mean_square_height: Estimate::weighted_sum(
                parts.iter().map(|&(weight, (_, height, _))| (weight, height)),
            ),
            tau_int: parts.iter().map(|(weight, (record, ..))| weight * record.tau_int).sum(),
            walkers: parts.len(),
            sweeps: parts.iter().map(|(_, (record, ..))| record.sweeps).sum(),
            cpu_seconds: parts.iter().map(|(_, (record, ..))| record.cpu_seconds).sum(),
            green: (1..=system.cutoff).map(green).collect(),
        })
    }
}
