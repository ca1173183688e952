"""Reading a results file."""

import errno
import os
import time
import warnings
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import h5py

from ._checks import DamageError, attributes, check_heaps, values
from ._containers import Group, Table, table_of
from ._paths import at_home, shown

FORMAT = "fmcrg results"
FORMAT_VERSION = 2
RETRY_PAUSES = (0.1, 0.5, 2.0)


class ResultsError(ValueError):
    """A file is missing, damaged, not fmcrg's, or too new."""


@dataclass(frozen=True)
class Results:
    """A results file. The error of any `x` is called `x_error`.

    Numbers are in the paper's units, unless their name ends in another, as those of sheets do.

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
    sheets: list[Group] = field(default_factory=list, repr=False)
    stress_strain: list[Group] = field(default_factory=list, repr=False)
    thermal_expansion: list[Group] = field(default_factory=list, repr=False)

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
        return table_of([_with_tensions(row, "") for row in self.membranes])

    @property
    def sheet_table(self) -> Table:
        """One row for each sheet."""
        return table_of([_with_tensions(row, "_n_per_m") for row in self.sheets])


def _with_tensions(row: Group, unit: str) -> dict[str, Any]:
    pulls = row.get(f"tension{unit}", {})
    return {**row, **{f"tension_{axis}{unit}": pull for axis, pull in pulls.items()}}


def load(path: str | PathLike[str]) -> Results:
    """Read a results file, or the one in a run's folder. Safe while the job runs.

    If the file lags behind its folder, that is warned of, and is the first of its `warnings`.
    """
    file_path = at_home(path)
    if file_path.is_dir():
        file_path /= "results.h5"
    results = _read_patiently(file_path)
    if lag := _lag(results):
        advice = "`fmcrg run` updates it, and `fmcrg analyze DIR -o FILE` writes a fresh one"
        results.warnings.insert(0, f"{shown(file_path)} {lag}; {advice}")
        warnings.warn(results.warnings[0], stacklevel=2)
    return results


def _lag(results: Results) -> str | None:
    try:
        latest = results.path.with_name("last-input.toml").read_text("utf-8-sig", "replace")
    except OSError:
        return None
    if results.path.name != "results.h5":
        return None
    if latest.strip() and latest != results.input:
        return "is behind its folder, being from an earlier input"
    if results.options is None:
        return "was written before the study finished, and may be behind its checkpoints"
    return None


def _read_patiently(path: Path) -> Results:
    """On NFS, a file that another machine replaces goes stale under its reader."""
    for pause in RETRY_PAUSES:
        edition = _edition(path)
        try:
            return _read_once(path)
        except ResultsError as error:
            is_stale = getattr(error.__cause__, "errno", None) == errno.ESTALE
            if not is_stale and _edition(path) == edition:
                raise
        time.sleep(pause)
    return _read_once(path)


def _edition(path: Path) -> tuple[int, int] | None:
    try:
        about = path.stat()
    except OSError:
        return None
    return about.st_ino, about.st_mtime_ns


def _read_once(path: Path) -> Results:
    try:
        # Opening it here keeps HDF5's file locks, which fail on many clusters, out of play.
        with path.open("rb") as stream:
            check_heaps(stream)
            with h5py.File(stream, "r") as file:
                return _read_results(file, path)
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


def _read_results(file: h5py.File, path: Path) -> Results:
    if str(file.attrs.get("format")) != FORMAT:
        raise ResultsError(f"{shown(path)}: an HDF5 file, but not one of fmcrg's")
    root = attributes(file)
    version = int(root["format_version"])
    if version > FORMAT_VERSION:
        advice = "upgrade the fmcrg package"
        raise ResultsError(f"{shown(path)}: has format version {version}; {advice}")
    analysis = _read(file["analysis"]) if "analysis" in list(file) else Group()
    return Results(
        path=path,
        format_version=version,
        program_version=root["program_version"],
        commit=root["commit"],
        input=values(file["input"]),
        tasks=dict(_read(file["tasks"])),
        options=analysis.get("options"),
        shells=list(analysis.get("shells", [])),
        thick_limits=list(analysis.get("thick_limits", [])),
        membranes=list(analysis.get("membranes", [])),
        scaling=list(analysis.get("scaling", [])),
        warnings=list(analysis.get("warnings", [])),
        exponents=list(analysis.get("exponents", [])),
        shell_matching=list(analysis.get("shell_matching", [])),
        sheets=list(analysis.get("sheets", [])),
        stress_strain=list(analysis.get("stress_strain", [])),
        thermal_expansion=list(analysis.get("thermal_expansion", [])),
    )


def _read(node: h5py.Group | h5py.Dataset) -> Any:
    if isinstance(node, h5py.Dataset):
        return values(node)
    # `items()` would give None for a damaged member.
    members, own = {name: _read(node[name]) for name in node}, attributes(node)
    match own.get("layout"):
        case "null":
            return None
        case "list" if members:
            return [members[str(index)] for index in range(len(members))]
        case "table" | "list":
            return Table(members)
    plain = {k: v if isinstance(v, str) else v.item() for k, v in own.items()}
    return Group(plain | members)
