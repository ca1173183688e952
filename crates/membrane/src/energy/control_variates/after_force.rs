//! The control variates of a configuration whose force has just been computed, at about half a
//! force's cost.

use super::bands::{BandSums, BandTable};
use super::{Parts, Sample, Tables, pushes};
use crate::energy::{Band, Model, Spectral};
use fourier::{Aligned, HalfPlane, InstructionSet, Layout, Mode};
use num_complex::Complex64;

/// For a model with no tension, whose energy is that of the grid of its force.
pub struct ForceControlVariates {
    model: Model,
    tables: Tables,
    bands: Vec<BandTable>,
    /// The low modes, and then the modes of each band.
    pushed_waves: Vec<Mode>,
    /// A, and A times the bare stiffness, in the layout of a [`HalfPlane`].
    mobilities: [Aligned<f32>; 2],
    /// Σ_α |φ|² in that layout, and its sums over each class of modes.
    mode_squares: Aligned<f32>,
    squares: Aligned,
    instructions: InstructionSet,
}

impl ForceControlVariates {
    /// For a grid of this `side`.
    pub fn new(
        model: Model,
        (classes, bands): (&[Mode], &[Band]),
        side: usize,
        instructions: InstructionSet,
    ) -> Self {
        let (tables, layout) =
            (Tables::new(model, classes, Some(side)), Layout::new(model.reach()));
        let of_bands = bands.iter().flat_map(|band| band.modes());
        Self {
            pushed_waves: tables.waves.iter().copied().chain(of_bands).collect(),
            bands: BandTable::all(model, &tables, bands, instructions),
            mobilities: [
                layout.tabulate(model.modes(), |m| tables.mobility(m)),
                layout.tabulate(model.modes(), |m| tables.mobility(m) * model.bare_stiffness(m)),
            ],
            mode_squares: layout.zeros(),
            squares: Aligned::zeros(tables.constants.len()),
            model,
            tables,
            instructions,
        }
    }

    /// One sample for each class, and then one for each band. `spectral` holds the gradient at
    /// `amplitudes`, and loses it.
    /// The amplitudes must be 0 at x = 0, y < 0.
    pub fn measure(
        &mut self,
        amplitudes: &[HalfPlane<f32>],
        spectral: &mut Spectral<f32>,
    ) -> Vec<Sample> {
        let Tables { waves, constants, .. } = &self.tables;
        let strains = waves.iter().map(|&big| spectral.low_strain(big)).collect();
        let mut forces: Vec<Vec<Complex64>> = Vec::new();
        self.mode_squares.fill(0.0);
        for (gradient, heights) in spectral.modes.iter_mut().zip(amplitudes) {
            let force =
                |&m: &Mode| constants[m.class_index()][0] * heights.get(m) + gradient.get(m);
            forces.push(waves.iter().map(force).collect());
            let (mobilities, squares) = (&self.mobilities, &mut self.mode_squares);
            self.instructions.vectorized(
                #[inline(always)]
                || {
                    to_drift(&mut gradient.re, &heights.re, mobilities, squares);
                    to_drift(&mut gradient.im, &heights.im, mobilities, squares);
                },
            );
        }
        let mut band_sums =
            Vec::from_iter(self.bands.iter().map(|band| drift_sums(band, amplitudes, spectral)));
        let mut pushes = pushes(spectral, &self.pushed_waves);
        let mut band_pushes = pushes.split_off(waves.len()).into_iter();
        for (band, sums) in self.bands.iter().zip(&mut band_sums) {
            for (own, push) in band.modes.iter().zip(&mut band_pushes) {
                let strain = spectral.low_strain(own.mode);
                sums.squared_strains += own.screening_weight * strain.norm_sqr();
                sums.strain_pushes += own.screening_weight * (strain.conj() * push).re;
            }
        }
        self.sum_classes(amplitudes[0].layout);
        let (model, squares) = (self.model, &self.squares);
        let parts = Parts { model, squares, forces, strains, pushes, curvatures: None };
        let amplitude = |component: usize, m: Mode| match m.x > 0 || m.x == 0 && m.y > 0 {
            true => amplitudes[component].get(m),
            false => amplitudes[component].get(-m).conj(),
        };
        self.instructions.vectorized(
            #[inline(always)]
            || {
                let mut samples = parts.samples(&self.tables, amplitude);
                for (band, sums) in self.bands.iter().zip(band_sums) {
                    samples.push(band.sample(model, sums, squares));
                }
                samples
            },
        )
    }

    fn sum_classes(&mut self, layout: Layout) {
        let at = |x, y| f64::from(self.mode_squares[layout.index(Mode::new(x, y))]);
        let mut sums = self.squares.iter_mut();
        for x in 1..=layout.reach {
            for (y, sum) in (0..=x).zip(&mut sums) {
                *sum = match y {
                    0 => at(x, 0) + at(0, x),
                    _ if y == x => at(x, x) + at(x, -x),
                    _ => at(x, y) + at(x, -y) + at(y, x) + at(y, -x),
                };
            }
        }
    }
}

/// The sums of a band's amplitudes and drifts, when the `modes` of the transform hold A F.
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
    [mobilities, bare_rates]: &[Aligned<f32>; 2],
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
