//! Writing a text to a file, to a compressed file or to a stream, as its name says.

use super::atomic::{replace, target_of};
use crate::error::{Error, Result, explain};
use flate2::Compression;
use flate2::write::GzEncoder;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

/// Whether a path is `-`, for standard output, or a pipe or a device. These are written to in place.
pub fn is_stream(path: &Path) -> bool {
    let is_standard = ["-", "/dev/stdout"].iter().any(|name| path.as_os_str() == *name);
    is_standard || path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

pub fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// Has `write` write a text to the `path`. A plain file is replaced only once all is written.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write_to = |file: &mut dyn Write| {
        if is_gzip(path) {
            let mut buffer = BufWriter::new(GzEncoder::new(file, Compression::default()));
            write(&mut buffer)?;
            buffer.into_inner()?.finish()?.flush()
        } else {
            let mut buffer = BufWriter::new(file);
            write(&mut buffer)?;
            buffer.flush()
        }
    };
    let outcome = if path.as_os_str() == "-" {
        write_to(&mut io::stdout().lock())
    } else if is_stream(path) {
        File::options().append(true).open(path).and_then(|mut file| write_to(&mut file))
    } else {
        replace(&target_of(path), None, |aside| write_to(&mut File::create(aside)?))
    };
    match outcome {
        // A reader that leaves early, as `head` does, is no failure.
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::cannot("write", path, explain(path, cause)))
        }
        _ => Ok(()),
    }
}
