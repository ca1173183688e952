"""Checks for the parts of a results file that HDF5 itself does not guard."""

import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from ._hdf5 import Node, read_attributes, read_plain_numbers
from ._paths import shown

# A file ends with this mark, and with the CRC-32 of all that comes before the mark.
SEAL_MARK = b"FMCRGEND"
SEAL = struct.Struct("<8sI")
# HDF5 sets this byte of its superblock to 1 while the file is open for writing.
WRITING_FLAG_OFFSET = 11
BUFFER_BYTES = 1 << 20
CHECKSUM = "crc32"
# fmcrg chunks only larger datasets.
LARGEST_COMPACT_BYTES = 60_000


class DamageError(Exception):
    """The file opens, but does not hold what was written."""


class ResultsError(ValueError):
    """A file is missing, damaged, not fmcrg's, or too new."""


@contextmanager
def explaining_errors(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading this file into a `ResultsError`."""
    try:
        yield
    except ResultsError:
        raise
    except FileNotFoundError as cause:
        links = (part for part in (path, *path.parents) if part.is_symlink() and not part.exists())
        hint = "".join(f"; the target of the link {shown(link)} is missing" for link in links)
        raise ResultsError(f"{shown(path)}: no such file{hint}") from cause
    except (DamageError, OSError, KeyError, RuntimeError, ValueError, OverflowError) as cause:
        if isinstance(cause, OSError) and cause.errno:
            raise ResultsError(f"cannot read {shown(path)}: {os.strerror(cause.errno)}") from cause
        message = f"{shown(path)}: damaged, truncated or not an HDF5 file ({shown(cause)})"
        raise ResultsError(message) from cause


def check_seal(stream: BinaryIO) -> None:
    """Test the checksum with which fmcrg ends a file, before HDF5 reads any of that file.

    Some kinds of damage to its texts would send HDF5 into an endless loop. An older file has no
    such seal, and nor has one that a user has added to, since HDF5 cuts the seal off on closing.
    The seal does not count while a user has the file open for writing, or has never closed it.
    """
    sealed_bytes = stream.seek(0, os.SEEK_END) - SEAL.size
    if sealed_bytes < 0:
        return
    stream.seek(sealed_bytes)
    mark, expected = SEAL.unpack(stream.read())
    if mark != SEAL_MARK:
        return
    # Damage cannot pass for this flag, since the superblock has a checksum of its own.
    stream.seek(WRITING_FLAG_OFFSET)
    if stream.read(1) == b"\x01":
        return
    stream.seek(0)
    checksum = 0
    for start in range(0, sealed_bytes, BUFFER_BYTES):
        checksum = zlib.crc32(stream.read(min(BUFFER_BYTES, sealed_bytes - start)), checksum)
    if checksum != expected:
        raise DamageError("it fails its checksum")


def attributes(node: Node) -> dict[str, Any]:
    """Read the attributes, and test each text against any checksum, which is then left out."""
    stored = read_attributes(node)
    for name in [name for name, value in stored.items() if isinstance(value, str)]:
        _check_text(node, stored[name], stored.pop(f"{name}_{CHECKSUM}", None))
    return stored


def values(node: h5py.h5d.DatasetID) -> Any:
    """Read a dataset, and make sure that it is neither garbled nor wiped."""
    # Only a chunked dataset can be wiped, and one that is all zeros is looked at again below.
    numbers = read_plain_numbers(node)
    if numbers is not None and numbers.any():
        return numbers
    dataset = h5py.Dataset(node)
    if h5py.check_string_dtype(dataset.dtype) and dataset.shape is not None:
        # A user's own texts may be in any encoding.
        texts = dataset.asstr(errors="surrogateescape")[()]
        _check_text(node, "".join(np.ravel(texts)), dataset.attrs.get(CHECKSUM))
        return texts
    numbers = dataset[()]
    # A chunk that is lost reads as zeros, and one that is wiped passes its checksum.
    if dataset.fletcher32 and _was_nonzero(dataset) and not numbers.any():
        raise DamageError(f"{dataset.name} is wiped")
    return numbers


def _was_nonzero(dataset: h5py.Dataset) -> bool:
    """Whether fmcrg wrote this chunked dataset, which it does only if that is not all zeros."""
    if dataset.file.attrs["format_version"] >= 3:
        return "is_nonzero" in dataset.attrs
    # Before format 3, only its layout and its place tell it from a user's own.
    is_one_chunk = dataset.chunks == dataset.shape and dataset.nbytes > LARGEST_COMPACT_BYTES
    return is_one_chunk and ("description" in dataset.attrs or dataset.name.endswith("_noise"))


def _check_text(node: Node, text: str, checksum: int | None) -> None:
    if checksum is not None and zlib.crc32(text.encode(errors="surrogateescape")) != checksum:
        raise DamageError(f"a text of {h5py.HLObject(node).name} is garbled")
