//! The bytes of a checkpoint: a magic word, the format version, the state, and a CRC-32 of it all.
//!
//! The state is a MessagePack map, keyed by the names of the Rust fields and variants. A new field
//! with a `#[serde(default)]` leaves older files readable; the fixtures guard the names.

mod format_1;

use super::unnamed_models;
use crate::models::{State, Task, listed, with_model};
use serde::{Deserialize, Serialize};
use std::io::{self, BufWriter, Write};

const MAGIC: &[u8; 8] = b"FMCRGCKP";
pub(super) const FORMAT_VERSION: u32 = 4;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// A file names its model, as in `{"state": {"landau": {…}}}`.
    pub state: State,
    /// Whether the task has ever met a goal. If so, it is a result even while it is being extended.
    pub has_finished: bool,
}

/// Why a file cannot be read.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unusable {
    #[error("{0}")]
    Damaged(String),
    #[error(
        "has format version {0}, and this fmcrg reads up to {FORMAT_VERSION}; use a newer fmcrg"
    )]
    Newer(u32),
}

/// A writer that keeps the checksum of all that it writes.
struct Summing<W> {
    file: W,
    checksum: crc32fast::Hasher,
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.checksum.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn decode(body: &[u8]) -> Result<Checkpoint, Unusable> {
    let checkpoint =
        unnamed_models::read_checkpoint(body).unwrap_or_else(|| rmp_serde::from_slice(body));
    checkpoint.map_err(|cause| Unusable::Damaged(cause.to_string()))
}

impl Checkpoint {
    pub fn task(&self) -> Task {
        with_model!(&self.state, state => listed(state.task))
    }

    /// Returns the sweeps that are done: those of the warm-up, and the measured ones.
    pub fn sweeps(&self) -> (u64, u64) {
        with_model!(&self.state, state => state.sweeps())
    }

    /// Writes the file piece by piece, since all the bytes of a large system would take much memory.
    pub fn write(&self, file: impl Write) -> io::Result<()> {
        let summing = Summing { file, checksum: crc32fast::Hasher::new() };
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, summing);
        writer.write_all(&[MAGIC.as_slice(), &FORMAT_VERSION.to_le_bytes()].concat())?;
        rmp_serde::encode::write_named(&mut writer, self).map_err(|cause| match cause {
            rmp_serde::encode::Error::InvalidValueWrite(cause) => cause.into(),
            other => io::Error::other(other),
        })?;
        let Summing { mut file, checksum } = writer.into_inner()?;
        file.write_all(&checksum.finalize().to_le_bytes())
    }

    #[cfg(test)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes).unwrap();
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Unusable> {
        let damaged = |cause: &str| Unusable::Damaged(cause.into());
        let (content, checksum) = bytes.split_last_chunk().ok_or_else(|| damaged("truncated"))?;
        if crc32fast::hash(content) != u32::from_le_bytes(*checksum) {
            return Err(damaged("wrong checksum"));
        }
        let versioned = content.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
        let (version, body) = versioned.ok_or_else(|| damaged("not a checkpoint"))?;
        let checkpoint: Self = match u32::from_le_bytes(*version) {
            0 => return Err(damaged("not a checkpoint")),
            1 => decode(&format_1::upgrade(body).map_err(Unusable::Damaged)?)?,
            2..=FORMAT_VERSION => decode(body)?,
            other => return Err(Unusable::Newer(other)),
        };
        if !with_model!(&checkpoint.state, state => state.is_coherent()) {
            return Err(damaged("its parts contradict each other"));
        }
        Ok(checkpoint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Holds;
    use engine::mc::Update;
    use engine::testing::simulate;
    use membrane::testing::{shell_task, soft_task};

    fn checkpoint() -> Checkpoint {
        Checkpoint {
            state: State::holding(simulate(shell_task((20, 2, 1), 5.0, 1, Update::Hmc, 3))),
            has_finished: true,
        }
    }

    #[test]
    fn any_flipped_byte_or_cut_is_noticed() {
        let bytes = checkpoint().to_bytes();
        assert_eq!(Checkpoint::from_bytes(&bytes), Ok(checkpoint()));
        for position in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[position] ^= 0x10;
            assert!(matches!(Checkpoint::from_bytes(&flipped), Err(Unusable::Damaged(_))));
            assert!(matches!(
                Checkpoint::from_bytes(&bytes[..position]),
                Err(Unusable::Damaged(_))
            ));
        }
    }

    #[test]
    fn a_checkpoint_does_not_grow_with_the_sweeps() {
        let size = |sweeps| {
            let state = State::holding(simulate(soft_task((50, 5), 5.0, Update::HeatBath, sweeps)));
            Checkpoint { state, has_finished: true }.to_bytes().len() as f64
        };
        // Both hold the same number of blocks. Only the autocorrelation gains a few levels.
        assert!(size(8 * 4096) < 1.02 * size(4096));
    }

    #[test]
    fn a_newer_version_is_not_mistaken_for_damage() {
        let mut bytes = [MAGIC.as_slice(), &[5, 0, 0, 0, 42]].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        assert_eq!(Checkpoint::from_bytes(&bytes), Err(Unusable::Newer(5)));
    }
}
