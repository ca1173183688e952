"""Any result of several sheets, against any of their parameters."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._containers import Group, Table
from .._results import sheet_table
from ._canvas import Ax, Data, Drawing, Names, several
from ._labels import PER_CENT, material, typeset
from ._layers import MARKERS, PALETTE, Style
from ._scales import log_scale_if_wide, scale_for_sweep
from ._sheet_groups import Arrangement, arranged, by_material
from ._sheet_keys import KEYS
from ._sheet_series import in_units
from ._style import points

LABELS = {
    "rms_height_nm": "rms height (nm)",
    "frozen_rms_height_nm": "frozen rms height (nm)",
    "thermal_rms_height_nm": "thermal rms height (nm)",
    "drum_frequency_mhz": "drum frequency (MHz)",
    "stress_x_n_per_m": "stress along $x$ (N/m)",
    "stress_y_n_per_m": "stress along $y$ (N/m)",
    "effective_young_modulus_n_per_m": r"$Y_\mathrm{eff}$ (N/m)",
    "effective_young_modulus_y_n_per_m": r"$Y_\mathrm{eff}$ along $y$ (N/m)",
    "effective_poisson_ratio": r"$\nu_\mathrm{eff}$",
}
# As in the printed report, the results whose names have these words are shown in per cent.
SHARES = ("hidden_area", "contraction", "strain")
UNIT_OF_SUFFIX = {"_n_per_m": "N/m", "_nm": "nm"}
USUAL_RESULTS = [
    "rms_height_nm",
    "hidden_area",
    "effective_young_modulus_n_per_m",
    "effective_poisson_ratio",
]
USUAL_RESULTS_OF_BOXES = ["rms_height_nm", "hidden_area", "stress_x_n_per_m", "stress_y_n_per_m"]


def sheets(
    sheets: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    against: str | None = None,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """Some or all `sheets`, `against` a key of the input such as "size.x" or "defect_density".

    By default that is the key with the most values. If the other keys make too many series, the
    sheets are then drawn by number.

    Panels: rms_height_nm (the main one), hidden_area, effective_young_modulus_n_per_m and
    effective_poisson_ratio. If all sheets are clamped, their two stresses take the place of the
    last two. Any other column of `sheet_table` that has an error may be named too.
    """
    members = several(sheets, "sheets")
    table, arrangement = sheet_table(members), _arrangement(members, against)
    are_clamped = all(member.get("clamped") for member in members)
    usual = USUAL_RESULTS_OF_BOXES if are_clamped else USUAL_RESULTS
    names = results_in(table) if panels else usual
    every = {name: partial(_result, table, arrangement, name) for name in names}
    materials = {material(member) for member in members}
    title = f"{len(members)} sheets" + (f" of {min(materials)}" if len(materials) == 1 else "")
    title = ", ".join([title, *arrangement.shared])
    drawing = Drawing(title, every, "rms_height_nm", panel_height=2.6)
    return drawing.draw(ax, panels, titles, legend, style)


def results_in(table: Table) -> list[str]:
    """The columns of a table of sheets that are measured, and so have an error."""
    return [name for name in table if f"{name}_statistical_error" in table]


def _arrangement(members: list[Group], against: str | None) -> Arrangement:
    """An arrangement that has no more series than there are colours."""
    arrangement = arranged(members, against)
    if len(arrangement.series) <= len(PALETTE):
        return arrangement
    if against is None:
        arrangement = arrangement._replace(against="", values=1 + np.arange(len(members)))
    series = by_material(members)
    if len(series) > len(PALETTE):
        series = {"": list(range(len(members)))}
    return arrangement._replace(series=series)


def _label(name: str) -> str:
    if name in LABELS:
        return LABELS[name]
    for suffix, unit in UNIT_OF_SUFFIX.items():
        if name.endswith(suffix):
            return f"{_label(name.removesuffix(suffix))} ({unit})"
    return typeset(name.replace("_", " "))


def _result(table: Table, arrangement: Arrangement, name: str, axes: Axes) -> None:
    against, values, series, _ = arrangement
    is_share = any(word in name for word in SHARES)
    for rank, (label, rows) in enumerate(series.items()):
        style: Style = {"color": PALETTE[rank], "marker": MARKERS[rank], "label": label or None}
        shown = in_units(table.where(np.array(rows)), name, 0.01 if is_share else 1)
        points(axes, values[rows], shown, name, **style)
    if against:
        axes.set(xlabel=KEYS[against].axis_label)
        scale_for_sweep(axes, values)
    else:
        axes.set(xlabel="sheet, by its place in the list")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(ylabel=f"{_label(name)} {PER_CENT}" if is_share else _label(name))
    log_scale_if_wide(axes, "y", table[name])
