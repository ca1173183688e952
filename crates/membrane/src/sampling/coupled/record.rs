//! What coupled chains have measured, and the derivatives that follow from it.

use super::scheme::CHAINS;
use crate::energy::{Band, Model, high_bands};
use crate::sampling::low_classes;
use engine::mc::Pool;
use fourier::Mode;
use stats::{BlockTable, Resampled};

/// The noise of a derivative is mostly far faster than the longest wave, so its blocks may be
/// shorter than usual by this factor. They then understate the error of that wave by under 10 %.
const SHORTER_BLOCKS: f64 = 4.0;
/// Many components screen K(M) down into its noise. Beyond this relative error, the ratio that gives
/// its derivative is far from Gaussian.
const NOISIEST_LEVEL: f64 = 0.1;
/// Sound runs have none of these trajectories, and weights that keep over 90 % of them effective.
const MOST_PARTED: f64 = 0.002;
const MOST_UNDONE: f64 = 0.001;
const LEAST_EFFECTIVE: f64 = 0.5;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DerivativeRecord {
    /// δ, by which ln l and ln u are lowered in the second and the third chain.
    pub spacing: f64,
    /// The points on a side of the grid. `None` for the coarser one of format 3.
    pub grid_side: Option<u32>,
    pub step: f64,
    /// The rms ΔH of a trajectory.
    pub energy_error: f64,
    /// ⟨w⟩²/⟨w²⟩ of the weights, which is 1 if they are all equal.
    pub effective_share: f64,
    /// Of the trajectories.
    pub undone_share: f64,
    pub parted_share: f64,
    /// Of the longest wave, in trajectories.
    pub tau_int: f64,
    /// The first chain, and then its difference quotient to each of the others. The columns are the
    /// weight w, w |m|⁴|φ|² for each of the [`low_classes`], and w K(M)/K for each.
    pub blocks: [BlockTable; CHAINS],
    /// The same blocks for the high bands: w times the mean |m|⁴|φ|² of each, and then w K(M)/K of each.
    pub band_blocks: [BlockTable; CHAINS],
}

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

/// Over the walkers of one membrane that have the same grid.
pub struct Derivatives {
    /// By the cutoff and then by the coupling. Each has ln G and then ln K(M) for the
    /// [`low_classes`], and then both for the `high_bands`.
    pub of_logs: Resampled,
    /// In that order: whether each is known well enough for its derivatives to mean anything.
    pub is_resolved: Vec<bool>,
    pub high_bands: Vec<Band>,
    pub grid_side: Option<u32>,
    /// Those that count, and their trajectories.
    pub walkers: usize,
    pub trajectories: u64,
    /// Whether those contradict each other. The errors then include their scatter.
    pub are_contradictory: bool,
}

impl DerivativeRecord {
    pub fn trajectories(&self) -> u64 {
        self.blocks[0].sweeps.iter().sum()
    }

    pub fn high_bands(&self) -> Vec<Band> {
        high_bands().take(self.band_blocks[0].sums.first().map_or(0, Vec::len) / 2).collect()
    }

    pub fn has_parted(&self) -> bool {
        self.parted_share > MOST_PARTED
    }

    pub fn is_degenerate(&self) -> bool {
        self.effective_share < LEAST_EFFECTIVE || self.undone_share > MOST_UNDONE
    }

    /// Otherwise it gives no derivatives.
    pub fn is_sound(&self) -> bool {
        !self.has_parted() && !self.is_degenerate()
    }

    /// The trajectories in a block that is long enough.
    pub fn block_length(&self) -> f64 {
        BlockTable::independent_length(self.tau_int / SHORTER_BLOCKS)
    }
}

impl Derivatives {
    /// The column of `of_logs` for an observable in the order of `is_resolved`, if it is resolved.
    pub fn column(&self, variable: Variable, observable: usize) -> Option<usize> {
        self.is_resolved[observable]
            .then(|| variable as usize * self.is_resolved.len() + observable)
    }

