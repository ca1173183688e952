//! How much of the variance of a shell's η and ω comes from each tracer, by the `paper` fit.

use super::{Shell, TracerResult};
use rg::{paper_limit, resampling_stream};

/// They fix a tracer's part to about 30 %, and the mean over K smooths that further.
const DRAWS: usize = 24;

impl Shell {
    /// For each of `tracers`, up to one factor for η and another for ω.
    pub fn error_budget(&self) -> Vec<[f64; 2]> {
        let responses = self.paper.responses(self.b);
        let at_one_k = |tracers: &[TracerResult]| {
            let found = responses.iter().find(|(k, _)| *k == tracers[0].young_modulus);
            found.map_or(vec![[0.0; 2]; tracers.len()], |&(_, response)| parts(tracers, response))
        };
        self.tracers
            .chunk_by(|a, b| a.young_modulus == b.young_modulus)
            .flat_map(at_one_k)
            .collect()
    }
}

/// The fit's weights depend on the noise, so each tracer is redrawn while all others are noisy too.
fn parts(tracers: &[TracerResult], response: [[f64; 2]; 2]) -> Vec<[f64; 2]> {
    let (rng, mut parts) = (&mut resampling_stream(), vec![[0.0; 2]; tracers.len()]);
    let limits = |ratios: &[Vec<f64>]| {
        let points =
            |i: usize| tracers.iter().zip(ratios).map(move |(tracer, r)| (tracer.j.into(), r[i]));
        [0, 1].map(|i| paper_limit(points(i)).unwrap_or(0.0))
    };
    for _ in 0..DRAWS {
        let mut ratios: Vec<Vec<f64>> =
            tracers.iter().map(|tracer| tracer.ratios.draw(rng)).collect();
        let mut before = limits(&ratios);
        for (index, part) in parts.iter_mut().enumerate() {
            ratios[index] = tracers[index].ratios.draw(rng);
            let after = limits(&ratios);
            for (exponent, sum) in part.iter_mut().enumerate() {
                let shift =
                    |ratio: usize| response[ratio][exponent] * (after[ratio] - before[ratio]);
                *sum += (shift(0) + shift(1)).powi(2);
            }
            before = after;
        }
    }
    parts
}
