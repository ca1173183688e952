//! A check of the global heaps, in which an HDF5 file keeps its texts.
//!
//! They are the one part of its structure with no checksum, and the library trusts them: a damaged
//! one can crash it, or send it into an endless loop.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// The signature, version and reserved bytes of a heap. Its size follows.
const START: &[u8; 8] = b"GCOL\x01\0\0\0";
/// A heap has a header of this length, and so has each object in it.
const HEADER_BYTES: usize = 16;
/// Objects are padded to a multiple of this length.
const ALIGNMENT_BYTES: usize = 8;
/// The file is searched for heaps in pieces of this length, which overlap by a header.
const WINDOW_BYTES: u64 = 1 << 20;

struct Header {
    /// The number of an object, from the first two bytes. Object 0 is the free space at the end.
    index: u16,
    /// The size in bytes, from the last eight.
    size: u64,
}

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
            let Some(Header { size, .. }) = header(&window[start..]) else { continue };
            let heap = read(offset + start as u64, size)?;
            if heap.len() as u64 != size || !heap.get(HEADER_BYTES..).is_some_and(is_sound) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn header(bytes: &[u8]) -> Option<Header> {
    let (index, size) = (bytes.first_chunk()?, bytes.get(8..)?.first_chunk()?);
    Some(Header { index: u16::from_le_bytes(*index), size: u64::from_le_bytes(*size) })
}

/// Says whether the `objects` fill their heap exactly, and their numbers rise. The numbers have a
/// gap where a user has changed a text.
fn is_sound(mut objects: &[u8]) -> bool {
    let mut last_index = 0;
    while let Some(Header { index, size }) = header(objects) {
        if index == 0 {
            return size == objects.len() as u64;
        }
        if index <= last_index || size >= objects.len() as u64 {
            return false;
        }
        let next = HEADER_BYTES + (size as usize).next_multiple_of(ALIGNMENT_BYTES);
        let Some(rest) = objects.get(next..) else { return false };
        objects = rest;
        last_index = index;
    }
    true
}