    /// From the records of one membrane's walkers. Each grid has a bias of its own, so there is one
    /// for each grid whose walkers are sound and long enough for an error.
    pub fn by_grid<'a>(
        model: Model,
        walkers: impl Iterator<Item = &'a DerivativeRecord>,
    ) -> Vec<Self> {
        let mut walkers = Vec::from_iter(walkers);
        walkers.sort_by_key(|record| record.grid_side);
        let of_grids = walkers.chunk_by(|a, b| a.grid_side == b.grid_side);
        of_grids.filter_map(|walkers| Self::new(model, walkers.iter().copied())).collect()
    }

    fn new<'a>(model: Model, walkers: impl Iterator<Item = &'a DerivativeRecord>) -> Option<Self> {
        let means = |record: &'a DerivativeRecord| {
            let [base, by_cutoff, by_coupling]: [BlockTable; CHAINS] =
                std::array::from_fn(|part| record.blocks[part].beside(&record.band_blocks[part]));
            let all = base.beside(&by_cutoff).beside(&by_coupling);
            Some((record, all.coarsened(record.tau_int / SHORTER_BLOCKS).resampled()?))
        };
        let parts: Vec<_> = walkers.filter(|record| record.is_sound()).filter_map(means).collect();
        let (first, walkers) = (parts.first()?.0, parts.len());
        let (spacing, grid_side, high_bands) = (first.spacing, first.grid_side, first.high_bands());
        let trajectories: u64 = parts.iter().map(|(record, _)| record.trajectories()).sum();
        let counted = parts.into_iter().map(|(record, part)| (record.trajectories(), part));
        let pool = Pool::new(counted.collect());
        let are_contradictory = pool.is_contradictory();
        let means = pool.mean()?;

        let width = means.values.len() / CHAINS;
        let values = &means.values;
        let is_resolved = |column: usize| {
            let level = values[column] / values[0];
            let error =
                means.map_linear(|row| vec![row[column] - level * row[0]]).estimate(0).error;
            let lowered =
                (1..CHAINS).map(|part| values[column] - spacing * values[part * width + column]);
            error < NOISIEST_LEVEL * lowered.fold(values[column], f64::min)
        };
        let is_resolved: Vec<bool> = (1..width).map(is_resolved).collect();
        let places = || (1..CHAINS).flat_map(|part| (1..width).map(move |column| (part, column)));
        // ln(a/b)/δ for a mean a of the first chain and b of another, and its change with the means.
        let quotient = |part: usize, column: usize| {
            -(-spacing * values[part * width + column] / values[column]).ln_1p() / spacing
        };
        let change = |row: &[f64], part: usize, column: usize| {
            let (level, slope) = (values[column], values[part * width + column]);
            (row[part * width + column] - slope / level * row[column]) / (level - spacing * slope)
        };
        let of_resolved = |of: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
            let unweighted = |(part, column): (usize, usize)| match is_resolved[column - 1] {
                true => of(part, column) - of(part, 0),
                false => 0.0,
            };
            places().map(unweighted).collect()
        };
        let residuals = |row: &Vec<f64>| of_resolved(&|part, column| change(row, part, column));
        let (classes, remainder) = (low_classes(model), |m| harmonic_remainder(model, m, spacing));
        let remainders = (classes.iter().map(|&m| remainder(m)))
            .chain(classes.iter().map(|_| 0.0))
            .chain(high_bands.iter().map(|band| band.mean_of(remainder)));
        let of_logs = Resampled {
            values: of_resolved(&quotient),
            residuals: means.residuals.iter().map(residuals).collect(),
        }
        .shifted(remainders);
        let is_finite =
            of_logs.values.iter().chain(of_logs.residuals.iter().flatten()).all(|x| x.is_finite());
        is_finite.then_some(Self {
            of_logs,
            is_resolved,
            high_bands,
            grid_side,
            walkers,
            trajectories,
            are_contradictory,
        })
    }
}

/// ∂ ln G/∂ ln l of a harmonic membrane, less its difference quotient. Near the cutoff, this is
/// nearly all that a finite δ costs.
fn harmonic_remainder(model: Model, m: Mode, spacing: f64) -> f64 {
    let fourth_power = m.bending() / model.radius.powi(4);
    let ratio = model.lowered(spacing, 0.0).bare_stiffness(m) / model.bare_stiffness(m);
    8.0 * fourth_power / (1.0 - fourth_power) - ratio.ln() / spacing
}
