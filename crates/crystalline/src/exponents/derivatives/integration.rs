//! One choice of fit, integrated over ω and ρ.

use super::ansatz::{Choice, DATA, ETA, Window, slow};
use crate::exponents::bands::Observable;
use membrane::sampling::Variable;
use stats::{Estimate, Goodness, NormalEquations, Posterior};
use std::collections::BTreeMap;
use std::f64::consts::PI;

/// The upper end keeps the nodes off 2, where the slow term would repeat x².
pub const OMEGAS: [f64; 2] = [0.3, 2.53];
/// Of the angle whose tangent is ρ. The two ends are the same fit.
const ANGLES: [f64; 2] = [-0.75 * PI, 0.25 * PI];

/// What is known beforehand of ω and of the angle of ρ.
#[derive(Clone, Copy)]
pub struct Prior {
    pub omega: Estimate,
    pub angle: Estimate,
}

/// What one choice of fit gives, once ω and ρ are integrated out.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub choice: Choice,
    /// The error of η is that at fixed ω and ρ.
    pub eta: Estimate,
    /// What their range adds to it.
    pub eta_spread: f64,
    pub omega: Estimate,
    pub angle: Estimate,
    pub likeliest: Point,
    /// Of that one.
    pub goodness: Goodness,
    /// The logarithm of the integral of exp(−χ²/2 − parameters), which is Akaike's weight.
    pub ln_weight: f64,
}

/// The linear fit at one ω and ρ.
#[derive(Clone, Copy)]
pub struct Point {
    pub omega: f64,
    pub angle: f64,
    /// Less the window's rough value.
    pub eta: Estimate,
    chi_squared: f64,
    parameters: usize,
}

impl Outcome {
    /// With the error that the range of ω and ρ adds.
    pub fn free_eta(&self) -> Estimate {
        Estimate::new(self.eta.value, self.eta.error.hypot(self.eta_spread))
    }
}

/// Every choice that the data of a window determine.
pub fn outcomes(window: &Window, prior: Option<Prior>) -> Vec<Outcome> {
    // The choices visit mostly the same ω.
    let mut known = BTreeMap::<u64, Vec<NormalEquations>>::new();
    let penalty = |x: f64, of: fn(Prior) -> Estimate| {
        prior.map(of).map_or(0.0, |prior| 0.5 * ((x - prior.value) / prior.error).powi(2))
    };
    let mut outcome = |choice: Choice| {
        let over_omega = Posterior::integrate(OMEGAS, |omega| {
            let equations = known.entry(omega.to_bits()).or_insert_with(|| window.equations(omega));
            let families =
                Vec::from_iter(equations.iter().map(|family| window.reduced(family, choice)));
            let over_angle = Posterior::integrate(ANGLES, |angle| {
                let point = fit(&families, omega, angle)?;
                Some((
                    -0.5 * point.chi_squared
                        - point.parameters as f64
                        - penalty(angle, |prior| prior.angle),
                    point,
                ))
            })?;
            Some((over_angle.ln_evidence - penalty(omega, |prior| prior.omega), over_angle))
        })?;
        let ln_evidence = over_omega.ln_evidence;
        let parts = over_omega.parts.into_iter().flat_map(|(outer, over_angle)| {
            over_angle.parts.into_iter().map(move |(inner, point)| (outer * inner, point))
        });
        let points = Posterior { parts: parts.collect(), ln_evidence };
        let (eta, best) = (points.spread(|point| point.eta.value), points.likeliest());
        let free = best.parameters + if prior.is_some() { 0 } else { 2 };
        let variance = window.variance_factor * points.mean(|point| point.eta.error.powi(2));
        let widened = |estimate: Estimate| {
            Estimate::new(estimate.value, estimate.error * window.variance_factor.sqrt())
        };
        Some(Outcome {
            choice,
            eta: Estimate::new(window.rough_eta + eta.value, variance.sqrt()),
            eta_spread: eta.error,
            omega: widened(points.spread(|point| point.omega)),
            angle: widened(points.spread(|point| point.angle)),
            likeliest: *best,
            goodness: Goodness::new(
                best.chi_squared,
                window.points.checked_sub(free).filter(|&left| left > 0)?,
            ),
            ln_weight: ln_evidence,
        })
    };
    Choice::all().filter_map(&mut outcome).collect()
}

/// `None` if η is not determined.
fn fit(families: &[NormalEquations], omega: f64, angle: f64) -> Option<Point> {
    let (sine, cosine) = angle.sin_cos();
    let (mut sums, mut floor, mut parameters) = ([[0.0; 2]; 2], 0.0, 1);
    for family in families {
        // The data, η, and the slow term's value and slope, each as a sum of two of the family's columns.
        let mixed = |variable| {
            [
                (slow(variable, Observable::Green), cosine),
                (slow(variable, Observable::Screening), sine),
            ]
        };
        let columns = [
            [(DATA, 1.0), (DATA, 0.0)],
            [(ETA, 1.0), (ETA, 0.0)],
            mixed(Variable::Cutoff),
            mixed(Variable::Coupling),
        ];
        let mut products = [[0.0; 4]; 4];
        for (i, first) in columns.iter().enumerate() {
            for (j, second) in columns[..=i].iter().enumerate() {
                let with = |&(a, x): &(usize, f64)| {
                    second.iter().map(|&(b, y)| x * y * family.product(a, b)).sum::<f64>()
                };
                products[i][j] = first.iter().map(with).sum();
            }
        }
        for pivot in [3, 2] {
            let row = products[pivot];
            if row[pivot]
                > columns[pivot].iter().map(|&(column, x)| x * x * family.floor(column)).sum()
            {
                parameters += 1;
                for i in 0..pivot {
                    (0..=i).for_each(|j| products[i][j] -= row[i] * row[j] / row[pivot]);
                }
            }
        }
        for (i, j) in [(DATA, DATA), (ETA, DATA), (ETA, ETA)] {
            sums[i][j] += products[i][j];
        }
        (floor, parameters) = (floor + family.floor(ETA), parameters + family.rank);
    }
    let eta = Estimate::new(sums[ETA][DATA] / sums[ETA][ETA], sums[ETA][ETA].powf(-0.5));
    let chi_squared = (sums[DATA][DATA] - eta.value * sums[ETA][DATA]).max(0.0);
    (sums[ETA][ETA] > floor).then_some(Point { omega, angle, eta, chi_squared, parameters })
}
