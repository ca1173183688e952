//! How η and ω respond to the data at each K.
//!
//! We move one ratio at one K a little, repeat the fit against K, and see how far the exponents of
//! the fixed point move. The error budget needs these slopes.

use super::Flow;
use super::smooth_flow::SmoothFlow;
use crate::shells::ratios::Ratios;
use stats::Point;

/// A ratio is moved by this share of its error, which is little enough for a linear response.
const SHIFT_PER_ERROR: f64 = 0.25;

/// One number for η and one for ω.
#[derive(Clone, Copy, Default)]
pub struct PerExponent {
    pub eta: f64,
    pub omega: f64,
}

/// The derivatives of the fixed point's exponents by the ratios at one K.
pub struct Response {
    pub young_modulus: f64,
    /// The derivatives by κ̃.
    pub per_kappa: PerExponent,
    /// The derivatives by K̃/K.
    pub per_young: PerExponent,
}

impl Flow {
    /// The response to each K that was fitted. The list is empty if the flow has no η and ω.
    pub fn responses(&self, b: f64) -> Vec<Response> {
        let points = self.fitted_points();
        let Some(before) = exponents(&points, b) else { return Vec::new() };
        let slopes = |index: usize, pick: fn(&mut Ratios<Point>) -> &mut Point| {
            let mut moved = points.clone();
            let ratio = &mut pick(&mut moved[index]).y;
            let shift = SHIFT_PER_ERROR * ratio.error;
            ratio.value += shift;
            let after = exponents(&moved, b).unwrap_or(before);
            PerExponent {
                eta: (after.eta - before.eta) / shift,
                omega: (after.omega - before.omega) / shift,
            }
        };
        let response = |index: usize| Response {
            young_modulus: points[index].kappa.x,
            per_kappa: slopes(index, |both| &mut both.kappa),
            per_young: slopes(index, |both| &mut both.young),
        };
        (0..points.len()).map(response).collect()
    }

    fn fitted_points(&self) -> Vec<Ratios<Point>> {
        let Some([low, high]) = self.fitted_range else { return Vec::new() };
        let mut points = Vec::new();
        for step in &self.couplings {
            if (low..=high).contains(&step.young_modulus) {
                let ratios = Ratios { kappa: step.kappa_ratio, young: step.young_ratio };
                points.push(ratios.map(|y| Point { x: step.young_modulus, y }));
            }
        }
        points
    }
}

fn exponents(points: &[Ratios<Point>], b: f64) -> Option<PerExponent> {
    let crossing = SmoothFlow::new(points.iter().copied(), b)?.crossing()?;
    Some(PerExponent { eta: crossing.eta, omega: crossing.omega? })
}
