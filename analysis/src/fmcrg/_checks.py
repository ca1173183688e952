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

HEAP_START = b"GCOL\x01\0\0\0"
# Of a heap, and of each object in it: an index in the first two bytes, a size in the last eight.
HEADER = struct.Struct("<H6xQ")
WINDOW_BYTES = 1 << 20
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
        message = f"{shown(path)}: unreadable, truncated or not an HDF5 file ({shown(cause)})"
        raise ResultsError(message) from cause


def check_heaps(stream: BinaryIO) -> None:
    """HDF5 trusts the heaps that hold its texts, and a damaged one can crash or hang it."""
    length = stream.seek(0, 2)
    for offset in range(0, length, WINDOW_BYTES):
        stream.seek(offset)
        window, start = stream.read(WINDOW_BYTES + HEADER.size), -1
        while 0 <= (start := window.find(HEAP_START, start + 1)) <= len(window) - HEADER.size:
            _, size = HEADER.unpack_from(window, start)
            fits = HEADER.size <= size <= length - stream.seek(offset + start)
            if not (fits and _is_sound(stream.read(size))):
                raise DamageError("its texts are garbled")


def _is_sound(heap: bytes) -> bool:
    """Objects are padded to 8 bytes. Their numbers rise, with a gap where a user changed a text.

    Object 0 is the free space at the end.
    """
    position, last = HEADER.size, 0
    while position + HEADER.size <= len(heap):
        index, size = HEADER.unpack_from(heap, position)
        if index <= last:
            return bool(index == 0 and size == len(heap) - position)
        position, last = position + HEADER.size + (size + 7) // 8 * 8, index
    return position <= len(heap)


def attributes(node: Node) -> dict[str, Any]:
    """All but the checksums, against which the texts are tested. Older files have none."""
    stored = read_attributes(node)
    for name in [name for name, value in stored.items() if isinstance(value, str)]:
        _check_text(node, stored[name], stored.pop(f"{name}_{CHECKSUM}", None))
    return stored


def values(node: h5py.h5d.DatasetID) -> Any:
    """What a dataset holds."""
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
    """Whether fmcrg wrote it. Before format 3, only its layout and its place tell that."""
    if dataset.file.attrs["format_version"] >= 3:
        return "is_nonzero" in dataset.attrs
    is_one_chunk = dataset.chunks == dataset.shape and dataset.nbytes > LARGEST_COMPACT_BYTES
    return is_one_chunk and ("description" in dataset.attrs or dataset.name.endswith("_noise"))


def _check_text(node: Node, text: str, checksum: int | None) -> None:
    if checksum is not None and zlib.crc32(text.encode(errors="surrogateescape")) != checksum:
        raise DamageError(f"a text of {h5py.HLObject(node).name} is garbled")
