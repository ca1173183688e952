//! G and K(M) of the low modes, with quantities whose mean is 0 and which share their noise.
//!
//! With the force F(m) = ∂H/∂φ(m)*, partial integration gives ⟨f F(m)⟩ = ⟨∂f/∂φ(m)*⟩ for any f.
//! Let k(m) be the stiffness of a mode while all others are held, w = w(M,m), and
//! S(M) = Σ_m 2w A(m) F(m) φ(M−m) the push on a strain. So these control variates have the mean 0:
//!
//! ```text
//! amplitude:  Re φ(m)* F(m) − 1
//! force:      |F(m)|² − k(m)
//! strain:     Re Φ(M)* S(M) − Π(M),   Π(M) = Σ_m 4w² A(m) |φ(M−m)|²
//! pair:       Re φ(m)* φ(M−m)* S(M) − 2w [A(m) |φ(M−m)|² + A(M−m) |φ(m)|²]
//! ```
//!
//! Any mobility A(m) that does not depend on φ(m) is exact, and 1/k(m) is the best. With the first
//! two, |φ|² becomes |φ − A F|² + 2A − A²k, which is close to its mean given all other modes. The
//! pairs, summed over M with the weights 2w/Π(M), take out the noise that the strains put into F.
//!
//! With several components, S and Π are sums over them, and the others are means.

mod after_force;
mod bands;
mod convolution;
mod for_gpu;
mod pairs;
mod tables;
#[cfg(test)]
mod tests;

use super::{Field, Model, Spectral, UniformStrain};
use fourier::{Aligned, InstructionSet, Mode, dot};
use num_complex::Complex64;
use pairs::Pairs;
use tables::{Class, Tables};

pub use after_force::ForceControlVariates;
pub use for_gpu::add_tables_for_gpu;

/// The control variates of each observable.
pub const CONTROLS: usize = 3;

/// An observable, and some control variates to regress it on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Controlled {
    pub value: f64,
    pub controls: [f64; CONTROLS],
}

/// Means over a class of waves and their components, in one configuration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// |φ − A F|² + 2A − A²k, with the parts of it that come from the amplitude's and the force's
    /// variates, and the sum of the pairs'.
    pub square: Controlled,
    /// 1 − (g/4)|Φ|², with the strain's variate, and what those two parts would add to Π.
    pub screening: Controlled,
}

/// The tables and scratch for the control variates of some classes of waves.
pub struct ControlVariates {
    tables: Tables,
    modes: Vec<Mode>,
    /// The sum of |φ|² over the components and each class of the model's modes.
    squares: Aligned,
    least_side: usize,
    /// Made only if none is lent. Its rounding adds noise to a variate, but far less than that has.
    spectral: Option<Spectral<f32>>,
    instructions: InstructionSet,
}

impl ControlVariates {
    pub fn new(model: Model, classes: &[Mode], instructions: InstructionSet) -> Self {
        let tables = Tables::new(model.symmetrized(), classes, None);
        Self {
            modes: model.modes().collect(),
            squares: Aligned::zeros(tables.constants.len()),
            least_side: Self::least_side(model, classes),
            spectral: None,
            tables,
            instructions,
        }
    }

    /// Of a grid on which the variates are exact.
    pub fn least_side(model: Model, classes: &[Mode]) -> usize {
        // The strain at M = 2l comes from the modes on the square's edge, and acts on them alone.
        // They have no mobility, so the grid can do without it unless they are among the waves.
        let has_edge = classes.iter().any(|class| class.max_norm() == model.cutoff);
        4 * model.cutoff as usize + usize::from(has_edge)
    }

    /// One sample for each class. Any `lent` transform is used as scratch, if its grid is fine enough.
    pub fn measure(&mut self, field: &Field, lent: Option<&mut Spectral<f32>>) -> Vec<Sample> {
        let new_spectral = || Spectral::new(field.model, self.least_side, self.instructions);
        let spectral = lent
            .filter(|lent| lent.side() >= self.least_side)
            .unwrap_or_else(|| self.spectral.get_or_insert_with(new_spectral));
        spectral.load(&field.amplitudes);
        spectral.stretching_gradient(field.model.coupling);
        let (model, Tables { waves, constants, .. }) = (field.model, &self.tables);
        // The tables have the mean tension, and this is the rest.
        let excess = model.tension.map(|s| s - model.tension.mean());
        let uniform = UniformStrain::of(field);
        let bare = |m: Mode| {
            let own = constants[m.class_index()][0] + excess.stiffness(m.x.into(), m.y.into());
            uniform.as_ref().map_or(own, |uniform| own + uniform.stiffness(m))
        };
        let curvature = |uniform, &m| UniformStrain::curvature(uniform, m, field.square(m));
        let curvatures =
            uniform.as_ref().map(|uniform| waves.iter().map(|m| curvature(uniform, m)).collect());
        let mut forces: Vec<Vec<Complex64>> = Vec::new();
        self.squares.fill(0.0);
        for (modes, amplitudes) in spectral.modes.iter_mut().zip(&field.amplitudes) {
            forces
                .push(waves.iter().map(|&m| bare(m) * amplitudes.get(m) + modes.get(m)).collect());
            modes.keep_only(&self.modes, |m, stretching| {
                let (class, amplitude) = (m.class_index(), amplitudes.get(m));
                self.squares[class] += amplitude.norm_sqr();
                constants[class][1] * (bare(m) * amplitude + stretching)
            });
        }
        let pushes = pushes(spectral, waves);
        let strains = waves.iter().map(|&big| field.strain.get(big)).collect();
        let parts = Parts { model, squares: &self.squares, forces, strains, pushes, curvatures };
        self.instructions.vectorized(
            #[inline(always)]
            || parts.samples(&self.tables, |component, m| field.amplitude(component, m)),
        )
    }

