//! The checksum of a whole results file, by which the Python package tells that it is undamaged.
//!
//! HDF5 has no checksum for the heaps that hold its texts, and a damaged heap can send it into an
//! endless loop. So a reader must know that a file is sound before it asks HDF5 for any text.
//!
//! The seal follows the last byte that HDF5 knows of. Readers ignore it, and HDF5 cuts it off when
//! it closes a file that it has opened for writing. Until then, a flag in its superblock shows that
//! the seal does not count. So a file that a user has added to is not taken for a damaged one.

use std::fs::OpenOptions;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

/// The seal is this mark, and then the CRC-32 of all before the mark, in little-endian order.
const MARK: &[u8; 8] = b"FMCRGEND";
const BUFFER_BYTES: usize = 1 << 16;

/// Appends the seal to a file that HDF5 has closed.
pub fn append(path: &Path) -> io::Result<()> {
    let mut file = OpenOptions::new().read(true).append(true).open(path)?;
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, &file);
    let mut checksum = crc32fast::Hasher::new();
    while !reader.fill_buf()?.is_empty() {
        checksum.update(reader.buffer());
        reader.consume(reader.buffer().len());
    }
    file.write_all(&[&MARK[..], &checksum.finalize().to_le_bytes()].concat())
}
