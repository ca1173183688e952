//! The control variates of a [`Field`], from a force that is computed for the purpose.

use super::parts::{Parts, pushes};
use super::sample::Sample;
use super::tables::Tables;
use crate::energy::field::Field;
use crate::energy::model::Model;
use crate::energy::spectral::Spectral;
use crate::energy::uniform_strain::UniformStrain;
use fourier::{Aligned, InstructionSet, Mode};

/// The tables and scratch for the control variates of some classes of waves.
pub struct ControlVariates {
    tables: Tables,
    modes: Vec<Mode>,
    /// The sum of |φ|² over the components and each class of the lattice.
    squares: Aligned,
    least_side: usize,
    /// It is made only if no transform is lent. Its rounding adds noise to a variate, but far less
    /// than that has anyway.
    spectral: Option<Spectral<f32>>,
    instructions: InstructionSet,
}

impl ControlVariates {
    pub fn new(model: Model, classes: &[Mode], instructions: InstructionSet) -> Self {
        Self {
            tables: Tables::new(model.symmetrized(), classes, None),
            modes: model.modes().collect(),
            squares: Aligned::zeros(model.lattice().class_count()),
            least_side: Self::least_side(model, classes),
            spectral: None,
            instructions,
        }
    }

    /// Returns the least side of a grid on which the variates are exact.
    pub fn least_side(model: Model, classes: &[Mode]) -> usize {
        // The strain at M = 2l comes from the modes on the square's edge, and acts on them alone.
        // They have no mobility, so the grid can do without it unless they are among the waves.
        let side = 4 * model.cutoff as usize;
        let has_edge = classes.iter().any(|class| class.max_norm() == model.cutoff);
        if has_edge { side + 1 } else { side }
    }

    /// Returns one sample for each class. A `lent` transform serves as scratch, if its grid is fine
    /// enough.
    pub fn measure(&mut self, field: &Field, lent: Option<&mut Spectral<f32>>) -> Vec<Sample> {
        let (model, lattice, tables) = (field.model, field.model.lattice(), &self.tables);
        let spectral = match lent {
            Some(lent) if lent.side() >= self.least_side => lent,
            _ => self
                .spectral
                .get_or_insert_with(|| Spectral::new(model, self.least_side, self.instructions)),
        };
        spectral.load(&field.amplitudes);
        spectral.stretching_gradient(model.coupling);

        // All but the stretching force is a stiffness times φ(m). The tables have that stiffness
        // for the mean tension, and lack the rest of the tension and the stress of a fixed box.
        let uniform = UniformStrain::of(field);
        let further_tension = model.tension.map(|tension| tension - model.tension.mean());
        let stiffness = |m: Mode| {
            let [x, y] = lattice.wave_vector(m);
            let bare =
                tables.constants[lattice.class_index(m)].bare + further_tension.stiffness(x, y);
            uniform.as_ref().map_or(bare, |uniform| bare + uniform.stiffness(m))
        };

        // Keep the forces F on the waves, and turn the transform's modes into A F.
        let mut forces = Vec::new();
        self.squares.fill(0.0);
        for (gradient, amplitudes) in spectral.modes.iter_mut().zip(&field.amplitudes) {
            let force = |&m: &Mode| stiffness(m) * amplitudes.get(m) + gradient.get(m);
            forces.push(tables.waves.iter().map(force).collect());
            gradient.keep_only(&self.modes, |m, stretching| {
                let (class, amplitude) = (lattice.class_index(m), amplitudes.get(m));
                self.squares[class] += amplitude.norm_sqr();
                tables.constants[class].mobility * (stiffness(m) * amplitude + stretching)
            });
        }

        let curvatures = uniform.map(|uniform| {
            tables.waves.iter().map(|&m| uniform.curvature(m, field.square(m))).collect()
        });
        let parts = Parts {
            model: model.symmetrized(),
            tables,
            squares: &self.squares,
            forces,
            strains: tables.waves.iter().map(|&big| field.strain.get(big)).collect(),
            pushes: pushes(spectral, lattice, &tables.waves),
            curvatures,
        };
        self.instructions.vectorized(
            #[inline(always)]
            || parts.samples(|component, m| field.amplitude(component, m)),
        )
    }

    /// Returns the sum of |φ|² over the components and each class of the lattice, in the latest
    /// configuration.
    pub fn plain_squares(&self) -> &[f64] {
        &self.squares[..self.tables.constants.len()]
    }
}