    /// The sum of |φ|² over the components and each class of the model's modes, in the latest configuration.
    pub fn plain_squares(&self) -> &[f64] {
        &self.squares[..self.tables.constants.len()]
    }
}

/// S(M) of `waves`, when the `modes` of the transform hold A F.
fn pushes(spectral: &mut Spectral<f32>, waves: &[Mode]) -> Vec<Complex64> {
    let sums = spectral.mixed_sums(waves);
    sums.zip(waves).map(|(sum, big)| sum * (2.0 / big.norm_squared())).collect()
}

/// What the samples of one configuration are made of. The lists follow the waves of the tables.
struct Parts<'a> {
    model: Model,
    squares: &'a [f64],
    /// For each component.
    forces: Vec<Vec<Complex64>>,
    strains: Vec<Complex64>,
    pushes: Vec<Complex64>,
    /// What a fixed strain adds to k.
    curvatures: Option<Vec<f64>>,
}

impl Parts<'_> {
    #[inline(always)]
    fn samples(
        &self,
        tables: &Tables,
        amplitude: impl Fn(usize, Mode) -> Complex64,
    ) -> Vec<Sample> {
        let (Tables { classes, waves, .. }, Self { forces, strains, pushes, .. }) = (tables, self);
        let (model, d) = (self.model.symmetrized(), self.model.components as f64);
        let pairs: Vec<Pairs> = (0..model.components)
            .map(|component| Pairs::new(|m| amplitude(component, m), model.reach(), tables, pushes))
            .collect();
        let mut samples = Vec::new();
        for class in classes {
            let (index, size) = (class.wave.class_index(), class.wave.class_size());
            let ([bare, _], count) = (tables.constants[index], d * size);
            let stiffness = bare + dot(&class.stiffness_factors, self.squares) / d;
            // A must not depend on the class's own amplitudes, so a guess stands in for them.
            let guess = size / model.guessed_stiffness(class.wave);
            let mobility = (stiffness
                + class.stiffness_factors[index] * (guess - self.squares[index] / d))
                .recip();
            let Sample { mut square, mut screening } = Sample::default();
            square.controls[2] = -dot(&class.pair_factors, self.squares) / d;
            screening.controls[0] = -dot(&class.strain_factors, self.squares);
            for (component, (forces, pairs)) in forces.iter().zip(&pairs).enumerate() {
                for (&m, force) in class.members(waves).iter().zip(class.members(forces)) {
                    let amplitude = amplitude(component, m).conj();
                    square.controls[0] -= 2.0 * mobility * ((amplitude * force).re - 1.0) / count;
                    square.controls[1] +=
                        mobility * mobility * (force.norm_sqr() - stiffness) / count;
                    square.controls[2] += (amplitude * pairs.push_on(m)).re / count;
                }
            }
            for curvature in self.curvatures.iter().flat_map(|all| class.members(all)) {
                square.controls[1] -= mobility * mobility * curvature / count;
            }
            for (strain, push) in class.members(strains).iter().zip(class.members(pushes)) {
                screening.value += model.screening(*strain) / size;
                screening.controls[0] += (strain.conj() * push).re / size;
            }
            square.value = self.squares[index] / count + square.controls[0] + square.controls[1];
            samples.push(Sample { square, screening });
        }
        for (column, class) in classes.iter().enumerate() {
            for (other, Class { wave, .. }) in classes.iter().enumerate() {
                let factor = class.strain_factors[wave.class_index()] * wave.class_size();
                let [first, second, _] = samples[other].square.controls;
                samples[column].screening.controls[1] += factor * first;
                samples[column].screening.controls[2] += factor * second;
            }
        }
        samples
    }
}
