"""The tasks of a results file."""

import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from ._checks import explaining_errors
from ._containers import Group
from ._hdf5 import read_attributes
from ._tree import member_names, read

# Tasks take about as long to read as the analysis does, and few users need thousands of them.
MOST_READ_AT_ONCE = 200
TASK_NAME = re.compile(r"(?P<kind>[^_]+)_.*_s(?P<seed>\d+)_w\d+")


class DeferredTasks(Mapping[str, Group]):
    """Tasks by name, each of which is read when it is first used. A copy or pickle is a `dict`."""

    def __init__(self, names: list[str], contents: bytes, path: Path) -> None:
        # A job may replace the file before a task is wanted, so this keeps its bytes.
        self._contents = contents
        self._path = path
        self._tasks: dict[str, Group | None] = dict.fromkeys(names)

    def __getitem__(self, name: str) -> Group:
        task = self._tasks[name]
        if task is None:
            with explaining_errors(self._path), h5py.File(io.BytesIO(self._contents), "r") as file:
                task = self._tasks[name] = read(file["tasks"][name].id)
        return task

    def __contains__(self, name: object) -> bool:
        return name in self._tasks

    def __iter__(self) -> Iterator[str]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    def __repr__(self) -> str:
        return f"<{len(self)} tasks by name>"

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


def read_tasks(
    group: h5py.Group, stream: BinaryIO, path: Path
) -> tuple[Mapping[str, Group], Mapping[str, Group]]:
    """Read the tasks that the file's input has, and the others. `stream` is the whole file."""
    of_input: list[str] = []
    others: list[str] = []
    for stored_name in member_names(group.id):
        name = stored_name.decode(errors="surrogateescape")
        # A user may have put other members, and renamed copies, beside the tasks.
        parts = TASK_NAME.fullmatch(name)
        if parts is None:
            continue
        about = read_attributes(h5py.h5o.open(group.id, stored_name), only=(b"kind", b"in_input"))
        if str(about.get("kind")) == parts["kind"]:
            # The analysis of an older file is of all its tasks.
            if about.get("in_input", True):
                of_input.append(name)
            else:
                others.append(name)
    if len(of_input) + len(others) > MOST_READ_AT_ONCE:
        stream.seek(0)
        contents = stream.read()
        return DeferredTasks(of_input, contents, path), DeferredTasks(others, contents, path)
    tasks = {name: read(group[name].id) for name in of_input}
    return tasks, {name: read(group[name].id) for name in others}


def seeds_of(tasks: Mapping[str, Group]) -> list[int]:
    """The seeds in the names of the tasks, in rising order."""
    matches = map(TASK_NAME.fullmatch, tasks)
    return sorted({int(parts["seed"]) for parts in matches if parts})
