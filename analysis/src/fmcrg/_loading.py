"""Reading a results file."""

import errno
import os
import time
import warnings
from os import PathLike
from pathlib import Path
from statistics import mode
from typing import Any

import h5py
import numpy as np

from ._checks import DamageError, attributes, check_heaps, values
from ._containers import Group, Table
from ._paths import at_home, shown
from ._results import Results

FORMAT = "fmcrg results"
FORMAT_VERSION = 4
RETRY_PAUSES = (0.1, 0.5, 2.0)


class ResultsError(ValueError):
    """A file is missing, damaged, not fmcrg's, or too new."""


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
        results.warning_codes.insert(0, "results-behind")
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
    tasks = {name: task for name, task in _members(file["tasks"]).items() if _is_task(name, task)}
    texts = list(analysis.get("warnings", []))
    fields = analysis.get("landau_fields", Table({}))
    return Results(
        path=path,
        format_version=version,
        program_version=root["program_version"],
        commit=root["commit"],
        input=values(file["input"]),
        tasks=tasks,
        options=analysis.get("options"),
        shells=list(analysis.get("shells", [])),
        thick_limits=list(analysis.get("thick_limits", [])),
        membranes=list(analysis.get("membranes", [])),
        scaling=list(analysis.get("scaling", [])),
        warnings=texts,
        warning_codes=list(analysis.get("warning_codes", [""] * len(texts))),
        exponents=list(analysis.get("exponents", [])),
        shell_matching=list(analysis.get("shell_matching", [])),
        sheets=list(analysis.get("sheets", [])),
        stress_strain=list(analysis.get("stress_strain", [])),
        clamped_stress_strain=list(analysis.get("clamped_stress_strain", [])),
        thermal_expansion=list(analysis.get("thermal_expansion", [])),
        citation=analysis.get("citation"),
        attributes=Group(root),
        commits=list(analysis.get("commits", [])),
        seeds=sorted({int(task.seed) for task in tasks.values()}),
        sources=analysis.get("sources", Table({})),
        landau_exponents=list(analysis.get("landau_exponents", [])),
        landau_fields=[fields.row(index) for index in range(fields.row_count)],
        landau_shells=list(analysis.get("landau_shells", [])),
        landau_paths=list(analysis.get("landau_paths", [])),
        hexatic_membranes=list(analysis.get("hexatic_membranes", [])),
        hexatic_shells=list(analysis.get("hexatic_shells", [])),
    )


def _is_task(name: str, member: object) -> bool:
    """A user may have put other members, and renamed copies, beside the tasks."""
    is_of_its_kind = isinstance(member, Group) and name.startswith(f"{member.get('kind')}_")
    return is_of_its_kind and name.rpartition("_w")[2].isdecimal()


def _read(node: h5py.HLObject) -> Any:
    if isinstance(node, h5py.Dataset):
        return values(node)
    members, about = _members(node), attributes(node)
    match str(about.get("layout")):
        case "null":
            return None
        case "list":
            count = sum(map(str.isdecimal, members))
            return [members[str(index)] for index in range(count)] or Table({})
        case "table":
            del about["layout"]
            return Table(_columns(members), about)
    return Group(about | members)


def _members(group: h5py.Group) -> dict[str, Any]:
    members = {}
    for name in group:
        # `items()` would give None for a damaged member, and a user's link may lead anywhere.
        if group.id.links.get_info(name.encode()).type == h5py.h5l.TYPE_HARD:
            member = group[name]
            members[name] = None if isinstance(member, h5py.Datatype) else _read(member)
    return members


def _columns(members: dict[str, Any]) -> dict[str, Any]:
    """Without whatever a user has added that does not fit."""
    arrays = {
        name: member
        for name, member in members.items()
        if isinstance(member, np.ndarray) and member.ndim
    }
    rows = mode(map(len, arrays.values()))
    return {name: array for name, array in arrays.items() if len(array) == rows}
