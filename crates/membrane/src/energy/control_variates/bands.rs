//! G and K(M) of the bands above the low modes, each as one weighted mean over its modes.
//!
//! The weights take out the power laws that G and K(M) follow, so every mode counts about equally.
//! The derivative of the logarithm of a band's mean then equals the mean of its modes' derivatives,
//! up to the second order in the corrections to scaling. The η in the weights is only a guess.
//!
//! The variates of the amplitude, the force and the strain are those of the low modes, with the
//! guessed mobility A for every mode. A band has no variate of pairs.

use super::convolution::Convolution;
use super::sample::{Controlled, Sample};
use super::tables::Tables;
use crate::energy::band::Band;
use crate::energy::model::Model;
use fourier::{Aligned, InstructionSet, Mode, dot};

/// A mode of a band, with its weights in the band's means.
pub struct BandMode {
    pub mode: Mode,
    /// |m|⁴ (m̄/|m|)^η, over the number of modes. m̄ is the middle of the band.
    pub green_weight: f64,
    /// (m̄/|m|)^(2 − 2η), over the number of modes.
    pub screening_weight: f64,
    pub mobility: f64,
}

/// The parts of a band's variates that do not depend on the configuration.
pub struct BandTable {
    pub modes: Vec<BandMode>,
    /// Σ green weight × A.
    pub amplitude_constant: f64,
    /// Σ green weight × A² × bare stiffness.
    pub force_constant: f64,
    /// Σ screening weight.
    pub screening_constant: f64,
    /// What the sum of |φ|² over each class of the lattice adds to Σ green weight × A² k.
    pub stiffness_factors: Aligned,
    /// What it adds to Σ screening weight × Π.
    pub strain_factors: Aligned,
}

/// Weighted sums over a band's modes in one configuration. The first three are over the components
/// too.
#[derive(Clone, Copy, Default)]
pub struct BandSums {
    /// Σ green weight × |φ|².
    pub squares: f64,
    /// Σ green weight × Re φ* A F.
    pub virials: f64,
    /// Σ green weight × |A F|².
    pub squared_drifts: f64,
    /// Σ screening weight × |Φ|².
    pub squared_strains: f64,
    /// Σ screening weight × Re Φ* S.
    pub strain_pushes: f64,
}

impl BandTable {
    /// Tabulates the `bands`. The chain's grid must alias no strain that one of their modes makes.
    pub fn all(
        model: Model,
        tables: &Tables,
        bands: &[Band],
        instructions: InstructionSet,
    ) -> Vec<Self> {
        let Some(last) = bands.last() else { return Vec::new() };
        let convolution = |with: &dyn Fn(Mode) -> f64| {
            Convolution::new(with, model.reach(), last.reach(), instructions)
        };
        let mut with_strains = convolution(&|big| model.strain_energy(big));
        let mut with_mobilities = convolution(&|m| tables.mobility(m));
        let mut all = Vec::new();
        for &band in bands {
            let modes = weighted_modes(model, tables, band);
            let (mut amplitude_constant, mut force_constant, mut screening_constant) =
                (0.0, 0.0, 0.0);
            let (mut force_weights, mut strain_weights) = (Vec::new(), Vec::new());
            for &BandMode { mode, green_weight, screening_weight, mobility } in &modes {
                let force_weight = green_weight * mobility.powi(2);
                amplitude_constant += green_weight * mobility;
                force_constant += force_weight * model.bare_stiffness(mode);
                screening_constant += screening_weight;
                force_weights.push((mode, force_weight));
                strain_weights
                    .push((mode, 4.0 * screening_weight / model.lattice().norm_fourth(mode)));
            }
            all.push(Self {
                modes,
                amplitude_constant,
                force_constant,
                screening_constant,
                stiffness_factors: with_strains.with(&force_weights),
                strain_factors: with_mobilities.with(&strain_weights),
            });
        }
        all
    }

    /// Returns the band's sample. `class_squares` has Σ |φ|² over the components and each class of
    /// the lattice.
    #[inline(always)]
    pub fn sample(&self, model: Model, sums: BandSums, class_squares: &[f64]) -> Sample {
        let d = model.components as f64;
        let by_amplitude = -2.0 * (sums.virials / d - self.amplitude_constant);
        let by_force = (sums.squared_drifts - dot(&self.stiffness_factors, class_squares)) / d
            - self.force_constant;
        let by_strain = sums.strain_pushes - dot(&self.strain_factors, class_squares);
        Sample {
            square: Controlled {
                value: sums.squares / d + by_amplitude + by_force,
                controls: [by_amplitude, by_force, 0.0],
            },
            screening: Controlled {
                value: self.screening_constant - 0.25 * model.coupling * sums.squared_strains,
                controls: [by_strain, by_amplitude, by_force],
            },
        }
    }
}

fn weighted_modes(model: Model, tables: &Tables, band: Band) -> Vec<BandMode> {
    let (count, eta) = (band.modes().count() as f64, model.guessed_eta());
    let weighted = |mode: Mode| {
        let ratio = band.middle() / model.lattice().norm(mode);
        BandMode {
            mode,
            green_weight: model.lattice().norm_fourth(mode) * ratio.powf(eta) / count,
            screening_weight: ratio.powf(2.0 - 2.0 * eta) / count,
            mobility: tables.mobility(mode),
        }
    };
    band.modes().map(weighted).collect()
}
