//! The files that a verb is asked to write, none of which may replace one that is there.

use crate::error::{Error, Result, explain};
use std::path::Path;

pub fn check(path: &Path) -> Result<()> {
    check_absent(path)?;
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    if let Some((parent, Err(cause))) = parent.map(|parent| (parent, parent.metadata())) {
        let cause = format!("its folder {}: {}", parent.display(), explain(parent, cause));
        return Err(Error::cannot("write", path, cause));
    }
    Ok(())
}

pub fn check_absent(path: &Path) -> Result<()> {
    match path.exists() {
        true => {
            Err(Error::bad_file(path, "exists already, and this command never overwrites a file"))
        }
        false => Ok(()),
    }
}
