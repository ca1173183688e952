//! What a task adds to its group in the results file.
//!
//! Each method serves both to write and to read. It names every field once, and the `file` then
//! copies the value one way or the other.

use crate::parameters::{FIELD_KIND, Parameters, SHELL_KIND};
use crate::sampling::COLUMNS;
use engine::h5::{Fields, Store};
use hdf5::Result;
use stats::BlockTable;

impl Store for Parameters {
    const KINDS: &[&str] = &[FIELD_KIND, SHELL_KIND];

    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()> {
        let system = &mut self.system;
        file.number("dimension", &mut system.class.dimension)?;
        file.number("sigma", &mut system.class.sigma)?;
        file.number("cutoff", &mut system.cutoff)?;
        file.number("r", &mut system.r)?;
        file.number("u", &mut system.u)?;
        file.number("search_step", &mut self.search_step)?;
        if kind == SHELL_KIND {
            let tracer = self.tracer.get_or_insert_default();
            file.number("inner_cutoff", &mut tracer.inner_cutoff)?;
            file.number("j", &mut tracer.j)?;
            file.number("max_amplitude", &mut tracer.max_amplitude)?;
        } else if self.search_step > 0 {
            file.number("matched_cutoff", self.matched_cutoff.get_or_insert_default())?;
        }
        Ok(())
    }

    /// This model stores nothing for each mode, so it needs no list of them.
    fn mode_fields(&self, _: &Fields) -> Result<()> {
        Ok(())
    }

    fn observed_fields(
        &self,
        file: &Fields,
        moments: &mut BlockTable,
        sweeps: &[u64],
    ) -> Result<()> {
        let about = "sums over each block of V M^2, V^2 M^4 and 1, each times 1, A, B, A^2, AB and \
                     B^2, where A = dH/dr and B = dH/du";
        file.blocks(["moment_sums", about], sweeps, COLUMNS, moments)
    }
}
