"""Reading small HDF5 objects quickly.

A results file has some 40 datasets and groups and 150 attributes for each sheet. h5py's usual
interface takes far longer to wrap one of them than HDF5 takes to read it. So the plain numbers and
texts that fmcrg writes are read through h5py's low-level interface, and all else in the usual way.
"""

from collections.abc import Container
from functools import cache
from typing import Any, TypeAlias

import h5py
import numpy as np
from h5py import h5a, h5s, h5t
from numpy.typing import NDArray

Node: TypeAlias = h5py.h5g.GroupID | h5py.h5d.DatasetID


@cache
def _plain_type(encoded: bytes) -> tuple[np.dtype[Any], h5t.TypeID] | None:
    """NumPy's and HDF5's types in memory for a stored number, truth value or text of any length."""
    dtype = h5t.decode(encoded).dtype
    text = h5py.check_string_dtype(dtype)
    is_plain = dtype.kind in "biuf" or (text is not None and text.length is None)
    return (dtype, h5t.py_create(dtype)) if is_plain else None


def read_attributes(node: Node, only: Container[bytes] | None = None) -> dict[str, Any]:
    """Read the attributes in the order of their names. Single values get Python's own types."""
    names: list[bytes] = []
    h5a.iterate(node, names.append)
    if only is not None:
        names = [name for name in names if name in only]
    return {name.decode(errors="surrogateescape"): _read_attribute(node, name) for name in names}


def _read_attribute(node: Node, name: bytes) -> Any:
    attribute = h5a.open(node, name)
    types = _plain_type(attribute.get_type().encode())
    if types is None or attribute.get_space().get_simple_extent_type() != h5s.SCALAR:
        value = h5py.HLObject(node).attrs[name]
        return value.item() if isinstance(value, np.generic) else value
    dtype, memory_type = types
    buffer = np.zeros((), dtype)
    attribute.read(buffer, memory_type)
    value = buffer.item()
    return value.decode(errors="surrogateescape") if isinstance(value, bytes) else value


def read_plain_numbers(dataset: h5py.h5d.DatasetID) -> NDArray[Any] | None:
    """The array of numbers that a dataset holds, or None if it holds something else."""
    types, shape = _plain_type(dataset.get_type().encode()), dataset.shape
    if types is None or types[0].hasobject or not shape:
        return None
    dtype, memory_type = types
    numbers = np.zeros(shape, dtype)
    dataset.read(h5s.ALL, h5s.ALL, numbers, memory_type)
    return numbers
