"""Numbers and tables for people, as text and as a notebook's HTML."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._paths import shown

MOST_ROWS = 20
ERROR_PARTS = ("_error", "_statistical_error", "_systematic_error", "_cutoff_error")
Rows = Sequence[Sequence[str]]


def with_error(value: float, error: float) -> str:
    """Such as `0.8674 ± 0.0011`, with two digits of the error."""
    if not error > 0:
        return f"{value:.6g}"
    decimals = int(max(1 - np.floor(np.log10(error)), 0))
    if decimals > 8:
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
        return f"{type(value).__name__} of {', '.join(list(value)[:4])}" + ", …" * (len(value) > 4)
    return shown(value)


def cells(row: Mapping[str, Any]) -> dict[str, str]:
    """Each value with its total error beside it."""
    errors = {f"{name}{part}" for name in row for part in ERROR_PARTS}
    return {n: _cell(value, row.get(f"{n}_error")) for n, value in row.items() if n not in errors}


def as_text(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_html(rows: Rows) -> str:
    """The first row is the header."""

    def line(row: Sequence[str], tag: str) -> str:
        return "".join(f'<{tag} style="text-align: left">{html.escape(x)}</{tag}>' for x in row)

    lines = (f"<tr>{line(row, 'td' if index else 'th')}</tr>" for index, row in enumerate(rows))
    return f"<table>{''.join(lines)}</table>"


def material(sheet: Mapping[str, Any]) -> str:
    """Which one a sheet is of. An older file does not say which constants are the usual ones."""
    constants = (
        "{material} with κ = {bending_rigidity_ev:.12g} eV, Y = {young_modulus_n_per_m:.12g} N/m, "
        "ν = {poisson_ratio:.12g}, a = {lattice_constant_nm:.12g} nm"
    )
    label = sheet.get("material_label") or constants.format_map(sheet).replace(
        "custom", "a material"
    )
    # A task has a name only if the input gave one.
    name = sheet.get("sheet_name") or sheet.get("name") or label
    title = str(label) if name == label else f"{name} ({label})"
    could_be_quantum = sheet.get("areal_density_mg_per_m2") is not None
    is_classical = sheet.get("statistics") == "classical"
    return f"{title}, classical" if could_be_quantum and is_classical else title


def load(sheet: Mapping[str, Any]) -> tuple[float, float, str] | None:
    """The tension or strain of a sheet, a series or a task, along x and y, and its unit."""
    if pull := sheet.get("tension_n_per_m"):
        return pull["x"], pull["y"], "N/m"
    if "tension_x_n_per_m" in sheet:
        return sheet["tension_x_n_per_m"], sheet["tension_y_n_per_m"], "N/m"
    if "strain_x" in sheet:
        x, y = (float(f"{100 * sheet[name]:.12g}") for name in ("strain_x", "strain_y"))
        return x, y, "% strain"
    return None


def other_grid(shell: Mapping[str, Any], prefix: str) -> str:
    """The `grid_factor` of a fluid or hexatic shell after `prefix`, unless it is the default."""
    return "" if shell["grid_factor"] == 6 else f"{prefix}{shell['grid_factor']}"
