//! The fit of one choice of corrections, averaged over ω and ρ.
//!
//! The fit is linear in all its parameters but ω and the amplitude ratio ρ. So we make the linear
//! fit on a grid of those two, and average the results with the weight exp(−χ²/2). The error of η
//! then includes their uncertainty, even where χ² is far from a parabola.
//!
//! We write ρ = tan(angle), and give the slow term the amplitude s cos(angle) in ln G and
//! s sin(angle) in ln K(M). That treats the two observables alike, and brings all ρ into a finite
//! range. Without a prior, every ω and every angle in its range is equally likely beforehand.

use super::ansatz::{Choice, DATA, ETA, Window, slow_column};
use crate::exponents::data::Observable;
use membrane::sampling::Variable;
use stats::{Estimate, Goodness, NormalEquations, Posterior};
use std::collections::BTreeMap;
use std::f64::consts::PI;

/// The fit assumes that ω is at least this, as the report and the manual say.
pub const LOWEST_OMEGA: f64 = 0.3;
/// This odd upper end keeps the grid off ω = 2, where the slow term would repeat x².
pub const HIGHEST_OMEGA: f64 = 2.53;
/// The range of the angle. Its two ends are the same fit, and lie at ρ = 1, far from the true ρ.
const ANGLES: [f64; 2] = [-0.75 * PI, 0.25 * PI];

/// What is known of ω and of the angle beforehand. Both are taken to be Gaussian.
#[derive(Clone, Copy)]
pub struct Prior {
    pub omega: Estimate,
    pub angle: Estimate,
}

/// What one choice of corrections gives, once ω and ρ are averaged over.
#[derive(Clone, Copy)]
pub struct ChoiceFit {
    pub choice: Choice,
    /// The mean η, with the error that it has at fixed ω and ρ.
    pub eta: Estimate,
    /// The standard deviation of η over the likely ω and ρ.
    pub eta_spread: f64,
    pub omega: Estimate,
    pub angle: Estimate,
    /// The point of the grid that has the most weight.
    pub likeliest: LinearFit,
    /// The goodness at that point.
    pub goodness: Goodness,
    /// The logarithm of Akaike's weight exp(−χ²/2 − parameters), integrated over ω and the angle.
    pub ln_weight: f64,
}

/// The linear fit at one ω and ρ.
#[derive(Clone, Copy)]
pub struct LinearFit {
    pub omega: f64,
    pub angle: f64,
    /// The fitted η, less the window's `rough_eta`.
    pub eta_shift: Estimate,
    chi_squared: f64,
    /// The number of linear parameters that the data determine.
    parameters: usize,
}

/// Fits every choice that the data of a `window` determine.
pub fn fit_choices(window: &Window, prior: Option<Prior>) -> Vec<ChoiceFit> {
    let mut integrator = Integrator { window, prior, known_equations: BTreeMap::new() };
    let mut fits = Vec::new();
    for choice in Choice::all() {
        if let Some(grid) = integrator.over_omega(choice) {
            fits.extend(ChoiceFit::new(window, choice, &grid, prior));
        }
    }
    fits
}

/// Integrates the fits of one window over ω and the angle.
struct Integrator<'a> {
    window: &'a Window,
    prior: Option<Prior>,
    /// The equations of each family, by the bits of ω. The choices visit mostly the same ω.
    known_equations: BTreeMap<u64, Vec<NormalEquations>>,
}

impl Integrator<'_> {
    /// Makes the linear fits of one `choice` on a grid of ω and the angle, each with its weight.
    fn over_omega(&mut self, choice: Choice) -> Option<Posterior<LinearFit>> {
        let omega_prior = self.prior.map(|prior| prior.omega);
        let over_omega = Posterior::integrate([LOWEST_OMEGA, HIGHEST_OMEGA], |omega| {
            let over_angle = self.over_angle(choice, omega)?;
            Some((over_angle.ln_evidence - penalty(omega, omega_prior), over_angle))
        })?;

        let mut parts = Vec::new();
        for (share_of_omega, over_angle) in over_omega.parts {
            for (share_of_angle, fit) in over_angle.parts {
                parts.push((share_of_omega * share_of_angle, fit));
            }
        }
        Some(Posterior { parts, ln_evidence: over_omega.ln_evidence })
    }

    /// Does the same on a grid of the angle alone, at one `omega`.
    fn over_angle(&mut self, choice: Choice, omega: f64) -> Option<Posterior<LinearFit>> {
        let window = self.window;
        let equations =
            self.known_equations.entry(omega.to_bits()).or_insert_with(|| window.equations(omega));
        let families: Vec<NormalEquations> =
            equations.iter().map(|family| window.reduced(family, choice)).collect();

        let angle_prior = self.prior.map(|prior| prior.angle);
        Posterior::integrate(ANGLES, |angle| {
            let fit = LinearFit::new(&families, omega, angle)?;
            let ln_akaike_weight = -0.5 * fit.chi_squared - fit.parameters as f64;
            Some((ln_akaike_weight - penalty(angle, angle_prior), fit))
        })
    }
}

/// What a Gaussian `prior` takes off the logarithm of the weight at this `value`.
fn penalty(value: f64, prior: Option<Estimate>) -> f64 {
    prior.map_or(0.0, |prior| 0.5 * ((value - prior.value) / prior.error).powi(2))
}

