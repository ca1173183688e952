//! The measured RG step at one K.

use super::{FlowPoint, FlowStep};
use crate::shells::ratios::Ratios;
use stats::{Estimate, Point, standard_deviation};

/// The limits k → 0 of κ̃ and K̃/K at one K.
pub struct Coupling {
    /// The bare coupling K.
    pub young_modulus: f64,
    pub ratios: Ratios<Estimate>,
    /// The ratios from each resample of the tracers' blocks.
    pub draws: Vec<Ratios<f64>>,
    pub distrusted: bool,
}

impl Coupling {
    /// The step that these ratios make in a shell of thickness `b`. The error of K′ comes from the
    /// resamples, since the two ratios in it are correlated.
    pub fn step(&self, b: f64) -> FlowStep {
        let young_modulus = self.young_modulus;
        let Ratios { kappa, young } = self.ratios;
        let values = self.ratios.values();
        let next = values.next_young_modulus(young_modulus, b);
        let resampled_next: Vec<f64> =
            self.draws.iter().map(|draw| draw.next_young_modulus(young_modulus, b)).collect();
        FlowStep {
            young_modulus,
            kappa_ratio: kappa,
            young_ratio: young,
            eta: Estimate::new(values.eta(b), kappa.relative_error() / b.ln()),
            eta_k: Estimate::new(values.eta_k(b), young.relative_error() / (2.0 * b.ln())),
            next_young_modulus: Estimate::new(next, standard_deviation(&resampled_next)),
            distrusted: Some(self.distrusted),
        }
    }

    /// The resamples of its [`Coupling::step`], of which only the scatter is meant. The logarithms
    /// in η and η_K are linearised, as they are in the errors, and their constant parts are dropped.
    pub fn step_draws(&self, b: f64) -> impl Iterator<Item = FlowPoint<f64>> {
        let log_slopes = self.ratios.map(|ratio| (ratio.value * b.ln()).recip());
        self.draws.iter().map(move |draw| FlowPoint {
            young_modulus: self.young_modulus,
            kappa_ratio: draw.kappa,
            young_ratio: draw.young,
            eta: draw.kappa * log_slopes.kappa,
            eta_k: 0.5 * draw.young * log_slopes.young,
            next_young_modulus: draw.next_young_modulus(self.young_modulus, b),
            distrusted: None,
        })
    }

    /// The points (K, ratio) for the fits against K.
    pub fn points(&self) -> Ratios<Point> {
        self.ratios.map(|y| Point { x: self.young_modulus, y })
    }

    /// The same points in one `resample`, whose distance from the measured value is stretched by
    /// the `scales`. That is how a poor fit widens the errors.
    pub fn resampled_points(&self, resample: usize, scales: Ratios<f64>) -> Ratios<Point> {
        let point = |measured: Estimate, drawn: f64, scale: f64| {
            let value = measured.value + scale * (drawn - measured.value);
            Point { x: self.young_modulus, y: Estimate::new(value, measured.error) }
        };
        let draw = self.draws[resample];
        Ratios {
            kappa: point(self.ratios.kappa, draw.kappa, scales.kappa),
            young: point(self.ratios.young, draw.young, scales.young),
        }
    }
}
