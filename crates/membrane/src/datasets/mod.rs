//! What a crystalline task adds to its group in the results file.
//!
//! Each function both writes and reads its fields, as [`Fields`] decides, so the two cannot drift
//! apart.

mod further_terms;
mod heights;

pub use further_terms::further_terms_fields;

use crate::parameters::{Kind, Parameters};
use crate::realisation::Realisation;
use crate::sampling::HeightRecord;
use engine::h5::{Fields, Store};
use hdf5::Result;
use strum::VariantNames;

impl Store for Parameters {
    const KINDS: &[&str] = Kind::VARIANTS;

    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()> {
        let system = &mut self.system;
        file.number("size", &mut system.size)?;
        file.number("cutoff", &mut system.cutoff)?;
        file.number("young_modulus", &mut system.young_modulus)?;
        // Older files lack what they could not have.
        if file.has("cutoff_shape")? {
            file.choice("cutoff_shape", &mut system.cutoff_shape)?;
        }
        // A file without `components` has one, and reading starts from 0.
        system.components = system.components.max(1);
        if file.has("components")? {
            file.number("components", &mut system.components)?;
            file.number("tension_x", &mut system.tension.x)?;
            file.number("tension_y", &mut system.tension.y)?;
        }
        if file.has("derivatives")? {
            file.number("derivatives", &mut self.derivatives)?;
        }
        if file.has_optional("disorder", self.disorder > 0.0)? {
            file.number("disorder", &mut self.disorder)?;
            Realisation::fields(file, &mut self.realisation)?;
        }
        let Ok(kind) = kind.parse() else {
            return Err(format!("{} has the unknown kind \"{kind}\"", file.group.name()).into());
        };
        match kind {
            Kind::Membrane => Ok(()),
            Kind::Shell => {
                let tracer = self.tracer.get_or_insert_default();
                if file.has("tracer_shape")? {
                    file.choice("tracer_shape", &mut tracer.shape)?;
                }
                file.number("inner_cutoff", &mut tracer.inner_cutoff)?;
                file.number("j", &mut tracer.j)
            }
        }
    }

    fn mode_fields(&self, file: &Fields) -> Result<()> {
        file.modes(
            ["modes", "(m_x, m_y) of the fluctuating modes, one of each pair +-m"],
            self.modes(),
        )
    }

    fn observed_fields(
        &self,
        file: &Fields,
        observed: &mut HeightRecord,
        sweeps: &[u64],
    ) -> Result<()> {
        heights::fields(file, self, observed, sweeps)
    }
}
