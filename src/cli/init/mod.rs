//! `fmcrg init`.

use super::arguments::{self, Kind};
use super::{new_file, print};
use crate::error::{Error, Result, explain};
use std::io::{IsTerminal, Write};

pub fn init(arguments::Init { kind, output }: &arguments::Init) -> Result<()> {
    let text = match kind {
        Kind::Exponents => include_str!("exponents.toml"),
        Kind::Shell => include_str!("shell.toml"),
        Kind::Sheet => include_str!("sheet.toml"),
    };
    let Some(path) = output else {
        print(text)?;
        if std::io::stdout().is_terminal() {
            log::info!("add `-o study.toml` to save this");
        }
        return Ok(());
    };
    new_file::check(path)?;
    std::fs::File::create_new(path)
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|cause| Error::cannot("write", path, explain(path, cause)))?;
    log::info!("wrote {}; `fmcrg plan` checks it, and `fmcrg run` runs it", path.display());
    Ok(())
}
