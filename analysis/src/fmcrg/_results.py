"""What a results file holds."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from ._containers import Group, Table, table_of
from ._display import ERROR_PARTS
from ._lookup import has_value
from ._older_files import stored_numbers
from ._paths import shown

MOST_WARNINGS = 5
SUMMARY_COLUMNS = ["quantity", "value", "value_error", "source", "distrusted"]
MOUNTING_PAIRS = [
    ("clamped_tension", "n_per_m"),
    ("bond_expansion", "per_k"),
    ("frame_expansion", "per_k"),
]
NO_HEADLINES = "`fmcrg analyze PATH -o FILE` writes a file with the present errors and verdicts"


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
    input: str
    tasks: Mapping[str, Group]
    options: Group | None
    shells: list[Group]
    thick_limits: list[Group]
    membranes: list[Group]
    scaling: list[Group]
    warnings: list[str]
    exponents: list[Group] = field(default_factory=list)
    shell_matching: list[Group] = field(default_factory=list)
    sheets: list[Group] = field(default_factory=list)
    stress_strain: list[Group] = field(default_factory=list)
    thermal_expansion: list[Group] = field(default_factory=list)
    citation: str | None = None
    attributes: Group = field(default_factory=Group)
    """The attributes of the file's root, with any of your own."""
    commits: list[str] = field(default_factory=list)
    """The commits of the builds that made the data. `commit` is of the one that wrote the file."""
    seeds: list[int] = field(default_factory=list)
    sources: Table = field(default_factory=lambda: Table({}))
    """The built-in numbers that the analysis rests on, and where they come from."""
    warning_codes: list[str] = field(default_factory=list)
    """The code of each of the `warnings`. In a file that is older than the codes, each is empty."""
    landau_exponents: list[Group] = field(default_factory=list)
    landau_fields: list[Group] = field(default_factory=list)
    landau_shells: list[Group] = field(default_factory=list)
    landau_paths: list[Group] = field(default_factory=list)
    hexatic_membranes: list[Group] = field(default_factory=list)
    hexatic_shells: list[Group] = field(default_factory=list)
    clamped_stress_strain: list[Group] = field(default_factory=list)
    other_tasks: Mapping[str, Group] = field(default_factory=dict)
    """The stored tasks that the input lacks. They are neither in `tasks` nor in the analysis."""
    headlines: Table | None = None
    """The rows of `summary()`. A file with no analysis, or of format 3 or earlier, has none."""
    disorder_scaling: list[Group] = field(default_factory=list)
    stress_temperature: list[Group] = field(default_factory=list)

    def summary(self) -> Table:
        """One row for each headline number, with its error and its source."""
        if self.headlines is None and (rows := stored_numbers(vars(self))):
            return table_of(rows)
        if not self.headlines:
            return Table({name: np.array([]) for name in SUMMARY_COLUMNS})
        return Table({name: self.headlines[name].copy() for name in SUMMARY_COLUMNS})

    def sheet(self, **parameters: object) -> Group:
        """The one of `sheets` that has these values, as in `sheet(size_nm=4, tension_n_per_m=0)`.

        Unlike its index, they stay the same when the study gains other sheets. A `strain` or a
        `tension_n_per_m` is a number, a pair (x, y), or a dictionary with `x` and `y`.
        """
        wanted = parameters.items()
        found = [sheet for sheet in self.sheets if all(has_value(sheet, *each) for each in wanted)]
        if len(found) != 1:
            raise LookupError(
                f"{len(found)} sheets have {parameters}; `sheet_table` lists them all"
            )
        return found[0]

    @property
    def task_table(self) -> Table:
        """One row for each task."""
        return table_of([{"name": name, **task} for name, task in self.tasks.items()])

    @property
    def fixed_points(self) -> Table:
        """One row for each shell and dispersion fit that has a fixed point."""
        rows = []
        for shell in self.shells:
            for dispersion in ("paper", "extrapolate"):
                flow = shell[dispersion]
                if flow.fixed_point:
                    row = {**shell, "dispersion": dispersion, **flow.fixed_point}
                    rows.append(row | {"distrusted": flow.get("distrusted")})
        return table_of(rows)

    @property
    def membrane_table(self) -> Table:
        """One row for each free membrane."""
        rows = [_flat_row(membrane, "", ["_error"]) for membrane in self.membranes]
        return table_of(rows, are_independent=True)

    @property
    def sheet_table(self) -> Table:
        """One row for each sheet."""
        return sheet_table(self.sheets)

    @property
    def landau_field_table(self) -> Table:
        """One row for each Landau-Ginzburg field with no tracer."""
        return table_of(self.landau_fields, are_independent=True)

    @property
    def hexatic_membrane_table(self) -> Table:
        """One row for each free fluid or hexatic membrane."""
        return table_of(self.hexatic_membranes, are_independent=True)

    def _heading(self) -> str:
        lists = {
            name: items
            for name, items in vars(self).items()
            if isinstance(items, list | Mapping) and not isinstance(items, Group)
        }
        del lists["commits"], lists["seeds"], lists["warning_codes"]
        counts = ", ".join(f"{name}: {len(items)}" for name, items in lists.items() if items)
        return f"{shown(self.path)} ({counts or 'empty'})"

    def _remarks(self) -> list[str]:
        """The lines that follow the headline numbers when the results are printed."""
        lines = [f"warning: {shown(warning)}" for warning in self.warnings[:MOST_WARNINGS]]
        return [NO_HEADLINES, *lines] if self.headlines is None else lines

    def __repr__(self) -> str:
        summary = self.summary()
        table = [repr(summary)] if summary.row_count else []
        return "\n".join([self._heading(), *table, *self._remarks()])

    def _repr_html_(self) -> str:
        summary = self.summary()
        table = summary._repr_html_() if summary.row_count else "<table></table>"
        remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in self._remarks())
        return f"<p><b>{html.escape(self._heading())}</b></p>{table}{remarks}"


