//! `fmcrg init`.

use super::{arguments, print};
use engine::error::{Error, Result};
use engine::files::new_file::Format;
use engine::files::{new_file, text_file};
use std::io::IsTerminal;

pub fn init(arguments::Init { text, output }: &arguments::Init) -> Result<()> {
    let Some(path) = output.as_ref().filter(|path| path.as_os_str() != "-") else {
        print(text)?;
        if std::io::stdout().is_terminal() {
            log::info!("add `-o study.toml` to save this");
        }
        return Ok(());
    };
    new_file::check(path, Format::Toml, "TOML")?;
    if text_file::is_gzip(path) {
        return Err(Error::bad_file(path, "an input is read only as plain text"));
    }
    text_file::save(path, |file| file.write_all(text.as_bytes()))?;
    log::info!("wrote {}; `fmcrg plan` checks it, and `fmcrg run` runs it", path.display());
    Ok(())
}
