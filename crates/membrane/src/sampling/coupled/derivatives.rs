//! The derivatives of ln G and ln K(M), from the records of one membrane's walkers.
//!
//! Let a be the mean of a weighted observable in the first chain, and b that in another one. A
//! record has the *level* a and the *slope* (a − b)/δ, so ln(a/b)/δ = −ln(1 − δ slope/level)/δ. The
//! observable's own mean is a over the mean weight, so the same expression for the weight is
//! subtracted.

use super::record::{DerivativeRecord, SHORTER_BLOCKS};
use super::scheme::CHAINS;
use crate::energy::{Band, Model};
use crate::sampling::low_modes::low_classes;
use engine::mc::Pool;
use fourier::Mode;
use stats::{BlockTable, Resampled};

/// Many components screen K(M) down into its noise. Beyond this relative error, the ratio that
/// gives its derivative is far from Gaussian.
const NOISIEST_LEVEL: f64 = 0.1;
/// The column of the weight itself, which comes before those of the weighted observables.
const WEIGHT: usize = 0;

/// What a derivative is taken by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// ln l, at fixed u.
    Cutoff,
    /// ln u, at fixed l.
    Coupling,
}

impl Variable {
    pub const BOTH: [Self; 2] = [Self::Cutoff, Self::Coupling];
}

/// The derivatives of one membrane, pooled over those of its walkers that have the same grid.
pub struct Derivatives {
    /// The derivatives of all observables by the cutoff, and then by the coupling. The observables
    /// are ln G of each of the [`low_classes`], ln K(M) of each, and then both for the
    /// `high_bands`.
    pub of_logs: Resampled,
    /// Whether each observable is known well enough for its derivatives to mean anything.
    pub is_resolved: Vec<bool>,
    pub high_bands: Vec<Band>,
    /// The points on a side of the grid. It is `None` for the coarser grid of format 3.
    pub grid_side: Option<u32>,
    /// The walkers that count.
    pub walkers: usize,
    /// The measured trajectories of those walkers.
    pub trajectories: u64,
    /// Whether those walkers contradict each other. The errors then include their scatter.
    pub are_contradictory: bool,
}

impl Derivatives {
    /// Returns the column of `of_logs` that has an observable's derivative, if it is resolved.
    pub fn column(&self, variable: Variable, observable: usize) -> Option<usize> {
        let column = variable as usize * self.is_resolved.len() + observable;
        self.is_resolved[observable].then_some(column)
    }

    /// Pools the records of one membrane's walkers. Each grid has a bias of its own, so there is
    /// one result for each grid whose walkers are sound and long enough for an error.
    pub fn by_grid<'a>(
        model: Model,
        walkers: impl Iterator<Item = &'a DerivativeRecord>,
    ) -> Vec<Self> {
        let mut walkers = Vec::from_iter(walkers);
        walkers.sort_by_key(|record| record.grid_side);
        let of_grids = walkers.chunk_by(|a, b| a.grid_side == b.grid_side);
        of_grids.filter_map(|walkers| Self::new(model, walkers)).collect()
    }

    fn new(model: Model, walkers: &[&DerivativeRecord]) -> Option<Self> {
        let mut counted = Vec::new();
        let mut means_of_walkers = Vec::new();
        for &record in walkers.iter().filter(|record| record.is_sound()) {
            if let Some(means) = means_of_walker(record) {
                counted.push(record);
                means_of_walkers.push((record.trajectories(), means));
            }
        }
        let first = counted.first()?;
        let pool = Pool::new(means_of_walkers);
        let are_contradictory = pool.is_contradictory();
        let means = Means { all: pool.mean()?, spacing: first.spacing };

        let high_bands = first.high_bands();
        let is_resolved =
            Vec::from_iter((1..means.width()).map(|column| means.is_resolved(column)));
        let remainders = harmonic_remainders(model, &high_bands, first.spacing);
        let of_logs = means.log_derivatives(&is_resolved).shifted(remainders);
        if !of_logs.values.iter().chain(of_logs.residuals.iter().flatten()).all(|x| x.is_finite()) {
            return None;
        }
        Some(Self {
            of_logs,
            is_resolved,
            high_bands,
            grid_side: first.grid_side,
            walkers: counted.len(),
            trajectories: counted.iter().map(|record| record.trajectories()).sum(),
            are_contradictory,
        })
    }
}

