"""Reading a results file."""

import errno
import time
import warnings
from os import PathLike
from pathlib import Path
from typing import BinaryIO

import h5py

from ._checks import ResultsError, attributes, check_seal, explaining_errors, values
from ._containers import Group, Table
from ._paths import at_home, shown
from ._results import Results
from ._tasks import read_tasks, seeds_of
from ._tree import read

FORMAT = "fmcrg results"
FORMAT_VERSION = 4
# The seconds to wait before each further try at a file that is being replaced.
RETRY_PAUSES = (0.1, 0.5, 2.0)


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
    """How the results file of a run lags behind its folder, in words, or None if it does not."""
    if results.path.name != "results.h5":
        return None
    try:
        latest = results.path.with_name("last-input.toml").read_text("utf-8-sig", "replace")
    except OSError:
        return None
    if latest.strip() and latest != results.input:
        return "is behind its folder, being from an earlier input"
    if results.options is None:
        return "was written before the study finished, and may be behind its checkpoints"
    return None


def _read_patiently(path: Path) -> Results:
    """Try again if the file was replaced meanwhile. On NFS, it then goes stale under its reader."""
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
    """Something that changes whenever the file is replaced."""
    try:
        about = path.stat()
    except OSError:
        return None
    return about.st_ino, about.st_mtime_ns


def _read_once(path: Path) -> Results:
    # Opening it here keeps HDF5's file locks, which fail on many clusters, out of play.
    with explaining_errors(path), path.open("rb") as stream:
        check_seal(stream)
        with h5py.File(stream, "r") as file:
            return _read_results(file, stream, path)


def _read_results(file: h5py.File, stream: BinaryIO, path: Path) -> Results:
    if str(file.attrs.get("format")) != FORMAT:
        raise ResultsError(f"{shown(path)}: an HDF5 file, but not one of fmcrg's")
    root = attributes(file["/"].id)
    version = int(root["format_version"])
    if version > FORMAT_VERSION:
        advice = "upgrade the fmcrg package"
        raise ResultsError(f"{shown(path)}: has format version {version}; {advice}")
    analysis = read(file["analysis"].id) if "analysis" in list(file) else Group()
    tasks, other_tasks = read_tasks(file["tasks"], stream, path)
    texts = list(analysis.get("warnings", []))
    fields = analysis.get("landau_fields", Table({}))
    return Results(
        path=path,
        format_version=version,
        program_version=root["program_version"],
        commit=root["commit"],
        input=values(file["input"].id),
        tasks=tasks,
        other_tasks=other_tasks,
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
        disorder_scaling=list(analysis.get("disorder_scaling", [])),
        thermal_expansion=list(analysis.get("thermal_expansion", [])),
        stress_temperature=list(analysis.get("stress_temperature", [])),
        headlines=analysis.get("headlines"),
        citation=analysis.get("citation"),
        attributes=Group(root),
        commits=list(analysis.get("commits", [])),
        seeds=seeds_of(tasks),
        sources=analysis.get("sources", Table({})),
        landau_exponents=list(analysis.get("landau_exponents", [])),
        landau_fields=[fields.row(index) for index in range(fields.row_count)],
        landau_shells=list(analysis.get("landau_shells", [])),
        landau_paths=list(analysis.get("landau_paths", [])),
        hexatic_membranes=list(analysis.get("hexatic_membranes", [])),
        hexatic_shells=list(analysis.get("hexatic_shells", [])),
    )
