//! G and K(M) of the bands above the low modes, each as one weighted mean over its modes.
//!
//! The weights take out the power laws that G and K(M) follow, so every mode counts about equally.
//! The variates of the amplitude, the force and the strain are those of the low modes, with the
//! guessed mobility A for every mode. A band has no variate of pairs.

use super::convolution::Convolution;
use super::tables::Tables;
use super::{Controlled, Sample};
use crate::energy::{Band, Model};
use fourier::{Aligned, InstructionSet, Mode, dot};

pub struct BandMode {
    pub mode: Mode,
    /// |m|⁴ (m̄/|m|)^η, over the number of modes. m̄ is the middle of the band.
    pub green_weight: f64,
    /// (m̄/|m|)^(2 − 2η), over the number of modes.
    pub screening_weight: f64,
    pub mobility: f64,
}

pub struct BandTable {
    pub modes: Vec<BandMode>,
    /// Σ green weight × A.
    pub amplitude_constant: f64,
    /// Σ green weight × A² × bare stiffness.
    pub force_constant: f64,
    /// Σ screening weight.
    pub screening_constant: f64,
    /// What the sum of |φ|² over each class of modes adds to Σ green weight × A² k, and to
    /// Σ screening weight × Π.
    pub stiffness_factors: Aligned,
    pub strain_factors: Aligned,
}

/// Weighted sums over a band's modes in one configuration. The first three are over the components too.
#[derive(Clone, Copy, Default)]
pub struct BandSums {
    /// Of |φ|², Re φ* A F and |A F|².
    pub squares: f64,
    pub virials: f64,
    pub squared_drifts: f64,
    /// Of |Φ|² and Re Φ* S.
    pub squared_strains: f64,
    pub strain_pushes: f64,
}

impl BandTable {
    /// The grid of the chain must alias no strain that a mode of these `bands` makes.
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
        let table = |&band: &Band| {
            let modes = weighted_modes(model, tables, band);
            let terms = |term: &dyn Fn(&BandMode) -> f64| {
                Vec::from_iter(modes.iter().map(|own| (own.mode, term(own))))
            };
            let sum = |term: &dyn Fn(&BandMode) -> f64| modes.iter().map(term).sum();
            let force_weight = |own: &BandMode| own.green_weight * own.mobility.powi(2);
            Self {
                amplitude_constant: sum(&|own| own.green_weight * own.mobility),
                force_constant: sum(&|own| force_weight(own) * model.bare_stiffness(own.mode)),
                screening_constant: sum(&|own| own.screening_weight),
                stiffness_factors: with_strains.with(&terms(&force_weight)),
                strain_factors: with_mobilities
                    .with(&terms(&|own| 4.0 * own.screening_weight / own.mode.bending())),
                modes,
            }
        };
        bands.iter().map(table).collect()
    }

    /// `class_squares` has Σ |φ|² over the components and each class of modes.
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
        let ratio = band.middle() / mode.norm_squared().sqrt();
        BandMode {
            mode,
            green_weight: mode.bending() * ratio.powf(eta) / count,
            screening_weight: ratio.powf(2.0 - 2.0 * eta) / count,
            mobility: tables.mobility(mode),
        }
    };
    band.modes().map(weighted).collect()
}
