//! A check of the global heaps, in which an HDF5 file keeps its texts.
//!
//! They are the one part of its structure with no checksum, and the library trusts them: a damaged
//! one can crash it, or send it into an endless loop.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// The signature, version and reserved bytes of a heap. Its size follows.
const START: &[u8; 8] = b"GCOL\x01\0\0\0";
/// Of a heap, and of each object in it: an index in the first two bytes, a size in the last eight.
const HEADER_BYTES: usize = 16;
const WINDOW_BYTES: u64 = 1 << 20;

/// Reads the whole file, and says whether every heap in it is made of whole objects.
pub fn are_sound(file: &File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    let read = |offset: u64, count: u64| {
        let mut bytes = vec![0; count.min(length - offset) as usize];
        file.read_exact_at(&mut bytes, offset).map(|()| bytes)
    };
    for offset in (0..length).step_by(WINDOW_BYTES as usize) {
        let window = read(offset, WINDOW_BYTES + HEADER_BYTES as u64)?;
        for start in memchr::memmem::find_iter(&window, START) {
            let Some((_, size)) = header(&window[start..]) else { continue };
            let heap = read(offset + start as u64, size)?;
            if heap.len() as u64 != size || !heap.get(HEADER_BYTES..).is_some_and(is_sound) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn header(bytes: &[u8]) -> Option<(u16, u64)> {
    let (index, size) = (bytes.first_chunk()?, bytes.get(8..)?.first_chunk()?);
    Some((u16::from_le_bytes(*index), u64::from_le_bytes(*size)))
}

/// Objects are padded to 8 bytes. Their numbers rise, with a gap where a user has changed a text.
/// Object 0 is the free space at the end.
fn is_sound(mut objects: &[u8]) -> bool {
    let mut last = 0;
    loop {
        match header(objects) {
            None => return true,
            Some((0, size)) => return size == objects.len() as u64,
            Some((index, size)) if index > last && size < objects.len() as u64 => {
                let next = HEADER_BYTES + (size as usize).next_multiple_of(8);
                let Some(rest) = objects.get(next..) else { return false };
                (objects, last) = (rest, index);
            }
            Some(_) => return false,
        }
    }
}
