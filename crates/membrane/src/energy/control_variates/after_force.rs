//! The control variates of a configuration whose force has just been computed, at about half a
//! force's cost.
//!
//! The coupled chains measure so. The transform still holds the Hessian of the height, so the
//! pushes need only the Hessian of the *drift* A F.

use super::bands::{BandSums, BandTable};
use super::parts::{Parts, pushes};
use super::sample::Sample;
use super::tables::Tables;
use crate::energy::band::Band;
use crate::energy::model::Model;
use crate::energy::spectral::Spectral;
use fourier::{Aligned, HalfPlane, InstructionSet, Layout, Mode};
use num_complex::Complex64;

/// The tables and scratch of one chain. Its model must have no tension, and its energy is that of
/// the grid of its force.
pub struct ForceControlVariates {
    model: Model,
    tables: Tables,
    bands: Vec<BandTable>,
    /// The waves whose pushes are needed: the low modes, and then the modes of each band.
    pushed_waves: Vec<Mode>,
    drift_factors: DriftFactors,
    /// Σ_α |φ|² of each mode, in the layout of a [`HalfPlane`].
    mode_squares: Aligned<f32>,
    /// Its sums over each class of the lattice.
    squares: Aligned,
    instructions: InstructionSet,
}

/// The factors of the drift A F, in the layout of a [`HalfPlane`].
struct DriftFactors {
    /// A, which multiplies the stretching gradient.
    mobilities: Aligned<f32>,
    /// A times the bare stiffness, which multiplies the amplitude.
    bare_rates: Aligned<f32>,
}

impl ForceControlVariates {
    /// Prepares to measure some `classes` and `bands`, on a grid of this `side`.
    pub fn new(
        model: Model,
        classes: &[Mode],
        bands: &[Band],
        side: usize,
        instructions: InstructionSet,
    ) -> Self {
        let (tables, layout) =
            (Tables::new(model, classes, Some(side)), Layout::new(model.reach()));
        let of_bands = bands.iter().flat_map(|band| band.modes());
        Self {
            pushed_waves: tables.waves.iter().copied().chain(of_bands).collect(),
            bands: BandTable::all(model, &tables, bands, instructions),
            drift_factors: DriftFactors {
                mobilities: layout.tabulate(model.modes(), |m| tables.mobility(m)),
                bare_rates: layout
                    .tabulate(model.modes(), |m| tables.mobility(m) * model.bare_stiffness(m)),
            },
            mode_squares: layout.zeros(),
            squares: Aligned::zeros(tables.constants.len()),
            model,
            tables,
            instructions,
        }
    }

