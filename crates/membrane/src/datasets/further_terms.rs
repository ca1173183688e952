//! The attributes that hold a membrane's further terms, in working units.

use crate::energy::{FurtherTerms, QuarticForm};
use engine::h5::Fields;
use hdf5::Result;

/// Writes or reads the `terms`. One that is absent has no attributes.
pub fn further_terms_fields(file: &Fields, terms: &mut FurtherTerms) -> Result<()> {
    if file.has_optional("aspect_ratio", terms.anisotropy.is_some())? {
        let anisotropy = terms.anisotropy.get_or_insert_default();
        file.number("aspect_ratio", &mut anisotropy.aspect_ratio)?;
        reach_fields(file, "cutoff", &mut anisotropy.reaches)?;
        form_fields(file, "bending", &mut anisotropy.bending)?;
        form_fields(file, "compliance", &mut anisotropy.compliance)?;
    }
    if file.has_optional("substrate", terms.substrate > 0.0)? {
        file.number("substrate", &mut terms.substrate)?;
    }
    if file.has_optional("random_curvature", terms.disorder.is_some())? {
        let disorder = terms.disorder.get_or_insert_default();
        file.number("random_curvature", &mut disorder.curvature)?;
        form_fields(file, "random_bending", &mut disorder.bending)?;
        form_fields(file, "added_force", &mut disorder.added_force)?;
        form_fields(file, "dilation", &mut disorder.dilation)?;
        reach_fields(file, "dilation_cutoff", &mut disorder.dilated_reaches)?;
    }
    Ok(())
}

fn reach_fields(file: &Fields, name: &str, [x, y]: &mut [u32; 2]) -> Result<()> {
    file.number(&format!("{name}_x"), x)?;
    file.number(&format!("{name}_y"), y)
}

fn form_fields(file: &Fields, name: &str, form: &mut QuarticForm) -> Result<()> {
    file.number(&format!("{name}_xx"), &mut form.xx)?;
    file.number(&format!("{name}_yy"), &mut form.yy)?;
    file.number(&format!("{name}_xy"), &mut form.xy)
}