def sheet_table(sheets: list[Group]) -> Table:
    """A table with a row for each sheet. It has the same columns whatever the sheets lack."""
    rows = []
    for sheet in sheets:
        row, quantum = Group(sheet), sheet.get("quantum") or {}
        row["tension_n_per_m"] = sheet.tension_n_per_m or {"x": nan, "y": nan}
        row["areal_density_mg_per_m2"] = sheet.get("areal_density_mg_per_m2") or nan
        row.pop("quantum", None)
        row["diameter_nm"] = sheet.get("diameter_nm") or nan
        row.update(mounting_columns(sheet))
        for name, part in product(("rms_height_nm", "hidden_area"), ("", *ERROR_PARTS)):
            row[f"quantum_{name}{part}"] = quantum.get(f"{name}{part}", nan)
        rows.append(_flat_row(row, "_n_per_m", ERROR_PARTS))
    return table_of(rows, are_independent=True)


def mounting_columns(sheet: Group) -> dict[str, float]:
    """The numbers of a sheet's `mounting`, one for each axis. Those that it lacks are NaN."""
    mounting = sheet.get("mounting", {})
    columns = {"clamped_temperature_k": mounting.get("clamped_temperature_k") or nan}
    for name, unit in MOUNTING_PAIRS:
        pair = mounting.get(f"{name}_{unit}") or {"x": nan, "y": nan}
        columns |= {f"{name}_{axis}_{unit}": pair[axis] for axis in "xy"}
    return columns


def _flat_row(system: Group, tension_unit: str, error_parts: Sequence[str]) -> dict[str, Any]:
    """The fields of a membrane or sheet, with one for the tension along each axis.

    A field that is None is an estimate that the data could not give. It becomes NaN, and so do
    its `error_parts`, so that a table has those columns in any case.
    """
    row = dict(system)
    row.pop("equilibrium", None)
    for name in list(row):
        if system[name] is None:
            row.update({f"{name}{part}": nan for part in ("", *error_parts)})
    for axis, tension in system.get(f"tension{tension_unit}", {}).items():
        row[f"tension_{axis}{tension_unit}"] = tension
    return row