    /// Returns one sample for each class, and then one for each band.
    ///
    /// `spectral` must hold the gradient at the `amplitudes`, and loses it. The amplitudes must be
    /// 0 at x = 0, y < 0.
    pub fn measure(
        &mut self,
        amplitudes: &[HalfPlane<f32>],
        spectral: &mut Spectral<f32>,
    ) -> Vec<Sample> {
        let forces = self.forces(amplitudes, spectral);
        self.find_drifts_and_squares(amplitudes, spectral);
        let mut band_sums =
            Vec::from_iter(self.bands.iter().map(|band| drift_sums(band, amplitudes, spectral)));
        let mut pushes = pushes(spectral, self.model.lattice(), &self.pushed_waves);
        let band_pushes = pushes.split_off(self.tables.waves.len());
        self.add_strain_sums(&mut band_sums, band_pushes, spectral);

        let parts = Parts {
            model: self.model,
            tables: &self.tables,
            squares: &self.squares,
            forces,
            strains: self.tables.waves.iter().map(|&big| spectral.low_strain(big)).collect(),
            pushes,
            curvatures: None,
        };
        let amplitude = |component: usize, m: Mode| {
            let is_stored = m.x > 0 || (m.x == 0 && m.y > 0);
            if is_stored {
                amplitudes[component].get(m)
            } else {
                amplitudes[component].get(-m).conj()
            }
        };
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let mut samples = parts.samples(amplitude);
                for (band, sums) in self.bands.iter().zip(band_sums) {
                    samples.push(band.sample(self.model, sums, &self.squares));
                }
                samples
            },
        )
    }

    /// Returns the whole force F on each low mode, for each component.
    fn forces(
        &self,
        amplitudes: &[HalfPlane<f32>],
        spectral: &Spectral<f32>,
    ) -> Vec<Vec<Complex64>> {
        let (Tables { waves, constants, .. }, lattice) = (&self.tables, self.model.lattice());
        let mut forces = Vec::new();
        for (gradient, heights) in spectral.modes.iter().zip(amplitudes) {
            let force = |&m: &Mode| {
                constants[lattice.class_index(m)].bare * heights.get(m) + gradient.get(m)
            };
            forces.push(waves.iter().map(force).collect());
        }
        forces
    }

    /// Turns the transform's gradient into the drift, and fills `squares` in the same pass.
    fn find_drifts_and_squares(
        &mut self,
        amplitudes: &[HalfPlane<f32>],
        spectral: &mut Spectral<f32>,
    ) {
        self.mode_squares.fill(0.0);
        for (gradient, heights) in spectral.modes.iter_mut().zip(amplitudes) {
            let (factors, squares) = (&self.drift_factors, &mut self.mode_squares);
            self.instructions.vectorized(
                #[inline(always)]
                || {
                    to_drift(&mut gradient.re, &heights.re, factors, squares);
                    to_drift(&mut gradient.im, &heights.im, factors, squares);
                },
            );
        }
        self.sum_classes(amplitudes[0].layout);
    }

    /// Sums `mode_squares` over each class. This runs over all modes after every trajectory, so the
    /// classes of the square are written out, with only the members that a half plane holds.
    fn sum_classes(&mut self, layout: Layout) {
        let at = |x, y| f64::from(self.mode_squares[layout.index(Mode::new(x, y))]);
        let mut sums = self.squares.iter_mut();
        for x in 1..=layout.reach {
            for (y, sum) in (0..=x).zip(&mut sums) {
                *sum = if y == 0 {
                    at(x, 0) + at(0, x)
                } else if y == x {
                    at(x, x) + at(x, -x)
                } else {
                    at(x, y) + at(x, -y) + at(y, x) + at(y, -x)
                };
            }
        }
    }

    /// Completes the sums of each band, from the `pushes` on the modes of one band after the other.
    fn add_strain_sums(
        &self,
        band_sums: &mut [BandSums],
        pushes: Vec<Complex64>,
        spectral: &Spectral<f32>,
    ) {
        let mut pushes = pushes.into_iter();
        for (band, sums) in self.bands.iter().zip(band_sums) {
            for (own, push) in band.modes.iter().zip(&mut pushes) {
                let strain = spectral.low_strain(own.mode);
                sums.squared_strains += own.screening_weight * strain.norm_sqr();
                sums.strain_pushes += own.screening_weight * (strain.conj() * push).re;
            }
        }
    }
}

/// Returns the sums of a band's amplitudes and drifts, when the `modes` of the transform hold A F.
fn drift_sums(
    band: &BandTable,
    amplitudes: &[HalfPlane<f32>],
    spectral: &Spectral<f32>,
) -> BandSums {
    let mut sums = BandSums::default();
    for (drifts, heights) in spectral.modes.iter().zip(amplitudes) {
        for own in &band.modes {
            let (phi, drift) = (heights.get(own.mode), drifts.get(own.mode));
            sums.squares += own.green_weight * phi.norm_sqr();
            sums.virials += own.green_weight * (phi.conj() * drift).re;
            sums.squared_drifts += own.green_weight * drift.norm_sqr();
        }
    }
    sums
}

/// Turns the stretching gradient into A F, and adds up the squares.
#[inline(always)]
fn to_drift(
    gradient: &mut [f32],
    heights: &[f32],
    DriftFactors { mobilities, bare_rates }: &DriftFactors,
    squares: &mut [f32],
) {
    let factors = mobilities.iter().zip(bare_rates.iter());
    for (((force, height), (mobility, rate)), square) in
        gradient.iter_mut().zip(heights).zip(factors).zip(squares)
    {
        *force = mobility * *force + rate * height;
        *square += height * height;
    }
}
