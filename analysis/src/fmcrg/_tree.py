"""From HDF5's groups and datasets to groups, tables and lists."""

from statistics import mode
from typing import Any

import h5py
import numpy as np

from ._checks import attributes, values
from ._containers import Group, Table
from ._hdf5 import Node


def read(node: Node) -> Any:
    """What a dataset or group holds. The `layout` of a group says which shape that takes."""
    if isinstance(node, h5py.h5d.DatasetID):
        return values(node)
    members, about = _members(node), attributes(node)
    match str(about.get("layout")):
        case "null":
            return None
        case "list":
            count = sum(map(str.isdecimal, members))
            # An empty list may as well be a table with no rows, and a table serves as both.
            return [members[str(index)] for index in range(count)] or Table({})
        case "table":
            del about["layout"]
            return Table(_columns(members), about)
    return Group(about | members)


def member_names(group: h5py.h5g.GroupID) -> list[bytes]:
    """The names of a group's members, without a user's links, which may lead anywhere."""
    links: list[tuple[bytes, int]] = []
    group.links.iterate(lambda name, link: links.append((name, link.type)), info=True)
    return [name for name, kind in links if kind == h5py.h5l.TYPE_HARD]


def _members(group: h5py.h5g.GroupID) -> dict[str, Any]:
    members = {}
    for name in member_names(group):
        member = h5py.h5o.open(group, name)
        is_type = isinstance(member, h5py.h5t.TypeID)
        members[name.decode(errors="surrogateescape")] = None if is_type else read(member)
    return members


def _columns(members: dict[str, Any]) -> dict[str, Any]:
    """The arrays that have the most common length. A user may have added others to a table."""
    arrays = {
        name: member
        for name, member in members.items()
        if isinstance(member, np.ndarray) and member.ndim
    }
    rows = mode(map(len, arrays.values()))
    return {name: array for name, array in arrays.items() if len(array) == rows}
