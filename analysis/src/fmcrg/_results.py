"""Reading a results file."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import h5py

from ._containers import Group, Table, table_of

FORMAT = "fmcrg results"
FORMAT_VERSION = 2


class ResultsError(ValueError):
    """A file is missing, damaged, not fmcrg's, or too new."""


@dataclass(frozen=True)
class Results:
    """A results file, in the paper's units. The error of any `x` is called `x_error`.

    A file published during a job has tasks only: `options` is None and the analysis is empty.
    """

    path: Path
    format_version: int
    program_version: str
    commit: str
    input: str = field(repr=False)
    tasks: dict[str, Group] = field(repr=False)
    options: Group | None
    shells: list[Group] = field(repr=False)
    thick_limits: list[Group] = field(repr=False)
    membranes: list[Group] = field(repr=False)
    scaling: list[Group] = field(repr=False)
    warnings: list[str]
    exponents: list[Group] = field(default_factory=list, repr=False)
    shell_matching: list[Group] = field(default_factory=list, repr=False)

    @property
    def task_table(self) -> Table:
        """One row for each task."""
        return table_of([{"name": name, **task} for name, task in self.tasks.items()])

    @property
    def fixed_points(self) -> Table:
        """One row for each shell and dispersion fit that has a fixed point."""
        return table_of(
            [
                {**shell, "dispersion": dispersion, **shell[dispersion].fixed_point}
                for shell in self.shells
                for dispersion in ("paper", "extrapolate")
                if shell[dispersion].fixed_point
            ]
        )

    @property
    def membrane_table(self) -> Table:
        """One row for each free membrane."""
        return table_of(self.membranes)


def load(path: str | PathLike[str]) -> Results:
    """Read a results file, or the one in a run's folder. Safe while the job runs."""
    file_path = Path(path) / "results.h5" if Path(path).is_dir() else Path(path)
    try:
        # Opening it here keeps HDF5's file locks, which fail on many clusters, out of play.
        with file_path.open("rb") as stream, h5py.File(stream, "r") as file:
            return _read_results(file, file_path)
    except FileNotFoundError as cause:
        raise ResultsError(f"{file_path}: no such file") from cause
    except (OSError, KeyError, RuntimeError) as cause:
        message = f"{file_path}: unreadable, truncated or not an HDF5 file ({cause})"
        raise ResultsError(message) from cause


def _read_results(file: h5py.File, path: Path) -> Results:
    if str(file.attrs.get("format")) != FORMAT:
        raise ResultsError(f"{path}: an HDF5 file, but not one of fmcrg's")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise ResultsError(f"{path}: has format version {version}; upgrade the fmcrg package")
    analysis = _read(file["analysis"]) if "analysis" in file else Group()
    return Results(
        path=path,
        format_version=version,
        program_version=file.attrs["program_version"],
        commit=file.attrs["commit"],
        input=file["input"].asstr()[()],
        tasks=dict(_read(file["tasks"])),
        options=analysis.get("options"),
        shells=list(analysis.get("shells", [])),
        thick_limits=list(analysis.get("thick_limits", [])),
        membranes=list(analysis.get("membranes", [])),
        scaling=list(analysis.get("scaling", [])),
        warnings=list(analysis.get("warnings", [])),
        exponents=list(analysis.get("exponents", [])),
        shell_matching=list(analysis.get("shell_matching", [])),
    )


def _read(node: h5py.Group | h5py.Dataset) -> Any:
    if isinstance(node, h5py.Dataset):
        return (node.asstr() if h5py.check_string_dtype(node.dtype) else node)[()]
    members = {name: _read(member) for name, member in node.items()}
    match node.attrs.get("layout"):
        case "null":
            return None
        case "list" if members:
            return [members[str(index)] for index in range(len(members))]
        case "table" | "list":
            return Table(members)
    plain = {k: v if isinstance(v, str) else v.item() for k, v in node.attrs.items()}
    return Group(plain | members)
