//! What a task adds to its group in the results file.
//!
//! Each method serves both to write and to read. It names every field once, and the `file` then
//! copies the value one way or the other.

use crate::parameters::{FREE_KIND, Parameters, SHELL_KIND};
use crate::sampling::column_count;
use engine::h5::{Fields, Store};
use hdf5::Result;
use stats::BlockTable;

impl Store for Parameters {
    const KINDS: &[&str] = &[FREE_KIND, SHELL_KIND];

    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()> {
        let membrane = &mut self.membrane;
        file.number("size", &mut membrane.size)?;
        file.number("cutoff", &mut membrane.cutoff)?;
        file.number("grid_factor", &mut membrane.grid_factor)?;
        file.number("hexatic_stiffness", &mut membrane.hexatic_stiffness)?;
        file.number("bending_rigidity", &mut membrane.bending_rigidity)?;
        file.number("mu", &mut membrane.mu)?;
        if kind == SHELL_KIND {
            let tracer = self.tracer.get_or_insert_default();
            file.number("inner_cutoff", &mut tracer.inner_cutoff)?;
            file.number("j", &mut tracer.j)?;
            file.number("search_step", &mut self.search_step)?;
        }
        Ok(())
    }

    /// This model stores nothing for each mode, so it needs no list of them.
    fn mode_fields(&self, _: &Fields) -> Result<()> {
        Ok(())
    }

    fn observed_fields(&self, file: &Fields, sums: &mut BlockTable, sweeps: &[u64]) -> Result<()> {
        let about = "sums over each block of the mean square height, the excess area, the square of \
                     the next column, and q^4 G(q) averaged over both axes for m = 1 to the cutoff";
        file.blocks(["surface_sums", about], sweeps, column_count(self), sums)
    }
}