impl ChoiceFit {
    /// Averages the fits on a `grid`. It returns `None` if they have no degree of freedom left.
    fn new(
        window: &Window,
        choice: Choice,
        grid: &Posterior<LinearFit>,
        prior: Option<Prior>,
    ) -> Option<Self> {
        let likeliest = *grid.likeliest();
        // Without a prior, ω and ρ are two more parameters.
        let parameters = likeliest.parameters + if prior.is_some() { 0 } else { 2 };
        if window.points <= parameters {
            return None;
        }

        let eta_shift = grid.spread(|fit| fit.eta_shift.value);
        let eta_variance = window.variance_factor * grid.mean(|fit| fit.eta_shift.error.powi(2));
        let widened = |estimate: Estimate| {
            Estimate::new(estimate.value, estimate.error * window.variance_factor.sqrt())
        };
        Some(Self {
            choice,
            eta: Estimate::new(window.rough_eta + eta_shift.value, eta_variance.sqrt()),
            eta_spread: eta_shift.error,
            omega: widened(grid.spread(|fit| fit.omega)),
            angle: widened(grid.spread(|fit| fit.angle)),
            likeliest,
            goodness: Goodness::new(likeliest.chi_squared, window.points - parameters),
            ln_weight: grid.ln_evidence,
        })
    }

    /// The mean η, with an error that includes the uncertainty of ω and ρ.
    pub fn eta_with_spread(&self) -> Estimate {
        Estimate::new(self.eta.value, self.eta.error.hypot(self.eta_spread))
    }
}

impl LinearFit {
    /// Fits η to the reduced equations of all `families`. It returns `None` if they do not
    /// determine η.
    ///
    /// Once a family's own parameters are fitted away, it is left with a vector y of data and a
    /// vector e that says how they change with η. Summed over the families, least squares gives
    ///
    /// ```text
    /// η = e·y / e·e          Var η = 1 / e·e          χ² = y·y − η e·y
    /// ```
    fn new(families: &[NormalEquations], omega: f64, angle: f64) -> Option<Self> {
        let (sine, cosine) = angle.sin_cos();
        let (mut data_data, mut eta_data, mut eta_eta) = (0.0, 0.0, 0.0);
        let mut rounding_floor = 0.0;
        let mut parameters = 1;
        for family in families {
            let left = without_slow_term(family, sine, cosine);
            data_data += left.products[DATA][DATA];
            eta_data += left.products[ETA][DATA];
            eta_eta += left.products[ETA][ETA];
            rounding_floor += family.floor(ETA);
            parameters += family.rank + left.slow_parameters;
        }
        let eta_shift = Estimate::new(eta_data / eta_eta, eta_eta.powf(-0.5));
        let chi_squared = (data_data - eta_shift.value * eta_data).max(0.0);
        let is_determined = eta_eta > rounding_floor;
        is_determined.then_some(Self { omega, angle, eta_shift, chi_squared, parameters })
    }
}

/// A weighted sum of two of a family's columns, as pairs of a column and its weight.
type Mixture = [(usize, f64); 2];

/// At a fixed ρ, a family has four columns: `DATA`, `ETA`, and these two. Their coefficients are
/// the amplitude s(u) of the slow term, and its slope against ln u.
const SLOW_AMPLITUDE: usize = 2;
const SLOW_SLOPE: usize = 3;

/// What is left of one family's equations when all its own parameters have been fitted away.
struct Remainder {
    /// The lower triangle of the scalar products of the four columns.
    products: [[f64; 4]; 4],
    /// The number of the slow term's two parameters that the data determine.
    slow_parameters: usize,
}

/// Fits away the slow term of a `family`, at the angle with this `sine` and `cosine`.
///
/// This is the innermost loop of the fit. It does what [`NormalEquations::without`] does, but on
/// small arrays, which need no allocation.
fn without_slow_term(family: &NormalEquations, sine: f64, cosine: f64) -> Remainder {
    let alone = |column| [(column, 1.0), (column, 0.0)];
    let slow_term = |variable| {
        let of_green = (slow_column(variable, Observable::Green), cosine);
        let of_screening = (slow_column(variable, Observable::Screening), sine);
        [of_green, of_screening]
    };
    let columns: [Mixture; 4] =
        [alone(DATA), alone(ETA), slow_term(Variable::Cutoff), slow_term(Variable::Coupling)];

    let mut products = [[0.0; 4]; 4];
    for (i, first) in columns.iter().enumerate() {
        for (j, second) in columns[..=i].iter().enumerate() {
            products[i][j] = scalar_product(family, first, second);
        }
    }

    // This is Gaussian elimination. It skips a column of which nothing but rounding is left.
    let mut slow_parameters = 0;
    for pivot in [SLOW_SLOPE, SLOW_AMPLITUDE] {
        let row = products[pivot];
        let rounding_floor: f64 =
            columns[pivot].iter().map(|&(column, x)| x * x * family.floor(column)).sum();
        if row[pivot] > rounding_floor {
            slow_parameters += 1;
            for i in 0..pivot {
                for j in 0..=i {
                    products[i][j] -= row[i] * row[j] / row[pivot];
                }
            }
        }
    }
    Remainder { products, slow_parameters }
}

fn scalar_product(family: &NormalEquations, first: &Mixture, second: &Mixture) -> f64 {
    let with_second = |&(a, x): &(usize, f64)| -> f64 {
        second.iter().map(|&(b, y)| x * y * family.product(a, b)).sum()
    };
    first.iter().map(with_second).sum()
}
