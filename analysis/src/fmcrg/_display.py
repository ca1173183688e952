"""Numbers and tables for people, as text and as a notebook's HTML."""

import html
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._paths import shown

MOST_ROWS = 20
MOST_NAMES_IN_A_CELL = 4
# An error that needs more decimals is written with an exponent.
MOST_DECIMALS = 8
DEFAULT_GRID_FACTOR = 6
ERROR_PARTS = ("_error", "_statistical_error", "_systematic_error", "_cutoff_error")
Rows = Sequence[Sequence[str]]


class Load(NamedTuple):
    """The tension or the strain of a sheet along both axes."""

    x: float
    y: float
    unit: str


NO_LOAD = Load(0, 0, "N/m")


def with_error(value: float, error: float) -> str:
    """A text such as `0.8674 ± 0.0011`, with two digits of the error."""
    if not error > 0:
        return f"{value:.6g}"
    decimals = int(max(1 - np.floor(np.log10(error)), 0))
    if decimals > MOST_DECIMALS:
        return f"{value:.6g} ± {error:.1e}"
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def _cell(value: Any, error: Any) -> str:
    if isinstance(value, float):
        return with_error(value, error if isinstance(error, float) else 0)
    if isinstance(value, np.ndarray):
        return f"array of shape {value.shape}"
    if isinstance(value, list):
        return f"list of {len(value)}"
    if isinstance(value, Mapping):
        names = list(value)
        if len(names) > MOST_NAMES_IN_A_CELL:
            names = [*names[:MOST_NAMES_IN_A_CELL], "…"]
        return f"{type(value).__name__} of {', '.join(names)}"
    return shown(value)


def cells(row: Mapping[str, Any]) -> dict[str, str]:
    """The text of each value. An error has no cell of its own, but stands beside its value."""
    errors = {f"{name}{part}" for name in row for part in ERROR_PARTS}
    return {name: _cell(row[name], row.get(f"{name}_error")) for name in row if name not in errors}


def as_text(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_html(rows: Rows) -> str:
    """A table whose header is the first row."""

    def line(row: Sequence[str], tag: str) -> str:
        return "".join(f'<{tag} style="text-align: left">{html.escape(x)}</{tag}>' for x in row)

    lines = (f"<tr>{line(row, 'td' if index else 'th')}</tr>" for index, row in enumerate(rows))
    return f"<table>{''.join(lines)}</table>"


def material(sheet: Mapping[str, Any]) -> str:
    """What a sheet, a series of sheets or a task is made of, with the name that it was given."""
    label = sheet.get("material_label")
    if not label:
        # An older file does not say which constants are the usual ones, so all are listed.
        constants = (
            "{material} with κ = {bending_rigidity_ev:.12g} eV, "
            "Y = {young_modulus_n_per_m:.12g} N/m, ν = {poisson_ratio:.12g}, "
            "a = {lattice_constant_nm:.12g} nm"
        )
        label = constants.format_map(sheet).replace("custom", "a material")
    # A task has a name only if the input gave one.
    name = sheet.get("sheet_name") or sheet.get("name") or label
    title = str(label) if name == label else f"{name} ({label})"
    could_be_quantum = sheet.get("areal_density_mg_per_m2") is not None
    is_classical = sheet.get("statistics") == "classical"
    return f"{title}, classical" if could_be_quantum and is_classical else title


def load(sheet: Mapping[str, Any]) -> Load:
    """The load on a sheet, a series or a task. A series that varies its load has `NO_LOAD`."""
    if tension := sheet.get("tension_n_per_m"):
        return Load(tension["x"], tension["y"], "N/m")
    if "tension_x_n_per_m" in sheet:
        return Load(sheet["tension_x_n_per_m"], sheet["tension_y_n_per_m"], "N/m")
    if "strain_x" in sheet:
        # A task has the strain against its flat lattice, and that of the input if it is another.
        name = "given_strain" if "given_strain_x" in sheet else "strain"
        x, y = (float(f"{100 * sheet[f'{name}_{axis}']:.12g}") for axis in "xy")
        return Load(x, y, "% strain")
    return NO_LOAD


def other_grid(shell: Mapping[str, Any], prefix: str) -> str:
    """The `grid_factor` of a fluid or hexatic shell after `prefix`, unless it is the default."""
    factor = shell["grid_factor"]
    return "" if factor == DEFAULT_GRID_FACTOR else f"{prefix}{factor}"