/// Returns one walker's means in the order of [`Means`], if it is long enough for an error.
fn means_of_walker(record: &DerivativeRecord) -> Option<Resampled> {
    let [levels, by_cutoff, by_coupling]: [BlockTable; CHAINS] =
        std::array::from_fn(|chain| record.blocks[chain].beside(&record.band_blocks[chain]));
    let all = levels.beside(&by_cutoff).beside(&by_coupling);
    all.coarsened(record.tau_int / SHORTER_BLOCKS).resampled()
}

/// The pooled means of the weight and of the weighted observables.
struct Means {
    /// The level of every column, then its slope toward the second chain, and then toward the
    /// third.
    all: Resampled,
    spacing: f64,
}

impl Means {
    /// Counts the columns of one chain.
    fn width(&self) -> usize {
        self.all.values.len() / CHAINS
    }

    fn level(&self, column: usize) -> f64 {
        self.all.values[column]
    }

    fn slope(&self, chain: usize, column: usize) -> f64 {
        self.all.values[chain * self.width() + column]
    }

    /// An observable is resolved if its error is small beside its mean in each of the three chains.
    fn is_resolved(&self, column: usize) -> bool {
        let mean = self.level(column) / self.level(WEIGHT);
        let deviation = self.all.map_linear(|row| vec![row[column] - mean * row[WEIGHT]]);
        let mut lowest = self.level(column);
        for chain in 1..CHAINS {
            lowest = lowest.min(self.level(column) - self.spacing * self.slope(chain, column));
        }
        deviation.estimate(0).error < NOISIEST_LEVEL * lowest
    }

    /// Returns ln(a/b)/δ, where b is the mean in another `chain`.
    fn log_quotient(&self, chain: usize, column: usize) -> f64 {
        -(-self.spacing * self.slope(chain, column) / self.level(column)).ln_1p() / self.spacing
    }

    /// Returns the first-order change of the [`Means::log_quotient`] when the means change by
    /// `shift`.
    fn log_quotient_change(&self, shift: &[f64], chain: usize, column: usize) -> f64 {
        let (level, slope) = (self.level(column), self.slope(chain, column));
        let slope_shift = shift[chain * self.width() + column];
        (slope_shift - slope / level * shift[column]) / (level - self.spacing * slope)
    }

    /// Returns the difference quotients in the order of [`Derivatives::of_logs`].
    fn log_derivatives(&self, is_resolved: &[bool]) -> Resampled {
        let values = less_weight(is_resolved, |chain, column| self.log_quotient(chain, column));
        let mut residuals = Vec::new();
        for shift in &self.all.residuals {
            let change = |chain, column| self.log_quotient_change(shift, chain, column);
            residuals.push(less_weight(is_resolved, change));
        }
        Resampled { values, residuals }
    }
}

/// Lists a `term` of each lowered chain and each observable, less the same term of the weight. An
/// observable that is not resolved gets 0.
fn less_weight(is_resolved: &[bool], term: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut terms = Vec::new();
    for chain in 1..CHAINS {
        for (column, &is_resolved) in (1..).zip(is_resolved) {
            terms.push(if is_resolved { term(chain, column) - term(chain, WEIGHT) } else { 0.0 });
        }
    }
    terms
}

/// Lists what to add to the first columns of [`Derivatives::of_logs`], for the finite δ. Only the
/// derivatives of G by the cutoff get anything.
fn harmonic_remainders(model: Model, high_bands: &[Band], spacing: f64) -> Vec<f64> {
    let classes = low_classes(model);
    let remainder = |m| harmonic_remainder(model, m, spacing);
    let mut remainders = Vec::from_iter(classes.iter().map(|&m| remainder(m)));
    remainders.resize(2 * classes.len(), 0.0);
    remainders.extend(high_bands.iter().map(|band| band.mean_of(remainder)));
    remainders
}

/// Returns ∂ ln G/∂ ln l of a harmonic membrane, less its difference quotient. Near the cutoff,
/// this is nearly all that a finite δ costs.
fn harmonic_remainder(model: Model, m: Mode, spacing: f64) -> f64 {
    let fourth_power = model.lattice().norm_fourth(m) / model.radius.powi(4);
    let ratio = model.lowered(spacing, 0.0).bare_stiffness(m) / model.bare_stiffness(m);
    8.0 * fourth_power / (1.0 - fourth_power) - ratio.ln() / spacing
}
