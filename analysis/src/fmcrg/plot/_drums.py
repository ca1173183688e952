"""A sheet in one fixed box, against its temperature."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import brief, sheet_title
from ._scales import scale_for_sweep
from ._sheet_series import draw_stresses
from ._style import key, points


def stress_temperature(
    curve: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """One of the `stress_temperature` curves: the stress of a fixed box, and its drum's frequency.

    Panels: stress (the main one), drum_frequency_mhz, rms_height_nm. The last is drawn by default
    only if the sheet is never taut.
    """
    curve = one(curve, "stress_temperature", "points")
    table = curve.points
    every = {
        "stress": partial(_stress, curve),
        "drum_frequency_mhz": partial(_frequency, curve),
        "rms_height_nm": partial(_height, table),
    }
    is_ever_taut = np.isfinite(table.get("drum_frequency_mhz", np.nan)).any()
    usual = ["stress", "drum_frequency_mhz" if is_ever_taut else "rms_height_nm"]
    drawing = Drawing(sheet_title(curve), every, "stress", usual=usual)
    return drawing.draw(ax, panels, titles, legend, style)


def _against_temperature(table: Table, label: str, axes: Axes) -> None:
    axes.set(xlabel="temperature (K)", ylabel=label)
    scale_for_sweep(axes, table.temperature_k)


def _stress(curve: Group, axes: Axes) -> None:
    draw_stresses(axes, curve.points.temperature_k, curve.points)
    if curve.mounting.bond_expansion_per_k is None:
        key(axes, "the errors allow for the unknown expansion of the bonds")
    _against_temperature(curve.points, "stress (N/m)", axes)


def _frequency(curve: Group, axes: Axes) -> None:
    table, label = curve.points, "drum frequency (MHz)"
    if "drum_frequency_mhz_error" in table:
        taut = table.where(np.isfinite(table.drum_frequency_mhz))
        points(axes, taut.temperature_k, taut, "drum_frequency_mhz")
    if curve.diameter_nm not in (None, curve.size_nm):
        label = f"frequency at $D$ = {brief(curve.diameter_nm)} nm (MHz)"
    _against_temperature(table, label, axes)


def _height(table: Table, axes: Axes) -> None:
    points(axes, table.temperature_k, table, "rms_height_nm")
    _against_temperature(table, "rms height (nm)", axes)
